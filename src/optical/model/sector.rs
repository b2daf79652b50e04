//! One sector with all its parts, stored or generated.

use std::ops::Range;

use super::checks::{self, Outcome};
use super::parts::{BODY, DUMPER_FILL, FORM_2_BIT, HEADER, MODE_BYTE, SUBHEADER, SYNC};
use crate::optical::{
    BLOCK_SIZE, C2_SIZE, Check, Checks, Lba, Parts, RAW_SIZE, RawSector, SUBCHANNEL_SIZE, SectorType, Subchannel,
    TrackMode, codes,
};

/// The submode of a generated Form 1 sector: plain data.
const DATA_SUBMODE: u8 = 0x08;

/// A sector. Whatever its image lacks is generated, and [`stored`](Self::stored) tells which parts were not.
#[derive(Clone, Debug)]
pub struct Sector {
    pub(crate) lba: Lba,
    pub(crate) mode: TrackMode,
    pub(crate) sector_type: SectorType,
    /// A [`SectorType::Block`] has its data at the start.
    pub(crate) raw: RawSector,
    /// The bytes of `raw` that came from the image.
    pub(crate) stored_range: Range<usize>,
    pub(crate) subchannel: Subchannel,
    pub(crate) stored_subchannel: Parts,
    pub(crate) c2: Option<Box<[u8; C2_SIZE]>>,
    /// What the layout promises and the file lacks.
    pub(crate) missing: Parts,
}

impl Sector {
    /// Completes a sector of which `raw` holds the bytes `stored_range`. Its subchannel is left blank.
    pub(crate) fn complete(lba: Lba, mode: TrackMode, mut raw: RawSector, stored_range: Range<usize>) -> Self {
        let sector_type = if stored_range.is_empty() {
            mode.assumed_type(&stored_range)
        } else {
            write_lead(&mut raw, &stored_range, lba, mode);
            checks::sector_type(&raw, &stored_range, mode)
        };
        if stored_range.len() < RAW_SIZE {
            generate(&mut raw, sector_type, lba, !sector_type.parts_within(&stored_range));
        }
        Self::bare(lba, mode, sector_type, raw, stored_range)
    }

    /// A DVD or Blu-ray sector; a gap if there is no data.
    pub(crate) fn block(lba: Lba, data: &[u8]) -> Self {
        let mut raw = [0; RAW_SIZE];
        raw[..data.len()].copy_from_slice(data);
        Self::bare(lba, TrackMode::Mode1, SectorType::Block, raw, 0..data.len())
    }

    fn bare(lba: Lba, mode: TrackMode, sector_type: SectorType, raw: RawSector, stored_range: Range<usize>) -> Self {
        let subchannel = Subchannel([0; SUBCHANNEL_SIZE]);
        let stored_subchannel = Parts::empty();
        let missing = Parts::empty();
        Self { lba, mode, sector_type, raw, stored_range, subchannel, stored_subchannel, c2: None, missing }
    }

    /// Gives a lost CD sector the fill that dumpers use, so that no copy of it looks sound.
    pub(crate) fn mark_missing(&mut self) {
        self.missing |= Parts::MAIN;
        match self.sector_type {
            SectorType::Block => {}
            SectorType::Audio => self.raw.fill(DUMPER_FILL),
            _ => {
                self.raw[BODY].fill(DUMPER_FILL);
                self.sector_type = checks::sector_type(&self.raw, &(0..RAW_SIZE), self.mode);
            }
        }
    }

    /// The address.
    pub fn lba(&self) -> Lba {
        self.lba
    }

    /// The layout.
    pub fn sector_type(&self) -> SectorType {
        self.sector_type
    }

    /// The parts that came from the image. All others are generated.
    pub fn stored(&self) -> Parts {
        self.sector_type.parts_within(&self.stored_range) | self.stored_subchannel
    }

    /// Whether the layout promises a main channel that the file lacks.
    pub fn is_missing(&self) -> bool {
        self.missing.intersects(Parts::MAIN)
    }

    /// The main channel: 2352 bytes on a CD, and 2048 on a DVD or Blu-ray disc.
    pub fn main(&self) -> &[u8] {
        if self.sector_type == SectorType::Block { &self.raw[..BLOCK_SIZE] } else { &self.raw }
    }

    /// One part of the main channel, if this type of sector has it.
    pub fn part(&self, part: Parts) -> Option<&[u8]> {
        self.sector_type.range(part).map(|range| &self.raw[range])
    }

    /// The user data, or the audio samples.
    pub fn data(&self) -> &[u8] {
        self.part(Parts::DATA).unwrap_or_default()
    }

    /// The first 2048 bytes of user data, which are what a file system counts as the block at this address.
    pub fn logical_block(&self) -> &[u8] {
        &self.data()[..BLOCK_SIZE]
    }

    /// The selected parts in their order: the main channel's, then P, Q and R to W, each channel whole.
    pub fn select(&self, parts: Parts) -> Vec<u8> {
        let main = self.sector_type.fields().iter().map(|(part, range)| (*part, &self.raw[range.clone()]));
        let channels = self.subchannel().into_iter().flat_map(|Subchannel(bytes)| {
            [(Parts::SUB_P, &bytes[..12]), (Parts::SUB_Q, &bytes[12..24]), (Parts::SUB_RW, &bytes[24..])]
        });
        main.chain(channels).filter(|(part, _)| parts.contains(*part)).flat_map(|(_, bytes)| bytes).copied().collect()
    }

    /// The main channel as it lies on the disc. Only a CD's data sectors are scrambled.
    pub fn scrambled(&self) -> Vec<u8> {
        let mut raw = self.raw;
        if self.sector_type.mode_byte().is_some() {
            codes::scramble(&mut raw);
        }
        raw[..self.main().len()].to_vec()
    }

    /// The subchannel, which only a CD has.
    pub fn subchannel(&self) -> Option<&Subchannel> {
        (self.sector_type != SectorType::Block).then_some(&self.subchannel)
    }

    /// The C2 flags, where they are stored.
    pub fn c2(&self) -> Option<&[u8; C2_SIZE]> {
        self.c2.as_deref()
    }

    /// The checks that this sector fails.
    pub fn failures(&self) -> Checks {
        self.outcome().failed
    }

    pub(crate) fn outcome(&self) -> Outcome {
        let mut outcome = Outcome::unchecked(self.sector_type);
        if !self.stored_range.is_empty() && self.sector_type != SectorType::Block {
            outcome = Outcome::of_main(&self.raw, &self.stored_range, self.lba, self.mode);
        }
        if !self.stored().is_empty() || !self.missing.is_empty() {
            outcome.record(Check::Missing, self.missing.is_empty());
        }
        if self.stored_subchannel.contains(Parts::SUB_Q) {
            outcome.add_q(self.subchannel.q(), self.lba);
        }
        if let Some(flags) = self.c2() {
            outcome.add_c2(flags);
        }
        outcome
    }
}

/// Writes the sync and header that lie before the stored bytes.
#[inline]
pub(crate) fn write_lead(raw: &mut RawSector, stored: &Range<usize>, lba: Lba, mode: TrackMode) {
    if stored.start > 0 {
        let lead = if stored.start > HEADER.start { Parts::SYNC | Parts::HEADER } else { Parts::SYNC };
        generate(raw, mode.assumed_type(stored), lba, lead);
    }
}

/// Writes those of `parts` that follow from the address and the user data.
pub(crate) fn generate(raw: &mut RawSector, sector_type: SectorType, lba: Lba, parts: Parts) {
    let Some(mode_byte) = sector_type.mode_byte() else { return };
    if parts.contains(Parts::SYNC) {
        raw[..SYNC.len()].copy_from_slice(&SYNC);
    }
    if parts.contains(Parts::HEADER) {
        raw[HEADER.start..MODE_BYTE].copy_from_slice(&lba.msf().to_bcd());
        raw[MODE_BYTE] = mode_byte;
    }
    let wanted = |part| sector_type.range(part).filter(|_| parts.contains(part));
    if wanted(Parts::SUBHEADER).is_some() {
        let submode = if sector_type == SectorType::Mode2Form2 { FORM_2_BIT } else { DATA_SUBMODE };
        raw[SUBHEADER].copy_from_slice(&[0, 0, submode, 0, 0, 0, submode, 0]);
    }
    if let Some((field, covered)) = wanted(Parts::EDC).zip(sector_type.edc_coverage()) {
        let edc = codes::edc(&raw[covered]);
        raw[field].copy_from_slice(&edc.to_le_bytes());
    }
    if let Some(field) = wanted(Parts::INTERMEDIATE) {
        raw[field].fill(0);
    }
    if let Some(header) = checks::header_rule(sector_type) {
        if parts.contains(Parts::ECC_P) {
            codes::write_parity_p(raw, header);
        }
        if parts.contains(Parts::ECC_Q) {
            codes::write_parity_q(raw, header);
        }
    }
}

/// A sound raw sector around `data`, which is padded with zeros.
pub(crate) fn encode(sector_type: SectorType, lba: Lba, data: &[u8]) -> RawSector {
    let mut raw = [0; RAW_SIZE];
    let field = sector_type.range(Parts::DATA).unwrap_or_default();
    raw[field][..data.len()].copy_from_slice(data);
    generate(&mut raw, sector_type, lba, Parts::MAIN);
    raw
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_mode_1_sector_is_as_on_a_pressed_disc() {
        let raw = encode(SectorType::Mode1, Lba(0), &[]);
        assert_eq!(raw[12..16], [0, 2, 0, 1]);
        assert_eq!(raw[2064..2068], [0xC5, 0x13, 0x68, 0x2B]);
        assert_eq!(raw[2076..2080], [0x00, 0xF7, 0x00, 0xF5]);
        assert_eq!(raw[2348..], [0x00, 0xC1, 0x00, 0x12]);
    }

    #[test]
    fn every_stored_size_comes_back_as_the_whole_sector() {
        let cases = [
            (TrackMode::Mode1, SectorType::Mode1, &[2048, 2052, 2336, 2340][..]),
            (TrackMode::Mode2, SectorType::Mode2Form1, &[2048, 2056, 2332, 2336, 2340]),
            (TrackMode::Mode2, SectorType::Mode2Form2, &[2324, 2328, 2332, 2336]),
            (TrackMode::Mode2Formless, SectorType::Mode2Formless, &[2336]),
        ];
        for (mode, sector_type, sizes) in cases {
            let whole = crate::optical::testing::noise_sector(sector_type, Lba(77), &mut fastrand::Rng::with_seed(7));
            for stored in sizes.iter().map(|size| mode.stored_range(*size).unwrap()) {
                let mut raw = [0; RAW_SIZE];
                raw[stored.clone()].copy_from_slice(&whole[stored.clone()]);
                let sector = Sector::complete(Lba(77), mode, raw, stored);
                assert_eq!(
                    (sector.sector_type(), sector.main(), sector.failures()),
                    (sector_type, &whole[..], Checks::NONE)
                );
                assert!(sector.stored().contains(Parts::DATA) && !sector.stored().contains(Parts::SYNC));
            }
        }
    }

    #[test]
    fn generated_checksums_are_not_checked() {
        let sector = Sector::complete(Lba(0), TrackMode::Mode1, [1; RAW_SIZE], 16..2064);
        assert_eq!(sector.outcome().checked, Check::Missing.into());
        assert_eq!(sector.select(Parts::HEADER | Parts::EDC).len(), 8);
    }
}
