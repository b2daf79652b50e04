//! LZHUF's Huffman code, whose tree follows the counts of the symbols so far.

use super::bit_reader::BitReader;

/// The bytes, and matches of 3 to 60.
const SYMBOLS: usize = 314;
const NODES: usize = 2 * SYMBOLS - 1;
const ROOT: usize = NODES - 1;
/// When the root has this count, all are halved.
const MAX_COUNT: u32 = 0x8000;

#[derive(Clone, Copy)]
enum Branch {
    Leaf {
        symbol: usize,
    },
    /// The second child is the node after the first.
    Fork {
        first_child: usize,
    },
}

/// The nodes are kept in the order of their counts.
pub(crate) struct AdaptiveHuffman {
    counts: Vec<u32>,
    branches: Vec<Branch>,
    parents: [usize; NODES],
    /// The node of each symbol.
    leaves: [usize; SYMBOLS],
}

impl AdaptiveHuffman {
    pub fn new() -> Self {
        Self::grown(vec![1; SYMBOLS], (0..SYMBOLS).map(|symbol| Branch::Leaf { symbol }).collect())
    }

    pub fn read(&mut self, input: &mut BitReader) -> usize {
        let mut node = ROOT;
        loop {
            match self.branches[node] {
                Branch::Fork { first_child } => node = first_child + input.bit(),
                Branch::Leaf { symbol } => {
                    self.count(symbol);
                    return symbol;
                }
            }
        }
    }

    /// The bits that [`read`](Self::read) takes for `symbol`.
    #[cfg(any(test, fuzzing))]
    pub fn write(&mut self, symbol: usize) -> Vec<usize> {
        let path = std::iter::successors(Some(self.leaves[symbol]), |&node| Some(self.parents[node]));
        let mut bits: Vec<_> = path.take_while(|&node| node != ROOT).map(|node| node % 2).collect();
        bits.reverse();
        self.count(symbol);
        bits
    }

    /// The tree over these leaves. Each pair of nodes gets a parent, which goes after all nodes that count no more.
    fn grown(mut counts: Vec<u32>, mut branches: Vec<Branch>) -> Self {
        for first_child in (0..ROOT).step_by(2) {
            let sum = counts[first_child] + counts[first_child + 1];
            let place = counts.partition_point(|&count| count <= sum);
            counts.insert(place, sum);
            branches.insert(place, Branch::Fork { first_child });
        }
        let mut tree = Self { counts, branches, parents: [ROOT; NODES], leaves: [0; SYMBOLS] };
        for node in 0..NODES {
            tree.link(node);
        }
        tree
    }

    /// Lets what hangs on a node know where that is.
    fn link(&mut self, node: usize) {
        match self.branches[node] {
            Branch::Leaf { symbol } => self.leaves[symbol] = node,
            Branch::Fork { first_child } => self.parents[first_child..][..2].fill(node),
        }
    }

    fn halve(&mut self) {
        let leaves = (0..NODES).filter(|&node| matches!(self.branches[node], Branch::Leaf { .. }));
        let (counts, branches) = leaves.map(|node| (self.counts[node].div_ceil(2), self.branches[node])).unzip();
        *self = Self::grown(counts, branches);
    }

    fn count(&mut self, symbol: usize) {
        if self.counts[ROOT] == MAX_COUNT {
            self.halve();
        }
        let mut node = self.leaves[symbol];
        while node != ROOT {
            // A node changes places with the last one of its count, so that the order holds when that rises.
            let count = self.counts[node];
            let last = node + self.counts[node + 1..].iter().take_while(|&&other| other == count).count();
            if last != node {
                self.branches.swap(node, last);
                self.link(node);
                self.link(last);
            }
            self.counts[last] += 1;
            node = self.parents[last];
        }
        self.counts[ROOT] += 1;
    }
}
