//! What the cells of a bad sector look like: written so, or worn.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::floppy::decode::{Decoded, Fill, PlacedReading, Sector, Signal, Stretch};
use crate::floppy::encodings::Nibble;
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::verify::observation::Field;
use crate::floppy::{AppleMarks, Content, Disk, Encoding, SectorRef, Status, StoredSector};

/// A deliberate weak area begins at a multiple of this many bytes.
const ROUND_BYTES: usize = 256;
/// The bytes by which it may seem to begin earlier or later, and to end before the checksum.
const EARLY_BYTES: usize = 1;
const LATE_BYTES: usize = 3;
const END_BYTES: usize = 8;
const CRC_BYTES: usize = 2;
/// Of a sector without a data field, the part that surely lies where that would: past its splice, and short of the next.
const DATA_PERCENT: Range<usize> = 15..85;
/// A nibble that comes so often in a row, so many times with zeros after it, is sync or a key.
const MIN_RUN: usize = 16;
const MIN_SPACED: usize = 5;
/// So are the first nibbles of a field, if they have few codes and many zeros between them.
const KEY_NIBBLES: usize = 64;
const MAX_KEY_CODES: usize = 10;
const MIN_KEY_SPACED: usize = 16;
/// The codes that are kept for marks. Wear that makes many of them also puts the nibbles out of step.
const RESERVED_CODES: [u8; 2] = [0xAA, 0xD5];
const MIN_RESERVED: usize = 8;
/// The prologue and the nibble after it, around which formatters leave different zeros.
const OPENING_NIBBLES: usize = 4;
const EPILOGUE_CELLS: usize = 16;

pub(super) fn of(disk: &Disk, place: SectorRef) -> Field {
    let sector = disk.sector(place);
    if matches!(disk.tracks()[place.track].content, Content::Sectors(_)) {
        return of_copies(&sector.stored);
    }
    let decoded = disk.decoded(place.track);
    let Some(readings) = &sector.readings else { return Field::Flawed };
    let repeated = readings.repeated();
    let Some(placed) = repeated.or(readings.first_attempts().next()) else { return Field::Flawed };
    let pass = &decoded.passes[decoded.revolutions[placed.revolution].pass];
    let cells = Stretch { pass, cells: placed.reading.cells() };
    let is_unsteady = repeated.is_none() && (sector.outcomes.len() > 1 || pass.has_revolutions_to_compare());
    let field = of_reading(decoded, sector, placed, &cells);
    match field {
        Field::WeakToTheEnd { .. } => field,
        _ if is_unsteady => Field::Flawed,
        _ => field,
    }
}

fn of_copies(stored: &StoredSector) -> Field {
    stored.weak_bytes().map_or(Field::NotStored, |weak| of_flawed_bytes(weak, stored.data.len()))
}

/// `flawed` reaches from the first such byte of `size` to the last.
fn of_flawed_bytes(flawed: Range<usize>, size: usize) -> Field {
    let from_byte = (flawed.start + EARLY_BYTES) / ROUND_BYTES * ROUND_BYTES;
    let starts_there = from_byte < size && flawed.start <= from_byte + LATE_BYTES;
    if starts_there && flawed.end + END_BYTES >= size { Field::WeakToTheEnd { from_byte } } else { Field::Flawed }
}

fn of_reading(decoded: &Decoded, sector: &Sector, placed: &PlacedReading, cells: &Stretch) -> Field {
    let reading = &placed.reading;
    let encoding = reading.encoding;
    if !cells.part(reading.address.clone()).flaws(encoding).is_empty() {
        return Field::Flawed;
    }
    let standard_cells = encoding.cells_of(&StoredSector::new(reading.id, vec![0; sector.size()])).len();
    let Some(data) = &reading.data else {
        if placed.is_blank {
            return Field::Blank;
        }
        let at = |percent: usize| reading.address.start + standard_cells * percent / 100;
        return of_absent_data(&cells.part(at(DATA_PERCENT.start)..at(DATA_PERCENT.end)), encoding);
    };
    let field = cells.part(data.cells.clone());
    if encoding.is_ibm() {
        return of_ibm_data(decoded, sector, &field);
    }
    let flaws = field.flaws(encoding);
    if encoding.is_apple_ii() || encoding == Encoding::MacGcr {
        // A field with zeros in it is read on past its end, into the gap's own sync.
        let own_end = reading.address.start + standard_cells * DATA_PERCENT.end / 100;
        let lawful_end = flaws.first().map_or(own_end, |&flaw| flaw.min(own_end));
        let nibbles: Vec<_> = field.part(field.cells.start..lawful_end).nibbles().skip(OPENING_NIBBLES).collect();
        if has_spaced_run(&nibbles) || opens_with_spaced_key(&nibbles) {
            return Field::Spaced;
        }
        if flaws.is_empty() && has_own_codes(&field, encoding) {
            return Field::OwnCodes;
        }
    }
    if flaws.is_empty() { Field::Lawful } else { Field::Flawed }
}

fn of_absent_data(place: &Stretch, encoding: Encoding) -> Field {
    match place.fill(encoding) {
        // An Apple II's filler is sync. Any other is a sector of zeros under an unknown prologue.
        Fill::Filler if !encoding.is_apple_ii() => Field::Blank,
        Fill::Filler | Fill::Data if place.flaws(encoding).is_empty() => Field::Lawful,
        _ => Field::Flawed,
    }
}

fn of_ibm_data(decoded: &Decoded, sector: &Sector, field: &Stretch) -> Field {
    let size = sector.size();
    let start = field.cells.end.saturating_sub((size + CRC_BYTES) * BYTE_CELLS);
    let mut flaws = field.flaws(sector.encoding);
    if let Signal::Cells(stored) = &decoded.signal {
        flaws.extend(stored.weak.iter().flat_map(Range::clone).filter(|cell| field.cells.contains(cell)));
        flaws.sort_unstable();
    }
    let Some((&first, &last)) = flaws.first().zip(flaws.last()) else { return Field::Lawful };
    if sector.status() != Status::BadData {
        return Field::Flawed;
    }
    let byte_of = |cell: usize| cell.saturating_sub(start) / BYTE_CELLS;
    of_flawed_bytes(byte_of(first)..byte_of(last) + 1, size)
}

fn count_spaced(nibbles: &[Nibble]) -> usize {
    nibbles.iter().filter(|nibble| nibble.zeros > 0).count()
}

/// A slip in even data repeats a wrong nibble too, but with no zeros between.
fn has_spaced_run(nibbles: &[Nibble]) -> bool {
    nibbles
        .chunk_by(|one, next| one.code == next.code)
        .any(|run| run.len() >= MIN_RUN && count_spaced(run) >= MIN_SPACED)
}

fn opens_with_spaced_key(nibbles: &[Nibble]) -> bool {
    let Some(key) = nibbles.get(..KEY_NIBBLES) else { return false };
    let codes: BTreeSet<_> = key.iter().map(|nibble| nibble.code).collect();
    codes.len() <= MAX_KEY_CODES && count_spaced(key) >= MIN_KEY_SPACED
}

/// Whether many reserved codes lie among nibbles that follow one another without a zero, up to an epilogue.
fn has_own_codes(field: &Stretch, encoding: Encoding) -> bool {
    let all = field.part(field.cells.start..field.cells.end + EPILOGUE_CELLS).nibbles().skip(OPENING_NIBBLES);
    let mut in_step: Vec<_> = all.collect();
    if let Some(spaced) = in_step.iter().position(|nibble| nibble.zeros > 0) {
        in_step.truncate(spaced + 1);
    }
    let codes: Vec<_> = in_step.iter().map(|nibble| nibble.code).collect();
    let epilogue = AppleMarks::standard(encoding).data_end;
    let Some(end) = codes.array_windows().rposition(|pair| *pair == epilogue) else { return false };
    codes[..end].iter().filter(|code| RESERVED_CODES.contains(code)).count() >= MIN_RESERVED
}
