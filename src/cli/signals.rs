//! Being told to stop: the work is cancelled so that it cleans up, and then the process ends as the signal would have
//! ended it. A shell stops its loop only for a child that dies of Ctrl+C.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::Progress;
use crate::base::output::abandon_outputs;

/// How long cancelled work has to stop by itself. It may be waiting for a pipe or a slow drive.
const GRACE: Duration = Duration::from_secs(1);

/// The signal that came, if any has.
#[derive(Clone, Default)]
pub(super) struct Signals(Arc<OnceLock<system::Signal>>);

impl Signals {
    /// Call it before any thread is started, since threads inherit how signals are handled.
    pub fn watch(&self, progress: &Progress) {
        let received = self.0.clone();
        let progress = progress.clone();
        system::on_signal(move |signal| {
            received.get_or_init(|| signal);
            progress.cancel();
            std::thread::sleep(GRACE);
            abandon_outputs();
            system::die_of(signal);
        });
    }

    /// Returns only if no signal has come.
    pub fn obey(&self) {
        if let Some(&signal) = self.0.get() {
            system::die_of(signal);
        }
    }
}

/// For a Ctrl+C that came as a key, while nothing is being written.
pub(super) fn die_of_interrupt() -> ! {
    system::die_of(system::INTERRUPT)
}

#[cfg(unix)]
mod system {
    pub use nix::sys::signal::Signal;
    use nix::sys::signal::{SigSet, raise};

    pub const INTERRUPT: Signal = Signal::SIGINT;
    const STOPPING: [Signal; 3] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM];
    /// A shell adds the signal's number to this.
    const KILLED: i32 = 128;

    pub fn on_signal(handle: impl Fn(Signal) + Send + 'static) {
        // `nohup` and a shell's `&` protect a job by having it ignore a signal.
        let watched: SigSet = STOPPING.into_iter().filter(|&signal| !is_ignored(signal)).collect();
        // A write past the limit on file sizes then fails like any other, and leaves nothing behind.
        let blocked = watched | Signal::SIGXFSZ;
        // Otherwise a signal still ends the program, and each output is still whole or absent.
        if blocked.thread_block().is_ok() {
            std::thread::spawn(move || watched.wait().map(handle));
        }
    }

    #[allow(unsafe_code)]
    fn is_ignored(signal: Signal) -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills in the current one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal as libc::c_int, std::ptr::null(), &mut action);
            action.sa_sigaction == libc::SIG_IGN
        }
    }

    pub fn die_of(signal: Signal) -> ! {
        // The first process of a container survives this.
        let _ = SigSet::from(signal).thread_unblock().and_then(|()| raise(signal));
        std::process::exit(KILLED + signal as i32)
    }
}

#[cfg(not(unix))]
mod system {
    /// Windows' `STATUS_CONTROL_C_EXIT`.
    const INTERRUPTED: i32 = 0xC000_013A_u32.cast_signed();

    #[derive(Clone, Copy)]
    pub struct Signal;

    pub const INTERRUPT: Signal = Signal;

    pub fn on_signal(handle: impl Fn(Signal) + Send + 'static) {
        // Without the handler Ctrl+C still ends the program, and each output is still whole or absent.
        let _ = ctrlc::set_handler(move || handle(Signal));
    }

    pub fn die_of(_: Signal) -> ! {
        std::process::exit(INTERRUPTED)
    }
}
