//! NIB: a fixed number of an Apple II drive's nibbles for each track, without the zeros between them.

use super::Input;
use crate::Result;
use crate::floppy::{Bits, Cells, DiskParts, Framing, Position, Track};
use crate::source::{Claim, Container, Format, Marking, Probe};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "nib",
        title: "Apple II nibbles",
        extensions: &["nib", "nb2"],
        vague_extensions: &["dsk"],
        marking: Marking::Optional { guess: "has no address fields; by its size it is read as Apple II nibbles" },
        probe: claim,
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// Nibbles below this have too many zeros in a row for a drive to give them.
const MIN_NIBBLE: u8 = 0x96;
/// Starts the address and data fields of every Apple II format.
const PROLOGUE: &[u8] = &[0xD5, 0xAA];

fn claim(probe: &Probe) -> Option<Claim> {
    let first_track = probe.file.peek(0, track_len(probe.file.len())?).ok()?;
    let nibbles = first_track.iter().filter(|&&byte| byte >= MIN_NIBBLE).count();
    let has_fields = 2 * nibbles > first_track.len() && memchr::memmem::find(&first_track, PROLOGUE).is_some();
    Some(if has_fields { Claim::Content } else { Claim::Size })
}

fn read(input: &Input) -> Result<DiskParts> {
    Ok(DiskParts { tracks: tracks(input.bytes).unwrap_or_default(), ..DiskParts::default() })
}

const CELL_NS: f64 = 4000.0;

fn track_len(total: u64) -> Option<usize> {
    [6656, 6384].into_iter().find(|&len| total.is_multiple_of(len as u64) && (35..=40).contains(&(total / len as u64)))
}

pub(super) fn tracks(bytes: &[u8]) -> Option<Vec<Track>> {
    let track = |(nibbles, cylinder): (&[u8], u8)| {
        let cells = Cells { framing: Framing::Nibbles, ..Cells::new(Bits::from_bytes(nibbles.to_vec()), CELL_NS) };
        Track::new(Position::new(cylinder, 0), cells)
    };
    Some(bytes.chunks(track_len(bytes.len() as u64)?).zip(0..).map(track).collect())
}
