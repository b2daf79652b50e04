//! MAME's MFI: one revolution of each track as angles, packed with zlib. The present form lists flux transitions, and
//! the old one stretches of one magnetic direction.

use rayon::prelude::*;

use super::{Input, inflate};
use crate::Result;
use crate::floppy::{Capture, Content, DiskParts, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "mfi",
        title: "MAME MFI",
        extensions: &["mfi"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature MAMEFLOPPYIMAGE or MESSFLOPPYIMAGE" },
        probe: |probe| probe.signature(PRESENT).or(probe.signature(OLD)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const PRESENT: &[u8] = b"MAMEFLOPPYIMAGE\0";
const OLD: &[u8] = b"MESSFLOPPYIMAGE\0";
/// Angles count in parts of a turn that take a nanosecond at 300 rpm.
const TURN: u64 = 200_000_000;
/// The count of cylinders has the resolution above it: 0 for whole steps, 1 for halves and 2 for quarters.
const RESOLUTION_SHIFT: u32 = 30;
const MAX_RESOLUTION: u32 = 2;
const MAX_CYLINDERS: u32 = 256;
/// Each word of a track has its kind above its angle.
const KIND_SHIFT: u32 = 28;
const TRANSITION: u32 = 0;
/// In the old form, the kinds up to this one are the two magnetic directions.
const LAST_DIRECTION: u32 = 1;
/// An extra-high-density disk with a transition in every other cell takes less than half of this.
const MAX_UNPACKED_BYTES: usize = 300 << 20;

struct Entry<'a> {
    position: Position,
    data: Cursor<'a>,
    packed_len: u32,
    len: usize,
}

/// The flux of one track.
#[derive(Default)]
struct Flux {
    intervals: Vec<u32>,
    /// The angle since the last transition.
    pending: u32,
    has_blank_zones: bool,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut header = input.cursor().at(PRESENT.len());
    let steps = header.u32_le()?;
    let heads = header.u32_le()?;
    let tick_ns = tick_ns(&header.array()?, &header.array()?);
    let entries = read_table(header, steps, heads)?;
    if entries.iter().map(|entry| entry.len).fold(0, usize::saturating_add) > MAX_UNPACKED_BYTES {
        return Err(input.error("its tracks claim to unpack to far more than any floppy holds"));
    }
    let is_old = input.bytes.starts_with(OLD);
    let tracks: Vec<_> = entries.par_iter().map(|entry| read_flux(entry, is_old)).collect();
    let mut parts = DiskParts::default();
    for (entry, flux) in entries.iter().zip(tracks) {
        let Some(Flux { intervals, has_blank_zones, .. }) = parts.or_lost(flux) else { continue };
        if has_blank_zones {
            parts.passed_over.insert("whether a zone without flux is unmagnetised or damaged".to_owned());
        }
        if !intervals.is_empty() {
            let capture = Capture { tick_ns, intervals, indexes: vec![0, TURN], turn: None };
            parts.tracks.push(Track::new(entry.position, capture));
        } else if entry.position.is_whole_step() {
            parts.tracks.push(Track::new(entry.position, Content::unformatted()));
        }
    }
    Ok(parts)
}

fn tick_ns(size: &[u8; 4], variant: &[u8; 4]) -> f64 {
    let turns_at_360_rpm = size == b"8   " || (size == b"525 " && variant == b"DSHD");
    if turns_at_360_rpm { 300.0 / 360.0 } else { 1.0 }
}

fn read_table(mut table: Cursor, steps: u32, heads: u32) -> Result<Vec<Entry>> {
    let resolution = steps >> RESOLUTION_SHIFT;
    let cylinders = steps % (1 << RESOLUTION_SHIFT);
    if resolution > MAX_RESOLUTION || cylinders > MAX_CYLINDERS || heads > 2 {
        return Err(table.error(format!("claims {cylinders} cylinders and {heads} sides at resolution {resolution}")));
    }
    let mut entries = Vec::new();
    for step in 0..cylinders << resolution {
        for head in 0..heads as u8 {
            let position = Position { head, quarter: (step << (MAX_RESOLUTION - resolution)) as u16 };
            let start = table.u32_le()?;
            let packed_len = table.u32_le()?;
            let len = table.u32_le()? as usize;
            let _write_splice = table.u32_le()?;
            entries.push(Entry { position, data: table.at(start), packed_len, len });
        }
    }
    Ok(entries)
}

fn read_flux(entry: &Entry, is_old: bool) -> Result<Flux> {
    let mut flux = Flux::default();
    if entry.len == 0 {
        return Ok(flux);
    }
    let bytes = inflate(&entry.data.clone().chunk(entry.packed_len)?, entry.len)?;
    flux.intervals.reserve(bytes.len() / 4);
    let mut direction = None;
    for &word in bytes.as_chunks().0 {
        let word = u32::from_le_bytes(word);
        let kind = word >> KIND_SHIFT;
        let angle = word % (1 << KIND_SHIFT);
        if is_old {
            let next = (kind <= LAST_DIRECTION).then_some(kind);
            if direction.zip(next).is_some_and(|(before, after)| before != after) {
                flux.add_transition();
            }
            flux.has_blank_zones |= next.is_none();
            flux.advance(angle);
            direction = next;
        } else {
            flux.advance(angle);
            match kind {
                TRANSITION => flux.add_transition(),
                _ => flux.has_blank_zones = true,
            }
        }
    }
    Ok(flux)
}

impl Flux {
    fn advance(&mut self, angle: u32) {
        self.pending = self.pending.saturating_add(angle);
    }

    fn add_transition(&mut self) {
        self.intervals.push(std::mem::take(&mut self.pending).max(1));
    }
}
