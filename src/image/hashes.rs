//! Looking an image up again without hashing it again.

use crate::dat::{Hashed, Identity};
use crate::{Dat, Image, Part, Progress, Report, Result};

impl Image {
    /// As [`identify`](Self::identify), given the `hashes` that it gave before. They spare it a second reading.
    pub(crate) fn identity_from(&self, hashes: Vec<Part>, dat: Option<&Dat>, progress: &Progress) -> Result<Identity> {
        match self {
            Self::Disc(disc) => disc.identity_from(hashes, dat, progress),
            Self::Floppy(_) | Self::Words(_) => Ok(Identity { dat: dat.map(|dat| dat.identify(&hashes)), hashes }),
        }
    }

    /// Its sums, for when it is closed.
    pub(crate) fn hashed(&self, report: &Report, progress: &Progress) -> Result<Hashed> {
        match (self, report) {
            (Self::Disc(disc), Report::Disc(report)) => disc.hashed(report, progress),
            _ => Ok(Hashed::of_files(self.identify(None, progress)?.hashes)),
        }
    }
}
