//! Walks objects without waiting for memory, which is most of what a large collection would do.
//!
//! A walk that takes each object straight off its stack waits for them one at a time. Here an object
//! first passes through a short queue, and is fetched into the cache while it waits there.
//!
//! But objects that were made together lie together. So the surroundings of each one are fetched
//! too, and an object that lies near the one before it skips the queue. That keeps the walk depth
//! first where it can be, and lets it run ahead along a list to fill the queue with the elements.

use std::mem::MaybeUninit;

/// How many objects are being fetched at a time.
const QUEUE: usize = 16;

/// Memory is fetched at this many bytes to each side of an object.
const SURROUNDINGS: usize = 1 << 10;

/// An object within this many bytes of the one before it skips the queue.
const NEAR: usize = 64 << 10;

/// The bytes of a typical object, which may end in the next line of the cache.
const TYPICAL_OBJECT: usize = 32;

pub(super) struct Prefetcher<T> {
    /// A ring, in which the items from `left` up to `entered` are waiting.
    queue: [MaybeUninit<T>; QUEUE],
    entered: usize,
    left: usize,
    /// The address of the object that was handed out last.
    previous: usize,
}

impl<T: Copy> Prefetcher<T> {
    #[inline(always)]
    pub(super) fn starting_at(address: usize) -> Self {
        Self { queue: [MaybeUninit::uninit(); QUEUE], entered: 0, left: 0, previous: address }
    }

    /// The next item to work on, until all that `pop` has given are handed out. `address` tells
    /// where an item's object lies.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        mut pop: impl FnMut() -> Option<T>,
        address: impl Fn(T) -> usize,
    ) -> Option<T> {
        let item = loop {
            if self.entered - self.left < QUEUE
                && let Some(item) = pop()
            {
                let object = address(item);
                if object.wrapping_sub(self.previous).wrapping_add(NEAR) <= 2 * NEAR {
                    break item;
                }
                fetch(object);
                fetch(object.wrapping_add(TYPICAL_OBJECT - size_of::<usize>()));
                self.queue[self.entered % QUEUE].write(item);
                self.entered += 1;
            } else if self.left < self.entered {
                self.left += 1;
                // SAFETY: this item has entered the ring.
                break unsafe { self.queue[(self.left - 1) % QUEUE].assume_init() };
            } else {
                return None;
            }
        };
        self.previous = address(item);
        fetch(self.previous.wrapping_add(SURROUNDINGS));
        fetch(self.previous.wrapping_sub(SURROUNDINGS));
        Some(item)
    }
}

/// Starts to bring an address into the cache.
#[inline(always)]
fn fetch(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this is only a hint, whatever the address, and every such processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address as *const i8);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
