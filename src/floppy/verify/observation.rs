//! What the detectors record: a measurement and where it was made, without a class and without words.

use super::Kind;
use crate::floppy::decode::{Fill, MarkChange};
use crate::floppy::encodings::Checksum;
use crate::floppy::model::layout::Row;
use crate::floppy::model::place::QUARTERS;
use crate::floppy::{Disk, Encoding, SectorRef, Span, Status, Trace, TrackNumber};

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

    /// Whether it lies on a track next to that of `other`, or on the same.
    pub fn is_near(&self, other: &Self) -> bool {
        let distance = self.track.zip(other.track).map(|(ours, theirs)| ours.quarters_from(theirs));
        self.head == other.head && distance.is_some_and(|quarters| quarters <= QUARTERS)
    }

    /// Whether both lie at one angle of neighbouring tracks, as a scratch leaves them.
    pub fn is_abreast_of(&self, other: &Self) -> bool {
        let overlap = self.span.zip(other.span).is_some_and(|(ours, theirs)| ours.overlaps(theirs));
        self.is_near(other) && self.track != other.track && overlap
    }

    pub fn of_trace(trace: &Trace) -> Self {
        Self {
            track: Some(trace.track),
            head: trace.head,
            sector: trace.sector,
            span: Some(trace.span),
            track_index: Some(trace.track_index),
            sector_index: trace.sector_index,
        }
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
    /// A sector of the format whose address was not found among the others of its track.
    LostSector(LostSector),
    /// A track of the format that has none of its sectors.
    EmptyTrack(Surface),
    /// A part of a scheme's signature that no detector sees.
    Trace {
        kind: Kind,
        what: &'static str,
    },
    /// A track that the format does not have.
    ExtraTrack(TrackContent),
    Fault(Fault),
    /// A sector that the second decoder made good, in these words.
    Reconstructed(String),
    OddAddress(OddAddress),
    /// Apple II marks that sound sectors share in place of the standard ones.
    AlteredMarks(Vec<MarkChange>),
    /// Sound IBM sectors with the mark for deleted data.
    DeletedData {
        sectors: usize,
    },
    /// So many bytes of sync in a row, between the sectors.
    LongSync {
        bytes: usize,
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
    /// A track of the format, from an image that does not say that it is blank.
    Track,
    /// A track's own sectors, in whose place it has those of this track.
    OwnSectors { echo_of: usize },
    /// A sector, with its track; others of that track were found beside it.
    SectorWithTrack,
    /// A good copy of a sector on its own track. This track beside it has one.
    OwnCopy { lender: usize },
    /// The data fields of so many sectors that were never written.
    Unwritten { sectors: usize },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LostSector {
    pub room: Room,
    /// How many of the track's sectors are lost, this one included.
    pub lost: usize,
    /// How many the track should have.
    pub expected: usize,
    /// Whether the lost ones are those with the highest numbers, as when a formatter stops early.
    pub is_at_the_end: bool,
}

/// What lies where a lost sector would.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Room {
    /// The container has no cells.
    NotStored,
    /// Other sectors: twins, or those with numbers of their own.
    Taken,
    /// Sectors of the neighbouring track.
    Strays,
    /// Long stretches without any signal, and none that is flawed in another way.
    Silent,
    Holds(Fill),
}

/// What a track without any sector of the format holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Surface {
    /// The container says that nothing was there.
    DeclaredBlank,
    /// Hardly a transition.
    Silence,
    /// A few lawful cells amid silence.
    Key,
    Noise,
    Filler,
    /// Lawful, steady cells in an unknown encoding.
    UnknownData,
    /// Sectors with numbers of their own.
    OtherSectors,
    /// Sectors of the neighbouring track.
    Strays,
    /// What is left of data: pieces of sectors, or cells that vary.
    Remains,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TrackContent {
    Sectors { count: usize, encoding: Encoding },
    UnknownData,
    Unformatted,
}

/// A sector that neither decoder gave whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fault {
    /// A checksum's, or [`Kind::Missing`].
    pub kind: Kind,
    pub shown_by: Symptom,
    /// Those in which it was found: 0 where the container stores only sectors.
    pub revolutions: usize,
    /// Whether they all read the same, from flawless cells.
    pub is_steady: bool,
    pub field: Field,
    /// The readings that pass its checksum, and are too unsure to count.
    pub probable_readings: usize,
}

/// What the cells of a bad sector look like, or the copies that a container keeps of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    /// There is one copy of its bytes, and no cells.
    NotStored,
    /// They break the encoding's rules or vary, from no place in particular.
    Flawed,
    /// They do so from the mark or a round offset to the checksum.
    WeakToTheEnd { from_byte: usize },
    /// They keep the rules, and no revolution tells against them.
    Lawful,
    /// They are lawful, and filler lies in the place of the data.
    Blank,
    /// They are lawful, and a pattern of nibbles with zeros between lies among the data.
    Spaced,
    /// They are lawful and in step up to the epilogue, and many are codes that are kept for marks.
    OwnCodes,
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
    /// Another sector of the track has its number.
    Repeated,
    /// A bad sector that is larger than its track.
    Oversized { size_code: u16 },
    /// A bad sector inside which the one with this number begins.
    Overlapped { by: u8 },
    /// The track's sectors claim so many bytes, which is more than it holds.
    Overfull { bytes: usize },
    /// A bad sector with another size or number than its track's others, which the disk hardly ever has good.
    Outsider,
    /// The track's numbers leave out some, as those of other tracks do.
    SkippedNumbers,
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

impl OddAddress {
    /// Whether it explains why its sector is bad.
    pub fn spoils_its_sector(self) -> bool {
        matches!(
            self,
            Self::Repeated | Self::Oversized { .. } | Self::Overlapped { .. } | Self::Overfull { .. } | Self::Outsider
        )
    }
}

impl Sign {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Absence(_) | Self::LostSector(_) | Self::EmptyTrack(_) | Self::ExtraTrack(_) => Kind::Missing,
            Self::Trace { kind, .. } => *kind,
            Self::Fault(fault) => fault.kind,
            Self::Reconstructed(_) => Kind::Reconstructed,
            Self::OddAddress(_) => Kind::OddId,
            Self::AlteredMarks(_) | Self::DeletedData { .. } | Self::LongSync { .. } => Kind::OddMarks,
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
