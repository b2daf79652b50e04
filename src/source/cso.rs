//! CSO (versions 1 and 2) and ZSO: an image in blocks, each stored as it is, deflated or packed with LZ4.

use std::cell::RefCell;

use flate2::{Decompress, FlushDecompress};

use super::{BlockDecoder, Blocked, Cursor, Source};
use crate::present::text;
use crate::{Place, Result};

pub(super) const HEADER_LEN: u64 = 24;
const MAX_BLOCK_BYTES: u32 = 16 << 20;
/// The top bit of an index entry.
const FLAG: u32 = 1 << 31;

#[derive(Clone, Copy)]
enum Dialect {
    Cso1,
    Cso2,
    Zso,
}

struct Cso {
    file: Source,
    dialect: Dialect,
    len: u64,
    block_len: usize,
    /// Index entries count in units of two to this power.
    shift: u8,
}

pub(super) fn open(file: &Source) -> Result<Source> {
    let bytes = file.read_vec(0, HEADER_LEN as usize)?;
    let mut header = Cursor::new(file.path(), &bytes, 0);
    let magic = header.array::<4>()?;
    header.skip(4)?; // The header's size, which many writers leave at 0.
    let len = header.u64_le()?;
    let block_len = header.u32_le()?;
    let version = header.u8()?;
    let shift = header.u8()?;
    let dialect = match (&magic, version) {
        (b"ZISO", _) => Dialect::Zso,
        (_, 0 | 1) => Dialect::Cso1,
        (_, 2) => Dialect::Cso2,
        _ => return Err(header.at(20).error(format!("CSO version {version} is not one that Sectorscope reads"))),
    };
    if !(1..=MAX_BLOCK_BYTES).contains(&block_len) || shift > 24 {
        return Err(header
            .at(16)
            .error(format!("blocks of {block_len} bytes, aligned to 2^{shift}, are not possible")));
    }
    let blocks = len.div_ceil(block_len.into());
    if blocks >= file.len().saturating_sub(HEADER_LEN) / 4 {
        let cause = format!("the file ends inside the index of its {}", text::counted(blocks, "block"));
        return Err(file.malformed(Place::Offset(HEADER_LEN), cause));
    }
    let cso = Cso { file: file.clone(), dialect, len, block_len: block_len as usize, shift };
    Ok(Source::new(file.path(), Blocked::new(cso)))
}

/// It has CSO's signature, then the size of its blocks, then a 0 or 1 for each block.
pub(crate) fn is_nintendo_ciso(header: &[u8]) -> bool {
    /// Those that lie where the rest of a CSO's header does.
    const CHECKED_FLAGS: usize = 16;
    const MIN_BLOCK_BYTES: u32 = 32 << 10;
    let Some((block_len, map)) = header.strip_prefix(b"CISO").and_then(<[u8]>::split_first_chunk) else { return false };
    let block_len = u32::from_le_bytes(*block_len);
    block_len.is_power_of_two()
        && block_len >= MIN_BLOCK_BYTES
        && map.iter().take(CHECKED_FLAGS).all(|is_stored| *is_stored <= 1)
}

impl BlockDecoder for Cso {
    fn len(&self) -> u64 {
        self.len
    }

    fn block_len(&self) -> usize {
        self.block_len
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let at = HEADER_LEN + 4 * index;
        let mut scratch = Vec::new();
        let mut entries = Cursor::new(self.file.path(), self.file.read(at, 8, &mut scratch)?, at);
        let entry = entries.u32_le()?;
        let next = entries.u32_le()?;
        let [start, end] = [entry, next].map(|entry| u64::from(entry & !FLAG) << self.shift);
        let stored_len = end.saturating_sub(start).min(2 * self.block_len as u64 + 64) as usize;
        let stored = self.file.read(start, stored_len, &mut scratch)?;
        let wanted = (self.len - index * self.block_len as u64).min(self.block_len as u64) as usize;
        let decoded = match (self.dialect, entry & FLAG != 0) {
            (Dialect::Cso2, _) if stored_len >= self.block_len => copy(stored, out),
            (Dialect::Cso1 | Dialect::Zso, true) => copy(stored, out),
            (Dialect::Cso1 | Dialect::Cso2, false) => inflate(stored, out),
            (Dialect::Cso2, true) | (Dialect::Zso, false) => unpack_lz4(stored, out, wanted),
        };
        if decoded.is_some_and(|len| len >= wanted) {
            return Ok(());
        }
        let why = if stored.len() < stored_len { "the file is cut off" } else { "its compressed bytes are damaged" };
        Err(self.file.malformed(Place::Offset(start), format!("block {index} cannot be unpacked: {why}")))
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }
}

fn copy(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    let len = stored.len().min(out.len());
    out[..len].copy_from_slice(&stored[..len]);
    Some(len)
}

fn inflate(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    thread_local! {
        /// Setting one up costs more than inflating a block.
        static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(false));
    }
    INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(false);
        inflater.decompress(stored, out, FlushDecompress::Finish).ok()?;
        Some(inflater.total_out() as usize)
    })
}

/// Alignment leaves padding after a block, which LZ4 would take for more of it.
fn unpack_lz4(stored: &[u8], out: &mut [u8], wanted: usize) -> Option<usize> {
    let block = &stored[..lz4_len(stored, wanted)?];
    lz4_flex::block::decompress_into(block, out).ok()
}

/// How many of `stored`'s bytes it takes to produce `wanted` bytes or more.
fn lz4_len(stored: &[u8], wanted: usize) -> Option<usize> {
    let run = |at: &mut usize, nibble: u8| {
        let mut len = usize::from(nibble);
        let mut more = nibble == 15;
        while more {
            let byte = *stored.get(*at)?;
            (*at, len, more) = (*at + 1, len.checked_add(byte.into())?, byte == 255);
        }
        Some(len)
    };
    let mut at = 0;
    let mut produced = 0usize;
    loop {
        let token = *stored.get(at)?;
        at += 1;
        let literals = run(&mut at, token >> 4)?;
        (at, produced) = (at.checked_add(literals)?, produced.checked_add(literals)?);
        if produced >= wanted {
            return (at <= stored.len()).then_some(at);
        }
        at += 2;
        produced = produced.checked_add(run(&mut at, token & 15)?)?.checked_add(4)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::specimens::packed;

    fn data() -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(1);
        (0..21_000).map(|at| if at < 4096 { rng.u8(..) } else { (at / 7 % 23) as u8 }).collect()
    }

    #[test]
    fn every_dialect_reads_back_at_any_offset() {
        for (magic, version) in [(b"CISO", 1), (b"CISO", 2), (b"ZISO", 1)] {
            let source = open(&Source::from_bytes("a.cso", packed(magic, version, &data()))).unwrap();
            assert_eq!(source.read_vec(0, 30_000).unwrap(), data());
            assert_eq!(source.read_vec(4000, 5000).unwrap(), data()[4000..9000]);
        }
    }

    #[test]
    fn a_gamecube_ciso_is_told_from_a_cso() {
        assert!(is_nintendo_ciso(b"CISO\0\0\x20\0\x01\x01\0\x01"));
        assert!(!is_nintendo_ciso(&packed(b"CISO", 1, &data())));
    }

    #[test]
    fn a_cut_file_fails_only_where_it_is_cut() {
        let file = packed(b"CISO", 1, &data());
        let source = open(&Source::from_bytes("a.cso", file[..3000].to_vec())).unwrap();
        assert_eq!(source.read_vec(0, 2048).unwrap(), data()[..2048]);
        assert!(
            source.read_vec(2048, 1).unwrap_err().to_string().contains("block 1 cannot be unpacked: the file is cut")
        );
        assert!(open(&Source::from_bytes("a.cso", file[..40].to_vec())).is_err());
    }
}
