//! A zip file as a folder.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::CrcReader;
use zip::result::ZipResult;
use zip::{CompressionMethod, ZipArchive};

use super::folder::Folder;
use super::spool::Spool;
use super::zip_names::{self, CodePage};
use super::{Source, SourceReader, wrapper};
use crate::base::paths::name_of;
use crate::{Error, Place, Progress, Result};

pub(super) const EXTENSION: &str = "zip";
pub(super) const MAGIC: &[u8] = b"PK\x03\x04";

pub(super) struct Zipped {
    path: PathBuf,
    archive: ZipArchive<SourceReader>,
    /// By the zip file's path joined with the member's.
    members: BTreeMap<PathBuf, Member>,
}

struct Member {
    index: usize,
    name: Name,
}

enum Name {
    /// `None` if it leads out of the zip file.
    Unicode(Option<PathBuf>),
    Legacy(Vec<u8>),
}

impl Member {
    fn all_in(archive: &mut ZipArchive<SourceReader>) -> ZipResult<Vec<Self>> {
        let mut members = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index)?;
            let name = match str::from_utf8(entry.name_raw()) {
                Ok(_) => Name::Unicode(entry.enclosed_name()),
                Err(_) => Name::Legacy(entry.name_raw().to_vec()),
            };
            if entry.is_file() {
                members.push(Self { index, name });
            }
        }
        Ok(members)
    }

    fn legacy_name(&self) -> Option<&[u8]> {
        match &self.name {
            Name::Unicode(_) => None,
            Name::Legacy(bytes) => Some(bytes),
        }
    }

    fn path(&self, code_page: CodePage) -> Option<PathBuf> {
        match &self.name {
            Name::Unicode(path) => path.clone(),
            Name::Legacy(bytes) => code_page.path(bytes),
        }
    }
}

impl Zipped {
    pub fn open(source: &Source) -> Result<Self> {
        let broken = |cause| source.malformed(Place::File, format!("the zip file is damaged or cut off: {cause}"));
        let mut archive = ZipArchive::new(SourceReader::new(source.clone())).map_err(broken)?;
        let listed = Member::all_in(&mut archive).map_err(broken)?;
        let legacy_names: Vec<_> = listed.iter().filter_map(Member::legacy_name).collect();
        let code_page = CodePage::of(&legacy_names);
        let mut members = BTreeMap::new();
        for member in listed {
            if let Some(path) = member.path(code_page).filter(|path| !path.starts_with("__MACOSX")) {
                members.insert(source.path().join(path), member);
            }
        }
        Ok(Self { path: source.path().to_owned(), archive, members })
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

impl Folder for Zipped {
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
        self.members.get(path).and_then(Member::legacy_name).map(zip_names::spellings).unwrap_or_default()
    }

    fn contains(&self, path: &Path) -> bool {
        self.members.contains_key(path)
    }

    fn open(&self, path: &Path, progress: &Progress) -> Result<Source> {
        let member = self.members.get(path).ok_or_else(|| Error::read(path, io::ErrorKind::NotFound.into()))?;
        let broken = |cause| Error::malformed(path, Place::File, format!("cannot be unpacked: {cause}"));
        let mut archive = self.archive.clone();
        let packed = archive.by_index_raw(member.index).map_err(broken)?;
        let promised = Promised { len: packed.size(), crc: packed.crc32() };
        progress.begin(format!("Unpacking {}", name_of(path)), promised.len);
        // The crate's Zstandard needs a C compiler, and its xz has no limit on memory.
        let method = (!packed.encrypted()).then(|| packed.compression());
        if method == Some(CompressionMethod::ZSTD) || method == Some(CompressionMethod::ZSTD_DEPRECATED) {
            return promised.collect(path, zrip::FrameDecoder::new(BufReader::new(packed)), progress);
        }
        if method == Some(CompressionMethod::XZ) {
            return promised.collect(path, wrapper::xz_decoder(BufReader::new(packed)), progress);
        }
        drop(packed);
        Spool::collect(path, archive.by_index(member.index).map_err(broken)?, progress)
    }

    fn file_on_disk(&self, _: &Path) -> PathBuf {
        self.path.clone()
    }
}

/// What the zip file's directory says of a member's content.
struct Promised {
    len: u64,
    crc: u32,
}

impl Promised {
    fn collect(&self, path: &Path, decoder: impl Read, progress: &Progress) -> Result<Source> {
        let mut summed = CrcReader::new(decoder.take(self.len.saturating_add(1)));
        let source = Spool::collect(path, &mut summed, progress)?;
        if source.len() != self.len || summed.crc().sum() != self.crc {
            return Err(source.malformed(Place::File, "cannot be unpacked: it fails its checksum"));
        }
        Ok(source)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use zip::write::SimpleFileOptions;

    use super::*;
    use crate::source::specimens::{RawMember, raw_zip, xz};

    const ZSTANDARD: u16 = 93;
    const XZ: u16 = 95;

    fn content() -> Vec<u8> {
        (0..300_000_u32).map(|at| (at / 7 % 23) as u8).collect()
    }

    fn unpacked(file: Vec<u8>) -> Result<Vec<u8>> {
        let zipped = Zipped::open(&Source::from_bytes("a.zip", file))?;
        zipped.open(Path::new("a.zip/a"), &Progress::new())?.read_vec(0, usize::MAX)
    }

    #[test]
    fn zstandard_and_xz_members_are_unpacked_and_held_to_their_checksum() {
        for (method, packed) in [(ZSTANDARD, zrip::compress(&content(), 1).unwrap()), (XZ, xz(&content()))] {
            let mut member = RawMember { name: b"a".into(), method, packed, content: content() };
            assert!(unpacked(raw_zip(std::slice::from_ref(&member))).unwrap() == content());
            member.content[9] ^= 1;
            assert!(unpacked(raw_zip(&[member])).unwrap_err().to_string().contains("fails its checksum"));
        }
    }

    #[test]
    fn bzip2_and_ppmd_members_are_unpacked() {
        for method in [CompressionMethod::BZIP2, CompressionMethod::PPMD] {
            let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
            archive.start_file("a", SimpleFileOptions::default().compression_method(method)).unwrap();
            archive.write_all(&content()).unwrap();
            assert!(unpacked(archive.finish().unwrap().into_inner()).unwrap() == content());
        }
    }
}
