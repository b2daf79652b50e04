//! Which form a Mode 2 sector has, where damage may have changed the bit that tells.
//!
//! Form 2 may go without an EDC, so a Form 1 sector that is taken for it would pass unchecked.

use std::ops::Range;

use super::checks::{edc_holds, subheaders_agree};
use super::parts::{BODY, FORM_2_BIT, PARITY_P, SUBHEADER};
use crate::optical::codes::{self, HeaderRule};
use crate::optical::{RawSector, SectorType};

const SUBMODE: usize = 18;
const SUBMODE_COPY: usize = 22;
const FORM_1_EDC: Range<usize> = 2072..2076;
const FORM_2_EDC_AT: usize = 2348;
/// The Q parity of Form 1 ends in zeros where its last two diagonals are empty. They cross the P parity here.
const ON_LAST_DIAGONALS: Range<usize> = 2162..2166;
/// The bits of the submode that say what a sector holds. At most one is set.
const VIDEO_OR_AUDIO: u8 = 0x06;
const DATA: u8 = 0x08;
const MAX_CHANNEL: u8 = 31;
/// The channel of the sectors that pad a PlayStation's streams.
const NO_CHANNEL: u8 = 0xFF;
/// A word that is not empty holds by chance once in 65,536.
const MIN_PROVING_WORDS: usize = 2;

#[inline]
pub(super) fn xa_form(raw: &RawSector) -> SectorType {
    if (raw[SUBMODE] ^ raw[SUBMODE_COPY]) & FORM_2_BIT != 0 {
        return if outlives_subheader(raw) { SectorType::Mode2Form1 } else { SectorType::Mode2Form2 };
    }
    let told = SectorType::form(raw[SUBMODE]);
    let is_unchecked = told == SectorType::Mode2Form2 && is_zero(&raw[FORM_2_EDC_AT..]);
    if is_unchecked && may_be_form_1(raw) && has_parity(raw) { SectorType::Mode2Form1 } else { told }
}

/// Whether either copy of the subheader is one that CD-ROM XA allows.
pub(crate) fn has_lawful_subheader(raw: &RawSector) -> bool {
    raw[SUBHEADER].as_chunks().0.iter().any(is_lawful)
}

fn is_lawful(&[_, channel, submode, coding]: &[u8; 4]) -> bool {
    let has_one_content = (submode & (VIDEO_OR_AUDIO | DATA)).count_ones() <= 1;
    let may_have_coding = submode & VIDEO_OR_AUDIO != 0;
    has_one_content && (coding == 0 || may_have_coding) && (channel <= MAX_CHANNEL || channel == NO_CHANNEL)
}

/// Whether most of the parity of Form 1, or its EDC, holds in spite of a damaged subheader.
#[cold]
fn outlives_subheader(raw: &RawSector) -> bool {
    let syndromes = codes::syndromes(raw, HeaderRule::Zeroed);
    let mostly_holds = syndromes.p_failures() < syndromes.p[0].len() / 2;
    (mostly_holds && !is_zero(&raw[PARITY_P.start..FORM_2_EDC_AT]))
        || edc_holds(raw, SectorType::Mode2Form1) == Some(true)
        || has_parity(raw)
}

/// Spares nearly all true Form 2 sectors the look at their parity.
#[inline]
fn may_be_form_1(raw: &RawSector) -> bool {
    !subheaders_agree(raw) || (is_zero(&raw[ON_LAST_DIAGONALS]) && !is_zero(&raw[FORM_1_EDC]))
}

/// Whether some P words hold, and not merely because they are empty.
#[cold]
fn has_parity(raw: &RawSector) -> bool {
    // A long burst spoils every word. In a nearly empty sector, those through the EDC hold again once it is wiped.
    let mut wiped = *raw;
    wiped[BODY.start..FORM_1_EDC.start].fill(0);
    proving_words(raw) >= MIN_PROVING_WORDS || proving_words(&wiped) >= MIN_PROVING_WORDS
}

fn proving_words(raw: &RawSector) -> usize {
    let [plain, weighted] = codes::syndromes(raw, HeaderRule::Zeroed).p;
    let parity = &raw[PARITY_P];
    (0..plain.len()).filter(|&word| plain[word] == 0 && weighted[word] == 0 && parity[word] != 0).count()
}

#[inline]
fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::model::sector::encode;
    use crate::optical::{Check, Lba, RAW_SIZE, Sector, TrackMode};

    fn read(raw: RawSector) -> Sector {
        Sector::complete(Lba(50), TrackMode::Mode2, raw, 0..RAW_SIZE)
    }

    #[test]
    fn a_burst_that_sets_the_form_bit_fails_the_edc_of_form_1() {
        for data in [&b""[..], b"hello, world"] {
            let sound = encode(SectorType::Mode2Form1, Lba(50), data);
            assert!(is_zero(&sound[FORM_2_EDC_AT..]));
            for burst in [18..23, 18..30, 16..24, 16..100, 17..1500, 20..400] {
                let mut raw = sound;
                raw[burst.clone()].fill(0x77);
                assert!(read(raw).failures().has(Check::Edc), "{burst:?}");
            }
            let mut raw = sound;
            raw[SUBMODE] |= FORM_2_BIT;
            raw[SUBMODE_COPY] |= FORM_2_BIT;
            assert!(read(raw).failures().has(Check::Edc));
        }
    }

    #[test]
    fn form_2_without_an_edc_stays_form_2_however_empty_it_is() {
        let mut random = fastrand::Rng::with_seed(1);
        for used in (0..2000).map(|round| round % 200) {
            let mut raw = encode(SectorType::Mode2Form2, Lba(50), &[]);
            raw[FORM_2_EDC_AT..].fill(0);
            raw[FORM_1_EDC.start] = 1;
            for _ in 0..used {
                raw[random.usize(24..FORM_2_EDC_AT)] = random.u8(..);
            }
            assert_eq!(read(raw).sector_type(), SectorType::Mode2Form2);
        }
    }
}
