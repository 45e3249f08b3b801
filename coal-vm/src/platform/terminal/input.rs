//! Waiting for standard input, for no longer than a given time.

use std::io;
use std::time::Duration;

use libc::{STDIN_FILENO, c_int, c_short};

/// Whether a read would give something or the end of the input. A signal ends the wait early.
pub(crate) fn await_input(patience: Duration) -> io::Result<bool> {
    await_event(STDIN_FILENO, libc::POLLIN, patience)
}

/// Runs `read` so that standard input fails where it would wait.
pub(crate) fn without_waiting<T>(read: impl FnOnce() -> T) -> T {
    // Other processes share the flag, so no signal may end this one while it is set.
    super::signals::held_back(|| {
        // SAFETY: these requests take no pointer.
        unsafe {
            let flags = libc::fcntl(STDIN_FILENO, libc::F_GETFL);
            libc::fcntl(STDIN_FILENO, libc::F_SETFL, flags | libc::O_NONBLOCK);
            let result = read();
            libc::fcntl(STDIN_FILENO, libc::F_SETFL, flags);
            result
        }
    })
}

pub(super) fn await_event(fd: c_int, events: c_short, patience: Duration) -> io::Result<bool> {
    let milliseconds = patience.as_micros().div_ceil(1000).try_into().unwrap_or(c_int::MAX);
    let mut request = libc::pollfd { fd, events, revents: 0 };
    // SAFETY: the pointer is to one request.
    match unsafe { libc::poll(&raw mut request, 1, milliseconds) } {
        -1 => match io::Error::last_os_error() {
            error if error.kind() == io::ErrorKind::Interrupted => Ok(false),
            error => Err(error),
        },
        ready => Ok(ready > 0),
    }
}
