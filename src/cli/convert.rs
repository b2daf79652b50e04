//! `convert`: a whole image in another format.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::present::text::{printable, size};
use crate::{Arrangement, Destination, Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    /// The image to write, in the format of its extension: ssx; for a disc cue, ccd, toc, chd, iso, sbi or lsd; for a floppy
    /// scp, woz, g64, g71, hfe, img, st, adf, d64, d71, d81, do, po, dsk or d13
    #[arg(value_name = "OUT")]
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

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let destination = arguments.force.destination(&arguments.output);
    if arguments.dry_run {
        let losses = image.losses(&destination, &console.progress)?;
        let lines: String = losses.iter().map(|loss| format!("Would be lost: {}\n", printable(loss))).collect();
        console.print(if losses.is_empty() { "Nothing would be lost.\n" } else { &lines })?;
        return Ok(Status::Sound);
    }
    let chosen = [(arguments.split, Arrangement::Split), (arguments.sidecar, Arrangement::Sidecar)];
    let arrangement = chosen.into_iter().find_map(|(is_set, arrangement)| is_set.then_some(arrangement));
    let status = save(&image, &destination, arrangement.unwrap_or_default(), console)?;
    if matches!(image, Image::Floppy(_)) && destination.extension() != crate::ssx::FORMAT.extension {
        // Saving has decoded it, and has named each bad sector.
        return Ok(status);
    }
    let report = image.verify(&console.progress)?;
    if report.has_damage() {
        console.warn(&arguments.image, format_args!("the copy is no better than its source. {}", report.verdict()));
    }
    Ok(status.max(Status::flawed_if(report.has_damage())))
}

/// Says what will be lost, writes, and names each file.
pub(super) fn save(
    image: &Image,
    destination: &Destination,
    arrangement: Arrangement,
    console: &Console,
) -> Result<Status> {
    let path = destination.path();
    image
        .losses(destination, &console.progress)?
        .iter()
        .for_each(|loss| console.warn(path, format_args!("not kept: {loss}")));
    let saved = image.save(destination, arrangement, &console.progress)?;
    for file in &saved.files {
        console.wrote(file, size(file.metadata().map_or(0, |written| written.len())))?;
    }
    saved.damage.iter().chain(&saved.warnings).for_each(|warning| console.warn(path, warning));
    Ok(Status::flawed_if(!saved.damage.is_empty()))
}
