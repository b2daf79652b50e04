//! Acorn's DFS for the BBC Micro, with Watford's second catalogue. Each side of a disk is a drive of its own.

mod catalogue;
#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::catalogue::{Details, Names, Place, SECTOR_SIZE};
use super::blocks::{Blocks, Grid, sectors_from};
use super::filling::{Group, add_groups, bare_folder};
use super::names::unpadded;
use crate::source::Fields;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Chs, Entry, Machine, Volume};

pub(super) const ID: &str = "dfs";

const SINGLE_DENSITY_SECTORS: u8 = 10;
/// Solidisk's and Watford's.
const DOUBLE_DENSITY_SECTORS: [u8; 2] = [16, 18];
const USUAL_CYLINDERS: [u32; 2] = [40, 80];
const MAX_CYLINDERS: u8 = 86;
const FIRST_CATALOGUE: u32 = 0;
const WATFORD_CATALOGUE: u32 = 2;
/// Stands in place of the title in Watford's second catalogue.
const WATFORD_MARK: [u8; 8] = [0xAA; 8];

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    let mut sides: Vec<_> = (0..2).filter_map(|head| Side::read(reader, head)).collect();
    let Some(first) = sides.first() else { return Vec::new() };
    let format = if first.catalogues.len() > 1 { "Acorn DFS, Watford" } else { "Acorn DFS" };
    let mut tree = Tree::new(format.to_owned(), first.catalogues[0].title(), bare_folder(String::new()));
    tree.machine = Some(Machine::Acorn);
    for side in &sides {
        side.claim_catalogues(&mut tree);
    }
    sides.retain(|side| side.head == 0 || !side.files().is_empty());
    let uses_back = sides.iter().any(|side| side.head == 1);
    let group = |side: &Side| Group { folder: uses_back.then(|| side.drive_name()), files: side.files() };
    add_groups(reader, &mut tree, sides.iter().map(group).collect());
    vec![tree]
}

struct Side {
    head: u8,
    sectors: Blocks,
    catalogues: Vec<Catalogue>,
}

struct Catalogue {
    /// That of the names. The details follow.
    sector: u32,
    names: Names,
    details: Details,
    has_usable_names: bool,
    has_usable_details: bool,
}

impl Side {
    fn read(reader: &mut Reader, head: u8) -> Option<Self> {
        let track_sectors = sectors_from(reader.device, Chs { cylinder: 0, head, number: 0 }, SECTOR_SIZE);
        if track_sectors != SINGLE_DENSITY_SECTORS && !DOUBLE_DENSITY_SECTORS.contains(&track_sectors) {
            return None;
        }
        let grid = Grid { cylinders: MAX_CYLINDERS, heads: head..head + 1, numbers: 0..track_sectors };
        let sectors = Blocks::new(reader.device, SECTOR_SIZE, grid.addresses());
        let first = Catalogue::read(reader, &sectors, FIRST_CATALOGUE).filter(|it| it.is_believable(track_sectors))?;
        let is_taken = first.details.places.iter().any(|place| place.first_sector == WATFORD_CATALOGUE);
        let stored = sectors.read_stored(reader, WATFORD_CATALOGUE);
        let mut catalogues = vec![first];
        if !is_taken && stored.is_some_and(|stored| stored.data.starts_with(&WATFORD_MARK)) {
            catalogues.extend(Catalogue::read(reader, &sectors, WATFORD_CATALOGUE));
        }
        Some(Self { head, sectors, catalogues })
    }

    fn drive_name(&self) -> String {
        format!("Drive {}", 2 * self.head)
    }

    fn claim_catalogues(&self, tree: &mut Tree) {
        for catalogue in &self.catalogues {
            let count = catalogue.details.places.len();
            let names = Parser::new(move |fields| Names::parse(fields, count));
            tree.claim("catalogue", &self.sectors.extents([catalogue.sector]), Some(names));
            let sectors = self.sectors.clone();
            let details = Parser::new(move |fields| Details::parse(fields, &sectors));
            tree.claim("catalogue", &self.sectors.extents([catalogue.sector + 1]), Some(details));
            if !catalogue.is_usable() {
                tree.warn_unreadable(Volume::ROOT);
            }
        }
    }

    fn files(&self) -> Vec<Entry> {
        let mut files = Vec::new();
        for catalogue in self.catalogues.iter().filter(|catalogue| catalogue.is_usable()) {
            for (name, place) in catalogue.names.names.iter().zip(&catalogue.details.places) {
                let extents = self.sectors.extents(place.first_sector..place.end_sector());
                let mut file = self.sectors.file(name.text.clone(), place.size.into(), extents);
                file.set_type(format!("load &{:05X}", place.load), Some(format!("run &{:05X}", place.run)));
                files.push(file);
            }
        }
        files
    }
}

impl Catalogue {
    fn read(reader: &mut Reader, sectors: &Blocks, sector: u32) -> Option<Self> {
        let stored_details = sectors.read_stored(reader, sector + 1)?;
        let details = Details::parse(&mut Fields::new(&stored_details.data), sectors);
        let stored_names = sectors.read_stored(reader, sector);
        let data = stored_names.as_ref().map_or(&[][..], |stored| &stored.data);
        Some(Self {
            sector,
            names: Names::parse(&mut Fields::new(data), details.places.len()),
            details,
            has_usable_names: stored_names.is_some_and(|stored| stored.is_usable),
            has_usable_details: stored_details.is_usable,
        })
    }

    fn is_usable(&self) -> bool {
        self.has_usable_names && self.has_usable_details
    }

    /// Only the BBC Micro has ten such sectors on a track, so there a disk may give any size. Other machines share the
    /// double densities.
    fn is_believable(&self, track_sectors: u8) -> bool {
        let Details { sector_count, has_valid_heading, ref places, .. } = self.details;
        let has_usual_size = USUAL_CYLINDERS.iter().any(|count| count * u32::from(track_sectors) == sector_count);
        let is_single_density = track_sectors == SINGLE_DENSITY_SECTORS;
        if !has_valid_heading || !(has_usual_size || is_single_density) {
            return false;
        }
        if has_usual_size && (places.is_empty() || !self.is_usable()) {
            return true;
        }
        let room = u32::from(MAX_CYLINDERS) * u32::from(track_sectors);
        let is_inside = |place: &&Place| place.lies_within(room);
        let named = places.iter().zip(&self.names.names).filter(|(_, name)| name.is_plain).map(|(place, _)| place);
        let sound = named.filter(is_inside).count();
        // Names that draw a picture are common, and may be most of a catalogue.
        if has_usual_size { sound > 0 } else { sound * 2 > places.len() }
    }

    fn title(&self) -> String {
        if !self.is_usable() {
            return String::new();
        }
        let title = format!("{}{}", self.names.title_start, self.details.title_end);
        unpadded(title.split('\0').next().unwrap_or_default().to_owned())
    }
}
