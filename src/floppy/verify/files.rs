//! Which files and structures the findings lie in.

use std::ops::Range;

use super::report::concerns;
use super::{Finding, Report};
use crate::Class;
use crate::floppy::device::SectorMap;
use crate::floppy::model::layout::Layout;
use crate::volume::{Contents, Volume};

impl Report {
    /// Whether any finding is about a sector, which a file could lie in.
    pub(super) fn concerns_sectors(&self) -> bool {
        self.layout.slots().any(|(row, slot)| self.class_of_slot(row, slot).is_some())
    }

    pub(super) fn name_files(&mut self, contents: &Contents) {
        let Some(volume) = contents.main() else { return };
        let map = SectorMap::new(&self.layout);
        for finding in &mut self.findings {
            let bytes = bytes_under(finding, &self.layout, &map);
            finding.files = paths_in(volume, &bytes);
            finding.hit = contents.ownership().hit(&bytes);
        }
        self.damaged_place = contents.hit_in_words(&self.bytes_of_class(Class::Damage, &map));
    }

    /// The logical bytes of each sector whose worst finding has this class, by position.
    pub(super) fn bytes_of_class(&self, class: Class, map: &SectorMap) -> Vec<Range<u64>> {
        let marked = self.layout.slots().filter(|(row, slot)| self.class_of_slot(row, slot) == Some(class));
        marked.filter_map(|(row, slot)| map.bytes_of(row, slot)).collect()
    }
}

/// The logical bytes of each sector that a finding is about.
pub(super) fn bytes_under(finding: &Finding, layout: &Layout, map: &SectorMap) -> Vec<Range<u64>> {
    let row = layout.rows.iter().find(|row| Some(row.number) == finding.track && row.head == finding.head);
    let Some(row) = row else { return Vec::new() };
    row.slots.iter().filter(|slot| concerns(finding, slot)).filter_map(|slot| map.bytes_of(row, slot)).collect()
}

fn paths_in(volume: &Volume, ranges: &[Range<u64>]) -> Vec<String> {
    let mut paths = Vec::new();
    for path in ranges.iter().flat_map(|bytes| volume.paths_in(bytes, Volume::MAX_NAMED)) {
        if paths.len() < Volume::MAX_NAMED && !paths.contains(&path) {
            paths.push(path);
        }
    }
    paths
}
