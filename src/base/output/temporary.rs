//! Files under a temporary name, which are known to the whole process so that one about to die can remove them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use tempfile::TempPath;

use crate::base::lock::locked;
use crate::base::paths::parent_of;

static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
static RENAMING: Mutex<()> = Mutex::new(());

/// A file that is removed when this is dropped, or when the process [abandons](abandon_outputs) its work.
pub(super) struct Unfinished {
    pub path: TempPath,
    pub registration: Registration,
}

pub(super) struct Registration(PathBuf);

impl Unfinished {
    pub fn beside(output: &Path) -> io::Result<(File, Self)> {
        let mut unfinished = locked(&UNFINISHED);
        let (file, path) = create_beside(output)?;
        unfinished.insert(path.to_path_buf());
        Ok((file, Self { registration: Registration(path.to_path_buf()), path }))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        locked(&UNFINISHED).remove(&self.0);
    }
}

/// Held while a set of files gets its names, which must not stop halfway.
pub(super) fn renaming() -> MutexGuard<'static, ()> {
    locked(&RENAMING)
}

/// Removes every unfinished output, and lets no other be begun or finished. Only for a process that is about to end.
pub(crate) fn abandon_outputs() {
    std::mem::forget(renaming());
    let unfinished = locked(&UNFINISHED);
    for path in unfinished.iter() {
        // There is nobody left to tell of a failure.
        let _ = fs::remove_file(path);
    }
    std::mem::forget(unfinished);
}

fn names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".sectorscope-").suffix(".part");
    names
}

pub(super) fn create_beside(path: &Path) -> io::Result<(File, TempPath)> {
    // Opened by us so that the file gets the usual permissions, not those of a private temporary.
    Ok(names().make_in(parent_of(path), |name| File::create_new(name))?.into_parts())
}

/// A second name for the file at `path`.
pub(super) fn link_beside(path: &Path) -> io::Result<TempPath> {
    Ok(names().make_in(parent_of(path), |name| fs::hard_link(path, name))?.into_temp_path())
}
