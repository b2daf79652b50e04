//! Telling that a mapped file was written to, which changes the bytes under its readers.

use std::fs::{self, Metadata};
use std::io;
use std::path::{self, Path, PathBuf};

/// A file as it was when it was opened.
pub(crate) struct Stamp {
    /// Asked by name, since a handle kept for each file would soon reach the limit on open ones.
    path: PathBuf,
    opened: Metadata,
}

impl Stamp {
    pub fn new(path: &Path, opened: Metadata) -> io::Result<Self> {
        Ok(Self { path: path::absolute(path)?, opened })
    }

    pub fn of(path: &Path) -> io::Result<Self> {
        Self::new(path, fs::metadata(path)?)
    }

    /// Whether its name still leads to the same file, unchanged.
    pub fn is_current(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|now| is_same_file(&now, &self.opened) && !self.differs_from(&now))
    }

    fn differs_from(&self, now: &Metadata) -> bool {
        now.modified().ok() != self.opened.modified().ok() || now.len() != self.opened.len()
    }

    /// A file that was deleted, or replaced by another under its name, still holds the bytes that were opened.
    pub fn was_written_to(&self) -> bool {
        let Ok(now) = fs::metadata(&self.path) else { return false };
        self.differs_from(&now) && is_same_file(&now, &self.opened)
    }
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    one.dev() == other.dev() && one.ino() == other.ino()
}

#[cfg(not(unix))]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    one.created().ok() == other.created().ok()
}
