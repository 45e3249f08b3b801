//! Recursion whose depth follows the input.

/// Runs `work`, on a new piece of stack if little of this one is left.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
