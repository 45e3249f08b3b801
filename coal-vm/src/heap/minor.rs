//! The minor collection: copies the live objects out of the young generation.
//!
//! 1. Each young object that a root points to is copied out. Its old header is overwritten with a
//!    *forwarding pointer* to the copy, so that other pointers to it find the same copy.
//! 2. The copies lie in a row, which serves as a queue, as in Cheney's algorithm. Each is taken in
//!    turn, and the young objects that it points to are copied to the end of the row, until the
//!    queue is empty.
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
//! copied. The versions of a shared array form such a chain too, and a row of a table may rest for
//! many collections between its changes. So its newest version *lingers* in the survivor spaces.
//!
//! A queue alone would lay out a tree level by level, with each node far from its children. So
//! promotion goes depth first, with a small stack: that is about the order in which a program makes
//! a structure, and in which it will walk it. The queue is left with what overflows that stack.

use std::mem::{self, MaybeUninit};
use std::ops::Range;

use super::array::{HISTORY, ONE_CHANGE, REPLACED};
use super::prefetch::Prefetcher;
use super::sizing::Arrivals;
use super::{Header, Heap, ObjectShape, Roots, SHORT_COPY, Scope, Share, WORD, slots};
use crate::value::{Value, Word, is_pointer};

/// How many slots may wait while promotion goes deeper.
const STACK: usize = 256;

/// The most collections for which a version lingers.
const LONGEST_LINGERING: Word = 128;

/// The share of a survivor space that lingering versions leave to other objects.
const NOT_FOR_LINGERING: Share = Share::one_in(2);

pub(super) fn collect(heap: &mut Heap, roots: &mut impl Roots) -> Arrivals {
    let first_space = heap.region.start();
    let is_in_first = heap.survivors.start == first_space;
    let aged_start = first_space + if is_in_first { heap.survivor_capacity } else { 0 };
    let aged_space = aged_start..aged_start + heap.survivor_capacity;
    let mut copier = Copier {
        young_end: heap.young_end as u64,
        nursery_start: heap.nursery.start,
        aged: Queue { scan: aged_start, next: aged_start },
        aged_end: aged_space.end,
        lingering_end: aged_space.end - NOT_FOR_LINGERING.of(aged_space.len()),
        aged_space,
        old: Queue { scan: heap.old_top.get(), next: heap.old_top.get() },
        remembered: Vec::new(),
        arrivals: Arrivals::default(),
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
            match slots(object.address()) {
                [] => copier.arrivals.inert += bytes(object.address()),
                slots => slots.iter_mut().for_each(|slot| copier.update_old(slot)),
            }
        }
        for slot in mem::take(heap.remembered.get_mut()) {
            copier.update_old(slot);
        }
        copier.drain();
    }
    heap.survivors = aged_start..copier.aged.next;
    heap.old_top.set(copier.old.next);
    *heap.remembered.get_mut() = copier.remembered;
    copier.arrivals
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

/// Slots of promoted objects, whose values are young and uncopied.
struct Stack {
    slots: [MaybeUninit<*mut Value>; STACK],
    depth: usize,
}

impl Stack {
    #[inline(always)]
    fn push(&mut self, slot: *mut Value) {
        self.slots[self.depth].write(slot);
        self.depth += 1;
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<*mut Value> {
        self.depth = self.depth.checked_sub(1)?;
        // SAFETY: the entries below the depth have been written.
        Some(unsafe { self.slots[self.depth].assume_init() })
    }
}

struct Copier {
    young_end: u64,
    nursery_start: usize,
    aged: Queue,
    aged_space: Range<usize>,
    /// How far objects from the nursery may fill the survivor space.
    aged_end: usize,
    /// How far lingering versions may.
    lingering_end: usize,
    old: Queue,
    /// The old slots that point to survivors.
    remembered: Vec<*mut Value>,
    arrivals: Arrivals,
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
    /// The slots of the objects in the survivors' queue are uncopied.
    unsafe fn drain(&mut self) {
        // SAFETY: a survivor's slots still hold what the original's did.
        unsafe {
            while self.aged.scan < self.aged.next || self.old.scan < self.old.next {
                while let Some(slots) = self.aged.pop() {
                    slots.iter_mut().for_each(|slot| self.update(slot));
                }
                let mut waiting = Queue { ..self.old };
                self.old.scan = self.old.next;
                while let Some(slots) = waiting.pop() {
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
            *slot = unsafe { self.evacuate(*slot, |this, object| this.age_or_promote(object)) };
        }
    }

    /// Updates a slot outside the young generation, unless that has been done.
    ///
    /// # Safety
    ///
    /// The slot is uncopied or up to date.
    #[inline(always)]
    unsafe fn update_old(&mut self, slot: *mut Value) {
        // SAFETY: as the caller promises. An updated slot is old or points to the survivor space.
        unsafe {
            if self.is_young(*slot) && !self.aged_space.contains(&((*slot).bits() as usize)) {
                self.promote_from(slot);
            }
        }
    }

    /// Updates a slot, and the slots of all that this promotes.
    ///
    /// # Safety
    ///
    /// The slot is outside the young generation, and its value is young and uncopied.
    unsafe fn promote_from(&mut self, mut slot: *mut Value) {
        let mut stack = Stack { slots: [MaybeUninit::uninit(); STACK], depth: 0 };
        // SAFETY: this is used on the slot and on those from the stack, which are like it.
        let target = |slot: *mut Value| unsafe { (*slot).address() as usize };
        let mut prefetcher = Prefetcher::starting_at(target(slot));
        loop {
            // SAFETY: as the caller promises, and a copy's slots hold what the original's did.
            unsafe {
                *slot = self.evacuate(*slot, |this, object| this.copy_for_old(object, &mut stack));
                if self.is_young(*slot) {
                    self.remembered.push(slot);
                }
            }
            let Some(next) = prefetcher.next(|| stack.pop(), target) else { return };
            slot = next;
        }
    }

    /// Copies an object that an old one points to. Its slots go on the stack, or else it is queued.
    ///
    /// # Safety
    ///
    /// As for [`Self::age_or_promote`].
    #[inline(always)]
    unsafe fn copy_for_old(&mut self, object: *mut Word, stack: &mut Stack) -> Value {
        // SAFETY: as the caller promises, and `lingers` checks the room.
        unsafe {
            let header = Header(*object);
            if let Some(is_newest) = header.is_newest() {
                if is_newest && self.lingers(object) {
                    return self.age(object);
                }
                self.arrivals.history += if is_newest { 0 } else { bytes(object) };
            }
            let (fields, is_queue_empty) = (slots(object), self.old.scan == self.old.next);
            let copy = self.promote(object);
            if stack.depth + fields.len() <= STACK {
                // The first field ends up on top.
                for (index, &field) in fields.iter().enumerate().rev() {
                    if self.is_young(field) {
                        stack.push(copy.address().add(1 + index).cast());
                    }
                }
                if is_queue_empty {
                    self.old.scan = self.old.next;
                }
            }
            copy
        }
    }

    /// What stands for a young object after the collection. If that needs a copy, `copy` makes it.
    ///
    /// # Safety
    ///
    /// The value is young and uncopied.
    #[inline(always)]
    unsafe fn evacuate(
        &mut self,
        mut value: Value,
        copy: impl FnOnce(&mut Self, *mut Word) -> Value,
    ) -> Value {
        // SAFETY: as the caller promises, and a forced thunk holds its result.
        unsafe {
            let object = loop {
                let object = value.address();
                if is_pointer(*object) {
                    return Value::from_bits(*object);
                }
                // A thunk that has run is not copied: its result takes its place, unless that is a
                // thunk too. But not if it is a survivor. A stack is not scanned a third time, so
                // whatever stands for a survivor must be old now, and the result might stay young.
                let is_skipped = Header(*object).is(ObjectShape::Forced)
                    && object as usize >= self.nursery_start
                    && !is_thunk(Value::from_bits(*object.add(1)));
                if !is_skipped {
                    break object;
                }
                // Forcing the result gives the same as forcing the thunk.
                value = Value::from_bits(*object.add(1));
                if !self.is_young(value) {
                    return value;
                }
            };
            let copy = copy(self, object);
            *object = copy.bits();
            copy
        }
    }

    /// Whether a version should stay young although an old object points to it. If so, this counts one
    /// more collection that it has lingered for. What the roots point to has been copied by then, so
    /// no stack keeps a young object for a third collection.
    ///
    /// # Safety
    ///
    /// `object` is a newest version, which is young and has not been forwarded.
    #[inline(always)]
    unsafe fn lingers(&self, object: *mut Word) -> bool {
        /// The count is kept even, so that it is no pointer.
        const ONCE: Word = 2;
        // SAFETY: as the caller promises, and a version has these slots.
        unsafe {
            let lingers = *object.add(HISTORY) >= ONE_CHANGE
                && *object.add(REPLACED) < LONGEST_LINGERING * ONCE
                && self.aged.next + bytes(object) <= self.lingering_end;
            if lingers {
                *object.add(REPLACED) += ONCE;
            }
            lingers
        }
    }

    /// # Safety
    ///
    /// `object` is a young object that has not been forwarded.
    #[inline(always)]
    unsafe fn age_or_promote(&mut self, object: *mut Word) -> Value {
        // SAFETY: as the caller promises, and the room is checked.
        unsafe {
            let is_new = object as usize >= self.nursery_start;
            let fits = self.aged.next + bytes(object) <= self.aged_end;
            if is_new && fits { self.age(object) } else { self.promote(object) }
        }
    }

    /// Copies an object to the survivor space.
    ///
    /// # Safety
    ///
    /// As for [`Self::age_or_promote`], and there is room.
    #[inline(always)]
    unsafe fn age(&mut self, object: *mut Word) -> Value {
        // SAFETY: as the caller promises.
        unsafe {
            let (copy, bytes) = (self.aged.next as *mut Word, bytes(object));
            self.aged.next += bytes;
            if bytes <= SHORT_COPY * WORD && copy.add(SHORT_COPY) as usize <= self.aged_space.end {
                copy.copy_from(object, SHORT_COPY);
            } else {
                copy.copy_from_nonoverlapping(object, bytes / WORD);
            }
            Value::pointer(copy)
        }
    }

    /// Copies an object to the old generation.
    ///
    /// # Safety
    ///
    /// As for [`Self::age_or_promote`].
    #[inline(always)]
    unsafe fn promote(&mut self, object: *mut Word) -> Value {
        // SAFETY: the old generation has room. The surplus words of a short copy are read from
        // within the region and written to free space.
        unsafe {
            let (copy, bytes) = (self.old.next as *mut Word, bytes(object));
            self.old.next += bytes;
            if bytes <= SHORT_COPY * WORD {
                copy.copy_from(object, SHORT_COPY);
            } else {
                copy.copy_from_nonoverlapping(object, bytes / WORD);
            }
            Value::pointer(copy)
        }
    }
}

/// The size of an object with its header.
///
/// # Safety
///
/// `object` is the address of a header.
#[inline(always)]
unsafe fn bytes(object: *mut Word) -> usize {
    // SAFETY: as the caller promises.
    (1 + Header(unsafe { *object }).size()) * WORD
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
