//! From flux or bit cells to sectors: detection, clock recovery, every revolution, then retries on what is left.

mod believe;
mod detect;
pub(crate) mod histogram;
mod merge;
mod pass;
pub(super) mod pll;
mod retry;
mod rotation;
#[cfg(test)]
mod tests;
pub(crate) mod view;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use detect::{Dialect, probe, scan, scan_to_end};
use merge::Seen;
pub(crate) use pass::Pass;

use super::encodings::Checksum;
use super::{AppleMarks, Capture, Cells, Content, Encoding, Framing, SectorTrack, Span, Status, StoredSector};

/// What the rest of the disk suggests about a track. The track's own data overrules it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub encoding: Option<Encoding>,
    pub cell_ns: Option<f64>,
    /// Counted from 0. `None` between tracks, where bad sectors are to be expected and are not retried.
    pub cylinder: Option<u8>,
    pub marks: Option<AppleMarks>,
}

/// What a track is decoded from.
#[derive(Clone, Debug)]
pub(crate) enum Signal {
    Flux(Arc<[Capture]>),
    Cells(Arc<Cells>),
}

/// All that decoding a track gives.
#[derive(Debug)]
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
}

/// One turn of the disk under the head, or the part of it that was captured.
#[derive(Clone, Debug)]
pub(crate) struct Revolution {
    pub pass: usize,
    /// From index to index, in the capture's time.
    pub ns: Range<f64>,
    /// The part of that which the capture holds.
    pub captured: Range<f64>,
}

/// The best that all revolutions give of one sector.
#[derive(Clone, Debug)]
pub(crate) struct Sector {
    pub encoding: Encoding,
    pub stored: StoredSector,
    /// From the address mark to the last checksum.
    pub span: Span,
    pub data_span: Option<Span>,
    /// `None` where the container stores no checksums.
    pub address_sum: Option<Checksum>,
    pub data_sum: Option<Checksum>,
    pub marks: Option<AppleMarks>,
    /// Each revolution in which the first attempt found it, and what that gave.
    pub reads: Vec<(usize, Status)>,
    /// Whether it is good only thanks to a retry, or to several revolutions together.
    pub is_recovered: bool,
    /// Whether two or more revolutions gave the same bytes from flawless cells, and none gave others. Copies of one
    /// revolution prove nothing about a fault.
    pub is_steady: bool,
}

impl Sector {
    pub fn status(&self) -> Status {
        self.stored.status
    }

    pub fn is_good(&self) -> bool {
        self.status() == Status::Good
    }

    /// Whether the first attempt at this revolution read it.
    pub fn is_good_in(&self, revolution: usize) -> bool {
        self.reads.contains(&(revolution, Status::Good))
    }

    /// Whether its address can be believed.
    pub fn has_address(&self) -> bool {
        !matches!(self.status(), Status::BadHeader | Status::Missing)
    }
}

impl Revolution {
    pub fn duration_ns(&self) -> f64 {
        self.ns.end - self.ns.start
    }

    /// The share of the turn that was captured.
    pub fn share(&self) -> f64 {
        (self.captured.end - self.captured.start) / self.duration_ns()
    }

    pub fn is_whole(&self) -> bool {
        self.share() > 0.995
    }
}

impl Decoded {
    pub fn of(content: &Content, hints: Hints) -> Self {
        match content {
            Content::Flux(captures) => Self::of_flux(captures.clone(), hints),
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
        let passes = captures.iter().map(|capture| Pass::of_flux(capture, clocking.cell_ns)).collect();
        let (mut decoded, mut seen) = Self::read(Signal::Flux(captures.clone()), passes, clocking.dialects, hints);
        (decoded.cell_ns, decoded.fit) = (clocking.cell_ns, clocking.fit);
        if let Some(cylinder) = hints.cylinder {
            retry::retry(&mut decoded, &captures, &mut seen, cylinder);
        }
        decoded
    }

    fn of_cells(cells: Arc<Cells>, hints: Hints) -> Self {
        let pass = Pass::of_cells(&cells);
        let dialects = detect::dialects(&pass.stream.bits, hints);
        let cell_ns = cells.turn_ns() / cells.bits.len() as f64;
        Self { cell_ns, ..Self::read(Signal::Cells(cells), vec![pass], dialects, hints).0 }
    }

    fn of_sectors(track: &SectorTrack) -> Self {
        let (cells, places) = track.to_cells();
        let turns = |cell: usize| cell as f64 / cells.bits.len() as f64;
        let sector = |(stored, place): (&StoredSector, Range<usize>)| Sector {
            encoding: track.encoding,
            stored: stored.clone(),
            span: Span::between(turns(place.start), turns(place.end)),
            data_span: None,
            address_sum: None,
            data_sum: None,
            marks: None,
            reads: Vec::new(),
            is_recovered: false,
            is_steady: false,
        };
        let (sectors, passes) = (track.sectors.iter().zip(places).map(sector).collect(), vec![Pass::of_cells(&cells)]);
        let mut decoded = Self::new(Signal::Cells(cells.into()), passes, vec![track.encoding.into()]);
        decoded.cell_ns = track.cell_ns;
        decoded.set_sectors(sectors);
        decoded
    }

    fn new(signal: Signal, passes: Vec<Pass>, dialects: Vec<Dialect>) -> Self {
        let revolutions = passes.iter().enumerate().flat_map(|(index, pass)| pass.revolutions(index)).collect();
        Self { signal, encoding: None, dialects, cell_ns: 0.0, fit: 1.0, passes, revolutions, sectors: Vec::new() }
    }

    /// The first attempt at every sector of every pass.
    fn read(signal: Signal, mut passes: Vec<Pass>, mut dialects: Vec<Dialect>, hints: Hints) -> (Self, Vec<Seen>) {
        let scan = |dialects: &[Dialect]| passes.iter().map(|pass| pass.scan(dialects)).collect::<Vec<_>>();
        let mut readings = scan(&dialects);
        if detect::add_others(&mut dialects, &passes[0].stream.bits, &readings[0], hints) {
            readings = scan(&dialects);
        }
        if let Signal::Flux(captures) = &signal {
            rotation::measure(&mut passes, captures, &readings, hints);
        }
        let mut decoded = Self::new(signal, passes, dialects);
        let mut seen = Vec::new();
        for (pass, readings) in readings.into_iter().enumerate() {
            let stream = &decoded.passes[pass].stream;
            seen.extend(readings.into_iter().map(|reading| Seen::new(&decoded, pass, stream, reading, 0)));
        }
        decoded.set_sectors(merge::merge(&seen, decoded.framing()));
        (decoded, seen)
    }

    fn set_sectors(&mut self, mut sectors: Vec<Sector>) {
        // Noise imitates a mark now and then, but hardly a whole address.
        let is_flawless = |sector: &Sector| sector.address_sum.is_none_or(|sum| sum.flaws() == 0);
        if !sectors.iter().any(Sector::has_address) && sectors.iter().filter(|sector| is_flawless(sector)).count() < 3 {
            sectors.retain(|sector| sector.address_sum.is_none());
        }
        let is_copied = || matches!(&self.signal, Signal::Flux(all) if all.iter().any(Capture::repeats_itself));
        if sectors.iter().any(|sector| sector.is_steady && !sector.is_good()) && is_copied() {
            sectors.iter_mut().for_each(|sector| sector.is_steady = false);
        }
        self.encoding = super::model::survey::commonest(sectors.iter().map(|sector| sector.encoding));
        self.sectors = sectors;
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
        60e9 / self.turn_ns()
    }

    /// The cells in one revolution, where its length is known and not assumed.
    pub fn cells_per_turn(&self) -> Option<usize> {
        let Pass { stream, rotation, duration_ns, .. } = &self.passes[0];
        let is_known = rotation.is_measured && self.framing() == Framing::Exact && *duration_ns > 0.0;
        is_known.then(|| (stream.cell_at(*duration_ns) as f64 * rotation.turn_ns / duration_ns).round() as usize)
    }

    /// The revolution to show first: as whole as any, and with the most good sectors.
    pub fn best_revolution(&self) -> usize {
        let good = |index| self.sectors.iter().filter(|sector| sector.reads.contains(&(index, Status::Good))).count();
        let rank = |&index: &usize| ((self.revolutions[index].share() * 20.0).round() as u32, good(index));
        (0..self.revolutions.len()).rev().max_by_key(rank).unwrap_or(0)
    }

    /// The sector that lies at `angle`, in turns.
    pub fn sector_at(&self, angle: f32) -> Option<usize> {
        self.sectors.iter().rposition(|sector| sector.span.contains(angle))
    }

    /// The best of the sectors with this number.
    pub fn sector_numbered(&self, number: u8) -> Option<usize> {
        self.best_sector(|sector| sector.stored.id.number == number)
    }

    /// The best of the sectors that are `wanted`.
    pub fn best_sector(&self, wanted: impl Fn(&Sector) -> bool) -> Option<usize> {
        let found = (0..self.sectors.len()).filter(|&index| wanted(&self.sectors[index]));
        found.min_by_key(|&index| (Some(self.sectors[index].encoding) != self.encoding, self.sectors[index].status()))
    }

    fn revolution_at(&self, pass: usize, ns: f64) -> usize {
        let begun = self.revolutions.partition_point(|turn| (turn.pass, turn.ns.start) <= (pass, ns));
        begun.saturating_sub(1).max(self.revolutions.partition_point(|turn| turn.pass < pass))
    }
}
