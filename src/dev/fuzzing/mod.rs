//! What the fuzz targets and the seeded mutation test run. `docs/fuzzing.md` tells how.

mod edits;
mod examine;
mod specimens;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::OnceLock;
use std::{fs, io};

use crate::Result;
use crate::optical::formats::specimens::Files;

/// Parsers that are fuzzed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// CUE, CCD, TOC and GDI with their side files, CD-TEXT and DAT files.
    Sheets,
    /// MDS, NRG, CDI, CHD, bare tracks and scrambled dumps.
    Containers,
    /// Compression and audio files.
    Wrappers,
    /// ISO 9660 with its extensions, UDF and the file systems of floppies.
    FileSystems,
    /// Floppies as flux.
    Flux,
    /// Floppies as bit cells or sectors.
    BitCells,
    /// The `.ssx` archive.
    Archive,
}

impl Family {
    const COUNT: usize = Self::Archive as usize + 1;

    /// Opens the files that `input` stands for, and looks at all that a user could. An error is no finding.
    pub fn run(self, input: &[u8]) -> Result<()> {
        examine::files(edits::apply(self.specimens(), input), input.len())
    }

    /// Writes the seeds to `corpus`, and keeps all work on this thread so that coverage is repeatable.
    pub fn prepare(self, corpus: &Path) -> io::Result<()> {
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().map_err(io::Error::other)?;
        let named = |seed: Vec<u8>| (format!("seed-{:08x}", crc32fast::hash(&seed)), seed);
        write_all(corpus, edits::seeds(self.specimens()).into_iter().map(named))
    }

    /// Writes the files that `input` stands for to `folder`, for the program itself to be tried on them.
    pub fn unpack(self, input: &[u8], folder: &Path) -> io::Result<()> {
        write_all(folder, edits::apply(self.specimens(), input))
    }

    fn specimens(self) -> &'static [Files] {
        static BUILT: [OnceLock<Vec<Files>>; Family::COUNT] = [const { OnceLock::new() }; Family::COUNT];
        BUILT[self as usize].get_or_init(|| specimens::of(self))
    }
}

fn write_all(folder: &Path, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    files.into_iter().try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes))
}
