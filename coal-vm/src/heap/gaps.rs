//! Gaps in the old generation, for large objects to reuse.
//!
//! A loop that makes each array from the one before has two alive at any collection. To slide those
//! down would copy as much as the loop writes. So a major collection leaves them where they are, and
//! the next arrays go where the dead ones were, into pages that the process already has.

use std::mem;
use std::ops::Range;

/// An allocation may look at every gap, so there are at most this many.
const MOST_GAPS: usize = 64;

#[derive(Default)]
pub(super) struct Gaps {
    free: Vec<Range<usize>>,
    demand: Demand,
}

/// The gaps that are worth leaving, if the program goes on making large objects as it has since the
/// last major collection.
#[derive(Default)]
pub(super) struct Demand {
    /// The size of the latest such object. A growing array finds no use for a smaller gap.
    least_bytes: usize,
    total_bytes: usize,
    count: usize,
}

impl Demand {
    /// Whether to leave a gap of this size, which then meets a part of the demand.
    #[inline]
    pub(super) fn takes(&mut self, bytes: usize) -> bool {
        let is_wanted = self.count > 0 && (self.least_bytes..=self.total_bytes).contains(&bytes);
        if is_wanted {
            self.count -= 1;
            self.total_bytes -= bytes;
        }
        is_wanted
    }
}

impl Gaps {
    /// The address for a large object, if it fits in a gap.
    pub(super) fn allocate(&mut self, bytes: usize) -> Option<usize> {
        self.demand = Demand {
            least_bytes: bytes,
            // A gap also has the small objects that died around the large ones.
            total_bytes: self.demand.total_bytes.saturating_add(bytes.saturating_mul(2)),
            count: MOST_GAPS,
        };
        let gap = self.free.iter_mut().find(|gap| gap.len() >= bytes)?;
        gap.start += bytes;
        Some(gap.start - bytes)
    }

    pub(super) fn take_demand(&mut self) -> Demand {
        mem::take(&mut self.demand)
    }

    /// Replaces the gaps with those that a major collection has left.
    pub(super) fn offer(&mut self, free: Vec<Range<usize>>) {
        self.free = free;
    }
}
