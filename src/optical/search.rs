//! Finding places on a disc: by address, by file offset and by content.

use memchr::memmem;

use super::{Disc, Lba, Msf, Parts, Sector, Span};
use crate::base::search_term::SearchTerm;
use crate::{Progress, Result};

/// A byte of a sector's main channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub lba: Lba,
    pub byte: usize,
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

    /// The first and last byte of the first match that starts at or after `from`, going round to the start of the disc. A match lies inside one
    /// sector's main channel, or runs from the end of one sector's user data into the next one's.
    pub(crate) fn search(
        &self,
        pattern: &SearchTerm,
        from: Position,
        progress: &Progress,
    ) -> Result<Option<[Position; 2]>> {
        let mut needle = pattern.bytes().to_vec();
        pattern.fold_case(&mut needle);
        let finder = memmem::Finder::new(&needle);
        let whole = self.span();
        progress.begin("Searching", whole.len().into());
        let rounds = [(Span { start: from.lba, ..whole }, from.byte), (Span { end: from.lba + 2, ..whole }, 0)];
        for (span, mut skipped) in rounds {
            let mut sectors = self.sectors(span).peekable();
            let mut haystack = Vec::new();
            while let Some(sector) = sectors.next().transpose()? {
                let next = sectors.peek().and_then(|next| next.as_ref().ok());
                let found = candidates(&sector, next, needle.len()).into_iter().filter_map(|(start, parts)| {
                    haystack.clear();
                    for part in parts.iter() {
                        haystack.extend_from_slice(part);
                    }
                    pattern.fold_case(&mut haystack);
                    let skipped = skipped.saturating_sub(start).min(haystack.len());
                    let first = skipped + finder.find(&haystack[skipped..])?;
                    let last = first + needle.len() - 1;
                    let lba = sector.lba();
                    let last = match last.checked_sub(parts[0].len()).zip(next) {
                        Some((beyond, next)) => Position { lba: next.lba(), byte: data_range(next).start + beyond },
                        None => Position { lba, byte: start + last },
                    };
                    Some([Position { lba, byte: start + first }, last])
                });
                if let Some(ends) = found.min() {
                    return Ok(Some(ends));
                }
                skipped = 0;
                progress.advance(1)?;
            }
        }
        Ok(None)
    }
}

fn data_range(sector: &Sector) -> std::ops::Range<usize> {
    sector.sector_type().range(Parts::DATA).unwrap_or_default()
}

/// The main channel, and the seam between this sector's user data and the next one's, each with its first byte's place.
fn candidates<'a>(sector: &'a Sector, next: Option<&'a Sector>, len: usize) -> [(usize, [&'a [u8]; 2]); 2] {
    let data = data_range(sector);
    let reach = len.saturating_sub(1).min(data.len());
    let head = next.map_or(&[][..], |next| &next.data()[..reach.min(next.data().len())]);
    [(0, [sector.main(), &[]]), (data.end - reach, [&sector.main()[data.end - reach..data.end], head])]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::testing::one_track_disc;
    use crate::optical::{Fragment, Stream, TrackMode};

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

    #[test]
    fn text_is_found_in_any_case_across_sectors_and_round_the_end() {
        let find = |pattern: &SearchTerm, from| disc().search(pattern, from, &Progress::new()).unwrap();
        let text = SearchTerm::Text("needle".into());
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
