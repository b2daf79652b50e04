//! `info`: layout and metadata.

use std::path::PathBuf;

use super::{Console, Status};
use crate::floppy::Disk;
use crate::optical::Disc;
use crate::optical::audio::TrackSums;
use crate::present::details::Section;
use crate::present::text::printable;
use crate::volume::System;
use crate::{Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image, or a folder, zip or 7z file that holds one
    image: PathBuf,
    /// Also list every index and fragment, or every track of a floppy, and the reader's log
    #[arg(long)]
    all: bool,
    /// Also read a CD's audio, and give each track's peak, CRC-32 and AccurateRip sums
    #[arg(long)]
    sums: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let system = image.system(&console.progress)?;
    let lineage = &image.provenance().lineage;
    let sums = match &image {
        Image::Disc(disc) if arguments.sums => disc.audio_sums(&console.progress)?,
        Image::Disc(_) | Image::Words(_) | Image::Floppy(_) => Vec::new(),
    };
    if arguments.sums && sums.is_empty() {
        console.warn(image.path(), "has no audio track to sum");
    }
    if arguments.json {
        let mut layout = match &image {
            Image::Disc(disc) => disc.to_json(),
            Image::Words(medium) => medium.to_json(),
            Image::Floppy(disk) => disk.to_json(),
        };
        layout["system"] = serde_json::json!(system);
        layout["provenance"] = serde_json::json!(Some(lineage).filter(|lineage| !lineage.is_empty()));
        if arguments.sums {
            layout["sums"] = sums.iter().map(TrackSums::to_json).collect();
        }
        console.print_json(&image.json_with(layout))?;
        return Ok(Status::Sound);
    }
    let mut sections = match &image {
        Image::Disc(disc) => disc_sections(disc, &arguments),
        Image::Words(medium) => medium.describe(),
        Image::Floppy(disk) => floppy_sections(disk, &arguments, console)?,
    };
    sections.extend(sums.iter().map(TrackSums::describe));
    sections.splice(..0, system.as_ref().map(System::describe));
    sections.extend(lineage.describe());
    let summary = system.map(|system| format!("{}; ", system.summary())).unwrap_or_default();
    let mut text = format!("{}: {summary}{}\n", printable(&image.path().to_string_lossy()), image.headline());
    text.extend(sections.iter().map(|section| format!("\n{section}")));
    if arguments.all {
        text += "\nLog\n";
        text.extend(image.log().iter().map(|line| format!("  {}\n", printable(line))));
    }
    console.print(text)?;
    Ok(Status::Sound)
}

fn floppy_sections(disk: &Disk, arguments: &Arguments, console: &Console) -> Result<Vec<Section>> {
    let mut sections = disk.describe();
    if arguments.all {
        disk.decode_all(&console.progress)?;
        sections.extend((0..disk.tracks().len()).map(|track| disk.describe_track(track)));
    }
    Ok(sections)
}

fn disc_sections(disc: &Disc, arguments: &Arguments) -> Vec<Section> {
    let mut sections = disc.describe();
    for session in disc.sessions() {
        sections.extend(disc.describe_session(session));
        for track in session.tracks() {
            sections.extend(disc.describe_track(track));
            if arguments.all {
                sections.extend(track.indices().flat_map(|(number, span)| disc.describe_index(track, number, span)));
                sections.extend(track.fragments().flat_map(|(span, fragment)| disc.describe_fragment(span, fragment)));
            }
        }
    }
    sections
}
