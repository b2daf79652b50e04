//! Writing a disc in another container. Stored bytes are copied as they are, faults included.

mod ccd;
mod chd;
mod cue;
pub(super) mod export;
mod iso;
mod job;
mod losses;
mod packs;
mod patches;
mod placing;
#[cfg(test)]
mod tests;
mod toc;

use job::Job;
use losses::Holds;

use super::Disc;
use crate::base::saving::OutputFormat;
use crate::{Arrangement, Destination, Error, Progress, Result, Saved};

/// A container that discs can be written in.
pub(crate) struct Writer {
    pub format: OutputFormat,
    /// Refuses a disc that cannot be written; otherwise says what would be lost.
    losses: fn(&Disc) -> Result<Vec<String>, String>,
    write: fn(&mut Job) -> Result<()>,
}

pub(crate) const WRITERS: [Writer; 7] = [
    Writer {
        format: OutputFormat::new("cue", "CUE/BIN").offering(Arrangement::Split),
        losses: cue::losses,
        write: cue::write,
    },
    Writer { format: OutputFormat::new("ccd", "CCD/IMG/SUB"), losses: ccd::losses, write: ccd::write },
    Writer { format: OutputFormat::new("toc", "TOC/BIN"), losses: toc::losses, write: toc::write },
    Writer { format: OutputFormat::new("chd", "CHD"), losses: chd::losses, write: chd::write },
    Writer { format: OutputFormat::new("iso", "ISO"), losses: iso::losses, write: iso::write },
    Writer {
        format: OutputFormat::new("sbi", "SBI subchannel patch").supplement(),
        losses: patches::sbi_losses,
        write: patches::write_sbi,
    },
    Writer {
        format: OutputFormat::new("lsd", "LSD subchannel patch").supplement(),
        losses: patches::lsd_losses,
        write: patches::write_lsd,
    },
];

impl Writer {
    /// What this container cannot hold of `disc`, or why it cannot take the disc at all.
    pub fn losses(&self, disc: &Disc) -> Result<Vec<String>, String> {
        (self.losses)(disc).map_err(|cause| format!("cannot be written as {}: {cause}", self.format.name))
    }

    pub fn write(
        &self,
        disc: &Disc,
        destination: &Destination,
        arrangement: Arrangement,
        progress: &Progress,
    ) -> Result<Saved> {
        self.losses(disc).map_err(|cause| Error::refused(destination.path(), cause))?;
        let mut job = Job::start(disc, destination, arrangement, progress)?;
        (self.write)(&mut job)?;
        job.finish()
    }
}
