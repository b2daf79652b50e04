//! When a reading that passes its checksum counts as good. Trying readings until one fits would pass a wrong Apple
//! sector about once in seven times, so the readings are ranked first, and the checksum is asked last.

/// A checksum of at most this many bits passes by chance too often to choose among readings.
const MAX_SHORT_CHECKSUM_BITS: u32 = 8;

/// What a passing reading needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    /// The chance that a wrong reading passes.
    odds: f32,
    needs_first_choice: bool,
    min_share: f32,
    /// How many times it must outweigh all other readings that pass.
    min_lead: f32,
    /// The readings to try.
    pub max_listed: usize,
}

/// A reading that was tried.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listed {
    /// Its part of the likelihood of all readings.
    pub share: f32,
    pub passes: bool,
}

pub(crate) fn is_short(checksum_bits: u32) -> bool {
    checksum_bits <= MAX_SHORT_CHECKSUM_BITS
}

impl Rule {
    pub fn of(checksum_bits: u32) -> Self {
        let odds = 0.5f32.powi(checksum_bits as i32);
        if is_short(checksum_bits) {
            Self { odds, needs_first_choice: true, min_share: 0.25, min_lead: 20.0, max_listed: 64 }
        } else {
            Self { odds, needs_first_choice: false, min_share: 1.0 / 256.0, min_lead: 100.0, max_listed: 256 }
        }
    }

    /// Whether a reading with this share is good as soon as it passes, so that no more need be tried.
    pub fn is_settled_by(self, share: f32) -> bool {
        !self.needs_first_choice && share >= self.min_share
    }

    /// Whether the likeliest of `listed` that passes is good. They are in the order of their shares.
    pub fn is_met(self, listed: &[Listed]) -> bool {
        let Some(rank) = listed.iter().position(|reading| reading.passes) else { return false };
        let share = listed[rank].share;
        let unlisted = 1.0 - listed.iter().map(|reading| reading.share).sum::<f32>();
        let passing = listed[rank + 1..].iter().filter(|reading| reading.passes);
        let rivals = passing.map(|reading| reading.share).sum::<f32>() + unlisted.max(0.0) * self.odds;
        (rank == 0 || !self.needs_first_choice) && share >= self.min_share && share >= self.min_lead * rivals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_met(checksum_bits: u32, listed: &[(f32, bool)]) -> bool {
        Rule::of(checksum_bits).is_met(&Vec::from_iter(listed.iter().map(|&(share, passes)| Listed { share, passes })))
    }

    #[test]
    fn a_short_checksum_only_confirms_a_clear_first_choice() {
        assert!(is_met(6, &[(0.3, true), (0.2, false)]));
        assert!(!is_met(6, &[(0.6, false), (0.4, true)]), "the second choice");
        assert!(!is_met(6, &[(0.2, true), (0.19, false), (0.19, false), (0.19, false)]), "under a quarter");
        assert!(!is_met(6, &[(0.9, true), (0.05, true)]), "a rival");
        assert!(!is_met(5, &[(0.3, true)]), "the unlisted readings hide rivals");
    }

    #[test]
    fn a_crc_may_choose_among_likely_readings() {
        assert!(is_met(16, &[(0.9, false), (0.005, true)]));
        assert!(!is_met(16, &[(0.9, false), (0.003, true)]));
        assert!(!is_met(16, &[(0.5, true), (0.006, true)]));
    }
}
