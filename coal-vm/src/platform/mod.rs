//! Everything that the VM asks of the operating system other than through Rust's standard library.
//! A port to another system starts here.

#![allow(unsafe_code)]

mod available;
mod region;

pub(crate) use available::available_memory;
#[cfg(native_tier)]
pub(crate) use region::Access;
pub(crate) use region::{PAGE, Region, release_pages};

/// Keeps the signal for a write past `ulimit -f` from ending the process, so that the write fails.
pub(crate) fn ignore_file_size_signal() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}
