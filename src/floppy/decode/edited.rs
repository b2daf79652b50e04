//! Putting a track's edited sectors in the place of what its revolutions give together.

use std::sync::Arc;

use super::readings::{FIRST_ATTEMPT, PlacedReading, SAME_PLACE};
use super::{Decoded, Sector};
use crate::floppy::edit::{Moment, SectorEdit, SectorMark, Standing, TrackEdits};
use crate::floppy::model::place::angle_between;
use crate::floppy::{Content, Framing, StoredSector};

impl Decoded {
    pub fn with_edits(mut self, content: &Content, edits: Option<&TrackEdits>) -> Self {
        let Some(TrackEdits { sectors: edits, .. }) = edits.filter(|edits| !edits.sectors.is_empty()) else {
            return self;
        };
        if matches!(content, Content::Sectors(_)) {
            for edit in edits {
                self.mark_stored(edit);
            }
            return self;
        }
        let readings: Vec<_> = (0..self.passes.len()).map(|pass| self.plain_readings(pass)).collect();
        let mut sectors = std::mem::take(&mut self.sectors);
        for edit in edits {
            let turns = self.turns_at(edit.start);
            let in_pass = &readings[self.pass_of(edit.start)];
            let found = match content {
                Content::Flux(_) => self.nearest_in_time(in_pass, edit.start),
                // A repair lays cells out anew, which keeps the numbers and not the times.
                _ => nearest_numbered(in_pass, edit.number, turns),
            };
            let angle = found.map_or(turns, |placed| placed.turns.address);
            let is_replaced = |sector: &mut Sector| {
                // A nibble image holds some sectors twice.
                let is_copy = self.framing() == Framing::Nibbles && sector.stored.id.number == edit.number;
                is_copy || angle_between(sector.span.start.into(), angle) < SAME_PLACE
            };
            let outcomes = sectors.extract_if(.., is_replaced).last().map(|old| old.outcomes).unwrap_or_default();
            sectors.extend(found.map(|placed| Sector { outcomes, ..edited_sector(placed, edit) }));
        }
        sectors.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        self.set_sectors(sectors);
        self
    }

    /// The time after which a pass joins its own start, if it does.
    pub fn circle_ns(&self, pass: usize) -> Option<f64> {
        Some(&self.passes[pass]).filter(|pass| pass.is_circle && pass.duration_ns > 0.0).map(|pass| pass.duration_ns)
    }

    /// The moment at `ns` from the index of a revolution.
    pub fn moment(&self, revolution: usize, ns: f64) -> Moment {
        let turn = &self.revolutions[revolution];
        let ns = turn.ns.start + ns;
        Moment { capture: turn.pass, ns: self.circle_ns(turn.pass).map_or(ns, |circle_ns| ns.rem_euclid(circle_ns)) }
    }

    /// Whether two moments are one passage of the head over one sector's address.
    pub fn is_same_passage(&self, one: Moment, other: Moment) -> bool {
        let apart_ns = (one.ns - other.ns).abs();
        let round_ns = self.circle_ns(self.pass_of(one)).map_or(apart_ns, |circle_ns| (circle_ns - apart_ns).abs());
        one.capture == other.capture && apart_ns.min(round_ns) < SAME_PLACE * self.turn_ns()
    }

    /// An archive may name a capture that the track lacks.
    fn pass_of(&self, moment: Moment) -> usize {
        moment.capture.min(self.passes.len() - 1)
    }

    fn turns_at(&self, moment: Moment) -> f64 {
        self.passes[self.pass_of(moment)].rotation.turns_at(moment.ns)
    }

    /// Each sector of a pass just as its cells give it.
    fn plain_readings(&self, index: usize) -> Vec<PlacedReading> {
        let pass = &self.passes[index];
        let place = |reading| PlacedReading::new(self, index, &pass.stream, reading, FIRST_ATTEMPT);
        pass.scan(&self.dialects).into_iter().map(place).collect()
    }

    fn nearest_in_time<'a>(&self, readings: &'a [PlacedReading], start: Moment) -> Option<&'a PlacedReading> {
        let stream = &self.passes[self.pass_of(start)].stream;
        let start_of = |placed: &PlacedReading| Moment { ns: stream.time_of(placed.reading.address.start), ..start };
        let near = readings.iter().filter(|placed| self.is_same_passage(start_of(placed), start));
        near.min_by_key(|placed| placed.status().severity())
    }

    fn mark_stored(&mut self, edit: &SectorEdit) {
        let turns = self.turns_at(edit.start);
        let distance = |sector: &Sector| angle_between(sector.span.start.into(), turns);
        let numbered = self.sectors.iter_mut().filter(|sector| sector.stored.id.number == edit.number);
        if let Some(sector) = numbered.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            sector.edited = Some(Arc::new(SectorMark { edit: edit.clone(), revolution: 0 }));
        }
    }
}

fn nearest_numbered(readings: &[PlacedReading], number: u8, turns: f64) -> Option<&PlacedReading> {
    let distance = |placed: &PlacedReading| angle_between(placed.turns.address, turns);
    let numbered = readings.iter().filter(|placed| placed.reading.id.number == number);
    numbered.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

fn edited_sector(placed: &PlacedReading, edit: &SectorEdit) -> Sector {
    let reading = &placed.reading;
    let stored = StoredSector { status: placed.status(), ..StoredSector::new(reading.id, Vec::new()) };
    let mut sector = Sector::of_stored(reading.encoding, stored, placed.span());
    sector.address_sum = Some(reading.address_sum);
    sector.marks = reading.marks;
    sector.edited = Some(Arc::new(SectorMark { edit: edit.clone(), revolution: placed.revolution }));
    if let Some(data) = &reading.data {
        sector.data_span = Some(placed.data_span());
        sector.stored.data = data.bytes.clone();
        sector.stored.tags = data.tags.clone();
        sector.stored.mark = data.mark;
        // A checksum that was made to fit is as good as none, to a file's health and to a repair alike.
        sector.data_sum = Some(data.sum).filter(|_| sector.standing() != Some(Standing::NotVerified));
    }
    sector
}
