//! The glance that the scan casts at audio, to tell where a closer look for data may pay.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::optical::model::parts::SYNC;
use crate::optical::model::reading::{Piece, Records};
use crate::optical::{Coding, Span};

/// One sector in so many is searched throughout. Of the others the scan touches only the start.
const SEARCH_PERIOD: usize = 32;
/// The sectors on either side of a hint that get the closer look.
const REACH: u32 = 2 * SEARCH_PERIOD as u32;
const SWAPPED_SYNC: [u8; 12] = [255, 0, 255, 255, 255, 255, 255, 255, 255, 255, 0, 255];

static SYNC_FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(&SYNC));
static SWAPPED_FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(&SWAPPED_SYNC));

/// Adds the surroundings of the syncs that show in a piece of audio.
pub(in crate::optical::verify) fn add_hints(piece: Piece, records: Records, hints: &mut Vec<Span>) {
    let is_swapped = piece.fragment.coding() == Coding::Swapped;
    let sync = if is_swapped { &SWAPPED_SYNC } else { &SYNC };
    let finder = if is_swapped { &*SWAPPED_FINDER } else { &*SYNC_FINDER };
    for (at, lba) in piece.span.iter().enumerate() {
        let Some(record) = records.get(at) else { return };
        let is_searched = at % SEARCH_PERIOD == 0;
        if record.first_chunk() == Some(sync) || (is_searched && has_sync(finder, record, records.get(at + 1))) {
            let around = Span::inclusive(lba - REACH, lba + REACH);
            match hints.last_mut() {
                Some(last) if last.end >= around.start => last.end = around.end,
                _ => hints.push(around),
            }
        }
    }
}

/// Whether a sync starts in `record`. Quiet music often spells one from the middle of a sample on, which does not count.
fn has_sync(finder: &Finder, record: &[u8], next: Option<&[u8]>) -> bool {
    let sync = finder.needle();
    let runs_on =
        |cut: usize| record.ends_with(&sync[..cut]) && next.is_some_and(|next| next.starts_with(&sync[cut..]));
    finder.find_iter(record).any(|at| at % 2 == 0) || (2..sync.len()).step_by(2).any(runs_on)
}
