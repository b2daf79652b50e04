//! What folders hold, read once however many images are opened in them.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::folder::Folder;
use super::packed_folder::PackedFolder;
use super::{folded, locked, unwrapped_name};
use crate::Result;
use crate::base::paths::name_of;

/// The listings that the images of one batch share. Clones share one state. It does not see later changes on disk.
#[derive(Clone, Default)]
pub(crate) struct FolderCache(Arc<Cached>);

#[derive(Default)]
struct Cached {
    listings: Mutex<HashMap<PathBuf, Arc<Listing>>>,
    /// The members of a zip or 7z file come one after another, so only the last one is held open.
    last_packed_folder: Mutex<Option<Arc<PackedFolder>>>,
    #[cfg(test)]
    reads: Mutex<Reads>,
}

/// How often a batch has gone to the disk.
#[cfg(test)]
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reads {
    pub listings: usize,
    pub zip_directories: usize,
    pub files: usize,
}

impl FolderCache {
    pub(super) fn listing(&self, folder: &dyn Folder, directory: &Path) -> Result<Arc<Listing>> {
        let mut listings = locked(&self.0.listings);
        if let Some(known) = listings.get(directory) {
            return Ok(known.clone());
        }
        #[cfg(test)]
        self.count(|reads| reads.listings += 1);
        let listing = Arc::new(Listing::new(folder, directory)?);
        listings.insert(directory.to_owned(), listing.clone());
        Ok(listing)
    }

    /// Gives `None` if the file is no zip or 7z file.
    pub(super) fn packed_folder(&self, path: &Path) -> Result<Option<Arc<PackedFolder>>> {
        let mut last = locked(&self.0.last_packed_folder);
        if last.as_ref().is_none_or(|last| last.path() != path) {
            let Some(folder) = PackedFolder::on_disk(path)? else { return Ok(None) };
            #[cfg(test)]
            self.count(|reads| reads.zip_directories += 1);
            *last = Some(Arc::new(folder));
        }
        Ok(last.clone())
    }

    #[cfg(test)]
    pub(super) fn count(&self, add: impl FnOnce(&mut Reads)) {
        add(&mut locked(&self.0.reads));
    }

    #[cfg(test)]
    pub fn reads(&self) -> Reads {
        *locked(&self.0.reads)
    }
}

type IndexSlot = Arc<OnceLock<Arc<dyn Any + Send + Sync>>>;

/// The files directly in one folder. To keep a batch linear, look a file up by name or through an
/// [`index`](Self::index); do not go through [`paths`](Self::paths) for each image.
#[derive(Default)]
pub(crate) struct Listing {
    paths: Vec<PathBuf>,
    /// Sorted by key.
    by_key: Vec<Keyed>,
    other_names: Vec<OtherName>,
    indexes: Mutex<HashMap<TypeId, IndexSlot>>,
}

/// One more way to read the name of a file whose code page is not known.
pub(crate) struct OtherName {
    pub path: PathBuf,
    pub name: PathBuf,
}

struct Keyed {
    /// The name [`folded`], without a wrapper's ending.
    key: String,
    position: usize,
}

fn key_of(path: &Path) -> String {
    folded_name(&unwrapped_name(path))
}

fn folded_name(path: &Path) -> String {
    folded(&name_of(path))
}

impl Listing {
    fn new(folder: &dyn Folder, directory: &Path) -> Result<Self> {
        let paths = folder.list(directory)?;
        let mut other_names = Vec::new();
        for path in &paths {
            for name in folder.other_names(path) {
                other_names.push(OtherName { path: path.clone(), name: name.into() });
            }
        }
        let mut by_key: Vec<_> =
            paths.iter().enumerate().map(|(position, path)| Keyed { key: key_of(path), position }).collect();
        by_key.sort_by(|first, second| first.key.cmp(&second.key));
        Ok(Self { paths, by_key, other_names, indexes: Mutex::default() })
    }

    pub fn other_names(&self) -> &[OtherName] {
        &self.other_names
    }

    /// Sorted.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The files whose names start with `prefix`, in lower case and without a wrapper's ending.
    pub fn starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = &'a PathBuf> {
        let prefix = folded(prefix);
        let matching = self.keys_from(&prefix).take_while(move |entry| entry.key.starts_with(&prefix));
        matching.map(|entry| &self.paths[entry.position])
    }

    /// The file with the very name of `wanted`, or with one that is [`folded`] alike, or else with a wrapper's ending too.
    pub(super) fn find(&self, wanted: &Path) -> Option<&PathBuf> {
        let name = folded_name(wanted);
        let key = key_of(wanted);
        let alike = self.keys_from(&key).take_while(|entry| entry.key == key);
        let alike: Vec<_> = alike.map(|entry| &self.paths[entry.position]).collect();
        let exact = alike.iter().find(|path| path.file_name() == wanted.file_name());
        let plain = alike.iter().find(|path| folded_name(path) == name);
        exact.or(plain).or(alike.first().filter(|_| key == name)).copied()
    }

    fn keys_from<'a>(&'a self, first: &str) -> std::slice::Iter<'a, Keyed> {
        self.by_key[self.by_key.partition_point(|entry| entry.key.as_str() < first)..].iter()
    }

    /// What a reader has worked out from the whole folder. It is built once for each type `T`.
    pub fn index<T: Any + Send + Sync>(&self, build: impl FnOnce() -> T) -> Arc<T> {
        // The lock is let go first, since building one index may ask for another.
        let slot = locked(&self.indexes).entry(TypeId::of::<T>()).or_default().clone();
        let index = slot.get_or_init(|| Arc::new(build())).clone();
        index.downcast().expect("a slot holds the type that it is filed under")
    }
}
