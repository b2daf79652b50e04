//! The folders that an extraction fills, and names that cannot leave them.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::{Entry, EntryId};
use crate::present::file_names::local_name;
use crate::{Error, Result};

/// Those that were made here go again unless they are [kept](Self::keep).
#[derive(Default)]
pub(super) struct Folders {
    paths: HashMap<EntryId, PathBuf>,
    created: Vec<PathBuf>,
    taken: HashSet<(EntryId, String)>,
    clashes: usize,
}

impl Folders {
    pub fn create(&mut self, id: EntryId, path: PathBuf) -> Result<()> {
        // A link below the chosen folder could lead out of it.
        let found = if self.paths.is_empty() { fs::metadata(&path) } else { fs::symlink_metadata(&path) };
        match found {
            Ok(found) if found.is_dir() => {}
            Ok(_) => return Err(Error::refused(&path, "is in the way of a folder; choose another place")),
            Err(_) => {
                fs::create_dir(&path).map_err(|cause| Error::write(&path, cause))?;
                self.created.push(path.clone());
            }
        }
        self.paths.insert(id, path);
        Ok(())
    }

    /// A path of its own for an entry whose folder has been created.
    pub fn place(&mut self, entry: &Entry) -> PathBuf {
        let plain = local_name(&entry.name);
        let mut name = plain.clone();
        while !self.taken.insert((entry.parent, as_the_system_compares(&name))) {
            self.clashes += 1;
            name = format!("{plain} ({})", self.clashes + 1);
        }
        self.paths.get(&entry.parent).map_or(Path::new(""), PathBuf::as_path).join(name)
    }

    pub fn keep(mut self) {
        self.created.clear();
    }
}

impl Drop for Folders {
    fn drop(&mut self) {
        for path in self.created.iter().rev() {
            // One that is not empty holds something of the user's.
            let _ = fs::remove_dir(path);
        }
    }
}

fn as_the_system_compares(name: &str) -> String {
    if cfg!(target_os = "linux") { name.to_owned() } else { name.to_lowercase() }
}
