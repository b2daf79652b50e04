//! A disc's report as statements that each carry their evidence.

use super::{Fact, Repairability, Report, Topic};
use crate::findings::{self, MAX_LISTED, MAX_REASONS, with_lines};
use crate::optical::Protection;
use crate::optical::device::span_of;
use crate::optical::model::span_set::SpanSet;
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, listed};
use crate::volume::Contents;
use crate::{Class, Confidence};

/// One thing that the report says, with the sectors that bear it out.
pub(crate) type Statement = findings::Statement<SpanSet>;

const OUTLOOKS: [(Repairability, &str); 3] = [
    (Repairability::Repairable, "can be repaired from the disc's own parity"),
    (Repairability::BeyondRepair, "can only come from another dump"),
    (Repairability::NotTried, "not tried yet; a repair tries them all"),
];

/// The schemes, the damage, the oddities, the facts, and what the image cannot tell.
pub(super) fn statements(report: &Report, contents: Option<&Contents>) -> Vec<Statement> {
    let mut statements: Vec<_> = report.protection.iter().map(scheme).collect();
    statements.extend(damage(report, contents));
    statements.extend(oddities(report));
    statements.extend(report.facts.iter().map(fact));
    statements.push(coverage(report));
    statements
}

fn scheme(found: &Protection) -> Statement {
    let tone = if found.confidence == Confidence::Possible { Tone::Plain } else { Tone::Failed(Class::Protection) };
    let section = Section::new(format!("{}: {}", found.name, found.summary));
    let section = section.toned("Confidence", found.confidence.name(), tone);
    let section = with_lines(section, "Evidence", &found.evidence);
    Statement::new(section, Some(Class::Protection), found.sectors.clone())
}

fn fact(fact: &Fact) -> Statement {
    let title = match fact.topic {
        Topic::Density => "Density",
        Topic::Toc => "Table of contents",
        Topic::Subchannel => "Subchannel",
        Topic::Mastering => "Mastering",
        Topic::Files => "Files",
    };
    Statement::new(Section::new(title).row("Fact", &fact.text), None, fact.sectors.clone())
}

fn damage(report: &Report, contents: Option<&Contents>) -> Option<Statement> {
    let sectors = Some(report.marked(Class::Damage)).filter(|sectors| !sectors.is_empty())?;
    let places = format!("LBA {}", listed(sectors.spans(), MAX_LISTED));
    let files = findings::files_hit(contents, |bytes| sectors.count_in(span_of(bytes)) > 0);
    let section = Section::new(counted(sectors.len(), "damaged sector"))
        .toned("Where", places, Tone::Failed(Class::Damage))
        .optional("Files", files);
    let mut lines = Vec::new();
    for (outlook, words) in OUTLOOKS {
        let count = report.count_that_is(outlook);
        if count > 0 {
            lines.push(format!("{} {words}", counted(count, "sector")));
        }
    }
    Some(Statement::new(with_lines(section, "Repair", lines), Some(Class::Damage), sectors.clone()))
}

fn oddities(report: &Report) -> Option<Statement> {
    let sectors = Some(report.marked(Class::Note)).filter(|sectors| !sectors.is_empty())?;
    let mut reasons = Vec::new();
    for finding in report.findings.iter().filter(|finding| finding.class == Class::Note) {
        if reasons.len() < MAX_REASONS && !reasons.contains(&&finding.reason) {
            reasons.push(&finding.reason);
        }
    }
    let section = with_lines(Section::new(super::verdict::oddities_in_words(sectors)), "Why", reasons);
    Some(Statement::new(section, Some(Class::Note), sectors.clone()))
}

fn coverage(report: &Report) -> Statement {
    let section = Section::new(format!("Verified {}", counted(report.sectors(), "sector")))
        .optional("Redump counts", report.redump_errors.map(|errors| counted(errors, "error")))
        .optional("Not checked", report.not_checked_names());
    Statement::general(with_lines(section, "Cannot tell", &report.cannot_tell))
}
