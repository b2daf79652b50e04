//! From flux or bit cells to sectors: detection, clock recovery, every revolution, then retries on what is left.
//! [`recovery`] is the second decoder, for what that still fails.

mod detect;
mod edited;
pub(crate) mod histogram;
mod holes;
mod marks;
mod merge;
mod pass;
pub(super) mod pll;
mod readings;
mod recovery;
mod retry;
mod room;
mod rotation;
mod sector;
mod stretch;
#[cfg(test)]
mod tests;
pub(crate) mod view;
mod vote;

use std::sync::{Arc, OnceLock};

pub(crate) use detect::{Dialect, Probe, probe, scan, scan_to_end};
pub(crate) use marks::MarkChange;
pub(crate) use pass::{Pass, Revolution};
pub(crate) use readings::PlacedReading;
pub(crate) use recovery::{Correction, ProbableReading, probe_worn};
pub(crate) use room::{Fill, MAX_SPLICED_SHARE};
pub(crate) use sector::Sector;
pub(crate) use stretch::{Stretch, varying_cells};

use super::encodings::Reading;
use super::model::place::CylinderHead;
use super::model::survey::commonest;
use super::{AppleMarks, Bits, Capture, Cells, Content, Encoding, Framing, SectorTrack, Span};

/// Where no address passes its checksum, fewer flawless ones than this are noise that imitates a mark.
const MIN_FLAWLESS_ADDRESSES: usize = 3;
/// Revolutions are equally whole if their shares of a turn round to the same one of this many steps.
const WHOLENESS_STEPS: f64 = 20.0;
/// More than this share of a fat track's good sectors are its neighbour's.
const REPEATED_PERCENT: usize = 90;
const MINUTE_NS: f64 = 60e9;

/// What the rest of the disk suggests about a track. The track's own data overrules it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub encoding: Option<Encoding>,
    pub cell_ns: Option<f64>,
    /// Counted from 0. `None` between tracks, where bad sectors are to be expected and are not retried.
    pub cylinder: Option<u8>,
    pub head: u8,
    pub marks: Option<AppleMarks>,
    /// The cell time that the user has set, which nothing overrules.
    pub clock_ns: Option<f64>,
}

/// What a track is decoded from.
#[derive(Clone, Debug)]
pub(crate) enum Signal {
    Flux(Arc<[Capture]>),
    Cells(Arc<Cells>),
}

/// All that decoding a track gives.
#[derive(Clone, Debug)]
pub(crate) struct Decoded {
    pub signal: Signal,
    /// That of most sectors.
    pub encoding: Option<Encoding>,
    /// Every encoding and set of marks that was scanned for.
    pub dialects: Vec<Dialect>,
    pub cell_ns: f64,
    /// How well the intervals fit whole cells: 1 is ideal, and noise is near 0.
    pub fit: f32,
    /// One for each capture. Never empty.
    pub passes: Vec<Pass>,
    /// Never empty.
    pub revolutions: Vec<Revolution>,
    /// In their order from the index.
    pub sectors: Vec<Sector>,
    /// Where the track lies, for the sectors whose addresses do not say.
    place: CylinderHead,
    /// Found on demand, since it takes another pass over the flux.
    has_copied_revolutions: OnceLock<bool>,
}

impl Decoded {
    pub fn of(content: &Content, hints: Hints) -> Self {
        match content {
            Content::Flux(captures) => Self::of_flux(captures.clone(), hints),
            Content::Cells(cells) if hints.clock_ns.is_some() => Self::of_flux([cells.to_capture()].into(), hints),
            Content::Cells(cells) => {
                let stored = Self::of_cells(cells.clone(), hints);
                if stored.encoding.is_some() || cells.framing == Framing::Nibbles {
                    return stored;
                }
                // A container with one rate for the whole disk holds slower tracks as samples of their flux.
                let sampled = Self::of_flux([cells.to_capture()].into(), hints);
                if sampled.encoding.is_some() { sampled } else { stored }
            }
            Content::Sectors(track) => Self::of_sectors(track),
        }
    }

    fn of_flux(captures: Arc<[Capture]>, hints: Hints) -> Self {
        let clocking = detect::clocking(&captures, hints);
        Self::of_clocked(captures, clocking, hints)
    }

    fn of_clocked(captures: Arc<[Capture]>, clocking: detect::Clocking, hints: Hints) -> Self {
        let passes = captures.iter().map(|capture| Pass::of_flux(capture, clocking.cell_ns)).collect();
        let (mut decoded, mut readings) = Self::read(Signal::Flux(captures.clone()), passes, clocking.dialects, hints);
        decoded.cell_ns = clocking.cell_ns;
        decoded.fit = clocking.fit;
        if let Some(cylinder) = hints.cylinder {
            retry::retry(&mut decoded, &captures, &mut readings, cylinder);
        }
        decoded
    }

    fn of_cells(cells: Arc<Cells>, hints: Hints) -> Self {
        let pass = Pass::of_cells(&cells);
        let dialects = match cells.has_two_densities() {
            true => vec![Encoding::IbmMfm.into(), Encoding::IbmFm.into()],
            false => detect::dialects(&pass.stream.bits, hints),
        };
        let cell_ns = cells.turn_ns() / cells.bits.len() as f64;
        let (decoded, _) = Self::read(Signal::Cells(cells), vec![pass], dialects, hints);
        Self { cell_ns, ..decoded }
    }

    fn of_sectors(track: &SectorTrack) -> Self {
        let (cells, places) = track.to_cells();
        let pass = Pass::of_cells(&cells);
        let mut sectors = Vec::with_capacity(track.sectors.len());
        for (stored, place) in track.sectors.iter().zip(places) {
            let span = Span::between(pass.turns_of(place.start), pass.turns_of(place.end));
            sectors.push(Sector::of_stored(track.encoding, stored.clone(), span));
        }
        let mut decoded = Self::new(Signal::Cells(cells.into()), vec![pass], vec![track.encoding.into()]);
        decoded.cell_ns = track.cell_ns;
        decoded.set_sectors(sectors);
        decoded
    }

    /// A track's stored sectors on one blank cell, so that nothing of where they lie is true.
    pub fn of_sectors_without_cells(track: &SectorTrack) -> Self {
        let cells = Cells::new(Bits::new(vec![0], 1), track.cell_ns);
        let pass = Pass::of_cells(&cells);
        let mut decoded = Self::new(Signal::Cells(cells.into()), vec![pass], vec![track.encoding.into()]);
        let sectors = track.sectors.iter().map(|stored| Sector::of_stored(track.encoding, stored.clone(), Span::WHOLE));
        decoded.set_sectors(sectors.collect());
        decoded
    }

    fn new(signal: Signal, passes: Vec<Pass>, dialects: Vec<Dialect>) -> Self {
        let revolutions = passes.iter().enumerate().flat_map(|(index, pass)| pass.revolutions(index)).collect();
        Self {
            signal,
            encoding: None,
            dialects,
            cell_ns: 0.0,
            fit: 1.0,
            passes,
            revolutions,
            sectors: Vec::new(),
            place: CylinderHead { cylinder: 0, head: 0 },
            has_copied_revolutions: OnceLock::new(),
        }
    }

    /// The first attempt at every sector of every pass.
    fn read(
        signal: Signal,
        mut passes: Vec<Pass>,
        mut dialects: Vec<Dialect>,
        hints: Hints,
    ) -> (Self, Vec<PlacedReading>) {
        let mut by_pass = scan_each(&passes, &dialects);
        let others = detect::other_dialects(&dialects, &passes[0].stream.bits, &by_pass[0], hints);
        if !others.is_empty() {
            dialects.extend(others);
            by_pass = scan_each(&passes, &dialects);
        }
        if let Signal::Flux(captures) = &signal {
            rotation::measure(&mut passes, captures, &by_pass, hints);
        }
        let mut decoded = Self::new(signal, passes, dialects);
        decoded.place = CylinderHead { cylinder: hints.cylinder.unwrap_or(0), head: hints.head };
        let mut placed = Vec::with_capacity(by_pass.iter().map(Vec::len).sum());
        for (pass, readings) in by_pass.into_iter().enumerate() {
            let stream = &decoded.passes[pass].stream;
            for reading in readings {
                placed.push(PlacedReading::new(&decoded, pass, stream, reading, readings::FIRST_ATTEMPT));
            }
        }
        decoded.set_sectors(merge::merge(&placed, &decoded));
        (decoded, placed)
    }

    fn with_sectors(&self, sectors: Vec<Sector>) -> Self {
        let mut decoded = self.clone();
        decoded.set_sectors(sectors);
        decoded
    }

    fn set_sectors(&mut self, mut sectors: Vec<Sector>) {
        if are_noise(&sectors) {
            // What the container stores as a sector was not read from noise.
            sectors.retain(|sector| sector.address_sum.is_none());
        }
        self.encoding = commonest(sectors.iter().map(|sector| sector.encoding));
        self.sectors = sectors;
    }

    /// Whether one of this track's bad sectors reads the same in every revolution, from flawless cells. Copies of one
    /// revolution prove nothing about a fault.
    pub fn is_steady(&self, sector: &Sector) -> bool {
        sector.readings.as_ref().is_some_and(|readings| readings.agree()) && !self.has_copied_revolutions()
    }

    /// A CRC proves an address. A short checksum needs good data after it, or the same reading each time.
    pub fn has_proven_address(&self, sector: &Sector) -> bool {
        sector.has_address() && (sector.encoding.is_ibm() || sector.is_good() || self.is_steady(sector))
    }

    /// The sector that has the address of `other`, which lies on another track.
    pub fn twin_of(&self, other: &Sector) -> Option<&Sector> {
        self.sectors.iter().find(|twin| twin.stored.id == other.stored.id && twin.has_address())
    }

    /// Whether nearly all good sectors are those of `other`. Blank tracks have the same data too, but not the addresses.
    pub fn repeats_sectors_of(&self, other: &Self) -> bool {
        let is_repeated = |ours: &&Sector| other.twin_of(ours).is_some_and(|twin| twin.stored.data == ours.stored.data);
        self.good_sectors().filter(is_repeated).count() * 100 > self.good_sectors().count() * REPEATED_PERCENT
    }

    pub fn longest_pass(&self) -> &Pass {
        self.passes.iter().max_by(|a, b| a.duration_ns.total_cmp(&b.duration_ns)).unwrap_or(&self.passes[0])
    }

    pub fn has_copied_revolutions(&self) -> bool {
        let Signal::Flux(captures) = &self.signal else { return false };
        *self.has_copied_revolutions.get_or_init(|| captures.iter().any(Capture::repeats_itself))
    }

    pub fn is_flux(&self) -> bool {
        matches!(self.signal, Signal::Flux(_))
    }

    pub fn framing(&self) -> Framing {
        match &self.signal {
            Signal::Cells(cells) => cells.framing,
            Signal::Flux(_) => Framing::Exact,
        }
    }

    pub fn turn_ns(&self) -> f64 {
        self.passes[0].rotation.turn_ns
    }

    pub fn rpm(&self) -> f64 {
        MINUTE_NS / self.turn_ns()
    }

    /// The cells in one revolution, where its length is known and not assumed.
    pub fn cells_per_turn(&self) -> Option<usize> {
        let pass = &self.passes[0];
        let is_known = pass.rotation.is_measured && self.framing() == Framing::Exact && pass.duration_ns > 0.0;
        is_known.then(|| (pass.cells() as f64 * pass.rotation.turn_ns / pass.duration_ns).round() as usize)
    }

    pub fn good_sectors(&self) -> impl Iterator<Item = &Sector> {
        self.sectors.iter().filter(|sector| sector.is_good())
    }

    #[cfg(feature = "gui")]
    pub fn has_reconstructed_sectors(&self) -> bool {
        self.sectors.iter().any(Sector::is_reconstructed)
    }

    /// The revolution to show first: as whole as any, and with the most good sectors.
    pub fn best_revolution(&self) -> usize {
        let wholeness = |index: usize| (self.revolutions[index].share() * WHOLENESS_STEPS).round() as u32;
        let good = |index: usize| self.sectors.iter().filter(|sector| sector.is_good_in(index)).count();
        // Backward, so that the first of equals wins.
        (0..self.revolutions.len()).rev().max_by_key(|&index| (wholeness(index), good(index))).unwrap_or(0)
    }

    /// The sector that lies at `angle`, in turns.
    pub fn sector_at(&self, angle: f32) -> Option<usize> {
        self.sectors.iter().rposition(|sector| sector.span.contains(angle))
    }

    /// The best of the sectors with this number.
    pub fn sector_numbered(&self, number: u8) -> Option<usize> {
        self.best_sector(|sector| sector.stored.id.number == number)
    }

    /// The best of the sectors that are `wanted`: one in the track's own encoding, and then the least damaged.
    pub fn best_sector(&self, wanted: impl Fn(&Sector) -> bool) -> Option<usize> {
        let is_foreign = |sector: &Sector| Some(sector.encoding) != self.encoding;
        let found = self.sectors.iter().enumerate().filter(|(_, sector)| wanted(sector));
        let (index, _) = found.min_by_key(|(_, sector)| (is_foreign(sector), sector.status().severity()))?;
        Some(index)
    }

    /// The revolution of `pass` in which `ns` lies, or its first if `ns` comes before them all.
    fn revolution_at(&self, pass: usize, ns: f64) -> usize {
        let first = self.revolutions.partition_point(|turn| turn.pass < pass);
        let begun = self.revolutions.partition_point(|turn| (turn.pass, turn.ns.start) <= (pass, ns));
        begun.saturating_sub(1).max(first)
    }
}

fn scan_each(passes: &[Pass], dialects: &[Dialect]) -> Vec<Vec<Reading>> {
    passes.iter().map(|pass| pass.scan(dialects)).collect()
}

/// Noise imitates a mark here and there, but hardly a whole address.
fn are_noise(sectors: &[Sector]) -> bool {
    let flawless = sectors.iter().filter(|sector| sector.address_sum.is_none_or(|sum| sum.flaws() == 0));
    !sectors.iter().any(Sector::has_address) && flawless.count() < MIN_FLAWLESS_ADDRESSES
}
