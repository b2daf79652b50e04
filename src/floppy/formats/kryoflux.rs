//! KryoFlux streams: one file for each side of each track, named `…NN.S.raw`.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Input, MAX_FILE_BYTES};
use crate::base::paths::name_of;
use crate::floppy::{Capture, DiskParts, Position, Track};
use crate::source::{Claim, Container, Cursor, Format, Marking, Opening, Probe, unwrapped_name};
use crate::{Error, Result};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "kryoflux",
        title: "KryoFlux stream set",
        extensions: &[],
        vague_extensions: &["raw"],
        marking: Marking::Optional {
            guess: "neither starts nor ends like a KryoFlux stream; by its name it is read as one",
        },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// A hundred revolutions of a high-density track.
const MAX_STREAM_BYTES: u64 = MAX_FILE_BYTES / 64;
const USUAL_SAMPLE_HZ: f64 = 18_432_000.0 * 73.0 / 14.0 / 4.0;
const OVERFLOW: u8 = 0x0B;
const LONG_FLUX: u8 = 0x0C;
/// Starts a block that is not part of the flux stream.
const BLOCK: u8 = 0x0D;
/// This and `STREAM_END` start with the device's count of the stream's bytes so far.
const STREAM_INFO: u8 = 1;
const INDEX: u8 = 2;
const STREAM_END: u8 = 3;
const INFO: u8 = 4;
const END_OF_FILE: u8 = 0x0D;
/// The result in `STREAM_END` when the host did not take the data fast enough.
const BUFFER_OVERRUN: u32 = 1;
const MAX_NAMED_STREAMS: usize = 4;

fn claim(probe: &Probe) -> Option<Claim> {
    let has_info = probe.head.windows(4).any(|text| matches!(text, b"ame=" | b"ate="));
    if probe.head.starts_with(&[BLOCK, INFO]) && has_info {
        return Some(Claim::Signature);
    }
    // The streams that other tools write may begin with anything.
    stream_name(probe.file.path()).filter(|_| probe.file.len() < MAX_STREAM_BYTES)?;
    let end = probe.file.peek(probe.file.len().saturating_sub(2), 2).ok()?;
    let has_block = probe.head.starts_with(&[BLOCK]) || end == [BLOCK, END_OF_FILE];
    Some(if has_block { Claim::Content } else { Claim::Name })
}

/// What the names of a set begin with, and the place that this one names.
fn stream_name(path: &Path) -> Option<(String, Position)> {
    let name = name_of(&unwrapped_name(path)).to_lowercase();
    let (stem, [tens @ b'0'..=b'9', ones @ b'0'..=b'9', b'.', side @ b'0'..=b'1']) =
        name.strip_suffix(".raw")?.as_bytes().split_last_chunk()?
    else {
        return None;
    };
    Some((String::from_utf8_lossy(stem).into_owned(), Position::new((tens - b'0') * 10 + (ones - b'0'), side - b'0')))
}

/// What the names of all streams of this one's set begin with, in lower case.
pub(crate) fn stream_set(path: &Path) -> Option<String> {
    stream_name(path).map(|(stem, _)| stem)
}

fn read(input: &Input) -> Result<DiskParts> {
    if input.source.len() > MAX_STREAM_BYTES {
        return Err(
            input.error(format!("is above the limit of {} for a stream", crate::present::text::size(MAX_STREAM_BYTES)))
        );
    }
    let own = stream_name(input.source.path());
    let own_position = own.as_ref().map_or(Position::new(0, 0), |(_, position)| *position);
    let others = match &own {
        Some((stem, _)) => other_streams(input, stem, own_position)?,
        None => Vec::new(),
    };
    let mut streams = vec![Ok(read_stream(input.cursor(), own_position))];
    streams.par_extend(others.par_iter().map(|stream| stream.read(input.opening)));
    let paths = std::iter::once(input.source.path()).chain(others.iter().map(|stream| stream.path.as_path()));
    let mut set = DiskParts::default();
    let mut miscounted = Vec::new();
    for (stream, path) in streams.into_iter().zip(paths) {
        match stream {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => set.loss = set.loss.or(Some(error.to_string())),
            Ok(ReadStream { parts, is_miscounted }) => {
                if set.metadata.is_empty() {
                    set.metadata = parts.metadata;
                }
                set.tracks.extend(parts.tracks);
                set.loss = set.loss.or(parts.loss);
                if is_miscounted {
                    miscounted.push(name_of(path));
                }
            }
        }
    }
    if !miscounted.is_empty() {
        let names = crate::present::text::listed(miscounted, MAX_NAMED_STREAMS);
        input.opening.warn(format!(
            "The device sent other bytes than arrived in {names}. A fault there may be the transfer's, not the disk's."
        ));
    }
    Ok(set)
}

/// What one file of the set gives.
struct ReadStream {
    parts: DiskParts,
    /// Whether the device's own account shows that bytes were lost or added on the way.
    is_miscounted: bool,
}

/// Another file of the set.
struct StreamFile {
    path: PathBuf,
    position: Position,
}

impl StreamFile {
    fn read(&self, opening: &Opening) -> Result<ReadStream> {
        let source = opening.open(&self.path)?;
        let mut scratch = Vec::new();
        let bytes = source.read_all(MAX_STREAM_BYTES, &mut scratch)?;
        let stream = read_stream(Cursor::new(&self.path, bytes, 0), self.position);
        source.check_intact().map(|()| stream)
    }
}

fn other_streams(input: &Input, stem: &str, own_position: Position) -> Result<Vec<StreamFile>> {
    let neighbours = input.opening.neighbours(input.source.path())?;
    let mut streams = Vec::new();
    for path in neighbours.starting_with(stem) {
        if let Some((other_stem, position)) = stream_name(path)
            && other_stem == stem
            && position != own_position
        {
            streams.push(StreamFile { path: path.clone(), position });
        }
    }
    // A stream may be there both as it is and packed.
    streams.dedup_by_key(|stream| stream.position);
    Ok(streams)
}

/// A stream that is cut off gives its track as far as it goes.
fn read_stream(file: Cursor, position: Position) -> ReadStream {
    let mut stream = Stream { intervals: Vec::with_capacity(file.rest().len()), ..Stream::default() };
    let mut parts = DiskParts::default();
    if let Err(Error::Malformed { path, place, cause }) = stream.read(file, &mut parts) {
        parts.loss = Some(format!("{}: {place}{cause}", name_of(&path)));
    }
    let is_miscounted = stream.is_miscounted;
    if parts.loss.is_none() || !stream.intervals.is_empty() {
        parts.tracks.push(Track::new(position, stream.into_capture()));
    }
    ReadStream { parts, is_miscounted }
}

#[derive(Default)]
struct Stream {
    intervals: Vec<u32>,
    /// After each code that is not one byte for one interval: the bytes of stream so far, and the intervals.
    milestones: Vec<(usize, usize)>,
    /// For each index pulse, the bytes of stream before it, and the ticks since the last transition.
    pulses: Vec<(usize, u32)>,
    sample_hz: Option<f64>,
    is_miscounted: bool,
}

impl Stream {
    fn read(&mut self, mut file: Cursor, parts: &mut DiskParts) -> Result<()> {
        let mut carried = 0u32;
        let mut outside = 0;
        loop {
            if carried == 0 {
                let rest = file.rest();
                let plain = rest.iter().position(|&code| code <= BLOCK).unwrap_or(rest.len());
                self.intervals.extend(file.take(plain)?.iter().map(|&ticks| u32::from(ticks)));
            }
            let ticks = match file.u8()? {
                high @ 0..=7 => Some(u16::from_be_bytes([high, file.u8()?])),
                padding @ 8..OVERFLOW => file.skip(padding - 8).map(|()| None)?,
                OVERFLOW => {
                    carried = carried.saturating_add(1 << 16);
                    None
                }
                LONG_FLUX => Some(file.u16_be()?),
                BLOCK => {
                    let kind = file.u8()?;
                    if kind == END_OF_FILE {
                        return Ok(());
                    }
                    let len = file.u16_le()?;
                    outside += 4 + usize::from(len);
                    let block = file.chunk(len)?;
                    self.check_count(kind, block.clone(), file.offset() as usize - outside);
                    self.read_block(kind, block, parts)?;
                    continue;
                }
                ticks => Some(ticks.into()),
            };
            self.intervals.extend(ticks.map(|ticks| std::mem::take(&mut carried).saturating_add(ticks.into())));
            self.milestones.push((file.offset() as usize - outside, self.intervals.len()));
        }
    }

    fn check_count(&mut self, kind: u8, mut block: Cursor, arrived: usize) {
        if kind == STREAM_INFO || kind == STREAM_END {
            self.is_miscounted |= block.u32_le().is_ok_and(|sent| sent as usize != arrived);
        }
        if kind == STREAM_END {
            self.is_miscounted |= block.u32_le().is_ok_and(|result| result == BUFFER_OVERRUN);
        }
    }

    fn read_block(&mut self, kind: u8, mut block: Cursor, parts: &mut DiskParts) -> Result<()> {
        if kind == INDEX {
            self.pulses.push((block.u32_le()? as usize, block.u32_le()?));
        } else if kind == INFO && parts.metadata.len() < 16 {
            for (key, value) in String::from_utf8_lossy(block.rest()).split(',').filter_map(|pair| pair.split_once('='))
            {
                match key.trim() {
                    "sck" => self.sample_hz = value.trim_matches(['\0', ' ']).parse().ok(),
                    "name" => parts.note("Creator", value.as_bytes()),
                    "host_date" => parts.note("Captured", value.as_bytes()),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn into_capture(mut self) -> Capture {
        self.pulses.sort_unstable();
        let mut indexes = Vec::new();
        let mut counted = 0;
        let mut time = 0;
        for &(place, since) in &self.pulses {
            let passed = self.milestones.partition_point(|milestone| milestone.0 <= place);
            let (bytes, intervals) = passed.checked_sub(1).map_or((0, 0), |last| self.milestones[last]);
            let most = self.milestones.get(passed).map_or(self.intervals.len(), |next| next.1);
            let before = intervals.saturating_add(place - bytes).min(most).max(counted);
            time += crate::floppy::model::track::ticks(&self.intervals[counted..before]);
            counted = before;
            indexes.push(time + u64::from(since.min(self.intervals.get(before).copied().unwrap_or(0))));
        }
        indexes.sort_unstable();
        Capture {
            tick_ns: 1e9 / self.sample_hz.unwrap_or(USUAL_SAMPLE_HZ),
            intervals: self.intervals,
            indexes,
            turn: None,
        }
    }
}
