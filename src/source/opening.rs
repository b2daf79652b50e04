//! What a reader has at hand while it opens an image: the files beside it, and a record of what it decided.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::folder::{Folder, RealFolder};
use super::zipped::{self, Zipped};
use super::{Source, unwrapped_name, wrapper};
use crate::base::paths::name_of;
use crate::present::text;
use crate::{Place, Progress, Result};

const MAX_WRAPPERS: usize = 4;
const MAX_WARNINGS: usize = 200;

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
    folder: Arc<dyn Folder>,
    cache: Arc<Mutex<Cache>>,
    record: Mutex<Provenance>,
    /// Unlike the record's files, these may lie inside a zip file.
    opened: Mutex<HashSet<PathBuf>>,
}

/// Each folder is listed once and each file unpacked once, however many readers look at them.
#[derive(Default)]
struct Cache {
    listings: HashMap<PathBuf, Arc<[PathBuf]>>,
    /// Each with the log's line about it.
    sources: HashMap<PathBuf, (Source, String)>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Opening {
    /// Starts on a file, a folder, a zip file or a path inside one, and returns the paths that may be the image.
    pub fn start(path: &Path, progress: &Progress) -> Result<(Self, Vec<PathBuf>)> {
        let (folder, candidates): (Arc<dyn Folder>, _) = if path.is_dir() {
            (Arc::new(RealFolder), RealFolder.list(path)?)
        } else {
            let on_disk = path.ancestors().find(|ancestor| ancestor.is_file()).unwrap_or(path);
            let source = Source::open(on_disk)?;
            if source.starts_with(zipped::MAGIC)? {
                let zipped = Zipped::open(&source)?;
                let members = if on_disk == path { zipped.members() } else { vec![path.to_owned()] };
                (Arc::new(zipped), members)
            } else {
                (Arc::new(RealFolder), vec![path.to_owned()])
            }
        };
        let opening = Self::new(progress.clone(), folder, Arc::default());
        opening.record().path = path.to_owned();
        Ok((opening, candidates))
    }

    /// For looking at files on disk, with no image to open.
    pub fn detached() -> Self {
        Self::new(Progress::new(), Arc::new(RealFolder), Arc::default())
    }

    /// Opens files in memory, and returns the path of the first. A zip file is opened as its first member.
    #[cfg(any(test, fuzzing))]
    pub fn in_memory(files: Vec<(String, Vec<u8>)>) -> Result<(Self, PathBuf)> {
        let sources: Vec<_> = files.into_iter().map(|(name, bytes)| Source::from_bytes(name, bytes)).collect();
        let (folder, first): (Arc<dyn Folder>, _) = if sources[0].starts_with(zipped::MAGIC)? {
            let zipped = Zipped::open(&sources[0])?;
            let first = zipped.members().into_iter().next().unwrap_or_default();
            (Arc::new(zipped), first)
        } else {
            let by_name = sources.iter().map(|source| (source.path().to_owned(), source.clone()));
            (Arc::new(by_name.collect::<std::collections::BTreeMap<_, _>>()), sources[0].path().to_owned())
        };
        Ok((Self::new(Progress::new(), folder, Arc::default()), first))
    }

    /// Like [`aside`](Self::aside), but what it unpacks is let go with it.
    pub fn anew(&self) -> Self {
        let cache = Cache { listings: locked(&self.cache).listings.clone(), ..Cache::default() };
        Self::new(self.progress.clone(), self.folder.clone(), Arc::new(Mutex::new(cache)))
    }

    /// The same files with a record of its own, for a look that may come to nothing.
    pub fn aside(&self) -> Self {
        Self::new(self.progress.clone(), self.folder.clone(), self.cache.clone())
    }

    fn new(progress: Progress, folder: Arc<dyn Folder>, cache: Arc<Mutex<Cache>>) -> Self {
        Self { progress, folder, cache, record: Mutex::default(), opened: Mutex::default() }
    }

    /// Takes over the record of a look [`aside`](Self::aside) that came to something.
    pub fn adopt(&self, aside: &Self) {
        let (mut record, found) = (self.record(), aside.provenance(""));
        let fresh = |known: &[String], lines: Vec<String>| {
            lines.into_iter().filter(|line| !known.contains(line)).collect::<Vec<_>>()
        };
        let (warnings, log) = (fresh(&record.warnings, found.warnings), fresh(&record.log, found.log));
        record.warnings.extend(warnings);
        record.log.extend(log);
        drop(record);
        locked(&aside.opened).iter().for_each(|path| _ = self.note_opened(path));
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Opens one of the image's files and takes off any compression around it.
    pub fn open(&self, path: &Path) -> Result<Source> {
        let known = locked(&self.cache).sources.get(path).cloned();
        let (source, line) = known.map_or_else(|| self.unpack(path), Ok)?;
        if self.note_opened(path) {
            self.log(&line);
        }
        locked(&self.cache).sources.insert(path.to_owned(), (source.clone(), line));
        Ok(source)
    }

    /// Opens a file that may belong to another image, and keeps no hold of it.
    pub fn glance(&self, path: &Path) -> Result<Source> {
        self.unpack(path).map(|(source, _)| source)
    }

    fn unpack(&self, path: &Path) -> Result<(Source, String)> {
        let mut source = self.folder.open(path, &self.progress)?;
        let mut line = format!("Opened {}: {}", name_of(path), text::counted(source.len(), "byte"));
        for _ in 0..=MAX_WRAPPERS {
            let Some(wrapper) = wrapper::around(&source)? else { return Ok((source, line)) };
            source = (wrapper.unpack)(&source, &self.progress)?;
            line += &format!(", which unpack from {} to {}", wrapper.name, text::grouped(source.len()));
        }
        Err(source.malformed(Place::File, format!("is packed in more than the limit of {MAX_WRAPPERS} layers")))
    }

    /// Returns whether this is the first time.
    fn note_opened(&self, path: &Path) -> bool {
        let (file, mut record) = (self.folder.file_on_disk(path), self.record());
        if !record.files.contains(&file) {
            record.files.push(file);
        }
        locked(&self.opened).insert(path.to_owned())
    }

    /// The files in the same folder as `path`, itself included.
    pub fn neighbours(&self, path: &Path) -> Result<Arc<[PathBuf]>> {
        let (directory, listings) = (path.parent().unwrap_or(Path::new("")), &mut locked(&self.cache).listings);
        if !listings.contains_key(directory) {
            listings.insert(directory.to_owned(), self.folder.list(directory)?.into());
        }
        Ok(listings[directory].clone())
    }

    pub fn has(&self, path: &Path) -> bool {
        self.folder.contains(path)
    }

    /// `path` as it is really spelled, if such a file exists in any letter case or with a wrapper's ending.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        if self.has(path) {
            return Some(path.to_owned());
        }
        let (wanted, neighbours) = (name_of(path).to_lowercase(), self.neighbours(path).ok()?);
        let is_wanted = |found: &Path| name_of(found).to_lowercase() == wanted;
        let plain = neighbours.iter().find(|found| is_wanted(found));
        plain.or_else(|| neighbours.iter().find(|found| is_wanted(&unwrapped_name(found)))).cloned()
    }

    /// Opens the file that shares `path`'s stem and has the given extension, if there is one.
    pub fn side_file(&self, path: &Path, extension: &str) -> Result<Option<Source>> {
        if let Some(found) = self.find(&path.with_extension(extension)) {
            return self.open(&found).map(Some);
        }
        // An image in a zip file of its own name may have been given one later, beside the zip file.
        let (zip, outside) = (self.folder.file_on_disk(path), Self::detached());
        if zip == path || zip.file_stem() != path.file_stem() {
            return Ok(None);
        }
        let found = outside.side_file(&zip, extension)?;
        let (mut record, beside) = (self.record(), outside.provenance(""));
        record.files.extend(beside.files);
        record.log.extend(beside.log);
        Ok(found)
    }

    /// Records a guess or an oddity that the user should see.
    pub fn warn(&self, warning: impl Into<String>) {
        let (warning, mut record) = (warning.into(), self.record());
        if record.warnings.len() < MAX_WARNINGS && !record.warnings.contains(&warning) {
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
        locked(&self.record)
    }
}
