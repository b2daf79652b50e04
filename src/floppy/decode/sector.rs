//! A sector as decoding leaves it.

use std::sync::Arc;

use super::readings::Readings;
use super::recovery::{ProbableReading, Recovery};
use crate::floppy::edit::SectorMark;
use crate::floppy::encodings::Checksum;
use crate::floppy::{AppleMarks, Encoding, Span, Status, StoredSector};

/// The best that all revolutions give of one sector.
#[derive(Clone, Debug)]
pub(crate) struct Sector {
    pub encoding: Encoding,
    pub stored: StoredSector,
    /// From the address mark to the last checksum.
    pub span: Span,
    pub data_span: Option<Span>,
    /// `None` where the container stores no checksums.
    pub address_sum: Option<Checksum>,
    pub data_sum: Option<Checksum>,
    pub marks: Option<AppleMarks>,
    /// `None` unless it was edited.
    pub edited: Option<Arc<SectorMark>>,
    /// One for each revolution in which the first attempt found it, rising.
    pub outcomes: Box<[Outcome]>,
    /// What each revolution and retry read. `None` for a good sector, and where the container stores only sectors.
    pub readings: Option<Arc<Readings>>,
    /// What the second decoder believed, where its reading differs from every revolution's own.
    pub recovery: Option<Arc<Recovery>>,
}

/// What the first attempt at a sector gave in one revolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    /// The index among [`Decoded::revolutions`](super::Decoded::revolutions).
    pub revolution: usize,
    pub status: Status,
}

impl Sector {
    /// One that the container stores as a sector, without cells or checksums.
    pub(super) fn of_stored(encoding: Encoding, stored: StoredSector, span: Span) -> Self {
        Self {
            encoding,
            stored,
            span,
            data_span: None,
            address_sum: None,
            data_sum: None,
            marks: None,
            edited: None,
            outcomes: Box::default(),
            readings: None,
            recovery: None,
        }
    }

    pub fn status(&self) -> Status {
        self.stored.status
    }

    /// The bytes that its address claims.
    pub fn size(&self) -> usize {
        (self.encoding.codec().size)(self.stored.id)
    }

    pub fn is_good(&self) -> bool {
        self.status() == Status::Good
    }

    /// Whether the first attempt at this revolution read it.
    pub fn is_good_in(&self, revolution: usize) -> bool {
        self.outcomes.contains(&Outcome { revolution, status: Status::Good })
    }

    /// Whether it is good only thanks to a retry, or to several revolutions together.
    pub fn is_recovered(&self) -> bool {
        let was_decoded = self.address_sum.is_some();
        was_decoded && self.is_good() && self.outcomes.iter().all(|outcome| outcome.status != Status::Good)
    }

    /// Whether it is good by the second decoder's rule, though no revolution reads so.
    pub fn is_reconstructed(&self) -> bool {
        self.is_good() && self.recovery.is_some()
    }

    /// For a bad sector, the readings that pass its checksum and do not meet the rule, the likeliest first.
    pub fn probable_readings(&self) -> &[ProbableReading] {
        self.recovery.as_ref().filter(|_| !self.is_good()).map_or(&[], |recovery| &recovery.readings)
    }

    /// Whether several revolutions found it, and the first attempt read it in just one.
    pub fn rests_on_one_revolution(&self) -> bool {
        self.outcomes.len() > 1 && self.outcomes.iter().filter(|outcome| outcome.status == Status::Good).count() == 1
    }

    /// Whether its address field was found, and is sound.
    pub fn has_address(&self) -> bool {
        !matches!(self.status(), Status::BadHeader | Status::Missing)
    }
}
