//! The sectors of an Acorn ADFS disk, in its formats S, M and L of small sectors and D to G of large ones.

use super::Input;
use super::plain_content::Clues;
use super::plain_geometry::{Order, PlainGeometry};
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "adfs",
        title: "Acorn ADFS",
        extensions: &["adm", "adl"],
        vague_extensions: &["ads", "adf", "dsk", "img"],
        marking: Marking::Optional { guess: "has no ADFS volume; by its name or size it is read as an ADFS disk" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The old map counts in these, whatever the size of the sectors.
const SMALL_SECTOR: usize = 256;
const LARGE_SECTOR: usize = 1024;
/// The root directory of S, M and L, and that of D and E.
const SMALL_ROOT: usize = 0x200;
const LARGE_ROOTS: [usize; 2] = [0x400, 0x800];
/// In the map of E, and in the boot block of F and G.
const DISC_RECORDS: [usize; 2] = [0x004, 0xDC0];
const STATED_SIZE_AT: usize = 0xFC;
/// A hard disk has the same structures, and a larger size in its map. DOS Plus states a little more than L.
const MAX_STATED_BYTES: usize = 800 * 1024;

fn small(cylinders: u8, heads: u8) -> PlainGeometry {
    PlainGeometry { first_number: 0, ..PlainGeometry::sized(Encoding::IbmMfm, cylinders, heads, 16, SMALL_SECTOR) }
}

fn large(sectors: u8) -> PlainGeometry {
    PlainGeometry { first_number: 0, ..PlainGeometry::sized(Encoding::IbmMfm, 80, 2, sectors, LARGE_SECTOR) }
}

fn claim(probe: &Probe) -> Option<Claim> {
    let file = Clues::of(probe.file);
    if stated_shape(&file).is_some() {
        return Some(Claim::Content);
    }
    let has_size = shape_by_size(&file, file.len).is_some_and(|shape| shape.bytes() == file.len);
    let is_named = FORMAT.container.extensions.contains(&probe.extension.as_str());
    Claim::Size.when(has_size && (is_named || file.is_named("ads"))).or(Claim::Name.when(is_named))
}

fn has_directory(file: &Clues, offset: usize) -> bool {
    matches!(&file.bytes(offset + 1), b"Hugo" | b"Nick")
}

/// A place or a length in the old map or in a directory, in bytes.
fn extent(file: &Clues, offset: usize) -> usize {
    let [low, middle, high] = file.bytes(offset);
    u32::from_le_bytes([low, middle, high, 0]) as usize * SMALL_SECTOR
}

/// Whether the file is no longer than a disk of this shape, with the few cylinders more that a drive reaches.
fn has_room(file: &Clues, shape: &PlainGeometry) -> bool {
    const MAX_SPARE_CYLINDERS: u8 = 4;
    file.len <= PlainGeometry { cylinders: shape.cylinders + MAX_SPARE_CYLINDERS, ..*shape }.bytes()
}

/// The smallest of S, M, L and D that has `least` bytes and room for the file.
fn shape_by_size(file: &Clues, least: usize) -> Option<PlainGeometry> {
    let shapes = [small(40, 1), small(80, 1), small(80, 2), large(5)];
    shapes.into_iter().find(|shape| shape.bytes() >= least && has_room(file, shape))
}

fn stated_shape(file: &Clues) -> Option<PlainGeometry> {
    const LOG_OF_LARGE_SECTOR: u8 = LARGE_SECTOR.ilog2() as u8;
    for offset in DISC_RECORDS {
        // The third byte is the count of heads, and the fourth the density.
        if let [LOG_OF_LARGE_SECTOR, sectors @ 5, 2, 2]
        | [LOG_OF_LARGE_SECTOR, sectors @ 10, 2, 4]
        | [LOG_OF_LARGE_SECTOR, sectors @ 20, 2, 8] = file.bytes(offset)
        {
            return Some(large(sectors)).filter(|shape| has_room(file, shape));
        }
    }
    let stated = extent(file, STATED_SIZE_AT);
    if has_directory(file, SMALL_ROOT) && stated <= MAX_STATED_BYTES {
        let shape = shape_by_size(file, stated.min(small(80, 2).bytes()))?;
        return Some(PlainGeometry { order: order_of_sides(file, &shape), ..shape });
    }
    let has_root = LARGE_ROOTS.into_iter().any(|offset| has_directory(file, offset));
    Some(large(5)).filter(|shape| has_root && has_room(file, shape))
}

/// L fills the front before the back. Most files have its sides in turn all the same, and only the places of the
/// directories in the root show one that does not.
fn order_of_sides(file: &Clues, shape: &PlainGeometry) -> Order {
    const FIRST_ENTRY_AT: usize = SMALL_ROOT + 5;
    const ENTRY: usize = 26;
    const ENTRIES: usize = 47;
    const START_AT: usize = 22;
    if *shape != small(80, 2) {
        return Order::Plain;
    }
    for entry in (FIRST_ENTRY_AT..).step_by(ENTRY).take(ENTRIES).take_while(|&entry| file.bytes(entry) != [0]) {
        let start = extent(file, entry + START_AT);
        let in_turn = end_in_file(shape, start + 1) - 1;
        if has_directory(file, start) && !has_directory(file, in_turn) {
            return Order::SideAfterSide;
        }
    }
    Order::Plain
}

/// Where the volume's first `len` bytes end in the file, for a volume that fills the front before the back.
fn end_in_file(shape: &PlainGeometry, len: usize) -> usize {
    let side = shape.bytes() / usize::from(shape.heads);
    if len <= side { shape.end_on_side(0, len) } else { shape.end_on_side(1, len - side) }
}

/// How much of the file holds files, if the old map ends with free space that runs to the end of the disk.
fn used_bytes(file: &Clues, shape: &PlainGeometry) -> Option<usize> {
    const LIST_LEN_AT: usize = 0x1FE;
    const LENGTHS_AT: usize = 0x100;
    const FIELD: usize = 3;
    let [list_len] = file.bytes(LIST_LEN_AT);
    let last = usize::from(list_len).checked_sub(FIELD)?;
    let start = extent(file, last);
    if start == 0 || start + extent(file, LENGTHS_AT + last) != extent(file, STATED_SIZE_AT) {
        return None;
    }
    if shape.sector_size() == LARGE_SECTOR {
        return Some(start);
    }
    let front = shape.bytes() / usize::from(shape.heads);
    Some(end_in_file(shape, start).max(end_in_file(shape, start.min(front))))
}

fn read(input: &Input) -> Result<DiskParts> {
    let file = Clues::of(input.source);
    let Some(shape) = stated_shape(&file) else {
        let shape = shape_by_size(&file, 0).ok_or_else(|| input.fits_no_disk())?;
        return Ok(input.whole_disk(&shape, input.bytes));
    };
    Ok(input.disk_up_to(&shape, input.bytes, used_bytes(&file, &shape).unwrap_or(shape.bytes())))
}
