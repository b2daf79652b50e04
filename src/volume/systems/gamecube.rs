//! Nintendo's GameCube, by the disc header that the Wii keeps too.

use super::survey::Survey;
use super::system::{AMERICA, EUROPE, JAPAN, KOREA, System, header_text, stated};
use crate::source::Fields;
use crate::volume::drivers::gamecube::{SIGNATURE, SIGNATURE_AT};

pub(super) const HEADER_BYTES: u64 = 0x60;
const REGION_AT: u64 = 0x458;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let header = survey.bytes(0, HEADER_BYTES);
    let fields = &mut Fields::new(&header);
    if fields.array(SIGNATURE_AT) != SIGNATURE {
        return None;
    }
    let system = with_header(System::new("gamecube", "Nintendo GameCube"), fields);
    Some(System { region: region_at(survey, REGION_AT), ..system })
}

pub(super) fn with_header(system: System, fields: &mut Fields) -> System {
    let serial = stated(fields.decode("Game code and maker", 0..6, header_text));
    fields.u8("Disc number", 6);
    let version = Some(format!("1.{:02}", fields.u8("Version", 7)));
    let title = stated(fields.decode("Title", 0x20..HEADER_BYTES as usize, header_text));
    System { title, serial, version, is_dvd: true, ..system }
}

pub(super) fn region_at(survey: &mut Survey, position: u64) -> Option<String> {
    let name = match survey.bytes(position, 4)[..] {
        [0, 0, 0, 0] => JAPAN,
        [0, 0, 0, 1] => AMERICA,
        [0, 0, 0, 2] => EUROPE,
        [0, 0, 0, 3] => "any",
        [0, 0, 0, 4] => KOREA,
        _ => return None,
    };
    Some(name.to_owned())
}
