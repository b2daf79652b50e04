//! Comparing two dumps of a floppy sector by sector, whatever their containers.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::model::layout::Layout;
use super::{Disk, Status, StoredSector, TrackNumber};
use crate::present::text::counted;
use crate::{Error, Progress, Result};

/// How a sector differs between two dumps. A sector counts under the first that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The second dump lacks it.
    OnlyInFirst,
    /// The first dump lacks it.
    OnlyInSecond,
    /// It is good in the second dump alone.
    BadInFirst,
    /// It is good in the first dump alone.
    BadInSecond,
    /// Its bytes differ.
    Data,
}

impl DifferenceKind {
    /// The words in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::OnlyInFirst => "only in the first",
            Self::OnlyInSecond => "only in the second",
            Self::BadInFirst => "bad in the first",
            Self::BadInSecond => "bad in the second",
            Self::Data => "data differs",
        }
    }
}

/// Consecutive sectors of one track that differ in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// As the machine counts.
    pub track: TrackNumber,
    /// The side.
    pub head: u8,
    /// The number of the first sector.
    pub first: u8,
    /// The number of the last sector.
    pub last: u8,
    /// How they differ.
    pub kind: DifferenceKind,
}

/// Where two dumps differ.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// By track, side and sector.
    pub differences: Vec<Difference>,
    /// The number of sectors that both dumps have.
    pub compared: u32,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sectors = if self.first == self.last {
            format!("sector {}", self.first)
        } else {
            format!("sectors {} to {}", self.first, self.last)
        };
        write!(f, "track {} side {} {sectors}: {}", self.track, self.head, self.kind.name())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.differences.iter().map(|found| usize::from(found.last - found.first) + 1).sum::<usize>() {
            0 => write!(f, "The same in all {}", counted(self.compared, "sector")),
            differing => write!(
                f,
                "Different in {}; both have {}",
                counted(differing, "sector"),
                counted(self.compared, "sector")
            ),
        }
    }
}

impl Disk {
    /// Compares the best copy of each sector of the format with `other`'s.
    pub fn compare(&self, other: &Self, progress: &Progress) -> Result<Comparison> {
        let layouts = [self.layout(progress)?, other.layout(progress)?];
        let mut places = BTreeMap::<_, (TrackNumber, [Option<&StoredSector>; 2])>::new();
        for (which, (disk, layout)) in [self, other].into_iter().zip(&layouts).enumerate() {
            disk.require_like(layout, &layouts[0])?;
            for (row, slot) in layout.slots() {
                let sector = disk.sector_of(slot).map(|sector| &sector.stored).filter(|sector| !sector.data.is_empty());
                places.entry((row.cylinder, row.head, slot.number)).or_insert((row.number, [None; 2])).1[which] =
                    sector;
            }
        }
        let mut comparison = Comparison::default();
        for ((_, head, number), (track, pair)) in places {
            comparison.compared += u32::from(pair.iter().all(Option::is_some));
            let kind = match pair {
                [Some(_), None] => DifferenceKind::OnlyInFirst,
                [None, Some(_)] => DifferenceKind::OnlyInSecond,
                [Some(a), Some(b)] if a.status != b.status && b.status == Status::Good => DifferenceKind::BadInFirst,
                [Some(a), Some(b)] if a.status != b.status && a.status == Status::Good => DifferenceKind::BadInSecond,
                [Some(a), Some(b)] if a.data != b.data => DifferenceKind::Data,
                _ => continue,
            };
            let continues = |last: &&mut Difference| {
                (last.track, last.head, last.kind) == (track, head, kind) && last.last + 1 == number
            };
            match comparison.differences.last_mut().filter(continues) {
                Some(last) => last.last = number,
                None => comparison.differences.push(Difference { track, head, first: number, last: number, kind }),
            }
        }
        Ok(comparison)
    }

    /// Fails unless this disk's `layout` has sectors in the encoding of `model`.
    pub(super) fn require_like(&self, layout: &Layout, model: &Layout) -> Result<()> {
        let cause = match (layout.encoding, model.encoding) {
            (None, _) => "has no sector in a known encoding".to_owned(),
            (Some(ours), Some(theirs)) if ours != theirs => {
                format!("is {}, and the first image is {}", ours.title(), theirs.title())
            }
            _ => return Ok(()),
        };
        Err(Error::refused(self.path(), cause))
    }
}
