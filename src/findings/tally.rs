//! How much of a medium the findings of a class cover: the one count that every view gives.

use serde::Serialize;

use super::Findings;
use crate::Class;
use crate::present::text::counted;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Tally {
    pub sectors: u32,
    /// Those that the image lacks, and those on which no sector is counted.
    pub tracks: u32,
    /// The findings about the image's file, which lie on no track.
    pub others: u32,
}

impl Tally {
    pub fn of_sectors(sectors: u32) -> Self {
        Self { sectors, ..Self::default() }
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Such as `40 sectors, 19 tracks`, or `0`.
    pub fn in_words(self) -> String {
        let parts = [(self.sectors, "sector"), (self.tracks, "track"), (self.others, "file error")];
        let parts = parts.into_iter().filter(|(count, _)| *count > 0);
        let words: Vec<_> = parts.map(|(count, noun)| counted(count, noun)).collect();
        if words.is_empty() { "0".to_owned() } else { words.join(", ") }
    }
}

/// A report's tallies, for JSON.
#[derive(Serialize)]
pub(crate) struct Tallies {
    damage: Tally,
    protection: Tally,
    note: Tally,
}

impl Tallies {
    pub fn of(findings: &dyn Findings) -> Self {
        Self {
            damage: findings.tally(Class::Damage),
            protection: findings.tally(Class::Protection),
            note: findings.tally(Class::Note),
        }
    }
}
