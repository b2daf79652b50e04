//! Work on another thread, with progress, cancel and panic capture.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, channel};

use egui::{Context, Id};

use crate::{Error, Progress, Result};

/// Why a job gave no result.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Error(Error),
    #[error("Sectorscope ran into a fault of its own, and stopped this job: {0}")]
    Panic(String),
}

impl Failure {
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Error(Error::Cancelled))
    }
}

/// Running work. Dropping it cancels the work.
pub(super) struct Job<T> {
    progress: Progress,
    outcome: Receiver<Result<T, Failure>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(ctx: &Context, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Progress::new();
        let (sender, outcome) = channel();
        let running = counter(ctx);
        let shared = progress.clone();
        let ctx = ctx.clone();
        running.fetch_add(1, SeqCst);
        std::thread::spawn(move || {
            give_way_to_the_window();
            let outcome = caught(|| work(&shared));
            // Nobody listens once the job is dropped.
            let _ = sender.send(outcome);
            running.fetch_sub(1, SeqCst);
            ctx.request_repaint();
        });
        Self { progress, outcome }
    }
}

impl<T> Job<T> {
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The outcome, once.
    pub fn poll(&self) -> Option<Result<T, Failure>> {
        self.outcome.try_recv().ok()
    }

    /// Empties `slot` when its job has ended, and gives the outcome.
    pub fn take(slot: &mut Option<Self>) -> Option<Result<T, Failure>> {
        slot.as_ref()?.poll().inspect(|_| *slot = None)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// A value that is worked out in the background whenever its key changes. The last one stays until the next is ready.
pub(super) struct Latest<K, T> {
    key: Option<K>,
    job: Option<Job<T>>,
    value: Option<T>,
}

impl<K, T> Default for Latest<K, T> {
    fn default() -> Self {
        Self { key: None, job: None, value: None }
    }
}

impl<K: PartialEq, T: Send + 'static> Latest<K, T> {
    /// With a value that is worked out already.
    pub fn ready(key: K, value: T) -> Self {
        Self { key: Some(key), job: None, value: Some(value) }
    }

    /// When `key` has changed, `prepare` gives the work that makes the value anew. True when a job has ended.
    pub fn update<W>(&mut self, ctx: &Context, key: K, prepare: impl FnOnce() -> W) -> bool
    where
        W: FnOnce() -> T + Send + 'static,
    {
        let has_ended = Job::take(&mut self.job).map(|outcome| self.value = outcome.ok()).is_some();
        if self.job.is_none() && self.key.as_ref() != Some(&key) {
            let work = prepare();
            self.key = Some(key);
            self.job = Some(Job::start(ctx, move |_| Ok(work())));
        }
        has_ended
    }

    /// `None` until the first job has ended, and after one that failed.
    pub fn value(&self) -> Option<&T> {
        self.value.as_ref()
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }
}

/// Lowers the calling thread's priority, so that a frame need not queue for a core.
pub(super) fn give_way_to_the_window() {
    // Elsewhere this call would lower the whole process. If it is refused, the thread is lower already.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::setpriority_process(None, 10);
}

/// Runs `work`, and turns a panic into a failure.
pub(super) fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(Failure::Error),
        Err(panic) => Err(Failure::Panic(message_of(&*panic))),
    }
}

/// Whether any job of this window is at work.
pub(super) fn any_running(ctx: &Context) -> bool {
    counter(ctx).load(SeqCst) > 0
}

fn counter(ctx: &Context) -> Arc<AtomicUsize> {
    ctx.data_mut(|data| data.get_temp_mut_or_default::<Arc<AtomicUsize>>(Id::unique("running jobs")).clone())
}

pub(super) fn message_of(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("no cause was given").to_owned()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_job_runs_at_a_lower_priority_and_the_window_keeps_its_own() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let before = niceness();
        let job = Job::start(&Context::default(), move |_| Ok(niceness()));
        assert_eq!(job.outcome.recv().unwrap().unwrap(), before.max(10));
        assert_eq!(niceness(), before);
    }
}
