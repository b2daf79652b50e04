use super::master::{ROOT, folder_record, record, volume};
use super::specimens::{blu_ray, joliet, packet_written, put, rock_ridge, with_root};
use super::*;
use crate::optical::testing::one_track_disc;
use crate::optical::{Fragment, Stream};
use crate::{Destination, Existing, Progress, Source};

const SIZE: usize = BLOCK as usize;

impl Blocks for Vec<u8> {
    fn block(&self, number: i32) -> Option<Block> {
        self.as_chunks().0.get(usize::try_from(number).ok()?).copied()
    }

    fn count(&self) -> usize {
        self.len() / SIZE
    }
}

fn read(image: &Vec<u8>) -> FileSystem {
    FileSystem::from_blocks(image, std::slice::from_ref(&(0..(image.len() / SIZE) as u64)), Reach::Everything).unwrap()
}

fn listing(files: &FileSystem) -> Vec<String> {
    files.walk(FileSystem::ROOT).skip(1).map(|id| format!("{} {}", files.path(id), files.entry(id).size())).collect()
}

#[test]
fn files_are_found_by_path_and_by_sector() {
    let files = read(&volume("TEST", 60, &[("DOC/A.TXT", 30, b"a"), ("BIG.", 40, &[1; 5000])]));
    assert_eq!(listing(&files), ["/BIG 5000", "/DOC/ 2048", "/DOC/A.TXT 1"]);
    assert_eq!((files.format(), files.label()), ("ISO 9660", "TEST"));
    assert_eq!(files.find("doc\\a.txt").and_then(|id| files.entry(id).lba()), Some(Lba(30)));
    assert_eq!(files.paths_in(Span::new(Lba(30), 13), 9), ["/DOC/A.TXT", "/BIG"]);
    assert!(files.paths_in(Span::new(Lba(43), 17), 9).is_empty());
}

#[test]
fn the_parts_of_a_multi_extent_file_are_one_file() {
    let files = read(&with_root(&[], &[record(b"A;1", 40, 4096, 0x80, &[]), record(b"A;1", 30, 5, 0, &[])]));
    assert_eq!(listing(&files), ["/A 4101"]);
    assert_eq!(files.paths_in(Span::new(Lba(30), 1), 9), ["/A"]);
    let entry = files.entry(files.find("A").unwrap());
    assert_eq!([41, 30, 31].map(|lba| entry.offset_at(Lba(lba))), [Some(2048), Some(4096), None]);
}

#[test]
fn joliet_names_replace_short_ones() {
    assert_eq!(listing(&read(&joliet())), ["/Grüße.txt 2"]);
}

#[test]
fn rock_ridge_names_continue_in_another_block_and_follow_xa_attributes() {
    assert_eq!(listing(&read(&rock_ridge())), ["/.._long 2"]);
}

#[test]
fn a_folder_that_holds_its_parent_ends_the_walk() {
    let files = read(&with_root(&[], &[folder_record(b"LOOP", ROOT), folder_record(b"LOOP", 5000)]));
    assert_eq!(listing(&files), ["/LOOP/ 2048", "/LOOP (2)/ 2048"]);
    assert_eq!(files.warnings().len(), 2);
}

#[test]
fn nesting_stops_at_the_limit() {
    let mut image = volume("TEST", 200, &[]);
    (ROOT..199).for_each(|block| put(&mut image, block, &folder_record(b"D", block + 1)));
    assert_eq!(listing(&read(&image)).len(), tree::MAX_DEPTH);
}

#[test]
fn the_last_session_is_the_root_and_keeps_what_it_dropped_in_a_folder() {
    let mut image = volume("FIRST", 200, &[("KEPT", 30, b"1"), ("DROPPED", 31, b"22")]);
    let mut descriptor = image.block(16).unwrap();
    descriptor[156..190].copy_from_slice(&folder_record(b"\0", 120));
    put(&mut image, 116, &descriptor);
    put(&mut image, 120, &[record(b"KEPT", 30, 1, 0, &[]), record(b"NEW", 130, 3, 0, &[])].concat());
    let files = FileSystem::from_blocks(&image, &[0..50, 100..200], Reach::Everything).unwrap();
    assert_eq!(listing(&files), ["/KEPT 1", "/NEW 3", "/[Volume at 0]/ 2048", "/[Volume at 0]/DROPPED 2"]);
}

#[test]
fn a_session_that_only_repeats_the_descriptor_lists_the_first_ones_files() {
    let mut image = volume("FIRST", 200, &[("A", 30, b"1")]);
    let descriptor = image.block(16).unwrap();
    put(&mut image, 116, &descriptor);
    let files = FileSystem::from_blocks(&image, &[0..50, 100..200], Reach::Everything).unwrap();
    assert!(listing(&files) == ["/A 1"] && files.warnings().is_empty());
}

#[test]
fn udf_is_read_through_its_metadata_partition_or_the_mirror() {
    let mut image = blu_ray();
    for _ in ["main", "mirror"] {
        let files = read(&image);
        assert_eq!((files.format(), files.label(), listing(&files)), ("UDF 2.50", "FILM", vec!["/日a 5000".into()]));
        assert_eq!(
            files.entry(files.find("日a").unwrap()).spans().collect::<Vec<_>>(),
            [Span::new(Lba(350), 2), Span::new(Lba(370), 1)]
        );
        put(&mut image, 300, &[0x55; SIZE]);
    }
}

#[test]
fn an_allocation_table_is_followed_unless_it_is_far_larger_than_the_disc() {
    let files = read(&packet_written(1));
    assert_eq!(listing(&files), listing(&read(&blu_ray())));
    assert_eq!(files.entry(EntryId(1)).lba(), Some(Lba(62)));
    assert!(FileSystem::from_blocks(&packet_written(200), std::slice::from_ref(&(0..400)), Reach::Root).is_none());
}

#[test]
fn folders_that_overlap_cannot_multiply_the_work() {
    let mut image = volume("TEST", 400, &[]);
    for block in ROOT..400 {
        let folders: Vec<_> = (1..50).map(|step| record(b"D", (block + step).min(399), u32::MAX, 2, &[])).collect();
        put(&mut image, block, &folders.concat());
    }
    let files = read(&image);
    assert!(files.entries.len() < 60_000, "{} entries", files.entries.len());
    assert!(files.warnings().iter().any(|warning| warning.contains("too large")));
}

#[test]
fn spoilt_volumes_give_only_plain_names_and_extract_inside_their_folder() {
    let mut random = fastrand::Rng::with_seed(6);
    for mut image in specimens() {
        let used: Vec<_> = (0..image.len() - 4).filter(|&at| !matches!(image[at], 0 | b' ')).collect();
        for round in 0..2000 {
            let mut change = || {
                (
                    used[random.usize(..used.len())] + random.usize(..4),
                    random.choice([0, 255, random.clone().u8(..)]).unwrap(),
                )
            };
            let old: Vec<_> = (0..=round % 3)
                .map(|_| change())
                .map(|(at, new)| (at, std::mem::replace(&mut image[at], new)))
                .collect();
            if let Some(files) = FileSystem::from_blocks(&image, std::slice::from_ref(&(0..400)), Reach::Everything) {
                assert!(files.entries[1..].iter().all(|entry| !entry.name.is_empty() && !entry.name.contains('/')));
                if round % 50 == 0 {
                    assert_extracts_inside(&files, &image);
                }
            }
            old.into_iter().rev().for_each(|(at, byte)| image[at] = byte);
        }
    }
}

fn assert_extracts_inside(files: &FileSystem, image: &[u8]) {
    let stream = Stream::new(Source::from_bytes("a.iso", image.to_vec()), 0, 2048);
    let disc = one_track_disc(TrackMode::Mode1, Fragment::binary(stream, 2048, (image.len() / SIZE) as u32));
    let folder = tempfile::tempdir().unwrap();
    let destination = Destination::new(folder.path().join("out"), Existing::Keep);
    let is_done = files.extract(&disc, FileSystem::ROOT, &destination, &Progress::new()).is_ok();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), usize::from(is_done));
}
