//! What one donor offers for one damaged sector, and what proves it.

use super::donor::{Donor, has_edc, has_same_data, is_audio, is_much_alike, is_uniform, is_usable};
use super::mended;
use super::remains::{Testimony, testimony};
use crate::Result;
use crate::base::proof::{Offer, Proof};
use crate::optical::model::parts::{BODY, DUMPER_FILL, HEADER, MODE_BYTE};
use crate::optical::{BLOCK_SIZE, Check, Lba, Msf, Parts, RAW_SIZE, Sector, SectorType};

/// Our sector with a donor's main channel.
pub(super) struct Replacement {
    pub sector: Sector,
    /// Whether the donor stores none, so that its EDC and parity are of our making.
    has_fresh_checksums: bool,
}

impl Replacement {
    pub fn data(&self) -> &[u8] {
        self.sector.data()
    }

    /// The sector with a dumper's fill in place of fresh checksums, so that it goes on failing.
    pub fn without_fresh_checksums(self) -> Sector {
        let mut sector = self.sector;
        let Some(edc) = sector.sector_type.range(Parts::EDC).filter(|_| self.has_fresh_checksums) else {
            return sector;
        };
        sector.stored_range = 0..RAW_SIZE;
        sector.raw[edc.start..].fill(DUMPER_FILL);
        sector
    }
}

impl Donor<'_> {
    /// Its main channel for `ours`, unless it has no sound one or we contradict it.
    pub fn offer(&self, ours: &Sector) -> Result<Option<Offer<Replacement>>> {
        let Some(copy) = self.sector(ours.lba)? else { return Ok(None) };
        if is_audio(ours) != is_audio(&copy) || other_address(&copy).is_some() {
            return Ok(None);
        }
        let Some(sound) = sound_form(&copy).or_else(|| spliced(ours, &copy)) else { return Ok(None) };
        let Some(sector) = with_main(ours, &sound) else { return Ok(None) };
        // A Mode 1 EDC covers the address. In Mode 2 only a stored header says where a body belongs.
        let has_header = copy.stored().contains(Parts::HEADER) && !copy.failures().has(Check::Address);
        let is_addressed = sound.sector_type == SectorType::Mode1 || has_header;
        let testimony = match self.shows_misplaced(ours)? {
            false => testimony(ours, &sector),
            // The same stray bytes under the right address: the donor was made from our dump.
            true if has_same_data(ours, &sector) => Testimony::Doubts,
            true => Testimony::Allows,
        };
        let proves_itself = has_edc(&sound) && is_addressed && self.is_same_edition && !is_uniform(&sound);
        let proof = match testimony {
            Testimony::Contradicts => return Ok(None),
            Testimony::Confirms if is_addressed || other_address(ours).is_none() => Proof::OurChecksum,
            Testimony::Allows if proves_itself => Proof::DonorChecksum,
            _ if self.shifted.contains(ours.lba) || is_worthless(ours, &sound) => return Ok(None),
            _ if is_uniform(&sound) => Proof::Blank,
            _ => Proof::None,
        };
        let has_fresh_checksums = !sound.stored().contains(Parts::EDC) || sound.stored_range.start > BODY.start;
        Ok(Some(Offer { sector: Replacement { sector, has_fresh_checksums }, proof }))
    }

    /// Whether `ours` is really the sector that its header names, and so knows nothing of this address.
    fn shows_misplaced(&self, ours: &Sector) -> Result<bool> {
        let Some(named) = other_address(ours) else { return Ok(false) };
        if ours.sector_type == SectorType::Mode1 && !ours.failures().has(Check::Edc) {
            return Ok(true);
        }
        Ok(self.sector(named)?.is_some_and(|there| is_much_alike(ours, &there)))
    }
}

/// The address in a header that looks sound and names another sector.
fn other_address(sector: &Sector) -> Option<Lba> {
    let failed = sector.failures();
    if !failed.has(Check::Address) || failed.has(Check::Sync) || failed.has(Check::Mode) {
        return None;
    }
    let address = sector.raw[HEADER.start..MODE_BYTE].try_into().ok()?;
    Msf::from_bcd(address).map(Msf::lba).filter(|_| mended(sector).is_none())
}

/// The sector if it is sound, or as its parity restores it.
fn sound_form(sector: &Sector) -> Option<Sector> {
    Some(mended(sector).unwrap_or_else(|| sector.clone())).filter(is_usable)
}

/// Whether an unproven `copy` holds only what we have already, or what tools write where they could not read.
fn is_worthless(ours: &Sector, copy: &Sector) -> bool {
    if copy.data().iter().all(|&byte| byte == DUMPER_FILL) {
        return true;
    }
    if ours.is_missing() || copy.stored().contains(Parts::EDC) {
        return false;
    }
    has_same_data(ours, copy) || (is_uniform(copy) && !is_audio(copy))
}

/// Two reads that are spoilt in different places: the start of one with the end of the other, if its EDC holds.
fn spliced(ours: &Sector, copy: &Sector) -> Option<Sector> {
    let is_raw = |sector: &Sector| sector.stored_range.len() == RAW_SIZE && !sector.failures().has(Check::Fill);
    if !is_raw(ours) || !is_raw(copy) || other_address(ours).is_some() {
        return None;
    }
    let differing: Vec<_> = (0..RAW_SIZE).filter(|&at| ours.raw[at] != copy.raw[at]).collect();
    let &[_, cut] = differing.array_windows().max_by_key(|[one, next]| next - one)?;
    joined(ours, copy, cut).or_else(|| joined(copy, ours, cut))
}

fn joined(front: &Sector, back: &Sector, cut: usize) -> Option<Sector> {
    let mut raw = back.raw;
    raw[..cut].copy_from_slice(&front.raw[..cut]);
    sound_form(&Sector::complete(front.lba, front.mode, raw, 0..RAW_SIZE)).filter(has_edc)
}

/// Our sector with the main channel of `copy`, in our own kind of sector and with our own subchannel.
fn with_main(ours: &Sector, copy: &Sector) -> Option<Sector> {
    let lacks_checksums = !ours.stored().contains(Parts::EDC);
    let main = match ours.sector_type {
        SectorType::Block => Sector::block(ours.lba, copy.logical_block()),
        // Checksums that neither dump stores stay generated, and so unchecked.
        _ if lacks_checksums && ours.mode == copy.mode && copy.sector_type != SectorType::Block => copy.clone(),
        _ if copy.stored_range.start <= BODY.start && copy.stored_range.end == RAW_SIZE => {
            Sector::complete(ours.lba, ours.mode, copy.raw, 0..RAW_SIZE)
        }
        SectorType::Mode2Form1 | SectorType::Mode2Form2 => mode_2_around(ours, copy)?,
        _ => Sector::new(SectorType::Mode1, ours.lba, copy.logical_block()).ok()?,
    };
    let Sector { sector_type, raw, stored_range, .. } = main;
    Some(Sector { sector_type, raw, stored_range, c2: None, missing: ours.missing - Parts::MAIN, ..ours.clone() })
}

/// User data alone comes without the subheader, so ours stays unless it is lost too.
fn mode_2_around(ours: &Sector, copy: &Sector) -> Option<Sector> {
    let form = if copy.data().len() > BLOCK_SIZE { SectorType::Mode2Form2 } else { SectorType::Mode2Form1 };
    let mut sector = Sector::new(form, ours.lba, copy.data()).ok()?;
    if let Some(subheader) = sound_subheader(copy).or_else(|| sound_subheader(ours)) {
        sector.set_part(Parts::SUBHEADER, subheader).ok()?;
        let codes = sector.stored() & (Parts::EDC | Parts::ECC_P | Parts::ECC_Q);
        sector.recompute(codes).ok()?;
    }
    Some(sector)
}

fn sound_subheader(sector: &Sector) -> Option<&[u8]> {
    let failed = sector.failures();
    let is_lost = failed.has(Check::Fill) || failed.has(Check::Subheader);
    sector.part(Parts::SUBHEADER).filter(|_| sector.stored().contains(Parts::SUBHEADER) && !is_lost)
}
