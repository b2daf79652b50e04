//! What the readers of IBM sectors share.

use super::Input;
use crate::Result;
use crate::floppy::encodings::code_of_size;
use crate::floppy::model::limits::MAX_TRACK_SECTORS;
use crate::floppy::model::survey::commonest;
use crate::floppy::{DiskParts, Encoding, SectorId, SectorTrack, StoredSector};
use crate::present::text::{counted, grouped, size};
use crate::source::Cursor;

/// Four times an extra-high-density disk.
const MAX_DISK_BYTES: usize = 12_000_000;
pub(super) const DOUBLE_DENSITY_NS: f64 = 2000.0;
pub(super) const HIGH_DENSITY_NS: f64 = 1000.0;
pub(super) const EXTRA_DENSITY_NS: f64 = 500.0;
/// The most data that formatters get on a track.
const MAX_DOUBLE_DENSITY_BYTES: usize = 12 * 512;
const MAX_HIGH_DENSITY_BYTES: usize = 24 * 512;

/// Counts the bytes of a disk's sectors before they are made, since a few bytes of a list can stand for many.
#[derive(Default)]
pub(super) struct Tally(usize);

impl Tally {
    pub fn add(&mut self, bytes: usize, place: &Cursor) -> Result<()> {
        self.0 = self.0.saturating_add(bytes);
        if self.0 > MAX_DISK_BYTES {
            let limit = size(MAX_DISK_BYTES as u64);
            return Err(place.error(format!("its sectors pass {limit}, far more than any floppy holds")));
        }
        Ok(())
    }
}

/// A track's count of sectors, if a floppy can have so many.
pub(super) fn sector_count(count: u16, place: &Cursor) -> Result<usize> {
    if usize::from(count) > MAX_TRACK_SECTORS {
        return Err(place.error(format!("a track claims {count} sectors, and {MAX_TRACK_SECTORS} is the limit")));
    }
    Ok(count.into())
}

/// Cuts a track's bytes into whole sectors, numbered from 1.
pub(super) fn numbered_sectors(cylinder: u8, head: u8, size: usize, bytes: &[u8]) -> Vec<StoredSector> {
    let id = |number| SectorId { cylinder, head, number, detail: code_of_size(size) };
    let numbered = bytes.chunks_exact(size).zip(1..=u8::MAX);
    numbered.map(|(data, number)| StoredSector::new(id(number), data.to_vec())).collect()
}

/// An MFM track at the lowest density that has room for `sectors`.
pub(super) fn mfm_track(sectors: Vec<StoredSector>) -> SectorTrack {
    let bytes: usize = sectors.iter().map(|sector| sector.data.len()).sum();
    let cell_ns = match bytes {
        _ if bytes <= MAX_DOUBLE_DENSITY_BYTES => DOUBLE_DENSITY_NS,
        _ if bytes <= MAX_HIGH_DENSITY_BYTES => HIGH_DENSITY_NS,
        _ => EXTRA_DENSITY_NS,
    };
    SectorTrack::ibm(Encoding::IbmMfm, cell_ns, sectors)
}

impl DiskParts {
    /// The encoding of most of a track's sectors, which the model gives to all.
    pub(super) fn one_encoding(&mut self, encodings: &[Encoding]) -> Option<Encoding> {
        let usual = commonest(encodings.iter().copied())?;
        if encodings.iter().any(|&encoding| encoding != usual) {
            self.passed_over.insert("which sectors have another encoding than the rest of their track".to_owned());
        }
        Some(usual)
    }
}

impl Input<'_> {
    /// Names what follows the end of the image, unless it is a transfer's padding.
    pub(super) fn pass_over_tail(&self, tail: &[u8], parts: &mut DiskParts) {
        const PADDING: [u8; 2] = [0x00, 0x1A];
        if tail.iter().any(|byte| !PADDING.contains(byte)) {
            let bytes = counted(tail.len(), "byte");
            self.opening.warn(format!("The {bytes} after the end of the image are left out."));
            parts.passed_over.insert(format!("the {bytes} after the end of the image"));
        }
    }
}

/// The loss of a file that has `len` bytes where its header states more.
pub(super) fn less_than_stated(len: usize, stated: usize) -> String {
    format!("has {} of the {} that its header states", counted(len, "byte"), grouped(stated as u64))
}
