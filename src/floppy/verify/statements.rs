//! A floppy's report as statements that each carry their evidence.

use super::{Doubt, Finding, Kind, Protection, Report, runs, written};
use crate::findings::{self, Findings, MAX_LISTED, distinct, with_lines};
use crate::floppy::Trace;
use crate::present::details::{Section, Tone};
use crate::present::text::{capitalised, counted, listed};
use crate::volume::Contents;
use crate::{Class, Confidence};

/// The places of a doubt are what a user has to look at, so more of them are listed.
const MAX_LISTED_DOUBTS: usize = 24;

/// What bears a statement out, by its position in the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Finding(usize),
    Trace { scheme: usize, trace: usize },
}

type Statement = findings::Statement<Vec<Place>>;

/// A place in words. It has no `target` if the image does not hold it.
struct Address {
    name: String,
    target: Option<Place>,
}

/// The damage, the schemes, other signs of protection, what cannot be told, the oddities, and what was checked.
pub(super) fn statements(report: &Report, contents: Option<&Contents>) -> Vec<Statement> {
    let mut statements = Vec::from_iter(damage(report, contents));
    statements.extend((0..report.protection().len()).map(|position| scheme(report, position)));
    statements.extend(unnamed_protection(report));
    let doubts = distinct(report.findings().iter().filter_map(|found| Some((found.class, found.cannot_tell?))));
    statements.extend(doubts.into_iter().map(|(class, doubt)| cannot_tell(report, class, doubt)));
    statements.extend(edits(report));
    statements.extend(reconstructed(report));
    statements.extend(oddities(report));
    statements.push(coverage(report));
    statements
}

fn damage(report: &Report, contents: Option<&Contents>) -> Option<Statement> {
    let losses = report.losses().clauses();
    let title = if losses.is_empty() { "Damage".to_owned() } else { losses.join("; ") };
    let mut statement = about(report, title, Class::Damage, &report.positions(|found| found.class == Class::Damage))?;
    let count = report.sector_counter(Class::Damage);
    statement.section = statement.section.optional("Files", findings::files_hit(contents, |bytes| count(bytes) > 0));
    Some(statement)
}

fn scheme(report: &Report, position: usize) -> Statement {
    let scheme = &report.protection()[position];
    let tone = if scheme.confidence == Confidence::Possible { Tone::Plain } else { Tone::Failed(Class::Protection) };
    let section = Section::new(scheme.name).toned("Confidence", scheme.confidence.name(), tone);
    let place_of = |trace| Place::Trace { scheme: position, trace };
    let mut places = places_of(&report.positions(|found| belongs_to(found, scheme)));
    places.extend((0..scheme.traces.len()).map(place_of));
    let mut statement = Statement::new(section, Some(Class::Protection), places);
    for what in distinct(scheme.traces.iter().map(|trace| trace.what)) {
        let alike = scheme.traces.iter().enumerate().filter(|(_, trace)| trace.what == what);
        let addresses =
            alike.map(|(at, trace)| Address { name: trace_name(report, trace), target: Some(place_of(at)) });
        statement.section = statement.section.row("Evidence", capitalised(what));
        statement = with_addresses(statement, addresses.collect(), MAX_LISTED);
    }
    statement
}

fn trace_name(report: &Report, trace: &Trace) -> String {
    let sector = trace.sector.map(|sector| format!("sector {sector}"));
    runs::address(report, format!("track {}", trace.track), trace.head, sector)
}

fn unnamed_protection(report: &Report) -> Option<Statement> {
    let is_named = |found: &Finding| report.protection().iter().any(|scheme| belongs_to(found, scheme));
    let positions = report.positions(|found| found.class == Class::Protection && !is_named(found));
    about(report, "Signs of protection".to_owned(), Class::Protection, &positions)
}

/// Of the findings that were given `class` in spite of this `doubt`.
fn cannot_tell(report: &Report, class: Class, doubt: Doubt) -> Statement {
    let positions = report.positions(|found| found.class == class && found.cannot_tell == Some(doubt));
    let section = Section::new(format!("Cannot tell whether {}", doubt.readings))
        .toned("Counted as", class.title(), Tone::Failed(class))
        .toned("May be", doubt.other_class.title(), Tone::Failed(doubt.other_class))
        .row("Would decide", capitalised(doubt.decided_by));
    let statement = Statement::new(section, None, places_of(&positions));
    with_addresses(statement, addresses_of(report, &positions), MAX_LISTED_DOUBTS)
}

fn edits(report: &Report) -> Option<Statement> {
    about(report, "Edited by hand".to_owned(), Class::Note, &report.positions(|found| found.kind == Kind::Edited))
}

fn reconstructed(report: &Report) -> Option<Statement> {
    let positions = report.positions(|found| found.kind == Kind::Reconstructed);
    about(report, "Reconstructed from worn flux".to_owned(), Class::Note, &positions)
}

fn oddities(report: &Report) -> Option<Statement> {
    let has_own_statement = |kind| matches!(kind, Kind::Edited | Kind::Reconstructed);
    let positions = report.positions(|found| found.class == Class::Note && !has_own_statement(found.kind));
    about(report, "Ordinary oddities".to_owned(), Class::Note, &positions)
}

fn coverage(report: &Report) -> Statement {
    let unchecked = report.not_checked().iter().map(|kind| kind.name());
    let section = Section::new(written::sectors_in_words(report))
        .optional("Encoding", written::encoding_names(report))
        .optional("Not checked", (!report.not_checked().is_empty()).then(|| listed(unchecked, usize::MAX)));
    Statement::general(section)
}

/// Where the findings at `positions` lie, and their reasons. `None` if there are none.
fn about(report: &Report, title: String, class: Class, positions: &[usize]) -> Option<Statement> {
    if positions.is_empty() {
        return None;
    }
    let statement = Statement::new(Section::new(title), Some(class), places_of(positions));
    let mut statement = with_addresses(statement, addresses_of(report, positions), MAX_LISTED);
    let reasons = Kind::KNOWN.iter().copied().filter_map(|kind| reason_for(report, positions, kind));
    statement.section = with_lines(statement.section, "Why", reasons);
    Some(statement)
}

/// One for each run. Those that the image holds come first, since they have flux to show.
fn addresses_of(report: &Report, positions: &[usize]) -> Vec<Address> {
    let mut addresses = Vec::new();
    for run in runs::among(report, positions) {
        let target = report.findings()[run[0]].track_index.map(|_| Place::Finding(run[0]));
        addresses.push(Address { name: runs::place(report, run), target });
    }
    addresses.sort_by_key(|address| address.target.is_none());
    addresses
}

/// Adds a link for each of the first `most`, and counts the rest.
fn with_addresses(mut statement: Statement, mut addresses: Vec<Address>, most: usize) -> Statement {
    addresses.dedup_by(|next, one| next.name == one.name);
    for (at, Address { name, target }) in addresses.iter().take(most).enumerate() {
        let label = if at == 0 { "Where" } else { "" };
        statement = statement.with_link(label, &capitalised(name), name, Vec::from_iter(*target));
    }
    if addresses.len() > most {
        let rest = format!("and {}", counted(addresses.len() - most, "more place"));
        statement.section = statement.section.toned("", rest, Tone::Faint);
    }
    statement
}

/// The first reason among the findings of a `kind`. The others differ mostly in their figures, and are only counted.
fn reason_for(report: &Report, positions: &[usize], kind: Kind) -> Option<String> {
    let findings = positions.iter().map(|position| &report.findings()[*position]);
    let mut of_kind = findings.filter(|finding| finding.kind == kind);
    let first = format!("{}: {}", kind.name(), of_kind.next()?.reason);
    Some(match of_kind.count() {
        0 => first,
        more => format!("{first} (and {} of this kind)", counted(more, "more finding")),
    })
}

fn places_of(positions: &[usize]) -> Vec<Place> {
    positions.iter().copied().map(Place::Finding).collect()
}

fn belongs_to(finding: &Finding, scheme: &Protection) -> bool {
    finding.scheme == Some(scheme.scheme)
}
