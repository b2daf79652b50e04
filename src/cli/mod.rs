//! The command line. Each command is a file with its arguments and a `run`.

mod compare;
mod console;
mod convert;
mod export;
mod files;
mod info;
mod manual;
mod map;
mod password;
mod repair;
mod report;
mod sample;
mod sector;
mod signals;
mod table;
mod verify;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::{Destination, Existing, Result};
use console::Console;
use signals::Signals;

const EXIT_STATUS: &str = "Exit status: 0 done, and no damage; 1 done, but damage was found or written, the images \
                           differ or the DAT has no match; 2 could not be done.";

/// Inspects disc and floppy images. With no command, opens the window.
#[derive(Parser)]
#[command(name = "sectorscope", version, args_conflicts_with_subcommands = true, after_help = EXIT_STATUS)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Arguments,
    #[command(flatten)]
    password: password::PasswordFlag,
}

#[derive(Subcommand)]
enum Command {
    /// Show an image's layout and metadata
    Info(info::Arguments),
    /// Check every sector, and tell damage from protection
    Verify(verify::Arguments),
    /// List a collection with its verdicts, duplicates and DAT matches, and save it
    Table(table::Arguments),
    /// Show one sector, as coloured hex and fields
    Sector(sector::Arguments),
    /// Draw the map of an image as a PNG picture
    Map(map::Arguments),
    /// Write a track, a range of sectors, or files from a disc
    Export(export::Arguments),
    /// Write a whole image in another format
    Convert(convert::Arguments),
    /// Write the sample disc to a folder, to try the other commands on
    Sample(sample::Arguments),
    /// List the files on a disc
    Files(files::Arguments),
    /// Show the sectors in which two dumps differ
    Compare(compare::Arguments),
    /// Write a copy that is repaired from its own parity and from other dumps
    Repair(repair::Arguments),
    /// Write a full report, as text or as one HTML file
    Report(report::Arguments),
    /// Print the completion script for a shell
    Completions(manual::Arguments),
    /// Print the man page
    Man,
}

/// How a command ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Sound = 0,
    Flawed = 1,
    Failed = 2,
}

impl Status {
    fn flawed_if(is_flawed: bool) -> Self {
        if is_flawed { Self::Flawed } else { Self::Sound }
    }
}

/// The flag of every command that writes.
#[derive(Args, Clone, Copy)]
struct Force {
    /// Replace an existing output; an input is never replaced
    #[arg(short, long)]
    force: bool,
}

impl Force {
    fn destination(self, path: impl Into<PathBuf>) -> Destination {
        Destination::new(path, if self.force { Existing::Replace } else { Existing::Keep })
    }
}

impl CommandLine {
    fn run(self, console: &Console, signals: &Signals) -> Result<Status> {
        let Some(command) = self.command else { return window::run(self.window, console) };
        signals.watch(&console.progress);
        console.show_progress();
        match command {
            Command::Info(arguments) => info::run(arguments, console),
            Command::Verify(arguments) => verify::run(arguments, console),
            Command::Table(arguments) => table::run(arguments, console),
            Command::Sector(arguments) => sector::run(arguments, console),
            Command::Map(arguments) => map::run(arguments, console),
            Command::Export(arguments) => export::run(arguments, console),
            Command::Convert(arguments) => convert::run(arguments, console),
            Command::Completions(arguments) => manual::completions(arguments, console),
            Command::Man => manual::man(console),
            Command::Sample(arguments) => sample::run(arguments, console),
            Command::Files(arguments) => files::run(arguments, console),
            Command::Compare(arguments) => compare::run(arguments, console),
            Command::Repair(arguments) => repair::run(arguments, console),
            Command::Report(arguments) => report::run(arguments, console),
        }
    }
}

/// Runs the program on the process's arguments.
pub fn run() -> ExitCode {
    let command_line = CommandLine::parse();
    let console = Console::new(command_line.password.clone());
    let signals = Signals::default();
    let status = command_line.run(&console, &signals).unwrap_or_else(|error| {
        console.fail(&error);
        Status::Failed
    });
    drop(console);
    signals.obey();
    ExitCode::from(status as u8)
}
