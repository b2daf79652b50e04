//! The disks of Atari's 8-bit computers, whose sectors count from 1 through the whole disk. ATR and XFD hold them so.

use super::sector_lists::numbered_sectors;
use crate::floppy::Encoding::{self, IbmFm, IbmMfm};
use crate::floppy::model::sector::padded;
use crate::floppy::{DiskParts, Flag, Position, SectorTrack, Status, StoredSector, Track};

/// The computer reads this many sectors as 128 bytes each, whatever their size on the disk.
pub(super) const BOOT_SECTORS: usize = 3;
pub(super) const SINGLE_DENSITY_BYTES: usize = 128;
pub(super) const DOUBLE_DENSITY_BYTES: usize = 256;
pub(super) const SHORT_BOOT_BYTES: usize = BOOT_SECTORS * SINGLE_DENSITY_BYTES;
const LONG_BOOT_BYTES: usize = BOOT_SECTORS * DOUBLE_DENSITY_BYTES;
/// Atari's drives turn at 288 rpm.
const TURN_NS: f64 = 60e9 / 288.0;
const FM_CELL_NS: f64 = 4000.0;
const MFM_CELL_NS: f64 = 2000.0;
/// A track with more data than this is from an 8-inch or a high-density drive.
const MAX_FM_TRACK_BYTES: usize = 18 * 128;
const MAX_MFM_TRACK_BYTES: usize = 18 * 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Density {
    pub encoding: Encoding,
    pub cylinders: u8,
    pub heads: u8,
    pub sectors: u8,
    pub sector_size: usize,
}

const fn density(encoding: Encoding, cylinders: u8, heads: u8, sectors: u8, sector_size: usize) -> Density {
    Density { encoding, cylinders, heads, sectors, sector_size }
}

pub(super) const SINGLE: Density = density(IbmFm, 40, 1, 18, 128);
pub(super) const ENHANCED: Density = density(IbmMfm, 40, 1, 26, 128);
pub(super) const DOUBLE: Density = density(IbmMfm, 40, 1, 18, 256);
pub(super) const DOUBLE_SIDED: Density = density(IbmMfm, 40, 2, 18, 256);

/// For each size of sector, the smallest first.
pub(super) const DENSITIES: [Density; 14] = [
    SINGLE,
    ENHANCED,
    density(IbmFm, 40, 2, 18, 128),
    density(IbmFm, 77, 1, 26, 128),
    density(IbmFm, 80, 2, 18, 128),
    density(IbmFm, 77, 2, 26, 128),
    DOUBLE,
    DOUBLE_SIDED,
    density(IbmMfm, 77, 1, 26, 256),
    density(IbmMfm, 80, 2, 18, 256),
    density(IbmMfm, 77, 2, 26, 256),
    density(IbmMfm, 40, 2, 9, 512),
    density(IbmMfm, 80, 2, 9, 512),
    density(IbmMfm, 80, 2, 18, 512),
];

impl Density {
    /// The smallest disk with room for `bytes` of whole sectors.
    pub fn holding(bytes: usize, sector_size: usize) -> Option<Self> {
        DENSITIES.into_iter().find(|density| density.sector_size == sector_size && density.bytes() >= bytes)
    }

    fn track_bytes(self) -> usize {
        usize::from(self.sectors) * self.sector_size
    }

    pub fn bytes(self) -> usize {
        usize::from(self.cylinders) * usize::from(self.heads) * self.track_bytes()
    }

    /// The disk of which an image means to hold the first `stated` bytes, and holds `bytes`. What it does not mean to
    /// hold was never written, and what it has lost is absent.
    pub fn parts(self, bytes: &[u8], stated: usize) -> DiskParts {
        let mut parts = DiskParts::default();
        parts.set_flag(Flag::InvertedData, true);
        let is_cut = bytes.len() < stated;
        let whole = if is_cut { bytes.to_vec() } else { padded(bytes, self.bytes()) };
        for (index, track) in whole.chunks(self.track_bytes()).enumerate() {
            let cylinder = (index / usize::from(self.heads)) as u8;
            let head = (index % usize::from(self.heads)) as u8;
            let mut sectors = numbered_sectors(cylinder, head, self.sector_size, track);
            let written = stated.saturating_sub(index * self.track_bytes()).div_ceil(self.sector_size);
            for sector in sectors.iter_mut().skip(written) {
                sector.status = Status::Unwritten;
                sector.data.clear();
            }
            parts.tracks.push(Track::new(Position::new(cylinder, head), self.track(sectors)));
        }
        parts
    }

    fn track(self, mut sectors: Vec<StoredSector>) -> SectorTrack {
        let is_fm = self.encoding == IbmFm;
        if self.track_bytes() > if is_fm { MAX_FM_TRACK_BYTES } else { MAX_MFM_TRACK_BYTES } {
            return SectorTrack::ibm(self.encoding, cell_ns(self.encoding) / 2.0, sectors);
        }
        if self.sector_size == SINGLE_DENSITY_BYTES {
            // As the 810 and the 1050 format a track: the odd numbers, then the even ones.
            sectors.sort_by_key(|sector| sector.id.number.is_multiple_of(2));
        }
        track(self.encoding, sectors)
    }
}

fn cell_ns(encoding: Encoding) -> f64 {
    if encoding == IbmFm { FM_CELL_NS } else { MFM_CELL_NS }
}

/// A track of one of Atari's own drives.
pub(super) fn track(encoding: Encoding, sectors: Vec<StoredSector>) -> SectorTrack {
    let cell_ns = cell_ns(encoding);
    SectorTrack::new(encoding, cell_ns, (TURN_NS / cell_ns) as usize, sectors)
}

/// How an image of double density stores the boot sectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BootSectors {
    /// 128 bytes each.
    Short,
    /// Like every other sector.
    Whole,
    /// 128 bytes each, and then zeros up to where the fourth would begin if they were whole.
    Padded,
}

impl BootSectors {
    /// For the sectors in `bytes`, which should be `stated` bytes long.
    pub fn of(bytes: &[u8], stated: usize, sector_size: usize) -> Self {
        if sector_size != DOUBLE_DENSITY_BYTES {
            return Self::Whole;
        }
        if !stated.is_multiple_of(sector_size) {
            return Self::Short;
        }
        let start = padded(bytes, LONG_BOOT_BYTES);
        let is_blank = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
        let has_second = !is_blank(&start[SINGLE_DENSITY_BYTES..DOUBLE_DENSITY_BYTES]);
        if has_second && is_blank(&start[SHORT_BOOT_BYTES..]) { Self::Padded } else { Self::Whole }
    }

    /// What `len` stored bytes come to once the boot sectors are whole.
    pub fn whole_len(self, len: usize) -> usize {
        if self == Self::Short { len + len.min(SHORT_BOOT_BYTES) } else { len }
    }

    /// `bytes` with the boot sectors as long as the others.
    pub fn made_whole(self, bytes: &[u8]) -> Vec<u8> {
        let fourth_at = match self {
            Self::Whole => return bytes.to_vec(),
            Self::Short => SHORT_BOOT_BYTES,
            Self::Padded => LONG_BOOT_BYTES,
        };
        let boot = bytes.chunks_exact(SINGLE_DENSITY_BYTES).take(BOOT_SECTORS);
        let mut whole: Vec<u8> = boot.flat_map(|sector| padded(sector, DOUBLE_DENSITY_BYTES)).collect();
        whole.extend_from_slice(bytes.get(fourth_at..).unwrap_or_default());
        whole
    }
}
