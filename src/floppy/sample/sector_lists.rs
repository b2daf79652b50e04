//! Specimens of the containers that list a track's sectors, each with the front's first track.

use super::specimens::{le, padded, standard_track};
use crate::floppy::encodings::mfm_address_crc;
use crate::floppy::formats::psi::CRC;
use crate::floppy::{Encoding, SectorId, Status, StoredSector};

/// Nine sectors in their places. The third is slow, and a tenth has weak bits.
pub(crate) fn measured_track() -> Vec<StoredSector> {
    let mut sectors = standard_track(Encoding::IbmMfm, 0, 0).sectors;
    let mut weak = StoredSector::new(SectorId { number: 10, ..sectors[0].id }, vec![0x68; 512]);
    weak.status = Status::BadData;
    weak.weak_mask = padded(&[&[0; 32], &[0x80; 400]], 512);
    sectors.push(weak);
    for (sector, index) in sectors.iter_mut().zip(0..) {
        sector.start_ns = Some(2_000_000 + 19_600_000 * index);
    }
    sectors[2].read_ns = vec![17_000_000];
    sectors
}

fn address(id: SectorId) -> [u8; 4] {
    [id.cylinder, id.head, id.number, id.detail as u8]
}

/// With a read of the track that is all `0x42`.
pub(crate) fn stx(sectors: &[StoredSector]) -> Vec<u8> {
    let mut list = Vec::new();
    let mut masks = Vec::new();
    let mut data = [&le(6250)[..2], &[0x42; 6250]].concat();
    let mut times = Vec::new();
    for sector in sectors {
        let is_timed = sector.read_ns.len() > 1;
        let is_bad = sector.status == Status::BadData;
        let is_fuzzy = !sector.weak_mask.is_empty();
        list.extend(le(data.len()));
        list.extend(((sector.start_ns.unwrap_or(0) / 4000 + 32) as u16).to_le_bytes());
        list.extend(((sector.read_ns.iter().sum::<u32>() / 1000) as u16).to_le_bytes());
        list.extend(address(sector.id));
        list.extend(mfm_address_crc(address(sector.id)).to_be_bytes());
        list.extend([u8::from(is_timed) + 0x08 * u8::from(is_bad) + 0x80 * u8::from(is_fuzzy), 0]);
        masks.extend(sector.weak_mask.iter().map(|weak| !weak));
        data.extend(&sector.data);
        if is_timed {
            times.extend(sector.read_ns.iter().flat_map(|ns| ((ns / 4000) as u16).to_be_bytes()));
        }
    }
    if !times.is_empty() {
        data.extend([&[5, 0], &le(4 + times.len())[..2], &times].concat());
    }
    let len = 16 + list.len() + masks.len() + data.len();
    let header = padded(&[&le(len), &le(masks.len()), &[sectors.len() as u8, 0, 0x61, 0], &le(6250)], 16);
    [padded(&[b"RSY\0", &[3, 0, 1, 0, 0, 0, 1, 2]], 16), header, list, masks, data].concat()
}

pub(crate) fn psi_chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let mut chunk = [&name[..], &(body.len() as u32).to_be_bytes(), body].concat();
    chunk.extend(CRC.checksum(&chunk).to_be_bytes());
    chunk
}

pub(crate) fn psi(sectors: &[StoredSector]) -> Vec<u8> {
    let mut chunks = vec![psi_chunk(b"PSI ", &[0, 0, 2, 0]), psi_chunk(b"TEXT", b"Specimen")];
    for sector in sectors {
        let flags = 2 * u8::from(sector.status == Status::BadData);
        chunks.push(psi_chunk(b"SECT", &[0, 0, 0, sector.id.number, 2, 0, 0, 0]));
        chunks.push(psi_chunk(b"IBMM", &[&address(sector.id)[..], &[flags, 0]].concat()));
        chunks.extend(sector.start_ns.map(|ns| psi_chunk(b"OFFS", &(ns / 4000 + 32).to_be_bytes())));
        chunks.extend(sector.read_ns.first().map(|ns| psi_chunk(b"TIME", &(ns / 4000).to_be_bytes())));
        chunks.push(psi_chunk(b"DATA", &sector.data));
        if !sector.weak_mask.is_empty() {
            chunks.push(psi_chunk(b"WEAK", &sector.weak_mask));
        }
    }
    chunks.push(psi_chunk(b"END ", &[]));
    chunks.concat()
}

pub(crate) fn spectrum_fdi(sectors: &[StoredSector]) -> Vec<u8> {
    let mut list = padded(&[&[0; 6], &[sectors.len() as u8]], 7);
    let mut data = Vec::<u8>::new();
    for sector in sectors {
        list.extend(address(sector.id));
        list.push(u8::from(sector.status == Status::Good) << sector.id.detail);
        list.extend(&le(data.len())[..2]);
        data.extend(&sector.data);
    }
    let comment = b"\x84\xA8\xE1\xAA\0";
    let comment_at = 14 + list.len();
    let offsets = [&le(comment_at)[..2], &le(comment_at + comment.len())[..2], &[0, 0]].concat();
    [&b"FDI\0\x01\0\x01\0"[..], &offsets, &list, comment, &data].concat()
}

pub(crate) fn pc98_fdi(sectors: &[StoredSector]) -> Vec<u8> {
    let data: Vec<u8> = sectors.iter().flat_map(|sector| sector.data.clone()).collect();
    let fields = [0, 0x10, 4096, data.len(), sectors[0].data.len(), sectors.len(), 1, 1].map(le).concat();
    [padded(&[&fields], 4096), data].concat()
}
