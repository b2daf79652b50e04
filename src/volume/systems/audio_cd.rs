//! An audio CD, which names itself only in CD-TEXT and its catalogue number.

use super::survey::Survey;
use super::system::{System, stated};

/// What a disc whose first session is all audio says of itself.
pub(crate) struct Album {
    pub title: Option<String>,
    pub performer: Option<String>,
    pub catalog: Option<String>,
}

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let Album { title, performer, catalog } = survey.device().album()?;
    let name = if survey.volumes.is_empty() { "Audio CD" } else { "Audio CD with data" };
    Some(System {
        title: title.and_then(stated),
        // Drives give zeros for a disc that has no number.
        serial: catalog.filter(|digits| digits.bytes().any(|digit| digit != b'0')),
        maker: performer.and_then(stated),
        ..System::new("audio-cd", name)
    })
}
