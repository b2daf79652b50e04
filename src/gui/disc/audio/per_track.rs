//! Something that is read for a track in the background when it is first needed, and then kept.

use std::collections::BTreeMap;
use std::sync::Arc;

use egui::Context;

use crate::gui::jobs::{Failure, Job};
use crate::optical::{Disc, Track};
use crate::{Progress, Result};

pub struct PerTrack<T> {
    known: BTreeMap<u8, Result<T, Failure>>,
    job: Option<Job<T>>,
    /// The number of the track that the job reads.
    wanted: u8,
}

impl<T> Default for PerTrack<T> {
    fn default() -> Self {
        Self { known: BTreeMap::new(), job: None, wanted: 0 }
    }
}

impl<T: Send + 'static> PerTrack<T> {
    /// Call it in every frame that needs the track. The work on any other is cancelled.
    pub fn want(
        &mut self,
        ctx: &Context,
        disc: &Arc<Disc>,
        number: u8,
        read: fn(&Disc, &Track, &Progress) -> Result<T>,
    ) {
        if let Some(outcome) = Job::take(&mut self.job) {
            self.known.insert(self.wanted, outcome);
        }
        let is_under_way = self.job.is_some() && self.wanted == number;
        if !is_under_way
            && !self.known.contains_key(&number)
            && let Some(track) = disc.track(number).cloned()
        {
            let disc = disc.clone();
            self.wanted = number;
            self.job = Some(Job::start(ctx, move |progress| read(&disc, &track, progress)));
        }
    }

    pub fn get(&self, track: &Track) -> Option<&Result<T, Failure>> {
        self.known.get(&track.number())
    }

    /// The share that is read of the track that is wanted.
    pub fn fraction(&self) -> f32 {
        self.job.as_ref().and_then(|job| job.progress().fraction()).unwrap_or(0.0)
    }
}
