//! Writing a disc in another container. Stored bytes are copied as they are, faults included.
//!
//! A writer only makes a [`Plan`] of its files. To know the losses, the container's own reader opens that plan, and
//! the disc that it finds is compared with the source. Saving carries the plan out.

mod ccd;
mod chd;
mod codes;
mod cue;
pub(crate) mod export;
mod hunks;
mod iso;
mod job;
pub(crate) mod losses;
mod packs;
mod patches;
mod placing;
mod plan;
mod read_back;
mod records;
#[cfg(test)]
mod tests;
mod toc;

use std::path::Path;

use losses::Loss;
use plan::{Plan, Request};

use super::Disc;
use crate::base::saving::OutputFormat;
use crate::{Arrangement, Destination, Error, Progress, Result, Saved};

/// A container that discs can be written in.
pub(crate) struct Writer {
    pub format: OutputFormat,
    /// Refuses a disc that cannot be written.
    plan: fn(&Request) -> Result<Plan>,
}

pub(crate) const WRITERS: [Writer; 7] = [
    Writer { format: OutputFormat::new("cue", "CUE/BIN").offering(Arrangement::Split), plan: cue::plan },
    Writer { format: OutputFormat::new("ccd", "CCD/IMG/SUB"), plan: ccd::plan },
    Writer { format: OutputFormat::new("toc", "TOC/BIN"), plan: toc::plan },
    Writer { format: OutputFormat::new("chd", "CHD"), plan: chd::plan },
    Writer { format: OutputFormat::new("iso", "ISO"), plan: iso::plan },
    Writer { format: OutputFormat::new("sbi", "SBI subchannel patch").supplement(), plan: patches::plan_sbi },
    Writer { format: OutputFormat::new("lsd", "LSD subchannel patch").supplement(), plan: patches::plan_lsd },
];

impl Writer {
    /// What this container cannot hold of `disc`. Fails if it cannot take the disc at all.
    pub fn losses(
        &self,
        disc: &Disc,
        destination: &Destination,
        arrangement: Arrangement,
        progress: &Progress,
    ) -> Result<Vec<Loss>> {
        // The losses do not depend on the name, and a plain one keeps the trial away from any real folder.
        let path = Path::new("copy").with_extension(self.format.extension);
        let request = Request { disc, path: &path, arrangement, progress };
        self.try_out(&request).map_err(|error| self.reworded(error, destination))
    }

    pub fn write(
        &self,
        disc: &Disc,
        destination: &Destination,
        arrangement: Arrangement,
        progress: &Progress,
    ) -> Result<Saved> {
        if !self.format.is_supplement {
            // What would not open again is not written.
            self.losses(disc, destination, arrangement, progress)?;
        }
        let request = Request { disc, path: destination.path(), arrangement, progress };
        let plan = (self.plan)(&request).map_err(|error| self.reworded(error, destination))?;
        let mut saved = job::carry_out(&plan, disc, destination, progress)?;
        if self.format.is_supplement {
            saved.warnings.extend(patches::overriding_file(destination));
        } else {
            saved.warnings.extend(read_back::old_side_files(self.format, destination.path(), &saved.files));
        }
        Ok(saved)
    }

    fn try_out(&self, request: &Request) -> Result<Vec<Loss>> {
        let plan = (self.plan)(request)?;
        if self.format.is_supplement {
            return Ok(plan.left_out);
        }
        let copy = read_back::of_plan(self.format, &plan, request)?;
        losses::between(request.disc, &copy, plan.excerpt)
    }

    /// Makes a refusal name the output and the format.
    fn reworded(&self, error: Error, destination: &Destination) -> Error {
        let Error::Refused { cause, .. } = error else { return error };
        Error::refused(destination.path(), format!("cannot be written as {}: {cause}", self.format.name))
    }
}
