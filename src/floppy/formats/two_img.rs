//! 2MG: a header before an Apple disk's sectors or nibbles.

use super::plain::{apple_shapes, prodos_shapes};
use super::plain_geometry::Order;
use super::{Input, nib};
use crate::Result;
use crate::floppy::{DiskParts, Flag};
use crate::present::text::counted;
use crate::source::{Container, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "2mg",
        title: "Apple 2IMG",
        extensions: &["2mg", "2img"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature 2IMG" },
        probe: |probe| probe.signature(b"2IMG"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The flags' low byte is then the volume number.
const HAS_VOLUME: u32 = 0x100;
const LOCKED: u32 = 1 << 31;

fn read(input: &Input) -> Result<DiskParts> {
    let mut header = input.cursor().at(12);
    let mut parts = DiskParts::default();
    let order = header.u32_le()?;
    let flags = header.u32_le()?;
    let blocks = header.u32_le()?;
    let start = header.u32_le()?;
    // Some writers give only the number of blocks.
    let len = Some(header.u32_le()?.into()).filter(|&len| len > 0).unwrap_or(u64::from(blocks) * 512);
    let data = input.cursor().at(start).take(len)?;
    parts.note("Creator", input.cursor().at(4).take(4)?);
    parts.set_flag(Flag::WriteProtected, flags & LOCKED != 0);
    if let (start @ 1.., len) = (header.u32_le()?, header.u32_le()?) {
        let comment = parts.or_lost(input.cursor().at(start).take(len));
        parts.note("Comment", comment.unwrap_or_default());
    }
    let shapes = match order {
        0 => apple_shapes(Order::Dos),
        1 => prodos_shapes(),
        2 => Vec::new(),
        _ => return Err(input.error(format!("has sector order {order}; only 0, 1 and 2 are defined"))),
    };
    let of_sectors = shapes.into_iter().find(|shape| shape.bytes() == data.len()).map(|mut shape| {
        if shape.encoding.is_apple_ii() && flags & HAS_VOLUME != 0 {
            shape.detail = flags as u16 & 0xFF;
        }
        shape.tracks(data, |_, _| ())
    });
    let tracks = if order == 2 { nib::tracks(data) } else { of_sectors };
    parts.tracks =
        tracks.ok_or_else(|| input.error(format!("holds {}, which is no floppy's size", counted(len, "byte"))))?;
    Ok(parts)
}
