//! Reads a disc in order on all cores, and records how each sector fared.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::data_in_audio::add_hints;
use crate::optical::evidence::Run;
use crate::optical::model::checks::Outcome;
use crate::optical::model::reading::{Batch, Buffers, Piece, unpack};
use crate::optical::model::sector::write_lead;
use crate::optical::{Check, Coding, Disc, RAW_SIZE, SectorType, Span, TrackMode, codes};
use crate::{Progress, Result};

/// The sectors that a core takes at a time.
const CHUNK: u32 = 2048;
const MIN_SHARED_SECTORS: u32 = 512;
/// For each core. The cores are free between rounds, so that a long scan does not hold up other jobs.
const CHUNKS_IN_A_ROUND: usize = 16;
/// The processor's own prefetcher stops at every page, so sectors are asked for this far ahead.
const SECTORS_AHEAD: usize = 2;
const MIN_TIME_BETWEEN_UPDATES: Duration = Duration::from_millis(60);

/// Is given the runs found so far, now and then.
type Watcher<'a> = &'a (dyn Fn(Vec<Run>) + Sync);

/// What a scan gives.
#[derive(Default)]
pub(super) struct Scanned {
    /// The runs of every sector in a track, in order.
    pub runs: Vec<Run>,
    /// Where audio tracks may hold data.
    pub hints: Vec<Span>,
}

pub(super) fn scan(disc: &Disc, progress: &Progress, watcher: Option<Watcher>) -> Result<Scanned> {
    progress.begin("Verifying", disc.tracks().map(|track| u64::from(track.span().len())).sum());
    let collector = Mutex::new(Collector::default());
    let collect = || collector.lock().unwrap_or_else(PoisonError::into_inner);
    let chunks = disc
        .pieces(disc.span())
        .flat_map(|piece| piece.chunks(if needs_reading(disc, piece) { CHUNK } else { u32::MAX }));
    let check = |buffers: &mut Buffers, (position, piece): (usize, Piece)| {
        let mut found = Scanned::default();
        if needs_reading(disc, piece) {
            piece.read_around_damage(buffers, &mut |piece, batch| {
                check_batch(disc, piece, batch, &mut found.runs);
                if let Some(records) = batch.main.filter(|_| piece.track.mode == TrackMode::Audio) {
                    add_hints(piece, records, &mut found.hints);
                }
            })?;
            piece.release();
        } else {
            measure(disc, piece, &mut found.runs);
        }
        collect().add(position, found);
        if let Some((watcher, so_far)) = watcher.and_then(|watcher| Some((watcher, collect().take_update()?))) {
            let began = Instant::now();
            watcher(so_far);
            collect().next_update = Some(Instant::now() + MIN_TIME_BETWEEN_UPDATES.max(4 * began.elapsed()));
        }
        progress.advance(piece.span.len().into())
    };
    let mut chunks = chunks.enumerate().peekable();
    // A few sectors are checked sooner than another thread wakes up.
    if disc.span().len() < MIN_SHARED_SECTORS {
        let mut buffers = Buffers::default();
        chunks.try_for_each(|chunk| check(&mut buffers, chunk))?;
    }
    while chunks.peek().is_some() {
        // The bridge hands chunks out in order, so a cold file is read from front to back.
        let round = chunks.by_ref().take(CHUNKS_IN_A_ROUND * rayon::current_num_threads());
        round.par_bridge().try_for_each_init(Buffers::default, check)?;
    }
    Ok(std::mem::take(&mut collect().scanned))
}

/// Puts the results of chunks back in order.
struct Collector {
    scanned: Scanned,
    next: usize,
    early: BTreeMap<usize, Vec<Run>>,
    /// `None` while the watcher is busy with the last update.
    next_update: Option<Instant>,
}

impl Default for Collector {
    fn default() -> Self {
        let next_update = Some(Instant::now() + MIN_TIME_BETWEEN_UPDATES);
        Self { scanned: Scanned::default(), next: 0, early: BTreeMap::new(), next_update }
    }
}

impl Collector {
    fn add(&mut self, position: usize, found: Scanned) {
        self.scanned.hints.extend(found.hints);
        self.early.insert(position, found.runs);
        while let Some(runs) = self.early.remove(&self.next) {
            for run in runs {
                append(&mut self.scanned.runs, run);
            }
            self.next += 1;
        }
    }

    fn take_update(&mut self) -> Option<Vec<Run>> {
        self.next_update.take_if(|due| *due <= Instant::now()).map(|_| self.scanned.runs.clone())
    }
}

#[inline]
pub(super) fn append(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.outcome == run.outcome && last.span.end == run.span.start => last.span.end = run.span.end,
        _ if run.span.is_empty() => {}
        _ => runs.push(run),
    }
}

/// Whether the main channel holds anything to check. User data alone does not.
fn has_main_checks(disc: &Disc, piece: Piece) -> bool {
    let stored = piece.stored_range();
    disc.medium.has_cd_sectors() && !matches!((stored.start, stored.len()), (_, 0 | 2048) | (24, _))
}

fn needs_reading(disc: &Disc, piece: Piece) -> bool {
    let [main, subchannel, c2] = piece.fragment.streams();
    has_main_checks(disc, piece)
        || main.is_some_and(|(stream, _)| stream.source.decodes())
        || subchannel.or(c2).is_some()
        || disc.q_patches.range(piece.span.start..piece.span.end).next().is_some()
}

fn unchecked(disc: &Disc, piece: Piece, stored: &std::ops::Range<usize>) -> Outcome {
    Outcome::unchecked(if disc.medium.has_cd_sectors() {
        piece.track.mode.assumed_type(stored)
    } else {
        SectorType::Block
    })
}

/// Finds what is missing from the length of the file alone.
fn measure(disc: &Disc, piece: Piece, runs: &mut Vec<Run>) {
    let mut outcome = unchecked(disc, piece, &piece.stored_range());
    let Some((stream, size)) = piece.fragment.streams()[0] else {
        return append(runs, Run { span: piece.span, outcome });
    };
    let room = stream.source.len().saturating_sub(piece.extent(stream).0);
    let present = room.checked_sub(size as u64).map_or(0, |rest| rest / u64::from(stream.stride) + 1);
    let end = piece.span.start + present.min(piece.span.len().into()) as u32;
    outcome.record(Check::Missing, true);
    append(runs, Run { span: Span { end, ..piece.span }, outcome });
    outcome.record(Check::Missing, false);
    append(runs, Run { span: Span { start: end, ..piece.span }, outcome });
}

fn check_batch(disc: &Disc, piece: Piece, batch: &Batch, runs: &mut Vec<Run>) {
    let stored = piece.stored_range();
    let mode = piece.track.mode;
    let coding = piece.fragment.coding();
    let checks_main = has_main_checks(disc, piece);
    let unchecked = unchecked(disc, piece, &stored);
    // Swapping does not change the one thing checked in audio, its fill.
    let reads_in_place =
        coding == Coding::Plain || (coding == Coding::Swapped && unchecked.sector_type == SectorType::Audio);
    let subchannel = batch.subchannel.zip(piece.fragment.subchannel().map(|(_, form)| form));
    let mut patches = disc.q_patches.range(piece.span.start..piece.span.end).peekable();
    let reads_whole = checks_main && unchecked.sector_type != SectorType::Audio;
    let mut raw = [0; RAW_SIZE];
    for (at, lba) in piece.span.iter().enumerate() {
        let main = batch.main.map(|records| records.get(at));
        if let Some(ahead) = batch.main.filter(|_| reads_whole).and_then(|records| records.get(at + SECTORS_AHEAD)) {
            codes::prefetch(ahead);
        }
        let mut outcome = match main.flatten().filter(|_| checks_main) {
            None => unchecked,
            Some(record) => match record.first_chunk().filter(|_| reads_in_place) {
                Some(whole) => Outcome::of_main(whole, &(0..RAW_SIZE), lba, mode),
                None => {
                    unpack(record, &stored, coding, Some(lba), &mut raw);
                    write_lead(&mut raw, &stored, lba, mode);
                    Outcome::of_main(&raw, &stored, lba, mode)
                }
            },
        };
        if let Some(record) = main {
            outcome.record(Check::Missing, record.is_some());
        }
        let mut q = None;
        if let Some((records, form)) = subchannel {
            let record = records.get(at);
            outcome.record(Check::Missing, record.is_some());
            q = record.and_then(|record| form.q(record));
        }
        if let Some(frame) = patches.next_if(|(patched, _)| **patched == lba).map(|(_, frame)| *frame).or(q) {
            outcome.add_q(frame, lba);
        }
        if let Some(flags) = batch.c2.and_then(|records| records.get(at)) {
            outcome.add_c2(flags);
        }
        append(runs, Run { span: Span::new(lba, 1), outcome });
    }
}
