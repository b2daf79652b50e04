//! The standard layouts: how many sectors a track has, and how fast it is written.

use crate::floppy::Encoding;

/// What a track holds in its machine's own format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zone {
    pub sectors: u8,
    pub cell_ns: f64,
    /// In one revolution.
    pub cells: usize,
}

/// One revolution at 300 rpm.
pub(crate) const TURN_NS: f64 = 200e6;
/// Over a rate in kbit/s, this gives the cell time: a bit has two cells.
pub(crate) const RATE_TO_NS: f64 = 500_000.0;
/// The tracks on one side of a Commodore disk. A 1571 numbers the back on from there.
pub(crate) const COMMODORE_TRACKS: u8 = 35;
/// The sectors of an Apple II track before DOS 3.3.
pub(crate) const APPLE_EARLY_SECTORS: u8 = 13;
/// The cell of each of the 1541's speed zones, by the zone's number.
pub(crate) const COMMODORE_CELL_NS: [f64; 4] = [4000.0, 3750.0, 3500.0, 3250.0];

const fn zone(sectors: u8, cell_ns: f64, cells: usize) -> Zone {
    Zone { sectors, cell_ns, cells }
}

/// Each encoding's zones, by their first cylinder counted from 0. IBM tracks have no fixed layout.
const ZONES: &[(Encoding, u8, Zone)] = &[
    (Encoding::Apple6And2, 0, zone(16, 3910.0, 51_150)),
    (Encoding::Apple5And3, 0, zone(13, 3910.0, 51_150)),
    (Encoding::MacGcr, 0, zone(12, 2000.0, 76_140)),
    (Encoding::MacGcr, 16, zone(11, 2000.0, 69_930)),
    (Encoding::MacGcr, 32, zone(10, 2000.0, 63_560)),
    (Encoding::MacGcr, 48, zone(9, 2000.0, 57_140)),
    (Encoding::MacGcr, 64, zone(8, 2000.0, 50_850)),
    (Encoding::CommodoreGcr, 0, zone(21, COMMODORE_CELL_NS[3], 7692 * 8)),
    (Encoding::CommodoreGcr, 17, zone(19, COMMODORE_CELL_NS[2], 7142 * 8)),
    (Encoding::CommodoreGcr, 24, zone(18, COMMODORE_CELL_NS[1], 6666 * 8)),
    (Encoding::CommodoreGcr, 30, zone(17, COMMODORE_CELL_NS[0], 6250 * 8)),
    (Encoding::AmigaMfm, 0, zone(11, 2000.0, 100_000)),
    (Encoding::DecRx02, 0, zone(26, 1000.0, 166_656)),
    (Encoding::IntelM2fm, 0, zone(52, 1000.0, 166_656)),
    (Encoding::HpM2fm, 0, zone(30, 1000.0, 166_656)),
    (Encoding::NorthStarFm, 0, zone(10, 4000.0, 50_000)),
    (Encoding::NorthStarMfm, 0, zone(10, 2000.0, 100_000)),
    (Encoding::Micropolis, 0, zone(16, 2000.0, 100_000)),
    (Encoding::VictorGcr, 0, zone(19, 2130.0, 111_790)),
    (Encoding::VictorGcr, 4, zone(18, 2130.0, 105_490)),
    (Encoding::VictorGcr, 16, zone(17, 2130.0, 99_550)),
    (Encoding::VictorGcr, 27, zone(16, 2130.0, 93_900)),
    (Encoding::VictorGcr, 38, zone(15, 2130.0, 88_030)),
    (Encoding::VictorGcr, 48, zone(14, 2130.0, 82_370)),
    (Encoding::VictorGcr, 60, zone(13, 2130.0, 76_540)),
    (Encoding::VictorGcr, 71, zone(12, 2130.0, 70_250)),
    (Encoding::VictorGcr, 83, zone(11, 2130.0, 67_540)),
];

/// The Amiga's high-density track.
pub(crate) const AMIGA_HIGH: Zone = zone(22, 1000.0, 200_000);

/// IBM tracks, shortest first: FM and MFM at 125 to 1,000 kbit/s, on 300 and 360 rpm drives. Each has room for at
/// most this many sectors of 512 bytes.
pub(crate) const IBM_TRACKS: [Zone; 6] = [
    zone(5, 4000.0, 50_000),
    zone(8, 2000.0, 83_328),
    zone(11, 2000.0, 100_000),
    zone(17, 1000.0, 166_656),
    zone(21, 1000.0, 200_000),
    zone(42, 500.0, 400_000),
];

impl Encoding {
    /// The zone of a cylinder counted from 0.
    pub(crate) fn zone(self, cylinder: u8) -> Option<Zone> {
        ZONES.iter().rfind(|&&(encoding, first, _)| encoding == self && first <= cylinder).map(|&(.., zone)| zone)
    }

    /// The cylinder of the front that is in the zone of this track. A Victor's upper head lies eight tracks inward.
    pub(crate) fn zoned_as(self, cylinder: u8, head: u8) -> u8 {
        if self == Self::VictorGcr { cylinder.saturating_add(8 * head) } else { cylinder }
    }

    /// The number of a track's first sector, where the machine's table gives its sectors.
    pub(crate) fn first_sector(self) -> u8 {
        u8::from(matches!(self, Self::DecRx02 | Self::IntelM2fm))
    }

    /// The standard track that one of `cells` comes nearest to.
    pub(crate) fn nearest_zone(self, cylinder: u8, cells: usize) -> Zone {
        let distance = |zone: &Zone| (zone.cells as f64 / cells.max(1) as f64).ln().abs();
        let nearer = |best: Zone, next: Zone| if distance(&next) < distance(&best) { next } else { best };
        match self.zone(cylinder) {
            Some(zone) if self == Self::AmigaMfm => nearer(zone, AMIGA_HIGH),
            Some(zone) => zone,
            None => IBM_TRACKS.into_iter().fold(IBM_TRACKS[0], nearer),
        }
    }

    /// The number that the machine gives its outermost track.
    pub(crate) fn first_track(self) -> u8 {
        u8::from(self == Self::CommodoreGcr)
    }

    /// How many cylinders the machine's usual formats have, rising.
    pub(crate) fn cylinder_counts(self) -> &'static [u8] {
        match self {
            Self::Apple6And2 | Self::Apple5And3 | Self::CommodoreGcr => &[35],
            Self::MacGcr | Self::AmigaMfm | Self::VictorGcr => &[80],
            Self::DecRx02 | Self::IntelM2fm => &[77],
            Self::HpM2fm => &[67, 77],
            Self::NorthStarFm | Self::NorthStarMfm => &[35],
            Self::Micropolis => &[35, 77],
            Self::IbmMfm | Self::IbmFm => &[40, 80],
        }
    }
}

/// `rate` is in kbit/s.
pub(crate) fn cell_ns_of_rate(rate: u16) -> f64 {
    RATE_TO_NS / f64::from(rate)
}

/// The cell of the IBM track that one of `cells` comes nearest to.
pub(crate) fn usual_cell_ns(cells: usize) -> f64 {
    Encoding::IbmMfm.nearest_zone(0, cells).cell_ns
}

/// Sector numbers from 0 in their order on a track, each `step` places after the one before.
pub(crate) fn interleaved(count: u8, step: usize) -> Vec<u8> {
    let mut places = vec![None; count.into()];
    let mut at = 0;
    for number in 0..count {
        while places[at].is_some() {
            at = (at + 1) % places.len();
        }
        places[at] = Some(number);
        at = (at + step) % places.len();
    }
    places.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_add_up_to_the_known_capacities() {
        let total = |encoding: Encoding, cylinders| -> u32 {
            (0..cylinders).map(|cylinder| u32::from(encoding.zone(cylinder).unwrap().sectors)).sum()
        };
        assert_eq!([35, 40, 42].map(|tracks| total(Encoding::CommodoreGcr, tracks)), [683, 768, 802]);
        assert_eq!(total(Encoding::MacGcr, 80), 800);
        assert_eq!(interleaved(8, 2), [0, 4, 1, 5, 2, 6, 3, 7]);
    }
}
