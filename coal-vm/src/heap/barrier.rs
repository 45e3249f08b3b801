//! The write barrier: notes the slots of old objects that may point to young ones, since a minor
//! collection looks at no other part of the old generation.
//!
//! It notes single slots. A card table would have the collector scan 64 elements of a large array
//! to find the one that was changed.

use std::cell::Cell;

use super::Heap;
use crate::value::{Value, Word, is_pointer};

/// More remembered slots than this ask for a collection. A loop can store a young object any number
/// of times without allocating, and then nothing else would.
const MOST_REMEMBERED: usize = 1 << 18;

/// Where machine code leaves slots to be remembered, without a call.
#[repr(C)]
pub(crate) struct Inbox {
    /// How many of the entries are in use.
    pub(crate) count: Cell<usize>,
    pub(crate) entries: [Cell<*mut Value>; Self::CAPACITY],
}

impl Inbox {
    pub(crate) const CAPACITY: usize = 512;

    pub(super) fn new() -> Box<Self> {
        let entries = [const { Cell::new(std::ptr::null_mut()) }; Self::CAPACITY];
        Box::new(Self { count: Cell::new(0), entries })
    }
}

impl Heap {
    /// Notes a slot that has just been set.
    ///
    /// # Safety
    ///
    /// `slot` is a global, or a slot of a current object that is not young.
    #[inline]
    pub(crate) unsafe fn remember(&self, slot: *mut Value) {
        let mut remembered = self.remembered.borrow_mut();
        remembered.push(slot);
        if remembered.len() > MOST_REMEMBERED {
            self.limit.set(0);
        }
    }

    /// Remembers what machine code has left in the inbox.
    #[inline]
    pub(crate) fn empty_inbox(&self) {
        for entry in &self.inbox.entries[..self.inbox.count.take()] {
            // SAFETY: machine code leaves only such slots there, and each collection empties it.
            unsafe { self.remember(entry.get()) };
        }
    }

    /// Changes the word of an object at a position, where the header is 0.
    ///
    /// # Safety
    ///
    /// That word is a slot, and nothing refers to it.
    #[inline(always)]
    pub(super) unsafe fn write_slot(&self, object: Value, position: usize, value: Value) {
        // SAFETY: as the caller promises.
        unsafe {
            let slot = object.address().add(position).cast::<Value>();
            // An old slot that pointed to a young object has been noted already.
            let is_noted = self.points_to_young(slot.replace(value).bits());
            if self.points_to_young(value.bits()) && !self.is_young(object) && !is_noted {
                self.remember(slot);
            }
        }
    }

    /// Whether an object may be written without [`Heap::remember`].
    #[inline(always)]
    pub(crate) fn is_young(&self, object: Value) -> bool {
        (object.bits() as usize) < self.young_end
    }

    #[inline(always)]
    pub(super) fn points_to_young(&self, word: Word) -> bool {
        is_pointer(word) && (word as usize) < self.young_end
    }
}
