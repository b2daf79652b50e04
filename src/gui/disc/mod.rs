//! The views of a disc: its tree, its strip and its own panes.

mod annotations;
mod audio;
mod commands;
mod comparing;
mod density;
pub(super) mod editing;
mod exports;
mod lead_in;
mod map;
mod notes;
mod scene;
mod sectors;
mod selecting;
mod strip;
mod subchannel;
#[cfg(test)]
mod tests;
mod tiles;
#[cfg(test)]
mod tool_tests;
mod tree;
mod user_data;

use std::task::Poll;

use egui::{Context, Ui};

use super::app::action::Actions;
use super::app::commands::{Command, DiscCommand, DiscEdit, DiscPane, SharedPane, ViewCommand};
use super::app::document::Offer;
use super::widgets::style::Palette;
use super::widgets::tree::Tree;
use super::widgets::{focus, layout};
use super::workbench::editor::typing::Typing;
use super::workbench::editor::{Change, Editor};
use super::workbench::{Known, MediumView, Pane, Selecting};
use crate::optical::{Checks, Disc, Lba, Report};
use crate::present::details::Section;
use crate::volume::System;
use crate::{Image, Progress, Result};
use map::Layer;
use scene::{Scene, Selection};
use tree::Node;

/// What a view of the disc asks for.
enum Request {
    Select(Selection),
    /// Select, and show the Sector pane.
    ShowBytes(Selection),
    /// Select a sector, at its failing bytes if it has any.
    Pick(Lba),
    /// Pick, and show the Sector pane.
    Open(Lba),
    Command(Command),
}

pub(super) struct DiscView {
    scene: Scene,
    pane: Pane<DiscPane>,
    /// Those of this frame.
    requests: Vec<Request>,
    typing: Option<Typing<crate::optical::search::Position>>,
    tree: Tree<Node>,
    strip: strip::Strip,
    sectors: sectors::SectorPane,
    map: map::MapPane,
    subchannel: subchannel::SubchannelPane,
    audio: audio::Audio,
    density: density::DensityPane,
    lead_in: lead_in::LeadInPane,
    range_dialog: Option<exports::RangeDialog>,
}

impl DiscView {
    pub fn new(disc: Disc) -> Self {
        Self {
            pane: Pane::Own(DiscPane::Sector),
            requests: Vec::new(),
            typing: None,
            tree: Tree::default(),
            strip: strip::Strip::default(),
            sectors: sectors::SectorPane::default(),
            map: map::MapPane::new(&disc),
            subchannel: subchannel::SubchannelPane::default(),
            audio: audio::Audio::default(),
            density: density::DensityPane::default(),
            lead_in: lead_in::LeadInPane::default(),
            range_dialog: None,
            scene: Scene::new(disc),
        }
    }

    fn apply(&mut self, request: Request, actions: &mut Actions) {
        match request {
            Request::Select(selection) => self.select(selection),
            Request::ShowBytes(selection) => self.open(selection),
            Request::Pick(lba) => self.select(self.scene.failing_bytes(lba, Checks::NONE)),
            Request::Open(lba) => self.open(self.scene.failing_bytes(lba, Checks::NONE)),
            Request::Command(command) => actions.push(command),
        }
    }

    /// What colours the strip: the subject of the pane below it, or else the map's layer.
    fn strip_layer(&self, statement: Option<usize>) -> Layer {
        let scene = &self.scene;
        match self.pane {
            Pane::Shared(SharedPane::Files) if scene.files().is_some() => Layer::File,
            Pane::Shared(SharedPane::Differences) if scene.compared.is_some() => Layer::Difference,
            Pane::Shared(SharedPane::Evidence) if !scene.statements.is_empty() => Layer::Evidence(statement),
            Pane::Shared(_) | Pane::Own(_) => self.map.layer,
        }
    }
}

impl MediumView for DiscView {
    type Pane = DiscPane;
    type Command = DiscCommand;

    const NOUN: &str = "disc";
    const PANES: &[Pane<DiscPane>] = &[
        Pane::Own(DiscPane::Sector),
        Pane::Own(DiscPane::Map),
        Pane::Own(DiscPane::Subchannel),
        Pane::Own(DiscPane::Waveform),
        Pane::Shared(SharedPane::Files),
        Pane::Own(DiscPane::Density),
        Pane::Own(DiscPane::LeadIn),
        Pane::Shared(SharedPane::Evidence),
        Pane::Shared(SharedPane::Differences),
        Pane::Shared(SharedPane::Hashes),
        Pane::Shared(SharedPane::Notes),
        Pane::Shared(SharedPane::Provenance),
        Pane::Shared(SharedPane::Log),
    ];
    const HASHED: &str = "Tracks are cut as Redump cuts them.";

    fn verify(image: &Image, progress: &Progress, show: &(dyn Fn(Report) + Sync)) -> Result<Report> {
        image.disc_for("verifying a disc")?.verify_live(progress, show)
    }

    fn any_report(report: Report) -> crate::Report {
        crate::Report::Disc(report)
    }

    fn own(command: Command) -> Option<DiscCommand> {
        if let Command::Disc(command) = command { Some(command) } else { None }
    }

    fn learn(&mut self, known: &Known<Report>) {
        let was_comparing = self.scene.compared.is_some();
        self.scene.learn(known);
        if self.scene.compared.is_some() && !was_comparing {
            self.map.layer = Layer::Difference;
        } else if self.scene.compared.is_none() && self.map.layer == Layer::Difference {
            self.map.layer = Layer::Finding;
        }
    }

    fn adopt(&mut self, _: &Context, image: &Image, change: Change) {
        self.take_edited(image);
        if change == Change::Content {
            self.map.layer = Layer::Finding;
        }
    }

    fn headline(&self) -> String {
        self.scene.disc.headline()
    }

    fn pane(&self) -> Pane<DiscPane> {
        self.pane
    }

    fn set_pane(&mut self, pane: Pane<DiscPane>) {
        self.pane = pane;
    }

    fn poll(&mut self, _: &mut Editor, actions: &mut Actions) {
        self.audio.poll(actions);
    }

    fn begin_frame(&mut self, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        self.take_typing(ctx, editor, actions);
        self.prepare_audio(ctx);
    }

    fn show_tree(&mut self, ui: &mut Ui, actions: &mut Actions) {
        let scene = &self.scene;
        let chosen = self.tree.show(ui, scene, &scene.selected_path(), |node, row| {
            row.context_menu(|ui| exports::show_menu(ui, &scene.disc, node, actions));
        });
        if let Some(node) = chosen {
            self.requests.push(Request::Select(node.selection(&scene.disc)));
        }
    }

    fn show_overview(&mut self, ui: &mut Ui, statement: Option<usize>) {
        let shading = self.map.shading_by(self.strip_layer(statement), &self.scene, ui.palette());
        let on_strip = layout::padded(ui, |ui| self.strip.show(ui, &self.scene, &shading));
        let on_bar = self.show_typing_bar(ui).map(Request::Command);
        self.requests.extend(on_strip.or(on_bar));
    }

    fn fit_overview(&mut self) {
        self.strip.fit();
    }

    fn show_pane(&mut self, ui: &mut Ui, pane: DiscPane) {
        let scene = &self.scene;
        let request = match pane {
            DiscPane::Sector => self.sectors.show(ui, scene),
            DiscPane::Map => self.map.show(ui, scene),
            DiscPane::Subchannel => self.subchannel.show(ui, scene),
            DiscPane::Waveform => self.show_waveform(ui),
            DiscPane::Density => self.density.show(ui, scene),
            DiscPane::LeadIn => return self.lead_in.show(ui, scene.disc.structures()),
        };
        self.requests.extend(request);
    }

    fn end_frame(&mut self, ctx: &Context, actions: &mut Actions) {
        if let Some(Poll::Ready(save)) = self.range_dialog.as_mut().map(|dialog| dialog.show(ctx, &self.scene)) {
            self.range_dialog = None;
            if let Some(save) = save {
                actions.push(save);
            }
        }
        for request in std::mem::take(&mut self.requests) {
            if matches!(request, Request::ShowBytes(_) | Request::Pick(_) | Request::Open(_)) {
                focus::follow_jump(ctx);
            }
            self.apply(request, actions);
            ctx.request_repaint();
        }
    }

    fn landing(&self) -> focus::Landing {
        focus::Landing { pane: self.pane_after_jump(), is_final: true }
    }

    fn details(&self) -> Vec<Section> {
        let scene = &self.scene;
        let sections = match (self.pane, scene.selection.node) {
            (Pane::Own(DiscPane::LeadIn), _) => self.lead_in.details(scene.disc.structures()),
            (Pane::Own(DiscPane::Subchannel), _) => self.subchannel.details(scene),
            (_, Some(Node::Disc)) => {
                [Vec::from_iter(scene.system().map(System::describe)), scene.disc.describe()].concat()
            }
            (_, Some(node)) => node.describe(&scene.disc),
            (_, None) => self.describe_samples().unwrap_or_else(|| scene.describe_sector(scene.selection.cursor)),
        };
        self.with_sums(sections)
    }

    fn edit_command(&self) -> Option<Command> {
        Some(if self.scene.selection.node.is_some() { DiscEdit::Properties } else { DiscEdit::Bytes }.into())
    }

    fn offer(&self, command: DiscCommand) -> Offer {
        self.offer_own(command)
    }

    fn run(&mut self, command: DiscCommand, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        self.run_own(command, ctx, editor, actions);
    }

    fn offer_view(&self, _: ViewCommand) -> Offer {
        Offer::Enabled
    }

    fn run_view(&mut self, command: ViewCommand, ctx: &Context, actions: &mut Actions) {
        self.run_in_view(command, ctx, actions);
    }
}
