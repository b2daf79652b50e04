//! Archives that arrive as UTF-16, which some XML tools write, or as EBCDIC that nobody translated.

use encoding_rs::{Encoding, UTF_8};

use crate::source::{Source, Spool};
use crate::{Progress, Result};

const CHUNK: usize = 1 << 16;

/// The first EBCDIC code of each run of portable characters. Both kinds of new line and the tab are white space.
const EBCDIC_RUNS: [(u8, &[u8]); 19] = [
    (0x05, b"\t"),
    (0x0D, b"\r"),
    (0x15, b"\n"),
    (0x25, b"\n"),
    (0x40, b" "),
    (0x4B, b".<(+"),
    (0x50, b"&"),
    (0x5C, b"*);"),
    (0x60, b"-/"),
    (0x6B, b",%_>?"),
    (0x7A, b":"),
    (0x7D, b"'=\""),
    (0x81, b"abcdefghi"),
    (0x91, b"jklmnopqr"),
    (0xA2, b"stuvwxyz"),
    (0xC1, b"ABCDEFGHI"),
    (0xD1, b"JKLMNOPQR"),
    (0xE2, b"STUVWXYZ"),
    (0xF0, b"0123456789"),
];
const EBCDIC_LESS_THAN: u8 = 0x4C;

/// Turns one chunk after another into UTF-8.
type Translator = Box<dyn FnMut(&[u8]) -> Vec<u8>>;

/// `None` for text that needs no translation.
fn translator(start: &[u8]) -> Option<Translator> {
    if start.first() == Some(&EBCDIC_LESS_THAN) {
        let mut table = [b'~'; 256];
        for (first, run) in EBCDIC_RUNS {
            table[usize::from(first)..][..run.len()].copy_from_slice(run);
        }
        return Some(Box::new(move |chunk| chunk.iter().map(|&code| table[usize::from(code)]).collect()));
    }
    let mut decoder = Encoding::for_bom(start).filter(|(encoding, _)| *encoding != UTF_8)?.0.new_decoder();
    Some(Box::new(move |chunk| {
        let mut text = String::with_capacity(3 * chunk.len() + 16);
        let _ = decoder.decode_to_string(chunk, &mut text, false);
        text.into_bytes()
    }))
}

/// The start of a file as UTF-8, enough to tell whether it is an archive.
pub(in crate::ssx) fn start_of(source: &Source) -> Result<Vec<u8>> {
    let start = source.read_vec(0, 4096)?;
    Ok(translator(&start).map(|mut translate| translate(&start)).unwrap_or(start))
}

/// The whole file as UTF-8.
pub(in crate::ssx) fn as_utf8(source: &Source, progress: &Progress) -> Result<Source> {
    let Some(mut translate) = translator(&source.read_vec(0, 4)?) else { return Ok(source.clone()) };
    let mut spool = Spool::new(source.path());
    progress.begin("Translating the archive", source.len());
    for offset in (0..source.len()).step_by(CHUNK) {
        spool.push(&translate(&source.read_vec(offset, CHUNK)?))?;
        progress.advance(CHUNK as u64)?;
    }
    spool.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ebcdic_and_utf16_are_translated() {
        // The XML recommendation gives the first four EBCDIC bytes in its appendix on detecting encodings.
        for bytes in [&b"\x4C\x6F\xA7\x94"[..], b"\xFF\xFE<\0?\0x\0m\0", b"\xFE\xFF\0<\0?\0x\0m"] {
            let text = as_utf8(&Source::from_bytes("a.ssx", bytes.to_vec()), &Progress::new()).unwrap();
            assert_eq!(text.read_vec(0, 99).unwrap(), b"<?xm");
        }
    }
}
