//! `compare`: the sectors in which two dumps differ.

use std::path::PathBuf;

use serde_json::json;

use super::verify::USUAL_LINES;
use super::{Console, Status};
use crate::floppy::Disk;
use crate::optical::{Disc, FileSystem};
use crate::present::text::{counted, listed, printable};
use crate::{Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// One dump
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another, in any container
    #[arg(value_name = "B")]
    second: PathBuf,
    /// List every difference, not only the first
    #[arg(long)]
    all: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<Status> {
    let (first, second) = (console.open(&arguments.first)?, console.open(&arguments.second)?);
    if let Image::Floppy(first) = &first {
        return compare_floppies(first, second.floppy_for("comparing with a floppy")?, &arguments, console);
    }
    const PURPOSE: &str = "comparing with a disc";
    compare_discs(first.disc_for(PURPOSE)?, second.disc_for(PURPOSE)?, &arguments, console)
}

fn compare_floppies(first: &Disk, second: &Disk, arguments: &Arguments, console: &Console) -> Result<Status> {
    let comparison = first.compare(second, &console.progress)?;
    if arguments.json {
        console.print_json(&json!({
            "images": [first.path().to_string_lossy(), second.path().to_string_lossy()],
            "verdict": comparison.to_string(),
            "compared": comparison.compared,
            "differences": comparison.differences,
        }))?;
    } else {
        let most = if arguments.all { usize::MAX } else { USUAL_LINES };
        let mut lines: String = comparison.differences.iter().take(most).map(|found| format!("  {found}\n")).collect();
        if comparison.differences.len() > most {
            lines +=
                &format!("  and {}; --all lists them\n", counted(comparison.differences.len() - most, "more range"));
        }
        console.print(format_args!("{comparison}\n{lines}"))?;
    }
    Ok(Status::flawed_if(!comparison.differences.is_empty()))
}

fn compare_discs(first: &Disc, second: &Disc, arguments: &Arguments, console: &Console) -> Result<Status> {
    let comparison = first.compare(second, &console.progress)?;
    let files =
        (!comparison.differences.is_empty()).then(|| FileSystem::read(first).or_else(|| FileSystem::read(second)));
    let paths_in =
        |span| files.iter().flatten().flat_map(|files| files.paths_in(span, FileSystem::MAX_NAMED)).collect::<Vec<_>>();
    if arguments.json {
        let differences = comparison.differences.iter().map(|found| {
            json!({ "first": found.span.start, "last": found.span.last(), "kind": found.kind, "files": paths_in(found.span) })
        });
        console.print_json(&json!({
            "images": [first.path().to_string_lossy(), second.path().to_string_lossy()],
            "verdict": comparison.to_string(),
            "compared": comparison.compared,
            "not_compared": comparison.not_compared,
            "layout": comparison.layout,
            "differences": differences.collect::<Vec<_>>(),
        }))?;
    } else {
        let most = if arguments.all { usize::MAX } else { USUAL_LINES };
        let mut lines = comparison.layout.clone();
        lines.extend(comparison.differences.iter().take(most).map(|found| {
            let paths = paths_in(found.span);
            let place = if paths.is_empty() { String::new() } else { format!("; in {}", listed(paths, 3)) };
            format!("LBA {:13}  {}{}", found.span, found.kind.name(), printable(&place))
        }));
        if comparison.differences.len() > most {
            lines.push(format!("and {}; --all lists them", counted(comparison.differences.len() - most, "more range")));
        }
        if !comparison.not_compared.is_empty() {
            lines.push(format!("Stored by only one, so not compared: {}", comparison.not_compared.join(", ")));
        }
        let lines: String = lines.iter().map(|line| format!("  {line}\n")).collect();
        console.print(format_args!("{comparison}\n{lines}"))?;
    }
    Ok(Status::flawed_if(!comparison.is_same()))
}
