//! What every view of a floppy draws from: the disk, what is known of it so far, and the selection.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::notes::NotedPart;
use super::track::Timeline;
use crate::findings::Statement;
use crate::floppy::decode::Decoded;
use crate::floppy::decode::view::CellSource;
use crate::floppy::device::SectorMap;
use crate::floppy::encodings::Framer;
use crate::floppy::{Disk, Finding, MarkedTrack, Place, Report, SectorRef, Span, Trace};
use crate::gui::panes::fields::{DecodedContents, FieldMap};
use crate::gui::panes::findings::Filter;
use crate::gui::widgets::hex::{ByteAt, ByteRange};
use crate::gui::workbench::Known;
use crate::image::compare::{Compared, DifferingSector, FloppyDifferences};
use crate::present::Charset;
use crate::volume::System;

/// One track is always in view, even while the whole disk is selected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    pub track: usize,
    pub part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Disk,
    Side,
    Track,
    Revolutions,
    Revolution(usize),
    /// By its index among the track's sectors, which is also its block in the hex view.
    Sector(usize),
    Bytes(ByteRange),
    /// The place of a finding that is not about a sector.
    Stretch(Span),
    /// The code, or else the cell, at this time of the revolution in view.
    Moment(f64),
}

impl Selection {
    pub fn new(track: usize, part: Part) -> Self {
        Self { track, part }
    }

    /// `None` for a finding on something that the image does not hold.
    pub fn of_finding(finding: &Finding) -> Option<Self> {
        let part = finding.sector_index.map(Part::Sector).or(finding.span.map(Part::Stretch));
        Some(Self::new(finding.track_index?, part.unwrap_or(Part::Track)))
    }

    fn of_trace(trace: &Trace) -> Self {
        let stretch = if trace.span == Span::WHOLE { Part::Track } else { Part::Stretch(trace.span) };
        Self::new(trace.track_index, trace.sector_index.map_or(stretch, Part::Sector))
    }

    pub fn sector(self) -> Option<usize> {
        match self.part {
            Part::Sector(sector) => Some(sector),
            Part::Bytes(bytes) => Some(bytes.cursor.block as usize),
            _ => None,
        }
    }

    pub fn sector_ref(self) -> Option<SectorRef> {
        Some(SectorRef { track: self.track, sector: self.sector()? })
    }

    pub fn shares_sector(self, other: Self) -> bool {
        self.sector_ref().is_some_and(|sector| Some(sector) == other.sector_ref())
    }

    pub fn is_on(self, finding: &Finding) -> bool {
        Self::of_finding(finding).is_some_and(|other| other == self || self.shares_sector(other))
    }
}

pub fn byte_at(sector: usize, byte: usize) -> ByteAt {
    ByteAt { block: sector as u64, byte }
}

fn filtered(report: &Arc<Report>, filter: Filter) -> Arc<Report> {
    if filter.shows_all() {
        return report.clone();
    }
    Arc::new(report.filtered(|finding| filter.shows_class(finding.class) && filter.shows_kind(finding.kind.name())))
}

pub struct Scene {
    pub disk: Disk,
    pub report: Option<Arc<Report>>,
    /// What the filters leave of the report, for the surface and the grid.
    pub filtered: Option<Arc<Report>>,
    /// What the tree counts of the report.
    pub marked_tracks: Vec<MarkedTrack>,
    /// What the final report says.
    pub statements: Arc<[Statement<Vec<Place>>]>,
    pub contents: Option<Rc<DecodedContents>>,
    /// Empty until the disk's format is known.
    pub map: SectorMap,
    pub compared: Option<Arc<FloppyDifferences>>,
    pub noted: Vec<NotedPart>,
    pub charset: Charset,
    /// Counts the changes of the disk and of what is known about it.
    pub revision: u64,
    pub selection: Selection,
    /// The revolution that the user chose; without one, the best is shown.
    pub revolution: Option<usize>,
    /// The cell time that the user set.
    pub cell_ns: Option<f64>,
    /// The framer that the user chose, which holds for every track.
    pub framer: Option<Framer>,
    pub cell_source: CellSource,
    /// The last track that was laid out, which stays in view until the selected one is ready.
    pub timeline: Option<Arc<Timeline>>,
}

impl Scene {
    pub fn new(disk: Disk) -> Self {
        let mut scene = Self {
            disk,
            noted: Vec::new(),
            report: None,
            filtered: None,
            marked_tracks: Vec::new(),
            statements: Arc::default(),
            contents: None,
            map: SectorMap::default(),
            compared: None,
            charset: Charset::default(),
            revision: 0,
            selection: Selection::new(0, Part::Disk),
            revolution: None,
            cell_ns: None,
            framer: None,
            cell_source: CellSource::Believed,
            timeline: None,
        };
        scene.find_notes();
        scene
    }

    pub fn learn(&mut self, known: &Known<Report>) {
        self.report = known.report.clone();
        self.filtered = known.report.as_ref().map(|report| filtered(report, known.filter));
        self.marked_tracks = known.report.as_deref().map(Report::marked_tracks).unwrap_or_default();
        self.statements = known.statements.clone();
        self.contents = known.contents.clone();
        self.charset = known.charset;
        self.compared = known.compared.as_ref().and_then(Compared::of_floppies);
        self.find_notes();
        self.revision += 1;
    }

    /// Whether the filters hide any finding.
    pub fn is_filtered(&self) -> bool {
        self.filtered.as_ref().is_some_and(|report| report.findings().len() < self.findings().len())
    }

    pub fn set_map(&mut self, map: SectorMap) {
        self.map = map;
        self.revision += 1;
    }

    pub fn system(&self) -> Option<&System> {
        self.contents.as_ref()?.contents().system()
    }

    pub fn has_files(&self) -> bool {
        self.contents.as_ref().is_some_and(|decoded| decoded.contents().main().is_some())
    }

    /// The logical bytes of a sector, if it is the best copy of one of the format.
    pub fn bytes_of(&self, sector: SectorRef) -> Option<Range<u64>> {
        self.map.with_source(sector).map(|mapped| mapped.bytes.clone())
    }

    /// The fields of the structures in a sector.
    pub fn fields(&self, sector: SectorRef) -> Option<Rc<FieldMap>> {
        Some(self.contents.as_ref()?.fields(self.bytes_of(sector)?, 0))
    }

    /// How the other dump differs in one of our sectors.
    pub fn difference(&self, track: usize, sector: usize) -> Option<&DifferingSector> {
        self.compared.as_ref()?.of_sector(SectorRef { track, sector })
    }

    pub fn select(&mut self, selection: Selection) {
        if std::mem::replace(&mut self.selection, selection).track != selection.track {
            self.revolution = None;
            // A cell time carries over only to tracks that have none of their own to go by.
            self.cell_ns = self.cell_ns.filter(|_| self.decoded().is_some_and(|decoded| decoded.encoding.is_none()));
        }
        if let Part::Revolution(revolution) = selection.part {
            self.revolution = Some(revolution);
        }
    }

    /// The selected track, once it is decoded.
    pub fn decoded(&self) -> Option<&Decoded> {
        self.disk.decoded_if_ready(self.selection.track).map(|decoded| &**decoded)
    }

    /// The selected track, once it is laid out.
    pub fn selected_timeline(&self) -> Option<&Timeline> {
        self.timeline.as_deref().filter(|timeline| timeline.track == self.selection.track)
    }

    pub fn head_of(&self, track: usize) -> u8 {
        self.disk.tracks()[track].position.head
    }

    pub fn findings(&self) -> &[Finding] {
        self.report.as_deref().map_or(&[], Report::findings)
    }

    /// The findings of the `chosen` statement, or else those that the verdict rests on.
    pub fn evidence(&self, chosen: Option<usize>) -> Vec<&Finding> {
        let mut findings = Vec::new();
        for (at, statement) in self.statements.iter().enumerate() {
            if chosen.map_or(statement.is_decisive(), |chosen| chosen == at) {
                findings.extend(statement.places.iter().filter_map(|place| self.finding_at(*place)));
            }
        }
        findings
    }

    fn finding_at(&self, place: Place) -> Option<&Finding> {
        if let Place::Finding(finding) = place { self.findings().get(finding) } else { None }
    }

    /// `None` for something that the image does not hold.
    pub fn selection_at(&self, place: Place) -> Option<Selection> {
        match place {
            Place::Finding(_) => Selection::of_finding(self.finding_at(place)?),
            Place::Trace { scheme, trace } => {
                self.report.as_ref()?.protection().get(scheme)?.traces.get(trace).map(Selection::of_trace)
            }
        }
    }

    pub fn findings_on(&self, track: usize) -> impl Iterator<Item = &Finding> {
        self.report.iter().flat_map(move |report| report.on_track(track))
    }

    /// Where the selection lies on its track, if it is only a part of it.
    pub fn selected_span(&self) -> Option<Span> {
        match self.selection.part {
            Part::Stretch(span) => Some(span),
            Part::Moment(ns) => {
                let angle = ns / self.selected_timeline()?.view.duration_ns;
                Some(Span::between(angle, angle))
            }
            _ => Some(self.decoded()?.sectors.get(self.selection.sector()?)?.span),
        }
    }
}
