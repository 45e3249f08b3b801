//! The terminal on the process's standard streams: changing it, and undoing that on any ending.
//!
//! What is in force is kept in statics, so that a signal's handler can [`undo`] it. Only the one
//! who holds the lock of standard input calls [`apply`].

mod input;
mod signals;

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};
use std::time::Duration;
use std::{io, mem};

use libc::{STDERR_FILENO, STDIN_FILENO, STDOUT_FILENO, c_int};

pub(crate) use input::{await_input, without_waiting};

/// A set of the changes below.
pub(crate) type Changes = u8;

/// Keys arrive one by one, and are not echoed.
pub(crate) const SINGLE_KEYS: Changes = 1;
pub(crate) const HIDDEN_CURSOR: Changes = 2;
pub(crate) const ALTERNATE_SCREEN: Changes = 4;
/// The program writes colours, and may be stopped before it has turned one off.
pub(crate) const COLORED_OUTPUT: Changes = 8;
pub(crate) const COLORED_ERRORS: Changes = 16;

/// The changes that are made by writing: where to, what makes each, and what undoes it.
const SEQUENCES: [(Changes, c_int, &str, &str); 4] = [
    (COLORED_OUTPUT, STDOUT_FILENO, "", "\x1b[0m"),
    (COLORED_ERRORS, STDERR_FILENO, "", "\x1b[0m"),
    (ALTERNATE_SCREEN, STDOUT_FILENO, "\x1b[?1049h\x1b[H", "\x1b[?1049l"),
    (HIDDEN_CURSOR, STDOUT_FILENO, "\x1b[?25l", "\x1b[?25h"),
];

/// A terminal that takes no output for so long does not keep a signal from ending the process.
const WRITE_PATIENCE: Duration = Duration::from_secs(1);

static IN_FORCE: AtomicU8 = AtomicU8::new(0);

/// The terminal's own mode, which is set while [`SINGLE_KEYS`] is in force.
static mut ORIGINAL_MODE: MaybeUninit<libc::termios> = MaybeUninit::uninit();

static IS_SCREEN_STALE: AtomicBool = AtomicBool::new(false);

/// The columns and rows of the terminal at a descriptor, or zeros if it does not say.
pub(crate) fn size(descriptor: c_int) -> (u16, u16) {
    // SAFETY: zeros are a valid size, and the request writes no more than one.
    unsafe {
        let mut size: libc::winsize = mem::zeroed();
        libc::ioctl(descriptor, libc::TIOCGWINSZ, &raw mut size);
        (size.ws_col, size.ws_row)
    }
}

/// Puts just these changes in force, also where a signal has undone them since the last call.
pub(crate) fn apply(mut wanted: Changes) -> io::Result<()> {
    let differing = wanted ^ IN_FORCE.load(SeqCst);
    if differing == 0 {
        return Ok(());
    }
    // These wait for as long as it takes, so they come before signals are held back.
    if differing & wanted & SINGLE_KEYS != 0 && is_in_background(STDIN_FILENO) {
        // SAFETY: it takes no pointer. The system stops the job here until it has the terminal.
        unsafe { libc::tcdrain(STDIN_FILENO) };
    }
    if differing & (HIDDEN_CURSOR | ALTERNATE_SCREEN) != 0 {
        let _ = input::await_event(STDOUT_FILENO, libc::POLLOUT, Duration::MAX);
    }
    if is_in_background(STDOUT_FILENO) {
        wanted &= !(HIDDEN_CURSOR | ALTERNATE_SCREEN);
    }
    signals::held_back(|| {
        undo(!wanted);
        if wanted == 0 {
            signals::stop_watching();
            return Ok(());
        }
        signals::watch();
        make(wanted & !IN_FORCE.load(SeqCst))
    })
}

/// Whether the terminal has changed its size or shown something else, since this was last asked.
pub(crate) fn take_staleness() -> bool {
    IS_SCREEN_STALE.swap(false, SeqCst)
}

/// Restores the terminal where the process ends without dropping anything.
pub(super) fn undo_before_exit() {
    signals::held_back(|| undo(Changes::MAX));
}

/// Undoes those of some changes that are in force. It allocates nothing and takes no lock, so a
/// signal's handler or the allocator may call it.
fn undo(changes: Changes) {
    let undone = IN_FORCE.fetch_and(!changes, SeqCst) & changes;
    if undone & SINGLE_KEYS != 0 {
        // SAFETY: the mode was stored before the change was marked. Input that is unread stays.
        unsafe { libc::tcsetattr(STDIN_FILENO, libc::TCSANOW, (&raw const ORIGINAL_MODE).cast()) };
    }
    for (change, descriptor, _, off) in SEQUENCES {
        if undone & change != 0 {
            send(descriptor, off);
        }
    }
}

fn make(changes: Changes) -> io::Result<()> {
    if changes & SINGLE_KEYS != 0 {
        take_single_keys()?;
    }
    for (change, descriptor, on, _) in SEQUENCES {
        if changes & change != 0 {
            IN_FORCE.fetch_or(change, SeqCst);
            send(descriptor, on);
        }
    }
    Ok(())
}

/// Ctrl-C and Ctrl-Z keep their meaning, and a line that is printed still starts at the left.
fn take_single_keys() -> io::Result<()> {
    let checked = |status| if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) };
    // SAFETY: zeros are a valid mode. No handler reads the static until the change is marked.
    unsafe {
        let mut mode: libc::termios = mem::zeroed();
        checked(libc::tcgetattr(STDIN_FILENO, &raw mut mode))?;
        ORIGINAL_MODE = MaybeUninit::new(mode);
        IN_FORCE.fetch_or(SINGLE_KEYS, SeqCst);
        mode.c_lflag &= !(libc::ICANON | libc::ECHO | libc::IEXTEN);
        mode.c_iflag &= !libc::IXON;
        (mode.c_cc[libc::VMIN], mode.c_cc[libc::VTIME]) = (1, 0);
        checked(libc::tcsetattr(STDIN_FILENO, libc::TCSANOW, &raw const mode))
    }
}

/// A failure means that the terminal is gone, which the program's own next write will report.
fn send(descriptor: c_int, sequence: &str) {
    if !sequence.is_empty()
        && !matches!(input::await_event(descriptor, libc::POLLOUT, WRITE_PATIENCE), Ok(false))
    {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(descriptor, sequence.as_ptr().cast(), sequence.len()) };
    }
}

/// Whether a shell has given the terminal to another job.
fn is_in_background(descriptor: c_int) -> bool {
    // SAFETY: neither takes a pointer.
    let (owner, own) = unsafe { (libc::tcgetpgrp(descriptor), libc::getpgrp()) };
    owner > 0 && owner != own
}
