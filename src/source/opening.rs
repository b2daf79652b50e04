//! What a reader has at hand while it opens an image: the files beside it, and a record of what it decided.

use std::collections::{BTreeMap, HashMap};
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use super::folder::{Folder, RealFolder};
use super::{FolderCache, Listing, Source, folded, locked, wrapper};
use crate::base::lineage::Lineage;
use crate::base::paths::name_of;
use crate::present::text;
use crate::{Error, Password, Place, Progress, Result};

const MAX_WRAPPERS: usize = 4;
const MAX_WARNINGS: usize = 200;

/// Where an image came from, and what its reader made of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    /// What the user asked for.
    pub path: PathBuf,
    /// The container's short name, such as `cue`.
    pub format: &'static str,
    /// The name of the first wrapper that was taken off one of its files.
    pub wrapper: Option<&'static str>,
    /// Every file on disk that was read. No output may replace one.
    pub files: Vec<PathBuf>,
    /// What those files hold once unpacked, sorted by name. These are the bytes that a DAT lists.
    /// They never change, so a panic cannot leave them half done.
    pub sources: Arc<AssertUnwindSafe<Vec<Source>>>,
    /// Each guess that the user should know of.
    pub warnings: Vec<String>,
    /// What was seen and decided, in order; warnings included.
    pub log: Vec<String>,
    pub lineage: Lineage,
}

/// One attempt to open an image. It can be shared between threads.
pub(crate) struct Opening {
    progress: Progress,
    password: Option<Password>,
    folder: Arc<dyn Folder>,
    folders: FolderCache,
    /// Each file is unpacked once, however many readers look at it.
    unpacked: Arc<Mutex<HashMap<PathBuf, Unpacked>>>,
    record: Mutex<Provenance>,
    /// Unlike the record's files, these may lie inside a packed folder.
    opened: Mutex<BTreeMap<PathBuf, Source>>,
}

#[derive(Clone)]
struct Unpacked {
    source: Source,
    /// The name of the outermost one.
    wrapper: Option<&'static str>,
    log_line: String,
}

/// The folders in one folder, by their [`folded`] names.
struct Subfolders(HashMap<String, Vec<PathBuf>>);

impl Subfolders {
    fn of(paths: Vec<PathBuf>) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for path in paths {
            by_name.entry(folded(&name_of(&path))).or_default().push(path);
        }
        Self(by_name)
    }
}

impl Opening {
    /// Starts on a file, a folder, a packed folder or a path inside one, and returns the paths that may be the image.
    pub fn start(path: &Path, progress: &Progress) -> Result<(Self, Vec<PathBuf>)> {
        Self::start_in(&FolderCache::default(), path, progress)
    }

    /// Like [`start`](Self::start), for one of many images that share their listings.
    pub fn start_in(folders: &FolderCache, path: &Path, progress: &Progress) -> Result<(Self, Vec<PathBuf>)> {
        let mut opening = Self::on_disk_in(folders, progress);
        opening.record().path = path.to_owned();
        if path.is_dir() {
            return Ok((opening, folders.listing(&RealFolder, path)?.paths().to_vec()));
        }
        let mut candidates = vec![path.to_owned()];
        let on_disk = path.ancestors().find(|ancestor| ancestor.is_file()).unwrap_or(path);
        if let Some(packed) = folders.packed_folder(on_disk)? {
            if on_disk == path {
                candidates = packed.members();
            }
            opening.folder = packed;
        }
        Ok((opening, candidates))
    }

    /// For looking at files on disk, with no image to open.
    pub fn on_disk() -> Self {
        Self::on_disk_in(&FolderCache::default(), &Progress::new())
    }

    /// Like [`on_disk`](Self::on_disk), as a part of a larger job.
    pub fn on_disk_in(folders: &FolderCache, progress: &Progress) -> Self {
        Self {
            progress: progress.clone(),
            password: None,
            folder: Arc::new(RealFolder),
            folders: folders.clone(),
            unpacked: Arc::default(),
            record: Mutex::default(),
            opened: Mutex::default(),
        }
    }

    /// For files that lie on no disk.
    pub fn among(sources: Vec<Source>, progress: &Progress) -> Self {
        let by_name: BTreeMap<_, _> = sources.into_iter().map(|source| (source.path().to_owned(), source)).collect();
        Self { folder: Arc::new(by_name), ..Self::on_disk_in(&FolderCache::default(), progress) }
    }

    /// Opens files in memory, and returns the path of the first. A packed folder is opened as its first member.
    #[cfg(any(test, fuzzing))]
    pub fn in_memory(files: Vec<(String, Vec<u8>)>) -> Result<(Self, PathBuf)> {
        use super::packed_folder::PackedFolder;
        let sources: Vec<_> = files.into_iter().map(|(name, bytes)| Source::from_bytes(name, bytes)).collect();
        if let Some(packed) = PackedFolder::of(&sources[0])? {
            let first = packed.members().into_iter().next().unwrap_or_default();
            return Ok((Self { folder: Arc::new(packed), ..Self::on_disk() }, first));
        }
        let first = sources[0].path().to_owned();
        Ok((Self::among(sources, &Progress::new()), first))
    }

    /// The same folder, with a record of its own. What it unpacks is let go with it.
    pub fn for_another_image(&self) -> Self {
        Self { folder: self.folder.clone(), ..Self::on_disk_in(&self.folders, &self.progress) }
            .with_password(self.password.clone())
    }

    /// The same unpacked files with a record of its own, for an attempt that may come to nothing.
    pub fn for_trial(&self) -> Self {
        Self { unpacked: self.unpacked.clone(), ..self.for_another_image() }
    }

    /// Takes over the record of a [trial](Self::for_trial) that came to something.
    pub fn adopt(&self, trial: &Self) {
        let found = trial.provenance("");
        self.note_wrapper(found.wrapper);
        append_new(&mut self.record().warnings, found.warnings);
        append_new(&mut self.record().log, found.log);
        for (path, source) in locked(&trial.opened).iter() {
            self.note_opened(path, source);
        }
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub fn with_password(self, password: Option<Password>) -> Self {
        Self { password, ..self }
    }

    /// The password that was given, or the error that asks for that of `file`.
    pub fn password_for(&self, file: &Source) -> Result<&Password> {
        self.password.as_ref().ok_or_else(|| Error::PasswordNeeded(file.path().to_owned()))
    }

    /// Opens a later segment of the wrapper that starts in `first`. It is an input, and has no hashes of its own.
    pub(super) fn open_part(&self, first: &Source, path: &Path) -> Result<Source> {
        let missing = || first.malformed(Place::File, format!("its segment \"{}\" is missing", name_of(path)));
        let found = self.find(path).ok_or_else(missing)?;
        append_new(&mut self.record().files, vec![self.folder.file_on_disk(&found)]);
        self.open_as_it_is(&found)
    }

    /// Opens one of the image's files and takes off any compression around it.
    pub fn open(&self, path: &Path) -> Result<Source> {
        let known = locked(&self.unpacked).get(path).cloned();
        let unpacked = known.map_or_else(|| self.unpack(path), Ok)?;
        if self.note_opened(path, &unpacked.source) {
            self.log(&unpacked.log_line);
            self.note_wrapper(unpacked.wrapper);
        }
        let source = unpacked.source.clone();
        locked(&self.unpacked).insert(path.to_owned(), unpacked);
        Ok(source)
    }

    /// Opens a file without a record, and without looking for compression around it.
    pub fn open_as_it_is(&self, path: &Path) -> Result<Source> {
        self.folder.open(path, &self.progress)
    }

    /// Opens a file that may belong to another image, and keeps neither a record nor a hold of it.
    pub fn open_unrecorded(&self, path: &Path) -> Result<Source> {
        self.unpack(path).map(|unpacked| unpacked.source)
    }

    /// The file itself, or the packed folder that holds it.
    pub fn file_on_disk(&self, path: &Path) -> PathBuf {
        self.folder.file_on_disk(path)
    }

    fn unpack(&self, path: &Path) -> Result<Unpacked> {
        #[cfg(test)]
        self.folders.count(|reads| reads.files += 1);
        let mut source = self.folder.open(path, &self.progress)?;
        let mut log_line = format!("Opened {}: {}", name_of(path), text::counted(source.len(), "byte"));
        let mut outermost = None;
        for _ in 0..=MAX_WRAPPERS {
            let Some(wrapper) = wrapper::around(&source)? else {
                return Ok(Unpacked { source, wrapper: outermost, log_line });
            };
            outermost = outermost.or(Some(wrapper.name));
            source = (wrapper.unpack)(&source, self)?;
            log_line += &format!(", which unpack from {} to {}", wrapper.name, text::grouped(source.len()));
        }
        Err(source.malformed(Place::File, format!("is packed in more than the limit of {MAX_WRAPPERS} layers")))
    }

    fn note_wrapper(&self, name: Option<&'static str>) {
        let mut record = self.record();
        record.wrapper = record.wrapper.or(name);
    }

    /// Returns whether this is the first time.
    fn note_opened(&self, path: &Path, source: &Source) -> bool {
        append_new(&mut self.record().files, vec![self.folder.file_on_disk(path)]);
        locked(&self.opened).insert(path.to_owned(), source.clone()).is_none()
    }

    /// The files in the same folder as `path`, itself included.
    pub fn neighbours(&self, path: &Path) -> Result<Arc<Listing>> {
        self.folders.listing(&*self.folder, path.parent().unwrap_or(Path::new("")))
    }

    pub fn has(&self, path: &Path) -> bool {
        self.folder.contains(path)
    }

    /// `path` as it is really spelled, if such a file exists in any letter case or with a wrapper's ending.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        // The listing comes first: Windows and macOS have a file under every letter case, and list it under its own.
        let listed = self.neighbours(path).ok().and_then(|listing| listing.find(path).cloned());
        listed.or_else(|| self.has(path).then(|| path.to_owned()))
    }

    /// Like [`find`](Self::find), where the folders on the way `below` may be in any letter case too.
    pub fn find_below(&self, folder: &Path, below: &Path) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for name in below.parent()? {
            let written = path.join(name);
            path = self.find_folder(&written).unwrap_or(written);
        }
        self.find(&path.join(below.file_name()?))
    }

    fn find_folder(&self, path: &Path) -> Option<PathBuf> {
        let parent = path.parent()?;
        let subfolders = self.neighbours(path).ok()?.index(|| Subfolders::of(self.folder.subfolders(parent)));
        let alike = subfolders.0.get(&folded(&name_of(path)))?;
        alike.iter().find(|folder| *folder == path).or(alike.first()).cloned()
    }

    /// Opens the file that shares `path`'s stem and has the given extension, if there is one.
    pub fn side_file(&self, path: &Path, extension: &str) -> Result<Option<Source>> {
        if let Some(found) = self.find(&path.with_extension(extension)) {
            return self.open(&found).map(Some);
        }
        // An image in a packed folder of its own name may have been given one later, beside that.
        let packed = self.folder.file_on_disk(path);
        if packed == path || packed.file_stem() != path.file_stem() {
            return Ok(None);
        }
        let outside = Self::on_disk_in(&self.folders, &self.progress);
        let found = outside.side_file(&packed, extension)?;
        let beside = outside.provenance("");
        let mut record = self.record();
        record.files.extend(beside.files);
        record.log.extend(beside.log);
        Ok(found)
    }

    /// Records a guess or an oddity that the user should see.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut record = self.record();
        if record.warnings.len() < MAX_WARNINGS && !record.warnings.contains(&warning) {
            record.log.push(format!("Warning: {warning}"));
            record.warnings.push(warning);
        }
    }

    pub fn log(&self, line: impl Into<String>) {
        self.record().log.push(line.into());
    }

    /// Fails if any of the image's files was changed, or shrank, since it was opened.
    pub fn check_intact(&self) -> Result<()> {
        locked(&self.opened).values().try_for_each(Source::check_intact)
    }

    /// Everything recorded so far, for an image in `format`.
    pub fn provenance(&self, format: &'static str) -> Provenance {
        let sources = Arc::new(AssertUnwindSafe(locked(&self.opened).values().cloned().collect()));
        Provenance { format, sources, ..self.record().clone() }
    }

    fn record(&self) -> MutexGuard<'_, Provenance> {
        locked(&self.record)
    }
}

fn append_new<T: PartialEq>(known: &mut Vec<T>, mut found: Vec<T>) {
    found.retain(|item| !known.contains(item));
    known.append(&mut found);
}
