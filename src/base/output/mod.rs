//! The one writer of files: under a temporary name, then renamed, and never over an input.

mod folder;
mod temporary;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tempfile::TempPath;
use temporary::Unfinished;
pub(crate) use temporary::abandon_outputs;

use crate::{Error, Result};

/// How a volume says that it cannot sync, as network shares and FUSE do. Not all of them have an [`io::ErrorKind`].
#[cfg(unix)]
const CANNOT_SYNC: [i32; 5] = [libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL, libc::ENOTTY, libc::ENOSYS];
/// Windows' `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
#[cfg(not(unix))]
const CANNOT_SYNC: [i32; 2] = [1, 50];

/// What to do when an output is there already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Stop with [`Error::OutputExists`].
    Keep,
    /// Replace it, once the new file is complete.
    Replace,
}

/// Where to write. A format of several files puts the others beside this one.
#[derive(Clone, Debug)]
pub struct Destination {
    path: PathBuf,
    existing: Existing,
}

impl Destination {
    /// An output at `path`.
    pub fn new(path: impl Into<PathBuf>, existing: Existing) -> Self {
        Self { path: path.into(), existing }
    }

    /// The name that the output gets.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The extension in lower case, which chooses a format.
    pub(crate) fn extension(&self) -> String {
        super::paths::extension_of(&self.path)
    }

    /// Starts a set of files that appear together or not at all.
    pub(crate) fn begin(&self, inputs: &[PathBuf]) -> OutputSet {
        OutputSet { existing: self.existing, inputs: inputs.to_vec(), staged: Vec::new(), names: HashSet::new() }
    }

    /// Writes a single file.
    pub(crate) fn write<T>(&self, inputs: &[PathBuf], fill: impl FnOnce(&mut OutputFile) -> Result<T>) -> Result<T> {
        let mut set = self.begin(inputs);
        let mut file = set.create(&self.path)?;
        let outcome = fill(&mut file)?;
        set.add(file)?;
        set.commit()?;
        Ok(outcome)
    }

    pub(crate) fn write_png(&self, inputs: &[PathBuf], picture: &image::RgbaImage) -> Result<()> {
        self.write(inputs, |file| {
            picture.write_to(file, image::ImageFormat::Png).map_err(|cause| file.failure(io::Error::other(cause)))
        })
    }
}

/// Finished files that wait under temporary names. Dropping the set removes them.
pub(crate) struct OutputSet {
    existing: Existing,
    inputs: Vec<PathBuf>,
    staged: Vec<(Unfinished, PathBuf)>,
    /// The same paths, for a set of many thousands.
    names: HashSet<PathBuf>,
}

/// A file being written. Dropping it removes it.
pub(crate) struct OutputFile {
    writer: BufWriter<File>,
    temporary: Unfinished,
    path: PathBuf,
    refusal: Refusal,
}

/// The system's code for the first write that it refused. An encoder may report that failure without its cause.
#[derive(Clone, Default)]
pub(crate) struct Refusal(Arc<OnceLock<i32>>);

impl Refusal {
    /// An error about `path` that gives the system's cause, if there is one, and otherwise `reported`.
    pub fn explain(&self, path: &Path, reported: io::Error) -> Error {
        Error::write(path, self.0.get().map_or(reported, |&code| io::Error::from_raw_os_error(code)))
    }

    fn note<T>(&self, outcome: io::Result<T>) -> io::Result<T> {
        if let Err(error) = &outcome
            && error.kind() != io::ErrorKind::Interrupted
            && let Some(code) = error.raw_os_error()
        {
            self.0.get_or_init(|| code);
        }
        outcome
    }
}

impl OutputSet {
    pub fn create(&self, path: &Path) -> Result<OutputFile> {
        self.check(path)?;
        let (file, temporary) = Unfinished::beside(path).map_err(|cause| Error::write(path, cause))?;
        Ok(OutputFile {
            writer: BufWriter::with_capacity(1 << 18, file),
            temporary,
            path: path.to_owned(),
            refusal: Refusal::default(),
        })
    }

    /// Takes a complete file into the set.
    pub fn add(&mut self, mut file: OutputFile) -> Result<()> {
        if !self.names.insert(file.path.clone()) {
            return Err(Error::refused(&file.path, "two of the files to write would get this name; choose another"));
        }
        file.writer.flush().and_then(|()| sync(file.writer.get_ref())).map_err(|cause| file.failure(cause))?;
        self.staged.push((file.temporary, file.path));
        Ok(())
    }

    /// Gives every file its name, in the order added, so add a sheet after the files that it names.
    pub fn commit(mut self) -> Result<Vec<PathBuf>> {
        for (_, path) in &self.staged {
            self.check(path)?;
        }
        let _renaming = temporary::renaming();
        // One rename is atomic. For several, the old files step aside until all the new ones are in place.
        let needs_way_back = self.staged.len() > 1;
        let mut placed = Vec::new();
        for (unfinished, path) in std::mem::take(&mut self.staged) {
            let Unfinished { path: temporary, registration: _until_renamed } = unfinished;
            let old = if needs_way_back { step_aside(&path) } else { Ok(None) };
            let outcome = old.and_then(|old| {
                placed.push((path.clone(), old));
                temporary.persist(&path).map_err(|failure| failure.error)
            });
            if let Err(cause) = outcome {
                for replaced in placed.into_iter().filter(|_| needs_way_back) {
                    restore(replaced);
                }
                return Err(Error::write(&path, cause));
            }
        }
        Ok(placed.into_iter().map(|(path, _)| path).collect())
    }

    fn check(&self, path: &Path) -> Result<()> {
        if fs::symlink_metadata(path).is_err() {
            return Ok(());
        }
        if fs::metadata(path).is_ok_and(|target| !target.is_file()) {
            return Err(Error::refused(path, "is a folder or a device; name a file to write"));
        }
        if self.inputs.iter().any(|input| same_file::is_same_file(input, path).unwrap_or(false)) {
            return Err(Error::OutputIsInput(path.to_owned()));
        }
        match self.existing {
            Existing::Keep => Err(Error::OutputExists(path.to_owned())),
            Existing::Replace => Ok(()),
        }
    }
}

fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if error.raw_os_error().is_some_and(|code| CANNOT_SYNC.contains(&code)) => Ok(()),
        outcome => outcome,
    }
}

fn step_aside(path: &Path) -> io::Result<Option<TempPath>> {
    if fs::symlink_metadata(path).is_err() {
        return Ok(None);
    }
    // A second name for the old file leaves it under its own too, should we be killed now.
    if let Ok(linked) = temporary::link_beside(path) {
        return Ok(Some(linked));
    }
    let (_, aside) = temporary::create_beside(path)?;
    fs::rename(path, &aside)?;
    Ok(Some(aside))
}

fn restore((path, old): (PathBuf, Option<TempPath>)) {
    // A rename between two names of one file would do nothing, and leave the temporary name behind.
    if old.as_ref().is_some_and(|old| same_file::is_same_file(old, &path).unwrap_or(false)) {
        return;
    }
    match old.map(|old| old.persist(&path)) {
        // Better under a strange name than gone.
        Some(Err(failure)) => drop(failure.path.keep()),
        Some(Ok(())) => {}
        None => drop(fs::remove_file(&path)),
    }
}

impl OutputFile {
    /// Appends bytes.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(|cause| self.failure(cause))
    }

    /// Names this file in an error from the [`Write`] or [`Seek`] side.
    pub fn failure(&self, cause: impl Into<io::Error>) -> Error {
        self.refusal.explain(&self.path, cause.into())
    }

    /// For a caller that lends this file to an encoder, and so cannot ask it for a [`failure`](Self::failure).
    pub fn refusal(&self) -> Refusal {
        self.refusal.clone()
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.refusal.note(self.writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.refusal.note(self.writer.flush())
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.refusal.note(self.writer.seek(position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        let mut names: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn a_cancelled_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.bin");
        fs::write(&path, "old").unwrap();
        let outcome = Destination::new(&path, Existing::Replace).write(&[], |file| {
            file.put(b"new")?;
            Err::<(), _>(Error::Cancelled)
        });
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert_eq!((names(folder.path()), fs::read(&path).unwrap()), (vec!["a.bin".to_owned()], b"old".to_vec()));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_named_whatever_an_encoder_makes_of_it() {
        let folder = tempfile::tempdir().unwrap();
        let outcome = Destination::new(folder.path().join("a.chd"), Existing::Keep).write(&[], |file| {
            file.writer = BufWriter::with_capacity(0, File::create("/dev/full").unwrap());
            file.write_all(b"hunk").map_err(|_| file.failure(io::Error::other("write error")))
        });
        assert!(matches!(outcome, Err(Error::Write { cause, .. }) if cause.kind() == io::ErrorKind::StorageFull));
        assert!(names(folder.path()).is_empty());
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_cannot_be_synced_is_still_written() {
        let device = File::create("/dev/null").unwrap();
        assert!(device.sync_all().is_err() && sync(&device).is_ok());
    }

    #[test]
    fn an_input_is_not_replaced_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("a.bin");
        let link = folder.path().join("b.bin");
        fs::write(&input, "input").unwrap();
        fs::hard_link(&input, &link).unwrap();
        let outcome = Destination::new(&link, Existing::Replace).write(&[input], |file| file.put(b"x"));
        assert!(matches!(outcome, Err(Error::OutputIsInput(_))));
    }

    #[test]
    fn a_set_that_fails_halfway_puts_the_old_files_back() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a.bin", "a.cue"].map(|name| folder.path().join(name));
        let mut set = Destination::new(&paths[1], Existing::Replace).begin(&[]);
        for path in &paths {
            fs::write(path, "old").unwrap();
            set.add(set.create(path).unwrap()).unwrap();
        }
        fs::remove_file(&set.staged[1].0.path).unwrap();
        assert!(set.commit().is_err());
        assert_eq!(names(folder.path()), ["a.bin", "a.cue"]);
        assert!(paths.iter().all(|path| fs::read(path).unwrap() == b"old"));
    }
}
