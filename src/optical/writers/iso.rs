//! ISO: 2048 bytes of user data for each sector.

use super::plan::{Output, Plan, Request};
use super::records::{Form, Stretch};
use crate::Result;
use crate::optical::{Span, Track, TrackMode};

pub(super) fn plan(request: &Request) -> Result<Plan> {
    let span = data_span(request)?;
    let blocks = Stretch::Sectors { span, mode: TrackMode::Mode1 };
    let file = Output::one_file(request.path.to_owned(), Form::Block, vec![blocks]);
    Ok(Plan { excerpt: Some(span), ..Plan::of(vec![file]) })
}

/// The first data track, and the data tracks that follow it directly in its session.
pub(super) fn data_span(request: &Request) -> Result<Span> {
    let is_audio = |track: &Track| track.mode == TrackMode::Audio;
    let mut runs = request.disc.sessions.iter().flat_map(|session| session.tracks.split(is_audio));
    let span = runs.find_map(|run| Some(Span { start: run.first()?.start(), end: run.last()?.span.end }));
    let span = span.filter(|span| !span.is_empty());
    span.ok_or_else(|| request.refuse("the disc has no data track; write CUE, CHD or SSX"))
}
