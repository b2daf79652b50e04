//! Writing plain sector images. Each sector has a fixed place, whatever the tracks before it hold.

use std::collections::BTreeMap;
use std::ops::Range;

use super::plain::{D64_TRACKS, D81_CYLINDERS, adf, d13, d64, d71, d81, superdrive};
use super::plain_content::Clues;
use super::plain_extent::cylinders_for;
use super::plain_geometry::{Order, PlainGeometry};
use super::{Holds, Target, Written, error_table, ssd};
use crate::Source;
use crate::floppy::Encoding::{self, Apple6And2, IbmMfm, MacGcr};
use crate::floppy::encodings::code_of_size;
use crate::floppy::model::geometry::AMIGA_HIGH;
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::model::patterns::{ExpectedSector, Pattern};
use crate::floppy::model::place::CylinderHead;
use crate::floppy::model::sector::padded;
use crate::floppy::{Disk, SectorId, StoredSector};

const AMIGA_DOUBLE_SECTORS: u8 = 11;
const MAX_APPLE_TRACKS: u8 = 40;

/// One track of a plain image that was written.
pub(crate) struct PlainTrack {
    /// On the source.
    pub place: CylinderHead,
    /// The side on which a reader of the image finds it.
    pub file_head: u8,
    pub encoding: Encoding,
    pub sectors: Vec<PlainSector>,
}

pub(crate) struct PlainSector {
    pub number: u8,
    /// In the file.
    pub bytes: Range<usize>,
    /// What was put there, if anything.
    pub slot: Option<Slot>,
}

impl PlainTrack {
    /// The sectors as a reader finds them who is told the disk's format.
    pub fn read(&self, disk: &Disk, layout: &Layout, file: &[u8]) -> Vec<StoredSector> {
        let CylinderHead { cylinder, head } = self.place;
        let usual_detail = PlainGeometry::new(self.encoding, 1, layout.heads.len() as u8, Order::Plain).detail;
        let mut sectors = Vec::new();
        for sector in &self.sectors {
            let id = SectorId {
                cylinder: disk.survey().number_of(cylinder, head).whole().unwrap_or(cylinder),
                head: if self.encoding.records_head() { head } else { 0 },
                number: sector.number,
                detail: if self.encoding.is_ibm() { code_of_size(sector.bytes.len()) } else { usual_detail },
            };
            sectors.push(StoredSector::new(id, file[sector.bytes.clone()].to_vec()));
        }
        sectors
    }
}

const fn target(
    extension: &'static str,
    title: &'static str,
    write: fn(&Disk, &Layout) -> Result<Written, String>,
) -> Target {
    Target { extension, title, holds: Holds::Sectors, holds_speeds: false, write }
}

pub(super) static TARGETS: [Target; 13] = [
    target("img", "Plain sectors", write_own_format),
    target("ima", "Plain sectors", write_own_format),
    target("st", "Atari ST sectors", write_st),
    target("adf", "Amiga sectors", write_adf),
    target("d64", "Commodore 1541 sectors", write_d64),
    target("d71", "Commodore 1571 sectors", |disk, layout| write_with_errors(disk, layout, d71())),
    target("d81", "Commodore 1581 sectors", write_d81),
    target("do", "Apple II sectors in DOS order", |disk, layout| write(disk, layout, apple(layout, Order::Dos))),
    target("po", "Apple sectors in ProDOS order", write_po),
    target("dsk", "Sectors, in DOS order for an Apple II", write_dsk),
    target("d13", "Apple II 13-sector disk", |disk, layout| write(disk, layout, d13())),
    target("ssd", "Acorn DFS, one side", |disk, layout| write_dfs(disk, layout, 1)),
    target("dsd", "Acorn DFS, both sides", |disk, layout| write_dfs(disk, layout, 2)),
];

fn write_st(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    require(layout, IbmMfm)?;
    write_own_format(disk, layout)
}

fn write_dfs(disk: &Disk, layout: &Layout, heads: u8) -> Result<Written, String> {
    let shape = ssd::shape(cylinders_for(layout.cylinders.into()), heads, Order::Plain);
    require(layout, shape.encoding)?;
    let first = ExpectedSector { number: 0, size: shape.sector_size() };
    if !layout.rows.iter().any(|row| row.usual.first() == Some(&first) && row.usual.len() == shape.numbers(0).len()) {
        return Err(
            "that format holds tracks of ten sectors of 256 bytes, numbered from 0; write it as .img".to_owned()
        );
    }
    write(disk, layout, shape)
}

fn write_adf(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let is_high_density = layout.rows.iter().any(|row| row.usual.len() > AMIGA_DOUBLE_SECTORS.into());
    let sectors = if is_high_density { AMIGA_HIGH.sectors } else { AMIGA_DOUBLE_SECTORS };
    write(disk, layout, adf(layout.cylinders, sectors))
}

fn write_d64(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    write_with_errors(disk, layout, d64(layout.cylinders.clamp(*D64_TRACKS.start(), *D64_TRACKS.end())))
}

fn write_d81(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let mut shape = d81(layout.cylinders.clamp(*D81_CYLINDERS.start(), *D81_CYLINDERS.end()));
    for (row, slot) in layout.slots() {
        if let Some(sector) = disk.sector_of(slot).filter(|sector| sector.is_good()) {
            // The file begins with the side that the addresses call 0.
            if sector.stored.id.head == row.head {
                shape.order = Order::Plain;
            }
            break;
        }
    }
    let mut written = write_with_errors(disk, layout, shape)?;
    if shape.order == Order::Plain {
        for track in &mut written.plain_tracks {
            track.file_head = 1 - track.file_head;
        }
    }
    Ok(written)
}

fn write_po(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    match layout.encoding {
        Some(MacGcr) => write_own_format(disk, layout),
        Some(IbmMfm) => write_superdrive(disk, layout),
        _ => write(disk, layout, apple(layout, Order::ProDos)),
    }
}

fn write_superdrive(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let written = write_own_format(disk, layout)?;
    let file = Source::from_bytes("", written.bytes.clone());
    if written.bytes.len() != superdrive().bytes() || Clues::of(&file).has_fat_volume() {
        return Err("that format holds Apple's disks, and this one is another machine's; write it as .img".to_owned());
    }
    Ok(written)
}

fn write_dsk(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    match layout.encoding {
        Some(Apple6And2) => write(disk, layout, apple(layout, Order::Dos)),
        _ => write_own_format(disk, layout),
    }
}

fn apple(layout: &Layout, order: Order) -> PlainGeometry {
    PlainGeometry::new(Apple6And2, layout.cylinders.min(MAX_APPLE_TRACKS), 1, order)
}

fn require(layout: &Layout, encoding: Encoding) -> Result<(), String> {
    match layout.encoding {
        Some(_) if layout.formats.contains(&encoding) => Ok(()),
        Some(found) => Err(format!("that format holds {}, and this disk is {}", encoding.title(), found.title())),
        None => Err("no sector was found in a known encoding".to_owned()),
    }
}

/// The disk's usual sectors, by cylinder, head and number.
fn write_own_format(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let encoding = layout.encoding.unwrap_or(IbmMfm);
    require(layout, encoding)?;
    let encoding_of = |row: &Row| disk.decoded(row.track?).encoding;
    // Many formats of double density begin with a cylinder of their own, in single density on the front.
    let starts_in_fm = encoding == IbmMfm && layout.rows.first().and_then(encoding_of) == Some(Encoding::IbmFm);
    let main_patterns = [0, 1].map(|head| main_pattern(layout, head).filter(|_| encoding.is_ibm()));
    let mut written = Written::default();
    for row in &layout.rows {
        let place = CylinderHead { cylinder: row.cylinder, head: row.head };
        let file_head = if layout.heads.len() == 1 { 0 } else { row.head };
        let mut track = PlainTrack { place, file_head, encoding, sectors: Vec::new() };
        let mut pattern = main_patterns[usize::from(row.head)].as_ref().unwrap_or(&row.usual).clone();
        if starts_in_fm && row.cylinder == 0 {
            track.encoding = encoding_of(row).unwrap_or(encoding);
            pattern = pattern_of(row);
        }
        written.append(disk, Some(row), track, &pattern);
    }
    Ok(written)
}

/// The track that most of a disk's sectors lie on, if they count from 1 and are of one size.
#[derive(Clone, Copy)]
pub(super) struct UsualTrack {
    pub sectors: u8,
    pub sector_size: usize,
}

impl UsualTrack {
    pub fn of(layout: &Layout) -> Option<Self> {
        let pattern = main_pattern(layout, *layout.heads.first()?)?;
        let ExpectedSector { number: sectors, size } = *pattern.last()?;
        let is_plain = pattern.into_iter().eq((1..=sectors).map(|number| ExpectedSector { number, size }));
        is_plain.then_some(Self { sectors, sector_size: size })
    }
}

fn pattern_of(row: &Row) -> Pattern {
    row.slots.iter().map(|slot| ExpectedSector { number: slot.number, size: slot.size }).collect()
}

/// The pattern in which a side has the most sectors. A protected disk may have more tracks in another, with a few large
/// sectors each.
fn main_pattern(layout: &Layout, head: u8) -> Option<Pattern> {
    let mut found = BTreeMap::<Pattern, usize>::new();
    for row in layout.rows.iter().filter(|row| row.head == head && !row.is_foreign_to(IbmMfm)) {
        *found.entry(pattern_of(row)).or_default() += row.slots.iter().filter(|slot| slot.source.is_some()).count();
    }
    found.into_iter().max_by_key(|&(_, sectors)| sectors).map(|(pattern, _)| pattern)
}

pub(super) fn write(disk: &Disk, layout: &Layout, shape: PlainGeometry) -> Result<Written, String> {
    require(layout, shape.encoding)?;
    // The back of a two-sided capture may be all that is formatted.
    let front = if shape.heads == 1 { layout.heads[0] } else { 0 };
    let size = shape.sector_size();
    let mut written = Written::default();
    for (cylinder, file_head) in shape.places() {
        let place = CylinderHead { cylinder, head: front + file_head };
        let track = PlainTrack { place, file_head, encoding: shape.encoding, sectors: Vec::new() };
        let pattern: Pattern =
            shape.numbers(cylinder).into_iter().map(|number| ExpectedSector { number, size }).collect();
        written.append(disk, layout.row(cylinder, place.head), track, &pattern);
    }
    Ok(written)
}

fn write_with_errors(disk: &Disk, layout: &Layout, shape: PlainGeometry) -> Result<Written, String> {
    let mut written = write(disk, layout, shape)?;
    written.bytes.extend(error_table::of(disk, layout, &written.plain_tracks));
    Ok(written)
}

impl Written {
    /// Gives `track` the sectors of `pattern`, each cut or padded to its size there.
    fn append(&mut self, disk: &Disk, row: Option<&Row>, mut track: PlainTrack, pattern: &[ExpectedSector]) {
        for (index, &ExpectedSector { number, size }) in pattern.iter().enumerate() {
            let own = row.filter(|row| !row.is_foreign_to(track.encoding));
            let slot = own.and_then(|row| slot_at(row, pattern, index));
            let source = slot.and_then(|slot| slot.source);
            let start = self.bytes.len();
            let data = source.map_or(&[][..], |source| &disk.sector(source).stored.data);
            self.bytes.extend(padded(data, size));
            if let Some(source) = source {
                self.offsets.insert(source, start);
            }
            track.sectors.push(PlainSector { number, bytes: start..start + size, slot });
        }
        self.plain_tracks.push(track);
    }
}

/// What goes to a place of `pattern`: the sector of that number, or on a track with other numbers that of the same rank.
fn slot_at(row: &Row, pattern: &[ExpectedSector], index: usize) -> Option<Slot> {
    let ExpectedSector { number, size } = pattern[index];
    if pattern.iter().any(|expected| row.slot(expected.number).is_some()) {
        return row.slot(number).copied();
    }
    row.slots.get(index).filter(|slot| slot.size == size).copied()
}
