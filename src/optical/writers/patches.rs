//! SBI and LSD: the Q frames that a protection alters, to go beside an image without subchannel.

use std::collections::BTreeMap;

use super::losses::{Aspect, Loss};
use super::plan::{Output, Plan, Request};
use crate::base::paths::name_of;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks, Disc, Lba, Parts, QFrame, Report, Span};
use crate::present::text;
use crate::source::Opening;
use crate::{Class, Destination, Result};

const SBI_MAGIC: &[u8] = b"SBI\0";
/// The type of an SBI record that holds the ten bytes before the CRC.
const SBI_WHOLE_FRAME: u8 = 1;
const FRAME_BODY_LEN: usize = 10;
/// How far back a sound frame is looked for. SecuROM alters nine in a row.
const MAX_LOOK_BACK: u32 = 16;

type Frames = BTreeMap<Lba, QFrame>;

/// The Q frames of a disc that fail a check.
struct Anomalies {
    /// By the address that they have on the disc.
    deliberate: Frames,
    noise: SpanSet,
}

pub(super) fn plan_lsd(request: &Request) -> Result<Plan> {
    let anomalies = Anomalies::find(request)?;
    Ok(anomalies.plan(request.main_file(lsd(&anomalies.deliberate))))
}

pub(super) fn plan_sbi(request: &Request) -> Result<Plan> {
    let anomalies = Anomalies::find(request)?;
    let mut plan = anomalies.plan(request.main_file(sbi(&anomalies.deliberate)));
    if !fit_an_sbi(&anomalies.deliberate) {
        plan.left_out.push(Loss::new(Aspect::QFrames, "The CRC of each frame (LSD keeps it)"));
    }
    Ok(plan)
}

/// A warning if an LSD file lies beside a new SBI file, since it is read first.
pub(super) fn overriding_file(destination: &Destination) -> Option<String> {
    if destination.extension() != "sbi" {
        return None;
    }
    let old = Opening::on_disk().find(&destination.path().with_extension("lsd"))?;
    Some(format!("{} was there before, and is read in place of the new file", name_of(&old)))
}

/// Puts the frames that came from a side file beside the output again.
pub(super) fn side_file(request: &Request) -> Output {
    let frames = &request.disc.q_patches;
    if fit_an_sbi(frames) {
        Output::Bytes { path: request.path.with_extension("sbi"), bytes: sbi(frames) }
    } else {
        Output::Bytes { path: request.path.with_extension("lsd"), bytes: lsd(frames) }
    }
}

/// Whether all have the stand-in CRC that reading an SBI file gives.
fn fit_an_sbi(frames: &Frames) -> bool {
    frames.values().all(|frame| frame.stored_crc() == !frame.computed_crc())
}

fn lsd(frames: &Frames) -> Vec<u8> {
    frames.iter().flat_map(|(lba, frame)| [&lba.msf().to_bcd()[..], &frame.0].concat()).collect()
}

fn sbi(frames: &Frames) -> Vec<u8> {
    let mut bytes = SBI_MAGIC.to_vec();
    for (lba, frame) in frames {
        bytes.extend(lba.msf().to_bcd());
        bytes.push(SBI_WHOLE_FRAME);
        bytes.extend(&frame.0[..FRAME_BODY_LEN]);
    }
    bytes
}

impl Anomalies {
    /// Only the whole disc tells protection from read noise, so it is verified.
    fn find(request: &Request) -> Result<Self> {
        let disc = request.disc;
        if !disc.stored_subchannel().contains(Parts::SUB_Q) {
            return Err(request.refuse("the image stores no subchannel Q to take anomalies from"));
        }
        let report = disc.verify(request.progress)?;
        let mut deliberate = Frames::clone(&disc.q_patches);
        let mut noise = Vec::new();
        for finding in report.findings().iter().filter(|finding| Checks::SUBCHANNEL.has(finding.kind)) {
            if finding.class != Class::Protection && !stands_alone(disc, finding.span) {
                noise.push(finding.span);
                continue;
            }
            for lba in finding.span.iter().filter(|lba| !disc.q_patches.contains_key(lba)) {
                let address = Lba(lba.0 + drive_offset(disc, &report, lba)?);
                deliberate.entry(address).or_insert(disc.sector(lba)?.subchannel.q());
            }
        }
        let listed: SpanSet = disc.q_patches.keys().copied().collect();
        Ok(Self { deliberate, noise: noise.into_iter().collect::<SpanSet>().without(&listed) })
    }

    fn plan(&self, file: Output) -> Plan {
        let mut plan = Plan::of(vec![file]);
        let kept = text::counted(self.deliberate.len(), "deliberately altered Q frame");
        let rest = format!("All but {kept}: this file goes beside an image, and does not replace it");
        plan.left_out.push(Loss::new(Aspect::Tracks, rest));
        if !self.noise.is_empty() {
            let count = text::counted(self.noise.len(), "faulty Q frame");
            let places = text::listed(self.noise.spans(), 5);
            let words = format!("{count} that no known protection explains, taken for read noise: LBA {places}");
            plan.left_out.push(Loss::new(Aspect::Subchannel, words));
        }
        plan
    }
}

/// One frame between sectors that store none was put there by hand, and not read by a drive.
fn stands_alone(disc: &Disc, span: Span) -> bool {
    let around = Span::inclusive(span.start - 1, span.end);
    let stored = disc.pieces(around).filter(|piece| piece.fragment.subchannel().is_some());
    stored.map(|piece| piece.span.len()).sum::<u32>() == 1
}

/// How far ahead of its sector the drive delivered the frame at `lba`, which the last sound one before it shows.
fn drive_offset(disc: &Disc, report: &Report, lba: Lba) -> Result<i32> {
    for earlier in Span::new(lba - MAX_LOOK_BACK, MAX_LOOK_BACK).iter().rev() {
        let is_faulty = report.classes_at(earlier).any(|(kind, _)| Checks::SUBCHANNEL.has(kind));
        if is_faulty || disc.track_at(earlier).is_none() {
            continue;
        }
        let outcome = disc.sector(earlier)?.outcome();
        if outcome.checked.has(Check::QAddress) {
            return Ok(outcome.q_offset);
        }
    }
    Ok(0)
}
