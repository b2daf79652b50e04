//! IBM's two track formats, FM and MFM, which differ in their clock rule and in how a mark stands out.

use std::ops::Range;

use crc::{CRC_16_IBM_3740, Crc, Table};

use super::mfm::{self, Clock, SYNC};
use super::{CellCursor, Codec, DataField, Encoding, FieldKind, Reading, rx02};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static MFM: Codec = COMMON;

pub(super) static FM: Codec = Codec {
    name: "ibm-fm",
    title: "IBM FM",
    runs: 1..=2,
    find: |bits, starts, _| find_mark(bits, starts, Clock::Fm),
    read: |cursor, _| read(cursor, Clock::Fm),
    read_gap: |cursor| Clock::Fm.read_gap(cursor),
    write: |bits, sector| write(bits, sector, Clock::Fm),
    write_gap: |bits| Clock::Fm.write(bits, &[0xFF]),
    ..COMMON
};

const COMMON: Codec = Codec {
    name: "ibm-mfm",
    title: "IBM MFM",
    detail: "Size code",
    runs: 2..=4,
    checksum_bits: 16,
    size: |id| size_of_code(id.detail as u8),
    find: |bits, starts, _| find_mark(bits, starts, Clock::Mfm),
    read: |cursor, _| read(cursor, Clock::Mfm),
    read_gap: |cursor| Clock::Mfm.read_gap(cursor),
    gap_cells: Some(16),
    symbols_of_byte: |byte| vec![byte],
    write: |bits, sector| write(bits, sector, Clock::Mfm),
    write_gap: |bits| Clock::Mfm.write(bits, &[0x4E]),
};

static CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_IBM_3740);
pub(super) const ADDRESS: u8 = 0xFE;
const DATA: u8 = 0xFB;
const DELETED: u8 = 0xF8;
/// How far after an address field its data mark may begin: further than controllers wait, short of the next sector's.
pub(super) const DATA_REACH: usize = 100 * 16;

/// The bytes that a size code stands for. Controllers disagree above 7, and no track holds even that much.
pub(crate) fn size_of_code(code: u8) -> usize {
    128 << code.min(7)
}

pub(crate) fn code_of_size(size: usize) -> u16 {
    (size.max(128) / 128).ilog2() as u16
}

fn find_mark(bits: &Bits, starts: Range<usize>, clock: Clock) -> Option<usize> {
    match clock {
        // Two of the three syncs are enough: some controllers write the other one as a plain A1.
        Clock::Mfm => bits.find(0x4489_4489, 32, starts),
        // The end of a zero byte, then the eleven cells that all marks share.
        Clock::Fm => {
            let leads = starts.start.saturating_sub(8)..starts.end.saturating_sub(8);
            bits.find(0xAAF56 >> 1, 19, leads).map(|lead| lead + 8)
        }
    }
}

/// Reads the syncs, if any, and returns the byte that says which field follows.
fn read_mark(cursor: &mut CellCursor, clock: Clock) -> u8 {
    let first = mfm::read_mark(cursor);
    if clock == Clock::Fm {
        return first;
    }
    (0..4).map(|_| mfm::read_mark(cursor)).find(|&byte| byte != first).unwrap_or(first)
}

pub(super) fn crc(clock: Clock, mark: u8, bytes: &[u8]) -> u16 {
    let mut digest = CRC.digest();
    if clock == Clock::Mfm {
        digest.update(&[0xA1; 3]);
    }
    digest.update(&[mark]);
    digest.update(bytes);
    digest.finalize()
}

/// The checksum of an address field with this cylinder, side, number and size code.
pub(crate) fn mfm_address_crc(fields: [u8; 4]) -> u16 {
    crc(Clock::Mfm, ADDRESS, &fields)
}

/// What the sound address field says that begins at bit `at` of some `data`, which has no clock cells.
#[cfg(feature = "gui")]
pub(crate) fn address_at(encoding: Encoding, data: &Bits, at: usize) -> Option<SectorId> {
    const FM_OPENING: u64 = 0xFE;
    const MFM_OPENING: u64 = 0xA1A1_A1FE;
    let (clock, after) = match encoding {
        Encoding::IbmFm if data.peek(at, 8) == FM_OPENING => (Clock::Fm, at + 8),
        Encoding::IbmMfm if data.peek(at, 32) == MFM_OPENING => (Clock::Mfm, at + 32),
        _ => return None,
    };
    // FM's one byte and a CRC turn up by chance in data, but hardly after the zeros of sync.
    let has_sync = clock == Clock::Mfm || at >= 16 && data.peek(at - 16, 16) == 0;
    let fields = (data.peek(after, 32) as u32).to_be_bytes();
    let [cylinder, head, number, size_code] = fields;
    let is_sound = data.peek(after + 32, 16) == u64::from(crc(clock, ADDRESS, &fields));
    (has_sync && is_sound).then_some(SectorId { cylinder, head, number, detail: size_code.into() })
}

fn read_crc(cursor: &mut CellCursor, clock: Clock) -> u16 {
    u16::from_be_bytes([clock.read(cursor), clock.read(cursor)])
}

fn read(cursor: &mut CellCursor, clock: Clock) -> Option<Reading> {
    let start = cursor.at;
    if cursor.field(FieldKind::AddressMark, |cursor| read_mark(cursor, clock)) != ADDRESS {
        return None;
    }
    let fields = cursor.field(FieldKind::Address, |cursor| [(); 4].map(|()| clock.read(cursor)));
    let stored = cursor.field(FieldKind::AddressChecksum, |cursor| read_crc(cursor, clock));
    let address_sum = cursor.checksum(stored, crc(clock, ADDRESS, &fields));
    let address = start..cursor.at;
    if !address_sum.holds() && address_sum.wrong_clocks > 3 {
        return None;
    }
    let [cylinder, side, number, size_code] = fields;
    let next = find_mark(cursor.bits, cursor.at..cursor.at + DATA_REACH, clock);
    let next_mark = next.map(|start| read_mark(&mut CellCursor::new(cursor.bits, start), clock));
    if clock == Clock::Fm && next_mark.is_some_and(rx02::is_double_density) {
        return None;
    }
    let is_data = next_mark.is_some_and(|mark| (DELETED..=DATA).contains(&mark));
    let data = next.filter(|_| is_data).map(|start| {
        cursor.at = start;
        let mark = cursor.field(FieldKind::DataMark, |cursor| read_mark(cursor, clock));
        let size = size_of_code(size_code);
        let bytes: Vec<_> = cursor.field(FieldKind::Data, |cursor| (0..size).map(|_| clock.read(cursor)).collect());
        let stored = cursor.field(FieldKind::DataChecksum, |cursor| read_crc(cursor, clock));
        let sum = cursor.checksum(stored, crc(clock, mark, &bytes));
        let mark = if mark <= DELETED + 1 { DataMark::Deleted } else { DataMark::Normal };
        DataField { cells: start..cursor.at, mark, bytes, tags: Vec::new(), sum }
    });
    let encoding = if clock == Clock::Fm { Encoding::IbmFm } else { Encoding::IbmMfm };
    let id = SectorId { cylinder, head: side, number, detail: size_code.into() };
    Some(Reading { encoding, id, address, address_sum, data, marks: None })
}

fn write_field(bits: &mut Bits, clock: Clock, mark: u8, bytes: &[u8], checksum_mask: u8) {
    if clock == Clock::Fm {
        clock.write(bits, &[0; 6]);
        clock.write_mark(bits, mark);
    } else {
        clock.write(bits, &[0; 12]);
        for _ in 0..3 {
            bits.push(SYNC.into(), 16);
        }
        clock.write(bits, &[mark]);
    }
    clock.write(bits, bytes);
    clock.write(bits, &(crc(clock, mark, bytes) ^ u16::from(checksum_mask)).to_be_bytes());
}

fn write(bits: &mut Bits, sector: &StoredSector, clock: Clock) {
    let id = sector.id;
    let fields = [id.cylinder, id.head, id.number, id.detail as u8];
    write_field(bits, clock, ADDRESS, &fields, sector.checksum_mask(Status::BadHeader));
    clock.write(bits, if clock == Clock::Fm { &[0xFF; 11] } else { &[0x4E; 22] });
    if sector.has_data_field() {
        // A sector that claims more bytes than it has runs on into the next, as on the disk that it came from.
        let data = &sector.data[..sector.data.len().min(size_of_code(id.detail as u8))];
        let mark = if sector.mark == DataMark::Deleted { DELETED } else { DATA };
        write_field(bits, clock, mark, data, sector.checksum_mask(Status::BadData));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_address_of_a_pc_disk_has_its_well_known_crc() {
        assert_eq!(crc(Clock::Mfm, ADDRESS, &[0, 0, 1, 2]), 0xCA6F);
        assert_eq!(mfm::FM_MARK_CLOCK | mfm::spread(ADDRESS), 0xF57E);
    }
}
