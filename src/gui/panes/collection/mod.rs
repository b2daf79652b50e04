//! A folder, zip or 7z file of images as a table, from which each can be opened.

mod details;
mod list;
mod scan;
#[cfg(test)]
mod tests;
mod toolbar;

use std::path::{Path, PathBuf};

use egui::{CentralPanel, Context, Ui};

use self::list::Lists;
use self::scan::Scan;
use crate::base::paths::{name_of, parent_of};
use crate::findings::Condition;
use crate::gui::app::action::{Action, Actions};
use crate::gui::app::commands::{CollectionCommand, Command, Direction, SharedCommand};
use crate::gui::app::document::{Document, Offer};
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, wrote};
use crate::gui::app::tabs::Origin;
use crate::gui::jobs::Latest;
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::layout;
use crate::image::table::{Column, Query, Sheet, Table, TableForm};
use crate::present::text::{counted, printable};
use crate::source::FolderCache;
use crate::{Class, Dat};

const NO_DAT: &str = "No DAT is loaded";

pub(crate) struct Collection {
    folder: PathBuf,
    scan: Scan,
    loading: FileJob<Dat>,
    /// The DATs that are being read, with those that are loaded already.
    wanted_dats: Vec<PathBuf>,
    sheet: Sheet,
    query: Query,
    view: Latest<ViewKey, View>,
    lists: Lists,
}

/// All that a [`View`] depends on.
#[derive(PartialEq)]
struct ViewKey {
    revision: u64,
    sheet: Sheet,
    query: Query,
}

/// The table as it is drawn.
struct View {
    table: Table,
    sheet: Sheet,
    query: Query,
    /// The positions in the sheet of the rows that are shown, in order.
    shown: Vec<usize>,
}

impl View {
    fn of(table: Table, sheet: Sheet, query: Query) -> Self {
        let shown = match sheet {
            Sheet::Images => query.images(&table),
            Sheet::MissingGames => query.missing_games(&table),
        };
        Self { table, sheet, query, shown }
    }
}

impl Collection {
    pub fn new(ctx: &Context, folder: PathBuf, images: Vec<PathBuf>, folders: FolderCache) -> Self {
        Self {
            scan: Scan::start(ctx, &folder, images, folders),
            folder,
            loading: FileJob::default(),
            wanted_dats: Vec::new(),
            sheet: Sheet::default(),
            query: Query::default(),
            view: Latest::default(),
            lists: Lists::default(),
        }
    }

    fn add_dats(&mut self, ctx: &Context, mut paths: Vec<PathBuf>) {
        self.wanted_dats.append(&mut paths);
        let paths = self.wanted_dats.clone();
        self.loading.start(ctx, move |progress| Dat::load_all(&paths, progress));
    }

    fn take_dats(&mut self, ctx: &Context, actions: &mut Actions) {
        if let Some(dat) = self.loading.poll() {
            self.scan.set_dat(ctx, Some(dat.into()));
        }
        if let Some(failure) = self.loading.failure.take() {
            actions.push(Notice::failure(failure));
        }
        // What failed or was cancelled is not tried again with the next one.
        if !self.loading.is_running() && self.wanted_dats != self.dat_files() {
            self.wanted_dats = self.dat_files().to_vec();
        }
    }

    fn dat_files(&self) -> &[PathBuf] {
        self.scan.dat().map_or(&[], |dat| dat.files())
    }

    fn forget_dats(&mut self, ctx: &Context) {
        self.loading = FileJob::default();
        self.scan.set_dat(ctx, None);
        self.query.agreements.clear();
        self.sheet = Sheet::Images;
    }

    fn refresh_view(&mut self, ctx: &Context) {
        let key = ViewKey { revision: self.scan.revision(), sheet: self.sheet, query: self.query.clone() };
        self.view.update(ctx, key, || {
            let table = self.scan.snapshot();
            let sheet = self.sheet;
            let query = self.query.clone();
            move || View::of(table(), sheet, query)
        });
    }

    fn save(&self, form: TableForm) -> Save {
        let table = self.scan.snapshot();
        let sheet = self.sheet;
        let query = self.query.clone();
        Save::file("Export the table", self.suggestion(form), move |destination, _| {
            let table = table();
            let rows = table.save(&query, sheet, form, destination)?;
            let waiting = table.counts.waiting;
            let warning = (waiting > 0).then(|| format!("the verifier had {} to go", counted(waiting, "image")));
            Ok(Notice::done_but(format!("{}: {rows}", wrote(destination)), warning))
        })
    }

    /// Beside the collection, and named after it.
    fn suggestion(&self, form: TableForm) -> PathBuf {
        let folder = std::path::absolute(&self.folder).unwrap_or_else(|_| self.folder.clone());
        let addition = if self.sheet == Sheet::MissingGames { " missing" } else { "" };
        parent_of(&folder).join(format!("{}{addition}.{}", name_of(&folder), form.extension()))
    }

    fn offer_own(&self, command: CollectionCommand) -> Offer {
        use CollectionCommand::*;
        let has_dat = self.scan.dat().is_some();
        match command {
            Show(Sheet::MissingGames) | ForgetDats if !has_dat => Offer::Disabled(NO_DAT.into()),
            Show(sheet) => Offer::Checked(sheet == self.sheet),
            SortByNextColumn | ReverseOrder if self.sheet == Sheet::MissingGames => {
                Offer::Disabled("Missing games are in the order of their DATs".into())
            }
            ReverseOrder => Offer::Checked(self.query.is_reversed),
            ClearFilters => Offer::unless((!self.query.has_filters()).then_some("Nothing is filtered")),
            SortByNextColumn | ForgetDats | Export(_) => Offer::Enabled,
        }
    }

    fn run_own(&mut self, command: CollectionCommand, ctx: &Context, actions: &mut Actions) {
        match command {
            CollectionCommand::Show(sheet) => {
                self.sheet = sheet;
                self.lists.take_focus();
            }
            CollectionCommand::SortByNextColumn => {
                let position = Column::ALL.iter().position(|column| *column == self.query.sort).unwrap_or(0);
                self.query.sort = Column::ALL[Direction::Next.step(position, Column::ALL.len())];
                self.query.is_reversed = false;
            }
            CollectionCommand::ReverseOrder => self.query.is_reversed = !self.query.is_reversed,
            CollectionCommand::ClearFilters => self.query = self.query.without_filters(),
            CollectionCommand::ForgetDats => self.forget_dats(ctx),
            CollectionCommand::Export(form) => actions.push(self.save(form)),
        }
    }

    fn show_table(&mut self, ui: &mut Ui, actions: &mut Actions) {
        let Some(view) = self.view.value() else { return };
        let selected = self.lists.selected(view);
        let is_opened = view.sheet == Sheet::Images && details::show(ui, &view.table, selected);
        let opened = self.lists.show(ui, view, &mut self.query, &self.scan, actions);
        if let Some(image) = opened.or(selected.filter(|_| is_opened)) {
            let path = view.table.rows[image].entry.path.clone();
            actions.push(Action::OpenIn(Origin::Path(path), self.scan.folders()));
        }
    }
}

impl Document for Collection {
    fn poll(&mut self, ctx: &Context, actions: &mut Actions) {
        self.take_dats(ctx, actions);
        self.scan.poll(ctx);
        self.refresh_view(ctx);
    }

    fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        if let Some(paths) = self.loading.answer(ui) {
            self.add_dats(ui, paths);
        }
        CentralPanel::no_frame().frame(layout::ground(ui)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            layout::padded(ui, |ui| self.show_toolbar(ui, actions));
            self.show_table(ui, actions);
        });
        self.refresh_view(ui);
    }

    fn offer(&self, command: Command) -> Offer {
        let is_running = self.scan.is_running();
        match command {
            Command::Collection(command) => self.offer_own(command),
            Command::Shared(SharedCommand::Verify) => Offer::unless(is_running.then_some("The verifier is running")),
            Command::Shared(SharedCommand::StopVerifying) => {
                Offer::unless((!is_running).then_some("The verifier is not running"))
            }
            Command::Shared(SharedCommand::Find | SharedCommand::MatchDat) => Offer::Enabled,
            _ => Offer::Hidden,
        }
    }

    fn run(&mut self, command: Command, ctx: &Context, actions: &mut Actions) {
        match command {
            Command::Collection(command) => self.run_own(command, ctx, actions),
            Command::Shared(SharedCommand::Verify) => self.scan.verify(ctx),
            Command::Shared(SharedCommand::StopVerifying) => self.scan.stop(),
            Command::Shared(SharedCommand::Find) => ctx.memory_mut(|memory| memory.request_focus(toolbar::search_id())),
            Command::Shared(SharedCommand::MatchDat) => {
                let beside = self.wanted_dats.last().unwrap_or(&self.folder);
                self.loading.ask(ctx, "Match against DAT files", beside);
            }
            _ => {}
        }
    }

    fn take_dropped(&mut self, ctx: &Context, path: &Path) -> bool {
        let is_dat = Dat::is_named_so(path);
        if is_dat {
            self.add_dats(ctx, vec![path.to_owned()]);
        }
        is_dat
    }

    fn status(&self) -> String {
        let folder = self.folder.to_string_lossy();
        let folder = printable(&folder);
        self.view.value().map_or_else(|| folder.to_string(), |view| format!("{}   ·   {folder}", view.table.summary()))
    }

    fn worst(&self) -> Option<Class> {
        let counts = &self.view.value()?.table.counts;
        if counts.of_condition(Condition::Damaged) + counts.of_condition(Condition::Unreadable) > 0 {
            return Some(Class::Damage);
        }
        (counts.of_condition(Condition::Protected) > 0).then_some(Class::Protection)
    }
}
