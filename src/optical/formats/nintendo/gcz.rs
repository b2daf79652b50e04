//! GCZ: blocks that are deflated or stored, each with an Adler-32. `nod` refuses the blocks of 16 KiB that Dolphin
//! wrote for years, so it is not used here.

use flate2::{Decompress, FlushDecompress};

use super::{MAX_BLOCK_BYTES, MAX_DISC_BYTES, check_size};
use crate::source::{BlockDecoder, Blocked, Cursor, Source};
use crate::{Place, Result};

pub(super) const MAGIC: &[u8] = b"\x01\xC0\x0B\xB1";
const HEADER_LEN: u64 = 32;
const SIZES_AT: usize = 8;
const POINTER_LEN: u64 = 8;
const CHECKSUM_LEN: u64 = 4;
/// The top bit of a pointer.
const IS_STORED: u64 = 1 << 63;

struct Gcz {
    file: Source,
    packed_len: u64,
    len: u64,
    block_len: u64,
    block_count: u64,
}

pub(super) fn open(file: &Source) -> Result<Source> {
    let bytes = file.read_vec(0, HEADER_LEN as usize)?;
    let mut header = Cursor::new(file.path(), &bytes, 0).at(SIZES_AT);
    let gcz = Gcz {
        file: file.clone(),
        packed_len: header.u64_le()?,
        len: header.u64_le()?,
        block_len: header.u32_le()?.into(),
        block_count: header.u32_le()?.into(),
    };
    check_size(file, "the disc", gcz.len, MAX_DISC_BYTES)?;
    check_size(file, "a block", gcz.block_len, MAX_BLOCK_BYTES)?;
    if gcz.block_len == 0 || gcz.len.div_ceil(gcz.block_len) != gcz.block_count {
        return Err(file.malformed(Place::File, "its blocks do not add up to the size of its disc"));
    }
    if file.len() < gcz.data_start() {
        return Err(file.malformed(Place::Offset(HEADER_LEN), "the file ends inside the index of its blocks"));
    }
    Ok(Source::new(file.path(), Blocked::new(gcz)))
}

impl Gcz {
    fn checksums_start(&self) -> u64 {
        HEADER_LEN + self.block_count * POINTER_LEN
    }

    fn data_start(&self) -> u64 {
        self.checksums_start() + self.block_count * CHECKSUM_LEN
    }

    fn pointer(&self, index: u64) -> Result<u64> {
        if index == self.block_count {
            return Ok(self.packed_len);
        }
        let at = HEADER_LEN + index * POINTER_LEN;
        Cursor::new(self.file.path(), self.file.read(at, POINTER_LEN as usize, &mut Vec::new())?, at).u64_le()
    }

    fn checksum(&self, index: u64) -> Result<u32> {
        let at = self.checksums_start() + index * CHECKSUM_LEN;
        Cursor::new(self.file.path(), self.file.read(at, CHECKSUM_LEN as usize, &mut Vec::new())?, at).u32_le()
    }
}

impl BlockDecoder for Gcz {
    fn len(&self) -> u64 {
        self.len
    }

    fn block_len(&self) -> usize {
        self.block_len as usize
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let pointer = self.pointer(index)?;
        let start = pointer & !IS_STORED;
        let end = self.pointer(index + 1)? & !IS_STORED;
        let packed_len = end.saturating_sub(start).min(2 * self.block_len) as usize;
        let at = self.data_start() + start;
        let broken = |why| self.file.malformed(Place::Offset(at), format!("block {index} cannot be unpacked: {why}"));
        let mut scratch = Vec::new();
        let packed = self.file.read(at, packed_len, &mut scratch)?;
        if packed.len() < packed_len {
            return Err(broken("the file is cut off"));
        }
        if adler2::adler32_slice(packed) != self.checksum(index)? {
            return Err(broken("it fails its checksum"));
        }
        let len = if pointer & IS_STORED == 0 { inflate(packed, out) } else { copy(packed, out) };
        let wanted = self.block_len.min(self.len - index * self.block_len);
        if len.is_some_and(|len| len >= wanted) { Ok(()) } else { Err(broken("its bytes are damaged")) }
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }
}

fn inflate(packed: &[u8], out: &mut [u8]) -> Option<u64> {
    let mut inflater = Decompress::new(true);
    inflater.decompress(packed, out, FlushDecompress::Finish).ok()?;
    Some(inflater.total_out())
}

fn copy(stored: &[u8], out: &mut [u8]) -> Option<u64> {
    out.get_mut(..stored.len())?.copy_from_slice(stored);
    Some(stored.len() as u64)
}
