//! The sectors of a disk in one form, whichever container they come from.

use std::collections::BTreeMap;

use crate::floppy::decode::Sector;
use crate::floppy::formats::code_of_absent;
use crate::floppy::model::error_code::{NO_SYNC, WRONG_DISK_ID};
use crate::floppy::model::layout::Layout;
use crate::floppy::model::place::CylinderHead;
use crate::floppy::{AppleMarks, Disk, Encoding, Status, StoredSector};

/// The whole tracks of a disk.
pub(super) type Contents = BTreeMap<CylinderHead, TrackContents>;

pub(super) struct TrackContents {
    /// In their order on the track.
    pub sectors: Vec<SectorContents>,
    pub cell_ns: Option<f64>,
    /// What an error table would say of a sector that is not among `sectors`.
    pub code_of_absent: u8,
}

pub(super) struct SectorContents {
    pub encoding: Encoding,
    pub stored: StoredSector,
    /// Where they are not the standard ones.
    pub marks: Option<AppleMarks>,
}

impl TrackContents {
    pub fn blank() -> Self {
        Self { sectors: Vec::new(), cell_ns: None, code_of_absent: NO_SYNC }
    }

    pub fn of_sectors(encoding: Encoding, sectors: Vec<StoredSector>) -> Self {
        let sectors = sectors.into_iter().map(|stored| SectorContents::new(encoding, stored)).collect();
        Self { sectors, ..Self::blank() }
    }
}

impl SectorContents {
    /// Evens out what containers put differently for one and the same sector.
    fn new(encoding: Encoding, mut stored: StoredSector) -> Self {
        if encoding == Encoding::AmigaMfm {
            // The high byte is the track's count of sectors, which only a plain image supplies.
            stored.id.detail &= 0xFF;
        }
        if encoding == Encoding::CommodoreGcr && stored.error_code == Some(WRONG_DISK_ID) {
            // On a track this is a good sector, whose address has the other ID.
            stored.status = Status::Good;
            stored.error_code = None;
        }
        if stored.tags.iter().all(|&byte| byte == 0) {
            stored.tags.clear();
        }
        Self { encoding, stored, marks: None }
    }

    fn of_decoded(sector: Sector) -> Self {
        let marks = sector.marks.filter(|&marks| marks != AppleMarks::standard(sector.encoding));
        Self { marks, ..Self::new(sector.encoding, sector.stored) }
    }
}

/// With the sectors that `layout` takes from beside a track.
pub(super) fn of(disk: &Disk, layout: &Layout) -> Contents {
    let mut contents = Contents::new();
    for (index, track) in disk.tracks().iter().enumerate() {
        let Some(cylinder) = disk.survey().cylinder(track.position) else { continue };
        let found = TrackContents {
            sectors: disk.best_sectors(index, layout).into_iter().map(SectorContents::of_decoded).collect(),
            cell_ns: Some(disk.decoded(index).cell_ns),
            code_of_absent: code_of_absent(disk, Some(index)),
        };
        contents.insert(CylinderHead { cylinder, head: track.position.head }, found);
    }
    for row in layout.rows.iter().filter(|row| row.track.is_none()) {
        let borrowed = row.slots.iter().filter_map(|slot| disk.sector_of(slot).cloned());
        let sectors = borrowed.map(SectorContents::of_decoded).collect();
        let place = CylinderHead { cylinder: row.cylinder, head: row.head };
        contents.insert(place, TrackContents { sectors, ..TrackContents::blank() });
    }
    contents
}
