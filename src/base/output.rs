//! The one writer of files: under a temporary name, then renamed, and never over an input.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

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
    staged: Vec<(TempPath, PathBuf)>,
    /// The same paths, for a set of many thousands.
    names: HashSet<PathBuf>,
}

/// A file being written. Dropping it removes it.
pub(crate) struct OutputFile {
    writer: BufWriter<File>,
    temporary: TempPath,
    path: PathBuf,
}

impl OutputSet {
    pub fn create(&self, path: &Path) -> Result<OutputFile> {
        self.check(path)?;
        let (file, temporary) = temporary_beside(path).map_err(|cause| Error::write(path, cause))?;
        Ok(OutputFile { writer: BufWriter::with_capacity(1 << 18, file), temporary, path: path.to_owned() })
    }

    /// Takes a complete file into the set.
    pub fn add(&mut self, mut file: OutputFile) -> Result<()> {
        if !self.names.insert(file.path.clone()) {
            return Err(Error::refused(&file.path, "two of the files to write would get this name; choose another"));
        }
        file.writer.flush().and_then(|()| file.writer.get_ref().sync_all()).map_err(|cause| file.failure(cause))?;
        self.staged.push((file.temporary, file.path));
        Ok(())
    }

    /// Gives every file its name, in the order added, so add a sheet after the files that it names.
    pub fn commit(mut self) -> Result<Vec<PathBuf>> {
        self.staged.iter().try_for_each(|(_, path)| self.check(path))?;
        // One rename is atomic. For several, the old files step aside until all the new ones are in place.
        let needs_way_back = self.staged.len() > 1;
        let mut placed = Vec::new();
        for (temporary, path) in std::mem::take(&mut self.staged) {
            let old = if needs_way_back { step_aside(&path) } else { Ok(None) };
            let outcome = old.and_then(|old| {
                placed.push((path.clone(), old));
                temporary.persist(&path).map_err(|failure| failure.error)
            });
            if let Err(cause) = outcome {
                if needs_way_back {
                    placed.into_iter().for_each(restore);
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

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".sectorscope-").suffix(".part");
    names
}

fn temporary_beside(path: &Path) -> io::Result<(File, TempPath)> {
    // Opened by us so that the file gets the usual permissions, not those of a private temporary.
    Ok(temporary_names().make_in(super::paths::parent_of(path), |name| File::create_new(name))?.into_parts())
}

fn step_aside(path: &Path) -> io::Result<Option<TempPath>> {
    if fs::symlink_metadata(path).is_err() {
        return Ok(None);
    }
    // A second name for the old file leaves it under its own too, should we be killed now.
    if let Ok(linked) = temporary_names().make_in(super::paths::parent_of(path), |name| fs::hard_link(path, name)) {
        return Ok(Some(linked.into_temp_path()));
    }
    let (_, aside) = temporary_beside(path)?;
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
        Error::write(&self.path, cause.into())
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.writer.seek(position)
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

    #[test]
    fn an_input_is_not_replaced_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let (input, link) = (folder.path().join("a.bin"), folder.path().join("b.bin"));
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
        fs::remove_file(&set.staged[1].0).unwrap();
        assert!(set.commit().is_err());
        assert_eq!(names(folder.path()), ["a.bin", "a.cue"]);
        assert!(paths.iter().all(|path| fs::read(path).unwrap() == b"old"));
    }
}
