//! What a preview reads of a file, and what it makes of that.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::Arc;

use image::{ImageFormat, ImageReader, Limits, RgbaImage};

use crate::dat::{Checksums, Hasher};
use crate::present::Charset;
use crate::present::text::printable;
use crate::volume::{Contents, EntryId, Streamed, Taker, Volume};
use crate::{Error, Progress, Result};

const MAX_SAMPLE_BYTES: usize = 16_000_000;
const MAX_TEXT_BYTES: usize = 500_000;
/// Longer lines are broken.
const MAX_LINE_CHARS: usize = 80;
const TAB_CHARS: usize = 8;
const MAX_PICTURE_SIDE: u32 = 16_384;
const MAX_PICTURE_BYTES: u64 = 256 << 20;
/// Every renderer takes a texture of this size.
const MAX_TEXTURE_SIDE: u32 = 2048;
/// The bytes that decide whether a file is text, and the share of them that must be letters.
const TOLD_BY_BYTES: usize = 1024;
const MIN_LETTER_SHARE: f32 = 0.95;
/// The hasher starts threads, so it is given this much at once.
const HASHED_AT_ONCE: usize = 1 << 20;
const NO_LETTER: char = '·';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Text,
    Hex,
    Picture,
}

/// A file of a volume, for a job to read.
#[derive(Clone)]
pub struct File {
    pub contents: Arc<Contents>,
    pub volume: Arc<Volume>,
    pub id: EntryId,
}

/// The start of a file.
pub struct Sample {
    pub bytes: Vec<u8>,
    pub file_size: u64,
    /// Some of the bytes fail a check, or may not be the file's.
    pub is_flawed: bool,
    /// Or why there is none.
    pub picture: Result<Picture, String>,
}

pub struct Picture {
    pub pixels: RgbaImage,
    /// Such as `PNG, 640 × 480`.
    pub summary: String,
}

impl File {
    pub fn sample(&self, progress: &Progress) -> Result<Sample> {
        let mut bytes = Vec::new();
        let streamed = self.stream(progress, &mut |next| {
            bytes.extend_from_slice(next);
            Ok(if bytes.len() < MAX_SAMPLE_BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        let entry = self.volume.entry(self.id);
        let is_flawed = streamed.is_corrupt || !streamed.damaged.is_empty() || entry.is_broken();
        Ok(Sample { picture: Picture::decode(&bytes), bytes, file_size: entry.size(), is_flawed })
    }

    /// Of the bytes that extraction writes.
    pub fn checksums(&self, progress: &Progress) -> Result<Checksums> {
        let mut hasher = Hasher::default();
        let mut waiting = Vec::new();
        self.stream(progress, &mut |next| {
            waiting.extend_from_slice(next);
            if waiting.len() >= HASHED_AT_ONCE {
                hasher.add(&waiting);
                waiting.clear();
            }
            Ok(ControlFlow::Continue(()))
        })?;
        hasher.add(&waiting);
        Ok(hasher.finish())
    }

    fn stream(&self, progress: &Progress, take: Taker) -> Result<Streamed> {
        let device = self.contents.device();
        if let Some(cause) = self.volume.why_unreadable(device, self.id) {
            return Err(Error::refused(device.path(), format!("{} {cause}", printable(&self.volume.path(self.id)))));
        }
        self.volume.entry(self.id).stream(device, progress, take)
    }
}

impl Picture {
    fn decode(bytes: &[u8]) -> Result<Self, String> {
        let (format, name) = match image::guess_format(bytes) {
            Ok(format @ ImageFormat::Png) => (format, "PNG"),
            Ok(format @ ImageFormat::Jpeg) => (format, "JPEG"),
            Ok(format @ ImageFormat::Bmp) => (format, "BMP"),
            _ => return Err("This file is no PNG, JPEG or BMP picture.".to_owned()),
        };
        let mut limits = Limits::default();
        limits.max_image_width = Some(MAX_PICTURE_SIDE);
        limits.max_image_height = Some(MAX_PICTURE_SIDE);
        limits.max_alloc = Some(MAX_PICTURE_BYTES);
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.limits(limits);
        let mut picture = reader.decode().map_err(|cause| format!("This {name} picture cannot be shown: {cause}"))?;
        let summary = format!("{name}, {} × {}", picture.width(), picture.height());
        if picture.width().max(picture.height()) > MAX_TEXTURE_SIDE {
            picture = picture.thumbnail(MAX_TEXTURE_SIDE, MAX_TEXTURE_SIDE);
        }
        Ok(Self { pixels: picture.into_rgba8(), summary })
    }
}

impl Sample {
    pub fn likely_form(&self, charset: Charset) -> Form {
        if self.picture.is_ok() {
            return Form::Picture;
        }
        let start = text_of(&self.bytes[..self.bytes.len().min(TOLD_BY_BYTES)], charset);
        // Many systems fill a text's last sector with zeros or Ctrl-Z.
        let start = start.trim_end_matches(['\0', '\x1A']);
        let letters = start.chars().filter(|c| c.is_whitespace() || is_letter(*c)).count();
        let is_text = !start.is_empty() && letters as f32 >= MIN_LETTER_SHARE * start.chars().count() as f32;
        if is_text { Form::Text } else { Form::Hex }
    }

    /// How many of the file's bytes a form shows.
    pub fn shown_len(&self, form: Form) -> u64 {
        let most = if form == Form::Text { MAX_TEXT_BYTES } else { usize::MAX };
        self.bytes.len().min(most) as u64
    }

    pub fn lines(&self, charset: Charset) -> Vec<String> {
        let text = text_of(&self.bytes[..self.shown_len(Form::Text) as usize], charset).replace("\r\n", "\n");
        let mut lines = Vec::new();
        for line in text.split(['\n', '\r']) {
            let letters = shown_letters(line);
            lines.extend(letters.chunks(MAX_LINE_CHARS).map(String::from_iter));
            if letters.is_empty() {
                lines.push(String::new());
            }
        }
        lines
    }
}

/// Where the medium has no character set of its own, a file may well be Unicode.
fn text_of(bytes: &[u8], charset: Charset) -> String {
    if charset == Charset::Ascii { encoding_rs::UTF_8.decode(bytes).0.into_owned() } else { charset.decode(bytes) }
}

fn is_letter(c: char) -> bool {
    !c.is_control() && c != char::REPLACEMENT_CHARACTER
}

fn shown_letters(line: &str) -> Vec<char> {
    let mut letters = Vec::new();
    for c in line.chars() {
        match c {
            '\t' => letters.resize((letters.len() + 1).next_multiple_of(TAB_CHARS), ' '),
            _ => letters.push(if is_letter(c) { c } else { NO_LETTER }),
        }
    }
    letters
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(bytes: &[u8]) -> Sample {
        Sample {
            bytes: bytes.to_vec(),
            file_size: bytes.len() as u64,
            is_flawed: false,
            picture: Picture::decode(bytes),
        }
    }

    #[test]
    fn text_is_told_and_broken_into_lines_in_the_machines_character_set() {
        let apple = sample(b"\xC8\xC9\x8D\xC1\x89\xC2\x8D\0\0\0");
        assert_eq!([Charset::HighBitAscii, Charset::Ascii].map(|set| apple.likely_form(set)), [Form::Text, Form::Hex]);
        assert_eq!(apple.lines(Charset::HighBitAscii), ["HI", "A       B", "···"]);
        assert_eq!(sample(b"A\x9B\x9BB").lines(Charset::Atascii), ["A", "", "B"]);
        assert_eq!(sample("ä\r\nb".as_bytes()).lines(Charset::Ascii), ["ä", "b"]);
    }

    #[test]
    fn each_kind_of_picture_is_decoded_and_a_broken_one_says_so() {
        for (format, name) in [(ImageFormat::Png, "PNG"), (ImageFormat::Jpeg, "JPEG"), (ImageFormat::Bmp, "BMP")] {
            let mut file = Cursor::new(Vec::new());
            image::RgbImage::new(3, 2).write_to(&mut file, format).unwrap();
            assert_eq!(Picture::decode(file.get_ref()).unwrap().summary, format!("{name}, 3 × 2"));
            assert!(Picture::decode(&file.get_ref()[..20]).err().unwrap().contains("cannot be shown"));
        }
    }
}
