use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::*;
use crate::dev::peers;
use crate::source::Backing;
use crate::source::folder::Folder;
use crate::source::specimens::seven_zipped;

const MEMBER_LEN: usize = 600_000;

fn members() -> Vec<(String, Vec<u8>)> {
    let content = |number: usize| (0..MEMBER_LEN).map(|at| (at / 7 % 23 + number) as u8).collect();
    (0..8).map(|number| (format!("{number}.bin"), content(number))).collect()
}

fn read(folder: &PackedFolder, name: &str) -> Result<Vec<u8>> {
    folder.open(&folder.path().join(name), &Progress::new())?.read_vec(0, usize::MAX)
}

/// What 7-Zip makes of the members and an empty file, opened.
fn packed_by_peer(switches: &[&str], first_file: &str) -> Option<Result<PackedFolder>> {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("3 empty.bin"), []).unwrap();
    for (name, bytes) in members() {
        fs::write(root.path().join(name), bytes).unwrap();
    }
    let output = peers::run(Command::new("7z").current_dir(&root).args(["a", "-mx1", "a.7z", "*.bin"]).args(switches))?;
    assert!(output.status.success());
    Some(PackedFolder::on_disk(&root.path().join(first_file)).map(Option::unwrap))
}

#[test]
fn what_7_zip_packs_is_read_in_any_order() {
    let ways = ["-ms=on", "-ms=off", "-ms=3f", "-m0=LZMA", "-m0=PPMd", "-m0=BZip2", "-m0=Deflate", "-mf=BCJ2", "-v1k"];
    let members = members();
    for switch in ways {
        let first_file = if switch == "-v1k" { "a.7z.001" } else { "a.7z" };
        let Some(folder) = packed_by_peer(&[switch], first_file) else { return };
        let folder = folder.unwrap();
        for number in [1, 6, 2, 0, 7, 4, 1] {
            let (name, bytes) = &members[number];
            assert!(read(&folder, name).unwrap() == *bytes, "{switch} {name}");
        }
        assert!(read(&folder, "3 empty.bin").unwrap().is_empty());
    }
}

#[test]
fn an_encrypted_file_is_refused_as_that() {
    let Some(with_names) = packed_by_peer(&["-pa"], "a.7z") else { return };
    assert!(read(&with_names.unwrap(), "0.bin").unwrap_err().to_string().contains("0.bin: is encrypted"));
    let Some(without_names) = packed_by_peer(&["-pa", "-mhe"], "a.7z") else { return };
    assert!(without_names.err().unwrap().to_string().contains("a.7z: is encrypted"));
}

/// Counts the bytes that are read.
struct Counted(Vec<u8>, Arc<AtomicU64>);

impl Backing for Counted {
    fn len(&self) -> u64 {
        self.0.len() as u64
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        self.1.fetch_add(len as u64, Relaxed);
        self.0.read(offset, len, scratch)
    }
}

#[test]
fn a_solid_block_is_unpacked_once_and_only_as_far_as_needed() {
    let bytes_read = Arc::new(AtomicU64::new(0));
    let file = Source::new("a.7z", Counted(seven_zipped(&members()), bytes_read.clone()));
    let folder = open(&file).unwrap();
    read(&folder, "0.bin").unwrap();
    assert!(bytes_read.load(Relaxed) < file.len() * 3 / 4);
    for (name, bytes) in members().into_iter().chain(members().into_iter().rev()) {
        assert!(read(&folder, &name).unwrap() == bytes);
    }
    assert!(bytes_read.load(Relaxed) < file.len() * 5 / 4);
}

#[test]
fn a_member_that_fails_its_checksum_spares_those_before_it() {
    for damaged in [2, 7] {
        let mut file = seven_zipped(&members());
        file[damaged * MEMBER_LEN + 999] ^= 1;
        let folder = open(&Source::from_bytes("a.7z", file)).unwrap();
        let error = read(&folder, &format!("{damaged}.bin")).unwrap_err().to_string();
        assert!(error.ends_with("cannot be unpacked: it fails its checksum"), "{error}");
        assert!(read(&folder, "1.bin").is_ok());
    }
}

#[test]
fn a_cut_file_is_refused_and_unpacking_can_be_cancelled() {
    let file = seven_zipped(&members());
    let cut = Source::from_bytes("a.7z", file[..file.len() - 1].to_vec());
    assert!(open(&cut).err().unwrap().to_string().contains("damaged or cut off"));
    let folder = open(&Source::from_bytes("a.7z", file)).unwrap();
    let progress = Progress::new();
    progress.cancel();
    assert!(matches!(folder.open(Path::new("a.7z/7.bin"), &progress), Err(Error::Cancelled)));
    assert!(read(&folder, "7.bin").is_ok());
}

#[test]
fn names_stay_inside() {
    let files = ["..\\b\\c.iso", "/d.iso", ""].map(|name| (name.to_owned(), vec![1]));
    let folder = open(&Source::from_bytes("a.7z", seven_zipped(&files))).unwrap();
    assert_eq!(folder.members(), ["a.7z/a", "a.7z/b/c.iso", "a.7z/d.iso"].map(PathBuf::from));
}
