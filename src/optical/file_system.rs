//! The files of a disc by sector address: the public view of its main volume.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::device::{DiscDevice, bytes_of, lba_at, position_of, span_of};
use super::model::span_set::SpanSet;
use super::{Disc, Lba, Span};
use crate::present::text::{counted, size};
use crate::volume::drivers::iso9660::PrimaryDescriptor;
use crate::volume::{Contents, Depth, Entry, EntryId, EntryKind, Extraction, Volume};
use crate::{Destination, Progress, Result};

/// The files and folders of a disc, and where they lie.
#[derive(Clone, Debug)]
pub struct FileSystem(Arc<Volume>);

impl FileSystem {
    /// The root folder.
    pub const ROOT: EntryId = Volume::ROOT;
    pub(crate) const MAX_NAMED: usize = Volume::MAX_NAMED;

    /// Reads the files of `disc`, if it has a volume of a known kind.
    ///
    /// The last volume is the root. Files that only another has lie in a folder named after its format or its address.
    pub fn read(disc: &Disc) -> Option<Self> {
        Self::of(&*disc.contents(&Progress::new()).ok()?)
    }

    /// Reads without keeping the result in the disc, for a part of the files or for a disc that may still change.
    pub(crate) fn read_apart(disc: &Disc, depth: Depth, progress: &Progress) -> Result<Option<Self>> {
        Ok(Self::of(&Contents::read(DiscDevice::new(disc), depth, progress)?))
    }

    pub(crate) fn of(contents: &Contents) -> Option<Self> {
        contents.main().cloned().map(Self)
    }

    pub(crate) fn volume(&self) -> &Volume {
        &self.0
    }

    /// The kind of volume, such as "ISO 9660, Joliet".
    pub fn format(&self) -> &str {
        &self.0.format
    }

    /// The volume's name.
    pub fn label(&self) -> &str {
        &self.0.label
    }

    /// Why the listing may be incomplete.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The entry that `id` stands for.
    ///
    /// # Panics
    /// May panic if `id` came from another file system.
    pub fn entry(&self, id: EntryId) -> &Entry {
        self.0.entry(id)
    }

    /// The path from the root, such as `/DATA/A.BIN`. A folder's ends with a slash.
    pub fn path(&self, id: EntryId) -> String {
        self.0.path(id)
    }

    /// `from` and everything under it, each folder before what it holds.
    pub fn walk(&self, from: EntryId) -> impl Iterator<Item = EntryId> {
        self.0.walk(from)
    }

    /// The entry at `path`. Letter case counts only where it tells two names apart.
    pub fn find(&self, path: &str) -> Option<EntryId> {
        self.0.find(path)
    }

    /// Up to `most` entries that have bytes in `span`, in the order of the disc.
    pub fn entries_in(&self, span: Span, most: usize) -> Vec<EntryId> {
        self.0.entries_in(&bytes_of(span), most)
    }

    /// The paths of [`entries_in`](Self::entries_in).
    pub fn paths_in(&self, span: Span, most: usize) -> Vec<String> {
        self.0.paths_in(&bytes_of(span), most)
    }

    /// Every run of sectors that an entry takes up, by address.
    pub fn spans(&self) -> impl Iterator<Item = (Span, EntryId)> {
        self.0.ranges_from(0).map(|(bytes, id)| (span_of(&bytes), id))
    }

    /// Writes a file to `destination`, or a folder's content into the folder of that name.
    pub fn extract(
        &self,
        disc: &Disc,
        id: EntryId,
        destination: &Destination,
        progress: &Progress,
    ) -> Result<Extracted> {
        self.0.extract(&DiscDevice::new(disc), id, destination, progress).map(Extracted::new)
    }

    /// The entries that have bytes in any of `sectors`.
    pub(crate) fn entries_hit(&self, sectors: &SpanSet) -> BTreeSet<EntryId> {
        self.0.entries_hit(|bytes| sectors.count_in(span_of(bytes)) > 0)
    }

    /// Where the next file starts, from `lba` on.
    pub(crate) fn next_file_start(&self, lba: Lba) -> Option<Lba> {
        let mut later = self.0.ranges_from(position_of(lba));
        later.find(|(_, id)| self.entry(*id).kind() == EntryKind::File).map(|(bytes, _)| lba_at(bytes.start))
    }
}

impl Disc {
    pub(crate) fn primary_descriptor(&self) -> Option<PrimaryDescriptor> {
        PrimaryDescriptor::read(&DiscDevice::new(self))
    }
}

impl Entry {
    /// The first sector.
    pub fn lba(&self) -> Option<Lba> {
        self.start().map(lba_at)
    }

    /// The runs of sectors that hold its bytes, in their order.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.ranges().map(|bytes| span_of(&bytes))
    }
}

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
    /// The files that were written as far as they could be followed, because the record of where they lie is broken.
    pub broken: Vec<String>,
    /// The packed files that were written with zeros for the blocks that do not unpack.
    pub corrupt: Vec<String>,
}

impl Extracted {
    fn new(extraction: Extraction) -> Self {
        let Extraction { files, bytes, raw, damaged, broken, corrupt, lacking, links } = extraction;
        let damaged = damaged.into_iter().map(|file| (file.path, file.ranges.iter().map(span_of).collect())).collect();
        Self { files, bytes, raw, damaged, lacking, links, broken, corrupt }
    }

    /// Whether anything was written damaged, or left out because the image lacks it.
    pub fn is_flawed(&self) -> bool {
        !self.damaged.is_empty() || [&self.broken, &self.corrupt, &self.lacking].iter().any(|paths| !paths.is_empty())
    }
}

impl fmt::Display for Extracted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", counted(self.files, "file"), size(self.bytes))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;
    use crate::Error;
    use crate::Existing;
    use crate::optical::model::sector::encode;
    use crate::optical::sample::volume_sectors;
    use crate::optical::testing::{one_track_disc, raw_fragment};
    use crate::optical::{RawSector, SectorType, TrackMode};
    use crate::volume::{Device, Health};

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
        let folder = tempfile::tempdir().unwrap();
        let sectors = sectors();
        let extracted = extract(&sectors, "/", &folder.path().join("out")).unwrap();
        let read = |name| fs::read(folder.path().join("out").join(name)).unwrap();
        assert_eq!([read("D/PLAIN"), read("FILM"), read(".._UP")], [&[7; 3000], &sectors[40..42].concat()[..], b"up"]);
        assert_eq!((extracted.files, extracted.raw, extracted.damaged), (3, vec!["/FILM".into()], vec![]));
    }

    #[test]
    fn damage_is_named_and_a_file_past_the_end_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let mut sectors = sectors();
        sectors[31][100] ^= 1;
        let extracted = extract(&sectors[..45], "/", folder.path()).unwrap();
        assert_eq!(extracted.damaged, [("/D/PLAIN".into(), vec![Span::new(Lba(31), 1)])]);
        assert_eq!(extracted.lacking, ["/..\\UP"]);
        assert!(extract(&sectors[..41], "FILM", &folder.path().join("a")).unwrap_err().to_string().contains("outside"));
    }

    #[test]
    fn contents_are_read_once_and_a_cancelled_reading_leaves_nothing() {
        let disc = one_track_disc(TrackMode::Mode2, raw_fragment(&sectors()));
        let cancelled = Progress::new();
        cancelled.cancel();
        assert!(matches!(disc.contents(&cancelled), Err(Error::Cancelled)));
        let contents = disc.contents(&Progress::new()).unwrap();
        assert_eq!(contents.main().unwrap().total(FileSystem::ROOT).0, 3);
        assert!(Arc::ptr_eq(&contents, &disc.contents(&Progress::new()).unwrap()));
    }

    #[test]
    fn bytes_have_the_health_of_their_worst_sector() {
        let mut sectors = sectors();
        sectors[31][100] ^= 1;
        sectors[32][100..900].fill(1);
        let device = DiscDevice::new(&one_track_disc(TrackMode::Mode2, raw_fragment(&sectors)));
        let health = |first: i32, count: usize| device.read(position_of(Lba(first)), &mut vec![0; count * 2048]);
        assert_eq!(
            [health(30, 1), health(30, 2), health(30, 3), health(59, 2)],
            [Health::Sound, Health::Reconstructed, Health::Damaged, Health::Missing]
        );
    }

    #[test]
    fn a_failed_extraction_leaves_nothing_new() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("FILM"), "old").unwrap();
        assert!(matches!(extract(&sectors(), "/", folder.path()), Err(Error::OutputExists(_))));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
