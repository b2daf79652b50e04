//! Finding places on a disc: by address, by file offset and by content.

use std::ops::{ControlFlow, Range};

use super::{Disc, Lba, Msf, Parts, Sector, Span};
use crate::present::needle::{Excerpt, Needle};
use crate::{Progress, Result};

/// A byte of a sector's main channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub lba: Lba,
    pub byte: usize,
}

/// What a search has found.
pub(crate) struct Match {
    pub first: Position,
    pub last: Position,
    pub excerpt: Excerpt,
}

impl Disc {
    /// Reads an LBA, a time as `MM:SS:FF`, or an offset as `0x1F00` or `@7936` into the file that holds `near`.
    pub(crate) fn locate(&self, text: &str, near: Lba) -> Result<Position, String> {
        let text = text.trim().to_lowercase().replace([',', '_'], "");
        let unreadable = || "Give an LBA (1234), a time (03:08:05) or a file offset (0x9300 or @37632)".to_owned();
        let lba = if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("@0x")) {
            return self.locate_offset(u64::from_str_radix(digits, 16).map_err(|_| unreadable())?, near);
        } else if let Some(digits) = text.strip_prefix('@') {
            return self.locate_offset(digits.parse().map_err(|_| unreadable())?, near);
        } else if text.contains(':') {
            Msf::parse(&text).ok_or("A time is MM:SS:FF, with seconds below 60 and frames below 75")?.lba()
        } else {
            Lba(text.trim_start_matches("lba").trim().parse().map_err(|_| unreadable())?)
        };
        self.track_at(lba).map(|_| Position { lba, byte: 0 }).ok_or_else(|| self.why_absent(lba))
    }

    fn locate_offset(&self, offset: u64, near: Lba) -> Result<Position, String> {
        let stored = || self.pieces(self.span()).filter_map(|piece| Some((piece, piece.fragment.main()?)));
        let (_, file) = stored()
            .find(|(piece, _)| piece.span.end > near)
            .or(stored().last())
            .ok_or("No sector is stored in a file")?;
        let found =
            stored().filter(|(_, stream)| stream.source.path() == file.source.path()).find_map(|(piece, stream)| {
                let inside = offset.checked_sub(stream.offset)?;
                let sector = inside / u64::from(stream.stride);
                let byte = (inside % u64::from(stream.stride)) as usize;
                let stored = piece.stored_range();
                let start = if self.medium.has_cd_sectors() { stored.start } else { 0 };
                let position = Position {
                    lba: piece.span.start + sector.try_into().ok()?,
                    byte: start + byte.min(stored.len() - 1),
                };
                piece.span.contains(position.lba).then_some(position)
            });
        found.ok_or_else(|| format!("No sector lies at offset 0x{offset:X} of {}", file.source.name()))
    }

    /// Hands over the matches that start at or after `from`, and then those before it, until it is told to break off.
    /// A match lies inside one sector's main channel, or runs from the end of one sector's user data into the next one's.
    pub(crate) fn search(
        &self,
        needle: &Needle,
        from: Position,
        progress: &Progress,
        mut hand_over: impl FnMut(Match) -> ControlFlow<()>,
    ) -> Result<()> {
        let whole = self.span();
        progress.begin("Searching", whole.len().into());
        for (span, is_before) in
            [(Span { start: from.lba, ..whole }, false), (Span { end: from.lba + 2, ..whole }, true)]
        {
            let mut sectors = self.sectors(span).peekable();
            while let Some(sector) = sectors.next().transpose()? {
                let next = sectors.peek().and_then(|next| next.as_ref().ok());
                let mut due = matches_in(&sector, next, needle).into_iter().filter(|it| (it.first < from) == is_before);
                if due.try_for_each(&mut hand_over).is_break() {
                    return Ok(());
                }
                progress.advance(1)?;
            }
        }
        Ok(())
    }
}

fn data_range(sector: &Sector) -> Range<usize> {
    sector.sector_type().range(Parts::DATA).unwrap_or_default()
}

/// Those that start in `sector`, in order.
fn matches_in(sector: &Sector, next: Option<&Sector>, needle: &Needle) -> Vec<Match> {
    let at = |byte| Position { lba: sector.lba(), byte };
    let within = |bytes: Range<usize>| Match {
        first: at(bytes.start),
        last: at(bytes.end - 1),
        excerpt: needle.excerpt(sector.main(), bytes),
    };
    let mut matches: Vec<_> = needle.find_all(sector.main()).into_iter().map(within).collect();
    matches.extend(next.and_then(|next| match_across(sector, next, needle)));
    matches.sort_by_key(|found| found.first);
    matches.dedup_by_key(|found| found.first);
    matches
}

fn match_across(sector: &Sector, next: &Sector, needle: &Needle) -> Option<Match> {
    let tail = &sector.data()[sector.data().len().saturating_sub(needle.reach())..];
    let head = &next.data()[..needle.reach().min(next.data().len())];
    let found = needle.find_across(&[tail, head].concat(), tail.len())?;
    let skipped = sector.data().len() - tail.len();
    Some(Match {
        first: Position { lba: sector.lba(), byte: data_range(sector).start + skipped + found.start },
        last: Position { lba: next.lba(), byte: data_range(next).start + found.end - 1 - tail.len() },
        excerpt: needle.excerpt(&[sector.data(), next.data()].concat(), skipped + found.start..skipped + found.end),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::base::search_term::SearchTerm;
    use crate::optical::testing::one_track_disc;
    use crate::optical::{Fragment, Stream, TrackMode};
    use crate::present::Charset;

    fn disc() -> Disc {
        let mut bytes = vec![0; 10 * 2048];
        bytes[100..106].copy_from_slice(b"Needle");
        bytes[3 * 2048 - 2..][..6].copy_from_slice(b"NEEDLE");
        let stream = Stream::new(Source::from_bytes("a.iso", bytes), 0, 2048);
        one_track_disc(TrackMode::Mode1, Fragment::binary(stream, 2048, 10))
    }

    fn at(lba: i32, byte: usize) -> Position {
        Position { lba: Lba(lba), byte }
    }

    fn find_all(term: &SearchTerm, from: Position) -> Vec<[Position; 2]> {
        let mut ends = Vec::new();
        let note = |found: Match| {
            ends.push([found.first, found.last]);
            ControlFlow::Continue(())
        };
        disc().search(&Needle::new(term, Charset::Ascii).unwrap(), from, &Progress::new(), note).unwrap();
        ends
    }

    #[test]
    fn text_is_found_in_any_case_across_sectors_and_round_the_end() {
        let find = |term: &SearchTerm, from| find_all(term, from).first().copied();
        let text = SearchTerm::Text("needle".into());
        assert_eq!(find_all(&text, at(1, 0)), [[at(2, 2062), at(3, 19)], [at(0, 116), at(0, 121)]]);
        assert_eq!(find(&text, at(0, 0)), Some([at(0, 116), at(0, 121)]));
        assert_eq!(find(&text, at(0, 117)), Some([at(2, 2062), at(3, 19)]));
        assert_eq!(find(&text, at(2, 2063)), Some([at(0, 116), at(0, 121)]));
        assert_eq!(find(&SearchTerm::from_hex("0x4E, 45 45").unwrap(), at(0, 0)), Some([at(2, 2062), at(3, 16)]));
        assert_eq!(find(&SearchTerm::Text("thread".into()), at(5, 0)), None);
        assert_eq!(
            [SearchTerm::from_hex("4"), SearchTerm::from_hex("zz"), SearchTerm::from_hex("")],
            [None, None, None]
        );
    }

    #[test]
    fn places_are_read_as_addresses_times_and_offsets() {
        let locate = |text| disc().locate(text, Lba(0));
        assert_eq!(
            [locate(" -3"), locate("00:02:07"), locate("0x1001"), locate("@2,048")],
            [at(-3, 0), at(7, 0), at(2, 17), at(1, 16)].map(Ok)
        );
        assert!(locate("10").unwrap_err().contains("outside the disc"));
        assert!(locate("0x5000").unwrap_err().contains("a.iso"));
    }
}
