//! Atari DOS 2.0 and 2.5 for the 8-bit computers, in all three densities, and MyDOS with its folders.

mod records;
#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::iter::once;
use std::ops::Range;

use self::records::{
    FIRST_MAP, LINK_LEN, RECORDS_A_SECTOR, Record, SECOND_MAP, TableOfContents, explain_boot_sector,
    explain_second_table, parse_records,
};
use super::blocks::{Blocks, Grid, sectors_from};
use super::chain::{Chain, ChainStart};
use super::filling::{bare_folder, claim_unlisted};
use crate::Progress;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Chs, Depth, Device, EntryId, Machine, Volume};

pub(super) const ID: &str = "atari-dos";

const USUAL_CYLINDERS: u8 = 40;
const MAX_CYLINDERS: u8 = 80;
const BOOT_SECTORS: u8 = 3;
/// Takes the place of sector 0.
const NO_SECTOR: Chs = Chs { cylinder: 0, head: 0, number: 0 };
const TABLE: u32 = 360;
const DIRECTORY: u32 = 361;
const DIRECTORY_SECTORS: u32 = 8;
/// Where DOS 2.5 maps the sectors that DOS 2.0 does not know.
const SECOND_TABLE: u32 = 1024;
const DOS_2: u8 = 2;
/// MyDOS adds to the version for each further sector of its table. No floppy needs more.
const MAX_VERSION: u8 = 4;
/// Below the 707 of a single-density disk, to allow for systems that keep some sectors for themselves.
const MIN_USABLE_SECTORS: u32 = 600;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Density {
    name: &'static str,
    sector_size: usize,
    track_sectors: u8,
}

const SINGLE: Density = Density { name: "Atari DOS 2", sector_size: 128, track_sectors: 18 };
const ENHANCED: Density = Density { name: "Atari DOS 2.5", sector_size: 128, track_sectors: 26 };
const DOUBLE: Density = Density { name: "Atari DOS 2, double density", sector_size: 256, track_sectors: 18 };

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(Disk::recognise(reader).map(|disk| disk.tree(reader)))
}

/// Whether the device has such a volume, which tells whether its bytes are the right way up.
pub(crate) fn is_on(device: &dyn Device) -> bool {
    Disk::recognise(&mut Reader::new(device, Depth::Root, &Progress::new())).is_some()
}

struct Disk {
    density: Density,
    /// By their numbers, which count from 1.
    sectors: Blocks,
}

/// The live records of a directory.
struct Directory {
    /// With the place of each, which its file's sectors repeat.
    records: Vec<(usize, Record)>,
    has_lost_sectors: bool,
}

impl Disk {
    fn recognise(reader: &mut Reader) -> Option<Self> {
        let device = reader.device;
        let density = [SINGLE, ENHANCED, DOUBLE].into_iter().find(|density| density.fits(device))?;
        for order in density.sector_orders(device) {
            let disk =
                Self { density, sectors: Blocks::new(device, density.sector_size, once(NO_SECTOR).chain(order)) };
            if disk.has_table(reader) || disk.has_whole_file(reader) {
                return Some(disk);
            }
        }
        None
    }

    fn has_whole_file(&self, reader: &mut Reader) -> bool {
        let directory = self.directory(reader, DIRECTORY);
        directory.records.iter().any(|(number, record)| self.is_whole_file(reader, *number, record))
    }

    fn has_table(&self, reader: &mut Reader) -> bool {
        let Some(table) = self.table(reader) else { return false };
        let has_size = (MIN_USABLE_SECTORS..self.sectors.count()).contains(&table.usable_sectors);
        (DOS_2..=MAX_VERSION).contains(&table.version) && has_size && table.free_sectors <= table.usable_sectors
    }

    fn table(&self, reader: &mut Reader) -> Option<TableOfContents> {
        self.sectors.read(reader, TABLE).map(|data| TableOfContents::parse(&mut Fields::new(&data)))
    }

    /// A chain of several sectors that is as long as its record says does not come about by chance.
    fn is_whole_file(&self, reader: &mut Reader, number: usize, record: &Record) -> bool {
        if !record.has_plain_name || record.sector_count < 2 {
            return false;
        }
        let chain = self.chain(reader, number, record);
        !chain.is_broken && chain.extents.len() == record.sector_count
    }

    fn directory(&self, reader: &mut Reader, first: u32) -> Directory {
        let mut directory = Directory { records: Vec::new(), has_lost_sectors: false };
        for index in 0..DIRECTORY_SECTORS {
            let Some(data) = self.sectors.read(reader, first + index) else {
                directory.has_lost_sectors = true;
                continue;
            };
            let records = parse_records(&mut Fields::new(&data), &self.sectors);
            let is_last = records.len() < RECORDS_A_SECTOR;
            let numbered = (index as usize * RECORDS_A_SECTOR..).zip(records);
            directory.records.extend(numbered.filter(|(_, record)| record.is_live()));
            if is_last {
                break;
            }
        }
        directory
    }

    fn chain(&self, reader: &mut Reader, number: usize, record: &Record) -> Chain {
        let payload = 0..self.density.sector_size - LINK_LEN;
        let start = ChainStart { first: record.first_sector, block_count: record.sector_count, payload };
        let chain = Chain::follow(&self.sectors, reader, &start, |sector| record.step(number, sector));
        // A record of no sectors is there to show a line of text in the listing.
        if record.sector_count == 0 && chain.is_broken { Chain::default() } else { chain }
    }

    fn tree(&self, reader: &mut Reader) -> Tree {
        let mut root = bare_folder(String::new());
        root.extents = self.directory_extents(DIRECTORY);
        let mut tree = Tree::new(self.density.name.to_owned(), String::new(), root);
        tree.machine = Some(Machine::Atari8Bit);
        let sectors = self.sectors.clone();
        let parser = Parser::new(move |fields| parse_records(fields, &sectors));
        tree.folder_parser = Some(parser.in_units_of(self.density.sector_size as u64));
        let mut starts = HashMap::from([(Volume::ROOT, DIRECTORY)]);
        while let Some(folder) = tree.next_folder(reader) {
            self.read_folder(reader, &mut tree, folder, &mut starts);
        }
        self.claim_structures(reader, &mut tree);
        tree
    }

    fn read_folder(&self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, starts: &mut HashMap<EntryId, u32>) {
        let directory = self.directory(reader, starts[&folder]);
        if directory.has_lost_sectors {
            tree.warn_unreadable(folder);
        }
        for (number, record) in directory.records {
            if record.needs_mydos() {
                tree.format = "Atari MyDOS".to_owned();
            }
            if record.is_folder() {
                let mut entry = bare_folder(record.name);
                entry.extents = self.directory_extents(record.first_sector);
                starts.insert(EntryId(tree.entries.len()), record.first_sector);
                tree.add(folder, entry);
            } else {
                tree.add(folder, self.chain(reader, number, &record).into_file(record.name));
            }
        }
    }

    fn directory_extents(&self, first: u32) -> Vec<Extent> {
        self.sectors.extents(first..first + DIRECTORY_SECTORS)
    }

    fn claim_structures(&self, reader: &mut Reader, tree: &mut Tree) {
        // In double density an image may keep only the half of these that the computer reads.
        let boot = (1..=BOOT_SECTORS).filter_map(|number| reader.device.bytes_of(Chs { cylinder: 0, head: 0, number }));
        let boot: Vec<_> = boot.map(|bytes| Extent::new(bytes.start, bytes.end - bytes.start)).collect();
        let sectors = self.sectors.clone();
        tree.claim("boot sectors", &boot, Some(Parser::new(move |fields| explain_boot_sector(fields, &sectors))));
        tree.claim_descriptor("VTOC", &self.sectors.extents([TABLE]), Some(Parser::new(TableOfContents::parse)));
        if !self.has_table(reader) {
            return;
        }
        let mut in_use = FIRST_MAP.in_use(&self.sectors.read(reader, TABLE).unwrap_or_default());
        let is_extended =
            |table: TableOfContents| table.version == DOS_2 && table.usable_sectors > SECOND_MAP.first_sector;
        if self.density == ENHANCED && self.table(reader).is_some_and(is_extended) {
            tree.claim("second VTOC", &self.sectors.extents([SECOND_TABLE]), Some(Parser::new(explain_second_table)));
            in_use.extend(self.sectors.read(reader, SECOND_TABLE).iter().flat_map(|table| SECOND_MAP.in_use(table)));
        }
        in_use.retain(|&sector| self.sectors.has(sector));
        let units = in_use.into_iter().map(|sector| self.sectors.extents([sector]));
        claim_unlisted(tree, "sectors in use by no listed file", units);
    }
}

impl Density {
    fn fits(&self, device: &dyn Device) -> bool {
        let cylinder = ((TABLE - 1) / u32::from(self.track_sectors)) as u8;
        sectors_from(device, Chs { cylinder, head: 0, number: 1 }, self.sector_size) == self.track_sectors
    }

    /// The XF551 runs through the back from its last sector to its first. Other drives take the sides by turns.
    fn sector_orders(&self, device: &dyn Device) -> Vec<Vec<Chs>> {
        let order = |cylinders, heads| Grid { cylinders, heads, numbers: 1..self.track_sectors + 1 }.addresses();
        if device.bytes_of(Chs { cylinder: 0, head: 1, number: 1 }).is_none() {
            return vec![order(MAX_CYLINDERS, 0..1)];
        }
        let mut out_and_back = order(USUAL_CYLINDERS, 0..1);
        out_and_back.extend(order(USUAL_CYLINDERS, 1..2).into_iter().rev());
        vec![order(MAX_CYLINDERS, 0..2), out_and_back]
    }
}
