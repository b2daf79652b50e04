//! FluxEngine's `.flux`: a protocol buffer that holds a byte code for each read of a track.

use prost::Message;

use super::Input;
use crate::Result;
use crate::floppy::model::limits::MAX_TRACK_CAPTURES;
use crate::floppy::{Capture, DiskParts, Position, Track};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "flux",
        title: "FluxEngine flux",
        extensions: &["flux"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "FluxEngine's signature" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

fn claim(probe: &Probe) -> Option<Claim> {
    // The old form is a database like any other, and is claimed to say why it is not read.
    let is_old_form = probe.head.starts_with(SQLITE) && FORMAT.container.has_extension(&probe.extension);
    probe.signature(MAGIC).or(Claim::Content.when(is_old_form))
}

/// The first field, whose value spells "Flux".
pub(crate) const MAGIC: &[u8] = b"\x08\xF8\xEA\xB1\xB3\x04";
const SQLITE: &[u8] = b"SQLite format 3";
const TICK_NS: f64 = 1000.0 / 12.0;
const PULSE: u8 = 0x80;
const INDEX: u8 = 0x40;
/// Ends one read and begins another.
const BREAK: u8 = 0x00;
/// The drive whose tracks are quarter steps.
const APPLE_DRIVE: i32 = 3;

#[derive(Message)]
pub(crate) struct File {
    #[prost(message, repeated, tag = "3")]
    pub tracks: Vec<TrackReads>,
    #[prost(double, tag = "4")]
    pub turn_ms: f64,
    #[prost(int32, tag = "6")]
    pub drive: i32,
}

#[derive(Message)]
pub(crate) struct TrackReads {
    #[prost(int32, tag = "1")]
    pub step: i32,
    #[prost(int32, tag = "2")]
    pub head: i32,
    #[prost(bytes = "vec", repeated, tag = "3")]
    pub reads: Vec<Vec<u8>>,
}

fn read(input: &Input) -> Result<DiskParts> {
    if input.bytes.starts_with(SQLITE) {
        return Err(
            input.error("is FluxEngine's old SQLite form; its `upgrade-flux-file` turns that into the present one")
        );
    }
    let file = File::decode(input.bytes).map_err(|cause| input.error(format!("is damaged or cut off: {cause}")))?;
    let turn = (file.turn_ms > 0.0).then_some((file.turn_ms * 1e6 / TICK_NS) as u64);
    let mut parts = DiskParts::default();
    for track in file.tracks {
        let (Ok(step), Ok(head)) = (u8::try_from(track.step), u8::try_from(track.head)) else {
            return Err(input.error(format!("has a track at step {}, head {}", track.step, track.head)));
        };
        let position =
            if file.drive == APPLE_DRIVE { Position { head, quarter: step.into() } } else { Position::new(step, head) };
        let reads =
            track.reads.iter().flat_map(|read| read.split(|&code| code == BREAK)).filter(|read| !read.is_empty());
        let captures: Vec<_> = reads.take(MAX_TRACK_CAPTURES + 1).map(|read| capture(read, turn)).collect();
        if !captures.is_empty() {
            parts.tracks.push(Track::new(position, captures));
        }
    }
    Ok(parts)
}

/// The low six bits of each byte are ticks, after which its events happen.
fn capture(codes: &[u8], turn: Option<u64>) -> Capture {
    let mut intervals = Vec::with_capacity(codes.len());
    let mut indexes = Vec::new();
    let mut now = 0u64;
    let mut last = 0;
    for &code in codes {
        now += u64::from(code & 0x3F);
        if code & INDEX != 0 {
            indexes.push(now);
        }
        if code & PULSE != 0 {
            intervals.push((now - last).try_into().unwrap_or(u32::MAX));
            last = now;
        }
    }
    Capture { tick_ns: TICK_NS, intervals, indexes, turn }
}
