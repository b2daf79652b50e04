//! A collection's entries, and the job that fills them in.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::Context;

use crate::gui::jobs::Job;
use crate::image::table::{Entry, Examiner, State, Table};
use crate::source::FolderCache;
use crate::{Dat, Progress, Result};

/// Each time that entries come in, the table is sorted anew.
const MIN_SECONDS_BETWEEN_ARRIVALS: f64 = 0.25;

pub(super) struct Scan {
    entries: Vec<Arc<Entry>>,
    dat: Option<Arc<Dat>>,
    /// What a zip or 7z file has unpacked so far. A folder on disk has none, and is listed anew each time.
    unpacked: Option<FolderCache>,
    running: Option<Running>,
    /// Whether the user has stopped the verifier. A new DAT is then asked only about what is verified.
    is_stopped: bool,
    revision: u64,
}

struct Running {
    job: Job<()>,
    arriving: Receiver<Placed>,
    /// Counts images, where the job's own follows one image.
    overall: Progress,
    /// The position of the first entry that has not arrived.
    next: usize,
    last_arrival: f64,
}

struct Placed {
    position: usize,
    entry: Arc<Entry>,
}

impl Scan {
    pub fn start(ctx: &Context, folder: &Path, images: Vec<PathBuf>, folders: FolderCache) -> Self {
        let mut scan = Self {
            entries: images.into_iter().map(|path| Arc::new(Entry::new(folder, path))).collect(),
            dat: None,
            unpacked: folder.is_file().then_some(folders),
            running: None,
            is_stopped: false,
            revision: 0,
        };
        scan.start_job(ctx);
        scan
    }

    /// Goes on where it was stopped, or else starts again.
    pub fn verify(&mut self, ctx: &Context) {
        if !self.entries.iter().any(|entry| self.is_unfinished(entry)) {
            for entry in &mut self.entries {
                Arc::make_mut(entry).reset();
            }
            // The file may have changed since.
            self.unpacked = self.unpacked.as_ref().map(|_| FolderCache::default());
            self.revision += 1;
        }
        self.is_stopped = false;
        self.start_job(ctx);
    }

    pub fn stop(&mut self) {
        self.end_job();
        self.is_stopped = true;
    }

    pub fn set_dat(&mut self, ctx: &Context, dat: Option<Arc<Dat>>) {
        self.end_job();
        for entry in self.entries.iter_mut().filter(|entry| entry.found.is_some()) {
            Arc::make_mut(entry).found = None;
        }
        // Freeing a large one takes many frames' time.
        let old = std::mem::replace(&mut self.dat, dat);
        std::thread::spawn(move || drop(old));
        self.revision += 1;
        self.start_job(ctx);
    }

    pub fn poll(&mut self, ctx: &Context) {
        let Some(running) = &mut self.running else { return };
        if running.job.poll().is_some() {
            self.end_job();
        } else if ctx.time() - running.last_arrival >= MIN_SECONDS_BETWEEN_ARRIVALS {
            running.last_arrival = ctx.time();
            self.take_arrivals();
        }
    }

    fn is_unfinished(&self, entry: &Entry) -> bool {
        match entry.state {
            State::Waiting => true,
            State::Unreadable { .. } => false,
            State::Verified(_) => self.dat.is_some() && entry.found.is_none(),
        }
    }

    fn start_job(&mut self, ctx: &Context) {
        let is_due = |entry: &Entry| self.is_unfinished(entry) && (entry.facts().is_some() || !self.is_stopped);
        let due = self.entries.iter().enumerate().filter(|(_, entry)| is_due(entry));
        let due: Vec<_> = due.map(|(position, entry)| Placed { position, entry: entry.clone() }).collect();
        let Some(next) = due.first().map(|placed| placed.position) else { return };
        let overall = Progress::new();
        let is_verifying = due.iter().any(|placed| placed.entry.facts().is_none());
        overall.begin(if is_verifying { "Verifying" } else { "Matching" }, due.len() as u64);
        let (sender, arriving) = channel();
        let folders = self.folders();
        let dat = self.dat.clone();
        let counter = overall.clone();
        let job = Job::start(ctx, move |progress| {
            complete_all(&Examiner { folders, dat, password: &|_| None }, due, &sender, &counter, progress)
        });
        self.running = Some(Running { job, arriving, overall, next, last_arrival: ctx.time() });
    }

    fn end_job(&mut self) {
        self.take_arrivals();
        self.running = None;
    }

    fn take_arrivals(&mut self) {
        let Some(running) = &mut self.running else { return };
        for Placed { position, entry } in running.arriving.try_iter() {
            self.entries[position] = entry;
            running.next = position + 1;
            self.revision += 1;
        }
    }

    /// Changes whenever the table would.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Makes the table as it is now, on whichever thread.
    pub fn snapshot(&self) -> impl Fn() -> Table + Send + Sync + use<> {
        let entries = self.entries.clone();
        let dat = self.dat.clone();
        move || Table::new(entries.clone(), dat.clone())
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn dat(&self) -> Option<&Dat> {
        self.dat.as_deref()
    }

    pub fn folders(&self) -> FolderCache {
        self.unpacked.clone().unwrap_or_default()
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Whether it was stopped, and not started since.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    pub fn overall_progress(&self) -> Option<&Progress> {
        self.running.as_ref().map(|running| &running.overall)
    }

    /// That of the image at `position`, if the job is at it.
    pub fn progress_of(&self, position: usize) -> Option<&Progress> {
        self.running.as_ref().filter(|running| running.next == position).map(|running| running.job.progress())
    }
}

fn complete_all(
    examiner: &Examiner,
    due: Vec<Placed>,
    sender: &Sender<Placed>,
    overall: &Progress,
    progress: &Progress,
) -> Result<()> {
    for Placed { position, entry } in due {
        let entry = examiner.complete(&entry, progress)?.into();
        // Nobody listens once the job is dropped, which also cancels it.
        let _ = sender.send(Placed { position, entry });
        overall.advance(1)?;
    }
    Ok(())
}
