//! An open floppy: its views, and the one selection that they share.

mod apple_marks;
mod commands;
mod compare;
mod describe;
mod exports;
mod findings;
mod grid;
mod notes;
mod repair;
mod scene;
mod search;
mod sectors;
mod surface;
#[cfg(test)]
mod tests;
mod track;
mod tree;

use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Ui};

use super::app::action::Actions;
use super::app::commands::{Command, Direction, Pane};
use super::app::document::{Document, Offer};
use super::app::menus;
use super::app::notices::Notice;
use super::jobs::{Job, Latest};
use super::panes::find::FindBar;
use super::panes::findings::{FindingsTable, TableEvent};
use super::panes::log::LogPane;
use super::widgets::details;
use super::widgets::layout::{self, Region};
use super::widgets::tree::Tree;
use super::workbench::editor::{self, Editor};
use super::workbench::repair::RepairDialog;
use super::workbench::verification::Verification;
use crate::floppy::{Disk, Kind, Report};
use crate::present::text::{counted, listed};
use crate::{Class, Image};
use scene::{Part, Scene, Selection};
use track::{Aim, Timeline, Wanted};
use tree::Node;

const PANES: [Pane; 4] = [Pane::Surface, Pane::Track, Pane::Differences, Pane::Log];

/// What a view of the floppy asks for.
enum Request {
    /// Select, and move the lanes so.
    Select(Selection, Aim),
    /// Select, and show it in the Track pane.
    Open(Selection),
    Revolution(usize),
    CellTime(Option<f64>),
    Command(Command),
}

pub(super) struct FloppyDocument {
    scene: Scene,
    verification: Verification<Report>,
    verdict: Option<String>,
    timelines: Latest<Wanted, Arc<Timeline>>,
    /// A step to an invalid code, which waits for the track to be laid out.
    awaited_step: Option<Direction>,
    /// Prepares the disk under other marks.
    reopening: Option<Job<Disk>>,
    pane: Pane,
    tree: Tree<Node>,
    table: FindingsTable,
    find: FindBar<Selection>,
    surface: surface::SurfacePane,
    track: track::TrackPane,
    log: LogPane,
    compare: compare::ComparePane,
    editor: Editor,
    repair: Option<RepairDialog>,
    marks_dialog: Option<apple_marks::MarksDialog>,
}

impl FloppyDocument {
    pub fn new(ctx: &Context, disk: Disk) -> Self {
        Self {
            verification: start_verifying(ctx, &disk),
            verdict: None,
            timelines: Latest::default(),
            awaited_step: None,
            reopening: None,
            pane: if disk.tracks().len() == 1 { Pane::Track } else { Pane::Surface },
            tree: Tree::default(),
            table: FindingsTable::default(),
            find: FindBar::default(),
            surface: surface::SurfacePane::default(),
            track: track::TrackPane::default(),
            log: LogPane::default(),
            compare: compare::ComparePane::default(),
            editor: Editor::new(Image::Floppy(disk.clone())),
            repair: None,
            marks_dialog: None,
            scene: Scene::new(disk),
        }
    }

    fn set_report(&mut self, report: Option<Report>) {
        self.verdict = report.as_ref().map(|report| match self.verification.is_done() {
            true => report.verdict(),
            false => format!("{} so far", counted(report.findings().len(), "bad sector")),
        });
        match &report {
            Some(report) => self.table.refresh(report),
            None => self.table.clear(),
        }
        (self.scene.report, self.scene.revision) = (report.map(Arc::new), self.scene.revision + 1);
        self.follow_in_table();
    }

    /// Takes the same tracks, decoded another way. Nothing that names a sector holds for them.
    fn set_disk(&mut self, ctx: &Context, disk: Disk) {
        let Selection { track, part } = self.scene.selection;
        let selection = Selection::new(track, if part == Part::Disk { part } else { Part::Track });
        self.verification = start_verifying(ctx, &disk);
        self.editor.reinterpret(|image| Image::Floppy(disk.with_annex(image.annex().clone())));
        self.scene = Scene { selection, revision: self.scene.revision, ..Scene::new(disk) };
        (self.timelines, self.tree, self.find, self.compare) = Default::default();
        self.set_report(None);
    }

    fn select(&mut self, selection: Selection, aim: Aim) {
        // Another revolution of the same track is shown at the same place.
        let keeps_place = selection.track == self.scene.selection.track
            && matches!(selection.part, Part::Revolution(_) | Part::Revolutions);
        self.track.aim_at(if keeps_place { Aim::Stay } else { aim });
        self.scene.select(selection);
        self.follow_in_table();
    }

    fn open(&mut self, selection: Selection, aim: Aim) {
        self.select(selection, aim);
        self.pane = Pane::Track;
    }

    fn follow_in_table(&mut self) {
        let scene = &self.scene;
        self.table.follow(|finding| scene.selection.is_on(&scene.findings()[finding]));
    }

    fn finding_selection(&self, finding: usize) -> Option<Selection> {
        Selection::of_finding(self.scene.findings().get(finding)?)
    }

    fn apply(&mut self, request: Request, actions: &mut Actions) {
        match request {
            Request::Select(selection, aim) => self.select(selection, aim),
            Request::Open(selection) => self.open(selection, Aim::Selection),
            Request::Revolution(revolution) => self.show_revolution(revolution),
            Request::CellTime(cell_ns) => self.scene.cell_ns = cell_ns,
            Request::Command(command) => actions.push(command),
        }
    }

    fn show_revolution(&mut self, revolution: usize) {
        self.scene.revolution = Some(revolution);
        if let Part::Revolution(selected) = &mut self.scene.selection.part {
            *selected = revolution;
        }
    }

    /// Keeps the selected track laid out.
    fn lay_out(&mut self, ctx: &Context, actions: &mut Actions) {
        let (wanted, scene) = (Wanted::by(&self.scene), &mut self.scene);
        let work = || {
            let disk = scene.disk.clone();
            move || Arc::new(Timeline::new(&disk, wanted))
        };
        if self.timelines.update(ctx, wanted, work) {
            let before = std::mem::replace(&mut scene.timeline, self.timelines.value().cloned());
            if let Some(timeline) = &scene.timeline {
                let moved = self.track.adopt(timeline, before.as_deref());
                if let Part::Moment(ns) = &mut scene.selection.part {
                    *ns += moved;
                }
            }
        }
        if !self.timelines.is_running() {
            if let Some(direction) = self.awaited_step.take() {
                self.step_to_invalid_code(direction, actions);
            }
            self.track.take_aim(&self.scene);
        }
    }

    fn show_findings(&mut self, ui: &mut Ui) -> Option<Request> {
        let asked = self.verification.show(ui, self.verdict.as_deref(), self.worst()).map(Request::Command);
        let when_none = self.verification.when_none();
        let event = self.scene.report.as_deref().and_then(|report| self.table.show(ui, report, when_none));
        asked.or(event.and_then(|event| match event {
            TableEvent::Chosen(finding) => Some(Request::Select(self.finding_selection(finding)?, Aim::Selection)),
            TableEvent::Opened(finding) => self.finding_selection(finding).map(Request::Open),
            TableEvent::Step(direction) => Some(Request::Command(Command::Finding(direction))),
        }))
    }

    fn show_tree(&mut self, ui: &mut Ui, actions: &mut Actions) -> Option<Request> {
        let (scene, mut exported) = (&self.scene, None);
        let chosen = self.tree.show(ui, scene, &scene.selected_path(), |node, row| {
            row.context_menu(|ui| {
                for (command, offer) in commands::exports_of(scene, node) {
                    if menus::show_entry(ui, command, &offer) {
                        exported = Some(node);
                        actions.push(command);
                    }
                }
            });
        });
        chosen.or(exported).map(|node| Request::Select(node.selection(scene), Aim::Selection))
    }

    fn show_view(&mut self, ui: &mut Ui) -> Option<Request> {
        let has_tab = |pane: &Pane| *pane != Pane::Differences || *pane == self.pane || self.scene.compared.is_some();
        let mut command = layout::pane_tabs(ui, PANES.into_iter().filter(has_tab), self.pane).map(Command::Show);
        if layout::warnings(ui, self.scene.disk.warnings()) {
            command = Some(Command::Show(Pane::Log));
        }
        if self.find.show(ui) {
            command = Some(Command::FindNext);
        }
        let in_pane = match self.pane {
            Pane::Track if self.scene.timeline.is_none() && !self.timelines.is_running() => {
                layout::message(ui, "Sectorscope failed to lay out this track", "", |_| {});
                None
            }
            Pane::Track => self.track.show(ui, &self.scene),
            Pane::Differences => self.compare.show(ui, &self.scene),
            Pane::Log => {
                self.log.show(ui, &self.scene.disk.provenance().log);
                None
            }
            _ => self.surface.show(ui, &self.scene),
        };
        command.map(Request::Command).or(in_pane)
    }

    fn show_dialogs(&mut self, ctx: &Context, actions: &mut Actions) {
        if self.compare.show_question(ctx, &mut self.scene) {
            self.pane = Pane::Differences;
        }
        if let Some(Poll::Ready(save)) = self.repair.as_mut().map(|dialog| dialog.show(ctx)) {
            self.repair = None;
            save.into_iter().for_each(|save| actions.push(save));
        }
        self.editor.show_dialogs(ctx, actions);
        // Only notes are edited, so the report holds while the verifier catches up with this copy of the disk.
        if let Some((Image::Floppy(disk), _)) = self.editor.take_change() {
            (self.verification, self.scene.disk) = (start_verifying(ctx, &disk), disk);
        }
        if let Some(Poll::Ready(answer)) = self.marks_dialog.as_mut().map(|dialog| dialog.show(ctx)) {
            self.marks_dialog = None;
            let disk = self.scene.disk.clone();
            let reopen = move |marks| {
                let disk = disk.with_apple_marks(marks);
                disk.survey();
                disk
            };
            self.reopening = answer.map(|marks| Job::start(ctx, move |_| Ok(reopen(marks))));
        }
    }
}

fn start_verifying(ctx: &Context, disk: &Disk) -> Verification<Report> {
    let disk = disk.clone();
    Verification::start(ctx, move |progress, show| disk.verify_live(progress, show))
}

impl Document for FloppyDocument {
    fn poll(&mut self, ctx: &Context, actions: &mut Actions) {
        if let Some(report) = self.verification.poll() {
            self.set_report(Some(report));
        }
        self.compare.poll(&mut self.scene);
        if let Some(found) = self.find.poll() {
            self.open(found, Aim::Cursor);
        }
        match Job::take(&mut self.reopening) {
            Some(Ok(disk)) => self.set_disk(ctx, disk),
            Some(Err(failure)) => actions.push(Notice::failure(failure)),
            None => {}
        }
    }

    fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        self.lay_out(ui, actions);
        let mut requests = Vec::new();
        layout::regions(ui, self.table.most_rows(), |region, ui| {
            requests.extend(match region {
                Region::Findings => self.show_findings(ui),
                Region::Structure => self.show_tree(ui, actions),
                Region::Details => {
                    let sections = [self.scene.describe_notes(), self.scene.details()].concat();
                    details::pane(ui, &sections, |ui| editor::show_buttons(ui, &[Command::Notes]).map(Request::Command))
                }
                Region::View => self.show_view(ui),
            });
        });
        self.show_dialogs(ui, actions);
        for request in requests {
            self.apply(request, actions);
            ui.request_repaint();
        }
    }

    fn offer(&self, command: Command) -> Offer {
        self.offer_of(command)
    }

    fn run(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        self.carry_out(command, ctx, actions);
    }

    fn go_to_hint(&self) -> Option<&'static str> {
        Some(if self.scene.disk.heads().len() > 1 { "Track, or track/side/sector" } else { "Track, or track/sector" })
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        self.open(search::locate(&self.scene, place)?, Aim::Selection);
        Ok(())
    }

    fn status(&self) -> String {
        let mut parts = vec![self.scene.disk.headline()];
        if let Some(report) = self.scene.report.as_ref().filter(|_| self.verification.is_done()) {
            let counts = report.sectors();
            parts.push(format!(
                "{}, {} bad, {} missing",
                counted(counts.good, "good sector"),
                counts.bad,
                counts.missing
            ));
            let unchecked = Some(report.not_checked()).filter(|kinds| !kinds.is_empty());
            let names = unchecked.map(|kinds| listed(kinds.iter().copied().map(Kind::name), 4));
            parts.extend(names.map(|names| format!("Not stored, so not checked: {names}")));
        }
        parts.join("   ·   ")
    }

    fn has_unsaved_work(&self) -> bool {
        self.editor.has_unsaved_work()
    }

    fn worst(&self) -> Option<Class> {
        self.scene.findings().iter().map(|finding| finding.class).max()
    }
}
