//! SuperCard Pro: flux in 16-bit words, with the same number of revolutions for every track.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::{Holds, Input, Target, Written, left_out};
use crate::Result;
use crate::floppy::model::layout::Layout;
use crate::floppy::model::track::ticks;
use crate::floppy::writers::circle::FluxTurn;
use crate::floppy::{Capture, Content, Disk, DiskParts, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static FORMAT: Format<DiskParts> = Format {
    container: Container {
        id: "scp",
        title: "SuperCard Pro",
        extensions: &["scp"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature SCP" },
        probe: |probe| probe.signature(b"SCP"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static TARGET: Target =
    Target { extension: "scp", title: "SuperCard Pro flux", holds: Holds::Flux, holds_speeds: true, write };

const SLOTS: usize = 168;
const TICK_NS: f64 = 25.0;
const HEADER: usize = 16;
const STARTS_AT_INDEX: u8 = 0x01;
/// The steps are those of an 80-track drive.
const IS_96_TPI: u8 = 0x02;
const WRITABLE: u8 = 0x10;
const HAS_FOOTER: u8 = 0x20;
/// For other media, with the table of tracks further on.
const EXTENDED: u8 = 0x40;
const FOREIGN_CREATOR: u8 = 0x80;
const COMMODORE_DISK: u8 = 0x00;
const OTHER_DISK: u8 = 0x80;
const FOOTER: usize = 48;
/// The texts whose offsets start the footer.
const FOOTER_LABELS: [&str; 6] =
    ["Drive maker", "Drive model", "Drive serial number", "Captured by", "Creator", "Comment"];
/// The revision of the format, 1.6, which brought the footer, and the footer's signature.
const FOOTER_END: &[u8] = b"\x16FPCS";
/// Further in than a 40-track drive steps.
const MIN_96_TPI_CYLINDER: usize = 44;

/// A revolution's ticks from index to index, and its words.
type Revolution<'a> = (u32, &'a [u8]);

fn read(input: &Input) -> Result<DiskParts> {
    let mut header = input.cursor().at(4);
    // The range of tracks is often wrong, so the table alone counts.
    let [disk_type, revolutions, _, _, flags, width, sides, resolution] = header.array()?;
    let checksum = header.u32_le()?;
    let mut parts = DiskParts::default();
    let word = match width {
        0 | 16 => 2,
        8 => 1,
        _ => return Err(input.error(format!("has flux words of {width} bits; only 8 and 16 are defined"))),
    };
    let mut table = input.cursor().at(if flags & EXTENDED == 0 { HEADER } else { 0x80 });
    let mut found = Vec::new();
    let mut first_track = u64::MAX;
    // Some tools write a short table, which ends where the first track begins.
    for slot in 0..SLOTS as u16 {
        if table.offset() >= first_track {
            break;
        }
        if let start @ 1.. = table.u32_le()? {
            first_track = first_track.min(start.into());
            let track = parts.or_lost(read_track(input.cursor(), start, revolutions, word));
            found.extend(track.filter(|track| !track.is_empty()).map(|track| (slot, track)));
        }
    }
    input.check_total(found.iter().flat_map(|(_, track)| track).map(|(_, words)| words.len()))?;
    // Old tools give the tracks of one side consecutive slots, as does the device for Commodore half tracks.
    let on_back = found.iter().filter(|(slot, _)| slot % 2 == 1).count();
    let has_half_tracks = disk_type == COMMODORE_DISK && sides == 0 && found.len() == 2 * on_back + 1 && on_back < 42;
    let is_consecutive = on_back > 0 && on_back < found.len() && (matches!(sides, 1 | 2) || has_half_tracks);
    let tick_ns = TICK_NS * (f64::from(resolution) + 1.0);
    let track = |(slot, revolutions): &(u16, Vec<Revolution>)| {
        let position =
            if is_consecutive { Position::new(*slot as u8, u8::from(sides == 2)) } else { Position::of_slot(*slot) };
        let mut capture = capture(revolutions, word, tick_ns);
        if flags & STARTS_AT_INDEX == 0 && revolutions.len() > 1 {
            capture.indexes.remove(0);
        }
        Track::new(position, capture)
    };
    parts.tracks = found.par_iter().map(track).collect();
    if checksum != 0 && flags & WRITABLE == 0 && parts.loss.is_none() && checksum != sum(&input.bytes[HEADER..]) {
        input
            .opening
            .warn("The file's own checksum is wrong. Some tools write it so; the sectors' checksums still count.");
    }
    if flags & HAS_FOOTER != 0 && input.bytes.ends_with(b"FPCS") {
        read_footer(input, &mut parts);
    }
    Ok(parts)
}

fn read_track(file: Cursor<'_>, start: u32, revolutions: u8, word: usize) -> Result<Vec<Revolution<'_>>> {
    let mut header = file.at(start);
    if !header.take(4)?.starts_with(b"TRK") {
        return Err(file.at(start).error("no track begins where the table says"));
    }
    let mut track = Vec::new();
    for _ in 0..revolutions {
        let duration = header.u32_le()?;
        let words = header.u32_le()?;
        let offset = header.u32_le()?;
        if duration > 0 || words > 0 {
            let mut data = file.at(u64::from(start) + u64::from(offset));
            track.push((duration, data.take(u64::from(words) * word as u64)?));
        }
    }
    Ok(track)
}

fn capture(revolutions: &[Revolution], word: usize, tick_ns: f64) -> Capture {
    let mut intervals = Vec::with_capacity(revolutions.iter().map(|(_, words)| words.len() / word).sum());
    let mut indexes = vec![0];
    let mut carried = 0u32;
    for &(duration, words) in revolutions {
        let start = intervals.len();
        if word == 2 {
            intervals.extend(words.as_chunks().0.iter().map(|&pair| u32::from(u16::from_be_bytes(pair))));
        } else {
            intervals.extend(words.iter().map(|&byte| u32::from(byte)));
        }
        if carried > 0 || intervals[start..].contains(&0) {
            // A zero carries a whole word's worth into the next.
            for ticks in intervals.split_off(start) {
                carried = carried.saturating_add(if ticks == 0 { 1 << (8 * word) } else { ticks });
                intervals.extend((ticks != 0).then(|| std::mem::take(&mut carried)));
            }
        }
        // A revolution may end without flux, but a duration far from the flux's own is in other units or made up.
        let duration = u64::from(duration);
        let total = ticks(&intervals[start..]);
        let is_credible = duration > total / 2 && (tick_ns == TICK_NS || duration < total + total / 2);
        indexes.push(indexes[indexes.len() - 1] + if is_credible { duration } else { total });
    }
    Capture { tick_ns, intervals, indexes, turn: None }
}

fn read_footer(input: &Input, parts: &mut DiskParts) {
    let mut footer = input.cursor().at(input.bytes.len().saturating_sub(FOOTER));
    for label in FOOTER_LABELS {
        let Ok(offset @ 1..) = footer.u32_le() else { continue };
        let mut string = input.cursor().at(offset);
        parts.note(label, string.u16_le().and_then(|len| string.take(len)).unwrap_or_default());
    }
}

fn sum(bytes: &[u8]) -> u32 {
    // In sixteen bits while that cannot overflow, which the compiler turns into wide vector sums.
    let part = |part: &[u8]| u32::from(part.iter().fold(0u16, |sum, &byte| sum.wrapping_add(byte.into())));
    bytes.chunks(256).map(part).fold(0, u32::wrapping_add)
}

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let tracks = disk.tracks();
    // Half tracks fit if every step is written as two, as an 80-track drive would take them.
    let fits_halved = tracks.iter().all(|track| usize::from(track.position.quarter) < SLOTS);
    let step = if fits_halved && tracks.iter().any(|track| track.position.quarter % 4 == 2) { 2 } else { 4 };
    let slot = |index: usize| {
        let Position { head, quarter } = tracks[index].position;
        Some(usize::from(quarter / step * 2) + usize::from(head)).filter(|&slot| quarter % step == 0 && slot < SLOTS)
    };
    let (kept, lost): (Vec<_>, Vec<_>) = (0..tracks.len()).partition(|&index| slot(index).is_some());
    let captured =
        |&index: &usize| matches!(tracks[index].content, Content::Flux(_)).then(|| disk.whole_turns(index).len());
    let revolutions = kept.iter().filter_map(captured).min().unwrap_or(1).clamp(1, 255);
    let mut placed: Vec<_> = kept
        .par_iter()
        .filter_map(|&index| Some((slot(index)?, disk.flux_turns(index, revolutions, layout))))
        .collect();
    placed.sort_by_key(|&(slot, _)| slot);
    let mut bytes = write_tracks(&placed)?;
    let (first, last) = placed.first().zip(placed.last()).ok_or("SCP has no place for any of its tracks")?;
    let sides = match disk.heads()[..] {
        [head] => head + 1,
        _ => 0,
    };
    let mut flags = STARTS_AT_INDEX | FOREIGN_CREATOR;
    if last.0 / 2 >= MIN_96_TPI_CYLINDER || step == 2 || disk.survey().stride > 1 {
        flags |= IS_96_TPI;
    }
    if FOOTER_LABELS.iter().any(|label| disk.parts().noted(label).is_some()) {
        flags |= HAS_FOOTER;
        write_footer(&mut bytes, disk.parts());
    }
    write_header(&mut bytes, first.0..=last.0, revolutions, flags, sides);
    let has_more = |&index: &usize| captured(&index).is_some() && disk.decoded(index).revolutions.len() > revolutions;
    let more = kept
        .iter()
        .any(has_more)
        .then(|| format!("flux beyond {}", crate::present::text::counted(revolutions, "whole revolution")));
    Ok(Written { bytes, losses: more.into_iter().chain(left_out(disk, &lost)).collect(), ..Written::default() })
}

/// A file of just these turns, for flux that no disk holds yet. The slots rise, and each has as many turns.
pub(crate) fn of_turns(placed: &[(usize, Vec<FluxTurn>)]) -> Result<Vec<u8>, String> {
    let (first, last) = placed.first().zip(placed.last()).ok_or("there is no track to write")?;
    let mut bytes = write_tracks(placed)?;
    write_header(&mut bytes, first.0..=last.0, first.1.len(), STARTS_AT_INDEX | FOREIGN_CREATOR, 0);
    Ok(bytes)
}

/// Leaves room for the header.
fn write_tracks(placed: &[(usize, Vec<FluxTurn>)]) -> Result<Vec<u8>, String> {
    let mut bytes = vec![0; HEADER + 4 * SLOTS];
    for (slot, turns) in placed {
        let start = u32::try_from(bytes.len()).map_err(|_| "SCP holds at most 4 GB")?;
        bytes[HEADER + 4 * slot..][..4].copy_from_slice(&start.to_le_bytes());
        write_track(&mut bytes, *slot as u8, turns);
    }
    Ok(bytes)
}

fn write_header(bytes: &mut [u8], slots: RangeInclusive<usize>, revolutions: usize, flags: u8, sides: u8) {
    let fields = [0, OTHER_DISK, revolutions as u8, *slots.start() as u8, *slots.end() as u8, flags, 0, sides, 0];
    let header = [&b"SCP"[..], &fields, &sum(&bytes[HEADER..]).to_le_bytes()].concat();
    bytes[..HEADER].copy_from_slice(&header);
}

fn write_footer(bytes: &mut Vec<u8>, parts: &DiskParts) {
    let mut footer = Vec::with_capacity(FOOTER);
    for label in FOOTER_LABELS {
        let mut offset = 0;
        if let Some(text) = parts.noted(label)
            && let Ok(len) = u16::try_from(text.len())
            && let Ok(start) = u32::try_from(bytes.len())
        {
            offset = start;
            bytes.extend([&len.to_le_bytes(), text.as_bytes(), &[0]].concat());
        }
        footer.extend(offset.to_le_bytes());
    }
    // The times and versions are not known.
    footer.resize(FOOTER - FOOTER_END.len(), 0);
    bytes.extend([&footer, FOOTER_END].concat());
}

fn write_track(bytes: &mut Vec<u8>, slot: u8, turns: &[FluxTurn]) {
    let start = bytes.len();
    let mut words = Vec::new();
    bytes.extend([b'T', b'R', b'K', slot]);
    let header_len = bytes.len() - start + 12 * turns.len();
    for turn in turns {
        let first = words.len();
        for &ticks in &turn.intervals {
            words.extend(std::iter::repeat_n(0, (ticks >> 16) as usize));
            words.push((ticks as u16).max(1));
        }
        let fields = [turn.duration, (words.len() - first) as u32, (header_len + 2 * first) as u32];
        bytes.extend(fields.into_iter().flat_map(u32::to_le_bytes));
    }
    bytes.extend(words.into_iter().flat_map(u16::to_be_bytes));
}
