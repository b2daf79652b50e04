//! Sega's Mega-CD, sold in America as the Sega CD. A cartridge's header follows the disc's own.

use super::survey::Survey;
use super::system::{AMERICA, EUROPE, JAPAN, System, date, header_text, regions, stated};
use crate::source::Fields;

const SIGNATURES: [&str; 4] = ["SEGADISCSYSTEM", "SEGABOOTDISC", "SEGADATADISC", "SEGADISC"];
const AREAS: [(char, &str); 3] = [('J', JAPAN), ('U', AMERICA), ('E', EUROPE)];
/// The console checks the security code, which differs by region in this byte, and ignores the field of areas.
const SECURITY_CODE_AT: usize = 0x20B;
const SECURITY_CODES: [(u8, &str); 3] = [(0xA1, JAPAN), (0x7A, AMERICA), (0x64, EUROPE)];

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.header("Sega CD boot header", 0, 0x210, parse)
}

fn parse(fields: &mut Fields) -> Option<System> {
    if !SIGNATURES.contains(&fields.decode("Disc type", 0..0x10, header_text).as_str()) {
        return None;
    }
    fields.decode("Volume", 0x10..0x1B, header_text);
    fields.decode("System", 0x20..0x2B, header_text);
    let built = fields.decode("Built, as MMDDYYYY", 0x50..0x58, header_text);
    fields.decode("Hardware", 0x100..0x110, header_text);
    let maker = stated(fields.decode("Copyright", 0x110..0x120, header_text));
    let domestic = stated(fields.decode("Title in Japan", 0x120..0x150, header_text));
    let overseas = stated(fields.decode("Title elsewhere", 0x150..0x180, header_text));
    let product = fields.decode("Product number and version", 0x180..0x190, header_text);
    fields.decode("Peripherals", 0x190..0x1A0, header_text);
    let areas = regions(&fields.decode("Areas", 0x1F0..0x1F3, header_text), &AREAS);
    let secured = SECURITY_CODES.iter().find(|(code, _)| *code == fields.byte(SECURITY_CODE_AT));
    let region = secured.map(|(_, region)| (*region).to_owned()).or(areas);
    let title = if region.as_deref() == Some(JAPAN) { domestic.or(overseas) } else { overseas.or(domestic) };
    let date = built.split_at_checked(4).and_then(|(month_and_day, year)| date(&format!("{year}{month_and_day}")));
    Some(System { title, region, date, maker, ..with_product(&product) })
}

/// The field reads like `GM T-12345 -00`: a kind, the serial, and a version of two digits.
fn with_product(field: &str) -> System {
    let product = field.strip_prefix("GM").unwrap_or(field);
    let is_version = |(_, end): &(&str, &str)| end.len() == 2 && end.bytes().all(|byte| byte.is_ascii_digit());
    let (serial, version) = product.rsplit_once('-').filter(is_version).unwrap_or((product, ""));
    System { serial: stated(serial), version: stated(version), ..System::new("sega-cd", "Sega CD") }
}
