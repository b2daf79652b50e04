//! UDF (ECMA-167) from 1.02 to 2.60, with physical, sparable, virtual and metadata partitions.

use std::ops::Range;

use super::fields::{le16, le32, le64, utf16_be};
use super::tree::{Reader, Tree};
use super::{BLOCK, Block, Entry, EntryKind, Extent, Timestamp};

const ANCHOR_BLOCK: u64 = 256;
const MAX_DESCRIPTORS: u64 = 256;
const MAX_PARTITIONS: u64 = 16;
/// The size of a folder, a sparing table or a virtual allocation table.
const MAX_TABLE_BYTES: usize = 64 << 20;
/// Blocks of allocation descriptors followed for one file.
const MAX_CONTINUATIONS: usize = 4096;
/// How far before the end of a write-once disc its allocation table is looked for.
const TABLE_SEARCH_BLOCKS: usize = 256;

mod tag {
    pub const ANCHOR: u64 = 2;
    pub const PARTITION: u64 = 5;
    pub const LOGICAL_VOLUME: u64 = 6;
    pub const TERMINATOR: u64 = 8;
    pub const FILE_SET: u64 = 256;
    pub const FILE_IDENTIFIER: u64 = 257;
    pub const ALLOCATION_EXTENT: u64 = 258;
    pub const FILE_ENTRY: u64 = 261;
    pub const EXTENDED_FILE_ENTRY: u64 = 266;
}

/// A block within one of the volume's partitions.
#[derive(Clone, Copy)]
struct Address {
    partition: usize,
    block: u64,
}

impl Address {
    /// From a long allocation descriptor.
    fn long(bytes: &[u8]) -> Self {
        Self { block: le32(bytes, 4), partition: le16(bytes, 8) as usize }
    }
}

/// Blocks of a partition that follow one another on the disc.
#[derive(Clone, Copy)]
struct Run {
    logical: u64,
    physical: u64,
    count: u64,
}

/// Every kind of partition comes down to runs, sorted by logical block.
struct Volume {
    partitions: Vec<Vec<Run>>,
}

/// Reads the volume that was recorded on `blocks`.
pub(super) fn read(reader: &mut Reader, blocks: Range<u64>) -> Option<Tree> {
    let last = blocks.end.checked_sub(1)?;
    if !(16..48).filter_map(|at| reader.block(blocks.start + at)).any(|block| block[1..].starts_with(b"NSR0")) {
        return None;
    }
    let anchor =
        [blocks.start + ANCHOR_BLOCK, last, last.saturating_sub(ANCHOR_BLOCK), blocks.start + 2 * ANCHOR_BLOCK]
            .into_iter()
            .find_map(|at| reader.block(at).filter(|block| tag_of(block) == Some(tag::ANCHOR)))?;
    // The main sequence of descriptors, then its reserve copy.
    [16, 24].into_iter().find_map(|at| read_sequence(reader, &anchor[at..], &blocks))
}

fn read_sequence(reader: &mut Reader, extent: &[u8], blocks: &Range<u64>) -> Option<Tree> {
    let descriptors: Vec<Block> = (0..(le32(extent, 0) / BLOCK).min(MAX_DESCRIPTORS))
        .filter_map(|at| reader.block(le32(extent, 4) + at))
        .take_while(|block| tag_of(block) != Some(tag::TERMINATOR))
        .collect();
    let logical = latest(descriptors.iter(), tag::LOGICAL_VOLUME).filter(|block| le32(*block, 212) == BLOCK)?;
    let volume = Volume::new(reader, logical, &descriptors, blocks)?;
    let (_, file_set) = volume.descriptor(reader, Address::long(&logical[248..]))?;
    if tag_of(&file_set) != Some(tag::FILE_SET) {
        return None;
    }
    let root = volume.entry(reader, Address::long(&file_set[400..])).filter(|root| root.kind == EntryKind::Folder)?;
    let label = text(&logical[84..][..usize::from(logical[211]).min(127)]);
    let mut tree = Tree::new(format!("UDF {:X}.{:02X}", logical[241], logical[240]), label, root);
    while let Some(folder) = tree.next_folder(reader) {
        volume.read_folder(reader, &mut tree, folder);
    }
    Some(tree)
}

/// The descriptor of this kind with the highest sequence number.
fn latest<'a>(descriptors: impl Iterator<Item = &'a Block>, tag: u64) -> Option<&'a Block> {
    descriptors.filter(|block| tag_of(*block) == Some(tag)).max_by_key(|block| le32(*block, 16))
}

impl Volume {
    fn new(reader: &mut Reader, logical: &Block, descriptors: &[Block], blocks: &Range<u64>) -> Option<Self> {
        let (mut rest, mut maps) = (&logical[440..], Vec::new());
        for _ in 0..le32(logical, 268).min(MAX_PARTITIONS) {
            let len = usize::from(*rest.get(1).filter(|&&len| len >= 6)?);
            maps.push(rest.split_off(..len)?);
        }
        let is = |map: &[u8], name: &[u8]| map[0] == 2 && map[5..].starts_with(name);
        // Each map first stands for the partition under it, where its own tables lie.
        let mut volume = Self { partitions: Vec::new() };
        for &map in &maps {
            let number = le16(map, if map[0] == 1 { 4 } else { 38 });
            let partition = latest(descriptors.iter().filter(|block| le16(*block, 22) == number), tag::PARTITION)?;
            let whole = Run { logical: 0, physical: le32(partition, 188), count: le32(partition, 192) };
            let sparable = maps.iter().find(|map| is(map, b"*UDF Sparable Partition") && le16(map, 38) == number);
            volume.partitions.push(sparable.map_or_else(|| vec![whole], |map| spared_runs(reader, map, whole)));
        }
        for (partition, &map) in maps.iter().enumerate() {
            if is(map, b"*UDF Metadata Partition") {
                let file_or_mirror = [40, 44].map(|at| Address { partition, block: le32(map, at) });
                let file = file_or_mirror.into_iter().find_map(|address| volume.entry(reader, address))?;
                volume.partitions[partition] = runs_of(&file.extents);
            } else if is(map, b"*UDF Virtual Partition") {
                volume.partitions[partition] = volume.virtual_runs(reader, partition, blocks)?;
            }
        }
        Some(volume)
    }

    /// A write-once disc ends with a file that lists where each virtual block now is.
    fn virtual_runs(&self, reader: &mut Reader, partition: usize, blocks: &Range<u64>) -> Option<Vec<Run>> {
        let origin = self.partitions[partition].first()?.physical;
        let table = blocks.clone().rev().take(TABLE_SEARCH_BLOCKS).find_map(|at| {
            let address = Address { partition, block: at.checked_sub(origin)? };
            let file_type = self.descriptor(reader, address)?.1[27];
            let file = self.entry(reader, address).filter(|_| matches!(file_type, 0 | 248))?;
            let bytes = reader.bytes(&file.extents, MAX_TABLE_BYTES);
            // UDF 1.50 puts a trailer after the list; later revisions put a header before it.
            let list =
                if file_type == 0 { 0..bytes.len().checked_sub(36)? } else { le16(&bytes, 0) as usize..bytes.len() };
            bytes.get(list).map(<[u8]>::to_vec)
        })?;
        let places = (0..).zip(table.chunks_exact(4));
        places
            .map(|(logical, place)| {
                reader.step().map(|()| Run { logical, physical: origin + le32(place, 0), count: 1 })
            })
            .collect()
    }

    /// Where a block is on the disc, and how many blocks follow it there.
    fn locate(&self, address: Address) -> Option<(u64, u64)> {
        let runs = self.partitions.get(address.partition)?;
        let run = runs[runs.partition_point(|run| run.logical <= address.block).checked_sub(1)?];
        let into = address.block - run.logical;
        (into < run.count).then(|| (run.physical + into, run.count - into))
    }

    /// A block with a sound tag, and its place on the disc.
    fn descriptor(&self, reader: &mut Reader, address: Address) -> Option<(u64, Block)> {
        let (physical, _) = self.locate(address)?;
        Some((physical, reader.block(physical).filter(|block| tag_of(block).is_some())?))
    }

    /// The file entry at `address`, as yet without a name.
    fn entry(&self, reader: &mut Reader, address: Address) -> Option<Entry> {
        let (physical, block) = self.descriptor(reader, address)?;
        let (modified_at, lengths_at) = match tag_of(&block)? {
            tag::FILE_ENTRY => (84, 168),
            tag::EXTENDED_FILE_ENTRY => (92, 208),
            _ => return None,
        };
        let kind = match block[27] {
            4 => EntryKind::Folder,
            12 => EntryKind::Link,
            _ => EntryKind::File,
        };
        let mut entry = Entry::new(String::new(), kind, le64(&block, 56));
        let time = std::array::from_fn(|at| block[modified_at + 4 + at]);
        entry.modified = Timestamp::new(le16(&block, modified_at + 2) as u16, time);
        let start = lengths_at as u64 + 8 + le32(&block, lengths_at);
        let list = block.get(usize::try_from(start).ok()?..)?.get(..le32(&block, lengths_at + 4) as usize)?;
        entry.extents = match block[34] & 7 {
            0 => self.extents(reader, list, 8, |bytes| Address { block: le32(bytes, 4), ..address })?,
            1 => self.extents(reader, list, 16, Address::long)?,
            2 => self.extents(reader, list, 20, |bytes| Address::long(&bytes[8..]))?,
            _ => vec![Extent::new(physical * BLOCK + start, list.len() as u64)],
        };
        let mut left = entry.size;
        for extent in &mut entry.extents {
            extent.len = extent.len.min(left);
            left -= extent.len;
        }
        Some(entry)
    }

    /// Follows a list of allocation descriptors of `size` bytes each.
    fn extents(
        &self,
        reader: &mut Reader,
        list: &[u8],
        size: usize,
        address_in: impl Fn(&[u8]) -> Address,
    ) -> Option<Vec<Extent>> {
        let (mut list, mut extents) = (list.to_vec(), Vec::new());
        for _ in 0..MAX_CONTINUATIONS {
            let mut next = None;
            for descriptor in list.chunks_exact(size) {
                reader.step()?;
                let (kind, len) = (le32(descriptor, 0) >> 30, le32(descriptor, 0) & 0x3FFF_FFFF);
                match kind {
                    _ if len == 0 => break,
                    0 => self.place(reader, address_in(descriptor), len, &mut extents)?,
                    3 => next = Some(address_in(descriptor)),
                    _ => extents.push(Extent { start: None, len }),
                }
            }
            let Some(next) = next else { return Some(extents) };
            let (_, block) =
                self.descriptor(reader, next).filter(|(_, b)| tag_of(b) == Some(tag::ALLOCATION_EXTENT))?;
            list = block[24..].get(..le32(&block, 20) as usize)?.to_vec();
        }
        None
    }

    /// Adds the places on the disc of `len` bytes from `address` on.
    fn place(&self, reader: &mut Reader, mut address: Address, mut len: u64, extents: &mut Vec<Extent>) -> Option<()> {
        while len > 0 {
            reader.step()?;
            let (physical, count) = self.locate(address)?;
            extents.push(Extent::new(physical * BLOCK, len.min(count * BLOCK)));
            (address.block, len) = (address.block + count, len.saturating_sub(count * BLOCK));
        }
        Some(())
    }

    fn read_folder(&self, reader: &mut Reader, tree: &mut Tree, folder: usize) {
        const DELETED_OR_PARENT: u8 = 0x0C;
        let bytes = reader.bytes(&tree.entries[folder].extents, MAX_TABLE_BYTES);
        let (mut rest, mut whole) = (&bytes[..], bytes.len() as u64 == tree.entries[folder].size);
        while rest.len() >= 38 && tag_of(rest) == Some(tag::FILE_IDENTIFIER) {
            let name_at = 38 + le16(rest, 36) as usize;
            let Some(name) = rest.get(name_at..name_at + usize::from(rest[19])) else { break };
            if rest[18] & DELETED_OR_PARENT == 0 {
                match self.entry(reader, Address::long(&rest[20..])) {
                    Some(entry) => tree.add(folder, Entry { name: text(name), ..entry }),
                    None => whole = false,
                }
            }
            rest = rest.get((name_at + name.len()).next_multiple_of(4)..).unwrap_or_default();
        }
        if !whole || rest.iter().any(|&byte| byte != 0) {
            tree.warn_unreadable(folder);
        }
    }
}

/// The runs of a partition that is the content of a file.
fn runs_of(extents: &[Extent]) -> Vec<Run> {
    let (mut logical, mut runs) = (0, Vec::new());
    for extent in extents {
        let count = extent.len.div_ceil(BLOCK);
        runs.extend(extent.start.map(|start| Run { logical, physical: start / BLOCK, count }));
        logical += count;
    }
    runs
}

/// A rewritable disc moves worn packets elsewhere, and lists them in a sparing table.
fn spared_runs(reader: &mut Reader, map: &[u8], whole: Run) -> Vec<Run> {
    let table = reader.bytes(&[Extent::new(le32(map, 48) * BLOCK, le32(map, 44))], MAX_TABLE_BYTES);
    let moves = table.get(56..).unwrap_or_default().chunks_exact(8).take(le16(&table, 48) as usize);
    let in_place = |from: u64, to: u64| Run { logical: from, physical: whole.physical + from, count: to - from };
    let (packet, mut done, mut runs) = (le16(map, 40), 0, Vec::new());
    for moved in moves.map(|bytes| Run { logical: le32(bytes, 0), physical: le32(bytes, 4), count: packet }) {
        if moved.logical >= done && moved.logical + packet <= whole.count {
            runs.extend([in_place(done, moved.logical), moved]);
            done = moved.logical + packet;
        }
    }
    runs.push(in_place(done, whole.count));
    runs
}

/// The kind of descriptor that `bytes` begin with, if the tag's checksum holds.
fn tag_of(bytes: &[u8]) -> Option<u64> {
    let tag = bytes.get(..16)?;
    let sum = tag.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte)).wrapping_sub(tag[4]);
    Some(le16(tag, 0)).filter(|&kind| kind != 0 && sum == tag[4])
}

/// OSTA compressed Unicode: the first byte says how wide the characters are.
fn text(bytes: &[u8]) -> String {
    match bytes {
        [16 | 255, wide @ ..] => utf16_be(wide),
        [_, narrow @ ..] => narrow.iter().copied().map(char::from).collect(),
        [] => String::new(),
    }
}
