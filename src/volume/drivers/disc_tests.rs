use std::fs;
use std::sync::Arc;

use super::disc_specimens::{el_torito, gamecube, opera, xdvdfs, zisofs};
use super::iso9660::master::{folder_record, record, volume};
use super::specimens::{joliet, put, with_root};
use super::{BLOCK, BLOCK_SIZE as SIZE};
use crate::volume::testing::{contents_of, listing};
use crate::volume::{Extraction, Volume};
use crate::{Destination, Existing, Progress};

fn read(image: Vec<u8>) -> Arc<Volume> {
    contents_of(image, &[0]).main().unwrap().clone()
}

fn extract(image: Vec<u8>, path: &str) -> (Vec<u8>, Extraction) {
    let contents = contents_of(image, &[0]);
    let volume = contents.main().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let destination = Destination::new(folder.path().join("out"), Existing::Keep);
    let extraction = contents.extract(volume, volume.find(path).unwrap(), &destination, &Progress::new()).unwrap();
    (fs::read(destination.path()).unwrap(), extraction)
}

#[test]
fn opera_lists_each_file_once_and_claims_its_other_copies() {
    let contents = contents_of(opera(), &[0]);
    let volume = contents.main().unwrap();
    assert_eq!(listing(volume), ["/Data/ 2048", "/Data/A 1", "/LaunchMe 5"]);
    assert_eq!(volume.label, "CD-ROM");
    let claimed = |block| volume.structures_in(&(block * BLOCK..block * BLOCK + 1), 1).next().unwrap().name;
    assert_eq!([0, 3, 11].map(claimed), ["disc label", "spare copy of a folder", "spare copy of a file"]);
}

#[test]
fn an_xbox_image_has_no_iso_volume_and_its_empty_folders_are_no_loop() {
    let contents = contents_of(xdvdfs(), &[0]);
    let [volume] = contents.volumes() else { panic!("{contents:?}") };
    assert_eq!(listing(volume), ["/default.xbe 4096", "/empty/ 0", "/void/ 0", "/media/ 2048", "/media/a.xmv 3"]);
    assert_eq!(volume.entry(Volume::ROOT).modified().unwrap().to_string(), "2001-11-15 00:00:00");
    assert!(volume.warnings.is_empty());
}

#[test]
fn an_xbox_volume_that_claims_to_be_from_1601_has_no_date() {
    const CREATED_AT: usize = 32 * SIZE + 28;
    let mut image = xdvdfs();
    image[CREATED_AT..][..8].copy_from_slice(&3_290_000_000u64.to_le_bytes());
    assert!(read(image).entry(Volume::ROOT).modified().is_none());
}

#[test]
fn a_gamecube_disc_lists_its_table_and_its_boot_programs() {
    let files = ["/d/ 0", "/d/日本 3", "/z 2", "/[System]/ 0", "/[System]/apploader.img 352", "/[System]/main.dol 352"];
    assert_eq!(listing(&read(gamecube())), files);
    assert_eq!(extract(gamecube(), "d/日本").0, b"abc");
}

#[test]
fn only_the_boot_images_that_no_folder_lists_are_added() {
    let files = ["/LOADER 2048", "/[El Torito]/ 0", "/[El Torito]/Boot 2, UEFI, no emulation.img 8192"];
    assert_eq!(listing(&read(el_torito())), files);
}

#[test]
fn a_uefi_image_has_its_volumes_size_whatever_the_catalog_counts() {
    const UEFI_SECTOR_COUNT_AT: usize = 25 * SIZE + 96 + 6;
    for count in [0, 4] {
        let mut image = el_torito();
        image[UEFI_SECTOR_COUNT_AT] = count;
        assert_eq!(listing(&read(image))[2], "/[El Torito]/Boot 2, UEFI, no emulation.img 8192");
    }
}

#[test]
fn zisofs_is_unpacked_and_a_block_that_fails_its_sum_is_told() {
    let (bytes, extraction) = extract(zisofs(), "P");
    assert_eq!(bytes, [&[0; 32_768][..], b"packed"].concat());
    assert!(!extraction.is_flawed());
    let mut spoilt = zisofs();
    spoilt[30 * SIZE + 32] ^= 1;
    let (bytes, extraction) = extract(spoilt, "P");
    assert_eq!(bytes, [0; 32_774]);
    assert_eq!(extraction.corrupt, ["/P"]);
}

#[test]
fn zisofs2_with_another_packer_is_refused_by_name() {
    let mut image = zisofs();
    image[30 * SIZE..][..12].copy_from_slice(b"\xEF\x22\x55\xA1\xBC\x1B\x95\xA0\0\x06\x02\x0F");
    let contents = contents_of(image, &[0]);
    let volume = contents.main().unwrap();
    let entry = volume.entry(volume.find("P").unwrap());
    let outcome = entry.stream(contents.device(), &Progress::new(), &mut |_| panic!("bytes were given"));
    assert!(outcome.unwrap_err().to_string().ends_with("holds P packed by zisofs2 with xz; only zlib is supported"));
}

#[test]
fn on_a_whole_xbox_disc_the_game_leads_and_the_video_has_a_folder() {
    const GAME_PARTITION_AT: usize = 0x0208_0000;
    let mut image = volume("VIDEO", 40, &[("NOTICE", 30, b"1")]);
    image.resize(GAME_PARTITION_AT, 0);
    image.extend(xdvdfs());
    let files = listing(&read(image));
    assert_eq!([&files[0], &files[files.len() - 1]], ["/default.xbe 4096", "/[ISO 9660]/NOTICE 1"]);
}

#[test]
fn a_file_that_only_one_hierarchy_names_is_listed() {
    let mut image = joliet();
    let records = [folder_record(b"\0", 20), record(b"GRUSSE.TXT", 30, 2, 0, &[]), record(b"DOS", 31, 7, 0, &[])];
    put(&mut image, 20, &records.concat());
    assert_eq!(listing(&read(image)), ["/Grüße.txt 2", "/[ISO 9660]/ 2048", "/[ISO 9660]/DOS 7"]);
}

#[test]
fn the_code_page_is_told_from_all_names_together() {
    for (code_page, names) in [
        (encoding_rs::SHIFT_JIS, ["表示.TXT", "はじめにお読みください"]),
        (encoding_rs::WINDOWS_1251, ["файл.txt", "Прочти меня"]),
        (encoding_rs::IBM866, ["ДОКУМЕНТЫ", "Прочти меня"]),
        (encoding_rs::WINDOWS_1252, ["Grüße.txt", "Résumé détaillé"]),
    ] {
        let records = names.map(|name| record(&code_page.encode(name).0, 30, 1, 0, &[]));
        assert_eq!(listing(&read(with_root(&[], &records))), names.map(|name| format!("/{name} 1")));
    }
}

/// The descriptor of `image`, for a root in another block.
fn descriptor_with_root(image: &[u8], root: u32) -> Vec<u8> {
    let mut descriptor = image[16 * SIZE..][..SIZE].to_vec();
    descriptor[156..190].copy_from_slice(&folder_record(b"\0", root));
    descriptor
}

#[test]
fn a_later_session_of_a_flat_image_is_found() {
    let mut image = volume("FIRST", 60, &[("OLD", 30, b"1")]);
    image.resize(140 * SIZE, 0);
    let descriptor = descriptor_with_root(&image, 120);
    put(&mut image, 116, &descriptor);
    put(&mut image, 120, &[record(b"OLD", 30, 1, 0, &[]), record(b"NEW", 130, 3, 0, &[])].concat());
    assert_eq!(listing(&read(image)), ["/OLD 1", "/NEW 3"]);
}

#[test]
fn a_session_that_was_cut_out_is_read_and_says_what_it_lacks() {
    let mut image = volume("SECOND", 60, &[]);
    let descriptor = descriptor_with_root(&image, 11_720);
    put(&mut image, 16, &descriptor);
    let records = [folder_record(b"\0", 11_720), record(b"NEW", 11_730, 3, 0, &[]), record(b"OLD", 30, 1, 0, &[])];
    put(&mut image, 20, &records.concat());
    put(&mut image, 30, b"new");
    assert_eq!(read(image.clone()).warnings, ["the image lacks the earlier session that holds 1 file"]);
    assert_eq!(extract(image, "NEW").0, b"new");
}

#[test]
fn an_address_in_a_structure_leads_to_its_sector() {
    let contents = contents_of(volume("TEST", 60, &[("A", 30, b"abc")]), &[0]);
    let target = |block: u64, name: &str| {
        let fields = contents.fields_in(&(block * BLOCK..(block + 1) * BLOCK)).remove(0).fields;
        fields.into_iter().rfind(|field| field.name == name).unwrap().target.map(|target| target.address)
    };
    assert_eq!(target(16, "Type L path table").unwrap(), "LBA 18");
    assert_eq!(target(20, "Record").unwrap(), "LBA 30");
    assert_eq!(target(16, "Size in blocks"), None);
}
