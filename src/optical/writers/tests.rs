mod keeping;

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::dev::peers;
use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{
    Disc, Fragment, Language, Lba, Medium, Parts, RAW_SIZE, SectorType, Session, Span, Stream, TextField, Track,
    TrackFlags, TrackMode, sample,
};
use crate::{Arrangement, Destination, Error, Existing, Progress, Source};

fn track(mode: TrackMode, sector_type: SectorType, span: Span) -> Track {
    Track { fragments: vec![raw_fragment(&noise_sectors(sector_type, span, 1))], ..Track::new(mode) }
}

/// 300 data sectors, then audio with a stored pregap of 20 and a second index.
fn mixed() -> Disc {
    let data = raw_fragment(&noise_sectors(SectorType::Mode1, Span::new(Lba(0), 300), 1));
    let audio = track(TrackMode::Audio, SectorType::Audio, Span::new(Lba(300), 320));
    let audio = Track { pregap: 20, indices: vec![75], flags: TrackFlags::COPY_PERMITTED, ..audio };
    one_track_disc(TrackMode::Mode1, data).with_track(audio).unwrap()
}

fn two_sessions() -> Disc {
    let mut second = track(TrackMode::Mode2, SectorType::Mode2Form1, Span::new(Lba(12_020), 10));
    second.insert_fragment(0, Fragment::gap(150)).unwrap();
    second.set_pregap(150);
    mixed().with_session(1, Session::new(vec![second])).unwrap()
}

fn save(disc: &Disc, name: &str, arrangement: Arrangement) -> TempDir {
    let folder = TempDir::new().unwrap();
    disc.save(&Destination::new(folder.path().join(name), Existing::Keep), arrangement, &Progress::new()).unwrap();
    folder
}

fn read(folder: &TempDir, name: &str) -> Vec<u8> {
    fs::read(folder.path().join(name)).unwrap()
}

fn lines(folder: &TempDir, name: &str) -> Vec<String> {
    String::from_utf8(read(folder, name)).unwrap().lines().map(|line| line.trim().to_owned()).collect()
}

fn selected(disc: &Disc, parts: Parts) -> Vec<u8> {
    disc.sectors(Span { start: Lba(0), ..disc.span() }).flat_map(|sector| sector.unwrap().select(parts)).collect()
}

fn losses(disc: &Disc, name: &str) -> String {
    disc.losses(&Destination::new(name, Existing::Keep)).unwrap().join("\n")
}

/// What a peer prints, or `None` where it is not installed.
fn peer(folder: &TempDir, command: &str) -> Option<String> {
    let mut words = command.split(' ');
    let done = peers::run(Command::new(words.next()?).args(words).current_dir(folder.path()))?;
    assert!(done.status.success(), "{command}: {}", String::from_utf8_lossy(&done.stderr));
    Some(String::from_utf8_lossy(&done.stdout).into_owned())
}

#[test]
fn a_cue_sheet_counts_indices_from_the_start_of_its_file() {
    let folder = save(&mixed(), "a.cue", Arrangement::Together);
    let expected = [
        "FILE \"a.bin\" BINARY",
        "TRACK 01 MODE1/2352",
        "INDEX 01 00:00:00",
        "TRACK 02 AUDIO",
        "FLAGS DCP",
        "INDEX 00 00:04:00",
        "INDEX 01 00:04:20",
        "INDEX 02 00:05:20",
    ];
    assert_eq!(lines(&folder, "a.cue"), expected);
    assert!(read(&folder, "a.bin") == selected(&mixed(), Parts::MAIN));
}

#[test]
fn a_split_multisession_sheet_has_the_remarks_of_redump() {
    let folder = save(&two_sessions(), "a.cue", Arrangement::Split);
    let expected = [
        "REM LEAD-OUT 01:30:00",
        "REM SESSION 02",
        "REM LEAD-IN 01:00:00",
        "REM PREGAP 00:02:00",
        "FILE \"a (Track 3).bin\" BINARY",
        "TRACK 03 MODE2/2352",
        "INDEX 01 00:00:00",
    ];
    assert!(lines(&folder, "a.cue").ends_with(&expected.map(String::from)));
    assert_eq!([1, 2, 3].map(|n| read(&folder, &format!("a (Track {n}).bin")).len() / RAW_SIZE), [300, 320, 10]);
}

#[test]
fn faults_reach_a_clone_byte_for_byte() {
    let disc = sample::disc();
    let folder = save(&disc, "a.ccd", Arrangement::Together);
    assert!(read(&folder, "a.img") == selected(&disc, Parts::MAIN));
    assert!(read(&folder, "a.sub") == selected(&disc, Parts::SUBCHANNEL));
}

#[test]
fn neither_titles_nor_file_names_break_a_sheet() {
    let title = [(TextField::Title, "a\"\nTRACK 09 AUDIO".to_owned())];
    let language = Language { fields: title.into(), ..Language::new(Language::ENGLISH) };
    let disc = mixed().edit_track(2, |track| track.add_language(language)).unwrap();
    for name in ["a.cue", "a.toc", "a.ccd", "b\"\nTRACK 09.cue"].into_iter().take(if cfg!(unix) { 4 } else { 3 }) {
        for line in lines(&save(&disc, name, Arrangement::Together), name) {
            assert!(!line.starts_with("TRACK 09") && line.matches('"').count() % 2 == 0, "{name}: {line}");
        }
    }
}

#[test]
fn losses_are_known_before_writing() {
    let disc = sample::disc();
    assert!(losses(&disc, "a.cue").contains("subchannel") && !losses(&disc, "a.ccd").contains("subchannel"));
    assert!(losses(&disc, "a.ccd").contains("DPM"));
    assert!(losses(&disc, "a.iso").contains("2 tracks besides the data"));
    assert!(losses(&two_sessions(), "a.toc").contains("sessions"));
    assert_eq!(losses(&two_sessions(), "a.cue"), "");
}

#[test]
fn a_side_file_stays_beside_a_cue_sheet() {
    let mut disc = mixed();
    let frame = [0x41, 1, 1, 7, 6, 5, 0, 0x23, 8, 5, 0xFF, 0xB8];
    disc.q_patches = std::sync::Arc::new([(Lba(75), crate::optical::QFrame(frame))].into());
    assert_eq!(read(&save(&disc, "a.cue", Arrangement::Together), "a.lsd"), [&[0, 3, 0][..], &frame].concat());
    assert!(disc.losses(&Destination::new("a.cue", Existing::Keep)).unwrap().is_empty());
}

#[test]
fn anomalies_go_to_sbi_and_lsd() {
    let mut sector = mixed().sector(Lba(75)).unwrap();
    let frame = [0x41, 0x01, 0x01, 0x00, 0x01, 0x00, 0x00, 0x00, 0x03, 0x00, 0xAB, 0xCD];
    sector.set_part(Parts::SUB_Q, &frame).unwrap();
    let disc = mixed().with_sector(sector).unwrap();
    assert_eq!(read(&save(&disc, "a.lsd", Arrangement::Together), "a.lsd"), [&[0, 3, 0][..], &frame].concat());
    assert_eq!(
        read(&save(&disc, "a.sbi", Arrangement::Together), "a.sbi"),
        [b"SBI\0\0\x03\0\x01", &frame[..10]].concat()
    );
}

#[test]
fn a_refused_or_cancelled_set_leaves_nothing() {
    let folder = TempDir::new().unwrap();
    let destination = Destination::new(folder.path().join("a.cue"), Existing::Keep);
    let progress = Progress::new();
    fs::write(folder.path().join("a (Track 2).bin"), "old").unwrap();
    assert!(matches!(mixed().save(&destination, Arrangement::Split, &progress), Err(Error::OutputExists(_))));
    assert!(matches!(mixed().save(&destination, Arrangement::Sidecar, &progress), Err(Error::Refused { .. })));
    progress.cancel();
    assert!(matches!(mixed().save(&destination, Arrangement::Together, &progress), Err(Error::Cancelled)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn chdman_verifies_and_extracts_our_cd() {
    let folder = save(&mixed(), "a.chd", Arrangement::Together);
    let Some(verdict) = peer(&folder, "chdman verify -i a.chd") else { return };
    assert!(verdict.contains("Overall SHA1 verification successful"), "{verdict}");
    peer(&folder, "chdman extractcd -i a.chd -o b.cue -ob b.bin");
    assert!(read(&folder, "b.bin") == selected(&mixed(), Parts::MAIN));
    assert!(lines(&folder, "b.cue").contains(&"INDEX 01 00:04:20".to_owned()));
}

#[test]
fn chdman_extracts_our_dvd() {
    let data: Vec<u8> = (0..33 * 2048u32).map(|at| (at / 5) as u8).collect();
    let fragment = Fragment::binary(Stream::new(Source::from_bytes("a.iso", data.clone()), 0, 2048), 2048, 33);
    let disc = Disc::new(Medium::Dvd).with_track(Track { fragments: vec![fragment], ..Track::new(TrackMode::Mode1) });
    let folder = save(&disc.unwrap(), "a.chd", Arrangement::Together);
    if peer(&folder, "chdman extractraw -i a.chd -o b.iso").is_some() {
        assert!(read(&folder, "b.iso") == data);
    }
}

#[test]
fn cdrdao_reads_our_toc() {
    let Some(shown) = peer(&save(&mixed(), "a.toc", Arrangement::Together), "cdrdao show-toc a.toc") else { return };
    for expected in ["PREGAP 00:00:20(    20)", "START  00:04:20(   320)", "END    00:08:20(   620)"] {
        assert!(shown.contains(expected), "{shown}");
    }
    let shown = peer(&save(&sample::disc(), "a.toc", Arrangement::Together), "cdrdao show-toc a.toc").unwrap();
    assert!(shown.contains("2000000000015"), "{shown}");
}

/// The SHA-1 of the data, and the one that covers the metadata too.
fn sums(folder: &TempDir, name: &str) -> Vec<String> {
    let told = peer(folder, &format!("chdman info -i {name}")).unwrap();
    let sums: Vec<_> = told.lines().filter(|line| line.contains("SHA1")).map(str::to_owned).collect();
    assert_eq!(sums.len(), 2, "{told}");
    sums
}

#[test]
fn chdman_gives_the_same_sums_to_a_disc_with_a_pregap_that_is_not_stored() {
    let mut audio = track(TrackMode::Audio, SectorType::Audio, Span::new(Lba(770), 10));
    audio.insert_fragment(0, Fragment::gap(150)).unwrap();
    audio.set_pregap(150);
    let disc = mixed().with_track(audio).unwrap();
    let folder = save(&disc, "a.cue", Arrangement::Together);
    if peer(&folder, "chdman createcd -i a.cue -o b.chd").is_some() {
        assert_eq!(sums(&save(&disc, "a.chd", Arrangement::Together), "a.chd"), sums(&folder, "b.chd"));
    }
}

/// Track 2 has a pregap of 150 sectors that is not stored, and track 4 one that is.
fn gd_rom() -> Disc {
    let with_gap = |mut track: Track| {
        track.insert_fragment(0, Fragment::gap(150)).unwrap();
        Track { pregap: 150, ..track }
    };
    let single_density = vec![
        with_gap(track(TrackMode::Mode1, SectorType::Mode1, Span::new(Lba(0), 20))),
        with_gap(track(TrackMode::Audio, SectorType::Audio, Span::new(Lba(170), 30))),
    ];
    let high_density = vec![
        with_gap(track(TrackMode::Mode1, SectorType::Mode1, Span::new(Lba(45_000), 21))),
        Track { pregap: 150, ..track(TrackMode::Audio, SectorType::Audio, Span::new(Lba(45_021), 160)) },
    ];
    let first = Session { declared_lead_out: Some(44_650), ..Session::new(single_density) };
    Disc { sessions: vec![first, Session::new(high_density)], ..Disc::new(Medium::Gd) }.laid_out().unwrap()
}

#[test]
fn chdman_extracts_our_gd_rom_at_its_addresses() {
    let disc = gd_rom();
    assert_eq!(losses(&disc, "a.chd"), "");
    let folder = save(&disc, "a.chd", Arrangement::Together);
    if peer(&folder, "chdman extractcd -i a.chd -o b.gdi").is_none() {
        return;
    }
    let rows =
        ["4", "1 0 4 2352 b01.bin 0", "2 170 0 2352 b02.raw 0", "3 45000 4 2352 b03.bin 0", "4 45171 0 2352 b04.raw 0"];
    assert_eq!(lines(&folder, "b.gdi"), rows);
    let bytes = |start, len| -> Vec<u8> {
        disc.sectors(Span::new(Lba(start), len)).flat_map(|sector| sector.unwrap().select(Parts::MAIN)).collect()
    };
    assert!(read(&folder, "b02.raw") == bytes(170, 30));
    assert!(read(&folder, "b03.bin") == bytes(45_000, 171));
    assert!(read(&folder, "b04.raw") == bytes(45_171, 10));
}
