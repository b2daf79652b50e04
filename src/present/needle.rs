//! Finding text or bytes among bytes, and quoting what is found.

use std::ops::Range;

use super::Charset;
use super::text::hex;
use crate::base::search_term::{Digit, SearchTerm};

/// The letters that are quoted on each side of a hit, and the most of the hit itself.
const CONTEXT_LETTERS: usize = 12;
const MAX_QUOTED_LETTERS: usize = 48;
/// Two digits and a space.
const HEX_LETTERS: usize = 3;

/// A hit with what lies around it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub before: String,
    pub found: String,
    pub after: String,
}

impl Excerpt {
    /// `spell` writes some of `len` items, each in about `letters` letters.
    pub fn new(len: usize, found: Range<usize>, letters: usize, spell: impl Fn(Range<usize>) -> String) -> Self {
        let context = CONTEXT_LETTERS / letters;
        let quoted = found.start..found.end.min(found.start + MAX_QUOTED_LETTERS / letters);
        Self {
            before: spell(found.start.saturating_sub(context)..found.start),
            after: if quoted == found { spell(found.end..len.min(found.end + context)) } else { "…".into() },
            found: spell(quoted),
        }
    }
}

/// Every way of spelling a term in bytes.
pub(crate) struct Needle {
    patterns: Vec<Pattern>,
    /// That of text; `None` for bytes.
    charset: Option<Charset>,
}

/// For each of its bytes, whether each value will do.
struct Pattern {
    places: Vec<[bool; 256]>,
    /// The place that is sought first, since few bytes fit it.
    key: usize,
    key_values: Vec<u8>,
}

impl Needle {
    /// Text is sought in ASCII, in UTF-8 and in `charset`. `None` for a term that is not about bytes.
    pub fn new(term: &SearchTerm, charset: Charset) -> Option<Self> {
        match term {
            SearchTerm::Text(text) => Some(Self { patterns: spellings(text, charset), charset: Some(charset) }),
            SearchTerm::Bytes(digits) => {
                let pattern = Pattern::new(digits.as_chunks().0.iter().map(|pair| values_of(*pair)).collect());
                Some(Self { patterns: Vec::from_iter(pattern), charset: None })
            }
            SearchTerm::Nibbles(_) | SearchTerm::Bits(_) => None,
        }
    }

    /// How far past its first byte a hit may reach.
    pub fn reach(&self) -> usize {
        self.patterns.iter().map(|pattern| pattern.places.len() - 1).max().unwrap_or(0)
    }

    /// In order. Those of one spelling do not overlap.
    pub fn find_all(&self, haystack: &[u8]) -> Vec<Range<usize>> {
        let mut hits = Vec::new();
        for pattern in &self.patterns {
            let first = pattern.find(haystack, 0);
            hits.extend(std::iter::successors(first, |last| pattern.find(haystack, last.end)));
        }
        hits.sort_by_key(|hit| hit.start);
        hits
    }

    /// The first hit that begins before the byte `seam` and takes it in.
    pub fn find_across(&self, haystack: &[u8], seam: usize) -> Option<Range<usize>> {
        let across = |pattern: &Pattern| pattern.find(haystack, (seam + 1).saturating_sub(pattern.places.len()));
        self.patterns.iter().filter_map(across).find(|hit| hit.start < seam)
    }

    pub fn excerpt(&self, haystack: &[u8], hit: Range<usize>) -> Excerpt {
        match self.charset {
            Some(charset) => {
                Excerpt::new(haystack.len(), hit, 1, |bytes| String::from_iter(charset.glyphs(&haystack[bytes])))
            }
            None => Excerpt::new(haystack.len(), hit, HEX_LETTERS, |bytes| hex(&haystack[bytes]) + " "),
        }
    }
}

impl Pattern {
    /// `None` without any place.
    fn new(places: Vec<[bool; 256]>) -> Option<Self> {
        let values = |place: &[bool; 256]| Vec::from_iter((0..=u8::MAX).filter(|value| place[usize::from(*value)]));
        // Zeros and FF fill most of a medium.
        let commonness = |place: &[bool; 256]| (place[0x00] || place[0xFF], values(place).len());
        let key = (0..places.len()).min_by_key(|at| commonness(&places[*at]))?;
        Some(Self { key_values: values(&places[key]), places, key })
    }

    fn find(&self, haystack: &[u8], mut from: usize) -> Option<Range<usize>> {
        loop {
            let keys = haystack.get(from + self.key..)?;
            from += match self.key_values[..] {
                [only] => memchr::memchr(only, keys),
                [one, other] => memchr::memchr2(one, other, keys),
                _ => keys.iter().position(|byte| self.places[self.key][usize::from(*byte)]),
            }?;
            let hit = from..from + self.places.len();
            if haystack.get(hit.clone())?.iter().zip(&self.places).all(|(byte, place)| place[usize::from(*byte)]) {
                return Some(hit);
            }
            from += 1;
        }
    }
}

fn values_of([high, low]: [Digit; 2]) -> [bool; 256] {
    let fits = |digit: Digit, value: usize| digit.is_none_or(|digit| usize::from(digit) == value);
    std::array::from_fn(|byte| fits(high, byte >> 4) && fits(low, byte & 0xF))
}

fn spellings(text: &str, charset: Charset) -> Vec<Pattern> {
    let exactly = |byte: u8| std::array::from_fn(|value| value == usize::from(byte));
    let any_case = |byte: u8| std::array::from_fn(|value| byte.eq_ignore_ascii_case(&(value as u8)));
    let mut own = Vec::new();
    for letter in text.chars() {
        match charset.pair_of(letter) {
            Some(pair) => own.extend(pair.map(exactly)),
            None => own.push(std::array::from_fn(|byte| charset.spells(byte as u8, letter))),
        }
    }
    let is_spelled = own.iter().all(|place| place.contains(&true));
    let own = Pattern::new(own).filter(|_| is_spelled);
    let utf8 = Pattern::new(text.bytes().map(any_case).collect()).filter(|_| !text.is_ascii());
    own.into_iter().chain(utf8).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn starts(text: &str, charset: Charset, haystack: &[u8]) -> Vec<usize> {
        let needle = Needle::new(&SearchTerm::Text(text.into()), charset).unwrap();
        needle.find_all(haystack).into_iter().map(|hit| hit.start).collect()
    }

    #[test]
    fn text_is_found_in_ascii_and_in_the_machine_s_character_set() {
        assert_eq!(starts("Hi", Charset::HighBitAscii, b"hi \xC8\xC9 \xC8i"), [0, 3, 6]);
        assert_eq!(starts("hi", Charset::Ascii, b"HI \xC8\xC9"), [0]);
        assert_eq!(starts("5£", Charset::Petscii, b"5\x5C"), [0]);
        assert_eq!(starts("grün", Charset::Cp437, b"GR\x9AN gr\xC3\xBCn"), [0, 5]);
        assert_eq!(starts("日本a", Charset::ShiftJis, b"..\x93\xFA\x96\x7BA"), [2]);
    }

    #[test]
    fn bytes_have_wildcards_and_are_quoted_with_their_neighbours() {
        let needle = Needle::new(&SearchTerm::from_hex("A9 ?? 8?").unwrap(), Charset::Ascii).unwrap();
        let code = [0xA9, 0xA9, 0x01, 0x8D, 0x00, 0xA9, 0x02];
        assert_eq!(needle.find_all(&code), [Range { start: 1, end: 4 }]);
        assert_eq!([3, 4].map(|seam| needle.find_across(&code, seam)), [Some(1..4), None]);
        let Excerpt { before, found, after } = needle.excerpt(&code, 1..4);
        assert_eq!([before, found, after], ["A9 ", "A9 01 8D ", "00 A9 02 "]);
    }
}
