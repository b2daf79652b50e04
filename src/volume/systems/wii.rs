//! Nintendo's Wii. Its files are encrypted, but its header is not.

use super::gamecube::{HEADER_BYTES, region_at, with_header};
use super::survey::Survey;
use super::system::System;
use crate::source::Fields;

const SIGNATURE: [u8; 4] = [0x5D, 0x1C, 0x9E, 0xA3];
const SIGNATURE_AT: usize = 0x18;
const REGION_AT: u64 = 0x4E000;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let system = survey.header("Wii disc header", 0, HEADER_BYTES, parse)?;
    Some(System { region: region_at(survey, REGION_AT), encrypts_files: true, ..system })
}

fn parse(fields: &mut Fields) -> Option<System> {
    if fields.array(SIGNATURE_AT) != SIGNATURE {
        return None;
    }
    fields.explain("Signature", SIGNATURE_AT..SIGNATURE_AT + SIGNATURE.len(), || "Wii");
    Some(with_header(System::new("wii", "Nintendo Wii"), fields))
}
