//! Whether a file uses the place of an observation.

use std::sync::Arc;

use super::evidence::Evidence;
use super::observation::{Location, Sign};
use crate::floppy::device::SectorMap;
use crate::floppy::model::layout::Layout;
use crate::volume::{Contents, Owner};
use crate::{Progress, Result};

/// What the file system says of a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// A file or a folder has some of it.
    File,
    /// Only the system's own structures do. Space that is merely reserved counts too.
    Structure,
    Free,
    /// No file system can be read, or the place is not part of it.
    Unknown,
}

pub(super) struct Usage<'a> {
    layout: &'a Layout,
    map: SectorMap,
    /// `None` without a volume, and where nothing is in question.
    contents: Option<Arc<Contents>>,
}

impl<'a> Usage<'a> {
    /// Reads the files only if some place in the format is bad or absent.
    pub fn of(evidence: &'a Evidence, progress: &Progress) -> Result<Self> {
        let layout = &evidence.layout;
        let is_loss = |sign: &Sign| matches!(sign, Sign::Fault(_) | Sign::LostSector(_) | Sign::EmptyTrack(_));
        if !evidence.observations.iter().any(|observation| is_loss(&observation.sign)) {
            return Ok(Self { layout, map: SectorMap::default(), contents: None });
        }
        let contents = Some(evidence.disk.contents(progress)?).filter(|contents| contents.main().is_some());
        Ok(Self { layout, map: SectorMap::new(layout), contents })
    }

    pub fn at(&self, location: &Location) -> Use {
        let Some(contents) = &self.contents else { return Use::Unknown };
        let Some(row) = location.track.and_then(|number| self.layout.row_numbered(number, location.head)) else {
            return Use::Unknown;
        };
        let slots = row.slots.iter().filter(|slot| location.sector.is_none_or(|number| number == slot.number));
        let mut found = Use::Unknown;
        for owner in slots.filter_map(|slot| self.map.bytes_of(row, slot)).flat_map(|bytes| contents.owners(&bytes, 1))
        {
            match owner {
                Owner::Entry(..) => return Use::File,
                Owner::Structure(_) => found = Use::Structure,
                Owner::Free if found == Use::Unknown => found = Use::Free,
                Owner::Free => {}
            }
        }
        found
    }
}
