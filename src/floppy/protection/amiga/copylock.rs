//! Rob Northen's Copylock.

use super::{WORD, places_of};
use crate::Confidence;
use crate::floppy::decode::Stretch;
use crate::floppy::encodings::mfm_bytes;
use crate::floppy::protection::pace::{Pace, cell_ns};
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace, custom_turns};
use crate::floppy::{Bits, Disk};

pub(super) const SCHEME: Scheme = Scheme { id: "copylock", name: "Rob Northen Copylock", find };

/// One for each sector, in the later variant and in the older.
const SYNCS: [[u32; 11]; 2] = [
    [0x8A91, 0x8A44, 0x8A45, 0x8A51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951],
    [0x652A, 0x6529, 0x6524, 0x6525, 0x6512, 0x6511, 0x6514, 0x6515, 0x654A, 0x6549, 0x6544],
];
/// The sector that opens with the name. It is the slow one, and the fast one lies two before it.
const SIGNED_SECTOR: usize = 6;
const NAME: &[u8] = b"Rob Northen Comp";
/// From the sync to the name. The sector's number may come between.
const MAX_WORDS_TO_NAME: usize = 3;
/// With its gap.
const SECTOR_CELLS: usize = 562 * WORD;
/// What is left out at each end of a sector when it is timed, since gaps differ.
const MARGIN_CELLS: usize = 100 * WORD;
/// The sectors are written 5% off.
const MIN_DEVIATION: f64 = 0.03;

/// A copy, or an image without timing, keeps all but the pace of the sectors.
fn find(disk: &Disk) -> Option<Signature> {
    let mut traces = Vec::new();
    let mut timed = Vec::new();
    for (track, turn) in custom_turns(disk) {
        let signed = signed_sectors(turn.bits());
        if !signed.is_empty() {
            traces.push(Trace::on_track(disk, track, "its eleven syncs and its maker's name"));
        }
        if let Some(sectors) = signed.into_iter().find_map(|start| timed_sectors(&turn, start)) {
            let trace = Trace::on_track(disk, track, "a fast sector and a slow one").accounting_for(Accounts::Nothing);
            timed.push(Trace { span: sectors.span(), ..trace });
        }
    }
    let confidence = if timed.is_empty() { Confidence::Likely } else { Confidence::Certain };
    Signature::new(confidence, [traces, timed].concat())
}

/// Where the signed sector begins each time that it passes, on a track with all the syncs.
fn signed_sectors(bits: &Bits) -> Vec<usize> {
    for syncs in SYNCS {
        let signed: Vec<_> = places_of(syncs[SIGNED_SECTOR], bits).filter(|&sync| has_name_after(bits, sync)).collect();
        if !signed.is_empty() && syncs.into_iter().all(|sync| places_of(sync, bits).next().is_some()) {
            return signed;
        }
    }
    Vec::new()
}

fn has_name_after(bits: &Bits, sync: usize) -> bool {
    let is_name_at = |cell| mfm_bytes(bits, cell).take(NAME.len()).eq(NAME.iter().copied());
    (1..=MAX_WORDS_TO_NAME).any(|words| is_name_at(sync + WORD * words))
}

/// The signed sector and the two before it, if they are fast, usual and slow.
fn timed_sectors<'a>(turn: &Stretch<'a>, signed: usize) -> Option<Stretch<'a>> {
    let first = signed.checked_sub(2 * SECTOR_CELLS)?;
    let middle_of = |start: usize| turn.part(start + MARGIN_CELLS..start + SECTOR_CELLS - MARGIN_CELLS);
    let usual_ns = cell_ns(&middle_of(first + SECTOR_CELLS));
    let paces = [first, signed].map(|start| Pace::of(&middle_of(start), usual_ns, MIN_DEVIATION));
    (paces == [Pace::Fast, Pace::Slow]).then(|| turn.part(first..signed + SECTOR_CELLS))
}
