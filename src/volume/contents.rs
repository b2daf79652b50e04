//! All volumes of a medium, and the system that it is for.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::time::Duration;

use super::drivers::{DRIVERS, iso9660, precedence};
use super::reader::Reader;
use super::structure::Structure;
use super::{Chs, DecodedStructure, Depth, Device, EntryId, EntryKind, Owner, Ownership, System, Volume, systems};
use crate::present::details::Target;
use crate::present::text::{capitalised, counted, listed};
use crate::source::{Field, Link};
use crate::{Error, Progress, Result};

/// More owners than a sector of any real volume has.
const MAX_DECODED_OWNERS: usize = 16;
/// How often a job that waits for another one's reading looks whether it was cancelled.
const WAIT_STEP: Duration = Duration::from_millis(2);

/// What is on a medium.
pub(crate) struct Contents {
    device: Box<dyn Device>,
    ownership: Arc<Ownership>,
    system: Option<System>,
}

impl Contents {
    /// Tries every driver at every place where a volume may begin.
    pub fn read(device: impl Device + 'static, depth: Depth, progress: &Progress) -> Result<Self> {
        let mut reader = Reader::new(&device, depth, progress);
        let mut volumes = Vec::new();
        let mut main: Option<Arc<Volume>> = None;
        // The newest comes first, so that the allowance of work goes to it.
        for place in volume_places(&mut reader).into_iter().rev() {
            let Some(found) = VolumesAt::read(&mut reader, &place) else { continue };
            let merged = found.merged();
            main = Some(match main {
                Some(newest) => with_dropped_files(newest, &merged, &device),
                None => merged,
            });
            volumes.splice(..0, found.all);
        }
        let (system, headers) = systems::identify(&mut reader, &volumes, main.as_deref());
        progress.advance(0)?;
        let ownership = Arc::new(Ownership { volumes, main, headers, audio: device.audio() });
        Ok(Self { device: Box::new(device), ownership, system })
    }

    pub fn device(&self) -> &dyn Device {
        &*self.device
    }

    /// The system that the medium was made for, and what it calls itself.
    pub fn system(&self) -> Option<&System> {
        self.system.as_ref()
    }

    pub fn ownership(&self) -> &Arc<Ownership> {
        &self.ownership
    }

    /// Every volume, by where it begins. Each hierarchy of names counts as one.
    pub fn volumes(&self) -> &[Arc<Volume>] {
        &self.ownership.volumes
    }

    /// The listing to show where no volume is asked for: the last volume under its best names. Files that only another
    /// has lie in a folder named after its format or its address. If there are none, it is one of [`Self::volumes`].
    pub fn main(&self) -> Option<&Arc<Volume>> {
        self.ownership.main.as_ref()
    }

    /// The volume with this number, from 1, or else the main listing.
    pub fn choose(&self, number: Option<NonZeroUsize>) -> Result<&Arc<Volume>> {
        let refuse = |cause: String| Error::refused(self.device.path(), cause);
        let main = self.main().ok_or_else(|| refuse(self.why_no_files()))?;
        let Some(number) = number else { return Ok(main) };
        let too_high = || refuse(format!("has {}, so no volume {number}", counted(self.volumes().len(), "volume")));
        self.volumes().get(number.get() - 1).ok_or_else(too_high)
    }

    /// What is said of an image with no volume.
    pub fn why_no_files(&self) -> String {
        match self.system().filter(|system| system.encrypts_files) {
            Some(system) => format!("is for the {}, whose files are encrypted and not listed", system.name),
            None => Self::no_known_volume(),
        }
    }

    pub fn no_known_volume() -> String {
        let known = listed(DRIVERS.iter().map(|driver| driver.title), usize::MAX);
        format!("has no volume of a known kind ({known}), so no files")
    }

    /// As [`Ownership::owners`].
    pub fn owners(&self, bytes: &Range<u64>, most: usize) -> Vec<Owner<'_>> {
        self.ownership.owners(bytes, most)
    }

    /// Decodes the structures and folders in `bytes`, which should be about a sector long.
    pub fn fields_in(&self, bytes: &Range<u64>) -> Vec<DecodedStructure> {
        let decode = |structure: &Structure| {
            let fields = structure.parser.as_ref()?.fields_in(self.device(), &structure.bytes, bytes);
            Some(DecodedStructure { name: capitalised(structure.name), fields })
        };
        let mut decoded: Vec<_> = self.ownership.headers_in(bytes).filter_map(decode).collect();
        for volume in self.volumes() {
            decoded.extend(volume.structures_in(bytes, MAX_DECODED_OWNERS).filter_map(decode));
            for id in volume.entries_in(bytes, MAX_DECODED_OWNERS) {
                decoded.extend(self.decode_folder(volume, id, bytes));
            }
        }
        decoded.retain(|structure| !structure.fields.is_empty());
        for structure in &mut decoded {
            self.resolve_links(&mut structure.fields);
        }
        // A session may repeat the descriptors of the one before, and so lead to the same folders.
        decoded.dedup_by(|one, other| one.fields == other.fields);
        decoded
    }

    /// Gives each link the address that it leads to, and drops those that leave the medium.
    fn resolve_links(&self, fields: &mut [Field]) {
        for field in fields {
            field.target = field.link.and_then(|link| self.target_of(link));
            self.resolve_links(&mut field.parts);
        }
    }

    fn target_of(&self, link: Link) -> Option<Target> {
        let device = self.device();
        let position = match link {
            Link::Byte(position) => position,
            Link::Sector { cylinder, head, number } => device.bytes_of(Chs { cylinder, head, number })?.start,
        };
        if !device.covers(position..position.checked_add(1)?) {
            return None;
        }
        Some(Target {
            position,
            address: format!("{} {}", device.address_heading(), device.sector_at(position)?.address),
        })
    }

    fn decode_folder(&self, volume: &Volume, id: EntryId, bytes: &Range<u64>) -> Option<DecodedStructure> {
        let folder = volume.entry(id);
        let parser = volume.folder_parser.as_ref().filter(|_| folder.kind() == EntryKind::Folder)?;
        let parser = parser.over(&folder.extents);
        let fields = folder.ranges().flat_map(|range| parser.fields_in(self.device(), &range, bytes)).collect();
        Some(DecodedStructure { name: format!("Folder {}", volume.path(id)), fields })
    }
}

impl fmt::Debug for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.volumes().iter().map(|volume| &volume.format)).finish()
    }
}

/// The volumes that begin at one place.
struct VolumesAt {
    all: Vec<Arc<Volume>>,
    best: Arc<Volume>,
}

impl VolumesAt {
    fn read(reader: &mut Reader, place: &Range<u64>) -> Option<Self> {
        let mut all = Vec::new();
        let mut favourites = Vec::new();
        for driver in DRIVERS {
            let trees = (driver.read)(reader, place);
            let favourite = all.len();
            all.extend(trees.into_iter().map(|tree| Arc::new(Volume::new(driver.id, place.start, tree))));
            favourites.extend(all.get(favourite).cloned());
        }
        let best = favourites.into_iter().max_by_key(|volume| (precedence(volume), volume.file_count()))?;
        Some(Self { all, best })
    }

    /// The best volume, with those that stand apart and with the files that only the others list.
    fn merged(&self) -> Arc<Volume> {
        let mut merged = self.best.clone();
        for other in self.all.iter().filter(|other| !Arc::ptr_eq(other, &self.best)) {
            let has_something_to_show = other.file_count() > 0 || !other.warnings.is_empty();
            if other.stands_apart && has_something_to_show {
                merged = Arc::new(merged.with_all_of(other));
            } else if let Some(joined) = merged.with_files_only_in(other, &other.format) {
                merged = Arc::new(joined);
            }
        }
        merged
    }
}

/// The places that the medium's own layout gives, and the later sessions of an image that has lost that layout.
fn volume_places(reader: &mut Reader) -> Vec<Range<u64>> {
    let mut places = reader.device.volume_places();
    if let [only] = &places[..]
        && reader.depth == Depth::Everything
    {
        places = iso9660::sessions_in(reader, only.clone());
    }
    places
}

/// Files that a later session no longer lists are still on the disc.
fn with_dropped_files(newest: Arc<Volume>, earlier: &Volume, device: &dyn Device) -> Arc<Volume> {
    let address = device.sector_at(earlier.start).map(|sector| sector.address).unwrap_or_default();
    newest.with_files_only_in(earlier, &format!("Volume at {address}")).map_or(newest, Arc::new)
}

/// Keeps the contents of one image once they are read. A clone is empty, since images are cloned in order to be changed.
#[derive(Debug, Default)]
pub(crate) struct ContentsCache(Mutex<Option<Arc<Contents>>>);

impl Clone for ContentsCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl ContentsCache {
    /// The contents, read from the device that `open` gives unless they have been. A cancelled reading leaves nothing.
    pub fn get_or_read<D: Device + 'static>(
        &self,
        open: impl FnOnce() -> Result<D>,
        progress: &Progress,
    ) -> Result<Arc<Contents>> {
        if let Some(contents) = self.0.try_lock().ok().and_then(|kept| kept.clone()) {
            return Ok(contents);
        }
        // Opening may use all cores, and a worker that held the lock could then steal a job that waits for it.
        let device = open()?;
        progress.begin("Reading the files", 0);
        let mut kept = loop {
            match self.0.try_lock() {
                Ok(kept) => break kept,
                Err(TryLockError::Poisoned(poisoned)) => break PoisonError::into_inner(poisoned),
                Err(TryLockError::WouldBlock) => std::thread::sleep(WAIT_STEP),
            }
            progress.advance(0)?;
        };
        match &*kept {
            Some(contents) => Ok(contents.clone()),
            None => Ok(kept.insert(Arc::new(Contents::read(device, Depth::Everything, progress)?)).clone()),
        }
    }
}
