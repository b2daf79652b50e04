//! G64 and G71: the bit cells of a Commodore disk in half tracks, each with a speed zone or a zone for every byte.

use super::{Holds, Input, Target, Written, left_out};
use crate::Result;
use crate::floppy::model::geometry::COMMODORE_CELL_NS;
use crate::floppy::model::layout::Layout;
use crate::floppy::{Bits, Cells, Disk, DiskParts, Encoding, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "g64",
        title: "Commodore G64 or G71",
        extensions: &["g64", "g71"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature GCR-1541 or GCR-1571" },
        probe: |probe| SIGNATURES.iter().find_map(|signature| probe.signature(signature)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static G64: Target = Target {
    extension: "g64",
    title: "G64 bit cells",
    holds: Holds::Cells,
    holds_speeds: true,
    write: |disk, layout| write(disk, layout, 1),
};
pub(super) static G71: Target = Target {
    extension: "g71",
    title: "G71 bit cells",
    holds: Holds::Cells,
    holds_speeds: true,
    write: |disk, layout| write(disk, layout, 2),
};

/// For one side and for two.
const SIGNATURES: [&[u8]; 2] = [b"GCR-1541", b"GCR-1571"];
const HEADER: usize = 12;
const HALF_TRACKS: usize = 84;
/// The room that a track usually gets.
const USUAL_ROOM: usize = 7928;

fn read(input: &Input) -> Result<DiskParts> {
    let file = input.cursor();
    let mut parts = DiskParts::default();
    let count = usize::from(file.at(9).u8()?);
    let side =
        if input.bytes.starts_with(SIGNATURES[1]) || count > HALF_TRACKS * 3 / 2 { HALF_TRACKS } else { usize::MAX };
    for entry in 0..count {
        let start = file.at(HEADER + 4 * entry).u32_le()?;
        let speed = file.at(HEADER + 4 * (count + entry)).u32_le()?;
        if start != 0
            && let Some(cells) = parts.or_lost(read_track(&file, start, speed)).filter(|cells| !cells.bits.is_empty())
        {
            parts
                .tracks
                .push(Track::new(Position { head: (entry / side) as u8, quarter: (entry % side * 2) as u16 }, cells));
        }
    }
    Ok(parts)
}

fn read_track(file: &Cursor, start: u32, speed: u32) -> Result<Cells> {
    let mut track = file.at(start);
    let len = usize::from(track.u16_le()?);
    let bits = Bits::from_bytes(track.take(len)?.to_vec());
    if let Some(&cell_ns) = COMMODORE_CELL_NS.get(speed as usize) {
        return Ok(Cells::new(bits, cell_ns));
    }
    let map = file.at(speed).take(len.div_ceil(4))?;
    let cell_ns = |byte: usize| COMMODORE_CELL_NS[usize::from(map[byte / 4] >> (6 - byte % 4 * 2) & 3)];
    let speeds =
        (1..len).filter(|&byte| cell_ns(byte) != cell_ns(byte - 1)).map(|byte| (byte * 8, cell_ns(byte))).collect();
    Ok(Cells { speeds, ..Cells::new(bits, if len > 0 { cell_ns(0) } else { COMMODORE_CELL_NS[0] }) })
}

fn zone(cell_ns: f64) -> u8 {
    COMMODORE_CELL_NS.windows(2).filter(|pair| cell_ns < pair[0].midpoint(pair[1])).count() as u8
}

/// MAME loops for ever on a block whose first byte lies across the end of the track, so such a track is turned a little.
fn clear_of_the_end(bits: Bits) -> Bits {
    let end = bits.rotated(bits.len().saturating_sub(24));
    if end.find(0x7FE, 11, 0..16).is_some() { bits.rotated(bits.len().saturating_sub(32)) } else { bits }
}

fn write(disk: &Disk, layout: &Layout, sides: usize) -> Result<Written, String> {
    if let Some(other) = layout.encoding.filter(|&encoding| encoding != Encoding::CommodoreGcr) {
        return Err(format!("G64 and G71 hold Commodore GCR, and this disk is {}", other.title()));
    }
    let count = sides * HALF_TRACKS;
    let entry = |track: usize| {
        let position = disk.tracks()[track].position;
        let half = usize::try_from(disk.survey().quarters(position)).ok().filter(|quarters| quarters % 2 == 0)? / 2;
        Some(usize::from(position.head) * HALF_TRACKS + half).filter(|&entry| half < HALF_TRACKS && entry < count)
    };
    let mut placed = Vec::new();
    let mut lost = Vec::new();
    for (track, cells) in disk.circles(layout) {
        let gap = cells.widest_gap(&disk.decoded(track).dialects);
        let bits = clear_of_the_end(cells.with_weak_as_zeros().lengthened(gap, cells.bits.len().next_multiple_of(8)));
        match entry(track).filter(|_| bits.bytes().len() <= u16::MAX.into()) {
            Some(entry) => placed.push((entry, bits, cells)),
            None => lost.push(track),
        }
    }
    let room = placed.iter().map(|(_, bits, _)| bits.bytes().len()).fold(USUAL_ROOM, usize::max);
    let mut bytes =
        [SIGNATURES[sides - 1], &[0, count as u8], &(room as u16).to_le_bytes(), &vec![0; 8 * count]].concat();
    for (entry, bits, cells) in placed {
        let start = bytes.len();
        bytes.extend((bits.bytes().len() as u16).to_le_bytes().iter().chain(bits.bytes()));
        bytes.resize(start + 2 + room, 0);
        let speed = if cells.speeds.is_empty() { zone(cells.cell_ns).into() } else { bytes.len() };
        if !cells.speeds.is_empty() {
            let mut map = vec![0; room.div_ceil(4)];
            for (stretch, cell_ns) in cells.stretches() {
                for byte in stretch.start.div_ceil(8)..stretch.end.div_ceil(8) {
                    map[byte / 4] |= zone(cell_ns) << (6 - byte % 4 * 2);
                }
            }
            bytes.extend(map);
        }
        for (field, value) in [(entry, start), (count + entry, speed)] {
            bytes[HEADER + 4 * field..][..4].copy_from_slice(&(value as u32).to_le_bytes());
        }
    }
    Ok(Written { bytes, losses: left_out(disk, &lost).into_iter().collect(), ..Written::default() })
}
