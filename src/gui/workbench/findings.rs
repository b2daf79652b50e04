//! The findings below the panes: their commands, and their context menu.

use egui::{Context, Ui};

use super::{MediumView, Workbench};
use crate::findings::Findings;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, EditorCommand, FindingsCommand, SharedCommand};
use crate::gui::app::document::{Document, Offer};
use crate::gui::app::menus;
use crate::gui::panes::findings::Filter;
use crate::gui::panes::{Request, Target};

impl<V: MediumView> Workbench<V> {
    pub(super) fn show_findings(&mut self, ui: &mut Ui) -> Option<Request> {
        let command = self.verification.show(ui);
        let Some(report) = self.known.report.as_deref() else { return command.map(Request::command) };
        let in_table = self.table.show(ui, report, self.known.contents(), self.verification.when_none());
        self.follow_filter(ui);
        let in_menu = self.table.context_menu(ui).and_then(|menu| menu.show(|ui| self.show_findings_menu(ui))?.inner);
        command.map(Command::from).or(in_menu).map(Request::Command).or(in_table)
    }

    fn show_findings_menu(&self, ui: &mut Ui) -> Option<Command> {
        let groups: [&[Command]; _] = [
            &[FindingsCommand::Open.into(), EditorCommand::Notes.into()],
            &[FindingsCommand::Copy.into(), SharedCommand::ExportFindings.into(), FindingsCommand::SelectAll.into()],
            &[FindingsCommand::OnlyThisKind.into(), FindingsCommand::Unfilter.into()],
        ];
        let mut chosen = None;
        for (position, group) in groups.into_iter().enumerate() {
            if position > 0 {
                ui.separator();
            }
            for &command in group {
                if menus::show_entry(ui, command, &self.offer(command)) {
                    chosen = Some(command);
                }
            }
        }
        chosen
    }

    pub(super) fn offer_for_findings(&self, command: FindingsCommand) -> Offer {
        use FindingsCommand::*;
        Offer::unless(match command {
            Open | Copy | OnlyThisKind => (!self.table.has_selection()).then_some("No finding is selected"),
            SelectAll => self.table.is_empty().then_some("No finding is listed"),
            Unfilter => self.table.filter().shows_all().then_some("No filter is set"),
        })
    }

    pub(super) fn run_for_findings(&mut self, command: FindingsCommand, ctx: &Context, actions: &mut Actions) {
        let Some(report) = self.known.report.clone() else { return };
        let leading = self.table.leading_finding();
        match (command, leading) {
            (FindingsCommand::Open, Some(finding)) => self.apply(Request::Open(Target::Finding(finding)), ctx, actions),
            (FindingsCommand::OnlyThisKind, Some(finding)) => {
                self.table.set_filter(Filter::of_kind(report.kind(finding)), &*report);
            }
            (FindingsCommand::Open | FindingsCommand::OnlyThisKind, None) => {}
            (FindingsCommand::Copy, _) => actions.push(self.table.copy(ctx, &*report, self.known.contents())),
            (FindingsCommand::SelectAll, _) => self.table.select_all(),
            (FindingsCommand::Unfilter, _) => self.table.set_filter(Filter::default(), &*report),
        }
        self.follow_filter(ctx);
    }

    /// Passes the table's filters on to the medium's pictures.
    fn follow_filter(&mut self, ctx: &Context) {
        if self.known.filter != self.table.filter() {
            self.known.filter = self.table.filter();
            self.share_what_is_known();
            ctx.request_repaint();
        }
    }
}
