//! Finding the images in a folder or zip file, each once.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::base::paths::{extension_of, name_of};
use crate::source::{Opening, unwrapped_name};
use crate::{Error, Progress, Result, floppy, image, optical};

const ARCHIVE_EXTENSION: &str = "ssx";
/// Other things than images have these extensions too.
const VAGUE_EXTENSIONS: [&str; 7] = ["bin", "img", "raw", "image", "dc", "do", "po"];

/// The images in `folder` and below it, sorted.
///
/// A sheet stands for its data files, and one stream for a KryoFlux set. A zip file with several images gives a path
/// inside it for each. What looks like an image and cannot be read is listed too, so that opening it says why.
pub fn images_in(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let (mut files, mut pending, mut seen) = (Vec::new(), vec![folder.as_ref().to_owned()], HashSet::new());
    let (mut images, mut links) = (Vec::new(), Vec::new());
    // Links are followed last, so that what they lead to goes by its own name.
    while let Some(path) = pending.pop().or_else(|| links.pop()) {
        let identity = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        if !seen.insert(identity) {
            continue;
        }
        match fs::read_dir(&path) {
            Ok(entries) => entries.flatten().for_each(|entry| match entry.file_type() {
                Ok(kind) if kind.is_symlink() && entry.path().is_dir() => links.push(entry.path()),
                Ok(kind) if kind.is_dir() => pending.push(entry.path()),
                _ => files.extend(Some(entry.path()).filter(|path| path.is_file())),
            }),
            Err(cause) if path == folder.as_ref() => return Err(Error::read(&path, cause)),
            Err(_) => images.push(path),
        }
    }
    files.sort();
    let opening = Opening::detached();
    let Candidates { sure, vague, zips } = Candidates::among(&files, &opening);
    let is_image = |path: &PathBuf| !matches!(image::open_file(&opening.anew(), path), Ok(None));
    images.extend(sure.into_iter().chain(vague.into_iter().filter(is_image)));
    images.extend(zips.iter().flat_map(|zip| images_in_zip(zip)));
    images.sort_by_cached_key(|path| path.is_symlink());
    images.retain(|path| path.is_dir() || fs::canonicalize(path).map_or(true, |identity| seen.insert(identity)));
    images.sort();
    Ok(images)
}

/// The images that a path stands for. With none to be found it stays as it is, so that opening it says what it holds.
pub(crate) fn images_at(path: &Path) -> Result<Vec<PathBuf>> {
    let found = match extension_of(path).as_str() {
        _ if path.is_dir() => images_in(path)?,
        "zip" => images_in_zip(path),
        _ => Vec::new(),
    };
    Ok(if found.is_empty() { vec![path.to_owned()] } else { found })
}

fn images_in_zip(zip: &Path) -> Vec<PathBuf> {
    let Ok((opening, members)) = Opening::start(zip, &Progress::new()) else { return vec![zip.to_owned()] };
    match choices(&members, &opening) {
        only if only.len() == 1 => vec![zip.to_owned()],
        others => others,
    }
}

/// The images among the files of one folder or zip file. Content is looked at only if no name is telling.
pub(crate) fn choices(files: &[PathBuf], opening: &Opening) -> Vec<PathBuf> {
    let Candidates { mut sure, mut vague, zips } = Candidates::among(files, opening);
    if sure.is_empty() {
        vague.retain(|path| vague_is_image(path, files, opening));
        sure = vague;
    }
    if sure.is_empty() { zips } else { sure }
}

/// A lone file is not unpacked just to see.
fn vague_is_image(path: &Path, files: &[PathBuf], opening: &Opening) -> bool {
    files.len() == 1 || !matches!(image::open_file(&opening.aside(), path), Ok(None))
}

/// Files that belong to no other, by how much their names tell.
#[derive(Default)]
struct Candidates {
    sure: Vec<PathBuf>,
    vague: Vec<PathBuf>,
    zips: Vec<PathBuf>,
}

impl Candidates {
    fn among(files: &[PathBuf], opening: &Opening) -> Self {
        // macOS leaves a file of this kind beside each one that it copies.
        let files: Vec<_> = files.iter().filter(|path| !name_of(path).starts_with("._")).cloned().collect();
        let (sheets, claimed) = optical::formats::claim(&files, opening);
        let (mut found, mut sets) = (Self { sure: sheets, ..Self::default() }, HashSet::new());
        for path in files.into_iter().filter(|path| !claimed.contains(path) && !is_sidecar(path, opening)) {
            let extension = extension_of(&unwrapped_name(&path));
            let extension = extension.as_str();
            if let Some(set) = floppy::formats::stream_set(&path) {
                found.sure.extend(sets.insert(path.with_file_name(set + "00")).then_some(path));
            } else if extension_of(&path) == "zip" {
                found.zips.push(path);
            } else if VAGUE_EXTENSIONS.contains(&extension) {
                found.vague.push(path);
            } else if extension == ARCHIVE_EXTENSION
                || optical::formats::IMAGE_EXTENSIONS.contains(&extension)
                || floppy::formats::formats().any(|format| format.extensions.contains(&extension))
            {
                found.sure.push(path);
            }
        }
        found.sure.sort();
        found
    }
}

/// An archive's sidecar has the archive's whole name for its stem.
fn is_sidecar(path: &Path, opening: &Opening) -> bool {
    let archive = path.with_extension("");
    extension_of(&archive) == ARCHIVE_EXTENSION && *unwrapped_name(path) == *path && opening.has(&archive)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::formats::specimens::{cue, iso, raw_data};
    use crate::source::specimens::{gzipped, zipped};

    fn write(folder: &Path, files: Vec<(String, Vec<u8>)>) {
        fs::create_dir_all(folder).unwrap();
        files.into_iter().for_each(|(name, bytes)| fs::write(folder.join(name), bytes).unwrap());
    }

    fn named(name: &str, bytes: Vec<u8>) -> (String, Vec<u8>) {
        (name.to_owned(), bytes)
    }

    fn listed(folder: &Path) -> Vec<String> {
        let inside = |path: PathBuf| path.strip_prefix(folder).unwrap().to_string_lossy().replace('\\', "/");
        images_in(folder).unwrap().into_iter().map(inside).collect()
    }

    #[test]
    fn each_image_is_listed_once() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        let toc = b"CD_ROM TRACK MODE1_RAW DATAFILE \"a.bin\"".to_vec();
        write(
            &root.join("set"),
            [cue(), vec![named("a.toc", toc), named("._a.cue", vec![0]), named("a.scram", vec![0])]].concat(),
        );
        write(&root.join("flux"), ["x00.0.raw", "x00.1.raw", "y01.0.raw"].map(|name| named(name, vec![0])).into());
        let loose = [("bios.bin", vec![1; 999]), ("track.bin", raw_data(0, 4)), ("paper.toc", b"\\section".to_vec())];
        write(root, loose.map(|(name, bytes)| named(name, bytes)).into());
        write(root, vec![named("b.iso.gz", gzipped(&iso())), named("c.ssx", vec![]), named("c.ssx.iso", iso())]);
        let two = zipped(&[named("1.iso", iso()), named("2.iso", iso())]);
        write(
            root,
            vec![
                named("one.zip", zipped(&cue())),
                named("two.zip", two),
                named("none.zip", zipped(&[named("a.txt", vec![])])),
            ],
        );
        let expected =
            "b.iso.gz c.ssx flux/x00.0.raw flux/y01.0.raw one.zip set/a.cue track.bin two.zip/1.iso two.zip/2.iso";
        assert_eq!(listed(root).join(" "), expected);
    }

    #[test]
    fn a_folder_or_zip_file_opens_if_it_has_one_image() {
        let root = tempfile::tempdir().unwrap();
        let (root, progress) = (root.path(), Progress::new());
        let two = zipped(&[cue(), vec![named("b.iso", iso())]].concat());
        write(root, [cue(), vec![named("0.bin", raw_data(0, 4)), named("two.zip", two)]].concat());
        assert_eq!(crate::open(root, &progress).unwrap().format(), "cue");
        let error = crate::open(root.join("two.zip"), &progress).unwrap_err().to_string();
        assert!(error.contains("holds 2 images: a.cue, b.iso"), "{error}");
        let member = crate::open(root.join("two.zip/b.iso"), &progress).unwrap();
        assert_eq!((member.format(), member.files()), ("iso", &[root.join("two.zip")][..]));
    }

    #[test]
    fn a_side_file_may_lie_beside_the_zip_file() {
        let root = tempfile::tempdir().unwrap();
        write(root.path(), vec![named("a.zip", zipped(&cue()[..3])), named("a.sbi", b"SBI\0".into())]);
        let image = crate::open(root.path().join("a.zip"), &Progress::new()).unwrap();
        assert_eq!(image.files(), ["a.zip", "a.sbi"].map(|name| root.path().join(name)));
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_once_and_names_need_not_be_unicode() {
        use std::os::unix::{ffi::OsStrExt, fs::symlink};
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        write(&root.join("real"), vec![named("z.iso", iso())]);
        [(root, "real/ring"), (&root.join("real"), "alias"), (&root.join("real/z.iso"), "a.iso")]
            .into_iter()
            .for_each(|(target, link)| symlink(target, root.join(link)).unwrap());
        assert_eq!(listed(root), ["real/z.iso"]);
        let sheet = b"TITLE \"\xC1\xE5\xEB\xFB\xE9 \xE0\xEB\xFC\xE1\xEE\xEC\"\nFILE \"\xC4\xE8\xF1\xEA.bin\" BINARY\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0";
        for (name, bytes) in [
            (&b"\xC4\xE8\xF1\xEA.cue"[..], sheet.to_vec()),
            (b"\xC4\xE8\xF1\xEA.bin", raw_data(0, 4)),
            (b"\xC4.bin", vec![]),
        ] {
            // Some file systems take only Unicode.
            let Ok(()) = fs::write(root.join(std::ffi::OsStr::from_bytes(name)), bytes) else { return };
        }
        let images = images_in(root).unwrap();
        assert_eq!((images.len(), crate::open(&images[1], &Progress::new()).unwrap().format()), (2, "cue"));
    }
}
