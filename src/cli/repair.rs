//! `repair`: a copy of an image with what can be repaired put right.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::floppy::Disk;
use crate::optical::Disc;
use crate::{Arrangement, Destination, Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image, which is left as it is
    image: PathBuf,
    /// Other dumps of the same medium, to take good sectors from
    #[arg(long = "with", num_args = 1.., value_name = "OTHER")]
    others: Vec<PathBuf>,
    /// The image to write; its extension chooses the format
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    force: Force,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let others = arguments.others.iter().map(|path| console.open(path)).collect::<Result<Vec<_>>>()?;
    let destination = arguments.force.destination(&arguments.output);
    if let Image::Floppy(disk) = &image {
        return repair_floppy(disk, &others, &destination, console);
    }
    repair_disc(image.disc_for("repairing")?, &others, &destination, console)
}

fn repair_floppy(disk: &Disk, others: &[Image], destination: &Destination, console: &Console) -> Result<Status> {
    let others =
        others.iter().map(|other| other.floppy_for("repairing a floppy").cloned()).collect::<Result<Vec<_>>>()?;
    let repair = disk.repair(&others, &console.progress)?;
    let status =
        super::convert::save(&Image::Floppy(repair.disk.clone()), destination, Arrangement::Together, console)?;
    console.print(format_args!("{repair}\n"))?;
    Ok(status)
}

fn repair_disc(disc: &Disc, others: &[Image], destination: &Destination, console: &Console) -> Result<Status> {
    let others = others.iter().map(|other| other.disc_for("repairing a disc").cloned()).collect::<Result<Vec<_>>>()?;
    // A format that cannot take the disc is refused before the work.
    disc.losses(destination)?;
    let repair = disc.repair(&others, &console.progress)?;
    super::convert::save(&Image::Disc(repair.disc.clone()), destination, Arrangement::Together, console)?;
    console.print(format_args!("{repair}\n"))?;
    repair.what_is_left().inspect(|left| console.warn(destination.path(), left));
    Ok(Status::flawed_if(!repair.left.is_empty()))
}
