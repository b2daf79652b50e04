//! All that switches between the media: opening, verifying, saving and collections.

pub(crate) mod batch;
pub(crate) mod bulk_export;
pub(crate) mod collection;
pub(crate) mod compare;
pub(crate) mod containers;
pub(crate) mod full_report;
mod hashes;
pub(crate) mod repair;
pub(crate) mod report;
mod rom_lines;
pub(crate) mod sample;
pub(crate) mod saving;
pub(crate) mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use containers::open_file;
use serde_json::{Value, json};

use crate::base::lineage::Lineage;
use crate::base::notes::{Annex, Note, PartKey};
use crate::dat::Identity;
use crate::floppy::Disk;
use crate::optical::Disc;
use crate::present::{Charset, text};
use crate::source::{FolderCache, Opening, Provenance, is_named_as_packed_folder};
use crate::ssx::{Archived, WordMedium};
use crate::volume::{Contents, System};
use crate::{Dat, Error, Password, Progress, Report, Result};

/// An opened image. It never changes, and clones share the stored bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Image {
    /// A CD, GD-ROM, DVD or Blu-ray disc.
    Disc(Disc),
    /// Any other medium in an archive, such as one of 9- or 12-bit words.
    Words(WordMedium),
    /// A floppy disk.
    Floppy(Disk),
}

/// Opens a file, or the one image in a folder, or in a zip or 7z file. The format is told from the content.
pub fn open(path: impl AsRef<Path>, progress: &Progress) -> Result<Image> {
    open_in(&FolderCache::default(), path.as_ref(), None, progress)
}

/// [`open`], for an image that gives [`Error::PasswordNeeded`]. One that is not encrypted opens too.
pub fn open_with_password(path: impl AsRef<Path>, password: &Password, progress: &Progress) -> Result<Image> {
    open_in(&FolderCache::default(), path.as_ref(), Some(password), progress)
}

/// [`open_in`], again for as long as `ask` answers the refusal of an encrypted image with a password.
pub(crate) fn open_asking(
    folders: &FolderCache,
    path: &Path,
    progress: &Progress,
    mut ask: impl FnMut(&Error) -> Option<Password>,
) -> Result<Image> {
    let mut password = None;
    loop {
        match open_in(folders, path, password.as_ref(), progress) {
            Err(refusal) if refusal.asks_for_password() => password = Some(ask(&refusal).ok_or(refusal)?),
            outcome => return outcome,
        }
    }
}

/// [`open`], for one of many images that share their listings.
fn open_in(folders: &FolderCache, path: &Path, password: Option<&Password>, progress: &Progress) -> Result<Image> {
    /// How many files a refusal names.
    const MAX_NAMED: usize = 5;
    progress.begin("Opening", 0);
    let (opening, candidates) = Opening::start_in(folders, path, progress)?;
    let opening = opening.with_password(password.cloned());
    let open_or_refuse = |file: &Path| open_file(&opening, file)?.ok_or_else(|| Error::Unrecognised(file.to_owned()));
    if candidates == [path] {
        return open_or_refuse(path);
    }
    let inside = |file: &PathBuf| file.strip_prefix(path).unwrap_or(file).display().to_string();
    let names = |files: &[PathBuf]| text::listed(files.iter().map(inside), MAX_NAMED);
    let choices = collection::choices(&candidates, &opening)?;
    let cause = match (&choices[..], &candidates[..]) {
        ([first, _, ..], _) => {
            format!("holds {} images: {}; name one, as in {}", choices.len(), names(&choices), first.display())
        }
        ([only], _) if is_named_as_packed_folder(only) && only.is_file() => {
            return open_in(folders, only, password, progress);
        }
        ([only], _) => return open_or_refuse(only),
        ([], []) => "holds no files".to_owned(),
        ([], [only]) if let Some(image) = open_file(&opening, only)? => return Ok(image),
        ([], _) => format!("holds no disc or floppy image, only {}", names(&candidates)),
    };
    Err(Error::refused(path, cause))
}

impl From<Archived> for Image {
    fn from(archived: Archived) -> Self {
        match archived {
            Archived::Disc(disc) => Self::Disc(disc),
            Archived::Words(medium) => Self::Words(medium),
            Archived::Floppy(disk) => Self::Floppy(disk),
        }
    }
}

impl Image {
    /// The path that was opened; empty for an image built in memory.
    pub fn path(&self) -> &Path {
        &self.provenance().path
    }

    /// Every file that the image is read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.provenance().files
    }

    /// The container's short name, such as `cue`.
    pub fn format(&self) -> &str {
        self.provenance().format
    }

    /// Each guess that was made to open the image.
    pub fn warnings(&self) -> &[String] {
        &self.provenance().warnings
    }

    /// What the reader saw and decided, in order.
    pub fn log(&self) -> &[String] {
        &self.provenance().log
    }

    /// Runs every check that the stored bytes allow, on all cores.
    pub fn verify(&self, progress: &Progress) -> Result<Report> {
        match self {
            Self::Disc(disc) => disc.verify(progress).map(Report::Disc),
            Self::Words(medium) => Ok(Report::Words(medium.verify())),
            Self::Floppy(disk) => disk.verify(progress).map(Report::Floppy),
        }
    }

    /// The image's checksums, and what `dat` says of them.
    pub(crate) fn identify(&self, dat: Option<&Dat>, progress: &Progress) -> Result<Identity> {
        match self {
            Self::Disc(disc) => disc.identity_from(disc.checksums(progress)?, dat, progress),
            Self::Floppy(_) | Self::Words(_) => Identity::of_files(&self.provenance().sources, dat, progress),
        }
    }

    /// The volumes and what is in them. The first call reads them.
    pub(crate) fn contents(&self, progress: &Progress) -> Result<Arc<Contents>> {
        match self {
            Self::Disc(disc) => disc.contents(progress),
            Self::Floppy(disk) => disk.contents(progress),
            Self::Words(_) => Err(Error::refused(self.path(), "is a medium of words, on which no files are known")),
        }
    }

    /// The system that it was made for, and what it calls itself. A floppy is decoded for this.
    pub(crate) fn system(&self, progress: &Progress) -> Result<Option<System>> {
        Ok(match self {
            Self::Disc(disc) => disc.glance(progress)?.system().cloned(),
            Self::Floppy(disk) => disk.contents(progress)?.system().cloned(),
            Self::Words(_) => None,
        })
    }

    /// The character set of the machine that it was made for.
    pub(crate) fn charset(&self, progress: &Progress) -> Result<Charset> {
        Ok(self.contents(progress)?.charset().unwrap_or_default())
    }

    /// The disc, or a refusal that names what it was needed for.
    pub(crate) fn disc_for(&self, purpose: &str) -> Result<&Disc> {
        match self {
            Self::Disc(disc) => Ok(disc),
            _ => Err(Error::refused(self.path(), format!("is not the image of a disc, which {purpose} takes"))),
        }
    }

    /// The floppy, or a refusal that names what it was needed for.
    pub(crate) fn floppy_for(&self, purpose: &str) -> Result<&Disk> {
        match self {
            Self::Floppy(disk) => Ok(disk),
            _ => Err(Error::refused(self.path(), format!("is no floppy image, and {purpose} takes one"))),
        }
    }

    /// Such as `CD, 1 session, 3 tracks`.
    pub(crate) fn headline(&self) -> String {
        match self {
            Self::Disc(disc) => disc.headline(),
            Self::Words(medium) => medium.headline(),
            Self::Floppy(disk) => disk.headline(),
        }
    }

    /// The fields that every JSON line about this image starts with, then those of `rest`.
    pub(crate) fn json_with(&self, rest: Value) -> Value {
        let mut all =
            json!({ "image": self.path().to_string_lossy(), "format": self.format(), "warnings": self.warnings() });
        if let (Value::Object(all), Value::Object(rest)) = (&mut all, rest) {
            all.extend(rest);
        }
        all
    }

    pub(crate) fn provenance(&self) -> &Provenance {
        match self {
            Self::Disc(disc) => &disc.provenance,
            Self::Words(medium) => &medium.provenance,
            Self::Floppy(disk) => disk.provenance(),
        }
    }

    /// The same image with another record of its source and edits.
    pub(crate) fn with_lineage(&self, lineage: Lineage) -> Self {
        let provenance = Provenance { lineage, ..self.provenance().clone() };
        match self {
            Self::Disc(disc) => Self::Disc(Disc { provenance, ..disc.clone() }),
            Self::Words(medium) => Self::Words(WordMedium { provenance, ..medium.clone() }),
            Self::Floppy(disk) => Self::Floppy(disk.relabelled(provenance, self.annex().clone())),
        }
    }

    /// The notes on the medium as a whole, which only an archive can hold.
    pub fn notes(&self) -> Vec<Note> {
        self.notes_at(&[])
    }

    /// The image with these notes in place of those on the medium as a whole.
    pub fn with_notes(&self, notes: &[Note]) -> Self {
        self.with_notes_at(&[], notes)
    }

    /// The notes on a part. On a disc, the path starts with the number of a `session` or a `track`.
    pub(crate) fn notes_at(&self, path: &[PartKey]) -> Vec<Note> {
        let annex = match (self, path) {
            (Self::Disc(disc), [first, rest @ ..]) => disc.annex_of(*first).and_then(|annex| annex.part(rest)),
            _ => self.annex().part(path),
        };
        annex.map(Annex::notes).unwrap_or_default()
    }

    pub(crate) fn with_notes_at(&self, path: &[PartKey], notes: &[Note]) -> Self {
        let changed = |annex: &Annex, path| {
            let mut annex = annex.clone();
            annex.part_mut(path).set_notes(notes);
            annex
        };
        match (self, path) {
            (Self::Disc(disc), []) => Self::Disc(disc.with_notes(notes)),
            (Self::Disc(disc), [first, rest @ ..]) => {
                Self::Disc(disc.with_annex_of(*first, |annex| changed(annex, rest)))
            }
            (Self::Floppy(disk), _) => Self::Floppy(disk.with_annex(changed(self.annex(), path))),
            (Self::Words(medium), _) => {
                Self::Words(WordMedium { annex: changed(self.annex(), path), ..medium.clone() })
            }
        }
    }

    /// The notes and unknown markup of the medium as a whole.
    pub(crate) fn annex(&self) -> &Annex {
        match self {
            Self::Disc(disc) => &disc.annex,
            Self::Words(medium) => &medium.annex,
            Self::Floppy(disk) => &disk.parts().annex,
        }
    }
}
