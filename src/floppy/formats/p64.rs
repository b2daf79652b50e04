//! P64: the flux of a Commodore disk in half tracks, as pulses with a place and a strength, packed by a range coder.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Input;
use crate::Result;
use crate::floppy::{Capture, DiskParts, Flag, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "p64",
        title: "Commodore P64",
        extensions: &["p64"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature P64-1541" },
        probe: |probe| probe.signature(SIGNATURE),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SIGNATURE: &[u8] = b"P64-1541";
const WRITE_PROTECTED: u32 = 1;
/// In the last byte of a track's chunk name, above the half track.
const BACK: u8 = 0x80;
/// That of track 1.
const FIRST_HALF_TRACK: u8 = 2;
const TICK_NS: f64 = 62.5;
const TURN_TICKS: u32 = 3_200_000;
/// Over twice the cells of the densest zone. A few packed bytes can stand for any number.
const MAX_TRACK_PULSES: u32 = 150_000;

struct Pulse {
    tick: u32,
    /// How likely a drive is to see it, from never at 0 to always at `u32::MAX`.
    strength: u32,
}

impl Pulse {
    fn is_weak(&self) -> bool {
        self.strength != 0 && self.strength != u32::MAX
    }

    fn is_likely(&self) -> bool {
        self.strength > u32::MAX / 2
    }
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut parts = DiskParts::default();
    let mut file = input.cursor().at(SIGNATURE.len());
    let version = file.u32_le()?;
    if version != 0 {
        return Err(input.error(format!("is a P64 of version {version}, and only 0 is known")));
    }
    parts.set_flag(Flag::WriteProtected, file.u32_le()? & WRITE_PROTECTED != 0);
    let mut chunks = match read_summed(&mut file.clone(), &mut parts, "the file") {
        Ok(chunks) => chunks,
        Err(cut_off) => {
            parts.or_lost::<()>(Err(cut_off));
            file.skip(2 * size_of::<u32>())?;
            file
        }
    };
    let mut packed = BTreeMap::new();
    while !chunks.rest().is_empty() {
        let outcome = read_chunk(&mut chunks, &mut packed, &mut parts);
        if parts.or_lost(outcome).is_none() {
            break;
        }
    }
    let tracks: Vec<_> = packed.into_par_iter().map(|(position, chunk)| read_track(position, chunk)).collect();
    for track in tracks {
        let Some(Some(Unpacked { track, has_weak_pulses })) = parts.or_lost(track) else { continue };
        if has_weak_pulses {
            parts.passed_over.insert("the exact strength of weak pulses".to_owned());
        }
        parts.tracks.push(track);
    }
    Ok(parts)
}

/// Bytes after their length and their checksum.
fn read_summed<'a>(file: &mut Cursor<'a>, parts: &mut DiskParts, what: &str) -> Result<Cursor<'a>> {
    let len = file.u32_le()?;
    let checksum = file.u32_le()?;
    let body = file.chunk(len)?;
    parts.check_sum(crc32fast::hash(body.rest()) == checksum, &body, what);
    Ok(body)
}

fn read_chunk<'a>(
    chunks: &mut Cursor<'a>,
    packed: &mut BTreeMap<Position, Cursor<'a>>,
    parts: &mut DiskParts,
) -> Result<()> {
    let name: [u8; 4] = chunks.array()?;
    let body = read_summed(chunks, parts, "a chunk")?;
    match &name {
        [b'H', b'T', b'P', place] if place & !BACK >= FIRST_HALF_TRACK => {
            let half_steps = u16::from((place & !BACK) - FIRST_HALF_TRACK);
            packed.insert(Position { head: u8::from(place & BACK != 0), quarter: 2 * half_steps }, body);
        }
        b"DONE" => {}
        _ => _ = parts.passed_over.insert(format!("the chunk {}", name.escape_ascii())),
    }
    Ok(())
}

struct Unpacked {
    track: Track,
    has_weak_pulses: bool,
}

/// A track with weak pulses gets a second revolution, in which each of them reads the other way.
fn read_track(position: Position, chunk: Cursor) -> Result<Option<Unpacked>> {
    let pulses = read_pulses(chunk)?;
    let has_weak_pulses = pulses.iter().any(Pulse::is_weak);
    let mut ticks: Vec<_> = pulses.iter().filter(|pulse| pulse.is_likely()).map(|pulse| pulse.tick).collect();
    let mut indexes = vec![0, TURN_TICKS.into()];
    if has_weak_pulses {
        let seen = pulses.iter().filter(|pulse| pulse.is_likely() != pulse.is_weak());
        ticks.extend(seen.map(|pulse| TURN_TICKS + pulse.tick));
        indexes.push((2 * TURN_TICKS).into());
    }
    let Some(&first) = ticks.first() else { return Ok(None) };
    let later = ticks.array_windows().map(|[before, tick]| tick - before);
    let intervals = std::iter::once(first.max(1)).chain(later).collect();
    let track = Track::new(position, Capture { tick_ns: TICK_NS, intervals, indexes, turn: None });
    Ok(Some(Unpacked { track, has_weak_pulses }))
}

fn read_pulses(mut chunk: Cursor) -> Result<Vec<Pulse>> {
    let count = chunk.u32_le()?;
    let len = chunk.u32_le()?;
    let mut pulses = Vec::new();
    if count > MAX_TRACK_PULSES {
        return Err(chunk.error(format!("a track claims {count} pulses, far more than any has")));
    } else if count == 0 {
        return Ok(pulses);
    }
    let mut decoder = RangeDecoder::new(chunk.take(len)?);
    let mut steps = Model::new();
    let mut strengths = Model::new();
    let mut step = 0;
    let mut tick = 0u32;
    let mut strength = 0u32;
    for _ in 0..count {
        step = steps.read(&mut decoder).unwrap_or(step);
        tick = tick.saturating_add(step);
        if tick > TURN_TICKS || (step == 0 && !pulses.is_empty()) {
            return Err(chunk.error("the pulses of a track cannot be unpacked"));
        }
        strength = strength.wrapping_add(strengths.read(&mut decoder).unwrap_or(0));
        pulses.push(Pulse { tick, strength });
    }
    Ok(pulses)
}

/// The chance that a bit is set, in 4,096ths.
#[derive(Clone, Copy)]
pub(crate) struct Chance(u16);

impl Chance {
    const BITS: u32 = 12;
    const EVEN: Self = Self(1 << (Self::BITS - 1));
    /// Each bit moves the chance a sixteenth of the way towards itself.
    const LEARNING_SHIFT: u32 = 4;

    fn learn(&mut self, bit: bool) {
        match bit {
            true => self.0 += ((1 << Self::BITS) - 1 - self.0) >> Self::LEARNING_SHIFT,
            false => self.0 -= self.0 >> Self::LEARNING_SHIFT,
        }
    }
}

/// The codes that the bits so far leave possible.
pub(crate) struct CodeRange {
    low: u32,
    high: u32,
}

impl CodeRange {
    pub const ALL: Self = Self { low: 0, high: u32::MAX };

    /// The highest code that stands for a set bit.
    fn middle(&self, chance: Chance) -> u32 {
        self.low + ((self.high - self.low) >> Chance::BITS) * u32::from(chance.0)
    }

    pub fn narrow(&mut self, chance: &mut Chance, bit: bool) {
        let middle = self.middle(*chance);
        match bit {
            true => self.high = middle,
            false => self.low = middle + 1,
        }
        chance.learn(bit);
    }

    /// Drops the top byte, if all codes share it.
    pub fn shift(&mut self) -> Option<u8> {
        let [top, ..] = self.low.to_be_bytes();
        if u32::from(top) != self.high >> 24 {
            return None;
        }
        self.low <<= 8;
        self.high = self.high << 8 | 0xFF;
        Some(top)
    }
}

/// Gives one bit after another, each at the chance that a [`Model`] has for it.
pub(crate) trait BitSource {
    fn next_bit(&mut self, chance: &mut Chance) -> bool;
}

struct RangeDecoder<'a> {
    range: CodeRange,
    code: u32,
    rest: std::slice::Iter<'a, u8>,
}

impl<'a> RangeDecoder<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { range: CodeRange::ALL, code: 0, rest: bytes.iter() };
        for _ in 0..size_of::<u32>() {
            decoder.take_byte();
        }
        decoder
    }

    fn take_byte(&mut self) {
        self.code = self.code << 8 | u32::from(*self.rest.next().unwrap_or(&0));
    }
}

impl BitSource for RangeDecoder<'_> {
    fn next_bit(&mut self, chance: &mut Chance) -> bool {
        let bit = self.code <= self.range.middle(*chance);
        self.range.narrow(chance, bit);
        while self.range.shift().is_some() {
            self.take_byte();
        }
        bit
    }
}

/// Predicts a series of optional numbers, each part from the same part of the one before.
pub(crate) struct Model {
    /// That a number follows, by whether one did last time.
    presence: [Chance; 2],
    was_present: bool,
    /// By the byte's place in the number, by its last value, and by its bits so far under a leading 1.
    bits: Vec<Chance>,
    last_bytes: [u8; 4],
}

impl Model {
    pub fn new() -> Self {
        let bits = vec![Chance::EVEN; size_of::<u32>() << 16];
        Self { presence: [Chance::EVEN; 2], was_present: false, bits, last_bytes: [0; 4] }
    }

    pub fn read(&mut self, source: &mut impl BitSource) -> Option<u32> {
        self.was_present = source.next_bit(&mut self.presence[usize::from(self.was_present)]);
        if !self.was_present {
            return None;
        }
        for (place, byte) in self.last_bytes.iter_mut().enumerate() {
            let chances = &mut self.bits[place << 16 | usize::from(*byte) << 8..];
            let mut so_far = 1;
            for _ in 0..u8::BITS {
                so_far = so_far << 1 | usize::from(source.next_bit(&mut chances[so_far]));
            }
            *byte = so_far as u8;
        }
        Some(u32::from_le_bytes(self.last_bytes))
    }
}
