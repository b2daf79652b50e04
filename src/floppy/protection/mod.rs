//! Schemes that are named on their whole signature. Wear, or a single odd mark, names none.
//!
//! Each has a file in its machine's folder. Its `find` gives a [`Signature`]: the traces that it rests on, each with its
//! place and the findings that it accounts for.

mod amiga;
mod amstrad;
mod apple;
mod atari_8_bit;
mod atari_st;
mod boot;
mod commodore;
mod pace;
mod pc;
mod signature;
#[cfg(test)]
mod tests;
mod wide;

pub(crate) use signature::Accounts;
use signature::Signature;
pub use signature::{Protection, Trace};

use super::decode::{Decoded, MAX_SPLICED_SHARE, Sector, Stretch};
use super::{Bits, Content, Disk, Encoding, SectorRef};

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

const MACHINES: &[Machine] = &[
    amiga::MACHINE,
    amstrad::MACHINE,
    apple::MACHINE,
    atari_8_bit::MACHINE,
    atari_st::MACHINE,
    atari_st::OR_AMIGA,
    commodore::MACHINE,
    pc::MACHINE,
];

pub(super) fn identify(disk: &Disk) -> Vec<Protection> {
    let machines = MACHINES.iter().filter(|machine| (machine.may_own)(disk));
    let schemes = machines.flat_map(|machine| machine.schemes);
    schemes.filter_map(|scheme| Some(Protection::new(scheme, (scheme.find)(disk)?, disk))).collect()
}

/// The indices of the tracks that are `wanted`, those between two cylinders included.
fn tracks_where(disk: &Disk, wanted: impl Fn(&Decoded) -> bool) -> Vec<usize> {
    (0..disk.tracks().len()).filter(|&track| wanted(disk.decoded(track))).collect()
}

/// The indices of the tracks that lie on a cylinder and whose cells the image stores.
fn recorded_tracks(disk: &Disk) -> impl Iterator<Item = usize> {
    let is_recorded = |track: usize| !matches!(disk.tracks()[track].content, Content::Sectors(_));
    (0..disk.tracks().len()).filter(move |&track| disk.is_whole(track) && is_recorded(track))
}

/// The sector that `pick` finds on each track that has one, by its index there.
fn sectors_where(disk: &Disk, pick: impl Fn(&Decoded) -> Option<usize>) -> Vec<SectorRef> {
    let whole = (0..disk.tracks().len()).filter(|&track| disk.is_whole(track));
    whole.filter_map(|track| Some(SectorRef { track, sector: pick(disk.decoded(track))? })).collect()
}

/// Every sector that is `wanted`, on the tracks that lie on a cylinder.
fn all_sectors_where(disk: &Disk, wanted: impl Fn(&Decoded, &Sector) -> bool) -> Vec<SectorRef> {
    let mut places = Vec::new();
    for track in (0..disk.tracks().len()).filter(|&track| disk.is_whole(track)) {
        let decoded = disk.decoded(track);
        let found = (0..decoded.sectors.len()).filter(|&sector| wanted(decoded, &decoded.sectors[sector]));
        places.extend(found.map(|sector| SectorRef { track, sector }));
    }
    places
}

/// The cells of a track that standard sectors do not fill, and so may hold a scheme's own.
fn custom_cells(decoded: &Decoded) -> Option<&Bits> {
    let filled: f32 = decoded.good_sectors().map(|sector| sector.span.length).sum();
    (filled < FILLED_SHARE).then_some(&decoded.passes[0].stream.bits)
}

/// The index and the first turn of each recorded track that has [`custom_cells`].
fn custom_turns(disk: &Disk) -> impl Iterator<Item = (usize, Stretch<'_>)> {
    let custom = recorded_tracks(disk).filter(move |&track| custom_cells(disk.decoded(track)).is_some());
    custom.map(move |track| (track, disk.decoded(track).first_turn()))
}

/// A track of data in a scheme's own format. If its revolutions differ it is worn, and the scheme excuses nothing on it.
fn own_format(disk: &Disk, track: usize, what: &'static str) -> Trace {
    let is_worn = disk.decoded(track).first_turn().varying_share() > MAX_SPLICED_SHARE;
    Trace::on_track(disk, track, what).accounting_for(if is_worn { Accounts::Nothing } else { Accounts::Track })
}

fn has_track_in(disk: &Disk, is_wanted: fn(Encoding) -> bool) -> bool {
    (0..disk.tracks().len()).any(|track| disk.decoded(track).encoding.is_some_and(is_wanted))
}
