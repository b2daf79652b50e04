//! The ways in which a sector or a track can differ in a copy, and their words.

use crate::floppy::model::place::CylinderHead;
use crate::floppy::{Disk, Encoding, Status, TrackNumber};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Gone,
    /// Gone, from a track that has another sector of its number.
    TwinGone,
    TrackBetween,
    Bytes,
    /// Those that a container stores for a sector whose address or data field is not found.
    UnreadableBytes,
    Size,
    Status {
        was: Status,
        becomes: Status,
    },
    /// The copy has a sound sector where the source has none.
    Filler,
    ErrorCode,
    OtherReads,
    WeakMask,
    Encoding,
    /// The cylinder, head or number.
    Address,
    /// What else an address holds in this encoding.
    Detail(Encoding),
    DataMark,
    AppleMarks,
    Tags,
    Order,
    Rate,
    Side,
}

impl Change {
    /// What is lost of `those`, which are such as `3 sectors`.
    pub fn in_words(self, those: &str) -> String {
        match self {
            Self::Gone => format!("{those} altogether"),
            Self::TwinGone => format!("{those} with the number of another on the same track"),
            Self::TrackBetween => format!("whatever lies on {those} between the whole ones"),
            Self::Bytes => format!("bytes of {those}"),
            Self::UnreadableBytes => {
                format!("the bytes stored for {those} marked as unreadable, which do not read back")
            }
            Self::Size => format!("the size of {those}"),
            Self::Status { was, becomes } => {
                format!("the status of {those}, from \"{}\" to \"{}\"", was.name(), becomes.name())
            }
            Self::Filler => format!("the fact that the disk lacks {those}, written as zeros"),
            Self::ErrorCode => format!("the error table's code for {those}"),
            Self::OtherReads => format!("further reads of {those} with weak bits"),
            Self::WeakMask => format!("the record of which bits are weak in {those}"),
            Self::Encoding => format!("the encoding of {those}"),
            Self::Address => format!("the track, side or number in the address of {those}"),
            Self::Detail(encoding) => format!("the field \"{}\" in the address of {those}", encoding.codec().detail),
            Self::DataMark => format!("the deleted-data mark of {those}"),
            Self::AppleMarks => format!("the unusual prologues or epilogues of {those}"),
            Self::Tags => format!("the tag bytes of {those}"),
            Self::Order => format!("the order of the sectors on {those}"),
            Self::Rate => format!("the data rate of {those}"),
            Self::Side => format!("the side of {those}"),
        }
    }
}

/// A track of the source, or a sector on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Location {
    pub track: TrackNumber,
    pub head: u8,
    pub sector: Option<u8>,
}

impl Location {
    pub fn of_track(disk: &Disk, index: usize) -> Self {
        Self { track: disk.number(index), head: disk.tracks()[index].position.head, sector: None }
    }

    pub fn of_place(disk: &Disk, CylinderHead { cylinder, head }: CylinderHead) -> Self {
        Self { track: disk.survey().number_of(cylinder, head), head, sector: None }
    }

    pub fn at(self, sector: u8) -> Self {
        Self { sector: Some(sector), ..self }
    }

    pub fn name(&self, disk: &Disk) -> String {
        // A copy may have a back that the source lacks.
        let track = match self.head {
            0 => disk.place_name(self.track, 0),
            head => format!("track {} side {head}", self.track),
        };
        match self.sector {
            Some(sector) => format!("{track} sector {sector}"),
            None => track,
        }
    }
}
