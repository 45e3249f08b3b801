//! Everything that the VM asks of the operating system other than through Rust's standard library.
//! A port to another system starts here.

#![allow(unsafe_code)]

mod allocator;
mod available;
mod cgroup;
mod child;
mod files;
mod region;
pub(crate) mod terminal;

pub use allocator::{Allocator, FAULT};
pub(crate) use allocator::{exit_when_memory_is_refused, handling_refusal};
pub(crate) use available::{address_limit, can_allocate, physical_memory};
pub(crate) use cgroup::container_memory;
pub(crate) use child::{ChildStream, serve_pipes, status_number};
pub(crate) use files::{
    make_link, name_from_text, name_to_text, permission_bits, permissions_with,
};
#[cfg(native_tier)]
pub(crate) use region::Access;
pub(crate) use region::{PAGE, Region, release_pages};

/// Where systems keep the database of time zones.
pub(crate) const ZONE_FOLDERS: [&str; 3] =
    ["/usr/share/zoneinfo", "/usr/share/lib/zoneinfo", "/etc/zoneinfo"];

/// The file of the machine's own time zone.
pub(crate) const LOCAL_ZONE: &str = "/etc/localtime";

/// Keeps the signal for a write past `ulimit -f` from ending the process, so that the write fails.
pub(crate) fn ignore_file_size_signal() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}
