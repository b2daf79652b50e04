//! Where the parts of a FAT volume lie: as its boot sector says, or else as its FAT and its tracks imply.

use std::ops::Range;

use super::records::RECORD_LEN;
use crate::present::Charset;
use crate::present::text::hex;
use crate::source::{Fields, Link};
use crate::volume::drivers::blocks::{Blocks, Grid, sectors_from};
use crate::volume::drivers::names::unpadded;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::{Chs, Device, Machine};

const FIRST_CLUSTER: u16 = 2;
/// A volume with more is FAT16.
pub(super) const MAX_CLUSTERS: u32 = 4084;
/// Enough for a table of that many, in the smallest sectors.
const MAX_FAT_SECTORS: u32 = 64;
const EXTENDED_BOOT_SIGNATURE: u8 = 0x29;
const BOOT_SECTOR: Chs = Chs { cylinder: 0, head: 0, number: 1 };
/// Only Japanese machines, the PC-98 and the X68000, have sectors of this size.
const JAPANESE_SECTOR_BYTES: u32 = 1024;

/// The layout of a volume, in sectors unless the name says otherwise.
#[derive(Clone, Copy)]
pub(super) struct Parameters {
    pub sector_bytes: u32,
    pub cluster: u32,
    pub reserved: u32,
    pub fat_copies: u32,
    pub root_records: u32,
    total: u32,
    fat: u32,
    track: Track,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Track {
    sectors: u32,
    heads: u32,
}

/// A format that needs no boot sector.
struct Standard {
    /// The first byte of the FAT. `None` for the Atari ST, which does not heed it.
    media: Option<u8>,
    parameters: Parameters,
}

/// As under DOS 1 and MSX-DOS, and for a disk whose boot sector is lost.
const STANDARDS: [Standard; 16] = [
    Standard::new(0xFE, [40, 1, 8], 1, 64, 1),
    Standard::new(0xFF, [40, 2, 8], 2, 112, 1),
    Standard::new(0xFC, [40, 1, 9], 1, 64, 2),
    Standard::new(0xFD, [40, 2, 9], 2, 112, 2),
    Standard::new(0xFA, [80, 1, 8], 2, 112, 1),
    Standard::new(0xFB, [80, 2, 8], 2, 112, 2),
    Standard::new(0xF8, [80, 1, 9], 2, 112, 2),
    Standard::new(0xF9, [80, 2, 9], 2, 112, 3),
    Standard::new(0xF9, [80, 2, 15], 1, 224, 7),
    Standard::new(0xF0, [80, 2, 18], 1, 224, 9),
    Standard::new(0xF0, [80, 2, 36], 2, 240, 9),
    Standard::new(0xFE, [77, 2, 8], 1, 192, 2).with_sector_bytes(JAPANESE_SECTOR_BYTES),
    Standard::atari_st([80, 1, 9]),
    Standard::atari_st([80, 2, 9]),
    Standard::atari_st([80, 1, 10]),
    Standard::atari_st([80, 2, 10]),
];

impl Standard {
    const fn new(media: u8, [cylinders, heads, sectors]: [u32; 3], cluster: u32, root_records: u32, fat: u32) -> Self {
        let total = cylinders * heads * sectors;
        let track = Track { sectors, heads };
        let parameters =
            Parameters { sector_bytes: 512, cluster, reserved: 1, fat_copies: 2, root_records, total, fat, track };
        Self { media: Some(media), parameters }
    }

    const fn atari_st(shape: [u32; 3]) -> Self {
        Self { media: None, ..Self::new(0, shape, 2, 112, 5) }
    }

    const fn with_sector_bytes(self, sector_bytes: u32) -> Self {
        Self { parameters: Parameters { sector_bytes, ..self.parameters }, ..self }
    }

    fn may_begin(&self, fat: &[u8]) -> bool {
        let &[media, 0xFF, 0xFF, ..] = fat else { return false };
        let is_filler = fat.iter().all(|&byte| byte == 0xFF);
        !is_filler && self.media.map_or(media >= 0xF0, |own| own == media)
    }
}

impl Track {
    fn of(device: &dyn Device, sector_bytes: usize) -> Self {
        let has_back = device.bytes_of(Chs { head: 1, ..BOOT_SECTOR }).is_some();
        Self { sectors: sectors_from(device, BOOT_SECTOR, sector_bytes).into(), heads: 1 + u32::from(has_back) }
    }

    fn is_possible(self) -> bool {
        (1..u8::MAX.into()).contains(&self.sectors) && matches!(self.heads, 1 | 2)
    }
}

impl Parameters {
    /// From a boot sector, whether they could be true or not.
    pub fn parse(fields: &mut Fields) -> Self {
        fields.decode("Made by", 3..11, text);
        let sector_bytes = fields.u16_le("Bytes a sector", 11).into();
        let cluster = fields.u8("Sectors a cluster", 13).into();
        let reserved = fields.u16_le("Reserved sectors", 14).into();
        let fat_copies = fields.u8("Copies of the FAT", 16).into();
        let root_records = fields.u16_le("Records in the root", 17).into();
        let total = fields.u16_le("Sectors", 19).into();
        fields.decode("Media byte", 21..22, in_hex);
        let fat = fields.u16_le("Sectors a FAT", 22).into();
        let sectors = fields.u16_le("Sectors a track", 24).into();
        let heads = fields.u16_le("Sides", 26).into();
        if fields.byte(38) == EXTENDED_BOOT_SIGNATURE {
            let serial = u32::from_le_bytes(fields.array(39));
            fields.explain("Serial number", 39..43, || format!("{:04X}-{:04X}", serial >> 16, serial & 0xFFFF));
            fields.decode("Label", 43..54, text);
            fields.decode("File system", 54..62, text);
        }
        Self { sector_bytes, cluster, reserved, fat_copies, root_records, total, fat, track: Track { sectors, heads } }
    }

    fn is_possible(&self) -> bool {
        let has_units = matches!(self.sector_bytes, 128 | 256 | 512 | 1024) && self.cluster.is_power_of_two();
        let has_tables = matches!(self.fat_copies, 1 | 2) && (1..=MAX_FAT_SECTORS).contains(&self.fat);
        let has_parts = self.reserved > 0 && self.root_records > 0;
        has_units
            && has_tables
            && has_parts
            && self.track.is_possible()
            && (1..=MAX_CLUSTERS).contains(&self.clusters())
    }

    pub fn fat_sectors(&self, copy: u32) -> Range<u32> {
        self.reserved + copy * self.fat..self.reserved + (copy + 1) * self.fat
    }

    pub fn root_sectors(&self) -> Range<u32> {
        let first = self.fat_sectors(self.fat_copies).start;
        first..first + (self.root_records * RECORD_LEN as u32).div_ceil(self.sector_bytes)
    }

    fn cluster_sectors(&self, cluster: u16) -> Range<u32> {
        let first = self.root_sectors().end + u32::from(cluster - FIRST_CLUSTER) * self.cluster;
        first..first + self.cluster
    }

    pub fn clusters(&self) -> u32 {
        self.total.saturating_sub(self.root_sectors().end) / self.cluster
    }

    pub fn cluster_numbers(&self) -> Range<u16> {
        FIRST_CLUSTER..FIRST_CLUSTER + self.clusters() as u16
    }
}

/// A volume's parameters, laid over its disk.
#[derive(Clone)]
pub(super) struct Layout {
    pub parameters: Parameters,
    pub sectors: Blocks,
    /// Whether the parameters come from the boot sector.
    pub is_declared: bool,
    pub machine: Option<Machine>,
    /// Of the short names.
    pub charset: Charset,
}

impl Layout {
    /// The one that the boot sector gives, and then the standard one that the FAT implies, as far as there are such.
    pub fn candidates(reader: &mut Reader) -> Vec<Self> {
        let Some(sector_bytes) = sector_len(reader.device, BOOT_SECTOR) else { return Vec::new() };
        let track = Track::of(reader.device, sector_bytes);
        let boot = Blocks::new(reader.device, sector_bytes, [BOOT_SECTOR]).read(reader, 0).unwrap_or_default();
        let mut declared = Parameters::parse(&mut Fields::new(&boot));
        // The parameters of DOS 2 end before those of the track.
        if !declared.track.is_possible() {
            declared.track = track;
        }
        let mut layouts = Vec::new();
        if declared.is_possible() && declared.sector_bytes as usize == sector_bytes {
            layouts.push(Self { is_declared: true, ..Self::new(reader.device, declared) });
        }
        layouts.extend(Self::implied(reader, track));
        for layout in &mut layouts {
            layout.machine = machine_of(&boot, layout);
        }
        layouts
    }

    /// The disk may have more sectors on a track, or more sides, than its volume uses.
    fn new(device: &dyn Device, parameters: Parameters) -> Self {
        let Parameters { sector_bytes, total, track, .. } = parameters;
        let cylinders = total.div_ceil(track.sectors * track.heads).try_into().unwrap_or(u8::MAX);
        let grid = Grid { cylinders, heads: 0..track.heads as u8, numbers: 1..track.sectors as u8 + 1 };
        let sectors = Blocks::new(device, sector_bytes as usize, grid.addresses());
        let charset = if sector_bytes == JAPANESE_SECTOR_BYTES { Charset::ShiftJis } else { Charset::Cp437 };
        Self { parameters, sectors, is_declared: false, machine: None, charset }
    }

    /// The standard format whose media byte starts both copies of the FAT. Those with the disk's own track come first.
    fn implied(reader: &mut Reader, track: Track) -> Option<Self> {
        let second = Chs { number: 2, ..BOOT_SECTOR };
        let fat = Blocks::new(reader.device, sector_len(reader.device, second)?, [second]).read(reader, 0)?;
        let alike = STANDARDS.iter().filter(|standard| standard.parameters.track == track);
        let with_own_media = STANDARDS.iter().filter(|standard| standard.media.is_some());
        for standard in alike.chain(with_own_media).filter(|standard| standard.may_begin(&fat)) {
            let layout = Self::new(reader.device, standard.parameters);
            let copy = layout.sectors.read(reader, standard.parameters.fat_sectors(1).start);
            if copy.is_some_and(|copy| standard.may_begin(&copy)) {
                return Some(Self { machine: standard.media.is_none().then_some(Machine::AtariSt), ..layout });
            }
        }
        None
    }

    pub fn cluster_extents(&self, clusters: &[u16]) -> Vec<Extent> {
        self.sectors.extents(clusters.iter().flat_map(|&cluster| self.parameters.cluster_sectors(cluster)))
    }

    pub fn link(&self, cluster: u16) -> Option<Link> {
        let is_inside = self.parameters.cluster_numbers().contains(&cluster);
        is_inside.then(|| self.sectors.link(self.parameters.cluster_sectors(cluster).start))?
    }
}

fn sector_len(device: &dyn Device, address: Chs) -> Option<usize> {
    device.bytes_of(address).map(|bytes| (bytes.end - bytes.start) as usize)
}

/// By the code in the boot sector. Each of the machines reads the others' disks, so this tells only which formatted it.
fn machine_of(boot: &[u8], layout: &Layout) -> Option<Machine> {
    const BOOT_MARK: [u8; 2] = [0x55, 0xAA];
    let is_marked = boot.ends_with(&BOOT_MARK);
    match *boot {
        _ if layout.parameters.sector_bytes != 512 => None,
        // An endless loop for a PC, since the Z80 starts further on.
        [0xEB, 0xFE, ..] if !is_marked => Some(Machine::Msx),
        // TOS writes a jump for the PC too, and after it no name but the filler of its gaps.
        [0xE9 | 0xEB, _, 0x4E | 0x90, 0x4E, 0x4E, ..] => Some(Machine::AtariSt),
        [0xE9 | 0xEB, ..] => Some(Machine::Pc),
        // A branch of the 68000, or no code at all.
        [0x60 | 0x00, ..] if layout.is_declared && !is_marked => Some(Machine::AtariSt),
        _ => layout.machine,
    }
}

fn text(bytes: &[u8]) -> String {
    unpadded(Charset::Cp437.decode(bytes))
}

pub(super) fn in_hex(bytes: &[u8]) -> String {
    format!("0x{}", hex(bytes).to_uppercase())
}
