//! The one model that every floppy container fills.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::decoding::{Decoding, Depth};
use super::flags::{Flag, Flags};
use super::limits::{flaw, is_oversized};
use super::place::QUARTERS;
use super::survey::Survey;
use crate::base::notes::Annex;
use crate::floppy::decode::{Decoded, Hints, Sector};
use crate::floppy::edit::TrackEdits;
use crate::floppy::{AppleMarks, Content, Encoding, Position, SectorRef, Track, TrackNumber};
use crate::source::Provenance;
use crate::volume::ContentsCache;
use crate::{Error, Place, Progress, Result};

/// An opened floppy image. It never changes, and clones share it.
#[derive(Clone, Debug)]
pub struct Disk(Arc<Inner>, Depth);

#[derive(Debug)]
struct Inner {
    provenance: Provenance,
    parts: DiskParts,
    marks: Option<AppleMarks>,
    survey: OnceLock<Survey>,
    decoded: Vec<Decoding>,
    contents: ByDepth<ContentsCache>,
}

#[derive(Debug, Default)]
struct ByDepth<T> {
    first_look: T,
    full: T,
}

impl From<Inner> for Disk {
    fn from(inner: Inner) -> Self {
        Self(Arc::new(inner), Depth::Full)
    }
}

/// What a reader hands over.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DiskParts {
    pub tracks: Vec<Track>,
    /// Labelled text from the container: creator, title, comment.
    pub metadata: Vec<(String, String)>,
    pub flags: Flags,
    /// What the file holds and the model does not, in words. Every copy loses it.
    pub passed_over: BTreeSet<String>,
    /// Why not all of the file could be read. Such an image is never sound.
    pub loss: Option<String>,
    /// Notes and unknown markup from an archive.
    pub annex: Annex,
    /// The record of what was changed by hand, for the tracks that have any.
    pub edits: BTreeMap<Position, TrackEdits>,
}

impl DiskParts {
    /// Adds a piece of metadata, unless it is blank.
    pub fn note(&mut self, label: &str, text: &[u8]) {
        let text = String::from_utf8_lossy(text);
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
        if !text.is_empty() {
            self.metadata.push((label.to_owned(), text.to_owned()));
        }
    }

    /// The first piece of metadata with this label.
    pub fn noted(&self, label: &str) -> Option<&str> {
        self.metadata.iter().find(|(found, _)| found == label).map(|(_, text)| text.as_str())
    }

    /// Sets a flag, unless `value` is 0, which stands for off or unknown.
    pub fn set_flag(&mut self, flag: Flag, value: impl Into<u16>) {
        if let value @ 1.. = value.into() {
            self.flags.insert(flag, value);
        }
    }

    /// For a container that lists every formatted track: records that the usual tracks which it lacks are blank.
    pub fn note_blank_tracks(&mut self, encoding: Encoding) {
        let places: BTreeSet<_> = self.tracks.iter().map(|track| track.position).collect();
        let sides: BTreeSet<_> = places.iter().map(|place| place.head).collect();
        let usual = 0..encoding.cylinder_counts()[0];
        let has_all = |&head: &u8| usual.clone().all(|cylinder| places.contains(&Position::new(cylinder, head)));
        self.set_flag(Flag::OmitsBlankTracks, self.loss.is_none() && !sides.iter().all(has_all));
    }

    /// 0 for a flag that is not set.
    pub fn flag(&self, flag: Flag) -> u16 {
        self.flags.get(&flag).copied().unwrap_or(0)
    }
}

impl Disk {
    /// Sorts the tracks, and refuses what no floppy could hold. Of two tracks in one place the first stays.
    pub(crate) fn new(provenance: Provenance, mut parts: DiskParts) -> Result<Self> {
        let refuse = |cause: String| Err(Error::malformed(&provenance.path, Place::File, cause));
        parts.tracks.sort_by_key(|track| track.position);
        parts.tracks.dedup_by_key(|track| track.position);
        if parts.tracks.is_empty() {
            return refuse(parts.loss.unwrap_or_else(|| "holds no tracks".to_owned()));
        }
        for track in &parts.tracks {
            if let Some(cause) = flaw(track) {
                let step = f64::from(track.position.quarter) / f64::from(QUARTERS);
                let head = track.position.head;
                return refuse(format!("the track at step {step}, head {head} {cause}"));
            }
        }
        if is_oversized(&parts.tracks) {
            return refuse("its tracks together hold far more than any floppy does".to_owned());
        }
        Ok(Self::assemble(provenance, parts, None))
    }

    /// For parts that are sorted and known to be within the limits.
    pub(crate) fn assemble(provenance: Provenance, parts: DiskParts, marks: Option<AppleMarks>) -> Self {
        let decoded = vec![Decoding::default(); parts.tracks.len()];
        Self::from(Inner { provenance, parts, marks, survey: OnceLock::new(), decoded, contents: ByDepth::default() })
    }

    /// The same image, in which Apple II sectors are also sought under `marks`.
    pub fn with_apple_marks(&self, marks: Option<AppleMarks>) -> Self {
        Self::assemble(self.0.provenance.clone(), self.0.parts.clone(), marks)
    }

    /// The same image with other notes.
    pub(crate) fn with_annex(&self, annex: Annex) -> Self {
        self.relabelled(self.provenance().clone(), annex)
    }

    /// The same tracks, of which something else is said. What has been decoded stays so.
    pub(crate) fn relabelled(&self, provenance: Provenance, annex: Annex) -> Self {
        let Inner { parts, marks, survey, decoded, .. } = &*self.0;
        Self::from(Inner {
            provenance,
            parts: DiskParts { annex, ..parts.clone() },
            marks: *marks,
            survey: survey.clone(),
            decoded: decoded.clone(),
            contents: ByDepth::default(),
        })
    }

    /// The same image with one track edited. The others stay decoded, and all keep their numbers.
    pub(crate) fn with_track(&self, track: usize, content: Content, edits: TrackEdits) -> Self {
        let mut parts = self.parts().clone();
        parts.tracks[track].content = content;
        parts.edits.insert(parts.tracks[track].position, edits);
        parts.edits.retain(|_, edits| *edits != TrackEdits::default());
        let mut decoded = self.0.decoded.clone();
        decoded[track] = Decoding::default();
        Self::from(Inner {
            provenance: self.0.provenance.clone(),
            parts,
            marks: self.0.marks,
            survey: self.survey().clone().into(),
            decoded,
            contents: ByDepth::default(),
        })
    }

    /// A sector image that is good for its layout and its bytes alone. Generating its cells would take most of the time
    /// of listing its files. `None` where that saves nothing, or the cells are needed.
    pub(crate) fn without_cells(&self) -> Option<Self> {
        let Inner { provenance, parts, marks, .. } = &*self.0;
        let is_decoded = (0..self.tracks().len()).all(|track| self.decoded_if_ready(track).is_some());
        if is_decoded || !parts.edits.is_empty() {
            return None;
        }
        let mut decoded = Vec::new();
        for track in self.tracks() {
            let Content::Sectors(stored) = &track.content else { return None };
            decoded.push(Decoded::of_sectors_without_cells(stored).into());
        }
        Some(Self::from(Inner {
            provenance: provenance.clone(),
            parts: parts.clone(),
            marks: *marks,
            survey: self.survey().clone().into(),
            decoded,
            contents: ByDepth::default(),
        }))
    }

    /// The same image under the marks of `model`, which is another step of its editing.
    #[cfg(feature = "gui")]
    pub(crate) fn read_like(&self, model: &Self) -> Self {
        let disk = self.with_apple_marks(model.apple_marks());
        disk.0.survey.get_or_init(|| model.survey().clone());
        disk
    }

    /// The marks given to [`with_apple_marks`](Self::with_apple_marks).
    pub fn apple_marks(&self) -> Option<AppleMarks> {
        self.0.marks
    }

    /// The same image as the first decoder alone reads it, which is ready sooner if it is worn. The two share what they
    /// decode. Whatever is made from either is decoded in full.
    pub(crate) fn first_look(&self) -> Self {
        Self(self.0.clone(), Depth::FirstLook)
    }

    pub(crate) fn in_full(&self) -> Self {
        Self(self.0.clone(), Depth::Full)
    }

    pub(crate) fn is_first_look(&self) -> bool {
        self.1 == Depth::FirstLook
    }

    /// Whether the second decoder has changed any track so far.
    #[cfg(feature = "gui")]
    pub(crate) fn has_recovered_tracks(&self) -> bool {
        self.0.decoded.iter().any(Decoding::is_recovered)
    }

    /// A track's sectors and revolutions. The first call decodes it, in about a millisecond unless it is worn.
    pub(crate) fn decoded(&self, track: usize) -> &Arc<Decoded> {
        self.decoded_if_ready(track).unwrap_or_else(|| {
            self.0.decoded[track].get_or_decode(
                self.1,
                &self.tracks()[track].content,
                self.hints(track),
                self.edits_of(track),
            )
        })
    }

    /// As [`decoded`](Self::decoded), for a caller that cannot wait.
    pub(crate) fn decoded_if_ready(&self, track: usize) -> Option<&Arc<Decoded>> {
        self.0.decoded[track].get(self.1)
    }

    pub(crate) fn sector(&self, place: SectorRef) -> &Sector {
        &self.decoded(place.track).sectors[place.sector]
    }

    /// Decodes `tracks` on all cores.
    pub(crate) fn decode(&self, tracks: &[usize], progress: &Progress) -> Result<()> {
        self.decode_as("Decoding", tracks, progress)
    }

    /// As [`decode`](Self::decode), with a name for the stage.
    pub(crate) fn decode_as(&self, stage: &'static str, tracks: &[usize], progress: &Progress) -> Result<()> {
        progress.begin(stage, tracks.len() as u64);
        tracks.par_iter().with_max_len(1).try_for_each(|&track| {
            self.decoded(track);
            progress.advance(1)
        })
    }

    pub(crate) fn decode_all(&self, progress: &Progress) -> Result<()> {
        self.decode(&(0..self.tracks().len()).collect::<Vec<_>>(), progress)
    }

    pub(crate) fn hints(&self, track: usize) -> Hints {
        let survey = self.survey();
        let position = self.tracks()[track].position;
        Hints {
            encoding: survey.encoding,
            cell_ns: survey.cell_ns_near(position),
            cylinder: survey.cylinder(position),
            head: position.head,
            clock_ns: self.edits_of(track).and_then(|edits| edits.clock_ns),
            marks: self.0.marks,
        }
    }

    /// The file, folder or zip file that was opened.
    pub fn path(&self) -> &Path {
        &self.0.provenance.path
    }

    /// The container's short name, such as `scp`.
    pub fn format(&self) -> &'static str {
        self.0.provenance.format
    }

    /// Each guess made while opening that the user should know of.
    pub fn warnings(&self) -> &[String] {
        &self.0.provenance.warnings
    }

    pub(crate) fn provenance(&self) -> &Provenance {
        &self.0.provenance
    }

    pub(crate) fn contents_cache(&self) -> &ContentsCache {
        match self.1 {
            Depth::FirstLook => &self.0.contents.first_look,
            Depth::Full => &self.0.contents.full,
        }
    }

    pub(crate) fn parts(&self) -> &DiskParts {
        &self.0.parts
    }

    /// By head, then from the outer edge inward. Everything else names a track by its index here.
    pub(crate) fn tracks(&self) -> &[Track] {
        &self.0.parts.tracks
    }

    /// The sides that have a track.
    pub(crate) fn heads(&self) -> Vec<u8> {
        (0..2).filter(|&head| self.tracks().iter().any(|track| track.position.head == head)).collect()
    }

    /// The indices of one side's tracks, from the outer edge inward.
    pub(crate) fn on_side(&self, head: u8) -> std::ops::Range<usize> {
        let start = self.tracks().partition_point(|track| track.position.head < head);
        let end = self.tracks().partition_point(|track| track.position.head <= head);
        start..end
    }

    /// Encoding and stepping, from a few tracks. The first call takes some milliseconds.
    pub(crate) fn survey(&self) -> &Survey {
        self.0.survey.get_or_init(|| Survey::of(self.tracks(), self.0.marks))
    }

    /// What the machine calls the track at this index.
    pub(crate) fn number(&self, track: usize) -> TrackNumber {
        self.survey().number(self.tracks()[track].position)
    }

    /// Whether the track at this index lies on a cylinder, and not between two.
    pub(crate) fn is_whole(&self, track: usize) -> bool {
        self.number(track).whole().is_some()
    }

    /// Such as `track 17.5`, with the side where there are two.
    pub(crate) fn track_name(&self, track: usize) -> String {
        self.place_name(self.number(track), self.tracks()[track].position.head)
    }

    pub(crate) fn place_name(&self, number: impl std::fmt::Display, head: u8) -> String {
        let has_back = self.tracks().last().is_some_and(|track| track.position.head == 1);
        if has_back { format!("track {number} side {head}") } else { format!("track {number}") }
    }
}
