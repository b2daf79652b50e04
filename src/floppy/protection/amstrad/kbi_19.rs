//! KBI's track of 19 overlapping sectors.

use super::{holds, text_in};
use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, tracks_where};
use crate::floppy::{Disk, SectorRef};

pub(super) const SCHEME: Scheme = Scheme { id: "kbi-19", name: "KBI-19", find };

/// In their order on the track. The PC's version ends with one more.
const NUMBERS: [u8; 19] = [0, 1, 4, 7, 10, 13, 16, 2, 5, 8, 11, 14, 17, 3, 6, 9, 12, 15, 18];
const SECTOR_BYTES: usize = 512;
/// It lies in the gaps, which the sectors overlap.
const TEXT: &[u8] = b"KBI";

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, is_key_track);
    let track = *tracks.first()?;
    let mut traces = Trace::on_tracks(disk, &tracks, "19 overlapping sectors in its order");
    let Some(sector) = disk.decoded(track).sectors.iter().position(|sector| holds(sector, TEXT)) else {
        return Signature::new(Confidence::Likely, traces);
    };
    traces.push(text_in(disk, SectorRef { track, sector }));
    Signature::new(Confidence::Certain, traces)
}

fn is_key_track(decoded: &Decoded) -> bool {
    let sectors = &decoded.sectors;
    if !(NUMBERS.len()..=NUMBERS.len() + 1).contains(&sectors.len()) {
        return false;
    }
    let numbers = sectors.iter().map(|sector| sector.stored.id.number);
    let from_first = numbers.cycle().take(2 * sectors.len()).skip_while(|&number| number != NUMBERS[0]);
    from_first.take(NUMBERS.len()).eq(NUMBERS) && sectors.iter().all(|sector| sector.size() == SECTOR_BYTES)
}
