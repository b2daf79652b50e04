//! A verdict in a word.

use serde::{Serialize, Serializer};

use crate::present::palette::Ink;
use crate::{Class, Confidence};

/// What a verdict comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Condition {
    /// Its stored checksums hold
    Sound,
    /// No damage was found, but the image could not show any
    NotCheckable,
    /// It has copy protection, and no damage was found
    Protected,
    /// Data is lost or wrong
    Damaged,
    /// It could not be opened, or not be verified
    Unreadable,
}

/// A protection scheme that a report names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct NamedScheme {
    pub name: &'static str,
    pub confidence: Confidence,
}

impl Condition {
    /// From best to worst.
    pub const ALL: [Self; 5] = [Self::Sound, Self::NotCheckable, Self::Protected, Self::Damaged, Self::Unreadable];

    /// What the findings so far come to, whatever else the verifier finds. `None` while they leave it open.
    pub fn of_worst(worst: Option<Class>) -> Option<Self> {
        match worst? {
            Class::Damage => Some(Self::Damaged),
            Class::Protection => Some(Self::Protected),
            Class::Note => None,
        }
    }

    /// The words for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sound => "sound",
            Self::NotCheckable => "not checkable",
            Self::Protected => "protected",
            Self::Damaged => "damaged",
            Self::Unreadable => "unreadable",
        }
    }

    /// The name in JSON and CSV.
    pub fn id(self) -> &'static str {
        if self == Self::NotCheckable { "not_checkable" } else { self.name() }
    }

    pub fn ink(self) -> Ink {
        match self {
            Self::Sound => Ink::Checksum,
            Self::NotCheckable => Ink::NOT_CHECKABLE,
            Self::Protected => Ink::Finding(Class::Protection),
            Self::Damaged => Ink::Finding(Class::Damage),
            Self::Unreadable => Ink::UNREADABLE,
        }
    }

    /// For a legend.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Sound => "Sound: its stored checksums hold",
            Self::NotCheckable => "Not checkable: damage would not show",
            Self::Protected => "Protected, and no damage was found",
            Self::Damaged => "Damaged: data is lost or wrong",
            Self::Unreadable => "Unreadable: it could not be verified",
        }
    }
}

impl Serialize for Condition {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

impl NamedScheme {
    /// Whether more speaks for it than a trace that other things also leave.
    pub fn is_established(&self) -> bool {
        self.confidence != Confidence::Possible
    }

    /// With its confidence, unless that is certain.
    pub fn in_words(&self) -> String {
        match self.confidence {
            Confidence::Certain => self.name.to_owned(),
            unsure => format!("{} ({})", self.name, unsure.name()),
        }
    }
}
