//! DVD-Video, by the video manager's table. Its only title is the volume's name.

use super::survey::Survey;
use super::system::{System, header_text, stated};
use crate::source::Fields;

const VERSION_AT: usize = 0x21;
/// A bit for each region, which is set where the disc must not play.
const REGION_MASK_AT: usize = 0x23;
const REGION_COUNT: u8 = 8;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let table = survey.read("VIDEO_TS/VIDEO_TS.IFO").filter(|table| table.starts_with(b"DVDVIDEO-VMG"))?;
    let fields = Fields::new(&table);
    let version = fields.byte(VERSION_AT);
    Some(System {
        region: region(fields.byte(REGION_MASK_AT)),
        version: Some(format!("{}.{}", version >> 4, version & 0x0F)),
        date: survey.mastering_date(),
        maker: stated(header_text(fields.bytes(0x40..0x60))),
        ..System::new("dvd-video", "DVD-Video")
    })
}

fn region(mask: u8) -> Option<String> {
    if mask == 0 {
        return Some("any".to_owned());
    }
    let allowed = (1..=REGION_COUNT).filter(|region| mask >> (region - 1) & 1 == 0);
    stated(Vec::from_iter(allowed.map(|region| region.to_string())).join(", "))
}
