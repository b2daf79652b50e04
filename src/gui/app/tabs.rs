//! The open images, and the row of tabs that switches between them.

use std::path::PathBuf;
use std::task::Poll;

use egui::{Context, Frame, Label, Margin, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use super::action::{Action, Actions};
use super::commands::AppCommand;
use super::document::Document;
use super::notices::Notice;
use super::password::PasswordPrompt;
use crate::base::paths::name_of;
use crate::findings::Condition;
use crate::gui::disc::DiscView;
use crate::gui::floppy::FloppyView;
use crate::gui::jobs::{Failure, Job};
use crate::gui::panes::collection::Collection;
use crate::gui::widgets::style::{Palette, RADIUS, small_font};
use crate::gui::widgets::{details, layout, marks, progress};
use crate::gui::words::WordsView;
use crate::gui::workbench::editor::Divergence;
use crate::gui::workbench::{Bookmark, Workbench};
use crate::image::batch::Batch;
use crate::image::sample::Sample;
use crate::present::palette::Ink;
use crate::present::text::printable;
use crate::source::FolderCache;
use crate::volume::System;
use crate::{Image, Password, Progress, Result};

const MISSING_FONT: &str = "No installed font has all the letters of this image's names and titles, so some show as boxes. \
                            For Japanese on Debian and Ubuntu, install the package fonts-noto-cjk or fonts-vlgothic.";

/// What a tab is opened from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Path(PathBuf),
    Sample(Sample),
}

pub(crate) struct Tab {
    pub origin: Origin,
    content: Content,
    /// Letters of the image's names and titles, until the fonts have been asked for them.
    unusual_letters: String,
    /// Where to go once it is open.
    bookmark: Bookmark,
}

enum Content {
    /// Left from the last run. It opens when it comes to the front, so that a start does not verify every image.
    Dormant,
    Opening(Job<Opened>),
    Locked(PasswordPrompt),
    Failed(String),
    Open(Box<dyn Document>),
}

enum Opened {
    Image(Box<Image>),
    /// A folder, packed or not, and its several images.
    Collection {
        folder: PathBuf,
        images: Vec<PathBuf>,
        folders: FolderCache,
    },
}

impl Origin {
    fn open(self, folders: &FolderCache, password: Option<&Password>, progress: &Progress) -> Result<Opened> {
        let batch = Batch::sharing(folders);
        let image = match self {
            Self::Path(path) => match batch.images_at(&path, progress)?.as_slice() {
                [only] => batch.open(only, password, progress)?,
                several => {
                    return Ok(Opened::Collection { folder: path, images: several.to_vec(), folders: folders.clone() });
                }
            },
            Self::Sample(sample) => sample.image(),
        };
        if let Image::Floppy(disk) = &image {
            // The views would otherwise wait for this first look at the tracks.
            disk.survey();
        }
        Ok(Opened::Image(image.into()))
    }
}

impl Content {
    fn opening(ctx: &Context, origin: Origin, folders: FolderCache, password: Option<Password>) -> Self {
        Self::Opening(Job::start(ctx, move |progress| origin.open(&folders, password.as_ref(), progress)))
    }
}

impl Tab {
    /// `folders` hold what a collection has unpacked already.
    pub fn open_in(ctx: &Context, origin: Origin, folders: FolderCache) -> Self {
        let content = Content::opening(ctx, origin.clone(), folders, None);
        Self { content, ..Self::dormant(origin, Bookmark::default()) }
    }

    pub fn dormant(origin: Origin, bookmark: Bookmark) -> Self {
        Self { origin, content: Content::Dormant, unusual_letters: String::new(), bookmark }
    }

    pub fn bookmark(&self) -> Bookmark {
        self.document().map_or_else(|| self.bookmark.clone(), Document::bookmark)
    }

    /// A tab on an image that is open already.
    pub fn of(ctx: &Context, image: Image) -> Self {
        let origin = Origin::Path(image.path().to_owned());
        let unusual_letters = unusual_letters(&image);
        Self { origin, content: content_for(ctx, image), unusual_letters, bookmark: Bookmark::default() }
    }

    pub fn title(&self) -> String {
        self.divergence().map_or_else(|| self.name(), |divergence| format!("{} {}", self.name(), divergence.mark()))
    }

    fn divergence(&self) -> Option<Divergence> {
        self.document()?.divergence()
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.document().is_some_and(Document::has_unsaved_work)
    }

    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Path(path) => printable(&name_of(path)).into_owned(),
            Origin::Sample(sample) => sample.title().into(),
        }
    }

    pub fn document(&self) -> Option<&dyn Document> {
        if let Content::Open(document) = &self.content { Some(&**document) } else { None }
    }

    pub fn document_mut(&mut self) -> Option<&mut dyn Document> {
        if let Content::Open(document) = &mut self.content { Some(&mut **document) } else { None }
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.content, Content::Failed(_))
    }

    /// True on the frame when the image has opened.
    pub fn poll(&mut self, ctx: &Context, actions: &mut Actions) -> bool {
        match &mut self.content {
            Content::Opening(job) => {
                self.content = match job.poll() {
                    None => return false,
                    Some(Ok(Opened::Image(image))) => {
                        self.unusual_letters = unusual_letters(&image);
                        content_for(ctx, *image)
                    }
                    Some(Ok(Opened::Collection { folder, images, folders })) => {
                        Content::Open(Box::new(Collection::new(ctx, folder, images, folders)))
                    }
                    Some(Err(Failure::Error(refusal))) if refusal.asks_for_password() => {
                        Content::Locked(PasswordPrompt::new(refusal))
                    }
                    Some(Err(failure)) => Content::Failed(failure.to_string()),
                };
                let Content::Open(document) = &mut self.content else { return false };
                document.return_to(&self.bookmark);
                return true;
            }
            Content::Open(document) => document.poll(ctx, actions),
            Content::Dormant | Content::Locked(_) | Content::Failed(_) => {}
        }
        false
    }

    pub fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        let title = self.title();
        let letters = std::mem::take(&mut self.unusual_letters);
        if !ui.fonts_mut(|fonts| fonts.has_glyphs(&crate::gui::widgets::style::body_font(), &letters)) {
            actions.push(Notice::warning(MISSING_FONT));
        }
        match &mut self.content {
            Content::Dormant => {
                self.content = Content::opening(ui, self.origin.clone(), FolderCache::default(), None);
                ui.request_repaint();
            }
            Content::Open(document) => document.show(ui, actions),
            Content::Opening(job) => layout::message(ui, &format!("Opening {title}"), "", |ui| {
                let size = vec2(300.0, 24.0);
                let bar = |ui: &mut Ui| progress::show(ui, job.progress());
                if ui.allocate_ui_with_layout(size, egui::Layout::right_to_left(egui::Align::Center), bar).inner {
                    actions.push(AppCommand::CloseTab);
                }
            }),
            Content::Locked(prompt) => match prompt.show(ui, &title) {
                Poll::Pending => {}
                Poll::Ready(None) => self.content = Content::Failed(prompt.refusal.to_string()),
                Poll::Ready(password) => {
                    self.content = Content::opening(ui, self.origin.clone(), FolderCache::default(), password)
                }
            },
            Content::Failed(cause) => layout::message(ui, &format!("{title} could not be opened"), cause, |ui| {
                if ui.button("Try again").clicked() {
                    actions.push(Action::Open(self.origin.clone()));
                }
                if ui.button("Open another image…").clicked() {
                    actions.push(AppCommand::Open);
                }
            }),
        }
    }

    fn system(&self) -> Option<&System> {
        self.document()?.system()
    }

    /// `None` unless something is amiss.
    fn condition(&self) -> Option<Condition> {
        if self.has_failed() { Some(Condition::Unreadable) } else { Condition::of_worst(self.document()?.worst()) }
    }
}

fn unusual_letters(image: &Image) -> String {
    let mut texts = vec![name_of(image.path())];
    if let Image::Disc(disc) = image {
        let of_sessions = disc.sessions().iter().flat_map(|session| session.languages());
        let languages = of_sessions.chain(disc.tracks().flat_map(|track| track.languages()));
        texts.extend(languages.flat_map(|language| language.fields.values()).map(Into::into));
    }
    texts.concat().chars().filter(|letter| letter.is_alphabetic() && !letter.is_ascii()).collect()
}

fn content_for(ctx: &Context, image: Image) -> Content {
    Content::Open(match &image {
        Image::Disc(disc) => Box::new(Workbench::new(ctx, DiscView::new(disc.clone()), image)),
        Image::Floppy(disk) => Box::new(Workbench::new(ctx, FloppyView::new(ctx, disk.clone()), image)),
        Image::Words(medium) => Box::new(Workbench::new(ctx, WordsView::new(medium.clone()), image)),
    })
}

pub(crate) fn show_row(ui: &mut Ui, tabs: &[Tab], active: usize, actions: &mut Actions) {
    let row = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (position, tab) in tabs.iter().enumerate() {
            let builder = UiBuilder::new().id_salt(position).sense(Sense::click());
            let shown = ui.scope_builder(builder, |ui| show_tab(ui, tab, position == active));
            shown.response.widget_info(|| WidgetInfo::selected(Role::Tab, true, position == active, tab.title()));
            if shown.inner || shown.response.middle_clicked() {
                actions.push(Action::Close(position));
            } else if shown.response.clicked() {
                actions.push(Action::Activate(position));
            }
            if tab.system().is_some() || tab.divergence().is_some() || matches!(tab.origin, Origin::Path(_)) {
                shown.response.on_hover_ui(|ui| show_tooltip(ui, tab));
            }
        }
    };
    ScrollArea::horizontal().stick_to_right(true).show(ui, |ui| ui.horizontal(row));
}

fn show_tooltip(ui: &mut Ui, tab: &Tab) {
    if let Origin::Path(path) = &tab.origin {
        ui.label(printable(&path.to_string_lossy()));
    }
    if let Some(divergence) = tab.divergence() {
        ui.label(printable(&divergence.explanation()));
    }
    if let Some(system) = tab.system() {
        details::show(ui, &system.describe());
    }
}

/// True when its close button is clicked.
fn show_tab(ui: &mut Ui, tab: &Tab, is_active: bool) -> bool {
    let response = ui.response();
    let fill = match (is_active, response.hovered() || response.has_focus()) {
        (true, _) => ui.tint(Ink::Text, 0.13),
        (false, true) => ui.tint(Ink::Text, 0.09),
        (false, false) => egui::Color32::TRANSPARENT,
    };
    let frame =
        Frame::new().fill(fill).corner_radius(RADIUS).inner_margin(Margin { left: 10, right: 4, top: 1, bottom: 1 });
    let contents = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 6.0;
        ui.set_max_width(480.0);
        if let Some(condition) = tab.condition() {
            let badge = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover()).0;
            marks::paint_condition(ui, badge.center(), 4.0, condition);
        }
        let color = if is_active { ui.ink(Ink::Text) } else { ui.faint() };
        let title = ui.painter().layout_no_wrap(shortened(&tab.name()), crate::gui::widgets::style::body_font(), color);
        ui.add(Label::new(title).selectable(false));
        if let Some(divergence) = tab.divergence() {
            let mark = ui.painter().layout_no_wrap(divergence.mark().into(), small_font(), ui.ink(Ink::Accent));
            ui.add(Label::new(mark).selectable(false));
        }
        if let Some(system) = tab.system() {
            let words = [Some(system.name), system.known_as()].into_iter().flatten().collect::<Vec<_>>().join(" · ");
            let text = ui.painter().layout_no_wrap(shortened(&printable(&words)), small_font(), ui.faint());
            ui.add(Label::new(text).selectable(false));
        }
        marks::close_button(ui, &format!("Close {}", tab.title())).clicked()
    };
    frame.show(ui, contents).inner
}

/// Keeps both ends of a long name, where discs of a set differ.
fn shortened(title: &str) -> String {
    const KEPT: usize = 17;
    let letters: Vec<char> = title.chars().collect();
    match letters.len().checked_sub(KEPT).filter(|tail| *tail > KEPT + 1) {
        Some(tail) => letters[..KEPT].iter().chain(&['…']).chain(&letters[tail..]).collect(),
        None => title.to_owned(),
    }
}
