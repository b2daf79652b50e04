//! From runs of failed checks to findings, each with a class and a reason.

use std::sync::Arc;

use super::{Finding, Report, Run};
use crate::optical::{Check, Checks, Disc};
use crate::{Class, Progress, Result};

/// A Q offset that holds for this many position frames comes from the drive or the mastering.
const STEADY_Q_FRAMES: u32 = 75;

/// The final report.
pub(super) fn classify(disc: &Disc, runs: Vec<Run>, progress: &Progress) -> Result<Report> {
    progress.advance(0)?;
    Ok(Report { is_complete: true, ..provisional(disc, runs) })
}

/// A report from the runs alone, quick enough to make again and again during a scan.
pub(super) fn provisional(disc: &Disc, mut runs: Vec<Run>) -> Report {
    forgive_steady_q_offsets(&mut runs);
    let mut findings: Vec<Finding> = Vec::new();
    for kind in Checks::ALL.iter() {
        let (class, reason) = first_reading(kind);
        let (reason, first) = (Arc::<str>::from(reason), findings.len());
        for run in runs.iter().filter(|run| run.outcome.failed.has(kind)) {
            match findings[first..].last_mut() {
                Some(last) if last.span.end == run.span.start => last.span.end = run.span.end,
                _ => findings.push(Finding { kind, class, span: run.span, reason: reason.clone() }),
            }
        }
    }
    Report::new(disc, runs, findings)
}

/// What a failed check means when nothing else is known.
fn first_reading(kind: Check) -> (Class, &'static str) {
    match kind {
        Check::Missing => {
            (Class::Damage, "the layout promises these sectors, and the file lacks them or cannot be decoded there")
        }
        Check::Fill => (Class::Damage, "the dumper could not read the sector and filled it with 0x55"),
        Check::Sync => (Class::Damage, "the sync pattern is wrong"),
        Check::Address => (Class::Damage, "the header gives another address"),
        Check::Mode => (Class::Damage, "the mode byte is not the track's"),
        Check::Subheader => (Class::Note, "the two copies of the subheader differ"),
        Check::Edc => (Class::Damage, "the data does not match its EDC"),
        Check::EccP => (Class::Damage, "the P parity does not hold"),
        Check::EccQ => (Class::Damage, "the Q parity does not hold"),
        Check::C2 => (Class::Damage, "the drive flagged bytes that it could not correct"),
        Check::QCrc => {
            (Class::Note, "the Q frame fails its CRC; subchannel has no error correction, so a few always do")
        }
        Check::QAddress => (Class::Note, "the Q frame has a valid CRC and the wrong address"),
    }
}

fn forgive_steady_q_offsets(runs: &mut [Run]) {
    let mut positions: Vec<&mut Run> = runs.iter_mut().filter(|run| run.outcome.checked.has(Check::QAddress)).collect();
    let total: u32 = positions.iter().map(|run| run.span.len()).sum();
    let mut steady = None;
    for stretch in positions.chunk_by_mut(|one, next| one.outcome.q_offset == next.outcome.q_offset) {
        let offset = stretch[0].outcome.q_offset;
        if stretch.iter().map(|run| run.span.len()).sum::<u32>() >= STEADY_Q_FRAMES.min(total) {
            steady = Some(offset);
        }
        for run in stretch {
            match steady {
                Some(steady) if steady != offset => run.outcome.record(Check::QAddress, false),
                Some(_) if offset != 0 => run.outcome.failed = run.outcome.failed.without(Check::QAddress.into()),
                _ => {}
            }
        }
    }
}
