//! Why work could not go on. Damage inside an image is a finding, never an error.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of anything that reads or writes an image.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure that names the file, the place in it and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to read a file.
    #[error("{}: cannot read: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The system refused to write a file.
    #[error("{}: cannot write: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// No reader knows this file.
    #[error("{}: not a disc or floppy image in a format that Sectorscope reads", .0.display())]
    Unrecognised(PathBuf),
    /// A reader knows the format, and the file breaks it.
    #[error("{}: {place}{cause}", path.display())]
    Malformed {
        /// The file.
        path: PathBuf,
        /// Where in the file.
        place: Place,
        /// What is wrong there.
        cause: String,
    },
    /// The image is fine, but does not allow what was asked of it.
    #[error("{}: {cause}", path.display())]
    Refused {
        /// The image or the output.
        path: PathBuf,
        /// Why not, and what would work.
        cause: String,
    },
    /// The image is encrypted, and opens only through [`open_with_password`](crate::open_with_password).
    #[error("{}: is encrypted, and needs a password", .0.display())]
    PasswordNeeded(PathBuf),
    /// The password does not open the image.
    #[error("{}: the password is wrong", .0.display())]
    WrongPassword(PathBuf),
    /// An output is there already, and replacing it was not allowed.
    #[error("{}: already exists", .0.display())]
    OutputExists(PathBuf),
    /// An output would replace a file that the image is read from.
    #[error("{}: is one of the input files, which are never replaced; choose another name", .0.display())]
    OutputIsInput(PathBuf),
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("cancelled")]
    Cancelled,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The file as a whole.
    File,
    /// A line of text, counted from 1.
    Line(usize),
    /// A byte offset.
    Offset(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File => Ok(()),
            Self::Line(line) => write!(f, "line {line}: "),
            Self::Offset(offset) => write!(f, "offset 0x{offset:X}: "),
        }
    }
}

impl Error {
    /// Whether another password might open the image.
    pub(crate) fn asks_for_password(&self) -> bool {
        matches!(self, Self::PasswordNeeded(_) | Self::WrongPassword(_))
    }

    pub(crate) fn read(path: &Path, cause: io::Error) -> Self {
        Self::Read { path: path.to_owned(), cause }
    }

    pub(crate) fn write(path: &Path, cause: io::Error) -> Self {
        Self::Write { path: path.to_owned(), cause }
    }

    pub(crate) fn malformed(path: &Path, place: Place, cause: impl Into<String>) -> Self {
        Self::Malformed { path: path.to_owned(), place, cause: cause.into() }
    }

    pub(crate) fn refused(path: &Path, cause: impl Into<String>) -> Self {
        Self::Refused { path: path.to_owned(), cause: cause.into() }
    }
}
