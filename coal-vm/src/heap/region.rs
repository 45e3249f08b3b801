//! The address space under the heap, and how much memory the process may have.

use std::ops::Range;
use std::ptr;
use std::sync::OnceLock;

/// A multiple of the page size on every system.
pub(super) const PAGE: usize = 64 << 10;

/// Addresses that are reserved. A page takes memory only once it is written.
pub(crate) struct Region {
    pub(crate) start: usize,
    size: usize,
}

impl Region {
    pub(crate) fn reserve(size: usize) -> Option<Self> {
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping at an address of the system's choice disturbs nothing.
        let start = unsafe { libc::mmap(ptr::null_mut(), size, protection, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Self { start: start as usize, size })
    }

    /// Gives the whole pages in `range` back to the system.
    ///
    /// # Safety
    ///
    /// Nothing there may be read before it is written again.
    pub(super) unsafe fn release(&self, range: Range<usize>) {
        // SAFETY: the caller has given up the contents.
        unsafe { self.advise(range, libc::MADV_DONTNEED) }
    }

    /// Asks for huge pages, which spare most page faults and TLB misses.
    pub(crate) fn prefer_huge_pages(&self, range: Range<usize>) {
        #[cfg(target_os = "linux")]
        // SAFETY: this advice does not change the contents.
        unsafe {
            self.advise(range, libc::MADV_HUGEPAGE);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = range;
    }

    unsafe fn advise(&self, range: Range<usize>, advice: libc::c_int) {
        let start = range.start.max(self.start).next_multiple_of(PAGE);
        let end = range.end.min(self.start + self.size) / PAGE * PAGE;
        if start < end {
            // SAFETY: the pages are this region's. Advice may fail without harm.
            unsafe { libc::madvise(start as *mut _, end - start, advice) };
        }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: `reserve` made this mapping, and the heap that used it is gone.
        unsafe { libc::munmap(self.start as *mut _, self.size) };
    }
}

/// The least of the machine's memory, the container's share and the process's resource limits.
pub(crate) fn available_memory() -> u64 {
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let resource_limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: `limit` is a valid place for the answer.
            unsafe { libc::getrlimit(resource, &raw mut limit) };
            // These count addresses, which the heap and the stacks each reserve for themselves.
            limit.rlim_cur / 3 * 2
        });
        let limits = resource_limits.into_iter().chain(container_memory());
        limits.fold(physical_memory().unwrap_or(4 << 30), u64::min)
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
