//! `verify`: the findings of one image or many.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Console, Force, Status};
use crate::findings::Condition;
use crate::image::batch::{Batch, Identification, Listener, Row, Strictness, Tally, Verified};
use crate::present::text::counted;
use crate::{Dat, Error, Image, Password, ReportForm, Result};

/// The lines of findings that are shown without `--all`.
pub(super) const USUAL_LINES: usize = 20;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Images; a folder means every image in it
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// Exit with 1 on any failed check, not only on damage
    #[arg(long)]
    strict: bool,
    /// Look each image up in a Logiqx or clrmamepro DAT, or in a folder or zip file of them; may be repeated
    #[arg(long, value_name = "FILE")]
    dat: Vec<PathBuf>,
    /// Give each track's CRC-32, MD5 and SHA-1, cut as Redump cuts them
    #[arg(long)]
    hashes: bool,
    /// List every finding, not only the worst
    #[arg(long)]
    all: bool,
    /// Print JSON, one line for each image
    #[arg(long)]
    json: bool,
    /// Also save the report of a single image, as .txt, .json, .csv or .html
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
}

impl Arguments {
    fn identification(&self, console: &Console) -> Result<Identification> {
        Ok(match &self.dat[..] {
            [] if self.hashes => Identification::Hashes,
            [] => Identification::None,
            paths => Identification::Dat(Dat::load_all(paths, &console.progress)?.into()),
        })
    }
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let mut batch = Batch::default();
    let mut images = Vec::new();
    for path in &arguments.images {
        images.append(&mut batch.images_at(path, &console.progress)?);
    }
    if let Some(output) = arguments.output.as_ref().filter(|_| images.len() > 1) {
        return Err(Error::refused(output, "holds the report of one image; for several, use --json or `table`"));
    }
    batch.identification = arguments.identification(console)?;
    let mut printer = Printer { arguments: &arguments, console, tally: Tally::default() };
    batch.run(&images, &console.progress, &mut printer)?;
    let tally = printer.tally;
    if tally.total() > 1 && !arguments.json {
        console.print(format_args!("\n{}\n", summary(tally, &arguments)))?;
    }
    Ok(if tally.unreadable > 0 { Status::Failed } else { Status::flawed_if(tally.flawed > 0) })
}

fn summary(tally: Tally, arguments: &Arguments) -> String {
    let Tally { sound, not_checkable, protected, flawed, unreadable } = tally;
    let mut counts = format!("{sound} sound");
    for (count, condition) in [(not_checkable, Condition::NotCheckable), (protected, Condition::Protected)] {
        if count > 0 {
            counts += &format!(", {count} {}", condition.name());
        }
    }
    let flaw = if arguments.strict { "with failed checks" } else { "flawed" };
    format!("{}: {counts}, {flawed} {flaw}, {unreadable} unreadable", counted(tally.total(), "image"))
}

/// Prints each image's result as it comes.
struct Printer<'a> {
    arguments: &'a Arguments,
    console: &'a Console,
    tally: Tally,
}

impl Listener for Printer<'_> {
    fn password(&mut self, refusal: &Error) -> Option<Password> {
        self.console.password(refusal)
    }

    fn opened(&mut self, path: &Path, image: &Image) {
        for warning in image.warnings() {
            self.console.warn(path, warning);
        }
    }

    fn verified(&mut self, Verified { image, report, identity }: &Verified) -> Result<()> {
        if let Some(output) = &self.arguments.output {
            let form = ReportForm::of(output);
            let destination = self.arguments.force.destination(output);
            report.save_with(image, identity.as_ref(), form, &destination, &self.console.progress)?;
            if form == ReportForm::Csv && identity.is_some() {
                self.console.warn(output, "holds only the findings; a .txt or .json report has the hashes too");
            }
        }
        if self.arguments.json {
            return self.console.print_json(&report.named(image, identity.as_ref()));
        }
        self.console.print(report.text(image, if self.arguments.all { usize::MAX } else { USUAL_LINES }))?;
        if let Some(identity) = identity {
            self.console.print(identity)?;
        }
        Ok(())
    }

    fn finished(&mut self, row: Row) -> Result<()> {
        let strictness = if self.arguments.strict { Strictness::AnyFailedCheck } else { Strictness::Damage };
        self.tally.add(row.standing(strictness));
        if let Err(error) = &row.outcome {
            self.console.fail(error);
            if self.arguments.json {
                self.console.print_json(&json!({ "image": row.path.to_string_lossy(), "error": error.to_string() }))?;
            }
        }
        Ok(())
    }
}
