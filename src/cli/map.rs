//! `map`: the picture of an image.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::optical::map::{self, Radius, Shading};
use crate::palette::Theme;
use crate::text::printable;
use crate::{Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// What the colours show
    #[arg(long, value_enum, default_value_t = Layer::Finding)]
    by: Layer,
    /// The picture's width in pixels
    #[arg(long, default_value_t = 1200, value_parser = clap::value_parser!(u32).range(256..=8192))]
    size: u32,
    /// Draw on white
    #[arg(long)]
    light: bool,
    #[command(flatten)]
    force: Force,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Layer {
    /// What the verifier found
    Finding,
    /// A disc's sector types
    Type,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let theme = if arguments.light { Theme::Light } else { Theme::Dark };
    let (picture, verdict) = match &image {
        Image::Disc(disc) => {
            let report = disc.verify(&console.progress)?;
            let shading = match arguments.by {
                Layer::Finding => Shading::by_finding(Some(&report), theme),
                Layer::Type => Shading::by_type(Some(&report), theme),
            };
            (map::picture(disc, &shading, Radius::suited_to(disc), arguments.size), crate::Report::Disc(report))
        }
        Image::Words(medium) => return Err(medium.refusal()),
    };
    arguments.force.destination(&arguments.output).write_png(image.files(), &picture)?;
    console.wrote(&arguments.output, printable(&verdict.verdict()))?;
    Ok(Status::flawed_if(verdict.has_damage()))
}
