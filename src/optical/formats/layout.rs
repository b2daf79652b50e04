//! From tracks in the order of a container to a disc, with the gaps that no container stores.

use std::ops::RangeInclusive;

use super::probe::{self, Headers};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{
    Coding, Disc, Fragment, Lba, Medium, RAW_SIZE, Session, SessionType, Track, TrackFlags, TrackMode,
};
use crate::present::text;
use crate::source::{Opening, Source};
use crate::{Error, Place, Result};

pub(super) const MAX_TRACKS: usize = 99;
/// The lengths that the pregap between data and audio is seen to have: two seconds as a rule.
const AUDIO_PREGAPS: RangeInclusive<usize> = 140..=750;
/// The pregap of a data track that follows audio starts with one second of audio.
pub(super) const AUDIO_LEAD: u32 = 75;
/// Where a GD-ROM's second area starts.
pub(super) const HIGH_DENSITY_START: Lba = Lba(45_000);

pub(super) struct Layout<'a> {
    file: &'a Source,
    opening: &'a Opening,
    disc: Disc,
    /// The address after the last track so far.
    end: Lba,
    /// What errors are blamed on.
    pub place: Place,
}

impl<'a> Layout<'a> {
    pub fn new(medium: Medium, file: &'a Source, opening: &'a Opening) -> Self {
        let disc = Disc { sessions: vec![Session::default()], ..Disc::new(medium) };
        Self { file, opening, end: disc.start, disc, place: Place::File }
    }

    /// For a track from the middle of a disc, of which nothing before `start` is known.
    pub fn start_at(&mut self, start: Lba) {
        self.end = start;
    }

    /// The session that tracks are added to.
    pub fn session(&mut self) -> &mut Session {
        let last = self.disc.sessions.len() - 1;
        &mut self.disc.sessions[last]
    }

    /// Makes the next track the first of a session.
    pub fn begin_session(&mut self) {
        if !self.opens_session() {
            self.disc.sessions.push(Session::default());
        }
    }

    pub fn opens_session(&self) -> bool {
        self.disc.sessions.last().is_some_and(|session| session.tracks.is_empty())
    }

    pub fn medium(&self) -> Medium {
        self.disc.medium
    }

    pub fn end(&self) -> Lba {
        self.end
    }

    /// The usual lead-out and lead-in before the current session.
    pub fn usual_lead(&self) -> u32 {
        match self.disc.sessions.len() {
            _ if !self.disc.medium.has_cd_sectors() => 0,
            1 => 0,
            2 => Session::FIRST_LEAD_OUT + Session::LEAD_IN,
            _ => Session::LATER_LEAD_OUT + Session::LEAD_IN,
        }
    }

    /// Where index 1 of `track` lies if it follows the last one in the usual way.
    pub fn usual_start(&self, track: &Track) -> Lba {
        match self.disc.sessions.len() {
            _ if !self.opens_session() => self.end + track.pregap,
            // What a container has of the first pregap lies after LBA 0.
            1 => Lba(0) + track.pregap,
            _ => self.end + self.usual_lead() + track.pregap.max(self.session_pregap()),
        }
    }

    /// Adds a track where the lengths so far put it.
    pub fn append(&mut self, number: u8, track: Track) -> Result<()> {
        let start = self.usual_start(&track);
        self.put_near(number, track, start)
    }

    /// For containers without addresses, in which sector headers have the last word on where a session starts.
    pub fn put_near(&mut self, number: u8, track: Track, told: Lba) -> Result<()> {
        let found = probe::track_headers(&track).and_then(|headers| headers.start);
        let Some(found) = found.filter(|found| *found != told && *found - track.pregap >= self.end) else {
            return self.put(number, track, told);
        };
        if self.opens_session() {
            self.opening.warn(format!("Track {number} is put at LBA {found}, as its headers say, and not at {told}"));
        } else if found >= told + Session::LATER_LEAD_OUT + Session::LEAD_IN {
            self.opening
                .warn(format!("Track {number} is taken to open a session, as its headers put it at LBA {found}"));
            self.begin_session();
        } else {
            return self.put(number, track, told);
        }
        self.put(number, track, found)
    }

    /// A table of contents has no index 0, so the pregap of an audio track ends up in the data track before it, and
    /// would fail every check there. This moves it to `track`, which starts at `start`.
    pub fn reclaim_pregap(&mut self, number: u8, track: &mut Track, start: Lba) {
        let lacks_pregap = track.mode == TrackMode::Audio && track.pregap == 0 && start == self.end;
        let before = self.session().tracks.last().filter(|before| lacks_pregap && before.mode != TrackMode::Audio);
        let last = before
            .and_then(|before| before.fragments.iter().rfind(|fragment| fragment.length > 0))
            .filter(|last| usize::from(last.main_size()) == RAW_SIZE);
        let Some((last, main)) = last.and_then(|last| last.main().map(|main| (last, main))) else { return };
        let count = (0..last.length).rev().take(*AUDIO_PREGAPS.end() + 1).position(|at| probe::has_sync(main, at));
        let is_stored = main.offset_of(last.length) <= main.source.len();
        let count = count.filter(|count| is_stored && AUDIO_PREGAPS.contains(count));
        if let Some(moved) = count.and_then(|count| self.hand_on(track, count as u32)) {
            *moved = moved.clone().with_coding(Coding::Plain);
            let count = moved.length;
            self.opening
                .warn(format!("The {count} sectors before track {number} hold no data, and are read as its pregap"));
        }
    }

    /// Makes the last `count` sectors so far the pregap of `track`, if they are raw and not all of their fragment.
    pub fn hand_on<'t>(&mut self, track: &'t mut Track, count: u32) -> Option<&'t mut Fragment> {
        let before = self.session().tracks.last_mut().filter(|before| length(before) - before.pregap > count)?;
        let last = before.fragments.iter_mut().rfind(|fragment| fragment.length > 0);
        let last = last.filter(|last| last.length > count && usize::from(last.main_size()) == RAW_SIZE)?;
        last.length -= count;
        track.fragments.insert(0, last.slice(last.length, count));
        (track.pregap, self.end) = (count, self.end - count);
        track.fragments.first_mut()
    }

    /// Adds a track with index 1 at `start`. What lies between it and the last one is pregap that is not stored.
    pub fn put(&mut self, number: u8, mut track: Track, start: Lba) -> Result<()> {
        if length(&track) <= track.pregap {
            return Err(self.error(format!("track {number} has no sectors")));
        }
        if let Some(Headers { mode, .. }) = probe::track_headers(&track).filter(|found| found.mode != track.mode) {
            if (track.mode, mode) != (TrackMode::Mode2, TrackMode::Mode2Formless) {
                let told = track.mode.name();
                self.opening
                    .warn(format!("Track {number} is called {told}, and read as the {} that it holds", mode.name()));
            }
            track.mode = mode;
        }
        let first = start - track.pregap;
        let count = self.disc.tracks().count();
        if count == MAX_TRACKS {
            return Err(self.error(format!("there are more than the limit of {MAX_TRACKS} tracks")));
        }
        if count == 0 {
            self.disc.first_track = number.max(1);
            self.end = self.end.min(first);
        }
        let expected = usize::from(self.disc.first_track) + count;
        if usize::from(number) != expected {
            self.opening
                .warn(format!("{}track {number} is out of sequence, and counts as track {expected}", self.place));
        }
        let Ok(mut gap) = u32::try_from(first - self.end) else {
            return Err(
                self.error(format!("track {number} would start at LBA {first}, before the track ahead of it ends"))
            );
        };
        if self.opens_session() && (count > 0 || gap > Session::LEAD_IN) {
            let lead = gap.saturating_sub(self.session_pregap().saturating_sub(track.pregap));
            let declared = Some(lead).filter(|lead| *lead != self.usual_lead());
            if let [.., earlier, _] = &mut self.disc.sessions[..] {
                earlier.declared_lead_out = declared;
            }
            (self.end, gap) = (self.end + lead, gap - lead);
        }
        if count == 0 {
            self.disc.start = self.end;
        }
        track.pregap = track.pregap.saturating_add(gap);
        track.fragments.insert(0, Fragment::gap(gap));
        self.end = self.end + length(&track);
        self.session().tracks.push(track);
        Ok(())
    }

    fn session_pregap(&self) -> u32 {
        if self.disc.medium.has_cd_sectors() { FIRST_PREGAP } else { 0 }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.file.malformed(self.place, cause)
    }

    pub fn finish(mut self) -> Result<Disc> {
        self.disc.sessions.retain(|session| !session.tracks.is_empty());
        if self.disc.sessions.is_empty() {
            return Err(self.file.malformed(Place::File, "describes no tracks"));
        }
        self.disc.laid_out().map_err(|cause| self.file.malformed(Place::File, cause.to_string()))
    }
}

/// The sectors of a track that is not on a disc yet.
pub(super) fn length(track: &Track) -> u32 {
    track.fragments.iter().fold(0, |sum, fragment| sum.saturating_add(fragment.length))
}

/// For the first track of a DVD or Blu-ray disc, which has no sectors before it, whatever a container stores there.
pub(super) fn drop_pregap(track: &mut Track) {
    let pregap = std::mem::take(&mut track.pregap);
    track.fragments = track.fragments.iter().map(|all| all.slice(pregap, all.length.saturating_sub(pregap))).collect();
}

/// The disc type that point A0 of a lead-in gives. CD-DA and CD-ROM share a code, and the tracks tell them apart.
pub(super) fn session_type(code: u8) -> Option<SessionType> {
    match code {
        0x10 => Some(SessionType::CdI),
        0x20 => Some(SessionType::CdRomXa),
        _ => None,
    }
}

/// The flag that a word of a sheet stands for.
pub(super) fn flag(word: &str) -> Option<TrackFlags> {
    TrackFlags::WORDS.iter().find(|(_, known)| known.eq_ignore_ascii_case(word)).map(|(flag, _)| *flag)
}

/// Sets a catalogue number as a container spells it. Blanks and zeros stand for none.
pub(super) fn set_catalog(session: &mut Session, written: &str, opening: &Opening) {
    // A UPC has one digit less than an EAN.
    let digits = code(written).map(|digits| if digits.len() == 12 { format!("0{digits}") } else { digits });
    if session.set_catalog(digits.as_deref()).is_err() {
        opening.warn(format!("The catalogue number \"{written:.40}\" is left out: it is not 13 digits"));
    }
}

/// Sets an ISRC as a container spells it. Blanks and zeros stand for none.
pub(super) fn set_isrc(track: &mut Track, written: &str, opening: &Opening) {
    if track.set_isrc(code(written).as_deref()).is_err() {
        opening
            .warn(format!("The ISRC \"{written:.40}\" is left out: it is not five letters or digits and seven digits"));
    }
}

fn code(written: &str) -> Option<String> {
    let code = written.replace(['-', ' ', '\0'], "").to_ascii_uppercase();
    code.contains(|c| c != '0').then_some(code)
}

/// Tells the log where each track came to lie and how it is stored.
pub(super) fn log(disc: &Disc, opening: &Opening) {
    let sessions = text::counted(disc.sessions.len(), "session");
    let tracks = text::counted(disc.tracks().count(), "track");
    opening.log(format!("The disc is a {} of {sessions} and {tracks}", disc.medium.name()));
    for track in disc.tracks() {
        opening.log(format!("Track {}: {}, index 1 at LBA {}", track.number, track.mode.name(), track.start()));
        for (span, fragment) in track.fragments() {
            let stored = fragment.main().map_or("not stored".to_owned(), |main| {
                let size = fragment.main_size();
                let name = main.source.name();
                format!("{size} bytes a sector in {name} from offset {}", text::grouped(main.offset))
            });
            let subchannel = fragment.subchannel().map(|(_, form)| format!("; subchannel {}", form.name()));
            opening.log(format!("  LBA {span}: {stored}{}", subchannel.unwrap_or_default()));
        }
    }
}
