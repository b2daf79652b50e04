//! Sony's PSP. A UMD keeps its names in a table of keys and values, PARAM.SFO.

use super::playstation::{region_of, serial_of};
use super::survey::Survey;
use super::system::{System, header_text, stated};
use crate::source::Fields;

const SIGNATURE: &[u8] = b"\0PSF";
const INDEX_AT: usize = 20;
const INDEX_ROW: usize = 16;

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let table = survey.read("PSP_GAME/PARAM.SFO").or_else(|| survey.read("UMD_VIDEO/PARAM.SFO"))?;
    let in_table = value(&table, "DISC_ID").and_then(|id| serial_of(&id));
    let serial = in_table.or_else(|| serial_of(header_text(&survey.read("UMD_DATA.BIN")?).split('|').next()?));
    Some(System {
        title: value(&table, "TITLE"),
        region: serial.as_deref().and_then(region_of).map(Into::into),
        serial,
        version: value(&table, "DISC_VERSION"),
        date: survey.mastering_date(),
        is_dvd: true,
        ..System::new("psp", "Sony PSP")
    })
}

/// The text under `key`.
fn value(table: &[u8], key: &str) -> Option<String> {
    let fields = &mut Fields::new(table.starts_with(SIGNATURE).then_some(table)?);
    let keys_at = fields.u32_le("Keys", 8) as usize;
    let values_at = fields.u32_le("Values", 12) as usize;
    let rows = (INDEX_AT..keys_at.min(table.len())).step_by(INDEX_ROW);
    for row in rows.take(fields.u32_le("Count", 16) as usize) {
        let key_at = keys_at + usize::from(fields.u16_le("Key", row));
        if table.get(key_at..)?.split(|byte| *byte == 0).next() == Some(key.as_bytes()) {
            let start = values_at.checked_add(fields.u32_le("Value", row + 12) as usize)?;
            let end = start.saturating_add(fields.u32_le("Length", row + 4) as usize);
            return stated(String::from_utf8_lossy(fields.bytes(start..end)));
        }
    }
    None
}
