//! SBI and LSD: the Q frames that differ from what the layout implies, to go beside an image without subchannel.

use std::collections::BTreeMap;

use super::Job;
use crate::Result;
use crate::optical::model::checks::Outcome;
use crate::optical::{Check, Disc, Lba, Parts, QFrame};

const SBI_MAGIC: &[u8] = b"SBI\0";
/// The type of an SBI record that holds the ten bytes before the CRC.
const SBI_WHOLE_FRAME: u8 = 1;
/// An offset that fewer frames share is not the drive's.
const MIN_OFFSET_RUN: u32 = 75;

pub(super) fn lsd_losses(disc: &Disc) -> Result<Vec<String>, String> {
    if !disc.stored_subchannel().contains(Parts::SUB_Q) {
        return Err("the image stores no subchannel Q to take anomalies from".to_owned());
    }
    Ok(vec!["All but the anomalous Q frames: this file goes beside an image, and does not replace it".to_owned()])
}

pub(super) fn sbi_losses(disc: &Disc) -> Result<Vec<String>, String> {
    Ok([lsd_losses(disc)?, vec!["The CRC of each frame (LSD keeps it)".to_owned()]].concat())
}

pub(super) fn write_lsd(job: &mut Job) -> Result<()> {
    let frames = anomalies(job)?;
    job.put_main_file(&lsd(&frames))
}

pub(super) fn write_sbi(job: &mut Job) -> Result<()> {
    let frames = anomalies(job)?;
    job.put_main_file(&sbi(&frames))
}

/// Whether the frames of a side file are all the subchannel that the disc has.
pub(super) fn has_side_file_alone(disc: &Disc) -> bool {
    !disc.q_patches.is_empty() && disc.pieces(disc.span()).all(|piece| piece.fragment.subchannel().is_none())
}

/// Puts those frames beside the output again: as SBI where they have the stand-in CRC that reading one gives.
pub(super) fn write_side_file(job: &mut Job) -> Result<()> {
    let frames: Vec<_> = job.disc.q_patches.iter().map(|(lba, frame)| (*lba, *frame)).collect();
    let lacks_crcs = frames.iter().all(|(_, frame)| frame.stored_crc() == !frame.computed_crc());
    let (extension, bytes) = if lacks_crcs { ("sbi", sbi(&frames)) } else { ("lsd", lsd(&frames)) };
    let mut file = job.create_side_file(extension)?;
    file.put(&bytes)?;
    job.files.add(file)
}

fn lsd(frames: &[(Lba, QFrame)]) -> Vec<u8> {
    frames.iter().flat_map(|(lba, frame)| [&lba.msf().to_bcd()[..], &frame.0].concat()).collect()
}

fn sbi(frames: &[(Lba, QFrame)]) -> Vec<u8> {
    let record = |(lba, frame): &(Lba, QFrame)| [&lba.msf().to_bcd()[..], &[SBI_WHOLE_FRAME], &frame.0[..10]].concat();
    SBI_MAGIC.iter().copied().chain(frames.iter().flat_map(record)).collect()
}

/// Frames that fail their CRC, or that lie elsewhere than they say by more than the drive's usual offset.
fn anomalies(job: &mut Job) -> Result<Vec<(Lba, QFrame)>> {
    let (mut suspects, mut offsets) = (Vec::new(), BTreeMap::<i32, u32>::new());
    let disc = job.disc;
    job.copy(disc.span(), |sector| {
        if sector.stored_subchannel.contains(Parts::SUB_Q) {
            let mut outcome = Outcome::unchecked(sector.sector_type);
            outcome.add_q(sector.subchannel.q(), sector.lba);
            let is_patch = disc.q_patches.contains_key(&sector.lba);
            let offset = (outcome.checked.has(Check::QAddress) && !is_patch).then_some(outcome.q_offset);
            offset.into_iter().for_each(|offset| *offsets.entry(offset).or_default() += 1);
            if is_patch || !outcome.failed.is_empty() {
                suspects.push((sector.lba, sector.subchannel.q(), offset));
            }
        }
        Ok(())
    })?;
    let usual = offsets
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .filter(|&(offset, count)| offset != 0 && count > MIN_OFFSET_RUN);
    let is_anomaly = |offset: &Option<i32>| usual.is_none_or(|(usual, _)| *offset != Some(usual));
    Ok(suspects.into_iter().filter(|(.., offset)| is_anomaly(offset)).map(|(lba, frame, _)| (lba, frame)).collect())
}
