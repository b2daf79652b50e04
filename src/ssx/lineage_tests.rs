//! The record of the source and the edits.

use std::fs;
use std::io::Write;

use tempfile::TempDir;

use super::tests::{open, written};
use crate::base::lineage::Lineage;
use crate::optical::{Lba, sample};
use crate::{Destination, Existing, Image, Progress};

const DISC: &str = include_str!("../../tests/archives/version-1-disc.ssx");
const FLOPPY: &str = include_str!("../../tests/archives/version-1-floppy.ssx");
const WORDS: &str = include_str!("../../tests/archives/version-1-words.ssx");
/// As release 0.1.0 converts a cue sheet of one sector.
const RELEASED: &str = include_str!("../../tests/archives/version-1-released.ssx");
/// As release 0.1.0 writes an archive again that has a record.
const PASSED_ON: &str = include_str!("../../tests/archives/version-1-passed-on.ssx");

fn lineage(image: &Image) -> &Lineage {
    &image.provenance().lineage
}

fn edits(image: &Image) -> Vec<&str> {
    lineage(image).edits.iter().map(|edit| edit.text.as_str()).collect()
}

fn archived(image: &Image) -> Image {
    open(written(image)).unwrap()
}

/// A cue sheet whose data file holds a million times `a`, for which the standards of the hashes give the sums.
fn million_a(folder: &TempDir) -> Image {
    fs::write(folder.path().join("a's.bin"), vec![b'a'; 1_000_000]).unwrap();
    fs::write(folder.path().join("a.cue"), "FILE \"a's.bin\" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n").unwrap();
    crate::open(folder.path().join("a.cue"), &Progress::new()).unwrap()
}

#[test]
fn the_source_is_named_and_hashed_once_and_edits_are_added_at_each_saving() {
    let folder = TempDir::new().unwrap();
    let first = archived(&million_a(&folder));
    let source = lineage(&first).source.clone().unwrap();
    assert_eq!((source.name.as_str(), source.format.as_str()), ("a.cue", "cue"));
    assert_eq!(source.files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>(), ["a's.bin", "a.cue"]);
    let sums: Vec<_> = source.files[0].sums().map(|(_, sum)| sum).collect();
    assert_eq!(sums, ["dc25bfbc", "7707d6ae4e027c70eea2a935c2296f21", "34aa973cd4c4daa4f61eeb2bdbad27316534016f"]);
    assert!(edits(&first).is_empty());

    let second = archived(&first.with_lineage(lineage(&first).with_edit("Type <this> & that")));
    let moved = second.disc_for("this test").unwrap().with_first_track(3).unwrap();
    let third = archived(&Image::Disc(moved));
    assert_eq!(lineage(&third).source, Some(source));
    assert_eq!(edits(&third), ["Type <this> & that", "Edited through the library"]);
    assert_eq!(lineage(&third).edits[0], lineage(&second).edits[0]);
    assert!(lineage(&third).edits[1].date.as_deref() > Some("2025"));
}

#[test]
fn a_packed_file_is_hashed_unpacked_and_says_so() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(WORDS.as_bytes()).unwrap();
    for (bytes, is_unpacked) in [(packer.finish().unwrap(), true), (WORDS.into(), false)] {
        let image = archived(&open(bytes).unwrap());
        let file = &lineage(&image).source.as_ref().unwrap().files[0];
        assert_eq!((file.size, file.is_unpacked), (Some(WORDS.len() as u64), is_unpacked));
    }
}

#[test]
fn a_repair_is_recorded_with_its_sectors() {
    let repaired = Image::Disc(sample::disc().repair(&[], &Progress::new()).unwrap().disc);
    let [repair] = edits(&repaired)[..] else { panic!("{:?}", edits(&repaired)) };
    assert!(repair.ends_with("1 sector still damaged. By parity: LBA 1500–1502"), "{repair}");
}

#[test]
fn an_archive_without_a_record_opens_whole_and_becomes_the_source() {
    for text in [RELEASED, DISC, FLOPPY, WORDS] {
        let image = open(text).unwrap();
        assert!(image.warnings().is_empty() && lineage(&image).is_empty());
        let again = archived(&image);
        let source = lineage(&again).source.as_ref().unwrap();
        assert_eq!(source.files[0].crc32, Some(format!("{:08x}", crc32fast::hash(text.as_bytes()))));
        assert_eq!((again.annex(), again.warnings()), (image.annex(), image.warnings()));
    }
    let released = open(RELEASED).unwrap();
    let sector = released.disc_for("this test").unwrap().sector(Lba(0)).unwrap();
    assert_eq!(sector.data(), b"Released".repeat(256));
}

#[test]
fn a_writer_that_only_passed_the_record_on_is_told() {
    let image = open(PASSED_ON).unwrap();
    assert_eq!(lineage(&image).source.as_ref().unwrap().name, "one.cue");
    assert_eq!(edits(&image), ["Saved by a program that records no edits, and may have made some"]);
    assert_eq!(edits(&archived(&archived(&image))), edits(&image));
    assert!(image.warnings().is_empty());
}

#[test]
fn a_flawed_record_harms_nothing_and_what_a_later_writer_added_to_it_stays() {
    let record = "<source shelf='7'><file size='big' sha256='ab'/></source><edit by='A'>Glued</edit><medium";
    let image = open(FLOPPY.replacen("<medium", record, 1)).unwrap();
    assert!(image.warnings().is_empty());
    let again = written(&image);
    assert!(["shelf='7'", "sha256='ab'", "by='A'", "Glued"].iter().all(|kept| again.contains(kept)), "{again}");
}

#[test]
fn a_source_that_has_changed_since_it_was_opened_gets_no_sums() {
    let folder = TempDir::new().unwrap();
    let image = million_a(&folder);
    let mut sheet = fs::File::options().append(true).open(folder.path().join("a.cue")).unwrap();
    sheet.write_all(b"REM later\n").unwrap();
    let copy = archived(&image);
    let files = &lineage(&copy).source.as_ref().unwrap().files;
    assert_eq!(files.iter().map(|file| file.sums().count()).collect::<Vec<_>>(), [3, 0]);
}

#[test]
fn another_format_is_said_to_lose_the_record() {
    for (text, name) in [(RELEASED, "a.cue"), (FLOPPY, "a.scp")] {
        let loses_record = |image: &Image, name| {
            let losses = image.losses(&Destination::new(name, Existing::Keep), &Progress::new()).unwrap();
            losses.iter().any(|loss| loss.contains("record of its source"))
        };
        let plain = open(text).unwrap();
        let recorded = archived(&plain);
        assert!(loses_record(&recorded, name) && !loses_record(&recorded, "b.ssx") && !loses_record(&plain, name));
    }
}
