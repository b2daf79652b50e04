//! What a search looks for, as it is typed.

const WILDCARDS: [char; 2] = ['?', '.'];
const HEX: u32 = 16;

/// `None` stands for any.
pub(crate) type Digit = Option<u8>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SearchTerm {
    /// Matches in either letter case.
    Text(String),
    /// Two hex digits for each.
    Bytes(Vec<Digit>),
    /// The hex digits of whole nibbles or words, one after another.
    Nibbles(Vec<Digit>),
    /// Bit cells, wherever they begin.
    Bits(Vec<Digit>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TermKind {
    #[default]
    Text,
    Bytes,
    Nibbles,
    Bits,
}

impl TermKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "Text",
            Self::Bytes => "Bytes",
            Self::Nibbles => "Nibbles",
            Self::Bits => "Bits",
        }
    }

    pub fn example(self) -> &'static str {
        match self {
            Self::Text => "Text, in either case",
            Self::Bytes => "4D 5A ?? 00",
            Self::Nibbles => "D5 AA ?? or 4489 4489",
            Self::Bits => "1111 1111 00?1",
        }
    }

    /// The term, or what it should look like.
    pub fn parse(self, text: &str) -> Result<SearchTerm, &'static str> {
        match self {
            Self::Text => Some(SearchTerm::Text(text.into())).filter(|_| !text.is_empty()).ok_or("Give some text"),
            Self::Bytes => {
                SearchTerm::from_hex(text).ok_or("Give bytes as pairs of hex digits; ? stands for any digit")
            }
            Self::Nibbles => {
                digits(text, HEX).map(SearchTerm::Nibbles).ok_or("Give nibbles or words in hex; ? stands for any digit")
            }
            Self::Bits => digits(text, 2).map(SearchTerm::Bits).ok_or("Give cells as 0 and 1; ? stands for either"),
        }
    }
}

impl SearchTerm {
    /// Reads bytes such as `4D 5A`, `4d5a`, `4? ??` or `0x4D, 0x5A`.
    pub fn from_hex(text: &str) -> Option<Self> {
        digits(text, HEX).filter(|digits| digits.len().is_multiple_of(2)).map(Self::Bytes)
    }
}

/// `None` unless all are digits or wildcards, and one is a digit.
fn digits(text: &str, radix: u32) -> Option<Vec<Digit>> {
    let text = if radix == HEX { text.to_lowercase().replace("0x", "").replace('$', "") } else { text.to_owned() };
    let digit = |letter: char| match letter.to_digit(radix) {
        Some(value) => Some(Some(value as u8)),
        None => WILDCARDS.contains(&letter).then_some(None),
    };
    let digits: Option<Vec<_>> =
        text.chars().filter(|letter| !letter.is_whitespace() && *letter != ',').map(digit).collect();
    digits.filter(|digits| digits.iter().any(Option::is_some))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_have_wildcards_but_not_only_those() {
        assert_eq!(TermKind::Nibbles.parse("$D5 a?"), Ok(SearchTerm::Nibbles(vec![Some(13), Some(5), Some(10), None])));
        assert_eq!(TermKind::Bits.parse("1 .0"), Ok(SearchTerm::Bits(vec![Some(1), None, Some(0)])));
        for (kind, text) in [(TermKind::Bits, "102"), (TermKind::Bytes, "?? ??"), (TermKind::Nibbles, "D5 G")] {
            assert!(kind.parse(text).is_err(), "{text}");
        }
    }
}
