//! Another dump as a whole: whether it is of the same disc, and lies where ours does.

use crate::base::paths::name_of;
use crate::optical::evidence::CONTENT;
use crate::optical::model::checks::edc_values;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, DifferenceKind, Disc, Lba, Parts, Sector, SectorType, Span};
use crate::{Error, Progress, Result};

/// Sound sectors that are compared to tell whether two dumps are of one disc.
const SAMPLES: u32 = 256;
/// How far from damage a sound sector is sought that shows where a donor lies.
const MAX_NEIGHBOUR_DISTANCE: u32 = 75;

/// A dump to take sectors from.
pub(super) struct Donor<'a> {
    pub disc: &'a Disc,
    /// Whether no sound sector of it differs from ours. Another revision's checksums hold over other bytes.
    pub is_same_edition: bool,
    /// Our damaged sectors around which it holds something else, as a dump at another offset does.
    pub shifted: SpanSet,
}

/// Sampled sectors that are sound in both dumps.
#[derive(Default)]
struct Sample {
    agreeing: u32,
    differing: u32,
}

impl Sample {
    fn add(&mut self, agrees: bool) {
        if agrees {
            self.agreeing += 1;
        } else {
            self.differing += 1;
        }
    }

    fn mostly_differs(&self) -> bool {
        self.differing > self.agreeing
    }
}

impl<'a> Donor<'a> {
    /// Holds `disc` against the sound sectors of `ours`, and refuses a dump of another disc.
    pub fn new(disc: &'a Disc, ours: &Disc, damaged: &SpanSet, progress: &Progress) -> Result<Self> {
        let pair = Pair { ours, theirs: disc };
        let sound = addresses(ours).common(&addresses(disc)).without(damaged);
        let mut all = Sample::default();
        let mut audio = Sample::default();
        for lba in sound.iter().step_by(sound.len().div_ceil(SAMPLES).max(1) as usize) {
            let Some(agrees) = pair.agrees_at(lba)? else { continue };
            all.add(agrees);
            if is_audio(&ours.sector(lba)?) {
                audio.add(agrees);
            }
        }
        if all.mostly_differs() {
            let name = name_of(ours.path());
            let why = "most sectors differ, or were read with another offset";
            return Err(Error::refused(disc.path(), format!("is not a dump of the same disc as {name}: {why}")));
        }
        let mut shifted = Vec::new();
        for track in ours.tracks() {
            for run in damaged.within(track.span()) {
                progress.advance(0)?;
                let has_other_offset = audio.mostly_differs() && is_audio(&ours.sector(run.start)?);
                if has_other_offset || pair.differs_around(run, track.span(), &sound)? {
                    shifted.push(run);
                }
            }
        }
        let is_same_edition = damaged.is_empty() || pair.is_one_edition(&sound, progress)?;
        Ok(Self { disc, is_same_edition, shifted: shifted.into_iter().collect() })
    }

    /// Its sector at `lba`, if a track holds that.
    pub fn sector(&self, lba: Lba) -> Result<Option<Sector>> {
        self.disc.track_at(lba).map(|_| self.disc.sector(lba)).transpose()
    }
}

fn addresses(disc: &Disc) -> SpanSet {
    disc.tracks().map(|track| track.span()).collect()
}

struct Pair<'a> {
    ours: &'a Disc,
    theirs: &'a Disc,
}

impl Pair<'_> {
    /// `None` where the sector shows nothing: it is bad in one dump, or empty in both.
    fn agrees_at(&self, lba: Lba) -> Result<Option<bool>> {
        let ours = self.ours.sector(lba)?;
        let theirs = self.theirs.sector(lba)?;
        if !is_usable(&ours) || !is_usable(&theirs) || (is_uniform(&ours) && is_uniform(&theirs)) {
            return Ok(None);
        }
        // A drive hides a few bad samples without a word, most often next to damage.
        Ok(Some(if is_audio(&ours) { is_much_alike(&ours, &theirs) } else { has_same_data(&ours, &theirs) }))
    }

    /// Whether the nearest telling sector of `track` differs, on either side of `run`.
    fn differs_around(&self, run: Span, track: Span, sound: &SpanSet) -> Result<bool> {
        let before = Span { start: track.start.max(run.start - MAX_NEIGHBOUR_DISTANCE), end: run.start };
        let after = Span { start: run.end, end: track.end.min(run.end + MAX_NEIGHBOUR_DISTANCE) };
        Ok(self.first_differs(before.iter().rev(), sound)? || self.first_differs(after.iter(), sound)?)
    }

    fn first_differs(&self, places: impl Iterator<Item = Lba>, sound: &SpanSet) -> Result<bool> {
        for lba in places.filter(|&lba| sound.contains(lba)) {
            if let Some(agrees) = self.agrees_at(lba)? {
                return Ok(!agrees);
            }
        }
        Ok(false)
    }

    /// A revision may differ in one sector, so all are compared. An empty one may be a dumper's stand-in.
    fn is_one_edition(&self, sound: &SpanSet, progress: &Progress) -> Result<bool> {
        let differences = self.ours.compare(self.theirs, progress)?.differences;
        let in_data = differences.iter().filter(|difference| difference.kind == DifferenceKind::Data);
        let has_content = |sector: &Sector| is_usable(sector) && !is_uniform(sector);
        for span in in_data.flat_map(|difference| sound.within(difference.span)) {
            for (ours, theirs) in self.ours.sectors(span).zip(self.theirs.sectors(span)) {
                progress.advance(0)?;
                let theirs = theirs?;
                if has_edc(&theirs) && has_content(&theirs) && has_content(&ours?) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

pub(super) fn is_usable(sector: &Sector) -> bool {
    sector.stored().contains(Parts::DATA) && sector.failures().common(CONTENT).is_empty()
}

pub(super) fn is_audio(sector: &Sector) -> bool {
    sector.sector_type == SectorType::Audio
}

/// Whether it stores an EDC that shows something. An empty Form 1 sector has zero, as has one that a dumper zeroed.
pub(super) fn has_edc(sector: &Sector) -> bool {
    sector.outcome().checked.has(Check::Edc)
        && edc_values(&sector.raw, sector.sector_type).is_some_and(|(edc, _)| edc != 0)
}

pub(super) fn is_uniform(sector: &Sector) -> bool {
    sector.data().array_windows().all(|[one, next]| one == next)
}

/// As far as both go: an ISO holds only the start of a Form 2 sector.
pub(super) fn has_same_data(one: &Sector, other: &Sector) -> bool {
    one.data().iter().zip(other.data()).all(|(one, other)| one == other)
}

/// Whether half the stereo samples, or words of data, are the same. Silence is the same at any offset, and has no say.
pub(super) fn is_much_alike(one: &Sector, other: &Sector) -> bool {
    let mut words = Sample::default();
    for (one, other) in one.data().as_chunks::<4>().0.iter().zip(other.data().as_chunks::<4>().0) {
        if *one != [0; 4] || *other != [0; 4] {
            words.add(one == other);
        }
    }
    !words.mostly_differs()
}
