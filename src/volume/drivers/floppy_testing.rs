//! What the tests of the floppies' file systems share.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::{fs, slice};

use crate::dev::peers;
use crate::floppy::{Content, Disk, Status};
use crate::source::{Field, Link};
use crate::volume::testing::listing;
use crate::volume::{Contents, Extraction};
use crate::{Destination, Existing, Progress};

pub(super) fn contents(disk: &Disk) -> Arc<Contents> {
    disk.contents(&Progress::new()).unwrap()
}

pub(super) fn paths(contents: &Contents) -> Vec<String> {
    listing(contents.main().unwrap())
}

pub(super) fn warnings(contents: &Contents) -> &[String] {
    &contents.main().unwrap().warnings
}

pub(super) fn extract(contents: &Contents, path: &str) -> (Vec<u8>, Extraction) {
    let folder = tempfile::tempdir().unwrap();
    let destination = Destination::new(folder.path().join("out"), Existing::Keep);
    let volume = contents.main().unwrap();
    let extraction = contents.extract(volume, volume.find(path).unwrap(), &destination, &Progress::new()).unwrap();
    (fs::read(destination.path()).unwrap(), extraction)
}

/// The disk, in which the one sector that holds `marker` fails its checksum and holds noise.
pub(super) fn spoilt(disk: &Disk, marker: &[u8]) -> Disk {
    let mut parts = disk.parts().clone();
    let mut count = 0;
    for track in &mut parts.tracks {
        let Content::Sectors(track) = &mut track.content else { panic!("no sectors") };
        for stored in &mut Arc::make_mut(track).sectors {
            if memchr::memmem::find(&stored.data, marker).is_some() {
                stored.status = Status::BadData;
                fastrand::Rng::with_seed(1).fill(&mut stored.data);
                count += 1;
            }
        }
    }
    assert_eq!(count, 1);
    Disk::new(disk.provenance().clone(), parts).unwrap()
}

/// Such as "in the boot sector".
pub(super) fn owner(contents: &Contents, position: u64) -> String {
    contents.hit_in_words(slice::from_ref(&(position..position + 1))).unwrap()
}

/// The fields of this name in the 128 bytes from `position`, and in the records that reach into them.
fn fields_named(contents: &Contents, position: u64, name: &str) -> impl Iterator<Item = Field> {
    let fields = contents.fields_in(&(position..position + 128)).into_iter().flat_map(|structure| structure.fields);
    fields.flat_map(|field| [field.parts.clone(), vec![field]].concat()).filter(move |field| field.name == name)
}

pub(super) fn value_of(contents: &Contents, position: u64, name: &str) -> String {
    fields_named(contents, position, name).next().unwrap().value
}

/// Where the first field of this name that is a link leads.
pub(super) fn link_of(contents: &Contents, position: u64, name: &str) -> u64 {
    let mut links = fields_named(contents, position, name).filter_map(|field| field.link);
    let Some(Link::Byte(target)) = links.next() else { panic!("{name} is no link") };
    target
}

/// `None` if the peer is not installed.
pub(super) fn run_peer(folder: &Path, words: &[&str]) -> Option<()> {
    let output = peers::run(Command::new(words[0]).args(&words[1..]).current_dir(folder))?;
    assert!(output.status.success(), "{words:?}: {output:?}");
    Some(())
}

pub(super) fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}
