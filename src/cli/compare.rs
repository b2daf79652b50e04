//! `compare`: the sectors in which two dumps differ.

use std::path::PathBuf;

use super::verify::USUAL_LINES;
use super::{Console, Status};
use crate::Result;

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
    let first = console.open(&arguments.first)?;
    let second = console.open(&arguments.second)?;
    let compared = first.compare(&second, &console.progress)?;
    if arguments.json {
        console.print_json(&compared.json(&console.progress)?)?;
    } else {
        let most = if arguments.all { usize::MAX } else { USUAL_LINES };
        console.print(compared.text(most, &console.progress)?)?;
    }
    Ok(Status::flawed_if(!compared.differences().is_same()))
}
