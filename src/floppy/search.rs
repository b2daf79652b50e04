//! Finding places on a floppy by their address.

use super::{Disk, SectorRef, Status, TrackNumber};
use crate::present::text::{capitalised, listed};
use crate::{Error, Result};

const SEPARATORS: [char; 3] = ['/', ':', ','];
/// The sectors of a track that an error names.
const MAX_LISTED: usize = 40;

/// What an address leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Located {
    /// By its index among the disk's tracks.
    Track(usize),
    Sector(SectorRef),
}

/// Why an address leads nowhere. It shows as what follows the name of the image.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum AddressError {
    #[error("give a track (17, 17.5), or a sector on it (17/3)")]
    NoAddress,
    #[error("`{0}` is no sector of a floppy; write TRACK/SECTOR or TRACK/SIDE/SECTOR")]
    NoSectorAddress(String),
    /// With the cause.
    #[error("{0}")]
    NoTrackNumber(String),
    #[error("holds no track {number}; its tracks run from {first} to {last}")]
    TrackAbsent { number: TrackNumber, first: TrackNumber, last: TrackNumber },
    #[error("holds no track on that side")]
    SideAbsent,
    #[error("sector {number} was not found on {track}, which has {}", numbers_in_words(found))]
    SectorAbsent { number: u8, track: String, found: Vec<u8> },
}

impl AddressError {
    /// For a reader who knows which image is meant.
    pub fn sentence(&self) -> String {
        match self {
            Self::TrackAbsent { .. } | Self::SideAbsent => format!("The image {self}"),
            Self::NoAddress | Self::NoSectorAddress(_) | Self::NoTrackNumber(_) | Self::SectorAbsent { .. } => {
                capitalised(&self.to_string())
            }
        }
    }

    fn refusal(self, disk: &Disk) -> Error {
        Error::refused(disk.path(), self.to_string())
    }
}

fn numbers_in_words(numbers: &[u8]) -> String {
    if numbers.is_empty() { "none".to_owned() } else { listed(numbers, MAX_LISTED) }
}

/// One sector, as [`Disk::read_sector`] gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SectorData {
    /// How far it could be read.
    pub status: Status,
    /// The bytes as they were read, also if they fail their checksum. Empty if it has no data field.
    pub data: Vec<u8>,
}

impl Disk {
    /// The best copy of the sector with this number on a track. Only that track is decoded.
    pub fn read_sector(&self, track: TrackNumber, head: u8, number: u8) -> Result<SectorData> {
        let track = self.find_track(track, Some(head))?;
        let found = sector_numbered(self, track, number).map_err(|error| error.refusal(self))?;
        let stored = &self.sector(found).stored;
        Ok(SectorData { status: stored.status, data: stored.data.clone() })
    }

    /// Reads `TRACK`, `TRACK/SECTOR` or `TRACK/SIDE/SECTOR`. Where the text names no side, it is `head`.
    pub(crate) fn locate_from(&self, text: &str, head: u8) -> Result<Located, AddressError> {
        if text.contains(SEPARATORS) {
            return sector_at(self, text, Some(head)).map(Located::Sector);
        }
        let number = text.parse().map_err(|_| AddressError::NoAddress)?;
        track_numbered(self, number, Some(head)).map(Located::Track)
    }

    /// Reads `TRACK/SECTOR` or `TRACK/SIDE/SECTOR`. Without a side, it is the first that has the track.
    pub(crate) fn locate(&self, text: &str) -> Result<SectorRef> {
        sector_at(self, text, None).map_err(|error| error.refusal(self))
    }

    /// The index of the track with this number. Without a head, the first side that has it.
    pub(crate) fn find_track(&self, number: TrackNumber, head: Option<u8>) -> Result<usize> {
        track_numbered(self, number, head).map_err(|error| error.refusal(self))
    }
}

fn track_numbered(disk: &Disk, number: TrackNumber, head: Option<u8>) -> Result<usize, AddressError> {
    let tracks = head.map_or(0..disk.tracks().len(), |head| disk.on_side(head));
    if let Some(track) = tracks.clone().find(|&track| disk.number(track) == number) {
        return Ok(track);
    }
    let numbers = tracks.map(|track| disk.number(track));
    Err(match (numbers.clone().min(), numbers.max()) {
        (Some(first), Some(last)) => AddressError::TrackAbsent { number, first, last },
        _ => AddressError::SideAbsent,
    })
}

fn sector_at(disk: &Disk, text: &str, usual_head: Option<u8>) -> Result<SectorRef, AddressError> {
    let unreadable = || AddressError::NoSectorAddress(text.to_owned());
    let parts: Vec<_> = text.split(SEPARATORS).map(str::trim).collect();
    let (track, head, sector) = match parts[..] {
        [track, sector] => (track, usual_head, sector),
        [track, head, sector] => (track, Some(head.parse().map_err(|_| unreadable())?), sector),
        _ => return Err(unreadable()),
    };
    let track = track_numbered(disk, track.parse().map_err(AddressError::NoTrackNumber)?, head)?;
    sector_numbered(disk, track, sector.parse().map_err(|_| unreadable())?)
}

fn sector_numbered(disk: &Disk, track: usize, number: u8) -> Result<SectorRef, AddressError> {
    let decoded = disk.decoded(track);
    match decoded.sector_numbered(number) {
        Some(sector) => Ok(SectorRef { track, sector }),
        None => {
            let found = decoded.sectors.iter().map(|sector| sector.stored.id.number).collect();
            Err(AddressError::SectorAbsent { number, track: disk.track_name(track), found })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floppy::sample;

    #[test]
    fn an_address_leads_to_a_track_or_a_sector_or_says_why_not() {
        let disk = sample::disk();
        assert_eq!(disk.locate_from("3", 0), Ok(Located::Track(2)));
        assert_eq!(disk.locate_from("3/0/1", 1), Ok(Located::Sector(SectorRef { track: 2, sector: 1 })));
        assert_eq!(disk.locate_from("3/1", 1), Err(AddressError::SideAbsent));
        assert_eq!(disk.locate_from("three", 0), Err(AddressError::NoAddress));
        assert_eq!(disk.locate_from("3/x", 0), Err(AddressError::NoSectorAddress("3/x".into())));
        let sentence = disk.locate_from("35/17", 0).unwrap_err().sentence();
        assert!(sentence.starts_with("Sector 17 was not found on track 35, which has 0, 1, "), "{sentence}");
    }
}
