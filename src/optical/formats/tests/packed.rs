//! DAEMON Tools, readcd, BlindWrite, and the discs and floppies in a DMG or an ISZ.

use super::*;
use crate::optical::formats::specimens::*;
use crate::optical::{Medium, Parts, TrackFlags};
use crate::source::Codec;
use crate::source::chunk_specimens::{Dmg, Isz, mixed_data, put};
use crate::{Password, images_in, open_with_password};

const LAYOUT: [(u8, i32, u32, u32); 2] = [(1, 0, 150, 8), (1, 11, 3, 6)];

fn on_disk(files: Files) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

#[track_caller]
fn assert_is_the_specimen(disc: &Disc) {
    assert_eq!((layout(disc), warnings(disc)), (LAYOUT.into(), String::new()));
    assert!(bytes(disc, from_0(17)) == main() && is_sound(disc));
    let sector = disc.sector(Lba(14)).unwrap();
    assert!(sector.stored().contains(Parts::SUBCHANNEL) && sector.subchannel == subchannel(14));
    let audio = disc.track(2).unwrap();
    assert_eq!((title(audio, 0), audio.flags()), ("Two", TrackFlags::COPY_PERMITTED));
}

#[test]
fn daemon_tools_reads_in_one_file_or_two_packed_or_not_encrypted_or_not() {
    for (is_one_file, id) in [(true, "mdx"), (false, "mds")] {
        for is_packed in [true, false] {
            for lock in [Lock::None, Lock::Salt] {
                let disc = open(DaemonTools { is_one_file, is_packed, lock }.build());
                assert_is_the_specimen(&disc);
                assert_eq!(disc.provenance.format, id);
            }
        }
    }
}

#[test]
fn a_password_is_asked_for_through_the_descriptor_or_its_data_file_and_is_not_kept() {
    let folder = on_disk(DaemonTools { lock: Lock::Password("sésame"), ..DaemonTools::default() }.build());
    let progress = Progress::new();
    assert_eq!(images_in(&folder).unwrap(), [folder.path().join("a.mds")]);
    for path in ["a.mds", "a.mdf"].map(|name| folder.path().join(name)) {
        assert!(matches!(crate::open(&path, &progress), Err(Error::PasswordNeeded(_))));
        assert!(matches!(open_with_password(&path, &Password::new("sesame"), &progress), Err(Error::WrongPassword(_))));
        let image = open_with_password(&path, &Password::new("sésame"), &progress).unwrap();
        assert!(bytes(image.disc_for("this test").unwrap(), from_0(17)) == main());
        assert!(!format!("{image:?}").contains("sésame"));
    }
}

#[test]
fn cut_files_of_daemon_tools_lack_their_sectors_or_are_refused() {
    let cut = |specimen: DaemonTools, name| with(specimen.build(), name, |bytes| bytes.truncate(bytes.len() - 9));
    assert_eq!(missing(&open(cut(DaemonTools { lock: Lock::Salt, ..DaemonTools::default() }, "a.mdf"))), [16]);
    assert!(refusal(cut(DaemonTools { is_packed: true, ..DaemonTools::default() }, "a.mdf")).contains("cut off"));
    assert!(refusal(cut(DaemonTools { is_one_file: true, ..DaemonTools::default() }, "a.mdx")).contains("cut off"));
}

#[test]
fn blindwrite_joins_runs_from_several_files() {
    let disc = open(blindwrite());
    assert_is_the_specimen(&disc);
    assert_eq!(disc.sessions[0].catalog(), Some(CATALOG));
    assert_eq!(disc.dpm().unwrap().angles, [256, 512]);
    let side_file = [1_u32, 8, 1, 0, 8, 1, 300].map(u32::to_le_bytes).concat();
    assert_eq!(open([blindwrite(), files([("a.bwa", side_file)])].concat()).dpm().unwrap().angles, [300]);
    assert_eq!(missing(&open(with(blindwrite(), "a.b00", |bytes| bytes.truncate(4 * 2448)))), [16]);
    assert!(refusal(with(blindwrite(), "a.b6t", |bytes| bytes.truncate(bytes.len() - 1))).contains("footer"));
    let folder = on_disk(blindwrite());
    assert_eq!(crate::open(folder.path().join("a.b6i"), &Progress::new()).unwrap().format(), "b5t");
}

#[test]
fn a_clone_of_readcd_opens_by_either_file_and_is_listed_once() {
    let folder = on_disk(readcd());
    assert_eq!(images_in(&folder).unwrap(), [folder.path().join("a.toc")]);
    for name in ["a.toc", "a"] {
        let Ok(Image::Disc(disc)) = crate::open(folder.path().join(name), &Progress::new()) else { panic!("{name}") };
        assert_eq!((disc.provenance.format, layout(&disc)), ("readcd", vec![(1, 0, 150, 8), (1, 8, 0, 9)]));
        assert!(bytes(&disc, from_0(17)) == main() && is_sound(&disc));
    }
    assert_eq!(missing(&open(with(readcd(), "a", |bytes| bytes.truncate(16 * 2448)))), [16]);
}

#[test]
fn a_dmg_holds_an_iso_raw_sectors_or_a_floppy() {
    assert_eq!(layout(&open(Dmg::default().build(&mixed_data()))), [(1, 0, 150, 21)]);
    let mut raw = raw_data(0, 9);
    raw.resize(raw.len().next_multiple_of(512), 0);
    let disc = open(Dmg::default().build(&raw));
    assert!(layout(&disc) == [(1, 0, 150, 9)] && is_sound(&disc));
    let mut floppy = vec![0; 819_200];
    put(&mut floppy, 1024, b"BD");
    let open_floppy =
        |files| Opening::in_memory(files).and_then(|(opening, path)| crate::image::open_file(&opening, &path));
    assert!(matches!(open_floppy(Dmg::default().build(&floppy)), Ok(Some(Image::Floppy(_)))));
    let changed = with(Dmg::default().build(&floppy), "a.dmg", |bytes| bytes[9] ^= 1);
    assert!(open_floppy(changed).unwrap_err().to_string().contains("CRC-32"));
}

#[test]
fn verifying_fails_on_a_wrong_crc_unless_it_finds_the_damaged_sectors() {
    let changed = |at: usize| with(Dmg::default().build(&mixed_data()), "a.dmg", |bytes| bytes[at] ^= 1);
    let error = open(changed(9)).verify(&Progress::new()).unwrap_err().to_string();
    assert!(error.starts_with("a.dmg: is damaged: partition 0"), "{error}");
    let in_zlib_chunk = open(changed(4096 + 20));
    assert!(in_zlib_chunk.verify(&Progress::new()).unwrap().has_damage());
    assert_eq!(missing(&in_zlib_chunk), [4, 5]);
}

#[test]
fn an_apple_volume_is_filled_up_to_a_block_unless_it_is_cut_off() {
    let mut volume = vec![1; 41 * 512];
    put(&mut volume, 1024, b"H+");
    put(&mut volume, 1064, [512_u32, 41].map(u32::to_be_bytes).concat());
    let packed = Dmg { codecs: &[Codec::Zlib], ..Dmg::default() }.build(&volume);
    for whole in [files([("a.cdr", volume.clone())]), packed.clone()] {
        let disc = open(whole);
        assert_eq!((disc.provenance.format, disc.medium, layout(&disc)), ("dmg", Medium::Cd, vec![(1, 0, 150, 11)]));
        assert!(is_sound(&disc));
    }
    assert_eq!(missing(&open(files([("a.cdr", volume[..9 * 2048].to_vec())]))), [9, 10]);
    assert!(refusal(with(packed, "a.dmg", |bytes| bytes.truncate(200))).contains("cut off"));
    assert!(matches!(try_open(files([("drawing.cdr", vec![1; 4096])])), Err(Error::Unrecognised(_))));
}

#[test]
fn the_segments_of_an_isz_are_one_image_and_all_count_as_inputs() {
    let split = Isz { segment_len: Some(5000), ..Isz::default() }.build(&mixed_data());
    let count = split.len();
    let folder =
        on_disk((1..).zip(split).map(|(number, (_, bytes))| (format!("a.part{number:02}.isz"), bytes)).collect());
    assert_eq!(images_in(&folder).unwrap(), [folder.path().join("a.part01.isz")]);
    assert_eq!(crate::open(&folder, &Progress::new()).unwrap().files().len(), count);
}

#[test]
fn the_relatives_that_are_not_read_are_refused_by_name() {
    assert!(refusal(files([("a.dmg", b"encrcdsa\0\0\0\x02".into())])).contains("is an encrypted DMG"));
    assert!(refusal(files([("a.bin", [&[0; 65][..], b"rohdddsk"].concat())])).contains("NDIF"));
    assert!(refusal(files([("a.toc", b"#\n# X-CD-Roast 0.98 - TOC-File\n".into())])).contains("X-CD-Roast"));
}
