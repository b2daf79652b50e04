//! A report as statements that each carry their evidence.

use super::{Repairability, Report, Topic};
use crate::optical::model::span_set::SpanSet;
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, listed};
use crate::{Class, Confidence};

/// One thing that the report says, with the sectors that bear it out.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub section: Section,
    /// `None` for what is no finding.
    pub class: Option<Class>,
    pub sectors: SpanSet,
}

impl Report {
    /// The schemes, the damage, the oddities, the facts, and what the image cannot tell.
    pub(crate) fn statements(&self) -> Vec<Statement> {
        let schemes = self.protection.iter().map(|found| {
            let tone =
                if found.confidence > Confidence::Possible { Tone::Failed(Class::Protection) } else { Tone::Plain };
            let section = Section::new(format!("{}: {}", found.name, found.summary));
            let section = section.toned("Confidence", found.confidence.name(), tone);
            let section = with_lines(section, "Evidence", &found.evidence);
            Statement { section, class: Some(Class::Protection), sectors: found.sectors.clone() }
        });
        let facts = self.facts.iter().map(|fact| {
            let title = match fact.topic {
                Topic::Density => "Density",
                Topic::Toc => "Table of contents",
                Topic::Subchannel => "Subchannel",
                Topic::Mastering => "Mastering",
                Topic::Files => "Files",
            };
            Statement {
                section: Section::new(title).row("Fact", &fact.text),
                class: None,
                sectors: fact.sectors.clone(),
            }
        });
        let findings = [self.damage(), self.oddities()].into_iter().flatten();
        schemes.chain(findings).chain(facts).chain([self.reach()]).collect()
    }

    fn damage(&self) -> Option<Statement> {
        let sectors = Some(self.marked(Class::Damage)).filter(|sectors| !sectors.is_empty())?;
        let section = Section::new(counted(sectors.len(), "damaged sector"));
        let mut section =
            section.toned("Where", format!("LBA {}", listed(sectors.spans(), 6)), Tone::Failed(Class::Damage));
        if let Some(files) = &self.files {
            let hit = files.entries_hit(sectors);
            let names = listed(hit.iter().map(|id| files.path(*id)), 6);
            section = section.row("Files", if hit.is_empty() { "none" } else { &names });
        }
        let outlooks = [
            (Repairability::Repairable, "can be repaired from the disc's own parity"),
            (Repairability::BeyondRepair, "can only come from another dump"),
            (Repairability::NotTried, "not tried yet; a repair tries them all"),
        ];
        let counts = outlooks.into_iter().map(|(outlook, words)| (self.count_that_is(outlook), words));
        let lines = counts
            .filter(|(count, _)| *count > 0)
            .map(|(count, words)| format!("{} {words}", counted(count, "sector")));
        Some(Statement {
            section: with_lines(section, "Repair", lines),
            class: Some(Class::Damage),
            sectors: sectors.clone(),
        })
    }

    fn oddities(&self) -> Option<Statement> {
        const MAX_REASONS: usize = 8;
        let sectors = Some(self.marked(Class::Note)).filter(|sectors| !sectors.is_empty())?;
        let mut reasons = Vec::new();
        for finding in self.findings.iter().filter(|finding| finding.class == Class::Note) {
            if reasons.len() < MAX_REASONS && !reasons.contains(&&finding.reason) {
                reasons.push(&finding.reason);
            }
        }
        let section = with_lines(Section::new(super::verdict::oddities_in_words(sectors)), "Why", reasons);
        Some(Statement { section, class: Some(Class::Note), sectors: sectors.clone() })
    }

    fn reach(&self) -> Statement {
        let section = Section::new(format!("Verified {}", counted(self.sectors(), "sector")))
            .optional("Redump counts", self.redump_errors.map(|errors| counted(errors, "error")))
            .optional("Not checked", self.not_checked_names());
        Statement {
            section: with_lines(section, "Cannot tell", &self.cannot_tell),
            class: None,
            sectors: SpanSet::default(),
        }
    }
}

/// Rows that share one label.
fn with_lines(section: Section, label: &str, lines: impl IntoIterator<Item = impl std::fmt::Display>) -> Section {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels.zip(lines).fold(section, |section, (label, line)| section.row(label, line))
}
