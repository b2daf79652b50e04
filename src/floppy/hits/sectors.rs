//! Finding bytes and text in sectors, and across the seam from one sector to whichever follows it.

use std::ops::Range;

use super::{Finder, Found, Hit, Piece};
use crate::floppy::SectorRef;
use crate::present::needle::{Excerpt, Needle};
use crate::volume::Volume;
use crate::{Progress, Result};

pub(super) struct Link {
    chain: usize,
    position: usize,
}

impl Finder<'_> {
    pub(super) fn link_sectors(&mut self, progress: &Progress) -> Result<()> {
        let disk = self.disk;
        for volume in disk.contents(progress)?.volumes() {
            for entry in volume.walk(Volume::ROOT) {
                self.link_logical(volume.entry(entry).ranges());
                progress.advance(0)?;
            }
        }
        self.link_logical(std::iter::once(0..self.map.len()));
        for track in 0..disk.tracks().len() {
            let whole = |sector| {
                let sector = SectorRef { track, sector };
                Piece { sector, bytes: 0..disk.sector(sector).stored.data.len() }
            };
            let mut pieces: Vec<_> = (0..disk.decoded(track).sectors.len()).map(whole).collect();
            self.link(pieces.clone());
            pieces.sort_by_key(|piece| disk.sector(piece.sector).stored.id.number);
            self.link(pieces);
        }
        Ok(())
    }

    /// A sector that the image lacks breaks the chain.
    fn link_logical(&mut self, ranges: impl Iterator<Item = Range<u64>>) {
        let mut pieces = Vec::new();
        for range in ranges {
            for mapped in self.map.sectors_in(&range) {
                pieces.push(mapped.source.map(|sector| {
                    let len = self.disk.sector(sector).stored.data.len();
                    let within =
                        |position: u64| position.clamp(mapped.bytes.start, mapped.bytes.end) - mapped.bytes.start;
                    let [start, end] = [range.start, range.end].map(|position| len.min(within(position) as usize));
                    Piece { sector, bytes: start..end }
                }));
            }
        }
        for unbroken in pieces.split(Option::is_none) {
            self.link(unbroken.iter().flatten().cloned().collect());
        }
    }

    fn link(&mut self, chain: Vec<Piece>) {
        for (position, piece) in chain.iter().enumerate() {
            self.links.entry(piece.sector).or_default().push(Link { chain: self.chains.len(), position });
        }
        self.chains.push(chain);
    }

    fn bytes_of(&self, piece: &Piece) -> &[u8] {
        &self.disk.sector(piece.sector).stored.data[piece.bytes.clone()]
    }

    pub(super) fn byte_hits(&self, sector: SectorRef, needle: &Needle) -> Vec<Hit> {
        let data = &self.disk.sector(sector).stored.data;
        let mut hits = Vec::new();
        for bytes in needle.find_all(data) {
            hits.push((
                bytes.start,
                self.byte_hit(Piece { sector, bytes: bytes.clone() }, None, needle.excerpt(data, bytes)),
            ));
        }
        for link in self.links.get(&sector).into_iter().flatten() {
            let [own, following @ ..] = &self.chains[link.chain][link.position..] else { continue };
            let Some(next) = following.first() else { continue };
            let mut haystack = self.bytes_of(own).to_vec();
            let further =
                following.iter().take_while(|piece| !piece.bytes.is_empty()).flat_map(|piece| self.bytes_of(piece));
            haystack.extend(further.take(needle.reach().max(next.bytes.len())));
            if let Some(found) = needle.find_across(&haystack, own.bytes.len()) {
                let piece = Piece { sector, bytes: own.bytes.start + found.start..own.bytes.end };
                hits.push((
                    piece.bytes.start,
                    self.byte_hit(piece, Some(next.sector), needle.excerpt(&haystack, found)),
                ));
            }
        }
        hits.sort_by_key(|(start, _)| *start);
        hits.dedup_by_key(|(start, _)| *start);
        hits.into_iter().map(|(_, hit)| hit).collect()
    }

    fn byte_hit(&self, piece: Piece, next: Option<SectorRef>, excerpt: Excerpt) -> Hit {
        let SectorRef { track, .. } = piece.sector;
        let number = |sector| self.disk.sector(sector).stored.id.number;
        let onward = match next {
            Some(next) if next.track == track => format!(", on into sector {}", number(next)),
            Some(next) => format!(", on into {} sector {}", self.disk.track_name(next.track), number(next)),
            None => String::new(),
        };
        let name = self.disk.track_name(track);
        let place = format!("{name} sector {}, byte 0x{:02X}{onward}", number(piece.sector), piece.bytes.start);
        Hit { place, logical_bytes: self.logical_bytes(piece.sector), found: Found::Bytes(piece), excerpt }
    }
}
