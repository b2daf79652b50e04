//! Turns the SIGBUS of a mapped file that lost its pages into a flag that readers check.
#![allow(unsafe_code)]

use std::io;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use libc::{c_int, c_void};

/// A signal handler may not lock or allocate, so the maps are listed in a fixed table.
static SLOTS: [Slot; 8192] = [const { Slot::free() }; 8192];
static INSTALLED: OnceLock<Installed> = OnceLock::new();

struct Slot {
    taken: AtomicBool,
    start: AtomicUsize,
    end: AtomicUsize,
    tripped: AtomicBool,
}

impl Slot {
    const fn free() -> Self {
        Self {
            taken: AtomicBool::new(false),
            start: AtomicUsize::new(0),
            end: AtomicUsize::new(0),
            tripped: AtomicBool::new(false),
        }
    }
}

struct Installed {
    earlier: libc::sigaction,
    page_size: usize,
}

/// Watches one map for as long as it lives.
pub(super) struct Guard(&'static Slot);

impl Guard {
    pub fn new(map: &[u8]) -> io::Result<Self> {
        INSTALLED.get_or_init(install);
        let slot = SLOTS.iter().find(|slot| !slot.taken.swap(true, SeqCst));
        let slot = slot.ok_or_else(|| io::Error::other("too many image files are open; close some"))?;
        slot.tripped.store(false, SeqCst);
        slot.start.store(map.as_ptr_range().start.addr(), SeqCst);
        slot.end.store(map.as_ptr_range().end.addr(), SeqCst);
        Ok(Self(slot))
    }

    pub fn tripped(&self) -> bool {
        self.0.tripped.load(SeqCst)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.end.store(0, SeqCst);
        self.0.taken.store(false, SeqCst);
    }
}

fn install() -> Installed {
    // SAFETY: all zeros is a valid `sigaction`, and `on_bus_error` has the signature that SA_SIGINFO asks for.
    unsafe {
        let (mut action, mut earlier): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = on_bus_error as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, &mut earlier);
        Installed { earlier, page_size: libc::sysconf(libc::_SC_PAGESIZE) as usize }
    }
}

extern "C" fn on_bus_error(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // Returning repeats the access, which brings us back here once installation has finished.
    let Some(installed) = INSTALLED.get() else { return };
    // SAFETY: the kernel hands a valid `siginfo_t` to an SA_SIGINFO handler.
    let address = unsafe { (*info).si_addr() }.addr();
    if let Some(slot) = SLOTS.iter().find(|slot| (slot.start.load(SeqCst)..slot.end.load(SeqCst)).contains(&address)) {
        slot.tripped.store(true, SeqCst);
        let page = address & !(installed.page_size - 1);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_FIXED;
        // SAFETY: the range lies inside a live map of ours, which the faulting thread is borrowing. Zeros take its place.
        let zeros = unsafe { libc::mmap(page as _, slot.end.load(SeqCst) - page, libc::PROT_READ, flags, -1, 0) };
        if zeros != libc::MAP_FAILED {
            return;
        }
    }
    // SAFETY: `earlier` came from the kernel. The fault is not ours, so the repeated access goes to the old handler.
    unsafe { libc::sigaction(libc::SIGBUS, &installed.earlier, ptr::null_mut()) };
}
