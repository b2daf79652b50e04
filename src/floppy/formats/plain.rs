//! Plain sector images, which have no header: D64, D71, D81, DO, PO, DSK, D13, ADF, IMG and ST.

use std::ops::RangeInclusive;

use super::plain_content::Clues;
use super::plain_extent::shortfall;
use super::plain_geometry::{Order, PlainGeometry};
use super::{Input, error_table};
use crate::Result;
use crate::floppy::DiskParts;
use crate::floppy::Encoding::{AmigaMfm, Apple5And3, Apple6And2, CommodoreGcr, MacGcr};
use crate::source::{Claim, Container, Format, Marking, Probe};

/// What tells one plain format from the others.
struct Plain {
    /// The extension that means this format and no other. Under it, a file that is too short counts as cut off.
    own_extension: Option<&'static str>,
    /// The likeliest first.
    shapes: fn(&Clues) -> Vec<PlainGeometry>,
    /// Whether the file holds a file system or a boot sector where this format has it.
    has_content: fn(&Clues) -> bool,
}

/// The row of a plain format.
macro_rules! plain_format {
    ($name:ident, $id:literal, $title:literal, $extensions:expr, $vague_extensions:expr, $plain:expr) => {
        pub(super) static $name: Format<DiskParts> = Format {
            container: Container {
                id: $id,
                title: $title,
                extensions: $extensions,
                vague_extensions: $vague_extensions,
                marking: Marking::Optional {
                    guess: concat!("has no known file system; by its name or size it is read as ", $title),
                },
                probe: |probe| $plain.claim(&$name.container, probe),
            },
            read: |file, opening| Input::parse(file, opening, |input| read(input, $plain.shapes)),
        };
    };
}

plain_format!(D64, "d64", "Commodore D64", &["d64"], SHARED_EXTENSIONS, COMMODORE_1541);
plain_format!(D71, "d71", "Commodore D71", &["d71"], SHARED_EXTENSIONS, COMMODORE_1571);
plain_format!(D81, "d81", "Commodore D81", &["d81"], &[], COMMODORE_1581);
plain_format!(D13, "d13", "Apple II, 13 sectors", &["d13"], SHARED_EXTENSIONS, APPLE_13_SECTORS);
plain_format!(ADF, "adf", "Amiga ADF", &["adf"], SHARED_EXTENSIONS, AMIGA);
plain_format!(ST, "st", "Atari ST", &["st"], &[], ATARI_ST);
plain_format!(PO, "po", "Apple, in ProDOS order", &[], &["po", "dsk", "img"], APPLE_PRODOS_ORDER);
plain_format!(DO, "do", "Apple II, in DOS order", &[], &["do", "dsk", "img"], APPLE_DOS_ORDER);
plain_format!(IMG, "img", "Plain sectors", &["ima", "dsk", "vfd", "flp"], &["img", "image"], ANY_MACHINE);

const COMMODORE_1541: Plain =
    Plain { own_extension: Some("d64"), shapes: d64_shapes, has_content: |file| file.has_1541_directory() };
const COMMODORE_1571: Plain =
    Plain { own_extension: Some("d71"), shapes: |_| vec![d71()], has_content: |file| file.has_1541_directory() };
const COMMODORE_1581: Plain =
    Plain { own_extension: Some("d81"), shapes: d81_shapes, has_content: |file| file.has_1581_directory() };
const APPLE_13_SECTORS: Plain =
    Plain { own_extension: Some("d13"), shapes: |_| vec![d13()], has_content: |file| file.has_dos_3_2_volume() };
const AMIGA: Plain =
    Plain { own_extension: Some("adf"), shapes: adf_shapes, has_content: |file| file.has_amiga_boot_block() };
const ATARI_ST: Plain =
    Plain { own_extension: Some("st"), shapes: ibm_shapes, has_content: |file| file.has_fat_volume() };
const APPLE_PRODOS_ORDER: Plain = Plain { own_extension: Some("po"), shapes: po_shapes, has_content: has_po_content };
const APPLE_DOS_ORDER: Plain = Plain { own_extension: Some("do"), shapes: do_shapes, has_content: has_do_content };
const ANY_MACHINE: Plain = Plain {
    own_extension: None,
    shapes: img_shapes,
    has_content: |file| file.has_fat_volume() || file.has_mac_volume(),
};

/// Images of any machine have these.
const SHARED_EXTENSIONS: &[&str] = &["img", "ima", "dsk", "image", "vfd", "flp"];
/// Above 86 cylinders of 42 sectors, the largest shape.
const MAX_BYTES: u64 = 4 << 20;
/// Bytes after the last sector that are taken for a transfer's padding.
const MAX_SPARE: usize = 255;
/// The disk's ID, in the first sector of track 18.
const COMMODORE_ID: usize = 357 * 256 + 0xA2;
pub(super) const D64_TRACKS: RangeInclusive<u8> = 35..=42;
const USUAL_D64_TRACKS: [u8; 3] = [35, 40, 42];
pub(super) const D81_CYLINDERS: RangeInclusive<u8> = 80..=83;
/// What the formatters of the Atari ST offer, on one side or two. No two of these shapes have the same size.
const ST_CYLINDERS: RangeInclusive<u8> = 80..=84;
const ST_SECTORS: RangeInclusive<u8> = 9..=11;
/// Those that a PC's BIOS knows, from the smallest. A short boot image is given the first that holds it.
const PC_SHAPES: [(u8, u8, u8); 8] =
    [(40, 1, 8), (40, 1, 9), (40, 2, 8), (40, 2, 9), (80, 2, 9), (80, 2, 15), (80, 2, 18), (80, 2, 36)];
/// Cylinders, heads and sectors of the IBM formats that size alone tells apart.
const IBM_SHAPES: [(u8, u8, u8); 15] = [
    (40, 1, 8),
    (40, 1, 9),
    (40, 2, 8),
    (40, 2, 9),
    (80, 1, 10),
    (80, 2, 8),
    (80, 2, 9),
    (82, 2, 9),
    (80, 2, 10),
    (82, 2, 10),
    (80, 2, 11),
    (80, 2, 15),
    (80, 2, 18),
    (80, 2, 21),
    (80, 2, 36),
];

impl Plain {
    fn claim(&self, container: &Container, probe: &Probe) -> Option<Claim> {
        let has_own_name = self.own_extension == Some(&probe.extension);
        if probe.file.len() > MAX_BYTES {
            return Claim::Name.when(has_own_name);
        }
        let file = Clues::of(probe.file);
        let shapes = (self.shapes)(&file);
        let has_room = shapes.iter().any(|shape| fits(&file, shape));
        let may_be_short = has_own_name || (self.own_extension.is_none() && is_short_pc_image(&file));
        let is_cut_off = may_be_short && !has_room && shapes.iter().any(|shape| shape.bytes() > file.len);
        if (has_room || is_cut_off) && (self.has_content)(&file) {
            return Some(Claim::Content);
        }
        // With padding allowed, a file of another name would fit too easily.
        let is_named = container.has_extension(&probe.extension);
        let has_size = if is_named { has_room } else { shapes.iter().any(|shape| fits_exactly(&file, shape)) };
        Claim::Size.when(has_size).or(Claim::Name.when(has_own_name || is_cut_off))
    }
}

/// Boot images often end after their code, and a FAT disk's boot sector says how long the whole is.
fn is_short_pc_image(file: &Clues) -> bool {
    let is_named = SHARED_EXTENSIONS.iter().any(|extension| file.is_named(extension));
    is_named && (file.stated_shape().is_some() || file.has_pc_boot_sector())
}

fn fits(file: &Clues, shape: &PlainGeometry) -> bool {
    fits_exactly(file, shape) || file.len.checked_sub(shape.bytes()).is_some_and(|spare| spare <= MAX_SPARE)
}

fn fits_exactly(file: &Clues, shape: &PlainGeometry) -> bool {
    let spare = file.len.checked_sub(shape.bytes());
    spare.is_some_and(|spare| spare == 0 || Some(spare) == error_table_len(shape))
}

pub(super) fn d64(tracks: u8) -> PlainGeometry {
    PlainGeometry::new(CommodoreGcr, tracks, 1, Order::Plain)
}

pub(super) fn d71() -> PlainGeometry {
    PlainGeometry::new(CommodoreGcr, 35, 2, Order::SideAfterSide)
}

pub(super) fn d81(cylinders: u8) -> PlainGeometry {
    PlainGeometry { order: Order::SidesSwapped, ..PlainGeometry::ibm(cylinders, 2, 10) }
}

/// Apple's high-density disk.
pub(super) fn superdrive() -> PlainGeometry {
    PlainGeometry::ibm(80, 2, 18)
}

pub(super) fn d13() -> PlainGeometry {
    PlainGeometry::new(Apple5And3, 35, 1, Order::Plain)
}

pub(super) fn adf(cylinders: u8, sectors: u8) -> PlainGeometry {
    PlainGeometry { sectors: Some(sectors), ..PlainGeometry::new(AmigaMfm, cylinders, 2, Order::Plain) }
}

pub(super) fn mac_shapes() -> Vec<PlainGeometry> {
    [1, 2].map(|heads| PlainGeometry::new(MacGcr, 80, heads, Order::Plain)).to_vec()
}

pub(super) fn apple_shapes(order: Order) -> Vec<PlainGeometry> {
    (35..=40).map(|tracks| PlainGeometry::new(Apple6And2, tracks, 1, order)).collect()
}

/// All that a container of ProDOS blocks may hold.
pub(super) fn prodos_shapes() -> Vec<PlainGeometry> {
    [apple_shapes(Order::ProDos), mac_shapes(), usual_ibm_shapes()].concat()
}

pub(super) fn usual_ibm_shapes() -> Vec<PlainGeometry> {
    IBM_SHAPES.map(|(cylinders, heads, sectors)| PlainGeometry::ibm(cylinders, heads, sectors)).to_vec()
}

/// The rare lengths come last, and only where more than the size speaks for a D64.
fn d64_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let mut counts = USUAL_D64_TRACKS.to_vec();
    if file.is_named("d64") || file.has_1541_directory() {
        counts.extend(D64_TRACKS.filter(|count| !USUAL_D64_TRACKS.contains(count)));
    }
    counts.into_iter().map(d64).collect()
}

fn d81_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let is_sure = file.is_named("d81") || file.has_1581_directory();
    if is_sure { D81_CYLINDERS.map(d81).collect() } else { vec![d81(*D81_CYLINDERS.start())] }
}

fn adf_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let shapes = (80..=84).flat_map(|cylinders| [adf(cylinders, 11), adf(cylinders, 22)]);
    // Acorn's images have the same extension, and must not pass for an Amiga's that is cut off.
    shapes.filter(|shape| file.has_amiga_boot_block() || fits(file, shape)).collect()
}

fn do_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let mut shapes = apple_shapes(Order::Dos);
    // A PC's 160K disk has the size of an Apple's 40 tracks.
    if !file.is_named("do") && !file.is_named("dsk") && file.apple_order().is_none() {
        shapes.retain(|shape| shape.cylinders < 40);
    }
    shapes
}

fn has_do_content(file: &Clues) -> bool {
    match file.apple_order() {
        Some(order) => order == Order::Dos,
        None => file.is_apple_ii_disk() && !file.is_named("po"),
    }
}

fn po_shapes(_: &Clues) -> Vec<PlainGeometry> {
    [apple_shapes(Order::ProDos), mac_shapes(), vec![superdrive()]].concat()
}

fn has_po_content(file: &Clues) -> bool {
    match file.apple_order() {
        Some(order) => order == Order::ProDos,
        None => file.is_named("po") && (file.is_apple_ii_disk() || file.has_mac_volume()),
    }
}

fn img_shapes(file: &Clues) -> Vec<PlainGeometry> {
    if file.has_mac_volume() { [mac_shapes(), ibm_shapes(file)].concat() } else { ibm_shapes(file) }
}

/// First the shape that the boot sector gives, if it gives one.
fn ibm_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let mut shapes: Vec<_> = file.stated_shape().into_iter().collect();
    if !file.is_named("st") {
        // The other shapes would fit some files that are cut off.
        if shapes.iter().any(|stated| stated.bytes() > file.len) {
            return shapes;
        }
        let pc_shapes = PC_SHAPES.map(|(cylinders, heads, sectors)| PlainGeometry::ibm(cylinders, heads, sectors));
        return [shapes, pc_shapes.to_vec(), usual_ibm_shapes()].concat();
    }
    // Atari's copiers often leave a boot sector with the wrong count of sides or cylinders, but not of sectors.
    let stated_sectors = file.stated_shape().filter(|stated| stated.bytes() > file.len).map(|stated| stated.sectors);
    // It has the size of a PC's 360K disk.
    shapes.push(PlainGeometry::ibm(80, 1, 9));
    shapes.extend(usual_ibm_shapes());
    for cylinders in ST_CYLINDERS {
        for sectors in ST_SECTORS {
            shapes.extend([1, 2].map(|heads| PlainGeometry::ibm(cylinders, heads, sectors)));
        }
    }
    shapes.retain(|shape| stated_sectors.is_none_or(|sectors| shape.sectors == sectors));
    shapes
}

fn error_table_len(shape: &PlainGeometry) -> Option<usize> {
    match shape.order {
        Order::SidesSwapped => Some(shape.bytes() / error_table::BLOCK),
        _ => (shape.encoding == CommodoreGcr).then(|| shape.sector_count()),
    }
}

fn read(input: &Input, shapes: fn(&Clues) -> Vec<PlainGeometry>) -> Result<DiskParts> {
    let file = Clues::of(input.source);
    let mut parts = DiskParts::default();
    let shapes = shapes(&file);
    let fitting = shapes.iter().find(|shape| fits(&file, shape));
    let Some(mut shape) = fitting.or_else(|| shapes.iter().find(|shape| shape.bytes() > file.len)).copied() else {
        return Err(input.fits_no_disk());
    };
    if file.is_named("st") && file.stated_shape().is_some_and(|stated| stated.bytes() > shape.bytes()) {
        input.opening.warn("The boot sector states a larger disk. The shape is taken from the file's size.");
    }
    let (data, spare) = input.bytes.split_at(shape.bytes().min(file.len));
    let errors = if Some(spare.len()) == error_table_len(&shape) { spare } else { &[] };
    if fitting.is_none() {
        parts.loss = Some(shortfall(file.len, shape.bytes()));
    } else if errors.len() != spare.len() {
        input.pass_over_spare(spare.len(), &mut parts);
    }
    if let (CommodoreGcr, Some(&[first, second])) = (shape.encoding, data.get(COMMODORE_ID..COMMODORE_ID + 2)) {
        shape.detail = u16::from_be_bytes([first, second]);
    }
    let codes: Vec<_> = errors.chunks(shape.sector_size() / error_table::BLOCK).collect();
    if codes.iter().any(|codes| error_table::disagree(codes)) {
        parts.passed_over.insert("the error table's separate codes for the two halves of a sector".to_owned());
    }
    parts.tracks = shape.tracks_as_far_as(data, |index, sector| {
        error_table::apply(sector, codes.get(index).copied().unwrap_or_default());
    });
    Ok(parts)
}
