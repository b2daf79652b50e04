//! All that is known of a disk before anything is ruled.

use rayon::prelude::*;

use super::observation::Observation;
use super::{Protection, detectors};
use crate::floppy::model::layout::Layout;
use crate::floppy::{Disk, protection};

/// A decoded disk with its format, and what the detectors saw on it.
pub(super) struct Evidence<'a> {
    pub disk: &'a Disk,
    pub layout: Layout,
    /// For each track, whether it holds anything but noise or filler.
    pub has_data: Vec<bool>,
    /// The schemes whose signature was found.
    pub schemes: Vec<Protection>,
    pub observations: Vec<Observation>,
}

impl<'a> Evidence<'a> {
    pub fn gather(disk: &'a Disk, layout: Layout) -> Self {
        let tracks = (0..disk.tracks().len()).into_par_iter();
        let has_data = tracks.map(|track| detectors::holds_data(disk.decoded(track))).collect();
        let schemes = protection::identify(disk);
        let mut evidence = Self { disk, layout, has_data, schemes, observations: Vec::new() };
        evidence.observations = detectors::observe(&evidence);
        evidence
    }

    /// The tracks that lie on a cylinder, and not between two.
    pub fn whole_tracks(&self) -> impl Iterator<Item = usize> {
        (0..self.disk.tracks().len()).filter(|&track| self.disk.is_whole(track))
    }

    pub fn has_format(&self) -> bool {
        !self.layout.rows.is_empty()
    }

    /// Whether the machine can move its head by less than a track, so that a publisher could use that.
    pub fn steps_finely(&self) -> bool {
        self.disk.survey().encoding.is_none_or(|encoding| !encoding.records_head())
    }
}
