//! PCE's sector image: chunks with a CRC each, in which a sector's header is followed by what else is known of it.

use std::collections::BTreeMap;

use crc::{Algorithm, CRC_32_ISCSI, Crc};

use super::Input;
use super::sector_lists::{DOUBLE_DENSITY_NS, EXTRA_DENSITY_NS, HIGH_DENSITY_NS, Tally};
use crate::Result;
use crate::floppy::encodings::code_of_size;
use crate::floppy::model::limits::MAX_TRACK_SECTORS;
use crate::floppy::model::place::QUARTERS;
use crate::floppy::model::track::turn_alike;
use crate::floppy::{DataMark, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "psi",
        title: "PCE sector image",
        extensions: &["psi"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature PSI" },
        probe: |probe| probe.signature(b"PSI \0"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// Castagnoli's polynomial, with the high bit first and from 0.
const ALGORITHM: Algorithm<u32> = Algorithm { init: 0, refin: false, refout: false, xorout: 0, ..CRC_32_ISCSI };
pub(in crate::floppy) static CRC: Crc<u32> = Crc::<u32>::new(&ALGORITHM);

const FM: u8 = 1;
const MAC_GCR: u8 = 3;
const MFM_CELLS_NS: [f64; 3] = [DOUBLE_DENSITY_NS, HIGH_DENSITY_NS, EXTRA_DENSITY_NS];
/// The format byte of a Macintosh disk with two sides.
const USUAL_MAC_FORMAT: u16 = 0x22;
const MFM_MARK_BITS: u32 = 32;
const FM_MARK_BITS: u32 = 8;
const MAC_TAG_BYTES: usize = 12;

/// In a sector's header: all its bytes are the one that follows.
const IS_FILLED: u8 = 0x01;
/// Another read of the sector before.
const IS_REREAD: u8 = 0x02;
const FAILS_CRC: u8 = 0x04;

/// In its address.
const BAD_HEADER: u8 = 0x01;
const BAD_DATA: u8 = 0x02;
const IBM_DELETED: u8 = 0x04;
const IBM_NO_DATA: u8 = 0x08;
const MAC_NO_DATA: u8 = 0x04;

/// How a sector is written.
#[derive(Clone, Copy)]
struct Recording {
    encoding: Encoding,
    cell_ns: f64,
}

impl Recording {
    fn ibm(encoding: Encoding, density: u8) -> Self {
        let mfm_cell_ns = MFM_CELLS_NS.get(usize::from(density)).copied().unwrap_or(DOUBLE_DENSITY_NS);
        Self { encoding, cell_ns: if encoding == Encoding::IbmFm { 2.0 * mfm_cell_ns } else { mfm_cell_ns } }
    }

    fn mac() -> Self {
        Self { encoding: Encoding::MacGcr, cell_ns: Encoding::MacGcr.nearest_zone(0, 1).cell_ns }
    }

    /// Places and times count data bits, which in FM and MFM take two cells.
    fn ns_of(self, bits: u32) -> f64 {
        f64::from(bits) * self.cell_ns * if self.encoding.is_ibm() { 2.0 } else { 1.0 }
    }
}

/// A sector whose chunks are being read.
struct Entry {
    position: Position,
    recording: Recording,
    is_reread: bool,
    sector: StoredSector,
    /// To the end of its address mark.
    place_bits: Option<u32>,
    read_bits: Option<u32>,
}

struct Chunk<'a> {
    name: [u8; 4],
    body: Cursor<'a>,
    is_intact: bool,
}

impl<'a> Chunk<'a> {
    fn read(file: &mut Cursor<'a>) -> Result<Self> {
        let start = file.rest();
        let name = file.array()?;
        let len = file.u32_be()?;
        let body = file.chunk(len)?;
        let computed = CRC.checksum(&start[..start.len() - file.rest().len()]);
        Ok(Self { name, body, is_intact: file.u32_be()? == computed })
    }
}

struct Reader {
    usual: Recording,
    /// `None` also after a sector's header that cannot be read, so that its chunks go to no other.
    current: Option<Entry>,
    tracks: BTreeMap<Position, Vec<Entry>>,
    comment: Vec<u8>,
    tally: Tally,
    parts: DiskParts,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let mut reader = Reader {
        usual: Recording::ibm(Encoding::IbmMfm, 0),
        current: None,
        tracks: BTreeMap::new(),
        comment: Vec::new(),
        tally: Tally::default(),
        parts: DiskParts::default(),
    };
    loop {
        let Some(chunk) = reader.parts.or_lost(Chunk::read(&mut file)) else {
            // Its data may be what is cut off.
            reader.current = None;
            break;
        };
        if &chunk.name == b"END " {
            input.pass_over_tail(file.rest(), &mut reader.parts);
            break;
        }
        reader.take(chunk)?;
    }
    reader.close_sector();
    Ok(reader.finish())
}

impl Reader {
    fn take(&mut self, Chunk { name, mut body, is_intact }: Chunk) -> Result<()> {
        if !is_intact {
            let cause = format!("a chunk \"{}\" fails its CRC", name.escape_ascii());
            self.parts.or_lost::<()>(Err(body.error(cause)));
            match (&name, &mut self.current) {
                (b"DATA", Some(entry)) => entry.sector.status = Status::BadData,
                (b"SECT", _) => {
                    self.close_sector();
                    return Ok(());
                }
                _ => return Ok(()),
            }
        }
        match (&name, &mut self.current) {
            (b"PSI ", _) => self.usual = read_header(&mut body)?,
            (b"TEXT", _) => self.comment.extend_from_slice(body.rest()),
            (b"SECT", _) => {
                self.close_sector();
                self.current = Some(self.read_sector(&mut body)?);
            }
            (b"DATA", Some(entry)) => entry.sector.data = body.take(entry.sector.data.len())?.to_vec(),
            (b"WEAK", Some(entry)) => entry.sector.weak_mask = body.take(entry.sector.data.len())?.to_vec(),
            (b"IBMF", Some(entry)) => entry.read_ibm_address(&mut body, Encoding::IbmFm)?,
            (b"IBMM", Some(entry)) => entry.read_ibm_address(&mut body, Encoding::IbmMfm)?,
            (b"MACG", Some(entry)) => entry.read_mac_address(&mut body)?,
            (b"OFFS", Some(entry)) => entry.place_bits = Some(body.u32_be()?),
            (b"TIME", Some(entry)) => entry.read_bits = Some(body.u32_be()?),
            _ => _ = self.parts.passed_over.insert("the chunks of unknown kinds, or of no sector".to_owned()),
        }
        Ok(())
    }

    fn read_sector(&mut self, body: &mut Cursor) -> Result<Entry> {
        let cylinder = u8::try_from(body.u16_be()?).map_err(|_| body.error("a sector lies past cylinder 255"))?;
        let [head, number] = body.array()?;
        let size = usize::from(body.u16_be()?);
        let [flags, filler] = body.array()?;
        self.tally.add(size + size_of::<Entry>(), body)?;
        let position = Position::new(cylinder, head);
        if self.tracks.get(&position).is_some_and(|track| track.len() > MAX_TRACK_SECTORS) {
            return Err(body.error(format!("a track has more than {MAX_TRACK_SECTORS} sectors")));
        }
        let detail = if self.usual.encoding.is_ibm() { code_of_size(size) } else { USUAL_MAC_FORMAT };
        let data = vec![if flags & IS_FILLED == 0 { 0 } else { filler }; size];
        let mut sector = StoredSector::new(SectorId { cylinder, head, number, detail }, data);
        if flags & FAILS_CRC != 0 {
            sector.status = Status::BadData;
        }
        let is_reread = flags & IS_REREAD != 0;
        Ok(Entry { position, recording: self.usual, is_reread, sector, place_bits: None, read_bits: None })
    }

    fn close_sector(&mut self) {
        let Some(entry) = self.current.take() else { return };
        let track = self.tracks.entry(entry.position).or_default();
        match track.last_mut() {
            Some(first_read) if entry.is_reread => first_read.sector.other_reads.push(entry.sector.data),
            _ => track.push(entry),
        }
    }

    fn finish(mut self) -> DiskParts {
        self.parts.note("Comment", &self.comment);
        for (position, entries) in self.tracks {
            let encodings: Vec<_> = entries.iter().map(|entry| entry.recording.encoding).collect();
            let usual = self.parts.one_encoding(&encodings);
            let mut recordings = entries.iter().map(|entry| entry.recording);
            let Some(Recording { encoding, cell_ns }) = recordings.find(|it| Some(it.encoding) == usual) else {
                continue;
            };
            let sectors = entries.into_iter().map(Entry::into_sector).collect();
            let track = match encoding.zone((position.quarter / QUARTERS as u16) as u8) {
                Some(zone) => SectorTrack::new(encoding, cell_ns, zone.cells, sectors),
                None => SectorTrack::ibm(encoding, cell_ns, sectors),
            };
            self.parts.tracks.push(Track::new(position, track));
        }
        if self.usual.encoding.is_ibm() {
            turn_alike(&mut self.parts.tracks);
        }
        self.parts
    }
}

fn read_header(body: &mut Cursor) -> Result<Recording> {
    let version = body.u16_be()?;
    if version != 0 {
        return Err(body.error(format!("is a PCE sector image of version {version}; only version 0 is read")));
    }
    Ok(match body.array()? {
        [FM, density] => Recording::ibm(Encoding::IbmFm, density),
        [MAC_GCR, _] => Recording::mac(),
        [_, density] => Recording::ibm(Encoding::IbmMfm, density),
    })
}

impl Entry {
    fn read_ibm_address(&mut self, body: &mut Cursor, encoding: Encoding) -> Result<()> {
        let [cylinder, head, number, size_code, flags, density] = body.array()?;
        self.recording = Recording::ibm(encoding, density);
        self.sector.id = SectorId { cylinder, head, number, detail: size_code.into() };
        if flags & IBM_DELETED != 0 {
            self.sector.mark = DataMark::Deleted;
        }
        self.set_status(flags, IBM_NO_DATA);
        Ok(())
    }

    fn read_mac_address(&mut self, body: &mut Cursor) -> Result<()> {
        let [_, cylinder, head, number, format, flags] = body.array()?;
        self.recording = Recording::mac();
        self.sector.id = SectorId { cylinder, head, number, detail: format.into() };
        self.sector.tags = body.take(MAC_TAG_BYTES)?.to_vec();
        self.set_status(flags, MAC_NO_DATA);
        Ok(())
    }

    /// `no_data` is the flag for that in this encoding.
    fn set_status(&mut self, flags: u8, no_data: u8) {
        let faults = [(BAD_HEADER, Status::BadHeader), (no_data, Status::NoData), (BAD_DATA, Status::BadData)];
        if let Some((_, status)) = faults.into_iter().find(|(flag, _)| flags & flag != 0) {
            self.sector.status = status;
        }
    }

    fn into_sector(self) -> StoredSector {
        let Self { recording, mut sector, .. } = self;
        let mark_bits = if recording.encoding == Encoding::IbmMfm { MFM_MARK_BITS } else { FM_MARK_BITS };
        sector.start_ns = self.place_bits.map(|bits| recording.ns_of(bits.saturating_sub(mark_bits)) as u32);
        let read_bits = self.read_bits.filter(|&bits| bits != 0);
        sector.read_ns.extend(read_bits.map(|bits| recording.ns_of(bits) as u32));
        if sector.status == Status::NoData {
            sector.data.clear();
        }
        sector
    }
}
