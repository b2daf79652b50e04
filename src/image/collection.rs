//! Finding the images in a folder, or in a zip or 7z file, each once.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::containers::{Naming, looks_like_image};
use crate::base::paths::{extension_of, name_of};
use crate::optical::formats::SheetSets;
use crate::source::{FolderCache, Opening, audio, is_later_segment, is_named_as_packed_folder, unwrapped_name};
use crate::{Error, Progress, Result, floppy, ssx};

const STAGE: &str = "Looking for images";

/// The images in `folder` and below it, sorted.
///
/// A sheet stands for its data files, and one stream for a KryoFlux set. A zip or 7z file with several images gives a
/// path inside it for each. What looks like an image and cannot be read is listed too, so that opening it says why.
pub fn images_in(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    scan(&FolderCache::default(), folder.as_ref(), &Progress::new())
}

/// The images in a folder, or in a zip or 7z file; none for any other file.
pub(super) fn images_at(folders: &FolderCache, path: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    if path.is_dir() {
        scan(folders, path, progress)
    } else if is_named_as_packed_folder(path) {
        images_in_packed(folders, path, progress)
    } else {
        Ok(Vec::new())
    }
}

fn scan(folders: &FolderCache, root: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    progress.begin(STAGE, 0);
    let tree = Tree::below(root, progress)?;
    let opening = Opening::on_disk_in(folders, progress);
    let Candidates { sure, doubtful, packed_folders } = Candidates::among(&tree.files, &opening)?;
    let mut images = [tree.unreadable_folders, sure, images_by_content(doubtful, &opening)?].concat();
    progress.begin(STAGE, packed_folders.len() as u64);
    for packed in &packed_folders {
        images.append(&mut images_in_packed(folders, packed, progress)?);
        progress.advance(1)?;
    }
    // Of a file and the links to it, the file stays.
    images.sort_by_cached_key(|path| path.is_symlink());
    let mut seen = HashSet::new();
    images.retain(|path| seen.insert(identity(path)));
    images.sort();
    Ok(images)
}

/// The same for all links to one file.
fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// All that lies below a folder.
#[derive(Default)]
struct Tree {
    /// Sorted.
    files: Vec<PathBuf>,
    unreadable_folders: Vec<PathBuf>,
}

impl Tree {
    fn below(root: &Path, progress: &Progress) -> Result<Self> {
        let mut tree = Self::default();
        let mut folders = vec![root.to_owned()];
        let mut links = Vec::new();
        let mut seen = HashSet::new();
        // Links are followed last, so that what they lead to goes by its own name.
        while let Some(folder) = folders.pop().or_else(|| links.pop()) {
            if !seen.insert(identity(&folder)) {
                continue;
            }
            let entries = match fs::read_dir(&folder) {
                Ok(entries) => entries,
                Err(cause) if folder == root => return Err(Error::read(root, cause)),
                Err(_) => {
                    tree.unreadable_folders.push(folder);
                    continue;
                }
            };
            for entry in entries.flatten() {
                progress.advance(1)?;
                let path = entry.path();
                match entry.file_type() {
                    Ok(kind) if kind.is_symlink() && path.is_dir() => links.push(path),
                    Ok(kind) if kind.is_dir() => folders.push(path),
                    _ if path.is_file() => tree.files.push(path),
                    _ => {}
                }
            }
        }
        tree.files.sort();
        Ok(tree)
    }
}

/// A packed folder with one image stands for it, and so does one that cannot be read.
fn images_in_packed(folders: &FolderCache, packed: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let itself = vec![packed.to_owned()];
    let Ok((opening, members)) = Opening::start_in(folders, packed, progress) else { return Ok(itself) };
    if is_one_image_by_name(&members) {
        return Ok(itself);
    }
    let Candidates { sure, doubtful, packed_folders } = Candidates::among(&members, &opening)?;
    let mut images = [sure, images_by_content([doubtful, packed_folders].concat(), &opening)?].concat();
    images.sort();
    Ok(if images.len() == 1 { itself } else { images })
}

/// Whether the files are a sheet and tracks that are named after it, or a lone file that may be an image. A scan takes
/// those on trust, since a look at a solid 7z file would unpack it once more.
fn is_one_image_by_name(files: &[PathBuf]) -> bool {
    let files: Vec<_> = files.iter().filter(|path| Naming::of(path) != Naming::Companion).collect();
    if let [only] = files[..] {
        return Naming::of(only) != Naming::Unknown && !is_song(only);
    }
    let (sheets, tracks): (Vec<&PathBuf>, Vec<_>) = files.into_iter().partition(|path| extension_of(path) == "cue");
    let [sheet] = sheets[..] else { return false };
    tracks.iter().all(|track| is_track_of(sheet, track))
}

/// `a.bin` and `a (Track 2).bin` are those of `a.cue`.
fn is_track_of(sheet: &Path, file: &Path) -> bool {
    let stem = |path: &Path| path.with_extension("").to_string_lossy().to_lowercase();
    let file_stem = stem(file);
    let ending = file_stem.strip_prefix(&stem(sheet));
    extension_of(file) == "bin" && ending.is_some_and(|ending| ending.is_empty() || ending.starts_with(" (track "))
}

fn is_song(path: &Path) -> bool {
    audio::EXTENSIONS.contains(&extension_of(path).as_str())
}

/// What opening a folder, packed or not, may mean. Content is looked at only if no name is telling.
pub(super) fn choices(files: &[PathBuf], opening: &Opening) -> Result<Vec<PathBuf>> {
    let Candidates { sure, doubtful, packed_folders } = Candidates::among(files, opening)?;
    if !sure.is_empty() {
        return Ok(sure);
    }
    // A lone file is not unpacked just to see, unless it may be a song.
    let is_lone = matches!(files, [only] if Naming::of(only) == Naming::Vague && !is_song(only));
    let found = if is_lone { doubtful } else { images_by_content(doubtful, opening)? };
    Ok(if found.is_empty() { packed_folders } else { found })
}

fn images_by_content(files: Vec<PathBuf>, opening: &Opening) -> Result<Vec<PathBuf>> {
    let mut images = Vec::new();
    for path in files {
        if looks_like_image(&path, opening) {
            images.push(path);
        }
        opening.progress().advance(0)?;
    }
    Ok(images)
}

/// Files that belong to no other, by how much their names tell.
#[derive(Default)]
struct Candidates {
    sure: Vec<PathBuf>,
    doubtful: Vec<PathBuf>,
    packed_folders: Vec<PathBuf>,
}

impl Candidates {
    fn among(files: &[PathBuf], opening: &Opening) -> Result<Self> {
        // macOS leaves a file of this kind beside each one that it copies.
        let files: Vec<_> = files.iter().filter(|path| !name_of(path).starts_with("._")).cloned().collect();
        let SheetSets { sheets, members } = SheetSets::among(&files, opening)?;
        let mut found = Self { sure: sheets, ..Self::default() };
        let mut stream_sets = HashSet::new();
        for path in files.into_iter().filter(|path| !members.contains(path) && !is_sidecar(path, opening)) {
            if is_later_segment(&path, opening) {
                continue;
            }
            if is_named_as_packed_folder(&path) {
                found.packed_folders.push(path);
            } else if let Some(set) = floppy::formats::stream_set(&path) {
                if stream_sets.insert((path.parent().map(Path::to_owned), set)) {
                    found.sure.push(path);
                }
            } else {
                match Naming::of(&path) {
                    Naming::Image => found.sure.push(path),
                    Naming::Vague | Naming::Unknown => found.doubtful.push(path),
                    Naming::Companion => {}
                }
            }
        }
        found.sure.sort();
        Ok(found)
    }
}

/// An archive's sidecar has the archive's whole name for its stem.
fn is_sidecar(path: &Path, opening: &Opening) -> bool {
    let archive = path.with_extension("");
    extension_of(&archive) == ssx::FORMAT.extension && *unwrapped_name(path) == *path && opening.has(&archive)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::formats::specimens::{cue, iso, raw_data};
    use crate::source::specimens::{gzipped, seven_zipped, zipped};

    fn write(folder: &Path, files: Vec<(String, Vec<u8>)>) {
        fs::create_dir_all(folder).unwrap();
        for (name, bytes) in files {
            fs::write(folder.join(name), bytes).unwrap();
        }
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
    fn no_image_is_left_out_for_its_name_or_its_kind() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        let odd = vec![
            named("a.iso", iso()),
            named("b.bak", iso()),
            named("c.rar", b"Rar!\x1A\x07\0".into()),
            named("d.bin", raw_data(0, 4)),
            named("e.gz", gzipped(&iso())),
            named("f.zip", zipped(&[named("g.iso", iso())])),
            named("a.cue.old", cue().remove(0).1),
            named("video.mp4", b"\0\0\0\x18ftypmp42".into()),
            named("letter.odt", zipped(&[named("content.xml", vec![1])])),
        ];
        write(root, vec![named("z.7z", seven_zipped(&odd))]);
        write(root, odd);
        let images = ["a.iso", "b.bak", "c.rar", "d.bin", "e.gz", "f.zip"];
        let expected = [images.map(str::to_owned), images.map(|name| format!("z.7z/{name}"))].concat();
        assert_eq!(listed(root), expected);
    }

    #[test]
    fn a_folder_or_zip_file_opens_if_it_has_one_image() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        let progress = Progress::new();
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
        for (target, link) in [(root, "real/ring"), (&root.join("real"), "alias"), (&root.join("real/z.iso"), "a.iso")]
        {
            symlink(target, root.join(link)).unwrap();
        }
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
