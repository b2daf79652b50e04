//! Sega's Dreamcast, by the start of IP.BIN in the system area.

use super::survey::Survey;
use super::system::{AMERICA, EUROPE, JAPAN, System, date, header_text, regions, stated};
use crate::source::Fields;

const AREAS: [(char, &str); 3] = [('J', JAPAN), ('U', AMERICA), ('E', EUROPE)];

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.header("Dreamcast boot header", 0, 0x100, parse)
}

fn parse(fields: &mut Fields) -> Option<System> {
    if fields.decode("Hardware", 0..0x10, header_text) != "SEGA SEGAKATANA" {
        return None;
    }
    fields.decode("Hardware's maker", 0x10..0x20, header_text);
    fields.decode("Checksum, and disc of the set", 0x20..0x30, header_text);
    let region = regions(&fields.decode("Areas", 0x30..0x38, header_text), &AREAS);
    fields.decode("Peripherals", 0x38..0x40, header_text);
    let serial = stated(fields.decode("Product number", 0x40..0x4A, header_text));
    let version = stated(fields.decode("Version", 0x4A..0x50, header_text));
    let date = date(&fields.decode("Release date", 0x50..0x60, header_text));
    fields.decode("Boot file", 0x60..0x70, header_text);
    let maker = stated(fields.decode("Maker", 0x70..0x80, header_text));
    let title = stated(fields.decode("Title", 0x80..0x100, header_text));
    Some(System { title, serial, region, version, date, maker, ..System::new("dreamcast", "Sega Dreamcast") })
}
