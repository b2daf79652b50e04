//! XFD: the sectors of an Atari 8-bit disk by their numbers, with no header.

use super::Input;
use super::atari_disk::{
    BootSectors, DOUBLE, DOUBLE_DENSITY_BYTES, DOUBLE_SIDED, Density, ENHANCED, SHORT_BOOT_BYTES, SINGLE,
};
use super::plain_extent::shortfall;
use crate::Result;
use crate::floppy::DiskParts;
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "xfd",
        title: "Atari 8-bit XFD",
        extensions: &["xfd"],
        vague_extensions: &[],
        marking: Marking::Optional { guess: "has no known file system; by its name it is read as Atari 8-bit XFD" },
        probe,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// Atari DOS keeps its table of free sectors in sector 360.
const SECTORS_BEFORE_VTOC: usize = 359;
/// Its version of DOS, and the sectors that files may use: 709 under DOS 1, 707 under DOS 2, 708 under MyDOS, and 1010
/// or 1011 in enhanced density.
const VTOC_STARTS: [[u8; 3]; 5] = [[1, 0xC5, 2], [2, 0xC3, 2], [2, 0xC4, 2], [2, 0xF2, 3], [2, 0xF3, 3]];
/// Bytes after the last sector that are taken for a transfer's padding.
const MAX_SPARE: usize = 255;

/// A length that a whole file can have.
#[derive(Clone, Copy)]
struct Shape {
    density: Density,
    len: usize,
}

/// Rising.
fn shapes() -> impl Iterator<Item = Shape> {
    [SINGLE, ENHANCED, DOUBLE, DOUBLE_SIDED].into_iter().flat_map(|density| {
        let short = (density.sector_size == DOUBLE_DENSITY_BYTES).then(|| density.bytes() - SHORT_BOOT_BYTES);
        short.into_iter().chain([density.bytes()]).map(move |len| Shape { density, len })
    })
}

fn probe(probe: &Probe) -> Option<Claim> {
    let shape = shapes().find(|shape| shape.len as u64 == probe.file.len());
    let has_dos = shape.is_some_and(|shape| has_vtoc(probe, shape));
    Claim::Content.when(has_dos).or(Claim::Size.when(probe.extension == "xfd" && !probe.file.is_empty()))
}

fn has_vtoc(probe: &Probe, Shape { density, len }: Shape) -> bool {
    let offset = SECTORS_BEFORE_VTOC * density.sector_size - (density.bytes() - len);
    let start = probe.file.peek(offset as u64, VTOC_STARTS[0].len()).unwrap_or_default();
    VTOC_STARTS.iter().any(|known| start == known)
}

fn read(input: &Input) -> Result<DiskParts> {
    let Some(Shape { density, len }) = shapes().find(|shape| shape.len + MAX_SPARE >= input.bytes.len()) else {
        return Err(input.fits_no_disk());
    };
    let (stored, tail) = input.bytes.split_at(len.min(input.bytes.len()));
    let boot = BootSectors::of(stored, len, density.sector_size);
    let mut parts = density.parts(&boot.made_whole(stored), density.bytes());
    if stored.len() < len {
        parts.loss = Some(shortfall(stored.len(), len));
    }
    input.pass_over_tail(tail, &mut parts);
    Ok(parts)
}
