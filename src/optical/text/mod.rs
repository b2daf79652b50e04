//! CD-TEXT.

use std::collections::BTreeMap;

use serde::Serialize;

/// The kinds of CD-TEXT, in the order of their pack types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TextField {
    /// The album's or track's name.
    Title,
    /// Who performs it.
    Performer,
    /// Who wrote the words.
    Songwriter,
    /// Who wrote the music.
    Composer,
    /// Who arranged it.
    Arranger,
    /// A message from the artist or publisher.
    Message,
    /// The publisher's name for the disc.
    DiscId,
    /// The genre.
    Genre,
    /// Text that players do not show.
    ClosedInfo,
    /// The disc's UPC or EAN, or a track's ISRC.
    Code,
}

impl TextField {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Title => "Title",
            Self::Performer => "Performer",
            Self::Songwriter => "Songwriter",
            Self::Composer => "Composer",
            Self::Arranger => "Arranger",
            Self::Message => "Message",
            Self::DiscId => "Disc ID",
            Self::Genre => "Genre",
            Self::ClosedInfo => "Closed information",
            Self::Code => "Code",
        }
    }
}

/// A session's or track's text in one language.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Language {
    /// The language code of EBU Tech 3258.
    pub code: u8,
    /// The text.
    pub fields: BTreeMap<TextField, String>,
}

impl Language {
    /// The code for English, which sheets imply.
    pub const ENGLISH: u8 = 0x09;

    /// A language with no text yet.
    pub fn new(code: u8) -> Self {
        Self { code, fields: BTreeMap::new() }
    }
}
