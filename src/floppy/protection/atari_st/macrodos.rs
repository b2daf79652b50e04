//! Macrodos: a sound sector whose second quarter is slow and whose third is fast, so that the whole takes the usual time.

use super::SECTOR_BYTES;
use crate::Confidence;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::protection::pace::{Pace, cell_ns};
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace, all_sectors_where};
use crate::floppy::{Disk, Kind};

pub(super) const SCHEME: Scheme = Scheme { id: "macrodos", name: "Macrodos", find };

const PACES: [Pace; 4] = [Pace::Usual, Pace::Slow, Pace::Fast, Pace::Usual];
/// The quarters are written about 4.5% off.
const MIN_DEVIATION: f64 = 0.025;
const DATA_CELLS: usize = SECTOR_BYTES * BYTE_CELLS;
const QUARTER_CELLS: usize = DATA_CELLS / PACES.len();
const CRC_CELLS: usize = 2 * BYTE_CELLS;

fn find(disk: &Disk) -> Option<Signature> {
    let mut traces = Vec::new();
    for place in all_sectors_where(disk, is_key) {
        let trace = Trace::on_sector(disk, place, "a sector with a slow and a fast quarter");
        traces.push(Trace { marked_as: Some(Kind::Density), ..trace.accounting_for(Accounts::Nothing) });
    }
    Signature::new(Confidence::Certain, traces)
}

/// In a bad sector, the clock may have lost its lock instead.
fn is_key(decoded: &Decoded, sector: &Sector) -> bool {
    if !sector.is_good() || sector.size() != SECTOR_BYTES {
        return false;
    }
    let whole = decoded.stretch(sector.span);
    let Some(start) = whole.cells.end.checked_sub(DATA_CELLS + CRC_CELLS) else { return false };
    let usual_ns = cell_ns(&whole.part(start..start + DATA_CELLS));
    let quarter = |index: usize| whole.part(start + index * QUARTER_CELLS..start + (index + 1) * QUARTER_CELLS);
    PACES.into_iter().enumerate().all(|(index, pace)| Pace::of(&quarter(index), usual_ns, MIN_DEVIATION) == pace)
}
