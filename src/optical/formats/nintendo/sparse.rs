//! WBFS and CISO: the blocks of a disc that are in use, and a map of where they lie.
//!
//! Only a file with NKit's header, which says where the filler between the files was, is rebuilt by `nod`. In any other,
//! `nod` would write new hashes over stored ones beside a block that is left out.

use super::{CLUSTER_LEN, MAX_BLOCK_BYTES, MAX_DISC_BYTES, check_size, nkit, warn_if_cut_off};
use crate::source::{Backing, Cursor, Opening, Source};
use crate::{Error, Place, Result};

const MAGIC_LEN: usize = 4;
const CISO_HEADER_LEN: usize = 32 << 10;
const WBFS_MIN_SECTOR_LEN: u64 = 512;
const WBFS_DISC_TABLE_AT: usize = 12;
/// A copy of the disc's header comes before the map.
const WBFS_MAP_AT: u64 = 256;
/// What the map has room for.
const WBFS_CLUSTERS: u64 = 2 * 143_432;
const WBFS_NKIT_HEADER_AT: u64 = 64 << 10;
const MAX_LATER_PARTS: u32 = 9;
const NKIT_HEADER_MARK: &[u8] = b"NKIT  v";
const WII_MARK: &[u8] = b"\x5D\x1C\x9E\xA3";
const WII_MARK_AT: u64 = 0x18;
const GAMECUBE_LENGTHS: &[u64] = &[1_459_978_240];
const WII_LENGTHS: &[u64] = &[4_699_979_776, 8_511_160_320];

struct Sparse {
    file: Source,
    block_len: u64,
    /// Where each block of the disc lies in the file, up to the last that is stored.
    map: Vec<Option<u64>>,
    len: u64,
}

/// What a header says.
struct Header {
    block_len: u64,
    map: Vec<Option<u64>>,
    file_len: u64,
    nkit_header_at: u64,
}

pub(super) fn open_ciso(file: &Source, opening: &Opening) -> Result<Source> {
    let bytes = file.read_vec(0, CISO_HEADER_LEN)?;
    let mut fields = Cursor::new(file.path(), &bytes, 0).chunk(CISO_HEADER_LEN)?.at(MAGIC_LEN);
    let block_len = u64::from(fields.u32_le()?);
    let mut end = CISO_HEADER_LEN as u64;
    let mut map = Vec::new();
    for flag in fields.rest() {
        match flag {
            0 => map.push(None),
            1 => {
                map.push(Some(end));
                end += block_len;
            }
            _ => return Err(file.malformed(Place::File, "its map of blocks is damaged")),
        }
    }
    open(file, Header { block_len, map, file_len: end, nkit_header_at: end }, opening)
}

pub(super) fn open_wbfs(first_part: &Source, opening: &Opening) -> Result<Source> {
    let file = &first_part.clone().followed_by(later_parts(first_part, opening)?);
    let bytes = file.read_vec(0, WBFS_MIN_SECTOR_LEN as usize)?;
    let mut fields = Cursor::new(file.path(), &bytes, 0).at(MAGIC_LEN);
    let sector_count = u64::from(fields.u32_be()?);
    let sector_len = 1_u64.unbounded_shl(fields.u8()?.into());
    let block_len = 1_u64.unbounded_shl(fields.u8()?.into());
    check_size(file, "a block", block_len, MAX_BLOCK_BYTES)?;
    if block_len < CLUSTER_LEN || !(WBFS_MIN_SECTOR_LEN..=block_len).contains(&sector_len) {
        return Err(fields.error(format!("blocks of {block_len} bytes in sectors of {sector_len} are not possible")));
    }
    if !matches!(fields.at(WBFS_DISC_TABLE_AT).rest(), [1, others @ ..] if others.iter().all(|slot| *slot == 0)) {
        return Err(Error::refused(file.path(), "is a WBFS partition of no or several discs; extract one with wwt"));
    }
    let map_at = sector_len + WBFS_MAP_AT;
    let block_count = WBFS_CLUSTERS * CLUSTER_LEN / block_len;
    let bytes = file.read_vec(map_at, block_count as usize * size_of::<u16>())?;
    let mut entries = Cursor::new(file.path(), &bytes, map_at);
    let mut map = Vec::new();
    for _ in 0..block_count {
        let block = u64::from(entries.u16_be()?);
        map.push((block > 0).then_some(block * block_len));
    }
    let file_len = sector_count * sector_len;
    open(file, Header { block_len, map, file_len, nkit_header_at: WBFS_NKIT_HEADER_AT }, opening)
}

/// FAT32 holds no file of 4 GiB, so `a.wbfs` may go on in `a.wbf1` and `a.wbf2`.
fn later_parts(first_part: &Source, opening: &Opening) -> Result<Vec<Source>> {
    let find = |number| opening.find(&first_part.path().with_extension(format!("wbf{number}")));
    (1..=MAX_LATER_PARTS).map_while(find).map(|path| opening.open(&path)).collect()
}

fn open(file: &Source, header: Header, opening: &Opening) -> Result<Source> {
    let Header { block_len, mut map, file_len, nkit_header_at } = header;
    while map.last() == Some(&None) {
        map.pop();
    }
    check_size(file, "a block", block_len, MAX_BLOCK_BYTES)?;
    let stored_len = map.len() as u64 * block_len;
    check_size(file, "the disc", stored_len, MAX_DISC_BYTES)?;
    if map.first().is_none_or(Option::is_none) {
        return Err(file.malformed(Place::File, "lacks the first block of its disc"));
    }
    warn_if_cut_off(file, file_len, opening);
    if file.peek(nkit_header_at, NKIT_HEADER_MARK.len())? == NKIT_HEADER_MARK {
        opening.log("The blocks that are left out are rebuilt as its NKit header says");
        // A CISO's NKit header lies past what its own header counts.
        let len = if nkit_header_at < file_len { file_len } else { file.len() };
        return nkit::open(file, len);
    }
    let mut sparse = Sparse { file: file.clone(), block_len, map, len: stored_len };
    sparse.len = sparse.standard_len().unwrap_or(stored_len);
    if sparse.len > stored_len || sparse.map.contains(&None) {
        let name = file.name();
        opening.warn(format!("{name} leaves out the disc's unused blocks, which read as zeros; a DAT may not match"));
    }
    Ok(Source::new(file.path(), sparse))
}

impl Sparse {
    /// Neither container records the disc's length, so it is that of the shortest disc with room for the last block.
    fn standard_len(&self) -> Option<u64> {
        let mark = self.file.peek((*self.map.first()?)? + WII_MARK_AT, WII_MARK.len()).ok()?;
        let lengths = if mark == WII_MARK { WII_LENGTHS } else { GAMECUBE_LENGTHS };
        let last_block_start = (self.map.len() as u64 - 1) * self.block_len;
        lengths.iter().copied().find(|len| last_block_start < *len)
    }

    /// Adds bytes of one block to `out`.
    fn append(&self, offset: u64, len: usize, out: &mut Vec<u8>) -> Result<()> {
        let index = offset / self.block_len;
        let Some(Some(start)) = self.map.get(index as usize) else {
            out.resize(out.len() + len, 0);
            return Ok(());
        };
        let mut scratch = Vec::new();
        let bytes = self.file.read(start + offset % self.block_len, len, &mut scratch)?;
        if bytes.len() < len {
            return Err(self.file.malformed(Place::Offset(*start), format!("block {index} is cut off")));
        }
        out.extend_from_slice(bytes);
        self.file.release(start + offset % self.block_len, len);
        Ok(())
    }
}

impl Backing for Sparse {
    fn len(&self) -> u64 {
        self.len
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        scratch.clear();
        while scratch.len() < len {
            let at = offset + scratch.len() as u64;
            let left_in_block = (self.block_len - at % self.block_len) as usize;
            self.append(at, left_in_block.min(len - scratch.len()), scratch)?;
        }
        Ok(scratch)
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }

    fn decodes(&self) -> bool {
        true
    }
}
