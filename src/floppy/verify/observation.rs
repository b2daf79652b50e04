//! What the detectors record: a measurement and where it was made, without a class and without words.

use super::Kind;
use crate::floppy::encodings::{AppleMark, Checksum};
use crate::floppy::model::layout::Row;
use crate::floppy::{Disk, Encoding, SectorRef, Span, Status, TrackNumber};

/// Each observation becomes one finding.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Observation {
    pub location: Location,
    pub sign: Sign,
}

/// The fields are those of a [`Finding`](super::Finding).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Location {
    pub track: Option<TrackNumber>,
    pub head: u8,
    pub sector: Option<u8>,
    pub span: Option<Span>,
    pub track_index: Option<usize>,
    pub sector_index: Option<usize>,
}

impl Location {
    pub fn file() -> Self {
        Self::default()
    }

    /// A track of the format, which the image may lack.
    pub fn row(row: &Row) -> Self {
        Self { track: Some(row.number), head: row.head, track_index: row.track, ..Self::file() }
    }

    pub fn track(disk: &Disk, track: usize) -> Self {
        Self::stretch(disk, track, Span::WHOLE)
    }

    pub fn stretch(disk: &Disk, track: usize, span: Span) -> Self {
        let head = disk.tracks()[track].position.head;
        Self { track: Some(disk.number(track)), head, span: Some(span), track_index: Some(track), ..Self::file() }
    }

    pub fn sector(disk: &Disk, place: SectorRef) -> Self {
        let sector = disk.sector(place);
        let stretch = Self::stretch(disk, place.track, sector.span);
        Self { sector: Some(sector.stored.id.number), sector_index: Some(place.sector), ..stretch }
    }

    /// Whether both are about the same sector, or both about the same track and no sector.
    pub fn has_subject_of(&self, other: &Self) -> bool {
        self.track_index == other.track_index && self.sector_index == other.sector_index && self.sector == other.sector
    }

    pub fn shows(self, sign: Sign) -> Observation {
        Observation { location: self, sign }
    }
}

/// What was seen. A track is given by its index.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Sign {
    /// Something that the format should have is not there.
    Absence(Absence),
    /// A track that the format does not have.
    ExtraTrack(TrackContent),
    Fault(Fault),
    OddAddress(OddAddress),
    /// Apple II marks that sound sectors share in place of the standard ones.
    AlteredMarks(Vec<MarkChange>),
    /// Sound IBM sectors with the mark for deleted data.
    DeletedData {
        sectors: usize,
    },
    /// A track of nothing but sync, on a disk in this encoding.
    OnlySync(Encoding),
    OddLength(TrackLength),
    /// A Commodore track that is unlike the others, and has the cells of this speed zone.
    OtherSpeedZone(usize),
    /// A track with the sectors and addresses of its outer neighbour. The disk has so many `pairs` like that.
    SameAsNeighbour {
        neighbour: usize,
        pairs: usize,
    },
    /// A track between two others, with data that neither has.
    DataBetweenTracks(Option<Encoding>),
    WeakArea {
        shown_by: Weakness,
        cells: u64,
    },
    /// A stretch without a transition, in every revolution.
    Silence {
        ns: f64,
    },
    /// A stretch whose cells differ in length from the rest of the track.
    DensityStep {
        cells: CellLength,
        turns: f32,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Absence {
    /// A part of the file, with the reader's account of why it could not be read.
    PartOfFile(String),
    /// Data on any track.
    AllData,
    /// A track of the format, from the image.
    Track,
    /// A track's own sectors, in whose place it has those of this track.
    OwnSectors { echo_of: usize },
    /// Every sector of a track that has a clean signal and no known encoding.
    KnownEncoding,
    /// Every sector of any other track.
    AllSectors,
    /// A sector's address field, on a track that the image has.
    Address,
    /// A sector, with its track; others of that track were found beside it.
    SectorWithTrack,
    /// A good copy of a sector on its own track. This track beside it has one.
    OwnCopy { lender: usize },
    /// The data fields of so many sectors that were never written.
    Unwritten { sectors: usize },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TrackContent {
    Sectors { count: usize, encoding: Encoding },
    UnknownData,
    Unformatted,
}

/// A sector that no revolution, retry or vote gave whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fault {
    /// A checksum's, or [`Kind::Missing`].
    pub kind: Kind,
    pub shown_by: Symptom,
    /// Those in which it was found: 0 where the container stores only sectors.
    pub revolutions: usize,
    /// Whether they all read the same, from flawless cells.
    pub is_steady: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symptom {
    /// The byte of a D64 error table.
    ErrorCode(u8),
    /// What another container of sectors says of it.
    Recorded(Status),
    FailedChecksum(Checksum),
    /// A short checksum held, for a reading that could not be trusted.
    UnconfirmedChecksum,
    NoDataField,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum OddAddress {
    /// An earlier sector of the track has it too.
    Repeated,
    /// A bad sector that is larger than its track.
    Oversized { size_code: u16 },
    /// A bad sector inside which the one with this number begins.
    Overlapped { by: u8 },
    /// The format has no sector of this number on the track.
    ExtraNumber,
    OtherTrack {
        named: u8,
        is_neighbour: bool,
        /// Whether most addresses on the side name the track on which they lie.
        others_are_true: bool,
    },
    /// Unlike most on its side.
    OtherSide { named: u8 },
    /// Unlike most on its side.
    OtherDiskId(u16),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct MarkChange {
    pub mark: AppleMark,
    pub found: Vec<u8>,
    pub standard: Vec<u8>,
}

/// The cells in one revolution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TrackLength {
    /// What the format has there.
    pub standard_cells: usize,
    /// The track's cells over those.
    pub ratio: f64,
    /// Whether most of the disk's tracks have about that ratio.
    pub is_like_most: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Weakness {
    /// The container marks the cells.
    Container,
    /// They differ from each revolution to the next.
    Revolutions,
    /// They hold more zeros in a row than the encoding allows, and there is no second revolution.
    UnlawfulRuns,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CellLength {
    Longer,
    Shorter,
}

impl Sign {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Absence(_) | Self::ExtraTrack(_) => Kind::Missing,
            Self::Fault(fault) => fault.kind,
            Self::OddAddress(_) => Kind::OddId,
            Self::AlteredMarks(_) | Self::DeletedData { .. } => Kind::OddMarks,
            Self::OnlySync(_) => Kind::KillerTrack,
            Self::OddLength(length) if length.ratio > 1.0 => Kind::LongTrack,
            Self::OddLength(_) => Kind::ShortTrack,
            Self::OtherSpeedZone(_) | Self::DensityStep { .. } => Kind::Density,
            Self::SameAsNeighbour { .. } => Kind::FatTrack,
            Self::DataBetweenTracks(_) => Kind::HalfTrack,
            Self::WeakArea { .. } => Kind::WeakBits,
            Self::Silence { .. } => Kind::NoFlux,
        }
    }
}
