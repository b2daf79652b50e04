//! The boot images of a PC's or a UEFI computer's disc (El Torito 1.0), which no folder need list.

use std::ops::Range;

use super::conventions::Conventions;
use super::descriptors;
use crate::source::Fields;
use crate::volume::cross_links::Sharing;
use crate::volume::drivers::names::{undeclared, unpadded};
use crate::volume::drivers::{BLOCK, Block};
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryKind, Volume};

pub(in crate::volume) const ID: &str = "eltorito";

const RECORD: usize = 32;
const VIRTUAL_SECTOR: u64 = 512;
const VALIDATION: u8 = 0x01;
const SECTION: u8 = 0x90;
const LAST_SECTION: u8 = 0x91;
const EXTENSION: u8 = 0x44;
const BOOTABLE: u8 = 0x88;
const NOT_BOOTABLE: u8 = 0x00;
const KEY: [u8; 2] = [0x55, 0xAA];
const FIRST_PARTITION_AT: usize = 446;

#[derive(Clone, Copy)]
enum Emulation {
    None,
    Floppy { kilobytes: u64 },
    HardDisk,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Platform {
    X86,
    PowerPc,
    Macintosh,
    Uefi,
    Unknown,
}

struct BootImage {
    platform: Platform,
    emulation: Emulation,
    loaded_sectors: u16,
    block: u32,
}

pub(in crate::volume) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(read_catalog(reader, place.start / BLOCK))
}

fn read_catalog(reader: &mut Reader, start: u64) -> Option<Tree> {
    let descriptors = descriptors(reader, start);
    let catalog = descriptors.iter().find_map(|found| found.descriptor.boot_catalog)?;
    let primary = descriptors.iter().find(|found| found.is_primary());
    let origin = primary.map_or(0, |primary| primary.conventions(reader, start).origin);
    let conventions = Conventions { origin, ..Conventions::default() };
    let position = conventions.position(catalog.into())?;
    let block: Block = reader.block(position / BLOCK)?;
    let mut tree = Tree::new("El Torito".to_owned(), String::new(), Entry::new(String::new(), EntryKind::Folder, 0));
    tree.sharing = Sharing::IsAllowed;
    let parser = Parser::new(move |fields| parse_catalog(fields, conventions));
    tree.claim("boot catalog", &[Extent::new(position, BLOCK)], Some(parser));
    for (number, image) in (1..).zip(parse_catalog(&mut Fields::new(&block), conventions)) {
        let Some(start) = conventions.position(image.block.into()) else { continue };
        let name = format!("Boot {number}, {}, {}.img", image.platform.name(), image.emulation.name());
        let mut entry = Entry::new(name, EntryKind::File, image.size(reader, start));
        entry.extents.push(Extent::new(start, entry.size));
        tree.add(Volume::ROOT, entry);
    }
    Some(tree)
}

fn parse_catalog(fields: &mut Fields, conventions: Conventions) -> Vec<BootImage> {
    let mut images = Vec::new();
    if fields.byte(0) != VALIDATION || fields.array(RECORD - KEY.len()) != KEY {
        return images;
    }
    let mut platform = fields.record("Validation", 0..RECORD, parse_header, |platform| platform.name());
    // The default image has no section of its own.
    let mut left: u16 = 1;
    for at in (RECORD..fields.len()).step_by(RECORD) {
        match fields.byte(at) {
            BOOTABLE | NOT_BOOTABLE if left > 0 => {
                let parse = |record: &mut Fields| parse_image(record, platform, conventions);
                images.push(fields.record("Boot image", at..at + RECORD, parse, |image| image.emulation.name()));
                left -= 1;
            }
            SECTION | LAST_SECTION => {
                platform = fields.record("Section", at..at + RECORD, parse_header, |platform| platform.name());
                left = u16::from_le_bytes(fields.array(at + 2));
            }
            EXTENSION => {}
            _ => break,
        }
    }
    images.retain(|image| image.block > 0);
    images
}

fn parse_header(fields: &mut Fields) -> Platform {
    let platform = match fields.byte(1) {
        0x00 => Platform::X86,
        0x01 => Platform::PowerPc,
        0x02 => Platform::Macintosh,
        0xEF => Platform::Uefi,
        _ => Platform::Unknown,
    };
    fields.explain("Platform", 1..2, || platform.name());
    fields.decode("Maker", 4..28, |bytes| unpadded(undeclared(bytes)));
    platform
}

fn parse_image(fields: &mut Fields, platform: Platform, conventions: Conventions) -> BootImage {
    fields.flags("Boot indicator", 0, &[(BOOTABLE, "bootable")]);
    let emulation = match fields.byte(1) & 0x0F {
        1 => Emulation::Floppy { kilobytes: 1200 },
        2 => Emulation::Floppy { kilobytes: 1440 },
        3 => Emulation::Floppy { kilobytes: 2880 },
        4 => Emulation::HardDisk,
        _ => Emulation::None,
    };
    fields.explain("Emulation", 1..2, || emulation.name());
    fields.u16_le("Load segment", 2);
    fields.u8("System type", 4);
    let loaded_sectors = fields.u16_le("Sectors to load", 6);
    let block = fields.u32_le("First block", 8);
    fields.link(conventions.link(block));
    BootImage { platform, emulation, loaded_sectors, block }
}

impl Platform {
    fn name(self) -> String {
        let name = match self {
            Self::X86 => "x86",
            Self::PowerPc => "PowerPC",
            Self::Macintosh => "Macintosh",
            Self::Uefi => "UEFI",
            Self::Unknown => "unknown platform",
        };
        name.to_owned()
    }
}

impl Emulation {
    fn name(self) -> String {
        match self {
            Self::None => "no emulation".to_owned(),
            Self::Floppy { kilobytes } => format!("{kilobytes}K floppy"),
            Self::HardDisk => "hard disk".to_owned(),
        }
    }
}

impl BootImage {
    /// The catalog gives only what the firmware loads, so a disk's size comes from its own first sector.
    fn size(&self, reader: &mut Reader, start: u64) -> u64 {
        let loaded = u64::from(self.loaded_sectors) * VIRTUAL_SECTOR;
        let sector = reader.bytes(&[Extent::new(start, VIRTUAL_SECTOR)], VIRTUAL_SECTOR as usize);
        let fields = &mut Fields::new(&sector);
        let declared = match self.emulation {
            Emulation::Floppy { kilobytes } => return kilobytes * 1024,
            _ if fields.array(VIRTUAL_SECTOR as usize - KEY.len()) != KEY => 0,
            Emulation::HardDisk => partition_end(fields),
            Emulation::None if self.platform == Platform::Uefi || self.loaded_sectors <= 1 => fat_size(fields),
            Emulation::None => 0,
        };
        if reader.device.covers(start..start + declared) { loaded.max(declared) } else { loaded }
    }
}

fn partition_end(fields: &mut Fields) -> u64 {
    let first = fields.u32_le("First sector", FIRST_PARTITION_AT + 8);
    let count = fields.u32_le("Sectors", FIRST_PARTITION_AT + 12);
    (u64::from(first) + u64::from(count)) * VIRTUAL_SECTOR
}

/// A UEFI image is a FAT volume, whose count in the catalog may have overflowed or be copied from a BIOS loader's.
fn fat_size(fields: &mut Fields) -> u64 {
    if u64::from(fields.u16_le("Bytes in a sector", 11)) != VIRTUAL_SECTOR {
        return 0;
    }
    match fields.u16_le("Sectors", 19) {
        0 => u64::from(fields.u32_le("Sectors", 32)) * VIRTUAL_SECTOR,
        sectors => u64::from(sectors) * VIRTUAL_SECTOR,
    }
}
