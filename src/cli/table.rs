//! `table`: a collection as the window lists it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Console, Force, Status};
use crate::dat::Agreement;
use crate::findings::Condition;
use crate::image::batch::Batch;
use crate::image::table::{Column, Entry, Examiner, Query, Sheet, State, Table, TableForm};
use crate::present::text::counted;
use crate::source::FolderCache;
use crate::{Dat, Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Images; a folder means every image in it
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// A Logiqx or clrmamepro DAT, or a folder or zip file of them; may be repeated
    #[arg(long, value_name = "FILE")]
    dat: Vec<PathBuf>,
    /// List the games of the DATs that are missing, in place of the images
    #[arg(long, requires = "dat", conflicts_with_all = ["only", "agreement", "duplicates", "sort", "reverse"])]
    missing: bool,
    /// List only the images with one of these verdicts
    #[arg(long, value_name = "VERDICT", value_delimiter = ',')]
    only: Vec<Condition>,
    /// List only the images that stand so to the DATs
    #[arg(long, value_name = "KIND", value_delimiter = ',', requires = "dat")]
    agreement: Vec<Agreement>,
    /// List only the images that hold the same as another
    #[arg(long)]
    duplicates: bool,
    /// List only the rows that have each of these words
    #[arg(long, value_name = "WORDS")]
    search: Option<String>,
    /// Sort by this column
    #[arg(long, value_name = "COLUMN")]
    sort: Option<Column>,
    /// Sort the other way
    #[arg(long)]
    reverse: bool,
    /// Print JSON, all on one line
    #[arg(long)]
    json: bool,
    /// Also save the listed rows, as .csv, .json or .dat
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
}

impl Arguments {
    fn query(&self) -> Query {
        Query {
            sort: self.sort.unwrap_or_default(),
            is_reversed: self.reverse,
            conditions: self.only.clone(),
            agreements: self.agreement.clone(),
            only_duplicates: self.duplicates,
            search: self.search.clone().unwrap_or_default(),
        }
    }

    fn sheet(&self) -> Sheet {
        if self.missing { Sheet::MissingGames } else { Sheet::Images }
    }

    /// Refuses an output that cannot be written, before the hours that a collection may take.
    fn check_output(&self) -> Result<()> {
        let Some(output) = &self.output else { return Ok(()) };
        TableForm::of(output)?;
        self.force.destination(output).begin(&self.dat).create(output).map(drop)
    }
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    arguments.check_output()?;
    let table = examine(&arguments, console)?;
    let query = arguments.query();
    if arguments.json {
        console.print_json(&table.json(&query))?;
    } else {
        console.print(table.text(&query, arguments.sheet()))?;
        print_summary(&table, console)?;
    }
    if let Some(output) = &arguments.output {
        let destination = arguments.force.destination(output);
        let rows = table.save(&query, arguments.sheet(), TableForm::of(output)?, &destination)?;
        if !arguments.json {
            console.wrote(output, rows)?;
        }
    }
    Ok(status_of(&table))
}

fn examine(arguments: &Arguments, console: &Console) -> Result<Table> {
    let progress = &console.progress;
    let dat = (!arguments.dat.is_empty()).then(|| Dat::load_all(&arguments.dat, progress)).transpose()?.map(Arc::new);
    let folders = FolderCache::default();
    let batch = Batch::sharing(&folders);
    let examiner = Examiner { folders, dat: dat.clone(), password: &|refusal| console.password(refusal) };
    let common_folder = if let [only] = &arguments.images[..] { only.as_path() } else { Path::new("") };
    let mut entries = Vec::new();
    for path in &arguments.images {
        for image in batch.images_at(path, progress)? {
            let entry = examiner.complete(&Entry::new(common_folder, image), progress)?;
            complain_of(&entry, console);
            entries.push(Arc::new(entry));
        }
    }
    Ok(Table::new(entries, dat))
}

fn complain_of(entry: &Entry, console: &Console) {
    if let State::Unreadable { cause } = &entry.state {
        console.fail(&Error::refused(&entry.path, cause));
    }
    for warning in entry.facts().iter().flat_map(|facts| &facts.warnings) {
        console.warn(&entry.path, warning);
    }
}

fn print_summary(table: &Table, console: &Console) -> Result<()> {
    console.print(format_args!("\n{}\n", table.summary()))?;
    if table.counts.duplicates > 0 {
        console.print(format_args!("{} with a duplicate\n", counted(table.counts.duplicates, "image")))?;
    }
    if table.has_dat() {
        console.print(format_args!("DAT: {}\n", table.summary_of_dats()))?;
    }
    Ok(())
}

/// Of all images, whichever are listed.
fn status_of(table: &Table) -> Status {
    if table.counts.of_condition(Condition::Unreadable) > 0 {
        return Status::Failed;
    }
    let lacks_a_match = table.has_dat() && table.counts.of_agreement(Agreement::Match) < table.rows.len();
    Status::flawed_if(table.counts.of_condition(Condition::Damaged) > 0 || lacks_a_match)
}
