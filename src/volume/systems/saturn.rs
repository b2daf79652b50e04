//! Sega's Saturn, by the system ID in the first sector.

use super::survey::Survey;
use super::system::{AMERICA, ASIA, EUROPE, JAPAN, KOREA, System, date, header_text, regions, stated};
use crate::source::Fields;

const AREAS: [(char, &str); 8] = [
    ('J', JAPAN),
    ('T', ASIA),
    ('U', AMERICA),
    ('B', "Brazil"),
    ('K', KOREA),
    ('A', "Asia (PAL)"),
    ('E', EUROPE),
    ('L', "Latin America"),
];

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.header("Saturn boot header", 0, 0x100, parse)
}

fn parse(fields: &mut Fields) -> Option<System> {
    if fields.decode("Hardware", 0..0x10, header_text) != "SEGA SEGASATURN" {
        return None;
    }
    let maker = stated(fields.decode("Maker", 0x10..0x20, header_text));
    let serial = stated(fields.decode("Product number", 0x20..0x2A, header_text));
    let version = stated(fields.decode("Version", 0x2A..0x30, header_text));
    let date = date(&fields.decode("Release date", 0x30..0x38, header_text));
    fields.decode("Disc of the set", 0x38..0x40, header_text);
    let region = regions(&fields.decode("Areas", 0x40..0x4A, header_text), &AREAS);
    fields.decode("Peripherals", 0x50..0x60, header_text);
    let title = stated(fields.decode("Title", 0x60..0xD0, header_text));
    fields.u32_be("Size of the boot code", 0xE0);
    Some(System { title, serial, region, version, date, maker, ..System::new("saturn", "Sega Saturn") })
}
