//! From runs of failed checks to findings, each with a class and a reason.
//!
//! Rules make rulings, and the first ruling on a failure stands: protection, then ordinary oddities, then damage.

use std::sync::Arc;

use rayon::prelude::*;

use super::data_in_audio::{self, Stretch};
use super::scan::Scanned;
use super::{Finding, Repairability, Report, Run, facts, oddities, redump};
use crate::optical::device::DiscDevice;
use crate::optical::evidence::{CONTENT, Evidence, Ruling, is_blank};
use crate::optical::model::checks::Outcome;
use crate::optical::model::span_set::SpanSet;
use crate::optical::model::xa_form::has_lawful_subheader;
use crate::optical::q_offsets::QOffset;
use crate::optical::repair::{MENDABLE, mended, mended_in_audio};
use crate::optical::{Check, Checks, Disc, FileSystem, Lba, SectorType, protection};
use crate::volume::{Contents, Depth};
use crate::{Class, Progress, Result};

/// Verifying tries to repair this many sectors. A repair tries them all.
pub(super) const MAX_TRIALS: usize = 1000;
/// One second.
const MIN_DAMAGING_JUMP: u32 = 75;

/// The final report.
pub(super) fn classify(disc: &Disc, mut scanned: Scanned, progress: &Progress) -> Result<Report> {
    progress.advance(0)?;
    let stretches = data_in_audio::check(disc, &mut scanned, progress)?;
    let mut evidence = Evidence::new(disc, scanned.runs);
    let is_clean = evidence.runs.iter().all(|run| run.outcome.failed.is_empty() && !is_mode_0(&run.outcome));
    let contents = if is_clean {
        Arc::new(Contents::read(DiscDevice::new(disc), Depth::Root, progress)?)
    } else {
        disc.contents(progress)?
    };
    evidence.files = FileSystem::of(&contents);
    let (protection, mut rulings) = protection::detect(&evidence);
    rulings.extend(oddities::rulings(&evidence, &stretches));
    rulings.extend(rulings_on_unread(&evidence, &rulings));
    rulings.push(ruling_on_wrecked_subheaders(&evidence));
    rulings.extend(plain_rulings(&evidence));
    let decided = decide(&evidence, rulings);
    let trials = Trials::make(&evidence, &decided, &stretches, progress)?;
    let facts = facts::gather(&evidence, &stretches);
    let redump_errors = redump::error_total(&evidence);
    let cannot_tell = protection::cannot_tell(&evidence, contents.system(), &protection);
    let files = evidence.files.take().filter(|_| !is_clean);
    let ownership = (!is_clean).then(|| contents.ownership().clone());
    let report = Report::new(disc, evidence.into_runs(), findings(decided, &trials));
    Ok(Report {
        protection,
        cannot_tell,
        facts,
        data_in_audio: stretches,
        redump_errors,
        files,
        ownership,
        is_complete: true,
        ..report
    }
    .with_verdict())
}

/// A report from the runs alone, quick enough to make again and again during a scan.
pub(super) fn provisional(disc: &Disc, runs: Vec<Run>) -> Report {
    let evidence = Evidence::new(disc, runs);
    let decided = decide(&evidence, plain_rulings(&evidence));
    Report::new(disc, evidence.into_runs(), findings(decided, &Trials::default())).with_verdict()
}

/// A sector that the dumper left out means what it would if the dumper had filled it.
fn rulings_on_unread(evidence: &Evidence, rulings: &[Ruling]) -> Vec<Ruling> {
    let on_unread = |ruling: &Ruling| {
        Ruling::new(ruling.class, Check::Missing, ruling.sectors.common(&evidence.unread), ruling.reason.clone())
    };
    rulings.iter().filter(|ruling| ruling.kinds.has(Check::Fill)).map(on_unread).collect()
}

/// Without an EDC, only the subheader itself can show a burst. Mastering that lets the copies differ gets one right.
fn ruling_on_wrecked_subheaders(evidence: &Evidence) -> Ruling {
    let unvouched = evidence.select(|outcome| outcome.failed.has(Check::Subheader) && !outcome.checked.has(Check::Edc));
    let wrecked = evidence.probe(&unvouched, |sector| !has_lawful_subheader(&sector.raw));
    let reason = "the two copies of the subheader differ, and neither can be right";
    Ruling::new(Class::Damage, Check::Subheader, wrecked, reason)
}

/// Q addresses that a jump has put this far out are those of other sectors, and the right frames are lost.
fn ruling_on_jump(jump: &QOffset) -> Ruling {
    let class = if jump.frames.unsigned_abs() >= MIN_DAMAGING_JUMP { Class::Damage } else { Class::Note };
    let reason = format!("the Q addresses jump in mid-track, and are off by {:+} frames", jump.frames);
    Ruling::new(class, Check::QAddress, jump.span.into(), reason)
}

/// What the outcome of a sector's checks says by itself. Together they cover every failure.
fn plain_rulings(evidence: &Evidence) -> Vec<Ruling> {
    use Check::*;
    use Class::{Damage, Note};
    let holding_edc = evidence.select(|outcome| outcome.checked.without(outcome.failed).has(Edc));
    let parity = Checks::of(&[EccP, EccQ]);
    let wrong_edc = evidence.failing(Edc);
    let filled = "the dumper could not read the sector and filled it with 0x55";
    let mode_0 = evidence.select(is_mode_0);
    let mut rulings = vec![
        Ruling::new(Note, Mode, mode_0, "a Mode 0 sector, which is valid and holds only zeros"),
        Ruling::new(Damage, Missing, evidence.unread.clone(), "the dumper's state file says that it was never read"),
        Ruling::new(Damage, CONTENT, evidence.failing(Fill).clone(), filled),
        Ruling::new(Damage, CONTENT, evidence.select(is_blank), "the sector is all zeros, without sync or header"),
        Ruling::new(Damage, Subheader, wrong_edc.clone(), "the two copies of the subheader differ, and the EDC fails"),
        Ruling::new(Damage, parity, holding_edc.clone(), "the parity is wrong, though the data matches its EDC"),
        Ruling::new(Note, C2, holding_edc, "the drive flagged bytes, but the data matches its EDC"),
    ];
    rulings.extend(evidence.q_offsets.jumped.iter().map(ruling_on_jump));
    rulings.extend(Checks::ALL.iter().map(|kind| {
        let (class, reason) = first_reading(kind);
        Ruling::new(class, kind, evidence.disc.span().into(), reason)
    }));
    rulings
}

/// What a failed check means when nothing else is known.
fn first_reading(kind: Check) -> (Class, &'static str) {
    match kind {
        Check::Missing => {
            (Class::Damage, "the layout promises these sectors, and the file lacks them or cannot be decoded there")
        }
        Check::Fill => (Class::Damage, "the dumper filled the sector with 0x55"),
        Check::Sync => (Class::Damage, "the sync pattern is wrong"),
        Check::Address => (Class::Damage, "the header gives another address"),
        Check::Mode => (Class::Damage, "the mode byte is not the track's"),
        Check::Subheader => (Class::Note, "the two copies of the subheader differ, as some mastering leaves them"),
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

fn is_mode_0(outcome: &Outcome) -> bool {
    outcome.sector_type == SectorType::Mode0 && outcome.failed.common(CONTENT).is_empty()
}

/// The sectors in which a ruling stands for one kind of failure.
struct Decision {
    kind: Check,
    class: Class,
    reason: Arc<str>,
    sectors: SpanSet,
}

fn decide(evidence: &Evidence, rulings: Vec<Ruling>) -> Vec<Decision> {
    let mut decided = Vec::new();
    for kind in Checks::ALL.iter() {
        let mut open = evidence.failing(kind).clone();
        if kind == Check::Mode {
            // Mode 0 fails no check, and is still worth a mark.
            open = open.union(&evidence.select(is_mode_0));
        }
        for ruling in rulings.iter().filter(|ruling| ruling.kinds.has(kind)) {
            let sectors = open.common(&ruling.sectors);
            if !sectors.is_empty() {
                open = open.without(&sectors);
                decided.push(Decision { kind, class: ruling.class, reason: ruling.reason.clone(), sectors });
            }
        }
    }
    decided
}

/// What is known of repairing the damaged sectors. Those in neither set were not tried.
#[derive(Default)]
struct Trials {
    repairable: SpanSet,
    beyond_repair: SpanSet,
}

impl Trials {
    fn make(evidence: &Evidence, decided: &[Decision], stretches: &[Stretch], progress: &Progress) -> Result<Self> {
        let damage = decided.iter().filter(|decision| decision.class == Class::Damage);
        let damaged = damage.fold(SpanSet::default(), |all, decision| all.union(&decision.sectors));
        let hopeless = evidence.select(|outcome| {
            let failed = outcome.failed;
            failed.has(Check::Fill)
                || failed.has(Check::Missing)
                || is_blank(outcome)
                || failed.common(MENDABLE).is_empty()
        });
        let tried: Vec<Lba> = damaged.without(&hopeless).iter().take(MAX_TRIALS).collect();
        let outcomes = tried.par_iter().map(|&lba| {
            progress.advance(0)?;
            Ok(is_repairable(evidence.disc, stretches, lba)?.then_some(lba))
        });
        let repairable: SpanSet = outcomes.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        let failed = tried.into_iter().collect::<SpanSet>().without(&repairable);
        Ok(Self { repairable, beyond_repair: hopeless.union(&failed) })
    }
}

fn is_repairable(disc: &Disc, stretches: &[Stretch], lba: Lba) -> Result<bool> {
    let next = stretches.get(stretches.partition_point(|stretch| stretch.span.end <= lba));
    Ok(match next.filter(|stretch| stretch.span.contains(lba)) {
        Some(stretch) => mended_in_audio(disc, stretch.framing, lba)?.is_some(),
        None => mended(&disc.sector(lba)?).is_some(),
    })
}

fn findings(decided: Vec<Decision>, trials: &Trials) -> Vec<Finding> {
    let mut findings = Vec::with_capacity(decided.iter().map(|found| found.sectors.spans().len() + MAX_TRIALS).sum());
    for Decision { kind, class, reason, sectors } in decided {
        let mut add = |sectors: SpanSet, repair| {
            let finding = |&span| Finding { kind, class, span, reason: reason.clone(), repair };
            findings.extend(sectors.spans().iter().map(finding));
        };
        if class == Class::Damage {
            add(sectors.common(&trials.repairable), Some(Repairability::Repairable));
            add(sectors.common(&trials.beyond_repair), Some(Repairability::BeyondRepair));
            add(sectors.without(&trials.beyond_repair).without(&trials.repairable), Some(Repairability::NotTried));
        } else {
            add(sectors, None);
        }
    }
    findings
}
