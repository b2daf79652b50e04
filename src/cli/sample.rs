//! `sample`: the built-in sample disc and floppy as files to try the other commands on.

use std::fs;
use std::path::PathBuf;

use super::{Console, Force, Status, convert};
use crate::optical::{Disc, sample};
use crate::{Arrangement, Error, Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder to write into, which is made if need be
    folder: PathBuf,
    #[command(flatten)]
    force: Force,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    fs::create_dir_all(&arguments.folder).map_err(|cause| Error::write(&arguments.folder, cause))?;
    let disc = sample::disc();
    // Of the two, only the archive has room for the density measurement.
    for (name, disc) in [("sample.ccd", Disc { dpm: None, ..disc.clone() }), ("sample.ssx", disc)] {
        let destination = arguments.force.destination(arguments.folder.join(name));
        convert::save(&Image::Disc(disc), &destination, Arrangement::Together, console)?;
    }
    // Its bad sector is meant, and calls for no warning.
    let floppy = arguments.force.destination(arguments.folder.join("sample.scp"));
    Image::Floppy(crate::floppy::sample::disk()).save(&floppy, Arrangement::Together, &console.progress)?;
    console.wrote(floppy.path(), "a floppy with one bad sector")?;
    Ok(Status::Sound)
}
