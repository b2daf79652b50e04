//! The games of a DAT by the size and sum of their files.

use std::collections::{HashMap, HashSet};

use super::{Checksums, Game, GameId, Part, Rom};

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    games: HashMap<Key, Vec<GameId>>,
    /// `None` stands for the files whose size the DAT does not give.
    sizes: HashSet<Option<u64>>,
}

/// A file is filed under its size, if that is given, and the strongest sum that is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key {
    size: Option<u64>,
    sum: Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Sum {
    Crc32([u8; 4]),
    Md5([u8; 16]),
    Sha1([u8; 20]),
}

impl Key {
    fn of(rom: &Rom) -> Option<Self> {
        let sum = rom.sha1.map(Sum::Sha1).or(rom.md5.map(Sum::Md5)).or(rom.crc32.map(Sum::Crc32))?;
        Some(Self { size: rom.size, sum })
    }

    /// Every key that a file with these sums could be filed under.
    fn all_for(sums: &Checksums) -> impl Iterator<Item = Self> {
        let each_sum = [Sum::Sha1(sums.sha1), Sum::Md5(sums.md5), Sum::Crc32(sums.crc32.to_be_bytes())];
        each_sum.into_iter().flat_map(|sum| [Some(sums.size), None].map(|size| Self { size, sum }))
    }
}

impl Index {
    pub fn of(games: &[Game]) -> Self {
        let mut index = Self::default();
        for (position, game) in games.iter().enumerate() {
            for key in game.roms.iter().filter_map(Key::of) {
                index.games.entry(key).or_default().push(GameId(position));
                index.sizes.insert(key.size);
            }
        }
        index
    }

    pub fn lists_size(&self, size: u64) -> bool {
        self.sizes.contains(&Some(size)) || self.sizes.contains(&None)
    }

    /// The games that may share a file with `parts`, each once and in the DAT's order.
    pub fn candidates(&self, parts: &[Part]) -> Vec<GameId> {
        let keys: HashSet<_> = parts.iter().flat_map(|part| Key::all_for(&part.checksums)).collect();
        let mut found: Vec<_> = keys.iter().filter_map(|key| self.games.get(key)).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        found
    }
}
