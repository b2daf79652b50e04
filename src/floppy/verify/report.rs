//! What the verifier found, and quick answers about any part of the disk.

use serde::Serialize;

use super::{Finding, Kind, Protection};
use crate::Class;
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::{Content, Disk, Encoding, Framing, Status};
use crate::present::text::{capitalised, counted};

/// The sectors of the disk's format, each counted once. One that was never written is in none of the three.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Both checksums held, or the container records no fault.
    pub good: u32,
    /// Found, but not good.
    pub bad: u32,
    /// Not found.
    pub missing: u32,
}

/// The outcome of verifying a floppy.
#[derive(Clone, Debug)]
pub struct Report {
    /// By head, track and angle.
    findings: Vec<Finding>,
    protection: Vec<Protection>,
    encodings: Vec<Encoding>,
    not_checked: Vec<Kind>,
    layout: Layout,
    pub(super) has_back: bool,
}

impl Report {
    pub(super) fn new(disk: &Disk, layout: Layout, mut findings: Vec<Finding>, protection: Vec<Protection>) -> Self {
        findings.sort_by_key(|found| (found.track.is_some(), found.head, found.track, found.sector, found.kind));
        let mut encodings: Vec<_> = layout.rows.iter().filter_map(|row| disk.decoded(row.track?).encoding).collect();
        encodings.sort_by_key(|&encoding| (Some(encoding) != layout.encoding, encoding));
        encodings.dedup();
        let allows = |kind: Kind| (0..disk.tracks().len()).any(|track| can_check(disk, track, kind));
        let not_checked = Kind::ALL.into_iter().filter(|&kind| !allows(kind)).collect();
        Self { findings, protection, encodings, not_checked, layout, has_back: disk.heads().contains(&1) }
    }

    /// Of a part of the disk, before its format is known.
    pub(super) fn provisional(disk: &Disk, findings: Vec<Finding>) -> Self {
        let (protection, encodings, not_checked, layout) = Default::default();
        Self { findings, protection, encodings, not_checked, layout, has_back: disk.heads().contains(&1) }
    }

    /// The findings, by side and track.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The schemes whose signature was found.
    pub fn protection(&self) -> &[Protection] {
        &self.protection
    }

    /// The encodings of the format's tracks, the commonest first.
    pub fn encodings(&self) -> &[Encoding] {
        &self.encodings
    }

    /// The checks that nothing stored allows.
    pub fn not_checked(&self) -> &[Kind] {
        &self.not_checked
    }

    /// How many sectors are good, bad and missing.
    pub fn sectors(&self) -> Counts {
        let mut counts = Counts::default();
        for (_, slot) in self.layout.slots() {
            match slot.status {
                Status::Good => counts.good += 1,
                Status::Unwritten => {}
                Status::Missing => counts.missing += 1,
                _ => counts.bad += 1,
            }
        }
        counts
    }

    /// Whether any finding is damage.
    pub fn has_damage(&self) -> bool {
        self.findings.iter().any(|finding| finding.class == Class::Damage)
    }

    /// Whether any check failed, whatever its class. Blank tracks and unwritten sectors fail none.
    pub fn has_failures(&self) -> bool {
        let fails = |finding: &Finding| finding.class > Class::Note || finding.kind < Kind::Missing;
        self.findings.iter().any(fails) || self.sectors().bad + self.sectors().missing > 0
    }

    /// The answer to "is it sound?" in one sentence.
    pub fn verdict(&self) -> String {
        let unsound = |class| {
            let slots = self.layout.slots().filter(|(_, slot)| !slot.status.is_sound());
            slots.filter(|(row, slot)| self.class_of_slot(row, slot) == Some(class)).count()
        };
        let mut clauses: Vec<_> =
            self.protection.iter().map(|found| format!("{}: {}", found.name, found.evidence)).collect();
        let absent: Vec<_> = self
            .layout
            .rows
            .iter()
            .filter(|row| row.track.is_none() && row.slots.iter().any(|slot| slot.source.is_none()))
            .collect();
        let absent_sectors = absent.iter().flat_map(|row| &row.slots).filter(|slot| slot.source.is_none()).count();
        let (absent_tracks, damaged) = (absent.len(), unsound(Class::Damage).saturating_sub(absent_sectors));
        if damaged > 0 {
            clauses.push(counted(damaged, "damaged sector"));
        }
        if absent_tracks > 0 {
            clauses.push(format!("{} not in the image", counted(absent_tracks, "track")));
        }
        if self.findings.iter().any(|finding| finding.track.is_none() && finding.class == Class::Damage) {
            clauses.push(
                if self.encodings.is_empty() { "nothing readable" } else { "the file is damaged or cut off" }
                    .to_owned(),
            );
        } else if self.encodings.is_empty() {
            clauses.push("no sector in a known encoding, so nothing was checked".to_owned());
        } else if !self.has_damage() && self.not_checked.contains(&Kind::DataChecksum) {
            clauses.push("no damage found, but the image stores no checksums for its data".to_owned());
        } else if !self.has_damage() {
            clauses.push("no damage".to_owned());
        }
        if let unread @ 1.. = unsound(Class::Note) {
            clauses.push(format!("{} on tracks in an unknown encoding", counted(unread, "sector")));
        }
        let mut marks: Vec<_> =
            self.findings.iter().filter(|found| found.class == Class::Protection).map(|found| found.kind).collect();
        marks.sort_unstable();
        marks.dedup();
        if self.protection.is_empty() && !marks.is_empty() {
            clauses.push(format!(
                "signs of protection: {}",
                crate::present::text::listed(marks.into_iter().map(Kind::name), 4)
            ));
        }
        capitalised(&clauses.join("; "))
    }

    /// The grid of tracks and sectors.
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The findings on the track at this index.
    pub(crate) fn on_track(&self, track: usize) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(move |finding| finding.track_index == Some(track))
    }

    /// The worst finding on one of a track's decoded sectors.
    pub(crate) fn class_of_sector(&self, track: usize, sector: usize) -> Option<Class> {
        self.on_track(track).filter(|finding| finding.sector_index == Some(sector)).map(|finding| finding.class).max()
    }

    /// The worst finding on a cell of the grid. A finding on its whole track counts if the sector is missing.
    pub(crate) fn class_of_slot(&self, row: &Row, slot: &Slot) -> Option<Class> {
        let place = |finding: &Finding| (finding.track.is_some(), finding.head, finding.track);
        let first = self.findings.partition_point(|finding| place(finding) < (true, row.head, Some(row.number)));
        let on_row =
            self.findings[first..].iter().take_while(|finding| place(finding) == (true, row.head, Some(row.number)));
        let applies = |finding: &&Finding| match finding.sector {
            Some(number) => number == slot.number,
            None => finding.kind == Kind::Missing && !slot.status.is_sound(),
        };
        on_row.filter(applies).map(|finding| finding.class).max()
    }
}

fn can_check(disk: &Disk, track: usize, kind: Kind) -> bool {
    let content = &disk.tracks()[track].content;
    match kind {
        Kind::HeaderChecksum | Kind::DataChecksum => {
            disk.decoded(track).sectors.iter().any(|sector| sector.address_sum.is_some())
        }
        Kind::Missing | Kind::OddId => true,
        Kind::HalfTrack => disk.number(track).whole().is_none(),
        Kind::FatTrack | Kind::KillerTrack | Kind::OddMarks => !matches!(content, Content::Sectors(_)),
        _ => match content {
            Content::Flux(_) => true,
            Content::Cells(cells) => cells.framing == Framing::Exact,
            Content::Sectors(stored) => {
                kind == Kind::WeakBits && stored.sectors.iter().any(|sector| !sector.other_reads.is_empty())
            }
        },
    }
}
