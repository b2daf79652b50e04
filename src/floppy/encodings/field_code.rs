//! Each common encoding's fields as a mark and so many words, for a decoder that searches among the lawful readings.

use super::{AppleMarks, Encoding, SectorId, apple, commodore, nibbles};

/// The words that a field is made of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Alphabet {
    /// Eight cells each. The drive skips empty cells between them.
    Nibbles(&'static [u8]),
    /// Five cells each.
    Quintets(&'static [u8]),
    /// A clock cell and a data cell.
    Fm,
    Mfm,
}

/// How one field is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldCode {
    /// The cells that open it, in the low `mark_cells` bits.
    pub mark: u64,
    pub mark_cells: usize,
    /// How many of those are sync, which lies before the place where the codec begins to read.
    pub sync_cells: usize,
    pub alphabet: Alphabet,
    /// From the mark to the end of the checksum.
    pub words: usize,
    /// The nibbles that usually close it.
    pub end_mark: Option<[u8; 2]>,
}

/// Where a sector's data field lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataPlace {
    /// Its mark begins within this many cells after the address field.
    AfterGap(usize),
    /// It has no mark of its own, so its code covers the address too.
    WithAddress,
}

/// Every nibble of an Apple II address field: four bits between ones.
const FOUR_BIT: [u8; 16] =
    [0xAA, 0xAB, 0xAE, 0xAF, 0xBA, 0xBB, 0xBE, 0xBF, 0xEA, 0xEB, 0xEE, 0xEF, 0xFA, 0xFB, 0xFE, 0xFF];
/// The sector's number, the tags and the data, and the checksum.
const MAC_DATA_NIBBLES: usize = 1 + 699 + 4;
/// Ten cells of sync, then the GCR of 08 and of 07.
const COMMODORE_HEADER: u64 = 0x3FF << 10 | 0b01010_01001;
const COMMODORE_DATA: u64 = 0x3FF << 10 | 0b01010_10111;
const MFM_SYNCS: u64 = 0x4489_4489;
const AMIGA_ADDRESS_BYTES: usize = 4 + 16 + 4;
const IBM_ADDRESS_BYTES: usize = 4 + 2;
/// The low bits of an IBM data mark, which tell F8 to FB apart.
const IBM_MARK_BITS: usize = 2;

impl Alphabet {
    pub fn word_cells(self) -> usize {
        match self {
            Self::Nibbles(_) => 8,
            Self::Quintets(_) => 5,
            Self::Fm | Self::Mfm => 2,
        }
    }
}

impl FieldCode {
    fn new(mark: u64, mark_cells: usize, alphabet: Alphabet, words: usize) -> Self {
        Self { mark, mark_cells, sync_cells: 0, alphabet, words, end_mark: None }
    }

    fn of_nibbles([a, b, c]: [u8; 3], nibbles: &'static [u8], words: usize, end_mark: [u8; 2]) -> Self {
        let mark = u32::from_be_bytes([0, a, b, c]).into();
        Self { end_mark: Some(end_mark), ..Self::new(mark, 24, Alphabet::Nibbles(nibbles), words) }
    }

    fn of_commodore(mark: u64, bytes: usize) -> Self {
        let code = Self::new(mark, 20, Alphabet::Quintets(&commodore::CODES), 2 * bytes);
        Self { sync_cells: commodore::SYNC_CELLS, ..code }
    }

    /// From the start of the mark to the end of the checksum.
    pub fn cells(&self) -> usize {
        self.mark_cells + self.words * self.alphabet.word_cells()
    }

    /// The mark and no more.
    pub fn mark_alone(self) -> Self {
        Self { words: 0, end_mark: None, ..self }
    }
}

impl Encoding {
    /// `None` for the rare encodings. Only the Apple II's mind `marks`.
    pub(crate) fn address_code(self, marks: AppleMarks) -> Option<FieldCode> {
        Some(match self {
            Self::Apple6And2 | Self::Apple5And3 => {
                FieldCode::of_nibbles(marks.address, &FOUR_BIT, 8, marks.address_end)
            }
            Self::MacGcr => FieldCode::of_nibbles(marks.address, &nibbles::SIX_BIT, 5, marks.address_end),
            Self::CommodoreGcr => FieldCode::of_commodore(COMMODORE_HEADER, 5),
            Self::AmigaMfm => FieldCode::new(MFM_SYNCS, 32, Alphabet::Mfm, 8 * AMIGA_ADDRESS_BYTES),
            Self::IbmMfm => FieldCode::new(MFM_SYNCS << 16 | 0x5554, 48, Alphabet::Mfm, 8 * IBM_ADDRESS_BYTES),
            Self::IbmFm => FieldCode::new(0xF57E, 16, Alphabet::Fm, 8 * IBM_ADDRESS_BYTES),
            _ => return None,
        })
    }

    /// As [`Codec::checksum_bits`](super::Codec::checksum_bits), for the address.
    pub(crate) fn address_checksum_bits(self) -> u32 {
        match self {
            Self::IbmMfm | Self::IbmFm => 16,
            Self::MacGcr => 6,
            _ => 8,
        }
    }

    pub(crate) fn data_code(self, id: SectorId, marks: AppleMarks) -> Option<FieldCode> {
        let size = (self.codec().size)(id);
        let ibm_bits = IBM_MARK_BITS + 8 * (size + 2);
        let of_nibbles = |nibbles, words| FieldCode::of_nibbles(marks.data, nibbles, words, marks.data_end);
        Some(match self {
            Self::Apple6And2 => of_nibbles(apple::SIXES.codes, apple::SIXES.len + 1),
            Self::Apple5And3 => of_nibbles(apple::FIVES.codes, apple::FIVES.len + 1),
            Self::MacGcr => of_nibbles(&nibbles::SIX_BIT, MAC_DATA_NIBBLES),
            Self::CommodoreGcr => FieldCode::of_commodore(COMMODORE_DATA, size + 1),
            Self::AmigaMfm => FieldCode::new(MFM_SYNCS, 32, Alphabet::Mfm, 8 * (AMIGA_ADDRESS_BYTES + 4 + size)),
            Self::IbmMfm => FieldCode::new(MFM_SYNCS << 12 | 0x554, 44, Alphabet::Mfm, ibm_bits),
            Self::IbmFm => FieldCode::new(0xF56, 12, Alphabet::Fm, ibm_bits),
            _ => return None,
        })
    }

    pub(crate) fn data_place(self) -> DataPlace {
        match self {
            Self::AmigaMfm => DataPlace::WithAddress,
            Self::CommodoreGcr => DataPlace::AfterGap(commodore::DATA_REACH),
            Self::IbmMfm | Self::IbmFm => DataPlace::AfterGap(super::ibm::DATA_REACH),
            _ => DataPlace::AfterGap(nibbles::DATA_MARK_REACH),
        }
    }
}
