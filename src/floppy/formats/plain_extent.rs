//! Sectors one after another that end before their disk does, or after it.

use super::Input;
use super::plain_geometry::PlainGeometry;
use crate::Error;
use crate::floppy::model::sector::padded;
use crate::floppy::{DiskParts, Status, StoredSector, Track};
use crate::present::text::{counted, grouped};

/// How many cylinders a drive reaches past a format's last.
const MAX_OVERRUN: usize = 6;

/// The cylinders of a disk that has at least so many: 40 or 80, or the few more that a drive reaches.
pub(super) fn cylinders_for(least: usize) -> u8 {
    let usual = if least <= 40 + MAX_OVERRUN { 40 } else { 80 };
    least.max(usual).try_into().unwrap_or(u8::MAX)
}

impl PlainGeometry {
    /// The tracks of a file that is cut off. An IBM format may end anywhere, so it lists the lost sectors as missing.
    pub fn tracks_as_far_as(&self, bytes: &[u8], mut adjust: impl FnMut(usize, &mut StoredSector)) -> Vec<Track> {
        let present = bytes.len() / self.sector_size();
        if !self.encoding.is_ibm() || present == 0 {
            return self.tracks(bytes, adjust);
        }
        self.tracks(&padded(bytes, self.bytes()), |index, sector| match index < present {
            true => adjust(index, sector),
            false => lose(sector),
        })
    }
}

pub(super) fn lose(sector: &mut StoredSector) {
    sector.status = Status::Missing;
    sector.data = Vec::new();
}

impl Input<'_> {
    /// A disk of `shape` from `data`, which must hold all of it.
    pub(super) fn whole_disk(&self, shape: &PlainGeometry, data: &[u8]) -> DiskParts {
        self.disk_up_to(shape, data, shape.bytes())
    }

    /// A disk of `shape` from `data`, which may end after the `used` bytes that hold files.
    pub(super) fn disk_up_to(&self, shape: &PlainGeometry, data: &[u8], used: usize) -> DiskParts {
        let mut parts = DiskParts::default();
        let whole = shape.bytes();
        if data.len() < used.min(whole) {
            parts.loss = Some(shortfall(data.len(), whole));
            parts.tracks = shape.tracks_as_far_as(data, |_, _| ());
            return parts;
        }
        let left_out = whole.saturating_sub(data.len()) / shape.sector_size();
        if left_out > 0 {
            let sectors = counted(left_out, "unused sector");
            self.opening.warn(format!("The image leaves out the disk's last {sectors}, and zeros stand for them."));
        }
        self.pass_over_spare(data.len().saturating_sub(whole), &mut parts);
        parts.tracks = shape.tracks(&padded(data, whole), |_, _| ());
        parts
    }

    pub(super) fn fits_no_disk(&self) -> Error {
        self.error(format!("has {}, which fits no disk of its kind", counted(self.bytes.len(), "byte")))
    }

    pub(super) fn pass_over_spare(&self, spare: usize, parts: &mut DiskParts) {
        if spare > 0 {
            let bytes = counted(spare, "byte");
            self.opening.warn(format!("The {bytes} after the last sector are left out."));
            parts.passed_over.insert(format!("the {bytes} after the last sector"));
        }
    }
}

pub(super) fn shortfall(len: usize, whole: usize) -> String {
    format!("has {} of the {} that such a disk holds", counted(len, "byte"), grouped(whole as u64))
}
