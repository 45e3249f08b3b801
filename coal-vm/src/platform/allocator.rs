//! What a command does when the system refuses memory that nobody checked for.
//!
//! The VM asks [`can_allocate`](super::can_allocate) before anything large, and so can stop with a
//! fault like any other. That leaves loading, compiling, and the tables that grow with a program.
//! There, Rust and GMP would both abort the process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_void;

use super::available::claim_stack;
use super::terminal;

/// The exit status for a run-time fault, which includes reaching a limit.
pub const FAULT: u8 = 70;

thread_local! {
    /// Whether the code that is allocating deals with a refusal itself.
    static IS_REFUSAL_HANDLED: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator, for a command to use as its `#[global_allocator]`. When memory is
/// refused, it ends the process with a message and the status [`FAULT`], where Rust would abort.
#[derive(Debug, Default)]
pub struct Allocator(());

impl Allocator {
    /// The allocator, which has no state.
    pub const fn new() -> Self {
        Self(())
    }
}

// SAFETY: each method gives what the system's allocator gives, or does not return.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as the caller promises.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as the caller promises.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as the caller promises.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs an allocation that can fail, as `try_reserve` can, so that [`Allocator`] lets it.
pub(crate) fn handling_refusal<T>(allocate: impl FnOnce() -> T) -> T {
    let was_handled = IS_REFUSAL_HANDLED.replace(true);
    let result = allocate();
    IS_REFUSAL_HANDLED.set(was_handled);
    result
}

/// Makes GMP and the thread's stack do as [`Allocator`] does.
pub(crate) fn exit_when_memory_is_refused() {
    extern "C" fn allocate(size: usize) -> *mut c_void {
        // SAFETY: any size may be asked for.
        granted(unsafe { libc::malloc(size) })
    }
    unsafe extern "C" fn reallocate(block: *mut c_void, _: usize, size: usize) -> *mut c_void {
        // SAFETY: GMP got the block from `malloc`.
        granted(unsafe { libc::realloc(block, size) })
    }
    // SAFETY: GMP's own functions use `malloc` too, so each can free the other's blocks.
    unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), None) };
    if !claim_stack() {
        exit_for_lack_of_memory();
    }
}

#[inline]
fn granted<T>(block: *mut T) -> *mut T {
    if block.is_null() && !IS_REFUSAL_HANDLED.get() {
        exit_for_lack_of_memory();
    }
    block
}

/// This allocates nothing and takes no lock, as it may interrupt code that holds one.
#[cold]
fn exit_for_lack_of_memory() -> ! {
    const MESSAGE: &str = "error: out of memory: the system gives the process no more\n";
    terminal::undo_before_exit();
    // SAFETY: the pointer and the length are those of one string.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(FAULT.into())
    }
}
