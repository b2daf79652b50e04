//! Specimens of the containers of Atari's 8-bit disks.

use super::specimens::{content, le, padded};
use crate::floppy::{SectorId, Status, StoredSector};

/// The sectors of one side, by their numbers.
pub(crate) fn side(cylinders: u8, sectors: u8, size: usize) -> Vec<u8> {
    let track = |cylinder| (1..=sectors).map(move |number| SectorId { cylinder, head: 0, number, detail: 0 });
    (0..cylinders).flat_map(track).flat_map(|id| content(id, size)).collect()
}

pub(crate) fn atr(sector_size: u16, sectors: &[u8]) -> Vec<u8> {
    let [low, middle, high, _] = (sectors.len() as u32 / 16).to_le_bytes();
    [&[0x96, 0x02, low, middle][..], &sector_size.to_le_bytes(), &[high], &[0; 9], sectors].concat()
}

/// Single density, with the start of Atari DOS's table of free sectors.
pub(crate) fn xfd() -> Vec<u8> {
    let mut sectors = side(40, 18, 128);
    sectors[359 * 128..][..3].copy_from_slice(&[2, 0xC3, 2]);
    sectors
}

/// 18 sectors and then a twin of the fifth, which crosses the index and is weak from its byte 60 on.
pub(crate) fn protected_track() -> Vec<StoredSector> {
    let mut sectors = Vec::new();
    for (number, index) in (1..=18).chain([5]).zip(0..) {
        let id = SectorId { cylinder: 0, head: 0, number, detail: 0 };
        let start_ns = Some(8_000_000 + 10_800_000 * index);
        sectors.push(StoredSector { start_ns, ..StoredSector::new(id, content(id, 128)) });
    }
    sectors[18].status = Status::BadData;
    sectors[18].weak_mask = [&[0; 60][..], &[0xFF; 68]].concat();
    sectors
}

/// One track of single density.
pub(crate) fn atx(sectors: &[StoredSector]) -> Vec<u8> {
    let chunk = |fields: [u8; 4], body: &[u8]| [&le(8 + body.len())[..], &fields, body].concat();
    let mut list = Vec::new();
    let mut data = Vec::new();
    let mut remarks = Vec::new();
    for (index, sector) in sectors.iter().enumerate() {
        let weak_from = sector.weak_bytes().map(|bytes| bytes.start as u8);
        let flags = 0x08 * u8::from(sector.status == Status::BadData) + 0x40 * u8::from(weak_from.is_some());
        list.extend([sector.id.number, flags]);
        list.extend(((sector.start_ns.unwrap_or(0) / 8000) as u16).to_le_bytes());
        list.extend(le(32 + 8 + 8 * sectors.len() + 8 + data.len()));
        data.extend(&sector.data);
        remarks.extend(weak_from.into_iter().flat_map(|from| chunk([0x10, index as u8, from, 0], &[])));
    }
    let header = padded(&[&[0, 0, sectors.len() as u8], &[0; 9], &le(32)], 24);
    let track = [header, chunk([1, 0, 0, 0], &list), chunk([0; 4], &data), remarks, vec![0; 8]].concat();
    let record = chunk([0; 4], &track);
    [padded(&[&padded(&[b"AT8X", &[1, 0, 1]], 28), &le(48), &le(48 + record.len())], 48), record].concat()
}
