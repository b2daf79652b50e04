//! Writing plain sector images.

use super::plain::{adf, d13, d64, d71, d81};
use super::plain_geometry::{Order, PlainGeometry};
use super::{Holds, Target, Written};
use crate::floppy::Encoding::{self, Apple6And2, CommodoreGcr, IbmMfm, MacGcr};
use crate::floppy::encodings::generate::WRONG_DISK_ID;
use crate::floppy::model::layout::{Layout, Slot};
use crate::floppy::model::sector::padded;
use crate::floppy::{DataMark, Disk, Status};
use crate::present::text::counted;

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
