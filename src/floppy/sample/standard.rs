//! Tracks as each machine formats them, for tests and for the simulation of wear.

use crate::floppy::model::geometry::IBM_TRACKS;
use crate::floppy::{Encoding, SectorId, SectorTrack, StoredSector};

/// The bytes of a sector in every specimen that is built from tracks.
pub(crate) fn content(id: SectorId, size: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(u64::from_be_bytes([0, 0, 0, 0, 1, id.cylinder, id.head, id.number]));
    std::iter::repeat_with(|| random.u8(..)).take(size).collect()
}

/// A full track in the machine's own format. The cylinder counts from 0.
pub(crate) fn standard_track(encoding: Encoding, cylinder: u8, head: u8) -> SectorTrack {
    let (zone, numbers, detail) = match encoding {
        Encoding::IbmFm => (IBM_TRACKS[0], 1..11, 1),
        Encoding::IbmMfm => (IBM_TRACKS[2], 1..10, 2),
        _ if encoding.is_rare() => {
            let zone = encoding.nearest_zone(encoding.zoned_as(cylinder, head), 1);
            (zone, encoding.first_sector()..encoding.first_sector() + zone.sectors, 0)
        }
        _ => {
            let zone = encoding.nearest_zone(cylinder, 1);
            (zone, 0..zone.sectors, if encoding == Encoding::MacGcr { 0x22 } else { 0xFF })
        }
    };
    let sector = |number| {
        let id = SectorId { cylinder: cylinder + encoding.first_track(), head, number, detail };
        StoredSector::new(id, content(id, (encoding.codec().size)(id)))
    };
    SectorTrack::new(encoding, zone.cell_ns, zone.cells, numbers.map(sector).collect())
}
