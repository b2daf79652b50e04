//! Files as memory maps.

#[cfg(unix)]
mod bus_guard;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use memmap2::Mmap;

use super::{Backing, Source};
use crate::{Error, Place, Result};

struct Mapped {
    // Declared first, so that it lets go of the address range before the map does.
    #[cfg(unix)]
    guard: bus_guard::Guard,
    map: Mmap,
    path: PathBuf,
}

pub(super) fn open(path: &Path) -> Result<Source> {
    // Asked before opening, because opening a pipe waits for its writer.
    if !fs::metadata(path).map_err(|cause| Error::read(path, cause))?.is_file() {
        return Err(Error::malformed(path, Place::File, "is a folder, pipe or device, not a regular file"));
    }
    map(path, &File::open(path).map_err(|cause| Error::read(path, cause))?)
}

/// Maps an open file under the name `path`.
pub(super) fn map(path: &Path, file: &File) -> Result<Source> {
    // SAFETY: the map is only read, as plain bytes, so a change by another process gives wrong bytes and nothing
    // worse. A file that shrinks is caught by the guard on Unix; Windows does not let a mapped file shrink.
    #[allow(unsafe_code)]
    let map = unsafe { Mmap::map(file) }.map_err(|cause| Error::read(path, cause))?;
    let mapped = Mapped {
        #[cfg(unix)]
        guard: bus_guard::Guard::new(&map).map_err(|cause| Error::read(path, cause))?,
        map,
        path: path.to_owned(),
    };
    Ok(Source::new(path, mapped))
}

impl Mapped {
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
        if self.lost_pages() {
            let cause = io::Error::other("the file shrank or its drive went away while it was open; open it again");
            return Err(Error::read(&self.path, cause));
        }
        Ok(())
    }

    #[cfg(unix)]
    fn release(&self, offset: u64, len: usize) {
        // Whole huge pages only: splitting one costs more than letting go of it saves.
        const HUGE_PAGE: usize = 2 << 20;
        let [start, end] = [offset as usize, offset as usize + len].map(|at| at / HUGE_PAGE * HUGE_PAGE);
        // SAFETY: the map is shared and only read, so a page that is touched again comes back with the same bytes.
        #[allow(unsafe_code)]
        let _ = unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, end - start) };
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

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
