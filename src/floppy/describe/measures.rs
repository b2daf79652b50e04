//! A stored sector's timing and weak bits, in words.

use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::{Encoding, StoredSector};
use crate::present::text::counted;

/// Drives differ from the usual speed by about a percent, and protections by three or more.
const MIN_ODD_PERCENT: f64 = 2.0;

/// How long a sector's data takes to read, against the track's usual rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub total_ns: f64,
    /// How much longer the whole takes, in percent. Negative for less.
    pub longer: f64,
    /// The same for its fastest part and its slowest.
    pub fastest: f64,
    pub slowest: f64,
}

impl StoredSector {
    /// On a track with cells of `cell_ns`, if the container stores the sector's timing.
    pub(crate) fn pace(&self, encoding: Encoding, cell_ns: f64) -> Option<Pace> {
        if !encoding.is_ibm() || self.data.is_empty() {
            return None;
        }
        let parts = self.read_ns.len() as f64;
        let usual_part_ns = (self.data.len() * BYTE_CELLS) as f64 * cell_ns / parts;
        let longer = |part_ns: f64| (part_ns / usual_part_ns - 1.0) * 100.0;
        let fastest = longer(f64::from(*self.read_ns.iter().min()?));
        let slowest = longer(f64::from(*self.read_ns.iter().max()?));
        let total_ns: f64 = self.read_ns.iter().copied().map(f64::from).sum();
        Some(Pace { total_ns, longer: longer(total_ns / parts), fastest, slowest })
    }

    /// Such as `69 bytes, from 59 to 127`.
    pub(super) fn weak_bytes_in_words(&self) -> Option<String> {
        let bytes = self.weak_bytes()?;
        let count = bytes.clone().filter(|&byte| self.is_weak_at(byte)).count();
        Some(format!("{}, from {} to {}", counted(count, "byte"), bytes.start, bytes.end - 1))
    }
}

impl Pace {
    /// Whether some part is further from the usual rate than a drive's speed explains.
    pub fn is_odd(self) -> bool {
        self.slowest >= MIN_ODD_PERCENT || self.fastest <= -MIN_ODD_PERCENT
    }

    /// Such as `+3.9% time` or `−4.8% to +4.6% time`.
    pub fn briefly(self) -> String {
        let signed = |percent: f64| format!("{percent:+.1}%").replace('-', "−");
        if self.slowest - self.fastest >= MIN_ODD_PERCENT {
            format!("{} to {} time", signed(self.fastest), signed(self.slowest))
        } else {
            format!("{} time", signed(self.longer))
        }
    }

    pub(super) fn in_words(self) -> String {
        format!("{:.3} ms, {}", self.total_ns / 1e6, self.briefly())
    }
}
