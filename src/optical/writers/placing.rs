//! Which sectors of each track go into the data file of a CD container, such that every address stays.

use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Disc, Lba, Session, Span, Track};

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
    /// The part of the track that the container takes for granted and has no room for.
    pub fn implied(&self) -> Span {
        Span { start: self.track.span.start, end: self.silence.start }
    }

    /// All of the track that the container has.
    pub fn whole(&self) -> Span {
        Span { start: self.silence.start, end: self.written.end }
    }
}

/// Fails, with the cause, for a disc that no CD container can describe.
pub(super) fn place(disc: &Disc, sessions: Sessions) -> Result<Vec<Placed<'_>>, String> {
    if !disc.medium.has_cd_sectors() {
        return Err(format!("that is a format for CDs, and this is a {}; write ISO, CHD or SSX", disc.medium.name()));
    }
    let mut placed: Vec<Placed> = Vec::new();
    for session in &disc.sessions {
        if session.tracks.is_empty() {
            return Err(format!("session {} has no tracks", session.number));
        }
        for (position, track) in session.tracks.iter().enumerate() {
            if track.body().is_empty() || track.start() < Lba(0) {
                return Err(format!("track {} has no sectors, or starts before LBA 0", track.number));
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
            let (silence, written) = (Span { start: floor, end: first }, Span { start: first, end: track.span.end });
            placed.push(Placed { session, track, opens_session: position == 0, silence, written });
        }
    }
    if placed.is_empty() { Err("the disc has no tracks".to_owned()) } else { Ok(placed) }
}
