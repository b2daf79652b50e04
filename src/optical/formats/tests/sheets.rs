use super::*;
use crate::optical::formats::specimens::*;
use crate::optical::{SectorType, TrackMode};
use crate::source::specimens::{silent_mp3, wav};

#[test]
fn gaps_lie_where_the_sheet_puts_them() {
    let text = "FILE a.wav WAVE|TRACK 1 AUDIO|PREGAP 0:0:32|INDEX 1 0:0:0|POSTGAP 0:0:5|TRACK 2 AUDIO|INDEX 0 0:0:7|\
        FILE b.bin MOTOROLA|INDEX 1 0:0:0|TRACK 3 MODE1/2048|INDEX 1 0:0:9";
    let disc = open(sheet(
        "a.cue",
        text,
        [("a.wav", wav(2, &audio()[..20_000])), ("b.bin", [swapped(&audio()), iso()].concat())],
    ));
    assert_eq!(layout(&disc), [(1, 32, 182, 12), (1, 46, 2, 9), (1, 55, 0, 20)]);
    assert!(bytes(&disc, Span::new(Lba(44), 11)) == [&audio()[7 * 2352..20_000], &[0; 1168], &audio()].concat());
    assert_eq!(disc.sector(Lba(71)).unwrap().data()[..6], *b"\0BEA01");
}

#[test]
fn every_dialect_of_sessions_gives_the_same_addresses() {
    let data = sectors(SectorType::Mode2Form1, 11_409, 4);
    let compact = [audio(), data.clone()].concat();
    let whole = [audio(), silence(11_400), data.clone()].concat();
    let cases = [
        ("REM SESSION 02|FILE b.bin BINARY", "0:0:0", audio()),
        ("FILE b.bin BINARY", "0:0:0", audio()),
        ("REM LEAD-OUT 01:30:00|REM SESSION 02|REM LEAD-IN 01:00:00|REM PREGAP 00:02:00", "0:0:9", compact.clone()),
        ("REM LEAD-OUT 00:00:09|REM SESSION 02 ; Not supported by other applications", "2:32:09", whole.clone()),
        ("REM SESSION 02", "2:32:09", whole),
        ("REM SESSION 02", "2:32:09", compact),
    ];
    for (between, time, first) in cases {
        let text = format!(
            "REM SESSION 01|FILE a.bin BINARY|TRACK 1 AUDIO|INDEX 1 0:0:0|{between}|TRACK 2 MODE2/2352|INDEX 1 {time}"
        );
        let disc = open(sheet("a.cue", &text, [("a.bin", first), ("b.bin", data.clone())]));
        assert_eq!(layout(&disc), [(1, 0, 150, 9), (2, 11_409, 150, 4)], "{between}");
        assert!(is_sound(&disc), "{between}");
    }
}

#[test]
fn sectors_overrule_the_sheet_with_a_warning() {
    let cases = [
        ("MODE2/2352|INDEX 1 0:0:0", raw_data(0, 20), "called Mode 2"),
        ("MODE1/2352|INDEX 1 0:0:0", iso(), "read with the 2048"),
        ("MODE1/2352|INDEX 0 0:0:0|INDEX 1 0:2:0", raw_data(-150, 170), "put at LBA 0"),
    ];
    for (lines, content, warning) in cases {
        let disc = open(sheet("a.cue", &format!("FILE a.bin BINARY|TRACK 1 {lines}"), [("a.bin", content)]));
        assert_eq!((layout(&disc), disc.track(1).unwrap().mode()), (vec![(1, 0, 150, 20)], TrackMode::Mode1));
        assert!(is_sound(&disc) && warnings(&disc).contains(warning), "{}", warnings(&disc));
    }
}

#[test]
fn a_data_file_opens_its_sheet() {
    let text = "FILE x.bin BINARY|TRACK 1 AUDIO|INDEX 1 0:0:0|FILE y.bin BINARY|TRACK 2 AUDIO|INDEX 1 0:0:0";
    let mut set = [sheet("disc.cue", text, [("x.bin", audio()), ("y.bin", audio())]), cue()].concat();
    set.swap(0, 2);
    assert_eq!(layout(&open(set)), [(1, 0, 150, 9), (1, 9, 0, 9)]);
    let orphan = open(files([("a.bin", raw_data(0, 4)), ("a.cue", "TRACK 1 AUDIO".into())]));
    assert!(orphan.provenance.format == "raw" && warnings(&orphan).contains("without the sheet"));
}

#[test]
fn an_index_past_the_end_of_its_file_is_missing() {
    let disc = open(with(cue(), "a.bin", |bytes| bytes.truncate(9 * 2352)));
    assert_eq!(missing(&disc), [9, 10, 11, 12, 13]);
}

#[test]
fn mistakes_are_refused_with_their_line() {
    let cases = [
        (
            "a.cue",
            "FILE a.bin BINARY|TRACK 1 AUDIO|INDEX 1 0:0:5|TRACK 2 AUDIO|INDEX 1 0:0:4",
            "line 5: this index lies before",
        ),
        ("a.cue", "FILE a.bin BINARY|TRACK 1 AUDIO|INDEX 1 0:60:0", "line 3: \"0:60:0\" is not a time"),
        ("a.cue", "FILE a.bin BINARY|TRACK 1 AUDIO|INDEX 0 0:0:0", "line 2: track 1 has no INDEX 01"),
        ("a.cue", "FILE a.bin BINARY|TRACK 1 AUDIO|PREGAP 900:0:0|INDEX 1 0:0:0", "past the addresses"),
        ("a.toc", "CD_DA|TRACK AUDIO|FIFO \"a\" 4", "line 3: FIFO"),
        ("a.toc", "TRACK AUDIO|SILENCE 0:0:1|STRAT", "line 3: expected TRACK, but found \"STRAT\""),
        ("a.gdi", "2|1 0 0 2352 a.bin 0", "line 1: 2 tracks are promised, and 1 follow"),
        ("a.gdi", "2|1 0 0 2352 a.bin 0|2 5 0 2352 a.bin 0", "line 3: track 2 would start at LBA 5"),
    ];
    for (name, text, expected) in cases {
        let error = refusal(sheet(name, text, [("a.bin", audio())]));
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn toc_pieces_join_at_any_sample() {
    let text = "TRACK AUDIO|SILENCE 100|START|FILE \"a.wav\" 7 600|FILE \"a.cdr\" 0 0:0:1|FILE \"a.cdr\" SWAP 1 2";
    let disc = open(sheet("a.toc", text, [("a.wav", wav(2, &audio())), ("a.cdr", swapped(&audio()))]));
    let mut expected = [&[0; 400], &audio()[28..2428], &audio()[..2352], &swapped(&audio())[4..12]].concat();
    expected.resize(3 * 2352, 0);
    assert!(layout(&disc) == [(1, 1, 151, 2)] && bytes(&disc, from_0(3)) == expected);
    assert_eq!(open(toc()).sessions[0].languages()[0].fields[&TextField::Genre], "Jazz");
}

#[test]
fn text_packs_give_every_language_and_tell_of_a_bad_crc() {
    let size_info = |block: u8, code: u8| {
        let parts = [[code, 1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0], [0; 12], [0, 0, 0, 0, 0x08, 0x69, 0, 0, 0, 0, 0, 0]];
        (0..).zip(parts).flat_map(move |(at, part)| text_pack([0x8F, at, 2 + at, block << 4], &part))
    };
    let mut packs =
        [text_pack([0x80, 0, 0, 0], b"Alle\0Gr\xFC\xDFe a"), text_pack([0x80, 1, 1, 7], b"n dich\0\t\0\0\0\0")]
            .concat();
    packs.extend(
        size_info(0, 0).chain(text_pack([0x80, 0, 0, 0x90], b"\0\0\x89\xCC\0\0\t\t\0\0\0\0")).chain(size_info(1, 0x80)),
    );
    let disc = open(with(cue(), "a.cdt", |file| *file = [&[0, 0, 0, 0][..], &packs, &[0]].concat()));
    let track = disc.track(2).unwrap();
    assert_eq!((title(track, 0), title(track, 1), &*warnings(&disc)), ("Grüße an dich", "歌", ""));
    assert_eq!(
        track.languages().iter().map(|language| language.name()).collect::<Vec<_>>(),
        [Some("German"), Some("Japanese")]
    );
    let starts = text_pack([0x88, 1, 1, 0], &[0, 2, 0, 0, 2, 12, 0, 0, 0, 0, 0, 0]);
    assert!(warnings(&open(with(cue(), "a.cdt", |file| file.extend(starts)))).contains("track 2 start at 00:02:12"));
    assert!(warnings(&open(with(cue(), "a.cdt", |file| file[5] ^= 1))).contains("fail their CRC: 0"));
}

#[test]
fn audio_that_is_named_many_times_is_decoded_once() {
    let text: String = (1..=9).map(|track| format!("FILE a.mp3 MP3|TRACK {track} AUDIO|INDEX 1 0:0:0|")).collect();
    let disc = open(sheet("a.cue", &text, [("a.mp3", silent_mp3(4))]));
    let decodings = disc.provenance.log.iter().filter(|line| line.contains("is mp3 audio"));
    assert_eq!((disc.tracks().count(), decodings.count()), (9, 1));
}
