//! A set of files in one folder, which is made for them if need be.

use std::fs;
use std::path::PathBuf;

use super::{Destination, OutputSet};
use crate::{Error, Result};

impl Destination {
    /// Takes this path as a folder. If `fill` fails, none of its files appears, and a folder made here goes again.
    pub(crate) fn write_folder<T>(
        &self,
        inputs: &[PathBuf],
        fill: impl FnOnce(&mut OutputSet) -> Result<T>,
    ) -> Result<T> {
        let is_new = !self.path.is_dir();
        if is_new && fs::symlink_metadata(&self.path).is_ok() {
            return Err(Error::refused(&self.path, "is in the way of a folder; choose another place"));
        }
        if is_new {
            fs::create_dir(&self.path).map_err(|cause| Error::write(&self.path, cause))?;
        }
        let outcome = filled(self.begin(inputs), fill);
        if is_new && outcome.is_err() {
            // One that is not empty holds something of the user's.
            let _ = fs::remove_dir(&self.path);
        }
        outcome
    }
}

fn filled<T>(mut set: OutputSet, fill: impl FnOnce(&mut OutputSet) -> Result<T>) -> Result<T> {
    let outcome = fill(&mut set)?;
    set.commit()?;
    Ok(outcome)
}
