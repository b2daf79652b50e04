//! Decoding a disk's tracks when they are first needed: at a first look, and then in full.

use std::sync::{Arc, OnceLock};

use crate::floppy::Content;
use crate::floppy::decode::{Decoded, Hints};
use crate::floppy::edit::TrackEdits;

/// How far a [`Disk`](super::disk::Disk) decodes its tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    /// By the first decoder alone, which takes about a millisecond for a track.
    FirstLook,
    /// With the second decoder too, which takes some ten milliseconds for each sector that the first fails.
    Full,
}

/// What has been decoded of one track.
#[derive(Clone, Debug, Default)]
pub(super) struct Decoding {
    first_look: OnceLock<Arc<Decoded>>,
    /// The same as the first look where the second decoder changes nothing.
    full: OnceLock<Arc<Decoded>>,
}

impl From<Decoded> for Decoding {
    fn from(decoded: Decoded) -> Self {
        let decoded = OnceLock::from(Arc::new(decoded));
        Self { first_look: decoded.clone(), full: decoded }
    }
}

impl Decoding {
    pub fn get(&self, depth: Depth) -> Option<&Arc<Decoded>> {
        match depth {
            Depth::FirstLook => self.first_look.get(),
            Depth::Full => self.full.get(),
        }
    }

    /// `edits` overrule both decoders.
    pub fn get_or_decode(
        &self,
        depth: Depth,
        content: &Content,
        hints: Hints,
        edits: Option<&TrackEdits>,
    ) -> &Arc<Decoded> {
        let edited = |decoded: Decoded| Arc::new(decoded.with_edits(content, edits));
        let first_look = self.first_look.get_or_init(|| edited(Decoded::of(content, hints)));
        match depth {
            Depth::FirstLook => first_look,
            Depth::Full => self.full.get_or_init(|| first_look.recovered(hints).map_or(first_look.clone(), edited)),
        }
    }

    /// Whether the second decoder has run, and changed something.
    #[cfg(feature = "gui")]
    pub fn is_recovered(&self) -> bool {
        self.first_look.get().zip(self.full.get()).is_some_and(|(first_look, full)| !Arc::ptr_eq(first_look, full))
    }
}
