//! What a DMG or a `.cdr` holds if that is no ISO and no floppy: an Apple disk, which is burnt in blocks of 2048 bytes.

use super::bare;
use super::probe::SectorStorage;
use crate::Result;
use crate::optical::{BLOCK_SIZE, Disc};
use crate::source::{Claim, Container, Cursor, Format, Marking, Opening, Probe, Source};

const SECTOR: u64 = 512;
/// Holds the partition map of any CD.
const HEAD_BYTES: usize = 64 << 10;
const VOLUME_HEADER_AT: usize = 1024;

/// CorelDRAW's drawings are named `.cdr` too.
pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "dmg",
        title: "Apple disk image",
        extensions: &["dmg"],
        vague_extensions: &["cdr"],
        marking: Marking::Required { mark: "a DMG's trailer or an Apple volume" },
        probe: claim,
    },
    read,
};

/// It goes by size, as any other content tells more.
fn claim(probe: &Probe) -> Option<Claim> {
    let is_named = FORMAT.container.has_extension(&probe.extension);
    Claim::Size.when(is_named && (probe.file.decodes() || stated_len(probe.file).is_some()))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let name = file.name();
    opening.warn(format!("{name} is an Apple disk image of no known medium; it is read as 2048-byte sectors"));
    let stated = stated_len(file).unwrap_or(0);
    let mut whole = file.clone();
    if stated > file.len() {
        opening.warn(format!("{name} is shorter than its volume, and so cut off; the rest counts as missing"));
    } else if file.len().is_multiple_of(SECTOR) {
        whole = whole.padded(file.len(), (file.len().next_multiple_of(BLOCK_SIZE as u64) - file.len()) as usize);
    }
    let length = stated.max(file.len()).div_ceil(BLOCK_SIZE as u64).try_into().unwrap_or(u32::MAX);
    bare::blocks(SectorStorage::BLOCKS.fragment(&whole, 0, length), file, opening)
}

/// How long the partitions or the volume at the file's start say that it is.
fn stated_len(file: &Source) -> Option<u64> {
    let bytes = file.peek(0, HEAD_BYTES).ok()?;
    let head = Cursor::new(file.path(), &bytes, 0);
    let readers = [guid_table_len, partition_map_len, volume_len];
    readers.into_iter().find_map(|reader| reader(&head).ok().flatten())
}

/// The table's copy is in the last sector.
fn guid_table_len(head: &Cursor) -> Result<Option<u64>> {
    const COPY_AT: u64 = SECTOR + 32;
    let len = head.at(COPY_AT).u64_le()?.saturating_add(1).saturating_mul(SECTOR);
    Ok(head.at(SECTOR).rest().starts_with(b"EFI PART").then_some(len))
}

/// Up to the end of the last volume. On pressed discs the size of the whole and of the free space is often untrue.
fn partition_map_len(head: &Cursor) -> Result<Option<u64>> {
    const EXTENT_AT: usize = 8;
    const TYPE_AT: usize = 48;
    let is_entry = |offset: u64| head.at(offset).rest().starts_with(b"PM\0\0");
    let Some(unit) = [SECTOR, BLOCK_SIZE as u64].into_iter().find(|unit| is_entry(*unit)) else { return Ok(None) };
    let mut len = 0;
    for offset in (1..).map(|index| index * unit).take_while(|offset| is_entry(*offset)) {
        let entry = head.at(offset).chunk(SECTOR)?;
        let mut extent = entry.at(EXTENT_AT);
        if entry.at(TYPE_AT).rest().starts_with(b"Apple_HFS") {
            len = len.max((u64::from(extent.u32_be()?) + u64::from(extent.u32_be()?)) * unit);
        }
    }
    Ok(Some(len))
}

/// Of HFS or HFS Plus: the count of its blocks times their size.
fn volume_len(head: &Cursor) -> Result<Option<u64>> {
    const HFS_COUNT_AT: usize = VOLUME_HEADER_AT + 18;
    const HFS_PLUS_SIZE_AT: usize = VOLUME_HEADER_AT + 40;
    let mut hfs = head.at(HFS_COUNT_AT);
    let mut plus = head.at(HFS_PLUS_SIZE_AT);
    Ok(match &head.at(VOLUME_HEADER_AT).array()? {
        b"BD" => Some(u64::from(hfs.u16_be()?) * u64::from(hfs.u32_be()?)),
        b"H+" | b"HX" => Some(u64::from(plus.u32_be()?) * u64::from(plus.u32_be()?)),
        _ => None,
    })
}
