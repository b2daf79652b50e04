//! What the views of a disc know of a compared sector, beyond its own checks.

use super::scene::{Scene, Selection};
use crate::Class;
use crate::base::proof::Soundness;
use crate::image::compare::pair::{PairCursor, PairPlace, SectorPair};
use crate::optical::search::Position;
use crate::optical::{Lba, Parts, RAW_SIZE, Span};

impl Scene {
    /// `None` for a byte that this disc lacks.
    pub fn at_pair(&self, PairCursor { place, byte }: PairCursor) -> Option<Selection> {
        let PairPlace::Disc(lba) = place else { return None };
        let has_byte = self.disc.sector(lba).is_ok_and(|sector| byte < sector.select(Parts::all()).len());
        has_byte.then(|| Selection::byte(Position { lba, byte }))
    }

    pub fn refine_pair(&self, lba: Lba, pair: &mut SectorPair) {
        let worst = self.report.as_ref().and_then(|report| report.worst_in(Span::new(lba, 1)));
        match pair.first.soundness {
            Soundness::Bad(_) if worst == Some(Class::Protection) => pair.first.soundness = Soundness::Protection,
            Soundness::Sound(_) if self.has_new_checksum(lba, pair) => {
                pair.first.soundness = Soundness::Unchecked("its checksum was made in this tab");
            }
            _ => {}
        }
    }

    /// Whether an edit has changed the checksum that `pair` is judged by.
    fn has_new_checksum(&self, lba: Lba, pair: &SectorPair) -> bool {
        let Some(original) = self.originals.of(&self.disc, lba) else { return false };
        let reading = self.sector(lba);
        let Ok(facts) = &*reading else { return false };
        let is_of_subchannel = pair.differing.first().is_some_and(|byte| *byte >= RAW_SIZE);
        let checksum = if is_of_subchannel { Parts::SUB_Q } else { Parts::EDC };
        let bytes = facts.sector.select(Parts::all());
        (0..bytes.len()).any(|at| original.get(at) != Some(&bytes[at]) && facts.part_at(at).0 == checksum)
    }
}
