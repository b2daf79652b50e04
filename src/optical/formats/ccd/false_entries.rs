//! Some protections give a table of contents entries that cannot all hold. These are set aside, so that the rest
//! lays out every stored sector, and each is told.

use super::{TocSession, fitting_spans};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Lba, Session};

/// Changes nothing in a table that can be true. `held` is the number of sectors in the image.
pub(super) fn set_aside(sessions: &mut Vec<TocSession>, held: u32) -> Vec<String> {
    let mut told = Vec::new();
    for at in 0..sessions.len() {
        let room = room_for(sessions, at, held);
        told.extend(correct_lead_out(&mut sessions[at], room));
    }
    told.extend(leave_out_misplaced(sessions));
    told.extend(correct_early_start(sessions, held));
    told
}

/// Where a session would end if it filled the image, or all the room before the next.
fn room_for(sessions: &[TocSession], at: usize, held: u32) -> Option<Lba> {
    let lead_out = if at == 0 { Session::FIRST_LEAD_OUT } else { Session::LATER_LEAD_OUT };
    match sessions.get(at + 1) {
        Some(next) => Some(next.tracks[0].start - (lead_out + Session::LEAD_IN + FIRST_PREGAP)),
        None => (at == 0).then(|| Lba(0) + held),
    }
}

/// A lead-out before the last track is the false one of the two, if there is room for that track.
fn correct_lead_out(session: &mut TocSession, room: Option<Lba>) -> Option<String> {
    let last = session.tracks.last().filter(|last| last.start >= session.end)?;
    let end = room.filter(|end| last.start < *end)?;
    let listed = std::mem::replace(&mut session.end, end);
    Some(format!("the lead-out is listed at LBA {listed}, before track {}, and is taken to be at {end}", last.number))
}

/// The sectors of a track that is left out stay in the track that they lie in.
fn leave_out_misplaced(sessions: &mut Vec<TocSession>) -> Vec<String> {
    let mut told = Vec::new();
    let mut earlier_end = None;
    sessions.retain_mut(|session| {
        let end = session.end;
        let mut before = None::<(u8, Lba)>;
        session.tracks.retain_mut(|entry| {
            let place = match before {
                // With no track at all there would be no disc, so the layout refuses this one with its line.
                None if earlier_end.is_none() => None,
                _ if entry.start >= end => Some(format!("past the lead-out at {end}")),
                _ if earlier_end.is_some_and(|end| entry.start < end) => Some("inside an earlier session".to_owned()),
                Some((number, start)) if entry.start <= start => Some(format!("not after track {number}")),
                _ => None,
            };
            let Some(place) = place else {
                before = Some((entry.number, entry.start));
                return true;
            };
            told.push(format!("track {} is listed at LBA {}, {place}, and is left out", entry.number, entry.start));
            false
        });
        earlier_end = before.map(|_| end).or(earlier_end);
        before.is_some()
    });
    told
}

/// A drive reads from LBA 0 on, whatever the table says. The image's size tells whether this one did.
fn correct_early_start(sessions: &mut [TocSession], held: u32) -> Option<String> {
    let first = sessions.first()?.tracks.first().filter(|first| first.start < Lba(0))?;
    let number = first.number;
    let listed = first.start;
    let moved = fitting_spans(sessions, held, Lba(0)).is_some();
    moved.then(|| {
        sessions[0].tracks[0].start = Lba(0);
        format!("track {number} is listed at LBA {listed}, before the program area, and is taken to start at 0")
    })
}
