//! HFS Plus, which is named and not read.

use crate::source::Fields;
use crate::volume::drivers::apple::blocks::{BLOCK, Blocks, HEADER_BLOCK};
use crate::volume::drivers::apple::{mac, new_tree};
use crate::volume::entry::Extent;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Device, Entry, EntryKind, Machine};

const SIGNATURES: [[u8; 4]; 2] = [*b"H+\0\x04", *b"HX\0\x05"];

/// The number of 512-byte blocks that a volume header gives its volume. `None` if it is no such header.
pub(super) fn parse_header(fields: &mut Fields) -> Option<u64> {
    if !SIGNATURES.contains(&fields.array(0)) {
        return None;
    }
    fields.explain("Signature", 0..4, || "HFS Plus");
    mac::parse_time(fields, "Created", 16);
    mac::parse_time(fields, "Modified", 20);
    fields.u32_be("Files", 32);
    fields.u32_be("Folders", 36);
    let unit_size = u64::from(fields.u32_be("Bytes an allocation block", 40));
    let count = u64::from(fields.u32_be("Allocation blocks", 44));
    (unit_size.is_power_of_two() && unit_size >= BLOCK).then(|| unit_size / BLOCK * count)
}

pub(super) fn read(device: &dyn Device, blocks: Blocks, header: &[u8]) -> Option<Tree> {
    let total = parse_header(&mut Fields::new(header))?;
    let mut tree = unread(String::new(), &blocks.extents(device, 0..total.min(blocks.count)));
    blocks.claim_descriptor(
        device,
        &mut tree,
        "volume header",
        HEADER_BLOCK..HEADER_BLOCK + 1,
        Parser::new(parse_header),
    );
    Some(tree)
}

/// A volume with no entries, whose room is not free.
pub(super) fn unread(label: String, extents: &[Extent]) -> Tree {
    let root = Entry::new(String::new(), EntryKind::Folder, 0);
    let mut tree = new_tree("HFS Plus (not read)", label, Machine::Macintosh, root);
    // The other half of a hybrid is no less complete for it.
    tree.stands_apart = false;
    tree.warn("the volume is HFS Plus, whose files are not read".to_owned());
    tree.claim_leftover("HFS Plus volume", extents);
    tree
}
