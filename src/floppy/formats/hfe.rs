//! HxC's HFE: bit cells at one rate, the first in the lowest bit, with the two sides in turns of 256 bytes. Version 3
//! mixes in codes for a change of rate and for weak cells.

use super::{Holds, Input, Target, Written, left_out};
use crate::Result;
use crate::floppy::model::geometry::{RATE_TO_NS, cell_ns_of_rate};
use crate::floppy::model::layout::Layout;
use crate::floppy::model::survey::median;
use crate::floppy::{Bits, Cells, Disk, DiskParts, Encoding, Flag, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "hfe",
        title: "HxC HFE",
        extensions: &["hfe"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature HXCPICFE or HXCHFEV3" },
        probe: |probe| probe.signature(VERSION_1).or(probe.signature(VERSION_3)),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static TARGET: Target =
    Target { extension: "hfe", title: "HFE bit cells", holds: Holds::Cells, holds_speeds: false, write };

const VERSION_1: &[u8] = b"HXCPICFE";
const VERSION_3: &[u8] = b"HXCHFEV3";
const BLOCK: usize = 512;
/// Both sides of a cylinder share a length of 16 bits, in bytes.
const MAX_SIDE_CELLS: usize = u16::MAX as usize / 2 * 8;
const HALF_BLOCK: usize = BLOCK / 2;
const NO_OPERATION: u8 = 0xF0;
const INDEX: u8 = 0xF1;
const SET_RATE: u8 = 0xF2;
const SKIP_CELLS: u8 = 0xF3;
const WEAK: u8 = 0xF4;
/// The operand of `SET_RATE` counts these.
const RATE_TICK_NS: f64 = 1000.0 / 36.0;

const INTERFACE_AT: usize = 16;
/// 0 here forbids writing.
const WRITE_ALLOWED_AT: usize = 20;
/// Interfaces for double density. Each machine's code for high density is the next.
const PC_INTERFACE: u8 = 0;
const ATARI_ST_FORMATS: [&str; 3] = ["st", "msa", "stx"];
const ATARI_ST_INTERFACE: u8 = 2;
const AMIGA_INTERFACE: u8 = 4;
const SHUGART_INTERFACE: u8 = 7;
const UNKNOWN: u8 = 0xFF;
/// In kbit/s.
const MAX_DOUBLE_DENSITY_RATE: u16 = 400;

fn read(input: &Input) -> Result<DiskParts> {
    let file = input.cursor();
    let mut parts = DiskParts::default();
    let ([revision, cylinders, sides], rate) = (file.at(8).array()?, file.at(12).u16_le()?);
    if !(1..=2).contains(&sides) || revision > 1 {
        return Err(input.error(format!("has revision {revision} and {sides} sides, which no HFE 1 or 3 has")));
    }
    let cell_ns = cell_ns_of_rate(if (50..=2000).contains(&rate) { rate } else { 250 });
    parts.set_flag(Flag::WriteProtected, file.at(WRITE_ALLOWED_AT).u8()? == 0);
    let interface = file.at(INTERFACE_AT).u8()?;
    if interface != UNKNOWN {
        parts.flags.insert(Flag::DriveInterface, interface.into());
    }
    let mut table = file.at(usize::from(file.at(18).u16_le()?) * BLOCK);
    for cylinder in 0..cylinders {
        let block = usize::from(table.u16_le()?);
        let len = usize::from(table.u16_le()?) / 2;
        for head in 0..sides {
            let Some(bytes) = parts.or_lost(read_side(&file, block * BLOCK + usize::from(head) * HALF_BLOCK, len))
            else {
                continue;
            };
            let cells = if input.bytes.starts_with(VERSION_3) {
                run_codes(&bytes, cell_ns)
            } else {
                Cells::new(Bits::from_bytes(bytes), cell_ns)
            };
            if !cells.bits.is_empty() {
                parts.tracks.push(Track::new(Position::new(cylinder, head), cells));
            }
        }
    }
    Ok(parts)
}

fn read_side(file: &Cursor, start: usize, len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    for done in (0..len).step_by(HALF_BLOCK) {
        bytes
            .extend(file.at(start + 2 * done).take(HALF_BLOCK.min(len - done))?.iter().map(|byte| byte.reverse_bits()));
    }
    Ok(bytes)
}

fn run_codes(codes: &[u8], cell_ns: f64) -> Cells {
    let mut cells = Cells::new(Bits::default(), cell_ns);
    let mut codes = codes.iter().copied();
    let mut skipped = 0;
    while let Some(code) = codes.next() {
        let at = cells.bits.len();
        match code {
            NO_OPERATION | INDEX => {}
            SET_RATE => match codes.next().filter(|&ticks| ticks >= 4).map(|ticks| f64::from(ticks) * RATE_TICK_NS) {
                Some(cell_ns) if at == 0 => cells.cell_ns = cell_ns,
                Some(cell_ns) if cell_ns != cells.speeds.last().map_or(cells.cell_ns, |last| last.1) => {
                    cells.speeds.push((at, cell_ns))
                }
                _ => {}
            },
            SKIP_CELLS => skipped = codes.next().map_or(0, |count| usize::from(count & 7)),
            WEAK => {
                cells.bits.push(0, 8 - std::mem::take(&mut skipped));
                let start = cells.weak.pop_if(|last| last.end == at).map_or(at, |last| last.start);
                cells.weak.push(start..cells.bits.len());
            }
            _ => cells.bits.push(code.into(), 8 - std::mem::take(&mut skipped)),
        }
    }
    cells
}

/// The cell that a track would be stored in. By convention slow encodings get two for each of their own.
fn stored_cell_ns(cells: &Cells, encoding: Option<Encoding>) -> f64 {
    match encoding {
        // Fine enough for all four zones.
        Some(Encoding::CommodoreGcr) => 1000.0,
        Some(Encoding::IbmFm | Encoding::Apple6And2 | Encoding::Apple5And3) => cells.cell_ns / 2.0,
        _ => cells.turn_ns() / cells.bits.len() as f64,
    }
}

/// The cells at `stored_ns` each, and the place of a gap among them.
fn resampled(cells: &Cells, gap: usize, stored_ns: f64) -> (Bits, usize) {
    let ratio = cells.turn_ns() / cells.bits.len() as f64 / stored_ns;
    let ratio = if ratio < 2.3 && (ratio / ratio.round() - 1.0).abs() < 0.15 { ratio.round() } else { ratio };
    let place = |cell: usize| (cell as f64 * ratio).round() as usize;
    let len = place(cells.bits.len()).min(8 * usize::from(u16::MAX));
    let mut bytes = vec![0; len.div_ceil(8)];
    for at in cells.bits.ones().filter_map(|cell| place(cell + 1).checked_sub(1)).take_while(|&at| at < len) {
        bytes[at / 8] |= 0x80 >> (at % 8);
    }
    (Bits::new(bytes, len), place(gap).min(len))
}

/// Many machines write IBM's MFM, so a disk gets the PC's interface only if it shows itself as a PC's.
fn interface(disk: &Disk, layout: &Layout, rate: u16) -> u8 {
    if let Some(&stated) = disk.parts().flags.get(&Flag::DriveInterface) {
        return u8::try_from(stated).unwrap_or(UNKNOWN);
    }
    let is_high_density = rate > MAX_DOUBLE_DENSITY_RATE;
    let machine = match layout.encoding {
        Some(Encoding::AmigaMfm) => AMIGA_INTERFACE,
        Some(Encoding::IbmMfm) if ATARI_ST_FORMATS.contains(&disk.format()) => ATARI_ST_INTERFACE,
        Some(Encoding::IbmMfm) if is_high_density || starts_with_x86_jump(disk, layout) => PC_INTERFACE,
        _ => return SHUGART_INTERFACE,
    };
    machine + u8::from(is_high_density)
}

fn starts_with_x86_jump(disk: &Disk, layout: &Layout) -> bool {
    let boot = layout.row(0, 0).and_then(|row| disk.sector_of(row.slot(1)?));
    boot.is_some_and(|sector| matches!(sector.stored.data[..], [0xEB | 0xE9, ..]))
}

/// A track made from sectors that overlap can be longer than HFE allows. It is cut to a turn, and the losses name the rest.
fn cut_overfull(sides: &mut [[(Bits, usize); 2]]) {
    let lengths = sides.iter().flatten().map(|(bits, _)| bits.len()).filter(|&cells| cells > 0);
    let usual = median(lengths.map(|cells| cells as f64)).unwrap_or(0.0) as usize;
    for (bits, gap) in sides.iter_mut().flatten().filter(|(bits, _)| bits.len() > MAX_SIDE_CELLS) {
        bits.truncate(usual);
        *gap = bits.len().min(*gap);
    }
}

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let cylinder =
        |track: usize| disk.survey().cylinder(disk.tracks()[track].position).filter(|&cylinder| cylinder < 128);
    let (kept, lost): (Vec<_>, Vec<_>) =
        disk.circles(layout).into_iter().partition(|&(track, _)| cylinder(track).is_some());
    let stored_ns = median(
        kept.iter().map(|(track, cells)| stored_cell_ns(cells, disk.decoded(*track).encoding.or(layout.encoding))),
    );
    let stored_ns = stored_ns.ok_or("HFE has no place for any of its tracks")?;
    let cylinders = kept.iter().filter_map(|&(track, _)| cylinder(track)).max().map_or(0, |last| last + 1);
    let mut sides = vec![<[(Bits, usize); 2]>::default(); cylinders.into()];
    for (track, cells) in &kept {
        let gap = cells.widest_gap(&disk.decoded(*track).dialects);
        let head = disk.tracks()[*track].position.head;
        sides[usize::from(cylinder(*track).unwrap_or(0))][usize::from(head)] = resampled(cells, gap, stored_ns);
    }
    cut_overfull(&mut sides);
    let rate = (RATE_TO_NS / stored_ns).round() as u16;
    let encoding = match layout.encoding {
        Some(Encoding::IbmMfm) => 0,
        Some(Encoding::AmigaMfm) => 1,
        Some(Encoding::IbmFm) => 2,
        _ => UNKNOWN,
    };
    let interface = interface(disk, layout, rate);
    let heads = 1 + u8::from(sides.iter().any(|[_, back]| !back.0.is_empty()));
    let mut bytes =
        [VERSION_1, &[0, cylinders, heads, encoding], &rate.to_le_bytes(), &[0, 0, interface, 1, 1, 0]].concat();
    bytes.resize(2 * BLOCK, 0xFF);
    if disk.parts().flag(Flag::WriteProtected) != 0 {
        bytes[WRITE_ALLOWED_AT] = 0;
    }
    for (cylinder, sides) in sides.into_iter().enumerate() {
        let len = sides
            .iter()
            .map(|(bits, _)| bits.bytes().len())
            .max()
            .filter(|&len| len > 0)
            .unwrap_or(usize::from(rate) * 50);
        let both = u16::try_from(2 * len).map_err(|_| "its tracks are too long for HFE")?;
        let entry = [((bytes.len() / BLOCK) as u16).to_le_bytes(), both.to_le_bytes()].concat();
        bytes[BLOCK + 4 * cylinder..][..4].copy_from_slice(&entry);
        let sides = sides.map(|(bits, gap)| bits.lengthened(gap, 8 * len));
        for part in (0..len).step_by(HALF_BLOCK).flat_map(|done| sides.iter().map(move |side| &side.bytes()[done..])) {
            bytes.extend(part.iter().take(HALF_BLOCK).map(|byte| byte.reverse_bits()));
            bytes.resize(bytes.len().next_multiple_of(HALF_BLOCK), 0);
        }
    }
    let lost: Vec<_> = lost.into_iter().map(|(track, _)| track).collect();
    Ok(Written { bytes, losses: left_out(disk, &lost).into_iter().collect(), ..Written::default() })
}
