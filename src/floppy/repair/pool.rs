//! Several captures of one track, read as one. Their noise differs, so together they may give what none does alone.

use super::Gap;
use super::remains::{Testimony, testimony};
use crate::floppy::Disk;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::model::layout::Row;

/// The sectors of `row` that are good once the revolutions of `captures` join ours.
pub(super) fn pooled_sectors(ours: &Disk, row: &Row, captures: &[&Disk]) -> Vec<Sector> {
    let Some(track) = row.track.filter(|_| row.echo_of.is_none()) else { return Vec::new() };
    let others = Vec::from_iter(captures.iter().filter_map(|disk| flux_at(disk, row)));
    if others.is_empty() {
        return Vec::new();
    }
    let pooled = ours.decoded(track).recovered_with(&others, ours.hints(track));
    pooled.iter().flat_map(Decoded::good_sectors).cloned().collect()
}

fn flux_at<'a>(disk: &'a Disk, row: &Row) -> Option<&'a Decoded> {
    let position = disk.survey().position(row.cylinder, row.head);
    let track = disk.tracks().iter().position(|track| track.position == position)?;
    Some(&**disk.decoded(track)).filter(|decoded| decoded.is_flux())
}

/// The one of `pooled` that fills `gap`, unless what we read of it says otherwise.
pub(super) fn sector_for<'a>(gap: &Gap, pooled: &'a [Sector]) -> Option<&'a Sector> {
    let fits = |sector: &&Sector| sector.stored.id.number == gap.slot.number && sector.size() == gap.slot.size;
    let is_contradicted =
        |sector: &Sector| gap.ours.is_some_and(|ours| testimony(ours, sector) == Testimony::Contradicts);
    pooled.iter().find(fits).filter(|sector| !is_contradicted(sector))
}
