//! Finding content on a floppy: bytes and text in its sectors, nibbles and bits on its tracks.

mod cells;
mod sectors;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ops::Range;

use super::decode::view::CellSource;
use super::device::SectorMap;
use super::encodings::Framer;
use super::{Disk, SectorRef, Span};
use crate::base::search_term::SearchTerm;
use crate::present::Charset;
use crate::present::needle::{Excerpt, Needle};
use crate::{Progress, Result};
use sectors::Link;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hit {
    pub found: Found,
    /// In words.
    pub place: String,
    /// Those of its sector, if that is one of the format.
    pub logical_bytes: Option<Range<u64>>,
    pub excerpt: Excerpt,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Found {
    /// The part of it that lies in its first sector.
    Bytes(Piece),
    /// In the track's best revolution.
    Cells(Span),
}

/// Bytes of one sector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub sector: SectorRef,
    pub bytes: Range<usize>,
}

/// A search of one disk, track by track.
pub(crate) struct Finder<'a> {
    disk: &'a Disk,
    term: &'a SearchTerm,
    framer: Option<Framer>,
    needle: Option<Needle>,
    map: SectorMap,
    /// Bytes that follow one another: on a track, by their numbers, or in a file.
    chains: Vec<Vec<Piece>>,
    /// The chains that each sector is in, each with its position there.
    links: HashMap<SectorRef, Vec<Link>>,
}

impl<'a> Finder<'a> {
    /// Decodes the disk. Nibbles are cut by `framer`, or else as the disk's controller would.
    pub fn new(
        disk: &'a Disk,
        term: &'a SearchTerm,
        charset: Charset,
        framer: Option<Framer>,
        progress: &Progress,
    ) -> Result<Self> {
        // An Apple II disk without a file system names no character set, and still sets the high bit.
        let is_apple = disk.survey().encoding.is_some_and(|encoding| encoding.is_apple_ii());
        let needle =
            Needle::new(term, if is_apple && charset == Charset::Ascii { Charset::HighBitAscii } else { charset });
        let map = SectorMap::new(&disk.layout(progress)?);
        let mut finder = Self { disk, term, framer, needle, map, chains: Vec::new(), links: HashMap::new() };
        if finder.needle.is_some() {
            finder.link_sectors(progress)?;
        }
        Ok(finder)
    }

    /// Those that begin on a track, in their order from the index.
    pub fn hits_on(&self, track: usize) -> Box<dyn Iterator<Item = Hit> + '_> {
        let best = self.disk.decoded(track).best_revolution();
        let view = || self.disk.framed_view(track, best, None, self.framer, CellSource::Read);
        match (self.term, &self.needle) {
            (SearchTerm::Nibbles(digits), _) => Box::new(self.nibble_hits(track, &view(), digits).into_iter()),
            (SearchTerm::Bits(digits), _) => Box::new(self.bit_hits(track, view(), digits)),
            (_, Some(needle)) => {
                let sectors =
                    (0..self.disk.decoded(track).sectors.len()).map(move |sector| SectorRef { track, sector });
                Box::new(sectors.flat_map(move |sector| self.byte_hits(sector, needle)))
            }
            (_, None) => Box::new(std::iter::empty()),
        }
    }

    fn logical_bytes(&self, sector: SectorRef) -> Option<Range<u64>> {
        self.map.with_source(sector).map(|mapped| mapped.bytes.clone())
    }
}
