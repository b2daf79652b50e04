//! An IBM track as the bytes that a controller reads, which is how DMK and UDI store it.

use crate::floppy::encodings::Clock;
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::model::geometry::usual_cell_ns;
use crate::floppy::{Bits, Cells, Content};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TrackByte {
    pub value: u8,
    pub clock: Clock,
    /// Whether it lacks clock cells, as the marks before a field do.
    pub is_mark: bool,
    pub is_weak: bool,
}

impl TrackByte {
    pub fn new(value: u8, clock: Clock) -> Self {
        Self { value, clock, is_mark: false, is_weak: false }
    }
}

/// How many bytes of MFM pass the head in the time of one byte.
pub(super) fn slowness(clock: Clock) -> usize {
    match clock {
        Clock::Mfm => 1,
        Clock::Fm => 2,
    }
}

/// One revolution, at the usual rate for its length. Writers fill a track that is not formatted with one byte.
pub(super) fn content(bytes: &[TrackByte]) -> Content {
    if bytes.iter().all(|byte| *byte == bytes[0] && !byte.is_weak) {
        return Content::unformatted();
    }
    let mfm_cells: usize = bytes.iter().map(|byte| BYTE_CELLS * slowness(byte.clock)).sum();
    let mfm_ns = usual_cell_ns(mfm_cells);
    let mut cells = Cells::new(Bits::default(), mfm_ns);
    for byte in bytes {
        let start = cells.bits.len();
        cells.change_speed(start, mfm_ns * slowness(byte.clock) as f64);
        match byte.is_mark {
            true => byte.clock.write_mark(&mut cells.bits, byte.value),
            false => byte.clock.write(&mut cells.bits, &[byte.value]),
        }
        if byte.is_weak {
            cells.mark_weak(start..start + BYTE_CELLS);
        }
    }
    cells.into()
}
