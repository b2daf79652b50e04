//! The views of a floppy: its tree, its surface and its tracks.

mod apple_marks;
mod commands;
#[cfg(test)]
mod count_tests;
mod describe;
mod editing;
mod exports;
mod face;
mod grid;
mod nibbles;
mod notes;
#[cfg(test)]
mod recovery_tests;
mod scene;
#[cfg(test)]
mod search_tests;
mod searching;
mod sector_table;
mod sectors;
mod selecting;
mod surface;
#[cfg(test)]
mod surface_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tool_tests;
mod track;
mod tree;

use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Ui};

use super::app::action::Actions;
use super::app::commands::{Command, Direction, FloppyCommand, FloppyPane, SharedPane, ViewCommand};
use super::app::document::Offer;
use super::app::menus;
use super::app::notices::Notice;
use super::jobs::{Job, Latest};
use super::widgets::focus::{self, Landing};
use super::widgets::hex::HexView;
use super::widgets::layout;
use super::widgets::tree::Tree;
use super::workbench::editor::{Change, Editor};
use super::workbench::{Known, MediumView, Pane};
use crate::base::search_term::TermKind;
use crate::floppy::device::SectorMap;
use crate::floppy::{AppleMarks, Disk, Report};
use crate::present::details::Section;
use crate::{Image, Progress, Result};
use scene::{Part, Scene, Selection};
use track::{Aim, Timeline, Wanted};
use tree::Node;

/// What a view of the floppy asks for.
enum Request {
    /// Select, and move the lanes so.
    Select(Selection, Aim),
    /// Select, and show it in the Track pane.
    Open(Selection),
    Revolution(usize),
    CellTime(Option<f64>),
    Edit(editing::LaneEdit),
    Command(Command),
}

pub(super) struct FloppyView {
    scene: Scene,
    pane: Pane<FloppyPane>,
    /// Those of this frame.
    requests: Vec<Request>,
    timelines: Latest<Wanted, Arc<Timeline>>,
    /// A step to an invalid code, which waits for the track to be laid out.
    awaited_step: Option<Direction>,
    /// Finds the logical bytes of each sector.
    mapping: Option<Job<SectorMap>>,
    /// Prepares the disk under other marks.
    reopening: Option<Job<Disk>>,
    editing: editing::Editing,
    tree: Tree<Node>,
    surface: surface::SurfacePane,
    track: track::TrackPane,
    nibbles: nibbles::NibblesPane,
    sector_table: sector_table::SectorTable,
    aligned: track::aligned::AlignedPane,
    marks_dialog: Option<apple_marks::MarksDialog>,
}

impl FloppyView {
    pub fn new(ctx: &Context, disk: Disk) -> Self {
        let disk = disk.first_look();
        Self {
            pane: Pane::Own(if disk.tracks().len() == 1 { FloppyPane::Track } else { FloppyPane::Surface }),
            requests: Vec::new(),
            timelines: Latest::default(),
            awaited_step: None,
            mapping: Some(start_mapping(ctx, disk.clone())),
            reopening: None,
            editing: editing::Editing::default(),
            tree: Tree::default(),
            surface: surface::SurfacePane::default(),
            track: track::TrackPane::default(),
            nibbles: nibbles::NibblesPane::default(),
            sector_table: sector_table::SectorTable::default(),
            aligned: track::aligned::AlignedPane::default(),
            marks_dialog: None,
            scene: Scene::new(disk),
        }
    }

    /// Takes the same tracks, decoded another way. Nothing that names a sector holds for them.
    fn take_reopened(&mut self, ctx: &Context, disk: Disk) {
        let Selection { track, part } = self.scene.selection;
        let selection = Selection::new(track, if part == Part::Disk { part } else { Part::Track });
        self.mapping = Some(start_mapping(ctx, disk.clone()));
        self.scene =
            Scene { selection, framer: self.scene.framer, revision: self.scene.revision + 1, ..Scene::new(disk) };
        self.timelines = Latest::default();
        self.tree = Tree::default();
    }

    fn apply(&mut self, request: Request, actions: &mut Actions) {
        match request {
            Request::Select(selection, aim) => self.select_aiming(selection, aim),
            Request::Open(selection) => self.open_aiming(selection, Aim::Selection),
            Request::Revolution(revolution) => self.show_revolution(revolution),
            Request::CellTime(cell_ns) => self.scene.cell_ns = cell_ns,
            Request::Edit(edit) => self.editing.asked = Some(edit),
            Request::Command(command) => actions.push(command),
        }
    }

    fn show_revolution(&mut self, revolution: usize) {
        self.scene.revolution = Some(revolution);
        if let Part::Revolution(selected) = &mut self.scene.selection.part {
            *selected = revolution;
        }
    }

    /// Goes on to the timeline that was just made, at the place that is in view.
    fn take_timeline(&mut self) {
        let before = std::mem::replace(&mut self.scene.timeline, self.timelines.value().cloned());
        let Some(timeline) = &self.scene.timeline else { return };
        let moved = self.track.adopt(timeline, before.as_deref());
        if let Part::Moment(ns) = &mut self.scene.selection.part {
            *ns += moved;
        }
    }
}

fn start_mapping(ctx: &Context, disk: Disk) -> Job<SectorMap> {
    Job::start(ctx, move |progress| Ok(SectorMap::new(&disk.layout(progress)?)))
}

fn start_reopening(ctx: &Context, disk: Disk, marks: Option<AppleMarks>) -> Job<Disk> {
    Job::start(ctx, move |_| {
        let disk = disk.with_apple_marks(marks);
        // The views would otherwise wait for this first look at the tracks.
        disk.survey();
        Ok(disk)
    })
}

fn prepare_timeline(disk: Disk, wanted: Wanted) -> impl FnOnce() -> Arc<Timeline> {
    move || Arc::new(Timeline::new(&disk, wanted))
}

/// The export that is chosen in a node's context menu.
fn show_menu(ui: &mut Ui, scene: &Scene, node: Node) -> Option<FloppyCommand> {
    let mut chosen = None;
    for (command, offer) in commands::exports_of(scene, node) {
        if menus::show_entry(ui, command.into(), &offer) {
            chosen = Some(command);
        }
    }
    chosen
}

impl MediumView for FloppyView {
    type Pane = FloppyPane;
    type Command = FloppyCommand;

    const NOUN: &str = "floppy";
    const PANES: &[Pane<FloppyPane>] = &[
        Pane::Own(FloppyPane::Surface),
        Pane::Own(FloppyPane::Track),
        Pane::Own(FloppyPane::Nibbles),
        Pane::Own(FloppyPane::Sectors),
        Pane::Own(FloppyPane::Aligned),
        Pane::Shared(SharedPane::Files),
        Pane::Shared(SharedPane::Evidence),
        Pane::Shared(SharedPane::Differences),
        Pane::Shared(SharedPane::Hashes),
        Pane::Shared(SharedPane::Notes),
        Pane::Shared(SharedPane::Provenance),
        Pane::Shared(SharedPane::Log),
    ];
    const TERMS: &[TermKind] = &[TermKind::Text, TermKind::Bytes, TermKind::Nibbles, TermKind::Bits];
    /// The views show the tracks that the verifier has decoded.
    const KEEPS_VERIFIER_WORK: bool = true;

    fn verify(image: &Image, progress: &Progress, show: &(dyn Fn(Report) + Sync)) -> Result<Report> {
        image.floppy_for("verifying a floppy")?.verify_live(progress, show)
    }

    fn any_report(report: Report) -> crate::Report {
        crate::Report::Floppy(report)
    }

    fn own(command: Command) -> Option<FloppyCommand> {
        if let Command::Floppy(command) = command { Some(command) } else { None }
    }

    fn learn(&mut self, known: &Known<Report>) {
        let was_comparing = self.scene.compared.is_some();
        self.scene.learn(known);
        if !was_comparing {
            self.align_with_compared();
        }
    }

    fn set_neighbours(&mut self, images: &[Arc<Image>]) {
        let floppy = |image: &Arc<Image>| if let Image::Floppy(disk) = &**image { Some(disk.clone()) } else { None };
        self.aligned.other.neighbours = images.iter().filter_map(floppy).collect();
    }

    fn adopt(&mut self, ctx: &Context, image: &Image, change: Change) {
        let Image::Floppy(disk) = image else { return };
        match change {
            Change::Notes => self.scene.disk = disk.clone(),
            Change::Content if disk.apple_marks() == self.scene.disk.apple_marks() => {
                self.take_edited(ctx, disk.clone())
            }
            Change::Content => self.take_reopened(ctx, disk.clone()),
        }
        self.scene.find_notes();
    }

    fn headline(&self) -> String {
        self.scene.disk.headline()
    }

    fn pane(&self) -> Pane<FloppyPane> {
        self.pane
    }

    fn set_pane(&mut self, pane: Pane<FloppyPane>) {
        self.pane = pane;
    }

    fn poll(&mut self, editor: &mut Editor, actions: &mut Actions) {
        match Job::take(&mut self.mapping) {
            Some(Ok(map)) => self.scene.set_map(map),
            Some(Err(failure)) => actions.push(Notice::failure(failure)),
            None => {}
        }
        match Job::take(&mut self.reopening) {
            Some(Ok(disk)) => editor.reinterpret(|image| match image {
                Image::Floppy(step) => Image::Floppy(step.read_like(&disk)),
                other => other.clone(),
            }),
            Some(Err(failure)) => actions.push(Notice::failure(failure)),
            None => {}
        }
    }

    /// Keeps the selected track laid out.
    fn begin_frame(&mut self, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        self.take_edits(ctx, editor, actions);
        let wanted = Wanted::by(&self.scene);
        if self.timelines.update(ctx, wanted, || prepare_timeline(self.scene.disk.clone(), wanted)) {
            self.take_timeline();
        }
        if !self.timelines.is_running() {
            if let Some(direction) = self.awaited_step.take() {
                self.step_to_invalid_code(direction, actions);
            }
            self.track.take_aim(&self.scene);
        }
    }

    fn show_tree(&mut self, ui: &mut Ui, _: &mut Actions) {
        let scene = &self.scene;
        let mut export = None;
        let chosen = self.tree.show(ui, scene, &scene.selected_path(), |node, row| {
            row.context_menu(|ui| export = show_menu(ui, scene, node).map(|command| (node, command)));
        });
        if let Some(node) = chosen.or(export.map(|(node, _)| node)) {
            self.requests.push(Request::Select(node.selection(scene), Aim::Selection));
        }
        if let Some((_, command)) = export {
            self.requests.push(Request::Command(command.into()));
        }
    }

    fn show_overview(&mut self, ui: &mut Ui, statement: Option<usize>) {
        if self.pane == Pane::Shared(SharedPane::Evidence) && !self.scene.statements.is_empty() {
            self.requests.extend(self.surface.show_evidence(ui, &self.scene, statement));
        }
    }

    fn fit_overview(&mut self) {
        self.surface.zoom().fit();
    }

    fn show_pane(&mut self, ui: &mut Ui, pane: FloppyPane) {
        let on_bar = self.show_typing_bar(ui);
        self.requests.extend(on_bar.map(Request::Command));
        let request = match pane {
            FloppyPane::Surface => self.surface.show(ui, &self.scene),
            _ if self.scene.timeline.is_none() && !self.timelines.is_running() => {
                return layout::message(ui, "Sectorscope failed to lay out this track", "", |_| {});
            }
            FloppyPane::Track => self.track.show(ui, &self.scene),
            FloppyPane::Aligned => self.aligned.show(ui, &self.scene),
            FloppyPane::Nibbles => self.nibbles.show(ui, &self.scene),
            FloppyPane::Sectors => self.sector_table.show(ui, &self.scene),
        };
        self.requests.extend(request);
    }

    /// What lies outside the sectors' data has no bytes, and is shown in the lanes.
    fn landing(&self) -> Landing {
        let has_bytes = !matches!(self.scene.selection.part, Part::Stretch(_) | Part::Moment(_));
        let pane = if has_bytes { HexView::id() } else { track::TrackPane::lanes_id() };
        Landing { pane, is_final: !self.timelines.is_running() }
    }

    fn end_frame(&mut self, ctx: &Context, actions: &mut Actions) {
        if let Some(Poll::Ready(answer)) = self.marks_dialog.as_mut().map(|dialog| dialog.show(ctx)) {
            self.marks_dialog = None;
            self.reopening = answer.map(|marks| start_reopening(ctx, self.scene.disk.clone(), marks));
        }
        self.nibbles.framing.show(ctx, &mut self.scene.framer);
        for request in std::mem::take(&mut self.requests) {
            if matches!(request, Request::Open(_)) {
                focus::follow_jump(ctx);
            }
            self.apply(request, actions);
            ctx.request_repaint();
        }
    }

    fn details(&self) -> Vec<Section> {
        [self.scene.describe_notes(), self.scene.details()].concat()
    }

    fn edit_command(&self) -> Option<Command> {
        self.likeliest_edit()
    }

    fn offer(&self, command: FloppyCommand) -> Offer {
        self.offer_own(command)
    }

    fn run(&mut self, command: FloppyCommand, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        self.run_own(command, ctx, editor, actions);
    }

    fn offer_view(&self, command: ViewCommand) -> Offer {
        self.offer_in_view(command)
    }

    fn run_view(&mut self, command: ViewCommand, ctx: &Context, actions: &mut Actions) {
        self.run_in_view(command, ctx, actions);
    }
}
