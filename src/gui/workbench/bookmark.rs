//! Where a tab was left, in terms that outlast the run.

use serde::{Deserialize, Serialize};

use super::{MediumView, Pane, Workbench};
use crate::ssx::WordPlace;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bookmark {
    /// The name of its variant.
    pane: String,
    /// `None` for the medium as a whole.
    place: Option<KeptPlace>,
}

/// A selection as the settings keep it. The image may have changed since, so it is checked before it is used.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum KeptPlace {
    Session(u8),
    DiscTrack(u8),
    DiscByte {
        lba: i32,
        byte: usize,
    },
    /// A track by its index, and a sector by its number.
    Floppy {
        track: usize,
        sector: Option<u8>,
        byte: Option<usize>,
    },
    Words {
        place: WordPlace,
        depth: usize,
    },
}

impl<V: MediumView> Workbench<V> {
    pub(super) fn make_bookmark(&self) -> Bookmark {
        Bookmark { pane: name_of(self.view.pane()), place: self.view.kept_place() }
    }

    pub(super) fn follow_bookmark(&mut self, bookmark: &Bookmark) {
        if let Some(selection) = bookmark.place.and_then(|place| self.view.at_kept_place(place)) {
            self.view.select(selection);
        }
        if let Some(&pane) = V::PANES.iter().find(|pane| name_of(**pane) == bookmark.pane && self.has_tab(**pane)) {
            self.view.set_pane(pane);
        }
    }
}

fn name_of<P: Serialize>(pane: Pane<P>) -> String {
    let name = match pane {
        Pane::Own(pane) => serde_json::to_value(pane),
        Pane::Shared(pane) => serde_json::to_value(pane),
    };
    name.ok().and_then(|name| serde_json::from_value(name).ok()).unwrap_or_default()
}
