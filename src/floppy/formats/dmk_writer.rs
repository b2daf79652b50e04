//! Writes a DMK: each track's cells as the bytes that a controller reads, which falls into step at every mark.

use std::collections::BTreeMap;

use super::dmk::{
    ADDRESS_LEN, HEADER, MAX_TRACK_LEN, MAX_ZEROS, ONE_SIDE, POINTS_AT_MFM, SYNCS, TABLE, WRITE_PROTECTED,
};
use super::track_bytes::slowness;
use super::{Holds, Target, Written, left_out};
use crate::floppy::decode::Dialect;
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::encodings::{Clock, mfm_bytes};
use crate::floppy::model::layout::Layout;
use crate::floppy::model::place::CylinderHead;
use crate::floppy::{Bits, Cells, Disk, Encoding, Flag};

pub(super) static TARGET: Target =
    Target { extension: "dmk", title: "DMK track bytes", holds: Holds::Cells, holds_speeds: false, write };

/// What emulators expect for double density on 5.25- and on 8-inch disks, with the table.
const USUAL_TRACK_LENS: [usize; 2] = [0x1900, 0x2940];
/// A data field's mark and checksum.
const DATA_FRAME: usize = 3;
const MFM_GAP: u8 = 0x4E;
const FM_GAP: u8 = 0xFF;

/// The byte that says which field follows.
#[derive(Clone, Copy)]
struct Mark {
    cell: usize,
    clock: Clock,
    is_address: bool,
}

impl Mark {
    /// The cell at which its zeros begin.
    fn start(self, bits: &Bits) -> usize {
        let syncs = if self.clock == Clock::Mfm { SYNCS } else { 0 };
        let mut start = self.cell - syncs.min(self.cell / BYTE_CELLS) * BYTE_CELLS;
        for _ in 0..MAX_ZEROS {
            match start.checked_sub(BYTE_CELLS) {
                Some(before) if mfm_bytes(bits, before).next() == Some(0) => start = before,
                _ => break,
            }
        }
        start
    }
}

struct DmkTrack {
    pointers: Vec<u16>,
    bytes: Vec<u8>,
    filler: u8,
}

impl DmkTrack {
    const BLANK: Self = Self { pointers: Vec::new(), bytes: Vec::new(), filler: MFM_GAP };

    /// A track with a sector across its index is turned to start in a gap, since its end is padded.
    fn of(cells: &Cells, dialects: &[Dialect]) -> Self {
        let cells = cells.rotated(cells.widest_gap(dialects));
        let bits = &cells.bits;
        let marks = marks(&cells, dialects);
        let mut track = Self::BLANK;
        let mut start = marks.first().map_or(0, |first| first.cell % BYTE_CELLS);
        for (index, mark) in marks.iter().enumerate() {
            let next = marks.get(index + 1);
            let end = next.map_or(bits.len(), |next| next.start(bits)).max(mark.cell + BYTE_CELLS);
            let lead = mark.cell.saturating_sub(start) / BYTE_CELLS;
            let first = mark.cell - lead * BYTE_CELLS;
            let copies = slowness(mark.clock);
            if mark.is_address {
                let density = if mark.clock == Clock::Mfm { POINTS_AT_MFM } else { 0 };
                track.pointers.push((TABLE + track.bytes.len() + lead * copies) as u16 | density);
            }
            for byte in mfm_bytes(bits, first).take((end - first + BYTE_CELLS / 2) / BYTE_CELLS) {
                track.bytes.extend(std::iter::repeat_n(byte, copies));
            }
            track.filler = if mark.clock == Clock::Mfm { MFM_GAP } else { FM_GAP };
            start = end;
        }
        track
    }

    fn append_to(&self, file: &mut Vec<u8>, track_len: usize) {
        let start = file.len();
        file.extend(self.pointers.iter().flat_map(|pointer| pointer.to_le_bytes()));
        file.resize(start + TABLE, 0);
        file.extend(&self.bytes);
        file.resize(start + track_len, self.filler);
    }
}

/// In their order on the track.
fn marks(cells: &Cells, dialects: &[Dialect]) -> Vec<Mark> {
    let mut marks = Vec::new();
    for reading in cells.readings(dialects) {
        let clock = match reading.encoding {
            Encoding::IbmMfm => Clock::Mfm,
            Encoding::IbmFm => Clock::Fm,
            _ => continue,
        };
        marks.push(Mark { cell: reading.address.end - ADDRESS_LEN * BYTE_CELLS, clock, is_address: true });
        if let Some(data) = reading.data {
            let cell = data.cells.end - (data.bytes.len() + DATA_FRAME) * BYTE_CELLS;
            marks.push(Mark { cell, clock, is_address: false });
        }
    }
    marks.retain(|mark| mark.cell < cells.bits.len());
    marks.sort_by_key(|mark| mark.cell);
    marks.dedup_by_key(|mark| mark.cell);
    marks
}

fn write(disk: &Disk, layout: &Layout) -> Result<Written, String> {
    if let Some(other) = layout.encoding.filter(|encoding| !matches!(encoding, Encoding::IbmMfm | Encoding::IbmFm)) {
        return Err(format!("DMK holds IBM's FM and MFM, and this disk is {}", other.title()));
    }
    let mut tracks = BTreeMap::new();
    let mut lost = Vec::new();
    for (index, cells) in disk.circles(layout) {
        let position = disk.tracks()[index].position;
        let track = DmkTrack::of(&cells, &disk.decoded(index).dialects);
        match disk.survey().cylinder(position).filter(|&cylinder| cylinder < u8::MAX) {
            Some(_) if track.pointers.is_empty() => {}
            Some(cylinder) => _ = tracks.insert(CylinderHead { cylinder, head: position.head }, track),
            None => lost.push(index),
        }
    }
    let longest = tracks.values().map(|track| TABLE + track.bytes.len()).max();
    let longest = longest.ok_or("DMK holds tracks with IBM's sectors, and this disk has none")?;
    if longest > MAX_TRACK_LEN {
        return Err("its tracks are too long for DMK".to_owned());
    }
    let track_len = USUAL_TRACK_LENS.into_iter().find(|&len| len >= longest).unwrap_or(longest);
    let cylinders = tracks.keys().map(|place| place.cylinder + 1).fold(layout.cylinders, u8::max);
    let has_back = tracks.keys().any(|place| place.head == 1);
    let protection = if disk.parts().flag(Flag::WriteProtected) == 0 { 0 } else { WRITE_PROTECTED };
    let [low, high] = (track_len as u16).to_le_bytes();
    let mut bytes = vec![protection, cylinders, low, high, if has_back { 0 } else { ONE_SIDE }];
    bytes.resize(HEADER, 0);
    for cylinder in 0..cylinders {
        for head in 0..=u8::from(has_back) {
            tracks.get(&CylinderHead { cylinder, head }).unwrap_or(&DmkTrack::BLANK).append_to(&mut bytes, track_len);
        }
    }
    Ok(Written { bytes, losses: left_out(disk, &lost).into_iter().collect(), ..Written::default() })
}
