//! What every view of a disc looks at: the disc, the report so far, and the one selection.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::editing::Originals;
use super::notes::{NotedPart, noted_parts};
use super::tree::Node;
use crate::Class;
use crate::gui::panes::fields::{DecodedContents, FieldMap};
use crate::gui::panes::findings::Filter;
use crate::gui::workbench::Known;
use crate::image::compare::{Compared, DiscDifferences};
use crate::optical::describe::SectorFacts;
use crate::optical::device::bytes_of;
use crate::optical::search::Position;
use crate::optical::verify::Statement;
use crate::optical::{Checks, Disc, FileSystem, Lba, Parts, Report, Sector, Span, Track};
use crate::present::Charset;
use crate::present::details::{Section, Tone};
use crate::volume::System;

/// More than a tall window shows of the subchannel.
const SECTORS_KEPT: usize = 128;

/// A sector, or why it could not be read.
pub type Reading = Rc<Result<SectorFacts, String>>;

pub struct Scene {
    pub disc: Arc<Disc>,
    pub report: Option<Arc<Report>>,
    /// What the final report says, each with its evidence.
    pub statements: Arc<[Statement]>,
    contents: Option<Rc<DecodedContents>>,
    pub compared: Option<Arc<DiscDifferences>>,
    pub charset: Charset,
    pub filter: Filter,
    pub selection: Selection,
    pub originals: Originals,
    pub noted: Vec<NotedPart>,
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

    pub fn first(&self) -> Position {
        self.anchor.min(self.cursor)
    }

    pub fn lba(&self) -> Lba {
        self.cursor.lba
    }
}

impl Scene {
    pub fn new(disc: Disc) -> Self {
        let selection = Node::Disc.selection(&disc);
        Self {
            noted: noted_parts(&disc),
            disc: Arc::new(disc),
            report: None,
            statements: Arc::default(),
            contents: None,
            compared: None,
            charset: Charset::default(),
            filter: Filter::default(),
            selection,
            originals: Default::default(),
            revision: 0,
            read: RefCell::default(),
        }
    }

    pub fn learn(&mut self, known: &Known<Report>) {
        self.report = known.report.clone();
        self.statements = known.statements.clone();
        self.contents = known.contents.clone();
        self.charset = known.charset;
        self.filter = known.filter;
        self.compared = known.compared.as_ref().and_then(Compared::of_discs);
        self.revision += 1;
        self.read.get_mut().clear();
    }

    pub fn system(&self) -> Option<&System> {
        self.contents.as_ref()?.contents().system()
    }

    /// The listing that maps are coloured by.
    pub fn files(&self) -> Option<FileSystem> {
        FileSystem::of(self.contents.as_ref()?.contents())
    }

    /// The fields of the structures in a sector's user data.
    pub fn fields(&self, sector: &Sector) -> Option<Rc<FieldMap>> {
        let data = sector.sector_type().range(Parts::DATA)?;
        Some(self.contents.as_ref()?.fields(bytes_of(Span::new(sector.lba(), 1)), data.start))
    }

    /// Each byte of a sector that the other dump stores differently, with its value there.
    pub fn differing_bytes(&self, sector: &Sector) -> Vec<(usize, u8)> {
        self.compared.as_ref().map(|compared| compared.differing_bytes(sector)).unwrap_or_default()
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
        self.with_notes_at(lba, self.findings_at(lba, section))
    }

    /// The place of the cursor's sector, the structures in it, and then its checks and parts.
    pub fn describe_sector(&self, Position { lba, byte }: Position) -> Vec<Section> {
        let reading = self.sector(lba);
        let facts = match &*reading {
            Ok(facts) => facts,
            Err(cause) => {
                let place = Section::new(self.disc.place_name(lba)).toned("Error", cause, Tone::Failed(Class::Damage));
                return vec![self.findings_at(lba, place)];
            }
        };
        let structures = self.fields(&facts.sector).map(|fields| fields.describe(Some(byte))).unwrap_or_default();
        let place = vec![self.findings_at(lba, facts.place(&self.disc))];
        let content = facts.details(&self.disc);
        // What is wrong with a sector matters more than what it says.
        if facts.failures().next().is_some() { [place, content, structures] } else { [place, structures, content] }
            .concat()
    }

    /// Adds who owns `lba`, how another dump differs there, and the class and reason of each finding.
    fn findings_at(&self, lba: Lba, mut section: Section) -> Section {
        let span = Span::new(lba, 1);
        if let Some(decoded) = &self.contents {
            section = decoded.contents().describe_place(&bytes_of(span), section);
        }
        let difference = self.compared.as_ref().and_then(|other| other.comparison.differences_in(span).first());
        let section = section.optional("Other dump", difference.map(|found| found.kind.name()));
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
