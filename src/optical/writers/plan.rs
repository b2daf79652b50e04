//! The files that a writer means to make, described without reading a sector.

use std::path::{Path, PathBuf};

use super::losses::Loss;
use super::records::{Form, Stretch};
use crate::optical::{Disc, Span};
use crate::{Arrangement, Error, Progress};

/// What a writer is asked for.
pub(super) struct Request<'a> {
    pub disc: &'a Disc,
    pub path: &'a Path,
    pub arrangement: Arrangement,
    pub progress: &'a Progress,
}

#[derive(Default)]
pub(super) struct Plan {
    /// A sheet comes after the files that it names.
    pub outputs: Vec<Output>,
    /// For a container without tracks: the only sectors that it takes, of which the first becomes LBA 0.
    pub excerpt: Option<Span>,
    /// The losses of a supplement, which is no image and so cannot be read back as one.
    pub left_out: Vec<Loss>,
    pub warnings: Vec<String>,
}

pub(super) enum Output {
    Bytes {
        path: PathBuf,
        bytes: Vec<u8>,
    },
    /// Files that each have a record for the same sectors.
    Records {
        files: Vec<RecordFile>,
        stretches: Vec<Stretch>,
    },
    Chd(Chd),
}

pub(super) struct RecordFile {
    pub path: PathBuf,
    pub form: Form,
}

pub(super) struct Chd {
    pub file: RecordFile,
    pub stretches: Vec<Stretch>,
    /// The tag of every entry of `metadata`.
    pub tag: [u8; 4],
    pub metadata: Vec<String>,
}

/// A file that a sheet names.
pub(super) struct NamedFile {
    pub path: PathBuf,
    /// As the sheet spells it.
    pub name: String,
}

impl Plan {
    pub fn of(outputs: Vec<Output>) -> Self {
        Self { outputs, ..Self::default() }
    }
}

impl Output {
    pub fn one_file(path: PathBuf, form: Form, stretches: Vec<Stretch>) -> Self {
        Self::Records { files: vec![RecordFile { path, form }], stretches }
    }

    pub fn stretches(&self) -> &[Stretch] {
        match self {
            Self::Bytes { .. } => &[],
            Self::Records { stretches, .. } | Self::Chd(Chd { stretches, .. }) => stretches,
        }
    }
}

impl Request<'_> {
    /// The file that has the output's stem and then `ending`.
    pub fn beside(&self, ending: &str) -> NamedFile {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        // No sheet can quote these, so the file itself goes without them.
        let is_unquotable = |c: char| c.is_control() || matches!(c, '"' | '\\' | char::REPLACEMENT_CHARACTER);
        let name = name.to_string_lossy().replace(is_unquotable, "_");
        NamedFile { path: self.path.with_file_name(&name), name }
    }

    /// The file that was asked for.
    pub fn main_file(&self, bytes: impl Into<Vec<u8>>) -> Output {
        Output::Bytes { path: self.path.to_owned(), bytes: bytes.into() }
    }

    pub fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::refused(self.path, cause)
    }
}
