//! Finding content on a floppy: bytes and text in its sectors, nibbles and bits on its tracks.

use std::collections::HashMap;
use std::ops::Range;

use super::decode::view::CellSource;
use super::decode::view::TrackView;
use super::device::SectorMap;
use super::encodings::{Framer, Symbol};
use super::model::bits::WINDOW;
use super::{Disk, SectorRef, Span};
use crate::base::search_term::{Digit, SearchTerm};
use crate::present::Charset;
use crate::present::needle::{Excerpt, Needle};
use crate::volume::Volume;
use crate::{Progress, Result};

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

struct Link {
    chain: usize,
    position: usize,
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
    pub fn hits_on(&self, track: usize) -> Vec<Hit> {
        let view = || {
            self.disk.framed_view(
                track,
                self.disk.decoded(track).best_revolution(),
                None,
                self.framer,
                CellSource::Read,
            )
        };
        match (self.term, &self.needle) {
            (SearchTerm::Nibbles(digits), _) => self.nibble_hits(track, &view(), digits),
            (SearchTerm::Bits(digits), _) => self.bit_hits(track, &view(), digits),
            (_, Some(needle)) => {
                let sectors = (0..self.disk.decoded(track).sectors.len()).map(|sector| SectorRef { track, sector });
                sectors.flat_map(|sector| self.byte_hits(sector, needle)).collect()
            }
            (_, None) => Vec::new(),
        }
    }

    fn link_sectors(&mut self, progress: &Progress) -> Result<()> {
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

    fn byte_hits(&self, sector: SectorRef, needle: &Needle) -> Vec<Hit> {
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

    fn logical_bytes(&self, sector: SectorRef) -> Option<Range<u64>> {
        self.map.with_source(sector).map(|mapped| mapped.bytes.clone())
    }

    /// Where the lanes show a decoder's codes and not the controller's bytes, as on a Commodore disk, both are tried.
    fn nibble_hits(&self, track: usize, view: &TrackView, digits: &[Digit]) -> Vec<Hit> {
        let mut hits = self.hits_among(track, view, &view.symbols, digits);
        if hits.is_empty() && self.framer.is_none() && view.encoding.is_some_and(|it| !view.framer.agrees_with(it)) {
            let framed = view.framer.frame(&view.bits, view.framer.symbol_start(&view.bits, 0)..view.bits.len());
            hits = self.hits_among(track, view, &Vec::from_iter(framed.into_iter().map(|it| it.symbol)), digits);
        }
        hits
    }

    fn hits_among(&self, track: usize, view: &TrackView, symbols: &[Symbol], digits: &[Digit]) -> Vec<Hit> {
        let turn = view.turn_cells();
        let in_turn: Vec<_> =
            symbols.iter().filter(|it| turn.start < it.cells.end && it.cells.end <= turn.end).collect();
        // A track is a circle, so a hit may run across the index.
        let round = [&in_turn[..], &in_turn[..digits.len().min(in_turn.len())]].concat();
        let spell = |symbols: Range<usize>| round[symbols].iter().map(|symbol| symbol.spelled() + " ").collect();
        let mut hits = Vec::new();
        let mut at = 0;
        while at < in_turn.len() {
            let Some(count) = symbols_spelling(&round[at..], digits) else {
                at += 1;
                continue;
            };
            let lap = if at + count > in_turn.len() { turn.len() } else { 0 };
            let cells = round[at].cells.start..round[at + count - 1].cells.end + lap;
            let excerpt = Excerpt::new(round.len(), at..at + count, round[at].spelled().len() + 1, spell);
            hits.push(self.cell_hit(track, view, cells, excerpt));
            at += count;
        }
        hits
    }

    fn bit_hits(&self, track: usize, view: &TrackView, digits: &[Digit]) -> Vec<Hit> {
        let turn = view.turn_cells();
        let mut round = view.bits.slice(turn.clone());
        round.append(&view.bits, turn.start..turn.end.min(turn.start + digits.len()));
        let windows: Vec<_> = digits.chunks(WINDOW).map(MaskedCells::of).collect();
        let spell = |cells: Range<usize>| cells.map(|cell| if round.get(cell) { '1' } else { '0' }).collect();
        let mut hits = Vec::new();
        let mut at = 0;
        while at < turn.len() && at + digits.len() <= round.len() {
            if windows.iter().enumerate().all(|(index, it)| round.window(at + index * WINDOW) & it.mask == it.cells) {
                let excerpt = Excerpt::new(round.len(), at..at + digits.len(), 1, spell);
                hits.push(self.cell_hit(track, view, turn.start + at..turn.start + at + digits.len(), excerpt));
                at += digits.len();
            } else {
                at += 1;
            }
        }
        hits
    }

    /// `cells` may run past the end of the turn.
    fn cell_hit(&self, track: usize, view: &TrackView, cells: Range<usize>, excerpt: Excerpt) -> Hit {
        let turn = view.turn_cells();
        let ns = view.time_of(cells.start..cells.end.min(turn.end));
        let past_ns = cells.end.saturating_sub(turn.end) as f64 * view.cell_ns;
        let field = view.fields[view.fields_in(cells.start..cells.start + 1)].first();
        let owner = field.and_then(|field| Some((field.kind, &view.sectors[field.sector?])));
        let within = owner.map(|(kind, it)| format!(", {} of sector {}", kind.name(), it.reading.id.number));
        let place = format!("{}, {:.3} ms{}", self.disk.track_name(track), ns.start / 1e6, within.unwrap_or_default());
        let sector = owner.and_then(|(_, sector)| sector.sector);
        Hit {
            found: Found::Cells(Span::between(
                ns.start.max(0.0) / view.duration_ns,
                (ns.end + past_ns) / view.duration_ns,
            )),
            logical_bytes: sector.and_then(|sector| self.logical_bytes(SectorRef { track, sector })),
            place,
            excerpt,
        }
    }
}

/// Up to a window of cells, from the top bit on.
struct MaskedCells {
    cells: u64,
    /// Those that matter.
    mask: u64,
}

impl MaskedCells {
    fn of(digits: &[Digit]) -> Self {
        let packed = |is_set: fn(&Digit) -> bool| {
            digits.iter().zip((0..u64::BITS).rev()).map(|(digit, place)| u64::from(is_set(digit)) << place).sum()
        };
        Self { cells: packed(|digit| *digit == Some(1)), mask: packed(Digit::is_some) }
    }
}

/// How many of the first `symbols` have exactly these digits.
fn symbols_spelling(symbols: &[&Symbol], mut digits: &[Digit]) -> Option<usize> {
    for (index, symbol) in symbols.iter().enumerate() {
        let (own, rest) = digits.split_at_checked(symbol.width.div_ceil(4).into())?;
        let fits =
            |(place, digit): (usize, &Digit)| digit.is_none_or(|it| u16::from(it) == symbol.code >> (4 * place) & 0xF);
        if !own.iter().rev().enumerate().all(fits) {
            return None;
        }
        if rest.is_empty() {
            return Some(index + 1);
        }
        digits = rest;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::search_term::TermKind;
    use crate::floppy::testing::cells;
    use crate::floppy::{Content, DiskParts, Encoding, Position, SectorId, SectorTrack, StoredSector, Track};
    use crate::source::Provenance;

    fn disk_of(content: impl Into<Content>) -> Disk {
        let parts = DiskParts { tracks: vec![Track::new(Position::new(0, 0), content)], ..DiskParts::default() };
        Disk::new(Provenance::default(), parts).unwrap()
    }

    fn hits(disk: &Disk, track: usize, kind: TermKind, text: &str) -> Vec<Hit> {
        let term = kind.parse(text).unwrap();
        Finder::new(disk, &term, Charset::Ascii, None, &Progress::new()).unwrap().hits_on(track)
    }

    #[test]
    fn text_is_found_in_its_sector() {
        let disk = crate::floppy::sample::disk();
        let found: Vec<_> =
            hits(&disk, 1, TermKind::Text, "track 2, sector 1.").into_iter().map(|it| it.found).collect();
        assert_eq!(found[0], Found::Bytes(Piece { sector: SectorRef { track: 1, sector: 1 }, bytes: 20..38 }));
        assert_eq!(hits(&disk, 1, TermKind::Text, "absent"), []);
    }

    #[test]
    fn text_runs_on_into_the_next_sector_by_number_and_on_the_track() {
        let sector = |(number, head, tail): (u8, &[u8], &[u8])| {
            let data = [head, &vec![0; 512 - head.len() - tail.len()], tail].concat();
            StoredSector::new(SectorId { number, detail: 2, ..SectorId::default() }, data)
        };
        let interleaved = [(1, &b""[..], &b"nee"[..]), (3, b"ded", b""), (2, b"DLE", b"")].map(sector);
        let disk = disk_of(SectorTrack::ibm(Encoding::IbmMfm, 2000.0, interleaved.into()));
        let places = |text| Vec::from_iter(hits(&disk, 0, TermKind::Text, text).into_iter().map(|hit| hit.place));
        assert_eq!(places("needle"), ["track 0 sector 1, byte 0x1FD, on into sector 2"]);
        assert_eq!(places("needed"), ["track 0 sector 1, byte 0x1FD, on into sector 3"]);
    }

    #[test]
    fn the_marks_of_each_machine_are_found_as_nibbles() {
        for (encoding, mark, count) in [
            (Encoding::Apple6And2, "D5 AA 9?", 16),
            (Encoding::IbmMfm, "4489 4489 4489 5554", 9),
            (Encoding::CommodoreGcr, "FF 52", 21),
        ] {
            let found = hits(&disk_of(cells(encoding, 0)), 0, TermKind::Nibbles, mark);
            assert_eq!(found.len(), count, "{encoding:?}");
        }
    }

    #[test]
    fn bits_are_found_at_any_cell_and_across_the_index() {
        let track = cells(Encoding::Apple6And2, 0);
        let mark = track.bits.find(0xD5AA96, 24, 0..track.bits.len()).unwrap();
        let found =
            hits(&disk_of(track.rotated(mark + 11)), 0, TermKind::Bits, "11111111 00 11010101 10101010 1001011?");
        assert_eq!(found.len(), 16);
        assert!(matches!(found[15].found, Found::Cells(span) if span.end() > 1.0));
        assert_eq!(found[0].excerpt.found, "1111111100110101011010101010010110");
    }
}
