use std::process::Command;

use super::*;
use crate::dev::peers;
use crate::source::chunk_specimens::{Dmg, Files, mixed_data};
use crate::{Error, Progress};

fn opened(files: Files) -> Result<Source> {
    let (opening, path) = Opening::in_memory(files)?;
    opening.open(&path)
}

fn assert_reads(files: Files) {
    let image = opened(files).unwrap();
    assert!(image.read_vec(0, usize::MAX).unwrap() == mixed_data());
    assert!(image.read_vec(4000, 9000).unwrap() == mixed_data()[4000..13_000]);
    image.check_sums(&Progress::new()).unwrap();
}

#[test]
fn every_codec_reads_from_a_property_list_a_resource_fork_or_segments() {
    for dmg in [Dmg::default(), Dmg { has_plist: false, ..Dmg::default() }, Dmg { segments: 3, ..Dmg::default() }] {
        assert_reads(dmg.build(&mixed_data()));
    }
}

#[test]
fn seven_zip_reads_the_specimen_alike() {
    let folder = tempfile::tempdir().unwrap();
    let (name, bytes) = Dmg::default().build(&mixed_data()).remove(0);
    std::fs::write(folder.path().join(&name), bytes).unwrap();
    let Some(output) = peers::run(Command::new("7z").args(["e", "-so", "-tdmg", &name]).current_dir(&folder)) else {
        return;
    };
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.stdout == mixed_data());
}

#[test]
fn it_is_told_by_its_own_trailer_and_not_by_its_first_chunk_or_its_name() {
    let (_, bytes) = Dmg { codecs: &[Codec::Xz], ..Dmg::default() }.build(&mixed_data()).remove(0);
    assert_reads(vec![("a.img".into(), [&bytes[..], &[0; 100]].concat())]);
    let holder = [vec![0; 2048], bytes].concat();
    assert_eq!(opened(vec![("a.iso".into(), holder.clone())]).unwrap().len(), holder.len() as u64);
}

#[test]
fn a_changed_byte_fails_a_crc_and_a_broken_chunk_fails_alone() {
    let mut files = Dmg::default().build(&mixed_data());
    files[0].1[9] ^= 1;
    let error = opened(files.clone()).unwrap().check_sums(&Progress::new()).unwrap_err().to_string();
    assert!(error.contains("partition 0 has the CRC-32"), "{error}");
    files[0].1[4096 + 20] ^= 1;
    let image = opened(files.clone()).unwrap();
    assert!(matches!(image.read_vec(8192, 1), Err(Error::Malformed { .. })));
    assert!(image.read_vec(12_288, 4096).unwrap() == mixed_data()[12_288..][..4096]);
    let master_crc_at = files[0].1.len() - 512 + 360;
    files[0].1[master_crc_at] ^= 1;
    assert!(opened(files).unwrap_err().to_string().contains("list of partitions does not fit"));
}

#[test]
fn a_lost_swapped_or_later_segment_is_named() {
    let mut files = Dmg { segments: 3, ..Dmg::default() }.build(&mixed_data());
    let refusal = |files: &[_]| opened(files.to_vec()).unwrap_err().to_string();
    assert!(refusal(&files[..2]).contains("a.003.dmgpart"));
    assert!(refusal(&files[1..]).contains("is segment 2 of a DMG"));
    files[1].1 = files[2].1.clone();
    assert!(refusal(&files).contains("is not segment 2 of a.dmg"));
}
