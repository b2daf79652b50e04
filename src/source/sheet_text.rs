//! Text files as people's programs save them: in any encoding and with any line end.

use std::collections::HashSet;
use std::ffi::OsStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs::{WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};

use super::{Listing, Opening, Source, composed};
use crate::{Error, Place, Result};

/// A sheet of 99 tracks with eight languages of CD-TEXT stays below a tenth of this.
const MAX_BYTES: u64 = 4 << 20;
/// How much of a file is looked at to tell which kind of sheet it is.
const PREVIEW_LEN: usize = 1 << 16;
/// In bytes. A sheet's lines are far shorter.
const MAX_MEAN_LINE: usize = 2000;
const CHARACTERS_PER_ZERO: usize = 20;
/// Random bytes have twice as many control characters as this allows.
const BYTES_PER_CONTROL: usize = 20;
/// Different ones, so that a name that every track repeats counts once.
const FEWEST_KANA: usize = 12;

/// The decoded text of a sheet.
pub(crate) struct SheetText {
    pub file: Source,
    pub encoding: &'static Encoding,
    /// With `\n` as its line end.
    pub text: String,
}

impl SheetText {
    /// The start of `file` in upper case, good for finding keywords. It is empty for a file that is not text.
    pub fn preview(file: &Source) -> Result<String> {
        if file.len() > MAX_BYTES && file.decodes() {
            return Ok(String::new());
        }
        let bytes = file.peek(0, PREVIEW_LEN)?;
        let encoding = unicode_form(&bytes).unwrap_or(UTF_8);
        // Every file is probed, and decoding noise would take as long as verifying a small image.
        if encoding == UTF_8 && (is_long_without_lines(&bytes) || is_noise(&bytes)) {
            return Ok(String::new());
        }
        let text = decode(&bytes, encoding);
        // A title may bring the zero that ended it in the lead-in.
        let is_binary = text.matches('\0').count() * CHARACTERS_PER_ZERO > text.len();
        Ok(if is_binary { String::new() } else { text.to_ascii_uppercase() })
    }

    pub fn read(file: &Source, opening: &Opening) -> Result<Self> {
        let bytes = file.read_all(MAX_BYTES, &mut Vec::new())?.to_vec();
        file.check_intact()?;
        let encoding = unicode_form(&bytes).unwrap_or_else(|| {
            if is_nearly_utf_8(&bytes) {
                opening.warn(format!("{} is read as UTF-8, which a few of its bytes are not", file.name()));
                return UTF_8;
            }
            let encoding = code_page_of_file_names(&bytes, file, opening).unwrap_or_else(|| guess_code_page(&bytes));
            opening.warn(format!("{} is not in Unicode; its text is read as {}", file.name(), encoding.name()));
            encoding
        });
        Ok(Self { file: file.clone(), encoding, text: decode(&bytes, encoding).replace('\0', "") })
    }

    /// The lines that are not blank, trimmed, each with its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let trimmed = self.text.lines().map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}'));
        (1..).zip(trimmed).filter(|(_, line)| !line.is_empty())
    }

    pub fn error(&self, line: usize, cause: impl AsRef<str>) -> Error {
        self.file.malformed(Place::Line(line), crate::present::text::printable(cause.as_ref()))
    }

    /// A file's name as this sheet would spell it: one that is not Unicode is taken to be in the sheet's code page.
    pub fn spelling(&self, name: &OsStr) -> String {
        let legacy = || self.encoding.decode_without_bom_handling(name.as_encoded_bytes()).0.into_owned();
        name.to_str().map_or_else(legacy, str::to_owned)
    }
}

/// As a floppy's filler and GCR are, which have few control characters.
fn is_long_without_lines(bytes: &[u8]) -> bool {
    let line_ends = || memchr::memchr2_iter(b'\n', b'\r', bytes).count();
    bytes.len() == PREVIEW_LEN && !bytes.is_ascii() && line_ends() * MAX_MEAN_LINE < bytes.len()
}

/// Whether more bytes are control characters than a few garbled lines would explain. Zeros may be padding.
fn is_noise(bytes: &[u8]) -> bool {
    let controls = bytes.iter().filter(|byte| matches!(byte, 0x01..=0x08 | 0x0E..=0x19 | 0x1B..=0x1F)).count();
    controls * BYTES_PER_CONTROL > bytes.len()
}

/// The likeliest encoding of text that is not UTF-8.
pub(crate) fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    match detector.guess(None, Utf8Detection::Deny) {
        guess if guess == BIG5 && is_japanese_in_gbk(bytes) => GBK,
        guess => guess,
    }
}

/// GBK has the kana where Big5 has some of its commonest characters, but Chinese uses only a few of those.
fn is_japanese_in_gbk(bytes: &[u8]) -> bool {
    let text = GBK.decode_without_bom_handling_and_without_replacement(bytes).unwrap_or_default();
    let letters: HashSet<_> = text.chars().filter(|c| !c.is_ascii()).collect();
    let kana = letters.iter().filter(|c| ('ぁ'..='ヶ').contains(*c)).count();
    kana >= FEWEST_KANA && 2 * kana > letters.len()
}

fn decode(bytes: &[u8], encoding: &'static Encoding) -> String {
    let text = encoding.decode(bytes).0;
    // DOS ends a text with Ctrl-Z, and some writers fill up with zeros.
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1A'));
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn unicode_form(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(str::from_utf8(bytes).is_ok().then_some(UTF_8)),
    }
}

/// As when a title was cut in the middle of a character. A code page's bytes fall into UTF-8's patterns only now and then.
fn is_nearly_utf_8(bytes: &[u8]) -> bool {
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    wide >= 3 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The code page in which the sheet names a file that lies beside it: better evidence than letter statistics.
fn code_page_of_file_names(bytes: &[u8], file: &Source, opening: &Opening) -> Option<&'static Encoding> {
    let neighbours = opening.neighbours(file.path()).ok()?;
    let stems = neighbours.index(|| NonAsciiStems::of(&neighbours));
    let others = [WINDOWS_1252, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR, WINDOWS_1250, WINDOWS_1253, IBM866];
    [guess_code_page(bytes)].into_iter().chain(others).find(|encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes).unwrap_or_default();
        stems.any_in(&text)
    })
}

/// The stems of a folder's files that show a code page. They are sorted, and none starts with another.
struct NonAsciiStems(Vec<String>);

impl NonAsciiStems {
    fn of(listing: &Listing) -> Self {
        let names = listing.paths().iter().chain(listing.other_names().iter().map(|other| &other.name));
        let stems = names.filter_map(|path| path.file_stem()?.to_str());
        let mut stems: Vec<_> = stems.filter(|stem| !stem.is_ascii()).map(composed).collect();
        stems.sort_unstable();
        stems.dedup_by(|later, earlier| later.starts_with(earlier.as_str()));
        Self(stems)
    }

    fn any_in(&self, text: &str) -> bool {
        text.char_indices().any(|(at, _)| self.any_starts(&text[at..]))
    }

    fn any_starts(&self, text: &str) -> bool {
        let not_after = &self.0[..self.0.partition_point(|stem| stem.as_str() <= text)];
        not_after.last().is_some_and(|stem| text.starts_with(stem))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<(usize, String)> {
        let sheet = SheetText::read(&Source::from_bytes("a.cue", bytes.to_vec()), &Opening::on_disk()).unwrap();
        sheet.lines().map(|(number, line)| (number, line.to_owned())).collect()
    }

    #[test]
    fn a_stray_byte_costs_one_character() {
        let text = ["TITLE \"Grüße aus Köln\0".as_bytes(), b"\xC3\""].concat();
        assert_eq!(lines(&text), [(1, "TITLE \"Grüße aus Köln\u{FFFD}\"".to_owned())]);
    }

    #[test]
    fn kana_in_gbk_are_not_taken_for_big5() {
        let kana = "TITLE \"ゆめゆめ こんぷりーと\"\nTITLE \"はじめてのうた、きみとぼくのメロディ\"";
        for (text, encoding) in [(kana, GBK), ("TITLE \"五月天 這個世界不能沒有你的歡樂與溫柔\"", BIG5)]
        {
            assert_eq!(guess_code_page(&encoding.encode(text).0), encoding);
        }
        assert!(is_japanese_in_gbk(&GBK.encode(kana).0) && !is_japanese_in_gbk(&BIG5.encode(&"五月天".repeat(20)).0));
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        for title in ["TITLE \"Супер группа, первый альбом\"", "TITLE \"みなみけのみなさん 全力宣言\""]
        {
            let text = format!("REM a\r\n\r  {title}\n\x1A");
            let legacy = if title.contains('С') { WINDOWS_1251 } else { SHIFT_JIS };
            let spellings = [
                format!("\u{FEFF}{text}").into_bytes(),
                format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                legacy.encode(&text).0.into_owned(),
            ];
            for bytes in spellings {
                assert_eq!(lines(&bytes), [(1, "REM a".to_owned()), (3, title.to_owned())]);
            }
        }
    }
}
