//! What every writer of whole images is asked, and what it answers.

use std::path::PathBuf;

/// How an image is divided among files, where its format leaves a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrangement {
    /// As few files as the format allows.
    #[default]
    Together,
    /// A cue sheet with one data file for each track, as Redump keeps discs.
    Split,
    /// An archive whose user data lies in a plain image beside it.
    Sidecar,
}

/// A format that an image can be saved in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutputFormat {
    pub extension: &'static str,
    /// The name for people.
    pub name: &'static str,
    /// What it offers besides [`Arrangement::Together`].
    pub option: Option<Arrangement>,
    /// Whether it goes beside an image, and is none itself.
    pub is_supplement: bool,
}

impl OutputFormat {
    pub const fn new(extension: &'static str, name: &'static str) -> Self {
        Self { extension, name, option: None, is_supplement: false }
    }

    pub const fn supplement(self) -> Self {
        Self { is_supplement: true, ..self }
    }

    pub const fn offering(self, arrangement: Arrangement) -> Self {
        Self { option: Some(arrangement), ..self }
    }
}

/// What saving an image did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The files that were written.
    pub files: Vec<PathBuf>,
    /// What the source lacked, and what stands in its place.
    pub damage: Vec<String>,
    /// Anything else that the user should know.
    pub warnings: Vec<String>,
}

impl Saved {
    pub(crate) fn new(files: Vec<PathBuf>) -> Self {
        Self { files, ..Self::default() }
    }
}
