use std::fs;

use super::*;
use crate::Source;
use crate::floppy::sample::specimens as floppies;
use crate::optical::formats::specimens::{Files, iso, raw_data};
use crate::source::specimens::{gzipped, seven_zipped, xz, zipped};

impl Listener for Vec<Row> {
    fn finished(&mut self, row: Row) -> Result<()> {
        self.push(row);
        Ok(())
    }
}

fn folder_of(files: Files) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn run(batch: &Batch, path: &Path) -> Vec<Row> {
    let progress = Progress::new();
    let mut rows = Vec::new();
    batch.run(&batch.images_at(path, &progress).unwrap(), &progress, &mut rows).unwrap();
    rows
}

fn floppy(name: &str) -> Vec<u8> {
    floppies().into_iter().find(|specimen| specimen.0 == name).unwrap().1
}

fn sheet(data_file: &str) -> Vec<u8> {
    format!("FILE \"{data_file}\" BINARY\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0").into()
}

/// So many of each of five kinds of image that look at their neighbours.
fn collection(count: usize) -> Files {
    let stream = floppy("track00.0.raw");
    let mut files = Files::new();
    for number in 0..count {
        files.extend([
            (format!("iso {number}.iso"), iso()),
            (format!("loose {number}.bin"), raw_data(0, 4)),
            (format!("pair {number}.cue"), sheet(&format!("pair {number}.bin"))),
            (format!("pair {number}.bin"), raw_data(0, 4)),
            (format!("renamed {number}.cue"), sheet("old.bin")),
            (format!("renamed {number}.bin"), raw_data(0, 4)),
            (format!("set {number}_00.0.raw"), stream.clone()),
        ]);
    }
    files
}

#[test]
fn a_folder_is_listed_once_and_each_file_opened_a_few_times() {
    let files = collection(20);
    let file_count = files.len();
    let folder = folder_of(files);
    let batch = Batch::default();
    let rows = run(&batch, folder.path());
    assert_eq!(rows.iter().filter(|row| row.outcome.is_ok()).count(), 100);
    let reads = batch.folders.reads();
    assert!(reads.listings == 1 && reads.files <= 3 * file_count, "{reads:?}");
}

#[test]
fn paths_that_are_given_one_by_one_share_their_listing() {
    let folder = folder_of(collection(5));
    let batch = Batch::default();
    for number in 0..5 {
        assert!(run(&batch, &folder.path().join(format!("iso {number}.iso")))[0].outcome.is_ok());
    }
    assert_eq!(batch.folders.reads().listings, 1);
}

#[test]
fn the_directory_of_a_zip_file_is_read_once() {
    let folder = folder_of(vec![("all.zip".into(), zipped(&collection(5)))]);
    let batch = Batch::default();
    let rows = run(&batch, &folder.path().join("all.zip"));
    assert_eq!(rows.iter().filter(|row| row.outcome.is_ok()).count(), 25);
    let reads = batch.folders.reads();
    assert_eq!((reads.zip_directories, reads.listings), (1, 1));
}

#[test]
fn a_7z_file_is_a_collection_of_discs_and_floppies() {
    let folder = folder_of(vec![("all.7z".into(), seven_zipped(&collection(5)))]);
    let batch = Batch::default();
    let rows = run(&batch, &folder.path().join("all.7z"));
    assert_eq!(rows.iter().filter(|row| row.outcome.is_ok()).count(), 25);
    assert_eq!(batch.folders.reads().zip_directories, 1);
}

#[test]
fn packed_floppies_match_their_dat_under_their_own_names() {
    let image = floppy("a.img");
    let stream = floppy("track00.0.raw");
    let rom = |bytes: &[u8]| format!("rom ( name a size {} crc {:x} )", bytes.len(), crc32fast::hash(bytes));
    let dat = format!("game ( name Disk {} ) game ( name Flux {1} {1} )", rom(&image), rom(&stream));
    let dat = Dat::read(&Source::from_bytes("a.dat", dat.into())).unwrap();
    let folder = folder_of(vec![
        ("1.img.gz".into(), gzipped(&image)),
        ("2.img.xz".into(), xz(&image)),
        ("3.zip".into(), zipped(&[("inner.img".into(), image.clone()), ("read me.txt".into(), vec![b'x'])])),
        ("4.zip".into(), zipped(&[("x.ima".into(), image.clone()), ("y.ima".into(), image)])),
        ("5.zip".into(), zipped(&["s00.0.raw", "s00.1.raw"].map(|name| (name.to_owned(), stream.clone())))),
        ("t00.0.raw.gz".into(), gzipped(&stream)),
        ("t00.1.raw.gz".into(), gzipped(&stream)),
    ]);
    let batch = Batch { identification: Identification::Dat(dat.into()), ..Batch::default() };
    let mut found = Vec::new();
    for row in run(&batch, folder.path()) {
        let matched = row.outcome.unwrap().dat.unwrap();
        let names: Vec<_> = matched.parts.into_iter().map(|part| part.name).collect();
        found.push(format!("{} {}", matched.game.unwrap_or_default(), names.join("+")));
    }
    let expected = "Disk 1.img, Disk 2.img, Disk inner.img, Disk x.ima, Disk y.ima, Flux s00.0.raw+s00.1.raw, \
                    Flux t00.0.raw+t00.1.raw";
    assert_eq!(found.join(", "), expected);
}

#[test]
fn an_unreadable_image_does_not_stop_a_batch_and_cancelling_does() {
    let mut damaged = raw_data(0, 4);
    damaged[3000] ^= 1;
    let folder = folder_of(vec![("a.chd".into(), vec![1]), ("b.bin".into(), damaged), ("c.iso".into(), iso())]);
    let batch = Batch::default();
    let standings: Vec<_> = run(&batch, folder.path()).iter().map(|row| row.standing(Strictness::Damage)).collect();
    assert_eq!(standings, [Standing::Unreadable, Standing::Flawed, Standing::NotCheckable]);
    let progress = Progress::new();
    progress.cancel();
    assert!(matches!(batch.images_at(folder.path(), &progress), Err(Error::Cancelled)));
    let mut rows = Vec::new();
    assert!(matches!(batch.run(&[folder.path().join("c.iso")], &progress, &mut rows), Err(Error::Cancelled)));
    assert!(rows.is_empty());
}
