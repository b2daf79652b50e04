//! ISO: 2048 bytes of user data for each sector.

use super::{Holds, Job};
use crate::Result;
use crate::optical::{BLOCK_SIZE, Disc, Lba, Span, Track, TrackMode};
use crate::present::text;

pub(super) fn losses(disc: &Disc) -> Result<Vec<String>, String> {
    let span = data_span(disc)?;
    let (kept, dropped): (Vec<&Track>, Vec<&Track>) =
        disc.tracks().partition(|track| span.overlap(track.body()).is_some());
    let mut losses = Vec::new();
    if !dropped.is_empty() {
        let numbers = text::listed(dropped.iter().map(|track| track.number), 8);
        losses.push(format!("{} besides the data: {numbers}", text::counted(dropped.len(), "track")));
    }
    if kept.len() > 1 {
        losses.push("The division of the data into tracks".to_owned());
    }
    if span.start != Lba(0) {
        losses.push(format!("That the data starts at LBA {}, which its file system may count on", span.start));
    }
    if disc.pieces(span).any(|piece| usize::from(piece.fragment.main_size()) > BLOCK_SIZE) {
        losses.push("Headers, EDC and parity, so damaged or protected sectors will look sound".to_owned());
    }
    if kept.iter().any(|track| track.mode != TrackMode::Mode1) {
        losses.push("Mode 2 subheaders, and all but 2048 bytes of any Form 2 sector (video and XA audio)".to_owned());
    }
    losses.extend(Holds::empty().losses(disc));
    Ok(losses)
}

pub(super) fn write(job: &mut Job) -> Result<()> {
    let span = data_span(job.disc).map_err(|cause| job.refuse(cause))?;
    let mut file = job.files.create(job.path)?;
    job.copy(span, |sector| file.put(sector.logical_block()))?;
    job.files.add(file)
}

/// The first data track, and the data tracks that follow it directly in its session.
pub(super) fn data_span(disc: &Disc) -> Result<Span, String> {
    let is_data = |track: &Track| track.mode != TrackMode::Audio;
    let mut runs = disc.sessions.iter().flat_map(|session| session.tracks.split(|track| !is_data(track)));
    let span = runs.find_map(|run| Some(Span { start: run.first()?.start(), end: run.last()?.span.end }));
    span.filter(|span| !span.is_empty()).ok_or_else(|| "the disc has no data track; write CUE, CHD or SSX".to_owned())
}
