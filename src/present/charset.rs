//! The character sets of old machines: for names, for the text column of the hex view and for previews.

use encoding_rs::{Encoding, MACINTOSH, SHIFT_JIS};

/// Stands in the text column for a byte that is no letter.
const NO_GLYPH: char = '.';
/// Stands for a graphic character that the window's fonts lack.
const OTHER_GRAPHIC: char = '▒';
const CP437_UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                                └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";
/// PETSCII's 0xA0 to 0xBF, which 0xE0 to 0xFF repeat.
const PETSCII_BLOCKS: &str = "\u{A0}▌▄▔▁▏▒▕▒▒▕├▗└┐▂┌┴┬┤▎▍▒▒▒▃✔▖▝┘▘▚";
/// ATASCII's 0x00 to 0x1F.
const ATASCII_GRAPHICS: &str = "♥├▕┘┤┐╱╲◢▗◣▝▘▔▂▖♣┌─┼●▄▎┬┴▌└▒↑↓←→";
const ATASCII_END_OF_LINE: u8 = 0x9B;

/// How bytes stand for text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Charset {
    #[default]
    Ascii,
    /// The Apple II's, which sets the top bit of most text.
    HighBitAscii,
    /// Commodore's, in the set with both letter cases.
    Petscii,
    /// The 8-bit Atari's. The top bit means inverse video.
    Atascii,
    MacRoman,
    /// The PC's. The Atari ST has the same letters.
    Cp437,
    /// ISO 8859-1, the Amiga's.
    Latin1,
    ShiftJis,
}

impl Charset {
    pub const ALL: [Self; 8] = [
        Self::Ascii,
        Self::HighBitAscii,
        Self::Petscii,
        Self::Atascii,
        Self::MacRoman,
        Self::Cp437,
        Self::Latin1,
        Self::ShiftJis,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ascii => "ASCII",
            Self::HighBitAscii => "High-bit ASCII",
            Self::Petscii => "PETSCII",
            Self::Atascii => "ATASCII",
            Self::MacRoman => "Mac Roman",
            Self::Cp437 => "CP437",
            Self::Latin1 => "Latin-1",
            Self::ShiftJis => "Shift-JIS",
        }
    }

    /// A name or other short text. Control characters stay, for `printable` to spell out.
    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::ShiftJis => decoded(SHIFT_JIS, bytes),
            Self::MacRoman => decoded(MACINTOSH, bytes),
            _ => bytes.iter().map(|byte| self.letter(*byte)).collect(),
        }
    }

    /// Text for the clipboard: its lines, with a dot for every other byte that is no letter.
    #[cfg(feature = "gui")]
    pub fn plain_text(self, bytes: &[u8]) -> String {
        let text = self.decode(bytes).replace("\r\n", "\n");
        text.chars().map(|letter| if matches!(letter, '\n' | '\r') { '\n' } else { visible(letter) }).collect()
    }

    /// One character for each byte. A character of two bytes stands at the first, and a space at the second.
    pub fn glyphs(self, bytes: &[u8]) -> Vec<char> {
        let mut glyphs = Vec::with_capacity(bytes.len());
        while let [byte, rest @ ..] = &bytes[glyphs.len()..] {
            match rest.first().and_then(|next| self.letter_of_pair([*byte, *next])) {
                Some(letter) => glyphs.extend([letter, ' ']),
                None => glyphs.push(drawable(visible(self.letter(*byte)))),
            }
        }
        glyphs
    }

    /// What a byte shows on its own, if anything.
    #[cfg(feature = "gui")]
    pub fn graphic(self, byte: u8) -> Option<char> {
        Some(self.letter(byte)).filter(|letter| visible(*letter) == *letter && !letter.is_whitespace()).map(drawable)
    }

    /// Whether `byte` is `letter` in either case, here or in ASCII.
    pub fn spells(self, byte: u8, letter: char) -> bool {
        let is_ascii = letter.is_ascii() && byte.eq_ignore_ascii_case(&(letter as u8));
        is_ascii || self.letter(byte).to_lowercase().eq(letter.to_lowercase())
    }

    /// The bytes of a letter that takes two.
    pub fn pair_of(self, letter: char) -> Option<[u8; 2]> {
        let bytes = (self == Self::ShiftJis).then(|| SHIFT_JIS.encode(&letter.to_string()).0.into_owned())?;
        bytes.try_into().ok()
    }

    /// The bytes of a letter as the machine writes it, if the set has that letter.
    #[cfg(feature = "gui")]
    pub fn encode(self, letter: char) -> Option<Vec<u8>> {
        let is_usual = |byte: &u8| match self {
            Self::HighBitAscii => !byte.is_ascii(),
            // These repeat the capitals from 0xC0 on.
            Self::Petscii => !(0x60..=0x7F).contains(byte),
            _ => true,
        };
        let byte = (0..=u8::MAX).filter(is_usual).find(|byte| self.letter(*byte) == letter);
        let byte = byte.filter(|_| letter != char::REPLACEMENT_CHARACTER);
        byte.map(|byte| vec![byte]).or_else(|| self.pair_of(letter).map(Vec::from))
    }

    fn letter_of_pair(self, pair: [u8; 2]) -> Option<char> {
        let is_lead = self == Self::ShiftJis && matches!(pair[0], 0x81..=0x9F | 0xE0..=0xEF);
        if !is_lead {
            return None;
        }
        SHIFT_JIS.decode_without_bom_handling_and_without_replacement(&pair)?.chars().next()
    }

    /// What a byte means on its own.
    fn letter(self, byte: u8) -> char {
        match self {
            Self::Petscii => petscii(byte),
            Self::Atascii => atascii(byte),
            Self::HighBitAscii => char::from(byte & 0x7F),
            Self::Latin1 => char::from(byte),
            _ if byte.is_ascii() => char::from(byte),
            Self::Ascii => char::REPLACEMENT_CHARACTER,
            Self::Cp437 => nth(CP437_UPPER_HALF, byte - 0x80),
            Self::MacRoman => nth(&decoded(MACINTOSH, &[byte]), 0),
            Self::ShiftJis => nth(&decoded(SHIFT_JIS, &[byte]), 0),
        }
    }
}

fn petscii(byte: u8) -> char {
    match byte {
        b'A'..=b'Z' => char::from(byte.to_ascii_lowercase()),
        0x5C => '£',
        0x5E => '↑',
        0x5F => '←',
        0x60..=0x7F => petscii(byte + 0x60),
        0xA0..=0xBF | 0xE0..=0xFE => nth(PETSCII_BLOCKS, byte & 0x1F),
        0xC0 => '─',
        0xC1..=0xDA => char::from(byte & 0x7F),
        0xDB => '┼',
        0xDD => '│',
        0xDC | 0xDE | 0xDF | 0xFF => OTHER_GRAPHIC,
        _ => char::from(byte),
    }
}

fn atascii(byte: u8) -> char {
    if byte == ATASCII_END_OF_LINE {
        return '\n';
    }
    match byte & 0x7F {
        graphic @ 0x00..=0x1F => nth(ATASCII_GRAPHICS, graphic),
        0x60 => '♦',
        0x7B => '♠',
        0x7D => '↰',
        0x7E => '◀',
        0x7F => '▶',
        letter => char::from(letter),
    }
}

fn decoded(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

fn nth(letters: &str, index: u8) -> char {
    letters.chars().nth(index.into()).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn visible(letter: char) -> char {
    let is_soft_hyphen = letter == '\u{AD}';
    if letter.is_control() || is_soft_hyphen || letter == char::REPLACEMENT_CHARACTER { NO_GLYPH } else { letter }
}

/// The window's fonts lack one letter of CP437. Names and copied text keep it.
fn drawable(letter: char) -> char {
    if letter == 'ⁿ' { 'n' } else { letter }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_set_gives_the_letters_of_its_published_table() {
        assert_eq!(Charset::HighBitAscii.decode(b"\xC8\xC5\xCC\xCC\xCF 1"), "HELLO 1");
        assert_eq!(Charset::Petscii.decode(b"\xC8ELLO\x5C\xB0\xBF"), "Hello£┌▚");
        assert_eq!(Charset::Atascii.decode(b"A\xC2\x00\x1F\x9B"), "AB♥→\n");
        assert_eq!(Charset::MacRoman.decode(b"\x8E\xA5\xAA"), "é•™");
        assert_eq!(Charset::Cp437.decode(b"\x81\xC9\xE1\xFE"), "ü╔ß■");
        assert_eq!(Charset::Latin1.decode(b"\xE4\xFF"), "äÿ");
        assert_eq!(Charset::ShiftJis.decode(b"\x93\xFA\x96\x7B\xB1"), "日本ｱ");
    }

    #[cfg(feature = "gui")]
    #[test]
    fn a_letter_is_encoded_as_the_published_tables_have_it() {
        assert_eq!(Charset::HighBitAscii.encode('H'), Some(vec![0xC8]));
        assert_eq!(['H', 'e'].map(|letter| Charset::Petscii.encode(letter)), [Some(vec![0xC8]), Some(vec![0x45])]);
        assert_eq!(Charset::Atascii.encode('\n'), Some(vec![0x9B]));
        assert_eq!(Charset::Cp437.encode('ü'), Some(vec![0x81]));
        assert_eq!(Charset::ShiftJis.encode('日'), Some(vec![0x93, 0xFA]));
        assert_eq!(['é', char::REPLACEMENT_CHARACTER].map(|letter| Charset::Ascii.encode(letter)), [None, None]);
    }

    #[test]
    fn the_text_column_has_one_glyph_for_each_byte() {
        let column = |charset: Charset, bytes: &[u8]| String::from_iter(charset.glyphs(bytes));
        assert_eq!(column(Charset::Ascii, b"A\n\xC1"), "A..");
        assert_eq!(column(Charset::ShiftJis, b"a\x93\xFA\x96\x7B\x93\x00\x96"), "a日 本 ...");
    }
}
