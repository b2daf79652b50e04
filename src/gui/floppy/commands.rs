//! Which commands a floppy offers, and what they do.

use egui::Context;

use super::apple_marks::MarksDialog;
use super::scene::{Part, Scene, Selection};
use super::track::Aim;
use super::tree::Node;
use super::{FloppyView, exports, nibbles, sectors};
use crate::floppy::decode::Decoded;
use crate::floppy::decode::view::CellSource;
use crate::floppy::picture::Layer;
use crate::floppy::{Content, TrackForm};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Direction, FloppyCommand, FloppyPane, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::widgets::hex::Spelling;
use crate::gui::workbench::editor::Editor;
use crate::gui::workbench::{Pane, Selecting};
use crate::present::palette::Theme;

const ZOOM_STEP: f64 = 3.0;

/// The entries of a node's context menu, which act on the selection once it is there.
pub fn exports_of(scene: &Scene, node: Node) -> Vec<(FloppyCommand, Offer)> {
    if matches!(node, Node::Disk | Node::Side(_)) {
        return vec![(FloppyCommand::ExportSurface, Offer::Enabled)];
    }
    let offer = |form| Offer::unless(exports::obstacle(&scene.disk, node.selection(scene).track, form));
    let forms = TrackForm::ALL.map(|form| (FloppyCommand::ExportTrack(form), offer(form)));
    forms.into_iter().chain([(FloppyCommand::ExportTrackPicture, Offer::Enabled)]).collect()
}

impl FloppyView {
    pub(super) fn offer_own(&self, command: FloppyCommand) -> Offer {
        use FloppyCommand::*;
        let scene = &self.scene;
        let has_one_revolution = scene.decoded().is_none_or(|decoded| decoded.revolutions.len() < 2);
        match command {
            Show(pane) => Offer::Checked(self.pane == Pane::Own(pane)),
            FluxDensity => Offer::Checked(self.surface.layer == Layer::Density),
            ColourByFile if !scene.has_files() => Offer::Disabled("This floppy has no files".into()),
            ColourByFile => Offer::Checked(self.surface.layer == Layer::Files),
            Overlay | Revolution(_) if has_one_revolution => Offer::Disabled("This track has one revolution".into()),
            Overlay => Offer::Checked(self.track.is_overlaid),
            Edit(edit) => self.offer_edit(edit),
            BelievedCells if !scene.decoded().is_some_and(Decoded::has_reconstructed_sectors) => {
                Offer::Disabled("No sector of this track is reconstructed".into())
            }
            BelievedCells => Offer::Checked(scene.cell_source == CellSource::Believed),
            AppleMarks => Offer::unless(self.obstacle_to_marks()),
            DecodeWithMarks => Offer::unless(scene.trial().is_none().then_some("No mark on this track decodes more")),
            Framing => Offer::Enabled,
            NibbleValues => Offer::Checked(self.nibbles.shows_values),
            ExportTrack(form) => Offer::unless(exports::obstacle(&scene.disk, scene.selection.track, form)),
            Difference(_) => Offer::Enabled,
            ZoomToSelection | CellTime | InvalidCode(_) | Revolution(_) | ExportSurface | ExportTrackPicture => {
                Offer::Enabled
            }
        }
    }

    pub(super) fn run_own(
        &mut self,
        command: FloppyCommand,
        ctx: &Context,
        editor: &mut Editor,
        actions: &mut Actions,
    ) {
        use FloppyCommand::*;
        if command == ZoomToSelection && self.pane == Pane::Own(FloppyPane::Surface) {
            return self.surface.frame_selection(&self.scene);
        }
        let is_aligned = self.pane == Pane::Own(FloppyPane::Aligned);
        if matches!(command, ZoomToSelection | Revolution(_)) && !is_aligned
            || matches!(command, Overlay | BelievedCells | CellTime)
        {
            self.pane = Pane::Own(FloppyPane::Track);
        }
        let selection = self.scene.selection;
        match command {
            Show(FloppyPane::Track) if matches!(selection.part, Part::Disk | Part::Side) => {
                self.open_aiming(Selection { part: Part::Track, ..selection }, Aim::Stay);
            }
            Show(pane) => self.pane = Pane::Own(pane),
            Framing => self.nibbles.framing.is_asking = true,
            NibbleValues => {
                self.nibbles.shows_values = !self.nibbles.shows_values;
                self.pane = Pane::Own(FloppyPane::Nibbles);
            }
            DecodeWithMarks => {
                let marks = self.scene.trial().map(|trial| trial.marks);
                self.reopening = Some(super::start_reopening(ctx, self.scene.disk.clone(), marks));
            }
            FluxDensity => self.toggle_layer(Layer::Density),
            ColourByFile => self.toggle_layer(Layer::Files),
            Overlay => self.track.is_overlaid = !self.track.is_overlaid,
            BelievedCells => {
                self.scene.cell_source = match self.scene.cell_source {
                    CellSource::Believed => CellSource::Read,
                    CellSource::Read => CellSource::Believed,
                };
            }
            CellTime => self.track.edit_cell_time(),
            Difference(direction) => {
                self.pane = Pane::Own(FloppyPane::Aligned);
                self.aligned.step(direction);
            }
            ZoomToSelection if is_aligned => self.aligned.frame_selection(),
            ZoomToSelection => self.track.aim_at(Aim::Selection),
            InvalidCode(direction) => self.awaited_step = Some(direction),
            Revolution(direction) => self.step_to_revolution(direction),
            Edit(edit) => self.run_edit(edit, ctx, editor, actions),
            AppleMarks => self.marks_dialog = Some(MarksDialog::new(&self.scene)),
            ExportTrack(form) => actions.push(exports::track(&self.scene, form)),
            ExportTrackPicture => {
                let ns = self.scene.selected_timeline().map(|_| self.track.axis.ns());
                actions.push(exports::track_picture(&self.scene, ns, Theme::of(ctx)));
            }
            ExportSurface => actions.push(exports::surface_picture(&self.scene, self.surface.layer, Theme::of(ctx))),
        }
    }

    pub(super) fn offer_in_view(&self, command: ViewCommand) -> Offer {
        use ViewCommand::*;
        match command {
            CopyHex if self.pane == Pane::Own(FloppyPane::Nibbles) => {
                Offer::unless(nibbles::selected(&self.scene).is_empty().then_some("No nibble is selected"))
            }
            CopyHex | CopyText | SelectSector => {
                Offer::unless(self.scene.selection.sector().is_none().then_some("No sector is selected"))
            }
            Sector(_) => {
                let has_none = self.scene.decoded().is_none_or(|decoded| decoded.sectors.is_empty());
                Offer::unless(has_none.then_some("This track has no sectors"))
            }
            ZoomIn | ZoomOut | ZoomToFit | Track(_) => Offer::Enabled,
        }
    }

    pub(super) fn run_in_view(&mut self, command: ViewCommand, ctx: &Context, actions: &mut Actions) {
        use ViewCommand::*;
        match command {
            CopyHex if self.pane == Pane::Own(FloppyPane::Nibbles) => actions.push(self.nibbles.copy(ctx, &self.scene)),
            CopyHex => actions.push(Spelling::Hex.copy(ctx, sectors::selected_bytes(&self.scene))),
            CopyText => {
                actions.push(Spelling::Text(self.scene.charset).copy(ctx, sectors::selected_bytes(&self.scene)))
            }
            SelectSector => self.select_sector_bytes(),
            ZoomIn => self.zoom(ZOOM_STEP),
            ZoomOut => self.zoom(1.0 / ZOOM_STEP),
            ZoomToFit if self.pane == Pane::Own(FloppyPane::Track) => self.track.aim_at(Aim::Revolution),
            ZoomToFit => self.zoom(0.0),
            Sector(direction) => self.step_to_sector(direction),
            Track(direction) => {
                let track = direction.step(self.scene.selection.track, self.scene.disk.tracks().len());
                self.select_aiming(Selection::new(track, Part::Track), Aim::Stay);
            }
        }
    }

    /// Zooms the pane in view, or else the lanes. A factor of 0 shows all there is.
    fn zoom(&mut self, factor: f64) {
        if self.pane == Pane::Own(FloppyPane::Surface) {
            return self.surface.zoom().by(factor);
        }
        if self.pane == Pane::Own(FloppyPane::Aligned) {
            return self.aligned.zoom(factor);
        }
        self.pane = Pane::Own(FloppyPane::Track);
        self.track.zoom(factor);
    }

    fn toggle_layer(&mut self, layer: Layer) {
        self.surface.layer = if self.surface.layer == layer { Layer::Fields } else { layer };
        self.pane = Pane::Own(FloppyPane::Surface);
    }

    fn obstacle_to_marks(&self) -> Option<&'static str> {
        let disk = &self.scene.disk;
        if disk.survey().encoding.is_some_and(|encoding| !encoding.is_apple_ii()) {
            return Some("This is no Apple II disk");
        }
        let is_plain = disk.tracks().iter().all(|track| matches!(track.content, Content::Sectors(_)));
        is_plain.then_some("This image stores only sectors, and no marks")
    }

    fn select_sector_bytes(&mut self) {
        let Some(sector) = self.scene.selection.sector_ref() else { return };
        self.open(Selection::of_bytes(sector, 0..self.scene.disk.sector(sector).stored.data.len()));
    }

    /// A checksum can fail on valid codes alone, and then the selection's flux is all there is to show.
    pub(super) fn step_to_invalid_code(&mut self, direction: Direction, actions: &mut Actions) {
        let selection = self.scene.selection;
        match self.scene.selected_timeline().and_then(|timeline| timeline.invalid_code_from(selection.part, direction))
        {
            Some(part) => self.open_aiming(Selection { part, ..selection }, Aim::Cursor),
            None => {
                self.open(selection);
                actions.push(Notice::done("Every code in this revolution is valid"));
            }
        }
    }

    fn step_to_sector(&mut self, direction: Direction) {
        let count = self.scene.decoded().map_or(0, |decoded| decoded.sectors.len());
        let sector = self.scene.selection.sector().map_or(0, |sector| direction.step(sector, count));
        self.select(Selection { part: Part::Sector(sector), ..self.scene.selection });
    }

    fn step_to_revolution(&mut self, direction: Direction) {
        let Some(decoded) = self.scene.decoded() else { return };
        let shown = self.scene.revolution.unwrap_or_else(|| decoded.best_revolution());
        self.show_revolution(direction.step(shown, decoded.revolutions.len()));
    }
}
