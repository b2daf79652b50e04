//! Drawing the workbench, and doing what its panes ask for.

use egui::{Context, Ui};

use super::editor::Divergence;
use super::{MediumView, Pane, Workbench, editor};
use crate::Image;
use crate::findings::Findings;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, EditorCommand, FloppyCommand, SharedCommand, SharedPane, ViewCommand};
use crate::gui::panes::differences::FirstDump;
use crate::gui::panes::files::Medium;
use crate::gui::panes::{Request, Target};
use crate::gui::widgets::regions::{self, Layout, Listed, Region};
use crate::gui::widgets::{details, focus, layout};
use crate::volume::Contents;

/// Brings into sight what `command` works on, and after a jump gives the focus to the bytes.
pub(super) fn follow_command(command: Command, ctx: &Context) {
    use SharedCommand::{DifferingBytes, Evidence, Find, FindNext, FindPrevious, Finding, Show, View};
    if let Command::Shared(Show(_) | DifferingBytes(_) | Evidence | Find | FindNext | FindPrevious)
    | Command::Disc(_)
    | Command::Floppy(_)
    | Command::Words(_) = command
    {
        Layout::change(ctx, Layout::reveal_view);
    }
    if let Command::Shared(
        Finding(_)
        | DifferingBytes(_)
        | View(ViewCommand::Sector(_) | ViewCommand::Track(_) | ViewCommand::SelectSector),
    )
    | Command::Floppy(FloppyCommand::InvalidCode(_) | FloppyCommand::Difference(_)) = command
    {
        focus::follow_jump(ctx);
    }
}

impl<V: MediumView> Workbench<V> {
    pub(super) fn show_regions(&mut self, ui: &mut Ui, actions: &mut Actions) -> Vec<Request> {
        let mut requests = Vec::new();
        // The hits of a search take the place of the findings.
        let is_listing = self.find.is_listing();
        let listed = if is_listing { Listed::Hits } else { Listed::Findings(self.table.most_rows()) };
        let view = regions::show(ui, listed, |region, ui| match region {
            Region::Findings if is_listing => self.show_hits(ui),
            Region::Findings => requests.extend(self.show_findings(ui)),
            Region::Structure => self.view.show_tree(ui, actions),
            Region::Details => requests.extend(self.show_details(ui)),
            Region::View => requests.extend(self.show_view(ui)),
        });
        focus::land(ui, view, self.view.landing());
        requests
    }

    pub(super) fn apply(&mut self, request: Request, ctx: &Context, actions: &mut Actions) {
        if matches!(request, Request::Open(_)) {
            focus::show_jump(ctx);
        }
        match request {
            Request::Select(target) => self.go(target, V::select),
            Request::Open(target @ Target::Difference(_)) => self.go(target, V::open_difference),
            Request::Open(target) => self.go(target, V::open),
            Request::Command(command) => actions.push(command),
        }
    }

    pub(super) fn go(&mut self, target: Target, way: fn(&mut V, V::Selection)) {
        let selection = match &target {
            Target::Selection => Some(self.view.selection()),
            Target::Finding(finding) => self.view.at_finding(*finding),
            Target::Statement(statement) => {
                self.known.statements.get(*statement).and_then(|statement| self.view.at_statement(&statement.places))
            }
            Target::Evidence { statement, link } => {
                let link = self.known.statements.get(*statement).and_then(|statement| statement.links.get(*link));
                link.and_then(|link| self.view.at_statement(&link.places))
            }
            Target::Difference(row) => self.view.at_difference(*row),
            Target::Pair(cursor) => self.view.at_pair(*cursor),
            Target::Part(path) => self.view.at_noted(path),
            Target::File(bytes) => self.view.at_bytes(bytes),
            Target::Link(position) => self.view.at_byte(*position),
        };
        let Some(selection) = selection else { return };
        way(&mut self.view, selection);
        if matches!(target, Target::File(_)) {
            self.tools.files.stay_at(self.view.selected_sector());
        }
    }

    fn show_hits(&mut self, ui: &mut Ui) {
        if let Some(hit) = self.find.show_hits(ui, self.view.cursor(), self.known.contents()) {
            self.view.open_match(hit);
            ui.request_repaint();
        }
    }

    fn show_details(&mut self, ui: &mut Ui) -> Option<Request> {
        let mut sections = Vec::new();
        if self.view.pane() == Pane::Shared(SharedPane::Files)
            && let Some(contents) = self.known.contents()
        {
            sections.extend(self.tools.files.describe(contents, self.view.selected_sector().as_ref()));
        }
        sections.extend(self.view.details());
        let mut commands = Vec::from_iter(self.view.edit_command());
        commands.push(EditorCommand::Notes.into());
        let (followed, command) = details::pane(ui, &sections, |ui| editor::show_buttons(ui, &commands));
        command.map(Request::Command).or(followed.map(|position| Request::Open(Target::Link(position))))
    }

    fn show_view(&mut self, ui: &mut Ui) -> Option<Request> {
        let command = self.show_bars(ui);
        self.view.show_overview(ui, self.tools.evidence.chosen);
        let in_pane = match self.view.pane() {
            Pane::Own(pane) => {
                self.view.show_pane(ui, pane);
                None
            }
            Pane::Shared(pane) => self.show_shared(ui, pane),
        };
        command.map(Request::Command).or(in_pane)
    }

    /// The tabs of the panes, the reader's warnings and the search.
    fn show_bars(&mut self, ui: &mut Ui) -> Option<Command> {
        let tabs = V::PANES.iter().filter(|pane| self.has_tab(**pane)).map(|pane| pane.command());
        let mut command = layout::pane_tabs(ui, tabs, self.view.pane().command());
        if layout::warnings(ui, self.image.warnings()) {
            command = Some(SharedPane::Log.into());
        }
        self.find.show(ui, V::TERMS).or(command)
    }

    fn show_shared(&mut self, ui: &mut Ui, pane: SharedPane) -> Option<Request> {
        match pane {
            SharedPane::Files => self.show_files(ui),
            SharedPane::Evidence => self.tools.evidence.show(ui, &self.known.statements),
            SharedPane::Differences => {
                let first = FirstDump {
                    contents: self.known.contents(),
                    charset: self.known.charset,
                    noun: V::NOUN,
                    refine: &|place, pair| self.view.refine_pair(place, pair),
                };
                self.tools.differences.show(ui, self.known.compared.as_ref(), &first)
            }
            SharedPane::Notes => self.notes.show(ui),
            SharedPane::Provenance => {
                self.provenance.show(ui, &self.image);
                None
            }
            SharedPane::Hashes => self.tools.hashes.show(ui, self.what_is_hashed()),
            SharedPane::Log => {
                self.log.show(ui, self.image.log(), self.image.warnings());
                None
            }
        }
    }

    /// A disc is hashed as it is in the tab, and any other medium by its files.
    fn what_is_hashed(&self) -> &'static str {
        match (&*self.image, self.editor.divergence()) {
            (Image::Disc(_), _) | (_, None | Some(Divergence::FileChanged)) => V::HASHED,
            _ => "These are the hashes of the image's files, which lack the edits of this tab.",
        }
    }

    fn show_files(&mut self, ui: &mut Ui) -> Option<Request> {
        let selected = self.view.selected_sector();
        let contents = self.known.contents.as_ref().map(|decoded| decoded.shared());
        match contents.filter(|contents| contents.main().is_some()) {
            Some(contents) => {
                let report = self.known.report.as_deref().filter(|_| self.verification.is_done());
                let report = report.map(|report| report as &dyn Findings);
                let medium = Medium { contents: &contents, report, charset: self.known.charset, noun: V::NOUN };
                return self.tools.files.show(ui, &medium, selected);
            }
            None if self.tools.reading.is_some() => layout::message(ui, "Reading the files…", "", |_| {}),
            None => {
                let contents = self.known.contents.as_ref().map(|decoded| decoded.shared());
                let why = contents.map_or_else(Contents::no_known_volume, |contents| contents.why_no_files());
                let why = format!("This {} {why}. The Export menu writes its tracks.", V::NOUN);
                layout::message(ui, "No files", &why, |_| {});
            }
        }
        None
    }
}
