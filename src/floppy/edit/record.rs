//! What is remembered of a track's edits, and how far an edited sector can be trusted.

use std::sync::Arc;

use serde::Serialize;

use crate::floppy::decode::Sector;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TrackEdits {
    /// The cell time at which the track is decoded, in place of the detected one.
    pub clock_ns: Option<f64>,
    pub sectors: Vec<SectorEdit>,
    pub stretches: Vec<EditedStretch>,
}

/// A time in one of a track's captures. Cells and sectors count as one capture of one revolution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub capture: usize,
    pub ns: f64,
}

/// Signal that was made by hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EditedStretch {
    pub start: Moment,
    pub duration_ns: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SectorEdit {
    pub number: u8,
    /// Of the address mark of the one reading that counts.
    pub start: Moment,
    pub basis: Basis,
    /// The data before the first edit.
    pub original: Arc<[u8]>,
}

/// What it is worth if an edited sector passes its checksums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "each names the checksum that an edit rests on")]
pub(crate) enum Basis {
    /// They are the disk's own, and had no part in the edit.
    StoredChecksum,
    /// The checksum passed the original data too, or the edit is of a kind that it cannot notice.
    BlindChecksum,
    /// The checksum picked the reading from among others.
    ChosenByChecksum,
    RewrittenChecksum,
    NoChecksum,
}

/// An edit as it bears on a decoded sector.
#[derive(Clone, Debug)]
pub(crate) struct SectorMark {
    pub edit: SectorEdit,
    /// The index among the track's revolutions of the one that it is read from.
    pub revolution: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Standing {
    ChecksumHolds,
    NotVerified,
    Bad,
}

impl TrackEdits {
    /// Follows a capture that has grown by `growth_ns` at `at`.
    pub(super) fn shift(&mut self, at: Moment, growth_ns: f64) {
        let sectors = self.sectors.iter_mut().map(|edit| &mut edit.start);
        for start in sectors.chain(self.stretches.iter_mut().map(|stretch| &mut stretch.start)) {
            if start.capture == at.capture && start.ns > at.ns {
                start.ns += growth_ns;
            }
        }
    }
}

impl Standing {
    pub fn name(self) -> &'static str {
        match self {
            Self::ChecksumHolds => "edited, checksum holds",
            Self::NotVerified => "edited, not verified",
            Self::Bad => "edited, and bad",
        }
    }
}

impl Sector {
    /// `None` unless it was edited.
    pub fn standing(&self) -> Option<Standing> {
        let edit = &self.edited.as_ref()?.edit;
        let is_checked = match edit.basis {
            Basis::StoredChecksum => true,
            Basis::BlindChecksum => *edit.original == self.stored.data,
            Basis::ChosenByChecksum | Basis::RewrittenChecksum | Basis::NoChecksum => false,
        };
        Some(match self.is_good() {
            true if is_checked && self.address_sum.is_some() => Standing::ChecksumHolds,
            true => Standing::NotVerified,
            false => Standing::Bad,
        })
    }

    /// Whether an edit has changed this byte of its data.
    pub fn is_changed_at(&self, byte: usize) -> bool {
        self.edited.as_ref().is_some_and(|mark| mark.edit.original.get(byte) != self.stored.data.get(byte))
    }

    /// What was changed, and what speaks for it. `None` unless it was edited.
    pub fn edit_in_words(&self) -> Option<String> {
        let worth = match (self.standing()?, self.edited.as_ref()?.edit.basis) {
            (Standing::Bad, _) => self.status().name(),
            (Standing::ChecksumHolds, _) => "the checksum stored on the disk holds",
            (Standing::NotVerified, Basis::BlindChecksum) => "not verified, as the checksum is blind to this change",
            (Standing::NotVerified, Basis::ChosenByChecksum) => "not verified, as the checksum chose this reading",
            (Standing::NotVerified, Basis::RewrittenChecksum) => "not verified, as the checksum was rewritten",
            (Standing::NotVerified, Basis::NoChecksum | Basis::StoredChecksum) => {
                "not verified, as the image stores no checksum"
            }
        };
        let changed = (0..self.stored.data.len()).filter(|&byte| self.is_changed_at(byte)).count();
        Some(format!("editing changed {}; {worth}", crate::present::text::counted(changed, "byte")))
    }
}
