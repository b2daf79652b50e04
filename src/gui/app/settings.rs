//! What is remembered between runs. The window's size and the panes' widths are kept by eframe beside it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use egui::ThemePreference;
use serde::{Deserialize, Serialize};

use crate::gui::widgets::radix::Radix;

const KEY: &str = "settings";
const VERSION: u32 = 1;
const MAX_RECENT: usize = 10;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub theme: ThemePreference,
    pub radix: Radix,
    /// Newest first.
    pub recent: Vec<PathBuf>,
    /// Where the last file was written.
    pub export_folder: Option<PathBuf>,
}

/// The stored form, in words of our own so that no other crate can change it. Fields may be added, never changed.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    version: u32,
    theme: String,
    recent: Vec<StoredPath>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    hex_numbers: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    export_folder: Option<StoredPath>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum StoredPath {
    Text(String),
    NotUnicode(OsString),
}

impl From<StoredPath> for PathBuf {
    fn from(stored: StoredPath) -> Self {
        match stored {
            StoredPath::Text(text) => text.into(),
            StoredPath::NotUnicode(name) => name.into(),
        }
    }
}

impl From<&PathBuf> for StoredPath {
    fn from(path: &PathBuf) -> Self {
        path.clone().into_os_string().into_string().map_or_else(Self::NotUnicode, Self::Text)
    }
}

const THEMES: [(ThemePreference, &str); 3] =
    [(ThemePreference::System, "system"), (ThemePreference::Light, "light"), (ThemePreference::Dark, "dark")];

impl Settings {
    pub fn load(storage: Option<&dyn eframe::Storage>) -> Self {
        Self::parse(&storage.and_then(|storage| storage.get_string(KEY)).unwrap_or_default())
    }

    pub fn store(&self, storage: &mut dyn eframe::Storage) {
        storage.set_string(KEY, self.to_json());
    }

    pub fn remember(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(MAX_RECENT);
    }

    /// Where to start looking for an image.
    pub fn last_folder(&self) -> &Path {
        self.recent.iter().filter_map(|path| path.parent()).find(|folder| folder.is_dir()).unwrap_or(Path::new(""))
    }

    fn parse(json: &str) -> Self {
        let stored: Stored = serde_json::from_str(json).unwrap_or_default();
        let recent = stored.recent.into_iter().take(MAX_RECENT).map(PathBuf::from);
        let theme = THEMES.iter().find(|(_, name)| *name == stored.theme).unwrap_or(&THEMES[0]).0;
        let radix = if stored.hex_numbers { Radix::Hex } else { Radix::Decimal };
        Self { theme, radix, recent: recent.collect(), export_folder: stored.export_folder.map(PathBuf::from) }
    }

    fn to_json(&self) -> String {
        let theme = THEMES.iter().find(|(theme, _)| *theme == self.theme).unwrap_or(&THEMES[0]).1.to_owned();
        let recent = self.recent.iter().map(StoredPath::from);
        let export_folder = self.export_folder.as_ref().map(StoredPath::from);
        let hex_numbers = self.radix == Radix::Hex;
        serde_json::to_string(&Stored { version: VERSION, theme, recent: recent.collect(), hex_numbers, export_folder })
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_opens_whole() {
        let stored = r#"{"version":1,"theme":"light","recent":["/discs/a.cue","/discs/b.woz"]}"#;
        let settings = Settings::parse(stored);
        assert_eq!((settings.theme, &settings.recent[1]), (ThemePreference::Light, &PathBuf::from("/discs/b.woz")));
        assert_eq!(settings.to_json(), stored);
    }

    #[test]
    fn the_radix_is_kept() {
        let settings = Settings { radix: Radix::Hex, ..Settings::default() };
        assert_eq!(Settings::parse(&settings.to_json()), settings);
    }

    #[test]
    fn the_folder_of_the_last_export_is_kept() {
        let settings = Settings { export_folder: Some("/music".into()), ..Settings::default() };
        assert_eq!(Settings::parse(&settings.to_json()), settings);
    }

    #[test]
    fn unreadable_settings_give_the_defaults() {
        for stored in ["", "\0\0", r#"{"theme":7}"#, r#"{"theme":"sepia","later":true}"#] {
            assert_eq!(Settings::parse(stored), Settings::default());
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_recent_name_need_not_be_unicode() {
        use std::os::unix::ffi::OsStringExt;
        let mut settings = Settings::default();
        settings.remember(&PathBuf::from(OsString::from_vec(b"/caf\xE9.cue".to_vec())));
        assert_eq!(Settings::parse(&settings.to_json()), settings);
    }
}
