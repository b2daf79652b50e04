//! Where a cue sheet's sessions start. The format has no word for it, so remarks and sector headers must tell.

use super::Reel;
use super::syntax::{Entry, Remarks};
use crate::optical::formats::layout::{HIGH_DENSITY_START, Layout};
use crate::optical::formats::probe::{self, SectorStorage};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Lba, Session, Track, TrackMode};
use crate::source::Opening;

/// The space between two sessions that share a file, where the sheet's positions count it.
#[derive(Clone, Copy)]
pub(super) struct InnerLead {
    pub counted: u32,
    is_stored: bool,
}

impl InnerLead {
    pub fn skip(self, reel: &mut Reel, shape: SectorStorage) {
        if self.is_stored {
            reel.take(shape, self.counted);
        } else {
            reel.position += self.counted;
        }
    }
}

/// IsoBuster and UltraISO count lead-out, lead-in and pregap in their positions; other writers do not.
/// `reel` stands at the last index of `last`, the track before `next`.
pub(super) fn lead_in_file(
    reel: &Reel,
    last: &Entry,
    next: &Entry,
    layout: &Layout,
    opening: &Opening,
) -> Option<InnerLead> {
    let first = next.indices[0];
    let position = reel.position;
    let lead_out = if layout.usual_lead() == 0 { Session::FIRST_LEAD_OUT } else { Session::LATER_LEAD_OUT };
    let usual = lead_out + Session::LEAD_IN + if first.number == 0 { 0 } else { FIRST_PREGAP };
    let distance = first.position - position;
    let is_length = next.before.lead_in.is_some() || next.before.lead_out == Some(lead_out);
    let marked = next.before.lead_out.filter(|at| !is_length && (position + 1..=first.position).contains(at));
    let counted = marked.map_or(usual, |at| first.position - at);
    if counted >= distance {
        return None;
    }
    let address_at = |skipped: u32| {
        let offset = reel.offset + u64::from(skipped) * u64::from(last.shape.stride);
        probe::headers(&reel.file.fragment(next.shape, offset, 16)).and_then(|headers| headers.start)
    };
    // Audio has no headers, but a lead-in that is stored is blank.
    let could_be_stored = || {
        let rest = reel.peek(last.shape, distance - counted, counted);
        next.shape.mode != TrackMode::Audio
            || rest.main().is_some_and(|main| (2..8).all(|eighth| probe::is_blank(main, counted / 8 * eighth)))
    };
    let told = Lba(0) + first.position;
    let is_stored = match address_at(distance) {
        Some(address) if address == told => true,
        _ if address_at(distance - counted) == Some(told) => false,
        None if marked.is_some() => could_be_stored(),
        None if !is_length && !next.before.opens_high_density_area => {
            opening
                .warn(format!("The position in line {} is taken to count the space between the sessions", first.line));
            could_be_stored()
        }
        _ => return None,
    };
    Some(InnerLead { counted, is_stored })
}

/// The address of index 1 that the sheet implies.
pub(super) fn start(track: &Track, remarks: Remarks, inner: Option<InnerLead>, layout: &Layout) -> Lba {
    let usual = layout.usual_start(track);
    match (inner, remarks.lead_out) {
        _ if !layout.opens_session() => usual,
        _ if remarks.opens_high_density_area => HIGH_DENSITY_START,
        _ if layout.usual_lead() == 0 => usual,
        (Some(inner), _) => layout.end() + inner.counted + track.pregap,
        (None, Some(lead_out)) if remarks.lead_in.is_some() || remarks.pregap.is_some() => {
            let pregap =
                remarks.pregap.map_or(track.pregap.max(FIRST_PREGAP), |pregap| pregap.saturating_add(track.pregap));
            layout.end() + lead_out + remarks.lead_in.unwrap_or(Session::LEAD_IN) + pregap
        }
        _ => usual,
    }
}
