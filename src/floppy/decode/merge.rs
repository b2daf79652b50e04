//! From every reading in every revolution to one best copy of each sector.

use std::collections::BTreeMap;

use super::believe::believed;
use super::{Decoded, Sector};
use crate::floppy::decode::pll::Stream;
use crate::floppy::encodings::{Reading, is_blank_after};
use crate::floppy::model::place::angle_between;
use crate::floppy::model::survey::commonest;
use crate::floppy::{AppleMarks, Encoding, Framing, Span, Status, StoredSector};

/// Readings that begin within this many turns of each other are of one sector.
const SAME_PLACE: f64 = 0.004;
const MAX_SECTORS: usize = 512;

/// A reading, with when and how it was made.
pub(super) struct Seen {
    pub reading: Reading,
    pub revolution: usize,
    /// 0 for the usual settings.
    pub attempt: usize,
    /// In turns: the address mark, the data mark and the end.
    pub turns: [f64; 3],
    is_blank: bool,
}

impl Seen {
    /// `reading` comes from `stream`, which keeps the time of `pass`.
    pub fn new(decoded: &Decoded, pass: usize, stream: &Stream, reading: Reading, attempt: usize) -> Self {
        let cells = reading.cells();
        let data = reading.data.as_ref().map_or(cells.end, |data| data.cells.start);
        let times = [cells.start, data, cells.end].map(|cell| stream.time_of(cell));
        let may_be_unwritten = reading.encoding.is_apple_ii() && reading.data.is_none();
        Self {
            is_blank: may_be_unwritten && is_blank_after(&stream.bits, cells.end),
            revolution: decoded.revolution_at(pass, times[0]),
            turns: times.map(|ns| decoded.passes[pass].rotation.turns_at(ns)),
            attempt,
            reading,
        }
    }

    fn is_at(&self, other: &Self) -> bool {
        self.reading.encoding == other.reading.encoding && angle_between(self.turns[0], other.turns[0]) < SAME_PLACE
    }

    fn has_address(&self) -> bool {
        self.reading.address_sum.holds()
    }

    fn status(&self) -> Status {
        if self.is_blank && self.has_address() { Status::Unwritten } else { self.reading.status() }
    }
}

/// The sectors, in their order from the index.
pub(super) fn merge(seen: &[Seen], framing: Framing) -> Vec<Sector> {
    let mut by_id = BTreeMap::<_, Vec<&Seen>>::new();
    for seen in seen.iter().filter(|seen| seen.has_address()) {
        by_id.entry((seen.reading.encoding, seen.reading.id)).or_default().push(seen);
    }
    let mut groups: Vec<Vec<&Seen>> = Vec::new();
    for group in by_id.into_values() {
        // A nibble image holds more than a revolution, so there an address that comes twice is no duplicate.
        if framing == Framing::Exact && comes_twice(&group) {
            let mut places = Vec::new();
            group.into_iter().for_each(|seen| add_by_place(&mut places, seen));
            groups.append(&mut places);
        } else {
            groups.push(group);
        }
    }
    // One place holds one sector. Where addresses compete, the rarer passed a short checksum by chance.
    groups.sort_by_key(|group| (std::cmp::Reverse(revolutions(group.iter().copied())), group[0].attempt));
    let mut places: Vec<Vec<&Seen>> = Vec::new();
    for group in groups.into_iter().take(MAX_SECTORS) {
        if !places.iter().any(|place| place[0].is_at(group[0])) {
            places.push(group);
        }
    }
    for seen in seen.iter().filter(|seen| !seen.has_address()) {
        if seen.attempt == 0 || places.iter().any(|place| place[0].is_at(seen)) {
            add_by_place(&mut places, seen);
        }
    }
    let mut sectors: Vec<_> = places.iter().map(|group| best_of(group)).collect();
    // Only 13-sector formats leave data fields unwritten. Elsewhere, sync in their place has erased them.
    let numbers = || sectors.iter().filter(|sector| sector.has_address()).map(|sector| sector.stored.id.number);
    if numbers().count() < 13 || numbers().any(|number| number >= 13) {
        for sector in sectors
            .iter_mut()
            .filter(|sector| sector.encoding == Encoding::Apple6And2 && sector.status() == Status::Unwritten)
        {
            sector.stored.status = Status::NoData;
            sector.reads.iter_mut().for_each(|read| read.1 = read.1.max(Status::NoData));
        }
    }
    sectors.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    sectors
}

fn comes_twice(group: &[&Seen]) -> bool {
    let first_attempts: Vec<_> = group.iter().filter(|seen| seen.attempt == 0).collect();
    first_attempts.windows(2).any(|pair| {
        pair[0].revolution == pair[1].revolution && angle_between(pair[0].turns[0], pair[1].turns[0]) > 2.0 * SAME_PLACE
    })
}

fn add_by_place<'a>(places: &mut Vec<Vec<&'a Seen>>, seen: &'a Seen) {
    match places.iter().position(|place| place[0].is_at(seen)) {
        Some(place) => places[place].push(seen),
        None if places.len() < MAX_SECTORS => places.push(vec![seen]),
        None => {}
    }
}

pub(super) fn revolutions<'a>(seen: impl Iterator<Item = &'a Seen>) -> usize {
    let mut revolutions: Vec<_> = seen.map(|seen| seen.revolution).collect();
    revolutions.sort_unstable();
    revolutions.dedup();
    revolutions.len()
}

/// The address comes from one reading and the data may come from another: each has a checksum of its own.
fn best_of(group: &[&Seen]) -> Sector {
    let first =
        group.iter().min_by_key(|seen| (!seen.has_address(), seen.reading.address_sum.flaws())).unwrap_or(&group[0]);
    let Reading { encoding, id, address_sum, .. } = first.reading;
    let fields: Vec<_> = group.iter().filter_map(|&seen| Some((seen, seen.reading.data.as_ref()?))).collect();
    let size = (encoding.codec().size)(id);
    let fields: Vec<_> = fields.into_iter().filter(|(_, data)| data.bytes.len() == size).collect();
    let believed = believed(&first.reading, &fields);
    let least_flawed =
        || fields.iter().min_by_key(|(seen, data)| (data.sum.holds(), data.sum.flaws(), seen.attempt)).copied();
    let chosen = believed.as_ref().map(|(seen, data)| (*seen, data)).or_else(least_flawed);
    let status = match chosen {
        _ if !address_sum.holds() => Status::BadHeader,
        Some(_) if believed.is_some() => Status::Good,
        Some(_) => Status::BadData,
        None if group.iter().any(|seen| seen.is_blank) => Status::Unwritten,
        None => Status::NoData,
    };
    let mut stored = StoredSector { status, ..StoredSector::new(id, Vec::new()) };
    if let Some((_, data)) = chosen {
        (stored.data, stored.tags, stored.mark) = (data.bytes.clone(), data.tags.clone(), data.mark);
    }
    let source = chosen.map_or(*first, |(seen, _)| seen);
    let first_attempts: Vec<_> = group.iter().filter(|seen| seen.attempt == 0).collect();
    let mut reads: Vec<_> = first_attempts.iter().map(|seen| (seen.revolution, seen.status())).collect();
    reads.sort_unstable();
    reads.dedup_by_key(|read| read.0);
    let is_same = |seen: &&&Seen| {
        let (ours, theirs) = (&source.reading, &seen.reading);
        let content = |reading: &Reading| reading.data.as_ref().map(|data| (data.bytes.clone(), data.sum));
        let is_flawless = ours.address_sum.flaws() == 0 && ours.data.as_ref().is_none_or(|data| data.sum.flaws() == 0);
        is_flawless && (ours.id, ours.address_sum, content(ours)) == (theirs.id, theirs.address_sum, content(theirs))
    };
    // Noise changes a mark in one revolution, and a publisher in all.
    let standard = AppleMarks::standard(encoding);
    let marks =
        commonest(first_attempts.iter().filter_map(|seen| seen.reading.marks).map(|marks| (marks != standard, marks)))
            .map(|(_, marks)| marks);
    Sector {
        encoding,
        span: Span::between(source.turns[0], source.turns[2]),
        data_span: chosen.map(|_| Span::between(source.turns[1], source.turns[2])),
        address_sum: Some(address_sum),
        data_sum: chosen.map(|(_, data)| data.sum),
        marks: marks.or(source.reading.marks),
        is_recovered: status == Status::Good && reads.iter().all(|read| read.1 != Status::Good),
        is_steady: reads.len() >= 2 && first_attempts.iter().all(is_same),
        reads,
        stored,
    }
}
