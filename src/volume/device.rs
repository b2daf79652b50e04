//! What a medium offers to the file systems on it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{Album, Machine};
use crate::Result;

/// How far bytes can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Health {
    /// A stored checksum holds.
    Sound,
    /// The image stores no checksum for them.
    Unchecked,
    /// They pass their checksum only after a repair, or after several readings were put together.
    Reconstructed,
    /// They fail a check.
    Damaged,
    /// The image lacks them.
    Missing,
}

impl Health {
    /// Whether nothing speaks against the bytes.
    pub fn is_usable(self) -> bool {
        !matches!(self, Self::Damaged | Self::Missing)
    }

    /// The health of bytes that are partly `self` and partly `other`.
    pub fn worse(self, other: Self) -> Self {
        let worst_first = [Self::Missing, Self::Damaged, Self::Reconstructed, Self::Unchecked];
        worst_first.into_iter().find(|health| [self, other].contains(health)).unwrap_or(Self::Sound)
    }
}

/// What is wanted of each sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReadMode {
    /// The logical bytes as the image holds them, faults included.
    Stored,
    /// The logical bytes, mended in passing where the sector's own parity allows.
    Mended,
    /// All of the sector, for one that holds more than its logical bytes.
    WholeSector,
}

/// The part of a read that lies in one sector.
pub(crate) struct Piece<'a> {
    pub bytes: Range<u64>,
    pub data: &'a [u8],
    pub health: Health,
}

/// The address of a floppy's sector. Cylinders count from 0, and `number` is the one in the sector's address field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Chs {
    pub cylinder: u8,
    pub head: u8,
    pub number: u8,
}

/// The sector that holds a logical byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SectorPlace {
    /// How many sectors come before it.
    pub lba: u64,
    /// As a user types it to go there.
    pub address: String,
}

/// A medium as logical bytes in one fixed order: a disc's user data from LBA 0, or a floppy's sectors by cylinder, side
/// and number. Interleave is a driver's affair, so all volumes of a medium share these positions.
pub(crate) trait Device: Send + Sync {
    /// The image, for errors to name.
    fn path(&self) -> &Path;

    /// The files that the image is read from, which must never be written over.
    fn inputs(&self) -> &[PathBuf];

    fn len(&self) -> u64;

    /// Where a volume may begin and how far it may run, from the earliest.
    fn volume_places(&self) -> Vec<Range<u64>>;

    /// Calls `each` for every sector that the medium has in `bytes`, in order.
    fn visit(&self, bytes: Range<u64>, mode: ReadMode, each: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()>;

    /// Whether the medium has a sector, stored or not, for each of the bytes.
    fn covers(&self, bytes: Range<u64>) -> bool {
        bytes.end <= self.len()
    }

    /// Whether a file would lose content if only the logical bytes of these sectors were written.
    fn needs_whole_sectors(&self, _bytes: Range<u64>) -> bool {
        false
    }

    /// The bytes of the audio tracks, which are in use although no file system says so.
    fn audio(&self) -> Vec<Range<u64>> {
        Vec::new()
    }

    /// `None` unless it plays as an audio CD.
    fn album(&self) -> Option<Album> {
        None
    }

    /// The only computer that records as this floppy is recorded.
    fn machine(&self) -> Option<Machine> {
        None
    }

    /// The logical bytes of a floppy's sector.
    fn bytes_of(&self, _sector: Chs) -> Option<Range<u64>> {
        None
    }

    fn sector_at(&self, position: u64) -> Option<SectorPlace>;

    /// What stands over a column of [`SectorPlace::address`].
    fn address_heading(&self) -> &'static str;

    /// The sectors of the first `most` ranges, in words.
    fn sectors_in_words(&self, ranges: &[Range<u64>], most: usize) -> String;

    /// Fills `out` from position `start` on, with zeros for what the medium lacks.
    fn read(&self, start: u64, out: &mut [u8]) -> Health {
        let mut health = Health::Sound;
        let mut found = 0;
        out.fill(0);
        let visited = self.visit(start..start.saturating_add(out.len() as u64), ReadMode::Mended, &mut |piece| {
            let at = (piece.bytes.start - start) as usize;
            out[at..at + piece.data.len()].copy_from_slice(piece.data);
            found += piece.data.len();
            health = health.worse(piece.health);
            Ok(())
        });
        if visited.is_ok() && found == out.len() { health } else { Health::Missing }
    }
}

/// The bytes that two ranges share.
pub(super) fn overlap(one: &Range<u64>, other: &Range<u64>) -> Option<Range<u64>> {
    Some(one.start.max(other.start)..one.end.min(other.end)).filter(|shared| !shared.is_empty())
}

impl<'a> Piece<'a> {
    /// The part of a sector that lies in `wanted`, given all its logical bytes and the position of the first.
    pub fn cut(start: u64, data: &'a [u8], health: Health, wanted: &Range<u64>) -> Self {
        let bytes = overlap(&(start..start + data.len() as u64), wanted).unwrap_or(start..start);
        Self { data: &data[(bytes.start - start) as usize..(bytes.end - start) as usize], bytes, health }
    }
}
