//! A digest of what a floppy holds, which is the same in every container.

use sha1::{Digest, Sha1};

use super::{Disk, Report, Status};
use crate::volume::{Health, ReadMode};
use crate::{Progress, Result};

/// Disks in a format of their own often share all that can be decoded of them, which is the loader.
const MAX_MISSING_PERCENT: usize = 5;

impl Disk {
    /// The SHA-1 of its logical bytes, and of the good sectors outside its format. `None` if too little of the disk is
    /// in those to tell it from another.
    pub(crate) fn fingerprint(&self, report: &Report, progress: &Progress) -> Result<Option<[u8; 20]>> {
        let layout = report.layout();
        let missing = layout.slots().filter(|(_, slot)| slot.source.is_none()).count();
        let has_undecoded_data = report.is_unchecked() || report.findings().iter().any(|found| found.is_unchecked);
        if has_undecoded_data || missing * 100 >= layout.slots().count() * MAX_MISSING_PERCENT {
            return Ok(None);
        }
        let contents = self.contents(progress)?;
        let device = contents.device();
        let mut digest = Sha1::new();
        device.visit(0..device.len(), ReadMode::Stored, &mut |piece| {
            if piece.health == Health::Missing {
                digest.update(piece.bytes.start.to_le_bytes());
            }
            digest.update(piece.data);
            Ok(())
        })?;
        let extras = layout.extras.iter().map(|place| self.sector(*place));
        for sector in extras.filter(|sector| sector.status() == Status::Good) {
            digest.update(&sector.stored.data);
        }
        Ok(Some(digest.finalize().into()))
    }
}
