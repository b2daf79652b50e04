//! Which entries hold a range of sectors: an interval tree laid out in a sorted list.

use super::{Entry, EntryId};
use crate::optical::{Lba, Span};

#[derive(Clone, Debug)]
struct Node {
    blocks: Span,
    entry: usize,
    /// The highest end among the nodes of which this one is the middle.
    reach: Lba,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index(Vec<Node>);

impl Index {
    pub fn new(entries: &[Entry]) -> Self {
        let mut nodes: Vec<_> = (entries.iter().enumerate())
            .flat_map(|(entry, found)| found.spans().map(move |blocks| Node { blocks, entry, reach: blocks.end }))
            .collect();
        nodes.sort_by_key(|node| node.blocks.start);
        set_reach(&mut nodes);
        Self(nodes)
    }

    /// The entries of the first `most` extents that overlap `blocks`, in the order of the disc.
    pub fn overlapping(&self, blocks: Span, most: usize) -> Vec<usize> {
        let mut found = Vec::new();
        collect(&self.0, blocks, most, &mut found);
        found
    }

    /// The extents that start at or after `lba`.
    pub fn starting_at(&self, lba: Lba) -> impl Iterator<Item = (Span, EntryId)> {
        let before = self.0.partition_point(|node| node.blocks.start < lba);
        self.0[before..].iter().map(|node| (node.blocks, EntryId(node.entry)))
    }
}

fn set_reach(nodes: &mut [Node]) -> Lba {
    let (before, rest) = nodes.split_at_mut(nodes.len() / 2);
    let Some((middle, after)) = rest.split_first_mut() else { return Lba(i32::MIN) };
    middle.reach = middle.blocks.end.max(set_reach(before)).max(set_reach(after));
    middle.reach
}

fn collect(nodes: &[Node], blocks: Span, most: usize, found: &mut Vec<usize>) {
    let (before, rest) = nodes.split_at(nodes.len() / 2);
    let Some((middle, after)) = rest.split_first().filter(|(middle, _)| middle.reach > blocks.start) else { return };
    collect(before, blocks, most, found);
    if middle.blocks.start < blocks.end && found.len() < most {
        if middle.blocks.end > blocks.start {
            found.push(middle.entry);
        }
        collect(after, blocks, most, found);
    }
}

#[cfg(test)]
mod tests {
    use super::super::{BLOCK, EntryKind, Extent};
    use super::*;

    #[test]
    fn finds_what_a_search_of_every_entry_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let entries: Vec<_> = (0..300)
            .map(|_| Entry {
                extents: vec![Extent::new(random.u64(..5000) * BLOCK, random.u64(..100 * BLOCK))],
                ..Entry::new(String::new(), EntryKind::File, 0)
            })
            .collect();
        let index = Index::new(&entries);
        for start in (0..5200).step_by(13) {
            let wanted = Span::new(Lba(start), random.u32(1..30));
            let overlaps = |at: &usize| entries[*at].spans().any(|span| span.overlap(wanted).is_some());
            let mut found = index.overlapping(wanted, usize::MAX);
            found.sort_unstable();
            assert_eq!(found, (0..300).filter(overlaps).collect::<Vec<_>>());
            assert_eq!(index.overlapping(wanted, 2).len(), found.len().min(2));
        }
    }
}
