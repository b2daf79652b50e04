//! Media that only an archive describes, such as those whose words have 9 or 12 bits.

mod describe;
mod markup;
mod report;

use std::sync::Arc;

use serde::Serialize;

pub(super) use markup::read;
pub(crate) use markup::write;
pub use report::WordReport;

use crate::base::notes::{Annex, PartKey, SECTOR};
use crate::source::Provenance;

/// A medium of sides, tracks and sectors whose words need not be bytes. Clones share the words.
#[derive(Clone, Debug)]
pub struct WordMedium {
    pub(crate) provenance: Provenance,
    pub(crate) kind: String,
    pub(crate) word_bits: u32,
    pub(crate) sides: Arc<[WordSide]>,
    pub(crate) annex: Annex,
    /// What was wrong with the archive.
    pub(crate) harm: Option<String>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct WordSide {
    /// `side` or `session`.
    pub tag: &'static str,
    pub number: i64,
    pub tracks: Vec<WordTrack>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct WordTrack {
    pub number: i64,
    pub sectors: Vec<WordSector>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct WordSector {
    pub number: i64,
    pub fields: Vec<WordField>,
    /// The tags of payloads that could not be read.
    pub lost: Vec<String>,
}

/// A sector's sync, header, data or checksum.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct WordField {
    pub tag: &'static str,
    pub bits: u32,
    pub words: Vec<u64>,
}

/// The positions of a side, of one of its tracks and of one of that track's sectors.
pub(crate) type WordPlace = [usize; 3];

impl WordMedium {
    /// What the archive calls the medium.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The bits in a word.
    pub fn word_bits(&self) -> u32 {
        self.word_bits
    }

    /// The user data of the sector with these numbers, unless it is absent or harmed.
    pub fn data(&self, side: i64, track: i64, sector: i64) -> Option<&[u64]> {
        let (_, _, found) =
            self.sectors().find(|(s, t, found)| (s.number, t.number, found.number) == (side, track, sector))?;
        found.data().map(|field| field.words.as_slice())
    }

    pub(crate) fn sectors(&self) -> impl Iterator<Item = (&WordSide, &WordTrack, &WordSector)> {
        let tracks = self.sides.iter().flat_map(|side| side.tracks.iter().map(move |track| (side, track)));
        tracks.flat_map(|(side, track)| track.sectors.iter().map(move |sector| (side, track, sector)))
    }

    pub(crate) fn sector(&self, [side, track, sector]: WordPlace) -> &WordSector {
        &self.sides[side].tracks[track].sectors[sector]
    }

    /// Where the annex of a sector lies; its first two keys lead to those of its side and track.
    pub(crate) fn annex_path(place: WordPlace) -> [PartKey; 3] {
        [("side", place[0] as i64), ("track", place[1] as i64), (SECTOR, place[2] as i64)]
    }
}

impl WordSector {
    pub fn data(&self) -> Option<&WordField> {
        self.fields.iter().find(|field| field.tag == "data")
    }
}
