//! HxC's MFM: a list of tracks, and the bit cells of each. 86Box's form of it gives each its own rate and exact length.

use std::ops::RangeInclusive;

use super::Input;
use crate::Result;
use crate::floppy::model::geometry::{cell_ns_of_rate, usual_cell_ns};
use crate::floppy::{Bits, Cells, DiskParts, Flag, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "mfm",
        title: "HxC MFM",
        extensions: &["mfm"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature HXCMFM" },
        probe: |probe| probe.signature(SIGNATURE),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SIGNATURE: &[u8] = b"HXCMFM\0";
/// 86Box sets the top bit of the interface. The two codes above these are HxC's own for none.
const EXACT_FORM: RangeInclusive<u8> = 0x80..=0xFD;
const MAX_INTERFACE: u8 = 0x7F;
/// In kbit/s. A disk whose rate varies has none in its header.
const RATES: RangeInclusive<u16> = 50..=2000;
const MAX_TRACKS: usize = 512;

struct Entry {
    position: Position,
    rate: u16,
    cells: usize,
    start: u32,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut header = input.cursor().at(SIGNATURE.len());
    let count = usize::from(header.u16_le()?) * usize::from(header.u8()?);
    let _rpm = header.u16_le()?;
    let rate = header.u16_le()?;
    let interface = header.u8()?;
    if count > MAX_TRACKS {
        return Err(input.error(format!("claims {count} tracks")));
    }
    let mut table = input.cursor().at(header.u32_le()?);
    let disk_rate = (!EXACT_FORM.contains(&interface)).then_some(rate);
    let entries = (0..count).map(|_| read_entry(&mut table, disk_rate)).collect::<Result<Vec<_>>>()?;
    let mut parts = DiskParts::default();
    if interface <= MAX_INTERFACE {
        parts.flags.insert(Flag::DriveInterface, interface.into());
    }
    let mut stored = Vec::new();
    for entry in entries.iter().filter(|entry| entry.cells > 0) {
        let bytes = parts.or_lost(input.cursor().at(entry.start).take(entry.cells.div_ceil(8)));
        stored.extend(bytes.map(|bytes| (entry, bytes)));
    }
    input.check_total(stored.iter().map(|(_, bytes)| bytes.len()))?;
    for (entry, bytes) in stored {
        let has_rate = RATES.contains(&entry.rate);
        let cell_ns = if has_rate { cell_ns_of_rate(entry.rate) } else { usual_cell_ns(entry.cells) };
        parts.tracks.push(Track::new(entry.position, Cells::new(Bits::new(bytes.to_vec(), entry.cells), cell_ns)));
    }
    Ok(parts)
}

/// Without a rate for the disk, the entry is of the exact form.
fn read_entry(table: &mut Cursor, disk_rate: Option<u16>) -> Result<Entry> {
    let cylinder = table.u16_le()?;
    let head = table.u8()?;
    let position = super::position(table, cylinder.into(), head.into())?;
    if let Some(rate) = disk_rate {
        let cells = (table.u32_le()? as usize).saturating_mul(8);
        return Ok(Entry { position, rate, cells, start: table.u32_le()? });
    }
    let _rpm = table.u16_le()?;
    Ok(Entry { position, rate: table.u16_le()?, cells: table.u32_le()? as usize, start: table.u32_le()? })
}
