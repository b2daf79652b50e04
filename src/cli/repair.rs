//! `repair`: a copy of an image with what can be repaired put right.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::present::text::counted;
use crate::{Arrangement, Result, Unproven};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image, which is left as it is
    image: PathBuf,
    /// Other dumps of the same medium, to take good sectors from
    #[arg(long = "with", num_args = 1.., value_name = "OTHER")]
    others: Vec<PathBuf>,
    /// Also take bytes that no checksum proves, such as audio; the exit status is then 1
    #[arg(long, requires = "others")]
    take_unproven: bool,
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
    let unproven = if arguments.take_unproven { Unproven::Take } else { Unproven::Leave };
    let repaired = image.repair(&others, unproven, Some(&destination), &console.progress)?;
    let status = super::convert::save(&repaired.image(), &destination, Arrangement::Together, console)?;
    console.print(format_args!("{repaired}\n"))?;
    for flaw in repaired.flaws() {
        console.warn(destination.path(), flaw);
    }
    if unproven == Unproven::Leave && repaired.unprovable() > 0 {
        let sectors = counted(repaired.unprovable(), "damaged sector");
        let advice = format!("another dump has bytes for {sectors} that nothing proves; --take-unproven takes them");
        console.warn(destination.path(), advice);
    }
    Ok(status.max(Status::flawed_if(!repaired.is_whole())))
}
