//! VDK: a header with the shape and the name of a Dragon's disk, then its sectors.

use super::{Input, jvc};
use crate::Result;
use crate::floppy::{DiskParts, Flag};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "vdk",
        title: "Dragon VDK",
        extensions: &["vdk"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "VDK's header" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SHAPE_AT: usize = 8;
const NAME_AT: usize = 12;
const WRITE_PROTECTED: u8 = 1;
/// These share a byte with the length of the name.
const COMPRESSION_BITS: u32 = 3;

fn claim(probe: &Probe) -> Option<Claim> {
    let &[b'd', b'k', low, high, _, _, _, _, 1..=255, 1..=2, ..] = probe.head.as_slice() else { return None };
    Claim::Signature.when(usize::from(u16::from_le_bytes([low, high])) >= NAME_AT)
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let mut header = file.chunk(input.cursor().at(2).u16_le()?)?.at(SHAPE_AT);
    let [cylinders, heads, flags, name_and_compression] = header.array()?;
    if name_and_compression.trailing_zeros() < COMPRESSION_BITS {
        return Err(input.error("is a compressed VDK, for which no method was ever defined"));
    }
    let mut parts = input.whole_disk(&jvc::shape(cylinders, heads), file.rest());
    parts.note("Name", header.take(name_and_compression >> COMPRESSION_BITS).unwrap_or_default());
    parts.set_flag(Flag::WriteProtected, flags & WRITE_PROTECTED);
    Ok(parts)
}
