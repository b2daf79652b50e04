//! One thing that the verifier has to say, and where on the disk.

use serde::Serialize;

use super::observation::{Location, Observation};
use super::ruling::{Doubt, Ruling};
use crate::floppy::edit::Standing;
use crate::floppy::{Span, TrackNumber};
use crate::volume::Hit;
use crate::{Class, Confidence};

/// What a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// An address field fails its checksum.
    HeaderChecksum,
    /// A data field fails its checksum.
    DataChecksum,
    /// A sector, its data field, a track or a part of the file is not there.
    Missing,
    /// Cells that read differently each time.
    WeakBits,
    /// A stretch without transitions.
    NoFlux,
    /// More cells in a revolution than a drive writes.
    LongTrack,
    /// Fewer cells in a revolution than a drive writes.
    ShortTrack,
    /// Data of its own between two tracks.
    HalfTrack,
    /// The same data on two neighbouring tracks.
    FatTrack,
    /// A track of nothing but sync.
    KillerTrack,
    /// Another cell time than the format has there.
    Density,
    /// Other marks than the format's.
    OddMarks,
    /// An address that comes twice, or cannot be right.
    OddId,
    /// A sector, a stretch of signal or a track's clock was changed by hand.
    Edited,
    /// A good sector that no revolution gives as it is, and that was worked out from worn flux.
    Reconstructed,
}

impl Kind {
    /// The kinds that describe the disk as it was captured. [`KNOWN`](Self::KNOWN) has the others too.
    pub const ALL: [Self; 13] = *Self::KNOWN.first_chunk().unwrap();

    /// Every kind. A later version may add more at the end.
    pub const KNOWN: &[Self] = &[
        Self::HeaderChecksum,
        Self::DataChecksum,
        Self::Missing,
        Self::WeakBits,
        Self::NoFlux,
        Self::LongTrack,
        Self::ShortTrack,
        Self::HalfTrack,
        Self::FatTrack,
        Self::KillerTrack,
        Self::Density,
        Self::OddMarks,
        Self::OddId,
        Self::Edited,
        Self::Reconstructed,
    ];

    /// The name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::HeaderChecksum => "header checksum",
            Self::DataChecksum => "data checksum",
            Self::Missing => "missing",
            Self::WeakBits => "weak bits",
            Self::NoFlux => "no flux",
            Self::LongTrack => "long track",
            Self::ShortTrack => "short track",
            Self::HalfTrack => "half track",
            Self::FatTrack => "fat track",
            Self::KillerTrack => "killer track",
            Self::Density => "density",
            Self::OddMarks => "odd marks",
            Self::OddId => "odd ID",
            Self::Edited => "edited",
            Self::Reconstructed => "reconstructed",
        }
    }

    /// The name in JSON and CSV.
    pub fn id(self) -> String {
        let id = match self {
            Self::HeaderChecksum => "header_checksum",
            Self::DataChecksum => "data_checksum",
            Self::Missing => "missing",
            Self::WeakBits => "weak_bits",
            Self::NoFlux => "no_flux",
            Self::LongTrack => "long_track",
            Self::ShortTrack => "short_track",
            Self::HalfTrack => "half_track",
            Self::FatTrack => "fat_track",
            Self::KillerTrack => "killer_track",
            Self::Density => "density",
            Self::OddMarks => "odd_marks",
            Self::OddId => "odd_id",
            Self::Edited => "edited",
            Self::Reconstructed => "reconstructed",
        };
        id.to_owned()
    }

    /// Whether it is a checksum that failed.
    pub(crate) fn is_checksum(self) -> bool {
        matches!(self, Self::HeaderChecksum | Self::DataChecksum)
    }
}

/// Something wrong or unusual in one place.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub kind: Kind,
    /// What it means.
    pub class: Class,
    /// How firmly the evidence gives it that class. It is only possible where the report cannot tell.
    pub confidence: Confidence,
    /// The other reading, where the report cannot tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cannot_tell: Option<Doubt>,
    /// The [`scheme`](super::Protection::scheme) that accounts for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<&'static str>,
    /// As the machine counts. `None` for a finding about the file.
    pub track: Option<TrackNumber>,
    /// The side.
    pub head: u8,
    /// The sector's number, if it is about one.
    pub sector: Option<u8>,
    /// Where on the track, if that is known.
    pub span: Option<Span>,
    /// What was seen, and why it has this class.
    pub reason: String,
    /// The paths of the first hundred files and folders that it lies in.
    pub files: Vec<String>,
    /// The structures or the free space that it lies in.
    #[serde(flatten)]
    pub(crate) hit: Hit,
    /// How far an edited sector can be trusted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) edit: Option<Standing>,
    /// The index among the disk's tracks, if the image has the track.
    #[serde(skip)]
    pub(crate) track_index: Option<usize>,
    /// The index among the track's decoded sectors.
    #[serde(skip)]
    pub(crate) sector_index: Option<usize>,
    /// Whether its sectors may hold data in a form that cannot be checked.
    #[serde(skip)]
    pub(crate) is_unchecked: bool,
}

impl Finding {
    pub(super) fn new(observation: &Observation, ruling: Ruling) -> Self {
        let Location { track, head, sector, span, track_index, sector_index } = observation.location;
        let reason = ruling.in_words();
        let Ruling { class, confidence, question, is_unchecked, .. } = ruling;
        Self {
            kind: observation.sign.kind(),
            class,
            confidence,
            cannot_tell: question.map(|question| question.doubt(class)),
            scheme: None,
            track,
            head,
            sector,
            span,
            reason,
            files: Vec::new(),
            edit: None,
            hit: Hit::default(),
            track_index,
            sector_index,
            is_unchecked,
        }
    }

    /// Such as `likely`, or `cannot tell`.
    pub(crate) fn confidence_in_words(&self) -> &'static str {
        if self.cannot_tell.is_some() { "cannot tell" } else { self.confidence.name() }
    }

    /// Whether it is damage, or the report cannot tell that it is not.
    pub(crate) fn may_be_damage(&self) -> bool {
        self.class == Class::Damage || self.cannot_tell.is_some_and(|doubt| doubt.other_class == Class::Damage)
    }
}
