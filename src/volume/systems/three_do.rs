//! The 3DO, by its file system. The disc states nothing but a volume name.

use super::survey::Survey;
use super::system::System;
use crate::volume::drivers::opera;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    survey.volumes.iter().any(|volume| volume.driver == opera::ID).then(|| System::new("3do", "3DO"))
}
