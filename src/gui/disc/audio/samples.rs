//! The disc's one selection, which is made of bytes, as samples.

use std::ops::Range;

use crate::gui::disc::scene::{Scene, Selection};
use crate::gui::disc::tree::Node;
use crate::optical::audio::envelope::{SAMPLE_RATE, first_sample, samples_of, sector_of};
use crate::optical::audio::{SAMPLE_SIZE, Sample};
use crate::optical::search::Position;
use crate::optical::{RAW_SIZE, Track};
use crate::present::details::Section;
use crate::present::text::counted;

/// A byte of the subchannel stands for the first sample of its sector.
fn sample_at(Position { lba, byte }: Position) -> i64 {
    first_sample(lba) + if byte < RAW_SIZE { (byte / SAMPLE_SIZE) as i64 } else { 0 }
}

pub fn cursor(selection: &Selection) -> i64 {
    sample_at(selection.cursor)
}

pub fn anchor(selection: &Selection) -> i64 {
    sample_at(selection.anchor)
}

/// All bytes of the samples from `anchor` to `cursor`.
pub fn selection(anchor: i64, cursor: i64) -> Selection {
    let first_byte = |sample: i64| {
        let lba = sector_of(sample);
        Position { lba, byte: (sample - first_sample(lba)) as usize * SAMPLE_SIZE }
    };
    let last_byte = |sample: i64| Position { byte: first_byte(sample).byte + SAMPLE_SIZE - 1, ..first_byte(sample) };
    if anchor < cursor {
        Selection::bytes(first_byte(anchor), last_byte(cursor))
    } else {
        Selection::bytes(last_byte(anchor), first_byte(cursor))
    }
}

/// Those of the cursor's `track` that are selected: at least one. A track, or more, stands for the place where it starts.
pub fn selected(selection: &Selection, track: &Track) -> Range<i64> {
    let is_of_bytes = Selection::bytes(selection.anchor, selection.cursor).span == selection.span;
    let samples = match selection.node {
        Some(Node::Index { .. } | Node::Fragment { .. }) => samples_of(selection.span),
        None if !is_of_bytes || selection.first().byte >= RAW_SIZE => samples_of(selection.span),
        None | Some(_) => anchor(selection).min(cursor(selection))..anchor(selection).max(cursor(selection)) + 1,
    };
    let whole = samples_of(track.span());
    let start = samples.start.clamp(whole.start, whole.end - 1);
    start..samples.end.clamp(start + 1, whole.end)
}

/// So many samples as minutes and seconds.
pub fn time(samples: f64, decimals: usize) -> String {
    let per_second = 10u64.pow(decimals as u32);
    let ticks = (samples.abs() / f64::from(SAMPLE_RATE) * per_second as f64).round() as u64;
    let seconds = ticks / per_second;
    let sign = if samples < 0.0 && ticks > 0 { "-" } else { "" };
    let fraction = if decimals > 0 { format!(".{:0decimals$}", ticks % per_second) } else { String::new() };
    format!("{sign}{}:{:02}{fraction}", seconds / 60, seconds % 60)
}

/// From the track's index 1, as a player shows it.
pub fn time_in(track: &Track, sample: i64) -> String {
    time((sample - first_sample(track.start())) as f64, 3)
}

/// Its sector with the findings there, and its place in the track.
fn describe_place(scene: &Scene, track: &Track, sample: i64) -> Section {
    let lba = sector_of(sample);
    let place = format!("{} · index {}", time_in(track, sample), track.index_at(lba));
    scene.summary(lba).row("Time", place).row("Sample", sample - first_sample(track.start()))
}

pub fn describe_selected(scene: &Scene, track: &Track) -> Section {
    let cursor = cursor(&scene.selection);
    let lba = sector_of(cursor);
    let reading = scene.sector(lba);
    let stored = reading.iter().filter(|facts| !facts.sector.is_missing());
    let value = stored.flat_map(|facts| Sample::all_in(facts.sector.main())).nth((cursor - first_sample(lba)) as usize);
    let selected = selected(&scene.selection, track);
    let count = selected.end - selected.start;
    describe_place(scene, track, cursor)
        .optional("Left, right", value.map(|value| format!("{}, {}", value.left, value.right)))
        .optional("Selected", (count > 1).then(|| format!("{} · {}", counted(count, "sample"), time(count as f64, 3))))
}
