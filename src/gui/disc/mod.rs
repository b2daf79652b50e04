//! An open disc: its views, and the one selection that they share.

mod annotations;
mod commands;
mod compare;
mod density;
pub(super) mod editing;
mod evidence;
mod exports;
mod files;
mod findings;
mod hashes;
mod lead_in;
mod map;
mod repair;
mod scene;
mod sectors;
mod strip;
mod subchannel;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tool_tests;
mod tools;
mod tree;
mod verifying;

use std::task::Poll;

use egui::{Context, Ui};

use super::app::action::Actions;
use super::app::commands::{Command, Pane};
use super::app::document::{Document, Offer};
use super::disc::editing::Typing;
use super::panes::find::FindBar;
use super::panes::findings::{FindingsTable, TableEvent};
use super::panes::log::LogPane;
use super::widgets::details;
use super::widgets::layout::{self, Region};
use super::widgets::style::Palette;
use super::widgets::tree::Tree;
use super::workbench::editor::Editor;
use super::workbench::verification::Verification;
use crate::Class;
use crate::optical::search::Position;
use crate::optical::{Checks, Disc, Lba};
use crate::present::details::{Section, Tone};
use crate::present::text::counted;
use scene::{Scene, Selection};
use tree::Node;
use verifying::{Verified, start_verifying};

const PANES: [Pane; 10] = [
    Pane::Sector,
    Pane::Map,
    Pane::Subchannel,
    Pane::Files,
    Pane::Density,
    Pane::Structures,
    Pane::Evidence,
    Pane::Differences,
    Pane::Hashes,
    Pane::Log,
];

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

pub(super) struct DiscDocument {
    scene: Scene,
    verification: Verification<Verified>,
    editor: Editor,
    typing: Option<Typing>,
    verdict: Option<String>,
    pane: Pane,
    tree: Tree<Node>,
    table: FindingsTable,
    strip: strip::Strip,
    find: FindBar<[Position; 2]>,
    sectors: sectors::SectorPane,
    map: map::MapPane,
    subchannel: subchannel::SubchannelPane,
    density: density::DensityPane,
    structures: lead_in::LeadInPane,
    log: LogPane,
    tools: tools::Tools,
    range_dialog: Option<exports::RangeDialog>,
}

impl DiscDocument {
    pub fn new(ctx: &Context, disc: Disc) -> Self {
        let scene = Scene::new(disc);
        Self {
            verification: start_verifying(ctx, &scene),
            editor: Editor::new(crate::Image::Disc(Disc::clone(&scene.disc))),
            typing: None,
            verdict: None,
            pane: Pane::Sector,
            tree: Tree::default(),
            table: FindingsTable::default(),
            strip: strip::Strip::default(),
            find: FindBar::default(),
            sectors: sectors::SectorPane::default(),
            map: map::MapPane::new(&scene.disc),
            subchannel: subchannel::SubchannelPane::default(),
            density: density::DensityPane::default(),
            structures: lead_in::LeadInPane::default(),
            log: LogPane::default(),
            tools: tools::Tools::new(ctx, &scene),
            range_dialog: None,
            scene,
        }
    }

    fn set_report(&mut self, verified: Option<Verified>) {
        self.verdict = verified.as_ref().map(|verified| verified.report.verdict());
        match verified {
            Some(Verified { report, listing, statements }) => {
                self.table.take(listing, &report);
                self.scene.set_report(Some(report), statements);
            }
            None => {
                self.table.clear();
                self.scene.set_report(None, Vec::new());
            }
        }
        self.tools.evidence.chosen = None;
        self.follow_in_table();
    }

    fn select(&mut self, selection: Selection) {
        if self.scene.disc.track_at(selection.lba()).is_some() || selection.node.is_some() {
            self.scene.selection = selection;
            self.follow_in_table();
        }
    }

    fn show_bytes(&mut self, selection: Selection) {
        self.select(selection);
        self.pane = Pane::Sector;
        self.sectors.view.reveal();
    }

    fn follow_in_table(&mut self) {
        let (Some(report), lba) = (&self.scene.report, self.scene.selection.lba()) else { return };
        self.table.follow(|finding| report.findings()[finding].span.contains(lba));
    }

    /// The failing bytes of a finding's first sector.
    fn finding_selection(&self, finding: usize) -> Option<Selection> {
        let finding = self.scene.report.as_ref()?.findings().get(finding)?;
        Some(Selection { span: finding.span, ..self.scene.failing_bytes(finding.span.start, finding.kind.into()) })
    }

    fn apply(&mut self, request: Request, actions: &mut Actions) {
        match request {
            Request::Select(selection) => self.select(selection),
            Request::ShowBytes(selection) => self.show_bytes(selection),
            Request::Pick(lba) => self.select(self.scene.failing_bytes(lba, Checks::NONE)),
            Request::Open(lba) => self.show_bytes(self.scene.failing_bytes(lba, Checks::NONE)),
            Request::Command(command) => actions.push(command),
        }
    }

    fn show_findings(&mut self, ui: &mut Ui) -> Option<Request> {
        let asked = self.verification.show(ui, self.verdict.as_deref(), self.worst()).map(Request::Command);
        let when_none = self.verification.when_none();
        let event = self.scene.report.as_deref().and_then(|report| self.table.show(ui, report, when_none));
        asked.or(match event {
            Some(TableEvent::Chosen(finding)) => self.finding_selection(finding).map(Request::Select),
            Some(TableEvent::Opened(finding)) => self.finding_selection(finding).map(Request::ShowBytes),
            Some(TableEvent::Step(direction)) => Some(Request::Command(Command::Finding(direction))),
            None => None,
        })
    }

    fn show_tree(&mut self, ui: &mut Ui, actions: &mut Actions) -> Option<Request> {
        let scene = &self.scene;
        let chosen = self.tree.show(ui, scene, &scene.selected_path(), |node, row| {
            row.context_menu(|ui| {
                exports::show_menu(ui, &scene.disc, node).into_iter().for_each(|save| actions.push(save))
            });
        });
        chosen.map(|node| Request::Select(node.selection(&scene.disc)))
    }

    fn details(&self) -> Vec<Section> {
        let (scene, lba) = (&self.scene, self.scene.selection.lba());
        if self.pane == Pane::Structures {
            return self.structures.details(scene.disc.structures());
        }
        if self.pane == Pane::Subchannel {
            return self.subchannel.details(scene);
        }
        if let Some(node) = scene.selection.node {
            return node.describe(&scene.disc);
        }
        let mut sections = match &*scene.sector(lba) {
            Ok(facts) => facts.describe(&scene.disc),
            Err(cause) => {
                vec![Section::new(scene.disc.place_name(lba)).toned("Error", cause, Tone::Failed(Class::Damage))]
            }
        };
        sections[0] = scene.findings_at(lba, sections[0].clone());
        sections
    }

    fn show_view(&mut self, ui: &mut Ui) -> Option<Request> {
        let panes =
            PANES.into_iter().filter(|pane| self.tools.has_tab(*pane) && self.offer(Command::Show(*pane)).is_usable());
        let mut command = layout::pane_tabs(ui, panes, self.pane).map(Command::Show);
        if layout::warnings(ui, &self.scene.disc.provenance.warnings) {
            command = Some(Command::Show(Pane::Log));
        }
        if self.find.show(ui) {
            command = Some(Command::FindNext);
        }
        let (scene, layer) = (&self.scene, self.tools.layer_for(self.pane, &self.scene));
        let shading = self.map.shading_by(layer.unwrap_or(self.map.layer), scene, ui.palette());
        let on_strip = layout::padded(ui, |ui| self.strip.show(ui, scene, &shading));
        let on_bar = self.show_typing_bar(ui);
        let in_pane = match self.pane {
            Pane::Map => self.map.show(ui, scene),
            Pane::Subchannel => self.subchannel.show(ui, scene),
            Pane::Density => self.density.show(ui, scene),
            Pane::Files | Pane::Evidence | Pane::Differences | Pane::Hashes => self.tools.show(ui, self.pane, scene),
            Pane::Structures => {
                self.structures.show(ui, scene.disc.structures());
                None
            }
            Pane::Log => {
                self.log.show(ui, &scene.disc.provenance.log);
                None
            }
            _ => self.sectors.show(ui, scene),
        };
        command.map(Request::Command).or(on_strip).or(on_bar).or(in_pane)
    }
}

impl Document for DiscDocument {
    fn poll(&mut self, _: &Context, actions: &mut Actions) {
        self.tools.poll(&mut self.scene, actions);
        if let Some(verified) = self.verification.poll() {
            self.set_report(Some(verified));
        }
        if let Some([first, last]) = self.find.poll() {
            self.show_bytes(Selection::bytes(last, first));
        }
    }

    fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        self.take_typing(ui, actions);
        let mut requests = Vec::new();
        layout::regions(ui, self.table.most_rows(), |region, ui| {
            requests.extend(match region {
                Region::Findings => self.show_findings(ui),
                Region::Structure => self.show_tree(ui, actions),
                Region::Details => {
                    let sections = self.tools.details_for(self.pane, &self.scene).into_iter().chain(self.details());
                    details::pane(ui, &sections.collect::<Vec<_>>(), |ui| self.show_edit_buttons(ui))
                }
                Region::View => self.show_view(ui),
            });
        });
        if let Some(Poll::Ready(save)) = self.range_dialog.as_mut().map(|dialog| dialog.show(ui, &self.scene)) {
            self.range_dialog = None;
            save.into_iter().for_each(|save| actions.push(save));
        }
        self.show_tool_dialogs(ui, actions);
        self.editor.show_dialogs(ui, actions);
        self.follow_edits(ui);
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
        Some(if self.scene.disc.medium().has_cd_sectors() { "LBA, MM:SS:FF or 0x offset" } else { "LBA or 0x offset" })
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        self.select(Selection::byte(self.scene.disc.locate(place, self.scene.selection.lba())?));
        self.sectors.view.reveal();
        Ok(())
    }

    fn status(&self) -> String {
        let mut parts = vec![self.scene.disc.headline()];
        if let Some(report) = self.scene.report.as_ref().filter(|_| self.verification.is_done()) {
            parts.push(format!("Verified {}", counted(report.sectors(), "sector")));
            parts.extend(report.not_checked_names().map(|names| format!("Not stored, so not checked: {names}")));
        }
        parts.join("   ·   ")
    }

    fn worst(&self) -> Option<Class> {
        self.scene.report.as_ref()?.worst_in(self.scene.disc.span())
    }

    fn has_unsaved_work(&self) -> bool {
        self.editor.has_unsaved_work()
    }
}
