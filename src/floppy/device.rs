//! A floppy as logical bytes: the sectors of its format by cylinder, side and number.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decode::{Decoded, Sector};
use super::model::layout::{Layout, Row, Slot};
use super::model::sector::padded;
use super::{Disk, Encoding, SectorRef, Status, TrackNumber};
use crate::present::palette::Ink;
use crate::present::text::listed;
use crate::volume::drivers::atari_dos;
use crate::volume::{Chs, Contents, Device, Health, Machine, Piece, ReadMode, SectorPlace};
use crate::{Progress, Result};

impl Disk {
    /// The volumes and what is in them. The first call decodes the disk and reads them.
    pub(crate) fn contents(&self, progress: &Progress) -> Result<Arc<Contents>> {
        let device = || FloppyDevice::new(self.without_cells().as_ref().unwrap_or(self), progress);
        self.contents_cache().get_or_read(device, progress)
    }
}

/// The two-way map between a floppy's logical bytes and its sectors.
#[derive(Clone, Debug, Default)]
pub(crate) struct SectorMap {
    /// By position, which is also by address.
    sectors: Vec<MappedSector>,
    has_two_sides: bool,
}

/// A sector of the format, whether the image has it or not.
#[derive(Clone, Debug)]
pub(crate) struct MappedSector {
    pub bytes: Range<u64>,
    pub address: Chs,
    /// What the machine calls its track.
    pub track: TrackNumber,
    /// The best copy.
    pub source: Option<SectorRef>,
}

impl SectorMap {
    pub fn new(layout: &Layout) -> Self {
        let mut sectors = Vec::new();
        let mut start = 0;
        for (row, slot) in layout.slots() {
            let end = start + slot.size as u64;
            let address = address_of(row, slot);
            sectors.push(MappedSector { bytes: start..end, address, track: row.number, source: slot.source });
            start = end;
        }
        Self { sectors, has_two_sides: layout.heads.len() > 1 }
    }

    pub fn len(&self) -> u64 {
        self.sectors.last().map_or(0, |last| last.bytes.end)
    }

    /// The sectors that hold some of `bytes`.
    pub fn sectors_in(&self, bytes: &Range<u64>) -> &[MappedSector] {
        &self.sectors[self.indices_in(bytes)]
    }

    pub fn with_address(&self, address: Chs) -> Option<&MappedSector> {
        let index = self.sectors.binary_search_by_key(&address, |sector| sector.address).ok()?;
        Some(&self.sectors[index])
    }

    pub fn bytes_of(&self, row: &Row, slot: &Slot) -> Option<Range<u64>> {
        self.with_address(address_of(row, slot)).map(|sector| sector.bytes.clone())
    }

    /// The sector of which this is the best copy. Other copies, and sectors outside the format, have no logical bytes.
    pub fn with_source(&self, source: SectorRef) -> Option<&MappedSector> {
        self.sectors.iter().find(|sector| sector.source == Some(source))
    }

    /// The colour of each sector on a map by file.
    pub fn inks_by_owner(&self, contents: &Contents) -> HashMap<SectorRef, Ink> {
        self.sectors.iter().filter_map(|sector| Some((sector.source?, contents.ink_of_owner(&sector.bytes)))).collect()
    }

    fn indices_in(&self, bytes: &Range<u64>) -> Range<usize> {
        let first = self.sectors.partition_point(|sector| sector.bytes.end <= bytes.start);
        first..self.sectors.partition_point(|sector| sector.bytes.start < bytes.end).max(first)
    }

    /// As `TRACK/SECTOR` or `TRACK/SIDE/SECTOR`.
    fn address_in_words(&self, sector: &MappedSector) -> String {
        let Chs { head, number, .. } = sector.address;
        if self.has_two_sides {
            format!("{}/{head}/{number}", sector.track)
        } else {
            format!("{}/{number}", sector.track)
        }
    }

    fn range_in_words(&self, bytes: &Range<u64>) -> String {
        match self.sectors_in(bytes) {
            [] => "outside the image".to_owned(),
            [only] => self.address_in_words(only),
            [first, .., last] => format!("{} to {}", self.address_in_words(first), self.address_in_words(last)),
        }
    }
}

fn address_of(row: &Row, slot: &Slot) -> Chs {
    Chs { cylinder: row.cylinder, head: row.head, number: slot.number }
}

/// It shares the decoded tracks and not the disk, because the disk keeps the contents that keep this.
struct FloppyDevice {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    map: SectorMap,
    encoding: Option<Encoding>,
    /// By the track's index: those that some sector comes from.
    tracks: Vec<Option<Arc<Decoded>>>,
    /// The drives of Atari's 8-bit computers write each bit inverted, and some images keep the bytes so.
    is_inverted: bool,
}

impl FloppyDevice {
    fn new(disk: &Disk, progress: &Progress) -> Result<Self> {
        let map = SectorMap::new(&disk.layout(progress)?);
        let tracks = (0..disk.tracks().len()).map(|track| disk.decoded_if_ready(track).cloned()).collect();
        let inputs = disk.provenance().files.clone();
        let encoding = disk.survey().encoding;
        let inverted = Self { path: disk.path().to_owned(), inputs, map, encoding, tracks, is_inverted: true };
        Ok(Self { is_inverted: atari_dos::is_on(&inverted), ..inverted })
    }

    fn best_copy(&self, sector: &MappedSector) -> Option<&Sector> {
        let source = sector.source?;
        Some(&self.tracks[source.track].as_ref()?.sectors[source.sector])
    }
}

impl Device for FloppyDevice {
    fn machine(&self) -> Option<Machine> {
        match self.encoding? {
            Encoding::Apple6And2 | Encoding::Apple5And3 => Some(Machine::AppleII),
            Encoding::CommodoreGcr => Some(Machine::Commodore),
            Encoding::AmigaMfm => Some(Machine::Amiga),
            _ => None,
        }
    }

    fn path(&self) -> &Path {
        &self.path
    }

    fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    fn len(&self) -> u64 {
        self.map.len()
    }

    fn volume_places(&self) -> Vec<Range<u64>> {
        std::iter::once(0..self.len()).collect()
    }

    fn visit(&self, bytes: Range<u64>, _: ReadMode, each: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        for mapped in self.map.sectors_in(&bytes) {
            let size = (mapped.bytes.end - mapped.bytes.start) as usize;
            let copy = self.best_copy(mapped);
            let stored = copy.map_or(&[][..], |copy| &copy.stored.data);
            let data = if self.is_inverted { padded(&inverted(stored), size) } else { padded(stored, size) };
            let health = copy.map_or(Health::Missing, |copy| health_of(copy, size));
            each(Piece::cut(mapped.bytes.start, &data, health, &bytes))?;
        }
        Ok(())
    }

    fn bytes_of(&self, sector: Chs) -> Option<Range<u64>> {
        self.map.with_address(sector).map(|sector| sector.bytes.clone())
    }

    fn sector_at(&self, position: u64) -> Option<SectorPlace> {
        let index = self.map.indices_in(&(position..position.saturating_add(1))).next()?;
        Some(SectorPlace { lba: index as u64, address: self.map.address_in_words(&self.map.sectors[index]) })
    }

    fn address_heading(&self) -> &'static str {
        "Sector"
    }

    fn sectors_in_words(&self, ranges: &[Range<u64>], most: usize) -> String {
        listed(ranges.iter().map(|bytes| self.map.range_in_words(bytes)), most)
    }
}

fn inverted(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|byte| !byte).collect()
}

/// `size` is what the format expects of the sector.
fn health_of(sector: &Sector, size: usize) -> Health {
    match sector.status() {
        Status::NoData | Status::Missing => Health::Missing,
        Status::BadData | Status::BadHeader => Health::Damaged,
        Status::Unwritten => Health::Unchecked,
        Status::Good if sector.stored.data.len() < size => Health::Damaged,
        Status::Good if sector.data_sum.is_none() => Health::Unchecked,
        Status::Good if sector.is_recovered() => Health::Reconstructed,
        Status::Good => Health::Sound,
    }
}
