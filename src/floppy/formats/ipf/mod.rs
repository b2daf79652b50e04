//! The Software Preservation Society's IPF: records with checksums, which describe each track as it was mastered.

mod blocks;
mod density;
mod gap;

use std::collections::BTreeMap;

use super::Input;
use crate::Result;
use crate::floppy::{Content, DiskParts, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "ipf",
        title: "SPS IPF",
        extensions: &["ipf"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature CAPS" },
        probe: |probe| probe.signature(SIGNATURE),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The name and the length of the first record.
const SIGNATURE: &[u8] = b"CAPS\0\0\0\x0C";
/// A record's name, length and checksum.
const RECORD_HEADER: usize = 12;
const CHECKSUM_AT: usize = 8;
/// By their number, from 1.
const PLATFORMS: [&str; 9] =
    ["Amiga", "Atari ST", "PC", "Amstrad CPC", "ZX Spectrum", "SAM Coupé", "Archimedes", "Commodore 64", "Atari 8-bit"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoder {
    /// Counts in bytes, and fills each gap with one byte.
    Caps,
    /// May count in bits, and may describe a gap from both ends.
    Sps,
}

/// What an `IMGE` record says of a track.
struct Description {
    density: u32,
    /// Cells from the index to the first block.
    start: usize,
    blocks: usize,
    /// That of its `DATA` record.
    key: u32,
}

#[derive(Default)]
struct Records<'a> {
    info: Option<Cursor<'a>>,
    tracks: BTreeMap<Position, Description>,
    data: BTreeMap<u32, Cursor<'a>>,
    has_raw_dump: bool,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut parts = DiskParts::default();
    let mut records = Records::default();
    let mut file = input.cursor();
    while !is_padding(file.rest()) {
        let outcome = records.read_next(&mut file, &mut parts);
        if parts.or_lost(outcome).is_none() {
            break;
        }
    }
    if records.has_raw_dump {
        return Err(input.error("is a CT Raw dump, which shares IPF's signature and is not read"));
    }
    let info = records.info.ok_or_else(|| input.error("has no INFO record; the file may be cut off"))?;
    let encoder = read_info(&info, &mut parts)?;
    for (position, description) in records.tracks {
        let content = match records.data.remove(&description.key) {
            Some(data) => read_track(&data, &description, encoder),
            None if description.blocks == 0 => Ok(Content::unformatted()),
            None => Err(input.error(format!("lacks DATA record {}; the file may be cut off", description.key))),
        };
        if let Some(content) = parts.or_lost(content) {
            parts.tracks.push(Track::new(position, content));
        }
    }
    Ok(parts)
}

/// No record's name starts with a byte that transfers pad with.
fn is_padding(rest: &[u8]) -> bool {
    rest.iter().all(|byte| matches!(byte, 0x00 | 0x1A))
}

impl<'a> Records<'a> {
    fn read_next(&mut self, file: &mut Cursor<'a>, parts: &mut DiskParts) -> Result<()> {
        let mut header = file.clone();
        let name: [u8; 4] = header.array()?;
        let len = header.u32_be()? as usize;
        let checksum = header.u32_be()?;
        let record = file.chunk(len.max(RECORD_HEADER))?;
        let mut summed = record.rest().to_vec();
        summed[CHECKSUM_AT..RECORD_HEADER].fill(0);
        parts.check_sum(crc32fast::hash(&summed) == checksum, &record, "a record");
        let mut body = record.at(RECORD_HEADER);
        match &name {
            b"INFO" => self.info = Some(body.chunk(body.rest().len())?),
            b"IMGE" => self.read_description(body)?,
            b"DATA" => {
                let [len, _bits, checksum, key] = words(&mut body)?;
                let data = file.chunk(len)?;
                parts.check_sum(checksum == 0 || crc32fast::hash(data.rest()) == checksum, &data, "a track");
                self.data.insert(key, data);
            }
            b"TRCK" => self.has_raw_dump = true,
            b"CAPS" => {}
            _ => _ = parts.passed_over.insert(format!("the record {}", name.escape_ascii())),
        }
        Ok(())
    }

    fn read_description(&mut self, mut body: Cursor) -> Result<()> {
        let [cylinder, head, density, _signal, _bytes, _start_byte, start] = words(&mut body)?;
        let [_data_cells, _gap_cells, _cells, blocks, _process, _flags, key] = words(&mut body)?;
        let position = super::position(&body, cylinder, head)?;
        self.tracks.insert(position, Description { density, start: start as usize, blocks: blocks as usize, key });
        Ok(())
    }
}

fn words<const N: usize>(cursor: &mut Cursor) -> Result<[u32; N]> {
    let mut words = [0; N];
    for word in &mut words {
        *word = cursor.u32_be()?;
    }
    Ok(words)
}

fn read_info(info: &Cursor, parts: &mut DiskParts) -> Result<Encoder> {
    let mut fields = info.clone();
    let [_medium, encoder, _encoder_revision, release, revision, _origin] = words(&mut fields)?;
    let [_first_cylinder, _last_cylinder, _first_head, _last_head, date, _time] = words(&mut fields)?;
    let platforms: [u32; 4] = words(&mut fields)?;
    let names = platforms.iter().filter_map(|&number| PLATFORMS.get((number as usize).checked_sub(1)?));
    parts.note("Platform", names.copied().collect::<Vec<_>>().join(", ").as_bytes());
    if release != 0 {
        parts.note("Release", format!("{release}, revision {revision}").as_bytes());
    }
    if date != 0 {
        // Its decimal digits are the year, the month and the day.
        parts.note("Date", format!("{}-{:02}-{:02}", date / 10_000, date / 100 % 100, date % 100).as_bytes());
    }
    match encoder {
        1 => Ok(Encoder::Caps),
        2 => Ok(Encoder::Sps),
        _ => Err(info.error(format!("is an IPF of encoder {encoder}, and only 1 and 2 are known"))),
    }
}

fn read_track(data: &Cursor, description: &Description, encoder: Encoder) -> Result<Content> {
    if description.density == density::NOISE {
        return Ok(Content::unformatted());
    }
    let blocks = blocks::read_table(data, description.blocks, encoder)?;
    let len: usize = blocks.iter().map(blocks::Block::cells).sum();
    if len == 0 {
        return Ok(Content::unformatted());
    }
    let index = len - description.start % len;
    let mut cells = blocks::encode(data, &blocks, index)?;
    if !density::apply(description.density, &blocks, &mut cells) {
        return Err(data.error(format!("a track has the unknown density type {}", description.density)));
    }
    Ok(cells.rotated(index).into())
}
