//! Which commands a disc offers, and what they do.

use egui::Context;

use super::scene::{Numbering, Selection};
use super::tree::Node;
use super::{DiscView, audio, exports};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Direction, DiscCommand, DiscPane, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::widgets::hex::Spelling;
use crate::gui::workbench::editor::Editor;
use crate::gui::workbench::{Pane, Selecting};
use crate::optical::search::Position;
use crate::optical::{Report, Track};
use crate::present::palette::Theme;

const ZOOM_STEP: f64 = 3.0;

impl DiscView {
    pub(super) fn offer_own(&self, command: DiscCommand) -> Offer {
        use DiscCommand::*;
        let disc = &self.scene.disc;
        match command {
            Show(DiscPane::Subchannel) if !disc.medium().has_cd_sectors() => {
                Offer::Unsuited("Only a CD has a subchannel")
            }
            Show(DiscPane::Density) if disc.dpm().is_none() => Offer::Disabled("This image stores no DPM".into()),
            Show(DiscPane::LeadIn) if disc.structures().is_empty() => {
                Offer::Unsuited("This image stores no disc structures")
            }
            Show(DiscPane::Waveform) if !self.has_audio() => Offer::Unsuited(audio::NO_AUDIO),
            Show(pane) => Offer::Checked(self.pane == Pane::Own(pane)),
            Switch(switch) => self.sectors.offer(switch, &self.scene),
            Edit(edit) => self.offer_edit(edit),
            Audio(command) => self.offer_audio(command),
            ExportTrack(form) => match self.scene.track() {
                Some(track) => Offer::unless(disc.export_obstacle(track.body(), form)),
                None => Offer::Disabled("No track is selected".into()),
            },
            ExportRange => Offer::Enabled,
            ExportMap => Offer::once_verified(self.scene.report.as_deref().is_some_and(Report::is_complete)),
        }
    }

    pub(super) fn run_own(&mut self, command: DiscCommand, ctx: &Context, editor: &mut Editor, actions: &mut Actions) {
        match command {
            DiscCommand::Show(DiscPane::Waveform) => self.open_waveform(ctx),
            DiscCommand::Audio(command) => self.run_audio(command, ctx),
            DiscCommand::Show(pane) => self.pane = Pane::Own(pane),
            DiscCommand::Switch(switch) => self.sectors.presentation.toggle(switch),
            DiscCommand::Edit(edit) => self.run_edit(edit, ctx, editor, actions),
            DiscCommand::ExportTrack(form) => {
                if let Some(track) = self.scene.track() {
                    actions.push(exports::node(&self.scene.disc, Node::Track(track.number()), form));
                }
            }
            DiscCommand::ExportRange => self.range_dialog = Some(exports::RangeDialog::new(&self.scene)),
            DiscCommand::ExportMap => {
                let shading = self.map.layer.shading(&self.scene, Theme::of(ctx)).into();
                actions.push(exports::picture(&self.scene.disc, shading, self.map.radius));
            }
        }
    }

    pub(super) fn run_in_view(&mut self, command: ViewCommand, ctx: &Context, actions: &mut Actions) {
        match command {
            ViewCommand::CopyHex => actions.push(Spelling::Hex.copy(ctx, self.selected_bytes())),
            ViewCommand::CopyText => actions.push(Spelling::Text(self.scene.charset).copy(ctx, self.selected_bytes())),
            ViewCommand::SelectSector => self.select_main_channel(),
            ViewCommand::ZoomIn => self.zoom(ZOOM_STEP),
            ViewCommand::ZoomOut => self.zoom(1.0 / ZOOM_STEP),
            ViewCommand::ZoomToFit => {
                self.strip.fit();
                self.map.zoom.fit();
                self.audio.fit();
                self.density.needs_fitting = true;
            }
            ViewCommand::Sector(direction) => self.step_to_sector(direction),
            ViewCommand::Track(direction) => self.step_to_track(direction),
        }
    }

    fn zoom(&mut self, factor: f64) {
        if self.pane == Pane::Own(DiscPane::Map) {
            self.map.zoom.by(factor);
        } else if self.pane == Pane::Own(DiscPane::Waveform) {
            self.audio.zoom(factor, &self.scene);
        } else {
            self.strip.zoom(self.scene.disc.span(), factor, self.scene.selection.lba().0.into());
        }
    }

    fn selected_bytes(&mut self) -> Option<Vec<u8>> {
        if self.pane == Pane::Own(DiscPane::LeadIn) {
            self.lead_in.selected_bytes(self.scene.disc.structures())
        } else {
            self.sectors.selected_bytes(&self.scene)
        }
    }

    fn select_main_channel(&mut self) {
        let lba = self.scene.selection.lba();
        let len = self.scene.sector(lba).iter().map(|facts| facts.sector.main().len()).sum::<usize>();
        self.open(Selection::bytes(Position { lba, byte: len.saturating_sub(1) }, Position { lba, byte: 0 }));
    }

    fn step_to_sector(&mut self, direction: Direction) {
        let numbering = Numbering(&self.scene.disc);
        let cursor = self.scene.selection.cursor;
        let index = direction.step(numbering.index_of(cursor.lba) as usize, numbering.count() as usize);
        self.select(Selection::byte(Position { lba: numbering.lba_of(index as u64), ..cursor }));
    }

    fn step_to_track(&mut self, direction: Direction) {
        let numbers: Vec<_> = self.scene.disc.tracks().map(Track::number).collect();
        let current = numbers.iter().position(|number| Some(*number) == self.scene.track().map(Track::number));
        if let Some(number) = numbers.get(direction.step(current.unwrap_or(0), numbers.len())) {
            self.select(Node::Track(*number).selection(&self.scene.disc));
        }
    }
}
