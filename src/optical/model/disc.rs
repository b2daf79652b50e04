//! A disc, and the rule that gives its parts their numbers and addresses.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::address::FIRST_PREGAP;
use crate::base::notes::Annex;
use crate::optical::{Dpm, Lba, QFrame, Session, Span, Structure, Track};
use crate::source::Provenance;
use crate::volume::ContentsCache;

const MAX_TRACK_NUMBER: usize = 99;
const MAX_INDEX_NUMBER: usize = 99;
/// 160 minutes: the last time that a header can spell.
const MAX_CD_END: i32 = 720_000 - FIRST_PREGAP as i32;
/// Above a four-layer Blu-ray disc.
const MAX_END: i32 = 70_000_000;
const MAX_STRIDE: u32 = 1 << 14;

/// The kind of disc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Medium {
    /// Compact disc.
    Cd,
    /// The Dreamcast's GD-ROM.
    Gd,
    /// DVD.
    Dvd,
    /// Blu-ray disc.
    Bd,
}

impl Medium {
    /// The name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cd => "CD",
            Self::Gd => "GD-ROM",
            Self::Dvd => "DVD",
            Self::Bd => "Blu-ray",
        }
    }

    /// Whether sectors have 2352 bytes and a subchannel.
    pub fn has_cd_sectors(self) -> bool {
        matches!(self, Self::Cd | Self::Gd)
    }
}

/// Why sessions, tracks and fragments do not make a disc.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// A track or session number would lie outside 1 to 99.
    #[error("tracks and sessions are numbered from 1 to {MAX_TRACK_NUMBER}, and this disc would leave that range")]
    Numbering,
    /// The sectors would run outside the addresses that the medium has.
    #[error("the sectors would run past the addresses that a {} has", .0.name())]
    TooLong(Medium),
    /// A pregap is longer than its track.
    #[error("track {0} starts after its last sector")]
    PregapTooLong(u8),
    /// Indices are out of order, too many, or outside their track.
    #[error("the indices of track {0} must rise, lie inside it and number at most {MAX_INDEX_NUMBER}")]
    Indices(u8),
    /// A fragment's sector size does not go with its track's mode, or with its stride.
    #[error("track {track} cannot be stored at {size} bytes a sector")]
    SectorSize {
        /// The track's number.
        track: u8,
        /// The size that was asked for.
        size: u32,
    },
}

/// An optical disc. It never changes once it is made, and clones share the stored bytes.
#[derive(Clone, Debug)]
pub struct Disc {
    pub(crate) medium: Medium,
    pub(crate) provenance: Provenance,
    pub(crate) sessions: Vec<Session>,
    pub(crate) first_session: u8,
    pub(crate) first_track: u8,
    /// The address of the first track's first sector, pregap included.
    pub(crate) start: Lba,
    pub(crate) structures: Vec<Structure>,
    pub(crate) dpm: Option<Arc<Dpm>>,
    /// Q frames from a side file, which stand in for those stored or generated.
    pub(crate) q_patches: Arc<BTreeMap<Lba, QFrame>>,
    /// In words, each entry of the source's table of contents that could not hold and was set aside.
    pub(crate) false_entries: Vec<String>,
    pub(crate) annex: Annex,
    pub(crate) contents: ContentsCache,
}

impl Disc {
    /// A disc with no sessions. A CD starts at −150, where its first pregap does; other media at 0.
    pub fn new(medium: Medium) -> Self {
        Self {
            medium,
            provenance: Provenance::default(),
            sessions: Vec::new(),
            first_session: 1,
            first_track: 1,
            start: if medium.has_cd_sectors() { Lba(0) - FIRST_PREGAP } else { Lba(0) },
            structures: Vec::new(),
            dpm: None,
            q_patches: Arc::default(),
            false_entries: Vec::new(),
            annex: Annex::default(),
            contents: ContentsCache::default(),
        }
    }

    /// Gives every part its number and address. Whoever sets the fields calls this before the disc is used.
    pub(crate) fn laid_out(mut self) -> Result<Self, LayoutError> {
        let is_numbered = |first: u8, count: usize| first > 0 && usize::from(first) + count <= MAX_TRACK_NUMBER + 1;
        if !is_numbered(self.first_track, self.tracks().count())
            || !is_numbered(self.first_session, self.sessions.len())
        {
            return Err(LayoutError::Numbering);
        }
        let mut next = self.start;
        let mut track_number = self.first_track;
        let count = self.sessions.len();
        for (position, session) in self.sessions.iter_mut().enumerate() {
            session.number = self.first_session + position as u8;
            session.span.start = next;
            for track in &mut session.tracks {
                place(track, track_number, next)?;
                (next, track_number) = (track.span.end, track_number + 1);
            }
            session.span.end = next;
            let usual = Session::usual_lead_out(position);
            session.lead_out = if position + 1 == count { 0 } else { session.declared_lead_out.unwrap_or(usual) };
            next = next + session.lead_out;
        }
        let limit = if self.medium.has_cd_sectors() { MAX_CD_END } else { MAX_END };
        if next.0 > limit || self.start.0 < -limit {
            return Err(LayoutError::TooLong(self.medium));
        }
        Ok(self)
    }

    /// The kind of disc.
    pub fn medium(&self) -> Medium {
        self.medium
    }

    /// The path that was opened; empty for a disc built in memory.
    pub fn path(&self) -> &Path {
        &self.provenance.path
    }

    /// Every file that the disc is read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.provenance.files
    }

    /// From the first pregap to the end of the last track, with the holes between sessions.
    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.sessions.last().map_or(self.start, |last| last.span.end) }
    }

    /// The sessions, in order.
    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }

    /// The tracks of all sessions, in order.
    pub fn tracks(&self) -> impl DoubleEndedIterator<Item = &Track> + Clone {
        self.sessions.iter().flat_map(|session| &session.tracks)
    }

    /// The session with this number. Its neighbours have the numbers next to it.
    pub fn session(&self, number: u8) -> Option<&Session> {
        self.sessions.get(usize::from(number.checked_sub(self.first_session)?))
    }

    /// The track with this number. Its neighbours have the numbers next to it, in whichever session they lie.
    pub fn track(&self, number: u8) -> Option<&Track> {
        self.tracks().find(|track| track.number == number)
    }

    /// The session whose tracks hold `lba`.
    pub fn session_at(&self, lba: Lba) -> Option<&Session> {
        self.sessions.iter().find(|session| session.span.contains(lba))
    }

    /// The track that holds `lba`.
    pub fn track_at(&self, lba: Lba) -> Option<&Track> {
        let tracks = &self.session_at(lba)?.tracks;
        tracks.get(tracks.partition_point(|track| track.span.end <= lba))
    }

    /// The lead-in structures of a DVD or Blu-ray disc.
    pub fn structures(&self) -> &[Structure] {
        &self.structures
    }

    /// The data position measurement.
    pub fn dpm(&self) -> Option<&Dpm> {
        self.dpm.as_deref()
    }
}

fn place(track: &mut Track, number: u8, start: Lba) -> Result<(), LayoutError> {
    track.number = number;
    track.fragments.retain(|fragment| fragment.length > 0);
    track.fragment_spans.clear();
    let mut end = start;
    for fragment in &track.fragments {
        if let Some(main) = fragment.main.as_ref().filter(|main| track.mode.stored_range(main.size).is_none()) {
            return Err(LayoutError::SectorSize { track: number, size: main.size.into() });
        }
        for (stream, size) in fragment.streams().into_iter().flatten() {
            if !(size as u32..=MAX_STRIDE).contains(&stream.stride) {
                return Err(LayoutError::SectorSize { track: number, size: stream.stride });
            }
        }
        track.fragment_spans.push(Span::new(end, fragment.length));
        end = end + fragment.length;
    }
    track.span = Span { start, end };
    let length = track.span.len().checked_sub(track.pregap).ok_or(LayoutError::PregapTooLong(number))?;
    let rises = track.indices.is_sorted_by(|earlier, later| earlier < later);
    if !rises || track.indices.len() >= MAX_INDEX_NUMBER || track.indices.iter().any(|at| !(1..length).contains(at)) {
        return Err(LayoutError::Indices(number));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::{Fragment, TrackMode};

    fn track(pregap: u32, length: u32) -> Track {
        Track { pregap, fragments: vec![Fragment::gap(pregap), Fragment::gap(length)], ..Track::new(TrackMode::Audio) }
    }

    fn disc(sessions: Vec<Vec<Track>>) -> Result<Disc, LayoutError> {
        Disc { sessions: sessions.into_iter().map(Session::new).collect(), ..Disc::new(Medium::Cd) }.laid_out()
    }

    #[test]
    fn a_second_session_starts_11400_sectors_after_the_first() {
        let disc = disc(vec![vec![track(150, 100), track(20, 180)], vec![track(150, 50)]]).unwrap();
        let starts: Vec<_> = disc.tracks().map(|track| (track.number(), track.start().0)).collect();
        assert_eq!(starts, [(1, 0), (2, 120), (3, 11_700)]);
        let numbers = [-151, -150, 100, 299, 300, 11_550].map(|lba| disc.track_at(Lba(lba)).map(Track::number));
        assert_eq!(numbers, [None, Some(1), Some(2), Some(2), None, Some(3)]);
    }

    #[test]
    fn indices_are_found_by_address() {
        let disc = disc(vec![vec![Track { indices: vec![10, 30], ..track(150, 100) }]]).unwrap();
        let track = disc.track(1).unwrap();
        assert_eq!([-1, 0, 9, 10, 99].map(|lba| track.index_at(Lba(lba))), [0, 1, 1, 2, 3]);
        assert_eq!(track.indices().map(|(_, span)| span.len()).collect::<Vec<_>>(), [150, 10, 20, 70]);
        assert_eq!([track.absolute(-150), track.absolute(100)], [Some(Lba(-150)), None]);
    }

    #[test]
    fn impossible_layouts_are_refused() {
        assert_eq!(disc(vec![vec![track(0, 1); 100]]).unwrap_err(), LayoutError::Numbering);
        assert_eq!(disc(vec![vec![track(u32::MAX, u32::MAX)]]).ok().map(|disc| disc.span()), None);
        assert_eq!(disc(vec![vec![track(150, 800_000)]]).unwrap_err(), LayoutError::TooLong(Medium::Cd));
        assert_eq!(disc(vec![vec![Track { indices: vec![9], ..track(0, 9) }]]).unwrap_err(), LayoutError::Indices(1));
    }
}
