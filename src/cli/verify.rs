//! `verify`: the findings of one image or many.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Console, Force, Status};
use crate::image::collection::images_at;
use crate::image::report::Named;
use crate::present::text::counted;
use crate::{Dat, Error, Image, ReportForm, Result};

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
    /// Look each disc up in a Logiqx or clrmamepro DAT, or in a folder or zip file of them
    #[arg(long, value_name = "FILE")]
    dat: Option<PathBuf>,
    /// Give each track's CRC-32, MD5 and SHA-1, cut as Redump cuts them
    #[arg(long)]
    hashes: bool,
    /// List every finding, not only the worst
    #[arg(long)]
    all: bool,
    /// Print JSON, one line for each image
    #[arg(long)]
    json: bool,
    /// Also save the report of a single image, as .txt, .json or .csv
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let paths = arguments.images.iter().map(|path| images_at(path)).collect::<Result<Vec<_>>>()?.concat();
    if let Some(output) = arguments.output.as_ref().filter(|_| paths.len() > 1) {
        return Err(Error::refused(output, "holds the report of one image; for several, use --json"));
    }
    let dat = arguments.dat.as_ref().map(Dat::open).transpose()?;
    let statuses = paths
        .iter()
        .map(|path| verify_or_say_why(path, dat.as_ref(), &arguments, console))
        .collect::<Result<Vec<_>>>()?;
    if statuses.len() > 1 && !arguments.json {
        let [sound, flawed, failed] = [Status::Sound, Status::Flawed, Status::Failed]
            .map(|wanted| statuses.iter().filter(|status| **status == wanted).count());
        let flaw = if arguments.strict { "with failed checks" } else { "flawed" };
        let total = counted(statuses.len(), "image");
        console.print(format_args!("\n{total}: {sound} sound, {flawed} {flaw}, {failed} unreadable\n"))?;
    }
    Ok(statuses.into_iter().max().unwrap_or(Status::Sound))
}

/// One unreadable image does not stop the others.
fn verify_or_say_why(path: &Path, dat: Option<&Dat>, arguments: &Arguments, console: &Console) -> Result<Status> {
    match console.open(path).and_then(|image| verify(&image, dat, arguments, console)) {
        Err(error) if !matches!(error, Error::Cancelled) => {
            console.fail(&error);
            if arguments.json {
                console.print_json(&json!({ "image": path.to_string_lossy(), "error": error.to_string() }))?;
            }
            Ok(Status::Failed)
        }
        outcome => outcome,
    }
}

fn verify(image: &Image, dat: Option<&Dat>, arguments: &Arguments, console: &Console) -> Result<Status> {
    let report = image.verify(&console.progress)?;
    if let Some(output) = &arguments.output {
        report.save(image, ReportForm::of(output), &arguments.force.destination(output))?;
    }
    let identity = (dat.is_some() || arguments.hashes).then(|| image.identify(dat, &console.progress)).transpose()?;
    if arguments.json {
        let image = image.json_with(json!(identity));
        console.print_json(&Named { image, report: &report })?;
    } else {
        console.print(report.text(image, if arguments.all { usize::MAX } else { USUAL_LINES }))?;
        identity.as_ref().map_or(Ok(()), |identity| console.print(identity))?;
    }
    if identity.is_some_and(|identity| identity.is_unknown()) {
        return Ok(Status::Flawed);
    }
    Ok(Status::flawed_if(report.has_damage() || (arguments.strict && report.has_failures())))
}
