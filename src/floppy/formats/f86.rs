//! 86Box's 86F: the bit cells of each track, and after them the same number of bits that mark weak cells and holes.

use super::Input;
use crate::Result;
use crate::floppy::model::geometry::cell_ns_of_rate;
use crate::floppy::model::limits::MAX_TRACK_CELLS;
use crate::floppy::{Bits, Cells, DiskParts, Flag, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "86f",
        title: "86Box 86F",
        extensions: &["86f"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature 86BF" },
        probe: |probe| probe.signature(SIGNATURE).or(probe.signature(PACKED_SIGNATURE)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

const SIGNATURE: &[u8] = b"86BF";
const PACKED_SIGNATURE: &[u8] = b"86bf";
const MAJOR_VERSION: u8 = 2;
const MIN_MINOR_VERSION: u8 = 11;
const STEPS: u16 = 256;
const WORD_CELLS: usize = 16;
/// The room for a track, by the hole that tells the disk's density.
const ROOM_WORDS: [usize; 4] = [12_500, 12_500, 25_000, 50_000];
/// By how much a revolution may be longer or shorter, in thousandths.
const SPEED_SHIFTS: [usize; 4] = [1000, 1010, 1015, 1020];

#[derive(Clone, Copy)]
struct DiskFlags(u16);

impl DiskFlags {
    const HAS_SURFACE: u16 = 1;
    const HOLE_SHIFT: u32 = 1;
    const TWO_SIDES: u16 = 1 << 3;
    const WRITE_PROTECTED: u16 = 1 << 4;
    const SPEED_SHIFT: u32 = 5;
    const HAS_CELL_COUNTS: u16 = 1 << 7;
    const BYTES_SWAPPED: u16 = 1 << 11;
    const FASTER: u16 = 1 << 12;

    fn has(self, flag: u16) -> bool {
        self.0 & flag != 0
    }

    fn two_bits(self, shift: u32) -> usize {
        usize::from(self.0 >> shift & 3)
    }

    /// Whether a track's count is that of all its cells, and not of those beyond the usual ones.
    fn counts_all_cells(self) -> bool {
        self.has(Self::HAS_CELL_COUNTS) && self.has(Self::FASTER) && self.two_bits(Self::SPEED_SHIFT) == 0
    }

    /// The whole words that `cells` become at the disk's speed, as cells.
    fn at_speed(self, cells: usize) -> usize {
        let shift = SPEED_SHIFTS[self.two_bits(Self::SPEED_SHIFT)];
        let cells = if self.has(Self::FASTER) { cells * 1000 / shift } else { cells * shift / 1000 };
        cells - cells % WORD_CELLS
    }

    fn room(self) -> usize {
        self.at_speed(ROOM_WORDS[self.two_bits(Self::HOLE_SHIFT)] * WORD_CELLS)
    }
}

#[derive(Clone, Copy)]
struct TrackFlags(u16);

impl TrackFlags {
    const RATE: u16 = 0x07;
    const ENCODING: u16 = 0x18;
    const MFM: u16 = 0x08;
    const RPM: u16 = 0xE0;
    const RPM_360: u16 = 0x20;

    /// In kbit/s.
    fn rate(self) -> u16 {
        let mfm_rate = match self.0 & Self::RATE {
            0 => 500,
            1 => 300,
            3 => 1000,
            5 => 2000,
            _ => 250,
        };
        if self.0 & Self::ENCODING == Self::MFM { mfm_rate } else { mfm_rate / 2 }
    }

    fn cells_per_turn(self) -> usize {
        let turns_per_second = if self.0 & Self::RPM == Self::RPM_360 { 6 } else { 5 };
        usize::from(self.rate()) * 2000 / turns_per_second
    }
}

/// A track as the file has it.
#[derive(PartialEq)]
struct Stored<'a> {
    cell_ns: f64,
    cells: usize,
    index: usize,
    data: &'a [u8],
    surface: &'a [u8],
}

struct Placed<'a> {
    step: u8,
    head: u8,
    stored: Stored<'a>,
}

fn read(input: &Input) -> Result<DiskParts> {
    if input.bytes.starts_with(PACKED_SIGNATURE) {
        return Err(input.error("is an 86F packed with LZF, which is not read"));
    }
    let mut header = input.cursor().at(SIGNATURE.len());
    let [minor, major] = header.array()?;
    if major != MAJOR_VERSION || minor < MIN_MINOR_VERSION {
        return Err(input.error(format!("is an 86F of version {major}.{minor}, and only 2.11 and 2.12 are read")));
    }
    let flags = DiskFlags(header.u16_le()?);
    let mut parts = DiskParts::default();
    parts.set_flag(Flag::WriteProtected, flags.has(DiskFlags::WRITE_PROTECTED));
    let mut tracks = read_table(header, flags, &mut parts)?;
    input.check_total(tracks.iter().map(|track| track.stored.data.len()))?;
    if has_each_track_twice(&tracks) {
        tracks.retain(|track| track.step % 2 == 0);
        for track in &mut tracks {
            track.step /= 2;
        }
    }
    for Placed { step, head, stored } in tracks {
        let cells = to_cells(&stored, flags, &mut parts);
        parts.tracks.push(Track::new(Position::new(step, head), cells));
    }
    Ok(parts)
}

fn read_table<'a>(mut table: Cursor<'a>, flags: DiskFlags, parts: &mut DiskParts) -> Result<Vec<Placed<'a>>> {
    let heads = 1 + u16::from(flags.has(DiskFlags::TWO_SIDES));
    let mut tracks = Vec::new();
    let mut table_end = u64::MAX;
    for slot in 0..STEPS * heads {
        // Some writers end the table after its last track.
        if table.offset() >= table_end {
            break;
        }
        let start = table.u32_le()?;
        if start == 0 {
            continue;
        }
        table_end = table_end.min(start.into());
        if let Some(stored) = parts.or_lost(read_track(table.at(start), flags)).filter(|stored| stored.cells > 0) {
            tracks.push(Placed { step: (slot / heads) as u8, head: (slot % heads) as u8, stored });
        }
    }
    Ok(tracks)
}

fn read_track(mut track: Cursor, flags: DiskFlags) -> Result<Stored> {
    let track_flags = TrackFlags(track.u16_le()?);
    let count = if flags.has(DiskFlags::HAS_CELL_COUNTS) { track.u32_le()?.cast_signed() as isize } else { 0 };
    let index = track.u32_le()? as usize;
    let with_count = |usual: usize| if flags.counts_all_cells() { 0 } else { usual }.saturating_add_signed(count);
    let room = with_count(flags.room());
    let cells = with_count(flags.at_speed(track_flags.cells_per_turn())).min(room);
    if room > MAX_TRACK_CELLS {
        return Err(track.error(format!("a track claims {room} cells")));
    }
    let len = room.div_ceil(WORD_CELLS) * 2;
    let data = track.take(len)?;
    let surface = if flags.has(DiskFlags::HAS_SURFACE) { track.take(len)? } else { &[] };
    Ok(Stored { cell_ns: cell_ns_of_rate(track_flags.rate()), cells, index, data, surface })
}

/// The wide tracks of a 40-track disk fill two steps each.
fn has_each_track_twice(tracks: &[Placed]) -> bool {
    let repeats = |odd: &Placed| {
        tracks.iter().any(|even| even.step == odd.step - 1 && even.head == odd.head && even.stored == odd.stored)
    };
    let mut odd_steps = tracks.iter().filter(|track| track.step % 2 == 1).peekable();
    odd_steps.peek().is_some() && odd_steps.all(repeats)
}

fn to_cells(stored: &Stored, flags: DiskFlags, parts: &mut DiskParts) -> Cells {
    let bits = |words: &[u8]| {
        let swap = usize::from(flags.has(DiskFlags::BYTES_SWAPPED));
        Bits::new((0..words.len()).map(|at| words[at ^ swap]).collect(), stored.cells)
    };
    let mut cells = Cells::new(bits(stored.data), stored.cell_ns);
    let mut has_holes = false;
    for cell in bits(stored.surface).ones() {
        has_holes |= !cells.bits.get(cell);
        cells.mark_weak(cell..cell + 1);
    }
    if has_holes {
        parts.passed_over.insert("which weak cells are holes in the surface".to_owned());
    }
    cells.rotated(stored.index % stored.cells)
}
