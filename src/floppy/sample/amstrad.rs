//! An Amstrad CPC data disk as flux. The sectors of its last track claim more bytes than they have, and so overlap.

use super::{captured, disk_named};
use crate::floppy::{Disk, Encoding, SectorId, SectorTrack, StoredSector};

pub(crate) const NAME: &str = "Sample Amstrad floppy";

/// The track after those of the format.
const OVERLAPPING: u8 = 40;
const CELL_NS: f64 = 2000.0;
const TRACK_CELLS: usize = 100_000;
const SECTOR_BYTES: usize = 512;
const SIZE_CODE: u16 = 2;
/// The data format's numbers, in their order on the track.
const NUMBERS: [u8; 9] = [0xC1, 0xC6, 0xC2, 0xC7, 0xC3, 0xC8, 0xC4, 0xC9, 0xC5];
const DIRECTORY: u8 = 0xC1;
/// The first sector of block 2, which follows the directory's two.
const FILE: u8 = 0xC5;
/// User 0, the name, then extent 0 with one record, which is in block 2.
const DIRECTORY_ENTRY: &[u8; 32] = b"\0README  TXT\0\0\0\x01\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
const TEXT: &[u8] = b"The sectors of track 40 lie inside one another.\r\n\x1A";
const FILLER: u8 = 0xE5;
/// Of each sector of the overlapping track. All have room for [`WRITTEN_BYTES`] alone.
const CLAIMED_SIZE_CODES: [u16; 12] = [1, 2, 1, 3, 1, 1, 4, 1, 1, 2, 1, 1];
const WRITTEN_BYTES: usize = 256;

pub(crate) fn disk() -> Disk {
    disk_named(NAME, OVERLAPPING + 1, |cylinder| {
        let sectors = match cylinder {
            OVERLAPPING => (1..).zip(CLAIMED_SIZE_CODES).map(|(number, code)| short_sector(number, code)).collect(),
            _ => NUMBERS.map(|number| sector(cylinder, number)).to_vec(),
        };
        captured(cylinder, &SectorTrack::new(Encoding::IbmMfm, CELL_NS, TRACK_CELLS, sectors).to_cells().0)
    })
}

fn sector(cylinder: u8, number: u8) -> StoredSector {
    let mut data = match (cylinder, number) {
        (0, DIRECTORY) => DIRECTORY_ENTRY.to_vec(),
        (0, FILE) => TEXT.to_vec(),
        _ => Vec::new(),
    };
    data.resize(SECTOR_BYTES, FILLER);
    StoredSector::new(SectorId { cylinder, head: 0, number, detail: SIZE_CODE }, data)
}

fn short_sector(number: u8, size_code: u16) -> StoredSector {
    let data = format!("KEY {number:02} ").bytes().cycle().take(WRITTEN_BYTES).collect();
    StoredSector::new(SectorId { cylinder: OVERLAPPING, head: 0, number, detail: size_code }, data)
}

#[test]
fn its_overlapping_sectors_are_no_damage() {
    let disk = disk();
    let sectors = &disk.decoded(OVERLAPPING.into()).sectors;
    let overlapping = sectors.array_windows().filter(|[one, next]| one.span.contains(next.span.start));
    assert_eq!((sectors.len(), overlapping.count()), (12, 4));
    let report = crate::floppy::testing::verify(&disk);
    assert!(!report.has_damage(), "{}", report.verdict());
}
