//! No command: the window, or the text report where there can be no window.

use std::path::PathBuf;

use super::verify::USUAL_LINES;
use super::{Console, Status};
use crate::image::sample::Sample;
use crate::{Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Images to open in the window
    #[arg(value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// Open a built-in sample: the disc, unless another is named
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true, default_missing_value = "disc")]
    sample: Option<Sample>,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let Err(lack) = open_window(&arguments) else { return Ok(Status::Sound) };
    console.warn("no window".as_ref(), lack);
    if arguments.images.is_empty() && arguments.sample.is_none() {
        console.print("Name an image to get its report here, or see `sectorscope --help` for the commands.\n")?;
        return Ok(Status::Failed);
    }
    console.show_progress();
    let report = |image: Image| {
        let report = image.verify(&console.progress)?;
        console.print(report.text(&image, USUAL_LINES))?;
        Ok(Status::flawed_if(report.has_damage()))
    };
    if let Some(sample) = arguments.sample {
        // Its faults are planted, and no reason to fail.
        report(sample.image())?;
    }
    let statuses = arguments.images.iter().map(|path| {
        console.open(path).and_then(report).inspect_err(|error| console.fail(error)).unwrap_or(Status::Failed)
    });
    Ok(statuses.max().unwrap_or(Status::Sound))
}

/// Returns once the window is closed, or says what it lacks to open.
#[cfg(feature = "gui")]
fn open_window(arguments: &Arguments) -> Result<(), String> {
    use crate::gui::{self, Origin};
    let paths = arguments.images.iter().cloned().map(Origin::Path);
    gui::run(&paths.chain(arguments.sample.map(Origin::Sample)).collect::<Vec<_>>())
}

#[cfg(not(feature = "gui"))]
fn open_window(_: &Arguments) -> Result<(), String> {
    Err("this program was built without one (--no-default-features)".into())
}
