//! What every view of a disc looks at: the disc, the report so far, and the one selection.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::compare::Compared;
use super::tree::Node;
use crate::optical::describe::SectorFacts;
use crate::optical::search::Position;
use crate::optical::verify::Statement;
use crate::optical::{Checks, Disc, FileSystem, Lba, Report, Span, Track};
use crate::present::details::{Section, Tone};

/// More than a tall window shows of the subchannel.
const SECTORS_KEPT: usize = 128;

/// A sector, or why it could not be read.
pub type Reading = Rc<Result<SectorFacts, String>>;

pub struct Scene {
    pub disc: Arc<Disc>,
    pub report: Option<Arc<Report>>,
    /// What the final report says, each with its evidence.
    pub statements: Vec<Statement>,
    pub files: Option<Arc<FileSystem>>,
    pub compared: Option<Arc<Compared>>,
    pub selection: Selection,
    pub originals: crate::gui::disc::editing::Originals,
    /// Counts changes of disc and report, so that views know when to renew what they keep.
    pub revision: u64,
    read: RefCell<VecDeque<(Lba, Reading)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    /// The two ends of the selected bytes, both included. Bytes count on from the main channel into the subchannel.
    pub anchor: Position,
    pub cursor: Position,
    /// The sectors of the node, the finding or the bytes.
    pub span: Span,
    /// The node of the tree, when the selection was made there.
    pub node: Option<Node>,
}

impl Selection {
    pub fn bytes(anchor: Position, cursor: Position) -> Self {
        let span = Span::inclusive(anchor.lba.min(cursor.lba), anchor.lba.max(cursor.lba));
        Self { anchor, cursor, span, node: None }
    }

    pub fn byte(position: Position) -> Self {
        Self::bytes(position, position)
    }

    pub fn sector(lba: Lba) -> Self {
        Self::byte(Position { lba, byte: 0 })
    }

    pub fn lba(&self) -> Lba {
        self.cursor.lba
    }
}

impl Scene {
    pub fn new(disc: Disc) -> Self {
        let selection = Node::Disc.selection(&disc);
        Self {
            disc: Arc::new(disc),
            report: None,
            statements: Vec::new(),
            files: None,
            compared: None,
            selection,
            originals: Default::default(),
            revision: 0,
            read: RefCell::default(),
        }
    }

    pub fn set_report(&mut self, report: Option<Report>, statements: Vec<Statement>) {
        let old = std::mem::replace(&mut self.report, report.map(Arc::new));
        // Freeing a long report takes milliseconds.
        rayon::spawn(move || drop(old));
        self.statements = statements;
        self.revision += 1;
        self.read.get_mut().clear();
    }

    pub fn set_compared(&mut self, compared: Option<Arc<Compared>>) {
        self.compared = compared;
        self.revision += 1;
    }

    pub fn sector(&self, lba: Lba) -> Reading {
        let mut read = self.read.borrow_mut();
        if let Some((_, known)) = read.iter().find(|(known, _)| *known == lba) {
            return known.clone();
        }
        let facts = self.disc.sector(lba).map(|sector| SectorFacts::new(sector, self.report.as_deref()));
        read.truncate(SECTORS_KEPT - 1);
        read.push_front((lba, Rc::new(facts.map_err(|error| error.to_string()))));
        read[0].1.clone()
    }

    /// The selected track.
    pub fn track(&self) -> Option<&Track> {
        self.disc.track_at(self.selection.lba())
    }

    /// The bytes that a failure of `lba` points at, preferring one of `checks`; or else the sector's first byte.
    pub fn failing_bytes(&self, lba: Lba, checks: Checks) -> Selection {
        let reading = self.sector(lba);
        let failures = reading.iter().flat_map(SectorFacts::failures).filter(|(found, _)| !found.bytes.is_empty());
        let worst = failures.min_by_key(|(found, class)| (!checks.has(found.check), std::cmp::Reverse(*class)));
        let bytes = worst.map_or(0..1, |(found, _)| found.bytes[0].clone());
        Selection::bytes(Position { lba, byte: bytes.end - 1 }, Position { lba, byte: bytes.start })
    }

    /// What lies at `lba`, from the layout and the report alone, for a tooltip on a map.
    pub fn summary(&self, lba: Lba) -> Section {
        let section = Section::new(self.disc.place_name(lba));
        let Some(track) = self.disc.track_at(lba) else {
            return section.toned("Track", "between sessions", Tone::Faint);
        };
        let section = section.row("Track", format!("{}, {}", track.number(), self.disc.mode_name(track)));
        self.findings_at(lba, section)
    }

    /// Adds the files that `lba` lies in, how another dump differs there, and the class and reason of each finding.
    pub fn findings_at(&self, lba: Lba, section: Section) -> Section {
        let section = self.files.iter().fold(section, |section, files| files.describe_place(lba, section));
        let section = self.compared.iter().fold(section, |section, other| other.describe(Span::new(lba, 1), section));
        let Some(report) = &self.report else { return section };
        let mut findings: Vec<_> =
            report.classes_at(lba).filter_map(|(kind, _)| report.finding_at(lba, kind)).collect();
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.class));
        findings.dedup_by_key(|finding| finding.class);
        findings.into_iter().fold(section, |section, finding| {
            section.toned(finding.class.title(), &finding.reason, Tone::Failed(finding.class))
        })
    }
}

/// The sectors that tracks hold, counted without the holes between sessions.
pub struct Numbering<'a>(pub &'a Disc);

impl Numbering<'_> {
    fn spans(&self) -> impl Iterator<Item = Span> {
        self.0.sessions().iter().map(|session| session.span())
    }

    pub fn count(&self) -> u64 {
        self.spans().map(|span| u64::from(span.len())).sum()
    }

    /// A sector in a hole counts as the one after it.
    pub fn index_of(&self, lba: Lba) -> u64 {
        self.spans().map(|span| u64::from(Span { end: span.end.min(lba), ..span }.len())).sum()
    }

    pub fn lba_of(&self, mut index: u64) -> Lba {
        for span in self.spans() {
            match index.checked_sub(span.len().into()) {
                Some(rest) => index = rest,
                None => return span.start + index as u32,
            }
        }
        self.0.span().last()
    }
}
