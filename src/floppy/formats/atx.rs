//! ATX, the Atari 8-bit image of VAPI: each sector with its place on the track, its status and where it turns weak.

use super::Input;
use super::atari_disk::{self, DOUBLE_DENSITY_BYTES, SINGLE_DENSITY_BYTES};
use super::sector_lists::{Tally, less_than_stated, sector_count};
use crate::Result;
use crate::floppy::encodings::code_of_size;
use crate::floppy::{DataMark, DiskParts, Encoding, Flag, Position, SectorId, Status, StoredSector, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "atx",
        title: "Atari 8-bit ATX",
        extensions: &["atx"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature AT8X" },
        probe: |probe| probe.signature(b"AT8X"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const DENSITY_AT: usize = 18;
const ENHANCED_DENSITY: u8 = 1;
const DOUBLE_DENSITY: u8 = 2;
/// The offset of the first record, and then that of the end.
const EXTENT_AT: usize = 28;
const MAX_TRACKS: usize = 256;

/// Of a record or a chunk.
const HEADER_BYTES: usize = 8;
const RECORD_KIND_AT: usize = 4;
const TRACK_RECORD: u16 = 0;
const CYLINDER_AT: usize = 8;
const COUNT_AT: usize = 10;
/// The track's flags, and then the offset of its first chunk.
const FLAGS_AT: usize = 16;
const MFM: u32 = 0x02;

const SECTOR_DATA: u8 = 0x00;
const SECTOR_LIST: u8 = 0x01;
const WEAK_OFFSET: u8 = 0x10;
const SIZE_CODE: u8 = 0x11;

/// The sector is longer than the drive expects, which reads only its start.
const LONG: u8 = 0x04;
/// With [`NOT_FOUND`], it is the address that fails.
const CRC_ERROR: u8 = 0x08;
const NOT_FOUND: u8 = 0x10;
const DELETED: u8 = 0x20;
/// The unit of a sector's place.
const TICK_NS: u32 = 8000;

fn read(input: &Input) -> Result<DiskParts> {
    let file = input.cursor();
    let density = file.at(DENSITY_AT).u8()?;
    let mut extent = file.at(EXTENT_AT);
    let mut records = file.at(extent.u32_le()?);
    let stated = u64::from(extent.u32_le()?);
    let mut reader = Reader { density, tally: Tally::default(), parts: DiskParts::default() };
    reader.parts.set_flag(Flag::InvertedData, true);
    if (input.bytes.len() as u64) < stated {
        reader.parts.loss = Some(less_than_stated(input.bytes.len(), stated as usize));
    }
    // Some writers leave the end at 0.
    while !records.rest().is_empty() && (records.offset() < stated || stated == 0) {
        if reader.parts.tracks.len() == MAX_TRACKS {
            return Err(records.error(format!("has more than {MAX_TRACKS} tracks")));
        }
        let Some(record) = reader.parts.or_lost(take_sized(&mut records)) else { return Ok(reader.parts) };
        let outcome = reader.read_record(&record);
        reader.parts.or_lost(outcome);
    }
    input.pass_over_tail(records.rest(), &mut reader.parts);
    Ok(reader.parts)
}

/// Takes a record or a chunk, whose length comes first and counts its header.
fn take_sized<'a>(from: &mut Cursor<'a>) -> Result<Cursor<'a>> {
    let len = from.clone().u32_le()? as usize;
    if len < HEADER_BYTES {
        return Err(from.error(format!("a record of {len} bytes is shorter than its header")));
    }
    from.chunk(len)
}

struct Reader {
    density: u8,
    tally: Tally,
    parts: DiskParts,
}

/// What a chunk says of one sector.
struct Remark {
    kind: u8,
    /// In the track's list.
    index: usize,
    value: u16,
}

impl Reader {
    fn read_record(&mut self, record: &Cursor) -> Result<()> {
        if record.at(RECORD_KIND_AT).u16_le()? != TRACK_RECORD {
            self.parts.passed_over.insert("the records that are not tracks".to_owned());
            return Ok(());
        }
        let cylinder = record.at(CYLINDER_AT).u8()?;
        let count = sector_count(record.at(COUNT_AT).u16_le()?, record)?;
        let mut fields = record.at(FLAGS_AT);
        let is_mfm = fields.u32_le()? & MFM != 0 || matches!(self.density, ENHANCED_DENSITY | DOUBLE_DENSITY);
        let mut chunks = record.at(fields.u32_le()?);
        let mut list = None;
        let mut remarks = Vec::new();
        while !chunks.rest().is_empty() && chunks.clone().u32_le()? != 0 {
            let mut chunk = take_sized(&mut chunks)?.at(RECORD_KIND_AT);
            let remark = Remark { kind: chunk.u8()?, index: chunk.u8()?.into(), value: chunk.u16_le()? };
            match remark.kind {
                SECTOR_LIST => list = Some(chunk),
                WEAK_OFFSET | SIZE_CODE => remarks.push(remark),
                SECTOR_DATA => {}
                _ => _ = self.parts.passed_over.insert("the chunks of unknown kinds".to_owned()),
            }
        }
        let mut sectors = Vec::new();
        for _ in 0..count {
            let list = list.as_mut().ok_or_else(|| record.error("a track has no list of its sectors"))?;
            sectors.push(self.read_sector(list, record, cylinder)?);
        }
        for remark in remarks {
            let sector = sectors.get_mut(remark.index);
            remark.apply(sector.ok_or_else(|| record.error("a chunk names a sector that its track lacks"))?);
        }
        sectors.sort_by_key(|sector| sector.start_ns);
        let track = atari_disk::track(if is_mfm { Encoding::IbmMfm } else { Encoding::IbmFm }, sectors);
        self.parts.tracks.push(Track::new(Position::new(cylinder, 0), track));
        Ok(())
    }

    fn read_sector(&mut self, list: &mut Cursor, record: &Cursor, cylinder: u8) -> Result<StoredSector> {
        let [number, flags] = list.array()?;
        let ticks = list.u16_le()?;
        let offset = list.u32_le()?;
        let status = match (flags & NOT_FOUND, flags & CRC_ERROR) {
            (0, 0) => Status::Good,
            (0, _) => Status::BadData,
            (_, 0) => Status::NoData,
            _ => Status::BadHeader,
        };
        let size = if self.density == DOUBLE_DENSITY { DOUBLE_DENSITY_BYTES } else { SINGLE_DENSITY_BYTES };
        self.tally.add(size, list)?;
        let data = if flags & NOT_FOUND == 0 { record.at(offset).take(size)? } else { &[] };
        let detail = code_of_size(size) + u16::from(flags & LONG != 0);
        Ok(StoredSector {
            status,
            mark: if flags & DELETED == 0 { DataMark::Normal } else { DataMark::Deleted },
            start_ns: Some(u32::from(ticks) * TICK_NS),
            ..StoredSector::new(SectorId { cylinder, head: 0, number, detail }, data.to_vec())
        })
    }
}

impl Remark {
    fn apply(&self, sector: &mut StoredSector) {
        const SIZE_CODE_BITS: u16 = 0x03;
        let value = usize::from(self.value);
        if self.kind == SIZE_CODE {
            sector.id.detail = self.value & SIZE_CODE_BITS;
        } else if value < sector.data.len() {
            sector.weak_mask = vec![0; value];
            sector.weak_mask.resize(sector.data.len(), 0xFF);
        }
    }
}
