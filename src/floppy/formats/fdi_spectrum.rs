//! The ZX Spectrum's FDI, from the emulator UKV: lists of sectors with their addresses and marks, and then their data.

use encoding_rs::IBM866;

use super::Input;
use super::sector_lists::{DOUBLE_DENSITY_NS, Tally};
use crate::Result;
use crate::floppy::encodings::size_of_code;
use crate::floppy::{
    DataMark, DiskParts, Encoding, Flag, Position, SectorId, SectorTrack, Status, StoredSector, Track,
};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "fdi",
        title: "ZX Spectrum FDI",
        extensions: &["fdi"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the header of the Spectrum's or the PC-98's FDI" },
        probe: |probe| probe.signature(b"FDI\0").or(probe.signature(b"FDI\x01")).or(probe.signature(NAMESAKE)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The signature of a format of bit cells with the same extension.
const NAMESAKE: &[u8] = b"Formatted Disk Image file";
const PROTECTION_AT: usize = 3;
const TRACK_RESERVED_BYTES: usize = 2;
/// The bit of each size code is set if the checksum holds for a sector of that size.
const CHECKSUM_FLAGS: u8 = 0x3F;
const NO_DATA: u8 = 0x40;
const DELETED: u8 = 0x80;
/// The Spectrum's controller heeds no more of a size code.
const SIZE_CODE_BITS: u8 = 0x03;

/// A sector in its track's list.
struct Entry {
    id: SectorId,
    flags: u8,
    /// In the file.
    offset: u64,
}

struct Listed {
    position: Position,
    entries: Vec<Entry>,
}

fn read(input: &Input) -> Result<DiskParts> {
    if input.bytes.starts_with(NAMESAKE) {
        return Err(input.error("is a Formatted Disk Image (FDI 2), which is not read"));
    }
    let file = input.cursor();
    let mut header = file.at(PROTECTION_AT);
    let mut parts = DiskParts::default();
    parts.set_flag(Flag::WriteProtected, header.u8()?);
    let [cylinders, 0, heads @ 1..=2, 0] = header.array()? else {
        return Err(input.error("its FDI header states a geometry that no floppy has"));
    };
    let comment_at = header.u16_le()?;
    let data_at = header.u16_le()?;
    let extra_bytes = header.u16_le()?;
    if header.take(extra_bytes)?.iter().any(|&byte| byte != 0) {
        parts.passed_over.insert("the header's additional information".to_owned());
    }
    if comment_at != 0 && comment_at != data_at {
        let comment = file.at(comment_at).rest().split(|&byte| byte == 0).next().unwrap_or_default();
        parts.note("Comment", IBM866.decode_without_bom_handling(comment).0.as_bytes());
    }
    let mut lists = Vec::new();
    for cylinder in 0..cylinders {
        for head in 0..heads {
            lists.push(Listed { position: Position::new(cylinder, head), entries: read_list(&mut header, data_at)? });
        }
    }
    // UKV 1.2 leaves all flags at 0.
    let has_flags = lists.iter().flat_map(|list| &list.entries).any(|entry| entry.flags & CHECKSUM_FLAGS != 0);
    let mut tally = Tally::default();
    for Listed { position, mut entries } in lists {
        for entry in entries.iter_mut().filter(|_| !has_flags) {
            entry.flags |= 1 << (entry.id.detail as u8 & SIZE_CODE_BITS);
        }
        let sectors = entries.iter().map(|entry| entry.sector(&file, &mut tally)).collect();
        if let Some(sectors) = parts.or_lost(sectors) {
            parts.tracks.push(Track::new(position, SectorTrack::ibm(Encoding::IbmMfm, DOUBLE_DENSITY_NS, sectors)));
        }
    }
    Ok(parts)
}

fn read_list(lists: &mut Cursor, data_at: u16) -> Result<Vec<Entry>> {
    let track_at = u64::from(data_at) + u64::from(lists.u32_le()?);
    lists.skip(TRACK_RESERVED_BYTES)?;
    let mut entries = Vec::new();
    for _ in 0..lists.u8()? {
        let [cylinder, head, number, size_code, flags] = lists.array()?;
        let id = SectorId { cylinder, head, number, detail: size_code.into() };
        entries.push(Entry { id, flags, offset: track_at + u64::from(lists.u16_le()?) });
    }
    Ok(entries)
}

impl Entry {
    fn holds_at(&self, size_code: u8) -> bool {
        (self.flags & CHECKSUM_FLAGS).checked_shr(size_code.into()).is_some_and(|flags| flags & 1 != 0)
    }

    fn sector(&self, file: &Cursor, tally: &mut Tally) -> Result<StoredSector> {
        if self.flags & NO_DATA != 0 {
            return Ok(StoredSector { status: Status::NoData, ..StoredSector::new(self.id, Vec::new()) });
        }
        let stated_code = self.id.detail as u8;
        let size_code = if self.holds_at(stated_code) { stated_code } else { stated_code & SIZE_CODE_BITS };
        let mut data = file.at(self.offset);
        tally.add(size_of_code(size_code), &data)?;
        Ok(StoredSector {
            status: if self.holds_at(size_code) { Status::Good } else { Status::BadData },
            mark: if self.flags & DELETED == 0 { DataMark::Normal } else { DataMark::Deleted },
            ..StoredSector::new(self.id, data.take(size_of_code(size_code))?.to_vec())
        })
    }
}
