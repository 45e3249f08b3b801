//! The minor collection: Cheney's copying, out of the young generation.
//!
//! 1. Each young object that a root points to is copied out. Its old header is overwritten with a
//!    *forwarding pointer* to the copy, so that other pointers to it find the same copy.
//! 2. The copies lie in a row, which serves as a queue. Each is taken in turn, and the young
//!    objects that it points to are copied to the end of the row, until the queue is empty.
//! 3. The same is done for the places outside the young generation that may point into it: the
//!    *remembered* slots, which the write barrier has noted, and objects that were born old.
//!
//! What has not been copied is garbage, and the nursery is used again from its start.
//!
//! There are two such rows. What the roots reach first goes to a small *survivor space*, and is
//! *promoted* to the old generation only if it lives through the next collection too. The rest is
//! promoted at once. The two survivor spaces take turns.
//!
//! The delay matters for a stream. Were its current cell promoted, forcing that cell would make it
//! point to the next one, through a remembered slot. A minor collection cannot tell that an old
//! cell has died, so it would keep the next cell, and all after it, and the whole stream would be
//! copied.

use std::mem;

use super::{Header, Heap, ObjectShape, Roots, Scope, WORD, slots};
use crate::value::{Value, Word, is_pointer};

/// An object of up to this many words is promoted by copying exactly this many.
const FIXED_COPY: usize = 6;

pub(super) fn collect(heap: &mut Heap, roots: &mut impl Roots) {
    let first_space = heap.region.start();
    let is_in_first = heap.survivors.start == first_space;
    let aged_start = first_space + if is_in_first { heap.survivor_capacity } else { 0 };
    let aged_space = aged_start..aged_start + heap.survivor_capacity;
    let mut copier = Copier {
        young_end: heap.young_end as u64,
        nursery_start: heap.nursery.start,
        aged: Queue { scan: aged_start, next: aged_start },
        aged_end: aged_space.end,
        old: Queue { scan: heap.old_top.get(), next: heap.old_top.get() },
        remembered: Vec::new(),
    };
    // SAFETY: roots, remembered slots and objects born old hold current values, and both spaces
    // have room: the survivors' is checked, and the old generation's is reserved.
    unsafe {
        roots.visit(Scope::Young, &mut |root| copier.update(root));
        copier.drain();
        // What only old objects reach is likely to last as long as they do, so close the survivor
        // space and promote it at once.
        copier.aged_end = 0;
        for object in heap.born_old.get_mut().drain(..) {
            slots(object.address()).iter_mut().for_each(|slot| copier.update_old(slot));
        }
        for slot in mem::take(heap.remembered.get_mut()) {
            // A slot can be in the set twice.
            if !aged_space.contains(&((*slot).bits() as usize)) {
                copier.update_old(&mut *slot);
            }
        }
        copier.drain();
    }
    heap.survivors = aged_start..copier.aged.next;
    heap.old_top.set(copier.old.next);
    *heap.remembered.get_mut() = copier.remembered;
}

/// The objects from `scan` up to `next` have been copied, but their slots are not yet updated.
struct Queue {
    scan: usize,
    next: usize,
}

impl Queue {
    /// # Safety
    ///
    /// The queue is a row of whole objects, and nothing else refers to their slots.
    #[inline(always)]
    unsafe fn pop<'a>(&mut self) -> Option<&'a mut [Value]> {
        let object = (self.scan < self.next).then_some(self.scan as *mut Word)?;
        // SAFETY: the queue is a row of whole objects.
        unsafe {
            self.scan += (1 + Header(*object).size()) * WORD;
            Some(slots(object))
        }
    }
}

struct Copier {
    young_end: u64,
    nursery_start: usize,
    aged: Queue,
    aged_end: usize,
    old: Queue,
    /// The old slots that point to survivors.
    remembered: Vec<*mut Value>,
}

/// A value is *uncopied* if it is not young, or points into the spaces that are being emptied: to
/// an object, or to the forwarding pointer that has replaced its header.
impl Copier {
    #[inline(always)]
    fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && value.bits() < self.young_end
    }

    /// # Safety
    ///
    /// The slots of the objects in both queues are uncopied.
    unsafe fn drain(&mut self) {
        // SAFETY: a copy's slots still hold what the original's did.
        unsafe {
            while self.aged.scan < self.aged.next || self.old.scan < self.old.next {
                while let Some(slots) = self.aged.pop() {
                    slots.iter_mut().for_each(|slot| self.update(slot));
                }
                while let Some(slots) = self.old.pop() {
                    slots.iter_mut().for_each(|slot| self.update_old(slot));
                }
            }
        }
    }

    /// # Safety
    ///
    /// The slot is uncopied.
    #[inline(always)]
    unsafe fn update(&mut self, slot: &mut Value) {
        if self.is_young(*slot) {
            // SAFETY: as the caller promises.
            *slot = unsafe { self.evacuate(*slot) };
        }
    }

    /// # Safety
    ///
    /// The slot is uncopied, and is outside the young generation.
    #[inline(always)]
    unsafe fn update_old(&mut self, slot: &mut Value) {
        if self.is_young(*slot) {
            // SAFETY: as the caller promises.
            *slot = unsafe { self.evacuate(*slot) };
            if self.is_young(*slot) {
                self.remembered.push(slot);
            }
        }
    }

    /// What stands for a young object after the collection.
    ///
    /// # Safety
    ///
    /// The value is young and uncopied.
    #[inline(always)]
    unsafe fn evacuate(&mut self, mut value: Value) -> Value {
        // SAFETY: as the caller promises, and a forced thunk holds its result.
        unsafe {
            loop {
                let object = value.address();
                if is_pointer(*object) {
                    return Value::from_bits(*object);
                }
                let header = Header(*object);
                // A thunk that has run is not copied: its result takes its place, unless that is a
                // thunk too. But not if it is a survivor. A stack is not scanned a third time, so
                // whatever stands for a survivor must be old now, and the result might stay young.
                let is_skipped = header.is(ObjectShape::Forced)
                    && object as usize >= self.nursery_start
                    && !is_thunk(Value::from_bits(*object.add(1)));
                if !is_skipped {
                    return self.copy(object, 1 + header.size());
                }
                // Forcing the result gives the same as forcing the thunk.
                value = Value::from_bits(*object.add(1));
                if !self.is_young(value) {
                    return value;
                }
            }
        }
    }

    /// # Safety
    ///
    /// `object` is a young object of this many words, which has not been forwarded.
    #[inline(always)]
    unsafe fn copy(&mut self, object: *mut Word, words: usize) -> Value {
        let ages =
            self.aged.next + words * WORD <= self.aged_end && object as usize >= self.nursery_start;
        let copy;
        if ages {
            copy = self.aged.next as *mut Word;
            self.aged.next += words * WORD;
        } else {
            copy = self.old.next as *mut Word;
            self.old.next += words * WORD;
        }
        // SAFETY: the queue has room. A fixed size is much faster to copy, and the surplus words
        // are read from within the region and written to free space.
        unsafe {
            if words <= FIXED_COPY && !ages {
                copy.cast::<[Word; FIXED_COPY]>().write(object.cast::<[Word; FIXED_COPY]>().read());
            } else {
                copy.copy_from_nonoverlapping(object, words);
            }
            *object = Value::pointer(copy).bits();
            Value::pointer(copy)
        }
    }
}

/// # Safety
///
/// A pointer points to an object or to its forwarding pointer.
unsafe fn is_thunk(value: Value) -> bool {
    if !value.is_pointer() {
        return false;
    }
    // SAFETY: as the caller promises.
    unsafe {
        let first = *value.address();
        Header(if is_pointer(first) { *Value::from_bits(first).address() } else { first })
            .is_thunk()
    }
}
