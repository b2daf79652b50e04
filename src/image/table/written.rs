//! The table as text, CSV, JSON and a DAT.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::{Column, MissingRow, Query, Row, State, Table};
use crate::base::paths::extension_of;
use crate::dat::{Agreement, Game, stem_of, write_dat};
use crate::findings::Condition;
use crate::present::table;
use crate::present::text::{counted, csv_cell};
use crate::{Destination, Error, Result};

const IMAGE_HEADINGS: [&str; 12] = [
    "image",
    "system",
    "title",
    "serial",
    "container",
    "size",
    "condition",
    "protection",
    "agreement",
    "game",
    "duplicate_group",
    "verdict",
];
const MISSING_HEADINGS: [&str; 5] = ["game", "dat", "files", "present", "size"];

/// The kinds of file that the table is saved as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableForm {
    Csv,
    Json,
    Dat,
}

/// One of the table's two lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sheet {
    #[default]
    Images,
    MissingGames,
}

impl TableForm {
    pub const ALL: [Self; 3] = [Self::Csv, Self::Json, Self::Dat];

    /// The form that a file's extension asks for.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = extension_of(path);
        let form = Self::ALL.into_iter().find(|form| form.extension() == extension);
        form.ok_or_else(|| Error::refused(path, "a table is saved as .csv, .json or .dat"))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Dat => "dat",
        }
    }
}

impl Table {
    /// Writes the rows that `query` shows, and says what they are, such as `3 images`. JSON holds both sheets.
    pub fn save(&self, query: &Query, sheet: Sheet, form: TableForm, destination: &Destination) -> Result<String> {
        let path = destination.path();
        if form == TableForm::Dat {
            let games = self.games(query, sheet);
            if games.is_empty() {
                return Err(Error::refused(path, "would list no game, so it was not written"));
            }
            self.write_file(destination, |mut out| write_dat(&stem_of(path), games.iter(), &mut out))?;
            return Ok(counted(games.len(), "game"));
        }
        if form == TableForm::Json {
            self.write_file(destination, |out| writeln!(out, "{}", self.json(query)))?;
        } else {
            self.write_file(destination, |out| self.write_csv(query, sheet, out))?;
        }
        Ok(match sheet {
            Sheet::Images => counted(self.image_rows(query).count(), "image"),
            Sheet::MissingGames => counted(self.missing_rows(query).count(), "missing game"),
        })
    }

    fn write_file(&self, destination: &Destination, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        destination.write(&self.inputs(), |file| fill(file).map_err(|cause| file.failure(cause)))
    }

    fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs = self.dat.as_ref().map(|dat| dat.files().to_vec()).unwrap_or_default();
        for row in &self.rows {
            inputs.push(row.entry.path.clone());
            inputs.extend(row.entry.facts().into_iter().flat_map(|facts| facts.files.clone()));
        }
        inputs
    }

    fn image_rows(&self, query: &Query) -> impl Iterator<Item = &Row> {
        query.images(self).into_iter().map(|position| &self.rows[position])
    }

    fn missing_rows(&self, query: &Query) -> impl Iterator<Item = MissingRow<'_>> {
        query.missing_games(self).into_iter().filter_map(|position| self.missing_row(position))
    }

    /// A heading and a line for each row, in columns. A column with nothing in it is left out.
    pub fn text(&self, query: &Query, sheet: Sheet) -> String {
        match sheet {
            Sheet::Images => {
                let rows = self.image_rows(query).map(|row| Column::ALL.map(|column| row.cell(column)));
                in_columns(Column::ALL.map(Column::title), rows)
            }
            Sheet::MissingGames => {
                let cells = |row: MissingRow| [row.game.name.clone(), row.dat.to_owned(), row.lack_in_words()];
                in_columns(["Game", "DAT", "Missing"], self.missing_rows(query).map(cells))
            }
        }
    }

    fn write_csv(&self, query: &Query, sheet: Sheet, out: &mut dyn Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        let mut write = |cells: &[String]| table.write_record(cells.iter().map(|cell| csv_cell(cell)));
        match sheet {
            Sheet::Images => {
                write(&IMAGE_HEADINGS.map(String::from))?;
                self.image_rows(query).try_for_each(|row| write(&row.csv_cells()))?;
            }
            Sheet::MissingGames => {
                write(&MISSING_HEADINGS.map(String::from))?;
                self.missing_rows(query).try_for_each(|row| write(&row.csv_cells()))?;
            }
        }
        table.flush()
    }

    pub fn json(&self, query: &Query) -> Value {
        let conditions = Condition::ALL.map(|kind| (kind.id().to_owned(), self.counts.of_condition(kind).into()));
        let agreements = Agreement::ALL.map(|kind| (kind.name().to_owned(), self.counts.of_agreement(kind).into()));
        json!({
            "conditions": Map::from_iter(conditions),
            "agreements": self.has_dat().then(|| Map::from_iter(agreements)),
            "images": Value::from_iter(self.image_rows(query).map(Row::json)),
            "missing": Value::from_iter(self.missing_rows(query).map(|row| row.json())),
        })
    }

    fn games(&self, query: &Query, sheet: Sheet) -> Vec<Game> {
        if sheet == Sheet::MissingGames {
            return self.missing_rows(query).map(|row| row.game.clone()).collect();
        }
        let mut names = HashSet::new();
        let mut games = Vec::new();
        for Row { entry, .. } in self.image_rows(query) {
            let Some(facts) = entry.facts() else { continue };
            // A manager of DATs takes two games of one name for one, and a slash in a name for a folder.
            let plain = stem_of(&entry.path);
            let name = if names.insert(plain.clone()) { plain } else { entry.name.replace(['/', '\\'], " - ") };
            names.insert(name.clone());
            let mut roms = facts.roms.clone();
            for rom in &mut roms {
                rom.is_bad_dump = facts.condition == Condition::Damaged;
            }
            games.push(Game { name, roms });
        }
        games
    }
}

impl Row {
    fn csv_cells(&self) -> [String; IMAGE_HEADINGS.len()] {
        [
            self.cell(Column::Image),
            self.cell(Column::System),
            self.cell(Column::Title),
            self.cell(Column::Serial),
            self.cell(Column::Container),
            or_empty(self.entry.facts().map(|facts| facts.size)),
            or_empty(self.entry.condition().map(Condition::id)),
            self.cell(Column::Protection),
            or_empty(self.agreement().map(Agreement::name)),
            or_empty(self.game()),
            or_empty(self.duplicate_group),
            self.entry.sentence().to_owned(),
        ]
    }

    fn json(&self) -> Value {
        let image = self.entry.path.to_string_lossy();
        let condition = self.entry.condition();
        match &self.entry.state {
            State::Waiting => json!({ "image": image, "condition": condition }),
            State::Unreadable { cause } => json!({ "image": image, "condition": condition, "error": cause }),
            State::Verified(facts) => json!({
                "image": image,
                "condition": condition,
                "verdict": facts.verdict,
                "format": facts.container,
                "wrapper": facts.wrapper,
                "warnings": facts.warnings,
                "size": facts.size,
                "system": facts.system,
                "title": facts.title,
                "protection": facts.schemes,
                "duplicate_group": self.duplicate_group,
                "dat": self.answer,
                "hashes": Vec::from_iter(facts.hashed.all_parts()),
            }),
        }
    }
}

impl MissingRow<'_> {
    fn csv_cells(&self) -> [String; MISSING_HEADINGS.len()] {
        let files = self.game.roms.len().to_string();
        [self.game.name.clone(), self.dat.to_owned(), files, self.present.to_string(), or_empty(self.game.size())]
    }

    fn json(&self) -> Value {
        json!({
            "game": self.game.name,
            "dat": self.dat,
            "files": self.game.roms.len(),
            "present": self.present,
            "size": self.game.size(),
        })
    }
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn in_columns<const N: usize>(headings: [&'static str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut table = table::Table::new(headings);
    for cells in rows {
        table.push(None, cells);
    }
    if table.rows.is_empty() { String::new() } else { table.without_empty_columns().to_string() }
}
