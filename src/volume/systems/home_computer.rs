//! The computer that a volume was made for, or else the only one that records as a floppy is recorded.

use super::survey::Survey;
use super::system::System;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let machine = survey.main.and_then(|volume| volume.machine).or_else(|| survey.device().machine())?;
    Some(System { charset: Some(machine.charset()), ..System::new(machine.id(), machine.name()) })
}
