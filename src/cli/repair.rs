//! `repair`: a copy of an image with what can be repaired put right.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::{Arrangement, Result};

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
    let repaired = image.repair(&others, Some(&destination), &console.progress)?;
    let status = super::convert::save(&repaired.image(), &destination, Arrangement::Together, console)?;
    console.print(format_args!("{repaired}\n"))?;
    if let Some(damage) = repaired.unnamed_damage() {
        console.warn(destination.path(), damage);
        return Ok(Status::Flawed);
    }
    Ok(status)
}
