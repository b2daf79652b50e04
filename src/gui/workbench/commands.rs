//! Which of the shared commands the workbench offers, and what they do.

use egui::Context;

use super::bulk_export::{BulkExportDialog, Subject};
use super::repair::RepairDialog;
use super::{MediumView, Pane, Workbench};
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Direction, SharedCommand, SharedPane, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::app::saving::Save;
use crate::gui::panes::Target;
use crate::gui::panes::differences::DifferencesPane;
use crate::gui::widgets::hex::{Column, Spelling};
use crate::volume::{Contents, EntryId, Volume};
use crate::{Image, ReportForm};

const NOT_BYTES: &str = "This medium holds words, not bytes";

impl<V: MediumView> Workbench<V> {
    pub(super) fn offer_shared(&self, command: SharedCommand) -> Offer {
        use SharedCommand::*;
        let is_running = self.verification.is_running();
        let has_files = self.known.contents().and_then(Contents::main).is_some();
        match command {
            Editor(command) => self.editor.offer(command),
            View(ViewCommand::CopyHex | ViewCommand::CopyText) if self.is_in_preview() => Offer::Enabled,
            View(command) => self.view.offer_view(command),
            Show(pane) if !V::PANES.contains(&Pane::Shared(pane)) => Offer::Unsuited(NOT_BYTES),
            Show(pane) => Offer::Checked(self.view.pane() == Pane::Shared(pane)),
            Findings(command) => self.offer_for_findings(command),
            OtherColumn if !Self::has_bytes() => Offer::Unsuited(NOT_BYTES),
            OtherColumn => Offer::Enabled,
            Finding(_) => Offer::unless(self.table.is_empty().then_some("No finding is listed")),
            Evidence | ExportReport(_) => Offer::once_verified(self.verification.is_done()),
            Verify => Offer::unless(is_running.then_some("The verifier is running")),
            StopVerifying => Offer::unless((!is_running).then_some("The verifier is not running")),
            Find | FindNext | FindPrevious | Charset | RepairWith | Compare | StopComparing | DifferingBytes(_)
            | Extract | ExtractAll
                if !Self::has_bytes() =>
            {
                Offer::Unsuited(NOT_BYTES)
            }
            ExportTracks | ExportFindings if !Self::has_bytes() => Offer::Unsuited(NOT_BYTES),
            // Only decoding tells which of a floppy's tracks have sectors.
            ExportTracks => Offer::once_verified(self.verification.is_done() || !self.image.is_first_look()),
            ExportFindings if !self.verification.is_done() => Offer::once_verified(false),
            ExportFindings => Offer::unless((!self.table.has_selection()).then_some("No finding is selected")),
            CopyRoms => Offer::Enabled,
            Repair if !self.image.has_parity() && self.known.compared.is_none() => {
                Offer::Unsuited("This image has no parity to repair from; use other dumps")
            }
            Extract | ExtractAll if !has_files => Offer::Disabled(format!("The {} has no files", V::NOUN)),
            Extract => Offer::unless(self.chosen_entries().is_empty().then_some("No file is selected")),
            DifferingBytes(_) => Offer::unless(match &self.known.compared {
                Some(compared) => (compared.differences().len() == 0).then_some("No sector differs"),
                None => Some("No other dump is open"),
            }),
            StopComparing => Offer::unless(self.known.compared.is_none().then_some("No other dump is open")),
            Find | FindNext | FindPrevious | Charset | Repair | RepairWith | Compare | MatchDat | ExtractAll => {
                Offer::Enabled
            }
        }
    }

    pub(super) fn run_shared(&mut self, command: SharedCommand, ctx: &Context, actions: &mut Actions) {
        use SharedCommand::*;
        match command {
            Editor(command) => self.editor.run(command, self.view.note_places(), actions),
            View(ViewCommand::CopyHex) if self.is_in_preview() => self.copy_preview(Spelling::Hex, ctx, actions),
            View(ViewCommand::CopyText) if self.is_in_preview() => {
                self.copy_preview(Spelling::Text(self.known.charset), ctx, actions);
            }
            View(command) => self.view.run_view(command, ctx, actions),
            Show(pane) => self.open_pane(ctx, pane),
            Findings(command) => self.run_for_findings(command, ctx, actions),
            OtherColumn => Column::of(ctx).other().install(ctx),
            Charset => self.charset.is_asking = true,
            Find => self.find.open(),
            FindNext => self.step_to_hit(ctx, Direction::Next),
            FindPrevious => self.step_to_hit(ctx, Direction::Previous),
            Finding(direction) => self.step_to_finding(direction),
            Evidence => self.open_evidence(),
            Verify => self.verify_again(ctx),
            StopVerifying => self.verification.cancel(),
            Repair => self.tools.repair = Some(self.repair_dialog(ctx)),
            RepairWith => {
                let dialog = self.repair_dialog(ctx);
                self.tools.repair.insert(dialog).ask_for_dumps(ctx);
            }
            Compare => self.tools.differences.ask(ctx, &self.image),
            StopComparing => self.stop_comparing(),
            DifferingBytes(direction) => self.step_to_differing_bytes(ctx, direction),
            MatchDat => self.tools.hashes.ask_for_dat(ctx, &self.image),
            Extract => self.extract(self.chosen_entries(), actions),
            ExtractAll => self.extract(vec![Volume::ROOT], actions),
            CopyRoms => {
                self.open_pane(ctx, SharedPane::Hashes);
                self.tools.hashes.wants_copy = true;
            }
            ExportTracks => self.ask_about_export(Subject::Tracks),
            ExportFindings => self.export_findings(),
            ExportReport(form) => self.export_report(form, actions),
        }
    }

    fn open_pane(&mut self, ctx: &Context, pane: SharedPane) {
        self.view.set_pane(Pane::Shared(pane));
        if !self.has_tab(Pane::Shared(pane)) {
            self.tools.opened.push(pane);
        }
        if pane == SharedPane::Hashes {
            self.tools.hashes.hash(ctx, &self.image);
        }
    }

    fn step_to_hit(&mut self, ctx: &Context, direction: Direction) {
        if let Some(search) = self.view.search() {
            self.find.step(ctx, direction, self.view.cursor(), search);
        }
    }

    fn step_to_finding(&mut self, direction: Direction) {
        if let Some(finding) = self.table.step(direction, |finding| self.view.is_before_finding(finding)) {
            self.go(Target::Finding(finding), V::select);
        }
    }

    /// Highlights what the verdict rests on, and selects the first of it.
    fn open_evidence(&mut self) {
        if let Some(first) = self.known.statements.iter().find_map(|said| self.view.at_statement(&said.places)) {
            self.view.select(first);
        }
        self.tools.evidence.chosen = None;
        self.view.set_pane(Pane::Shared(SharedPane::Evidence));
        self.view.fit_overview();
    }

    fn repair_dialog(&self, ctx: &Context) -> RepairDialog {
        let compared = self.known.compared.as_ref().map(|compared| compared.second_path().to_owned());
        RepairDialog::new(ctx, self.image.clone(), compared)
    }

    /// Gives the two dumps' bytes something to show, unless the selection is on a difference or the user is elsewhere.
    pub(super) fn select_first_difference(&mut self) {
        if self.view.pane() == Pane::Shared(SharedPane::Differences)
            && let Some(compared) = &self.known.compared
            && self.tools.differences.choose_first(compared.differences())
        {
            self.go(Target::Difference(0), V::select);
        }
    }

    fn step_to_differing_bytes(&mut self, ctx: &Context, direction: Direction) {
        let Some(compared) = &self.known.compared else { return };
        if let Some(cursor) = self.tools.differences.step(compared.differences(), direction) {
            self.go(Target::Pair(cursor), V::select);
            self.open_pane(ctx, SharedPane::Differences);
        }
    }

    fn stop_comparing(&mut self) {
        self.set_compared(None);
        self.tools.differences = DifferencesPane::default();
        self.tools.opened.retain(|pane| *pane != SharedPane::Differences);
        if self.view.pane() == Pane::Shared(SharedPane::Differences) {
            self.view.set_pane(V::PANES[0]);
        }
    }

    fn is_in_preview(&self) -> bool {
        self.view.pane() == Pane::Shared(SharedPane::Files) && self.tools.files.shows_bytes()
    }

    fn copy_preview(&self, spelling: Spelling, ctx: &Context, actions: &mut Actions) {
        actions.push(spelling.copy(ctx, self.tools.files.selected_bytes()));
    }

    fn chosen_entries(&self) -> Vec<EntryId> {
        self.tools.files.all_chosen(self.view.selected_sector().as_ref())
    }

    fn extract(&self, entries: Vec<EntryId>, actions: &mut Actions) {
        if let Some(decoded) = &self.known.contents
            && let Some(save) = self.tools.files.extraction(decoded.shared(), entries)
        {
            actions.push(save);
        }
    }

    fn ask_about_export(&mut self, subject: Subject) {
        self.tools.bulk_export = Some(BulkExportDialog::new(self.image.clone(), subject));
    }

    fn export_findings(&mut self) {
        if let Some(report) = self.known.report.as_deref() {
            let report = Box::new(V::any_report(report.clone()));
            self.ask_about_export(Subject::Findings(report, self.table.selected()));
        }
    }

    fn export_report(&self, form: ReportForm, actions: &mut Actions) {
        if let Some(report) = self.known.report.as_deref() {
            let identity = self.tools.hashes.identity().cloned();
            actions.push(Save::report(Image::clone(&self.image), V::any_report(report.clone()), identity, form));
        }
    }
}
