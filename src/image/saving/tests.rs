//! Random discs, with random edits, through each writer and back.

mod differences;
mod losses;
mod varied;

use fastrand::Rng;
use tempfile::TempDir;

use crate::optical::testing::{noise_sectors, raw_fragment};
use crate::optical::{
    C2_SIZE, Disc, Fragment, Language, Lba, Medium, Parts, QFrame, SectorType, Session, Span, Stream, Subchannel,
    SubchannelForm, TextField, Track, TrackFlags, TrackMode,
};
use crate::{Arrangement, Destination, Existing, Image, Note, Progress, Source};

const SEEDS: u64 = 24;
const TITLES: [&str; 5] = ["Plain", "Café № 9", "say \"hi\"\r\nTRACK 02", "C:\\ { 50% }", "Größe"];

fn noise(random: &mut Rng, size: usize, length: u32) -> Stream {
    let bytes = std::iter::repeat_with(|| random.u8(..)).take(size * length as usize).collect();
    Stream::new(Source::from_bytes("noise.bin", bytes), 0, size as u32)
}

/// Noise around Q frames of which most are sound, since readers tell the form by those.
fn subchannel(random: &mut Rng, form: SubchannelForm, span: Span) -> Stream {
    let record = |lba: Lba| {
        let mut channels = Subchannel(std::array::from_fn(|_| random.u8(..)));
        if random.u8(..10) > 0 {
            channels.set_q(QFrame::position(0, 1, 1, lba.msf(), lba));
        }
        match form {
            SubchannelForm::Planar => channels.0.to_vec(),
            SubchannelForm::QOnly => channels.0[12..28].to_vec(),
            _ => channels.interleaved().to_vec(),
        }
    };
    Stream::new(Source::from_bytes("noise.sub", span.iter().flat_map(record).collect()), 0, form.size() as u32)
}

fn random_fragment(random: &mut Rng, mode: TrackMode, span: Span) -> Fragment {
    let (sector_type, sizes): (_, &[u16]) = match mode {
        TrackMode::Audio => (SectorType::Audio, &[2352]),
        TrackMode::Mode1 => (SectorType::Mode1, &[2048, 2052, 2340]),
        _ if random.bool() => (SectorType::Mode2Form1, &[2048, 2056, 2336]),
        _ => (SectorType::Mode2Form2, &[2324, 2332]),
    };
    let fragment = if random.u8(..4) > 0 {
        raw_fragment(&noise_sectors(sector_type, span, random.u64(..)))
    } else {
        let size = sizes[random.usize(..sizes.len())];
        Fragment::binary(noise(random, size.into(), span.len()), size, span.len())
    };
    let forms = [SubchannelForm::Planar, SubchannelForm::Interleaved, SubchannelForm::QOnly, SubchannelForm::RwOnly];
    match random.usize(..16) {
        form @ 0..4 => fragment.with_subchannel(subchannel(random, forms[form], span), forms[form]),
        4 => fragment.with_c2(noise(random, C2_SIZE, span.len())),
        _ => fragment,
    }
}

fn random_track(random: &mut Rng, start: Lba, opens_session: bool) -> Track {
    let mode = [TrackMode::Audio, TrackMode::Mode1, TrackMode::Mode2][random.usize(..3)];
    let (silent, stored) = match random.u8(..4) {
        _ if opens_session => (150, 0),
        choice => (u32::from(choice & 1) * random.u32(1..9), u32::from(choice >> 1) * random.u32(1..9)),
    };
    let mut track = Track::new(mode);
    let length = random.u32(12..40);
    track.push_fragment(Fragment::gap(silent));
    track.push_fragment(random_fragment(random, mode, Span::new(start + silent, stored + length)));
    track.set_pregap(silent + stored);
    if random.bool() {
        track.add_index(random.u32(1..length)).unwrap();
    }
    if mode == TrackMode::Audio && random.bool() {
        track.set_flags(TrackFlags::from_bits_truncate(random.u8(..)) - TrackFlags::DATA);
        track.set_isrc(Some(&format!("ZZSSC26{:05}", random.u16(..)))).unwrap();
    }
    if random.u8(..3) == 0 {
        let fields = [(TextField::Title, TITLES[random.usize(..TITLES.len())].to_owned())].into();
        track.add_language(Language { fields, ..Language::new(Language::ENGLISH) }).unwrap();
    }
    track
}

fn random_edit(random: &mut Rng, disc: &Disc) -> Disc {
    let track = disc.tracks().nth(random.usize(..disc.tracks().count())).unwrap();
    let lba = track.start() + random.u32(..track.body().len());
    let mut sector = disc.sector(lba).unwrap();
    match random.u8(..6) {
        0 => disc.with_sector_notes(lba, &[Note::new(TITLES[random.usize(..TITLES.len())])]).unwrap(),
        1 => disc.edit_session(1, |session| session.set_catalog(Some("0123456789012"))).unwrap(),
        2 => {
            let mut patched = disc.clone();
            std::sync::Arc::make_mut(&mut patched.q_patches).insert(lba, QFrame([random.u8(..); 12]));
            patched
        }
        _ => {
            sector.set_byte(random.usize(..2448), random.u8(..)).unwrap();
            disc.with_sector(sector).unwrap()
        }
    }
}

pub(crate) fn random_disc(seed: u64) -> Disc {
    random_disc_with(seed, None)
}

fn random_disc_with(seed: u64, declared_lead_out: Option<u32>) -> Disc {
    let random = &mut Rng::with_seed(seed);
    let mut disc = Disc::new(Medium::Cd);
    for position in 0..[1, 1, 2, 3][random.usize(..4)] {
        disc = disc.with_session(position, Session { declared_lead_out, ..Session::default() }).unwrap();
        for track in 0..random.u8(1..4) {
            disc = disc.with_track(random_track(random, disc.span().end, track == 0)).unwrap();
        }
    }
    (0..random.u8(..6)).fold(disc, |disc, _| random_edit(random, &disc))
}

/// The image as it opens after saving, with the losses that were announced.
pub(crate) fn saved_and_opened(image: &Image, name: &str, arrangement: Arrangement) -> (Image, String, TempDir) {
    let folder = TempDir::new().unwrap();
    let progress = Progress::new();
    let destination = Destination::new(folder.path().join(name), Existing::Keep);
    image.save(&destination, arrangement, &progress).unwrap();
    (
        crate::open(destination.path(), &progress).unwrap(),
        image.losses(&destination, &progress).unwrap().join("\n"),
        folder,
    )
}

/// Whatever is not announced as lost comes back.
fn check(name: &str, arrangement: Arrangement, seeds: u64) {
    for seed in 0..seeds {
        let disc = random_disc(seed);
        let (Image::Disc(back), losses, _folder) = saved_and_opened(&Image::Disc(disc.clone()), name, arrangement)
        else {
            panic!("seed {seed} came back as another medium")
        };
        let keeps = |what: &str| !losses.contains(what);
        let facts = |disc: &Disc| -> Vec<_> {
            let track_facts = |track: &Track| {
                let session = disc.session_at(track.start()).filter(|_| keeps("into sessions"));
                let place = (
                    track.number,
                    track.mode.assumed_type(&(0..0)).mode_byte(),
                    track.body(),
                    session.map(|session| (session.number, track.pregap)),
                );
                let flags = (keeps("Track flags").then(|| track.control()), keeps("SCMS").then_some(track.flags));
                let text = keeps("CD-TEXT").then(|| track.languages.clone());
                let isrc = keeps("ISRC").then(|| track.isrc.clone());
                (
                    place,
                    flags.0,
                    flags.1.filter(|_| keeps("Track flags")),
                    keeps("Indices").then(|| track.indices.clone()),
                    text,
                    isrc,
                )
            };
            disc.tracks().map(track_facts).collect()
        };
        assert_eq!(facts(&back), facts(&disc), "seed {seed}, with these losses: {losses}");
        let has_subchannel = keeps("The subchannel") && !disc.stored_subchannel().is_empty();
        let parts = if has_subchannel { Parts::all() } else { Parts::MAIN };
        for piece in disc.pieces(disc.span()).filter(|piece| piece.fragment.main().is_some()) {
            for (old, new) in disc.sectors(piece.span).flatten().zip(back.sectors(piece.span).flatten()) {
                assert!(old.select(parts) == new.select(parts), "seed {seed}, LBA {}", old.lba());
            }
        }
    }
}

#[test]
fn random_discs_come_back_from_cue() {
    check("a.cue", Arrangement::Together, SEEDS);
    check("a.cue", Arrangement::Split, SEEDS);
}

#[test]
fn random_discs_come_back_from_ccd() {
    check("a.ccd", Arrangement::Together, SEEDS);
}

#[test]
fn random_discs_come_back_from_toc() {
    check("a.toc", Arrangement::Together, SEEDS / 2);
}

#[test]
fn random_discs_come_back_from_chd() {
    check("a.chd", Arrangement::Together, SEEDS / 4);
}

#[test]
fn the_user_data_of_random_discs_reaches_an_iso() {
    for disc in (0..SEEDS).map(random_disc) {
        let Some(track) = disc.tracks().find(|track| track.mode != TrackMode::Audio) else { continue };
        let folder = TempDir::new().unwrap();
        let destination = Destination::new(folder.path().join("a.iso"), Existing::Keep);
        disc.save(&destination, Arrangement::Together, &Progress::new()).unwrap();
        let data: Vec<u8> =
            disc.sectors(track.body()).flat_map(|sector| sector.unwrap().logical_block().to_vec()).collect();
        assert!(std::fs::read(destination.path()).unwrap().starts_with(&data));
    }
}

#[test]
fn an_archive_loses_nothing_of_random_discs() {
    for (seed, arrangement) in (0..SEEDS).zip([Arrangement::Together, Arrangement::Sidecar].into_iter().cycle()) {
        let disc = random_disc(seed);
        let (Image::Disc(back), losses, _folder) = saved_and_opened(&Image::Disc(disc.clone()), "a.ssx", arrangement)
        else {
            panic!("seed {seed} came back as another medium")
        };
        assert_eq!((losses.as_str(), back.provenance.warnings.as_slice(), back.span()), ("", &[][..], disc.span()));
        for (old, new) in disc.sectors(disc.span()).flatten().zip(back.sectors(disc.span()).flatten()) {
            let facts =
                |sector: &crate::optical::Sector| (sector.select(Parts::all()), sector.stored(), sector.c2().copied());
            assert!(facts(&old) == facts(&new), "seed {seed}, LBA {}", old.lba());
            assert_eq!(back.sector_notes(old.lba()), disc.sector_notes(old.lba()));
        }
    }
    check("a.ssx", Arrangement::Together, SEEDS);
}
