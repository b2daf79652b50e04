//! How two dumps of a floppy differ.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

use serde_json::{Value, json};

use super::pair::{DumpByte, DumpSector, PairPlace, SectorPair};
use super::{DifferenceRow, Differences};
use crate::base::proof::Soundness;
use crate::findings::text::left_out_line;
use crate::floppy::decode::Sector;
use crate::floppy::device::SectorMap;
use crate::floppy::model::layout::{Layout, Row};
use crate::floppy::{Comparison, Difference, DifferenceKind, Disk, SectorRef, TrackNumber};
use crate::present::text::{capitalised, counted};
use crate::{Progress, Result};

pub(crate) struct FloppyDifferences {
    comparison: Comparison,
    first: Dump,
    second: Dump,
    /// One for each row of the table.
    pub sectors: Vec<DifferingSector>,
    /// The row of each sector that the first dump has.
    rows: HashMap<SectorRef, usize>,
}

/// A sector of the format that differs.
pub(crate) struct DifferingSector {
    name: String,
    place: PairPlace,
    pub kind: DifferenceKind,
    /// The index of its track, if the first dump has that.
    pub track: Option<usize>,
    /// Its best copy, if the first dump has one.
    pub source: Option<SectorRef>,
    /// Each byte that differs, with its value in the second dump.
    pub bytes: Vec<(usize, u8)>,
    logical_bytes: Option<Range<u64>>,
}

/// A disk with its format.
struct Dump {
    disk: Disk,
    layout: Layout,
}

impl Dump {
    fn new(disk: &Disk, progress: &Progress) -> Result<Self> {
        Ok(Self { disk: disk.clone(), layout: disk.layout(progress)? })
    }

    /// The best copy of a sector of the format.
    fn source(&self, place: PairPlace) -> Option<SectorRef> {
        let PairPlace::Floppy { track, head, number } = place else { return None };
        self.layout.row_numbered(track, head)?.slot(number)?.source
    }

    fn sector(&self, place: PairPlace) -> Option<&Sector> {
        self.source(place).map(|source| self.disk.sector(source))
    }

    fn sector_beside(&self, place: PairPlace, other: &Self) -> DumpSector {
        let Some(source) = self.source(place) else {
            return DumpSector { bytes: Vec::new(), soundness: Soundness::Absent };
        };
        DumpSector {
            bytes: self.disk.sector(source).stored.data.iter().copied().map(DumpByte::Stored).collect(),
            soundness: self.disk.soundness_beside(source, other.sector(place)),
        }
    }

    fn sector_name(&self, track: TrackNumber, head: u8, number: u8) -> String {
        capitalised(&format!("{} sector {number}", self.disk.place_name(track, head)))
    }

    fn row(&self, run: &Difference) -> Option<&Row> {
        self.layout.rows.iter().find(|row| row.number == run.track && row.head == run.head)
    }

    fn data(&self, run: &Difference, number: u8) -> &[u8] {
        let sector = self.row(run).and_then(|row| self.disk.sector_of(row.slot(number)?));
        sector.map_or(&[], |sector| &sector.stored.data)
    }
}

impl FloppyDifferences {
    pub(super) fn new(first: &Disk, second: &Disk, progress: &Progress) -> Result<Self> {
        let comparison = first.compare(second, progress)?;
        let first = Dump::new(first, progress)?;
        let second = Dump::new(second, progress)?;
        let map = SectorMap::new(&first.layout);
        let mut sectors = Vec::new();
        let mut rows = HashMap::new();
        for run in &comparison.differences {
            for number in run.first..=run.last {
                let sector = DifferingSector::new(&first, &second, &map, run, number);
                if let Some(source) = sector.source {
                    rows.insert(source, sectors.len());
                }
                sectors.push(sector);
            }
        }
        Ok(Self { comparison, first, second, sectors, rows })
    }

    pub fn second_disk(&self) -> &Disk {
        &self.second.disk
    }

    /// `None` unless the first dump's sector is the best copy of one of the format.
    pub fn place_of(&self, sector: SectorRef) -> Option<PairPlace> {
        let (row, slot) = self.first.layout.slots().find(|(_, slot)| slot.source == Some(sector))?;
        Some(PairPlace::Floppy { track: row.number, head: row.head, number: slot.number })
    }

    /// The first dump's best copy of a sector.
    pub fn sector_at(&self, place: PairPlace) -> Option<SectorRef> {
        self.first.source(place)
    }

    /// The promised fields that follow the verdict.
    pub(super) fn json(&self) -> Value {
        json!({ "compared": self.comparison.compared, "differences": self.comparison.differences })
    }

    /// How the second dump differs in a sector of the first.
    pub fn of_sector(&self, sector: SectorRef) -> Option<&DifferingSector> {
        self.rows.get(&sector).map(|row| &self.sectors[*row])
    }
}

impl DifferingSector {
    fn new(first: &Dump, second: &Dump, map: &SectorMap, run: &Difference, number: u8) -> Self {
        let mut bytes = Vec::new();
        for (at, (ours, theirs)) in first.data(run, number).iter().zip(second.data(run, number)).enumerate() {
            if ours != theirs {
                bytes.push((at, *theirs));
            }
        }
        let row = first.row(run);
        Self {
            name: first.sector_name(run.track, run.head, number),
            place: PairPlace::Floppy { track: run.track, head: run.head, number },
            kind: run.kind,
            track: row.and_then(|row| row.track),
            source: row.and_then(|row| row.slot(number)?.source),
            bytes,
            logical_bytes: row.and_then(|row| map.bytes_of(row, row.slot(number)?)),
        }
    }
}

impl Differences for FloppyDifferences {
    fn verdict(&self) -> String {
        self.comparison.to_string()
    }

    fn is_same(&self) -> bool {
        self.comparison.differences.is_empty()
    }

    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    fn len(&self) -> usize {
        self.sectors.len()
    }

    fn row(&self, row: usize) -> DifferenceRow {
        let sector = &self.sectors[row];
        let count = counted(sector.bytes.len(), "byte");
        DifferenceRow {
            place: sector.name.clone(),
            kind: sector.kind.name(),
            extent: sector.bytes.first().map(|(at, _)| format!("{count}, from 0x{at:02X}")),
            bytes: sector.logical_bytes.clone(),
        }
    }

    fn places(&self, row: usize) -> RangeInclusive<PairPlace> {
        self.sectors[row].place..=self.sectors[row].place
    }

    fn pair(&self, place: PairPlace) -> Option<SectorPair> {
        let PairPlace::Floppy { track, head, number } = place else { return None };
        let ours = self.first.sector_beside(place, &self.second);
        let theirs = self.second.sector_beside(place, &self.first);
        Some(SectorPair::new(self.first.sector_name(track, head, number), ours, theirs))
    }

    fn tells_extent(&self) -> bool {
        true
    }

    fn lines(&self, most: usize, _: &Progress) -> Result<Vec<String>> {
        let runs = &self.comparison.differences;
        let mut lines: Vec<_> = runs.iter().take(most).map(Difference::to_string).collect();
        if runs.len() > most {
            lines.push(left_out_line(runs.len() - most, "range"));
        }
        Ok(lines)
    }
}
