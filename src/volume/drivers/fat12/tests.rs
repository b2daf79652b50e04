//! FAT12 on floppies, which also tries a floppy as a device.

use std::sync::Arc;
use std::{fs, slice};

use super::specimen::image;
use crate::floppy::testing::{converted, open, verify};
use crate::floppy::{Content, Disk, Status};
use crate::volume::Machine;
use crate::volume::drivers::floppy_testing::{contents, extract, link_of, run_peer};
use crate::volume::testing::listing;

const LONG: &str = "/A long name.text";
const EVERYTHING: [&str; 3] = ["/A long name.text 1100", "/SUB/ 512", "/SUB/B.BIN 2"];

/// The specimen, in which these sectors, counted from 0, fail their checksum and hold noise.
fn with_bad_sectors(sectors: &[usize]) -> Disk {
    let sound = open("a.img", image());
    let mut parts = sound.parts().clone();
    for sector in sectors {
        let Content::Sectors(track) = &mut parts.tracks[sector / 9].content else { panic!("no sectors") };
        let stored = Arc::make_mut(track)
            .sectors
            .iter_mut()
            .find(|stored| usize::from(stored.id.number) == sector % 9 + 1)
            .unwrap();
        stored.status = Status::BadData;
        stored.data.fill(0x41);
    }
    Disk::new(sound.provenance().clone(), parts).unwrap()
}

#[test]
fn files_are_read_from_sectors_and_from_flux() {
    let plain = open("a.img", image());
    for disk in [open("a.scp", converted(&plain, "a.scp")), plain] {
        let contents = contents(&disk);
        let volume = contents.main().unwrap();
        assert_eq!(listing(volume), EVERYTHING);
        assert_eq!((&*volume.label, &volume.warnings[..]), ("SPECIMEN", &[][..]));
        assert_eq!(volume.entry(volume.find(LONG).unwrap()).modified().unwrap().to_string(), "1999-10-29 12:30:04");
        assert_eq!(extract(&contents, LONG).0, [&[b'1'; 512][..], &[b'2'; 588]].concat());
    }
}

#[test]
fn each_sector_has_its_owner_and_the_boot_sector_its_fields() {
    let contents = contents(&open("a.img", image()));
    let owner = |sector: u64| contents.hit_in_words(slice::from_ref(&(sector * 512..sector * 512 + 512))).unwrap();
    let expected = [
        (0, "in the boot sector"),
        (2, "in the FAT"),
        (3, "in the second FAT"),
        (8, "in the root folder"),
        (10, "in the folder SUB"),
        (13, "in A long name.text"),
        (14, "in the clusters that are marked bad"),
        (15, "in free space, outside any file"),
    ];
    for (sector, words) in expected {
        assert_eq!(owner(sector), words);
    }
    let boot = &contents.fields_in(&(0..512))[0];
    let field = boot.fields.iter().find(|field| field.name == "Sectors a track").unwrap();
    assert_eq!((&*boot.name, &field.bytes, &*field.value), ("Boot sector", &(24..26), "9"));
    assert_eq!(contents.device().sector_at(12 * 512).unwrap().address, "1/4");
}

#[test]
fn a_lost_boot_sector_or_first_fat_costs_nothing() {
    for sector in [0, 1] {
        let contents = contents(&with_bad_sectors(&[sector]));
        assert_eq!(listing(contents.main().unwrap()), EVERYTHING);
        assert!(!extract(&contents, LONG).1.is_flawed());
    }
}

#[test]
fn damage_is_never_passed_on_in_silence() {
    let (_, in_the_file) = extract(&contents(&with_bad_sectors(&[12])), LONG);
    assert_eq!(in_the_file.warnings(), ["/A long name.text has failing sectors: 1/4"]);

    let (start, in_both_fats) = extract(&contents(&with_bad_sectors(&[1, 3])), LONG);
    assert_eq!((start, in_both_fats.broken), (vec![b'1'; 512], vec![LONG.to_owned()]));

    let in_a_folder = contents(&with_bad_sectors(&[10]));
    assert_eq!(listing(in_a_folder.main().unwrap()), EVERYTHING[..2]);
    assert_eq!(in_a_folder.main().unwrap().warnings, ["folder /SUB/ cannot be read in full"]);
}

#[test]
fn a_report_names_what_its_damage_lies_in() {
    let report = verify(&with_bad_sectors(&[3, 12, 20]));
    // The first two lie abreast, as a scratch leaves them. Of the third there is only the container's word.
    let doubt = "cannot tell damage from design on 1 track";
    assert_eq!(report.verdict(), format!("3 damaged sectors, in A long name.text, in the second FAT; {doubt}"));
    let files: Vec<_> = report.findings().iter().map(|finding| finding.files.join(" ")).collect();
    assert_eq!(files, ["", LONG, ""]);
    assert!(crate::findings::Findings::text(&report, 9).findings[1].ends_with("; in /A long name.text"));
    let in_no_file = verify(&with_bad_sectors(&[20]));
    assert_eq!(in_no_file.verdict(), format!("1 damaged sector, in free space, outside any file; {doubt}"));
}

#[test]
fn a_chain_that_loops_ends_with_a_warning() {
    let mut image = image();
    // Cluster 5 now goes on in cluster 2.
    image[512 + 7] = 0x2F;
    let contents = contents(&open("a.img", image));
    assert!(contents.main().unwrap().warnings[0].contains(LONG));
    let (bytes, extraction) = extract(&contents, LONG);
    assert!(bytes.len() == 1024 && extraction.is_flawed());
}

#[test]
fn a_long_name_does_not_outlive_its_short_one() {
    let mut image = image();
    image[5 * 512 + 3 * 32] = 0x9A;
    assert_eq!(listing(contents(&open("a.img", image)).main().unwrap())[0], "/ÜLONGN~1.TEX 1100");
}

#[test]
fn noise_is_no_volume() {
    let mut noise = vec![0; 368_640];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    assert!(contents(&open("a.img", noise)).volumes().is_empty());

    let mut only_a_boot_sector = image();
    only_a_boot_sector[512..].fill(0x18);
    assert!(contents(&open("a.img", only_a_boot_sector)).volumes().is_empty());
}

#[test]
fn what_mtools_wrote_is_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let mut payload = vec![0; 100_000];
    fastrand::Rng::with_seed(2).fill(&mut payload);
    fs::write(folder.path().join("payload"), &payload).unwrap();
    let commands: [&[&str]; 4] = [
        &["mformat", "-C", "-f", "1440", "-v", "PEER", "::"],
        &["mmd", "::deep"],
        &["mcopy", "payload", "::deep/A name of more than one part.bin"],
        &["mcopy", "payload", "::lower.txt"],
    ];
    for words in commands {
        let Some(()) = run_peer(folder.path(), &[&[words[0], "-i", "a.img"], &words[1..]].concat()) else { return };
    }
    let contents = contents(&open("a.img", fs::read(folder.path().join("a.img")).unwrap()));
    let expected = ["/deep/ 512", "/deep/A name of more than one part.bin 100000", "/lower.txt 100000"];
    assert_eq!(listing(contents.main().unwrap()), expected);
    assert_eq!(contents.main().unwrap().label, "PEER");
    assert!(extract(&contents, "/deep/A name of more than one part.bin").0 == payload);
}

#[test]
fn a_record_links_to_its_first_cluster() {
    assert_eq!(link_of(&contents(&open("a.img", image())), 5 * 512, "First cluster"), 9 * 512);
}

#[test]
fn the_boot_sector_tells_the_machine_and_need_not_give_the_track() {
    let starts: [(&[u8], Machine); 4] = [
        (b"\xEB\x3C\x90", Machine::Pc),
        (b"\xEB\xFE\x90", Machine::Msx),
        (b"\x60\x38", Machine::AtariSt),
        (b"\xE9\x00NNNN", Machine::AtariSt),
    ];
    for (start, machine) in starts {
        let mut image = image();
        image[..start.len()].copy_from_slice(start);
        image[24..28].fill(0);
        let contents = contents(&open("a.img", image));
        assert_eq!(contents.main().unwrap().machine, Some(machine));
        assert_eq!(listing(contents.main().unwrap()), EVERYTHING);
    }
}

#[test]
fn an_atari_st_disk_is_read_without_its_boot_sector() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("A.PRG"), [7; 30_000]).unwrap();
    let commands: [&[&str]; 2] = [
        &["mformat", "-i", "a.st", "-C", "-t", "80", "-h", "2", "-s", "10", "-c", "2", "-r", "7", "-L", "5", "::"],
        &["mcopy", "-i", "a.st", "A.PRG", "::"],
    ];
    for words in commands {
        let Some(()) = run_peer(folder.path(), words) else { return };
    }
    let mut image = fs::read(folder.path().join("a.st")).unwrap();
    image[..512].fill(0);
    let contents = contents(&open("a.st", image));
    assert_eq!(contents.main().unwrap().machine, Some(Machine::AtariSt));
    assert!(extract(&contents, "/A.PRG").0 == [7; 30_000]);
}

#[test]
fn a_boot_sector_that_makes_nonsense_of_a_standard_disk_is_passed_over() {
    const SECTORS_A_CLUSTER_AT: usize = 13;
    let mut image = image();
    image[SECTORS_A_CLUSTER_AT] = 4;
    assert_eq!(listing(contents(&open("a.img", image)).main().unwrap()), EVERYTHING);
}
