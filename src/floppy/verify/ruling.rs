//! What is ruled on an observation: its class, how sure that is, and why.

use serde::Serialize;

use crate::{Class, Confidence};

/// Why the report cannot tell what a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// The class that it would have by the other reading.
    pub other_class: Class,
    /// Both readings, such as `a faulty write or protection`.
    pub readings: &'static str,
    /// What would decide, such as `a second copy`.
    pub decided_by: &'static str,
}

/// What the evidence leaves open. One reading is always damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    /// A container of sectors records a fault.
    RecordedFault,
    /// A checksum fails over lawful cells, in the only revolution.
    FaultReadOnce,
    /// A checksum fails the same way each time.
    SteadyFault,
    /// A field has been given other contents or none, in a place where that does harm.
    OverwrittenField,
    /// A sector is not in a container of sectors.
    UnlistedSector,
    /// A sector is not among the lawful cells of its track.
    UnwrittenSector,
    BlankTrack,
    /// A track's addresses all name its neighbour.
    MisplacedTrack,
}

impl Question {
    /// For a finding that was given `class`.
    pub fn doubt(self, class: Class) -> Doubt {
        let other_class = if class == Class::Damage { self.harmless_class() } else { Class::Damage };
        Doubt { other_class, readings: self.readings(), decided_by: self.decided_by() }
    }

    fn harmless_class(self) -> Class {
        match self {
            Self::UnlistedSector | Self::UnwrittenSector | Self::BlankTrack => Class::Note,
            _ => Class::Protection,
        }
    }

    fn readings(self) -> &'static str {
        match self {
            Self::RecordedFault | Self::FaultReadOnce => "wear or protection",
            Self::SteadyFault => "a steady defect or protection",
            Self::OverwrittenField => "a faulty write or protection",
            Self::UnlistedSector | Self::UnwrittenSector => "lost or never written",
            Self::BlankTrack => "erased or never written",
            Self::MisplacedTrack => "a misstep of the drive or protection",
        }
    }

    fn decided_by(self) -> &'static str {
        match self {
            Self::RecordedFault | Self::UnlistedSector => "flux or a second copy",
            Self::FaultReadOnce => "more revolutions or a second copy",
            _ => "a second copy",
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ruling {
    pub class: Class,
    pub confidence: Confidence,
    reason: String,
    pub question: Option<Question>,
    /// Whether the place may hold data in a form that cannot be checked.
    pub is_unchecked: bool,
}

impl Ruling {
    pub fn new(class: Class, reason: impl Into<String>) -> Self {
        Self { class, confidence: Confidence::Certain, reason: reason.into(), question: None, is_unchecked: false }
    }

    /// Another class for the same observation, with `why` after what was seen.
    pub fn revised(&self, class: Class, why: &str) -> Self {
        Self::new(class, format!("{}; {why}", self.reason))
    }

    pub fn with_confidence(self, confidence: Confidence) -> Self {
        Self { confidence, question: None, ..self }
    }

    pub fn likely(self) -> Self {
        self.with_confidence(Confidence::Likely)
    }

    /// The class stands as the safer or the likelier of two readings.
    pub fn in_doubt(self, question: Question) -> Self {
        Self { confidence: Confidence::Possible, question: Some(question), ..self }
    }

    pub fn unchecked(self) -> Self {
        Self { is_unchecked: true, ..self }
    }

    pub fn in_words(&self) -> String {
        let Some(question) = self.question else { return self.reason.clone() };
        format!(
            "{}; cannot tell whether {}, which {} would decide",
            self.reason,
            question.readings(),
            question.decided_by()
        )
    }
}
