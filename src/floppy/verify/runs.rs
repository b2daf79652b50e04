//! Runs of one fault, which share a row of the table and a line of text.

use std::fmt::Display;

use super::{Finding, Kind, Report};

/// Whether `next` is the same fault as `one`, on the next sector or track, or further along the same track.
pub(super) fn continues(one: &Finding, next: &Finding) -> bool {
    let is_next = match (one.sector, next.sector, one.track.zip(next.track)) {
        (None, None, Some((one, next))) => next.value() - one.value() <= 1.0,
        (Some(sector), Some(_), _) => one.track == next.track && sector.checked_add(1) == next.sector,
        _ => false,
    };
    let is_ruled_alike = one.class == next.class
        && one.confidence == next.confidence
        && one.cannot_tell == next.cannot_tell
        && one.scheme == next.scheme;
    let is_seen_alike = one.kind == next.kind && (one.reason == next.reason || has_own_figures(one.kind));
    is_next && one.head == next.head && is_ruled_alike && is_seen_alike
}

/// Whether the reasons give a sum or a measure, which differs from place to place in one fault.
fn has_own_figures(kind: Kind) -> bool {
    kind.is_checksum()
        || matches!(kind, Kind::WeakBits | Kind::NoFlux | Kind::LongTrack | Kind::ShortTrack | Kind::Reconstructed)
}

/// The runs among the findings at `positions`.
pub(super) fn among<'a>(report: &Report, positions: &'a [usize]) -> Vec<&'a [usize]> {
    let findings = report.findings();
    positions.chunk_by(|one, next| continues(&findings[*one], &findings[*next])).collect()
}

/// Such as `track 17 side 1 sector 3`, or `tracks 3 to 9`.
pub(super) fn place(report: &Report, run: &[usize]) -> String {
    let first = &report.findings()[run[0]];
    let last = &report.findings()[run[run.len() - 1]];
    let Some(track) = first.track else { return "file".to_owned() };
    let tracks = numbered("track", track, last.track.unwrap_or(track));
    let sectors = first.sector.map(|sector| numbered("sector", sector, last.sector.unwrap_or(sector)));
    address(report, tracks, first.head, sectors)
}

/// Names the side only where the disk has two.
pub(super) fn address(report: &Report, tracks: String, head: u8, sectors: Option<String>) -> String {
    let side = report.has_back.then(|| format!("side {head}"));
    [Some(tracks), side, sectors].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn numbered<T: Display + PartialEq>(noun: &str, first: T, last: T) -> String {
    if first == last { format!("{noun} {first}") } else { format!("{noun}s {first} to {last}") }
}

/// That of its first finding, which it says if the others have their own.
pub(super) fn reason(report: &Report, run: &[usize]) -> String {
    let first = &report.findings()[run[0]].reason;
    if run.iter().all(|position| report.findings()[*position].reason == *first) {
        first.clone()
    } else {
        format!("the first of {}: {first}", run.len())
    }
}
