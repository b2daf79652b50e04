//! SSD and DSD: the sectors of an Acorn DFS disk. Each side is a volume, and the file may end after its last file.

use super::Input;
use super::plain_content::Clues;
use super::plain_extent::cylinders_for;
use super::plain_geometry::{Order, PlainGeometry};
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static SSD: Format<DiskParts> = Format {
    container: Container {
        id: "ssd",
        title: "Acorn DFS, side after side",
        extensions: &["ssd"],
        vague_extensions: &["dsk", "img"],
        marking: Marking::Optional { guess: "has no DFS catalogue; by its name or size it is read as an SSD" },
        probe: |probe| claim(probe, "ssd", Order::SideAfterSide),
    },
    read: |file, opening| Input::parse(file, opening, |input| read(input, Order::SideAfterSide)),
};

pub(super) static DSD: Format<DiskParts> = Format {
    container: Container {
        id: "dsd",
        title: "Acorn DFS, sides in turn",
        extensions: &["dsd"],
        vague_extensions: &["dsk", "img"],
        marking: Marking::Optional { guess: "has no DFS catalogue; by its name or size it is read as a DSD" },
        probe: |probe| claim(probe, "dsd", Order::Plain),
    },
    read: |file, opening| Input::parse(file, opening, |input| read(input, Order::Plain)),
};

const SECTOR: usize = 256;
const SECTORS: u8 = 10;
const TRACK: usize = SECTORS as usize * SECTOR;
const MAX_SIDE_BYTES: usize = 86 * TRACK;
/// In both of the catalogue's sectors, the first entry is the volume's.
const ENTRY: usize = 8;
const CATALOGUE_SECTORS: usize = 2;
const USUAL_SECTOR_COUNTS: [usize; 2] = [400, 800];

pub(super) fn shape(cylinders: u8, heads: u8, order: Order) -> PlainGeometry {
    PlainGeometry { order, first_number: 0, ..PlainGeometry::sized(Encoding::IbmFm, cylinders, heads, SECTORS, SECTOR) }
}

/// What a side's first two sectors say of its length.
struct Catalogue {
    /// Assemblers often write 0.
    sectors: usize,
    /// Where the last file ends.
    used_bytes: usize,
}

impl Catalogue {
    /// The one at `offset`, if its names are text and its files lie one before the other.
    fn at(file: &Clues, offset: usize) -> Option<Self> {
        const UNDEFINED_OPTIONS: u8 = 0xCC;
        let names = file.bytes::<SECTOR>(offset);
        let places = file.bytes::<SECTOR>(offset + SECTOR);
        let [.., list_len, options, sectors_low] = *places.first_chunk::<ENTRY>()?;
        let list = ENTRY..ENTRY + usize::from(list_len);
        let is_text = names.get(list.clone())?.iter().all(|byte| (b' '..=b'~').contains(&(byte & 0x7F)));
        if !is_text || !list.len().is_multiple_of(ENTRY) || options & UNDEFINED_OPTIONS != 0 {
            return None;
        }
        let mut used_bytes = CATALOGUE_SECTORS * SECTOR;
        for &[.., len_low, len_middle, high_bits, start_low] in places[list.clone()].as_chunks::<ENTRY>().0.iter().rev()
        {
            let start = usize::from(u16::from_le_bytes([start_low, high_bits & 3])) * SECTOR;
            let len = u32::from_le_bytes([len_low, len_middle, high_bits >> 4 & 3, 0]) as usize;
            if len == 0 {
                continue;
            }
            if start < used_bytes {
                return None;
            }
            used_bytes = start + len;
        }
        let sectors = usize::from(u16::from_le_bytes([sectors_low, options & 3]));
        // The count is all that tells an empty catalogue from empty sectors.
        let is_telling = USUAL_SECTOR_COUNTS.contains(&sectors) || used_bytes > CATALOGUE_SECTORS * SECTOR;
        (is_telling && used_bytes <= MAX_SIDE_BYTES).then_some(Self { sectors, used_bytes })
    }
}

fn claim(probe: &Probe, own_extension: &str, order: Order) -> Option<Claim> {
    let file = Clues::of(probe.file);
    let is_named = file.is_named(own_extension);
    if file.len > 2 * MAX_SIDE_BYTES {
        return Claim::Name.when(is_named);
    }
    if Catalogue::at(&file, 0).is_some() && order_of(&file) == order {
        return Some(Claim::Content);
    }
    let has_size = file.len == shape_of(&file, order).bytes();
    is_named.then_some(if has_size { Claim::Size } else { Claim::Name })
}

/// By where the back's catalogue is, else by the name, else by whether one side could hold the file.
fn order_of(file: &Clues) -> Order {
    let has_back_in_turn = Catalogue::at(file, TRACK).is_some();
    let has_bare_back = file.len > MAX_SIDE_BYTES && cylinders_before_back(file).is_none() && !file.is_named("ssd");
    if has_back_in_turn || has_bare_back || file.is_named("dsd") { Order::Plain } else { Order::SideAfterSide }
}

/// The length of the front, if the back's catalogue follows it.
fn cylinders_before_back(file: &Clues) -> Option<u8> {
    let front = Catalogue::at(file, 0)?;
    let cylinders = cylinders_for(front.sectors / usize::from(SECTORS));
    Catalogue::at(file, usize::from(cylinders) * TRACK).map(|_| cylinders)
}

fn shape_of(file: &Clues, order: Order) -> PlainGeometry {
    if order == Order::SideAfterSide
        && let Some(cylinders) = cylinders_before_back(file)
    {
        return shape(cylinders, 2, order);
    }
    let heads = if order == Order::Plain || file.len > MAX_SIDE_BYTES { 2 } else { 1 };
    // What is less than a sector is padding.
    let stored = (file.len / SECTOR).div_ceil(usize::from(SECTORS * heads));
    let stated = Catalogue::at(file, 0).map_or(0, |front| (front.sectors * SECTOR).max(front.used_bytes));
    let cylinders = cylinders_for(stored.max(stated.div_ceil(TRACK)));
    let has_long_front = order == Order::SideAfterSide && heads == 2;
    shape(if has_long_front { cylinders.max(80) } else { cylinders }, heads, order)
}

fn read(input: &Input, order: Order) -> Result<DiskParts> {
    let file = Clues::of(input.source);
    if file.len > 2 * MAX_SIDE_BYTES {
        return Err(input.fits_no_disk());
    }
    let shape = shape_of(&file, order);
    let used_on = |head| Some(shape.end_on_side(head, Catalogue::at(&file, shape.offset_of(0, head))?.used_bytes));
    let used = match used_on(0) {
        Some(front) if shape.heads == 2 => front.max(used_on(1).unwrap_or(0)),
        Some(front) => front,
        None => shape.bytes(),
    };
    Ok(input.disk_up_to(&shape, input.bytes, used))
}
