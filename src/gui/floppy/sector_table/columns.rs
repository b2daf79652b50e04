//! What the table of sectors says. A column of which the image knows nothing is left out.

use super::class_of;
use crate::Class;
use crate::floppy::decode::Sector;
use crate::floppy::decode::view::order::{Gap, InnerAddress, Placement};
use crate::floppy::edit::Standing;
use crate::floppy::encodings::Checksum;
use crate::floppy::{DataMark, Encoding, SectorId, Status};
use crate::gui::floppy::scene::Scene;
use crate::gui::floppy::track::Timeline;
use crate::gui::widgets::radix::Radix;
use crate::present::details::Tone;
use crate::present::text::{hex, listed};

/// The revolutions that have a column at one time.
const MAX_REVOLUTIONS: usize = 8;
/// The sectors that a cell names, and those that the note under the table does.
const MAX_NAMED: usize = 3;
const MAX_NOTED: usize = 32;

pub struct Table {
    pub columns: Vec<Column>,
    /// One for each row.
    pub placements: Vec<Placement>,
}

pub struct Column {
    pub title: String,
    pub is_prose: bool,
    pub cells: Vec<Cell>,
}

pub struct Cell {
    pub text: String,
    pub tone: Tone,
}

impl Cell {
    fn new(text: impl Into<String>, tone: Tone) -> Self {
        Self { text: text.into(), tone }
    }

    fn plain(text: impl Into<String>) -> Option<Self> {
        Some(Self::new(text, Tone::Plain))
    }
}

/// All that the cells of one row are made from.
struct Entry<'a> {
    sector: &'a Sector,
    placement: &'a Placement,
    /// That of its faults.
    class: Class,
    radix: Radix,
}

impl Table {
    pub fn new(scene: &Scene, timeline: &Timeline, radix: Radix) -> Self {
        let decoded = &timeline.decoded;
        let placements = timeline.view.placements(decoded);
        let mut entries = Vec::new();
        for (index, (sector, placement)) in decoded.sectors.iter().zip(&placements).enumerate() {
            entries.push(Entry { sector, placement, class: class_of(scene, timeline.track, index), radix });
        }
        let encoding = decoded.encoding.unwrap_or(Encoding::IbmMfm);
        let detail = if encoding.is_ibm() { "N" } else { encoding.codec().detail };
        let mut columns = vec![
            numbers(&entries, "Angle", Entry::angle),
            numbers(&entries, "C", |entry| entry.number(entry.sector.stored.id.cylinder)),
            numbers(&entries, "H", Entry::head),
            numbers(&entries, "R", |entry| entry.number(entry.sector.stored.id.number)),
            numbers(&entries, detail, Entry::detail),
            numbers(&entries, "Size", Entry::size),
            prose(&entries, "Mark", Entry::mark),
            numbers(&entries, "Gap 2", |entry| entry.gap(entry.placement.before_data)),
            numbers(&entries, "Gap 3", |entry| entry.gap(entry.placement.after)),
            numbers(&entries, "ID sum", |entry| entry.checksum(entry.sector.address_sum)),
            numbers(&entries, "Data sum", |entry| entry.checksum(entry.sector.data_sum)),
            prose(&entries, "Status", Entry::status),
        ];
        let count = decoded.revolutions.len();
        let first = timeline.view.revolution.saturating_sub(MAX_REVOLUTIONS / 2);
        let first = first.min(count.saturating_sub(MAX_REVOLUTIONS));
        for revolution in (first..count).take(MAX_REVOLUTIONS).filter(|_| count > 1) {
            let title = if revolution == first { "Rev. " } else { "" };
            columns.push(prose(&entries, &format!("{title}{}", revolution + 1), |entry| entry.outcome(revolution)));
        }
        columns.push(prose(&entries, "Runs over", Entry::inner));
        Self { columns: columns.into_iter().flatten().collect(), placements }
    }

    /// Every address field in a sector's data.
    pub fn overlap_in_words(&self, timeline: &Timeline, sector: usize, radix: Radix) -> Option<String> {
        let inner = &self.placements.get(sector).filter(|placement| !placement.inner.is_empty())?.inner;
        let outer = timeline.decoded.sectors[sector].stored.id;
        let all = listed(inner.iter().map(|inner| in_words(inner, outer, radix)), MAX_NOTED);
        Some(format!("The data of sector {} runs over the address of sector {all}.", radix.spell(outer.number)))
    }
}

/// A sector that is longer than the track comes round to its own address.
fn in_words(inner: &InnerAddress, outer: SectorId, radix: Radix) -> String {
    let own = if inner.id == outer { " (its own)" } else { "" };
    format!("{}{own} at byte {}", radix.spell(inner.id.number), radix.spell(inner.byte))
}

/// `None` if no row has anything in it.
fn numbers<'a>(entries: &[Entry<'a>], title: &str, cell: impl Fn(&Entry<'a>) -> Option<Cell>) -> Option<Column> {
    let cells: Vec<_> = entries.iter().map(cell).collect();
    let is_known = cells.iter().any(Option::is_some);
    let cells = cells.into_iter().map(|cell| cell.unwrap_or(Cell::new("–", Tone::Faint))).collect();
    is_known.then(|| Column { title: title.to_owned(), is_prose: false, cells })
}

fn prose<'a>(entries: &[Entry<'a>], title: &str, cell: impl Fn(&Entry<'a>) -> Option<Cell>) -> Option<Column> {
    Some(Column { is_prose: true, ..numbers(entries, title, cell)? })
}

impl Entry<'_> {
    fn number(&self, number: impl Into<usize>) -> Option<Cell> {
        Cell::plain(self.radix.spell(number))
    }

    fn angle(&self) -> Option<Cell> {
        Some(Cell::new(format!("{:.0}°", self.placement.span?.start * 360.0), Tone::Faint))
    }

    fn head(&self) -> Option<Cell> {
        self.number(self.sector.stored.id.head).filter(|_| self.sector.encoding.records_head())
    }

    fn detail(&self) -> Option<Cell> {
        let Sector { encoding, stored, .. } = self.sector;
        self.number(encoding.detail_of(stored.id)).filter(|_| !encoding.codec().detail.is_empty())
    }

    /// What the address claims, after what the image holds if that is less.
    fn size(&self) -> Option<Cell> {
        let held = self.sector.stored.data.len();
        let claimed = self.radix.spell(self.sector.size());
        if (1..self.sector.size()).contains(&held) {
            return Cell::plain(format!("{} of {claimed}", self.radix.spell(held)));
        }
        Cell::plain(claimed)
    }

    fn mark(&self) -> Option<Cell> {
        let stored = &self.sector.stored;
        let has_data = stored.has_data_field() && !stored.data.is_empty();
        let name = match (self.sector.marks, stored.mark) {
            (Some(marks), _) => hex(&marks.data),
            (None, DataMark::Normal) => "data".to_owned(),
            (None, DataMark::Deleted) => "deleted".to_owned(),
        };
        Cell::plain(name).filter(|_| has_data)
    }

    fn gap(&self, gap: Option<Gap>) -> Option<Cell> {
        match gap? {
            Gap::Free(length) => self.number(length),
            Gap::Overlap(length) => Some(Cell::new(format!("−{}", self.radix.spell(length)), Tone::Failed(self.class))),
        }
    }

    /// One that fails is followed by what it should be.
    fn checksum(&self, sum: Option<Checksum>) -> Option<Cell> {
        let sum = sum?;
        let digits = if self.sector.encoding.is_ibm() { 4 } else { 2 };
        let stored = format!("{:0digits$X}", sum.stored);
        let failed = Tone::Failed(self.class);
        Some(if self.sector.standing() == Some(Standing::NotVerified) {
            Cell::new(stored, Tone::Faint)
        } else if sum.holds() {
            Cell::new(stored, Tone::Passed)
        } else if sum.stored == sum.computed {
            Cell::new(stored + "?", failed)
        } else {
            Cell::new(format!("{stored}≠{:0digits$X}", sum.computed), failed)
        })
    }

    fn status(&self) -> Option<Cell> {
        let probable = self.sector.probable_readings().len();
        Some(match self.sector.status() {
            _ if let Some(standing) = self.sector.standing() => Cell::new(standing.name(), Tone::Failed(self.class)),
            Status::Good if self.sector.address_sum.is_none() => Cell::new("no fault recorded", Tone::Plain),
            Status::Good if self.sector.data_sum.is_none() => Cell::new("not verified", Tone::Plain),
            Status::Good if self.sector.edited.is_some() => Cell::new("edited", Tone::Plain),
            Status::Good if self.sector.is_reconstructed() => Cell::new("reconstructed", Tone::Passed),
            Status::Good if self.sector.is_recovered() => Cell::new("recovered", Tone::Passed),
            status if probable > 0 => {
                let cell = self.cell_of(status);
                Cell::new(format!("{}, {probable} probable", cell.text), cell.tone)
            }
            status => self.cell_of(status),
        })
    }

    /// What the first attempt gave.
    fn outcome(&self, revolution: usize) -> Option<Cell> {
        let outcome = self.sector.outcomes.iter().find(|outcome| outcome.revolution == revolution);
        Some(outcome.map_or(Cell::new("–", Tone::Faint), |outcome| self.cell_of(outcome.status)))
    }

    fn cell_of(&self, status: Status) -> Cell {
        let failed = Tone::Failed(self.class);
        match status {
            Status::Good => Cell::new("good", Tone::Passed),
            Status::Unwritten => Cell::new("blank", Tone::Faint),
            Status::BadData => Cell::new("bad", failed),
            Status::BadHeader => Cell::new("bad ID", failed),
            Status::NoData => Cell::new("no data", failed),
            Status::Missing => Cell::new("missing", failed),
        }
    }

    fn inner(&self) -> Option<Cell> {
        let inner = &self.placement.inner;
        let named = inner.iter().map(|inner| in_words(inner, self.sector.stored.id, self.radix));
        Cell::plain(listed(named, MAX_NAMED)).filter(|_| !inner.is_empty())
    }
}
