//! Which commands a disc offers, and what they do.

use egui::Context;

use super::scene::{Numbering, Selection};
use super::tree::Node;
use super::{DiscDocument, exports, start_verifying};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, Direction, Pane};
use crate::gui::app::document::Offer;
use crate::gui::app::saving::Save;
use crate::gui::widgets::hex::Spelling;
use crate::optical::Disc;
use crate::optical::search::Position;
use crate::present::palette::Theme;
use crate::{Image, Report};

const ZOOM_STEP: f64 = 3.0;

impl DiscDocument {
    pub(super) fn offer_of(&self, command: Command) -> Offer {
        use Command::*;
        let (disc, is_running) = (&self.scene.disc, self.verification.is_running());
        match command {
            Show(Pane::Subchannel) if !disc.medium().has_cd_sectors() => Offer::Hidden,
            Show(Pane::Density) if disc.dpm().is_none() => Offer::Disabled("This image stores no DPM".into()),
            Show(Pane::Structures) if disc.structures().is_empty() => Offer::Hidden,
            Show(pane) if super::PANES.contains(&pane) => Offer::Checked(pane == self.pane),
            Scrambled | SplitSubchannel | AsRepaired => self.sectors.offer(command, &self.scene),
            Evidence => self.verification.offer_when_done(),
            Finding(_) => Offer::unless(self.table.is_empty().then_some("No finding is listed")),
            Verify => Offer::unless(is_running.then_some("The verifier is running")),
            StopVerifying => Offer::unless((!is_running).then_some("The verifier is not running")),
            ExportTrack(form) => match self.scene.track() {
                Some(track) => Offer::unless(disc.export_obstacle(track.body(), form)),
                None => Offer::Disabled("No track is selected".into()),
            },
            ExportMap | ExportReport(_) => self.verification.offer_when_done(),
            CopyHex | CopyText | SelectSector | Find | FindNext | ZoomIn | ZoomOut | ZoomToFit => Offer::Enabled,
            Sector(_) | Track(_) | ExportRange => Offer::Enabled,
            _ => self.offer_of_tool(command),
        }
    }

    pub(super) fn carry_out(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        let (disc, lba) = (self.scene.disc.clone(), self.scene.selection.lba());
        match command {
            Command::AsRepaired => self.sectors.presentation.is_repaired ^= true,
            Command::Scrambled => self.sectors.presentation.is_scrambled ^= true,
            Command::SplitSubchannel => self.sectors.presentation.is_interleaved ^= true,
            Command::CopyHex => actions.push(Spelling::Hex.copy(ctx, self.selected_bytes())),
            Command::CopyText => actions.push(Spelling::Text.copy(ctx, self.selected_bytes())),
            Command::SelectSector => self.select_main_channel(),
            Command::Find => self.find.open(),
            Command::FindNext => {
                let from = self.scene.selection.anchor.min(self.scene.selection.cursor);
                // A match that is selected already is stepped over.
                let from = Position { byte: from.byte + usize::from(self.scene.selection.node.is_none()), ..from };
                self.find.start(ctx, move |pattern, progress| disc.search(pattern, from, progress));
            }
            Command::ZoomIn => self.strip.zoom(disc.span(), ZOOM_STEP, lba.0.into()),
            Command::ZoomOut => self.strip.zoom(disc.span(), 1.0 / ZOOM_STEP, lba.0.into()),
            Command::ZoomToFit => {
                self.strip.fit();
                self.density.needs_fitting = true;
            }
            Command::Finding(direction) => self.step_to_finding(direction),
            Command::Evidence => self.show_evidence(),
            Command::Sector(direction) => {
                let numbering = Numbering(&disc);
                let index = direction.step(numbering.index_of(lba) as usize, numbering.count() as usize);
                self.select(Selection::byte(Position {
                    lba: numbering.lba_of(index as u64),
                    ..self.scene.selection.cursor
                }));
            }
            Command::Track(direction) => self.step_to_track(&disc, direction),
            Command::Verify => {
                self.set_report(None);
                self.verification = start_verifying(ctx, &self.scene);
            }
            Command::StopVerifying => self.verification.cancel(),
            Command::ExportTrack(form) => {
                let track = self.scene.track().map(|track| Node::Track(track.number()));
                track.into_iter().for_each(|track| actions.push(exports::node(&disc, track, form)));
            }
            Command::ExportRange => self.range_dialog = Some(exports::RangeDialog::new(&self.scene)),
            Command::ExportMap => {
                actions.push(exports::picture(&disc, self.map.shading(&self.scene, Theme::of(ctx)), self.map.radius));
            }
            Command::ExportReport(form) => {
                let Some(report) = self.scene.report.as_deref() else { return };
                actions.push(Save::report(Image::Disc(Disc::clone(&disc)), Report::Disc(report.clone()), form));
            }
            _ => self.run_tool(command, ctx, actions),
        }
    }

    fn selected_bytes(&mut self) -> Option<Vec<u8>> {
        match self.pane {
            Pane::Structures => self.structures.selected_bytes(self.scene.disc.structures()),
            _ => self.sectors.selected_bytes(&self.scene),
        }
    }

    fn select_main_channel(&mut self) {
        let lba = self.scene.selection.lba();
        let len = self.scene.sector(lba).iter().map(|facts| facts.sector.main().len()).sum::<usize>();
        self.show_bytes(Selection::bytes(Position { lba, byte: len.saturating_sub(1) }, Position { lba, byte: 0 }));
    }

    fn step_to_finding(&mut self, direction: Direction) {
        let (Some(report), lba) = (&self.scene.report, self.scene.selection.lba()) else { return };
        let finding = self.table.step(direction, |finding| report.findings()[finding].span.start > lba);
        finding.and_then(|finding| self.finding_selection(finding)).into_iter().for_each(|found| self.select(found));
    }

    fn step_to_track(&mut self, disc: &Disc, direction: Direction) {
        let numbers: Vec<_> = disc.tracks().map(|track| track.number()).collect();
        let current = numbers.iter().position(|number| Some(*number) == self.scene.track().map(|track| track.number()));
        if let Some(number) = numbers.get(direction.step(current.unwrap_or(0), numbers.len())) {
            self.select(Node::Track(*number).selection(disc));
        }
    }
}
