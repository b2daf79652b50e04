//! The owner of each byte of a medium, and what a finding on some bytes hits.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::device::overlap;
use super::structure::Structure;
use super::{EntryId, Volume};
use crate::present::text::counted;

/// More structures than a sentence or a line names.
const MAX_STRUCTURES: usize = 32;

/// It holds no device, so a report can keep it.
#[derive(Debug)]
pub(crate) struct Ownership {
    /// By where they begin.
    pub(super) volumes: Vec<Arc<Volume>>,
    pub(super) main: Option<Arc<Volume>>,
    /// The boot headers, which belong to no volume.
    pub(super) headers: Vec<Structure>,
    /// The bytes that are in use although no volume says so.
    pub(super) audio: Vec<Range<u64>>,
}

/// What bytes of a medium belong to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Owner<'a> {
    /// A file, or the records of a folder.
    Entry(&'a Volume, EntryId),
    Structure(&'a Structure),
    /// Nothing that was read lays claim to them.
    Free,
}

/// What is known of bytes that nothing claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unclaimed {
    FreeSpace,
    /// A file that could not be listed may lie there.
    InDoubt,
    /// There is no volume, or they lie before the first one or in audio.
    OutsideVolumes,
}

/// What a finding lies in, beside its files.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Hit {
    pub structures: Vec<&'static str>,
    /// It lies in no file and no structure, and every volume could be read whole.
    pub free_space: bool,
}

impl Owner<'_> {
    fn is_leftover(&self) -> bool {
        matches!(self, Self::Structure(structure) if structure.is_leftover)
    }
}

impl Ownership {
    /// Up to `most` entries and up to `most` structures that have some of `bytes`, or else [`Owner::Free`].
    ///
    /// Volumes share their files, so the entries come from the first listing that has any there.
    pub fn owners(&self, bytes: &Range<u64>, most: usize) -> Vec<Owner<'_>> {
        let mut owners = Vec::new();
        for volume in self.main.iter().chain(&self.volumes) {
            owners.extend(volume.entries_in(bytes, most).into_iter().map(|id| Owner::Entry(volume, id)));
            if !owners.is_empty() {
                break;
            }
        }
        let structures = self.volumes.iter().flat_map(|volume| volume.structures_in(bytes, most));
        owners.extend(self.headers_in(bytes).chain(structures).take(most).map(Owner::Structure));
        if !owners.iter().all(Owner::is_leftover) {
            owners.retain(|owner| !owner.is_leftover());
        }
        if owners.is_empty() {
            owners.push(Owner::Free);
        }
        owners
    }

    pub(super) fn headers_in(&self, bytes: &Range<u64>) -> impl Iterator<Item = &Structure> + use<'_> {
        let bytes = bytes.clone();
        self.headers.iter().filter(move |header| overlap(&header.bytes, &bytes).is_some())
    }

    pub(super) fn unclaimed(&self, bytes: &Range<u64>) -> Unclaimed {
        let is_in_a_volume = self.volumes.first().is_some_and(|first| first.start <= bytes.start);
        if bytes.is_empty() || !is_in_a_volume || self.audio.iter().any(|audio| overlap(audio, bytes).is_some()) {
            Unclaimed::OutsideVolumes
        } else if self.volumes.iter().all(|volume| volume.warnings.is_empty()) {
            Unclaimed::FreeSpace
        } else {
            Unclaimed::InDoubt
        }
    }

    pub fn hit(&self, ranges: &[Range<u64>]) -> Hit {
        let mut hit = Hit { structures: Vec::new(), free_space: !ranges.is_empty() };
        for bytes in ranges {
            for owner in self.owners(bytes, MAX_STRUCTURES) {
                hit.free_space &= matches!(owner, Owner::Free) && self.unclaimed(bytes) == Unclaimed::FreeSpace;
                if let Owner::Structure(structure) = owner
                    && !hit.structures.contains(&structure.name)
                {
                    hit.structures.push(structure.name);
                }
            }
        }
        hit
    }

    /// Where damage to these bytes lies, such as "in A.TXT" or "in the boot sector". `None` if there is no volume.
    pub fn hit_in_words(&self, ranges: &[Range<u64>]) -> Option<String> {
        let main = self.main.as_ref()?;
        let entries: BTreeSet<_> = ranges.iter().flat_map(|bytes| main.entries_in(bytes, main.len())).collect();
        let places = [main.entries_in_words(&entries), self.hit(ranges).in_words()];
        let places: Vec<_> = places.into_iter().flatten().collect();
        let is_in_doubt = ranges.iter().any(|bytes| self.unclaimed(bytes) == Unclaimed::InDoubt);
        Some(match places[..] {
            [] if is_in_doubt => "outside any file that could be listed".to_owned(),
            [] => "outside any file".to_owned(),
            _ => places.join(", "),
        })
    }
}

impl Hit {
    /// Such as "in the FAT". `None` where it lies in files alone, or where nothing is known.
    pub fn in_words(&self) -> Option<String> {
        Some(match self.structures[..] {
            [] if self.free_space => "in free space, outside any file".to_owned(),
            [] => return None,
            [only] => format!("in the {only}"),
            [first, second] => format!("in the {first} and the {second}"),
            _ => format!("in {}", counted(self.structures.len(), "structure")),
        })
    }
}
