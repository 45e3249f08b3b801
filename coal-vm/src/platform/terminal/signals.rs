//! Restoring the terminal before a signal ends or stops the process.
//!
//! The handler is there only while the terminal is changed. It goes on to do whatever the signal did
//! before, so a shell sees the process die of it, and an embedder's own handler still runs. That
//! order rules out `signal-hook`, which runs the earlier handlers first and never steps aside.

use std::ffi::c_void;
use std::mem::{self, MaybeUninit};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use libc::{SIG_DFL, SIG_IGN, SIGTSTP, SIGTTOU, SIGWINCH, c_int, sigaction, siginfo_t};

use super::{Changes, IS_SCREEN_STALE, undo};

const WATCHED: [c_int; 11] = [
    libc::SIGINT,
    libc::SIGTERM,
    libc::SIGHUP,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGALRM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGXCPU,
    SIGTSTP,
    SIGWINCH,
];

static IS_WATCHED: [AtomicBool; WATCHED.len()] = [const { AtomicBool::new(false) }; WATCHED.len()];

/// For each signal, what it did before. That is stored before the handler is set.
static mut EARLIER: [MaybeUninit<sigaction>; WATCHED.len()] =
    [MaybeUninit::uninit(); WATCHED.len()];

type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

pub(super) fn watch() {
    for (index, signal) in WATCHED.into_iter().enumerate() {
        let earlier = current_action(signal);
        // Under `nohup`, say, the signal is meant to do nothing.
        if earlier.sa_sigaction == SIG_IGN || IS_WATCHED[index].swap(true, SeqCst) {
            continue;
        }
        let mut action = earlier;
        action.sa_sigaction = handle as Handler as usize;
        action.sa_mask = set_of(WATCHED.into_iter().chain([SIGTTOU]));
        action.sa_flags |= libc::SA_SIGINFO;
        if earlier.sa_sigaction == SIG_DFL {
            action.sa_flags |= libc::SA_RESTART;
        }
        // SAFETY: the handler, which is the only other user of this entry, is not yet set.
        unsafe {
            EARLIER[index] = MaybeUninit::new(earlier);
            sigaction(signal, &raw const action, ptr::null_mut());
        }
    }
}

pub(super) fn stop_watching() {
    for (index, signal) in WATCHED.into_iter().enumerate() {
        // Whoever has set another handler since then may call this one, so its entry must stay.
        if current_action(signal).sa_sigaction == handle as Handler as usize {
            // SAFETY: the entry was stored before the handler was set.
            unsafe { sigaction(signal, (&raw const EARLIER[index]).cast(), ptr::null_mut()) };
            IS_WATCHED[index].store(false, SeqCst);
        }
    }
}

/// Runs `change` with no handler in the middle of it. `SIGTTOU` is held back too, or else it would
/// stop a job that restores the terminal after its shell has taken that back.
pub(super) fn held_back<T>(change: impl FnOnce() -> T) -> T {
    let (held, mut before) = (set_of(WATCHED.into_iter().chain([SIGTTOU])), set_of([]));
    // SAFETY: the pointers are to valid sets.
    unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &raw const held, &raw mut before) };
    let result = change();
    // SAFETY: as above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &raw const before, ptr::null_mut()) };
    result
}

extern "C" fn handle(signal: c_int, details: *mut siginfo_t, context: *mut c_void) {
    let Some(index) = WATCHED.iter().position(|&watched| watched == signal) else { return };
    let interrupted_error = errno::errno();
    if signal != SIGWINCH {
        undo(Changes::MAX);
    }
    // SAFETY: the entry was stored before this handler was set, and its flags say which type its
    // function has. Each call here is one that a handler may make.
    unsafe {
        let earlier = (&raw const EARLIER[index]).read().assume_init();
        match earlier.sa_sigaction {
            SIG_DFL if signal == SIGWINCH => {}
            SIG_DFL => {
                let (mut own, just_this) = (earlier, set_of([signal]));
                sigaction(signal, &raw const earlier, &raw mut own);
                libc::raise(signal);
                libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const just_this, ptr::null_mut());
                // The process was only stopped, and has been told to go on.
                sigaction(signal, &raw const own, ptr::null_mut());
            }
            function if earlier.sa_flags & libc::SA_SIGINFO != 0 => {
                mem::transmute::<usize, Handler>(function)(signal, details, context);
            }
            function => mem::transmute::<usize, extern "C" fn(c_int)>(function)(signal),
        }
    }
    IS_SCREEN_STALE.store(true, SeqCst);
    errno::set_errno(interrupted_error);
}

fn current_action(signal: c_int) -> sigaction {
    // SAFETY: zeros are a valid action, and without a new action the call only reports the old one.
    unsafe {
        let mut action: sigaction = mem::zeroed();
        sigaction(signal, ptr::null(), &raw mut action);
        action
    }
}

fn set_of(signals: impl IntoIterator<Item = c_int>) -> libc::sigset_t {
    // SAFETY: the set is made empty before it is used.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&raw mut set);
        for signal in signals {
            libc::sigaddset(&raw mut set, signal);
        }
        set
    }
}
