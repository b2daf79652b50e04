//! Which sector of a copied track is which of the source's, and how the two differ.

use super::change::Change;
use super::contents::{SectorContents, TrackContents};
use crate::floppy::model::error_code;
use crate::floppy::{Status, StoredSector};

/// IBM's data rates are each twice the one before, and drives differ by a fifth.
const MAX_RATE_RATIO: f64 = 1.5;

/// What makes two sectors the same one, the surest first.
const LIKENESSES: [fn(&StoredSector, &StoredSector) -> bool; 4] = [
    |old, new| old.id == new.id && old.status == new.status && old.data == new.data,
    |old, new| old.id.number == new.id.number && begin_alike(old, new),
    begin_alike,
    |old, new| old.id.number == new.id.number && may_be_of_one_size(old, new),
];

fn may_be_of_one_size(old: &StoredSector, new: &StoredSector) -> bool {
    old.id.detail == new.id.detail || old.data.len() == new.data.len() || old.data.is_empty() || new.data.is_empty()
}

fn begin_alike(old: &StoredSector, new: &StoredSector) -> bool {
    let shared = old.data.len().min(new.data.len());
    shared > 0 && old.data[..shared] == new.data[..shared]
}

/// Each change, with the number of its sector unless it is one of the whole track.
pub(super) fn changes(before: &TrackContents, after: &TrackContents) -> Vec<(Change, Option<u8>)> {
    let partners = partners(&before.sectors, &after.sectors);
    let mut changes = Vec::new();
    for (old, partner) in before.sectors.iter().zip(&partners) {
        let found = match partner {
            Some(partner) => differences(old, &after.sectors[*partner]),
            None => absence(&old.stored, before, after),
        };
        changes.extend(found.into_iter().map(|change| (change, Some(old.stored.id.number))));
    }
    for (index, new) in after.sectors.iter().enumerate() {
        if new.stored.status.is_sound() && !partners.contains(&Some(index)) {
            changes.push((Change::Filler, Some(new.stored.id.number)));
        }
    }
    changes.sort_by_key(|&(_, number)| number);
    let order: Vec<usize> = partners.into_iter().flatten().collect();
    if !rises_in_a_circle(&order) {
        changes.push((Change::Order, None));
    }
    if !order.is_empty() && has_another_rate(before, after) {
        changes.push((Change::Rate, None));
    }
    changes
}

/// For each of `before`, its index in `after`.
fn partners(before: &[SectorContents], after: &[SectorContents]) -> Vec<Option<usize>> {
    let mut partners = vec![None; before.len()];
    // By number, so that sectors with equal bytes and new numbers keep their rank.
    let mut unpaired = by_number(before);
    let mut free = by_number(after);
    for is_alike in LIKENESSES {
        for old in std::mem::take(&mut unpaired) {
            match free.iter().position(|&new| is_alike(&before[old].stored, &after[new].stored)) {
                Some(found) => partners[old] = Some(free.remove(found)),
                None => unpaired.push(old),
            }
        }
    }
    partners
}

fn by_number(sectors: &[SectorContents]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..sectors.len()).collect();
    indices.sort_by_key(|&index| sectors[index].stored.id.number);
    indices
}

fn differences(before: &SectorContents, after: &SectorContents) -> Vec<Change> {
    let old = &before.stored;
    let new = &after.stored;
    let is_recoded = before.encoding != after.encoding;
    let is_ibm = before.encoding.is_ibm();
    let has_new_detail = old.id.detail != new.id.detail && !is_recoded;
    let has_new_length = old.status == Status::Good && new.has_data_field() && old.data.len() != new.data.len();
    let has_new_address =
        old.id.cylinder != new.id.cylinder || old.id.head != new.id.head || old.id.number != new.id.number;
    let lacks_bytes = !new.data.starts_with(&old.data);
    let new_code = new.error_code.unwrap_or(error_code::of_status(new.status));
    let checks = [
        (Change::Bytes, lacks_bytes && old.has_data_field()),
        (Change::UnreadableBytes, lacks_bytes && has_unreadable_bytes(old)),
        (Change::Size, has_new_length || (has_new_detail && is_ibm)),
        (Change::Status { was: old.status, becomes: new.status }, old.status != new.status),
        (Change::ErrorCode, old.status == new.status && old.error_code.is_some_and(|code| code != new_code)),
        (Change::OtherReads, old.other_reads.iter().any(|read| *read != old.data && !new.other_reads.contains(read))),
        (Change::WeakMask, old.weak_mask.iter().any(|&bits| bits != 0) && old.weak_mask != new.weak_mask),
        (Change::Encoding, is_recoded),
        (Change::Address, has_new_address),
        (Change::Detail(before.encoding), has_new_detail && !is_ibm),
        (Change::DataMark, old.mark != new.mark),
        (Change::AppleMarks, before.marks.is_some() && before.marks != after.marks),
        (Change::Tags, !new.tags.starts_with(&old.tags)),
    ];
    checks.into_iter().filter_map(|(change, has_happened)| has_happened.then_some(change)).collect()
}

/// What is lost with a sector that the copy does not have.
fn absence(old: &StoredSector, before: &TrackContents, after: &TrackContents) -> Vec<Change> {
    if old.status != Status::Missing {
        let namesakes = before.sectors.iter().filter(|other| other.stored.id.number == old.id.number).count();
        return vec![if namesakes > 1 { Change::TwinGone } else { Change::Gone }];
    }
    let mut changes = Vec::new();
    if has_unreadable_bytes(old) {
        changes.push(Change::UnreadableBytes);
    }
    if old.error_code.is_some_and(|code| code != after.code_of_absent) {
        changes.push(Change::ErrorCode);
    }
    changes
}

/// Zeros are only the container's filler.
fn has_unreadable_bytes(sector: &StoredSector) -> bool {
    !sector.has_data_field() && sector.data.iter().any(|&byte| byte != 0)
}

/// A track has no first sector.
fn rises_in_a_circle(indices: &[usize]) -> bool {
    let next = indices.iter().cycle().skip(1);
    indices.iter().zip(next).filter(|(index, next)| index > next).count() <= 1
}

/// Other encodings have one rate for each track, whatever the drive that captured them made of it.
fn has_another_rate(before: &TrackContents, after: &TrackContents) -> bool {
    let Some((old, new)) = before.cell_ns.zip(after.cell_ns) else { return false };
    before.sectors.iter().all(|sector| sector.encoding.is_ibm()) && old.max(new) / old.min(new) > MAX_RATE_RATIO
}
