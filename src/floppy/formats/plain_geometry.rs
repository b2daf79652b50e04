//! Sectors one after another: which sector each part of such a file is.

use crate::floppy::encodings::code_of_size;
use crate::floppy::model::geometry::{AMIGA_HIGH, COMMODORE_TRACKS, IBM_TRACKS, Zone, interleaved};
use crate::floppy::{Encoding, Position, SectorId, SectorTrack, StoredSector, Track};

/// The sector on the track that each of a track's 16 parts of the file goes to.
const DOS_ORDER: [u8; 16] = [0, 13, 11, 9, 7, 5, 3, 1, 14, 12, 10, 8, 6, 4, 2, 15];
const PRODOS_ORDER: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];
/// What DOS gives a disk unless told otherwise.
const APPLE_VOLUME: u16 = 254;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// By cylinder, head and sector number.
    Plain,
    Dos,
    ProDos,
    /// All of the front, then all of the back.
    SideAfterSide,
    /// The front from the edge inward, then the back from the hub outward.
    InAndOut,
    /// The 1581 calls the drive's second head side 0.
    SidesSwapped,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PlainGeometry {
    pub encoding: Encoding,
    pub cylinders: u8,
    pub heads: u8,
    /// Where the encoding's zones do not say.
    pub sectors: Option<u8>,
    pub order: Order,
    /// That of a track's first sector.
    pub first_number: u8,
    /// The places from one sector to the next on a track, where the encoding does not say.
    pub interleave: u8,
    /// The same [`SectorId::detail`] for every sector.
    pub detail: u16,
}

impl PlainGeometry {
    /// The machine's own format.
    pub fn new(encoding: Encoding, cylinders: u8, heads: u8, order: Order) -> Self {
        let detail = match encoding {
            Encoding::Apple6And2 | Encoding::Apple5And3 => APPLE_VOLUME,
            Encoding::MacGcr => 0x02 | u16::from(heads - 1) << 5,
            Encoding::AmigaMfm => 0xFF,
            _ if encoding.is_rare() => 0,
            _ => 2,
        };
        Self {
            encoding,
            cylinders,
            heads,
            sectors: None,
            order,
            first_number: encoding.is_ibm().into(),
            interleave: 1,
            detail,
        }
    }

    /// IBM MFM with sectors of 512 bytes.
    pub fn ibm(cylinders: u8, heads: u8, sectors: u8) -> Self {
        Self::sized(Encoding::IbmMfm, cylinders, heads, sectors, 512)
    }

    /// IBM FM or MFM with sectors of `size` bytes, numbered from 1.
    pub fn sized(encoding: Encoding, cylinders: u8, heads: u8, sectors: u8, size: usize) -> Self {
        let usual = Self::new(encoding, cylinders, heads, Order::Plain);
        Self { sectors: Some(sectors), detail: code_of_size(size), ..usual }
    }

    pub fn sector_size(&self) -> usize {
        (self.encoding.codec().size)(SectorId { detail: self.detail, ..SectorId::default() })
    }

    pub fn sector_count(&self) -> usize {
        // Every file is held against hundreds of shapes, most of which have no zones.
        let on_one_side = match self.encoding.zone(0) {
            Some(_) => (0..self.cylinders).map(|cylinder| usize::from(self.zone(cylinder).sectors)).sum(),
            None => usize::from(self.cylinders) * usize::from(self.sectors.unwrap_or(0)),
        };
        on_one_side * usize::from(self.heads)
    }

    pub fn bytes(&self) -> usize {
        self.sector_count() * self.sector_size()
    }

    /// Where a track starts in the file. One that the disk lacks starts at the end.
    pub fn offset_of(&self, cylinder: u8, head: u8) -> usize {
        let before = self.places().take_while(|&place| place != (cylinder, head));
        before.map(|(cylinder, _)| usize::from(self.zone(cylinder).sectors)).sum::<usize>() * self.sector_size()
    }

    /// Where the first `len` bytes of a side end in the file, if all tracks are alike.
    pub fn end_on_side(&self, head: u8, len: usize) -> usize {
        let track = usize::from(self.zone(0).sectors) * self.sector_size();
        let cylinder = len.saturating_sub(1) / track;
        self.offset_of(cylinder.try_into().unwrap_or(u8::MAX), head) + len - cylinder * track
    }

    /// The cylinder and the drive's head of each track, in the file's order.
    pub fn places(&self) -> impl Iterator<Item = (u8, u8)> + use<> {
        let cylinders = u16::from(self.cylinders);
        let heads = u16::from(self.heads);
        let order = self.order;
        let place = move |index: u16| match order {
            Order::InAndOut if index >= cylinders => (2 * cylinders - 1 - index, 1),
            Order::SideAfterSide | Order::InAndOut => (index % cylinders, index / cylinders),
            Order::SidesSwapped => (index / heads, 1 - index % heads),
            _ => (index / heads, index % heads),
        };
        (0..cylinders * heads).map(place).map(|(cylinder, head)| (cylinder as u8, head as u8))
    }

    /// The numbers of a track's sectors, in the file's order.
    pub fn numbers(&self, cylinder: u8) -> Vec<u8> {
        match self.order {
            Order::Dos => DOS_ORDER.to_vec(),
            Order::ProDos => PRODOS_ORDER.to_vec(),
            _ => (0..self.zone(cylinder).sectors).map(|index| index.wrapping_add(self.first_number)).collect(),
        }
    }

    fn zone(&self, cylinder: u8) -> Zone {
        match (self.encoding.zone(cylinder), self.sectors) {
            (Some(_), Some(sectors)) if sectors == AMIGA_HIGH.sectors => AMIGA_HIGH,
            (Some(zone), _) => zone,
            (None, sectors) => {
                let sectors = sectors.unwrap_or(0);
                let blocks = (usize::from(sectors) * self.sector_size()).div_ceil(512);
                // Of the two slowest tracks, one is FM's and the other an 8-inch disk's.
                let too_slow = if self.encoding == Encoding::IbmFm { 0 } else { 2 };
                let roomy = IBM_TRACKS.into_iter().skip(too_slow).find(|track| usize::from(track.sectors) >= blocks);
                Zone { sectors, ..roomy.unwrap_or(IBM_TRACKS[5]) }
            }
        }
    }

    /// Cuts `bytes` into tracks. `adjust` gets each sector with its index in the file.
    pub fn tracks(&self, bytes: &[u8], mut adjust: impl FnMut(usize, &mut StoredSector)) -> Vec<Track> {
        let mut parts = bytes.chunks_exact(self.sector_size()).enumerate();
        let track = |(cylinder, head)| {
            let Zone { sectors: count, cell_ns, cells } = self.zone(cylinder);
            let mut sector = |number| {
                let (index, data) = parts.next()?;
                let mut sector = StoredSector::new(self.id(cylinder, head, number, count), data.to_vec());
                adjust(index, &mut sector);
                Some(sector)
            };
            let mut sectors: Vec<_> = self.numbers(cylinder).into_iter().filter_map(&mut sector).collect();
            let step = match self.encoding {
                Encoding::MacGcr => usize::from(self.detail & 0x1F),
                Encoding::Apple5And3 => 4,
                _ => self.interleave.into(),
            };
            let order = interleaved(count, step);
            let rank = |sector: &StoredSector| sector.id.number.wrapping_sub(self.first_number);
            sectors.sort_by_key(|sector| order.iter().position(|&index| index == rank(sector)));
            let content = SectorTrack::new(self.encoding, cell_ns, cells, sectors);
            (!content.sectors.is_empty()).then(|| Track::new(Position::new(cylinder, head), content))
        };
        self.places().filter_map(track).collect()
    }

    fn id(&self, cylinder: u8, head: u8, number: u8, count: u8) -> SectorId {
        let id = SectorId { cylinder, head, number, detail: self.detail };
        match self.encoding {
            Encoding::CommodoreGcr => SectorId { cylinder: cylinder + 1 + head * COMMODORE_TRACKS, head: 0, ..id },
            Encoding::AmigaMfm => SectorId { detail: id.detail | u16::from(count) << 8, ..id },
            _ if self.order == Order::SidesSwapped => SectorId { head: 1 - head, ..id },
            _ => id,
        }
    }
}
