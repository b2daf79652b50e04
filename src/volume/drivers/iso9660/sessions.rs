//! Volumes in images that have lost the layout of their sessions.

use std::ops::Range;

use super::descriptor::Kind;
use super::directory::{MIN_RECORD, Record};
use super::{Found, SYSTEM_AREA, descriptor_at, descriptors};
use crate::source::Fields;
use crate::volume::drivers::{BLOCK, BLOCK_SIZE};
use crate::volume::reader::Reader;

/// How far behind a volume the next session is looked for: the 11,400 blocks between two on a CD, and some padding.
const MAX_GAP_BLOCKS: u64 = 12_500;
/// How far behind its descriptor the root folder of a cut-out session is looked for.
const MAX_ROOT_DISTANCE: u64 = 2_000;
const MAX_SESSIONS: usize = 99;

/// `place`, and the places of the volumes that follow the one at its start.
pub(in crate::volume) fn sessions_in(reader: &mut Reader, place: Range<u64>) -> Vec<Range<u64>> {
    let mut places = vec![place.clone()];
    let mut start = place.start / BLOCK;
    let audio_starts = reader.device.audio().into_iter().map(|audio| audio.start);
    let end = audio_starts.filter(|audio| *audio > place.start).fold(place.end, u64::min) / BLOCK;
    while places.len() < MAX_SESSIONS
        && let Some(next) = next_session(reader, start, end)
    {
        places.push(next * BLOCK..place.end);
        start = next;
    }
    places
}

fn next_session(reader: &mut Reader, start: u64, end: u64) -> Option<u64> {
    let primary = descriptor_at(reader, start + SYSTEM_AREA).filter(Found::is_primary)?;
    let size = u64::from(primary.descriptor.volume_size) * primary.descriptor.block_size / BLOCK;
    // Mastering programs differ in whether a later session's size counts from its own start or from the disc's.
    let mut volume_ends = vec![size, start + size];
    volume_ends.dedup();
    volume_ends.retain(|volume_end| *volume_end > start + SYSTEM_AREA);
    for volume_end in volume_ends {
        for block in volume_end..end.min(volume_end + MAX_GAP_BLOCKS) {
            let is_another = |found: &Found| found.is_primary() && found.block != primary.block;
            if descriptor_at(reader, block).is_some_and(|found| is_another(&found)) {
                return Some(block - SYSTEM_AREA);
            }
        }
    }
    None
}

/// The position that the addresses of the volume at block `start` count from.
///
/// That is the start of the disc, unless the volume was made without knowing its place, or was cut out of the disc.
pub(super) fn origin_of(reader: &mut Reader, start: u64, found: &Found) -> i64 {
    let Some(root) = &found.descriptor.root else { return 0 };
    let root_block = u64::from(root.location) * found.descriptor.block_size / BLOCK;
    if root_block < start {
        return if repeats_first_volume(reader, found, start + root_block) { 0 } else { (start * BLOCK) as i64 };
    }
    if start > 0 || is_root_at(reader, root_block, found) {
        return 0;
    }
    let mut nearer = SYSTEM_AREA + 1..root_block.min(MAX_ROOT_DISTANCE);
    nearer.find(|block| is_root_at(reader, *block, found)).map_or(0, |block| -(((root_block - block) * BLOCK) as i64))
}

/// Whether a block starts with the root's record of itself.
fn is_root_at(reader: &mut Reader, block: u64, found: &Found) -> bool {
    let Some(bytes) = reader.block::<BLOCK_SIZE>(block) else { return false };
    let own = Record::parse(&mut Fields::new(&bytes[..MIN_RECORD]), found.descriptor.spelling);
    own.is_self_or_parent && found.descriptor.root.as_ref().is_some_and(|root| root.location == own.location)
}

/// The second session of a Dreamcast CD-R may hold nothing but a copy of the first one's descriptors.
fn repeats_first_volume(reader: &mut Reader, found: &Found, own_root: u64) -> bool {
    let has_own_root = reader.block::<BLOCK_SIZE>(own_root).is_some_and(|root| root[0] != 0);
    !has_own_root && descriptors(reader, 0).iter().any(|first| first.block == found.block)
}

impl Found {
    pub(super) fn is_primary(&self) -> bool {
        self.descriptor.kind == Kind::Primary
    }
}
