//! A zip file as a folder.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use super::folder::Folder;
use super::spool::Spool;
use super::{Source, SourceReader};
use crate::{Error, Place, Progress, Result};

pub(super) const EXTENSION: &str = "zip";
pub(super) const MAGIC: &[u8] = b"PK\x03\x04";

pub(super) struct Zipped {
    path: PathBuf,
    archive: ZipArchive<SourceReader>,
    /// Each member's index, by the zip file's path joined with the member's.
    members: BTreeMap<PathBuf, usize>,
}

impl Zipped {
    pub fn open(source: &Source) -> Result<Self> {
        let broken = |cause| source.malformed(Place::File, format!("the zip file is damaged or cut off: {cause}"));
        let mut archive = ZipArchive::new(SourceReader::new(source.clone())).map_err(broken)?;
        let mut members = BTreeMap::new();
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index).map_err(broken)?;
            if let Some(name) = member.enclosed_name().filter(|name| member.is_file() && !name.starts_with("__MACOSX"))
            {
                members.insert(source.path().join(name), index);
            }
        }
        Ok(Self { path: source.path().to_owned(), archive, members })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn members(&self) -> Vec<PathBuf> {
        self.members.keys().cloned().collect()
    }
}

impl Folder for Zipped {
    fn list(&self, directory: &Path) -> Result<Vec<PathBuf>> {
        let from_there = self.members.range(directory.to_owned()..).map(|(path, _)| path);
        let below = from_there.take_while(|path| path.starts_with(directory));
        Ok(below.filter(|path| path.parent() == Some(directory)).cloned().collect())
    }

    fn contains(&self, path: &Path) -> bool {
        self.members.contains_key(path)
    }

    fn open(&self, path: &Path, progress: &Progress) -> Result<Source> {
        let index = *self.members.get(path).ok_or_else(|| Error::read(path, io::ErrorKind::NotFound.into()))?;
        let mut archive = self.archive.clone();
        let member = archive
            .by_index(index)
            .map_err(|cause| Error::malformed(path, Place::File, format!("cannot be unpacked: {cause}")))?;
        progress.begin(format!("Unpacking {}", crate::base::paths::name_of(path)), member.size());
        Spool::collect(path, member, progress)
    }

    fn file_on_disk(&self, _: &Path) -> PathBuf {
        self.path.clone()
    }
}
