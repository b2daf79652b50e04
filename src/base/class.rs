//! The three answers to "is this normal?", shared by discs and floppies.

use serde::Serialize;

/// What a finding means for the dump, from harmless to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    /// An ordinary oddity.
    Note,
    /// Put there on purpose by the publisher.
    Protection,
    /// Lost or wrong data.
    Damage,
}

impl Class {
    /// Every class, worst first.
    pub const ALL: [Self; 3] = [Self::Damage, Self::Protection, Self::Note];

    /// The word used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Protection => "protection",
            Self::Damage => "damage",
        }
    }

    /// The word at the start of a line.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Note => "Note",
            Self::Protection => "Protection",
            Self::Damage => "Damage",
        }
    }
}

/// How firmly the evidence names a protection scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confidence {
    /// A trace that other things also leave.
    Possible,
    /// Most of the signature.
    Likely,
    /// The full signature.
    Certain,
}

impl Confidence {
    /// The word used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Possible => "possible",
            Self::Likely => "likely",
            Self::Certain => "certain",
        }
    }
}
