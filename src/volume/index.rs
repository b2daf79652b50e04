//! Which things hold a range of bytes: an interval tree laid out in a sorted list.

use std::ops::Range;

#[derive(Clone, Debug)]
struct Node<T> {
    bytes: Range<u64>,
    item: T,
    /// The highest end among the nodes of which this one is the middle.
    highest_end: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Index<T>(Vec<Node<T>>);

impl<T: Copy> Index<T> {
    pub fn new(items: impl Iterator<Item = (Range<u64>, T)>) -> Self {
        let mut nodes: Vec<_> = items.map(|(bytes, item)| Node { highest_end: bytes.end, bytes, item }).collect();
        nodes.sort_by_key(|node| node.bytes.start);
        nodes.shrink_to_fit();
        set_highest_ends(&mut nodes);
        Self(nodes)
    }

    /// The items of the first `most` ranges that overlap `bytes`, by position.
    pub fn overlapping(&self, bytes: &Range<u64>, most: usize) -> Vec<T> {
        let mut found = Vec::new();
        collect(&self.0, bytes, most, &mut found);
        found
    }

    /// The ranges that start at or after `position`.
    pub fn starting_at(&self, position: u64) -> impl Iterator<Item = (Range<u64>, T)> {
        let before = self.0.partition_point(|node| node.bytes.start < position);
        self.0[before..].iter().map(|node| (node.bytes.clone(), node.item))
    }
}

fn set_highest_ends<T>(nodes: &mut [Node<T>]) -> u64 {
    let (before, rest) = nodes.split_at_mut(nodes.len() / 2);
    let Some((middle, after)) = rest.split_first_mut() else { return 0 };
    middle.highest_end = middle.bytes.end.max(set_highest_ends(before)).max(set_highest_ends(after));
    middle.highest_end
}

fn collect<T: Copy>(nodes: &[Node<T>], bytes: &Range<u64>, most: usize, found: &mut Vec<T>) {
    let (before, rest) = nodes.split_at(nodes.len() / 2);
    let Some((middle, after)) = rest.split_first() else { return };
    if middle.highest_end <= bytes.start {
        return;
    }
    collect(before, bytes, most, found);
    if middle.bytes.start >= bytes.end || found.len() >= most {
        return;
    }
    if middle.bytes.end > bytes.start {
        found.push(middle.item);
    }
    collect(after, bytes, most, found);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::volume::device::overlap;

    #[test]
    fn finds_what_a_search_of_every_range_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut ranges = Vec::new();
        for _ in 0..300 {
            let start = random.u64(..5000);
            ranges.push(start..start + random.u64(1..100));
        }
        let index = Index::new(ranges.iter().cloned().zip(0..));
        for start in (0..5200).step_by(13) {
            let wanted = start..start + random.u64(1..30);
            let expected: Vec<usize> = (0..300).filter(|&at| overlap(&ranges[at], &wanted).is_some()).collect();
            let mut found = index.overlapping(&wanted, usize::MAX);
            found.sort_unstable();
            assert_eq!(found, expected);
            assert_eq!(index.overlapping(&wanted, 2).len(), found.len().min(2));
        }
    }
}
