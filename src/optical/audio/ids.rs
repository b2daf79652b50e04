//! The ids that CDDB and MusicBrainz work out from a table of contents.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha1::{Digest, Sha1};

use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Disc, Lba, Medium, Session, Track, TrackFlags};
use crate::present::details::Section;

const FRAMES_PER_SECOND: u32 = 75;
/// MusicBrainz hashes the lead-out and 99 tracks, whether or not the disc has them.
const MUSICBRAINZ_OFFSETS: usize = 100;
/// From the end of an Enhanced CD's audio to the start of its data.
const SESSION_GAP: u32 = Session::FIRST_LEAD_OUT + Session::LEAD_IN + FIRST_PREGAP;

impl Disc {
    /// Eight hex digits, from all tracks of all sessions. Only a CD with audio has one.
    pub(crate) fn cddb_id(&self) -> Option<String> {
        self.last_listed_as_audio()?;
        let seconds = |lba: Lba| frames_to(lba) / FRAMES_PER_SECOND;
        let digits: u32 = self.tracks().map(|track| digit_sum(seconds(track.start()))).sum();
        let length = seconds(self.span().end) - seconds(self.tracks().next()?.start());
        Some(format!("{:02x}{length:04x}{:02x}", digits % 255, self.tracks().count()))
    }

    /// Data tracks count unless they follow the last audio track. Those are taken for a second session, as libdiscid
    /// takes them; where that would leave nothing of the audio track, there is no id.
    pub(crate) fn musicbrainz_id(&self) -> Option<String> {
        let last = self.last_listed_as_audio()?;
        let lead_out = self.track(last.number() + 1).map_or(self.span().end, |data| data.start() - SESSION_GAP);
        if lead_out <= last.start() {
            return None;
        }
        let mut offsets = [0; MUSICBRAINZ_OFFSETS];
        offsets[0] = frames_to(lead_out);
        for track in self.tracks().take_while(|track| track.number() <= last.number()) {
            offsets[usize::from(track.number())] = frames_to(track.start());
        }
        let mut text = format!("{:02X}{:02X}", self.first_track, last.number());
        text.extend(offsets.map(|offset| format!("{offset:08X}")));
        Some(BASE64_STANDARD.encode(Sha1::digest(text)).replace('+', ".").replace('/', "_").replace('=', "-"))
    }

    pub(crate) fn describe_ids(&self) -> Option<Section> {
        Some(Section::new("Disc ids").row("CDDB", self.cddb_id()?).optional("MusicBrainz", self.musicbrainz_id()))
    }

    /// A drive tells audio from data by the table of contents alone.
    fn last_listed_as_audio(&self) -> Option<&Track> {
        self.tracks().rfind(|track| !track.flags().contains(TrackFlags::DATA)).filter(|_| self.medium == Medium::Cd)
    }
}

/// From the start of the first pregap.
fn frames_to(lba: Lba) -> u32 {
    (lba + FIRST_PREGAP).0.max(0).unsigned_abs()
}

fn digit_sum(number: u32) -> u32 {
    if number == 0 { 0 } else { number % 10 + digit_sum(number / 10) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::{Fragment, TrackMode};

    /// Audio tracks at `starts`, of which the last ends at `end`.
    fn audio(starts: &[u32], end: u32) -> Vec<Track> {
        let ends = starts.iter().skip(1).chain([&end]);
        let track = |(start, end): (&u32, &u32)| Track {
            fragments: vec![Fragment::gap(end - start)],
            ..Track::new(TrackMode::Audio)
        };
        let mut tracks: Vec<_> = starts.iter().zip(ends).map(track).collect();
        tracks[0].pregap = FIRST_PREGAP + starts[0];
        tracks[0].fragments.push(Fragment::gap(FIRST_PREGAP + starts[0]));
        tracks
    }

    fn data(length: u32) -> Track {
        Track { pregap: 150, fragments: vec![Fragment::gap(150 + length)], ..Track::new(TrackMode::Mode1) }
    }

    fn disc(sessions: Vec<Vec<Track>>) -> Disc {
        Disc { sessions: sessions.into_iter().map(Session::new).collect(), ..Disc::new(Medium::Cd) }.laid_out().unwrap()
    }

    #[track_caller]
    fn expect_ids(disc: &Disc, cddb: &str, musicbrainz: &str) {
        assert_eq!(disc.cddb_id().as_deref(), Some(cddb));
        assert_eq!(disc.musicbrainz_id().as_deref(), Some(musicbrainz));
    }

    #[test]
    fn the_example_in_the_manual_of_musicbrainz() {
        let tracks = audio(&[0, 15_213, 32_164, 46_442, 63_264, 80_339], 95_312);
        expect_ids(&disc(vec![tracks]), "3404f606", "49HHV7Eb8UKF3aQiNmu1GR8vKTY-");
    }

    /// "Ladyhawke", with the ids that whipper's tests record from freedb and MusicBrainz.
    #[test]
    fn the_data_session_of_an_enhanced_cd_counts_for_cddb_alone() {
        let starts = [0, 15_537, 31_691, 50_866, 66_466, 81_202, 99_409, 115_920, 133_093, 149_847, 161_560, 177_682];
        let disc = disc(vec![audio(&starts, 195_706), vec![data(3279)]]);
        assert_eq!(disc.track(13).unwrap().start(), Lba(207_106));
        expect_ids(&disc, "c60af50d", "KnpGsLhvH.lPrNc1PBL21lb9Bg4-");
    }

    /// The values are those of libdiscid 0.6.2.
    #[test]
    fn the_data_track_of_a_mixed_mode_cd_counts_for_both() {
        let mut tracks = audio(&[0, 20_150, 31_000], 45_000);
        tracks[0] = data(20_150);
        expect_ids(&disc(vec![tracks]), "15025803", "D_GFhmBgitS1FleYgDCRwJXMAxU-");
    }

    /// The value is that of libdiscid 0.6.2.
    #[test]
    fn the_first_track_may_start_late_and_have_any_number() {
        let disc = Disc { first_track: 3, ..disc(vec![audio(&[33, 9000], 20_000)]) }.laid_out().unwrap();
        assert_eq!(disc.musicbrainz_id().unwrap(), "H0lW5P8P3lXYR0nTYHSD3slu4L0-");
    }

    #[test]
    fn there_is_no_id_without_audio_or_without_room_for_it() {
        assert!(disc(vec![vec![data(1000)]]).describe_ids().is_none());
        let short = disc(vec![[audio(&[0], 1000), vec![data(1000)]].concat()]);
        assert_eq!(short.musicbrainz_id(), None);
        assert!(short.cddb_id().is_some());
    }
}
