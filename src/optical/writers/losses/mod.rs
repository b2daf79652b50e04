//! What a disc has that its copy lacks.
//!
//! The structs of the model are taken apart here without `..`, so that a new field does not compile until it is
//! compared.

mod description;
mod layout;
mod storage;

use crate::Result;
use crate::optical::{Disc, Lba, Span, Track};

/// What a loss is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aspect {
    Medium,
    Sessions,
    SessionNumbers,
    SessionType,
    LeadOut,
    /// Whole tracks.
    Tracks,
    TrackDivision,
    TrackNumbers,
    Addresses,
    Length,
    Mode,
    Pregap,
    PregapContent,
    Indices,
    Flags,
    Scms,
    /// CTL and ADR as they stand, and not as the track's mode implies them.
    RawToc,
    FalseEntries,
    Catalog,
    Isrc,
    Text,
    Remarks,
    Notes,
    Dpm,
    Structures,
    /// The main channel besides 2048 bytes of user data.
    RawSectors,
    Subchannel,
    /// Those of an SBI or LSD file.
    QFrames,
    C2,
    /// Which parts of the main channel were never stored.
    Generated,
    GeneratedSubchannel,
    /// Which sectors the source lacks.
    Missing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Loss {
    pub aspect: Aspect,
    pub words: String,
}

impl Loss {
    pub fn new(aspect: Aspect, words: impl Into<String>) -> Self {
        Self { aspect, words: words.into() }
    }
}

/// What becomes of a track.
#[derive(Clone, Copy)]
enum Fate<'a> {
    Copied(&'a Track),
    /// Its sectors become part of the track before.
    Merged,
    Dropped,
}

#[derive(Clone, Copy)]
struct Pair<'a> {
    source: &'a Track,
    fate: Fate<'a>,
    /// What is added to an address of the source to give the copy's.
    shift: i32,
}

struct Comparison<'a> {
    source: &'a Disc,
    copy: &'a Disc,
    /// One for each track of the source.
    pairs: Vec<Pair<'a>>,
    losses: Vec<Loss>,
}

/// What `copy` lacks of `source`. It is made of the whole disc, or else of `excerpt` alone, moved to LBA 0.
pub(crate) fn between(source: &Disc, copy: &Disc, excerpt: Option<Span>) -> Result<Vec<Loss>> {
    let mut comparison = Comparison { source, copy, pairs: pairs(source, copy, excerpt), losses: Vec::new() };
    comparison.compare_layout();
    comparison.compare_storage()?;
    comparison.compare_description()?;
    Ok(comparison.losses)
}

fn pairs<'a>(source: &'a Disc, copy: &'a Disc, excerpt: Option<Span>) -> Vec<Pair<'a>> {
    let mut copies = copy.tracks();
    let mut shift = 0;
    let mut pairs = Vec::new();
    for track in source.tracks() {
        let fate = match excerpt {
            Some(excerpt) if excerpt.overlap(track.span).is_none() => Fate::Dropped,
            Some(_) => copies.next().map_or(Fate::Merged, Fate::Copied),
            None => copies.next().map_or(Fate::Dropped, Fate::Copied),
        };
        if let Fate::Copied(copy) = fate {
            shift = copy.start() - track.start();
        }
        pairs.push(Pair { source: track, fate, shift });
    }
    pairs
}

impl<'a> Pair<'a> {
    fn copy(self) -> Option<&'a Track> {
        if let Fate::Copied(copy) = self.fate { Some(copy) } else { None }
    }

    fn is_dropped(self) -> bool {
        matches!(self.fate, Fate::Dropped)
    }

    fn in_copy(self, lba: Lba) -> Lba {
        Lba(lba.0 + self.shift)
    }

    fn in_source(self, lba: Lba) -> Lba {
        Lba(lba.0 - self.shift)
    }
}

impl Comparison<'_> {
    /// The same words are said once.
    fn lose(&mut self, aspect: Aspect, words: impl Into<String>) {
        let loss = Loss::new(aspect, words);
        if !self.losses.contains(&loss) {
            self.losses.push(loss);
        }
    }
}
