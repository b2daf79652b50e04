//! Commodore's Amiga CD32 and CDTV. They boot only a disc whose descriptor points to a trademark file.

use super::survey::Survey;
use super::system::System;
use crate::present::Charset;

const APPLICATION_USE: std::ops::Range<usize> = 883..1395;
/// The option's name and length. The file's size follows.
const TRADEMARK_OPTION: &[u8] = b"TM\x00\x14";
const CD32_TRADEMARK_BYTES: u32 = 2048;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let is_cd32 = match trademark_size(&survey.descriptor()) {
        Some(size) => size == CD32_TRADEMARK_BYTES,
        None => survey.file("CD32.TM").is_some(),
    };
    let is_cdtv = trademark_size(&survey.descriptor()).is_some() || survey.file("CDTV.TM").is_some();
    let system = match (is_cd32, is_cdtv) {
        (true, _) => System::new("amiga-cd32", "Amiga CD32"),
        // A CD32 accepts the CDTV's file too, and games that need a CD32 were pressed with it.
        (false, true) => System::new("amiga-cdtv", "Commodore CDTV or Amiga CD32"),
        (false, false) => return None,
    };
    Some(System { date: survey.mastering_date(), charset: Some(Charset::Latin1), ..system })
}

fn trademark_size(descriptor: &[u8]) -> Option<u32> {
    let options = descriptor.get(APPLICATION_USE).filter(|_| descriptor.starts_with(b"\x01CD001"))?;
    let at = memchr::memmem::find(options, TRADEMARK_OPTION)? + TRADEMARK_OPTION.len();
    Some(u32::from_be_bytes(*options[at..].first_chunk()?))
}
