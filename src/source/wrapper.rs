//! Compression around a file, taken off before any reader sees it.

use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use lzma_rust2::XzReader;

use super::folder::Folder;
use super::packed_folder::PackedFolder;
use super::spool::Spool;
use super::{Opening, Source, SourceReader, cso, dmg, ecm, gzip, isz, seven_zip, zipped};
use crate::base::paths::extension_of;
use crate::{Place, Progress, Result};

/// Four times what `xz -9` needs, in KiB.
const MAX_XZ_MEMORY_KIB: u32 = 260 << 10;

pub(super) struct Wrapper {
    pub name: &'static str,
    magic: &'static [u8],
    /// The ending that it adds to a file's name, if it adds one.
    suffix: Option<&'static str>,
    contractions: &'static [Contraction],
    pub unpack: fn(&Source, &Opening) -> Result<Source>,
}

/// An extension that stands for another one and a wrapper.
struct Contraction {
    short: &'static str,
    inner: &'static str,
}

const GZIP_CONTRACTIONS: &[Contraction] = &[
    Contraction { short: "adz", inner: "adf" },
    Contraction { short: "d6z", inner: "d64" },
    Contraction { short: "g6z", inner: "g64" },
];

static WRAPPERS: &[Wrapper] = &[
    Wrapper { name: "gzip", magic: b"\x1F\x8B\x08", suffix: Some("gz"), contractions: GZIP_CONTRACTIONS, unpack: gzip },
    Wrapper { name: "xz", magic: b"\xFD7zXZ\0", suffix: Some("xz"), contractions: &[], unpack: xz },
    Wrapper { name: "zip", magic: zipped::MAGIC, suffix: Some(zipped::EXTENSION), contractions: &[], unpack: zip },
    Wrapper {
        name: "7z",
        magic: seven_zip::MAGIC,
        suffix: Some(seven_zip::EXTENSION),
        contractions: &[],
        unpack: seven_zip,
    },
    Wrapper { name: "ECM", magic: ecm::MAGIC, suffix: Some("ecm"), contractions: &[], unpack: ecm },
    Wrapper { name: "CSO", magic: b"CISO", suffix: None, contractions: &[], unpack: |file, _| cso::open(file) },
    Wrapper { name: "ZSO", magic: b"ZISO", suffix: None, contractions: &[], unpack: |file, _| cso::open(file) },
    Wrapper { name: "ISZ", magic: isz::MAGIC, suffix: None, contractions: &[], unpack: isz::open },
];

/// Its signature is at the end, and it may start with that of another wrapper.
static DMG: Wrapper = Wrapper { name: "DMG", magic: &[], suffix: None, contractions: &[], unpack: dmg::open };

fn suffixes() -> impl Iterator<Item = &'static str> {
    WRAPPERS.iter().filter_map(|wrapper| wrapper.suffix)
}

fn contractions() -> impl Iterator<Item = &'static Contraction> {
    WRAPPERS.iter().flat_map(|wrapper| wrapper.contractions)
}

/// Every extension that [`unwrapped_name`] takes off or replaces.
pub(crate) fn wrapper_extensions() -> impl Iterator<Item = &'static str> {
    suffixes().chain(contractions().map(|contraction| contraction.short))
}

/// The wrapper whose signature `file` has.
pub(super) fn around(file: &Source) -> Result<Option<&'static Wrapper>> {
    if dmg::recognises(file)? {
        return Ok(Some(&DMG));
    }
    let start = file.peek(0, cso::HEADER_LEN as usize)?;
    if cso::is_nintendo_ciso(&start) {
        return Ok(None);
    }
    Ok(WRAPPERS.iter().find(|wrapper| start.starts_with(wrapper.magic)))
}

/// `a.bin` for `a.bin.ecm.gz`: the name that a file had before it was wrapped.
pub(crate) fn unwrapped_name(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    let mut extension = extension_of(&path);
    while suffixes().any(|suffix| suffix == extension) {
        path.set_extension("");
        extension = extension_of(&path);
    }
    match contractions().find(|contraction| contraction.short == extension) {
        Some(contraction) => path.with_extension(contraction.inner),
        None => path,
    }
}

fn ecm(file: &Source, opening: &Opening) -> Result<Source> {
    ecm::unpack(file, opening.progress())
}

fn gzip(file: &Source, opening: &Opening) -> Result<Source> {
    unpack_stream(file, opening.progress(), gzip::Members::new)
}

fn xz(file: &Source, opening: &Opening) -> Result<Source> {
    unpack_stream(file, opening.progress(), xz_decoder)
}

pub(super) fn xz_decoder<R: Read>(input: R) -> XzReader<R> {
    XzReader::new_mem_limit(input, true, MAX_XZ_MEMORY_KIB)
}

fn zip(file: &Source, opening: &Opening) -> Result<Source> {
    member_of(&zipped::open(file)?, file, opening.progress())
}

fn seven_zip(file: &Source, opening: &Opening) -> Result<Source> {
    member_of(&seven_zip::open(file)?, file, opening.progress())
}

/// A packed folder that stands in for one of an image's files: its only member, or the one that it is named after.
fn member_of(packed: &PackedFolder, file: &Source, progress: &Progress) -> Result<Source> {
    let mut members = packed.members();
    let name = unwrapped_name(file.path());
    if members.len() > 1 {
        members.retain(|member| member.file_name() == name.file_name());
    }
    match &members[..] {
        [member] => packed.open(member, progress),
        _ => {
            Err(file.malformed(Place::File, "should hold one file of the image, and holds none or several; unpack it"))
        }
    }
}

fn unpack_stream<R: Read>(
    file: &Source,
    progress: &Progress,
    decoder: impl FnOnce(BufReader<Metered>) -> R,
) -> Result<Source> {
    // The unpacked size is unknown, so progress counts what is read and not what comes out.
    progress.begin(format!("Unpacking {}", file.name()), file.len());
    let input = Metered { reader: SourceReader::new(file.clone()), progress: progress.clone() };
    let unpacked = Spool::collect(file.path(), decoder(BufReader::with_capacity(1 << 16, input)), &Progress::new());
    progress.advance(0)?;
    Ok(unpacked?.renamed(&unwrapped_name(file.path())))
}

struct Metered {
    reader: SourceReader,
    progress: Progress,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        self.progress.advance(len as u64).map_err(io::Error::other)?;
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::Error;
    use crate::source::specimens::{gzipped, xz};

    fn open(name: &str, bytes: &[u8], progress: &Progress) -> Result<Source> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, bytes).unwrap();
        Opening::start(&path, progress)?.0.open(&path)
    }

    #[test]
    fn wrappers_come_off_in_layers_and_leave_the_inner_name() {
        let data = vec![7; 5 << 20];
        let source = open("a.adf.gz.xz", &xz(&gzipped(&data)), &Progress::new()).unwrap();
        assert_eq!(source.name(), "a.adf");
        assert!(source.read_vec(0, 6 << 20).unwrap() == data);
        assert_eq!(open("b.ADZ", &gzipped(b"x"), &Progress::new()).unwrap().name(), "b.adf");
    }

    #[test]
    fn gzip_may_end_in_padding_and_in_nothing_else() {
        let members = [gzipped(b"one"), gzipped(b"two")].concat();
        let ending_in = |end: &[u8]| open("a.gz", &[&members, end].concat(), &Progress::new());
        for padding in [&[][..], &[0], &[0; 70_000], &[0x1A; 100]] {
            assert_eq!(ending_in(padding).unwrap().read_vec(0, 99).unwrap(), b"onetwo");
        }
        assert!(ending_in(b"\0\0\0three").is_err());
        assert!(ending_in(&gzipped(b"three")[1..]).is_err());
    }

    #[test]
    fn cut_endless_and_cancelled_streams_are_refused() {
        let packed = gzipped(&[7; 9000]);
        let error = open("a.iso.gz", &packed[..packed.len() - 9], &Progress::new()).unwrap_err().to_string();
        assert!(error.contains("a.iso.gz: cannot be unpacked"), "{error}");
        let onion = (0..9).fold(packed.clone(), |inner, _| gzipped(&inner));
        assert!(open("a.gz", &onion, &Progress::new()).unwrap_err().to_string().contains("layers"));
        let progress = Progress::new();
        progress.cancel();
        assert!(matches!(open("a.gz", &packed, &progress), Err(Error::Cancelled)));
    }
}
