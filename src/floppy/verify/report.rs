//! What the verifier found, and quick answers about any part of the disk.

use serde::Serialize;

use super::{Finding, Kind, Protection};
use crate::Class;
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::{Content, Disk, Encoding, Framing, Status, TrackNumber};

/// Each distinct sector of the disk, counted once. One that was never written is in none of the counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Both checksums held, or the container records no fault.
    pub good: u32,
    /// Found, but not good.
    pub bad: u32,
    /// Not found, where that is damage.
    pub missing: u32,
    /// Edited so that it passes, with no checksum to vouch for it. It is not among the good.
    #[serde(skip_serializing_if = "is_zero")]
    pub unverified: u32,
}

fn is_zero(count: &u32) -> bool {
    *count == 0
}

/// What the second decoder made of the sectors that no revolution gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Recovered {
    /// Those of the good sectors that were worked out from worn flux.
    pub reconstructed: u32,
    /// Those of the bad ones for which a reading passes the checksum, and is too unsure to count.
    pub probable: u32,
}

impl Recovered {
    fn of(disk: &Disk, layout: &Layout) -> Self {
        let mut counts = Self::default();
        for place in layout.slots().filter_map(|(_, slot)| slot.source).chain(layout.extras.iter().copied()) {
            counts.reconstructed += u32::from(disk.sector(place).is_reconstructed());
            counts.probable += u32::from(!disk.sector(place).probable_readings().is_empty());
        }
        counts
    }
}

/// The outcome of verifying a floppy.
#[derive(Clone, Debug)]
pub struct Report {
    /// By head, track and angle.
    pub(super) findings: Vec<Finding>,
    protection: Vec<Protection>,
    encodings: Vec<Encoding>,
    not_checked: Vec<Kind>,
    pub(super) layout: Layout,
    /// The status of each of the layout's extras.
    extras: Vec<Status>,
    recovered: Recovered,
    /// What the damaged sectors lie in, in words, if the disk has a volume.
    pub(super) damaged_place: Option<String>,
    pub(super) has_back: bool,
}

/// The order of findings: those about the file, then each side from its first track.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TrackKey {
    head: u8,
    number: TrackNumber,
}

impl TrackKey {
    fn of(finding: &Finding) -> Option<Self> {
        Some(Self { head: finding.head, number: finding.track? })
    }
}

impl Report {
    pub(super) fn new(disk: &Disk, layout: Layout, mut findings: Vec<Finding>, protection: Vec<Protection>) -> Self {
        findings.sort_by_key(|found| (TrackKey::of(found), found.sector, found.kind));
        let mut encodings: Vec<_> = layout.rows.iter().filter_map(|row| disk.decoded(row.track?).encoding).collect();
        encodings.sort_by_key(|&encoding| (Some(encoding) != layout.encoding, encoding));
        encodings.dedup();
        let allows = |kind: Kind| (0..disk.tracks().len()).any(|track| can_check(disk, track, kind));
        let not_checked = Kind::KNOWN.iter().copied().filter(|&kind| !allows(kind)).collect();
        Self {
            findings,
            protection,
            encodings,
            not_checked,
            extras: layout.extras.iter().map(|&place| disk.sector(place).status()).collect(),
            recovered: Recovered::of(disk, &layout),
            layout,
            damaged_place: None,
            has_back: disk.heads().contains(&1),
        }
    }

    /// Of a part of the disk, before its format is known.
    pub(super) fn provisional(disk: &Disk, findings: Vec<Finding>) -> Self {
        Self {
            findings,
            protection: Vec::new(),
            encodings: Vec::new(),
            not_checked: Vec::new(),
            layout: Layout::default(),
            extras: Vec::new(),
            recovered: Recovered::default(),
            damaged_place: None,
            has_back: disk.heads().contains(&1),
        }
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
        let is_lost = |row, slot| self.class_of_slot(row, slot) == Some(Class::Damage);
        let slots = self.layout.slots().filter(|&(row, slot)| slot.source.is_some() || is_lost(row, slot));
        for status in slots.map(|(_, slot)| slot.status).chain(self.extras.iter().copied()) {
            match status {
                Status::Good => counts.good += 1,
                Status::Unwritten => {}
                Status::Missing => counts.missing += 1,
                _ => counts.bad += 1,
            }
        }
        counts.unverified = self.unverified_sectors();
        counts.good -= counts.unverified;
        counts
    }

    /// How many of the good sectors are reconstructed, and how many of the bad ones have a probable reading.
    pub fn recovered(&self) -> Recovered {
        self.recovered
    }

    /// Whether it is of a part of the disk only.
    pub(super) fn is_provisional(&self) -> bool {
        self.layout.rows.is_empty() && self.not_checked.is_empty()
    }

    /// Whether any finding is damage.
    pub fn has_damage(&self) -> bool {
        self.findings.iter().any(|finding| finding.class == Class::Damage)
    }

    /// Whether no sector was found in a known encoding. Such a disk may have no damage, and does not pass as sound.
    pub fn is_unchecked(&self) -> bool {
        self.encodings.is_empty()
    }

    /// Whether any check failed, whatever its class. Blank tracks and unwritten sectors fail none.
    pub fn has_failures(&self) -> bool {
        let fails =
            |finding: &Finding| finding.class != Class::Note || finding.kind.is_checksum() || finding.is_unchecked;
        self.findings.iter().any(fails) || self.sectors().bad + self.sectors().missing > 0
    }

    /// The grid of tracks and sectors.
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// With only the findings that are wanted, for pictures. Its verdict and counts mean nothing.
    #[cfg(feature = "gui")]
    pub(crate) fn filtered(&self, is_wanted: impl Fn(&Finding) -> bool) -> Self {
        let mut report = self.clone();
        report.findings.retain(is_wanted);
        report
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
        self.on_slot(row, slot).map(|finding| finding.class).max()
    }

    /// The findings on a cell of the grid.
    pub(crate) fn on_slot<'a>(&'a self, row: &Row, slot: &'a Slot) -> impl Iterator<Item = &'a Finding> + use<'a> {
        let key = Some(TrackKey { head: row.head, number: row.number });
        let first = self.findings.partition_point(|finding| TrackKey::of(finding) < key);
        let on_row = self.findings[first..].iter().take_while(move |finding| TrackKey::of(finding) == key);
        on_row.filter(move |finding| concerns(finding, slot))
    }
}

pub(super) fn concerns(finding: &Finding, slot: &Slot) -> bool {
    let own = slot.source.filter(|source| Some(source.track) == finding.track_index);
    let is_on_a_twin = own.zip(finding.sector_index).is_some_and(|(own, index)| own.sector != index);
    match finding.sector {
        Some(number) => number == slot.number && !is_on_a_twin,
        None => finding.kind == Kind::Missing && !slot.status.is_sound(),
    }
}

/// Whether what the image stores of a track could show this kind of finding.
fn can_check(disk: &Disk, track: usize, kind: Kind) -> bool {
    let content = &disk.tracks()[track].content;
    match kind {
        Kind::HeaderChecksum | Kind::DataChecksum => {
            disk.decoded(track).sectors.iter().any(|sector| sector.address_sum.is_some())
        }
        Kind::Missing | Kind::OddId | Kind::Edited | Kind::Reconstructed => true,
        Kind::HalfTrack => !disk.is_whole(track),
        Kind::FatTrack | Kind::KillerTrack | Kind::OddMarks => !matches!(content, Content::Sectors(_)),
        _ => match content {
            Content::Flux(_) => true,
            Content::Cells(cells) => cells.framing == Framing::Exact,
            Content::Sectors(stored) => {
                kind == Kind::WeakBits
                    && stored
                        .sectors
                        .iter()
                        .any(|sector| !sector.other_reads.is_empty() || !sector.weak_mask.is_empty())
            }
        },
    }
}
