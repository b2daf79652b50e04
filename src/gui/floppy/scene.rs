//! What every view of a floppy draws from: the disk, what is known of it so far, and the selection.

use std::sync::Arc;

use super::compare::Compared;
use super::track::Timeline;
use crate::floppy::decode::Decoded;
use crate::floppy::{Disk, Finding, Report, Span};
use crate::gui::widgets::hex::{ByteAt, ByteRange};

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

    pub fn sector(self) -> Option<usize> {
        match self.part {
            Part::Sector(sector) => Some(sector),
            Part::Bytes(bytes) => Some(bytes.cursor.block as usize),
            _ => None,
        }
    }

    pub fn is_on(self, finding: &Finding) -> bool {
        let shares_sector = |other: Self| self.sector().is_some() && other.sector() == self.sector();
        Self::of_finding(finding)
            .is_some_and(|other| other == self || other.track == self.track && shares_sector(other))
    }
}

pub fn byte_at(sector: usize, byte: usize) -> ByteAt {
    ByteAt { block: sector as u64, byte }
}

pub struct Scene {
    pub disk: Disk,
    pub report: Option<Arc<Report>>,
    pub compared: Option<Arc<Compared>>,
    /// Counts the changes of the disk and of what is known about it.
    pub revision: u64,
    pub selection: Selection,
    /// The revolution that the user chose; without one, the best is shown.
    pub revolution: Option<usize>,
    /// The cell time that the user set.
    pub cell_ns: Option<f64>,
    /// The last track that was laid out, which stays in view until the selected one is ready.
    pub timeline: Option<Arc<Timeline>>,
}

impl Scene {
    pub fn new(disk: Disk) -> Self {
        let selection = Selection::new(0, Part::Disk);
        Self {
            disk,
            report: None,
            compared: None,
            revision: 0,
            selection,
            revolution: None,
            cell_ns: None,
            timeline: None,
        }
    }

    pub fn set_compared(&mut self, compared: Option<Arc<Compared>>) {
        (self.compared, self.revision) = (compared, self.revision + 1);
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
