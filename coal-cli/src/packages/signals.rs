//! Noticing that an install is to stop, so that it can tidy up first.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{io, mem, ptr};

use nix::libc;
use signal_hook::consts::{SIGHUP, TERM_SIGNALS};

/// A flag that Ctrl-C, `kill` or the closing of the terminal sets, in place of ending the process.
pub(super) fn watch() -> io::Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    // Under `nohup` the install is meant to outlive its terminal.
    let hang_up = (!is_ignored(SIGHUP)).then_some(&SIGHUP);
    for &signal in TERM_SIGNALS.iter().chain(hang_up) {
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    Ok(interrupted)
}

#[allow(unsafe_code, reason = "no safe wrapper reads a signal's action without setting it")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid action, and without a new action the call only reports the old one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &raw mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}
