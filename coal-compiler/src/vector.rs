//! Vectors that are kept for long.

/// Moves the items to a block of just their size. `shrink_to_fit` is not enough: an allocator may
/// leave a block as it is unless half of it would be freed, and mimalloc does.
pub(crate) fn fit<T>(items: &mut Vec<T>) {
    if items.len() < items.capacity() {
        let mut exact = Vec::with_capacity(items.len());
        exact.append(items);
        *items = exact;
    }
}
