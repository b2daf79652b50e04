//! Sony's PlayStation 2, whose SYSTEM.CNF has another key for the program and also a version.

use super::playstation::{region_of, serial_of, setting};
use super::survey::Survey;
use super::system::System;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let settings = survey.read("SYSTEM.CNF")?;
    let serial = serial_of(&setting(&settings, "BOOT2")?);
    Some(System {
        region: serial.as_deref().and_then(region_of).map(Into::into),
        serial,
        version: setting(&settings, "VER"),
        date: survey.mastering_date(),
        ..System::new("playstation-2", "Sony PlayStation 2")
    })
}
