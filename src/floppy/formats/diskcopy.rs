//! DiskCopy 4.2: a header with checksums, a Macintosh disk's sectors, then their tags.

use super::plain::{mac_shapes, usual_ibm_shapes};
use super::{CHECKSUM_FAILS, Input};
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::present::text::counted;
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "dc42",
        title: "DiskCopy 4.2",
        extensions: &["dc42"],
        vague_extensions: &["dc", "image"],
        marking: Marking::Required { mark: "DiskCopy's header for a floppy" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The name's field starts with its length.
const NAME_FIELD_LEN: u8 = 64;
const DATA_LEN_AT: usize = 0x40;
const MAGIC_AT: usize = 0x52;
const MAGIC: &[u8] = &[1, 0];
const FLOPPY_KILOBYTES: [u32; 4] = [400, 720, 800, 1440];

fn claim(probe: &Probe) -> Option<Claim> {
    let has_magic = probe.head.get(MAGIC_AT..)?.starts_with(MAGIC);
    let data_len = u32::from_be_bytes(*probe.head[DATA_LEN_AT..].first_chunk()?);
    let is_floppy = FLOPPY_KILOBYTES.iter().any(|kilobytes| kilobytes * 1024 == data_len);
    Claim::Signature.when(has_magic && is_floppy && probe.head[0] < NAME_FIELD_LEN)
}

pub(super) const TAGS: usize = 12;

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let mut parts = DiskParts::default();
    let name = file.take(64)?;
    parts.note("Name", encoding_rs::MACINTOSH.decode(&name[1..=name[0].into()]).0.as_bytes());
    let data_len = file.u32_be()?;
    let tag_len = file.u32_be()?;
    let data_sum = file.u32_be()?;
    let tag_sum = file.u32_be()?;
    let [_, format, _, _] = file.array()?;
    let data = file.take(data_len)?;
    let tags = file.take(tag_len)?;
    let mut shapes = mac_shapes().into_iter().chain(usual_ibm_shapes());
    let mut shape = shapes
        .find(|shape| shape.bytes() == data.len())
        .ok_or_else(|| input.error(format!("holds {}, which is no floppy's size", counted(data_len, "byte"))))?;
    if shape.encoding == Encoding::MacGcr && matches!(format & 0x0F, 2 | 4) {
        shape.detail = shape.detail & 0x20 | u16::from(format & 0x0F);
    }
    parts.tracks = shape.tracks(data, |index, sector| {
        sector.tags = tags.get(index * TAGS..(index + 1) * TAGS).unwrap_or_default().to_vec()
    });
    if checksum(data) != data_sum {
        parts.loss = Some(CHECKSUM_FAILS.to_owned());
    }
    // DiskCopy leaves the first sector's tags out of the sum; not every other writer does.
    if tag_sum != checksum(tags.get(TAGS..).unwrap_or_default()) && tag_sum != checksum(tags) {
        input.opening.warn("The checksum over the tags fails.");
    }
    Ok(parts)
}

pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    bytes
        .as_chunks()
        .0
        .iter()
        .fold(0, |sum: u32, &word| sum.wrapping_add(u16::from_be_bytes(word).into()).rotate_right(1))
}
