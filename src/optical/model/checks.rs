//! The checks on one sector. The verifier and the sector view both run these.

use std::ops::Range;

use serde::{Serialize, Serializer};

use super::parts::{BODY, DUMPER_FILL, HEADER, MODE_BYTE, SUBHEADER, SYNC};
use super::xa_form::xa_form;
use crate::optical::codes::{self, HeaderRule};
use crate::optical::{Lba, QFrame, RAW_SIZE, RawSector, SectorType, TrackMode};

/// One thing that can be wrong with a sector, and so the kind of a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Check {
    /// The layout promises the sector, and the file lacks it.
    Missing,
    /// A dumper put 0x55 in place of what it could not read.
    Fill,
    /// The sync pattern.
    Sync,
    /// The address in the header.
    Address,
    /// The mode byte, against the track's mode.
    Mode,
    /// The two copies of the subheader.
    Subheader,
    /// The error detection code.
    Edc,
    /// P parity.
    EccP,
    /// Q parity.
    EccQ,
    /// The drive's flags for bytes that it could not correct.
    C2,
    /// The CRC of subchannel Q.
    QCrc,
    /// The address in subchannel Q.
    QAddress,
}

impl Check {
    const ALL: [Self; 12] = [
        Self::Missing,
        Self::Fill,
        Self::Sync,
        Self::Address,
        Self::Mode,
        Self::Subheader,
        Self::Edc,
        Self::EccP,
        Self::EccQ,
        Self::C2,
        Self::QCrc,
        Self::QAddress,
    ];

    /// The name in JSON, such as `ecc_p`.
    pub fn id(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Fill => "fill",
            Self::Sync => "sync",
            Self::Address => "address",
            Self::Mode => "mode",
            Self::Subheader => "subheader",
            Self::Edc => "edc",
            Self::EccP => "ecc_p",
            Self::EccQ => "ecc_q",
            Self::C2 => "c2",
            Self::QCrc => "q_crc",
            Self::QAddress => "q_address",
        }
    }

    /// The name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "Missing",
            Self::Fill => "Fill",
            Self::Sync => "Sync",
            Self::Address => "Address",
            Self::Mode => "Mode",
            Self::Subheader => "Subheader",
            Self::Edc => "EDC",
            Self::EccP => "P parity",
            Self::EccQ => "Q parity",
            Self::C2 => "C2",
            Self::QCrc => "Q CRC",
            Self::QAddress => "Q address",
        }
    }
}

impl Serialize for Check {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

/// A set of checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Checks(u16);

impl Checks {
    /// No check.
    pub const NONE: Self = Self(0);
    /// Every check.
    pub const ALL: Self = Self::of(&Check::ALL);
    /// The checks on the subchannel.
    pub const SUBCHANNEL: Self = Self::of(&[Check::QCrc, Check::QAddress]);

    /// The set of these checks.
    pub const fn of(checks: &[Check]) -> Self {
        match checks {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << *first as u16 | Self::of(rest).0),
        }
    }

    /// Whether `check` is in the set.
    pub fn has(self, check: Check) -> bool {
        self.0 >> check as u16 & 1 != 0
    }

    /// Whether the set is empty.
    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// The checks in either set.
    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The checks in both sets.
    pub fn common(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The checks that are not in `other`.
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The checks, in order.
    pub fn iter(self) -> impl Iterator<Item = Check> {
        Check::ALL.into_iter().filter(move |check| self.has(*check))
    }
}

impl From<Check> for Checks {
    fn from(check: Check) -> Self {
        Self(1 << check as u16)
    }
}

impl FromIterator<Check> for Checks {
    fn from_iter<I: IntoIterator<Item = Check>>(checks: I) -> Self {
        checks.into_iter().map(Self::from).fold(Self::NONE, Self::union)
    }
}

impl Serialize for Checks {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// What checking one sector gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub sector_type: SectorType,
    /// The checks that the stored bytes allowed.
    pub checked: Checks,
    pub failed: Checks,
    /// How far ahead of the sector a sound position frame places itself; 0 if there is none.
    pub q_offset: i32,
}

impl Outcome {
    pub fn unchecked(sector_type: SectorType) -> Self {
        Self { sector_type, checked: Checks::NONE, failed: Checks::NONE, q_offset: 0 }
    }

    #[inline]
    pub fn record(&mut self, check: Check, holds: bool) {
        self.checked = self.checked.union(check.into());
        if !holds {
            self.failed = self.failed.union(check.into());
        }
    }

    /// Checks the bytes `stored` of a sector. Sync and header must be generated where they are not among them.
    #[inline]
    pub fn of_main(raw: &RawSector, stored: &Range<usize>, lba: Lba, mode: TrackMode) -> Self {
        let mut outcome = Self::unchecked(sector_type(raw, stored, mode));
        let sector_type = outcome.sector_type;
        if sector_type == SectorType::Audio {
            outcome.record(Check::Fill, !is_all(raw, DUMPER_FILL));
            return outcome;
        }
        if stored.start == 0 {
            outcome.record(Check::Sync, raw[..SYNC.len()] == SYNC);
        }
        if stored.start <= HEADER.start {
            outcome.record(Check::Address, raw[HEADER.start..MODE_BYTE] == lba.msf().to_bcd());
            let expected = if sector_type == SectorType::Mode0 { sector_type } else { mode.assumed_type(stored) };
            outcome.record(Check::Mode, Some(raw[MODE_BYTE]) == expected.mode_byte());
        }
        if stored.start <= SUBHEADER.start && matches!(sector_type, SectorType::Mode2Form1 | SectorType::Mode2Form2) {
            outcome.record(Check::Subheader, subheaders_agree(raw));
        }
        // An EDC over a generated subheader would check our guess, not the disc.
        let has_edc = sector_type.edc_coverage().is_some_and(|covered| covered.end + 4 <= stored.end);
        if let Some(holds) = (has_edc && stored.start <= BODY.start).then(|| edc_holds(raw, sector_type)).flatten() {
            outcome.record(Check::Edc, holds);
        }
        if stored.start <= BODY.start && stored.end == RAW_SIZE {
            if let Some(header) = header_rule(sector_type) {
                let syndromes = codes::syndromes(raw, header);
                outcome.record(Check::EccP, syndromes.p_holds());
                outcome.record(Check::EccQ, syndromes.q_holds());
            }
            outcome.record(Check::Fill, !is_all(&raw[BODY], DUMPER_FILL));
        }
        outcome
    }

    /// Checks a stored Q frame. Any offset fails here; the report forgives one that is constant.
    #[inline]
    pub fn add_q(&mut self, frame: QFrame, lba: Lba) {
        let is_sound = frame.crc_holds();
        self.record(Check::QCrc, is_sound);
        if is_sound && frame.adr() == 1 {
            let absolute = frame.absolute();
            self.record(Check::QAddress, absolute == Some(lba.msf()));
            self.q_offset = absolute.map_or(0, |absolute| absolute.frames() as i32 - lba.msf().frames() as i32);
        }
    }

    pub fn add_c2(&mut self, flags: &[u8]) {
        self.record(Check::C2, flags.iter().fold(0, |any, flag| any | flag) == 0);
    }
}

/// How the parity of this type treats the header, if it has parity.
pub(crate) fn header_rule(sector_type: SectorType) -> Option<HeaderRule> {
    match sector_type {
        SectorType::Mode1 => Some(HeaderRule::Covered),
        SectorType::Mode2Form1 => Some(HeaderRule::Zeroed),
        _ => None,
    }
}

/// The stored and the computed EDC, in a type that has one.
#[inline]
pub(crate) fn edc_values(raw: &RawSector, sector_type: SectorType) -> Option<(u32, u32)> {
    let covered = sector_type.edc_coverage()?;
    Some((u32::from_le_bytes(*raw[covered.end..].first_chunk()?), codes::edc(&raw[covered])))
}

/// `None` where there is no EDC, as in a Form 2 sector that has zero in its place.
#[inline]
pub(crate) fn edc_holds(raw: &RawSector, sector_type: SectorType) -> Option<bool> {
    if sector_type == SectorType::Mode2Form2 && raw.ends_with(&[0; 4]) {
        return None;
    }
    edc_values(raw, sector_type).map(|(stored, computed)| stored == computed)
}

#[inline]
pub(crate) fn subheaders_agree(raw: &RawSector) -> bool {
    raw[16..20] == raw[20..24]
}

#[inline]
fn is_all(bytes: &[u8], value: u8) -> bool {
    bytes.as_chunks::<16>().0.iter().all(|chunk| *chunk == [value; 16])
}

/// A sector may differ from its track's mode only where its content bears that out; otherwise its mode byte is damaged.
#[inline]
pub(crate) fn sector_type(raw: &RawSector, stored: &Range<usize>, mode: TrackMode) -> SectorType {
    if mode == TrackMode::Audio || stored.start > SUBHEADER.start {
        return mode.assumed_type(stored);
    }
    let proves = |sector_type| stored.end == RAW_SIZE && edc_holds(raw, sector_type) == Some(true);
    let proves_xa = || {
        let form = SectorType::form(raw[18]);
        subheaders_agree(raw) && raw[SUBHEADER] != [0; 8] && (proves(form) || edc_holds(raw, form).is_none())
    };
    match (raw[MODE_BYTE] & 3, mode) {
        (0, _) if stored.end == RAW_SIZE && is_all(&raw[BODY], 0) => SectorType::Mode0,
        (1, TrackMode::Mode2 | TrackMode::Mode2Formless) if proves(SectorType::Mode1) => SectorType::Mode1,
        (2, TrackMode::Mode1) if proves_xa() || proves(SectorType::Mode2Form1) => SectorType::form(raw[18]),
        (2, TrackMode::Mode2Formless) if proves_xa() && proves(SectorType::form(raw[18])) => SectorType::form(raw[18]),
        (_, TrackMode::Mode2) if stored.end < RAW_SIZE - 4 => SectorType::Mode2Form1,
        (_, TrackMode::Mode2) => xa_form(raw),
        _ => mode.assumed_type(stored),
    }
}

#[cfg(test)]
mod tests {
    use super::Check::*;
    use super::*;
    use crate::optical::testing::noise_sector;

    fn failures(raw: &RawSector, mode: TrackMode) -> Checks {
        Outcome::of_main(raw, &(0..RAW_SIZE), Lba(1234), mode).failed
    }

    fn assert_coverage(sector_type: SectorType, mode: TrackMode, covering: &[(usize, &[Check])]) {
        let mut random = fastrand::Rng::with_seed(4);
        let sound = noise_sector(sector_type, Lba(1234), &mut random);
        assert_eq!(failures(&sound, mode), Checks::NONE);
        for at in 0..RAW_SIZE {
            let (_, checks) = covering.iter().find(|(end, _)| at < *end).unwrap();
            // The bytes that decide the sector's type get every value.
            let changes = if at < SUBHEADER.end { (1..=255).collect() } else { vec![random.u8(1..)] };
            for change in changes {
                let mut changed = sound;
                changed[at] ^= change;
                assert_eq!(failures(&changed, mode), Checks::of(checks), "byte {at} ^ {change:02X}");
            }
        }
    }

    #[test]
    fn each_changed_byte_of_mode_1_fails_exactly_the_checks_that_cover_it() {
        let covering: [(_, &[_]); 6] = [
            (12, &[Sync, Edc]),
            (15, &[Address, Edc, EccP, EccQ]),
            (16, &[Mode, Edc, EccP, EccQ]),
            (2068, &[Edc, EccP, EccQ]),
            (2248, &[EccP, EccQ]),
            (2352, &[EccQ]),
        ];
        assert_coverage(SectorType::Mode1, TrackMode::Mode1, &covering);
    }

    #[test]
    fn each_changed_byte_of_form_1_fails_exactly_the_checks_that_cover_it() {
        let covering: [(_, &[_]); 7] = [
            (12, &[Sync]),
            (15, &[Address]),
            (16, &[Mode]),
            (24, &[Subheader, Edc, EccP, EccQ]),
            (2076, &[Edc, EccP, EccQ]),
            (2248, &[EccP, EccQ]),
            (2352, &[EccQ]),
        ];
        assert_coverage(SectorType::Mode2Form1, TrackMode::Mode2, &covering);
    }

    #[test]
    fn each_changed_byte_of_form_2_fails_exactly_the_checks_that_cover_it() {
        let covering: [(_, &[_]); 5] =
            [(12, &[Sync]), (15, &[Address]), (16, &[Mode]), (24, &[Subheader, Edc]), (2352, &[Edc])];
        assert_coverage(SectorType::Mode2Form2, TrackMode::Mode2, &covering);
    }

    #[test]
    fn a_form_2_edc_of_zero_is_not_checked() {
        let mut raw = noise_sector(SectorType::Mode2Form2, Lba(0), &mut fastrand::Rng::with_seed(5));
        raw[2348..].fill(0);
        let outcome = Outcome::of_main(&raw, &(0..RAW_SIZE), Lba(0), TrackMode::Mode2);
        assert_eq!((outcome.failed, outcome.checked.has(Edc)), (Checks::NONE, false));
    }

    #[test]
    fn a_sound_sector_of_another_mode_fails_only_the_mode_check() {
        let raw = noise_sector(SectorType::Mode2Form1, Lba(1234), &mut fastrand::Rng::with_seed(6));
        assert_eq!(failures(&raw, TrackMode::Mode1), Mode.into());
    }
}
