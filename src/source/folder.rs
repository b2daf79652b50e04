//! The place where an image's files lie together.

use std::fs;
use std::path::{Path, PathBuf};

use super::Source;
use crate::{Error, Progress, Result};

/// A folder on disk, or the inside of a zip or 7z file.
pub(crate) trait Folder: Send + Sync {
    /// The paths of the files directly in `directory`, sorted.
    fn list(&self, directory: &Path) -> Result<Vec<PathBuf>>;

    /// The paths of the folders directly in `directory`, sorted.
    fn subfolders(&self, directory: &Path) -> Vec<PathBuf>;

    /// What else a file may be called, if its name is in a code page that had to be guessed.
    fn other_names(&self, _path: &Path) -> Vec<String> {
        Vec::new()
    }

    fn contains(&self, path: &Path) -> bool;

    fn open(&self, path: &Path, progress: &Progress) -> Result<Source>;

    /// The file on disk that holds `path`.
    fn file_on_disk(&self, path: &Path) -> PathBuf;
}

pub(super) struct RealFolder;

fn paths_in(directory: &Path, is_wanted: impl Fn(&fs::DirEntry) -> bool) -> Result<Vec<PathBuf>> {
    let listed = if directory.as_os_str().is_empty() { Path::new(".") } else { directory };
    let entries = fs::read_dir(listed).map_err(|cause| Error::read(listed, cause))?;
    let mut paths: Vec<_> =
        entries.flatten().filter(is_wanted).map(|entry| directory.join(entry.file_name())).collect();
    paths.sort();
    Ok(paths)
}

impl Folder for RealFolder {
    fn list(&self, directory: &Path) -> Result<Vec<PathBuf>> {
        paths_in(directory, |entry| !entry.file_type().is_ok_and(|kind| kind.is_dir()))
    }

    fn subfolders(&self, directory: &Path) -> Vec<PathBuf> {
        paths_in(directory, |entry| entry.path().is_dir()).unwrap_or_default()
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

/// Files by name, which lie on no disk.
impl Folder for std::collections::BTreeMap<PathBuf, Source> {
    fn list(&self, _: &Path) -> Result<Vec<PathBuf>> {
        Ok(self.keys().cloned().collect())
    }

    fn subfolders(&self, _: &Path) -> Vec<PathBuf> {
        Vec::new()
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
