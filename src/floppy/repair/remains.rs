//! What is left of a damaged sector, held against a sound one that could take its place.
//!
//! Both are compared as the cells that would be written for them. There an error stays in its place, while in the bytes
//! of an encoding that chains its symbols it spreads to the end.

use std::collections::HashSet;
use std::ops::{Range, RangeInclusive};

use crate::floppy::decode::Sector;
use crate::floppy::encodings::{Checksum, DataField};
use crate::floppy::{AppleMarks, Bits, Encoding, Status, StoredSector};

/// A checksum of fewer bits matches a wrong sector too often to confirm one by itself.
const MIN_STRONG_CHECKSUM_BITS: u32 = 16;
/// Fields are compared in pieces of this many cells, which do not match by chance.
const PIECE: usize = 48;
/// A run of one byte repeats after this many cells in every encoding.
const PERIOD: usize = 160;
/// Varied pieces that two fields must open with to be taken for one sector. The mark gives up to two.
const MIN_OPENING_PIECES: usize = 4;
/// In bytes of cells: the longest burst across which a short checksum still confirms.
const MAX_BURST: usize = 64;
/// In bytes of cells: differences that lie further apart are two bursts.
const MAX_BURST_GAP: usize = 4;
/// The pieces of a field's start that must be zeros before it counts as empty. What little a sector holds is most often there.
const BLANK_OPENING_PIECES: usize = 3;
/// The pieces of an empty field that a burst or a slip can fill with something else.
const MAX_STRAY_PIECES: usize = 6;
/// The bits by which a slip is expected to move an IBM CRC.
const CRC_SLIPS: RangeInclusive<u32> = 1..=4;
/// The nibbles of a 6-and-2 field, counted from its mark, that depend on spare bits which decoding drops.
const SPARE_NIBBLES: RangeInclusive<usize> = 87..=89;

/// What our readings say of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Testimony {
    /// A strong checksum of ours is the candidate's.
    Confirms,
    /// A short checksum of ours is the candidate's, and a reading differs from it in one burst alone.
    Fits,
    /// Damage can explain every difference, or nothing is left.
    Allows,
    /// The differences may be damage, or another sector's bytes.
    Doubts,
    /// Something of ours that is intact differs.
    Contradicts,
}

/// A data field as it would be written.
struct Field {
    /// Without the checksum.
    cells: Bits,
    checksum: u32,
}

impl Field {
    fn of(encoding: Encoding, sector: &StoredSector) -> Option<Self> {
        let bits = encoding.cells_of(sector);
        let data = encoding.scan(&bits, 0..bits.len(), None).into_iter().next()?.data?;
        let Range { start, end } = data.cells;
        let cells = match encoding {
            Encoding::AmigaMfm => start + 64..end,
            Encoding::Apple6And2 | Encoding::Apple5And3 => start..end - 8,
            Encoding::CommodoreGcr => start..end - 10,
            Encoding::NorthStarFm | Encoding::NorthStarMfm | Encoding::Micropolis => start..end - 16,
            Encoding::VictorGcr => start..end - 20,
            Encoding::MacGcr | Encoding::IbmMfm | Encoding::IbmFm => start..end - 32,
            Encoding::DecRx02 | Encoding::IntelM2fm | Encoding::HpM2fm => start..end - 32,
        };
        (end <= bits.len()).then(|| Self { cells: bits.slice(cells), checksum: data.sum.stored })
    }

    fn piece(&self, at: usize) -> u64 {
        self.cells.peek(at, PIECE)
    }

    fn starts(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        (0..self.cells.len() / PIECE).map(|piece| piece * PIECE)
    }

    /// Whether the piece at `at` is more than part of a run of one byte, which many sectors share.
    fn is_varied(&self, at: usize) -> bool {
        let piece = self.piece(at);
        piece != self.piece(at + PERIOD) && at.checked_sub(PERIOD).is_none_or(|before| piece != self.piece(before))
    }

    fn has_content(&self) -> bool {
        4 * self.starts().filter(|&at| self.is_varied(at)).count() >= self.starts().len()
    }
}

/// A donor's sector, ready to be held against each reading.
struct Candidate<'a> {
    sector: &'a Sector,
    field: Field,
    /// The piece at every cell, since a slip moves all that follows it.
    pieces: HashSet<u64>,
}

/// What `ours` says of `sector`, which is good and has our address.
pub(super) fn testimony(ours: &Sector, sector: &Sector) -> Testimony {
    Candidate::new(sector).map_or(Testimony::Doubts, |candidate| candidate.by_readings(ours))
}

/// Whether a conversion could have put the checksum of `sector` on our own bad bytes, or on the zeros that stand in
/// for a lost sector.
pub(super) fn may_be_made_up(ours: Option<&Sector>, sector: &Sector) -> bool {
    let data = &sector.stored.data;
    let Some(ours) = ours else { return is_blank(data) };
    if repeats_a_failure(ours, data) {
        return true;
    }
    is_blank(data) && !Candidate::new(sector).is_some_and(|blank| data_fields(ours).any(|read| blank.underlies(read)))
}

fn data_fields(sector: &Sector) -> impl Iterator<Item = &DataField> {
    let readings = sector.readings.iter().flat_map(|readings| &readings.all);
    readings.filter_map(|placed| placed.reading.data.as_ref())
}

/// Whether `data` is what a reading of ours gave that could not be trusted.
pub(super) fn repeats_a_failure(ours: &Sector, data: &[u8]) -> bool {
    let mut failed = data_fields(ours).filter(|field| !field.sum.holds());
    (ours.status() == Status::BadData && ours.stored.data == data) || failed.any(|field| field.bytes == data)
}

pub(super) fn is_uniform(data: &[u8]) -> bool {
    data.array_windows().all(|[one, next]| one == next)
}

pub(super) fn is_blank(data: &[u8]) -> bool {
    data.iter().all(|&byte| byte == 0)
}

impl<'a> Candidate<'a> {
    fn new(sector: &'a Sector) -> Option<Self> {
        let mut field = Field::of(sector.encoding, &sector.stored)?;
        if let Some(sum) = sector.data_sum {
            field.checksum = sum.stored;
        }
        let pieces = (0..field.cells.len()).map(|at| field.piece(at)).collect();
        Some(Self { sector, field, pieces })
    }

    fn encoding(&self) -> Encoding {
        self.sector.encoding
    }

    fn by_readings(&self, ours: &Sector) -> Testimony {
        let Some(readings) = &ours.readings else { return self.by_stored_bytes(&ours.stored) };
        let mut said = Vec::new();
        let mut has_matching_checksum = false;
        for placed in &readings.all {
            let Some(data) = &placed.reading.data else { continue };
            let testimony = self.by_reading(data, placed.reading.marks);
            has_matching_checksum |= testimony == Testimony::Allows && data.sum.stored == self.field.checksum;
            // A retry's tuning is meant to read differently, so it can only speak in favour.
            if placed.is_first_attempt() || testimony != Testimony::Contradicts {
                said.push(testimony);
            }
        }
        let count = |wanted: Testimony| said.iter().filter(|&&testimony| testimony == wanted).count();
        if count(Testimony::Confirms) > 0 {
            Testimony::Confirms
        } else if count(Testimony::Fits) > 0 {
            Testimony::Fits
        } else if has_matching_checksum || said.is_empty() {
            Testimony::Allows
        } else if count(Testimony::Contradicts) > 0 {
            Testimony::Contradicts
        } else if count(Testimony::Allows) > 0 {
            Testimony::Allows
        } else {
            Testimony::Doubts
        }
    }

    /// For a container that keeps a bad sector's bytes without its checksum. A run of one byte is its filler.
    fn by_stored_bytes(&self, ours: &StoredSector) -> Testimony {
        let reads = std::iter::once(&ours.data).chain(&ours.other_reads);
        let mut fields = Vec::new();
        for data in reads.filter(|data| !is_uniform(data)) {
            fields
                .extend(Field::of(self.encoding(), &StoredSector { data: data.clone(), ..self.sector.stored.clone() }));
        }
        let is_alike = fields.is_empty() || fields.iter().any(|field| self.resembles(field));
        if is_alike { Testimony::Allows } else { Testimony::Doubts }
    }

    /// Written as bad, it gets the checksum by which our own writers mark a sector whose true one is unknown.
    fn field_of(&self, data: &DataField) -> Option<Field> {
        let mut read = StoredSector::new(self.sector.stored.id, data.bytes.clone());
        read.tags = data.tags.clone();
        read.mark = data.mark;
        read.status = Status::BadData;
        Field::of(self.encoding(), &read)
    }

    /// Whether `data` is this empty candidate, but for a little damage.
    fn underlies(&self, data: &DataField) -> bool {
        let Some(field) = self.field_of(data) else { return false };
        let stray = field.starts().filter(|&at| field.is_varied(at) && !self.pieces.contains(&field.piece(at)));
        self.shared_opening(&field).len() >= BLANK_OPENING_PIECES && stray.count() <= MAX_STRAY_PIECES
    }

    /// The starts of the pieces up to the first that differs.
    fn shared_opening(&self, field: &Field) -> Vec<usize> {
        field.starts().take_while(|&at| field.piece(at) == self.field.piece(at)).collect()
    }

    fn by_reading(&self, data: &DataField, marks: Option<AppleMarks>) -> Testimony {
        let Some(field) = self.field_of(data) else { return Testimony::Doubts };
        if !self.resembles(&field) {
            let is_noise = 2 * data.sum.flaws() as usize >= field.starts().len();
            let has_content = field.has_content() || self.field.has_content();
            return if has_content && !is_noise { Testimony::Contradicts } else { Testimony::Doubts };
        }
        let is_marked_bad = data.sum.flaws() == 0 && data.sum.stored == field.checksum;
        if data.sum.stored != self.field.checksum {
            return if is_marked_bad { Testimony::Allows } else { self.by_other_checksum(&field, data.sum, marks) };
        }
        if self.encoding().codec().checksum_bits >= MIN_STRONG_CHECKSUM_BITS {
            Testimony::Confirms
        } else if self.differs_in_one_burst(&field) {
            Testimony::Fits
        } else {
            Testimony::Allows
        }
    }

    /// Whether half of `field` is found in the candidate, or its opening, as when a slip garbles all that follows.
    fn resembles(&self, field: &Field) -> bool {
        let pieces = field.starts().len();
        let shared = field.starts().filter(|&at| self.pieces.contains(&field.piece(at))).count();
        let opening = self.shared_opening(field);
        let varied = opening.iter().filter(|&&at| field.is_varied(at)).count();
        2 * shared >= pieces || 8 * opening.len() >= pieces || varied >= MIN_OPENING_PIECES
    }

    fn differs_in_one_burst(&self, field: &Field) -> bool {
        let is_spare = |at: &usize| self.encoding() == Encoding::Apple6And2 && SPARE_NIBBLES.contains(at);
        let ours = field.cells.bytes();
        let theirs = self.field.cells.bytes();
        let differing: Vec<_> =
            (0..ours.len()).filter(|at| ours.get(*at) != theirs.get(*at) && !is_spare(at)).collect();
        let is_short = differing.first().zip(differing.last()).is_none_or(|(first, last)| last - first < MAX_BURST);
        is_short && differing.array_windows().all(|[one, next]| next - one <= MAX_BURST_GAP)
    }

    /// A checksum that is not the candidate's stands, unless damage reaches it or the reading was out of step there.
    fn by_other_checksum(&self, field: &Field, sum: Checksum, marks: Option<AppleMarks>) -> Testimony {
        let encoding = self.encoding();
        let beside = if encoding == Encoding::AmigaMfm { 0 } else { field.cells.len() - PIECE };
        if field.piece(beside) != self.field.piece(beside) {
            return Testimony::Allows;
        }
        if let Some(marks) = marks {
            let expected = self.sector.marks.unwrap_or(AppleMarks::standard(encoding));
            return if marks.data_end == expected.data_end { Testimony::Contradicts } else { Testimony::Allows };
        }
        // In a run of one byte a slip leaves no trace but in the checksum.
        if encoding == Encoding::AmigaMfm || field.is_varied(beside) {
            Testimony::Contradicts
        } else if encoding.is_ibm() && is_slipped(sum.stored as u16, self.field.checksum as u16) {
            Testimony::Allows
        } else {
            Testimony::Doubts
        }
    }
}

fn is_slipped(read: u16, crc: u16) -> bool {
    let overlaps = |early: u16, late: u16, bits: u32| early >> bits == late & (u16::MAX >> bits);
    CRC_SLIPS.into_iter().any(|bits| overlaps(read, crc, bits) || overlaps(crc, read, bits))
}
