//! `map`: the picture of an image.

use std::path::PathBuf;

use super::{Console, Force, Status};
use crate::floppy::{self, Disk, TrackNumber};
use crate::optical::FileSystem;
use crate::optical::picture::{self, Radius, Shading};
use crate::present::palette::Theme;
use crate::present::text::printable;
use crate::{Error, Image, Result};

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
    /// Draw this track of a floppy from index to index, in place of the surface
    #[arg(long, value_name = "N")]
    track: Option<TrackNumber>,
    /// That track's side
    #[arg(long, requires = "track", value_name = "0|1")]
    head: Option<u8>,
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
    /// A floppy's flux density
    Density,
    /// The files
    File,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let theme = if arguments.light { Theme::Light } else { Theme::Dark };
    let (picture, verdict) = match &image {
        Image::Disc(disc) => {
            if arguments.track.is_some() || matches!(arguments.by, Layer::Density) {
                image.floppy_for("drawing a track or its density")?;
            }
            let report = disc.verify(&console.progress)?;
            let shading = match arguments.by {
                Layer::Finding | Layer::Density => Shading::by_finding(Some(&report), theme),
                Layer::Type => Shading::by_type(Some(&report), theme),
                Layer::File => {
                    let files = FileSystem::of(&*disc.contents(&console.progress)?);
                    Shading::by_file(files.as_ref(), Some(&report), theme)
                }
            };
            (picture::with_legend(disc, &shading, Radius::suited_to(disc), arguments.size), crate::Report::Disc(report))
        }
        Image::Words(medium) => return Err(medium.refusal()),
        Image::Floppy(disk) => {
            let report = disk.verify(&console.progress)?;
            (floppy_picture(disk, &report, theme, &arguments)?, crate::Report::Floppy(report))
        }
    };
    arguments.force.destination(&arguments.output).write_png(image.files(), &picture)?;
    console.wrote(&arguments.output, printable(&verdict.verdict()))?;
    Ok(Status::flawed_if(verdict.has_damage()))
}

fn floppy_picture(
    disk: &Disk,
    report: &floppy::Report,
    theme: Theme,
    arguments: &Arguments,
) -> Result<image::RgbaImage> {
    let layer = match arguments.by {
        Layer::Finding => floppy::picture::Layer::Fields,
        Layer::Density => floppy::picture::Layer::Density,
        Layer::File => floppy::picture::Layer::Files,
        Layer::Type => {
            return Err(Error::refused(disk.path(), "is a floppy, whose map is by finding, by density or by file"));
        }
    };
    let Some(number) = arguments.track else {
        return Ok(disk.surface_picture(arguments.size / disk.heads().len() as u32, layer, theme, Some(report)));
    };
    let track = disk.find_track(number, arguments.head)?;
    let view = disk.view(track, disk.decoded(track).best_revolution(), None);
    Ok(view.picture(0.0..view.duration_ns, [arguments.size, arguments.size / 3], theme, report.on_track(track)))
}
