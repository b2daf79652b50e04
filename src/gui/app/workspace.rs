//! The tabs and the layout, as they come back after a restart. They are stored beside the settings and apart from
//! them, so that one of the two being unreadable does not cost the other.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use eframe::Storage;
use egui::Context;
use serde::{Deserialize, Serialize};

use super::App;
use super::notices::Notice;
use super::settings::{Settings, StoredPath};
use super::tabs::{Origin, Tab};
use crate::gui::widgets::regions::Layout;
use crate::gui::workbench::Bookmark;
use crate::image::sample::Sample;
use crate::present::text::listed;

const KEY: &str = "workspace";
const VERSION: u32 = 1;
/// Of the files that have gone.
const MAX_NAMED: usize = 3;

/// Fields may be added, never changed.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Workspace {
    version: u32,
    layout: Layout,
    tabs: Vec<StoredTab>,
}

#[derive(Serialize, Deserialize)]
struct StoredTab {
    origin: StoredOrigin,
    #[serde(default)]
    bookmark: Bookmark,
    #[serde(default)]
    is_in_front: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredOrigin {
    Path(StoredPath),
    /// By its name on the command line.
    Sample(String),
}

impl StoredOrigin {
    fn of(origin: &Origin) -> Option<Self> {
        Some(match absolute(origin) {
            Origin::Path(path) => Self::Path(StoredPath::from(&path)),
            Origin::Sample(sample) => Self::Sample(sample.to_possible_value()?.get_name().to_owned()),
        })
    }

    fn into_origin(self) -> Option<Origin> {
        match self {
            Self::Path(path) => Some(Origin::Path(PathBuf::from(path))),
            Self::Sample(name) => Sample::from_str(&name, false).ok().map(Origin::Sample),
        }
    }
}

impl App {
    /// As it was left, with tabs for `origins` too. The first of those is in front.
    pub fn resume(ctx: &Context, storage: Option<&dyn Storage>, origins: &[Origin]) -> Self {
        let mut app = Self::new(ctx, Settings::load(storage));
        let stored = storage.and_then(|storage| storage.get_string(KEY)).unwrap_or_default();
        let workspace: Workspace = serde_json::from_str(&stored).unwrap_or_default();
        app.layout = workspace.layout;
        Layout::change(ctx, |layout| layout.clone_from(&app.layout));
        app.restore_tabs(workspace.tabs);
        for origin in origins {
            app.open(ctx, absolute(origin));
        }
        if let Some(first) = origins.first() {
            app.open(ctx, absolute(first));
        }
        app
    }

    fn restore_tabs(&mut self, tabs: Vec<StoredTab>) {
        let mut gone = Vec::new();
        for StoredTab { origin, bookmark, is_in_front } in tabs {
            if is_in_front {
                self.active = self.tabs.len();
            }
            match origin.into_origin() {
                Some(Origin::Path(path)) if is_gone(&path) => gone.push(path.display().to_string()),
                Some(origin) => self.tabs.push(Tab::dormant(origin, bookmark)),
                None => {}
            }
        }
        self.active = self.active.min(self.tabs.len().saturating_sub(1));
        if !gone.is_empty() {
            self.actions.push(Notice::warning(format!("Open last time, and not found: {}", listed(gone, MAX_NAMED))));
        }
    }

    pub(super) fn store_workspace(&self, storage: &mut dyn Storage) {
        let mut tabs = Vec::new();
        for (position, tab) in self.tabs.iter().enumerate().filter(|(_, tab)| !tab.has_failed()) {
            if let Some(origin) = StoredOrigin::of(&tab.origin) {
                tabs.push(StoredTab { origin, bookmark: tab.bookmark(), is_in_front: position == self.active });
            }
        }
        let workspace = Workspace { version: VERSION, layout: self.layout.clone(), tabs };
        storage.set_string(KEY, serde_json::to_string(&workspace).unwrap_or_default());
    }
}

fn absolute(origin: &Origin) -> Origin {
    match origin {
        Origin::Path(path) => Origin::Path(std::path::absolute(path).unwrap_or_else(|_| path.clone())),
        Origin::Sample(_) => origin.clone(),
    }
}

/// The path of an image in a packed folder leads through that file.
fn is_gone(path: &Path) -> bool {
    !path.is_dir() && !path.ancestors().any(Path::is_file)
}
