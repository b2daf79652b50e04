//! Looking an image up again without hashing it again.

use crate::dat::Identity;
use crate::{Dat, Image, Part, Progress, Result};

impl Image {
    /// As [`identify`](Self::identify), given the `hashes` that it gave before. They spare a disc a second reading.
    pub(crate) fn identity_from(&self, hashes: Vec<Part>, dat: Option<&Dat>, progress: &Progress) -> Result<Identity> {
        match self {
            Self::Disc(disc) => disc.identity_from(hashes, dat, progress),
            Self::Floppy(_) | Self::Words(_) => self.identify(dat, progress),
        }
    }
}
