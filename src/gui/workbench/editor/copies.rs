//! Which files hold the steps of a history, and whether they still do.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use egui::Context;

use crate::base::lock::locked;
use crate::base::paths::name_of;
use crate::source::Stamp;

/// The serial of the step that was opened.
const OPENED: u64 = 0;
const WATCH_PERIOD: Duration = Duration::from_secs(1);

/// How a tab stands to the file that it is named after, where the two differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Divergence {
    Edited,
    /// Under this name, in a format that lost something.
    SavedInPart(String),
    SavedAs(String),
    FileChanged,
}

impl Divergence {
    /// What follows the tab's name.
    pub fn mark(&self) -> &'static str {
        match self {
            Self::Edited => "(edited)",
            Self::SavedInPart(_) => "(edited, saved in part)",
            Self::SavedAs(_) => "(differs, saved as a copy)",
            Self::FileChanged => "(file changed)",
        }
    }

    pub fn explanation(&self) -> String {
        match self {
            Self::Edited => "This tab differs from its file, and no file holds it as it is.".to_owned(),
            Self::SavedInPart(name) => format!("This tab differs from its file, and {name} does not hold all of it."),
            Self::SavedAs(name) => format!("This tab differs from its file. It is saved as {name}."),
            Self::FileChanged => {
                "A file was changed, moved or deleted since it was read. Close the tab and open it again.".to_owned()
            }
        }
    }

    pub fn is_unsaved(&self) -> bool {
        matches!(self, Self::Edited | Self::SavedInPart(_))
    }
}

/// How much of an image a saved copy holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fidelity {
    Whole,
    Partial,
}

/// The files that one step was read from or saved to.
struct FileSet {
    serial: u64,
    name: String,
    fidelity: Fidelity,
    stamps: Vec<Stamp>,
    is_changed: AtomicBool,
}

type List = Mutex<Vec<Arc<FileSet>>>;

/// Clones share the list, so that the job which saves can add to it.
#[derive(Clone, Default)]
pub struct Copies(Arc<List>);

impl Copies {
    /// Watches the `opened` files, and all that are added, for as long as a clone lives.
    pub fn watching(ctx: &Context, opened: &[PathBuf]) -> Self {
        let copies = Self::default();
        copies.push(OPENED, String::new(), Fidelity::Whole, opened);
        let list = Arc::downgrade(&copies.0);
        let ctx = ctx.clone();
        std::thread::spawn(move || watch(&list, &ctx));
        copies
    }

    /// `path` is the one among `files` that the user named.
    pub fn add(&self, serial: u64, path: &Path, fidelity: Fidelity, files: &[PathBuf]) {
        self.push(serial, name_of(path).into_owned(), fidelity, files);
    }

    fn push(&self, serial: u64, name: String, fidelity: Fidelity, files: &[PathBuf]) {
        let stamps = files.iter().filter_map(|file| Stamp::of(file).ok()).collect();
        locked(&self.0).push(Arc::new(FileSet { serial, name, fidelity, stamps, is_changed: AtomicBool::new(false) }));
    }

    /// `None` if the step is what the tab's file holds.
    pub fn divergence(&self, serial: u64) -> Option<Divergence> {
        let copies = locked(&self.0);
        if serial == OPENED {
            return copies[0].is_changed.load(SeqCst).then_some(Divergence::FileChanged);
        }
        let latest = |fidelity| {
            let holds = |copy: &&Arc<FileSet>| copy.serial == serial && !copy.is_changed.load(SeqCst);
            copies.iter().filter(holds).rfind(|copy| copy.fidelity == fidelity).map(|copy| copy.name.clone())
        };
        let whole = latest(Fidelity::Whole).map(Divergence::SavedAs);
        whole.or_else(|| latest(Fidelity::Partial).map(Divergence::SavedInPart)).or(Some(Divergence::Edited))
    }
}

/// A thread asks the file system, since a drive can keep a frame waiting, and an idle window draws none.
fn watch(list: &Weak<List>, ctx: &Context) {
    while let Some(copies) = list.upgrade().map(|list| locked(&list).clone()) {
        for copy in copies {
            let is_changed = !copy.stamps.iter().all(Stamp::is_current);
            if copy.is_changed.swap(is_changed, SeqCst) != is_changed {
                ctx.request_repaint();
            }
        }
        std::thread::sleep(WATCH_PERIOD);
    }
}
