//! `sector`: one sector, as coloured hex and fields.

use std::ops::Range;
use std::path::PathBuf;

use anstyle::Style;
use serde::Serialize;
use serde_json::Value;

use super::console::style_of;
use super::{Console, Status};
use crate::floppy::device::SectorMap;
use crate::floppy::{Disk, SectorRef};
use crate::optical::describe::SectorFacts;
use crate::optical::device::bytes_of;
use crate::optical::{Disc, Lba, Span};
use crate::present::Charset;
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::volume::DecodedStructure;
use crate::{Class, Error, Image, Result, WordMedium};

const ROW: usize = 16;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    /// An LBA, a time as MM:SS:FF, or a file offset as 0x9300; on a floppy TRACK/SECTOR or TRACK/SIDE/SECTOR
    #[arg(value_name = "LBA", allow_negative_numbers = true)]
    place: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    match &image {
        Image::Disc(disc) => disc_sector(&image, disc, &arguments, console),
        Image::Floppy(disk) => floppy_sector(&image, disk, &arguments, console),
        Image::Words(medium) => word_sector(&image, medium, &arguments, console),
    }
}

fn word_sector(image: &Image, medium: &WordMedium, arguments: &Arguments, console: &Console) -> Result<Status> {
    let place = medium.locate(&arguments.place)?;
    let sector = medium.sector(place);
    if arguments.json {
        console.print_json(&image.json_with(serde_json::json!(sector)))?;
    } else {
        let sections: String = medium.describe_sector(place).iter().map(|section| format!("\n{section}")).collect();
        console.print(sector.fields.iter().map(ToString::to_string).collect::<String>() + &sections)?;
    }
    Ok(Status::flawed_if(!sector.lost.is_empty()))
}

fn floppy_sector(image: &Image, disk: &Disk, arguments: &Arguments, console: &Console) -> Result<Status> {
    let located = disk.locate(&arguments.place)?;
    let SectorRef { track, sector: index } = located;
    let sector = &disk.decoded(track).sectors[index];
    let report = (!sector.status().is_sound()).then(|| disk.verify(&console.progress)).transpose()?;
    let class = report.as_ref().and_then(|report| report.class_of_sector(track, index));
    let style = style_of(class.map_or(Ink::Data, Ink::Finding));
    let map = SectorMap::new(&disk.layout(&console.progress)?);
    let shown = Shown {
        bytes: map.with_source(located).map(|mapped| mapped.bytes.clone()).unwrap_or_default(),
        dump: dump(&sector.stored.data, image.charset(&console.progress)?, |_| style, |_| None),
        place: disk.describe_sector(track, index, report.as_ref()),
        details: Vec::new(),
        json: disk.sector_json(track, index),
    };
    shown.print(image, arguments, console)?;
    Ok(Status::flawed_if(class == Some(Class::Damage)))
}

fn disc_sector(image: &Image, disc: &Disc, arguments: &Arguments, console: &Console) -> Result<Status> {
    let position = disc.locate(&arguments.place, Lba(0)).map_err(|cause| Error::refused(disc.path(), cause))?;
    let sector = disc.sector(position.lba)?;
    // Only the whole disc tells damage from protection.
    let report = (!sector.failures().is_empty()).then(|| disc.verify(&console.progress)).transpose()?;
    let facts = SectorFacts::new(sector, report.as_ref());
    let shown = Shown {
        bytes: bytes_of(Span::new(position.lba, 1)),
        dump: disc_dump(&facts, image.charset(&console.progress)?),
        place: facts.place(disc),
        details: facts.details(disc),
        json: disc.sector_json(&facts.sector),
    };
    shown.print(image, arguments, console)?;
    Ok(Status::flawed_if(facts.failures().any(|(_, class)| class == Class::Damage)))
}

/// What a medium says of a sector. The volumes add who owns it, and the fields in it.
struct Shown {
    /// Its logical bytes, if it has any.
    bytes: Range<u64>,
    dump: String,
    place: Section,
    details: Vec<Section>,
    json: Value,
}

impl Shown {
    fn print(self, image: &Image, arguments: &Arguments, console: &Console) -> Result<()> {
        let contents = image.contents(&console.progress)?;
        if arguments.json {
            let sector = image.json_with(self.json);
            return console.print_json(&ShownJson { sector, contents: contents.place_json(&self.bytes) });
        }
        let mut sections = vec![contents.describe_place(&self.bytes, self.place)];
        sections.extend(self.details);
        sections.extend(contents.fields_in(&self.bytes).iter().map(DecodedStructure::describe));
        let sections: String = sections.iter().map(|section| format!("\n{section}")).collect();
        console.print(self.dump + &sections)
    }
}

#[derive(Serialize)]
struct ShownJson {
    #[serde(flatten)]
    sector: Value,
    #[serde(flatten)]
    contents: Value,
}

fn disc_dump(facts: &SectorFacts, charset: Charset) -> String {
    let sector = &facts.sector;
    let bytes = [sector.main(), sector.subchannel().map_or(&[], |subchannel| &subchannel.0)].concat();
    let style = |at| {
        let part = facts.part_at(at).0;
        let plain = if sector.stored().contains(part) { style_of(part.ink()) } else { style_of(part.ink()).italic() };
        facts.class_at(at).map_or(plain, |class| style_of(Ink::Finding(class)).invert())
    };
    dump(&bytes, charset, style, |at| {
        Some(facts.part_at(at)).filter(|(_, range)| range.start == at).map(|(part, _)| part.name())
    })
}

/// Rows of hex and text. The name of each part stands beside the row where it starts, so colour is not needed.
fn dump(
    bytes: &[u8],
    charset: Charset,
    style: impl Fn(usize) -> Style,
    starting: impl Fn(usize) -> Option<&'static str>,
) -> String {
    let glyphs = charset.glyphs(bytes);
    let row = |(row, bytes): (usize, &[u8])| {
        let places = row * ROW..row * ROW + bytes.len();
        let styled = |at: usize, text: &str| format!(" {0}{text}{0:#}", style(at));
        let hex: String = places.clone().zip(bytes).map(|(at, byte)| styled(at, &format!("{byte:02X}"))).collect();
        let text = String::from_iter(&glyphs[places.clone()]);
        let names: String = places.clone().filter_map(|at| Some(styled(at, &format!("<{}>", starting(at)?)))).collect();
        format!("{:04X} {hex}{}  {text}{names}\n", places.start, "   ".repeat(ROW - bytes.len()))
    };
    bytes.chunks(ROW).enumerate().map(row).collect()
}
