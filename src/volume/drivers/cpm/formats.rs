//! The layouts of CP/M disks. Only Amstrad's tell theirs; each other one is a guess from the sectors of a track.

use std::ops::Range;

use crate::source::Fields;
use crate::volume::drivers::blocks::{Blocks, has_sector, sectors_from};
use crate::volume::reader::Reader;
use crate::volume::{Chs, Device, Machine};

pub(super) const RECORD_LEN: usize = 32;
/// A volume with more blocks takes two bytes for the number of each.
const MAX_BLOCKS_IN_A_BYTE: u32 = 256;
const PLUS_3: &str = "CP/M, +3DOS or PCW";

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub name: &'static str,
    pub machine: Option<Machine>,
    pub sign: Sign,
    pub sector_size: usize,
    pub block_size: usize,
    pub directory_records: usize,
    cylinders: u8,
    sides: Sides,
    first_number: u8,
    track_sectors: u8,
    /// Each sector's distance from the first number, in the order of use. Empty where they are used as numbered.
    skew: &'static [u8],
    reserved_tracks: u32,
}

/// What speaks for a format before its directory is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    /// Sector numbers that no other system uses.
    SectorNumbers,
    /// The first sector describes the disk.
    Specification,
    /// The count and size of a track's sectors, which other systems share.
    Shape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sides {
    Front,
    /// A disk that is turned over to use its back, which some images keep as a second side.
    Back,
    Alternate,
    /// Inward on the front, then outward on the back.
    OutAndBack,
}

const PLUS_3_DEFAULT: Format = Format {
    name: PLUS_3,
    machine: None,
    sign: Sign::Shape,
    sector_size: 512,
    block_size: 1024,
    directory_records: 64,
    cylinders: 40,
    sides: Sides::Front,
    first_number: 1,
    track_sectors: 9,
    skew: &[],
    reserved_tracks: 1,
};

/// The drive reaches two tracks more than AMSDOS formats, and some disks use them.
const CPC_DATA: Format = Format {
    name: "CP/M, AMSDOS data format",
    machine: Some(Machine::AmstradCpc),
    sign: Sign::SectorNumbers,
    cylinders: 42,
    first_number: 0xC1,
    reserved_tracks: 0,
    ..PLUS_3_DEFAULT
};

const CPC_SYSTEM: Format =
    Format { name: "CP/M, AMSDOS system format", first_number: 0x41, reserved_tracks: 2, ..CPC_DATA };

const APPLE_II: Format = Format {
    name: "CP/M, Apple II",
    machine: Some(Machine::AppleII),
    sector_size: 256,
    cylinders: 35,
    first_number: 0,
    track_sectors: 16,
    skew: &[0, 3, 6, 9, 12, 15, 2, 5, 8, 11, 14, 1, 4, 7, 10, 13],
    reserved_tracks: 3,
    ..PLUS_3_DEFAULT
};

const FORMATS: [Format; 12] = [
    CPC_DATA,
    CPC_SYSTEM,
    PLUS_3_DEFAULT,
    Format { cylinders: 80, sides: Sides::Alternate, block_size: 2048, directory_records: 256, ..PLUS_3_DEFAULT },
    Format { name: "CP/M, IBM PC 160K", track_sectors: 8, ..PLUS_3_DEFAULT },
    Format { name: "CP/M, Kaypro II", first_number: 0, track_sectors: 10, ..PLUS_3_DEFAULT },
    Format { name: "CP/M, Osborne 1", sector_size: 1024, track_sectors: 5, reserved_tracks: 3, ..PLUS_3_DEFAULT },
    Format {
        name: "CP/M, Osborne 1 single density",
        sector_size: 256,
        block_size: 2048,
        track_sectors: 10,
        skew: &[0, 2, 4, 6, 8, 1, 3, 5, 7, 9],
        reserved_tracks: 3,
        ..PLUS_3_DEFAULT
    },
    Format {
        name: "CP/M, 8-inch single density",
        sector_size: 128,
        cylinders: 77,
        track_sectors: 26,
        skew: &[0, 6, 12, 18, 24, 4, 10, 16, 22, 2, 8, 14, 20, 1, 7, 13, 19, 25, 5, 11, 17, 23, 3, 9, 15, 21],
        reserved_tracks: 2,
        ..PLUS_3_DEFAULT
    },
    APPLE_II,
    Format { directory_records: 48, ..APPLE_II },
    Format {
        name: "CP/M, Acorn Z80",
        machine: Some(Machine::Acorn),
        sector_size: 256,
        block_size: 2048,
        directory_records: 128,
        cylinders: 80,
        sides: Sides::OutAndBack,
        first_number: 0,
        track_sectors: 10,
        skew: &[0, 1, 4, 5, 8, 9, 2, 3, 6, 7],
        reserved_tracks: 3,
        ..PLUS_3_DEFAULT
    },
];

impl Format {
    /// The formats that the front of the disk may have, the likeliest first.
    pub fn of_front(reader: &mut Reader) -> Vec<Self> {
        let mut formats = Vec::from_iter(Self::specified(reader));
        formats.extend(FORMATS);
        formats.retain(|format| format.fits(reader.device));
        formats
    }

    pub fn of_back(device: &dyn Device) -> Vec<Self> {
        let turned = [CPC_DATA, CPC_SYSTEM].map(|format| Self { sides: Sides::Back, ..format });
        turned.into_iter().filter(|format| format.fits(device)).collect()
    }

    fn specified(reader: &mut Reader) -> Option<Self> {
        let first = Chs { cylinder: 0, head: 0, number: 1 };
        let boot = Blocks::new(reader.device, PLUS_3_DEFAULT.sector_size, [first]).read_stored(reader, 0)?;
        Self::parse_specification(&mut Fields::new(&boot.data))
    }

    /// The first bytes of a disk for the PCW or the Spectrum +3.
    pub fn parse_specification(fields: &mut Fields) -> Option<Self> {
        const SINGLE_SIDED_TYPE: u8 = 0;
        const DOUBLE_SIDED_TYPE: u8 = 3;
        const SIDES_MASK: u8 = 0x03;
        let disk_type = fields.u8("Disk type", 0);
        let sides = fields.flags("Sides", 1, &[(0x01, "alternate"), (0x02, "successive"), (0x80, "double track")]);
        let cylinders = fields.u8("Tracks a side", 2);
        let track_sectors = fields.u8("Sectors a track", 3);
        let sector_size = parse_size(fields, "Bytes a sector", 4);
        let reserved_tracks = fields.u8("Reserved tracks", 5).into();
        let block_size = parse_size(fields, "Bytes a block", 6);
        let directory_blocks = usize::from(fields.u8("Blocks of the directory", 7));
        fields.u8("Gap for reading and writing", 8);
        fields.u8("Gap for formatting", 9);
        let sides = match sides & SIDES_MASK {
            0 => Sides::Front,
            1 => Sides::Alternate,
            2 => Sides::OutAndBack,
            _ => return None,
        };
        let has_type = matches!(disk_type, SINGLE_SIDED_TYPE | DOUBLE_SIDED_TYPE);
        let has_shape = (35..=86).contains(&cylinders) && (8..=21).contains(&track_sectors) && sector_size == 512;
        let has_blocks = (1024..=16_384).contains(&block_size) && (1..=16).contains(&directory_blocks);
        let format = Self {
            machine: machine_that_boots(fields.bytes(0..sector_size)),
            sign: Sign::Specification,
            directory_records: directory_blocks * block_size / RECORD_LEN,
            block_size,
            cylinders,
            sides,
            track_sectors,
            reserved_tracks,
            ..PLUS_3_DEFAULT
        };
        (has_type && has_shape && has_blocks && reserved_tracks < cylinders.into()).then_some(format)
    }

    /// Whether the track of the directory has the format's sectors.
    fn fits(&self, device: &dyn Device) -> bool {
        let first = self.address(self.reserved_tracks, 0);
        if self.sign != Sign::Shape {
            return has_sector(device, first, self.sector_size);
        }
        let has_back = device.bytes_of(Chs { head: 1, ..first }).is_some();
        let has_earlier = first.number > 0 && has_sector(device, Chs { number: 0, ..first }, self.sector_size);
        let has_count = !has_earlier && sectors_from(device, first, self.sector_size) == self.track_sectors;
        has_count && has_back == (self.tracks() > self.cylinders.into())
    }

    /// All sectors in the order of use, from the reserved tracks on.
    pub fn sectors(&self, device: &dyn Device) -> Blocks {
        let on_track = |track| (0..self.track_sectors).map(move |index| self.address(track, index));
        Blocks::new(device, self.sector_size, (0..self.tracks()).flat_map(on_track))
    }

    pub fn reserved_sectors(&self) -> Range<u32> {
        0..self.reserved_tracks * u32::from(self.track_sectors)
    }

    pub fn directory_sectors(&self) -> Range<u32> {
        let first = self.reserved_sectors().end;
        first..first + (self.directory_records * RECORD_LEN / self.sector_size) as u32
    }

    pub fn block_sectors(&self, block: u32) -> Range<u32> {
        let first = self.reserved_sectors().end + block * self.sectors_a_block();
        first..first + self.sectors_a_block()
    }

    /// The blocks that files may have.
    pub fn data_blocks(&self) -> Range<u32> {
        let sectors = (self.tracks() - self.reserved_tracks) * u32::from(self.track_sectors);
        (self.directory_records * RECORD_LEN).div_ceil(self.block_size) as u32..sectors / self.sectors_a_block()
    }

    pub fn is_on_the_back(&self) -> bool {
        self.sides == Sides::Back
    }

    pub fn block_number_len(&self) -> usize {
        if self.data_blocks().end > MAX_BLOCKS_IN_A_BYTE { 2 } else { 1 }
    }

    fn sectors_a_block(&self) -> u32 {
        (self.block_size / self.sector_size) as u32
    }

    fn tracks(&self) -> u32 {
        match self.sides {
            Sides::Front | Sides::Back => self.cylinders.into(),
            Sides::Alternate | Sides::OutAndBack => 2 * u32::from(self.cylinders),
        }
    }

    fn address(&self, track: u32, index: u8) -> Chs {
        let number = self.first_number + self.skew.get(usize::from(index)).unwrap_or(&index);
        let on = |cylinder: u32, head: u32| Chs { cylinder: cylinder as u8, head: head as u8, number };
        match self.sides {
            Sides::Alternate => on(track / 2, track % 2),
            Sides::OutAndBack if track >= self.cylinders.into() => on(self.tracks() - 1 - track, 1),
            Sides::Front | Sides::OutAndBack => on(track, 0),
            Sides::Back => on(track, 1),
        }
    }
}

/// A size that is stored as the number of times that 128 is doubled.
fn parse_size(fields: &mut Fields, name: &'static str, at: usize) -> usize {
    const MAX_DOUBLINGS: u8 = 8;
    let size = 128 << fields.byte(at).min(MAX_DOUBLINGS);
    fields.explain(name, at..at + 1, || size);
    size
}

/// Each machine runs a boot sector only if its bytes add up to a sum of its own.
fn machine_that_boots(sector: &[u8]) -> Option<Machine> {
    match sector.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte)) {
        0x03 => Some(Machine::Spectrum),
        0x01 | 0xFF => Some(Machine::AmstradPcw),
        _ => None,
    }
}
