//! A2R 2 and 3: Applesauce's flux captures, often several for each track.

use std::collections::BTreeMap;

use super::Input;
use super::chunks::{self, Chunks, intervals};
use crate::Result;
use crate::floppy::model::limits::MAX_TRACK_CAPTURES;
use crate::floppy::{Capture, DiskParts, Flag, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "a2r",
        title: "Applesauce A2R",
        extensions: &["a2r"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature A2R" },
        probe: |probe| chunks::signature(probe, b"A2R"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The one drive whose locations count quarter tracks of one side.
const APPLE_525: u8 = 1;
/// A capture of bits, from before flux was kept; every such file has flux too.
const BITS: u8 = 2;
const VERSION_2_TICK_NS: f64 = 125.0;

/// What lies at each location.
#[derive(Default)]
struct Found {
    captures: BTreeMap<u16, Vec<Capture>>,
    /// How far outward and inward a solved track is heard.
    mirrors: BTreeMap<u16, [u8; 2]>,
}

fn read(input: &Input) -> Result<DiskParts> {
    if !matches!(input.bytes[3], b'2' | b'3') {
        return Err(input.error("is an A2R of a version other than 2 and 3"));
    }
    let mut parts = DiskParts::default();
    let mut found = Found::default();
    let chunks = Chunks::read(input, 8, &[b"INFO", b"STRM", b"RWCP", b"SLVD"], &mut parts);
    chunks.read_metadata(&mut parts);
    let mut info = chunks.need(input, b"INFO")?.at(1);
    parts.note("Creator", info.take(32)?);
    let drive = info.u8()?;
    for flag in [Flag::WriteProtected, Flag::Synchronized] {
        parts.set_flag(flag, info.u8().is_ok_and(|switch| switch == 1));
    }
    for (name, chunk) in chunks.0 {
        let outcome = match &name {
            b"STRM" => found.read_streams(chunk),
            b"RWCP" | b"SLVD" => found.read_entries(chunk),
            _ => Ok(()),
        };
        parts.or_lost(outcome);
    }
    for (location, captures) in found.captures {
        let position =
            if drive == APPLE_525 { Position { head: 0, quarter: location } } else { Position::of_slot(location) };
        let mut track = Track::new(position, captures);
        if let Some(&[outward, inward]) = found.mirrors.get(&location).filter(|_| drive == APPLE_525) {
            track.reach = location.saturating_sub(outward.into())..=location.saturating_add(inward.into());
        }
        parts.tracks.push(track);
    }
    Ok(parts)
}

impl Found {
    fn read_streams(&mut self, mut chunk: Cursor) -> Result<()> {
        while let location @ ..=0xFE = chunk.u8()? {
            let kind = chunk.u8()?;
            let len = chunk.u32_le()?;
            let turn = chunk.u32_le()?;
            let intervals = intervals(chunk.take(len)?);
            let turn = Some(turn.into());
            if kind != BITS {
                self.add(
                    &chunk,
                    location.into(),
                    Capture { tick_ns: VERSION_2_TICK_NS, intervals, indexes: vec![0], turn },
                )?;
            }
        }
        Ok(())
    }

    /// Raw captures, or solved tracks of exactly one revolution. Both begin at the index.
    fn read_entries(&mut self, mut chunk: Cursor) -> Result<()> {
        chunk.skip(1)?;
        let tick_ns = f64::from(chunk.u32_le()?) / 1000.0;
        chunk.skip(11)?;
        loop {
            let (kind, location) = match chunk.u8()? {
                b'X' => return Ok(()),
                b'C' => (Some(chunk.u8()?), chunk.u16_le()?),
                b'T' => (None, chunk.u16_le()?),
                other => return Err(chunk.error(format!("0x{other:02X} starts neither a capture nor a track"))),
            };
            if kind.is_none() {
                self.mirrors.insert(location, chunk.array()?);
                chunk.skip(6)?;
            }
            let mut indexes = vec![0];
            for _ in 0..chunk.u8()? {
                indexes.push(chunk.u32_le()?.into());
            }
            indexes.sort_unstable();
            indexes.dedup();
            let len = chunk.u32_le()?;
            let intervals = intervals(chunk.take(len)?);
            match kind {
                Some(BITS) => {}
                Some(_) => self.add(&chunk, location, Capture { tick_ns, intervals, indexes, turn: None })?,
                None => self.add(&chunk, location, Capture::of_revolutions(tick_ns, &[intervals]))?,
            }
        }
    }

    fn add(&mut self, chunk: &Cursor, location: u16, capture: Capture) -> Result<()> {
        let captures = self.captures.entry(location).or_default();
        if captures.len() == MAX_TRACK_CAPTURES {
            return Err(chunk.error(format!("a track has more than {MAX_TRACK_CAPTURES} captures")));
        }
        captures.push(capture);
        Ok(())
    }
}
