//! Video CD and Super Video CD, by their disc information file.

use super::survey::Survey;
use super::system::{System, header_text, stated};

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let info = survey.read("VCD/INFO.VCD").or_else(|| survey.read("SVCD/INFO.SVD"))?;
    let (signature, rest) = info.split_first_chunk()?;
    let ([major, profile], rest) = rest.split_first_chunk()?;
    let system = match signature {
        b"VIDEO_CD" => System::new("video-cd", "Video CD"),
        b"SUPERVCD" | b"HQ-VCD  " => System::new("super-video-cd", "Super Video CD"),
        _ => return None,
    };
    // Only Video CD 1.1 has a minor version, which stands in the place of the profile.
    let minor = u8::from(signature == b"VIDEO_CD" && [*major, *profile] == [1, 1]);
    Some(System {
        title: stated(header_text(rest.get(..16)?)),
        version: Some(format!("{major}.{minor}")),
        date: survey.mastering_date(),
        ..system
    })
}
