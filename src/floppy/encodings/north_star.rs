//! North Star's hard-sectored disks, in FM and in MFM. A sector has no address: the hole before it gives its number.

use super::mfm::{self, Clock};
use super::{CellCursor, Codec, DataField, Encoding, FieldKind, Reading};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static MFM: Codec = COMMON;

pub(super) static FM: Codec = Codec {
    name: "north-star-fm",
    title: "North Star FM",
    runs: 1..=2,
    size: |_| SINGLE.sector_bytes,
    find: |bits, starts, _| mfm::find_after_zeros(bits, starts, Clock::Fm, SYNC),
    read: |cursor, _| SINGLE.read(cursor),
    read_gap: |cursor| Clock::Fm.read_gap(cursor),
    write: |bits, sector| SINGLE.write(bits, sector),
    write_gap: |bits| Clock::Fm.write(bits, &[0]),
    ..COMMON
};

const COMMON: Codec = Codec {
    name: "north-star-mfm",
    title: "North Star MFM",
    detail: "",
    runs: 2..=4,
    checksum_bits: 8,
    size: |_| DOUBLE.sector_bytes,
    find: |bits, starts, _| mfm::find_after_zeros(bits, starts, Clock::Mfm, SYNC),
    read: |cursor, _| DOUBLE.read(cursor),
    read_gap: |cursor| Clock::Mfm.read_gap(cursor),
    gap_cells: Some(16),
    symbols_of_byte: |byte| vec![byte],
    write: |bits, sector| DOUBLE.write(bits, sector),
    write_gap: |bits| Clock::Mfm.write(bits, &[0]),
};

const SYNC: u8 = 0xFB;
const SINGLE: Density = Density { encoding: Encoding::NorthStarFm, clock: Clock::Fm, zeros: 17, sector_bytes: 256 };
const DOUBLE: Density = Density { encoding: Encoding::NorthStarMfm, clock: Clock::Mfm, zeros: 34, sector_bytes: 512 };

struct Density {
    encoding: Encoding,
    clock: Clock,
    /// From the hole to the sync.
    zeros: usize,
    sector_bytes: usize,
}

impl Density {
    /// Double density has a second sync byte. The Advantage writes one of its own there, which is kept as a tag.
    fn read(&self, cursor: &mut CellCursor) -> Option<Reading> {
        let start = cursor.at;
        let read_byte = |cursor: &mut CellCursor| self.clock.read(cursor);
        cursor.field(FieldKind::AddressMark, read_byte);
        let address_sum = cursor.checksum(0u8, 0u8);
        let address = start..cursor.at;
        let second = (self.clock == Clock::Mfm).then(|| cursor.field(FieldKind::DataMark, read_byte));
        let bytes: Vec<_> =
            cursor.field(FieldKind::Data, |cursor| (0..self.sector_bytes).map(|_| read_byte(cursor)).collect());
        let stored = cursor.field(FieldKind::DataChecksum, read_byte);
        let sum = cursor.checksum(stored, checksum(&bytes));
        let tags = Vec::from_iter(second.filter(|second| *second != SYNC));
        let data = Some(DataField { cells: address.end..cursor.at, mark: DataMark::Normal, bytes, tags, sum });
        Some(Reading { encoding: self.encoding, id: SectorId::default(), address, address_sum, data, marks: None })
    }

    fn write(&self, bits: &mut Bits, sector: &StoredSector) {
        let data = sector.sized(self.sector_bytes);
        self.clock.write(bits, &vec![0; self.zeros]);
        self.clock.write(bits, &[SYNC]);
        if self.clock == Clock::Mfm {
            self.clock.write(bits, &[sector.tags.first().copied().unwrap_or(SYNC)]);
        }
        self.clock.write(bits, &data);
        // The one checksum has to stand for any fault.
        self.clock.write(bits, &[checksum(&data) ^ u8::from(sector.status != Status::Good)]);
    }
}

fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum: u8, byte| (sum ^ byte).rotate_left(1))
}
