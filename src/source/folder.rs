//! The place where an image's files lie together.

use std::fs;
use std::path::{Path, PathBuf};

use super::Source;
use crate::{Error, Progress, Result};

/// A folder on disk, or the inside of a zip file.
pub(crate) trait Folder: Send + Sync {
    /// The paths of the files directly in `directory`, sorted.
    fn list(&self, directory: &Path) -> Result<Vec<PathBuf>>;

    fn contains(&self, path: &Path) -> bool;

    fn open(&self, path: &Path, progress: &Progress) -> Result<Source>;

    /// The file on disk that holds `path`.
    fn file_on_disk(&self, path: &Path) -> PathBuf;
}

pub(super) struct RealFolder;

impl Folder for RealFolder {
    fn list(&self, directory: &Path) -> Result<Vec<PathBuf>> {
        let listed = if directory.as_os_str().is_empty() { Path::new(".") } else { directory };
        let entries = fs::read_dir(listed).map_err(|cause| Error::read(listed, cause))?;
        let mut paths: Vec<_> = entries
            .flatten()
            .filter(|entry| !entry.file_type().is_ok_and(|kind| kind.is_dir()))
            .map(|entry| directory.join(entry.file_name()))
            .collect();
        paths.sort();
        Ok(paths)
    }

    fn contains(&self, path: &Path) -> bool {
        fs::metadata(path).is_ok_and(|found| !found.is_dir())
    }

    fn open(&self, path: &Path, _: &Progress) -> Result<Source> {
        Source::open(path)
    }

    fn file_on_disk(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

/// Files by name, so that tests and fuzzers need no disk.
#[cfg(any(test, fuzzing))]
impl Folder for std::collections::BTreeMap<PathBuf, Source> {
    fn list(&self, _: &Path) -> Result<Vec<PathBuf>> {
        Ok(self.keys().cloned().collect())
    }

    fn contains(&self, path: &Path) -> bool {
        self.contains_key(path)
    }

    fn open(&self, path: &Path, _: &Progress) -> Result<Source> {
        self.get(path).cloned().ok_or_else(|| Error::read(path, std::io::ErrorKind::NotFound.into()))
    }

    fn file_on_disk(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}
