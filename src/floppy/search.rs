//! Finding places on a floppy: by address, and by content.

use std::ops::Range;

use super::decode::Sector;
use super::{Disk, SectorRef, Status, TrackNumber};
use crate::base::search_term::SearchTerm;
use crate::present::text::{capitalised, listed};
use crate::{Error, Progress, Result};

const SEPARATORS: [char; 3] = ['/', ':', ','];
/// The sectors of a track that an error names.
const MAX_LISTED: usize = 40;
/// The Apple II writes most text with the high bit set.
const APPLE_TEXT_MASK: u8 = 0x7F;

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

/// Bytes of one sector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Match {
    pub sector: SectorRef,
    pub bytes: Range<usize>,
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

    /// The first match from a `byte` of the sector `from` on, going round the disk. A match lies within one sector.
    pub(crate) fn search(
        &self,
        term: &SearchTerm,
        from: SectorRef,
        byte: usize,
        progress: &Progress,
    ) -> Result<Option<Match>> {
        let count = self.tracks().len();
        progress.begin("Searching", count as u64 + 1);
        // The first track comes again at the end, for what lies before the start.
        for step in 0..=count {
            let track = (from.track + step) % count;
            let first_sector = if step == 0 { from.sector } else { 0 };
            for (index, sector) in self.decoded(track).sectors.iter().enumerate().skip(first_sector) {
                let first_byte = if step == 0 && index == from.sector { byte } else { 0 };
                if let Some(bytes) = first_match(sector, term, first_byte) {
                    return Ok(Some(Match { sector: SectorRef { track, sector: index }, bytes }));
                }
            }
            progress.advance(1)?;
        }
        Ok(None)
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

fn first_match(sector: &Sector, term: &SearchTerm, from: usize) -> Option<Range<usize>> {
    let wanted = term.bytes();
    let mask = if sector.encoding.is_apple_ii() { APPLE_TEXT_MASK } else { u8::MAX };
    let is_alike = |(stored, wanted): (&u8, &u8)| match term {
        SearchTerm::Text(_) => (stored & mask).eq_ignore_ascii_case(wanted),
        SearchTerm::Bytes(_) => stored == wanted,
    };
    let mut windows = sector.stored.data.get(from..)?.windows(wanted.len().max(1));
    let start = from + windows.position(|bytes| bytes.iter().zip(wanted).all(is_alike))?;
    Some(start..start + wanted.len())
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

    #[test]
    fn a_search_starts_at_a_byte_and_goes_round_the_disk() {
        let disk = sample::disk();
        let term = SearchTerm::Text("track 2, sector 1.".into());
        let sector = SectorRef { track: 1, sector: 1 };
        let find = |from, byte| disk.search(&term, from, byte, &Progress::new()).unwrap();
        let first = Some(Match { sector, bytes: 20..38 });
        assert_eq!(find(sector, 20), first);
        assert_eq!(find(SectorRef { track: 1, sector: 2 }, 0), first);
        assert_eq!(find(sector, 250), first);
        assert_eq!(disk.search(&SearchTerm::Text("absent".into()), sector, 0, &Progress::new()).unwrap(), None);
    }
}
