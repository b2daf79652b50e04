//! Microsoft's Xbox, whose names stand in the certificate of default.xbe, and the Xbox 360.

use super::survey::Survey;
use super::system::{AMERICA, JAPAN, System, stated};
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::xdvdfs;

const REGIONS: [(u32, &str); 3] = [(1, AMERICA), (2, JAPAN), (4, "rest of the world")];
const UNIX_EPOCH_YEAR: u16 = 1970;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.volumes.iter().find(|volume| volume.driver == xdvdfs::ID)?;
    if survey.file("default.xex").is_some() {
        return Some(System { is_dvd: true, ..System::new("xbox-360", "Microsoft Xbox 360") });
    }
    let xbox = System { is_dvd: true, ..System::new("xbox", "Microsoft Xbox") };
    let program = survey.read("default.xbe").unwrap_or_default();
    Some(match certificate_of(&program) {
        Some(certificate) => with_certificate(xbox, &mut Fields::new(certificate)),
        None => xbox,
    })
}

fn certificate_of(program: &[u8]) -> Option<&[u8]> {
    let header = &mut Fields::new(program.starts_with(b"XBEH").then_some(program)?);
    let start = header.u32_le("Certificate's address", 0x118).checked_sub(header.u32_le("Base address", 0x104))?;
    program.get(start as usize..)?.get(..0xB0)
}

fn with_certificate(xbox: System, fields: &mut Fields) -> System {
    let seconds = fields.u32_le("Made", 4);
    let number = fields.u16_le("Title's number", 8);
    let [second, first] = fields.array(10).map(char::from);
    let has_serial = first.is_ascii_alphanumeric() && second.is_ascii_alphanumeric();
    let title = encoding_rs::UTF_16LE.decode_without_bom_handling(fields.bytes(0x0C..0x5C)).0;
    let allowed = fields.u32_le("Regions", 0xA0);
    let regions: Vec<_> = REGIONS.iter().filter(|(bit, _)| allowed & bit != 0).map(|(_, name)| *name).collect();
    System {
        title: title.split('\0').next().and_then(stated),
        serial: has_serial.then(|| format!("{first}{second}-{number:03}")),
        region: stated(regions.join(", ")),
        version: Some(fields.u32_le("Version", 0xAC).to_string()),
        date: Timestamp::after(UNIX_EPOCH_YEAR, seconds.into()).filter(|_| seconds > 0).map(Timestamp::date),
        ..xbox
    }
}
