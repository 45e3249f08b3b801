//! How much memory the process may have.

use std::sync::OnceLock;

/// What a system that does not tell its memory is taken to have.
const ASSUMED_MEMORY: u64 = 4 << 30;

/// A resource limit counts reserved addresses, and the heap and the stacks each reserve enough for
/// the whole budget. So only this fraction of such a limit is taken to be available.
const USABLE_PART_OF_LIMIT: (u64, u64) = (2, 3);

/// The least of the machine's memory, the container's share and the process's resource limits.
pub(crate) fn available_memory() -> u64 {
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let resource_limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: `limit` is a valid place for the answer.
            unsafe { libc::getrlimit(resource, &raw mut limit) };
            let (numerator, denominator) = USABLE_PART_OF_LIMIT;
            limit.rlim_cur / denominator * numerator
        });
        let limits = resource_limits.into_iter().chain(container_memory());
        limits.fold(physical_memory().unwrap_or(ASSUMED_MEMORY), u64::min)
    })
}

fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` only reports.
    let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
}

fn container_memory() -> Option<u64> {
    let files = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    files.iter().find_map(|file| std::fs::read_to_string(file).ok())?.trim().parse().ok()
}
