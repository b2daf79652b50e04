//! What a collection keeps of each image, and how it is found out.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::duplicates::Fingerprint;
use crate::base::paths::{extension_of, name_of};
use crate::dat::{Hashed, Rom};
use crate::findings::{Condition, NamedScheme};
use crate::image::batch::guarded;
use crate::image::open_asking;
use crate::source::{FolderCache, Provenance, is_named_as_packed_folder};
use crate::volume::{Contents, System};
use crate::{Class, Dat, DatMatch, Error, Image, Password, Progress, Report, Result, Source};

/// An image of a collection, with what is known of it so far.
#[derive(Clone)]
pub(crate) struct Entry {
    pub path: PathBuf,
    /// The path from the collection's folder on.
    pub name: String,
    pub state: State,
    /// What the DATs say, once they are asked.
    pub found: Option<DatMatch>,
}

#[derive(Clone)]
pub(crate) enum State {
    Waiting,
    Unreadable { cause: String },
    Verified(Arc<Facts>),
}

/// What is kept of an image once it is closed.
pub(crate) struct Facts {
    /// Such as `CD`, or `Floppy`.
    pub medium: &'static str,
    pub headline: String,
    pub system: Option<System>,
    /// What it calls itself, or else its volume.
    pub title: Option<String>,
    pub container: &'static str,
    /// The zip file or other wrapper that it lies in, such as `zip` or `cso`.
    pub wrapper: Option<String>,
    /// Of its files, once unpacked.
    pub size: u64,
    pub condition: Condition,
    pub verdict: String,
    pub schemes: Vec<NamedScheme>,
    pub has_signs_of_protection: bool,
    pub warnings: Vec<String>,
    pub hashed: Hashed,
    /// The files under which a DAT would list it.
    pub(super) roms: Vec<Rom>,
    pub(super) fingerprint: Fingerprint,
    /// The files on disk, which no output may replace.
    pub(super) files: Vec<PathBuf>,
}

/// Finds out what entries still lack.
pub(crate) struct Examiner<'a> {
    pub folders: FolderCache,
    pub dat: Option<Arc<Dat>>,
    /// Gives the password to try on an image that was refused for the lack of one.
    pub password: &'a dyn Fn(&Error) -> Option<Password>,
}

impl Entry {
    /// Of an image in or below `folder`, which is not verified yet.
    pub fn new(folder: &Path, path: PathBuf) -> Self {
        let name = match path.strip_prefix(folder) {
            Ok(inside) if inside.as_os_str().is_empty() => name_of(&path),
            inside => inside.unwrap_or(&path).to_string_lossy(),
        };
        Self { name: name.into_owned(), path, state: State::Waiting, found: None }
    }

    /// Forgets all that is known of it.
    pub fn reset(&mut self) {
        self.state = State::Waiting;
        self.found = None;
    }

    pub fn facts(&self) -> Option<&Facts> {
        if let State::Verified(facts) = &self.state { Some(facts) } else { None }
    }

    /// `None` while it waits.
    pub fn condition(&self) -> Option<Condition> {
        match &self.state {
            State::Waiting => None,
            State::Unreadable { .. } => Some(Condition::Unreadable),
            State::Verified(facts) => Some(facts.condition),
        }
    }

    /// The verdict, or why there is none.
    pub fn sentence(&self) -> &str {
        match &self.state {
            State::Waiting => "",
            State::Unreadable { cause } => cause,
            State::Verified(facts) => &facts.verdict,
        }
    }

    fn unreadable(&self, error: &Error) -> Self {
        let message = error.to_string();
        let cause = message.strip_prefix(&format!("{}: ", self.path.display())).unwrap_or(&message).to_owned();
        Self { state: State::Unreadable { cause }, found: None, ..self.clone() }
    }
}

impl Examiner<'_> {
    /// The entry with its verdict and the DATs' answer. Only cancelling gives an error.
    pub fn complete(&self, entry: &Entry, progress: &Progress) -> Result<Entry> {
        let outcome = guarded(&entry.path, || self.examine(entry, progress));
        progress.advance(0)?;
        Ok(outcome.unwrap_or_else(|error| entry.unreadable(&error)))
    }

    fn examine(&self, entry: &Entry, progress: &Progress) -> Result<Entry> {
        let open = || open_asking(&self.folders, &entry.path, progress, self.password);
        if let State::Verified(facts) = &entry.state {
            return Ok(Entry { found: self.look_up(facts, open, progress)?, ..entry.clone() });
        }
        let image = open()?;
        let facts = Facts::of(&image, progress)?;
        let found = self.look_up(&facts, || Ok(image), progress)?;
        Ok(Entry { state: State::Verified(facts.into()), found, ..entry.clone() })
    }

    /// The image is opened only if the sums that were kept cannot settle it.
    fn look_up(
        &self,
        facts: &Facts,
        open: impl FnOnce() -> Result<Image>,
        progress: &Progress,
    ) -> Result<Option<DatMatch>> {
        let Some(dat) = &self.dat else { return Ok(None) };
        match facts.hashed.look_up(dat) {
            Some(found) => Ok(Some(found)),
            None => Ok(open()?.identity_from(facts.hashed.parts.clone(), Some(dat), progress)?.dat),
        }
    }
}

impl Facts {
    fn of(image: &Image, progress: &Progress) -> Result<Self> {
        let report = image.verify(progress)?;
        let findings = report.findings();
        let hashed = image.hashed(&report, progress)?;
        let contents = glance(image, progress)?;
        let provenance = image.provenance();
        Ok(Self {
            medium: medium_of(image),
            headline: image.headline(),
            system: contents.as_deref().and_then(Contents::system).cloned(),
            title: contents.as_deref().and_then(title_of),
            container: provenance.format,
            wrapper: wrapper_of(provenance),
            size: provenance.sources.iter().map(Source::len).sum(),
            condition: findings.condition(),
            verdict: findings.verdict(),
            schemes: findings.schemes(),
            has_signs_of_protection: (0..findings.len()).any(|finding| findings.class(finding) == Class::Protection),
            warnings: provenance.warnings.clone(),
            fingerprint: fingerprint_of(image, &report, &hashed, progress)?,
            roms: image.roms(&Vec::from_iter(hashed.all_parts().cloned())),
            hashed,
            files: provenance.files.clone(),
        })
    }
}

/// Enough of its volumes to tell its system and its name.
fn glance(image: &Image, progress: &Progress) -> Result<Option<Arc<Contents>>> {
    Ok(match image {
        Image::Disc(disc) => Some(disc.glance(progress)?.into()),
        Image::Floppy(disk) => Some(disk.contents(progress)?),
        Image::Words(_) => None,
    })
}

fn medium_of(image: &Image) -> &'static str {
    match image {
        Image::Disc(disc) => disc.medium().name(),
        Image::Floppy(_) => "Floppy",
        Image::Words(_) => "Words",
    }
}

fn wrapper_of(provenance: &Provenance) -> Option<String> {
    let packed_folder = provenance.files.iter().find(|file| is_named_as_packed_folder(file));
    packed_folder.map(|file| extension_of(file)).or(provenance.wrapper.map(str::to_lowercase))
}

fn title_of(contents: &Contents) -> Option<String> {
    let stated = contents.system().and_then(|system| system.title.as_ref().or(system.label.as_ref()));
    let title = stated.or(contents.main().map(|volume| &volume.label))?.trim();
    (!title.is_empty()).then(|| title.to_owned())
}

fn fingerprint_of(image: &Image, report: &Report, hashed: &Hashed, progress: &Progress) -> Result<Fingerprint> {
    let of_sectors = match (image, report) {
        (Image::Floppy(disk), Report::Floppy(report)) => disk.fingerprint(report, progress)?,
        _ => None,
    };
    Ok(of_sectors.map_or_else(|| Fingerprint::of_parts(hashed), Fingerprint::of_sectors))
}
