//! Repairing one sector from what it holds itself.

use super::product_code::Decoder;
use crate::optical::codes::HeaderRule;
use crate::optical::model::checks::{edc_holds, header_rule};
use crate::optical::model::parts::{BODY, HEADER, PARITY_P, SUBHEADER};
use crate::optical::model::sector::generate;
use crate::optical::{Check, Checks, Msf, Parts, RAW_SIZE, RawSector, Sector, SectorType};

/// The failures that parity and constants can undo.
pub(crate) const MENDABLE: Checks =
    Checks::of(&[Check::Sync, Check::Address, Check::Mode, Check::Subheader, Check::Edc, Check::EccP, Check::EccQ]);

/// A byte that is stored wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrongByte {
    /// Its place in the sector's main channel.
    pub offset: usize,
    /// What the image has.
    pub stored: u8,
    /// What it should have.
    pub right: u8,
}

impl Sector {
    /// The bytes that a repair would change. Empty if the sector is sound, or beyond repair.
    pub fn wrong_bytes(&self) -> Vec<WrongByte> {
        let Some(mended) = mended(self) else { return Vec::new() };
        let bytes = self.raw.into_iter().zip(mended.raw).enumerate();
        let all = bytes.map(|(offset, (stored, right))| WrongByte { offset, stored, right });
        all.filter(|byte| byte.stored != byte.right).collect()
    }
}

/// The sector as it was recorded, if it is damaged and its EDC holds after the repair.
pub(crate) fn mended(sector: &Sector) -> Option<Sector> {
    let failed = sector.failures();
    if failed.common(MENDABLE).is_empty() || failed.has(Check::Fill) {
        return None;
    }
    // A damaged submode can make a Form 1 sector look like Form 2.
    let other_form = (sector.sector_type == SectorType::Mode2Form2).then_some(SectorType::Mode2Form1);
    std::iter::once(sector.sector_type).chain(other_form).find_map(|sector_type| {
        let raw = corrected(sector, sector_type).filter(|raw| *raw != sector.raw)?;
        let mended = Sector { raw, sector_type, c2: None, ..sector.clone() };
        // A sound sector that belongs elsewhere keeps its address, so it is better, but not repaired.
        mended.failures().common(MENDABLE).is_empty().then_some(mended)
    })
}

fn corrected(sector: &Sector, sector_type: SectorType) -> Option<RawSector> {
    let mut raw = sector.raw;
    let address = Msf::from_bcd([raw[12], raw[13], raw[14]]);
    // Nothing covers a Mode 2 header. One that names another sector may be right, and the sector misplaced.
    let restores_header = sector_type == SectorType::Mode1 || address.is_none_or(|msf| msf == sector.lba.msf());
    generate(
        &mut raw,
        sector_type,
        sector.lba,
        if restores_header { Parts::SYNC | Parts::HEADER } else { Parts::SYNC },
    );
    let holds = |raw: &RawSector| edc_holds(raw, sector_type) == Some(true);
    let Some(header) = header_rule(sector_type).filter(|_| sector.stored_range.end == RAW_SIZE) else {
        return with_either_subheader(raw).into_iter().find(holds);
    };
    let in_turn = decoded(raw, header, |decoder| decoder.correct_in_turn());
    let mut right = match [in_turn, raw].into_iter().find(holds) {
        Some(right) => right,
        None => Some(decoded(raw, header, |decoder| decoder.correct_burst())).filter(holds)?,
    };
    if is_wiped(&raw, &right) {
        return None;
    }
    // Parity that is itself lost follows from the data.
    if !Decoder::new(&mut right, header).is_sound() {
        generate(&mut right, sector_type, sector.lba, Parts::INTERMEDIATE | Parts::ECC_P | Parts::ECC_Q);
    }
    Some(right)
}

/// As it is, and with each copy of the subheader put over the other.
fn with_either_subheader(raw: RawSector) -> [RawSector; 3] {
    let mut copies = [raw; 3];
    copies[1].copy_within(16..20, 20);
    copies[2].copy_within(20..24, 16);
    copies
}

/// Zeros have an EDC and a parity of zero, so a Form 1 sector that was mostly wiped decodes to an empty one. Only one
/// with an empty subheader and a stray byte or two was empty to begin with.
fn is_wiped(stored: &RawSector, decoded: &RawSector) -> bool {
    const STRAY_BYTES: usize = 4;
    let used = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte != 0).count();
    used(&decoded[BODY.start..PARITY_P.start]) == 0
        && (used(&stored[SUBHEADER]) > 0 || used(&stored[BODY]) > STRAY_BYTES)
}

fn decoded(stored: RawSector, header: HeaderRule, method: fn(&mut Decoder)) -> RawSector {
    let mut raw = stored;
    method(&mut Decoder::new(&mut raw, header));
    raw[HEADER].copy_from_slice(&stored[HEADER]);
    raw
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::testing::noise_sector;
    use crate::optical::{Lba, TrackMode};

    const AT: Lba = Lba(1234);
    const WITH_PARITY: [SectorType; 2] = [SectorType::Mode1, SectorType::Mode2Form1];

    fn read(sector_type: SectorType, raw: RawSector) -> Sector {
        let mode = if sector_type == SectorType::Mode1 { TrackMode::Mode1 } else { TrackMode::Mode2 };
        Sector::complete(AT, mode, raw, 0..RAW_SIZE)
    }

    /// Whether a sector with these bytes changed is repaired. Panics if it is repaired wrongly.
    fn survives(sector_type: SectorType, seed: u64, places: impl IntoIterator<Item = usize>) -> bool {
        let mut random = fastrand::Rng::with_seed(seed);
        let sound = noise_sector(sector_type, AT, &mut random);
        let mut raw = sound;
        for at in places {
            raw[at] = sound[at] ^ random.u8(1..);
        }
        mended(&read(sector_type, raw)).inspect(|mended| assert_eq!(mended.raw, sound)).is_some()
    }

    #[test]
    fn any_one_byte_is_found_and_mended() {
        for sector_type in WITH_PARITY {
            let uncovered = if sector_type == SectorType::Mode1 { 0..0 } else { 12..15 };
            assert!((0..RAW_SIZE).all(|at| survives(sector_type, 1, [at]) || uncovered.contains(&at)));
        }
        let mut raw = noise_sector(SectorType::Mode1, AT, &mut fastrand::Rng::with_seed(1));
        let right = std::mem::replace(&mut raw[900], 0);
        assert_eq!(read(SectorType::Mode1, raw).wrong_bytes(), [WrongByte { offset: 900, stored: 0, right }]);
    }

    #[test]
    fn scattered_errors_are_mended_by_p_and_q_in_turn() {
        let mut random = fastrand::Rng::with_seed(2);
        for (errors, least) in [(10, 400), (20, 398), (40, 375)] {
            let mut trial = |seed: usize| {
                survives(WITH_PARITY[seed % 2], seed as u64, random.choose_multiple(16..RAW_SIZE, errors))
            };
            let repaired = (0..400).filter(|&seed| trial(seed)).count();
            assert!(repaired >= least, "{repaired} of 400 with {errors} errors");
        }
    }

    #[test]
    fn two_errors_in_each_crossing_vector_are_mended_as_erasures() {
        // Rows 3 and 4 of one P vector, and the two bytes of another that lie on the same diagonals.
        let corners = [3 * 86, 4 * 86, 3 * 86 + 88, 4 * 86 + 88].map(|at| at + 12 + 10);
        let mut raw = [0; RAW_SIZE];
        for (at, value) in corners.iter().zip([7, 99, 201, 38]) {
            raw[*at] = value;
        }
        Decoder::new(&mut raw, HeaderRule::Covered).correct_in_turn();
        assert_eq!(raw, [0; RAW_SIZE]);
    }

    #[test]
    fn a_burst_of_172_bytes_is_mended_anywhere_and_a_long_one_nowhere() {
        for (sector_type, start) in WITH_PARITY.into_iter().cycle().zip((16..RAW_SIZE - 172).step_by(7)) {
            assert!(survives(sector_type, 3, start..start + 172), "{start}");
        }
        assert!(WITH_PARITY.iter().all(|&sector_type| !survives(sector_type, 3, 100..500)));
    }

    #[test]
    fn lost_parity_is_made_again_from_sound_data() {
        assert!(WITH_PARITY.iter().all(|&sector_type| survives(sector_type, 4, 2076..RAW_SIZE)));
    }

    #[test]
    fn form_2_has_only_its_constants_and_its_second_subheader() {
        assert!(survives(SectorType::Mode2Form2, 5, [3, 17]));
        assert!(!survives(SectorType::Mode2Form2, 5, [500]));
    }

    #[test]
    fn a_misplaced_or_wiped_sector_is_not_passed_off_as_sound() {
        let mut random = fastrand::Rng::with_seed(6);
        for sector_type in WITH_PARITY {
            assert!(mended(&read(sector_type, noise_sector(sector_type, AT + 1, &mut random))).is_none());
            for lost in [16..2100, 16..2300, 24..RAW_SIZE] {
                let mut wiped = noise_sector(sector_type, AT, &mut random);
                wiped[lost].fill(0);
                assert!(mended(&read(sector_type, wiped)).is_none());
            }
        }
    }
}
