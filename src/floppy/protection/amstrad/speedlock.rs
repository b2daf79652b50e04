//! Speedlock, in its three forms: a short bad sector, a weak sector on track 0, and sectors of 8K.

use super::{any_text, large_sectors, loader_text, signed};
use crate::Confidence;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace, sectors_where, tracks_where};
use crate::floppy::{DataMark, Disk, SectorRef, Status};

pub(super) const SCHEME: Scheme = Scheme { id: "speedlock", name: "Speedlock", find };

const TEXTS: &[&[u8]] = &[b"SPEEDLOCK"];
const FIRST_TRACK_SECTORS: usize = 9;
/// Where the weak sector lies among those of track 0: on the +3, and on the CPC.
const WEAK_INDICES: [usize; 2] = [1, 7];
const SHORT_BYTES: usize = 128;
/// The game lies in five deleted sectors of 1K to a track.
const DATA_SECTORS: usize = 5;
const DATA_BYTES: usize = 1024;

fn find(disk: &Disk) -> Option<Signature> {
    let weak = weak_sector(disk).map(|place| Trace::on_sector(disk, place, "its weak sector"));
    let short = Trace::on_sectors(disk, &sectors_where(disk, short_bad_sector), "a bad sector of 128 bytes");
    let keys = [Vec::from_iter(weak.clone()), short, large_sectors(disk)].concat();
    let text = if keys.is_empty() { loader_text(disk, TEXTS) } else { any_text(disk, TEXTS) };
    if let Some(text) = text {
        return signed(text, keys, Confidence::Possible);
    }
    let weak = weak?;
    let data_track = *tracks_where(disk, is_data_track).first()?;
    let data = Trace::on_track(disk, data_track, "five deleted sectors of 1K").accounting_for(Accounts::Nothing);
    Signature::new(Confidence::Likely, vec![weak, data])
}

fn weak_sector(disk: &Disk) -> Option<SectorRef> {
    let sectors = &disk.decoded(0).sectors;
    if sectors.len() != FIRST_TRACK_SECTORS {
        return None;
    }
    let sector = WEAK_INDICES.into_iter().find(|&index| sectors[index].status() == Status::BadData)?;
    Some(SectorRef { track: 0, sector })
}

fn short_bad_sector(decoded: &Decoded) -> Option<usize> {
    let index = decoded.sectors.iter().position(|sector| sector.size() == SHORT_BYTES && !sector.is_good())?;
    decoded.good_sectors().any(|sector| sector.size() > SHORT_BYTES).then_some(index)
}

fn is_data_track(decoded: &Decoded) -> bool {
    let is_data = |sector: &Sector| sector.size() == DATA_BYTES && sector.stored.mark == DataMark::Deleted;
    decoded.sectors.len() == DATA_SECTORS && decoded.sectors.iter().all(is_data)
}
