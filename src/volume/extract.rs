//! Writing files and folders of a volume to the computer's own disk.

use std::fmt;
use std::ops::{ControlFlow, Range};

use super::entry::Extent;
use super::folders::Folders;
use super::stream::Streamed;
use super::{Contents, Device, Entry, EntryId, EntryKind, Volume};
use crate::base::output::OutputFile;
use crate::present::text::{counted, listed, printable, size};
use crate::{Destination, Error, Progress, Result};

/// Files may share sectors or have holes, but no real folder outgrows its medium this many times.
const MAX_GROWTH: u64 = 64;
/// Allowed on any medium, since one sparse file of a small floppy can have 16 MiB.
const MIN_ALLOWED_BYTES: u64 = 256 << 20;
/// That of deflate.
const MAX_PACKING_RATIO: u64 = 1032;
const MAX_LISTED: usize = 10;

/// What an extraction wrote.
#[derive(Debug, Default)]
pub(crate) struct Extraction {
    pub files: usize,
    pub bytes: u64,
    /// The files that were written as whole sectors.
    pub raw: Vec<String>,
    pub damaged: Vec<DamagedFile>,
    /// The files of which only a start, or a doubtful whole, could be found.
    pub broken: Vec<String>,
    /// The packed files of which a part does not unpack.
    pub corrupt: Vec<String>,
    /// The files that were left out because they lie outside the image.
    pub lacking: Vec<String>,
    /// The symbolic links, which are always left out.
    pub links: Vec<String>,
}

/// A file that was written with bytes that fail a check.
#[derive(Debug)]
pub(crate) struct DamagedFile {
    pub path: String,
    /// Those bytes, on the medium.
    pub ranges: Vec<Range<u64>>,
    /// Their sectors in words.
    sectors: String,
}

impl Extraction {
    /// Whether anything was written damaged, or left out because the image lacks it.
    pub fn is_flawed(&self) -> bool {
        !self.damaged.is_empty() || [&self.broken, &self.corrupt, &self.lacking].iter().any(|paths| !paths.is_empty())
    }

    /// A line for each thing that is not as the listing promised.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for file in &self.damaged {
            warnings.push(format!("{} has failing sectors: {}", file.path, file.sectors));
        }
        for (paths, what) in [
            (&self.broken, "written as far as they can be followed, since the record of where they lie is broken"),
            (&self.corrupt, "written with zeros for the blocks that do not unpack"),
            (&self.raw, "written as 2352-byte sectors, for the Form 2 sectors or audio in them"),
            (&self.lacking, "left out, because they lie outside the image, which may be cut off"),
            (&self.links, "left out, because they are symbolic links"),
        ] {
            if !paths.is_empty() {
                warnings.push(format!("Files {what}: {}", listed(paths, MAX_LISTED)));
            }
        }
        warnings
    }
}

impl fmt::Display for Extraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", counted(self.files, "file"), size(self.bytes))
    }
}

/// Why an entry is not written.
#[derive(Clone, Copy)]
enum Obstacle {
    Link,
    Outside,
}

impl Obstacle {
    fn cause(self) -> &'static str {
        match self {
            Self::Link => "is a symbolic link",
            Self::Outside => "lies outside the image, which may be cut off",
        }
    }
}

impl Contents {
    /// As [`Volume::extract`], from the medium that these contents are of.
    pub fn extract(
        &self,
        volume: &Volume,
        id: EntryId,
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Extraction> {
        volume.extract(self.device(), id, destination, progress)
    }
}

impl Volume {
    /// Writes a file to `destination`, or a folder's content into the folder of that name.
    pub fn extract(
        &self,
        device: &dyn Device,
        top: EntryId,
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Extraction> {
        self.write(device, top, &Vec::from_iter(self.walk(top)), destination, progress)
    }

    /// Writes the `chosen` entries into the folder `destination`, each at its path below the folder that holds them all.
    #[cfg(feature = "gui")]
    pub fn extract_several(
        &self,
        device: &dyn Device,
        chosen: &[EntryId],
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Extraction> {
        let top = self.common_folder(chosen);
        let mut wanted = std::collections::BTreeSet::from([top]);
        for &id in chosen {
            wanted.extend(self.walk(id));
            wanted.extend(self.folders_above(id).take_while(|folder| *folder != top));
        }
        self.write(device, top, &Vec::from_iter(wanted), destination, progress)
    }

    /// `ids` start with `top`, and have each folder before what it holds.
    fn write(
        &self,
        device: &dyn Device,
        top: EntryId,
        ids: &[EntryId],
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Extraction> {
        let refuse = |cause: &str| Error::refused(device.path(), format!("{} {cause}", printable(&self.path(top))));
        let files = ids.iter().map(|id| self.entry(*id)).filter(|entry| entry.kind == EntryKind::File);
        let total = files.clone().map(|file| file.size).fold(0, u64::saturating_add);
        if files.map(least_stored).fold(0, u64::saturating_add) > allowed_bytes(device) {
            return Err(refuse(&format!("claims {}, far more than the medium holds", size(total))));
        }
        if let Some(obstacle) = self.obstacle(device, top) {
            return Err(refuse(obstacle.cause()));
        }
        progress.begin("Extracting", total);
        let mut folders = Folders::default();
        let mut outputs = destination.begin(device.inputs());
        let mut extraction = Extraction::default();
        for &id in ids {
            let entry = self.entry(id);
            let path = if id == top { destination.path().to_owned() } else { folders.place(entry) };
            match self.obstacle(device, id) {
                Some(Obstacle::Link) => extraction.links.push(self.path(id)),
                Some(Obstacle::Outside) => extraction.lacking.push(self.path(id)),
                None if entry.kind == EntryKind::Folder => folders.create(id, path)?,
                None => {
                    let mut file = outputs.create(&path)?;
                    self.copy(device, id, &mut file, &mut extraction, progress)?;
                    outputs.add(file)?;
                }
            }
        }
        outputs.commit()?;
        folders.keep();
        Ok(extraction)
    }

    /// Why a file's bytes cannot be had, as the rest of a sentence about it.
    #[cfg(feature = "gui")]
    pub fn why_unreadable(&self, device: &dyn Device, id: EntryId) -> Option<&'static str> {
        let is_too_large = least_stored(self.entry(id)) > allowed_bytes(device);
        self.obstacle(device, id)
            .map(Obstacle::cause)
            .or(is_too_large.then_some("claims far more than the medium holds"))
    }

    fn obstacle(&self, device: &dyn Device, id: EntryId) -> Option<Obstacle> {
        let entry = self.entry(id);
        match entry.kind {
            EntryKind::Link => Some(Obstacle::Link),
            EntryKind::Folder => None,
            EntryKind::File => {
                let recorded = Extent::total(&entry.extents);
                let is_accounted_for = recorded == entry.size || entry.is_broken || (entry.is_packed && recorded > 0);
                let is_inside = is_accounted_for && entry.ranges().all(|bytes| device.covers(bytes));
                (!is_inside).then_some(Obstacle::Outside)
            }
        }
    }

    fn copy(
        &self,
        device: &dyn Device,
        id: EntryId,
        file: &mut OutputFile,
        extraction: &mut Extraction,
        progress: &Progress,
    ) -> Result<()> {
        let entry = self.entry(id);
        let Streamed { bytes, is_raw, is_corrupt, damaged } =
            entry.stream(device, progress, &mut |bytes| file.put(bytes).map(ControlFlow::Continue))?;
        extraction.bytes += bytes;
        if is_corrupt {
            extraction.corrupt.push(self.path(id));
        }
        extraction.files += 1;
        if is_raw {
            extraction.raw.push(self.path(id));
        }
        if entry.is_broken {
            extraction.broken.push(self.path(id));
        }
        if !damaged.is_empty() {
            let sectors = device.sectors_in_words(&damaged, MAX_LISTED);
            extraction.damaged.push(DamagedFile { path: self.path(id), ranges: damaged, sectors });
        }
        Ok(())
    }
}

/// The least room that a file without holes would take on the medium.
fn least_stored(file: &Entry) -> u64 {
    if file.is_packed { file.size / MAX_PACKING_RATIO } else { file.size }
}

fn allowed_bytes(device: &dyn Device) -> u64 {
    device.len().saturating_mul(MAX_GROWTH).max(MIN_ALLOWED_BYTES)
}
