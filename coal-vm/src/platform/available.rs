//! How much memory the process may have.

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::sync::OnceLock;

use super::Region;

/// What a system that does not tell its memory is taken to have.
const ASSUMED_MEMORY: u64 = 4 << 30;

/// What [`can_allocate`] always leaves over, for the small allocations that nobody checks and for
/// reporting a fault.
const SPARE: usize = 512 << 10;

/// How much of the thread's stack [`claim_stack`] claims. GMP keeps its smaller buffers there.
const CLAIMED_STACK: usize = 512 << 10;

pub(crate) fn physical_memory() -> u64 {
    // SAFETY: `sysconf` only reports.
    let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    let size = setting(libc::_SC_PHYS_PAGES).zip(setting(libc::_SC_PAGESIZE));
    size.and_then(|(pages, page)| pages.checked_mul(page)).unwrap_or(ASSUMED_MEMORY)
}

/// The lesser of `ulimit -v` and `ulimit -d`, if either is set. They count addresses that are
/// reserved, whether or not those take any memory.
pub(crate) fn address_limit() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|it| resource_limit(it as _));
        limits.into_iter().flatten().min()
    })
}

fn resource_limit(resource: libc::c_int) -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: `limit` is a valid place for the answer.
    unsafe { libc::getrlimit(resource as _, &raw mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
}

/// Whether the [`address_limit`] leaves room to allocate this many bytes, and some to spare.
///
/// The way to know is to try. That takes into account all that the process holds: its libraries,
/// its threads, its other runs, and whatever an embedder has allocated.
pub(crate) fn can_allocate(bytes: usize) -> bool {
    if address_limit().is_none() {
        return true;
    }
    // SAFETY: the block is freed once and never used. Freeing a null pointer does nothing.
    unsafe {
        // Unless it is hidden, the optimiser takes an unused allocation to have succeeded.
        let block = black_box(libc::malloc(bytes.saturating_add(SPARE)));
        libc::free(block);
        !block.is_null()
    }
}

/// Makes the main thread's stack grow in advance, and tells whether there was room for that. It
/// needs addresses too, and a stack that finds none left ends the process with a signal.
pub(super) fn claim_stack() -> bool {
    #[inline(never)]
    fn descend() {
        black_box(&mut MaybeUninit::<[u8; CLAIMED_STACK]>::uninit());
    }
    let is_short = |limit| limit < 4 * CLAIMED_STACK as u64;
    if address_limit().is_none() || resource_limit(libc::RLIMIT_STACK as _).is_some_and(is_short) {
        return true;
    }
    let has_room = Region::reserve(CLAIMED_STACK).is_some();
    if has_room {
        descend();
    }
    has_room
}
