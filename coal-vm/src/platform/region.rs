//! The address space under the heap, the stacks and machine code.

use std::ops::Range;
use std::ptr;

/// A multiple of the page size on every system.
pub(crate) const PAGE: usize = 64 << 10;

/// What may be done with pages of machine code, besides reading them.
#[cfg(native_tier)]
#[derive(Clone, Copy)]
pub(crate) enum Access {
    Write,
    Execute,
}

/// Addresses that are reserved. A page takes memory only once it is written.
pub(crate) struct Region {
    start: usize,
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

    pub(crate) fn start(&self) -> usize {
        self.start
    }

    /// Sets the access to every page that `range` touches, and tells whether the system agreed.
    ///
    /// # Safety
    ///
    /// `range` lies within the region, and nothing will use those pages in a way that `access`
    /// forbids.
    #[cfg(native_tier)]
    pub(crate) unsafe fn protect(&self, range: Range<usize>, access: Access) -> bool {
        /// The page size on x86-64, which is the only processor with a native tier.
        const CODE_PAGE: usize = 4096;
        let start = range.start / CODE_PAGE * CODE_PAGE;
        let protection = match access {
            Access::Write => libc::PROT_READ | libc::PROT_WRITE,
            Access::Execute => libc::PROT_READ | libc::PROT_EXEC,
        };
        // SAFETY: as the caller promises.
        unsafe { libc::mprotect(start as *mut _, range.end - start, protection) == 0 }
    }

    /// Gives the whole pages in `range` back to the system.
    ///
    /// # Safety
    ///
    /// Nothing there may be read before it is written again.
    pub(crate) unsafe fn release(&self, range: Range<usize>) {
        // SAFETY: the caller has given up the contents.
        unsafe { release_pages(self.part(range)) }
    }

    /// Asks for huge pages, which spare most page faults and TLB misses.
    pub(crate) fn prefer_huge_pages(&self, range: Range<usize>) {
        #[cfg(target_os = "linux")]
        // SAFETY: this advice does not change the contents.
        unsafe {
            advise(self.part(range), libc::MADV_HUGEPAGE);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = range;
    }

    fn part(&self, range: Range<usize>) -> Range<usize> {
        range.start.max(self.start)..range.end.min(self.start + self.size)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: `reserve` made this mapping, and its owner is done with it.
        unsafe { libc::munmap(self.start as *mut _, self.size) };
    }
}

/// Gives the whole pages in `range` back to the system.
///
/// # Safety
///
/// The caller owns these addresses, and reads nothing there before it is written again.
pub(crate) unsafe fn release_pages(range: Range<usize>) {
    // SAFETY: as the caller promises.
    unsafe { advise(range, libc::MADV_DONTNEED) }
}

/// # Safety
///
/// The caller owns these addresses, and can bear what the advice does to their contents.
unsafe fn advise(range: Range<usize>, advice: libc::c_int) {
    let (start, end) = (range.start.next_multiple_of(PAGE), range.end / PAGE * PAGE);
    if start < end {
        // SAFETY: the pages are the caller's. Advice may fail without harm.
        unsafe { libc::madvise(start as *mut _, end - start, advice) };
    }
}
