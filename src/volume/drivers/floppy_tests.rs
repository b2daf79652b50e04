//! What holds for every file system of a floppy.

use super::cpm::specimen::{Shape, image_disk};
use super::floppy_specimens;
use super::floppy_testing::{contents, noise, paths, warnings};
use super::tests::assert_is_harmless;
use crate::floppy::formats::open_bytes;
use crate::floppy::testing::{converted, open};

#[test]
fn each_specimen_has_one_volume_which_reads_the_same_from_bit_cells() {
    for (name, bytes) in floppy_specimens() {
        let disk = open(name, bytes);
        let from_sectors = contents(&disk);
        assert_eq!(from_sectors.volumes().len(), 1, "{name}");
        assert_eq!(warnings(&from_sectors), [""; 0], "{name}");
        assert_eq!(paths(&contents(&open("a.hfe", converted(&disk, "a.hfe")))), paths(&from_sectors), "{name}");
    }
}

#[test]
fn noise_and_filler_are_no_volume_on_a_disk_of_any_shape() {
    let shape = |cylinders, heads, numbers, sector_size| Shape { cylinders, heads, numbers, sector_size };
    let shapes = [
        shape(40, 1, 1..10, 512),
        shape(40, 1, 0..10, 512),
        shape(40, 1, 0..10, 256),
        shape(40, 1, 1..11, 256),
        shape(40, 1, 1..17, 256),
        shape(40, 1, 0..16, 256),
        shape(40, 1, 1..19, 128),
        shape(77, 1, 1..27, 128),
    ];
    let plain = [("a.d64", 174_848), ("a.d81", 819_200), ("a.adf", 901_120)];
    for seed in 0..12 {
        let bytes = match seed {
            0 => vec![0; 901_120],
            1 => vec![0xE5; 901_120],
            2 => vec![0xFF; 901_120],
            // As in pictures and tables, where most bytes are zero.
            3..8 => noise(seed, 901_120).into_iter().map(|byte| byte.saturating_sub(200)).collect(),
            _ => noise(seed, 901_120),
        };
        let mut disks = Vec::from(plain.map(|(name, len)| open(name, bytes[..len].to_vec())));
        disks.extend(shapes.iter().map(|shape| open("a.imd", image_disk(shape, &bytes))));
        for disk in disks {
            assert_eq!(format!("{:?}", contents(&disk)), "[]", "seed {seed}");
        }
    }
}

#[test]
fn spoilt_floppies_give_only_plain_names_and_extract_inside_their_folder() {
    let mut random = fastrand::Rng::with_seed(6);
    for (name, sound) in floppy_specimens() {
        let is_structure = |at: &usize| sound[*at] != sound[at + 1];
        let used: Vec<_> = (0..sound.len() - 4).filter(is_structure).collect();
        for round in 0..60 {
            let mut image = sound.clone();
            let mut changes = Vec::new();
            for _ in 0..=round % 4 {
                let at = used[random.usize(..used.len())] + random.usize(..3);
                let any = random.u8(..);
                image[at] = random.choice([0, 255, any]).unwrap();
                changes.push((at, image[at]));
            }
            if let Ok(disk) = open_bytes(name.as_ref(), image) {
                assert_is_harmless(&contents(&disk), &changes, round % 10 == 0);
            }
        }
    }
}
