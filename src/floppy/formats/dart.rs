//! Apple's DART: a header with the length of each chunk, then chunks of 40 sectors and their tags, each packed alone.

use super::Input;
use super::diskcopy::TAGS;
use super::packing::bit_reader::BitReader;
use super::packing::{lzhuf, repeat};
use super::plain::{mac_shapes, usual_ibm_shapes};
use super::plain_geometry::PlainGeometry;
use crate::Result;
use crate::floppy::{DiskParts, Encoding};
use crate::source::{Claim, Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "dart",
        title: "Apple DART",
        extensions: &[],
        vague_extensions: &["dart", "image"],
        marking: Marking::Required { mark: "DART's header" },
        probe: |probe| Claim::Signature.when(Header::of(&probe.head).is_some()),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const CHUNK_SECTORS: usize = 40;
const CHUNK_DATA: usize = CHUNK_SECTORS * 512;
const CHUNK: usize = CHUNK_DATA + CHUNK_SECTORS * TAGS;
const LENGTHS_AT: usize = 4;
/// The table of a smaller disk is padded with zeros.
const MIN_LENGTHS: usize = 40;
/// In place of the length of a chunk that is not packed.
const STORED: u16 = 0xFFFF;
/// The kinds of disk.
const MACINTOSH: u8 = 1;
const APPLE_II: u8 = 3;
const MACINTOSH_HIGH: u8 = 16;
const PC_HIGH: u8 = 18;
/// The low bits of an Apple II's format byte, which are its interleave.
const APPLE_II_INTERLEAVE: u16 = 4;

#[derive(Clone, Copy)]
enum Packing {
    Runs,
    Lzhuf,
    Stored,
}

struct Header {
    packing: Packing,
    shape: PlainGeometry,
}

impl Header {
    /// There is no signature, so the table of lengths must fit the size too, as far as `head` has it.
    fn of(head: &[u8]) -> Option<Self> {
        let (&[packing, kind, high, low], table) = head.split_first_chunk::<LENGTHS_AT>()?;
        let packing = *[Packing::Runs, Packing::Lzhuf, Packing::Stored].get(usize::from(packing))?;
        let kilobytes = usize::from(u16::from_be_bytes([high, low]));
        let shapes = match (kind, kilobytes) {
            (MACINTOSH..=APPLE_II, 400 | 800) => mac_shapes(),
            (MACINTOSH_HIGH..=PC_HIGH, 720 | 1440) => usual_ibm_shapes(),
            _ => return None,
        };
        let mut shape = shapes.into_iter().find(|shape| shape.bytes() == kilobytes * 1024)?;
        if kind == APPLE_II {
            shape.detail = shape.detail & !0x1F | APPLE_II_INTERLEAVE;
        }
        let header = Self { packing, shape };
        let lengths = table.as_chunks().0.get(..MIN_LENGTHS)?;
        let fits = |(index, &len)| (u16::from_be_bytes(len) > 0) == (index < header.chunks());
        lengths.iter().enumerate().all(fits).then_some(header)
    }

    fn chunks(&self) -> usize {
        self.shape.bytes() / CHUNK_DATA
    }
}

fn read(input: &Input) -> Result<DiskParts> {
    let header = Header::of(input.bytes).ok_or_else(|| input.fits_no_disk())?;
    let mut file = input.cursor().at(LENGTHS_AT);
    let mut lengths = file.chunk(2 * header.chunks().max(MIN_LENGTHS))?;
    let mut parts = DiskParts::default();
    let mut data = Vec::new();
    let mut tags = Vec::new();
    for _ in 0..header.chunks() {
        let Some(chunk) = parts.or_lost(read_chunk(&mut file, header.packing, lengths.u16_be()?)) else { break };
        data.extend(&chunk[..CHUNK_DATA]);
        tags.extend(&chunk[CHUNK_DATA..]);
    }
    parts.tracks = header.shape.tracks_as_far_as(&data, |index, sector| {
        if header.shape.encoding == Encoding::MacGcr {
            sector.tags = tags[index * TAGS..][..TAGS].to_vec();
        }
    });
    input.opening.log("DART keeps its checksums in the resource fork, so they are not checked");
    Ok(parts)
}

fn read_chunk(file: &mut Cursor, packing: Packing, len: u16) -> Result<Vec<u8>> {
    let start = file.clone();
    let chunk = match (packing, len) {
        (Packing::Stored, _) | (_, STORED) => Some(file.take(CHUNK)?.to_vec()),
        (Packing::Runs, words) => unpack_runs(file.take(2 * usize::from(words))?),
        (Packing::Lzhuf, len) => unpack_lzhuf(file.take(len)?),
    };
    chunk.filter(|chunk| chunk.len() == CHUNK).ok_or_else(|| start.error("a chunk does not unpack to its 40 sectors"))
}

/// A count, then as many words, or for a negative count one word to repeat.
fn unpack_runs(mut packed: &[u8]) -> Option<Vec<u8>> {
    let mut chunk = Vec::new();
    while let Some((&count, rest)) = packed.split_first_chunk() {
        let count = i16::from_be_bytes(count);
        let words = usize::from(count.unsigned_abs());
        let (len, copies) = if count < 0 { (2, words) } else { (2 * words, 1) };
        let (pattern, after) = rest.split_at_checked(len)?;
        repeat(&mut chunk, pattern, copies, CHUNK)?;
        packed = after;
    }
    Some(chunk)
}

/// A changed byte hardly ever lets the chunk and its packed bytes end together.
fn unpack_lzhuf(packed: &[u8]) -> Option<Vec<u8>> {
    const MAX_SPARE_BYTES: usize = 2;
    let mut input = BitReader::new(packed);
    let chunk = lzhuf::unpack(&mut input, 0, CHUNK);
    (input.bytes_used() + MAX_SPARE_BYTES >= packed.len()).then_some(chunk)
}
