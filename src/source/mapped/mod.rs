//! Files as memory maps.

#[cfg(unix)]
mod bus_guard;
mod stamp;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use memmap2::{Mmap, MmapOptions};
pub(crate) use stamp::Stamp;

use super::{Backing, Source};
use crate::{Error, Place, Result};

struct Mapped {
    // Declared first, so that it lets go of the address range before the map does.
    #[cfg(unix)]
    guard: bus_guard::Guard,
    map: Mmap,
    path: PathBuf,
    /// `None` for a temporary file of our own.
    stamp: Option<Stamp>,
}

pub(super) fn open(path: &Path) -> Result<Source> {
    // Asked before opening, because opening a pipe waits for its writer.
    if !fs::metadata(path).map_err(|cause| Error::read(path, cause))?.is_file() {
        return Err(Error::malformed(path, Place::File, "is a folder, pipe or device, not a regular file"));
    }
    map_by_name(path).map(|mapped| Source::new(path, mapped)).map_err(|cause| Error::read(path, cause))
}

fn map_by_name(path: &Path) -> io::Result<Mapped> {
    let file = File::open(path)?;
    let stamp = Stamp::new(path, file.metadata()?)?;
    Mapped::new(path, &file, Some(stamp))
}

/// Maps an open file that nobody else can reach, under the name `path`.
pub(super) fn map(path: &Path, file: &File) -> Result<Source> {
    Mapped::new(path, file, None).map(|mapped| Source::new(path, mapped)).map_err(|cause| Error::read(path, cause))
}

impl Mapped {
    fn new(path: &Path, file: &File, stamp: Option<Stamp>) -> io::Result<Self> {
        // Some FUSE volumes allow only private maps.
        // SAFETY: the map is only read, as plain bytes, so a change by another process gives wrong bytes and nothing
        // worse. A file that shrinks is caught by the guard on Unix; Windows does not let a mapped file shrink.
        #[allow(unsafe_code)]
        let map = unsafe { Mmap::map(file).or_else(|_| MmapOptions::new().map_copy_read_only(file)) }?;
        Ok(Self {
            #[cfg(unix)]
            guard: bus_guard::Guard::new(&map)?,
            map,
            path: path.to_owned(),
            stamp,
        })
    }

    fn lost_pages(&self) -> bool {
        #[cfg(unix)]
        return self.guard.tripped();
        #[cfg(not(unix))]
        false
    }
}

impl Backing for Mapped {
    fn len(&self) -> u64 {
        self.map.len() as u64
    }

    fn read<'a>(&'a self, offset: u64, len: usize, _: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        Ok(&self.map[offset as usize..][..len])
    }

    fn check_intact(&self) -> Result<()> {
        let cause = if self.lost_pages() {
            "the file shrank or its drive went away while it was open; open it again"
        } else if self.stamp.as_ref().is_some_and(Stamp::was_written_to) {
            "the file was changed while it was open; open it again"
        } else {
            return Ok(());
        };
        Err(Error::read(&self.path, io::Error::other(cause)))
    }

    fn is_plain_file(&self) -> bool {
        self.stamp.is_some()
    }

    #[cfg(unix)]
    fn release(&self, offset: u64, len: usize) {
        // Whole huge pages only: splitting one costs more than letting go of it saves.
        const HUGE_PAGE: usize = 2 << 20;
        let [start, end] = [offset as usize, offset as usize + len].map(|at| at / HUGE_PAGE * HUGE_PAGE);
        // SAFETY: the map is only read, so a page that is touched again comes back with the same bytes.
        #[allow(unsafe_code)]
        let _ = unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, end - start) };
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_written_to_gives_an_error_and_one_that_is_replaced_does_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.bin");
        fs::write(&path, "old").unwrap();
        let mut file = File::options().write(true).open(&path).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
        let source = Source::open(&path).unwrap();
        io::Write::write_all(&mut file, b"new").unwrap();
        assert!(source.read_vec(0, 3).unwrap_err().to_string().contains("was changed"));

        let source = Source::open(&path).unwrap();
        fs::write(folder.path().join("b.bin"), "another").unwrap();
        fs::rename(folder.path().join("b.bin"), &path).unwrap();
        assert_eq!(source.read_vec(0, 3).unwrap(), b"new");
    }

    #[test]
    fn a_file_that_shrinks_gives_an_error() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(file.path(), vec![7; 1 << 20]).unwrap();
        let source = Source::open(file.path()).unwrap();
        assert_eq!(source.read_vec(900_000, 2).unwrap(), [7, 7]);
        file.as_file().set_len(100).unwrap();
        assert!(source.read_vec(900_000, 2).unwrap_err().to_string().contains("shrank"));
    }
}
