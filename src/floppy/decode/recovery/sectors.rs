//! What the fields of a worn stretch mean for the track's sectors.

use std::ops::Range;
use std::sync::Arc;

use super::believed::{ProbableReading, Recovery};
use super::fields::{self, Address, Data};
use super::reads::{Read, Revolutions, averaged};
use super::rule::is_short;
use super::survey::{Guess, Survey};
use super::trouble::Trouble;
use crate::floppy::decode::{Dialect, Sector};
use crate::floppy::encodings::DataField;
use crate::floppy::model::place::angle_between;
use crate::floppy::{AppleMarks, Encoding, SectorId, Span, Status, StoredSector};

/// In turns: addresses that lie closer than this in two revolutions are in one place.
const SAME_PLACE: f64 = 0.006;
/// In turns: a stretch holds a sector that begins this far inside it.
const EDGE: f64 = 0.006;
/// A passing reading of the averaged flux with this share speaks against another that one revolution gave.
const MIN_RIVAL_SHARE: f32 = 0.05;
/// The revolutions that are searched alone for a sector that passed in one of them.
const MAX_LONE_READS: usize = 5;

pub(super) struct WornStretch<'a> {
    turns: Range<f64>,
    guess: &'a Guess,
    revolutions: &'a Revolutions<'a>,
    /// What each of the averaged reads covers.
    covered: Vec<Range<f64>>,
    survey: Survey,
}

impl<'a> WornStretch<'a> {
    pub fn new(revolutions: &'a Revolutions<'a>, turns: Range<f64>, guess: &'a Guess) -> Option<Self> {
        let reads = revolutions.reads(&turns);
        let survey = survey_of(&reads, &turns, guess)?;
        let covered = reads.iter().filter_map(|read| Some(*read.first()?..*read.last()?)).collect();
        Some(Self { turns, guess, revolutions, covered, survey })
    }

    /// Returns whether it changed `sectors`.
    pub fn improve(&self, sectors: &mut Vec<Sector>, dialects: &[Dialect], trouble: &Trouble) -> bool {
        let mut has_changed = false;
        let mut done = Vec::<f64>::new();
        for address in self.addresses(sectors, dialects) {
            let is_here = |angle: f64| angle_between(angle, address.angle) < SAME_PLACE;
            let index = sectors.iter().position(|sector| is_here(sector.span.start.into()));
            let in_place = index.map(|index| &sectors[index]);
            let known = in_place.filter(|known| !known.has_address() || known.stored.id == address.id);
            let is_open = match in_place {
                Some(other) if known.is_none() => trouble.concerns(other) && other.may_have_chance_address(sectors),
                Some(known) => trouble.concerns(known),
                None => !sectors.iter().any(|sector| sector.is_good() && sector.span.contains(address.angle as f32)),
            };
            if !is_open || done.iter().any(|&angle| is_here(angle)) {
                continue;
            }
            let Some(sector) = self.read(&address, known) else { continue };
            done.extend(sector.stored.has_data_field().then_some(address.angle));
            has_changed = true;
            match index {
                Some(index) => sectors[index] = sector,
                None => sectors.push(sector),
            }
        }
        has_changed
    }

    /// Those that the averaged flux gives, and those that only the first decoder found.
    fn addresses(&self, sectors: &[Sector], dialects: &[Dialect]) -> Vec<Address> {
        let mut addresses = Vec::new();
        for dialect in dialects {
            let marks = dialect.marks.unwrap_or(AppleMarks::standard(dialect.encoding));
            addresses.extend(fields::addresses(&self.survey, dialect.encoding, marks));
        }
        let known = || sectors.iter().filter(|sector| sector.has_address());
        let ids = Vec::from_iter(addresses.iter().map(|found| found.id).chain(known().map(|sector| sector.stored.id)));
        addresses.retain(|found| !may_be_chance(found.encoding, found.id, ids.iter().copied()));
        for sector in known() {
            let start = f64::from(sector.span.start);
            if !addresses
                .iter()
                .any(|found| angle_between(found.angle, start) < SAME_PLACE && found.id == sector.stored.id)
            {
                addresses.extend(Address::of(sector, self.turns.start + (start - self.turns.start).rem_euclid(1.0)));
            }
        }
        addresses.retain(|address| (self.turns.start + EDGE..self.turns.end - 2.0 * EDGE).contains(&address.angle));
        // Those of the average come first, since the first decoder's may have passed by chance.
        addresses.sort_by(|a, b| b.cells.is_some().cmp(&a.cells.is_some()).then(a.angle.total_cmp(&b.angle)));
        addresses
    }

    /// The sector at `address`, if there is more to say of it than `known` does.
    fn read(&self, address: &Address, known: Option<&Sector>) -> Option<Sector> {
        let data = fields::data(&self.survey, address);
        let mut sector = address.sector(known);
        let passed = Vec::from_iter(known.into_iter().flat_map(Sector::passed_at_first));
        match data {
            Some(Data { is_good: true, mut passing, .. }) => {
                passing.truncate(1);
                let was_read = passed.contains(&&passing[0].data.bytes);
                if was_read && sector.is_good() {
                    return None;
                }
                sector.take(&passing[0], Status::Good);
                sector.recovery = (!was_read).then(|| self.recovery(address, passing));
            }
            Some(Data { passing, .. }) if sector.is_good() => {
                // The first decoder's reading stands unless a likelier one passes too.
                let rival = passing.first().filter(|first| first.data.bytes != sector.stored.data)?;
                (rival.share >= MIN_RIVAL_SHARE).then_some(())?;
                sector.stored.status = Status::BadData;
                sector.recovery = Some(self.recovery(address, passing));
            }
            None if sector.is_good() => return None,
            data => {
                let passing = data.as_ref().map_or(&[][..], |data| &data.passing);
                if let Some(lone) = self.good_alone(address, &sector, &passed, passing) {
                    sector.take(&lone, Status::Good);
                    return Some(sector);
                }
                let Some(data) = data else { return (!known.is_some_and(Sector::has_address)).then_some(sector) };
                if sector.data_sum.is_none() || sector.status() != Status::BadData {
                    sector.take(&data.first_choice, Status::BadData);
                }
                sector.recovery = Some(self.recovery(address, data.passing));
            }
        }
        Some(sector)
    }

    /// A weak stretch may read well once, and averaging then only blurs it. So bytes that `passed` at a first attempt
    /// are good if one revolution alone meets the rule with them, and none of `rivals` speaks against them.
    fn good_alone(
        &self,
        address: &Address,
        sector: &Sector,
        passed: &[&Vec<u8>],
        rivals: &[ProbableReading],
    ) -> Option<ProbableReading> {
        let has_rival =
            |rival: &ProbableReading| rival.share >= MIN_RIVAL_SHARE && !passed.contains(&&rival.data.bytes);
        if passed.is_empty() || self.revolutions_at(address) < 2 || rivals.iter().any(has_rival) {
            return None;
        }
        let turns = address.angle - 2.0 * EDGE..address.angle + f64::from(sector.span.length) + 2.0 * EDGE;
        let address = Address { cells: None, ..address.clone() };
        self.revolutions.reads(&turns).into_iter().take(MAX_LONE_READS).find_map(|read| {
            let data = fields::data(&survey_of(&[read], &turns, self.guess)?, &address).filter(|data| data.is_good)?;
            data.passing.into_iter().next().filter(|winner| passed.contains(&&winner.data.bytes))
        })
    }

    fn revolutions_at(&self, address: &Address) -> usize {
        self.covered.iter().filter(|turns| turns.contains(&address.angle)).count()
    }

    fn recovery(&self, address: &Address, readings: Vec<ProbableReading>) -> Arc<Recovery> {
        Arc::new(Recovery { address: address.cells.clone(), readings, revolutions: self.revolutions_at(address) })
    }
}

fn survey_of(reads: &[Read], turns: &Range<f64>, guess: &Guess) -> Option<Survey> {
    Survey::of(&averaged(reads, turns), std::slice::from_ref(guess))
}

/// Noise gives many places to try, and one of them passes a short checksum now and then. So such an address counts only
/// if another of the track's `ids` differs from it in nothing but the number.
fn may_be_chance(encoding: Encoding, id: SectorId, mut ids: impl Iterator<Item = SectorId>) -> bool {
    let is_sibling = |other: SectorId| other.number != id.number && SectorId { number: id.number, ..other } == id;
    is_short(encoding.address_checksum_bits()) && !ids.any(is_sibling)
}

impl Address {
    /// What the first decoder read of `sector`, which begins at `angle`.
    fn of(sector: &Sector, angle: f64) -> Option<Self> {
        let encoding = sector.encoding;
        let marks = sector.marks.unwrap_or(AppleMarks::standard(encoding));
        Some(Self { encoding, marks, id: sector.stored.id, sum: sector.address_sum?, angle, cells: None })
    }

    /// `known` with this address, or else a sector of nothing but the address.
    fn sector(&self, known: Option<&Sector>) -> Sector {
        if let Some(known) = known.filter(|known| known.has_address()) {
            return Sector { encoding: self.encoding, ..known.clone() };
        }
        let end = self.cells.as_ref().map_or(self.angle, |cells| cells.turns().end);
        let stored = StoredSector { status: Status::NoData, ..StoredSector::new(self.id, Vec::new()) };
        Sector {
            address_sum: Some(self.sum),
            marks: Encoding::is_apple_ii(self.encoding).then_some(self.marks),
            outcomes: known.map(|known| known.outcomes.clone()).unwrap_or_default(),
            ..Sector::of_stored(self.encoding, stored, Span::between(self.angle, end))
        }
    }
}

impl Sector {
    fn may_have_chance_address(&self, track: &[Self]) -> bool {
        may_be_chance(self.encoding, self.stored.id, track.iter().map(|sector| sector.stored.id))
    }

    /// The bytes that passed their checksum at the first attempt at some revolution, as they would in a drive.
    fn passed_at_first(&self) -> Vec<&Vec<u8>> {
        let Some(readings) = &self.readings else {
            let has_passed = self.outcomes.iter().any(|outcome| outcome.status == Status::Good);
            return Vec::from_iter((has_passed && self.is_good()).then_some(&self.stored.data));
        };
        let passed = readings.first_attempts().filter(|placed| placed.status() == Status::Good);
        passed.filter_map(|placed| Some(&placed.reading.data.as_ref()?.bytes)).collect()
    }

    fn take(&mut self, reading: &ProbableReading, status: Status) {
        let DataField { mark, bytes, tags, sum, .. } = reading.data.clone();
        self.stored = StoredSector { status, mark, tags, ..StoredSector::new(self.stored.id, bytes) };
        self.data_sum = Some(sum);
        let turns = reading.cells.turns();
        let data_span = Span::between(turns.start, turns.end);
        let lead = (data_span.start - self.span.start + 0.5).rem_euclid(1.0) - 0.5;
        self.span.length = lead + data_span.length;
        self.data_span = Some(data_span);
        if status == Status::Good {
            self.readings = None;
        }
    }
}
