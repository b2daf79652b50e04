//! `report`: all that is known of an image, to keep or to submit.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::image::full_report::FullReport;
use crate::present::text::printable;
use crate::{Dat, ReportForm, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image, or a folder, zip or 7z file that holds one
    image: PathBuf,
    /// The .html or .txt file to write, in place of printing the text
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Look the image up in a Logiqx or clrmamepro DAT, or in a folder or zip file of them
    #[arg(long, value_name = "FILE")]
    dat: Option<PathBuf>,
    /// Print only the hashes, as the rom lines that a Redump submission takes
    #[arg(long, conflicts_with = "output")]
    roms: bool,
    #[command(flatten)]
    force: Force,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let progress = &console.progress;
    let image = console.open(&arguments.image)?;
    let dat = arguments.dat.map(|path| Dat::load(&path, progress)).transpose()?;
    let identity = image.identify(dat.as_ref(), progress)?;
    if arguments.roms {
        console.print(image.rom_lines(&identity).join("\n") + "\n")?;
        return Ok(Status::flawed_if(identity.is_unknown()));
    }
    let report = image.verify(progress)?;
    match &arguments.output {
        Some(output) => {
            let form = match ReportForm::of(output) {
                ReportForm::Text => ReportForm::FullText,
                other => other,
            };
            report.save_with(&image, Some(&identity), form, &arguments.force.destination(output), progress)?;
            console.wrote(output, printable(&report.verdict()))?;
        }
        None => console.print(FullReport::gather(&image, &report, Some(&identity), progress)?.text())?,
    }
    Ok(Status::flawed_if(report.has_damage() || identity.is_unknown()))
}
