//! Reading addresses and data fields from surveyed flux. The search proposes cells, and the encoding's own reader
//! says what they hold and whether that passes.

use std::ops::Range;

use super::believed::{BelievedCells, ProbableReading};
use super::grammar::Grammar;
use super::lattice::{Lattice, Route, cells_of};
use super::rule::{Listed, Rule};
use super::survey::Survey;
use super::{marks, search};
use crate::floppy::decode::Stretch;
use crate::floppy::encodings::{CellCursor, Checksum, DataField, DataPlace, FieldCode, Reading};
use crate::floppy::{AppleMarks, Bits, Encoding, SectorId, StoredSector};

/// A reading with less of the likelihood is not worth offering.
const MIN_LISTED_SHARE: f32 = 5e-4;
const MAX_PROBABLE_READINGS: usize = 8;
/// Data may imitate a spoiled mark, so a few are tried.
const MAX_DATA_MARKS: usize = 2;
/// A field that lies within this many cells of its address's start has the same mark.
const SAME_MARK_CELLS: usize = 8;

/// An address field that is good.
#[derive(Clone, Debug)]
pub(super) struct Address {
    pub encoding: Encoding,
    pub marks: AppleMarks,
    pub id: SectorId,
    pub sum: Checksum,
    /// Where its mark begins, in turns.
    pub angle: f64,
    /// `None` if it was read in one revolution, whose angles may be a little off.
    pub cells: Option<BelievedCells>,
}

/// What a data field gave.
pub(super) struct Data {
    /// The likeliest reading, whether or not it passes.
    pub first_choice: ProbableReading,
    /// The likeliest first.
    pub passing: Vec<ProbableReading>,
    /// Whether the first of `passing` meets the rule.
    pub is_good: bool,
}

/// One content that some routes give.
struct Choice<T> {
    content: T,
    route: Route,
    listed: Listed,
}

/// The good addresses of one dialect, in no order.
pub(super) fn addresses(survey: &Survey, encoding: Encoding, marks: AppleMarks) -> Vec<Address> {
    let Some(code) = encoding.address_code(marks) else { return Vec::new() };
    let grammar = Grammar::of(&code, &encoding.codec().runs);
    let found = marks::find(survey, &code, 0..survey.bits.len());
    let lattices = found.iter().filter_map(|mark| search::field(&grammar, survey, mark.observation));
    lattices.filter_map(|lattice| address(survey, &lattice, &code, encoding, marks)).collect()
}

fn address(
    survey: &Survey,
    lattice: &Lattice,
    code: &FieldCode,
    encoding: Encoding,
    marks: AppleMarks,
) -> Option<Address> {
    let rule = Rule::of(encoding.address_checksum_bits());
    let read = |bits: &Bits| {
        let reading = read_at(bits, code.sync_cells, encoding, marks)?;
        Some(((reading.id, reading.address_sum), reading.address_sum.holds()))
    };
    let choices = list(lattice, rule, &Bits::default(), read);
    let winner = choices.iter().find(|choice| choice.listed.passes).filter(|_| is_met(rule, &choices))?;
    let cells = BelievedCells::of(&lattice.transitions(&winner.route), code, survey);
    let (id, sum) = winner.content;
    Some(Address { encoding, marks, id, sum, angle: cells.turns().start, cells: Some(cells) })
}

/// The data field that belongs to `address`, if its mark is found and it can be followed to its end.
pub(super) fn data(survey: &Survey, address: &Address) -> Option<Data> {
    let code = address.encoding.data_code(address.id, address.marks)?;
    let grammar = Grammar::of(&code, &address.encoding.codec().runs);
    let found = marks::find(survey, &code.mark_alone(), address.data_mark_cells(survey)?);
    let mut lattices = found.iter().take(MAX_DATA_MARKS).map(|mark| search::field(&grammar, survey, mark.observation));
    let lattice = lattices.find_map(|lattice| lattice)?;

    let rule = Rule::of(address.encoding.codec().checksum_bits);
    let (lead, address_start) = address.written_up_to(&code)?;
    let read = |bits: &Bits| {
        let reading = read_at(bits, address_start, address.encoding, address.marks)?;
        let is_addressed = reading.id == address.id && reading.address_sum.holds();
        let data = reading.data?;
        let passes = is_addressed && data.sum.holds();
        Some((data, passes))
    };
    let choices = list(&lattice, rule, &lead, read);
    let offered = |choice: &Choice<DataField>| ProbableReading {
        data: choice.content.clone(),
        share: choice.listed.share.min(1.0),
        cells: BelievedCells::of(&lattice.transitions(&choice.route), &code, survey),
    };
    Some(Data {
        first_choice: offered(choices.first()?),
        passing: choices
            .iter()
            .filter(|choice| choice.listed.passes)
            .take(MAX_PROBABLE_READINGS)
            .map(offered)
            .collect(),
        is_good: is_met(rule, &choices),
    })
}

impl Address {
    /// Where its data's mark may begin, among the survey's cells.
    fn data_mark_cells(&self, survey: &Survey) -> Option<Range<usize>> {
        let slack = if self.cells.is_some() { 0.0 } else { Stretch::MAX_DRIFT };
        let starts = survey.cell_at(self.angle - slack)..survey.cell_at(self.angle + slack);
        Some(match self.encoding.data_place() {
            DataPlace::WithAddress => starts.start.saturating_sub(SAME_MARK_CELLS)..starts.end + SAME_MARK_CELLS,
            DataPlace::AfterGap(reach) => {
                let length = self.encoding.address_code(self.marks)?.cells();
                starts.start + length..starts.end + length + reach
            }
        })
    }

    /// The cells that a drive would write before the mark of `data`, and where among them the address begins.
    fn written_up_to(&self, data: &FieldCode) -> Option<(Bits, usize)> {
        if self.encoding.data_place() == DataPlace::WithAddress {
            return Some((Bits::default(), 0));
        }
        let size = (self.encoding.codec().size)(self.id);
        let mut bits = self.encoding.cells_of(&StoredSector::new(self.id, vec![0; size]));
        let reading = self.encoding.scan(&bits, 0..bits.len(), None).into_iter().next()?;
        bits.truncate(reading.data?.cells.start - data.sync_cells);
        Some((bits, reading.address.start))
    }
}

fn read_at(bits: &Bits, start: usize, encoding: Encoding, marks: AppleMarks) -> Option<Reading> {
    (encoding.codec().read)(&mut CellCursor::new(bits, start), marks)
}

/// The different contents of the likeliest routes, the likeliest first. `read` is given `lead` and then a route's
/// cells, and says what they hold and whether that passes.
fn list<T: Content>(
    lattice: &Lattice,
    rule: Rule,
    lead: &Bits,
    read: impl Fn(&Bits) -> Option<(T, bool)>,
) -> Vec<Choice<T>> {
    let mut choices = Vec::<Choice<T>>::new();
    for route in lattice.routes(MIN_LISTED_SHARE).take(rule.max_listed) {
        let cells = cells_of(&lattice.transitions(&route));
        let mut bits = lead.clone();
        bits.append(&cells, 0..cells.len());
        let Some((content, passes)) = read(&bits) else { continue };
        let share = route.share;
        match choices.iter_mut().find(|choice| choice.content.is_same(&content)) {
            Some(same) => same.listed.share += share,
            None => choices.push(Choice { content, route, listed: Listed { share, passes } }),
        }
        if passes && rule.is_settled_by(share) {
            break;
        }
    }
    choices.sort_by(|a, b| b.listed.share.total_cmp(&a.listed.share));
    choices
}

fn is_met<T>(rule: Rule, choices: &[Choice<T>]) -> bool {
    rule.is_met(&Vec::from_iter(choices.iter().map(|choice| choice.listed)))
}

/// What a field holds, apart from where its cells lie.
trait Content {
    fn is_same(&self, other: &Self) -> bool;
}

impl Content for (SectorId, Checksum) {
    fn is_same(&self, other: &Self) -> bool {
        self == other
    }
}

impl Content for DataField {
    fn is_same(&self, other: &Self) -> bool {
        self.sum == other.sum && self.mark == other.mark && self.bytes == other.bytes && self.tags == other.tags
    }
}
