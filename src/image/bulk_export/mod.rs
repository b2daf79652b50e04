//! Many parts of an image at once, each as a file in one folder.

mod disc;
mod floppy;
#[cfg(test)]
mod tests;

use crate::floppy::{Disk, TrackForm};
use crate::optical::{Disc, ExportForm};
use crate::present::text::{counted, grouped, listed};
use crate::{Destination, Error, Image, Progress, Report, Result};

/// More would be of no use in a folder, and would take minutes to put there.
const MAX_FILES: usize = 10_000;
const MAX_LISTED: usize = 6;

/// Which parts of an image.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    /// A disc's from index 1.
    Tracks,
    /// A disc's as Redump cuts them.
    TracksWithPregaps,
    /// What these findings of the report lie on.
    Findings(&'a Report, &'a [usize]),
}

/// What is written of each part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BulkForm {
    /// A disc's audio as WAV, and its other tracks as user data.
    ByTrackMode,
    Disc(ExportForm),
    Floppy(TrackForm),
}

/// The files that an export will make. Planning reads no sector of a disc, and decodes the tracks of a floppy.
pub(crate) struct BulkExport {
    files: Files,
    /// The parts of which nothing can be written in the chosen form.
    left_out: Vec<String>,
}

enum Files {
    Disc(Box<Disc>, Vec<Planned<disc::Content>>),
    Floppy(Disk, Vec<Planned<floppy::Content>>),
}

struct Planned<C> {
    name: String,
    content: C,
}

impl BulkExport {
    /// Refuses an export of nothing.
    pub fn plan(image: &Image, scope: Scope, form: BulkForm) -> Result<Self> {
        let refuse = |cause: String| Err(Error::refused(image.path(), cause));
        let export = match (image, form) {
            (Image::Disc(disc), BulkForm::ByTrackMode) => disc::plan(disc, scope, None),
            (Image::Disc(disc), BulkForm::Disc(form)) => disc::plan(disc, scope, Some(form)),
            (Image::Floppy(disk), BulkForm::Floppy(form)) => floppy::plan(disk, scope, form),
            (Image::Words(medium), _) => return Err(medium.refusal()),
            _ => return refuse("cannot be written in a form of another medium".into()),
        };
        let files = export.names().len();
        match files {
            0 => refuse(format!("has nothing to write in this form for {}", export.left_out_in_words())),
            1..=MAX_FILES => Ok(export),
            _ => refuse(format!("would give {}; the limit is {}", counted(files, "file"), grouped(MAX_FILES as u64))),
        }
    }

    pub fn names(&self) -> Vec<&str> {
        match &self.files {
            Files::Disc(_, files) => files.iter().map(|file| file.name.as_str()).collect(),
            Files::Floppy(_, files) => files.iter().map(|file| file.name.as_str()).collect(),
        }
    }

    /// Names what is left out, if anything is.
    pub fn omission(&self) -> Option<String> {
        (!self.left_out.is_empty()).then(|| format!("there is nothing in this form for {}", self.left_out_in_words()))
    }

    /// Writes all files into the folder `destination`, or none. Names the damage that they hold, if there is any.
    pub fn write(&self, destination: &Destination, progress: &Progress) -> Result<Option<String>> {
        match &self.files {
            Files::Disc(disc, files) => disc::write(disc, files, destination, progress),
            Files::Floppy(disk, files) => floppy::write(disk, files, destination, progress),
        }
    }

    fn left_out_in_words(&self) -> String {
        if self.left_out.is_empty() { "any track".to_owned() } else { listed(&self.left_out, MAX_LISTED) }
    }
}
