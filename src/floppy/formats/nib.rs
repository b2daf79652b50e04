//! NIB: a fixed number of an Apple II drive's nibbles for each track, without the zeros between them.

use super::Format;
use crate::floppy::{Bits, Cells, DiskParts, Framing, Position, Track};

pub(super) static FORMAT: Format = Format {
    name: "nib",
    title: "Apple II nibbles",
    extensions: &["nib", "nb2"],
    claims: |source, head| {
        let is_named = FORMAT.extensions.contains(&&*source.extension());
        track_len(source.len()).is_some()
            && (is_named || head.iter().all(|&nibble| nibble >= 0x96) && source.extension() == "dsk")
    },
    read: |input| Ok(DiskParts { tracks: tracks(input.bytes).unwrap_or_default(), ..DiskParts::default() }),
};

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
