//! NEC's PC Engine, sold in America as the TurboGrafx, by the second sector of a data track.

use super::survey::{BLOCK, Survey};
use super::system::{System, header_text, stated};
use crate::present::Charset;
use crate::source::Fields;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.header("PC Engine boot header", BLOCK, 0x80, parse)
}

fn parse(fields: &mut Fields) -> Option<System> {
    let [high, middle, low] = fields.array(0);
    fields.explain("Program's first sector", 0..3, || u32::from_be_bytes([0, high, middle, low]));
    fields.u8("Program's sectors", 3);
    fields.u16_le("Load address", 4);
    fields.u16_le("Start address", 6);
    if fields.decode("Signature", 0x20..0x38, header_text) != "PC Engine CD-ROM SYSTEM" {
        return None;
    }
    fields.decode("Copyright", 0x38..0x6A, header_text);
    let title = stated(fields.decode("Title", 0x6A..0x80, header_text));
    Some(System { title, charset: Some(Charset::ShiftJis), ..System::new("pc-engine", "NEC PC Engine CD") })
}
