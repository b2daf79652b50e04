//! A collection as a table, for the window and for the command line.

mod duplicates;
mod entry;
mod query;
#[cfg(test)]
pub(crate) mod tests;
mod written;

use std::sync::Arc;

pub(crate) use entry::{Entry, Examiner, State};
pub(crate) use query::{Column, Query};
pub(crate) use written::{Sheet, TableForm};

use crate::Dat;
use crate::dat::{Agreement, Answer, Coverage, Game, MissingGame};
use crate::findings::Condition;
use crate::present::text::{counted, grouped};

/// The entries, with all that follows from seeing them together.
pub(crate) struct Table {
    /// In the order of the entries.
    pub rows: Vec<Row>,
    pub counts: Counts,
    dat: Option<Arc<Dat>>,
    missing: Vec<MissingGame>,
}

pub(crate) struct Row {
    pub entry: Arc<Entry>,
    /// The number that it shares with the images that hold the same.
    pub duplicate_group: Option<usize>,
    pub answer: Option<Answer>,
}

/// A game that the collection lacks, in whole or in part.
pub(crate) struct MissingRow<'a> {
    pub game: &'a Game,
    /// The name of the DAT that lists it.
    pub dat: &'a str,
    /// The number of its files that are there.
    pub present: usize,
}

/// How many rows there are of each kind.
#[derive(Default)]
pub(crate) struct Counts {
    conditions: Vec<(Condition, usize)>,
    agreements: Vec<(Agreement, usize)>,
    pub waiting: usize,
    /// The images that have a duplicate.
    pub duplicates: usize,
    pub missing_games: usize,
}

impl Table {
    /// `dat` is the one that the entries were looked up in.
    pub fn new(entries: Vec<Arc<Entry>>, dat: Option<Arc<Dat>>) -> Self {
        let prints: Vec<_> = entries.iter().map(|entry| Some(entry.facts()?.fingerprint)).collect();
        let found = entries.iter().filter_map(|entry| entry.found.as_ref());
        let coverage = dat.as_deref().map(|dat| Coverage::of(dat, found));
        let mut rows = Vec::with_capacity(entries.len());
        for (entry, duplicate_group) in entries.into_iter().zip(duplicates::groups(&prints)) {
            let asked = coverage.as_ref().zip(entry.found.as_ref());
            let answer = asked.map(|(coverage, found)| coverage.answer(found, &entry.path));
            rows.push(Row { entry, duplicate_group, answer });
        }
        let missing = coverage.map(|coverage| coverage.missing()).unwrap_or_default();
        Self { counts: Counts::of(&rows, missing.len()), rows, dat, missing }
    }

    pub fn has_dat(&self) -> bool {
        self.dat.is_some()
    }

    /// By its position among the missing games, which are in the DATs' order.
    pub fn missing_row(&self, position: usize) -> Option<MissingRow<'_>> {
        let dat = self.dat.as_deref()?;
        let MissingGame { game, present } = *self.missing.get(position)?;
        Some(MissingRow { game: dat.game(game), dat: dat.name_of_list(game), present })
    }

    /// The other images that hold the same as the one at `position`.
    pub fn duplicates_of(&self, position: usize) -> impl Iterator<Item = &Entry> {
        let group = self.rows[position].duplicate_group;
        let others = self.rows.iter().enumerate().filter(move |(other, _)| *other != position);
        others.filter(move |(_, row)| group.is_some() && row.duplicate_group == group).map(|(_, row)| &*row.entry)
    }

    /// Such as `9 images: 5 sound, 4 damaged`.
    pub fn summary(&self) -> String {
        let conditions = self.counts.conditions.iter().map(|(condition, count)| (*count, condition.name()));
        let counts = conditions.chain([(self.counts.waiting, "not verified yet")]);
        format!("{}: {}", counted(self.rows.len(), "image"), counts_in_words(counts))
    }

    /// Such as `5 match, 1 unlisted; 20 games missing`.
    pub fn summary_of_dats(&self) -> String {
        let counts = counts_in_words(self.counts.agreements.iter().map(|(kind, count)| (*count, kind.name())));
        let missing = format!("{} missing", counted(self.counts.missing_games, "game"));
        if counts.is_empty() { missing } else { format!("{counts}; {missing}") }
    }
}

/// Leaves out what there is none of.
fn counts_in_words(counts: impl Iterator<Item = (usize, &'static str)>) -> String {
    let counts = counts.filter(|(count, _)| *count > 0);
    counts.map(|(count, kind)| format!("{} {kind}", grouped(count as u64))).collect::<Vec<_>>().join(", ")
}

impl Row {
    pub fn agreement(&self) -> Option<Agreement> {
        self.answer.as_ref().map(|answer| answer.agreement)
    }

    /// The game that it is, or is most like.
    pub fn game(&self) -> Option<&str> {
        self.answer.as_ref()?.game.as_deref()
    }
}

impl MissingRow<'_> {
    /// Such as `2 of 3 files`.
    pub fn lack_in_words(&self) -> String {
        let files = counted(self.game.roms.len(), "file");
        if self.present == 0 { files } else { format!("{} of {files}", self.game.roms.len() - self.present) }
    }
}

impl Counts {
    fn of(rows: &[Row], missing_games: usize) -> Self {
        let count = |is_counted: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| is_counted(row)).count();
        Self {
            conditions: Condition::ALL.map(|kind| (kind, count(&|row| row.entry.condition() == Some(kind)))).into(),
            agreements: Agreement::ALL.map(|kind| (kind, count(&|row| row.agreement() == Some(kind)))).into(),
            waiting: count(&|row| row.entry.condition().is_none()),
            duplicates: count(&|row| row.duplicate_group.is_some()),
            missing_games,
        }
    }

    pub fn of_condition(&self, wanted: Condition) -> usize {
        self.conditions.iter().find(|(condition, _)| *condition == wanted).map_or(0, |(_, count)| *count)
    }

    pub fn of_agreement(&self, wanted: Agreement) -> usize {
        self.agreements.iter().find(|(agreement, _)| *agreement == wanted).map_or(0, |(_, count)| *count)
    }
}
