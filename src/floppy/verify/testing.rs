//! What the tests of the verifier and of the schemes share.

use fastrand::Rng;

use super::{Kind, Report};
use crate::Class;
use crate::floppy::Encoding::IbmMfm;
use crate::floppy::testing::*;
use crate::floppy::{
    Bits, Capture, Cells, Content, Disk, DiskParts, Encoding, Position, SectorId, SectorTrack, Status, StoredSector,
    Track,
};

/// The cylinder that the tests change.
pub(crate) const AT: u8 = 6;

pub(crate) fn with(encoding: Encoding, changed: impl Into<Content>) -> Disk {
    let mut tracks: Vec<Content> = side(encoding).into_iter().map(Into::into).collect();
    tracks[usize::from(AT)] = changed.into();
    disk_of(tracks)
}

pub(crate) fn with_added(encoding: Encoding, quarter: u16, added: impl Into<Content>) -> Disk {
    let mut parts: DiskParts = disk_of(side(encoding)).parts().clone();
    parts.tracks.push(Track::new(Position { head: 0, quarter }, added));
    Disk::new(Default::default(), parts).unwrap()
}

pub(crate) fn found(disk: &Disk) -> Vec<(Kind, Class)> {
    let mut found: Vec<_> = verify(disk).findings().iter().map(|finding| (finding.kind, finding.class)).collect();
    found.sort_unstable();
    found.dedup();
    found
}

pub(crate) fn schemes(report: &Report) -> Vec<&str> {
    report.protection().iter().map(|found| found.scheme).collect()
}

pub(crate) fn edited(encoding: Encoding, edit: impl FnOnce(&mut SectorTrack)) -> Cells {
    let mut track = standard_track(encoding, AT, 0);
    edit(&mut track);
    track.to_cells().0
}

pub(crate) fn noisy(cells: &Cells, noise: [std::ops::Range<f64>; 3]) -> Capture {
    let mut random = Rng::with_seed(1);
    Capture::of_revolutions(25.0, &noise.map(|noise| STEADY.read(cells, noise, &mut random)))
}

pub(crate) fn overwritten(cells: &Cells, at: usize, new: &Bits) -> Cells {
    let mut bits = cells.bits.slice(0..at);
    bits.append(new, 0..new.len());
    bits.append(&cells.bits, at + new.len()..cells.bits.len());
    Cells { bits, ..cells.clone() }
}

/// The track and sector of each finding of a class.
pub(crate) fn places(report: &Report, class: Class) -> Vec<(u8, Option<u8>)> {
    let of_class = report.findings().iter().filter(|finding| finding.class == class);
    let mut places: Vec<_> = of_class.filter_map(|finding| Some((finding.track?.whole()?, finding.sector))).collect();
    places.dedup();
    places
}

pub(crate) fn ibm_sector(cylinder: u8, number: u8, size_code: u16) -> StoredSector {
    let id = SectorId { cylinder, head: 0, number, detail: size_code };
    StoredSector::new(id, content(id, 128 << size_code.min(7)))
}

pub(crate) fn bad(sector: StoredSector) -> StoredSector {
    StoredSector { status: Status::BadData, ..sector }
}

pub(crate) fn ibm_sectors(cylinder: u8, numbers: impl IntoIterator<Item = u8>, size_code: u16) -> Vec<StoredSector> {
    numbers.into_iter().map(|number| ibm_sector(cylinder, number, size_code)).collect()
}

/// The sectors of a CPC's system disk, after `edit` has had the list of each cylinder.
pub(crate) fn cpc_disk(edit: impl FnOnce(&mut Vec<Vec<StoredSector>>)) -> Disk {
    let mut tracks: Vec<_> = (0..40).map(|cylinder| ibm_sectors(cylinder, 0x41..=0x49, 2)).collect();
    edit(&mut tracks);
    disk_of(tracks.into_iter().map(|sectors| SectorTrack::ibm(IbmMfm, 2000.0, sectors)))
}

/// Apple II nibbles, each with so many zeros after it.
pub(crate) fn nibbles(spaced: impl IntoIterator<Item = (u8, usize)>) -> Bits {
    let mut bits = Bits::default();
    for (code, zeros) in spaced {
        bits.push(u64::from(code) << zeros, 8 + zeros);
    }
    bits
}

/// The first cell of each data field of a standard Apple II track.
pub(crate) fn apple_fields(cells: &Cells) -> Vec<usize> {
    cells.bits.find_all(0xD5AAAD, 24, 0..usize::MAX).map(|mark| mark + 24).collect()
}

pub(crate) fn raw(bytes: &[u8], cell_ns: f64) -> Cells {
    Cells::new(Bits::from_bytes(bytes.to_vec()), cell_ns)
}

pub(crate) fn mfm(bits: &mut Bits, bytes: &[u8]) {
    for bit in bytes.iter().flat_map(|byte| (0..8).rev().map(move |at| byte >> at & 1)) {
        bits.push(if bit == 1 { 1 } else { 2 * u64::from(!bits.last()) }, 2);
    }
}
