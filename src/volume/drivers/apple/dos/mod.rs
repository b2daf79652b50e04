//! Apple's DOS 3.2 and 3.3, and the two volumes that UniDOS, AmDOS and OzDOS put on a 3.5-inch disk.

mod records;

use std::collections::HashSet;
use std::ops::Range;

use records::{Address, CatalogSector, File, Geometry, Kind, List, MAX_TRACKS, Placement, Record, Vtoc};

use super::skew::{self, EARLY_SECTORS_A_TRACK, SECTOR, SECTOR_SIZE, SECTORS_A_TRACK, Skew};
use super::{new_file, new_tree};
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Device, Entry, EntryKind, Machine, Volume};

pub(in crate::volume::drivers) const ID: &str = "appledos";

const VTOC: Address = Address { track: 17, sector: 0 };
/// A disk that boots has DOS itself in these.
const BOOT_TRACKS: u8 = 3;
const USUAL_TRACKS: u8 = 35;
/// So many sectors that each link to the one below are a catalog, whatever the table of contents says.
const MIN_TELLING_LINKS: usize = 4;
const WIDE_SECTORS_A_TRACK: u8 = 32;
const WIDE_VOLUME_BYTES: u64 = MAX_TRACKS as u64 * WIDE_SECTORS_A_TRACK as u64 * SECTOR;
/// UniDOS and AmDOS give a volume half of the disk, and OzDOS half of each block.
const WIDE_PLACEMENTS: [Placement; 4] = [
    Placement::Spread { start: 0, stride: SECTOR },
    Placement::Spread { start: WIDE_VOLUME_BYTES, stride: SECTOR },
    Placement::Spread { start: 0, stride: 2 * SECTOR },
    Placement::Spread { start: SECTOR, stride: 2 * SECTOR },
];

pub(in crate::volume::drivers) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    let mut volumes = Vec::new();
    match skew::sectors_a_track(reader.device) {
        EARLY_SECTORS_A_TRACK => volumes.extend(Dos::on_tracks(reader, EARLY_SECTORS_A_TRACK, Skew::NONE)),
        SECTORS_A_TRACK => {
            // A plain image does not state its order of sectors. Of two that do equally well, the last is taken.
            let orders = [Skew::PRODOS, Skew::DOS].map(|skew| Dos::on_tracks(reader, SECTORS_A_TRACK, skew));
            volumes.extend(orders.into_iter().flatten().max_by_key(|dos| dos.telling_links));
        }
        _ if *place == (0..2 * WIDE_VOLUME_BYTES) => {
            for placement in WIDE_PLACEMENTS {
                let geometry = Geometry { tracks: MAX_TRACKS, sectors: WIDE_SECTORS_A_TRACK, placement };
                volumes.extend(Dos::find(reader, geometry).filter(|dos| dos.vtoc.is_some()));
            }
        }
        _ => {}
    }
    volumes.into_iter().filter_map(|dos| dos.into_tree(reader)).collect()
}

struct Dos {
    geometry: Geometry,
    /// `None` if it is damaged, or was changed to keep other copies of DOS out.
    vtoc: Option<Vtoc>,
    catalog: Vec<Address>,
    /// Whether the last of those ends the chain.
    catalog_has_end: bool,
    /// How many of them link to the sector below.
    telling_links: usize,
    /// The sectors that have an owner.
    reached: HashSet<Address>,
}

impl Dos {
    fn on_tracks(reader: &mut Reader, sectors: u8, skew: Skew) -> Option<Self> {
        let on_disk = reader.device.len() / SECTOR / u64::from(sectors);
        let tracks = on_disk.clamp(USUAL_TRACKS.into(), MAX_TRACKS.into()) as u8;
        Self::find(reader, Geometry { tracks, sectors, placement: Placement::Skewed(skew) })
    }

    fn find(reader: &mut Reader, geometry: Geometry) -> Option<Self> {
        let vtoc = read_sector(reader, geometry, VTOC).map(|bytes| Vtoc::parse(&mut Fields::new(&bytes), geometry));
        let stated = vtoc.as_ref().map(|vtoc| vtoc.catalog).filter(|catalog| geometry.holds(*catalog));
        let mut dos = Self {
            geometry,
            vtoc: vtoc.filter(|vtoc| vtoc.is_fitting),
            catalog: Vec::new(),
            catalog_has_end: false,
            telling_links: 0,
            reached: HashSet::from([VTOC]),
        };
        dos.follow_catalog(reader, stated.unwrap_or(Address { sector: geometry.sectors - 1, ..VTOC }));
        (dos.vtoc.is_some() || dos.telling_links >= MIN_TELLING_LINKS).then_some(dos)
    }

    /// After a sector whose link is lost, it goes on in the one below.
    fn follow_catalog(&mut self, reader: &mut Reader, mut address: Address) {
        while self.geometry.holds(address) && self.reached.insert(address) {
            self.catalog.push(address);
            let stated = self.read_catalog_sector(reader, address).map(|sector| sector.next);
            if stated.is_some() && stated == address.below() {
                self.telling_links += 1;
            }
            let Some(next) = stated.or(address.below()).filter(|next| !next.is_nowhere()) else {
                self.catalog_has_end = true;
                return;
            };
            address = next;
        }
    }

    fn read_catalog_sector(&self, reader: &mut Reader, address: Address) -> Option<CatalogSector> {
        let bytes = read_sector(reader, self.geometry, address)?;
        Some(CatalogSector::parse(&mut Fields::new(&bytes), self.geometry))
    }

    fn into_tree(mut self, reader: &mut Reader) -> Option<Tree> {
        let geometry = self.geometry;
        let device = reader.device;
        let mut root = Entry::new(String::new(), EntryKind::Folder, self.catalog.len() as u64 * SECTOR);
        root.extents = self.catalog.iter().map(|address| geometry.extent(device, *address)).collect();
        let format = if geometry.sectors == EARLY_SECTORS_A_TRACK { "DOS 3.2" } else { "DOS 3.3" };
        let label = self.vtoc.as_ref().map(|vtoc| format!("Volume {}", vtoc.number)).unwrap_or_default();
        let mut tree = new_tree(format, label, Machine::AppleII, root);
        tree.folder_parser =
            Some(Parser::new(move |fields| CatalogSector::parse(fields, geometry)).in_units_of(SECTOR));
        let parser = Parser::new(move |fields| Vtoc::parse(fields, geometry));
        tree.claim_descriptor("volume table of contents", &[geometry.extent(device, VTOC)], Some(parser));
        while tree.next_folder(reader).is_some() {
            self.add_files(reader, &mut tree);
        }
        // A disk with a loader of its own may keep the table of contents, and use the catalog's sectors as it likes.
        let has_sound_file = tree.entries.iter().skip(1).any(|entry| !entry.is_broken && entry.size > 0);
        if !has_sound_file && !tree.warnings.is_empty() && self.telling_links < MIN_TELLING_LINKS {
            return None;
        }
        self.claim_by_bitmap(device, &mut tree);
        Some(tree)
    }

    fn add_files(&mut self, reader: &mut Reader, tree: &mut Tree) {
        let files = self.read_catalog(reader, tree);
        for file in &files {
            let mut entry = if self.is_heading(file, &files) { new_file(0) } else { self.entry(reader, tree, file) };
            entry.name.clone_from(&file.name);
            tree.add(Volume::ROOT, entry);
        }
    }

    /// A sector that cannot be trusted loses its own records, and no others.
    fn read_catalog(&self, reader: &mut Reader, tree: &mut Tree) -> Vec<File> {
        let mut files = Vec::new();
        for &address in &self.catalog {
            let Some(sector) = self.read_catalog_sector(reader, address) else {
                tree.warn_unreadable(Volume::ROOT);
                continue;
            };
            for record in sector.records {
                match record {
                    Record::End => return files,
                    Record::Deleted => {}
                    Record::File(file) => files.push(file),
                }
            }
        }
        if !self.catalog_has_end {
            tree.warn_unreadable(Volume::ROOT);
        }
        files
    }

    /// Whether a record only puts a line of text in the listing: it counts no sectors, and has no list of its own.
    fn is_heading(&self, file: &File, all: &[File]) -> bool {
        let list = file.first_list;
        let is_shared = || all.iter().filter(|other| other.first_list == list).count() > 1;
        file.sector_count == 0
            && (!self.geometry.holds(list) || list == VTOC || self.catalog.contains(&list) || is_shared())
    }

    fn entry(&mut self, reader: &mut Reader, tree: &mut Tree, file: &File) -> Entry {
        let mut entry = new_file(0);
        let mut sectors = Vec::new();
        entry.is_broken = self.follow_lists(reader, tree, file.first_list, &mut entry, &mut sectors).is_none();
        while sectors.pop_if(|last| last.is_nowhere()).is_some() {}
        let first = sectors.first().and_then(|first| read_sector(reader, self.geometry, *first));
        let prefix = first.and_then(|bytes| Prefix::of(file.kind, &bytes));
        let stored = sectors.len() as u64 * SECTOR;
        entry.size = match &prefix {
            Some(prefix) if entry.is_broken => prefix.size,
            Some(prefix) => prefix.size.min(stored),
            None if file.kind == Kind::Text => stored - self.unused_text(reader, &sectors),
            None => stored,
        };
        // A file that is saved over a longer one keeps the sectors that it does not need.
        let (needed, spare) = sectors.split_at(sectors.len().min(entry.size.div_ceil(SECTOR) as usize));
        entry.extents = self.extents(reader.device, needed);
        Extent::limit(&mut entry.extents, entry.size);
        entry.overhead.extend(self.extents(reader.device, spare));
        let load_address = prefix.and_then(|prefix| prefix.load_address);
        entry.set_type(file.kind.code(), load_address.map(|address| format!("${address:04X}")));
        entry
    }

    /// Adds the file's sectors and holes to `sectors`. `None` if the lists break off or loop.
    fn follow_lists(
        &mut self,
        reader: &mut Reader,
        tree: &mut Tree,
        mut address: Address,
        entry: &mut Entry,
        sectors: &mut Vec<Address>,
    ) -> Option<()> {
        let geometry = self.geometry;
        let mut seen = HashSet::new();
        while !address.is_nowhere() {
            if !geometry.holds(address) || !seen.insert(address) {
                return None;
            }
            self.reached.insert(address);
            let extent = geometry.extent(reader.device, address);
            entry.overhead.push(extent);
            tree.claim("track/sector list", &[extent], Some(Parser::new(move |fields| List::parse(fields, geometry))));
            let list = List::parse(&mut Fields::new(&read_sector(reader, geometry, address)?), geometry);
            for sector in list.sectors {
                if geometry.holds(sector) {
                    reader.step()?;
                    self.reached.insert(sector);
                } else if !sector.is_nowhere() {
                    return None;
                }
                sectors.push(sector);
            }
            address = list.next;
        }
        Some(())
    }

    /// The zeros that fill a text file's last sector. Earlier ones lie between the records of a random-access file.
    fn unused_text(&self, reader: &mut Reader, sectors: &[Address]) -> u64 {
        let last = sectors.last().and_then(|last| read_sector(reader, self.geometry, *last));
        last.map_or(0, |bytes| bytes.iter().rev().take_while(|byte| **byte == 0).count() as u64)
    }

    fn extents(&self, device: &dyn Device, sectors: &[Address]) -> Vec<Extent> {
        let mut extents = Vec::new();
        for &sector in sectors {
            let extent = if sector.is_nowhere() { Extent::hole(SECTOR) } else { self.geometry.extent(device, sector) };
            extent.append_to(&mut extents);
        }
        extents
    }

    /// Sectors that the bitmap gives out to no listed file are not free either.
    fn claim_by_bitmap(&self, device: &dyn Device, tree: &mut Tree) {
        for track in 0..self.geometry.tracks {
            let is_boot_track = track < BOOT_TRACKS;
            let name = if is_boot_track { "boot tracks" } else { "sectors in use by no listed file" };
            for address in (0..self.geometry.sectors).map(|sector| Address { track, sector }) {
                let is_in_use = self.vtoc.as_ref().map_or(is_boot_track, |vtoc| vtoc.gives_out(address));
                if is_in_use && !self.reached.contains(&address) {
                    tree.claim_leftover(name, &[self.geometry.extent(device, address)]);
                }
            }
        }
    }
}

/// What a program or a binary file starts with.
struct Prefix {
    load_address: Option<u16>,
    /// Of the whole file, with these bytes.
    size: u64,
}

impl Prefix {
    fn of(kind: Kind, first: &[u8; SECTOR_SIZE]) -> Option<Self> {
        let word = |at: usize| u16::from_le_bytes([first[at], first[at + 1]]);
        match kind {
            Kind::Integer | Kind::Applesoft => Some(Self { load_address: None, size: 2 + u64::from(word(0)) }),
            Kind::Binary => Some(Self { load_address: Some(word(0)), size: 4 + u64::from(word(2)) }),
            Kind::Text | Kind::Other(_) => None,
        }
    }
}

/// `None` for a hole, and for a sector that is missing or damaged.
fn read_sector(reader: &mut Reader, geometry: Geometry, address: Address) -> Option<[u8; SECTOR_SIZE]> {
    let start = geometry.extent(reader.device, address).start.filter(|_| geometry.holds(address))?;
    let mut bytes = [0; SECTOR_SIZE];
    reader.read(start, &mut bytes).is_usable().then_some(bytes)
}
