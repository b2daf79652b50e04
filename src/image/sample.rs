//! The built-in images, by the names that `--sample` takes.

use crate::{Image, floppy, optical};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sample {
    /// A protected CD with a scratch
    Disc,
    /// Commodore flux with a bad sector and weak bits
    Floppy,
    /// Apple II flux with a worn sector in a file, and a track in an unknown format
    Apple,
    /// Amstrad flux with a track of overlapping sectors
    Amstrad,
}

impl Sample {
    pub fn image(self) -> Image {
        match self {
            Self::Disc => Image::Disc(optical::sample::disc()),
            Self::Floppy => Image::Floppy(floppy::sample::disk()),
            Self::Apple => Image::Floppy(floppy::sample::apple::disk()),
            Self::Amstrad => Image::Floppy(floppy::sample::amstrad::disk()),
        }
    }

    /// The name of its tab.
    #[cfg(feature = "gui")]
    pub fn title(self) -> &'static str {
        match self {
            Self::Disc => "Sample disc",
            Self::Floppy => "Sample floppy",
            Self::Apple => floppy::sample::apple::NAME,
            Self::Amstrad => floppy::sample::amstrad::NAME,
        }
    }
}
