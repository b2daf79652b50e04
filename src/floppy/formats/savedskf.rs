//! IBM's SaveDskF: a header with a checksum, then a FAT disk's sectors up to the last that is in use, packed or not.

use super::packing::reusing_lzw;
use super::plain_geometry::PlainGeometry;
use super::{CHECKSUM_FAILS, Input};
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "savedskf",
        title: "IBM SaveDskF",
        extensions: &[],
        vague_extensions: &["dsk"],
        marking: Marking::Required { mark: "SaveDskF's header" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The signature's second byte gives the kind.
const MAGIC: u8 = 0xAA;
const OLD: u8 = 0x58;
const COMPRESSED: u8 = 0x5A;
const SECTOR_SIZE_AT: usize = 4;
const CHECKSUM_AT: usize = 20;
const SHAPE_AT: usize = 24;
/// The sectors that were saved, then the offsets of the comment and of the first sector.
const EXTENTS_AT: usize = 34;
/// The old kind leaves the offset out.
const OLD_HEADER_LEN: u16 = 512;

fn claim(probe: &Probe) -> Option<Claim> {
    Claim::Signature.when(matches!(probe.head[..], [MAGIC, OLD..=COMPRESSED, ..]) && shape_of(&probe.head).is_some())
}

fn shape_of(header: &[u8]) -> Option<PlainGeometry> {
    let size @ (128 | 256 | 512 | 1024) = u16::from_le_bytes(*header.get(SECTOR_SIZE_AT..)?.first_chunk()?) else {
        return None;
    };
    let &[cylinders @ 1..=86, 0, heads @ 1..=2, 0, sectors @ 1..=48, 0, ..] = header.get(SHAPE_AT..)? else {
        return None;
    };
    Some(PlainGeometry::sized(Encoding::IbmMfm, cylinders, heads, sectors, size.into()))
}

fn read(input: &Input) -> Result<DiskParts> {
    let shape = shape_of(input.bytes).ok_or_else(|| input.fits_no_disk())?;
    let kind = input.cursor().at(1).u8()?;
    let stated_sum = input.cursor().at(CHECKSUM_AT).u32_le()?;
    let mut extents = input.cursor().at(EXTENTS_AT);
    let saved = usize::from(extents.u16_le()?) * shape.sector_size();
    let comment_at = extents.u16_le()?;
    let data_at = Some(extents.u16_le()?).filter(|&offset| offset > 0).unwrap_or(OLD_HEADER_LEN);
    let mut file = input.cursor();
    let header = file.take(data_at)?;
    let unpacked = (kind == COMPRESSED).then(|| reusing_lzw::unpack(file.rest(), shape.bytes()));
    let data = unpacked.as_deref().unwrap_or(file.rest());
    // Without a count of saved sectors, only the whole disk is known to be all.
    let used = if saved == 0 { shape.bytes() } else { saved };
    let mut parts = input.disk_up_to(&shape, data, used);
    if comment_at > 0 {
        let comment = header.get(comment_at.into()..).unwrap_or_default();
        parts.note_dos_text("Comment", comment.split(|&byte| byte == 0).next().unwrap_or_default());
    }
    if kind != OLD && data.get(..used).is_some_and(|data| checksum(data) != stated_sum) {
        parts.loss = Some(CHECKSUM_FAILS.to_owned());
    }
    Ok(parts)
}

pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    bytes.as_chunks().0.iter().fold(0, |sum: u32, &word| sum.wrapping_add(u16::from_le_bytes(word).into()))
}
