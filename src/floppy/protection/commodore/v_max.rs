//! V-MAX!, from its second version on, which has sectors of its own.

use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Stretch;
use crate::floppy::protection::{Scheme, Signature, Trace, custom_turns, own_format};

pub(super) const SCHEME: Scheme = Scheme { id: "v-max", name: "V-MAX!", find };

const BYTE: usize = 8;
/// In version 2, a header is one of these and a run of two bytes by turns, whose XOR is the sector's number.
const HEADER_MARKS: [u32; 2] = [0x64, 0x4E];
const FIRST_SECTOR_RUN: u64 = 0xA5_A5A5;
const RUN_OPENINGS: [u64; 7] = [0xA4, 0xA5, 0xA9, 0xAC, 0xAD, 0xB4, 0xBC];
const MAX_SECTOR: u64 = 21;
/// In later versions, a header is a run of 49 that ends so.
const LATER_HEADER_END: u32 = 0x4949_49EE;
/// On at least one track. The later versions leave others nearly empty.
const MIN_HEADERS: usize = 10;

const LOADER_TRACK: u8 = 20;
/// A run of these shows the duplicator where a track begins.
const MARKER_BYTES: [u64; 5] = [0x49, 0x4B, 0x5A, 0x69, 0xA5];
const MIN_MARKER_BYTES: usize = 6;

fn find(disk: &Disk) -> Option<Signature> {
    let mut traces = Vec::new();
    let mut loader = None;
    let mut has_full_track = false;
    for (track, turn) in custom_turns(disk) {
        let headers = count_headers(&turn);
        has_full_track |= headers >= MIN_HEADERS;
        if headers > 0 {
            traces.push(own_format(disk, track, "its sector headers"));
        } else if disk.number(track).whole() == Some(LOADER_TRACK) && has_marker(&turn) {
            loader = Some(Trace::on_track(disk, track, "its loader's marker"));
        }
    }
    traces.extend(loader);
    Signature::new(Confidence::Certain, traces).filter(|_| has_full_track)
}

fn count_headers(turn: &Stretch) -> usize {
    let later = turn.bits().find_all(LATER_HEADER_END, 4 * BYTE, turn.cells.clone()).count();
    HEADER_MARKS.into_iter().map(|mark| count_early_headers(turn, mark)).fold(later, usize::max)
}

/// None count without that of the first sector.
fn count_early_headers(turn: &Stretch, mark: u32) -> usize {
    let bits = turn.bits();
    let runs = bits.find_all(mark, BYTE, turn.cells.clone()).map(|at| bits.peek(at + BYTE, 4 * BYTE));
    let headers: Vec<_> = runs.filter(|&run| spells_a_sector(run)).collect();
    if headers.iter().any(|run| run >> BYTE == FIRST_SECTOR_RUN) { headers.len() } else { 0 }
}

fn spells_a_sector(run: u64) -> bool {
    let [.., first, second, third, fourth] = run.to_be_bytes().map(u64::from);
    RUN_OPENINGS.contains(&first) && first ^ second <= MAX_SECTOR && [first, second] == [third, fourth]
}

fn has_marker(turn: &Stretch) -> bool {
    let is_marker_byte = |cell: usize| MARKER_BYTES.contains(&turn.bits().peek(cell, BYTE));
    turn.cells.clone().any(|start| (0..MIN_MARKER_BYTES).all(|byte| is_marker_byte(start + byte * BYTE)))
}
