//! The members of a zip file.

use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::CrcReader;
use zip::result::ZipResult;
use zip::{CompressionMethod, ZipArchive};

use super::packed_folder::{Member, PackedFolder, Unpacker};
use super::spool::Spool;
use super::zip_names::CodePage;
use super::{Source, SourceReader, wrapper};
use crate::base::paths::name_of;
use crate::{Error, Place, Progress, Result};

pub(super) const EXTENSION: &str = "zip";
pub(super) const MAGIC: &[u8] = b"PK\x03\x04";

struct Entry {
    index: usize,
    name: Name,
}

enum Name {
    /// `None` if it leads out of the zip file.
    Unicode(Option<PathBuf>),
    Legacy(Vec<u8>),
}

impl Entry {
    fn all_in(archive: &mut ZipArchive<SourceReader>) -> ZipResult<Vec<Self>> {
        let mut entries = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index)?;
            let name = match str::from_utf8(entry.name_raw()) {
                Ok(_) => Name::Unicode(entry.enclosed_name()),
                Err(_) => Name::Legacy(entry.name_raw().to_vec()),
            };
            if entry.is_file() {
                entries.push(Self { index, name });
            }
        }
        Ok(entries)
    }

    fn legacy_name(&self) -> Option<&[u8]> {
        match &self.name {
            Name::Unicode(_) => None,
            Name::Legacy(bytes) => Some(bytes),
        }
    }

    fn member(&self, code_page: CodePage) -> Option<Member> {
        let path = match &self.name {
            Name::Unicode(path) => path.clone()?,
            Name::Legacy(bytes) => code_page.path(bytes)?,
        };
        Some(Member { path, index: self.index, legacy_name: self.legacy_name().map(Vec::from) })
    }
}

pub(super) fn open(file: &Source) -> Result<PackedFolder> {
    let broken = |cause| file.malformed(Place::File, format!("the zip file is damaged or cut off: {cause}"));
    let mut archive = ZipArchive::new(SourceReader::new(file.clone())).map_err(broken)?;
    let entries = Entry::all_in(&mut archive).map_err(broken)?;
    let legacy_names: Vec<_> = entries.iter().filter_map(Entry::legacy_name).collect();
    let code_page = CodePage::of(&legacy_names);
    let members = entries.iter().filter_map(|entry| entry.member(code_page)).collect();
    Ok(PackedFolder::new(file, members, archive))
}

impl Unpacker for ZipArchive<SourceReader> {
    fn unpack(&self, index: usize, path: &Path, progress: &Progress) -> Result<Source> {
        let broken = |cause| Error::malformed(path, Place::File, format!("cannot be unpacked: {cause}"));
        let mut archive = self.clone();
        let packed = archive.by_index_raw(index).map_err(broken)?;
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
        Spool::collect(path, archive.by_index(index).map_err(broken)?, progress)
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
    use std::io::{self, Write};

    use zip::write::SimpleFileOptions;

    use super::*;
    use crate::source::folder::Folder;
    use crate::source::specimens::{RawMember, raw_zip, xz};

    const ZSTANDARD: u16 = 93;
    const XZ: u16 = 95;

    fn content() -> Vec<u8> {
        (0..300_000_u32).map(|at| (at / 7 % 23) as u8).collect()
    }

    fn unpacked(file: Vec<u8>) -> Result<Vec<u8>> {
        let zipped = open(&Source::from_bytes("a.zip", file))?;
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
