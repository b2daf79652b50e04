//! Schemes that are named on their whole signature. Wear, or a single odd mark, names none.
//!
//! Each has a file in its machine's folder. Its `find` gives a [`Signature`]: the traces that it rests on, each with its
//! place and the findings that it accounts for.

mod amiga;
mod amstrad;
mod apple;
mod commodore;
mod pc;
mod signature;
#[cfg(test)]
mod tests;

pub(crate) use signature::Accounts;
use signature::Signature;
pub use signature::{Protection, Trace};

use super::decode::Decoded;
use super::{Bits, Disk, Encoding, SectorRef};

/// A track of which standard sectors fill this share has no room for a scheme's own cells.
const FILLED_SHARE: f32 = 0.5;

struct Scheme {
    /// In JSON.
    id: &'static str,
    name: &'static str,
    find: fn(&Disk) -> Option<Signature>,
}

struct Machine {
    /// Whether a disk may be for it. Its schemes are sought on no other.
    may_own: fn(&Disk) -> bool,
    schemes: &'static [Scheme],
}

const MACHINES: &[Machine] = &[amiga::MACHINE, amstrad::MACHINE, apple::MACHINE, commodore::MACHINE, pc::MACHINE];

pub(super) fn identify(disk: &Disk) -> Vec<Protection> {
    let machines = MACHINES.iter().filter(|machine| (machine.may_own)(disk));
    let schemes = machines.flat_map(|machine| machine.schemes);
    schemes.filter_map(|scheme| Some(Protection::new(scheme, (scheme.find)(disk)?, disk))).collect()
}

/// The indices of the tracks that are `wanted`, those between two cylinders included.
fn tracks_where(disk: &Disk, wanted: impl Fn(&Decoded) -> bool) -> Vec<usize> {
    (0..disk.tracks().len()).filter(|&track| wanted(disk.decoded(track))).collect()
}

/// The sector that `pick` finds on each track that has one, by its index there.
fn sectors_where(disk: &Disk, pick: impl Fn(&Decoded) -> Option<usize>) -> Vec<SectorRef> {
    let whole = (0..disk.tracks().len()).filter(|&track| disk.is_whole(track));
    whole.filter_map(|track| Some(SectorRef { track, sector: pick(disk.decoded(track))? })).collect()
}

/// The cells of a track that standard sectors do not fill, and so may hold a scheme's own.
fn custom_cells(decoded: &Decoded) -> Option<&Bits> {
    let filled: f32 = decoded.good_sectors().map(|sector| sector.span.length).sum();
    (filled < FILLED_SHARE).then_some(&decoded.passes[0].stream.bits)
}

fn has_track_in(disk: &Disk, is_wanted: fn(Encoding) -> bool) -> bool {
    (0..disk.tracks().len()).any(|track| disk.decoded(track).encoding.is_some_and(is_wanted))
}
