//! What GDI and CHD leave unsaid of a GD-ROM.

use super::layout::{self, HIGH_DENSITY_START, Layout};
use super::probe;
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Disc, Lba, Medium, Track, TrackMode};
use crate::source::Opening;

const SIGNATURE: &[u8] = b"SEGA SEGAKATANA";
/// The track that opens the high-density area.
pub(super) const FIRST_HIGH_DENSITY_TRACK: u8 = 3;

/// Every track of a GD-ROM has a pregap. An image that leaves no room for it has it inside a track, and track 2 shows in
/// which.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pregaps {
    Unknown,
    /// At the end of the track before, where chdman puts those of a cue sheet.
    Appended,
    /// At the start of the track itself, as in Redump's GDI sheets.
    Leading,
}

impl Pregaps {
    /// Gives a track that is said to start at `start` its pregap, and returns the address of its index 1.
    pub fn restore(
        &mut self,
        layout: &mut Layout,
        number: u8,
        track: &mut Track,
        start: Lba,
        opening: &Opening,
    ) -> Lba {
        let lacks_pregap = track.pregap == 0 && start == layout.end();
        let Some(before) = layout.session().tracks.last().map(Track::mode).filter(|_| lacks_pregap) else {
            return start;
        };
        let is_audio = track.mode == TrackMode::Audio;
        let follows_audio = before == TrackMode::Audio;
        layout.reclaim_pregap(number, track, start);
        if track.pregap > 0 {
            *self = Self::Appended;
            return start;
        }
        if number == 2 && is_audio && starts_silent(track) {
            *self = Self::Leading;
        }
        let count = FIRST_PREGAP + if follows_audio && !is_audio { layout::AUDIO_LEAD } else { 0 };
        let (index_1, side) = match self {
            // The end of a data track shows by itself whether it is the pregap of audio.
            Self::Appended if (follows_audio || !is_audio) && layout.hand_on(track, count).is_some() => {
                (start, "before")
            }
            Self::Leading if layout::length(track) > count => (start + count, "that start"),
            _ => return start,
        };
        track.pregap = count;
        opening.warn(format!("The {count} sectors {side} track {number} are taken for its pregap, as on every GD-ROM"));
        index_1
    }
}

/// An offset brings data into the start of a pregap and sound into its end, so its middle is looked at.
fn starts_silent(track: &Track) -> bool {
    let stored = track.fragments.iter().find_map(|fragment| fragment.main());
    stored.is_some_and(|main| probe::is_blank(main, FIRST_PREGAP / 2))
}

/// Calls a disc a GD-ROM if it was packed as a CD, as chdman did with cue sheets before it knew their two areas.
pub(super) fn recognised(mut disc: Disc) -> Disc {
    let has_area = disc.sessions.len() == 2
        && disc.track(FIRST_HIGH_DENSITY_TRACK).is_some_and(|track| track.start() == HIGH_DENSITY_START)
        && disc.sector(HIGH_DENSITY_START).is_ok_and(|sector| sector.data().starts_with(SIGNATURE));
    if has_area && disc.medium == Medium::Cd {
        disc.medium = Medium::Gd;
    }
    disc
}
