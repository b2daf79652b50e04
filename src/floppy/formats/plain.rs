//! Plain sector images, which have no header: D64, D71, D81, DO, PO, DSK, D13, ADF, IMG and ST.

use super::plain_geometry::{Order, PlainGeometry};
use super::{Format, Holds, Input, Target, Written};
use crate::floppy::Encoding::{self, AmigaMfm, Apple5And3, Apple6And2, CommodoreGcr, IbmMfm, MacGcr};
use crate::floppy::encodings::generate::WRONG_DISK_ID;
use crate::floppy::model::layout::{Layout, Slot};
use crate::floppy::model::sector::padded;
use crate::floppy::{DataMark, Disk, DiskParts, Status, StoredSector};
use crate::present::text::counted;
use crate::{Result, Source};

/// A format that is known by its extension, or by its size under an extension that many formats use.
macro_rules! format_of {
    ($name:literal, $title:literal, $extensions:expr, $shapes:expr) => {
        Format {
            name: $name,
            title: $title,
            extensions: $extensions,
            claims: |source, _| claims(source, $name, $shapes),
            read: |input| read(input, $shapes),
        }
    };
}

pub(super) static D64: Format = format_of!("d64", "Commodore D64", &["d64"], |_| [35, 40, 42].map(d64).to_vec());
pub(super) static D71: Format = format_of!("d71", "Commodore D71", &["d71"], |_| vec![d71()]);
pub(super) static D81: Format = format_of!("d81", "Commodore D81", &["d81"], |file| named(file, "d81", vec![d81()]));
pub(super) static D13: Format = format_of!("d13", "Apple II, 13 sectors", &["d13"], |_| vec![d13()]);
pub(super) static ADF: Format = format_of!("adf", "Amiga ADF", &["adf"], adf_shapes);
pub(super) static ST: Format = format_of!("st", "Atari ST", &["st"], |file| named(file, "st", ibm_shapes(file)));
pub(super) static PO: Format = format_of!("po", "Apple, in ProDOS order", &["po"], po_shapes);
pub(super) static DO: Format = format_of!("do", "Apple II, in DOS order", &["do", "dsk"], |_| apple_shapes(Order::Dos));
pub(super) static IMG: Format = format_of!("img", "Plain sectors", SHARED_EXTENSIONS, img_shapes);

const SHARED_EXTENSIONS: &[&str] = &["img", "ima", "dsk", "image", "vfd", "flp"];
/// Bytes after the last sector that are taken for a transfer's padding.
const MAX_SPARE: usize = 255;
/// Where Apple's file systems describe the volume.
const VOLUME_HEADER: usize = 1024;
/// The disk's ID, in the first sector of track 18.
const COMMODORE_ID: usize = 357 * 256 + 0xA2;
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

/// What tells shapes of one size apart.
struct Clues {
    extension: String,
    len: usize,
    start: Vec<u8>,
}

impl Clues {
    fn of(source: &Source) -> Self {
        let start = source.read_vec(0, VOLUME_HEADER + 8).unwrap_or_default();
        Self {
            extension: source.extension(),
            len: source.len().try_into().unwrap_or(usize::MAX),
            start: padded(&start, VOLUME_HEADER + 8),
        }
    }

    fn has_prodos_volume(&self) -> bool {
        matches!(self.start[VOLUME_HEADER..], [0, 0, 3, 0, 0xF1..=0xFF, ..])
    }

    fn has_mac_volume(&self) -> bool {
        matches!(self.start[VOLUME_HEADER..], [b'B', b'D', ..] | [0xD2, 0xD7, ..])
    }

    fn fits(&self, shape: &PlainGeometry) -> bool {
        let spare = self.len.checked_sub(shape.bytes());
        spare.is_some_and(|spare| spare <= MAX_SPARE || Some(spare) == error_table_len(shape))
    }
}

fn d64(tracks: u8) -> PlainGeometry {
    PlainGeometry::new(CommodoreGcr, tracks, 1, Order::Plain)
}

fn d71() -> PlainGeometry {
    PlainGeometry::new(CommodoreGcr, 35, 2, Order::SideAfterSide)
}

fn d81() -> PlainGeometry {
    PlainGeometry { order: Order::SidesSwapped, ..PlainGeometry::ibm(80, 2, 10) }
}

fn d13() -> PlainGeometry {
    PlainGeometry::new(Apple5And3, 35, 1, Order::Plain)
}

fn adf(cylinders: u8, sectors: u8) -> PlainGeometry {
    PlainGeometry { sectors: Some(sectors), ..PlainGeometry::new(AmigaMfm, cylinders, 2, Order::Plain) }
}

pub(super) fn mac_shapes() -> Vec<PlainGeometry> {
    [1, 2].map(|heads| PlainGeometry::new(MacGcr, 80, heads, Order::Plain)).to_vec()
}

pub(super) fn apple_shapes(order: Order) -> Vec<PlainGeometry> {
    (35..=40).map(|tracks| PlainGeometry::new(Apple6And2, tracks, 1, order)).collect()
}

pub(super) fn usual_ibm_shapes() -> Vec<PlainGeometry> {
    IBM_SHAPES.map(|(cylinders, heads, sectors)| PlainGeometry::ibm(cylinders, heads, sectors)).to_vec()
}

fn named(file: &Clues, extension: &str, shapes: Vec<PlainGeometry>) -> Vec<PlainGeometry> {
    if file.extension == extension { shapes } else { Vec::new() }
}

fn adf_shapes(file: &Clues) -> Vec<PlainGeometry> {
    // Acorn's images have the same extension, and must not pass for an Amiga's that is cut off.
    let is_amiga =
        |shape: &PlainGeometry| file.start.starts_with(b"DOS") || file.extension == "adf" && file.fits(shape);
    (80..=84).flat_map(|cylinders| [adf(cylinders, 11), adf(cylinders, 22)]).filter(is_amiga).collect()
}

fn po_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let is_prodos = file.extension == "po" || file.extension != "do" && file.has_prodos_volume();
    if is_prodos {
        [apple_shapes(Order::ProDos), mac_shapes(), vec![PlainGeometry::ibm(80, 2, 18)]].concat()
    } else {
        Vec::new()
    }
}

fn img_shapes(file: &Clues) -> Vec<PlainGeometry> {
    if file.has_mac_volume() { [mac_shapes(), ibm_shapes(file)].concat() } else { ibm_shapes(file) }
}

/// First the shape that the boot sector gives, if it gives one.
fn ibm_shapes(file: &Clues) -> Vec<PlainGeometry> {
    let stated = match file.start[24..28] {
        [sectors @ 1..=42, 0, heads @ 1..=2, 0] if file.start[11..13] == [0, 2] => {
            let total = usize::from(u16::from_le_bytes([file.start[19], file.start[20]]));
            let cylinders = (file.len / 512).max(total) / usize::from(sectors * heads);
            (35..=86).contains(&cylinders).then(|| PlainGeometry::ibm(cylinders as u8, heads, sectors))
        }
        _ => None,
    };
    let single_sided = (file.extension == "st").then(|| PlainGeometry::ibm(80, 1, 9));
    stated.into_iter().chain(single_sided).chain(usual_ibm_shapes()).collect()
}

fn error_table_len(shape: &PlainGeometry) -> Option<usize> {
    match shape.order {
        Order::SidesSwapped => Some(shape.bytes() / 256),
        _ => (shape.encoding == CommodoreGcr).then(|| shape.sector_count()),
    }
}

fn claims(source: &Source, name: &str, shapes: fn(&Clues) -> Vec<PlainGeometry>) -> bool {
    let file = Clues::of(source);
    if !SHARED_EXTENSIONS.contains(&&*file.extension) {
        return file.extension == name;
    }
    // A PC's 160K disk has the size of an Apple's 40 tracks.
    let is_ambiguous =
        |shape: &PlainGeometry| shape.order == Order::Dos && shape.cylinders == 40 && file.extension != "dsk";
    shapes(&file).iter().any(|shape| file.fits(shape) && !is_ambiguous(shape))
}

fn read(input: &Input, shapes: fn(&Clues) -> Vec<PlainGeometry>) -> Result<DiskParts> {
    let (file, mut parts) = (Clues::of(input.source), DiskParts::default());
    let shapes = shapes(&file);
    let fitting = shapes.iter().find(|shape| file.fits(shape));
    let Some(mut shape) = fitting.or_else(|| shapes.iter().find(|shape| shape.bytes() > file.len)).copied() else {
        return Err(input.error(format!("has {}, which fits no disk of its kind", counted(file.len, "byte"))));
    };
    let (data, spare) = input.bytes.split_at(shape.bytes().min(file.len));
    let errors = if Some(spare.len()) == error_table_len(&shape) { spare } else { &[] };
    if fitting.is_none() {
        parts.loss = Some(format!(
            "has {} of the {} that such a disk holds",
            counted(file.len, "byte"),
            crate::present::text::grouped(shape.bytes() as u64)
        ));
    } else if errors.len() != spare.len() {
        input.opening.warn(format!("The {} after the last sector are left out.", counted(spare.len(), "byte")));
    }
    if let (CommodoreGcr, Some(&[first, second])) = (shape.encoding, data.get(COMMODORE_ID..COMMODORE_ID + 2)) {
        shape.detail = u16::from_be_bytes([first, second]);
    }
    // A 1581 sector holds two of the 256-byte sectors that the table counts.
    let codes: Vec<_> =
        errors.chunks(shape.sector_size() / 256).map(|codes| codes[0].max(codes[codes.len() - 1])).collect();
    parts.tracks = shape.tracks(data, |index, sector| apply_error(sector, codes.get(index).copied().unwrap_or(0)));
    Ok(parts)
}

fn apply_error(sector: &mut StoredSector, code: u8) {
    sector.status = match code {
        0 | 1 => return,
        2 | 3 | 15 => Status::Missing,
        4 => Status::NoData,
        9 | WRONG_DISK_ID => Status::BadHeader,
        _ => Status::BadData,
    };
    sector.error_code = Some(code);
    if code == WRONG_DISK_ID && sector.data.len() == 256 {
        sector.id.detail ^= 0xFFFF;
    }
}

fn error_code(disk: &Disk, slot: Option<&Slot>, disk_id: Option<u16>) -> u8 {
    let Some(sector) = slot.and_then(|slot| disk.sector_of(slot)).map(|sector| &sector.stored) else { return 2 };
    sector.error_code.unwrap_or(match sector.status {
        Status::Good if disk_id.is_some_and(|id| id != sector.id.detail) => WRONG_DISK_ID,
        Status::Good | Status::Unwritten => 1,
        Status::Missing => 2,
        Status::NoData => 4,
        Status::BadData => 5,
        Status::BadHeader => 9,
    })
}

const fn target(
    extension: &'static str,
    title: &'static str,
    write: fn(&Disk, &Layout) -> Result<Written, String>,
) -> Target {
    Target { extension, title, holds: Holds::Sectors, write }
}

pub(super) static TARGETS: [Target; 11] = [
    target("img", "Plain sectors", write_as_found),
    target("ima", "Plain sectors", write_as_found),
    target("st", "Atari ST sectors", |disk, layout| {
        require(layout, IbmMfm).and_then(|()| write_as_found(disk, layout))
    }),
    target("adf", "Amiga sectors", |disk, layout| {
        let sectors = layout.rows.iter().map(|row| row.slots.len()).max().filter(|&most| most > 11).map_or(11, |_| 22);
        write(disk, layout, adf(layout.cylinders, sectors))
    }),
    target("d64", "Commodore 1541 sectors", |disk, layout| {
        write(disk, layout, d64([35, 40].into_iter().find(|&tracks| layout.cylinders <= tracks).unwrap_or(42)))
    }),
    target("d71", "Commodore 1571 sectors", |disk, layout| write(disk, layout, d71())),
    target("d81", "Commodore 1581 sectors", |disk, layout| {
        let front = layout.slots().find_map(|(row, slot)| {
            Some(disk.sector_of(slot).filter(|sector| sector.is_good())?.stored.id.head ^ row.head)
        });
        write(
            disk,
            layout,
            PlainGeometry { order: if front == Some(0) { Order::Plain } else { Order::SidesSwapped }, ..d81() },
        )
    }),
    target("do", "Apple II sectors in DOS order", |disk, layout| write(disk, layout, apple(layout, Order::Dos))),
    target("po", "Apple sectors in ProDOS order", |disk, layout| match layout.encoding {
        Some(MacGcr | IbmMfm) => write_as_found(disk, layout),
        _ => write(disk, layout, apple(layout, Order::ProDos)),
    }),
    target("dsk", "Sectors, in DOS order for an Apple II", |disk, layout| match layout.encoding {
        Some(Apple6And2) => write(disk, layout, apple(layout, Order::Dos)),
        _ => write_as_found(disk, layout),
    }),
    target("d13", "Apple II 13-sector disk", |disk, layout| write(disk, layout, d13())),
];

fn apple(layout: &Layout, order: Order) -> PlainGeometry {
    PlainGeometry::new(Apple6And2, layout.cylinders.min(40), 1, order)
}

fn require(layout: &Layout, encoding: Encoding) -> Result<(), String> {
    match layout.encoding {
        Some(found) if found == encoding => Ok(()),
        Some(found) => Err(format!("that format holds {}, and this disk is {}", encoding.title(), found.title())),
        None => Err("no sector was found in a known encoding".to_owned()),
    }
}

/// The data of each slot in turn, at the size given with it.
fn gathered<'a>(disk: &Disk, slots: impl Iterator<Item = (Option<&'a Slot>, usize)>) -> Written {
    let mut written = Written::default();
    for (slot, size) in slots {
        let data = slot.and_then(|slot| disk.sector_of(slot)).map_or(&[][..], |sector| &sector.stored.data);
        written.offsets.extend(slot.and_then(|slot| Some((slot.source?, written.bytes.len()))));
        written.bytes.extend(padded(data, size));
    }
    written
}

/// Every sector of the format, by cylinder, head and number.
fn write_as_found(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    require(layout, layout.encoding.unwrap_or(IbmMfm))?;
    let slots = layout.slots().map(|(_, slot)| (Some(slot), slot.size));
    Ok(Written { losses: extras_lost(disk, layout), ..gathered(disk, slots) })
}

fn write(disk: &Disk, layout: &Layout, shape: PlainGeometry) -> Result<Written, String> {
    require(layout, shape.encoding)?;
    // The back of a two-sided capture may be all that is formatted.
    let front = if shape.heads == 1 { layout.heads[0] } else { 0 };
    let mut slots = Vec::new();
    for (cylinder, head) in shape.places() {
        let row = layout.row(cylinder, front + head);
        slots.extend(
            shape
                .numbers(cylinder)
                .into_iter()
                .map(|number| row?.slot(number).filter(|slot| slot.size == shape.sector_size())),
        );
    }
    let Written { mut bytes, offsets, .. } = gathered(disk, slots.iter().map(|&slot| (slot, shape.sector_size())));
    if shape.encoding == CommodoreGcr {
        // The drive takes the disk's ID from the header of the directory's first sector.
        let directory =
            layout.row(17, front).and_then(|row| disk.sector_of(row.slot(0)?)).filter(|sector| sector.has_address());
        let codes: Vec<_> =
            slots.iter().map(|&slot| error_code(disk, slot, directory.map(|sector| sector.stored.id.detail))).collect();
        if codes.iter().any(|&code| code != 1) {
            bytes.extend(codes);
        }
    }
    let (held, mut losses) = (slots.iter().flatten().count(), extras_lost(disk, layout));
    if let left @ 1.. = layout.slots().count() - held {
        losses.push(format!("{} that it has no place for", counted(left, "sector")));
    }
    if let absent @ 1.. = slots.len() - held {
        losses.push(format!(
            "the fact that the disk lacks {} of this format, written as zeros",
            counted(absent, "sector")
        ));
    }
    Ok(Written { bytes, offsets, losses })
}

fn extras_lost(disk: &Disk, layout: &Layout) -> Vec<String> {
    let sectors = || layout.slots().filter_map(|(_, slot)| disk.sector_of(slot)).map(|sector| &sector.stored);
    let has_tags = sectors().any(|sector| sector.tags.iter().any(|&byte| byte != 0));
    let has_deleted = sectors().any(|sector| sector.mark == DataMark::Deleted);
    [(has_tags, "the sectors' tag bytes"), (has_deleted, "deleted-data marks")]
        .into_iter()
        .filter(|loss| loss.0)
        .map(|loss| loss.1.to_owned())
        .collect()
}
