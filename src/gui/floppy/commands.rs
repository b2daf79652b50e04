//! Which commands a floppy offers, and what they do.

use egui::Context;

use super::apple_marks::MarksDialog;
use super::scene::{Part, Scene, Selection, byte_at};
use super::track::Aim;
use super::tree::Node;
use super::{FloppyDocument, exports, search, sectors, start_verifying};
use crate::floppy::picture::Layer;
use crate::floppy::{Content, Finding, TrackForm};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, Direction, Pane};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::Save;
use crate::gui::widgets::hex::{ByteRange, Spelling};
use crate::gui::workbench::repair::RepairDialog;
use crate::present::palette;
use crate::{Image, Report};

const ZOOM_STEP: f64 = 3.0;

/// The entries of a node's context menu, which act on the selection once it is there.
pub fn exports_of(scene: &Scene, node: Node) -> Vec<(Command, Offer)> {
    if matches!(node, Node::Disk | Node::Side(_)) {
        return vec![(Command::ExportSurface, Offer::Enabled)];
    }
    let offer = |form| Offer::unless(exports::obstacle(&scene.disk, node.selection(scene).track, form));
    let forms = TrackForm::ALL.map(|form| (Command::ExportFloppyTrack(form), offer(form)));
    forms.into_iter().chain([(Command::ExportTrackPicture, Offer::Enabled)]).collect()
}

impl FloppyDocument {
    pub(super) fn offer_of(&self, command: Command) -> Offer {
        use Command::*;
        let (scene, is_running) = (&self.scene, self.verification.is_running());
        let has_one_revolution = scene.decoded().is_none_or(|decoded| decoded.revolutions.len() < 2);
        match command {
            Show(pane) if super::PANES.contains(&pane) => Offer::Checked(pane == self.pane),
            FluxDensity => Offer::Checked(self.surface.layer == Layer::Density),
            Overlay | Revolution(_) if has_one_revolution => Offer::Disabled("This track has one revolution".into()),
            Overlay => Offer::Checked(self.track.is_overlaid),
            Finding(_) | Evidence => Offer::unless(self.table.is_empty().then_some("No finding is listed")),
            Verify => Offer::unless(is_running.then_some("The verifier is running")),
            StopVerifying => Offer::unless((!is_running).then_some("The verifier is not running")),
            AppleMarks => Offer::unless(self.obstacle_to_marks()),
            CopyHex | CopyText | SelectSector => {
                Offer::unless(scene.selection.sector().is_none().then_some("No sector is selected"))
            }
            Sector(_) => {
                let has_none = scene.decoded().is_none_or(|decoded| decoded.sectors.is_empty());
                Offer::unless(has_none.then_some("This track has no sectors"))
            }
            ExportFloppyTrack(form) => Offer::unless(exports::obstacle(&scene.disk, scene.selection.track, form)),
            ExportReport(_) => self.verification.offer_when_done(),
            Find | FindNext | ZoomIn | ZoomOut | ZoomToFit | ZoomToSelection | CellTime => Offer::Enabled,
            InvalidCode(_) | Revolution(_) | Track(_) | ExportSurface | ExportTrackPicture => Offer::Enabled,
            Compare | RepairWith => Offer::Enabled,
            StopComparing => Offer::unless(scene.compared.is_none().then_some("No dump is being compared")),
            _ => self.editor.offer(command),
        }
    }

    pub(super) fn carry_out(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        use Command::*;
        if matches!(command, ZoomIn | ZoomOut | ZoomToFit | ZoomToSelection | Overlay | Revolution(_) | CellTime) {
            self.pane = Pane::Track;
        }
        let (disk, selection, theme) = (self.scene.disk.clone(), self.scene.selection, palette::Theme::of(ctx));
        match command {
            Show(Pane::Track) if matches!(selection.part, Part::Disk | Part::Side) => {
                self.open(Selection { part: Part::Track, ..selection }, Aim::Stay)
            }
            Show(pane) => self.pane = pane,
            FluxDensity => {
                self.surface.layer = if self.surface.layer == Layer::Density { Layer::Fields } else { Layer::Density };
                self.pane = Pane::Surface;
            }
            Overlay => self.track.is_overlaid ^= true,
            CellTime => self.track.edit_cell_time(),
            CopyHex => actions.push(Spelling::Hex.copy(ctx, sectors::selected_bytes(&self.scene))),
            CopyText => actions.push(Spelling::Text.copy(ctx, sectors::selected_bytes(&self.scene))),
            SelectSector => self.select_sector_bytes(),
            Find => self.find.open(),
            FindNext => {
                self.find.start(ctx, move |pattern, progress| search::search(&disk, pattern, selection, progress))
            }
            ZoomIn => self.track.zoom(ZOOM_STEP),
            ZoomOut => self.track.zoom(1.0 / ZOOM_STEP),
            ZoomToFit => self.track.aim_at(Aim::Revolution),
            ZoomToSelection => self.track.aim_at(Aim::Selection),
            Finding(direction) => self.step_to_finding(direction, |found| {
                let last_passed = Some(selection.track).filter(|_| selection.part != Part::Disk);
                found.track_index > last_passed || found.track_index == last_passed && selection.part == Part::Track
            }),
            Evidence => {
                self.table.follow(|_| false);
                self.step_to_finding(Direction::Next, |found| found.track_index.is_some());
                self.pane = Pane::Surface;
            }
            InvalidCode(direction) => self.awaited_step = Some(direction),
            Sector(direction) => self.step_to_sector(direction),
            Track(direction) => {
                let track = direction.step(selection.track, disk.tracks().len());
                self.select(Selection::new(track, Part::Track), Aim::Stay);
            }
            Revolution(direction) => self.step_to_revolution(direction),
            Verify => {
                self.verification = start_verifying(ctx, &disk);
                self.set_report(None);
            }
            StopVerifying => self.verification.cancel(),
            AppleMarks => self.marks_dialog = Some(MarksDialog::new(&self.scene)),
            ExportFloppyTrack(form) => actions.push(exports::track(&self.scene, form)),
            ExportTrackPicture => {
                let ns = self.scene.selected_timeline().map(|_| self.track.axis.ns());
                actions.push(exports::track_picture(&self.scene, ns, theme));
            }
            ExportSurface => actions.push(exports::surface_picture(&self.scene, self.surface.layer, theme)),
            ExportReport(form) => {
                let Some(report) = self.scene.report.as_deref() else { return };
                actions.push(Save::report(Image::Floppy(disk), Report::Floppy(report.clone()), form));
            }
            Compare => self.compare.ask(ctx, &disk),
            StopComparing => {
                self.scene.set_compared(None);
                self.pane = if self.pane == Pane::Differences { Pane::Surface } else { self.pane };
            }
            RepairWith => {
                self.repair.insert(RepairDialog::new(ctx, Image::Floppy(disk), super::repair::mend)).ask_for_dumps(ctx)
            }
            _ => self.editor.run(command, self.scene.note_places(), actions),
        }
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
        let (Some(decoded), Some(sector)) = (self.scene.decoded(), self.scene.selection.sector()) else { return };
        let last = decoded.sectors[sector].stored.data.len().saturating_sub(1);
        let part = Part::Bytes(ByteRange { anchor: byte_at(sector, last), cursor: byte_at(sector, 0) });
        self.open(Selection { part, ..self.scene.selection }, Aim::Selection);
    }

    fn step_to_finding(&mut self, direction: Direction, lies_ahead: impl Fn(&Finding) -> bool) {
        let findings = self.scene.findings();
        let finding = self.table.step(direction, |finding| lies_ahead(&findings[finding]));
        if let Some(found) = finding.and_then(|finding| self.finding_selection(finding)) {
            self.select(found, Aim::Selection);
        }
    }

    /// A checksum can fail on valid codes alone, and then the selection's flux is all there is to show.
    pub(super) fn step_to_invalid_code(&mut self, direction: Direction, actions: &mut Actions) {
        let selection = self.scene.selection;
        match self.scene.selected_timeline().and_then(|timeline| timeline.invalid_code_from(selection.part, direction))
        {
            Some(part) => self.open(Selection { part, ..selection }, Aim::Cursor),
            None => {
                self.open(selection, Aim::Selection);
                actions.push(Notice::done("Every code in this revolution is valid"));
            }
        }
    }

    fn step_to_sector(&mut self, direction: Direction) {
        let count = self.scene.decoded().map_or(0, |decoded| decoded.sectors.len());
        let sector = self.scene.selection.sector().map_or(0, |sector| direction.step(sector, count));
        self.select(Selection { part: Part::Sector(sector), ..self.scene.selection }, Aim::Selection);
    }

    fn step_to_revolution(&mut self, direction: Direction) {
        let Some(decoded) = self.scene.decoded() else { return };
        let shown = self.scene.revolution.unwrap_or_else(|| decoded.best_revolution());
        self.show_revolution(direction.step(shown, decoded.revolutions.len()));
    }
}
