//! What is kept in and beside the output, and what is said of the rest.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::{lines, losses, mixed, read, save};
use crate::optical::model::cd_text::set_field;
use crate::optical::testing::one_track_disc;
use crate::optical::{
    C2_SIZE, Disc, Fragment, Language, Lba, QFrame, SUBCHANNEL_SIZE, Span, Stream, SubchannelForm, TextField,
    TrackMode, formats,
};
use crate::source::Opening;
use crate::{Arrangement, Destination, Existing, Note, Progress, Source};

fn open(path: &Path) -> Disc {
    let opening = Opening::on_disk();
    let format = formats::formats().find(|format| path.extension().unwrap() == format.container.id).unwrap();
    formats::read(format, &opening.open(path).unwrap(), &opening).unwrap()
}

#[test]
fn cd_text_is_kept_where_the_first_track_is_not_1() {
    let mut disc = mixed().with_first_track(5).unwrap();
    let session = &mut disc.sessions[0];
    set_field(&mut session.languages, Language::ENGLISH, TextField::Title, "Album");
    set_field(&mut session.tracks[0].languages, Language::ENGLISH, TextField::Title, "Early song");
    let folder = save(&disc, "a.ccd", Arrangement::Together);
    let second_pack = "Entry 1=80 05 01 00 45 61 72 6c 79 20 73 6f 6e 67 00 00";
    assert!(lines(&folder, "a.ccd").contains(&second_pack.to_owned()));
    assert_eq!(open(&folder.path().join("a.ccd")).track(5).unwrap().languages, disc.track(5).unwrap().languages);
}

#[test]
fn remarks_stay_in_a_cue_sheet_and_are_named_elsewhere() {
    let folder = save(&mixed(), "a.cue", Arrangement::Together);
    let sheet = [
        "REM GENRE Rock",
        "REM COMMENT \"Ripper 1.0\"",
        "FILE \"a.bin\" BINARY",
        "TRACK 01 MODE1/2352",
        "REM DATE 1999",
        "INDEX 01 00:00:00",
    ];
    fs::write(folder.path().join("a.cue"), sheet.join("\n")).unwrap();
    let disc = open(&folder.path().join("a.cue"));
    assert_eq!(disc.notes(), [Note { label: "REM".into(), ..Note::new("GENRE Rock\nCOMMENT \"Ripper 1.0\"") }]);
    assert_eq!(lines(&save(&disc, "a.cue", Arrangement::Together), "a.cue"), sheet);
    assert_eq!(losses(&disc, "a.cue"), "");
    assert_eq!(losses(&disc, "a.chd"), "The remarks of the cue sheet (CUE and SSX keep them)");
}

#[test]
fn an_edited_remark_cannot_describe_the_disc() {
    let disc = mixed().with_notes(&[Note { label: "REM".into(), ..Note::new("SESSION 02\nA\rTRACK 09 AUDIO") }]);
    assert_eq!(lines(&save(&disc, "a.cue", Arrangement::Together), "a.cue")[0], "REM A TRACK 09 AUDIO");
    assert!(losses(&disc, "a.cue").contains("remarks"));
}

#[test]
fn a_clone_without_subchannel_warns_that_it_has_no_sub_file() {
    let folder = TempDir::new().unwrap();
    let destination = Destination::new(folder.path().join("a.ccd"), Existing::Keep);
    let saved = mixed().save(&destination, Arrangement::Together, &Progress::new()).unwrap();
    assert!(saved.warnings.concat().contains("no .sub file"));
    assert!(!folder.path().join("a.sub").exists());
}

#[test]
fn a_side_file_of_the_source_serves_a_cue_sheet_of_the_same_name() {
    let folder = save(&mixed(), "a.ccd", Arrangement::Together);
    let record = [0, 3, 0, 0x41, 1, 1, 7, 6, 5, 0, 0x23, 8, 5, 0xFF, 0xB8];
    fs::write(folder.path().join("a.lsd"), record).unwrap();
    let disc = open(&folder.path().join("a.ccd"));
    let destination = Destination::new(folder.path().join("a.cue"), Existing::Keep);
    disc.save(&destination, Arrangement::Together, &Progress::new()).unwrap();
    assert_eq!(open(destination.path()).sector(Lba(75)).unwrap().subchannel.q().0, record[3..]);
    assert_eq!(read(&folder, "a.lsd"), record);
}

#[test]
fn each_old_file_that_is_read_with_the_output_is_named() {
    let cases = [("a.c2", 620 * C2_SIZE), ("A.SUB", 620 * SUBCHANNEL_SIZE), ("a.cdt", 18), ("a.sbi", 0), ("a.lsd", 0)];
    for (name, size) in cases {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join(name), vec![0; size]).unwrap();
        fs::write(folder.path().join("a.txt"), "unrelated").unwrap();
        let destination = Destination::new(folder.path().join("a.cue"), Existing::Keep);
        let saved = mixed().save(&destination, Arrangement::Together, &Progress::new()).unwrap();
        let expected = format!("{name} was there before, and may be read as part of the new image");
        assert_eq!(saved.warnings.concat().to_lowercase(), expected.to_lowercase());
    }
}

/// The first eight of LibCrypt's places.
const KEY_PLACES: [i32; 8] = [13955, 14081, 14335, 14429, 14499, 14749, 14906, 14980];

/// A protected disc as a drive reads it that delivers each frame `offset` sectors early, and spoils those of `noise`.
fn libcrypt_dump(offset: u32, noise: &[i32]) -> Disc {
    let span = Span::new(Lba(0), 15_000);
    let plain = one_track_disc(TrackMode::Audio, Fragment::gap(span.len() + offset));
    let mut records = Vec::new();
    for lba in span.iter() {
        let mut frame = plain.expected_q(lba + offset).unwrap();
        if KEY_PLACES.contains(&(lba + offset).0) {
            frame.0[4] ^= 0x10;
            frame = QFrame::with_crc(*frame.0.first_chunk().unwrap());
            frame.0[11] ^= 0x80;
        }
        if noise.contains(&lba.0) {
            frame.0[5] ^= 2;
        }
        records.extend(frame.0);
        records.extend([0; 4]);
    }
    let stream = Stream::new(Source::from_bytes("a.sub", records), 0, 16);
    one_track_disc(TrackMode::Audio, Fragment::gap(span.len()).with_subchannel(stream, SubchannelForm::QOnly))
}

#[test]
fn two_dumps_of_a_protected_disc_give_the_same_sbi() {
    let noisy = libcrypt_dump(1, &[70, 900, 901]);
    let sbi = read(&save(&noisy, "a.sbi", Arrangement::Together), "a.sbi");
    assert_eq!(sbi.len(), 4 + 14 * KEY_PLACES.len());
    assert_eq!(sbi[4..7], [0x03, 0x08, 0x05]);
    assert_eq!(sbi, read(&save(&libcrypt_dump(0, &[5000]), "a.sbi", Arrangement::Together), "a.sbi"));
    assert!(losses(&noisy, "a.sbi").contains("3 faulty Q frames that no known protection explains"));
}
