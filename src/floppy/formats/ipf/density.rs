//! IPF stores no timing. It names the protection scheme, and each has blocks of longer or shorter cells.

use super::blocks::Block;
use crate::floppy::Cells;

/// The track is not formatted.
pub(super) const NOISE: u32 = 1;
const EVEN: u32 = 2;
const COPYLOCK_AMIGA: u32 = 3;
const COPYLOCK_AMIGA_NEW: u32 = 4;
const COPYLOCK_ST: u32 = 5;
const SPEEDLOCK_AMIGA: u32 = 6;
const SPEEDLOCK_AMIGA_OLD: u32 = 7;
const BRIERLEY_AMIGA: u32 = 8;
const BRIERLEY_AMIGA_KEYED: u32 = 9;

/// The usual cell, in the thousandths in which the others are given.
const USUAL: u16 = 1000;

/// The cell of each block from the first on, as far as any is unusual.
fn block_cells(density: u32, blocks: &[Block]) -> Option<Vec<u16>> {
    Some(match density {
        EVEN => Vec::new(),
        COPYLOCK_AMIGA => vec![USUAL, USUAL, USUAL, USUAL, 945, 995, 1045],
        COPYLOCK_AMIGA_NEW => vec![945, 995, 1045],
        COPYLOCK_ST => vec![USUAL, USUAL, USUAL, USUAL, USUAL, 1050],
        SPEEDLOCK_AMIGA => vec![USUAL, 1100, 900],
        SPEEDLOCK_AMIGA_OLD => vec![USUAL, 1050],
        BRIERLEY_AMIGA => vec![USUAL, 1100, 1050, USUAL, 950, 900, 850],
        BRIERLEY_AMIGA_KEYED => {
            // The first block's gap value has a bit for each of the others.
            let key = blocks.first()?.gap_value;
            let keyed = (0..u32::BITS).map(|bit| if key >> bit & 1 == 1 { 950 } else { 1050 });
            std::iter::once(USUAL).chain(keyed).collect()
        }
        _ => return None,
    })
}

/// Gives `cells`, which start with the first block, their changes of speed. False for an unknown `density`.
pub(super) fn apply(density: u32, blocks: &[Block], cells: &mut Cells) -> bool {
    let Some(block_cells) = block_cells(density, blocks) else { return false };
    let usual_ns = cells.cell_ns;
    let cell_ns = |block: usize| usual_ns * (f64::from(*block_cells.get(block).unwrap_or(&USUAL)) / f64::from(USUAL));
    let changes_in_gap_before = matches!(density, COPYLOCK_AMIGA | COPYLOCK_AMIGA_NEW);
    for (index, block) in blocks.iter().enumerate() {
        let gap_ns = if changes_in_gap_before { cell_ns((index + 1) % blocks.len()) } else { usual_ns };
        for (stretch, ns) in [(&block.data, cell_ns(index)), (&block.gap, gap_ns)] {
            if !stretch.is_empty() {
                cells.change_speed(stretch.start, ns);
            }
        }
    }
    true
}
