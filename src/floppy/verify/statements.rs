//! A floppy's report as statements that each carry their evidence.

use super::{Finding, Kind, Protection, Report, written};
use crate::findings::{self, Findings, MAX_LISTED, with_lines};
use crate::present::details::{Section, Tone};
use crate::present::text::{capitalised, counted, listed};
use crate::volume::Contents;
use crate::{Class, Confidence};

/// One thing that the report says, with the positions of the findings that bear it out.
type Statement = findings::Statement<Vec<usize>>;

/// The damage, the schemes, other signs of protection, the oddities, and what was checked.
pub(super) fn statements(report: &Report, contents: Option<&Contents>) -> Vec<Statement> {
    let mut statements = Vec::from_iter(damage(report, contents));
    statements.extend(report.protection().iter().map(|found| scheme(report, found)));
    statements.extend(unnamed_protection(report));
    statements.extend(oddities(report));
    statements.push(coverage(report));
    statements
}

fn damage(report: &Report, contents: Option<&Contents>) -> Option<Statement> {
    let count = report.sector_counter(Class::Damage);
    let title = match count(&(0..u64::MAX)) {
        0 => "Damage".to_owned(),
        sectors if report.sectors().missing == 0 => counted(sectors, "damaged sector"),
        sectors => counted(sectors, "damaged or missing sector"),
    };
    let mut statement = about(report, title, Class::Damage, positions(report, |found| found.class == Class::Damage))?;
    statement.section = statement.section.optional("Files", findings::files_hit(contents, |bytes| count(bytes) > 0));
    Some(statement)
}

fn scheme(report: &Report, scheme: &Protection) -> Statement {
    let tone = if scheme.confidence == Confidence::Possible { Tone::Plain } else { Tone::Failed(Class::Protection) };
    let section =
        Section::new(scheme.name).toned("Confidence", scheme.confidence.name(), tone).row("Evidence", &scheme.evidence);
    Statement { section, class: Some(Class::Protection), places: positions(report, |found| belongs_to(found, scheme)) }
}

fn unnamed_protection(report: &Report) -> Option<Statement> {
    let is_named = |found: &Finding| report.protection().iter().any(|scheme| belongs_to(found, scheme));
    let places = positions(report, |found| found.class == Class::Protection && !is_named(found));
    about(report, "Signs of protection".to_owned(), Class::Protection, places)
}

fn oddities(report: &Report) -> Option<Statement> {
    let places = positions(report, |found| found.class == Class::Note);
    about(report, "Ordinary oddities".to_owned(), Class::Note, places)
}

fn coverage(report: &Report) -> Statement {
    let unchecked = report.not_checked().iter().map(|kind| kind.name());
    let section = Section::new(written::sectors_in_words(report))
        .optional("Encoding", written::encoding_names(report))
        .optional("Not checked", (!report.not_checked().is_empty()).then(|| listed(unchecked, usize::MAX)));
    Statement::general(section)
}

/// Where the findings at `places` lie, and their reasons. `None` if there are none.
fn about(report: &Report, title: String, class: Class, places: Vec<usize>) -> Option<Statement> {
    if places.is_empty() {
        return None;
    }
    let chosen: Vec<_> = places.iter().map(|position| report.findings()[*position].clone()).collect();
    let mut names: Vec<_> =
        chosen.chunk_by(written::share_a_line).map(|run| written::place_of_run(report, run)).collect();
    names.dedup();
    let reasons = Kind::ALL.into_iter().filter_map(|kind| reason_for(&chosen, kind));
    let section = Section::new(title).toned("Where", capitalised(&listed(names, MAX_LISTED)), Tone::Failed(class));
    Some(Statement { section: with_lines(section, "Why", reasons), class: Some(class), places })
}

/// The first reason among the findings of a `kind`. The others differ mostly in their figures, and are only counted.
fn reason_for(findings: &[Finding], kind: Kind) -> Option<String> {
    let mut of_kind = findings.iter().filter(|finding| finding.kind == kind);
    let first = format!("{}: {}", kind.name(), of_kind.next()?.reason);
    Some(match of_kind.count() {
        0 => first,
        more => format!("{first} (and {} of this kind)", counted(more, "more finding")),
    })
}

fn positions(report: &Report, is_wanted: impl Fn(&Finding) -> bool) -> Vec<usize> {
    (0..report.len()).filter(|position| is_wanted(&report.findings()[*position])).collect()
}

fn belongs_to(finding: &Finding, scheme: &Protection) -> bool {
    finding.scheme == Some(scheme.scheme)
}
