//! Pasti's STX, of the Atari ST: what a WD1772 reads of each track and sector, with places, times and fuzzy bits.

use super::Input;
use super::sector_lists::{DOUBLE_DENSITY_NS, Tally, mfm_track, numbered_sectors, sector_count};
use crate::Result;
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::encodings::{mfm_address_crc, size_of_code};
use crate::floppy::{DataMark, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "stx",
        title: "Pasti STX",
        extensions: &[],
        // Structured text has this extension too.
        vague_extensions: &["stx"],
        marking: Marking::Required { mark: "the signature RSY" },
        probe: |probe| probe.signature(b"RSY\0"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// Of the file, of a track and of a sector.
const HEADER_BYTES: usize = 16;
const VERSION_AT: usize = 4;
const VERSION: u16 = 3;
/// The count of tracks, and then the revision.
const COUNT_AT: usize = 10;
/// The revision from which a track holds the timing of its sectors.
const TIMED_REVISION: u8 = 2;

/// Without it, a track is sectors of 512 bytes that count from 1.
const HAS_SECTOR_LIST: u16 = 0x01;
const HAS_TRACK_IMAGE: u16 = 0x40;
const HAS_SYNC_OFFSET: u16 = 0x80;
const BACK: u8 = 0x80;
const PLAIN_SECTOR_BYTES: usize = 512;
/// The bytes that a drive can find in a turn of double density. Other lengths are not believed.
const TRACK_BYTES: std::ops::RangeInclusive<usize> = 5000..=8000;
const USUAL_TRACK_BYTES: usize = 6250;

const IS_TIMED: u8 = 0x01;
/// With [`NOT_FOUND`], it is the address that fails.
const CRC_ERROR: u8 = 0x08;
const NOT_FOUND: u8 = 0x10;
const DELETED: u8 = 0x20;
const IS_FUZZY: u8 = 0x80;
/// The controller heeds no more of a size code.
const SIZE_CODE_BITS: u8 = 0x03;

const BIT_NS: u32 = 4000;
/// A sector's place is that of the end of its address mark, which has four bytes.
const ADDRESS_MARK_BITS: u32 = 32;
const TIMING_HEADER_BYTES: usize = 4;
/// Each time is that of so many bytes, in whole bits.
const TIMED_BYTES: usize = 16;
/// What Pasti adds to each time, for the part of a bit that its timer drops.
const TIMER_SLACK_NS: u32 = 3500;
/// Before [`TIMED_REVISION`], every timed sector has these times in its four quarters, which are those of Macrodos.
const IMPLIED_TIMES: [u16; 4] = [127, 133, 121, 127];

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let header = file.chunk(HEADER_BYTES)?;
    let version = header.at(VERSION_AT).u16_le()?;
    if version != VERSION {
        return Err(input.error(format!("is a Pasti STX of version {version}; only version {VERSION} is read")));
    }
    let [count, revision] = header.at(COUNT_AT).array()?;
    let mut parts = DiskParts::default();
    let mut tally = Tally::default();
    for _ in 0..count {
        let record = file.clone().u32_le().and_then(|len| file.chunk(len));
        let Some(record) = parts.or_lost(record) else { return Ok(parts) };
        let track = parts.or_lost(read_track(record, revision, &mut tally));
        parts.tracks.extend(track);
    }
    input.pass_over_tail(file.rest(), &mut parts);
    Ok(parts)
}

fn read_track(mut record: Cursor, revision: u8, tally: &mut Tally) -> Result<Track> {
    let mut header = record.chunk(HEADER_BYTES)?.at(size_of::<u32>());
    let mask_bytes = header.u32_le()?;
    let count = sector_count(header.u16_le()?, &header)?;
    let flags = header.u16_le()?;
    let track_bytes = usize::from(header.u16_le()?);
    let place = header.u8()?;
    let cylinder = place & !BACK;
    let head = u8::from(place & BACK != 0);
    let position = Position::new(cylinder, head);
    if flags & HAS_SECTOR_LIST == 0 && count > 0 {
        let sectors = numbered_sectors(cylinder, head, PLAIN_SECTOR_BYTES, record.take(count * PLAIN_SECTOR_BYTES)?);
        return Ok(Track::new(position, mfm_track(sectors)));
    }
    let entries = (0..count).map(|_| Entry::read(&mut record)).collect::<Result<Vec<_>>>()?;
    let mut masks = record.chunk(mask_bytes)?;
    // Offsets count from here. A sector's data lies in the track's image where the two agree.
    let mut data = record.chunk(record.rest().len())?;
    let start = data.offset();
    let read_track = read_image(&mut data, flags)?.to_vec();
    let data_end = entries.iter().map(Entry::data_end).fold(data.offset() - start, u64::max);
    let times = data.at(data_end.next_multiple_of(2) + TIMING_HEADER_BYTES as u64);
    let mut times = (revision >= TIMED_REVISION).then_some(times);
    let mut sectors = Vec::new();
    for entry in entries {
        tally.add(entry.size(), &header)?;
        sectors.push(entry.sector(&data, &mut masks, times.as_mut())?);
    }
    sectors.sort_by_key(|sector| sector.start_ns);
    let cells = BYTE_CELLS * if TRACK_BYTES.contains(&track_bytes) { track_bytes } else { USUAL_TRACK_BYTES };
    let track = SectorTrack::new(Encoding::IbmMfm, DOUBLE_DENSITY_NS, cells, sectors);
    Ok(Track::new(position, SectorTrack { read_track, ..track }))
}

fn read_image<'a>(data: &mut Cursor<'a>, flags: u16) -> Result<&'a [u8]> {
    if flags & HAS_TRACK_IMAGE == 0 {
        return Ok(&[]);
    }
    if flags & HAS_SYNC_OFFSET != 0 {
        data.u16_le()?;
    }
    let len = data.u16_le()?;
    data.take(len)
}

/// A sector in its track's list.
struct Entry {
    offset: u32,
    place_bits: u16,
    /// 0 stands for the usual time.
    read_us: u16,
    address: [u8; 4],
    address_crc: u16,
    flags: u8,
}

impl Entry {
    fn read(list: &mut Cursor) -> Result<Self> {
        let mut fields = list.chunk(HEADER_BYTES)?;
        Ok(Self {
            offset: fields.u32_le()?,
            place_bits: fields.u16_le()?,
            read_us: fields.u16_le()?,
            address: fields.array()?,
            address_crc: fields.u16_be()?,
            flags: fields.u8()?,
        })
    }

    /// The bytes that are stored.
    fn size(&self) -> usize {
        let [.., size_code] = self.address;
        if self.flags & NOT_FOUND == 0 { size_of_code(size_code & SIZE_CODE_BITS) } else { 0 }
    }

    fn data_end(&self) -> u64 {
        if self.size() == 0 { 0 } else { u64::from(self.offset) + self.size() as u64 }
    }

    fn status(&self) -> Status {
        // Not every converter stores the checksum, or in the controller's order.
        let computed = mfm_address_crc(self.address);
        let has_sound_address = [computed, computed.swap_bytes(), 0].contains(&self.address_crc);
        match (self.flags & NOT_FOUND, self.flags & CRC_ERROR) {
            _ if !has_sound_address => Status::BadHeader,
            (0, 0) => Status::Good,
            (0, _) => Status::BadData,
            (_, 0) => Status::NoData,
            _ => Status::BadHeader,
        }
    }

    /// Takes the sector's share of the track's `masks` and `times`.
    fn sector(&self, data: &Cursor, masks: &mut Cursor, times: Option<&mut Cursor>) -> Result<StoredSector> {
        let [cylinder, head, number, size_code] = self.address;
        let mut sector = StoredSector::new(SectorId { cylinder, head, number, detail: size_code.into() }, Vec::new());
        sector.status = self.status();
        sector.start_ns = Some(u32::from(self.place_bits).saturating_sub(ADDRESS_MARK_BITS) * BIT_NS);
        if self.size() == 0 {
            return Ok(sector);
        }
        sector.data = data.at(self.offset).take(self.size())?.to_vec();
        if self.flags & DELETED != 0 {
            sector.mark = DataMark::Deleted;
        }
        if self.flags & IS_FUZZY != 0 {
            // Pasti sets the bits that are steady.
            sector.weak_mask = masks.take(self.size())?.iter().map(|steady| !steady).collect();
        }
        sector.read_ns = self.read_ns(times)?;
        Ok(sector)
    }

    fn read_ns(&self, mut times: Option<&mut Cursor>) -> Result<Vec<u32>> {
        if self.flags & IS_TIMED == 0 {
            return Ok((self.read_us != 0).then(|| u32::from(self.read_us) * 1000).into_iter().collect());
        }
        let parts = self.size() / TIMED_BYTES;
        let mut read_ns = Vec::new();
        for part in 0..parts {
            let bits = match &mut times {
                Some(times) => times.u16_be()?,
                None => IMPLIED_TIMES[part * IMPLIED_TIMES.len() / parts],
            };
            read_ns.push(u32::from(bits) * BIT_NS + TIMER_SLACK_NS);
        }
        Ok(read_ns)
    }
}
