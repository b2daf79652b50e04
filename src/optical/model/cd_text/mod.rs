//! CD-TEXT.

mod languages;
pub(crate) mod lead_in;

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
    /// Each field with its pack type and its keyword in cue sheets and TOC files.
    pub(crate) const ALL: [(Self, u8, &str); 10] = [
        (Self::Title, 0x80, "TITLE"),
        (Self::Performer, 0x81, "PERFORMER"),
        (Self::Songwriter, 0x82, "SONGWRITER"),
        (Self::Composer, 0x83, "COMPOSER"),
        (Self::Arranger, 0x84, "ARRANGER"),
        (Self::Message, 0x85, "MESSAGE"),
        (Self::DiscId, 0x86, "DISC_ID"),
        (Self::Genre, 0x87, "GENRE"),
        (Self::ClosedInfo, 0x8D, "CLOSED"),
        (Self::Code, 0x8E, "UPC_EAN"),
    ];

    pub(crate) fn from_keyword(keyword: &str) -> Option<Self> {
        Self::ALL.iter().find(|(.., known)| known.eq_ignore_ascii_case(keyword)).map(|(field, ..)| *field)
    }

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

/// Sets a field in one of `languages`, which is added if it is new. Empty text is no text.
pub(crate) fn set_field(languages: &mut Vec<Language>, code: u8, field: TextField, text: &str) {
    if text.is_empty() {
        return;
    }
    let at = languages.iter().position(|language| language.code == code).unwrap_or_else(|| {
        languages.push(Language::new(code));
        languages.len() - 1
    });
    languages[at].fields.insert(field, text.to_owned());
}
