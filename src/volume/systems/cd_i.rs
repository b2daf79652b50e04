//! Philips's CD-i, by the disc label of the Green Book, which lies where ISO 9660 has its descriptor.

use super::survey::{BLOCK, Survey};
use super::system::{System, date, header_text, stated};
use crate::source::Fields;

const LABEL_BLOCK: u64 = 16;
const BRIDGE_SYSTEM: &[u8] = b"CD-RTOS CD-BRIDGE";

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.header("CD-i disc label", LABEL_BLOCK * BLOCK, BLOCK, parse).or_else(|| bridge(survey))
}

fn parse(fields: &mut Fields) -> Option<System> {
    fields.u8("Type", 0);
    if fields.decode("Standard", 1..6, header_text) != "CD-I" {
        return None;
    }
    fields.decode("System", 8..40, header_text);
    let label = stated(fields.decode("Volume", 40..72, header_text));
    fields.u32_be("Size in blocks", 84);
    fields.u32_be("Path table size", 136);
    fields.u32_be("Path table", 148);
    let title = stated(fields.decode("Album", 190..318, header_text));
    let maker = stated(fields.decode("Publisher", 318..446, header_text));
    fields.decode("Data preparer", 446..574, header_text);
    fields.decode("Application", 574..702, header_text);
    let date = date(&fields.decode("Created", 813..829, header_text));
    Some(System { title, date, maker, label, ..System::new("cd-i", "Philips CD-i") })
}

/// An ISO 9660 disc that a CD-i player runs too, such as a Photo CD.
fn bridge(survey: &mut Survey) -> Option<System> {
    let is_bridge = survey.descriptor().get(8..)?.starts_with(BRIDGE_SYSTEM);
    is_bridge.then(|| System { date: survey.mastering_date(), ..System::new("cd-i-bridge", "CD-i Bridge") })
}
