//! Sony's PlayStation. The disc states no title; its serial is the name of the program that it boots.

use super::survey::{BLOCK, Survey};
use super::system::{AMERICA, ASIA, EUROPE, JAPAN, KOREA, System, header_text, stated};

const LICENCE_BLOCK: u64 = 4;
const LICENCE_BYTES: u64 = 80;
/// How the licence ends, once the spaces in its words are gone.
const LICENSORS: [(&str, &str); 3] =
    [("EntertainmentInc.", JAPAN), ("EntertainmentAmerica", AMERICA), ("EntertainmentEurope", EUROPE)];

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let boot = match survey.read("SYSTEM.CNF") {
        Some(settings) => setting(&settings, "BOOT").filter(|path| path.to_lowercase().contains("cdrom"))?,
        None => survey.read("PSX.EXE").filter(|program| program.starts_with(b"PS-X EXE")).map(|_| String::new())?,
    };
    let serial = serial_of(&boot);
    let licence = header_text(&survey.bytes(LICENCE_BLOCK * BLOCK, LICENCE_BYTES)).replace(' ', "");
    let licensed = LICENSORS.iter().find(|(licensor, _)| licence.contains(licensor)).map(|(_, region)| *region);
    let region = licensed.or_else(|| region_of(serial.as_ref()?)).map(Into::into);
    Some(System { serial, region, date: survey.mastering_date(), ..System::new("playstation", "Sony PlayStation") })
}

/// The value of a line `KEY = value` of SYSTEM.CNF.
pub(super) fn setting(settings: &[u8], key: &str) -> Option<String> {
    let text = header_text(settings);
    let mut pairs = text.split(['\r', '\n']).filter_map(|line| line.split_once('='));
    stated(pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?.1)
}

/// `SLES-12345` from `cdrom:\SLES_123.45;1`.
pub(super) fn serial_of(boot_path: &str) -> Option<String> {
    let name = boot_path.split([';', ' ']).next()?.rsplit(['\\', '/', ':']).next()?.replace(['_', '-', '.'], "");
    let (letters, digits) = name.split_at_checked(4)?;
    let is_serial = letters.bytes().all(|byte| byte.is_ascii_alphabetic())
        && digits.len() == 5
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_serial.then(|| format!("{}-{digits}", letters.to_uppercase()))
}

/// In Sony's own series, such as SLES, SCUS and ULJM, the third letter tells.
pub(super) fn region_of(serial: &str) -> Option<&'static str> {
    match serial.as_bytes() {
        [b'S' | b'U', b'L' | b'C', letter, ..] => match letter {
            b'P' | b'J' => Some(JAPAN),
            b'U' => Some(AMERICA),
            b'E' => Some(EUROPE),
            b'K' => Some(KOREA),
            b'A' => Some(ASIA),
            _ => None,
        },
        _ => None,
    }
}
