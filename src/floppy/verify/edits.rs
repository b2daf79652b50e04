//! A finding for each edit, so that no report passes an edited disk off as one that was read so.

use super::{Finding, Kind, Report};
use crate::floppy::edit::{Standing, TrackEdits};
use crate::floppy::model::layout::Slot;
use crate::floppy::{Disk, SectorRef, Span, Status};
use crate::present::text::counted;
use crate::volume::Hit;
use crate::{Class, Confidence};

pub(super) fn findings(disk: &Disk) -> Vec<Finding> {
    let mut findings = Vec::new();
    for track in 0..disk.tracks().len() {
        let Some(edits) = disk.edits_of(track) else { continue };
        for (index, sector) in disk.decoded(track).sectors.iter().enumerate() {
            let Some(reason) = sector.edit_in_words() else { continue };
            findings.push(Finding {
                sector: Some(sector.stored.id.number),
                sector_index: Some(index),
                span: Some(sector.span),
                edit: sector.standing(),
                ..on_track(disk, track, reason)
            });
        }
        if let Some(ns) = edits.clock_ns {
            findings.push(on_track(
                disk,
                track,
                format!("decoded at a cell time of {:.3} µs, set by hand", ns / 1000.0),
            ));
        }
        for span in outside_sectors(disk, track, edits) {
            let reason = "the signal outside the sectors was changed by hand".to_owned();
            findings.push(Finding { span: Some(span), ..on_track(disk, track, reason) });
        }
    }
    findings
}

/// The edited stretches that no edited sector accounts for.
fn outside_sectors(disk: &Disk, track: usize, edits: &TrackEdits) -> Vec<Span> {
    let decoded = disk.decoded(track);
    let edited: Vec<_> = decoded.sectors.iter().filter(|sector| sector.edited.is_some()).collect();
    let mut spans: Vec<Span> = Vec::new();
    for stretch in &edits.stretches {
        let Some(pass) = decoded.passes.get(stretch.start.capture) else { continue };
        let from = pass.rotation.turns_at(stretch.start.ns);
        let span = Span::between(from, pass.rotation.turns_at(stretch.start.ns + stretch.duration_ns));
        if !edited.iter().map(|sector| &sector.span).chain(&spans).any(|known| known.overlaps(span)) {
            spans.push(span);
        }
    }
    spans
}

fn on_track(disk: &Disk, track: usize, reason: String) -> Finding {
    Finding {
        kind: Kind::Edited,
        class: Class::Note,
        confidence: Confidence::Certain,
        cannot_tell: None,
        scheme: None,
        track: Some(disk.number(track)),
        head: disk.tracks()[track].position.head,
        sector: None,
        span: None,
        reason,
        files: Vec::new(),
        track_index: Some(track),
        sector_index: None,
        is_unchecked: false,
        hit: Hit::default(),
        edit: None,
    }
}

impl Report {
    /// Of the sectors that the layout counts.
    pub(super) fn unverified_sectors(&self) -> u32 {
        let unverified = self.findings().iter().filter(|finding| finding.edit == Some(Standing::NotVerified));
        let places = unverified.filter_map(|finding| finding.track_index.zip(finding.sector_index));
        let is_counted = |place: &SectorRef| {
            let is_source = |slot: &Slot| slot.source == Some(*place) && slot.status == Status::Good;
            self.layout().extras.contains(place) || self.layout().slots().any(|(_, slot)| is_source(slot))
        };
        places.map(|(track, sector)| SectorRef { track, sector }).filter(is_counted).count() as u32
    }

    /// What the verdict says of edits. `None` if there are none.
    pub(super) fn clause_on_edits(&self) -> Option<String> {
        let edits: Vec<_> = self.findings().iter().filter(|finding| finding.kind == Kind::Edited).collect();
        let count = |standing| edits.iter().filter(|finding| finding.edit == standing).count();
        let mut clauses = Vec::new();
        for standing in [Standing::ChecksumHolds, Standing::NotVerified, Standing::Bad] {
            if let sectors @ 1.. = count(Some(standing)) {
                clauses.push(format!("{} {}", counted(sectors, "sector"), standing.name()));
            }
        }
        if let others @ 1.. = count(None) {
            clauses.push(format!("{} of clock or signal", counted(others, "edit")));
        }
        (!clauses.is_empty()).then(|| clauses.join("; "))
    }
}
