//! ProtectCD: sectors whose sync pattern is `00 FF` six times over.

use super::{Protection, Scheme};
use crate::Confidence;
use crate::optical::Check;
use crate::optical::evidence::{CONTENT, Evidence};
use crate::present::text::counted;

const FALSE_SYNC: [u8; 12] = [0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255];
/// The copyright file field of a primary volume descriptor.
const COPYRIGHT: std::ops::Range<usize> = 702..739;

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let sectors = evidence.probe(evidence.failing(Check::Sync), |sector| sector.raw.starts_with(&FALSE_SYNC));
    let serial =
        evidence.files.as_ref().and_then(|_| serial_number(&evidence.disc.primary_descriptor()?.bytes[COPYRIGHT]));
    let trace = sectors.iter().next().map(|first| {
        format!("the sync pattern is 00 FF six times over in {}, from LBA {first}", counted(sectors.len(), "sector"))
    });
    let (confidence, summary) = match (&trace, &serial) {
        (None, serial) => (Confidence::Possible, format!("the serial number {}", serial.as_ref()?)),
        (Some(_), serial) => (
            if serial.is_some() { Confidence::Certain } else { Confidence::Likely },
            format!("{} with a false sync pattern", counted(sectors.len(), "sector")),
        ),
    };
    let found = Protection::new(Scheme::ProtectCd, confidence, summary)
        .because(trace)
        .because(serial.map(|serial| format!("the volume descriptor has {serial} in its copyright field")));
    Some(found.explaining(CONTENT, sectors, "the sync pattern is replaced on purpose"))
}

/// `0000-XXXX-XXXX-XXXX`, which version 6 and later write.
fn serial_number(field: &[u8]) -> Option<String> {
    let text = str::from_utf8(field).ok()?.trim_end_matches([' ', '\0']);
    let is_group = |group: &str| group.len() == 4 && group.bytes().all(|byte| byte.is_ascii_alphanumeric());
    (text.starts_with("0000-") && text.split('-').count() == 4 && text.split('-').all(is_group))
        .then(|| text.to_owned())
}
