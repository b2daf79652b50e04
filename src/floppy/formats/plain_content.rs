//! What the content of a plain sector image shows of its machine and of its order of sectors.

use super::plain_geometry::{Order, PlainGeometry};
use crate::Source;
use crate::floppy::model::sector::padded;

const SECTOR: usize = 256;
const BLOCK: usize = 512;
/// Where ProDOS, Pascal and the Macintosh describe the volume.
const VOLUME_HEADER: usize = 2 * BLOCK;
/// The same place in a file that is in DOS order.
const VOLUME_HEADER_IN_DOS_ORDER: usize = 11 * SECTOR;
/// Apple's DOS has its volume table of contents in sector 0 of this track, and its catalogue in the others.
const CATALOG_TRACK: u8 = 17;
/// The first sectors of track 18 and of track 40.
const HEADER_1541: usize = 357 * SECTOR;
const HEADER_1581: usize = 39 * 40 * SECTOR;

/// A file that may be a plain image.
pub(super) struct Clues<'a> {
    source: &'a Source,
    extension: String,
    pub len: usize,
}

impl<'a> Clues<'a> {
    pub fn of(source: &'a Source) -> Self {
        Self { source, extension: source.extension(), len: source.len().try_into().unwrap_or(usize::MAX) }
    }

    pub fn is_named(&self, extension: &str) -> bool {
        self.extension == extension
    }

    /// Zeros stand for what the file lacks.
    pub fn bytes<const N: usize>(&self, offset: usize) -> [u8; N] {
        let found = self.source.peek(offset as u64, N).unwrap_or_default();
        padded(&found, N).try_into().unwrap_or([0; N])
    }

    fn word(&self, offset: usize) -> usize {
        u16::from_le_bytes(self.bytes(offset)).into()
    }

    /// The header links to the directory, and has the letter of the drive's format or padding after the disk's name.
    pub fn has_1541_directory(&self) -> bool {
        const AFTER_NAME: usize = 0xA0;
        let [track, sector, format] = self.bytes(HEADER_1541);
        let has_padding = self.bytes(HEADER_1541 + AFTER_NAME) == [0xA0; 2];
        track == 18 && (has_padding || (sector == 1 && format == b'A'))
    }

    pub fn has_1581_directory(&self) -> bool {
        self.bytes(HEADER_1581) == [40, 3, b'D']
    }

    pub fn has_amiga_boot_block(&self) -> bool {
        self.bytes(0) == *b"DOS"
    }

    /// Whether a PC would start from it, and it has no table of partitions.
    pub fn has_pc_boot_sector(&self) -> bool {
        const PARTITIONS_AT: usize = 446;
        const PARTITION: usize = 16;
        let table = self.bytes::<{ 4 * PARTITION }>(PARTITIONS_AT);
        let entries = table.as_chunks::<PARTITION>().0;
        let has_partitions = entries.iter().all(|[status, ..]| matches!(status, 0 | 0x80))
            && entries.iter().any(|&[_, _, _, _, kind, ..]| kind != 0);
        self.bytes(BLOCK - 2) == [0x55, 0xAA] && !has_partitions
    }

    /// HFS or MFS.
    pub fn has_mac_volume(&self) -> bool {
        matches!(self.bytes(VOLUME_HEADER), [b'B', b'D'] | [0xD2, 0xD7])
    }

    /// The disks of DOS 1 state no shape, and have only the media byte that starts the table.
    pub fn has_fat_volume(&self) -> bool {
        let table = self.bytes::<16>(BLOCK);
        let has_media_byte = matches!(table, [0xF0 | 0xF7..=0xFF, 0xFF, 0xFF, ..]) && table != [0xFF; 16];
        has_media_byte || self.stated_shape().is_some()
    }

    /// The shape in the parameter block of a FAT boot sector.
    pub fn stated_shape(&self) -> Option<PlainGeometry> {
        const SECTOR_SIZE_AT: usize = 11;
        const SECTOR_COUNT_AT: usize = 19;
        const TRACK_SHAPE_AT: usize = 24;
        let [sectors @ 1..=42, 0, heads @ 1..=2, 0] = self.bytes(TRACK_SHAPE_AT) else { return None };
        let cylinders = (self.len / BLOCK).max(self.word(SECTOR_COUNT_AT)) / usize::from(sectors * heads);
        let is_floppy = self.word(SECTOR_SIZE_AT) == BLOCK && (35..=86).contains(&cylinders);
        is_floppy.then(|| PlainGeometry::ibm(cylinders as u8, heads, sectors))
    }

    pub fn has_dos_3_2_volume(&self) -> bool {
        self.has_dos_table_of_contents(13)
    }

    /// Whether it is a disk of 16 sectors for an Apple II, in either order: the first sector of a track is the same in
    /// both. The boot sectors are those of DOS, ProDOS and Pascal.
    pub fn is_apple_ii_disk(&self) -> bool {
        const BOOT_STARTS: [[u8; 3]; 3] = [[1, 0xA5, 0x27], [1, 0x38, 0xB0], [1, 0xE0, 0x60]];
        self.has_dos_table_of_contents(16) || BOOT_STARTS.contains(&self.bytes(0))
    }

    /// The order in which the file has a volume of ProDOS, Pascal or DOS 3.3.
    pub fn apple_order(&self) -> Option<Order> {
        // The catalogue runs from sector 15 downward. ProDOS order has DOS's sector 14 second.
        let links_to_13 = |position| self.bytes(catalog_sector(16, position) + 1) == [CATALOG_TRACK, 13];
        let has_dos = self.has_dos_table_of_contents(16);
        if self.has_block_volume(VOLUME_HEADER) {
            Some(Order::ProDos)
        } else if self.has_block_volume(VOLUME_HEADER_IN_DOS_ORDER) || (has_dos && links_to_13(14)) {
            Some(Order::Dos)
        } else {
            (has_dos && links_to_13(1)).then_some(Order::ProDos)
        }
    }

    /// Whether the directory of a ProDOS or Pascal volume starts here.
    fn has_block_volume(&self, offset: usize) -> bool {
        let start = self.bytes::<7>(offset);
        let is_prodos = matches!(start, [0, 0, 3, 0, 0xF1..=0xFF, ..]);
        let is_pascal = matches!(start, [0, 0, 6, 0, 0, 0, 1..=7]);
        is_prodos || is_pascal
    }

    fn has_dos_table_of_contents(&self, sectors: u8) -> bool {
        const PAIRS_AT: usize = 0x27;
        const PAIRS_IN_A_LIST: u8 = 122;
        const SECTORS_AT: usize = 0x35;
        let table = catalog_sector(sectors, 0);
        self.bytes(table + PAIRS_AT) == [PAIRS_IN_A_LIST] && self.bytes(table + SECTORS_AT) == [sectors]
    }
}

/// The offset of a part of the catalogue's track, in a file with so many sectors to a track.
fn catalog_sector(sectors: u8, position: usize) -> usize {
    (usize::from(CATALOG_TRACK) * usize::from(sectors) + position) * SECTOR
}
