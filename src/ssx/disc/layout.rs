//! Makes a disc of what an archive states. Where harm has made numbers disagree, the sectors' own addresses decide,
//! and every address that no sound element accounts for is missing.

use super::sectors::TrackSectors;
use crate::base::notes::SECTOR;
use crate::optical::edit::{RecordForm, Run, Slot};
use crate::optical::{Disc, Lba, Session, Span, Track};
use crate::ssx::reader::Reader;
use crate::{Result, Source};

pub(super) struct StatedSession {
    pub session: Session,
    pub number: Option<u8>,
    pub first: Option<Lba>,
    pub tracks: Vec<StatedTrack>,
}

pub(super) struct StatedTrack {
    pub track: Track,
    pub number: Option<u8>,
    pub first: Option<Lba>,
    pub length: Option<u32>,
    pub sectors: TrackSectors,
}

pub(super) fn resolve(
    reader: &mut Reader,
    mut disc: Disc,
    mut sessions: Vec<StatedSession>,
    end: Option<Lba>,
    records: &Source,
) -> Result<Disc> {
    let mut tracks: Vec<_> = sessions.iter_mut().flat_map(|session| &mut session.tracks).collect();
    if reader.harm_summary().is_some() && tracks.iter().all(|track| track.sectors.runs.is_empty()) {
        return Err(reader.refuse_whole("holds no sector that can be read"));
    }
    drop_strays(reader, &mut tracks);
    disc.first_track = first_number(tracks.first().and_then(|track| track.number), tracks.len());
    disc.first_session = first_number(sessions.first().and_then(|session| session.number), sessions.len());
    let starts = starts(&sessions, disc.start);
    disc.start = starts.first().map_or(disc.start, |session| session[0]);
    for (position, stated) in sessions.into_iter().enumerate() {
        let mut session = stated.session;
        let mut reached = starts[position][0];
        let next_session = starts.get(position + 1).map(|next| next[0]);
        for (at, track) in stated.tracks.into_iter().enumerate() {
            let own_end = track.length.map(|length| reached + length);
            let promised = match (starts[position].get(at + 1), next_session) {
                (Some(next_track), _) => Some(*next_track),
                (None, Some(next_session)) => own_end.filter(|end| *end <= next_session),
                (None, None) => end.or(own_end),
            };
            let found = track.sectors.runs.last().map_or(reached, |run| run.span.end);
            let span = Span { start: reached, end: found.max(promised.unwrap_or(found)) };
            session.tracks.push(filled(reader, track, span, records));
            reached = span.end;
        }
        let lead_out = next_session.map(|next| Span { start: reached, end: next }.len());
        session.declared_lead_out = lead_out.filter(|&sectors| sectors != Session::usual_lead_out(position));
        disc.sessions.push(session);
    }
    disc.laid_out().map_err(|cause| reader.refuse_whole(cause))
}

fn first_number(stated: Option<u8>, count: usize) -> u8 {
    stated.filter(|&first| first > 0 && usize::from(first) + count <= 100).unwrap_or(1)
}

/// Leaves only runs whose addresses rise. Of two that clash, one that follows on from its predecessor stays.
fn drop_strays(reader: &mut Reader, tracks: &mut [&mut StatedTrack]) {
    let spans: Vec<Span> = tracks.iter().flat_map(|track| &track.sectors.runs).map(|run| run.span).collect();
    let mut later = spans.iter().skip(1);
    let mut reached = None;
    for track in tracks {
        let mode = track.track.mode;
        let first = track.first;
        track.sectors.runs.retain(|Run { span, shape, .. }| {
            let next = later.next();
            let follows = reached == Some(span.start) || first == Some(span.start);
            // A long run that clashes is itself the witness against a single stray after it.
            let leaves_room = next.is_none_or(|next| next.start >= span.end || next.len() < span.len());
            let is_in_order = reached.is_none_or(|reached| span.start >= reached) && (follows || leaves_room);
            let fits = !matches!(shape.main, Slot::Stored(size) if mode.stored_range(size).is_none());
            if is_in_order && fits {
                reached = Some(span.end);
            } else {
                let cause = if fits { "is out of order" } else { "has a size that its track's mode does not allow" };
                reader.harm_anywhere(format!("LBA {span} {cause}"));
            }
            is_in_order && fits
        });
    }
}

/// For each session the start of each of its tracks, or its own if it has none. They never fall.
fn starts(sessions: &[StatedSession], usual: Lba) -> Vec<Vec<Lba>> {
    let first_found = |track: &StatedTrack| track.sectors.runs.first().map(|run| run.span.start);
    let tracks: Vec<_> = sessions.iter().flat_map(|session| &session.tracks).collect();
    let mut reached = None;
    let mut done = 0;
    let mut place = |stated: Option<Lba>, track: Option<&StatedTrack>| {
        let ceiling = tracks[done..].iter().find_map(|track| first_found(track));
        let is_possible = |first: &Lba| reached <= Some(*first) && ceiling.is_none_or(|ceiling| *first <= ceiling);
        let start = stated.filter(is_possible).or(track.and_then(first_found)).or(reached).or(ceiling).unwrap_or(usual);
        reached = Some(track.and_then(|track| track.sectors.runs.last()).map_or(start, |run| run.span.end));
        done += usize::from(track.is_some());
        start
    };
    let of_session = |session: &StatedSession| match session.tracks.as_slice() {
        [] => vec![place(session.first, None)],
        tracks => tracks.iter().map(|track| place(track.first, Some(track))).collect(),
    };
    sessions.iter().map(of_session).collect()
}

fn filled(reader: &mut Reader, stated: StatedTrack, span: Span, records: &Source) -> Track {
    let mut track = stated.track;
    let mut next = span.start;
    let end = Run { span: Span::new(span.end, 0), shape: RecordForm::GAP, offset: 0 };
    for run in stated.sectors.runs.iter().chain([&end]) {
        let absent = Span { start: next, end: run.span.start };
        if !absent.is_empty() {
            reader.harm_anywhere(format!("no sound element holds LBA {absent}"));
            track.fragments.push(RecordForm::LOST.fragment(records, 0, absent.len()));
        }
        track.fragments.push(run.shape.fragment(records, run.offset, run.span.len()));
        next = run.span.end;
    }
    let body = span.len().saturating_sub(track.pregap);
    let is_inside = |index: &u32| (1..body).contains(index);
    if track.pregap > span.len() || !track.indices.is_sorted_by(|a, b| a < b) || !track.indices.iter().all(is_inside) {
        reader.harm_anywhere(format!("the pregap or the indices of the track at LBA {span} do not fit it"));
        track.pregap = if track.pregap > span.len() { 0 } else { track.pregap };
        track.indices.clear();
    }
    for (lba, annex) in stated.sectors.annexes {
        let path = span.contains(lba).then(|| (SECTOR, i64::from(lba - span.start)));
        track.annex.part_mut(path.as_slice()).absorb(annex);
    }
    track
}
