//! The E7 bit stream: zeros between some nibbles of a run, which a copy drops. Read out of step, they spell a key.

use super::recorded_tracks;
use crate::Confidence;
use crate::floppy::decode::Stretch;
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace};
use crate::floppy::{Disk, Kind, SectorRef};

pub(super) const SCHEME: Scheme = Scheme { id: "e7", name: "E7 bit stream", find };

const CODE: u8 = 0xE7;
/// Two of them with no zero between.
const PAIR: u32 = 0xE7E7;
const PAIR_CELLS: usize = 16;
const MIN_RUN: usize = 16;
/// The nibbles of the run that have zeros after them. A write splice gives one.
const MIN_SPACED: usize = 4;
const MAX_ZEROS: usize = 2;
const WHAT: &str = "a run of E7 with extra zeros";

fn find(disk: &Disk) -> Option<Signature> {
    Signature::new(Confidence::Certain, recorded_tracks(disk).filter_map(|track| trace_on(disk, track)).collect())
}

fn trace_on(disk: &Disk, track: usize) -> Option<Trace> {
    let decoded = disk.decoded(track);
    let span = spaced_run(&decoded.first_turn())?.span();
    let trace = match decoded.sector_at(span.start) {
        Some(sector) => Trace::on_sector(disk, SectorRef { track, sector }, WHAT),
        None => Trace::on_track(disk, track, WHAT).accounting_for(Accounts::Nothing),
    };
    Some(Trace { span, marked_as: Some(Kind::OddMarks), ..trace })
}

fn spaced_run<'a>(turn: &Stretch<'a>) -> Option<Stretch<'a>> {
    let mut rest = turn.cells.clone();
    while let Some(start) = turn.bits().find(PAIR, PAIR_CELLS, rest.clone()) {
        let onward = turn.part(start..turn.bits().len()).nibbles();
        let run: Vec<_> = onward.take_while(|nibble| nibble.code == CODE && nibble.zeros <= MAX_ZEROS).collect();
        let end = run.last().map_or(start, |last| last.at);
        if run.len() >= MIN_RUN && run.iter().filter(|nibble| nibble.zeros > 0).count() >= MIN_SPACED {
            return Some(turn.part(start..end));
        }
        rest.start = end + 1;
    }
    None
}
