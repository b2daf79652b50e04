//! The panes and dialogs that look further into a disc: its files, the evidence, another dump, hashes and repair.

use std::task::Poll;

use egui::{Context, Ui};

use super::compare::ComparePane;
use super::evidence::EvidencePane;
use super::files::{self, FilesPane};
use super::hashes::HashesPane;
use super::map::Layer;
use super::scene::Scene;
use super::{DiscDocument, Request};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, Pane};
use crate::gui::app::document::Offer;
use crate::gui::workbench::repair::RepairDialog;
use crate::optical::{Checks, FileSystem};
use crate::present::details::Section;

pub struct Tools {
    pub files: FilesPane,
    pub evidence: EvidencePane,
    compare: ComparePane,
    hashes: HashesPane,
    repair: Option<RepairDialog>,
    /// The panes that have a tab only once they were asked for.
    opened: Vec<Pane>,
}

impl Tools {
    pub fn new(ctx: &Context, scene: &Scene) -> Self {
        Self {
            files: FilesPane::new(ctx, scene),
            evidence: EvidencePane::default(),
            compare: ComparePane::default(),
            hashes: HashesPane::default(),
            repair: None,
            opened: Vec::new(),
        }
    }

    pub fn poll(&mut self, scene: &mut Scene, actions: &mut Actions) {
        self.files.poll(scene).into_iter().for_each(|notice| actions.push(notice));
        self.compare.poll(scene);
        self.hashes.poll();
    }

    pub fn has_tab(&self, pane: Pane) -> bool {
        !matches!(pane, Pane::Differences | Pane::Hashes) || self.opened.contains(&pane)
    }

    /// The layer that the strip takes above one of these panes.
    pub fn layer_for(&self, pane: Pane, scene: &Scene) -> Option<Layer> {
        match pane {
            Pane::Files if scene.files.is_some() => Some(Layer::File),
            Pane::Differences if scene.compared.is_some() => Some(Layer::Difference),
            Pane::Evidence if !scene.statements.is_empty() => Some(Layer::Evidence(self.evidence.chosen)),
            _ => None,
        }
    }

    /// What the details pane begins with beside one of these panes.
    pub fn details_for(&self, pane: Pane, scene: &Scene) -> Option<Section> {
        let files = scene.files.as_ref().filter(|_| pane == Pane::Files)?;
        Some(files.describe_entry(self.files.chosen(scene).unwrap_or(FileSystem::ROOT), &scene.disc))
    }

    pub fn show(&mut self, ui: &mut Ui, pane: Pane, scene: &Scene) -> Option<Request> {
        match pane {
            Pane::Files => self.files.show(ui, scene),
            Pane::Evidence => self.evidence.show(ui, scene),
            Pane::Differences => self.compare.show(ui, scene),
            _ => self.hashes.show(ui),
        }
    }

    fn open(&mut self, pane: Pane) {
        if !self.has_tab(pane) {
            self.opened.push(pane);
        }
    }
}

impl DiscDocument {
    pub(super) fn offer_of_tool(&self, command: Command) -> Offer {
        let scene = &self.scene;
        match command {
            Command::Extract | Command::ExtractAll if scene.files.is_none() => {
                Offer::Disabled("The disc has no files".into())
            }
            Command::Extract => {
                Offer::unless(self.tools.files.chosen(scene).is_none().then_some("No file is selected"))
            }
            Command::StopComparing => Offer::unless(scene.compared.is_none().then_some("No other dump is open")),
            Command::ExtractAll | Command::Repair | Command::RepairWith | Command::Compare | Command::MatchDat => {
                Offer::Enabled
            }
            _ => self.offer_of_edit(command),
        }
    }

    pub(super) fn run_tool(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        let (scene, tools) = (&mut self.scene, &mut self.tools);
        match command {
            Command::Show(pane) => {
                self.pane = pane;
                tools.open(pane);
                if pane == Pane::Hashes {
                    tools.hashes.sum_up(ctx, scene);
                }
            }
            Command::Extract | Command::ExtractAll => {
                let chosen =
                    if command == Command::Extract { tools.files.chosen(scene) } else { Some(FileSystem::ROOT) };
                let save = scene.files.as_ref().zip(chosen).map(|(all, id)| files::extraction(&scene.disc, all, id));
                save.into_iter().for_each(|save| actions.push(save));
            }
            Command::Repair => tools.repair = Some(repair_dialog(ctx, scene)),
            Command::RepairWith => tools.repair.insert(repair_dialog(ctx, scene)).ask_for_dumps(ctx),
            Command::Compare => tools.compare.ask(ctx, &scene.disc),
            Command::StopComparing => {
                scene.set_compared(None);
                self.map.layer = if self.map.layer == Layer::Difference { Layer::Finding } else { self.map.layer };
                tools.opened.retain(|pane| *pane != Pane::Differences);
                self.pane = if self.pane == Pane::Differences { Pane::Sector } else { self.pane };
            }
            Command::MatchDat => tools.hashes.ask_for_dat(ctx, scene),
            _ => self.carry_out_edit(command, ctx, actions),
        }
    }

    /// Forgets what was found out about the disc before an edit.
    pub(super) fn renew_tools(&mut self, ctx: &Context) {
        (self.scene.files, self.scene.compared, self.map.layer) = (None, None, Layer::Finding);
        self.tools = Tools::new(ctx, &self.scene);
    }

    pub(super) fn show_tool_dialogs(&mut self, ctx: &Context, actions: &mut Actions) {
        if self.tools.compare.show_question(ctx, &self.scene) {
            self.scene.set_compared(None);
            self.map.layer = Layer::Difference;
            actions.push(Command::Show(Pane::Differences));
        }
        if self.tools.hashes.show_question(ctx, &self.scene) {
            actions.push(Command::Show(Pane::Hashes));
        }
        if let Some(Poll::Ready(save)) = self.tools.repair.as_mut().map(|dialog| dialog.show(ctx)) {
            self.tools.repair = None;
            save.into_iter().for_each(|save| actions.push(save));
        }
    }

    /// Highlights what the verdict rests on, and selects the first of it.
    pub(super) fn show_evidence(&mut self) {
        let first = self.scene.statements.iter().find_map(|statement| statement.sectors.iter().next());
        first.into_iter().for_each(|lba| self.select(self.scene.failing_bytes(lba, Checks::NONE)));
        (self.pane, self.tools.evidence.chosen) = (Pane::Evidence, None);
        self.strip.fit();
    }
}

fn repair_dialog(ctx: &Context, scene: &Scene) -> RepairDialog {
    RepairDialog::new(ctx, crate::Image::Disc((*scene.disc).clone()), super::repair::mend)
}
