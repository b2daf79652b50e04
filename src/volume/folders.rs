//! The folders that an extraction fills, and names that cannot leave them.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::{Entry, EntryId};
use crate::{Error, Result};

/// Below the 255 bytes that file systems allow, with room for a number.
const MAX_NAME_BYTES: usize = 240;
const SPECIAL_ON_WINDOWS: &str = r#":*?"<>|"#;
const WINDOWS_DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "COM", "LPT"];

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

/// A name that this system takes as one ordinary file in the folder.
pub(crate) fn local_name(name: &str) -> String {
    let mut name = name[..name.floor_char_boundary(MAX_NAME_BYTES)].replace(is_special, "_");
    let loses_its_end = cfg!(windows) && name.ends_with(['.', ' ']);
    if matches!(name.as_str(), "" | "." | "..") || loses_its_end {
        name.push('_');
    }
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_device = cfg!(windows) && WINDOWS_DEVICES.contains(&stem.trim_end_matches(char::is_numeric));
    if is_device { format!("_{name}") } else { name }
}

fn is_special(c: char) -> bool {
    c.is_control() || matches!(c, '/' | '\\') || (cfg!(windows) && SPECIAL_ON_WINDOWS.contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_name_is_one_step_down() {
        assert_eq!(["..", "a\n/b", ""].map(local_name), [".._", "a__b", "_"]);
    }
}
