//! ISO 9660 (ECMA-119) with Joliet, Rock Ridge, zisofs and multi-extent files, and its forerunner High Sierra.

mod conventions;
mod descriptor;
mod directory;
pub(super) mod el_torito;
mod hierarchy;
pub(crate) mod master;
mod rock_ridge;
mod sessions;

use std::ops::Range;

use conventions::Conventions;
use descriptor::{Descriptor, Kind};
use hierarchy::Hierarchy;
pub(in crate::volume) use sessions::sessions_in;

use super::{BLOCK, Block};
use crate::Progress;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::{Tree, file_count};
use crate::volume::{Depth, Device};

pub(super) const ID: &str = "iso9660";

/// The blocks before the first descriptor.
const SYSTEM_AREA: u64 = 16;
const MAX_DESCRIPTORS: u64 = 32;

/// The two standards keep the same fields in different places.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standard {
    Iso9660,
    HighSierra,
}

/// A volume descriptor, as it lies on the disc and as it reads.
struct Found {
    position: u64,
    block: Block,
    descriptor: Descriptor,
}

/// The primary volume descriptor of a medium's first volume.
pub(crate) struct PrimaryDescriptor {
    /// In whose spare fields some protection schemes leave a mark.
    pub bytes: Block,
    /// The size of the volume, in its own blocks.
    pub volume_size: u32,
}

impl PrimaryDescriptor {
    pub fn read(device: &dyn Device) -> Option<Self> {
        let progress = Progress::new();
        let mut reader = Reader::new(device, Depth::Root, &progress);
        let start = device.volume_places().first()?.start / BLOCK;
        let primary = descriptors(&mut reader, start).into_iter().find(Found::is_primary)?;
        let is_iso_9660 = primary.descriptor.spelling.standard == Standard::Iso9660;
        let cut_blocks = sessions::origin_of(&mut reader, start, &primary).min(0).unsigned_abs() / BLOCK;
        // The size of a session that was cut out may count the blocks before it.
        let size = primary.descriptor.volume_size;
        let volume_size = size.checked_sub(cut_blocks.try_into().ok()?).unwrap_or(size);
        is_iso_9660.then_some(Self { bytes: primary.block, volume_size })
    }
}

pub(super) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    let start = place.start / BLOCK;
    let descriptors = descriptors(reader, start);
    let Some(primary) = descriptors.iter().find(|found| found.is_primary()) else { return Vec::new() };
    let mut conventions = primary.conventions(reader, start);
    let mut trees = Vec::new();
    let mut has_rock_ridge = false;
    if let Some(hierarchy) = Hierarchy::read(reader, &primary.descriptor, conventions) {
        has_rock_ridge = hierarchy.has_rock_ridge;
        conventions = hierarchy.spelling.conventions;
        trees.push(hierarchy.tree);
    }
    if let Some(joliet) = descriptors.iter().find(|found| found.descriptor.spelling.is_joliet)
        && let conventions = joliet.conventions(reader, start)
        && let Some(Hierarchy { tree, .. }) = Hierarchy::read(reader, &joliet.descriptor, conventions)
    {
        // Some discs have an empty or broken Joliet hierarchy beside a sound primary one.
        let has_best_names = !has_rock_ridge && file_count(&tree.entries) > 0;
        trees.insert(if has_best_names { 0 } else { trees.len() }, tree);
    }
    let label = Descriptor::parse(&mut Fields::new(&primary.block), conventions).map(|descriptor| descriptor.label);
    for tree in &mut trees {
        tree.label = label.clone().unwrap_or_default();
        if primary.descriptor.is_xa {
            tree.format.push_str(", XA");
        }
    }
    if let Some(tree) = trees.first_mut() {
        tree.claim("system area", &[Extent::new(place.start, SYSTEM_AREA * BLOCK)], None);
        for found in &descriptors {
            let parser = Parser::new(move |fields| Descriptor::parse(fields, conventions));
            let extents = [Extent::new(found.position, BLOCK)];
            match found.descriptor.kind {
                Kind::Terminator => tree.claim(found.descriptor.name(), &extents, Some(parser)),
                _ => tree.claim_descriptor(found.descriptor.name(), &extents, Some(parser)),
            }
        }
    }
    trees
}

impl Found {
    /// Those of the hierarchy that it describes, as far as they show before its names are read.
    fn conventions(&self, reader: &mut Reader, start: u64) -> Conventions {
        let origin = sessions::origin_of(reader, start, self);
        Conventions { code_page: None, block_size: self.descriptor.block_size, origin }
    }
}

/// The descriptors of the volume that begins at block `start`, with the one that ends them.
fn descriptors(reader: &mut Reader, start: u64) -> Vec<Found> {
    let mut all = Vec::new();
    for number in (start + SYSTEM_AREA..).take(MAX_DESCRIPTORS as usize) {
        let Some(found) = descriptor_at(reader, number) else { break };
        let is_last = found.descriptor.kind == Kind::Terminator;
        all.push(found);
        if is_last {
            break;
        }
    }
    all
}

fn descriptor_at(reader: &mut Reader, number: u64) -> Option<Found> {
    let block = reader.block(number)?;
    let descriptor = Descriptor::parse(&mut Fields::new(&block), Conventions::default())?;
    Some(Found { position: number * BLOCK, block, descriptor })
}
