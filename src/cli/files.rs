//! `files`: the files on an image, and `export --file`, which extracts them.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Console, Status};
use crate::present::text::{counted, grouped, printable, size};
use crate::volume::{Contents, EntryId, EntryKind, SectorPlace, Volume};
use crate::{Destination, Error, Image, Result};

const TYPE_HEADING: &str = "Type";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    /// The folder to list; everything by default
    #[arg(value_name = "PATH", default_value = "/", hide_default_value = true)]
    folder: String,
    /// The volume to list, from 1, where there are several
    #[arg(long, value_name = "N")]
    volume: Option<NonZeroUsize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let chosen = Chosen::look_up(&image, arguments.volume, &arguments.folder, console)?;
    if arguments.json {
        console.print_json(&chosen.json(&image))?;
    } else {
        console.print(&chosen)?;
    }
    Ok(Status::flawed_if(!chosen.volume.warnings.is_empty()))
}

pub(super) fn extract(
    image: &Image,
    volume: Option<NonZeroUsize>,
    path: &str,
    destination: &Destination,
    console: &Console,
) -> Result<Status> {
    let Chosen { contents, volume, top } = Chosen::look_up(image, volume, path, console)?;
    let extraction = contents.extract(&volume, top, destination, &console.progress)?;
    console.wrote(destination.path(), &extraction)?;
    for warning in extraction.warnings() {
        console.warn(image.path(), warning);
    }
    let may_lack_files = volume.entry(top).kind() == EntryKind::Folder && !volume.warnings.is_empty();
    Ok(Status::flawed_if(extraction.is_flawed() || may_lack_files))
}

/// A file, or a folder with all that is under it.
struct Chosen {
    contents: Arc<Contents>,
    volume: Arc<Volume>,
    top: EntryId,
}

impl Chosen {
    fn look_up(image: &Image, number: Option<NonZeroUsize>, path: &str, console: &Console) -> Result<Self> {
        let contents = image.contents(&console.progress)?;
        let volume = contents.choose(number)?.clone();
        for warning in &volume.warnings {
            console.warn(image.path(), warning);
        }
        let absent =
            || Error::refused(image.path(), format!("has no file {path}; `sectorscope files` lists its files"));
        let top = volume.find(path).ok_or_else(absent)?;
        Ok(Self { contents, volume, top })
    }

    fn ids(&self) -> impl Iterator<Item = EntryId> {
        self.volume.walk(self.top).filter(|id| *id != Volume::ROOT)
    }

    fn first_sector(&self, id: EntryId) -> Option<SectorPlace> {
        self.contents.device().sector_at(self.volume.entry(id).start()?)
    }

    fn write_row(&self, f: &mut fmt::Formatter<'_>, id: EntryId, type_width: usize) -> fmt::Result {
        let entry = self.volume.entry(id);
        let bytes = match entry.kind() {
            EntryKind::File => grouped(entry.size()),
            EntryKind::Folder => String::new(),
            EntryKind::Link => "link".to_owned(),
        };
        let address = self.first_sector(id).map(|sector| sector.address).unwrap_or_default();
        let modified = entry.modified().map(|time| time.to_string()).unwrap_or_default();
        let file_type = self.type_in_words(id).unwrap_or_default();
        let path = self.volume.path(id);
        writeln!(f, "{address:>8}  {bytes:>13}  {modified:19}  {file_type:type_width$}{}", printable(&path))
    }

    fn type_in_words(&self, id: EntryId) -> Option<String> {
        Some(printable(&self.volume.entry(id).file_type()?.to_string()).into_owned())
    }

    /// With the gap after the column, and 0 where no file has a type.
    fn type_width(&self) -> usize {
        let widest = self.ids().filter_map(|id| self.type_in_words(id)).map(|words| words.chars().count()).max();
        widest.map_or(0, |widest| widest.max(TYPE_HEADING.len()) + 2)
    }

    fn json(&self, image: &Image) -> JsonListing<'_> {
        JsonListing {
            image: image.json_with(Value::Null),
            volume: self.contents.volume_json(&self.volume),
            files: JsonRows(self, EntryKind::File),
            folders: JsonRows(self, EntryKind::Folder),
            links: JsonRows(self, EntryKind::Link),
            volumes: self.contents.volumes().iter().map(|volume| self.contents.volume_json(volume)).collect(),
        }
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let address = self.contents.device().address_heading();
        let type_width = self.type_width();
        let type_heading = if type_width > 0 { TYPE_HEADING } else { "" };
        writeln!(f, "{address:>8}  {:>13}  {:19}  {type_heading:type_width$}Path", "Size", "Modified")?;
        for id in self.ids() {
            self.write_row(f, id, type_width)?;
        }
        let (count, bytes) = self.volume.total(self.top);
        let label = printable(&self.volume.label);
        writeln!(f, "Volume \"{label}\", {}: {}, {}", self.volume.format, counted(count, "file"), size(bytes))?;
        if let volumes @ [_, _, ..] = self.contents.volumes() {
            for (number, volume) in (1..).zip(volumes) {
                writeln!(f, "  --volume {number}  {}", printable(&self.contents.volume_in_words(volume)))?;
            }
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct JsonListing<'a> {
    #[serde(flatten)]
    image: Value,
    volume: Value,
    files: JsonRows<'a>,
    folders: JsonRows<'a>,
    links: JsonRows<'a>,
    volumes: Vec<Value>,
}

/// The entries of one kind. Each is made as it is written, since there may be a million.
struct JsonRows<'a>(&'a Chosen, EntryKind);

#[derive(Serialize)]
struct JsonRow {
    path: String,
    size: u64,
    lba: Option<u64>,
    modified: Option<String>,
    sector: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    file_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    aux_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fork: Option<&'static str>,
}

impl JsonRow {
    fn new(chosen: &Chosen, id: EntryId) -> Self {
        let entry = chosen.volume.entry(id);
        let sector = chosen.first_sector(id);
        Self {
            path: chosen.volume.path(id),
            size: entry.size(),
            lba: sector.as_ref().map(|sector| sector.lba),
            modified: entry.modified().map(|time| time.to_string()),
            sector: sector.map(|sector| sector.address),
            file_type: entry.file_type().map(|file_type| file_type.code.clone()),
            aux_type: entry.file_type().and_then(|file_type| file_type.auxiliary.clone()),
            fork: entry.is_resource_fork().then_some("resource"),
        }
    }
}

impl Serialize for JsonRows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(chosen, kind) = *self;
        let ids = chosen.ids().filter(|id| chosen.volume.entry(*id).kind() == kind);
        serializer.collect_seq(ids.map(|id| JsonRow::new(chosen, id)))
    }
}
