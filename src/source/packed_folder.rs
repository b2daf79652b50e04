//! A zip or 7z file as a folder.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::folder::Folder;
use super::{Source, seven_zip, zip_names, zipped};
use crate::base::paths::extension_of;
use crate::{Error, Progress, Result};

/// 7-Zip cuts a file of either kind into `a.7z.001`, `a.7z.002` and so on.
const FIRST_PART_EXTENSION: &str = "001";
const MAX_PARTS: u32 = 999;

pub(super) struct PackedFolder {
    path: PathBuf,
    /// By the packed folder's path joined with the member's.
    members: BTreeMap<PathBuf, Member>,
    unpacker: Box<dyn Unpacker>,
}

pub(super) struct Member {
    /// Inside the packed folder.
    pub path: PathBuf,
    /// What the [`Unpacker`] knows it by.
    pub index: usize,
    /// The name as it is stored, if its code page had to be guessed.
    pub legacy_name: Option<Vec<u8>>,
}

pub(super) trait Unpacker: Send + Sync {
    /// A member's bytes under the name `path`, once they have passed their checksum.
    fn unpack(&self, index: usize, path: &Path, progress: &Progress) -> Result<Source>;
}

/// Such a file may hold several images, as a folder does.
pub(crate) fn is_named_as_packed_folder(path: &Path) -> bool {
    let whole = if is_first_part(path) { path.with_extension("") } else { path.to_owned() };
    [zipped::EXTENSION, seven_zip::EXTENSION].contains(&extension_of(&whole).as_str())
}

fn is_first_part(path: &Path) -> bool {
    extension_of(path) == FIRST_PART_EXTENSION
}

impl PackedFolder {
    /// Gives `None` if the file is of neither kind.
    pub fn of(file: &Source) -> Result<Option<Self>> {
        if file.starts_with(zipped::MAGIC)? {
            zipped::open(file).map(Some)
        } else if file.starts_with(seven_zip::MAGIC)? {
            seven_zip::open(file).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Like [`of`](Self::of), for a file on disk that may be the first of several parts.
    pub fn on_disk(path: &Path) -> Result<Option<Self>> {
        let mut later_parts = Vec::new();
        if is_first_part(path) && is_named_as_packed_folder(path) {
            let paths = (2..=MAX_PARTS).map(|number| path.with_extension(format!("{number:03}")));
            for part in paths.take_while(|part| part.is_file()) {
                later_parts.push(Source::open(part)?);
            }
        }
        Self::of(&Source::open(path)?.followed_by(later_parts))
    }

    pub fn new(file: &Source, mut members: Vec<Member>, unpacker: impl Unpacker + 'static) -> Self {
        members.retain(|member| !member.path.starts_with("__MACOSX"));
        let members = members.into_iter().map(|member| (file.path().join(&member.path), member)).collect();
        Self { path: file.path().to_owned(), members, unpacker: Box::new(unpacker) }
    }

    fn below<'a>(&'a self, directory: &'a Path) -> impl Iterator<Item = &'a PathBuf> {
        let from_there = self.members.range(directory.to_owned()..).map(|(path, _)| path);
        from_there.take_while(move |path| path.starts_with(directory))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn members(&self) -> Vec<PathBuf> {
        self.members.keys().cloned().collect()
    }
}

impl Folder for PackedFolder {
    fn list(&self, directory: &Path) -> Result<Vec<PathBuf>> {
        Ok(self.below(directory).filter(|path| path.parent() == Some(directory)).cloned().collect())
    }

    fn subfolders(&self, directory: &Path) -> Vec<PathBuf> {
        let ancestors = self.below(directory).flat_map(|path| path.ancestors().skip(1));
        let mut folders: Vec<_> = ancestors.filter(|folder| folder.parent() == Some(directory)).collect();
        folders.dedup();
        folders.into_iter().map(Path::to_owned).collect()
    }

    fn other_names(&self, path: &Path) -> Vec<String> {
        let legacy_name = self.members.get(path).and_then(|member| member.legacy_name.as_deref());
        legacy_name.map(zip_names::spellings).unwrap_or_default()
    }

    fn contains(&self, path: &Path) -> bool {
        self.members.contains_key(path)
    }

    fn open(&self, path: &Path, progress: &Progress) -> Result<Source> {
        let member = self.members.get(path).ok_or_else(|| Error::read(path, io::ErrorKind::NotFound.into()))?;
        self.unpacker.unpack(member.index, path, progress)
    }

    fn file_on_disk(&self, _: &Path) -> PathBuf {
        self.path.clone()
    }
}
