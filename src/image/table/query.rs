//! The table's columns, and which of its rows are shown in which order.

use super::entry::Facts;
use super::{Row, Table};
use crate::dat::Agreement;
use crate::findings::{Condition, NamedScheme};
use crate::present::text::{capitalised, size};
use crate::source::folded;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Column {
    #[default]
    Image,
    System,
    Title,
    Serial,
    Container,
    Size,
    Verdict,
    Protection,
    Dat,
    Duplicate,
}

/// A choice of rows, and their order. An empty list allows every kind.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Query {
    pub sort: Column,
    pub is_reversed: bool,
    pub conditions: Vec<Condition>,
    pub agreements: Vec<Agreement>,
    pub only_duplicates: bool,
    /// Words, each of which must be somewhere in the row.
    pub search: String,
}

/// The number counts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    number: u64,
    text: String,
}

impl Column {
    /// From left to right.
    pub const ALL: [Self; 10] = [
        Self::Image,
        Self::System,
        Self::Title,
        Self::Serial,
        Self::Container,
        Self::Size,
        Self::Verdict,
        Self::Protection,
        Self::Dat,
        Self::Duplicate,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Image => "Image",
            Self::System => "System",
            Self::Title => "Title",
            Self::Serial => "Serial",
            Self::Container => "Container",
            Self::Size => "Size",
            Self::Verdict => "Verdict",
            Self::Protection => "Protection",
            Self::Dat => "DAT match",
            Self::Duplicate => "Duplicate",
        }
    }
}

impl Row {
    /// The cell as people read it; empty where nothing is known.
    pub fn cell(&self, column: Column) -> String {
        let facts = self.entry.facts();
        let text = match column {
            Column::Image => Some(self.entry.name.clone()),
            Column::System => facts.map(|facts| facts.system.as_ref().map_or(facts.medium, |own| own.name).to_owned()),
            Column::Title => facts.and_then(|facts| facts.title.clone()),
            Column::Serial => facts.and_then(|facts| facts.system.as_ref()?.serial.clone()),
            Column::Container => facts.map(container_in_words),
            Column::Size => facts.map(|facts| size(facts.size)),
            Column::Verdict => self.entry.condition().map(|condition| capitalised(condition.name())),
            Column::Protection => facts.map(protection_in_words),
            Column::Dat => self.answer_in_words(),
            Column::Duplicate => self.duplicate_group.map(|group| format!("Group {group}")),
        };
        text.unwrap_or_default()
    }

    fn answer_in_words(&self) -> Option<String> {
        let word = capitalised(self.agreement()?.name());
        Some(self.game().map(|game| format!("{word}: {game}")).unwrap_or(word))
    }

    /// `None` for an empty cell.
    fn sort_key(&self, column: Column) -> Option<SortKey> {
        let by_number = |number: u64| SortKey { number, text: String::new() };
        let by_text = |text: &str| SortKey { number: 0, text: text.to_lowercase() };
        match column {
            Column::Size => self.entry.facts().map(|facts| by_number(facts.size)),
            Column::Duplicate => self.duplicate_group.map(|group| by_number(group as u64)),
            Column::Verdict => worst_first(&Condition::ALL, self.entry.condition()?).map(by_number),
            Column::Dat => {
                let number = worst_first(&Agreement::ALL, self.agreement()?)?;
                Some(SortKey { number, ..by_text(self.game().unwrap_or_default()) })
            }
            _ => Some(self.cell(column)).filter(|text| !text.is_empty()).map(|text| by_text(&text)),
        }
    }

    /// All that a search looks through.
    fn text(&self) -> String {
        Column::ALL.map(|column| self.cell(column)).join("\n")
    }
}

/// The rank of one of `kinds`, which run from best to worst.
fn worst_first<T: PartialEq>(kinds: &[T], kind: T) -> Option<u64> {
    kinds.iter().rev().position(|other| *other == kind).map(|rank| rank as u64)
}

fn container_in_words(facts: &Facts) -> String {
    match &facts.wrapper {
        Some(wrapper) => format!("{} in {wrapper}", facts.container),
        None => facts.container.to_owned(),
    }
}

fn protection_in_words(facts: &Facts) -> String {
    if facts.schemes.is_empty() && facts.has_signs_of_protection {
        return "Unnamed".to_owned();
    }
    facts.schemes.iter().map(NamedScheme::in_words).collect::<Vec<_>>().join(", ")
}

impl Query {
    pub fn has_filters(&self) -> bool {
        *self != self.without_filters()
    }

    pub fn without_filters(&self) -> Self {
        Self { sort: self.sort, is_reversed: self.is_reversed, ..Self::default() }
    }

    /// The positions of the rows that pass, in order. Empty cells come last either way.
    pub fn images(&self, table: &Table) -> Vec<usize> {
        let search = Search::of(&self.search);
        let mut keyed = Vec::new();
        let mut empty = Vec::new();
        for (position, row) in table.rows.iter().enumerate() {
            if !self.allows(row) || !search.finds(|| row.text()) {
                continue;
            }
            match row.sort_key(self.sort) {
                Some(key) => keyed.push((key, position)),
                None => empty.push(position),
            }
        }
        keyed.sort_by(|(one, _), (other, _)| if self.is_reversed { other.cmp(one) } else { one.cmp(other) });
        keyed.into_iter().map(|(_, position)| position).chain(empty).collect()
    }

    /// The positions of the missing games that the search finds, in the DATs' order.
    pub fn missing_games(&self, table: &Table) -> Vec<usize> {
        let search = Search::of(&self.search);
        let text = |position| table.missing_row(position).map(|row| format!("{}\n{}", row.game.name, row.dat));
        (0..table.missing.len()).filter(|position| search.finds(|| text(*position).unwrap_or_default())).collect()
    }

    fn allows(&self, row: &Row) -> bool {
        is_among(row.entry.condition(), &self.conditions)
            && is_among(row.agreement(), &self.agreements)
            && (!self.only_duplicates || row.duplicate_group.is_some())
    }
}

fn is_among<T: PartialEq>(kind: Option<T>, allowed: &[T]) -> bool {
    allowed.is_empty() || kind.is_some_and(|kind| allowed.contains(&kind))
}

/// Words, [`folded`].
struct Search(Vec<String>);

impl Search {
    fn of(text: &str) -> Self {
        Self(text.split_whitespace().map(folded).collect())
    }

    fn finds(&self, text: impl FnOnce() -> String) -> bool {
        if self.0.is_empty() {
            return true;
        }
        let text = folded(&text());
        self.0.iter().all(|word| text.contains(word))
    }
}
