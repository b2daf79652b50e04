//! `files`: the files on a disc, and `export --file`, which extracts them.

use std::path::PathBuf;

use serde_json::json;

use super::{Console, Status};
use crate::optical::{Disc, EntryId, EntryKind, FileSystem};
use crate::present::text::{counted, grouped, printable, size};
use crate::{Destination, Error, Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image
    image: PathBuf,
    /// The folder to list; the whole disc by default
    #[arg(value_name = "PATH", default_value = "/", hide_default_value = true)]
    folder: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let image = console.open(&arguments.image)?;
    let (files, top) = look_up(image.disc_for("listing files")?, &arguments.folder, console)?;
    let ids = || files.walk(top).filter(|id| *id != FileSystem::ROOT);
    if arguments.json {
        let of_kind = |kind| {
            let row = |id| {
                let entry = files.entry(id);
                let modified = entry.modified().map(|time| time.to_string());
                json!({ "path": files.path(id), "size": entry.size(), "lba": entry.lba(), "modified": modified })
            };
            ids().filter(|id| files.entry(*id).kind() == kind).map(row).collect::<Vec<_>>()
        };
        let [plain, folders, links] = [EntryKind::File, EntryKind::Folder, EntryKind::Link].map(of_kind);
        let volume = json!({ "format": files.format(), "label": files.label(), "warnings": files.warnings() });
        let listing = json!({ "volume": volume, "files": plain, "folders": folders, "links": links });
        console.print_json(&image.json_with(listing))?;
    } else {
        let rows: String = ids().map(|id| row(&files, id)).collect();
        let (count, bytes) = files.total(top);
        let (label, total) = (printable(files.label()), format!("{}, {}", counted(count, "file"), size(bytes)));
        let heading = format!("{:>8}  {:>13}  {:19}  Path", "LBA", "Size", "Modified");
        console.print(format_args!("{heading}\n{rows}Volume \"{label}\", {}: {total}\n", files.format()))?;
    }
    Ok(Status::flawed_if(!files.warnings().is_empty()))
}

fn row(files: &FileSystem, id: EntryId) -> String {
    let entry = files.entry(id);
    let bytes = match entry.kind() {
        EntryKind::File => grouped(entry.size()),
        EntryKind::Folder => String::new(),
        EntryKind::Link => "link".to_owned(),
    };
    let lba = entry.lba().map_or_else(String::new, |lba| lba.to_string());
    let modified = entry.modified().map_or_else(String::new, |time| time.to_string());
    format!("{lba:>8}  {bytes:>13}  {modified:19}  {}\n", printable(&files.path(id)))
}

pub(super) fn extract(image: &Image, path: &str, destination: &Destination, console: &Console) -> Result<Status> {
    let disc = image.disc_for("extracting files")?;
    let (files, id) = look_up(disc, path, console)?;
    let extracted = files.extract(disc, id, destination, &console.progress)?;
    console.wrote(destination.path(), &extracted)?;
    extracted.warnings().iter().for_each(|warning| console.warn(disc.path(), warning));
    let may_lack_files = files.entry(id).kind() == EntryKind::Folder && !files.warnings().is_empty();
    Ok(Status::flawed_if(extracted.is_flawed() || may_lack_files))
}

fn look_up(disc: &Disc, path: &str, console: &Console) -> Result<(FileSystem, EntryId)> {
    let refuse = |cause: String| Error::refused(disc.path(), cause);
    let files = FileSystem::read(disc).ok_or_else(|| refuse("has no ISO 9660 or UDF volume, so no files".into()))?;
    files.warnings().iter().for_each(|warning| console.warn(disc.path(), warning));
    let id =
        files.find(path).ok_or_else(|| refuse(format!("has no file {path}; `sectorscope files` lists its files")))?;
    Ok((files, id))
}
