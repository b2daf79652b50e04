//! Random discs in which every field of the model can leave its usual value.

use std::sync::Arc;

use fastrand::Rng;

use super::{TITLES, noise, random_disc_with};
use crate::Note;
use crate::base::notes::Annex;
use crate::optical::model::cd_text::set_field;
use crate::optical::model::remarks;
use crate::optical::testing::{noise_sectors, raw_fragment};
use crate::optical::{
    BLOCK_SIZE, Disc, Dpm, Fragment, Language, Lba, Medium, RAW_SIZE, SectorType, Session, SessionType, Span,
    Structure, TextField, Track, TrackFlags, TrackMode,
};

const JAPANESE: u8 = 0x69;
const GERMAN: u8 = 0x08;
/// Far below the usual one, whose sectors would take most of the time wherever sessions are joined.
const SHORT_LEAD_OUT: u32 = 40;

pub(super) fn varied_disc(seed: u64) -> Disc {
    let random = &mut Rng::with_seed(!seed);
    let mut disc = if seed % 8 == 7 { block_disc(random) } else { random_disc_with(seed, Some(SHORT_LEAD_OUT)) };
    if disc.medium == Medium::Cd {
        vary_cd(random, &mut disc);
    }
    if one_in(random, 4) {
        disc.first_track = random.u8(2..50);
    }
    if one_in(random, 6) {
        disc.first_session = 2;
    }
    if one_in(random, 6) {
        disc.dpm = Some(Arc::new(Dpm { start: Lba(0), resolution: 5, angles: vec![300, 600] }));
    }
    vary_annex(random, &mut disc.annex);
    disc.laid_out().unwrap()
}

fn one_in(random: &mut Rng, count: u8) -> bool {
    random.u8(..count) == 0
}

fn block_disc(random: &mut Rng) -> Disc {
    let blocks = Fragment::binary(noise(random, BLOCK_SIZE, 40), BLOCK_SIZE as u16, 40);
    let track = Track { fragments: vec![blocks], ..Track::new(TrackMode::Mode1) };
    let disc = Disc::new(if random.bool() { Medium::Dvd } else { Medium::Bd }).with_track(track).unwrap();
    disc.with_structure(Structure { layer: 0, kind: Structure::BCA, bytes: vec![7; 12] }).unwrap()
}

fn vary_cd(random: &mut Rng, disc: &mut Disc) {
    if one_in(random, 8) {
        disc.medium = Medium::Gd;
    }
    if one_in(random, 6) {
        disc.false_entries.push("track 99 starts after the lead-out".to_owned());
    }
    if one_in(random, 4) {
        store_end_of_first_pregap(&mut disc.sessions[0].tracks[0]);
    }
    for session in &mut disc.sessions {
        vary_session(random, session);
    }
    if one_in(random, 5) {
        // Its file ends before these sectors.
        let last = disc.sessions.last_mut().and_then(|session| session.tracks.last_mut()).unwrap();
        last.push_fragment(Fragment::binary(noise(random, RAW_SIZE, 0), RAW_SIZE as u16, 2));
    }
}

fn store_end_of_first_pregap(track: &mut Track) {
    let sector_type = if track.mode == TrackMode::Audio { SectorType::Audio } else { SectorType::Mode1 };
    track.fragments[0].length -= 2;
    track.fragments.insert(1, raw_fragment(&noise_sectors(sector_type, Span::new(Lba(-2), 2), 1)));
}

fn vary_session(random: &mut Rng, session: &mut Session) {
    if one_in(random, 4) {
        session.declared_type =
            random.choice([SessionType::CdDa, SessionType::CdRom, SessionType::CdI, SessionType::CdRomXa]);
    }
    if one_in(random, 4) {
        session.catalog = Some(format!("40000000000{:02}", random.u8(..3)));
    }
    vary_text(random, &mut session.languages);
    if one_in(random, 8) {
        session.set_notes(&[Note::new("A session")]);
    }
    for track in &mut session.tracks {
        if one_in(random, 12) {
            track.adr = 2;
        }
        if one_in(random, 12) {
            track.flags.toggle(TrackFlags::DATA);
        }
        vary_text(random, &mut track.languages);
        vary_annex(random, &mut track.annex);
    }
}

fn vary_text(random: &mut Rng, languages: &mut Vec<Language>) {
    while one_in(random, 3) {
        let code = random.choice([Language::ENGLISH, Language::ENGLISH, GERMAN, JAPANESE]).unwrap();
        let (field, ..) = random.choice(TextField::ALL).unwrap();
        let text = if code == JAPANESE { "夜の歌" } else { random.choice(TITLES).unwrap() };
        set_field(languages, code, field, text);
    }
}

fn vary_annex(random: &mut Rng, annex: &mut Annex) {
    if one_in(random, 10) {
        annex.set_notes(&[Note::new("Box 4")]);
    }
    while one_in(random, 4) {
        remarks::add(annex, random.choice(["DATE 1999", "COMMENT \"Größe\"", "REPLAYGAIN_TRACK_GAIN -7 dB"]).unwrap());
    }
}
