//! ShrinkIt's NuFX: an archive of records, each with threads of data, of which one may be a disk in ProDOS order.

mod chunks;

use std::io::Read;

use crc::{CRC_16_IBM_3740, CRC_16_XMODEM, Crc};

use self::chunks::Dialect;
use super::plain::prodos_shapes;
use super::{CHECKSUM_FAILS, Input};
use crate::floppy::DiskParts;
use crate::present::Charset;
use crate::present::text::counted;
use crate::source::{Claim, Container, Cursor, Format, Marking};
use crate::{Error, Result, Source};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "shrinkit",
        title: "ShrinkIt",
        extensions: &["sdk"],
        vague_extensions: &["shk", "bxy"],
        marking: Marking::Required { mark: "the signature NuFile" },
        probe: |probe| Claim::Signature.when(start_of(probe.file).is_some()),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(crate) static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);
static THREAD_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
const MAGIC: &[u8] = b"N\xF5F\xE9l\xE5";
const RECORD_MAGIC: &[u8] = b"N\xF5F\xD8";
const BINARY_II_MAGIC: &[u8] = b"\nGL";
const BINARY_II_HEADER_LEN: u64 = 128;
/// The program before an archive that extracts itself.
const EXTRACTOR_LEN: u64 = 12_005;
/// What follows the archive's signature and CRC.
const MASTER_FIELDS_LEN: usize = 40;
const THREAD_HEADER_LEN: usize = 16;
const BLOCKS_AT: usize = 0x1A;
/// From this version a thread's CRC is that of its unpacked data.
const FIRST_VERSION_WITH_CRC: u16 = 3;
/// A thread's class and kind.
const DISK: [u16; 2] = [2, 1];
const NAME: [u16; 2] = [3, 0];

fn start_of(file: &Source) -> Option<u64> {
    let wrapper = if file.starts_with(BINARY_II_MAGIC).ok()? { BINARY_II_HEADER_LEN } else { 0 };
    let has_magic = |&start: &u64| file.peek(start, MAGIC.len()).is_ok_and(|found| found == MAGIC);
    [wrapper, wrapper + EXTRACTOR_LEN].into_iter().find(has_magic)
}

/// A record that holds a disk.
struct PackedDisk<'a> {
    name: &'a [u8],
    len: usize,
    method: u16,
    crc: Option<u16>,
    /// As much of it as the file has.
    packed: &'a [u8],
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut file = input.cursor().at(start_of(input.source).unwrap_or(0));
    file.skip(MAGIC.len())?;
    let stated_crc = file.u16_le()?;
    let mut master = file.chunk(MASTER_FIELDS_LEN)?;
    if CRC.checksum(master.rest()) != stated_crc {
        return Err(input.error("its header fails its CRC"));
    }
    let records = master.u32_le()?;
    let mut disk = None;
    for _ in 0..records {
        disk = read_record(&mut file)?;
        if disk.is_some() {
            break;
        }
    }
    let Some(disk) = disk else {
        let cause = format!("is a ShrinkIt archive of {} and no disk; NuLib2 unpacks it", counted(records, "file"));
        return Err(Error::refused(input.source.path(), cause));
    };
    let mut parts = unpack(input, &disk)?;
    parts.note("Name", Charset::MacRoman.decode(disk.name).as_bytes());
    if records > 1 {
        let others = counted(records - 1, "other record");
        input.opening.warn(format!("Only the archive's first disk is read, and not its {others}."));
        parts.passed_over.insert(format!("the archive's {others}"));
    }
    Ok(parts)
}

/// `None` for a record that holds no disk.
fn read_record<'a>(file: &mut Cursor<'a>) -> Result<Option<PackedDisk<'a>>> {
    let start = file.clone();
    if file.take(RECORD_MAGIC.len())? != RECORD_MAGIC {
        return Err(start.error("no record begins here"));
    }
    let stated_crc = file.u16_le()?;
    let summed = file.rest();
    let attributes_len = file.u16_le()?;
    let version = file.u16_le()?;
    let thread_count = file.u32_le()?;
    *file = start.clone();
    let attributes = file.chunk(attributes_len)?;
    let mut name = file.take(attributes.at(attributes_len.saturating_sub(2)).u16_le()?)?;
    let threads = file.take(u64::from(thread_count) * THREAD_HEADER_LEN as u64)?;
    let len = disk_len(attributes.at(BLOCKS_AT))?;
    if CRC.checksum(&summed[..summed.len() - file.rest().len()]) != stated_crc {
        return Err(start.error("a record's header fails its CRC"));
    }
    let mut disk = None;
    for thread in threads.as_chunks::<THREAD_HEADER_LEN>().0 {
        let [class, method, kind, crc, used_len, _, stored_low, stored_high] =
            std::array::from_fn(|index| u16::from_le_bytes([thread[2 * index], thread[2 * index + 1]]));
        let stored_len = usize::from(stored_high) << 16 | usize::from(stored_low);
        let packed = file.take(stored_len.min(file.rest().len()))?;
        match [class, kind] {
            NAME => name = packed.get(..used_len.into()).unwrap_or(name),
            DISK => {
                let crc = (version >= FIRST_VERSION_WITH_CRC).then_some(crc);
                disk = Some(PackedDisk { name, len, method, crc, packed });
            }
            _ => {}
        }
    }
    Ok(disk.map(|disk| PackedDisk { name, ..disk }))
}

/// From the count of blocks and their size. Some versions state a size that is none, or 256 for 280 blocks of 512.
fn disk_len(mut fields: Cursor) -> Result<usize> {
    let blocks = fields.u32_le()? as usize;
    let size = if fields.u16_le()? == 256 && blocks != 280 { 256 } else { 512 };
    Ok(blocks.saturating_mul(size))
}

fn unpack(input: &Input, disk: &PackedDisk) -> Result<DiskParts> {
    let size = counted(disk.len, "byte");
    let shape = prodos_shapes().into_iter().find(|shape| shape.bytes() == disk.len);
    let mut shape = shape.ok_or_else(|| input.error(format!("holds a disk of {size}, which is no floppy's size")))?;
    let unread =
        |method| input.error(format!("its disk is packed with {method}, which is not read; NuLib2 unpacks it"));
    let unpacked = match disk.method {
        0 => Unpacked::of(disk.packed.to_vec()),
        1 => return Err(unread("Squeeze")),
        2 => chunks::unpack(disk.packed, Dialect::Lzw1, disk.len),
        3 => chunks::unpack(disk.packed, Dialect::Lzw2, disk.len),
        4 | 5 => return Err(unread("Unix compress")),
        6 => inflate(disk),
        7 => return Err(unread("bzip2")),
        _ => return Err(unread("an undefined method")),
    };
    if shape.encoding.is_apple_ii() && unpacked.volume != 0 {
        shape.detail = unpacked.volume.into();
    }
    let data = &unpacked.data[..unpacked.data.len().min(disk.len)];
    let mut parts = input.whole_disk(&shape, data);
    if unpacked.fails_crc || disk.crc.is_some_and(|crc| crc != THREAD_CRC.checksum(data)) {
        parts.loss.get_or_insert(CHECKSUM_FAILS.to_owned());
    }
    Ok(parts)
}

/// A disk, up to the first fault in its packing.
struct Unpacked {
    data: Vec<u8>,
    /// That of a 5.25-inch disk, or 0.
    volume: u8,
    fails_crc: bool,
}

impl Unpacked {
    fn of(data: Vec<u8>) -> Self {
        Self { data, volume: 0, fails_crc: false }
    }
}

fn inflate(disk: &PackedDisk) -> Unpacked {
    let mut data = Vec::new();
    let outcome = flate2::read::ZlibDecoder::new(disk.packed).take(disk.len as u64).read_to_end(&mut data);
    Unpacked { fails_crc: outcome.is_err(), ..Unpacked::of(data) }
}
