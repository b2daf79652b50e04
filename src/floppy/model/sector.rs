//! A sector, as a container stores it.

use std::ops::Range;

use serde::Serialize;

/// What a sector's address field says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SectorId {
    pub cylinder: u8,
    /// 0 in encodings that record none.
    pub head: u8,
    pub number: u8,
    /// IBM's size code, Apple's volume, the Macintosh and Amiga format byte, or Commodore's disk ID.
    pub detail: u16,
}

/// How far a sector could be read, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Both checksums held, or the container records no fault.
    Good,
    /// Formatted but never written, which is how DOS 3.2 leaves unused sectors.
    Unwritten,
    /// The data fails its checksum.
    BadData,
    /// The address field fails its checksum.
    BadHeader,
    /// An address field with no data field after it.
    NoData,
    /// Not found at all.
    Missing,
}

impl Status {
    /// The words used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Unwritten => "never written",
            Self::BadData => "bad data checksum",
            Self::BadHeader => "bad header checksum",
            Self::NoData => "no data field",
            Self::Missing => "missing",
        }
    }

    /// Whether nothing is lost.
    pub fn is_sound(self) -> bool {
        matches!(self, Self::Good | Self::Unwritten)
    }

    /// Of two readings of a sector, the one with the lower severity is the better.
    pub(crate) fn severity(self) -> u8 {
        match self {
            Self::Good => 0,
            Self::Unwritten => 1,
            Self::BadData => 2,
            Self::BadHeader => 3,
            Self::NoData => 4,
            Self::Missing => 5,
        }
    }
}

/// The mark before an IBM data field. Other encodings have only the normal one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DataMark {
    #[default]
    Normal,
    Deleted,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StoredSector {
    pub id: SectorId,
    pub status: Status,
    pub mark: DataMark,
    pub data: Vec<u8>,
    /// The 12 tag bytes of a Macintosh sector, or the 16 label bytes of an Amiga one. Empty if not stored.
    pub tags: Vec<u8>,
    /// Further reads of a sector with weak bits.
    pub other_reads: Vec<Vec<u8>>,
    /// The byte of a D64 error table, which says more than `status`.
    pub error_code: Option<u8>,
    /// From the index to the address mark, where the container says.
    pub start_ns: Option<u32>,
    /// How long each of so many equal parts of the data takes to pass the head. Empty if not stored.
    pub read_ns: Vec<u32>,
    /// Set for each bit of the data that the container says reads differently each time. Empty if not stored.
    pub weak_mask: Vec<u8>,
}

impl StoredSector {
    /// A sound sector.
    pub fn new(id: SectorId, data: Vec<u8>) -> Self {
        Self {
            id,
            status: Status::Good,
            mark: DataMark::Normal,
            data,
            tags: Vec::new(),
            other_reads: Vec::new(),
            error_code: None,
            start_ns: None,
            read_ns: Vec::new(),
            weak_mask: Vec::new(),
        }
    }

    /// The data, cut or padded with zeros to `size` bytes.
    pub fn sized(&self, size: usize) -> Vec<u8> {
        padded(&self.data, size)
    }

    /// What to XOR into a checksum so that it fails if the sector has this `fault`.
    pub fn checksum_mask(&self, fault: Status) -> u8 {
        if self.status == fault { 0x15 } else { 0 }
    }

    /// Whether the mask or a further read says that this byte of the data varies.
    pub fn is_weak_at(&self, byte: usize) -> bool {
        let is_masked = self.weak_mask.get(byte).is_some_and(|&bits| bits != 0);
        is_masked || self.other_reads.iter().any(|read| read.get(byte) != self.data.get(byte))
    }

    /// From the first byte that varies to the last.
    pub fn weak_bytes(&self) -> Option<Range<usize>> {
        if self.weak_mask.is_empty() && self.other_reads.is_empty() {
            return None;
        }
        let first = (0..self.data.len()).find(|&byte| self.is_weak_at(byte))?;
        let last = (0..self.data.len()).rfind(|&byte| self.is_weak_at(byte))?;
        Some(first..last + 1)
    }

    pub fn has_data_field(&self) -> bool {
        self.status == Status::Good || self.status == Status::BadData || self.status == Status::BadHeader
    }
}

pub(crate) fn padded(bytes: &[u8], size: usize) -> Vec<u8> {
    let mut sized = bytes[..bytes.len().min(size)].to_vec();
    sized.resize(size, 0);
    sized
}
