//! Verifying many images, one after another.

#[cfg(test)]
mod tests;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::collection;
use crate::dat::Identity;
use crate::findings::Condition;
use crate::source::FolderCache;
use crate::{Dat, DatMatch, Error, Image, Password, Progress, Report, Result};

/// One pass over many images. They share their folders' listings, so it costs no more than the sum of its images.
#[derive(Default)]
pub(crate) struct Batch {
    folders: FolderCache,
    pub identification: Identification,
}

/// What a batch finds out about each image besides its verdict.
#[derive(Default)]
pub(crate) enum Identification {
    #[default]
    None,
    Hashes,
    /// The hashes, and what this DAT says of them.
    Dat(Box<Dat>),
}

/// Whoever waits for a batch.
pub(crate) trait Listener {
    /// The password to try on an image that was refused for the lack of one, or for a wrong one.
    fn password(&mut self, _refusal: &Error) -> Option<Password> {
        None
    }

    /// Called before the image is verified.
    fn opened(&mut self, _path: &Path, _image: &Image) {}

    /// Called while the image is still open. An error makes the image count as unreadable.
    fn verified(&mut self, _verified: &Verified) -> Result<()> {
        Ok(())
    }

    /// Called for every image, in order. An error ends the batch.
    fn finished(&mut self, row: Row) -> Result<()>;
}

/// An image with all that the batch found.
pub(crate) struct Verified {
    pub image: Image,
    pub report: Report,
    pub identity: Option<Identity>,
}

/// What is kept of an image once it is closed.
pub(crate) struct Row {
    pub path: PathBuf,
    pub outcome: Result<Summary>,
}

pub(crate) struct Summary {
    pub condition: Condition,
    pub is_unchecked: bool,
    pub has_failures: bool,
    pub dat: Option<DatMatch>,
}

/// What makes an image flawed, besides a DAT that does not have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strictness {
    Damage,
    AnyFailedCheck,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Sound,
    NotCheckable,
    Protected,
    Flawed,
    Unreadable,
}

/// How many images have each [`Standing`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub sound: usize,
    pub not_checkable: usize,
    pub protected: usize,
    pub flawed: usize,
    pub unreadable: usize,
}

impl Batch {
    /// A batch that shares listings, and what is unpacked of a solid 7z file, with others.
    pub fn sharing(folders: &FolderCache) -> Self {
        Self { folders: folders.clone(), ..Self::default() }
    }

    pub fn open(&self, path: &Path, password: Option<&Password>, progress: &Progress) -> Result<Image> {
        super::open_in(&self.folders, path, password, progress)
    }

    /// The images that a path stands for. With none to be found it stays as it is, so that opening it says what it holds.
    pub fn images_at(&self, path: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
        let found = collection::images_at(&self.folders, path, progress)?;
        Ok(if found.is_empty() { vec![path.to_owned()] } else { found })
    }

    /// Takes one image at a time, which keeps a slow drive reading in order. An unreadable one does not stop the others.
    pub fn run(&self, images: &[PathBuf], progress: &Progress, listener: &mut impl Listener) -> Result<()> {
        for path in images {
            let outcome = guarded(path, || self.verify(path, progress, listener));
            progress.advance(0)?;
            listener.finished(Row { path: path.clone(), outcome })?;
        }
        Ok(())
    }

    fn verify(&self, path: &Path, progress: &Progress, listener: &mut impl Listener) -> Result<Summary> {
        let image = super::open_asking(&self.folders, path, progress, |refusal| listener.password(refusal))?;
        listener.opened(path, &image);
        let report = image.verify(progress)?;
        let identity = match &self.identification {
            Identification::None => None,
            Identification::Hashes => Some(image.identify(None, progress)?),
            Identification::Dat(dat) => Some(image.identify(Some(dat), progress)?),
        };
        let verified = Verified { image, report, identity };
        listener.verified(&verified)?;
        Ok(verified.into())
    }
}

/// Turns a panic in the `work` on one image into an error about it, so that the others are still verified.
pub(super) fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(internal_error(path, &*panic)))
}

fn internal_error(path: &Path, panic: &(dyn Any + Send)) -> Error {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Error::refused(path, format!("Sectorscope failed on it: {}", message.unwrap_or("no cause is known")))
}

impl From<Verified> for Summary {
    fn from(Verified { report, identity, .. }: Verified) -> Self {
        Self {
            condition: report.findings().condition(),
            is_unchecked: report.is_unchecked(),
            has_failures: report.has_failures(),
            dat: identity.and_then(|identity| identity.dat),
        }
    }
}

impl Row {
    pub fn standing(&self, strictness: Strictness) -> Standing {
        let Ok(summary) = &self.outcome else { return Standing::Unreadable };
        let is_unknown = summary.dat.as_ref().is_some_and(|found| !found.is_match());
        let fails_strictly = strictness == Strictness::AnyFailedCheck && summary.has_failures;
        match summary.condition {
            _ if summary.is_unchecked || is_unknown || fails_strictly => Standing::Flawed,
            Condition::Sound => Standing::Sound,
            Condition::NotCheckable => Standing::NotCheckable,
            Condition::Protected => Standing::Protected,
            Condition::Damaged => Standing::Flawed,
            Condition::Unreadable => Standing::Unreadable,
        }
    }
}

impl Tally {
    pub fn add(&mut self, standing: Standing) {
        match standing {
            Standing::Sound => self.sound += 1,
            Standing::NotCheckable => self.not_checkable += 1,
            Standing::Protected => self.protected += 1,
            Standing::Flawed => self.flawed += 1,
            Standing::Unreadable => self.unreadable += 1,
        }
    }

    pub fn total(self) -> usize {
        self.sound + self.not_checkable + self.protected + self.flawed + self.unreadable
    }
}
