//! What holds for all of Apple's file systems.

mod apple_ii;
mod macintosh;

use std::fs;
use std::ops::Range;
use std::sync::Arc;

use super::specimens::specimens;
use crate::floppy::testing::{converted, open};
use crate::floppy::{Content, Disk, Status};
use crate::source::Field;
use crate::volume::Contents;
use crate::volume::drivers::floppy_testing::{contents, extract, noise, paths, warnings};
use crate::volume::testing::contents_of;

fn read(name: &str, image: Vec<u8>) -> Arc<Contents> {
    if name.ends_with(".iso") { Arc::new(contents_of(image, &[0])) } else { contents(&open(name, image)) }
}

/// The image, in which the sector that holds byte `at` of the file fails its checksum and holds noise.
fn damaged_at(name: &str, mut image: Vec<u8>, at: usize) -> Arc<Contents> {
    const MARK: &[u8] = b"<damage>";
    image[at / 256 * 256 + 248..][..MARK.len()].copy_from_slice(MARK);
    let sound = open(name, image);
    let mut parts = sound.parts().clone();
    for track in &mut parts.tracks {
        let Content::Sectors(track) = &mut track.content else { panic!("no sectors") };
        for stored in &mut Arc::make_mut(track).sectors {
            if stored.data.windows(MARK.len()).any(|bytes| bytes == MARK) {
                stored.status = Status::BadData;
                stored.data.fill(0x41);
            }
        }
    }
    contents(&Disk::new(sound.provenance().clone(), parts).unwrap())
}

/// The type and the date.
fn facts(contents: &Contents, path: &str) -> String {
    let volume = contents.main().unwrap();
    let entry = volume.entry(volume.find(path).unwrap());
    let date = entry.modified().map(|time| format!(", {time}")).unwrap_or_default();
    format!("{}{date}", entry.file_type().unwrap())
}

fn owner(contents: &Contents, bytes: Range<u64>) -> String {
    contents.hit_in_words(&[bytes]).unwrap()
}

/// The first field of this name in `bytes`, be it a part of a record.
fn field(contents: &Contents, bytes: Range<u64>, name: &str) -> Field {
    let fields = contents.fields_in(&bytes).into_iter().flat_map(|structure| structure.fields);
    let mut all = fields.flat_map(|field| [vec![field.clone()], field.parts].concat());
    all.find(|field| field.name == name).unwrap()
}

#[test]
fn flux_gives_the_files_that_sectors_do() {
    for (name, image) in specimens().into_iter().filter(|(name, _)| *name != "a.iso").step_by(2) {
        let plain = open(name, image);
        let flux = contents(&open("a.scp", converted(&plain, "a.scp")));
        assert_eq!(paths(&flux), paths(&contents(&plain)), "{name}");
        assert!(paths(&flux).len() > 2 && warnings(&flux).is_empty(), "{name}");
    }
}

#[test]
fn noise_and_filler_are_no_volume() {
    let shapes = [("a.do", 143_360), ("a.d13", 116_480), ("a.po", 819_200), ("a.iso", 204_800)];
    for (seed, (name, len)) in (0..).zip(shapes) {
        for image in [noise(seed, len), vec![0; len], vec![0x11; len]] {
            assert!(read(name, image).volumes().is_empty(), "{name}");
        }
    }
}

/// These volumes keep their structures in the middle of an image, where a change at a random place seldom hits them.
#[test]
fn no_mutation_of_a_structure_panics() {
    let rounds = std::env::var("MUTATIONS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(25);
    for (name, whole) in specimens() {
        let is_structure = |at: &usize| whole[*at] != 0 && whole[*at] != whole[at - 1];
        let places: Vec<usize> = (4..whole.len()).filter(is_structure).collect();
        let mut noticed = 0;
        for seed in 0..rounds {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut image = whole.clone();
            for _ in 0..random.usize(1..8) {
                let at = places[random.usize(..places.len())] - random.usize(..4);
                image[at] = [0, 0xFF, random.u8(..24), random.u8(..)][random.usize(..4)];
            }
            let contents = read(name, image);
            for volume in contents.volumes() {
                for structure in volume.structures_in(&(0..contents.device().len()), 20) {
                    contents.fields_in(&(structure.bytes.start..structure.bytes.start + 1024));
                }
            }
            noticed += usize::from(contents.main().is_none_or(|volume| !volume.warnings.is_empty()));
        }
        assert!(noticed > 0, "{name}");
    }
}
