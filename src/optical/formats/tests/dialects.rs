//! The ways in which particular programs write a format.

use super::*;
use crate::optical::formats::specimens::*;
use crate::optical::model::sector::encode;
use crate::optical::{Medium, SectorType};
use crate::source::specimens::wav;
use crate::{Arrangement, Destination, Existing};

const GD_LAYOUT: [(u8, i32, u32, u32); 6] = [
    (1, 0, 150, 8),
    (1, 158, 150, 10),
    (2, 45_000, 150, 2),
    (2, 45_152, 150, 10),
    (2, 45_312, 150, 9),
    (2, 45_546, 225, 2),
];

/// The tracks of [`GD_LAYOUT`], each as its pregap and its body. Sound starts a sector early, as an offset makes it.
fn gd_tracks() -> [[Vec<u8>; 2]; 6] {
    let pause = [silence(149), audio()[..2352].into()].concat();
    let sound = [audio(), silence(1)].concat();
    [
        [vec![], raw_data(0, 8)],
        [pause.clone(), sound.clone()],
        [vec![], raw_data(45_000, 2)],
        [pause.clone(), sound],
        [pause, audio()],
        [[silence(75), raw_data(45_396, 150)].concat(), raw_data(45_546, 2)],
    ]
}

/// The first sector of a high-density area, with a row for each track's address and control bits.
fn area_header(tracks: &[(u32, u8)], end: u32) -> Vec<u8> {
    let row = |&(lba, control): &(u32, u8)| ((lba + 150) | u32::from(control << 4 | 1) << 24).to_le_bytes();
    let mut data = [&b"SEGA SEGAKATANA "[..], &[b' '; 240], b"TOC1"].concat();
    data.extend(tracks.iter().flat_map(row));
    data.resize(656, 0xFF);
    data.extend(row(&(end, 4)));
    data.resize(2048, 0);
    encode(SectorType::Mode1, Lba(45_000), &data).into()
}

#[test]
fn a_gdi_whose_tracks_start_with_their_pregaps_gets_them_back() {
    let text = "6|1 0 4 2352 1.bin 0|2 8 0 2352 2.bin 0|3 45000 4 2352 3.bin 0|4 45002 0 2352 4.bin 0|\
        5 45162 0 2352 5.bin 0|6 45321 4 2352 6.bin 0";
    let mut set = sheet("a.gdi", text, []);
    set.extend((1..).zip(gd_tracks()).map(|(number, parts)| (format!("{number}.bin"), parts.concat())));
    let disc = open(set);
    assert_eq!(layout(&disc), GD_LAYOUT);
    assert!(!disc.verify(&Progress::new()).unwrap().has_damage() && warnings(&disc).contains("225 sectors that start"));
}

#[test]
fn a_chd_whose_tracks_end_with_the_next_pregap_gives_it_back() {
    let tracks = gd_tracks();
    let mut frames = Vec::new();
    let mut lines = Vec::new();
    for (at, mode) in ["MODE1_RAW", "AUDIO", "MODE1_RAW", "AUDIO", "AUDIO", "MODE1_RAW"].into_iter().enumerate() {
        let stored = [&tracks[at][1][..], tracks.get(at + 1).map_or(&[], |[pregap, _]| pregap)].concat();
        lines.push(format!("TRACK:{} TYPE:{mode} SUBTYPE:NONE FRAMES:{} PAD:0", at + 1, stored.len() / 2352));
        frames.extend(if mode == "AUDIO" { swapped(&stored) } else { stored });
        frames.resize(frames.len().next_multiple_of(4 * 2352), 0);
    }
    let lines: Vec<_> = lines.iter().map(String::as_str).collect();
    let disc = open(chd_of(&with_subchannel(&frames), b"CHGD", &lines));
    assert_eq!(layout(&disc), GD_LAYOUT);
    assert!(bytes(&disc, Span::new(Lba(45_000), 548)) == tracks[2..].concat().concat());
    assert!(!disc.verify(&Progress::new()).unwrap().has_damage());
}

#[test]
fn a_gd_rom_that_was_packed_as_a_cd_is_recognised() {
    let frames = [raw_data(0, 4), silence(4), area_header(&[], 0), raw_data(45_001, 3)].concat();
    let tracks = [(1, "MODE1_RAW"), (2, "AUDIO"), (3, "MODE1_RAW")]
        .map(|(number, mode)| format!("TRACK:{number} TYPE:{mode} SUBTYPE:NONE FRAMES:4"));
    let disc = open(chd_of(&with_subchannel(&frames), b"CHT2", &tracks.each_ref().map(String::as_str)));
    assert_eq!((disc.medium(), layout(&disc)[2]), (Medium::Gd, (2, 45_000, 150, 4)));
}

#[test]
fn a_chd_names_its_sessions() {
    let [one, two, three] = [1, 2, 3].map(|number| format!("TRACK:{number} TYPE:AUDIO SUBTYPE:NONE FRAMES:4"));
    let disc = open(chd_of(&with_subchannel(&silence(12)), b"CHT2", &["SESSION:1", &one, &two, "SESSION:2", &three]));
    assert_eq!(layout(&disc), [(1, 0, 150, 4), (1, 4, 0, 4), (2, 11_408, 150, 4)]);
}

#[test]
fn redumper_has_both_areas_of_a_gd_rom_each_at_its_own_offset() {
    let at = |lba: u64, samples: i64| ((45_150 + lba) * 2352).saturating_add_signed(4 * samples);
    let header = area_header(&[(45_000, 4), (45_153, 0)], 45_162);
    let area = [scrambled(&[header, raw_data(45_001, 2)].concat()), silence(150), audio()].concat();
    let low = [scrambled(&raw_data(0, 8)), audio()].concat();
    let whole = scram().into_iter().filter(|(name, _)| name != "a.state").collect();
    let (disc, _folder) = open_sparse(whole, &[("a.scram", at(0, 19), low), ("a.scram", at(45_000, -500), area)]);
    assert_eq!(layout(&disc), [(1, 0, 150, 8), (1, 8, 0, 9), (2, 45_000, 150, 3), (2, 45_153, 150, 9)]);
    assert!(disc.medium() == Medium::Gd && is_sound(&disc) && bytes(&disc, Span::new(Lba(45_153), 9)) == audio());
}

#[test]
fn redumper_trusts_the_short_table_of_contents_and_its_later_entries() {
    let rows = [(1, 0), (2, 3), (2, 5), (0xAA, 17)].map(|(track, lba)| [0, 0x10, track, 0, 0, 0, 0, lba]);
    let disc = open([scram(), files([("a.toc", [&[0, 34, 1, 2][..], &rows.concat(), &[0; 2]].concat())])].concat());
    assert_eq!(layout(&disc), [(1, 0, 150, 5), (1, 5, 0, 12)]);
}

#[test]
fn a_session_of_audio_is_found_whether_or_not_its_lead_in_is_stored() {
    let text =
        "FILE a.img BINARY|TRACK 1 AUDIO|INDEX 1 0:0:0|REM LEAD-OUT 0:0:9|REM SESSION 2|TRACK 2 AUDIO|INDEX 1 2:32:9";
    for between in [0, 11_400] {
        let disc = open(sheet("a.cue", text, [("a.img", [audio(), silence(between), audio()].concat())]));
        assert_eq!(layout(&disc), [(1, 0, 150, 9), (2, 11_409, 150, 9)]);
        assert!(bytes(&disc, Span::new(Lba(11_409), 9)) == audio());
    }
}

#[test]
fn what_an_audio_ripper_lists_and_does_not_hold_is_left_out() {
    let tracks = |extra| format!("FILE a.wav WAVE|TRACK 1 AUDIO|INDEX 1 0:0:0|{extra}");
    let cases = [
        ("TRACK 2 MODEx/2xxx|INDEX 0 0:0:9", vec![(1, 0, 150, 9)], "Track 2 is left out"),
        ("TRACK 2 MODE2/2352|INDEX 1 2:32:9", vec![(1, 0, 150, 9)], "Track 2 is left out"),
        (
            "INDEX 2 0:0:5|TRACK 2 AUDIO|INDEX 0 0:0:4|INDEX 1 0:0:6",
            vec![(1, 0, 150, 4), (1, 6, 2, 3)],
            "line 4 is left",
        ),
    ];
    for (extra, expected, warning) in cases {
        let disc = open(sheet("a.cue", &tracks(extra), [("a.wav", wav(2, &audio()))]));
        assert!(layout(&disc) == expected && is_sound(&disc) && warnings(&disc).contains(warning), "{extra}");
    }
    let both = wav(2, &[audio(), raw_data(9, 4)].concat());
    let disc = open(sheet("a.cue", &tracks("TRACK 2 MODE1/2352|INDEX 1 0:0:9"), [("a.wav", both)]));
    assert_eq!(layout(&disc), [(1, 0, 150, 9), (1, 9, 0, 4)]);
}

#[test]
fn clonecd_addresses_past_ninety_minutes_are_negative() {
    let disc = open(files([("a.ccd", ccd_text(&[(1, 0xA2, 0, -40_000), (1, 1, 0, 0)], "")), ("a.img", audio())]));
    assert_eq!(layout(&disc), [(1, 0, 150, 410_000)]);
}

#[test]
fn nero_4_lists_tracks_without_addresses() {
    let tracks = [0, 8 * 2352, 5, 8 * 2352, 9 * 2352, 8].map(u32::to_be_bytes).concat();
    let disc = open(nero(main(), &[(b"TINF", tracks)], 4));
    assert!(layout(&disc) == [(1, 0, 150, 8), (1, 158, 150, 9)] && is_sound(&disc));
}

fn facts(disc: &Disc) -> Vec<String> {
    disc.verify(&Progress::new()).unwrap().facts().iter().map(|fact| fact.text.clone()).collect()
}

#[test]
fn false_entries_of_a_table_of_contents_are_set_aside_and_told() {
    let whole = [(1, 0, 150, 4), (1, 4, 0, 5)];
    let cases: [(&[_], _); 6] = [
        (&[(1, 0xA2, 0, 9)], None),
        (&[(1, 0xA2, 0, 2)], Some("the lead-out is listed at LBA 2, before track 2, and is taken to be at 9")),
        (&[(1, 0xA2, 0, 9), (1, 3, 4, 500)], Some("track 3 is listed at LBA 500, past the lead-out at 9")),
        (&[(1, 0xA2, 0, 9), (1, 3, 4, 2)], Some("track 3 is listed at LBA 2, not after track 2")),
        (&[(1, 0xA2, 0, 9), (2, 0xA2, 4, 30), (2, 3, 4, 6)], Some("track 3 is listed at LBA 6, inside an earlier")),
        (&[(1, 0xA2, 0, 9), (1, 1, 0, -1)], Some("track 1 is listed at LBA -1, before the program area")),
    ];
    for (entries, told) in cases {
        let first = Some((1, 1, 0, 0)).filter(|_| entries.iter().all(|entry| entry.1 != 1));
        let sheet = ccd_text(&[entries, first.as_slice(), &[(1, 2, 0, 4)]].concat(), "");
        let disc = open(files([("a.ccd", sheet), ("a.img", audio())]));
        assert!(layout(&disc) == whole && bytes(&disc, from_0(9)) == audio(), "{told:?}");
        assert_eq!(facts(&disc).len(), told.iter().count(), "{:?}", facts(&disc));
        assert!(told.is_none_or(|told| facts(&disc)[0].starts_with(told) && warnings(&disc).contains(told)));
    }
}

#[test]
fn a_false_lead_out_leaves_the_next_session_in_place_and_the_archive_remembers_it() {
    let sheet = ccd_text(&[(1, 0xA2, 0, 2), (1, 1, 0, 0), (1, 2, 0, 4), (2, 0xA2, 4, 11_413), (2, 3, 4, 11_409)], "");
    let disc = open(files([("a.ccd", sheet), ("a.img", [audio(), raw_data(11_409, 4)].concat())]));
    assert!(layout(&disc) == [(1, 0, 150, 4), (1, 4, 0, 5), (2, 11_409, 150, 4)] && is_sound(&disc));
    let folder = tempfile::tempdir().unwrap();
    let [sheet, archive] = ["b.ccd", "b.ssx"].map(|name| Destination::new(folder.path().join(name), Existing::Keep));
    assert!(disc.losses(&sheet).unwrap().iter().any(|loss| loss.contains("false entries")));
    disc.save(&archive, Arrangement::Together, &Progress::new()).unwrap();
    let Ok(Image::Disc(again)) = crate::open(archive.path(), &Progress::new()) else { panic!("no disc") };
    assert!(facts(&again) == facts(&disc) && facts(&disc).len() == 1);
}
