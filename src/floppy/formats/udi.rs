//! The ZX Spectrum's UDI: the bytes of each track, with maps of those that are marks, in FM or weak.

use super::track_bytes::{self, TrackByte};
use super::{Input, inflate};
use crate::Result;
use crate::floppy::encodings::Clock;
use crate::floppy::{Content, DiskParts, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "udi",
        title: "ZX Spectrum UDI",
        extensions: &["udi"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature UDI!" },
        probe: |probe| probe.signature(SIGNATURE).or(probe.signature(PACKED_SIGNATURE)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SIGNATURE: &[u8] = b"UDI!";
const PACKED_SIGNATURE: &[u8] = b"udi!";
/// The kinds of track. The first three may also have [`HAS_WEAK_MAP`].
const MFM: u8 = 0x00;
const FM: u8 = 0x01;
const MIXED: u8 = 0x02;
const PACKED: u8 = 0xF0;
const HAS_WEAK_MAP: u8 = 0x80;
/// A third more than high density has.
const MAX_TRACK_BYTES: usize = 16 << 10;
const POLYNOMIAL: u32 = 0xEDB8_8320;

/// What the start of a track says of the rest.
struct Shape {
    density: u8,
    has_weak_map: bool,
    bytes: usize,
}

impl Shape {
    fn read(file: &mut Cursor) -> Result<Self> {
        let kind = file.u8()?;
        let density = kind & !HAS_WEAK_MAP;
        if !matches!(density, MFM | FM | MIXED) {
            return Err(file.error(format!("a track is of kind 0x{kind:02X}, which is not read")));
        }
        let bytes = usize::from(file.u16_le()?);
        if bytes > MAX_TRACK_BYTES {
            return Err(file.error(format!("a track claims {bytes} bytes")));
        }
        Ok(Self { density, has_weak_map: kind & HAS_WEAK_MAP != 0, bytes })
    }

    fn map_len(&self) -> usize {
        self.bytes.div_ceil(8)
    }

    fn stored_len(&self) -> usize {
        let maps = 1 + usize::from(self.density == MIXED) + usize::from(self.has_weak_map);
        self.bytes + maps * self.map_len()
    }
}

fn read(input: &Input) -> Result<DiskParts> {
    if input.bytes.starts_with(PACKED_SIGNATURE) {
        return Err(input.error("is a UDI that is packed as a whole, which is not read"));
    }
    let mut file = input.cursor().at(SIGNATURE.len());
    let checksum_at = file.u32_le()? as usize;
    let [_version, last_cylinder, last_head, _] = file.array()?;
    let further_header = file.u32_le()?;
    file.skip(further_header)?;
    if last_head > 1 {
        return Err(input.error(format!("claims {} sides", u16::from(last_head) + 1)));
    }
    let mut parts = DiskParts::default();
    if let Some(checksum) = parts.or_lost(file.at(checksum_at).u32_le())
        && !holds(checksum, &input.bytes[..checksum_at])
    {
        input.opening.warn("The file's checksum fails, so it has changed since it was written.");
    }
    for cylinder in 0..=last_cylinder {
        for head in 0..=last_head {
            let Some(content) = parts.or_lost(read_track(&mut file)) else { return Ok(parts) };
            parts.tracks.push(Track::new(Position::new(cylinder, head), content));
        }
    }
    parts.note("Comment", input.bytes.get(file.offset() as usize..checksum_at).unwrap_or_default());
    Ok(parts)
}

/// The format's own routine shifts a signed number. Writers that follow its description shift an unsigned one, and
/// version 1.1 has the usual CRC-32.
fn holds(checksum: u32, bytes: &[u8]) -> bool {
    let mut unsigned = crc32fast::Hasher::new_with_initial(u32::MAX);
    unsigned.update(bytes);
    checksum == unsigned.finalize() || checksum == crc32fast::hash(bytes) || checksum == signed_crc(bytes)
}

fn signed_crc(bytes: &[u8]) -> u32 {
    let shift = |crc: i32, _| crc >> 1 ^ if crc & 1 == 1 { POLYNOMIAL.cast_signed() } else { 0 };
    let table: Vec<i32> = (0..=0xFF).map(|byte| (0..u8::BITS).fold(byte, shift)).collect();
    let mut crc = 0i32;
    for &byte in bytes {
        crc = crc >> 8 ^ table[usize::from(crc as u8 ^ byte)];
    }
    !crc.cast_unsigned()
}

fn read_track(file: &mut Cursor) -> Result<Content> {
    if file.rest().first() != Some(&PACKED) {
        let shape = Shape::read(file)?;
        return Ok(content(&shape, file.take(shape.stored_len())?));
    }
    file.skip(1)?;
    let packed_len = usize::from(file.u16_le()?) + 1;
    let shape = Shape::read(file)?;
    Ok(content(&shape, &inflate(&file.chunk(packed_len)?, shape.stored_len())?))
}

fn content(shape: &Shape, stored: &[u8]) -> Content {
    let (values, maps) = stored.split_at(shape.bytes);
    let mut maps = maps.chunks(shape.map_len().max(1));
    let marks = maps.next();
    let fm = if shape.density == MIXED { maps.next() } else { None };
    let weak = maps.next();
    let mut bytes = Vec::with_capacity(values.len());
    for (at, &value) in values.iter().enumerate() {
        let is_in = |map: Option<&[u8]>| map.is_some_and(|map| map[at / 8] >> (at % 8) & 1 == 1);
        let clock = if shape.density == FM || is_in(fm) { Clock::Fm } else { Clock::Mfm };
        bytes.push(TrackByte { value, clock, is_mark: is_in(marks), is_weak: is_in(weak) });
    }
    track_bytes::content(&bytes)
}
