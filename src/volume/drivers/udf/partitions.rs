//! From a block of a partition to its place on the disc, and from a file entry to its extents.

use std::ops::Range;

use super::descriptors::{Address, Allocation, Area, FileEntry, MapKind, Partition, PartitionMap, Tag};
use super::{MAX_TABLE_BYTES, Visited};
use crate::source::Fields;
use crate::volume::Entry;
use crate::volume::drivers::{BLOCK, Block};
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;

/// Blocks of allocation descriptors followed for one file.
const MAX_CONTINUATIONS: usize = 4096;
/// How far before the end of a write-once disc its allocation table is looked for.
const TABLE_SEARCH_BLOCKS: usize = 256;
/// The file types of a virtual allocation table. UDF 1.50 puts a trailer after its list, and later revisions a header before.
const TABLE_WITH_TRAILER: u8 = 0;
const TABLE_WITH_HEADER: u8 = 248;
const TRAILER_LEN: usize = 36;
const SPARING_LIST_AT: usize = 56;
const SPARING_ENTRY_LEN: usize = 8;
const CONTINUED_LIST_AT: usize = 24;
/// The top two bits of an allocation descriptor's length give its type.
const LENGTH_BITS: u32 = 30;
const RECORDED: u32 = 0;
const CONTINUATION: u32 = 3;

/// Blocks of a partition that follow one another on the disc.
#[derive(Clone, Copy)]
struct Run {
    logical: u64,
    physical: u64,
    count: u64,
}

pub(super) struct Partitions {
    /// Every kind of partition comes down to runs, sorted by logical block.
    runs: Vec<Vec<Run>>,
    /// What was passed on the way to the files.
    pub visited: Visited,
}

impl Partitions {
    /// `blocks` are those that the volume was recorded on.
    pub fn new(reader: &mut Reader, maps: &[PartitionMap], known: &[Partition], blocks: &Range<u64>) -> Option<Self> {
        let mut partitions = Self { runs: Vec::new(), visited: Visited::default() };
        // Each map first stands for the partition under it, where its own tables lie.
        for map in maps {
            let descriptions = known.iter().filter(|partition| partition.number == map.number);
            let partition = descriptions.max_by_key(|partition| partition.sequence_number)?;
            let runs = partitions.physical_runs(reader, partition, maps);
            partitions.runs.push(runs);
        }
        for (partition, map) in maps.iter().enumerate() {
            partitions.runs[partition] = match map.kind {
                MapKind::Metadata { file, mirror } => partitions.metadata_runs(reader, partition, [file, mirror])?,
                MapKind::Virtual => partitions.virtual_runs(reader, partition, blocks)?,
                MapKind::Physical | MapKind::Sparable { .. } => continue,
            };
        }
        Some(partitions)
    }

    fn physical_runs(&mut self, reader: &mut Reader, partition: &Partition, maps: &[PartitionMap]) -> Vec<Run> {
        let whole = Run { logical: 0, physical: partition.first_block, count: partition.blocks };
        for area in &partition.space_maps {
            self.visited.table("UDF map of free space", Extent::new((whole.physical + area.block) * BLOCK, area.len));
        }
        for map in maps.iter().filter(|map| map.number == partition.number) {
            if let MapKind::Sparable { packet_blocks, table } = map.kind {
                self.visited.table("UDF sparing table", Extent::new(table.block * BLOCK, table.len));
                return spared_runs(reader, table, packet_blocks, whole);
            }
        }
        vec![whole]
    }

    fn metadata_runs(&mut self, reader: &mut Reader, partition: usize, copies: [u64; 2]) -> Option<Vec<Run>> {
        let files = copies.map(|block| self.entry(reader, Address { partition, block }));
        let mut files = files.into_iter().flatten();
        let used = files.next()?;
        for mirror in files.filter(|mirror| mirror.start() != used.start()) {
            for extent in mirror.extents {
                self.visited.table("UDF metadata mirror", extent);
            }
        }
        Some(runs_of(&used.extents))
    }

    fn virtual_runs(&mut self, reader: &mut Reader, partition: usize, blocks: &Range<u64>) -> Option<Vec<Run>> {
        let origin = self.runs[partition].first()?.physical;
        let candidates = blocks.clone().rev().take(TABLE_SEARCH_BLOCKS).filter_map(|at| at.checked_sub(origin));
        let mut tables = candidates.filter_map(|block| self.allocation_table(reader, Address { partition, block }));
        let table = tables.next()?;
        let mut runs = Vec::new();
        for (logical, place) in (0..).zip(table.as_chunks().0) {
            reader.step()?;
            runs.push(Run { logical, physical: origin + u64::from(u32::from_le_bytes(*place)), count: 1 });
        }
        Some(runs)
    }

    /// The list of the virtual allocation table whose file entry is at `address`, if it is one.
    fn allocation_table(&mut self, reader: &mut Reader, address: Address) -> Option<Vec<u8>> {
        let (_, block) = self.descriptor(reader, address)?;
        let file_type = FileEntry::parse(&mut Fields::new(&block))?.file_type;
        if !matches!(file_type, TABLE_WITH_TRAILER | TABLE_WITH_HEADER) {
            return None;
        }
        let file = self.entry(reader, address)?;
        let bytes = reader.bytes(&file.extents, MAX_TABLE_BYTES);
        for extent in file.extents {
            self.visited.table("UDF virtual allocation table", extent);
        }
        let list = match file_type {
            TABLE_WITH_TRAILER => 0..bytes.len().checked_sub(TRAILER_LEN)?,
            _ => Fields::new(&bytes).u16_le("Header length", 0).into()..bytes.len(),
        };
        bytes.get(list).map(<[u8]>::to_vec)
    }

    /// The run of blocks that begins at `address`.
    fn locate(&self, address: Address) -> Option<Run> {
        let runs = self.runs.get(address.partition)?;
        let run = runs[runs.partition_point(|run| run.logical <= address.block).checked_sub(1)?];
        let into = address.block - run.logical;
        (into < run.count).then(|| Run {
            logical: address.block,
            physical: run.physical + into,
            count: run.count - into,
        })
    }

    /// A block with a sound tag, and its place on the disc.
    pub fn descriptor(&mut self, reader: &mut Reader, address: Address) -> Option<(u64, Block)> {
        let physical = self.locate(address)?.physical;
        let block: Block = reader.block(physical)?;
        self.visited.descriptor(Tag::of(&block)?, physical);
        Some((physical, block))
    }

    /// The file entry at `address`, as yet without a name.
    pub fn entry(&mut self, reader: &mut Reader, address: Address) -> Option<Entry> {
        let (physical, block) = self.descriptor(reader, address)?;
        let file = FileEntry::parse(&mut Fields::new(&block))?;
        let mut entry = Entry::new(String::new(), file.kind(), file.size);
        entry.modified = file.modified;
        entry.extents = match file.allocation {
            Allocation::Embedded => {
                vec![Extent::new(physical * BLOCK + file.list.start as u64, file.list.len() as u64)]
            }
            allocation => self.extents(reader, block[file.list].to_vec(), allocation, address.partition)?,
        };
        Extent::limit(&mut entry.extents, entry.size);
        Some(entry)
    }

    /// Follows a list of allocation descriptors. Short ones mean blocks of the `home` partition.
    fn extents(
        &mut self,
        reader: &mut Reader,
        mut list: Vec<u8>,
        allocation: Allocation,
        home: usize,
    ) -> Option<Vec<Extent>> {
        let mut extents = Vec::new();
        for _ in 0..MAX_CONTINUATIONS {
            let mut next = None;
            for descriptor in list.chunks_exact(descriptor_len(allocation)) {
                reader.step()?;
                let mut descriptor = Fields::new(descriptor);
                let type_and_len = descriptor.u32_le("Length", 0);
                let len = u64::from(type_and_len % (1 << LENGTH_BITS));
                let address = address_in(&mut descriptor, allocation, home);
                match type_and_len >> LENGTH_BITS {
                    _ if len == 0 => break,
                    RECORDED => self.place(reader, address, len, &mut extents)?,
                    CONTINUATION => next = Some(address),
                    _ => extents.push(Extent { start: None, len }),
                }
            }
            let Some(next) = next else { return Some(extents) };
            list = self.continued_list(reader, next)?;
        }
        None
    }

    fn continued_list(&mut self, reader: &mut Reader, address: Address) -> Option<Vec<u8>> {
        let (_, block) = self.descriptor(reader, address)?;
        if Tag::of(&block) != Some(Tag::AllocationExtent) {
            return None;
        }
        let len = Fields::new(&block).u32_le("Length of the allocation", 20) as usize;
        Some(block[CONTINUED_LIST_AT..].get(..len)?.to_vec())
    }

    /// Adds the places on the disc of `len` bytes from `address` on.
    fn place(&self, reader: &mut Reader, mut address: Address, mut len: u64, extents: &mut Vec<Extent>) -> Option<()> {
        while len > 0 {
            reader.step()?;
            let run = self.locate(address)?;
            extents.push(Extent::new(run.physical * BLOCK, len.min(run.count * BLOCK)));
            address.block += run.count;
            len = len.saturating_sub(run.count * BLOCK);
        }
        Some(())
    }
}

fn descriptor_len(allocation: Allocation) -> usize {
    match allocation {
        Allocation::Short | Allocation::Embedded => 8,
        Allocation::Long => 16,
        Allocation::Extended => 20,
    }
}

fn address_in(descriptor: &mut Fields, allocation: Allocation, home: usize) -> Address {
    match allocation {
        Allocation::Short | Allocation::Embedded => {
            Address { partition: home, block: descriptor.u32_le("Block", 4).into() }
        }
        Allocation::Long => Address::long(descriptor, "Place", 0),
        Allocation::Extended => Address::long(descriptor, "Place", 8),
    }
}

/// The runs of a partition that is the content of a file.
fn runs_of(extents: &[Extent]) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut logical = 0;
    for extent in extents {
        let count = extent.len.div_ceil(BLOCK);
        if let Some(start) = extent.start {
            runs.push(Run { logical, physical: start / BLOCK, count });
        }
        logical += count;
    }
    runs
}

/// The runs of `whole`, with each packet that the sparing table lists at its new place.
fn spared_runs(reader: &mut Reader, table: Area, packet_blocks: u64, whole: Run) -> Vec<Run> {
    let table = reader.bytes(&[Extent::new(table.block * BLOCK, table.len)], MAX_TABLE_BYTES);
    let mut table = Fields::new(&table);
    let count = usize::from(table.u16_le("Entries", 48));
    let in_place = |from: u64, to: u64| Run { logical: from, physical: whole.physical + from, count: to - from };
    let mut runs = Vec::new();
    let mut done = 0;
    for entry in table.bytes(SPARING_LIST_AT..table.len()).chunks_exact(SPARING_ENTRY_LEN).take(count) {
        let mut entry = Fields::new(entry);
        let logical = u64::from(entry.u32_le("Original place", 0));
        let physical = u64::from(entry.u32_le("New place", 4));
        if logical >= done && logical + packet_blocks <= whole.count {
            runs.push(in_place(done, logical));
            runs.push(Run { logical, physical, count: packet_blocks });
            done = logical + packet_blocks;
        }
    }
    runs.push(in_place(done, whole.count));
    runs
}
