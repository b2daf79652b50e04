//! The window's state, and the order of a frame.

pub(super) mod action;
pub(super) mod commands;
pub(super) mod document;
#[cfg(test)]
mod focus_tests;
mod go_to;
pub(super) mod headless;
mod help;
pub(super) mod launch;
mod layout;
#[cfg(test)]
mod layout_tests;
pub(super) mod menus;
pub(super) mod notices;
mod password;
pub(super) mod saving;
pub(super) mod settings;
pub(super) mod tabs;
#[cfg(test)]
mod tests;
mod unsaved;
mod welcome;
mod workspace;
#[cfg(test)]
mod workspace_tests;

use std::path::PathBuf;
use std::task::Poll;
use std::time::Duration;

use egui::{Align2, Context, Frame, Id, Label, LayerId, Order, Panel, RichText, Ui, ViewportCommand, vec2};

use self::action::{Action, Actions};
use self::commands::{AppCommand, Command, EditorCommand};
use self::document::{Document, Offer};
use self::go_to::GoTo;
use self::help::Page;
use self::menus::Menus;
use self::notices::Notices;
use self::saving::Saving;
use self::settings::Settings;
use self::tabs::{Origin, Tab};
use self::unsaved::{Answer, Closing};
use super::jobs;
use super::widgets::focus;
use super::widgets::picker::{Picker, Wanted};
use super::widgets::radix::Radix;
use super::widgets::regions::Layout;
use super::widgets::style::{self, Palette};
use crate::image::sample::Sample;
use crate::present::palette::Ink;
use crate::source::FolderCache;

/// How often progress bars move while a job runs.
const PROGRESS_REFRESH: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct App {
    settings: Settings,
    /// As the context held it when the last actions were applied.
    layout: Layout,
    tabs: Vec<Tab>,
    active: usize,
    menus: Menus,
    go_to: GoTo,
    opening: Option<Picker>,
    saving: Saving,
    notices: Notices,
    help: Option<Page>,
    pub actions: Actions,
    title: String,
    /// The window closes as soon as its cancelled writes have cleaned up.
    is_closing: bool,
    /// What waits for an answer about the unsaved edits of the tab in front.
    unanswered: Option<Closing>,
}

impl App {
    pub fn new(ctx: &Context, settings: Settings) -> Self {
        rayon::spawn_broadcast(|_| jobs::give_way_to_the_window());
        style::install(ctx);
        ctx.set_theme(settings.theme);
        settings.radix.install(ctx);
        Self { settings, ..Self::default() }
    }

    pub fn add(&mut self, tab: Tab) {
        self.active = self.tabs.len();
        self.tabs.push(tab);
    }

    pub fn document(&self) -> Option<&dyn Document> {
        self.tabs.get(self.active)?.document()
    }

    /// Collects what the jobs have finished. It also runs while the window is hidden.
    pub fn poll(&mut self, ctx: &Context) {
        for tab in &mut self.tabs {
            if let (true, Origin::Path(path)) = (tab.poll(ctx, &mut self.actions), &tab.origin) {
                self.settings.remember(path);
            }
        }
        self.saving.poll(&mut self.actions);
        let is_asked_to_close = ctx.input(|input| input.viewport().close_requested());
        if is_asked_to_close && let Some(position) = self.tabs.iter().position(Tab::has_unsaved_work) {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.active = position;
            self.unanswered = Some(Closing::Window);
        } else if is_asked_to_close && self.saving.is_writing() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.saving.cancel();
            self.is_closing = true;
        }
        if self.is_closing && !self.saving.is_writing() {
            ctx.send_viewport_cmd(ViewportCommand::Close);
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        let mut actions = std::mem::take(&mut self.actions);
        commands::take_shortcuts(ctx, |command| self.offer(command), |command| self.why_hidden(command), &mut actions);
        self.actions = actions;
        self.apply_actions(ctx);
        focus::begin_frame(ctx);
        let bar = Frame::new().fill(ui.visuals().panel_fill).inner_margin(vec2(8.0, 4.0));
        Panel::top("menus").frame(bar).show(ui, |ui| self.show_top(ui));
        Panel::bottom("status").frame(bar.inner_margin(vec2(12.0, 2.0))).show(ui, |ui| self.show_status(ui));
        self.introduce_neighbours();
        match self.tabs.get_mut(self.active) {
            Some(tab) => tab.show(ui, &mut self.actions),
            None => welcome::show(ui, &self.settings.recent, &mut self.actions),
        }
        self.show_dialogs(ctx);
        self.take_dropped_files(ui);
        self.apply_actions(ctx);
        focus::end_frame(ctx);
        self.update_title(ctx);
        if jobs::any_running(ctx) {
            ctx.request_repaint_after(PROGRESS_REFRESH);
        }
    }

    fn introduce_neighbours(&mut self) {
        let others = self.tabs.iter().enumerate().filter(|(position, _)| *position != self.active);
        let images: Vec<_> = others.filter_map(|(_, tab)| tab.document()?.image()).collect();
        if let Some(document) = self.tabs.get_mut(self.active).and_then(Tab::document_mut) {
            document.set_neighbours(&images);
        }
    }

    fn show_top(&mut self, ui: &mut Ui) {
        egui::MenuBar::new().ui(ui, |ui| {
            let mut menus = std::mem::take(&mut self.menus);
            let mut actions = std::mem::take(&mut self.actions);
            menus.show(ui, &|command| self.offer(command), &self.settings.recent, &mut actions);
            self.menus = menus;
            self.actions = actions;
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| self.show_controls(ui));
        });
        if !self.tabs.is_empty() {
            tabs::show_row(ui, &self.tabs, self.active, &mut self.actions);
        }
    }

    /// At the right end of the menu bar.
    fn show_controls(&mut self, ui: &mut Ui) {
        if self.has_workbench()
            && let Some(command) = layout::show_buttons(ui, &self.layout)
        {
            self.actions.push(command);
        }
        if let Some(document) = self.tabs.get_mut(self.active).and_then(Tab::document_mut) {
            self.go_to.show(ui, document);
        }
    }

    fn has_workbench(&self) -> bool {
        self.document().and_then(Document::image).is_some()
    }

    fn show_status(&self, ui: &mut Ui) {
        let status = RichText::new(self.document().map(Document::status).unwrap_or_default()).size(12.5).weak();
        let sides = egui::Sides::new().shrink_left().truncate();
        sides.show(ui, |ui| ui.add(Label::new(status)), |ui| self.saving.show_progress(ui));
    }

    fn show_dialogs(&mut self, ctx: &Context) {
        if let Some(Poll::Ready(paths)) = self.opening.as_mut().map(|picker| picker.show(ctx)) {
            self.opening = None;
            for path in paths {
                self.actions.push(Action::Open(Origin::Path(path)));
            }
        }
        self.saving.show_dialogs(ctx, &mut self.settings.export_folder);
        self.ask_about_unsaved_work(ctx);
        self.help.take_if(|page| page.show(ctx).is_ready());
        self.notices.show(ctx);
    }

    fn ask_about_unsaved_work(&mut self, ctx: &Context) {
        let Some((closing, tab)) = self.unanswered.take().zip(self.tabs.get(self.active)) else { return };
        match unsaved::ask(ctx, &tab.name()) {
            Poll::Pending => self.unanswered = Some(closing),
            Poll::Ready(None) => {}
            Poll::Ready(Some(Answer::Save)) => self.actions.push(EditorCommand::SaveAs),
            Poll::Ready(Some(Answer::Discard)) if closing == Closing::Tab => self.remove(self.active),
            Poll::Ready(Some(Answer::Discard)) => {
                // The edits go, and the tab comes back at the next start.
                self.tabs[self.active] = Tab::dormant(tab.origin.clone(), tab.bookmark());
                self.actions.push(AppCommand::Quit);
            }
        }
    }

    fn take_dropped_files(&mut self, ui: &Ui) {
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        for path in dropped {
            let document = self.tabs.get_mut(self.active).and_then(Tab::document_mut);
            if !document.is_some_and(|document| document.take_dropped(ui, &path)) {
                self.actions.push(Action::Open(Origin::Path(path)));
            }
        }
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            let painter = ui.layer_painter(LayerId::new(Order::Tooltip, Id::unique("drop")));
            let area = ui.content_rect();
            painter.rect_filled(area, 0, ui.tint(Ink::Accent, 0.2).gamma_multiply(0.9));
            let font = egui::FontId::proportional(24.0);
            painter.text(area.center(), Align2::CENTER_CENTER, "Drop to open", font, ui.ink(Ink::Text));
        }
    }

    fn update_title(&mut self, ctx: &Context) {
        let title = self.tabs.get(self.active).map_or("Sectorscope".into(), |tab| tab.title() + " – Sectorscope");
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    pub fn offer(&self, command: Command) -> Offer {
        match command {
            Command::App(command) => self.offer_own(command),
            Command::Shared(_) | Command::Disc(_) | Command::Floppy(_) | Command::Words(_) | Command::Collection(_) => {
                self.document().map_or(Offer::Hidden, |document| document.offer(command))
            }
        }
    }

    fn why_hidden(&self, command: Command) -> &'static str {
        match command {
            _ if self.document().is_none() => "No image is open",
            Command::Disc(_) => "It is for optical discs",
            Command::Floppy(_) => "It is for floppies",
            Command::Words(_) => "It is for media of words",
            Command::Collection(_) => "It is for a folder of images",
            Command::App(_) | Command::Shared(_) => "It is for one image, and this tab shows a folder",
        }
    }

    fn offer_own(&self, command: AppCommand) -> Offer {
        use AppCommand::*;
        match command {
            Open | OpenFolder | OpenTypedPath | SampleDisc | SampleFloppy | Quit | Help | About => Offer::Enabled,
            Theme(theme) => Offer::Checked(theme == self.settings.theme),
            HexNumbers if self.offer(commands::FloppyPane::Sectors.into()) == Offer::Hidden => Offer::Hidden,
            HexNumbers => Offer::Checked(self.settings.radix == Radix::Hex),
            CloseTab => Offer::unless(self.tabs.is_empty().then_some("No image is open")),
            Tab(_) | Focus(_) if self.tabs.is_empty() => Offer::Hidden,
            Tab(_) => Offer::unless((self.tabs.len() < 2).then_some("There is no other tab")),
            Focus(_) => Offer::Enabled,
            Layout(_) if !self.has_workbench() => Offer::Hidden,
            Layout(command) => layout::offer(command, &self.layout),
            GoTo => self.document().and_then(Document::go_to_hint).map_or(Offer::Hidden, |_| Offer::Enabled),
        }
    }

    fn apply_actions(&mut self, ctx: &Context) {
        for action in self.actions.take() {
            ctx.request_repaint();
            match action {
                Action::Command(command) => self.run(command, ctx),
                Action::Open(origin) => self.open(ctx, origin),
                Action::OpenIn(origin, folders) => self.open_in(ctx, origin, folders),
                Action::Activate(position) => self.active = position,
                Action::Close(position) => self.close(position),
                Action::Save(save) => self.saving.ask(ctx, save, self.settings.export_folder.as_deref()),
                Action::Notify(notice) => self.notices.add(ctx, notice),
            }
        }
        self.layout = Layout::of(ctx);
    }

    fn run(&mut self, command: Command, ctx: &Context) {
        if let Command::App(command) = command {
            self.run_own(command, ctx);
        } else if let Some(document) = self.tabs.get_mut(self.active).and_then(Tab::document_mut)
            && document.offer(command).is_usable()
        {
            document.run(command, ctx, &mut self.actions);
        }
    }

    fn run_own(&mut self, command: AppCommand, ctx: &Context) {
        let folder = || self.settings.last_folder();
        match command {
            AppCommand::Open => self.opening = Some(Picker::new(ctx, Wanted::Images, "Open an image", folder())),
            AppCommand::OpenFolder => self.opening = Some(Picker::new(ctx, Wanted::Folder, "Open a folder", folder())),
            AppCommand::OpenTypedPath => self.opening = Some(Picker::typed(Wanted::Files, "Open an image", folder())),
            AppCommand::SampleDisc => self.open(ctx, Origin::Sample(Sample::Disc)),
            AppCommand::SampleFloppy => self.open(ctx, Origin::Sample(Sample::Floppy)),
            AppCommand::CloseTab => self.close(self.active),
            AppCommand::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
            AppCommand::Theme(theme) => {
                self.settings.theme = theme;
                ctx.set_theme(theme);
            }
            AppCommand::HexNumbers => {
                self.settings.radix = self.settings.radix.other();
                self.settings.radix.install(ctx);
            }
            AppCommand::GoTo => ctx.memory_mut(|memory| memory.request_focus(GoTo::id())),
            AppCommand::Tab(direction) => self.active = direction.step(self.active, self.tabs.len()),
            AppCommand::Focus(direction) => focus::move_to_pane(ctx, direction),
            AppCommand::Layout(command) => layout::run(command, ctx),
            AppCommand::Help => self.help = Some(Page::Guide),
            AppCommand::About => self.help = Some(Page::About),
        }
    }

    fn open(&mut self, ctx: &Context, origin: Origin) {
        self.open_in(ctx, origin, FolderCache::default());
    }

    fn open_in(&mut self, ctx: &Context, origin: Origin, folders: FolderCache) {
        match self.tabs.iter().position(|tab| tab.origin == origin) {
            Some(position) => {
                self.active = position;
                if self.tabs[position].has_failed() {
                    self.tabs[position] = Tab::open_in(ctx, origin, folders);
                }
            }
            None => self.add(Tab::open_in(ctx, origin, folders)),
        }
    }

    fn close(&mut self, position: usize) {
        if self.tabs.get(position).is_some_and(Tab::has_unsaved_work) {
            self.active = position;
            self.unanswered = Some(Closing::Tab);
        } else {
            self.remove(position);
        }
    }

    fn remove(&mut self, position: usize) {
        if position < self.tabs.len() {
            self.tabs.remove(position);
            self.active = (self.active - usize::from(position < self.active)).min(self.tabs.len().saturating_sub(1));
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.poll(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        self.settings.store(storage);
        self.store_workspace(storage);
    }
}
