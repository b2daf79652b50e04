//! What a reader has at hand while it opens an image: the files beside it, and a record of what it decided.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::folder::{FileSystem, Folder};
use super::zipped::{self, Zipped};
use super::{Source, name_of};
use crate::{Progress, Result};

/// Where an image came from, and what its reader made of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    /// What the user asked for.
    pub path: PathBuf,
    /// The container's short name, such as `cue`.
    pub format: &'static str,
    /// Every file on disk that was read. No output may replace one.
    pub files: Vec<PathBuf>,
    /// Each guess that the user should know of.
    pub warnings: Vec<String>,
    /// What was seen and decided, in order; warnings included.
    pub log: Vec<String>,
}

/// One attempt to open an image. It can be shared between threads.
pub(crate) struct Opening {
    progress: Progress,
    folder: Box<dyn Folder>,
    record: Mutex<Provenance>,
}

impl Opening {
    /// Starts on a file, a folder or a zip file, and returns the paths that may be the image.
    pub fn start(path: &Path, progress: &Progress) -> Result<(Self, Vec<PathBuf>)> {
        let (folder, candidates): (Box<dyn Folder>, _) = if path.is_dir() {
            (Box::new(FileSystem), FileSystem.list(path)?)
        } else {
            let source = Source::open(path)?;
            if source.starts_with(zipped::MAGIC)? {
                let zipped = Zipped::open(&source)?;
                let members = zipped.members();
                (Box::new(zipped), members)
            } else {
                (Box::new(FileSystem), vec![path.to_owned()])
            }
        };
        let record = Mutex::new(Provenance { path: path.to_owned(), ..Provenance::default() });
        Ok((Self { progress: progress.clone(), folder, record }, candidates))
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Opens one of the image's files.
    pub fn open(&self, path: &Path) -> Result<Source> {
        let source = self.folder.open(path, &self.progress)?;
        self.log(format!("Opened {}: {}", name_of(path), crate::text::counted(source.len(), "byte")));
        let (file, mut record) = (self.folder.file_on_disk(path), self.record());
        if !record.files.contains(&file) {
            record.files.push(file);
        }
        Ok(source)
    }

    /// The files in the same folder as `path`, itself included.
    pub fn neighbours(&self, path: &Path) -> Result<Vec<PathBuf>> {
        self.folder.list(path.parent().unwrap_or(Path::new("")))
    }

    /// `path` as it is really spelled, if such a file exists in any letter case.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        if self.folder.contains(path) {
            return Some(path.to_owned());
        }
        let wanted = name_of(path).to_lowercase();
        self.neighbours(path).ok()?.into_iter().find(|found| name_of(found).to_lowercase() == wanted)
    }

    /// Opens the file that shares `path`'s stem and has the given extension, if there is one.
    pub fn side_file(&self, path: &Path, extension: &str) -> Result<Option<Source>> {
        self.find(&path.with_extension(extension)).map(|found| self.open(&found)).transpose()
    }

    /// Records a guess or an oddity that the user should see.
    pub fn warn(&self, warning: impl Into<String>) {
        let (warning, mut record) = (warning.into(), self.record());
        if !record.warnings.contains(&warning) {
            record.log.push(format!("Warning: {warning}"));
            record.warnings.push(warning);
        }
    }

    pub fn log(&self, line: impl Into<String>) {
        self.record().log.push(line.into());
    }

    /// Everything recorded so far, for an image in `format`.
    pub fn provenance(&self, format: &'static str) -> Provenance {
        Provenance { format, ..self.record().clone() }
    }

    fn record(&self) -> MutexGuard<'_, Provenance> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
