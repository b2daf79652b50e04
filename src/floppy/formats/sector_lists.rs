//! What the readers of IBM sectors share.

use super::Input;
use crate::floppy::encodings::code_of_size;
use crate::floppy::{DiskParts, SectorId, StoredSector};
use crate::present::text::counted;

/// Cuts a track's bytes into whole sectors, numbered from 1.
pub(super) fn numbered_sectors(cylinder: u8, head: u8, size: usize, bytes: &[u8]) -> Vec<StoredSector> {
    let id = |number| SectorId { cylinder, head, number, detail: code_of_size(size) };
    bytes
        .chunks_exact(size)
        .zip(1..=u8::MAX)
        .map(|(data, number)| StoredSector::new(id(number), data.to_vec()))
        .collect()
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
