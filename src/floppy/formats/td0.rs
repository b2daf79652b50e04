//! TeleDisk: a header, then a comment and IBM tracks with each sector's address and outcome, all packed or not.

use crc::{CRC_16_TELEDISK, Crc};

use super::packing::bit_reader::BitReader;
use super::packing::lzw::{Lzw, MAX_CODE_BITS};
use super::packing::{MAX_UNPACKED_BYTES, lzhuf, repeat};
use super::{Input, MAX_FILE_BYTES};
use crate::floppy::model::track::turn_alike;
use crate::floppy::{DataMark, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector, Track};
use crate::present::text::counted;
use crate::source::{Claim, Container, Cursor, Format, Marking, Probe};
use crate::{Error, Result};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "td0",
        title: "TeleDisk",
        extensions: &["td0"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "TeleDisk's header with its CRC" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(crate) static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_TELEDISK);
const HEADER_LEN: usize = 12;
/// The signature and two bytes that the files of one set share.
const SET_MARK_LEN: usize = 4;
const PACKED: &[u8] = b"td";
/// Earlier versions pack with LZW.
const FIRST_LZHUF_VERSION: u8 = 20;
/// In the header's rate, and in a track's head.
const IS_FM: u8 = 0x80;
/// In the header's stepping.
const HAS_COMMENT: u8 = 0x80;
/// In place of a track's count of sectors.
const END: u8 = 0xFF;
const MAX_TRACKS: usize = 512;
const MAX_SIZE_CODE: u8 = 7;

/// A sector's flags.
const CRC_ERROR: u8 = 0x02;
const DELETED: u8 = 0x04;
const UNALLOCATED: u8 = 0x10;
const NO_DATA: u8 = 0x20;
const NO_ADDRESS: u8 = 0x40;

fn claim(probe: &Probe) -> Option<Claim> {
    let [fields @ .., low, high] = *probe.head.first_chunk::<HEADER_LEN>()?;
    let has_magic = fields.starts_with(b"TD") || fields.starts_with(PACKED);
    Claim::Signature.when(has_magic && CRC.checksum(&fields) == u16::from_le_bytes([low, high]))
}

fn read(input: &Input) -> Result<DiskParts> {
    let header @ [_, _, _, _, version, rate, _, stepping, ..] = input.cursor().array::<HEADER_LEN>()?;
    let stored = joined_bodies(input, &header[..SET_MARK_LEN])?;
    let body = if !header.starts_with(PACKED) {
        stored
    } else if version < FIRST_LZHUF_VERSION {
        unpack_lzw(&stored)
    } else {
        lzhuf::unpack(&mut BitReader::new(&stored), b' ', MAX_UNPACKED_BYTES)
    };
    let file = Cursor::new(input.source.path(), &body, HEADER_LEN as u64);
    let mut reader = Reader { file, rate, parts: DiskParts::default(), sector_bytes: 0, unallocated: 0 };
    if stepping & HAS_COMMENT != 0 {
        reader.read_comment(input)?;
    }
    let outcome = reader.read_tracks();
    let mut parts = reader.parts;
    parts.or_lost(outcome.map_err(|error| if header.starts_with(PACKED) { in_unpacked(error) } else { error }));
    if reader.unallocated > 0 {
        let sectors = counted(reader.unallocated, "unused sector");
        input.opening.warn(format!("The image leaves out {sectors}, and zeros stand for them."));
    }
    turn_alike(&mut parts.tracks);
    Ok(parts)
}

/// Says that an error's offset is not one in the file.
fn in_unpacked(mut error: Error) -> Error {
    if let Error::Malformed { cause, .. } = &mut error {
        cause.insert_str(0, "(counted after unpacking) ");
    }
    error
}

/// What follows the header, here and in the files `.td1` to `.td9` that carry it on.
fn joined_bodies(input: &Input, set_mark: &[u8]) -> Result<Vec<u8>> {
    let mut body = input.bytes[HEADER_LEN..].to_vec();
    for volume in 1..=9 {
        let Some(next) = input.opening.side_file(input.source.path(), &format!("td{volume}"))? else { break };
        if next.is(input.source) || !next.starts_with(set_mark)? || body.len() > MAX_UNPACKED_BYTES {
            break;
        }
        body.extend(next.read_all(MAX_FILE_BYTES, &mut Vec::new())?.get(HEADER_LEN..).unwrap_or_default());
    }
    Ok(body)
}

/// Blocks that each start with their length in half bytes and with an empty table. It ends at the first fault.
fn unpack_lzw(mut packed: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    while let Some((&count, rest)) = packed.split_first_chunk() {
        let half_bytes = usize::from(u16::from_le_bytes(count));
        let mut input = BitReader::new(rest);
        let mut lzw = Lzw::new(256);
        for _ in 0..half_bytes * 4 / MAX_CODE_BITS {
            let code = input.bits_low_first(MAX_CODE_BITS);
            if input.is_past_end() || output.len() > MAX_UNPACKED_BYTES || lzw.expand(code, &mut output).is_none() {
                return output;
            }
        }
        packed = rest.get(half_bytes.div_ceil(2)..).unwrap_or_default();
    }
    output
}

struct Reader<'a> {
    file: Cursor<'a>,
    rate: u8,
    parts: DiskParts,
    /// Of all tracks so far.
    sector_bytes: usize,
    /// The sectors that TeleDisk skipped because the FAT has them free.
    unallocated: usize,
}

impl Reader<'_> {
    fn read_comment(&mut self, input: &Input) -> Result<()> {
        let stated_crc = self.file.u16_le()?;
        let summed = self.file.rest();
        let len = self.file.u16_le()?;
        let [year, month, day, hour, minute, second] = self.file.array()?.map(u16::from);
        let comment = self.file.take(len)?;
        if CRC.checksum(&summed[..summed.len() - self.file.rest().len()]) != stated_crc {
            input.opening.warn("The CRC of the comment fails.");
        }
        let date = format!("{}-{:02}-{day:02} {hour:02}:{minute:02}:{second:02}", 1900 + year, month + 1);
        self.parts.note("Date", date.as_bytes());
        self.parts.note_dos_text("Comment", comment);
        Ok(())
    }

    fn read_tracks(&mut self) -> Result<()> {
        while self.file.clone().u8()? != END {
            if self.parts.tracks.len() == MAX_TRACKS {
                return Err(self.file.error(format!("has more than {MAX_TRACKS} tracks")));
            }
            let track = self.read_track()?;
            self.parts.tracks.push(track);
        }
        Ok(())
    }

    fn read_track(&mut self) -> Result<Track> {
        let start = self.file.clone();
        let [count, cylinder, head, crc] = self.file.array()?;
        if CRC.checksum(&[count, cylinder, head]) as u8 != crc {
            return Err(start.error("a track's header fails its CRC"));
        }
        let mut sectors = Vec::new();
        for _ in 0..count {
            let Some(sector) = self.read_sector()? else { continue };
            // TeleDisk lists a sector again when it misses the end of the revolution.
            if sectors.contains(&sector) {
                self.parts.passed_over.insert("second listings of one and the same sector".to_owned());
            } else {
                sectors.push(sector);
            }
        }
        // 300 kbit/s is a double-density disk in a drive that turns faster.
        let mfm_cell_ns = match self.rate & 7 {
            0 | 1 => 2000.0,
            2 | 3 => 1000.0,
            _ => 500.0,
        };
        let content = match (self.rate | head) & IS_FM {
            0 => SectorTrack::ibm(Encoding::IbmMfm, mfm_cell_ns, sectors),
            _ => SectorTrack::ibm(Encoding::IbmFm, 2.0 * mfm_cell_ns, sectors),
        };
        Ok(Track::new(Position::new(cylinder, head & 1), content))
    }

    /// `None` for one whose address TeleDisk made up.
    fn read_sector(&mut self) -> Result<Option<StoredSector>> {
        let start = self.file.clone();
        let [cylinder, head, number, size_code, flags, crc] = self.file.array()?;
        let mut sector = StoredSector::new(SectorId { cylinder, head, number, detail: size_code.into() }, Vec::new());
        if flags & NO_DATA != 0 || size_code > MAX_SIZE_CODE {
            sector.status = Status::NoData;
        } else if flags & UNALLOCATED != 0 {
            sector.data = vec![0; 128 << size_code];
            self.unallocated += 1;
        } else {
            let len = self.file.u16_le()?;
            let size = 128 << size_code;
            let data = expand_sector(self.file.take(len)?, size).filter(|data| data.len() == size);
            sector.data = data.ok_or_else(|| start.error("a sector's data does not unpack to its size"))?;
            let is_intact = CRC.checksum(&sector.data) as u8 == crc;
            if !is_intact {
                let place = format!("sector {number} of track {cylinder}");
                self.parts.loss.get_or_insert(format!("{place} fails TeleDisk's own CRC, so the file has changed"));
            }
            if !is_intact || flags & CRC_ERROR != 0 {
                sector.status = Status::BadData;
            }
        }
        if flags & DELETED != 0 {
            sector.mark = DataMark::Deleted;
        }
        self.sector_bytes += sector.data.len();
        if self.sector_bytes > MAX_UNPACKED_BYTES {
            return Err(start.error("its sectors together hold far more than any floppy does"));
        }
        if flags & NO_ADDRESS != 0 {
            self.parts.passed_over.insert("data that TeleDisk found without an address".to_owned());
            return Ok(None);
        }
        Ok(Some(sector))
    }
}

/// The first byte says how the rest is coded. Gives at most `size` bytes.
fn expand_sector(block: &[u8], size: usize) -> Option<Vec<u8>> {
    const AS_IT_IS: u8 = 0;
    const REPEATED_WORDS: u8 = 1;
    const RUNS: u8 = 2;
    let (&method, mut rest) = block.split_first()?;
    let mut data = Vec::new();
    while data.len() < size {
        let (count, len) = match (method, rest) {
            (AS_IT_IS, _) => return rest.get(..size).map(<[u8]>::to_vec),
            (REPEATED_WORDS, &[low, high, ..]) => (u16::from_le_bytes([low, high]), 2),
            (RUNS, &[0, len, ..]) => (1, usize::from(len)),
            (RUNS, &[words, count, ..]) => (count.into(), 2 * usize::from(words)),
            _ => return None,
        };
        let (pattern, after) = rest[2..].split_at_checked(len)?;
        repeat(&mut data, pattern, count.into(), size)?;
        rest = after;
    }
    Some(data)
}
