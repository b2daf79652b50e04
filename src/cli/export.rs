//! `export`: a part of an image as a file.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{ArgGroup, ValueEnum};

use super::{Console, Force, Status};
use crate::floppy::encodings::Framer;
use crate::floppy::{Disk, TrackForm, TrackNumber};
use crate::image::bulk_export::{BulkExport, BulkForm, Scope};
use crate::optical::{Disc, ExportForm, Lba, Span, Track};
use crate::present::text::{counted, listed};
use crate::{Error, Image, Result};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("part").required(true))]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    /// The track to write, on a disc from its index 1
    #[arg(long, group = "part", value_name = "N")]
    track: Option<TrackNumber>,
    /// Write every track into the folder OUT, named by number and CD-TEXT; as wav, data tracks are user data
    #[arg(long, group = "part", conflicts_with_all = ["head", "revolution", "framing"])]
    all_tracks: bool,
    /// The side of a floppy
    #[arg(long, requires = "track", value_name = "0|1")]
    head: Option<u8>,
    /// The revolution of a floppy's flux to write, in place of all or the best; as data, its reading of each bad sector
    #[arg(long, requires = "track", value_name = "N")]
    revolution: Option<NonZeroUsize>,
    /// How a floppy's cells are cut into nibbles, in place of the disk's own way
    #[arg(long, requires = "track", value_name = "RULE")]
    framing: Option<Framer>,
    /// Also write the track's index 0
    #[arg(long)]
    pregap: bool,
    /// The sectors to write, both ends included
    #[arg(long, group = "part", num_args = 2, value_names = ["FIRST", "LAST"], allow_negative_numbers = true)]
    sectors: Vec<i32>,
    /// The file or folder to extract; / is all of them
    #[arg(long, group = "part", conflicts_with = "form", value_name = "PATH")]
    file: Option<String>,
    /// The volume that holds it, from 1, where there are several
    #[arg(long, requires = "file", value_name = "N")]
    volume: Option<NonZeroUsize>,
    /// What to write of each sector
    #[arg(long = "as", value_enum, value_name = "FORM", default_value_t = Form::Raw)]
    form: Form,
    /// The file or folder to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    force: Force,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Form {
    /// Whole sectors: 2352 bytes on a CD
    Raw,
    /// User data
    Data,
    /// Audio, as a WAV file
    Wav,
    /// 96 bytes of subchannel a sector, P to W one after another
    Sub,
    /// A floppy's flux timings, as CSV
    Flux,
    /// A floppy's bit cells, as text
    Bits,
    /// A floppy's GCR nibbles or MFM words, as text by field
    Nibbles,
}

impl Form {
    fn of_disc(self, disc: &Disc) -> Result<ExportForm> {
        match self {
            Self::Raw => Ok(ExportForm::Raw),
            Self::Data => Ok(ExportForm::Data),
            Self::Wav => Ok(ExportForm::Wav),
            Self::Sub => Ok(ExportForm::Subchannel),
            Self::Flux | Self::Bits | Self::Nibbles => {
                Err(Error::refused(disc.path(), "is a disc, which is written as raw, data, wav or sub"))
            }
        }
    }

    fn of_floppy(self) -> Option<TrackForm> {
        match self {
            Self::Raw | Self::Data => Some(TrackForm::Sectors),
            Self::Flux => Some(TrackForm::Flux),
            Self::Bits => Some(TrackForm::Bits),
            Self::Nibbles => Some(TrackForm::Nibbles),
            Self::Wav | Self::Sub => None,
        }
    }
}

impl ValueEnum for Framer {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.rule()))
    }
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    if arguments.framing.is_some() && arguments.form != Form::Nibbles {
        return Err(Error::refused(&arguments.image, "--framing applies only to --as nibbles"));
    }
    let image = console.open(&arguments.image)?;
    if let Some(path) = &arguments.file {
        let destination = arguments.force.destination(&arguments.output);
        return super::files::extract(&image, arguments.volume, path, &destination, console);
    }
    if arguments.all_tracks {
        return export_all_tracks(&image, &arguments, console);
    }
    match image {
        Image::Disc(disc) => export_sectors(&disc, &arguments, console),
        Image::Words(medium) => Err(medium.refusal()),
        Image::Floppy(disk) => export_track(&disk, &arguments, console),
    }
}

fn export_all_tracks(image: &Image, arguments: &Arguments, console: &Console) -> Result<Status> {
    let form = match image {
        Image::Disc(_) if arguments.form == Form::Wav => BulkForm::ByTrackMode,
        Image::Disc(disc) => BulkForm::Disc(arguments.form.of_disc(disc)?),
        Image::Words(medium) => return Err(medium.refusal()),
        Image::Floppy(disk) => {
            let refusal =
                || Error::refused(disk.path(), "is a floppy, which is written as data, flux, bits or nibbles");
            let form = arguments.form.of_floppy().ok_or_else(refusal)?;
            disk.decode_all(&console.progress)?;
            BulkForm::Floppy(form)
        }
    };
    let scope = if arguments.pregap { Scope::TracksWithPregaps } else { Scope::Tracks };
    let export = BulkExport::plan(image, scope, form)?;
    let damage = export.write(&arguments.force.destination(&arguments.output), &console.progress)?;
    console.wrote(&arguments.output, counted(export.names().len(), "file"))?;
    for warning in export.omission().iter().chain(&damage) {
        console.warn(&arguments.output, warning);
    }
    Ok(Status::flawed_if(damage.is_some()))
}

fn export_track(disk: &Disk, arguments: &Arguments, console: &Console) -> Result<Status> {
    let refusal = || Error::refused(disk.path(), "is a floppy; choose a --track, as data, flux, bits or nibbles");
    let form = arguments.form.of_floppy().ok_or_else(refusal)?;
    let track = arguments.track.ok_or_else(refusal)?;
    let revolution = arguments.revolution.map(|number| number.get() - 1);
    let destination = arguments.force.destination(&arguments.output);
    let index = disk.find_track(track, arguments.head)?;
    let unsound = disk.write_track(index, revolution, None, arguments.framing, form, &destination)?;
    console.wrote(&arguments.output, format_args!("{} of track {track}", form.title()))?;
    for (sector, status) in &unsound {
        console.warn(&arguments.output, format_args!("sector {sector}: {}", status.name()));
    }
    Ok(Status::flawed_if(!unsound.is_empty()))
}

fn export_sectors(disc: &Disc, arguments: &Arguments, console: &Console) -> Result<Status> {
    let form = arguments.form.of_disc(disc)?;
    let destination = arguments.force.destination(&arguments.output);
    let exported = disc.export(chosen_span(disc, arguments)?, form, &destination, &console.progress)?;
    console.wrote(&arguments.output, counted(exported.sectors, "sector"))?;
    exported.warning().inspect(|warning| console.warn(&arguments.output, warning));
    Ok(Status::flawed_if(!exported.damaged.is_empty()))
}

fn chosen_span(disc: &Disc, arguments: &Arguments) -> Result<Span> {
    if let [first, last] = arguments.sectors[..] {
        return Ok(Span::inclusive(Lba(first.min(last)), Lba(first.max(last))));
    }
    let track = arguments.track.and_then(|number| disc.track(number.whole()?)).ok_or_else(|| {
        let numbers = listed(disc.tracks().map(Track::number), 99);
        Error::refused(disc.path(), format!("has no such track; its tracks are {numbers}"))
    })?;
    Ok(if arguments.pregap { track.span() } else { track.body() })
}
