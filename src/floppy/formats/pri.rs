//! PCE's PRI: the bit cells of each track, with events that mark weak cells and change the clock.

use std::collections::BTreeMap;

use super::pce::{self, Chunk};
use super::{Input, MAX_DESCRIBED_CELLS};
use crate::Result;
use crate::floppy::model::geometry::{TURN_NS, usual_cell_ns};
use crate::floppy::{Bits, Cells, Content, DiskParts, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "pri",
        title: "PCE PRI",
        extensions: &[],
        vague_extensions: &["pri"],
        marking: Marking::Required { mark: "the signature PRI" },
        probe: |probe| probe.signature(SIGNATURE),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

/// The name of the first chunk, and the start of its length.
const SIGNATURE: &[u8] = b"PRI \0\0";
/// A clock event has this for the track's own clock, or else 0.
const SAME_CLOCK: f64 = 65_536.0;
/// No drive is this slow. A writer whose track would be has given the rate of the data bits, which take two cells.
const MAX_TURN_NS: f64 = 1.5 * TURN_NS;

#[derive(Clone, Copy)]
struct Event {
    cell: usize,
    value: u32,
}

#[derive(Default)]
struct Stored<'a> {
    cells: usize,
    /// In cells a second.
    clock: u32,
    data: &'a [u8],
    /// Each value has a bit for 32 cells, from the top one down.
    weak: Vec<Event>,
    clocks: Vec<Event>,
}

#[derive(Default)]
struct Reader<'a> {
    tracks: BTreeMap<Position, Stored<'a>>,
    /// That of the last `TRAK` chunk, to which the chunks after it belong.
    current: Option<Position>,
    comment: Vec<u8>,
}

fn read(input: &Input) -> Result<DiskParts> {
    let mut parts = DiskParts::default();
    let mut reader = Reader::default();
    for chunk in pce::chunks(input, &mut parts) {
        let outcome = reader.take(chunk, &mut parts);
        if parts.or_lost(outcome).is_none() {
            break;
        }
    }
    parts.note("Comment", &reader.comment);
    for (position, stored) in reader.tracks {
        if !stored.data.is_empty() && stored.cells > 0 {
            parts.tracks.push(Track::new(position, stored.into_cells()));
        } else if parts.loss.is_none() {
            parts.tracks.push(Track::new(position, Content::unformatted()));
        }
    }
    Ok(parts)
}

impl<'a> Reader<'a> {
    fn take(&mut self, Chunk { name, mut body }: Chunk<'a>, parts: &mut DiskParts) -> Result<()> {
        match &name {
            b"PRI " => {
                let version = body.u16_be()?;
                if version != 0 {
                    return Err(body.error(format!("is a PRI of version {version}, and only 0 is known")));
                }
            }
            b"TEXT" => self.comment.extend(body.rest()),
            b"TRAK" => self.begin_track(body)?,
            b"DATA" => self.track(&body)?.data = body.rest(),
            b"WEAK" | b"FUZZ" => self.track(&body)?.weak.extend(events(body)?),
            b"BCLK" => self.track(&body)?.clocks.extend(events(body)?),
            _ => _ = parts.passed_over.insert(format!("the chunk {}", name.escape_ascii())),
        }
        Ok(())
    }

    fn begin_track(&mut self, mut body: Cursor) -> Result<()> {
        let cylinder = body.u32_be()?;
        let head = body.u32_be()?;
        let position = super::position(&body, cylinder, head)?;
        let cells = body.u32_be()? as usize;
        if cells > MAX_DESCRIBED_CELLS {
            return Err(body.error(format!("a track claims {cells} cells")));
        }
        self.tracks.insert(position, Stored { cells, clock: body.u32_be()?, ..Stored::default() });
        self.current = Some(position);
        Ok(())
    }

    fn track(&mut self, chunk: &Cursor) -> Result<&mut Stored<'a>> {
        let track = self.current.and_then(|position| self.tracks.get_mut(&position));
        track.ok_or_else(|| chunk.error("a part of a track comes before the first track"))
    }
}

fn events(mut body: Cursor) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    while !body.rest().is_empty() {
        events.push(Event { cell: body.u32_be()? as usize, value: body.u32_be()? });
    }
    Ok(events)
}

impl Stored<'_> {
    fn cell_ns(&self) -> f64 {
        if self.clock == 0 {
            return usual_cell_ns(self.cells);
        }
        let cell_ns = 1e9 / f64::from(self.clock);
        if cell_ns * self.cells as f64 > MAX_TURN_NS { cell_ns / 2.0 } else { cell_ns }
    }

    fn into_cells(mut self) -> Cells {
        let len = self.cells;
        let own_ns = self.cell_ns();
        // The data may stop short of the track's end.
        let mut bytes = self.data.to_vec();
        bytes.resize(len.div_ceil(8), 0);
        let mut cells = Cells::new(Bits::new(bytes, len), own_ns);
        self.clocks.retain(|event| event.cell < len);
        self.clocks.sort_by_key(|event| event.cell);
        // The last clock holds across the index.
        let at_index = self.clocks.last().map(|&last| Event { cell: 0, ..last });
        for Event { cell, value } in at_index.into_iter().chain(self.clocks) {
            cells.change_speed(cell, if value == 0 { own_ns } else { own_ns * SAME_CLOCK / f64::from(value) });
        }
        let mut weak = vec![0u8; len.div_ceil(8)];
        for Event { cell, value } in self.weak {
            for bit in (0..u32::BITS).filter(|bit| value << bit >> (u32::BITS - 1) == 1) {
                let at = (cell % len + bit as usize) % len;
                weak[at / 8] |= 0x80 >> (at % 8);
            }
        }
        for cell in Bits::from_bytes(weak).ones() {
            cells.mark_weak(cell..cell + 1);
        }
        cells
    }
}
