//! Taking a sector from other dumps of the same disc.

use super::mended;
use crate::base::paths::name_of;
use crate::optical::evidence::CONTENT;
use crate::optical::model::checks::edc_values;
use crate::optical::model::parts::DUMPER_FILL;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Disc, Parts, RAW_SIZE, Sector, SectorType};
use crate::{Error, Result};

/// Sound sectors that are compared to tell whether two dumps are of one disc.
const SAMPLES: u32 = 256;

/// What shows that a replacement is right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Proof {
    None,
    Edc,
}

/// A sound sector of another disc passes every check, so the dumps must agree where both are sound.
pub(super) fn check_same_disc(ours: &Disc, damaged: &SpanSet, theirs: &Disc) -> Result<()> {
    let refuse = |why: String| {
        Err(Error::refused(theirs.path(), format!("is not a dump of the same disc as {}: {why}", name_of(ours.path()))))
    };
    let tracks = |disc: &Disc| disc.tracks().map(|track| track.span()).collect::<SpanSet>();
    let shared = tracks(ours).common(&tracks(theirs)).without(damaged);
    let (mut agreeing, mut differing) = (0_u32, 0);
    for lba in shared.iter().step_by(shared.len().div_ceil(SAMPLES).max(1) as usize) {
        let (one, other) = (ours.sector(lba)?, theirs.sector(lba)?);
        if !is_usable(&one) || !is_usable(&other) || (is_uniform(&one) && is_uniform(&other)) {
            continue;
        }
        let len = one.data().len().min(other.data().len());
        if one.data()[..len] == other.data()[..len] {
            agreeing += 1;
        } else if has_proof(&one) && has_proof(&other) {
            return refuse(format!("LBA {lba} is sound in both and differs"));
        } else {
            differing += 1;
        }
    }
    if differing > agreeing { refuse("most sectors differ, or were read with another offset".into()) } else { Ok(()) }
}

/// `ours` with what it lacks taken from `copies`, which are the same sector in other dumps.
pub(super) fn replacement(ours: &Sector, copies: &[Sector]) -> Option<(Sector, Proof)> {
    let mut best = if is_usable(ours) {
        None
    } else {
        let offers = copies.iter().filter_map(|copy| whole(ours, copy).or_else(|| spliced(ours, copy)));
        offers.min_by_key(|(_, proof)| std::cmp::Reverse(*proof))
    };
    let has_subchannel = |copy: &&Sector| copy.stored_subchannel == Parts::SUBCHANNEL;
    if let Some(copy) = copies.iter().find(has_subchannel).filter(|_| ours.missing.intersects(Parts::SUBCHANNEL)) {
        let (sector, _) = best.get_or_insert_with(|| (ours.clone(), Proof::None));
        sector.set_subchannel(&copy.subchannel).ok()?;
    }
    best
}

fn whole(ours: &Sector, copy: &Sector) -> Option<(Sector, Proof)> {
    let copy = mended(copy).unwrap_or_else(|| copy.clone());
    let is_audio = |sector: &Sector| sector.sector_type == SectorType::Audio;
    if !is_usable(&copy) || is_audio(ours) != is_audio(&copy) {
        return None;
    }
    let new = with_main(ours, &copy)?;
    if has_proof(&copy) {
        return Some((new, Proof::Edc));
    }
    // Our own EDC may have outlived our data, and then it decides.
    let has_edc = ours.outcome().checked.has(Check::Edc) && !ours.failures().has(Check::Fill);
    match edc_values(&ours.raw, ours.sector_type).zip(edc_values(&new.raw, new.sector_type)).filter(|_| has_edc) {
        Some(((stored, _), (_, computed))) => (stored == computed).then_some((new, Proof::Edc)),
        // Tools that write user data alone put zeros or fill where they could not read.
        None if copy.data().iter().all(|&byte| byte == DUMPER_FILL) => None,
        None if is_uniform(&copy) && !is_audio(&copy) && !ours.is_missing() => None,
        None => Some((new, Proof::None)),
    }
}

/// Two reads that are spoilt in different places: the start of one with the end of the other.
fn spliced(ours: &Sector, copy: &Sector) -> Option<(Sector, Proof)> {
    let is_raw = |sector: &Sector| sector.stored_range.len() == RAW_SIZE && !sector.failures().has(Check::Fill);
    if !is_raw(ours) || !is_raw(copy) {
        return None;
    }
    let differing: Vec<_> = (0..RAW_SIZE).filter(|&at| ours.raw[at] != copy.raw[at]).collect();
    let &[_, cut] = differing.array_windows().max_by_key(|[one, next]| next - one)?;
    [(ours, copy), (copy, ours)].into_iter().find_map(|(front, back)| {
        let raw = std::array::from_fn(|at| if at < cut { front.raw[at] } else { back.raw[at] });
        let joined = Sector::complete(ours.lba, ours.mode, raw, 0..RAW_SIZE);
        whole(ours, &joined).filter(|(_, proof)| *proof == Proof::Edc)
    })
}

/// Our sector with the main channel of `copy`, in our own kind of sector and with our own subchannel.
fn with_main(ours: &Sector, copy: &Sector) -> Option<Sector> {
    let main = match (ours.sector_type, copy.sector_type) {
        (SectorType::Block, _) => Sector::block(ours.lba, copy.logical_block()),
        // Checksums that neither dump stores stay generated, and so unchecked.
        _ if ours.stored_range.len() < RAW_SIZE && ours.mode == copy.mode && copy.sector_type != SectorType::Block => {
            copy.clone()
        }
        _ if copy.stored_range.start <= 16 && copy.stored_range.end == RAW_SIZE => {
            Sector::complete(ours.lba, ours.mode, copy.raw, 0..RAW_SIZE)
        }
        (SectorType::Mode2Form1 | SectorType::Mode2Form2, _) => {
            // User data alone comes without the subheader, so ours stays unless it is lost too.
            let form = if copy.data().len() > 2048 { SectorType::Mode2Form2 } else { SectorType::Mode2Form1 };
            let mut sector = Sector::new(form, ours.lba, copy.data()).ok()?;
            let has_subheader = |it: &&Sector| {
                it.stored().contains(Parts::SUBHEADER)
                    && ![Check::Fill, Check::Subheader].iter().any(|c| it.failures().has(*c))
            };
            if let Some(subheader) =
                [copy, ours].into_iter().find(has_subheader).and_then(|it| it.part(Parts::SUBHEADER))
            {
                sector.set_part(Parts::SUBHEADER, subheader).ok()?;
                let codes = sector.stored() & (Parts::EDC | Parts::ECC_P | Parts::ECC_Q);
                sector.recompute(codes).ok()?;
            }
            sector
        }
        _ => Sector::new(SectorType::Mode1, ours.lba, copy.logical_block()).ok()?,
    };
    let Sector { sector_type, raw, stored_range, .. } = main;
    Some(Sector { sector_type, raw, stored_range, c2: None, missing: ours.missing - Parts::MAIN, ..ours.clone() })
}

fn is_usable(sector: &Sector) -> bool {
    sector.stored().contains(Parts::DATA) && sector.failures().common(CONTENT).is_empty()
}

/// An empty Form 1 sector has an EDC of zero, and so has one that a dumper zeroed.
fn has_proof(sector: &Sector) -> bool {
    sector.outcome().checked.has(Check::Edc)
        && edc_values(&sector.raw, sector.sector_type).is_some_and(|(edc, _)| edc != 0)
}

fn is_uniform(sector: &Sector) -> bool {
    sector.data().array_windows().all(|[one, next]| one == next)
}
