//! Where a DMG keeps its tables of chunks: in a property list, or before Mac OS X 10.2 in a resource fork.

use base64::prelude::{BASE64_STANDARD, Engine};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::trailer::Trailer;
use crate::source::{Cursor, Source};
use crate::{Place, Result};

/// The tables of a two-layer Blu-ray disc take 3 MB.
const MAX_BYTES: u64 = 64 << 20;
const TABLE_TYPE: &str = "blkx";

/// One for each partition.
pub(super) fn block_tables(file: &Source, trailer: &Trailer) -> Result<Vec<Vec<u8>>> {
    let has_plist = trailer.plist.len > 0;
    let extent = if has_plist { trailer.plist } else { trailer.resource_fork };
    let stored = extent.of(file)?;
    let mut scratch = Vec::new();
    let bytes = stored.read_all(MAX_BYTES, &mut scratch)?;
    let tables = if has_plist {
        in_plist(&String::from_utf8_lossy(bytes))
    } else {
        in_resource_fork(&Cursor::new(file.path(), bytes, extent.offset)).ok()
    };
    file.check_intact()?;
    let unreadable =
        || file.malformed(Place::Offset(extent.offset), "the DMG's list of partitions is damaged or absent");
    tables.filter(|tables| !tables.is_empty()).ok_or_else(unreadable)
}

/// The `data` elements in the array behind the key `blkx`.
fn in_plist(text: &str) -> Option<Vec<Vec<u8>>> {
    let mut reader = Reader::from_str(text);
    let mut tables = Vec::new();
    let mut is_in_list = false;
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) if element.name().0 == "key" => {
                is_in_list |= content(&mut reader, text)? == TABLE_TYPE
            }
            Event::Start(element) if element.name().0 == "data" && is_in_list => {
                let coded: String = content(&mut reader, text)?.split_ascii_whitespace().collect();
                tables.push(BASE64_STANDARD.decode(coded).ok()?);
            }
            Event::End(element) if element.name().0 == "array" && is_in_list => return Some(tables),
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// The text up to the next tag.
fn content<'a>(reader: &mut Reader<&[u8]>, text: &'a str) -> Option<&'a str> {
    text.get(reader.buffer_position() as usize..)?.split('<').next()
}

fn in_resource_fork(fork: &Cursor) -> Result<Vec<Vec<u8>>> {
    const TYPE_LIST_AT: u64 = 24;
    const TYPE_LEN: usize = 8;
    const REFERENCE_LEN: usize = 12;
    /// The top byte holds the resource's attributes.
    const OFFSET_MASK: u32 = 0x00FF_FFFF;
    let data_at = u64::from(fork.at(0).u32_be()?);
    let map_at = u64::from(fork.at(4).u32_be()?);
    let types_at = map_at + u64::from(fork.at(map_at + TYPE_LIST_AT).u16_be()?);
    let mut types = fork.at(types_at);
    let mut tables = Vec::new();
    let mut room = fork.rest().len();
    // Both counts are stored less one.
    for _ in 0..=types.u16_be()? {
        let mut entry = types.chunk(TYPE_LEN)?;
        if entry.take(TABLE_TYPE.len())? != TABLE_TYPE.as_bytes() {
            continue;
        }
        let last = entry.u16_be()?;
        let mut references = fork.at(types_at + u64::from(entry.u16_be()?));
        for _ in 0..=last {
            let offset = references.chunk(REFERENCE_LEN)?.at(4).u32_be()? & OFFSET_MASK;
            let mut resource = fork.at(data_at + u64::from(offset));
            let len = resource.u32_be()?;
            room = room.checked_sub(len as usize).ok_or_else(|| resource.error("the resources overlap"))?;
            tables.push(resource.take(len)?.to_vec());
        }
        break;
    }
    Ok(tables)
}
