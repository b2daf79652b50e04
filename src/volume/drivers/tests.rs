use std::ops::Range;
use std::sync::Arc;

use super::iso9660::master::{ROOT, folder_record, record, volume};
use super::specimens::{blu_ray, joliet, packet_written, put, rock_ridge, specimens, with_root};
use super::{BLOCK, BLOCK_SIZE as SIZE};
use crate::volume::testing::{contents_of, listing};
use crate::volume::{Contents, EntryId, Owner, Volume, tree};
use crate::{Destination, Existing, Progress};

fn read(image: &[u8]) -> Arc<Volume> {
    read_sessions(image, &[0])
}

fn read_sessions(image: &[u8], starts: &[u64]) -> Arc<Volume> {
    contents_of(image.to_vec(), starts).main().unwrap().clone()
}

fn blocks(first: u64, count: u64) -> Range<u64> {
    first * BLOCK..(first + count) * BLOCK
}

fn owners_of(contents: &Contents, block: u64) -> Vec<String> {
    let name = |owner| match owner {
        Owner::Entry(volume, id) => volume.path(id),
        Owner::Structure(structure) => structure.name.to_owned(),
        Owner::Free => "free".to_owned(),
    };
    contents.owners(&blocks(block, 1), 9).into_iter().map(name).collect()
}

#[test]
fn every_block_belongs_to_a_file_a_structure_or_free_space() {
    let contents = contents_of(volume("TEST", 60, &[("DOC/A.TXT", 30, b"a")]), &[0]);
    let owners = [0, 16, 17, 18, 19, 20, 21, 22, 30].map(|block| owners_of(&contents, block).join(", "));
    let descriptors = ["primary volume descriptor", "volume descriptor set terminator"];
    let rest = ["path table", "path table", "/", "/DOC/", "free", "/DOC/A.TXT"];
    assert_eq!(owners[..], [&["system area"], &descriptors[..], &rest].concat());
    let udf = contents_of(blu_ray(), &[0]);
    let owners = [256, 33, 310, 320, 350, 351, 352].map(|block| owners_of(&udf, block).join(", "));
    let structures = ["UDF anchor", "UDF logical volume descriptor", "UDF file set descriptor", "UDF file entry"];
    assert_eq!(owners[..], [&structures[..], &["/日a", "/日a", "free"]].concat());
}

#[test]
fn fields_lie_where_ecma_119_puts_them() {
    let contents = contents_of(volume("TEST", 60, &[("A.TXT", 30, b"abc")]), &[0]);
    let descriptor = &contents.fields_in(&blocks(16, 1))[0];
    // The standard counts byte positions from 1.
    for (name, first, last, value) in [
        ("Volume", 41, 72, "TEST"),
        ("Size in blocks", 81, 88, "60"),
        ("Block size", 129, 132, "2048"),
        ("Type M path table", 149, 152, "19"),
        ("Root folder", 157, 190, "2,048 bytes at block 20"),
        ("Created", 814, 830, "1999-10-29 12:30:00"),
        ("Expires", 848, 864, "not given"),
    ] {
        let field = descriptor.fields.iter().find(|field| field.name == name).unwrap();
        assert_eq!((&field.bytes, field.value.as_str()), (&(16 * BLOCK + first - 1..16 * BLOCK + last), value));
    }
    let file = &contents.fields_in(&blocks(20, 1))[0].fields[2];
    assert_eq!((file.value.as_str(), file.bytes.start), ("\"A.TXT\", 3 bytes at block 30", 20 * BLOCK + 68));
    assert_eq!(contents.fields_in(&blocks(19, 1))[0].fields[0].value, "\".\" at block 20");
    assert!(contents.fields_in(&blocks(30, 1)).is_empty());
}

#[test]
fn each_file_system_and_hierarchy_of_a_bridge_disc_is_a_volume() {
    let mut image = blu_ray();
    let mut iso = joliet();
    iso[30 * SIZE..].fill(0);
    put(&mut iso, 18, b"\0NSR03");
    image[..31 * SIZE].copy_from_slice(&iso[..31 * SIZE]);
    let contents = contents_of(image, &[0]);
    let formats: Vec<_> = contents.volumes().iter().map(|volume| volume.format.as_str()).collect();
    assert_eq!(formats, ["ISO 9660, Joliet", "ISO 9660", "UDF 2.50"]);
    assert_eq!(contents.main().unwrap().format, "UDF 2.50");
    assert_eq!(listing(contents.choose(2.try_into().ok()).unwrap()), ["/GRUSSE.TXT 2"]);
    assert!(contents.choose(4.try_into().ok()).unwrap_err().to_string().contains("has 3 volumes"));
    assert_eq!(owners_of(&contents, 30), ["/[ISO 9660, Joliet]/Grüße.txt"]);
}

#[test]
fn files_are_found_by_path_and_by_sector() {
    let files = read(&volume("TEST", 60, &[("DOC/A.TXT", 30, b"a"), ("BIG.", 40, &[1; 5000])]));
    assert_eq!(listing(&files), ["/BIG 5000", "/DOC/ 2048", "/DOC/A.TXT 1"]);
    assert_eq!((&*files.format, &*files.label), ("ISO 9660", "TEST"));
    assert_eq!(files.find("doc\\a.txt").and_then(|id| files.entry(id).start()), Some(30 * BLOCK));
    assert_eq!(files.paths_in(&blocks(30, 13), 9), ["/DOC/A.TXT", "/BIG"]);
    assert!(files.paths_in(&blocks(43, 17), 9).is_empty());
}

#[test]
fn the_parts_of_a_multi_extent_file_are_one_file() {
    let files = read(&with_root(&[], &[record(b"A;1", 40, 4096, 0x80, &[]), record(b"A;1", 30, 5, 0, &[])]));
    assert_eq!(listing(&files), ["/A 4101"]);
    assert_eq!(files.paths_in(&blocks(30, 1), 9), ["/A"]);
    let entry = files.entry(files.find("A").unwrap());
    assert_eq!([41, 30, 31].map(|block| entry.offset_of(&blocks(block, 1))), [Some(2048), Some(4096), None]);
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
    assert_eq!(files.warnings.len(), 2);
}

#[test]
fn nesting_stops_at_the_limit() {
    let mut image = volume("TEST", 200, &[]);
    for block in ROOT..199 {
        put(&mut image, block, &folder_record(b"D", block + 1));
    }
    assert_eq!(listing(&read(&image)).len(), usize::from(tree::MAX_DEPTH));
}

#[test]
fn the_last_session_is_the_root_and_keeps_what_it_dropped_in_a_folder() {
    let mut image = volume("FIRST", 200, &[("KEPT", 30, b"1"), ("DROPPED", 31, b"22")]);
    let mut descriptor = image[16 * SIZE..][..SIZE].to_vec();
    descriptor[156..190].copy_from_slice(&folder_record(b"\0", 120));
    put(&mut image, 116, &descriptor);
    put(&mut image, 120, &[record(b"KEPT", 30, 1, 0, &[]), record(b"NEW", 130, 3, 0, &[])].concat());
    let files = read_sessions(&image, &[0, 100]);
    assert_eq!(listing(&files), ["/KEPT 1", "/NEW 3", "/[Volume at 0]/ 2048", "/[Volume at 0]/DROPPED 2"]);
}

#[test]
fn a_session_that_only_repeats_the_descriptor_lists_the_first_ones_files() {
    let mut image = volume("FIRST", 200, &[("A", 30, b"1")]);
    let descriptor = image[16 * SIZE..][..SIZE].to_vec();
    put(&mut image, 116, &descriptor);
    let files = read_sessions(&image, &[0, 100]);
    assert!(listing(&files) == ["/A 1"] && files.warnings.is_empty());
}

#[test]
fn udf_is_read_through_its_metadata_partition_or_the_mirror() {
    let mut image = blu_ray();
    for _ in ["main", "mirror"] {
        let files = read(&image);
        assert_eq!((&*files.format, &*files.label, listing(&files)), ("UDF 2.50", "FILM", vec!["/日a 5000".into()]));
        assert_eq!(
            files.entry(files.find("日a").unwrap()).ranges().collect::<Vec<_>>(),
            [blocks(350, 2), 370 * BLOCK..370 * BLOCK + 904]
        );
        put(&mut image, 300, &[0x55; SIZE]);
    }
}

#[test]
fn an_allocation_table_is_followed_unless_it_is_far_larger_than_the_disc() {
    let files = read(&packet_written(1));
    assert_eq!(listing(&files), listing(&read(&blu_ray())));
    assert_eq!(files.entry(EntryId(1)).start(), Some(62 * BLOCK));
    assert!(contents_of(packet_written(200), &[0]).main().is_none());
}

#[test]
fn folders_that_overlap_cannot_multiply_the_work() {
    let mut image = volume("TEST", 400, &[]);
    for block in ROOT..400 {
        let folders: Vec<_> = (1..50).map(|step| record(b"D", (block + step).min(399), u32::MAX, 2, &[])).collect();
        put(&mut image, block, &folders.concat());
    }
    let files = read(&image);
    assert!(files.len() < 60_000, "{} entries", files.len());
    assert!(files.warnings.iter().any(|warning| warning.contains("too large")));
}

#[test]
fn spoilt_volumes_give_only_plain_names_and_extract_inside_their_folder() {
    let mut random = fastrand::Rng::with_seed(6);
    for image in specimens() {
        let used: Vec<_> = (0..image.len() - 4).filter(|&at| !matches!(image[at], 0 | b' ')).collect();
        let mut image = Arc::new(image);
        for round in 0..2000 {
            let mut old = Vec::new();
            for _ in 0..=round % 3 {
                let at = used[random.usize(..used.len())] + random.usize(..4);
                let any = random.u8(..);
                let new = random.choice([0, 255, any]).unwrap();
                old.push((at, std::mem::replace(&mut Arc::make_mut(&mut image)[at], new)));
            }
            assert_is_harmless(&contents_of(image.clone(), &[0]), &old, round % 50 == 0);
            for (at, byte) in old.into_iter().rev() {
                Arc::make_mut(&mut image)[at] = byte;
            }
        }
    }
}

pub(super) fn assert_is_harmless(contents: &Contents, changes: &[(usize, u8)], also_extract: bool) {
    for &(at, _) in changes {
        let block = blocks(at as u64 / BLOCK, 1);
        let mut fields = contents.fields_in(&block).into_iter().flat_map(|structure| structure.fields);
        assert!(fields.all(|field| field.bytes.start < block.end && block.start < field.bytes.end));
    }
    for volume in contents.volumes() {
        let mut names = volume.walk(Volume::ROOT).skip(1).map(|id| volume.entry(id).name());
        assert!(names.all(|name| !name.is_empty() && !name.contains('/')));
        if also_extract {
            let folder = tempfile::tempdir().unwrap();
            let destination = Destination::new(folder.path().join("out"), Existing::Keep);
            let is_done = contents.extract(volume, Volume::ROOT, &destination, &Progress::new()).is_ok();
            assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), usize::from(is_done));
        }
    }
}
