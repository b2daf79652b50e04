//! CopyQM: a header with the disk's shape and a CRC, a comment, then the sectors as runs.

use super::packing::{MAX_UNPACKED_BYTES, repeat};
use super::plain_geometry::PlainGeometry;
use super::{CHECKSUM_FAILS, Input};
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "cqm",
        title: "CopyQM",
        extensions: &["cqm"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature CQ" },
        probe: |probe| probe.signature(b"CQ\x14"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// Its last byte makes the sum of all 0.
const HEADER_LEN: usize = 133;
const SECTOR_SIZE_AT: usize = 0x03;
const SECTORS_AT: usize = 0x10;
const HEADS_AT: usize = 0x12;
const DESCRIPTION: std::ops::Range<usize> = 0x1C..0x58;
const USED_CYLINDERS_AT: usize = 0x5A;
const CYLINDERS_AT: usize = 0x5B;
/// Early versions leave it 0.
const CRC_AT: usize = 0x5C;
const LABEL: std::ops::Range<usize> = 0x60..0x6B;
const COMMENT_LEN_AT: usize = 0x6F;
/// The number before a track's first.
const BASE_NUMBER_AT: usize = 0x71;
const INTERLEAVE_AT: usize = 0x74;
const SKEW_AT: usize = 0x75;

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor();
    let header = file.array::<HEADER_LEN>()?;
    if header.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte)) != 0 {
        return Err(input.error("its header fails its checksum"));
    }
    let shape = shape_of(&header).ok_or_else(|| input.error("its header gives a shape that no floppy has"))?;
    let comment = file.take(input.cursor().at(COMMENT_LEN_AT).u16_le()?)?;
    let used = PlainGeometry { cylinders: header[USED_CYLINDERS_AT], ..shape }.bytes();
    let mut data = Vec::new();
    while data.len() < shape.bytes() && append_run(&mut file, &mut data).is_some() {}
    let stated_crc = input.cursor().at(CRC_AT).u32_le()?;
    // What follows the used cylinders is more of them, or padding.
    let is_intact = |len: usize| data.get(..len).is_some_and(|data| stated_crc == 0 || checksum(data) == stated_crc);
    let intact_len = [shape.bytes(), used].into_iter().find(|&len| is_intact(len));
    data.truncate(intact_len.unwrap_or(shape.bytes()));
    let mut parts = input.disk_up_to(&shape, &data, used);
    if intact_len.is_none() {
        parts.loss.get_or_insert(CHECKSUM_FAILS.to_owned());
    }
    parts.note_dos_text("Description", &header[DESCRIPTION]);
    parts.note_dos_text("Label", &header[LABEL]);
    parts.note_dos_text("Comment", comment);
    if header[SKEW_AT] != 0 {
        parts.passed_over.insert("the skew from one track to the next".to_owned());
    }
    Ok(parts)
}

fn shape_of(header: &[u8; HEADER_LEN]) -> Option<PlainGeometry> {
    let word = |offset: usize| u16::from_le_bytes([header[offset], header[offset + 1]]);
    let size = Some(word(SECTOR_SIZE_AT)).filter(|size| size.is_power_of_two() && (128..=8192).contains(size))?;
    let sectors = u8::try_from(word(SECTORS_AT)).ok()?;
    let heads @ 1..=2 = word(HEADS_AT) else { return None };
    let cylinders = header[CYLINDERS_AT].max(header[USED_CYLINDERS_AT]);
    let shape = PlainGeometry {
        first_number: header[BASE_NUMBER_AT].wrapping_add(1),
        interleave: header[INTERLEAVE_AT].max(1),
        ..PlainGeometry::sized(Encoding::IbmMfm, cylinders, heads as u8, sectors, size.into())
    };
    (1..=MAX_UNPACKED_BYTES).contains(&shape.bytes()).then_some(shape)
}

/// A count, then as many bytes, or for a negative count one byte to repeat.
fn append_run(file: &mut Cursor, data: &mut Vec<u8>) -> Option<()> {
    let count = i16::from_le_bytes(file.array().ok()?);
    match usize::try_from(count) {
        Ok(len) => repeat(data, file.take(len).ok()?, 1, MAX_UNPACKED_BYTES),
        Err(_) => repeat(data, file.take(1).ok()?, count.unsigned_abs().into(), MAX_UNPACKED_BYTES),
    }
}

/// CRC-32 from 0, but CopyQM drops the top two bits of each index into the table.
pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let [table] = CRC.table();
    bytes.iter().fold(0, |crc, &byte| table[usize::from((byte ^ crc as u8) & 0x3F)] ^ crc >> 8)
}
