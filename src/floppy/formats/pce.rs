//! What PCE's formats share: named chunks, each with a checksum, up to one that marks the end.

use crc::{Algorithm, Crc, Table};

use super::Input;
use crate::Result;
use crate::floppy::DiskParts;
use crate::source::Cursor;

/// Castagnoli's polynomial, with the top bit first and nothing inverted.
pub(crate) static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&Algorithm {
    width: 32,
    poly: 0x1EDC_6F41,
    init: 0,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0xC052_A8C8,
    residue: 0,
});
const END: &[u8; 4] = b"END ";
const MAX_CHUNKS: usize = 1 << 18;

pub(super) struct Chunk<'a> {
    pub name: [u8; 4],
    pub body: Cursor<'a>,
}

/// All before the end. `parts` is told of a checksum that fails, and of a file that is cut off.
pub(super) fn chunks<'a>(input: &Input<'a>, parts: &mut DiskParts) -> Vec<Chunk<'a>> {
    let mut file = input.cursor();
    let mut chunks = Vec::new();
    loop {
        let chunk = match chunks.len() {
            MAX_CHUNKS => Err(file.error("has far more chunks than any floppy needs")),
            _ => read_chunk(&mut file, parts),
        };
        match parts.or_lost(chunk) {
            Some(chunk) if &chunk.name != END => chunks.push(chunk),
            _ => return chunks,
        }
    }
}

fn read_chunk<'a>(file: &mut Cursor<'a>, parts: &mut DiskParts) -> Result<Chunk<'a>> {
    let start = file.clone();
    let name = file.array()?;
    let len = file.u32_be()?;
    let body = file.chunk(len)?;
    let summed = start.clone().take(file.offset() - start.offset())?;
    parts.check_sum(CRC.checksum(summed) == file.u32_be()?, &start, "a chunk");
    Ok(Chunk { name, body })
}
