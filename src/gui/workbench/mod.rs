//! An open image of any medium: all that is done with it, written once around the medium's own views.

mod bookmark;
mod bulk_export;
mod charset;
mod commands;
pub(super) mod editor;
#[cfg(test)]
mod export_tests;
mod findings;
mod medium;
mod regions;
mod repair;
mod verification;

use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Ui};

pub(super) use bookmark::{Bookmark, KeptPlace};
pub(super) use medium::{Known, MediumView, Pane, Selecting};

use super::app::action::Actions;
use super::app::commands::{Command, SharedPane};
use super::app::document::{Document, Offer};
use super::app::notices::Notice;
use super::jobs::Job;
use super::panes::differences::DifferencesPane;
use super::panes::evidence::EvidencePane;
use super::panes::fields::DecodedContents;
use super::panes::files::FilesPane;
use super::panes::find::FindBar;
use super::panes::findings::FindingsTable;
use super::panes::hashes::HashesPane;
use super::panes::log::LogPane;
use super::panes::notes::NotesPane;
use super::panes::provenance::ProvenancePane;
use super::widgets::focus;
use crate::image::compare::Compared;
use crate::present::Charset;
use crate::volume::{Contents, System};
use crate::{Class, Image};
use bulk_export::BulkExportDialog;
use charset::CharsetChoice;
use editor::{Change, Divergence, Editor};
use repair::RepairDialog;
use verification::{Verification, Verified};

pub(super) struct Workbench<V: MediumView> {
    pub view: V,
    /// All jobs share this one value, so that its contents are read once.
    image: Arc<Image>,
    known: Known<V::Report>,
    editor: Editor,
    verification: Verification<V::Report>,
    table: FindingsTable,
    find: FindBar<V::Selection>,
    log: LogPane,
    notes: NotesPane,
    provenance: ProvenancePane,
    charset: CharsetChoice,
    pub tools: Tools,
    /// The selection that the tables have marked.
    followed: V::Selection,
}

/// What holds for one content of the image, and starts anew after an edit.
#[derive(Default)]
pub(super) struct Tools {
    reading: Option<Job<Arc<Contents>>>,
    files: FilesPane,
    pub evidence: EvidencePane,
    differences: DifferencesPane,
    hashes: HashesPane,
    repair: Option<RepairDialog>,
    bulk_export: Option<BulkExportDialog>,
    /// Those of the panes that have a tab only once they were asked for.
    opened: Vec<SharedPane>,
}

impl<V: MediumView> Workbench<V> {
    pub fn new(ctx: &Context, view: V, image: Image) -> Self {
        let editor = Editor::new(ctx, image.clone());
        let image = Arc::new(image.first_look());
        let mut workbench = Self {
            verification: Verification::start(ctx, &image, V::verify),
            followed: view.selection(),
            view,
            image,
            known: Known::default(),
            editor,
            table: FindingsTable::default(),
            find: FindBar::default(),
            log: LogPane::default(),
            notes: NotesPane::default(),
            provenance: ProvenancePane::default(),
            charset: CharsetChoice::default(),
            tools: Tools::default(),
        };
        workbench.read_contents(ctx);
        workbench.list_notes();
        workbench
    }

    /// Whether the medium is made of bytes, which files, searching, comparing and repairing all need.
    fn has_bytes() -> bool {
        V::PANES.contains(&Pane::Shared(SharedPane::Files))
    }

    fn read_contents(&mut self, ctx: &Context) {
        let image = self.image.clone();
        self.tools.reading = Self::has_bytes().then(|| Job::start(ctx, move |progress| image.contents(progress)));
    }

    fn verify_again(&mut self, ctx: &Context) {
        self.verification = Verification::start(ctx, &self.image, V::verify);
        self.set_report(None);
    }

    fn set_report(&mut self, verified: Option<Verified<V::Report>>) {
        let old = self.known.report.take();
        match verified {
            Some(Verified { report, listing, statements }) => {
                self.table.take(listing, &report);
                self.known.report = Some(Arc::new(report));
                self.known.statements = statements.into();
            }
            None => {
                self.table.clear();
                self.known.statements = Arc::default();
            }
        }
        self.tools.evidence.chosen = None;
        self.tools.files.forget_counts();
        self.share_what_is_known();
        // Freeing a long report takes milliseconds.
        rayon::spawn(move || drop(old));
    }

    fn set_contents(&mut self, contents: Arc<Contents>) {
        self.tools.files = FilesPane::new(&contents, self.view.selected_sector());
        self.known.contents = Some(Rc::new(DecodedContents::new(contents)));
        self.share_what_is_known();
    }

    fn set_compared(&mut self, compared: Option<Compared>) {
        self.known.compared = compared;
        self.tools.differences.forget_place();
        self.share_what_is_known();
    }

    /// That of the machine that the medium was made for.
    fn own_charset(&self) -> Charset {
        self.known.contents().and_then(Contents::charset).unwrap_or_default()
    }

    fn share_what_is_known(&mut self) {
        self.known.charset = self.charset.chosen.unwrap_or_else(|| self.own_charset());
        self.view.learn(&self.known);
        self.mark_selection();
    }

    /// Marks the rows of the selection, if that has moved.
    fn follow_selection(&mut self) {
        if self.followed != self.view.selection() {
            self.mark_selection();
        }
    }

    fn mark_selection(&mut self) {
        let has_moved = self.followed != self.view.selection();
        self.followed = self.view.selection();
        self.table.follow(|finding| self.view.is_on_finding(finding));
        // The pane may show a sector that only the second dump has, where the selection cannot go.
        if has_moved || !self.tools.differences.judge_again() {
            let cursor = self.view.pair_cursor();
            self.tools.differences.follow(self.known.compared.as_ref(), cursor, |row| self.view.is_on_difference(row));
        }
        self.mark_note();
    }

    fn list_notes(&mut self) {
        self.notes.list(&self.image, self.view.noted_places());
        self.mark_note();
    }

    fn mark_note(&mut self) {
        if let Some(selected) = self.view.note_places().last() {
            self.notes.follow(&selected.path);
        }
    }

    /// Shows the editor's current image, and looks into it again if need be.
    fn follow_edits(&mut self, ctx: &Context) {
        let Some((image, change)) = self.editor.take_change() else { return };
        self.image = Arc::new(if self.image.is_first_look() { image.first_look() } else { image });
        if change == Change::Content {
            self.known.contents = None;
            self.known.compared = None;
            self.tools = Tools::default();
            self.find.forget_hits();
        }
        self.view.adopt(ctx, &self.image, change);
        self.list_notes();
        self.provenance.forget();
        if change == Change::Content {
            self.read_contents(ctx);
            self.verify_again(ctx);
        } else if V::KEEPS_VERIFIER_WORK {
            self.verification.restart_behind_report(ctx, &self.image, V::verify);
        }
        if !self.has_tab(self.view.pane()) {
            self.view.set_pane(V::PANES[0]);
        }
        ctx.request_repaint();
    }

    /// Leaves the first look at a floppy, once the verifier has decoded it in full.
    fn go_on_in_full(&mut self, ctx: &Context) {
        let Image::Floppy(disk) = &*self.image else { return };
        let is_changed = disk.has_recovered_tracks();
        self.image = Arc::new(Image::Floppy(disk.in_full()));
        self.view.adopt(ctx, &self.image, if is_changed { Change::Content } else { Change::Notes });
        if is_changed {
            self.known.compared = None;
            self.tools.differences.forget_place();
            self.tools.differences.compare(ctx, &self.image);
            self.find.forget_hits();
            self.read_contents(ctx);
        }
    }

    fn has_tab(&self, pane: Pane<V::Pane>) -> bool {
        match pane {
            Pane::Shared(pane @ (SharedPane::Differences | SharedPane::Hashes)) => self.tools.opened.contains(&pane),
            Pane::Shared(SharedPane::Notes) => !self.notes.is_empty() || self.view.pane() == pane,
            Pane::Shared(SharedPane::Provenance) => {
                self.image.provenance().lineage.is_recorded() || self.view.pane() == pane
            }
            Pane::Shared(_) | Pane::Own(_) => self.offer(pane.command()).is_usable(),
        }
    }

    fn show_dialogs(&mut self, ctx: &Context, actions: &mut Actions) {
        if self.tools.differences.show_question(ctx, &self.image) {
            self.set_compared(None);
            actions.push(SharedPane::Differences);
        }
        if self.tools.hashes.show_question(ctx, &self.image) {
            actions.push(SharedPane::Hashes);
        }
        if let Some(Poll::Ready(save)) = self.tools.repair.as_mut().map(|dialog| dialog.show(ctx)) {
            self.tools.repair = None;
            if let Some(save) = save {
                actions.push(save);
            }
        }
        if let Some(Poll::Ready(save)) = self.tools.bulk_export.as_mut().map(|dialog| dialog.show(ctx)) {
            self.tools.bulk_export = None;
            if let Some(save) = save {
                actions.push(save);
            }
        }
        if self.charset.show(ctx, self.own_charset()) {
            self.share_what_is_known();
            ctx.request_repaint();
        }
        self.editor.show_dialogs(ctx, actions);
    }
}

impl<V: MediumView> Document for Workbench<V> {
    fn poll(&mut self, ctx: &Context, actions: &mut Actions) {
        self.view.poll(&mut self.editor, actions);
        self.follow_edits(ctx);
        match Job::take(&mut self.tools.reading) {
            Some(Ok(contents)) => self.set_contents(contents),
            Some(Err(failure)) => actions.push(Notice::failure(failure)),
            None => {}
        }
        if let Some(compared) = self.tools.differences.poll() {
            self.set_compared(Some(compared));
            self.select_first_difference();
        }
        self.tools.hashes.poll();
        if let Some(notice) = self.tools.hashes.copy_if_wanted(ctx, &self.image) {
            actions.push(notice);
        }
        self.tools.files.poll();
        if let Some(verified) = self.verification.poll() {
            if self.verification.is_done() && self.image.is_first_look() {
                self.go_on_in_full(ctx);
            }
            self.set_report(Some(verified));
        }
        if let Some(found) = self.find.poll(|| self.view.cursor()) {
            self.view.open_match(found);
            focus::follow_jump(ctx);
        }
    }

    fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        self.view.begin_frame(ui, &mut self.editor, actions);
        self.follow_edits(ui);
        self.follow_selection();
        let requests = self.show_regions(ui, actions);
        self.view.end_frame(ui, actions);
        for request in requests {
            self.apply(request, ui, actions);
            ui.request_repaint();
        }
        self.show_dialogs(ui, actions);
        self.follow_edits(ui);
    }

    fn offer(&self, command: Command) -> Offer {
        match command {
            Command::App(_) | Command::Collection(_) => Offer::Hidden,
            Command::Shared(command) => self.offer_shared(command),
            Command::Disc(_) | Command::Floppy(_) | Command::Words(_) => {
                V::own(command).map_or(Offer::Hidden, |command| self.view.offer(command))
            }
        }
    }

    fn run(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        self.follow_selection();
        regions::follow_command(command, ctx);
        if let Command::Shared(command) = command {
            self.run_shared(command, ctx, actions);
        } else if let Some(command) = V::own(command) {
            self.view.run(command, ctx, &mut self.editor, actions);
        }
        self.follow_edits(ctx);
    }

    fn image(&self) -> Option<Arc<Image>> {
        Some(self.image.clone())
    }

    fn set_neighbours(&mut self, images: &[Arc<Image>]) {
        self.view.set_neighbours(images);
    }

    fn go_to_hint(&self) -> Option<&'static str> {
        Some(self.view.go_to_hint())
    }

    fn go_to(&mut self, place: &str) -> Result<(), String> {
        self.view.go_to(place)
    }

    fn bookmark(&self) -> Bookmark {
        self.make_bookmark()
    }

    fn return_to(&mut self, bookmark: &Bookmark) {
        self.follow_bookmark(bookmark);
    }

    fn status(&self) -> String {
        let mut phrases = vec![self.view.headline()];
        phrases.extend(self.known.filter.in_words());
        phrases.extend_from_slice(self.verification.coverage());
        phrases.join("   ·   ")
    }

    fn system(&self) -> Option<&System> {
        self.known.contents()?.system()
    }

    fn worst(&self) -> Option<Class> {
        self.verification.worst()
    }

    fn has_unsaved_work(&self) -> bool {
        self.editor.has_unsaved_work()
    }

    fn divergence(&self) -> Option<Divergence> {
        self.editor.divergence()
    }
}

impl Image {
    /// What the views show until the verifier is done: a worn floppy takes seconds to decode in full.
    fn first_look(self) -> Self {
        match self {
            Self::Floppy(disk) => Self::Floppy(disk.first_look()),
            other => other,
        }
    }

    fn is_first_look(&self) -> bool {
        matches!(self, Self::Floppy(disk) if disk.is_first_look())
    }
}
