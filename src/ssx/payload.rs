//! Words of a medium as text or as a range of the sidecar, with the checksum that guards them.

use std::cell::Cell;
use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::part::Part;
use super::registry::Words;
use crate::Source;
use crate::base::notes::Element;

/// Octets in a line of base64: 76 characters.
const BASE64_LINE: usize = 57;
/// Up to this many octets are written in hex, which a person can read.
const MAX_HEX_BYTES: usize = 24;
/// Octets that one element may take from the sidecar. No sector comes near it.
const MAX_SIDECAR_RANGE: usize = 1 << 16;
/// Octets that all elements may take beyond the size of the sidecar, by pointing at the same ones again.
const MAX_SIDECAR_REUSE: u64 = 64 << 20;
pub(super) const MAX_WORD_BITS: u32 = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum ByteOrder {
    #[default]
    Big,
    Little,
}

pub(super) const BYTE_ORDERS: Words<ByteOrder> = Words(&[(ByteOrder::Big, "big"), (ByteOrder::Little, "little")]);

impl Element {
    /// Holds octets as text.
    pub(super) fn with_octets(self, octets: &[u8]) -> Self {
        let mut text = String::with_capacity(octets.len() * 3 / 2);
        let coding = if octets.len() <= MAX_HEX_BYTES {
            for octet in octets.iter() {
                _ = write!(text, "{octet:02X} ");
            }
            "hex"
        } else {
            for line in octets.chunks(BASE64_LINE) {
                BASE64_STANDARD.encode_string(line, &mut text);
                text.push(' ');
            }
            "base64"
        };
        text.pop();
        self.with("coding", coding).with_crc(octets).with_text(text)
    }

    /// Points at octets that lie at `offset` in the sidecar, or else holds them.
    pub(super) fn with_octets_at(self, octets: &[u8], offset: Option<u64>) -> Self {
        match offset.filter(|_| octets.len() <= MAX_SIDECAR_RANGE) {
            Some(offset) => self.with("offset", offset).with("length", octets.len()).with_crc(octets),
            None => self.with_octets(octets),
        }
    }

    /// Holds 32-bit counts as decimal numbers.
    pub(super) fn with_counts(self, counts: &[u32]) -> Self {
        let mut text = String::new();
        for count in counts.iter() {
            _ = write!(text, "{count} ");
        }
        text.pop();
        let octets = pack(counts.iter().map(|&count| count.into()), 32);
        self.with("word-bits", 32).with("coding", "decimal").with_crc(&octets).with_text(text)
    }

    /// Holds words of any width as octal numbers.
    pub(super) fn with_words(self, words: &[u64], bits: u32) -> Self {
        let numbers: Vec<_> = words.iter().map(|&word| octal(word, bits)).collect();
        self.with("coding", "octal").with_crc(&pack(words.iter().copied(), bits)).with_text(numbers.join(" "))
    }

    fn with_crc(self, octets: &[u8]) -> Self {
        self.with("crc", format_args!("{:08X}", crc32fast::hash(octets)))
    }
}

/// A word with as many digits as its width needs.
pub(super) fn octal(word: u64, bits: u32) -> String {
    format!("{word:0digits$o}", digits = bits.div_ceil(3) as usize)
}

/// Each word in the fewest whole octets, the most significant first: the form that the checksum covers.
pub(super) fn pack(words: impl Iterator<Item = u64>, bits: u32) -> Vec<u8> {
    words.flat_map(|word| word.to_be_bytes().into_iter().skip(8 - octets_in(bits))).collect()
}

fn octets_in(bits: u32) -> usize {
    bits.div_ceil(8) as usize
}

/// Reads payloads. One that is harmed gives `None`, and its part records why.
#[derive(Clone, Debug, Default)]
pub(super) struct Payloads {
    pub sidecar: Option<Source>,
    pub byte_order: ByteOrder,
    /// Octets taken from the sidecar so far.
    taken: Cell<u64>,
}

impl Payloads {
    pub fn octets(&self, part: &mut Part) -> Option<Vec<u8>> {
        self.packed(part, 8)
    }

    /// Octets, of which there must be `len`.
    pub fn sized(&self, part: &mut Part, len: usize) -> Option<Vec<u8>> {
        let octets = self.octets(part)?;
        if octets.len() == len { Some(octets) } else { part.fail(format!("should hold {len} octets")) }
    }

    pub fn counts(&self, part: &mut Part) -> Option<Vec<u32>> {
        Some(self.packed(part, 32)?.as_chunks().0.iter().map(|&octets| u32::from_be_bytes(octets)).collect())
    }

    pub fn words(&self, part: &mut Part, bits: u32) -> Option<Vec<u64>> {
        let word = |octets: &[u8]| octets.iter().fold(0, |word, &octet| word << 8 | u64::from(octet));
        let words: Vec<u64> = self.packed(part, bits)?.chunks(octets_in(bits)).map(word).collect();
        match words.iter().find(|&&word| !fits(word, bits)) {
            Some(word) => part.fail(format!("holds {word}, which does not fit {bits} bits")),
            None => Some(words),
        }
    }

    fn packed(&self, part: &mut Part, bits: u32) -> Option<Vec<u8>> {
        let stated = part.need_as("crc", |digits| u32::from_str_radix(digits, 16).ok());
        let range = part.get("offset").zip(part.get("length"));
        let coding = part.get::<String>("coding");
        let width = part.get::<u32>("word-bits");
        let text = part.text();
        let packed = match (range, coding.as_deref()) {
            _ if width.is_some_and(|width| width != bits) => Err(format!("should hold words of {bits} bits")),
            (Some((offset, length)), _) => self.range(offset, length).and_then(|octets| self.ordered(octets, bits)),
            (None, Some("base64")) => base64(text).and_then(|octets| self.ordered(octets, bits)),
            (None, Some("hex")) => numbers(&text, 16, bits),
            (None, Some("decimal")) => numbers(&text, 10, bits),
            (None, Some("octal")) => numbers(&text, 8, bits),
            (None, _) => Err("has no known coding".to_owned()),
        };
        let packed = packed.map_or_else(|cause| part.fail(cause), Some)?;
        match (stated?, crc32fast::hash(&packed)) {
            // A fuzzer cannot forge the checksum, and would never reach what lies behind it.
            (stated, computed) if stated == computed || (cfg!(fuzzing) && stated != 0) => Some(packed),
            (stated, computed) => {
                part.fail(format!("fails its checksum: stated {stated:08X}, computed {computed:08X}"))
            }
        }
    }

    fn ordered(&self, mut octets: Vec<u8>, bits: u32) -> Result<Vec<u8>, String> {
        if self.byte_order == ByteOrder::Little {
            for word in octets.chunks_mut(octets_in(bits)) {
                word.reverse();
            }
        }
        if octets.len().is_multiple_of(octets_in(bits)) { Ok(octets) } else { Err("ends inside a word".to_owned()) }
    }

    fn range(&self, offset: u64, length: usize) -> Result<Vec<u8>, String> {
        let sidecar = self.sidecar.as_ref().ok_or("points into a sidecar, and the archive names none")?;
        if length > MAX_SIDECAR_RANGE {
            return Err(format!("takes more than the limit of {MAX_SIDECAR_RANGE} octets from the sidecar"));
        }
        self.taken.update(|taken| taken + length as u64);
        if self.taken.get() > sidecar.len() + MAX_SIDECAR_REUSE {
            return Err(format!(
                "passes the limit of {} MiB that may be taken from the sidecar twice",
                MAX_SIDECAR_REUSE >> 20
            ));
        }
        let octets = sidecar.read_vec(offset, length).map_err(|error| format!("cannot be read: {error}"))?;
        if octets.len() < length { Err(format!("lies past the end of {}", sidecar.name())) } else { Ok(octets) }
    }
}

fn base64(text: String) -> Result<Vec<u8>, String> {
    let mut joined = String::with_capacity(text.len());
    joined.extend(text.split(' '));
    BASE64_STANDARD.decode(joined).map_err(|_| "is not valid base64".to_owned())
}

fn numbers(text: &str, radix: u32, bits: u32) -> Result<Vec<u8>, String> {
    let mut packed = Vec::new();
    for digits in text.split_ascii_whitespace() {
        let word = u64::from_str_radix(digits, radix).ok().filter(|&word| fits(word, bits));
        let word = word.ok_or_else(|| format!("holds something that is not a word of {bits} bits"))?;
        packed.extend_from_slice(&word.to_be_bytes()[8 - octets_in(bits)..]);
    }
    Ok(packed)
}

fn fits(word: u64, bits: u32) -> bool {
    word.checked_shr(bits).unwrap_or(0) == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn data(coding: &str, crc: &str, text: &str) -> Part {
        Part::new(Element::new("data").with("coding", coding).with("crc", crc).with_text(text))
    }

    #[test]
    fn the_checksum_is_the_crc_32_of_zip_whatever_the_coding() {
        assert_eq!(Element::new("data").with_octets(b"123456789").get("crc"), Some("CBF43926"));
        for (coding, text) in [("base64", "MTIz NDU2Nzg5"), ("octal", "61 62 63 64 65 66 67 70 71")] {
            assert_eq!(Payloads::default().octets(&mut data(coding, "cbf43926", text)).unwrap(), b"123456789");
        }
        assert_eq!(Payloads::default().octets(&mut data("base64", "CBF43926", "MTIzNDU2Nzg4")), None);
    }

    #[test]
    fn a_small_sidecar_cannot_be_made_to_fill_the_memory() {
        let octets = vec![0; MAX_SIDECAR_RANGE];
        let element = Element::new("data").with_octets_at(&octets, Some(0));
        let payloads = Payloads { sidecar: Some(Source::from_bytes("a.img", octets)), ..Payloads::default() };
        assert_eq!((0..2000).filter_map(|_| payloads.octets(&mut Part::new(element.clone()))).count(), 1025);
    }

    #[test]
    fn words_must_fit_their_width_in_either_byte_order() {
        let crc = format!("{:08X}", crc32fast::hash(&[0x0F, 0xFF, 0x00, 0x08]));
        let big = ByteOrder::Big;
        let little = ByteOrder::Little;
        let spellings = [(big, "octal", "7777 0010"), (big, "base64", "D/8ACA=="), (little, "base64", "/w8IAA==")];
        for (byte_order, coding, text) in spellings {
            let payloads = Payloads { byte_order, ..Payloads::default() };
            assert_eq!(payloads.words(&mut data(coding, &crc, text), 12).unwrap(), [4095, 8]);
            assert_eq!(payloads.words(&mut data(coding, &crc, text), 9), None);
        }
    }
}
