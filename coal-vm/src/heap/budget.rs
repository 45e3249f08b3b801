//! The memory limit of a run, and reserving the heap's addresses for it.

use std::cell::OnceCell;

use super::sizing::{self, Share};
use crate::platform::{self, Region};
use crate::stop::Stop;

/// A budget beyond this is cut down, so that sums of sizes cannot overflow.
const LARGEST: u64 = 1 << 42;

/// Where the system refuses the addresses, a budget is halved only while it is larger than this.
const SMALLEST_HALVED: usize = 256 << 10;

/// By default, a run may take one part in this many of the machine's or the container's memory.
const PARTS_OF_MEMORY: u64 = 2;

/// It may take one part in this many of a limit on addresses. Any one of the heap, the native
/// tier's stack and GMP may need the whole budget, and each has addresses of its own.
const PARTS_OF_ADDRESSES: u64 = 3;

/// What the tables of a major collection take, as a share of the old generation.
pub(super) const COLLECTION_TABLES: Share = Share::one_in(16);

/// A run may take this much before the container is asked. The process itself needs more.
const TAKEN_ON_TRUST: usize = 1 << 20;

/// The most bytes that a run may take.
///
/// The default depends on the container's limit, and finding that would be a good part of the time
/// of a short program. So it is put off until a run needs more than a little, or asks what is left.
pub(super) struct Budget {
    /// The budget, unless the container allows less.
    ceiling: usize,
    bytes: OnceCell<usize>,
}

impl Budget {
    /// The budget that was chosen or else the default, and the addresses for a heap of that size.
    /// Where the system has too few addresses left, the budget shrinks.
    pub(super) fn reserve(chosen: Option<u64>) -> Result<(Self, Region), Stop> {
        let default = || {
            let addresses = platform::address_limit().unwrap_or(u64::MAX) / PARTS_OF_ADDRESSES;
            addresses.min(platform::physical_memory() / PARTS_OF_MEMORY)
        };
        let mut ceiling = chosen.unwrap_or_else(default).min(LARGEST) as usize;
        let region = loop {
            let region = Region::reserve(sizing::reservation(ceiling));
            match region.filter(|_| platform::can_allocate(COLLECTION_TABLES.of(ceiling))) {
                Some(region) => break region,
                None if ceiling > SMALLEST_HALVED => ceiling /= 2,
                None => return Err(Stop::MemoryRefused),
            }
        };
        let bytes = if chosen.is_some() { OnceCell::from(ceiling) } else { OnceCell::new() };
        Ok((Self { ceiling, bytes }, region))
    }

    /// No less than [`Budget::bytes`], and known at no cost.
    pub(super) fn ceiling(&self) -> usize {
        self.ceiling
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        *self.bytes.get_or_init(|| {
            let share = platform::container_memory().unwrap_or(u64::MAX) / PARTS_OF_MEMORY;
            share.min(self.ceiling as u64) as usize
        })
    }

    /// Whether a run may take this many bytes in all.
    #[inline]
    pub(super) fn allows(&self, total: usize) -> bool {
        total <= self.ceiling && (total <= TAKEN_ON_TRUST || total <= self.bytes())
    }
}
