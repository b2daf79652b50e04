//! Writing files and folders of a disc to the computer's own disk.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::{BLOCK, Entry, EntryId, EntryKind, FileSystem};
use crate::base::output::OutputFile;
use crate::optical::{Check, Checks, Disc, Sector, SectorType, Span, TrackMode};
use crate::present::text::{counted, listed, printable, size};
use crate::{Destination, Error, Progress, Result};

/// Files may share sectors or have holes, but no real folder outgrows its disc this many times.
const MAX_GROWTH: u64 = 64;
/// Below the 255 bytes that file systems allow, with room for a number.
const MAX_NAME_BYTES: usize = 240;
/// The failures after which user data cannot be trusted.
const SPOILING: Checks = Checks::of(&[Check::Missing, Check::Fill, Check::Edc, Check::C2]);

/// What an extraction wrote.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extracted {
    /// The number of files.
    pub files: usize,
    /// The bytes in them.
    pub bytes: u64,
    /// The files that were written as 2352-byte sectors, because they hold Form 2 sectors or audio.
    pub raw: Vec<String>,
    /// The files that were written with damaged sectors, and those sectors.
    pub damaged: Vec<(String, Vec<Span>)>,
    /// The files that were left out because they lie outside the image.
    pub lacking: Vec<String>,
    /// The symbolic links, which are always left out.
    pub links: Vec<String>,
}

impl Extracted {
    /// Whether anything was written damaged, or left out because the image lacks it.
    pub fn is_flawed(&self) -> bool {
        !self.damaged.is_empty() || !self.lacking.is_empty()
    }

    /// A line for each thing that is not as the listing promised.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let lists = [
            (&self.raw, "written as 2352-byte sectors, for the Form 2 sectors or audio in them"),
            (&self.lacking, "left out, because they lie outside the image, which may be cut off"),
            (&self.links, "left out, because they are symbolic links"),
        ];
        let lists = lists.into_iter().filter(|(paths, _)| !paths.is_empty());
        let damaged =
            self.damaged.iter().map(|(path, spans)| format!("{path} has failing sectors: LBA {}", listed(spans, 10)));
        damaged.chain(lists.map(|(paths, what)| format!("Files {what}: {}", listed(paths, 10)))).collect()
    }
}

impl fmt::Display for Extracted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", counted(self.files, "file"), size(self.bytes))
    }
}

impl FileSystem {
    /// Writes a file to `destination`, or a folder's content into the folder of that name.
    pub fn extract(
        &self,
        disc: &Disc,
        id: EntryId,
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Extracted> {
        let (_, total) = self.total(id);
        if total > u64::from(disc.span().len()) * BLOCK * MAX_GROWTH {
            let cause = format!("{} claims {}, far more than the disc holds", printable(&self.path(id)), size(total));
            return Err(Error::refused(disc.path(), cause));
        }
        progress.begin("Extracting", total);
        let mut folders = Folders::default();
        let (mut outputs, mut extracted) = (destination.begin(disc.files()), Extracted::default());
        for each in self.walk(id) {
            let entry = self.entry(each);
            let path = if each == id { destination.path().to_owned() } else { folders.place(entry) };
            match self.obstacle(disc, each) {
                Some(cause) if each == id => return Err(Error::refused(disc.path(), cause)),
                Some(_) if entry.kind == EntryKind::Link => extracted.links.push(self.path(each)),
                Some(_) => extracted.lacking.push(self.path(each)),
                None if entry.kind == EntryKind::Folder => folders.create(each, path)?,
                None => {
                    let mut file = outputs.create(&path)?;
                    copy(disc, entry, self.path(each), &mut file, &mut extracted, progress)?;
                    outputs.add(file)?;
                }
            }
        }
        outputs.commit()?;
        folders.created.clear();
        Ok(extracted)
    }

    fn obstacle(&self, disc: &Disc, id: EntryId) -> Option<String> {
        let entry = self.entry(id);
        let is_on_disc = |span: Span| disc.pieces(span).map(|piece| piece.span.len()).sum::<u32>() == span.len();
        let is_recorded = entry.extents.iter().map(|extent| extent.len).sum::<u64>() == entry.size;
        let cause = match entry.kind {
            EntryKind::Link => "is a symbolic link",
            EntryKind::File if !is_recorded || !entry.spans().all(|span| !span.is_empty() && is_on_disc(span)) => {
                "lies outside the image, which may be cut off"
            }
            _ => return None,
        };
        Some(format!("{} {cause}", printable(&self.path(id))))
    }
}

fn copy(
    disc: &Disc,
    entry: &Entry,
    path: String,
    file: &mut OutputFile,
    extracted: &mut Extracted,
    progress: &Progress,
) -> Result<()> {
    let (is_raw, mut damaged) = (needs_raw(disc, entry), Vec::new());
    let mut put = |bytes: &[u8], counts_for: u64| {
        extracted.bytes += bytes.len() as u64;
        file.put(bytes).and_then(|()| progress.advance(counts_for))
    };
    for extent in &entry.extents {
        let (mut skip, mut left) = (extent.start.unwrap_or(0) % BLOCK, extent.len);
        for sector in disc.sectors(extent.span().unwrap_or_default()) {
            let (sector, len) = (sector?, left.min(BLOCK - skip));
            if !sector.failures().common(SPOILING).is_empty() {
                Span::new(sector.lba(), 1).append_to(&mut damaged);
            }
            put(if is_raw { sector.main() } else { &sector.logical_block()[skip as usize..][..len as usize] }, len)?;
            (skip, left) = (0, left - len);
        }
        // What has no sectors is a hole.
        for done in (0..left).step_by(BLOCK as usize) {
            let len = BLOCK.min(left - done);
            put(&[0; BLOCK as usize][..len as usize], len)?;
        }
    }
    extracted.files += 1;
    extracted.raw.extend(is_raw.then(|| path.clone()));
    extracted.damaged.extend((!damaged.is_empty()).then_some((path, damaged)));
    Ok(())
}

/// The sectors decide, since many discs lack the XA attributes that should tell.
fn needs_raw(disc: &Disc, entry: &Entry) -> bool {
    // A damaged subheader must not turn a plain file into a raw one.
    let is_form_2 = |sector: Sector| {
        sector.sector_type() == SectorType::Mode2Form2
            && !sector.stored_range.is_empty()
            && !sector.failures().has(Check::Subheader)
            && !sector.failures().has(Check::Edc)
    };
    entry.spans().flat_map(|span| disc.pieces(span)).any(|piece| match piece.track.mode() {
        TrackMode::Audio => true,
        TrackMode::Mode1 => false,
        _ => disc.sectors(piece.span).flatten().any(is_form_2),
    })
}

/// The folders being filled. Those that were made here go again unless the extraction ends well.
#[derive(Default)]
struct Folders {
    paths: HashMap<EntryId, PathBuf>,
    created: Vec<PathBuf>,
    taken: HashSet<(usize, String)>,
    clashes: usize,
}

impl Folders {
    fn create(&mut self, id: EntryId, path: PathBuf) -> Result<()> {
        // A link below the chosen folder could lead out of it.
        let found = if self.paths.is_empty() { fs::metadata(&path) } else { fs::symlink_metadata(&path) };
        match found {
            Ok(found) if found.is_dir() => {}
            Ok(_) => return Err(Error::refused(&path, "is in the way of a folder; choose another place")),
            Err(_) => {
                fs::create_dir(&path).map_err(|cause| Error::write(&path, cause))?;
                self.created.push(path.clone());
            }
        }
        self.paths.insert(id, path);
        Ok(())
    }

    /// A path of its own for an entry whose folder has been created.
    fn place(&mut self, entry: &Entry) -> PathBuf {
        let plain = local_name(&entry.name);
        let key = |name: &str| if cfg!(target_os = "linux") { name.to_owned() } else { name.to_lowercase() };
        let mut name = plain.clone();
        while !self.taken.insert((entry.parent, key(&name))) {
            self.clashes += 1;
            name = format!("{plain} ({})", self.clashes + 1);
        }
        self.paths.get(&EntryId(entry.parent)).map_or(Path::new(""), PathBuf::as_path).join(name)
    }
}

impl Drop for Folders {
    fn drop(&mut self) {
        self.created.iter().rev().for_each(|path| drop(fs::remove_dir(path)));
    }
}

/// A name that this system takes as one ordinary file in the folder.
pub(crate) fn local_name(name: &str) -> String {
    let is_special = |c: char| c.is_control() || matches!(c, '/' | '\\') || (cfg!(windows) && r#":*?"<>|"#.contains(c));
    let mut name = name[..name.floor_char_boundary(MAX_NAME_BYTES)].replace(is_special, "_");
    if matches!(name.as_str(), "" | "." | "..") || (cfg!(windows) && name.ends_with(['.', ' '])) {
        name.push('_');
    }
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_device = matches!(stem.trim_end_matches(char::is_numeric), "CON" | "PRN" | "AUX" | "NUL" | "COM" | "LPT");
    if cfg!(windows) && is_device { format!("_{name}") } else { name }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Existing;
    use crate::optical::model::sector::encode;
    use crate::optical::sample::volume_sectors;
    use crate::optical::testing::{one_track_disc, raw_fragment};
    use crate::optical::{Lba, RawSector};

    fn extract(sectors: &[RawSector], path: &str, to: &Path) -> Result<Extracted> {
        let disc = one_track_disc(TrackMode::Mode2, raw_fragment(sectors));
        let files = FileSystem::read(&disc).unwrap();
        files.extract(&disc, files.find(path).unwrap(), &Destination::new(to, Existing::Keep), &Progress::new())
    }

    fn sectors() -> Vec<RawSector> {
        let files = [("D/PLAIN", 30, &[7; 3000][..]), ("FILM", 40, &[0; 4096]), ("..\\UP", 50, b"up")];
        let mut sectors = volume_sectors(SectorType::Mode2Form1, 60, &files);
        sectors[41] = encode(SectorType::Mode2Form2, Lba(41), &[9; 2324]);
        sectors
    }

    #[test]
    fn a_folder_is_written_with_form_2_files_raw_and_no_name_leaves_it() {
        let (folder, sectors) = (tempfile::tempdir().unwrap(), sectors());
        let extracted = extract(&sectors, "/", &folder.path().join("out")).unwrap();
        let read = |name| fs::read(folder.path().join("out").join(name)).unwrap();
        assert_eq!([read("D/PLAIN"), read("FILM"), read(".._UP")], [&[7; 3000], &sectors[40..42].concat()[..], b"up"]);
        assert_eq!((extracted.files, extracted.raw, extracted.damaged), (3, vec!["/FILM".into()], vec![]));
        assert_eq!(["..", "a\n/b", ""].map(local_name), [".._", "a__b", "_"]);
    }

    #[test]
    fn damage_is_named_and_a_file_past_the_end_is_refused() {
        let (folder, mut sectors) = (tempfile::tempdir().unwrap(), sectors());
        sectors[31][100] ^= 1;
        let extracted = extract(&sectors[..45], "/", folder.path()).unwrap();
        assert_eq!(extracted.damaged, [("/D/PLAIN".into(), vec![Span::new(Lba(31), 1)])]);
        assert_eq!(extracted.lacking, ["/..\\UP"]);
        assert!(extract(&sectors[..41], "FILM", &folder.path().join("a")).unwrap_err().to_string().contains("outside"));
    }

    #[test]
    fn a_failed_extraction_leaves_nothing_new() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("FILM"), "old").unwrap();
        assert!(matches!(extract(&sectors(), "/", folder.path()), Err(Error::OutputExists(_))));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
