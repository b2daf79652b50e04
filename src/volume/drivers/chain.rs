//! Files in which each block names the next, as on the disks of Commodore and Atari.

use std::collections::HashSet;
use std::ops::Range;

use super::blocks::Blocks;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::{Entry, EntryKind};

/// What a block of a file says of itself.
pub(super) struct Step {
    /// How many of its bytes are the file's.
    pub len: usize,
    pub next: Next,
}

pub(super) enum Next {
    End,
    Block(u32),
    OffTheDisk,
}

/// What a directory says of a file.
pub(super) struct ChainStart {
    pub first: u32,
    pub block_count: usize,
    /// Where a full block has the file's bytes.
    pub payload: Range<usize>,
}

/// The bytes of a block that are the file's.
#[derive(Clone)]
struct Part {
    block: u32,
    bytes: Range<usize>,
}

#[derive(Default)]
pub(super) struct Chain {
    pub extents: Vec<Extent>,
    /// The rest of its blocks: their links, and what the last one has to spare.
    pub overhead: Vec<Extent>,
    pub is_broken: bool,
}

impl Chain {
    /// `parse` gives `None` for a block that belongs to another file.
    ///
    /// The link in a damaged block is believed only if the chain then has the length that the directory gives.
    pub fn follow(
        blocks: &Blocks,
        reader: &mut Reader,
        start: &ChainStart,
        parse: impl Fn(&[u8]) -> Option<Step>,
    ) -> Self {
        let ChainStart { first, block_count, payload } = start;
        let mut parts = Vec::new();
        let mut seen = HashSet::new();
        let mut up_to_damage = None;
        let mut next = Next::Block(*first);
        while let Next::Block(block) = next {
            if !blocks.has(block) || !seen.insert(block) || reader.is_spent() {
                break;
            }
            let stored = blocks.read_stored(reader, block);
            if up_to_damage.is_none() && !stored.as_ref().is_some_and(|stored| stored.is_usable) {
                up_to_damage = Some([&parts[..], &[Part { block, bytes: payload.clone() }]].concat());
            }
            let Some(step) = stored.and_then(|stored| parse(&stored.data)) else { break };
            parts.push(Part { block, bytes: payload.start..payload.end.min(payload.start + step.len) });
            next = step.next;
        }
        let has_end = matches!(next, Next::End);
        match up_to_damage {
            Some(certain) if !has_end || parts.len() != *block_count => {
                Self { is_broken: true, ..Self::of(blocks, certain) }
            }
            _ => Self { is_broken: !has_end, ..Self::of(blocks, parts) },
        }
    }

    fn of(blocks: &Blocks, parts: Vec<Part>) -> Self {
        let mut chain = Self::default();
        for Part { block, bytes } in parts {
            chain.overhead.extend([0..bytes.start, bytes.end..blocks.size()].map(|rest| blocks.part(block, rest)));
            chain.extents.push(blocks.part(block, bytes));
        }
        chain
    }

    pub fn into_file(self, name: String) -> Entry {
        let mut file = Entry::new(name, EntryKind::File, Extent::total(&self.extents));
        file.extents = self.extents;
        file.overhead = self.overhead;
        file.is_broken = self.is_broken;
        file
    }
}
