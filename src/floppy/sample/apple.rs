//! A DOS 3.3 disk as flux. One nibble of its file `LETTER` is worn away, and its last track is in a format of its own.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{captured, disk_named};
use crate::floppy::encodings::{CellCursor, FieldKind};
use crate::floppy::{AppleMarks, Bits, Cells, Disk, Encoding, SectorId, SectorTrack, StoredSector};

pub(crate) const NAME: &str = "Sample Apple II floppy";
pub(crate) const LETTER: &str = "DEAR READER,\r\rTHIS DISK SPENT FORTY YEARS IN AN ATTIC, AND ONE OF ITS NIBBLES DID NOT \
    SURVIVE. EVERY BYTE AFTER THAT NIBBLE READS WRONG, BECAUSE EACH IS STORED AS ITS DIFFERENCE FROM THE ONE BEFORE. \
    PUT THE ONE LETTER BACK, AND THE REST FALLS INTO PLACE.\r\rYOURS, THE SAMPLE\r";
/// The track of `LETTER`, whose first bytes are in sector 0.
pub(crate) const LETTER_TRACK: u8 = 18;
/// The byte of `LETTER` whose nibble is worn: the first T of ATTIC.
pub(crate) const WORN_BYTE: usize = 49;
/// What a dropout of two transitions has left of that nibble, which was 9E.
const WORN_NIBBLE: u64 = 0x92;

const ENCODING: Encoding = Encoding::Apple6And2;
const TRACKS: u8 = 35;
const SECTORS: u8 = 16;
const SECTOR_BYTES: usize = 256;
const VOLUME: u8 = 254;
const CATALOG_TRACK: u8 = 17;
const GAME_TRACK: u8 = 19;
const LAST_SECTOR: u8 = SECTORS - 1;
/// The number in the address field of each sector, in the order in which DOS counts them.
const SKEW: [u8; SECTORS as usize] = [0, 13, 11, 9, 7, 5, 3, 1, 14, 12, 10, 8, 6, 4, 2, 15];
const TEXT_FILE: u8 = 0x00;
const BINARY_FILE: u8 = 0x04;
/// DOS sets it in every letter.
const HIGH_BIT: u8 = 0x80;

const CUSTOM_BLOCKS: u8 = 10;
const CUSTOM_HEADER_MARK: [u8; 3] = [0xD4, 0xAB, 0x9D];
const CUSTOM_DATA_MARK: [u8; 3] = [0xD4, 0xAB, 0xCE];
const CUSTOM_END_MARK: [u8; 2] = [0x9E, 0xE7];
const CUSTOM_SYNCS: usize = 24;

/// The sectors that are not blank, by track and by the number in their address field.
#[derive(Default)]
struct Volume(BTreeMap<[u8; 2], Vec<u8>>);

pub(crate) fn disk() -> Disk {
    let volume = Volume::with_files();
    disk_named(NAME, TRACKS + 1, |cylinder| {
        let cells = match cylinder {
            LETTER_TRACK => worn(volume.track(cylinder)),
            TRACKS => custom_track(),
            _ => volume.track(cylinder),
        };
        captured(cylinder, &cells)
    })
}

impl Volume {
    fn with_files() -> Self {
        let mut volume = Self::default();
        volume.put_table_of_contents();
        let letter: Vec<_> = LETTER.bytes().map(|letter| letter | HIGH_BIT).collect();
        volume.put_file(0, "LETTER", TEXT_FILE, LETTER_TRACK, &letter);
        let mut code = vec![0; 3000];
        Rng::with_seed(1).fill(&mut code);
        let load_address = 0x0800_u16.to_le_bytes();
        let length = (code.len() as u16).to_le_bytes();
        volume.put_file(1, "GAME", BINARY_FILE, GAME_TRACK, &[&load_address[..], &length, &code].concat());
        volume
    }

    /// `sector` is as DOS counts.
    fn put(&mut self, track: u8, sector: u8, at: usize, bytes: &[u8]) {
        let data = self.0.entry([track, SKEW[usize::from(sector)]]).or_insert_with(|| vec![0; SECTOR_BYTES]);
        data[at..at + bytes.len()].copy_from_slice(bytes);
    }

    fn put_table_of_contents(&mut self) {
        const RELEASE: u8 = 3;
        const PAIRS_A_LIST_AT: usize = 0x27;
        const GEOMETRY_AT: usize = 0x34;
        const BITMAPS_AT: usize = 0x38;
        self.put(CATALOG_TRACK, 0, 1, &[CATALOG_TRACK, LAST_SECTOR, RELEASE, 0, 0, VOLUME]);
        self.put(CATALOG_TRACK, 0, PAIRS_A_LIST_AT, &[122]);
        self.put(CATALOG_TRACK, 0, GEOMETRY_AT, &[TRACKS, SECTORS, 0, 1]);
        for free in (3..CATALOG_TRACK).chain(GAME_TRACK + 1..TRACKS) {
            self.put(CATALOG_TRACK, 0, BITMAPS_AT + 4 * usize::from(free), &[0xFF, 0xFF]);
        }
        for sector in 2..SECTORS {
            self.put(CATALOG_TRACK, sector, 1, &[CATALOG_TRACK, sector - 1]);
        }
    }

    /// A file on one track, with its list of sectors in the last. `entry` is its place in the catalog.
    fn put_file(&mut self, entry: usize, name: &str, kind: u8, track: u8, bytes: &[u8]) {
        const FIRST_RECORD: usize = 0x0B;
        const FIRST_PAIR: usize = 0x0C;
        let mut record = vec![track, LAST_SECTOR, kind];
        record.extend(format!("{name:30}").bytes().map(|letter| letter | HIGH_BIT));
        record.extend([bytes.len().div_ceil(SECTOR_BYTES) as u8 + 1, 0]);
        self.put(CATALOG_TRACK, LAST_SECTOR, FIRST_RECORD + entry * record.len(), &record);
        for (sector, chunk) in (0..).zip(bytes.chunks(SECTOR_BYTES)) {
            self.put(track, LAST_SECTOR, FIRST_PAIR + 2 * usize::from(sector), &[track, sector]);
            self.put(track, sector, 0, chunk);
        }
    }

    fn track(&self, cylinder: u8) -> Cells {
        let sector = |number| {
            let data = self.0.get(&[cylinder, number]).cloned().unwrap_or_else(|| vec![0; SECTOR_BYTES]);
            StoredSector::new(SectorId { cylinder, head: 0, number, detail: VOLUME.into() }, data)
        };
        let zone = ENCODING.nearest_zone(cylinder, 0);
        SectorTrack::new(ENCODING, zone.cell_ns, zone.cells, (0..SECTORS).map(sector).collect()).to_cells().0
    }
}

/// With the main nibble of [`WORN_BYTE`] of the first sector worn.
fn worn(cells: Cells) -> Cells {
    let codec = ENCODING.codec();
    let first = ENCODING.scan(&cells.bits, 0..cells.bits.len(), None).remove(0);
    let mut cursor = CellCursor::tracing(&cells.bits, first.address.start);
    (codec.read)(&mut cursor, AppleMarks::standard(ENCODING));
    let trace = cursor.trace.unwrap_or_default();
    let Some((_, data)) = trace.fields.iter().find(|(kind, _)| *kind == FieldKind::Data) else { return cells };
    let nibble = &trace.symbols[data.start + (codec.symbols_of_byte)(WORN_BYTE)[0]].cells;
    let mut bits = cells.bits.slice(0..nibble.start);
    bits.push(WORN_NIBBLE, nibble.len());
    bits.append(&cells.bits, nibble.end..cells.bits.len());
    Cells { bits, ..cells }
}

/// Blocks in 4-and-4 under marks of their own, as a publisher's loader would read them.
fn custom_track() -> Cells {
    let zone = ENCODING.nearest_zone(0, 0);
    let write_sync = ENCODING.codec().write_gap;
    let mut bits = Bits::default();
    for block in 0..CUSTOM_BLOCKS {
        let text = format!("LEVEL {block} OF THE SAMPLE GAME. ");
        let data: Vec<_> = text.bytes().cycle().take(SECTOR_BYTES).collect();
        for (mark, bytes) in [(CUSTOM_HEADER_MARK, &[TRACKS, block][..]), (CUSTOM_DATA_MARK, &data)] {
            for _ in 0..CUSTOM_SYNCS {
                write_sync(&mut bits);
            }
            bits.push_bytes(&mark);
            for byte in bytes {
                bits.push_bytes(&[byte >> 1 | 0xAA, byte | 0xAA]);
            }
            bits.push_bytes(&CUSTOM_END_MARK);
        }
    }
    while bits.len() < zone.cells {
        write_sync(&mut bits);
    }
    Cells::new(bits, zone.cell_ns)
}

#[test]
fn its_one_bad_sector_lies_in_the_letter() {
    let disk = disk();
    let report = crate::floppy::testing::verify(&disk);
    assert!(report.verdict().starts_with("1 damaged sector, in LETTER"), "{}", report.verdict());
    assert_eq!((report.sectors().good, disk.decoded(TRACKS.into()).encoding), (559, None));
    assert_eq!(LETTER.find("TTIC"), Some(WORN_BYTE));
}
