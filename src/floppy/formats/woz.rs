//! WOZ 1, 2 and 2.1, and their Macintosh sibling MOOF: bit cells or flux, and a map from head positions to tracks.

use std::ops::Range;

use super::chunks::{self, Chunks, META, SIGNATURE_END, intervals};
use super::{Holds, Input, Target, Written, left_out};
use crate::Result;
use crate::floppy::model::layout::Layout;
use crate::floppy::model::limits::MAX_TRACK_CELLS;
use crate::floppy::{Bits, Capture, Cells, Content, Disk, DiskParts, Encoding, Flag, Position, Track};
use crate::source::{Container, Cursor, Format, Marking};

pub(super) static WOZ: Format<DiskParts> = Format {
    container: Container {
        id: "woz",
        title: "Applesauce WOZ",
        extensions: &["woz"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature WOZ" },
        probe: |probe| chunks::signature(probe, b"WOZ"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static MOOF: Format<DiskParts> = Format {
    container: Container {
        id: "moof",
        title: "Applesauce MOOF",
        extensions: &["moof"],
        vague_extensions: &[],
        marking: Marking::Required { mark: "the signature MOOF" },
        probe: |probe| chunks::signature(probe, b"MOOF"),
    },
    read: |file, opening| Input::parse(file, opening, read),
};

pub(super) static TARGET: Target =
    Target { extension: "woz", title: "WOZ 2 bit cells", holds: Holds::Cells, holds_speeds: false, write };

const HEADER: usize = 12;
const PLACES: usize = 160;
const NO_TRACK: u8 = 0xFF;
const BLOCK: usize = 512;
const TICK_NS: f64 = 125.0;
const FIVE_INCH: u8 = 1;
const THREE_INCH: u8 = 2;
/// In version 1 each track has this much room, its length after the first `VERSION_1_CELLS` bytes.
const VERSION_1_TRACK: usize = 6656;
const VERSION_1_CELLS: usize = 6646;
const FIVE_INCH_TIMING: u8 = 32;
const THREE_INCH_TIMING: u8 = 16;
const CREATOR: &str = concat!("Sectorscope ", env!("CARGO_PKG_VERSION"));

const INFO_LEN: usize = 60;
const CREATOR_FIELD: Range<usize> = 5..37;
const SIDES_AT: usize = 37;
const TIMING_AT: usize = 39;
const LARGEST_TRACK_FIELD: Range<usize> = 44..46;
/// Where INFO has each flag. WOZ 1 and MOOF have only the first few.
const FLAG_FIELDS: [(Flag, Range<usize>); 6] = [
    (Flag::WriteProtected, 2..3),
    (Flag::Synchronized, 3..4),
    (Flag::Cleaned, 4..5),
    (Flag::BootSectorFormat, 38..39),
    (Flag::CompatibleHardware, 40..42),
    (Flag::RequiredRam, 42..44),
];
const VERSION_1_FLAGS: usize = 3;
const MOOF_FLAGS: usize = 2;

struct Info {
    is_version_1: bool,
    has_quarter_tracks: bool,
    cell_ns: f64,
}

fn read(input: &Input) -> Result<DiskParts> {
    let checksum = input.cursor().at(8).u32_le()?;
    let mut parts = DiskParts::default();
    let chunks = Chunks::read(input, HEADER, &[b"INFO", b"TMAP", b"TRKS", b"FLUX"], &mut parts);
    let info = read_info(input, chunks.need(input, b"INFO")?, &mut parts)?;
    chunks.read_metadata(&mut parts);
    let cell_map = chunks.need(input, b"TMAP")?.array::<PLACES>()?;
    let list = chunks.need(input, b"TRKS")?;
    let flux_map = chunks.get(b"FLUX").map_or(Ok([NO_TRACK; PLACES]), |mut chunk| chunk.array())?;
    // Where both maps have a track, the flux counts.
    let entry = |place: usize| {
        (flux_map[place] != NO_TRACK, if flux_map[place] == NO_TRACK { cell_map[place] } else { flux_map[place] })
    };
    let places: Vec<_> = (0..PLACES).collect();
    for run in places.chunk_by(|&a, &b| info.has_quarter_tracks && entry(a) == entry(b)) {
        let (is_flux, number) = entry(run[0]);
        if number == NO_TRACK {
            continue;
        }
        let content = if is_flux { read_flux(input, &list, number) } else { read_cells(input, &list, number, &info) };
        let Some(Some(content)) = parts.or_lost(content) else { continue };
        let reach = run[0] as u16..=run[run.len() - 1] as u16;
        if !info.has_quarter_tracks {
            // Version 1 lists all of the front, then all of the back.
            let place = *reach.start();
            let position = if info.is_version_1 {
                Position::new(place as u8 % 80, place as u8 / 80)
            } else {
                Position::of_slot(place)
            };
            parts.tracks.push(Track::new(position, content));
            continue;
        }
        // A track that is heard at two whole steps is a fat one, and lies at both.
        let mut quarters: Vec<_> = reach.clone().filter(|quarter| quarter % 4 == 0).collect();
        if quarters.is_empty() {
            quarters.push(reach.clone().find(|quarter| quarter % 2 == 0).unwrap_or(*reach.start()));
        }
        let track =
            |quarter| Track { position: Position { head: 0, quarter }, reach: reach.clone(), content: content.clone() };
        parts.tracks.extend(quarters.into_iter().map(track));
    }
    parts.note_blank_tracks(if info.has_quarter_tracks { Encoding::Apple6And2 } else { Encoding::MacGcr });
    if checksum != 0 && parts.loss.is_none() && checksum != crc32fast::hash(&input.bytes[HEADER..]) {
        input.opening.warn("The file's own CRC is wrong: it was changed or cut after it was made.");
    }
    Ok(parts)
}

fn read_info(input: &Input, info: Cursor, parts: &mut DiskParts) -> Result<Info> {
    let disk_type = info.at(1).u8()?;
    parts.note("Creator", info.at(CREATOR_FIELD.start).take(CREATOR_FIELD.len())?);
    let (timing, has_quarter_tracks, flags) = match input.bytes[3] {
        b'1' => (0, disk_type == FIVE_INCH, VERSION_1_FLAGS),
        b'2' => (info.at(TIMING_AT).u8()?, disk_type == FIVE_INCH, FLAG_FIELDS.len()),
        b'F' => (info.at(4).u8()?, false, MOOF_FLAGS),
        _ => return Err(input.error("is a WOZ of a version other than 1 and 2")),
    };
    for (flag, field) in &FLAG_FIELDS[..flags] {
        let mut place = info.at(field.start);
        let value = if field.len() == 1 { place.u8().map(u16::from) } else { place.u16_le() };
        parts.set_flag(*flag, value.unwrap_or(0));
    }
    let timing = match timing {
        0 if has_quarter_tracks => FIVE_INCH_TIMING,
        0 => THREE_INCH_TIMING,
        stated => stated,
    };
    Ok(Info { is_version_1: input.bytes[3] == b'1', has_quarter_tracks, cell_ns: f64::from(timing) * TICK_NS })
}

/// The bytes of a track, and its count: of cells, or for flux of bytes.
fn locate<'a>(input: &Input<'a>, list: &Cursor, number: u8) -> Result<(Cursor<'a>, usize)> {
    let mut entry = list.at(usize::from(number) * 8);
    let (block, _, count) = (entry.u16_le()?, entry.u16_le()?, entry.u32_le()? as usize);
    if count > MAX_TRACK_CELLS {
        return Err(entry.error("a track is far longer than any floppy's"));
    }
    Ok((input.cursor().at(usize::from(block) * BLOCK), count))
}

fn read_cells<'a>(input: &Input<'a>, list: &Cursor<'a>, number: u8, info: &Info) -> Result<Option<Content>> {
    let (mut data, cells) = if info.is_version_1 {
        let start = usize::from(number) * VERSION_1_TRACK;
        (list.at(start), usize::from(list.at(start + VERSION_1_CELLS + 2).u16_le()?).min(VERSION_1_CELLS * 8))
    } else {
        locate(input, list, number)?
    };
    let bits = Bits::new(data.take(cells.div_ceil(8))?.to_vec(), cells);
    Ok((cells > 0).then(|| Cells::new(bits, info.cell_ns).into()))
}

fn read_flux(input: &Input, list: &Cursor, number: u8) -> Result<Option<Content>> {
    let (mut data, len) = locate(input, list, number)?;
    // Every place may name the same flux, so more than a revolution can hold must be backed by the file's size.
    input.check_total(std::iter::once(len.saturating_sub(1 << 18) * PLACES))?;
    let intervals = intervals(data.take(len)?);
    Ok((len > 0).then(|| Capture::of_revolutions(TICK_NS, &[intervals]).into()))
}

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    let disk_type = match layout.encoding {
        Some(Encoding::MacGcr) => THREE_INCH,
        Some(Encoding::Apple6And2 | Encoding::Apple5And3) | None => FIVE_INCH,
        Some(other) => return Err(format!("WOZ holds Apple GCR, and this disk is {}", other.title())),
    };
    let place = |track: usize| {
        let position = disk.tracks()[track].position;
        let place = match disk_type {
            FIVE_INCH => usize::try_from(disk.survey().quarters(position)).ok().filter(|_| position.head == 0)?,
            _ => usize::from(disk.survey().cylinder(position)?) * 2 + usize::from(position.head),
        };
        Some(place).filter(|&place| place < PLACES)
    };
    let mut map = [NO_TRACK; PLACES];
    let mut list = Vec::new();
    let mut data = Vec::new();
    let mut placed = Vec::new();
    let mut lost = Vec::new();
    let mut largest = 0;
    let mut cell_ns = None;
    for (track, cells) in disk.circles(layout) {
        let Some(place) = place(track).filter(|&place| map[place] == NO_TRACK) else {
            lost.push(track);
            continue;
        };
        let blocks = cells.bits.bytes().len().div_ceil(BLOCK);
        let first = u16::try_from(3 + data.len() / BLOCK).map_err(|_| "its tracks are too long for WOZ")?;
        map[place] = placed.len() as u8;
        list.extend(
            [&first.to_le_bytes()[..], &(blocks as u16).to_le_bytes(), &(cells.bits.len() as u32).to_le_bytes()]
                .concat(),
        );
        data.extend(cells.with_weak_as_zeros().bytes());
        data.resize(data.len().next_multiple_of(BLOCK), 0);
        largest = largest.max(blocks as u16);
        cell_ns.get_or_insert(cells.cell_ns);
        placed.push((place, track));
    }
    if disk_type == FIVE_INCH {
        // The head is wider than a quarter step, and whole tracks have the first claim on what lies beside them.
        placed.sort_by_key(|(place, _)| place % 4);
        for (place, track) in placed {
            let (Track { position, reach, .. }, number) = (&disk.tracks()[track], map[place]);
            let [outward, inward] =
                [reach.start(), reach.end()].map(|end| usize::from(end.abs_diff(position.quarter)).max(1));
            let beside = &mut map[place.saturating_sub(outward)..=(place + inward).min(PLACES - 1)];
            beside.iter_mut().filter(|entry| **entry == NO_TRACK).for_each(|entry| *entry = number);
        }
    }
    let cell_ns = cell_ns.ok_or("WOZ has no place for any of its tracks")?;
    list.resize(PLACES * 8, 0);
    let info = info(disk, disk_type, cell_ns, largest);
    let mut body = [chunk(b"INFO", &info), chunk(b"TMAP", &map), chunk(b"TRKS", &[list, data].concat())].concat();
    // INFO names us, so the source's creator goes here with the rest.
    let metadata = chunks::metadata_table(disk.parts().metadata.iter().filter(|(_, text)| text != CREATOR));
    if !metadata.is_empty() {
        body.extend(chunk(META, metadata.as_bytes()));
    }
    let bytes = [b"WOZ2", SIGNATURE_END, &crc32fast::hash(&body).to_le_bytes(), &body].concat();
    Ok(Written { bytes, losses: left_out(disk, &lost).into_iter().collect(), ..Written::default() })
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn info(disk: &Disk, disk_type: u8, cell_ns: f64, largest_track: u16) -> [u8; INFO_LEN] {
    let mut info = [0; INFO_LEN];
    info[..2].copy_from_slice(&[2, disk_type]);
    info[CREATOR_FIELD].copy_from_slice(format!("{CREATOR:32}").as_bytes());
    info[SIDES_AT] = if disk_type == THREE_INCH && disk.heads().contains(&1) { 2 } else { 1 };
    // The Apple II's cell is four cycles of its clock, which WOZ calls 4 µs though it is a little less.
    let is_standard = Encoding::Apple6And2.zone(0).is_some_and(|zone| zone.cell_ns == cell_ns);
    info[TIMING_AT] = if is_standard { FIVE_INCH_TIMING } else { (cell_ns / TICK_NS).round() as u8 };
    info[LARGEST_TRACK_FIELD].copy_from_slice(&largest_track.to_le_bytes());
    for (flag, field) in FLAG_FIELDS {
        let value = disk.parts().flag(flag).to_le_bytes();
        info[field.clone()].copy_from_slice(&value[..field.len()]);
    }
    info
}
