//! `convert`: a whole image in another format.

use std::path::{Path, PathBuf};

use super::{Console, Force, Status};
use crate::image::saving::{PreparedSave, extensions_in_words};
use crate::present::text::{printable, size};
use crate::{Arrangement, Destination, Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    #[arg(value_name = "OUT", help = output_help())]
    output: PathBuf,
    /// Give a cue sheet one data file for each track, as Redump does
    #[arg(long, conflicts_with = "sidecar")]
    split: bool,
    /// Keep an archive's user data in a plain image beside it
    #[arg(long)]
    sidecar: bool,
    /// Only say what the format cannot hold, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    force: Force,
}

impl Arguments {
    fn arrangement(&self) -> Arrangement {
        if self.split {
            Arrangement::Split
        } else if self.sidecar {
            Arrangement::Sidecar
        } else {
            Arrangement::Together
        }
    }
}

fn output_help() -> String {
    format!("The image to write, in the format of its extension: {}", extensions_in_words())
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let destination = arguments.force.destination(&arguments.output);
    let prepared = image.prepare_save(&destination, arguments.arrangement(), &console.progress)?;
    if arguments.dry_run {
        console.print(forecast(&prepared))?;
        return Ok(Status::Sound);
    }
    let is_damage_reported = prepared.reports_damage();
    let status = write(prepared, destination.path(), console)?;
    if is_damage_reported {
        return Ok(status);
    }
    let report = image.verify(&console.progress)?;
    if report.has_damage() {
        console.warn(&arguments.image, format_args!("the copy is no better than its source. {}", report.verdict()));
    }
    Ok(status.max(Status::flawed_if(report.has_damage())))
}

fn forecast(prepared: &PreparedSave) -> String {
    let mut text = String::new();
    if prepared.losses.is_empty() {
        text += "Nothing would be lost.\n";
    }
    for loss in &prepared.losses {
        text += &format!("Would be lost: {}\n", printable(loss));
    }
    for line in prepared.unsound() {
        text += &format!("Would be unsound: {}\n", printable(line));
    }
    text
}

/// Says what will be lost, writes, and names each file.
pub(super) fn save(
    image: &Image,
    destination: &Destination,
    arrangement: Arrangement,
    console: &Console,
) -> Result<Status> {
    write(image.prepare_save(destination, arrangement, &console.progress)?, destination.path(), console)
}

fn write(prepared: PreparedSave, path: &Path, console: &Console) -> Result<Status> {
    for loss in &prepared.losses {
        console.warn(path, format_args!("not kept: {loss}"));
    }
    let saved = prepared.write(&console.progress)?;
    for file in &saved.files {
        console.wrote(file, size(file.metadata().map_or(0, |written| written.len())))?;
    }
    for warning in saved.damage.iter().chain(&saved.warnings) {
        console.warn(path, warning);
    }
    Ok(Status::flawed_if(!saved.damage.is_empty()))
}
