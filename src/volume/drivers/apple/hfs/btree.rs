//! The B-trees of HFS, of which only the leaves are needed.

use std::collections::HashSet;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::source::{Fields, Link};
use crate::volume::drivers::apple::blocks::{BLOCK, BLOCK_SIZE, Blocks, bit_of};
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;

const NODE: u64 = BLOCK;
const DESCRIPTOR_LEN: usize = 14;
const INDEX: u8 = 0;
const HEADER: u8 = 1;
const MAP: u8 = 2;
const LEAF: u8 = 0xFF;

/// The file that holds a tree.
#[derive(Clone)]
pub(super) struct BTree {
    blocks: Blocks,
    pub extents: Arc<[Extent]>,
}

/// What the leaves of a tree hold.
pub(super) struct Leaves<T> {
    pub records: Vec<T>,
    /// No record is known to be lost.
    pub is_whole: bool,
}

pub(super) struct Node {
    next: u64,
    kind: u8,
    records: Vec<Range<usize>>,
}

/// From the header node.
struct Chain {
    first: u64,
    last: u64,
}

impl BTree {
    pub fn new(blocks: Blocks, extents: &[Extent]) -> Self {
        Self { blocks, extents: extents.into() }
    }

    /// The records of the leaves, in the order of their keys, up to the first for which `is_past` holds.
    ///
    /// Where the chain of leaves breaks, each other node in use is looked at, so that a bad one loses only its own.
    pub fn leaves<T>(
        &self,
        reader: &mut Reader,
        parse: impl Fn(&mut Fields) -> Option<T>,
        is_past: impl Fn(&T) -> bool,
    ) -> Leaves<T> {
        let mut leaves = Leaves { records: Vec::new(), is_whole: true };
        let mut seen = HashSet::new();
        let mut collect = |node: &Node, bytes: &[u8]| leaves.add(node, bytes, &parse, &is_past);
        if self.follow_chain(reader, &mut seen, &mut collect).is_some() {
            return leaves;
        }
        let map = self.node_map(reader);
        for number in 1..Extent::total(&self.extents) / NODE {
            if reader.step().is_none() {
                break;
            }
            let is_in_use = map.get(number as usize / 8).is_none_or(|byte| bit_of(*byte, number));
            if is_in_use
                && !seen.contains(&number)
                && let Some((node, bytes)) = self.read_node(reader, number, LEAF)
            {
                // Out of order, a record past the wanted ones says nothing of the next node.
                let _ = collect(&node, &bytes);
            }
        }
        leaves.is_whole = false;
        leaves
    }

    /// `None` if the chain does not end where the header says.
    fn follow_chain(
        &self,
        reader: &mut Reader,
        seen: &mut HashSet<u64>,
        collect: &mut impl FnMut(&Node, &[u8]) -> ControlFlow<()>,
    ) -> Option<()> {
        let (_, header) = self.read_node(reader, 0, HEADER)?;
        let chain = self.parse_header(&mut Fields::new(&header));
        let mut last = 0;
        let mut number = chain.first;
        while number != 0 {
            if !seen.insert(number) {
                return None;
            }
            let (node, bytes) = self.read_node(reader, number, LEAF)?;
            if collect(&node, &bytes).is_break() {
                return Some(());
            }
            last = number;
            number = node.next;
        }
        (last == chain.last).then_some(())
    }

    /// A bit for each node in use, as far as the map can be read.
    fn node_map(&self, reader: &mut Reader) -> Vec<u8> {
        let mut map = Vec::new();
        let mut seen = HashSet::new();
        let mut found = self.read_node(reader, 0, HEADER);
        while let Some((node, bytes)) = found
            && let Some(record) = node.records.last()
            && seen.insert(node.next)
        {
            map.extend(&bytes[record.clone()]);
            found = self.read_node(reader, node.next, MAP);
        }
        map
    }

    /// The node and its bytes. `None` if it is damaged or of another kind.
    fn read_node(&self, reader: &mut Reader, number: u64, kind: u8) -> Option<(Node, Vec<u8>)> {
        let reading = self.blocks.read_extents(reader, &self.extents_of(number));
        if !reading.has(0..BLOCK_SIZE) {
            return None;
        }
        let node = self.parse_node(&mut Fields::new(&reading.bytes)).filter(|node| node.kind == kind)?;
        Some((node, reading.bytes))
    }

    fn extents_of(&self, node: u64) -> Vec<Extent> {
        Extent::slice(&self.extents, &(node * NODE..(node + 1) * NODE))
    }

    fn parse_node(&self, fields: &mut Fields) -> Option<Node> {
        let kind = fields.byte(8);
        let words = match kind {
            INDEX => "index",
            HEADER => "header",
            MAP => "map",
            LEAF => "leaf",
            _ => return None,
        };
        let count = usize::from(u16::from_be_bytes(fields.array(10)));
        // The offsets of the records and of the free space run backward from the node's end.
        let table = BLOCK_SIZE.checked_sub(2 * (count + 1))?;
        let offset = |index: usize| usize::from(u16::from_be_bytes(fields.array(BLOCK_SIZE - 2 * (index + 1))));
        let records: Vec<_> = (0..count).map(|index| offset(index)..offset(index + 1)).collect();
        if offset(0) != DESCRIPTOR_LEN || records.iter().any(|record| record.is_empty() || record.end > table) {
            return None;
        }
        let next = self.node_number(fields, "Next node", 0);
        self.node_number(fields, "Previous node", 4);
        fields.explain("Kind of node", 8..9, || words);
        fields.u8("Height", 9);
        fields.u16_be("Records", 10);
        Some(Node { next, kind, records })
    }

    fn parse_header(&self, fields: &mut Fields) -> Chain {
        fields.u16_be("Depth", 14);
        self.node_number(fields, "Root node", 16);
        fields.u32_be("Leaf records", 20);
        let first = self.node_number(fields, "First leaf", 24);
        let last = self.node_number(fields, "Last leaf", 28);
        fields.u16_be("Bytes a node", 32);
        fields.u16_be("Longest key", 34);
        fields.u32_be("Nodes", 36);
        fields.u32_be("Free nodes", 40);
        Chain { first, last }
    }

    fn node_number(&self, fields: &mut Fields, name: &'static str, at: usize) -> u64 {
        let number = fields.u32_be(name, at).into();
        let start = self.extents_of(number).first().and_then(|extent| extent.start);
        fields.link(start.filter(|_| number != 0).map(Link::Byte));
        number
    }

    /// Names the fields of any node. `parse` reads a leaf's record.
    pub fn explain_node<T: ToString>(&self, fields: &mut Fields, parse: impl Fn(&mut Fields) -> Option<T>) {
        let Some(node) = self.parse_node(fields) else { return };
        if node.kind == HEADER {
            self.parse_header(fields);
        }
        let in_words = |record: &Option<T>| record.as_ref().map_or_else(|| "not valid".to_owned(), T::to_string);
        for record in node.records {
            if node.kind == LEAF {
                fields.record("Record", record, &parse, in_words);
            } else if node.kind == INDEX {
                let after_key = record.start + after_key(fields.byte(record.start));
                fields.explain("Key", record.start..after_key, || "the lowest under the node that follows");
                self.node_number(fields, "Node", after_key);
            }
        }
    }
}

impl<T> Leaves<T> {
    fn add(
        &mut self,
        node: &Node,
        bytes: &[u8],
        parse: impl Fn(&mut Fields) -> Option<T>,
        is_past: impl Fn(&T) -> bool,
    ) -> ControlFlow<()> {
        // A key of no length marks a deleted record.
        for place in node.records.iter().filter(|place| bytes[place.start] != 0) {
            match parse(&mut Fields::new(&bytes[place.clone()])) {
                Some(record) if is_past(&record) => return ControlFlow::Break(()),
                Some(record) => self.records.push(record),
                None => self.is_whole = false,
            }
        }
        ControlFlow::Continue(())
    }
}

/// Where the data of a record starts, whose key has this length.
pub(super) fn after_key(key_len: u8) -> usize {
    (1 + usize::from(key_len)).next_multiple_of(2)
}
