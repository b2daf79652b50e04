//! Cue sheets as rippers and shops write them.

use super::*;
use crate::optical::formats::specimens::*;
use crate::optical::{SectorType, TrackFlags, TrackMode};
use crate::source::specimens::{flac, wav};

const TWO_SONGS: [(u8, i32, u32, u32); 2] = [(1, 0, 150, 3), (1, 5, 2, 4)];
const VORBIS_COMMENT: u8 = 4;
const CUE_SHEET: u8 = 5;

/// Nine sectors, with these blocks after the stream's own.
fn flac_with(blocks: &[(u8, Vec<u8>)]) -> Files {
    const STREAM_INFO_END: usize = 42;
    let plain = flac(&audio());
    let mut file = plain[..STREAM_INFO_END].to_vec();
    file[4] = 0;
    for (kind, body) in blocks {
        file.extend((u32::from(*kind) << 24 | body.len() as u32).to_be_bytes());
        file.extend(body);
    }
    files([("a.flac", [&file[..], b"\x81\0\0\0", &plain[STREAM_INFO_END..]].concat())])
}

fn sheet_tag(text: &str) -> (u8, Vec<u8>) {
    let comment = format!("Cuesheet={}", text.replace('|', "\r\n"));
    (
        VORBIS_COMMENT,
        [&[0, 0, 0, 0, 1, 0, 0, 0][..], &(comment.len() as u32).to_le_bytes(), comment.as_bytes()].concat(),
    )
}

fn sheet_block() -> (u8, Vec<u8>) {
    let offset = |sector: u64| (sector * 588).to_be_bytes();
    let track = |sector, number: u8, isrc: &[u8], flags: u8, indices: u8| {
        [&offset(sector)[..], &[number], isrc, &[flags], &[0; 13], &[indices]].concat()
    };
    let index = |sector, number: u8| [&offset(sector)[..], &[number, 0, 0, 0]].concat();
    let heading = [CATALOG.as_bytes(), &[0; 115], &offset(150), &[0x80], &[0; 258], &[3]].concat();
    let first = [track(0, 1, &[0; 12], 0, 1), index(0, 1)].concat();
    let second = [track(3, 2, ISRC.as_bytes(), 0x40, 2), index(0, 0), index(2, 1)].concat();
    (CUE_SHEET, [heading, first, second, track(9, 170, &[0; 12], 0, 0)].concat())
}

#[test]
fn a_flac_file_gives_the_tracks_of_its_block_or_tag() {
    let disc = open(flac_with(&[sheet_block()]));
    let second = disc.track(2).unwrap();
    assert_eq!((layout(&disc), disc.provenance.format, &*warnings(&disc)), (TWO_SONGS.into(), "flac", ""));
    assert_eq!((second.isrc(), second.flags()), (Some(ISRC), TrackFlags::PRE_EMPHASIS));
    assert!(bytes(&disc, from_0(9)) == audio());

    let text =
        "FILE \"Range.wav\" WAVE|TRACK 1 AUDIO|INDEX 1 0:0:0|TRACK 2 AUDIO|TITLE Grüße|INDEX 0 0:0:3|INDEX 1 0:0:5";
    let disc = open(flac_with(&[sheet_block(), sheet_tag(text)]));
    assert_eq!((layout(&disc), title(disc.track(2).unwrap(), 0)), (TWO_SONGS.into(), "Grüße"));
}

#[test]
fn a_song_with_the_sheet_of_its_album_is_one_sound_track() {
    let tag = sheet_tag("FILE a.wav WAVE|TRACK 1 AUDIO|INDEX 1 0:0:0|TRACK 2 AUDIO|INDEX 1 3:0:0");
    let disc = open(flac_with(std::slice::from_ref(&tag)));
    assert!(layout(&disc) == [(1, 0, 150, 9)] && is_sound(&disc));
    assert!(warnings(&disc).contains("line 5: this index lies past the end"), "{}", warnings(&disc));
    assert_eq!(layout(&open(flac_with(&[tag, sheet_block()]))), TWO_SONGS);
}

#[test]
fn a_scan_lists_a_flac_file_only_if_it_has_a_sheet() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("album.flac"), flac_with(&[sheet_block()]).remove(0).1).unwrap();
    fs::write(folder.path().join("song.flac"), flac(&audio())).unwrap();
    assert_eq!(crate::images_in(folder.path()).unwrap(), [folder.path().join("album.flac")]);
}

#[test]
fn the_placeholder_for_data_that_was_not_ripped_is_left_out() {
    let song = "FILE b.wav WAVE|TRACK 3 AUDIO|INDEX 1 0:0:0";
    let cases = [
        format!("TRACK 2 MODEx/2xxx|{song}"),
        format!("TRACK 1 MODEx/2xxx|INDEX 1 0:0:0|TRACK 2 MODEx/2xxx|INDEX 0 7:4:2|{song}"),
        "TRACK 2 MODEx/2xxx|INDEX 1 0:0:0|TRACK 3 AUDIO|INDEX 0 31:29:42|FILE b.wav WAVE|INDEX 1 0:0:0".to_owned(),
    ];
    for lines in cases {
        let text = format!("FILE \"<Filename>.iso\" BINARY|{lines}");
        let disc = open(sheet("a.cue", &text, [("b.flac", flac(&audio()))]));
        assert_eq!((layout(&disc), disc.first_track), (vec![(1, 0, 150, 9)], 3), "{lines}");
        assert!(warnings(&disc).contains("Track 2 is left out"));
    }
    let text = "FILE a.iso BINARY|TRACK 1 MODEx/2xxx|FILE b.wav WAVE|TRACK 2 AUDIO|INDEX 1 0:0:0";
    let filled_in = sheet("a.cue", text, [("a.iso", iso()), ("b.wav", wav(2, &audio()))]);
    assert_eq!(layout(&open(filled_in)), [(1, 0, 150, 20), (1, 20, 0, 9)]);
    let lost = sheet("a.cue", &text.replace("MODEx/2xxx", "MODE1/2048|INDEX 1 0:0:0"), [("b.wav", wav(2, &audio()))]);
    assert!(refusal(lost).contains("\"a.iso\" is missing"));
}

#[test]
fn index_0_alone_starts_a_track_unless_the_sheet_is_cut_off() {
    let with_first_index = |number: u8| {
        let text = format!(
            "FILE a.bin BINARY|TRACK 1 AUDIO|INDEX {number} 0:0:0|FILE b.bin BINARY|TRACK 2 AUDIO|INDEX 0 0:0:0"
        );
        sheet("a.cue", &text, [("a.bin", audio()), ("b.bin", audio())])
    };
    assert_eq!(layout(&open(with_first_index(0))), [(1, 0, 150, 9), (1, 9, 0, 9)]);
    assert!(refusal(with_first_index(1)).contains("line 5: track 2 has no INDEX 01"));
}

#[test]
fn mode_0_is_the_mode_that_the_sectors_have() {
    let text = "FILE a.bin BINARY|TRACK 1 MODE0/2352|INDEX 1 0:0:0";
    let disc = open(sheet("a.cue", text, [("a.bin", sectors(SectorType::Mode2Form1, 0, 8))]));
    assert_eq!(disc.track(1).unwrap().mode(), TrackMode::Mode2);
    assert_eq!(warnings(&disc), "Track 1 is called Mode 0; its mode is taken from its sectors");
}

#[test]
fn a_sheet_may_stand_in_quotes() {
    let text = "\"FILE \"a.bin\" BINARY|TRACK 1 AUDIO|INDEX 1 0:0:0\"";
    assert_eq!(layout(&open(sheet("a.cue", text, [("a.bin", audio())]))), [(1, 0, 150, 9)]);
}

#[test]
fn a_garbled_line_is_blamed_for_what_fails_after_it() {
    let first = "FILE a.bin BINARY|TRACK 1 AUDIO|INDEX 1 0:0:0";
    let cases = [
        ("\"a.bin\" BINARY|TRACK 1 AUDIO|INDEX 1 0:0:0".to_owned(), 1),
        (format!("{first}|TRAK 2 AUDIO|INDEX 1 0:0:5"), 4),
        (format!("{first}|TRACK 2 AUDIO|INDX 1 0:0:5"), 5),
        (format!("{first}|FIEL b.bin BINARY|TRACK 2 AUDIO|INDEX 1 0:0:0"), 4),
        (format!("{first}|GENRE Jazz|INDEX 1 0:0:5"), 5),
    ];
    for (text, line) in cases {
        let error = refusal(sheet("a.cue", &text, [("a.bin", audio())]));
        assert!(error.starts_with(&format!("a.cue: line {line}: ")), "{error}");
    }
}

#[test]
fn wavpack_and_monkeys_audio_carry_a_sheet_in_their_ape_tag() {
    use crate::source::specimens::{silent_ape, wavpack};
    let word = |value: usize| (value as u32).to_le_bytes();
    let sheet = b"FILE a.wav WAVE\nTRACK 1 AUDIO\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:0:3\n";
    let item = [&word(sheet.len())[..], &word(0), b"Cuesheet\0", sheet].concat();
    let footer = [&b"APETAGEX"[..], &[2000, item.len() + 32, 1, 0, 0, 0].map(word).concat()].concat();
    for (id, audio) in [("wv", wavpack(4)), ("ape", silent_ape(4))] {
        let file = [&audio[..], &item, &footer].concat();
        let (opening, path) = crate::source::Opening::in_memory(vec![(format!("a.{id}"), file)]).unwrap();
        let image = crate::image::open_file(&opening, &path).unwrap().unwrap();
        assert_eq!(image.format(), id);
        assert_eq!(image.disc_for("the test").unwrap().tracks().count(), 2);
    }
}
