//! Which sectors of each track go into the data file of a CD container, such that every address stays.

use super::plan::Request;
use crate::Result;
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Disc, Lba, Medium, Session, Span, Track, TrackMode};

const HIGH_DENSITY_START: Lba = Lba(45_000);

/// What a container does with several sessions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sessions {
    /// Each has its own first pregap, which is not stored.
    Kept,
    /// They become one, with all that lies between two of them as a long pregap.
    Joined,
}

#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub session: &'a Session,
    pub track: &'a Track,
    pub opens_session: bool,
    /// The start of the pregap, which the source does not store either.
    pub silence: Span,
    /// The rest of the track.
    pub written: Span,
}

impl Placed<'_> {
    /// As much of the pregap as the container tells of, stored or not.
    pub fn pregap(&self) -> Span {
        Span { start: self.silence.start, end: self.track.start() }
    }

    /// Whether the source stores any of that.
    pub fn stores_pregap(&self) -> bool {
        self.written.start < self.track.start()
    }

    /// cdrdao's word for the track as raw sectors, which MAME took over.
    pub fn raw_mode_name(&self) -> &'static str {
        match self.track.mode {
            TrackMode::Audio => "AUDIO",
            TrackMode::Mode1 => "MODE1_RAW",
            TrackMode::Mode2 | TrackMode::Mode2Formless => "MODE2_RAW",
        }
    }

    /// All of the track that the container has.
    pub fn whole(&self) -> Span {
        Span { start: self.silence.start, end: self.written.end }
    }
}

/// Whether the disc is a GD-ROM whose second session is its high-density area.
pub(super) fn has_two_areas(disc: &Disc) -> bool {
    let is_high_density =
        |session: &Session| session.tracks.first().is_some_and(|track| track.start() == HIGH_DENSITY_START);
    disc.medium == Medium::Gd && matches!(disc.sessions(), [_, second] if is_high_density(second))
}

/// Refuses a disc that no CD container can describe.
pub(super) fn place<'a>(request: &Request<'a>, sessions: Sessions) -> Result<Vec<Placed<'a>>> {
    let disc = request.disc;
    if !disc.medium.has_cd_sectors() {
        let medium = disc.medium.name();
        return Err(request.refuse(format!("that is a format for CDs, and this is a {medium}; write ISO, CHD or SSX")));
    }
    let mut placed: Vec<Placed> = Vec::new();
    for session in &disc.sessions {
        if session.tracks.is_empty() {
            return Err(request.refuse(format!("session {} has no tracks", session.number)));
        }
        for (position, track) in session.tracks.iter().enumerate() {
            if track.body().is_empty() || track.start() < Lba(0) {
                return Err(request.refuse(format!("track {} has no sectors, or starts before LBA 0", track.number)));
            }
            let floor = match placed.last() {
                None => Lba(0),
                Some(_) if position == 0 && sessions == Sessions::Kept => {
                    track.start().min(track.span.start + FIRST_PREGAP)
                }
                Some(before) => before.written.end,
            };
            let pregap = Span { start: floor, end: track.start() };
            let mut stored =
                track.fragments_in(pregap).filter(|(_, fragment)| fragment.streams().iter().any(Option::is_some));
            let first = stored.next().map_or(pregap.end, |(span, _)| span.start.max(floor));
            let silence = Span { start: floor, end: first };
            let written = Span { start: first, end: track.span.end };
            placed.push(Placed { session, track, opens_session: position == 0, silence, written });
        }
    }
    if placed.is_empty() { Err(request.refuse("the disc has no tracks")) } else { Ok(placed) }
}
