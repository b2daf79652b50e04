//! Mending a floppy by hand.
//!
//! An edit changes what the track stores, in one revolution, and leaves a record. The record makes each sector that it
//! touched read from that revolution alone, so that no other revolution, retry or decoder overrules it.

#[cfg(feature = "gui")]
mod fields;
mod record;
#[cfg(feature = "gui")]
mod sectors;
#[cfg(feature = "gui")]
mod signal;
mod splice;
mod spread;
#[cfg(all(test, feature = "gui"))]
mod tests;

pub(crate) use record::{Basis, EditedStretch, Moment, SectorEdit, SectorMark, Standing, TrackEdits};
#[cfg(feature = "gui")]
pub(crate) use signal::{Refusal, SignalEditor};

use super::Disk;
use crate::present::text::counted;

impl Disk {
    /// `None` for a track that is as it was read.
    pub(crate) fn edits_of(&self, track: usize) -> Option<&TrackEdits> {
        self.parts().edits.get(&self.tracks()[track].position)
    }

    /// What a container that has no place for the record loses.
    pub(crate) fn loss_of_edits(&self) -> Option<String> {
        let tracks: Vec<_> = (0..self.tracks().len()).filter(|&track| self.edits_of(track).is_some()).collect();
        if tracks.is_empty() {
            return None;
        }
        let sectors = tracks.iter().flat_map(|&track| &self.decoded(track).sectors);
        let mut loss = format!("the marks of the edits on {}", counted(tracks.len(), "track"));
        loss += &match sectors.filter(|sector| sector.standing() == Some(Standing::NotVerified)).count() {
            0 => ", so the copy does not tell them from what was read".to_owned(),
            count => format!(", so {} that nothing verifies will pass as good", counted(count, "edited sector")),
        };
        Some(loss)
    }
}
