//! Which sectors of a scrambled dump are data. A data track can hold audio too, and audio is never scrambled.

use super::checks::subheaders_agree;
use super::parts::{BODY, HEADER, MODE_BYTE, SYNC};
use crate::optical::codes::{self, HeaderRule};
use crate::optical::{Lba, Msf, Parts, RawSector, SectorType};

/// Noise passes one P word in 65,536, so this many are no chance.
const MIN_HOLDING_P_WORDS: usize = 4;

/// Unscrambles `raw` if it is a data sector, and else leaves it as it is. `lba` is the address that it should have.
///
/// The dumpers decide by the header, and the checksums in their DATs depend on it. A sector that has lost both sync
/// and header is unscrambled too if the rest shows data, so that it can be repaired.
#[inline]
pub(crate) fn unscramble_data(raw: &mut RawSector, lba: Option<Lba>) {
    codes::scramble(raw);
    if !is_data(raw, lba) {
        codes::scramble(raw);
    }
}

/// The address in the header, if it is a time at all.
#[inline]
pub(crate) fn address_in(raw: &RawSector) -> Option<Lba> {
    Msf::from_bcd(*raw[HEADER].first_chunk()?).map(Msf::lba)
}

#[inline]
fn is_data(raw: &RawSector, lba: Option<Lba>) -> bool {
    let address = address_in(raw);
    if address.is_some() && address == lba {
        return true;
    }
    if raw.starts_with(&SYNC) {
        return matches!(raw[MODE_BYTE], 1 | 2) || is_zero(&raw[MODE_BYTE..BODY.end]);
    }
    let has_header = address.is_some() && raw[MODE_BYTE] <= 2;
    !has_header && has_body_of_data(raw)
}

fn has_body_of_data(raw: &RawSector) -> bool {
    let has_zeros_of_mode_1 = SectorType::Mode1.range(Parts::INTERMEDIATE).is_some_and(|zeros| is_zero(&raw[zeros]));
    if has_zeros_of_mode_1 || subheaders_agree(raw) {
        return true;
    }
    let syndromes = codes::syndromes(raw, HeaderRule::Zeroed);
    syndromes.p[0].len() - syndromes.p_failures() >= MIN_HOLDING_P_WORDS
}

fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::RAW_SIZE;
    use crate::optical::testing::noise_sector;

    const AT: Lba = Lba(375);

    #[test]
    fn silence_fill_and_music_stay_as_they_are() {
        let music = noise_sector(SectorType::Audio, AT, &mut fastrand::Rng::with_seed(1));
        for stored in [[0; RAW_SIZE], [0x55; RAW_SIZE], music] {
            let mut raw = stored;
            unscramble_data(&mut raw, Some(AT));
            assert_eq!(raw, stored);
        }
    }

    #[test]
    fn data_is_unscrambled_though_its_start_is_lost() {
        for sector_type in [SectorType::Mode1, SectorType::Mode2Form1] {
            for lost in [0..0, 0..12, 12..15, 0..48] {
                let mut plain = noise_sector(sector_type, AT, &mut fastrand::Rng::with_seed(2));
                plain[lost.clone()].fill(0xEE);
                plain[17] ^= 1;
                let mut raw = plain;
                codes::scramble(&mut raw);
                unscramble_data(&mut raw, Some(AT));
                assert_eq!(raw, plain, "{sector_type:?} without {lost:?}");
            }
        }
    }
}
