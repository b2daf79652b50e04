//! The Differences pane: this dump against another.

use std::sync::Arc;

use egui::{Context, Ui};

use super::Request;
use super::scene::{Scene, Selection};
use crate::gui::app::commands::Command;
use crate::gui::widgets::file_job::{self, FileJob};
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{self, REST, Rows};
use crate::optical::search::Position;
use crate::optical::{Comparison, Disc, Parts, RAW_SIZE, Sector, Span};
use crate::present::details::Section;
use crate::present::text::counted;

const COLUMNS: [(&str, f32); 3] = [("Where", 180.0), ("What", 220.0), ("File", REST)];

/// The other dump, and how it differs.
pub struct Compared {
    other: Disc,
    pub comparison: Comparison,
}

impl Compared {
    /// Each byte of `ours` that the other dump stores differently, with its value there.
    pub fn differing_bytes(&self, ours: &Sector) -> Vec<(usize, u8)> {
        let differs = !self.comparison.differences_in(Span::new(ours.lba(), 1)).is_empty();
        let Some(theirs) = differs.then(|| self.other.sector(ours.lba()).ok()).flatten() else { return Vec::new() };
        let mut bytes = ours.differing_bytes(&theirs);
        let shared = ours.stored() & theirs.stored();
        let is_shared = |at: usize| shared.contains([Parts::SUB_P, Parts::SUB_Q, Parts::SUB_RW][(at / 12).min(2)]);
        let channels = ours.subchannel.0.into_iter().zip(theirs.subchannel.0).enumerate();
        let channels = channels.filter(|(at, (one, other))| one != other && is_shared(*at));
        bytes.extend(channels.map(|(at, (_, other))| (RAW_SIZE + at, other)));
        bytes
    }

    /// Adds how the sectors at `span` differ.
    pub fn describe(&self, span: Span, section: Section) -> Section {
        section.optional("Other dump", self.comparison.differences_in(span).first().map(|found| found.kind.name()))
    }
}

#[derive(Default)]
pub struct ComparePane {
    job: FileJob<Compared>,
    rows: Rows,
}

impl ComparePane {
    pub fn ask(&mut self, ctx: &Context, disc: &Disc) {
        self.job.ask(ctx, "Compare with another dump", disc.path());
    }

    /// True when the comparison starts.
    pub fn show_question(&mut self, ctx: &Context, scene: &Scene) -> bool {
        let Some(paths) = self.job.answer(ctx) else { return false };
        let disc = scene.disc.clone();
        self.job.start(ctx, move |progress| {
            let other = crate::open(&paths[0], progress)?.disc_for("comparing with a disc")?.clone();
            Ok(Compared { comparison: disc.compare(&other, progress)?, other })
        });
        true
    }

    pub fn poll(&mut self, scene: &mut Scene) {
        if let Some(compared) = self.job.poll() {
            scene.set_compared(Some(Arc::new(compared)));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let Some(compared) = &scene.compared else {
            let invitation = "Choose another dump of this disc, in any container, to see where the two differ.";
            let is_asked = self.job.show_wait(ui, "Compare two dumps", invitation, "Choose a dump…");
            return is_asked.then_some(Request::Command(Command::Compare));
        };
        let (comparison, lba) = (&compared.comparison, scene.selection.lba());
        let command = layout::padded(ui, |ui| show_summary(ui, compared)).map(Request::Command);
        let differences = &comparison.differences;
        if differences.is_empty() {
            return command;
        }
        rows::headings(ui, &COLUMNS);
        let next = differences.partition_point(|found| found.span.end <= lba);
        let current = differences.get(next).filter(|found| found.span.contains(lba)).map(|_| next as u64);
        let response = self.rows.show(ui, "Differing sectors", differences.len() as u64, current, |row| {
            let found = differences[row.index as usize];
            row.text(COLUMNS[0].1, &super::findings::place(found.span));
            row.text(COLUMNS[1].1, found.kind.name());
            row.faint(REST, &scene.files.as_ref().map_or_else(String::new, |files| files.names_in(found.span)));
        });
        let select = |row: u64| first_difference(scene, compared, differences[row as usize].span);
        let opened = response.opened.map(select).map(Request::ShowBytes);
        opened.or(response.chosen.map(select).map(Request::Select)).or(command)
    }
}

fn show_summary(ui: &mut Ui, compared: &Compared) -> Option<Command> {
    let comparison = &compared.comparison;
    let command = file_job::show_comparison(ui, comparison, compared.other.path());
    if let Some((first, others)) = comparison.layout.split_first() {
        let more =
            if others.is_empty() { String::new() } else { format!(", and {}", counted(others.len(), "more track")) };
        ui.weak(format!("Layout: {first}{more}."));
    }
    if !comparison.not_compared.is_empty() {
        ui.weak(format!("Stored by only one, so not compared: {}.", comparison.not_compared.join(", ")));
    }
    command
}

fn first_difference(scene: &Scene, compared: &Compared, span: Span) -> Selection {
    let bytes = scene.sector(span.start).iter().flat_map(|facts| compared.differing_bytes(&facts.sector)).next();
    Selection { span, ..Selection::byte(Position { lba: span.start, byte: bytes.map_or(0, |(at, _)| at) }) }
}
