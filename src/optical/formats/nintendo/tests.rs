use std::fs;
use std::process::Command;

use super::specimens::{CLUSTER, ciso, ciso_with_nkit_header, gcz, plain, purged_wia, rvz, seal, wbfs};
use super::wia::header;
use super::*;
use crate::dev::peers;
use crate::optical::formats::specimens::{Files, files};
use crate::optical::{BLOCK_SIZE, Lba};
use crate::{Image, Progress};

fn open(files: Files) -> Result<Image> {
    let (opening, path) = Opening::in_memory(files)?;
    Ok(crate::image::open_file(&opening, &path)?.unwrap())
}

fn plain_source(image: &Image) -> Source {
    let track = image.disc_for("the test").unwrap().tracks().next().unwrap();
    track.fragment_at(Lba(0)).unwrap().1.main().unwrap().source.clone()
}

fn is_damaged(name: &str, bytes: Vec<u8>) -> bool {
    open(files([(name, bytes)])).unwrap().verify(&Progress::new()).unwrap().has_damage()
}

#[test]
fn every_container_gives_the_plain_disc() {
    for files in specimens::all() {
        let name = files[0].0.clone();
        let image = open(files).unwrap();
        assert!(name.ends_with(image.format()));
        assert_eq!(image.disc_for("the test").unwrap().medium, Medium::Dvd);
        assert!(plain_source(&image).read_vec(0, 4 * CLUSTER).unwrap() == plain(), "{name}");
    }
}

#[test]
fn a_disc_without_its_unused_blocks_has_the_standard_length_and_a_warning() {
    let image = open(files([("a.ciso", ciso())])).unwrap();
    assert_eq!(plain_source(&image).len(), 712_880 * BLOCK_SIZE as u64);
    assert!(image.warnings()[0].contains("read as zeros"));
    assert!(open(files([("a.ciso", ciso_with_nkit_header())])).unwrap().warnings().is_empty());
}

#[test]
fn a_wbfs_file_goes_on_in_its_parts() {
    let file = wbfs();
    let (first, second) = file.split_at(9 * CLUSTER);
    let image = open(files([("a.wbfs", first.into()), ("a.WBF1", second.into())])).unwrap();
    assert!(plain_source(&image).read_vec(0, 4 * CLUSTER).unwrap() == plain());
    let alone = open(files([("a.wbfs", first.into())])).unwrap();
    assert!(alone.warnings()[0].contains("cut off"));
    assert!(plain_source(&alone).read_vec(CLUSTER_LEN, 1).unwrap_err().to_string().contains("cut off"));
}

#[test]
fn a_cut_or_a_failed_checksum_is_never_sound() {
    for (name, whole) in [("a.gcz", gcz()), ("a.rvz", rvz())] {
        assert!(!is_damaged(name, whole.clone()));
        assert!(is_damaged(name, whole[..whole.len() - 1].to_vec()), "{name}");
    }
    let changed = |mut bytes: Vec<u8>, at: usize| {
        bytes[at] ^= 1;
        bytes
    };
    assert!(is_damaged("a.gcz", changed(gcz(), 9000)));
    let refusal = |name, bytes| open(files([(name, bytes)])).unwrap_err().to_string();
    assert!(is_damaged("a.wia", changed(purged_wia(), 9000)));
    assert!(refusal("a.rvz", changed(rvz(), 0x60)).contains("the header fails its SHA-1"));
}

#[test]
fn sizes_above_the_limits_are_refused_at_once() {
    for at in [header::DISC_LEN_AT, header::CHUNK_LEN_AT, header::REGION_TABLE_AT, header::CHUNK_TABLE_AT] {
        let mut file = rvz();
        file[at] = 0x40;
        seal(&mut file);
        assert!(open(files([("a.rvz", file)])).unwrap_err().to_string().contains("above the limit"), "{at}");
    }
}

#[test]
fn what_wit_writes_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let mut disc = plain();
    disc.resize(4 << 20, 0);
    fs::write(folder.path().join("a.iso"), &disc).unwrap();
    let ways = [("b.ciso", "--ciso"), ("c.wia", "--wia=purge"), ("d.wia", "--wia=lzma.1@1"), ("e.wia", "--wia=bzip2")];
    for (name, switch) in ways {
        let mut wit = Command::new("wit");
        let Some(output) = peers::run(wit.current_dir(&folder).args(["copy", "--raw", switch, "a.iso", name])) else {
            return;
        };
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let image = crate::open(folder.path().join(name), &Progress::new()).unwrap();
        assert!(plain_source(&image).read_vec(0, disc.len()).unwrap() == disc, "{name}");
    }
}
