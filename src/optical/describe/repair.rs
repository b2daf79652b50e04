//! The wrong bytes of a sector, and their right values.

use super::SectorFacts;
use crate::Class;
use crate::optical::{Check, WrongByte};
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, grouped, hex_start};

/// The runs of wrong bytes that are spelled out, and the bytes of each.
const MAX_RUNS: usize = 4;
const MAX_BYTES: usize = 6;

impl SectorFacts {
    /// Where the parity finds the wrong bytes, the checksums that fail because of them point there.
    pub(super) fn point_at_wrong_bytes(&mut self) {
        self.wrong_bytes = self.sector.wrong_bytes();
        let runs: Vec<_> = self.wrong_runs().map(|run| run[0].offset..run[0].offset + run.len()).collect();
        let is_checksum = |check| matches!(check, Check::Edc | Check::EccP | Check::EccQ);
        let failing = self.explanations.iter_mut().filter(|found| found.failure.is_some() && is_checksum(found.check));
        for found in failing.filter(|_| !runs.is_empty()) {
            found.bytes.clone_from(&runs);
        }
    }

    /// Neighbouring wrong bytes together.
    pub fn wrong_runs(&self) -> impl Iterator<Item = &[WrongByte]> {
        self.wrong_bytes.chunk_by(|one, next| one.offset + 1 == next.offset)
    }

    pub(super) fn repair(&self) -> Section {
        if self.wrong_bytes.is_empty() {
            let is_damaged = self.failures().any(|(_, class)| class == Class::Damage);
            return Section::new("Not repairable").optional("Needs", is_damaged.then_some("another dump of the disc"));
        }
        let section = Section::new(format!("Repairable: {}", counted(self.wrong_bytes.len(), "wrong byte")));
        let section = self.wrong_runs().take(MAX_RUNS).fold(section, |section, run| {
            let stored = hex_start(run.iter().map(|byte| byte.stored), MAX_BYTES);
            let right = hex_start(run.iter().map(|byte| byte.right), MAX_BYTES);
            let section = section.toned(format!("At 0x{:X}", run[0].offset), stored, Tone::Failed(Class::Damage));
            section.toned("Should be", right, Tone::Passed)
        });
        let others = self.wrong_runs().skip(MAX_RUNS).count() as u64;
        section.optional("And at", (others > 0).then(|| format!("{} more", grouped(others))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::model::sector::encode;
    use crate::optical::{Lba, RAW_SIZE, Sector, SectorType, TrackMode};

    #[test]
    fn wrong_bytes_are_marked_in_place_of_the_checksums_and_given_their_right_values() {
        let mut raw = encode(SectorType::Mode1, Lba(0), b"right");
        raw[17..19].copy_from_slice(b"XX");
        let facts = SectorFacts::new(Sector::complete(Lba(0), TrackMode::Mode1, raw, 0..RAW_SIZE), None);
        assert_eq!((0..RAW_SIZE).filter(|byte| facts.class_at(*byte).is_some()).collect::<Vec<_>>(), [17, 18]);
        assert_eq!(facts.repair().to_string(), "Repairable: 2 wrong bytes\n  At 0x11    58 58\n  Should be  69 67\n");
    }
}
