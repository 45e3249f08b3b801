//! The major collection: marks the old generation and slides it together, in place. It follows a
//! minor collection, whose survivors count as roots.
//!
//! 1. Mark. A bitmap has a bit for each word, which is set for every word of a live object.
//! 2. Plan. An object's new position is the number of set bits before it. A running count for each
//!    64 bits makes that quick to work out for any address.
//! 3. Slide. One pass over the live objects updates their pointers and moves them down.
//!
//! ```text
//! before   A A x x x B B B x C C      x is garbage
//! bitmap   1 1 0 0 0 1 1 1 0 1 1      2 bits are set before B, and 5 before C
//! after    A A B B B C C
//! ```
//!
//! So there is no need for forwarding pointers or for a second space.
//!
//! The stack of objects that wait to be marked is bounded, so that the collection itself keeps near
//! the memory limit. An object that does not fit is dropped. Some marked object points to it, so a
//! *sweep* over all marked objects finds it again.

use std::mem;

use super::budget::COLLECTION_TABLES;
use super::{Header, Heap, Roots, Scope, Share, WORD, slots};
use crate::platform;
use crate::stop::Stop;
use crate::value::{Value, Word};

const BITS: usize = u64::BITS as usize;

/// The mark stack may always hold this share of the old generation's words. It overflows only once
/// that many have been marked, so the number of sweeps is bounded too.
const LEAST_MARK_STACK: Share = Share::one_in(32);

/// It may also take this share of the memory that is left.
const MARK_STACK_IN_ROOM: Share = Share::one_in(2);

/// Less garbage than this share of the old generation is not worth the sliding.
const TOLERATED_GARBAGE: Share = Share::one_in(8);

/// Unless `is_thorough`, a little garbage is left where it is.
pub(super) fn collect(
    heap: &mut Heap,
    roots: &mut impl Roots,
    is_thorough: bool,
) -> Result<(), Stop> {
    let words = (heap.old_top.get() - heap.old_start) / WORD;
    if !platform::can_allocate(COLLECTION_TABLES.of(words * WORD)) {
        return Err(Stop::MemoryRefused);
    }
    let mut marks = Marks { start: heap.old_start, words, bits: vec![0; words / BITS + 1] };
    let mut pending = MarkStack::new(words, heap.room());
    // SAFETY: roots hold current values.
    visit_roots(heap, roots, &mut |root| unsafe { marks.mark_from(*root, &mut pending) });
    while mem::take(&mut pending.has_overflowed) {
        // SAFETY: only live objects have been marked.
        unsafe { marks.mark_from_marked(&mut pending) };
    }
    drop(pending);
    let remembered = heap.remembered.get_mut();
    remembered.retain(|&slot| marks.index(slot as usize).is_none_or(|word| marks.is_set(word)));

    let plan = SlidePlan::new(marks);
    let garbage = words - plan.live_words;
    if garbage == 0 || (!is_thorough && garbage < TOLERATED_GARBAGE.of(words)) {
        return Ok(());
    }
    for slot in remembered {
        *slot = plan.destination(*slot as usize) as *mut Value;
    }
    // SAFETY: each root has been marked and is visited once, and the objects move next.
    visit_roots(heap, roots, &mut |root| unsafe { plan.update(root) });
    // SAFETY: the marks are those of the old generation as it is.
    unsafe { plan.slide() };
    heap.old_top.set(heap.old_start + plan.live_words * WORD);
    Ok(())
}

fn visit_roots(heap: &mut Heap, roots: &mut impl Roots, visit: &mut impl FnMut(&mut Value)) {
    roots.visit(Scope::Whole, visit);
    heap.globals.iter().for_each(|global| {
        let mut value = global.get();
        visit(&mut value);
        global.set(value);
    });
    let mut survivor = heap.survivors.start as *mut Word;
    while (survivor as usize) < heap.survivors.end {
        // SAFETY: the minor collection has just laid these objects in a row.
        unsafe {
            slots(survivor).iter_mut().for_each(&mut *visit);
            survivor = survivor.add(1 + Header(*survivor).size());
        }
    }
}

/// The objects that wait to be marked.
struct MarkStack {
    values: Vec<Value>,
    most: usize,
    has_overflowed: bool,
}

impl MarkStack {
    /// A stack for an old generation of so many words, with `room` bytes left within the limit.
    fn new(words: usize, room: usize) -> Self {
        let least = LEAST_MARK_STACK.of(words) + 1;
        let (values, most) = match platform::address_limit() {
            // Only this much is known to be there, and a vector that grew would overshoot it.
            Some(_) => (Vec::with_capacity(least), least),
            None => (Vec::new(), least.max(MARK_STACK_IN_ROOM.of(room / WORD))),
        };
        Self { values, most, has_overflowed: false }
    }

    #[inline(always)]
    fn push(&mut self, value: Value) {
        if self.values.len() < self.most {
            self.values.push(value);
        } else {
            self.has_overflowed = true;
        }
    }
}

struct Marks {
    start: usize,
    words: usize,
    bits: Vec<u64>,
}

impl Marks {
    /// The number of the word that holds an address, if that is in the old generation.
    #[inline(always)]
    fn index(&self, address: usize) -> Option<usize> {
        let word = address.wrapping_sub(self.start) / WORD;
        (word < self.words).then_some(word)
    }

    #[inline(always)]
    fn is_set(&self, word: usize) -> bool {
        self.bits[word / BITS] >> (word % BITS) & 1 != 0
    }

    #[inline(always)]
    fn set(&mut self, mut word: usize, count: usize) {
        let end = word + count;
        while word < end {
            let run = (end - word).min(BITS - word % BITS);
            self.bits[word / BITS] |= (u64::MAX >> (BITS - run)) << (word % BITS);
            word += run;
        }
    }

    /// The first marked word from this one on.
    #[inline(always)]
    fn next_set(&self, word: usize) -> Option<usize> {
        let here = self.bits[word / BITS] >> (word % BITS);
        if here != 0 {
            return Some(word + here.trailing_zeros() as usize);
        }
        let group = (word / BITS + 1..self.bits.len()).find(|&group| self.bits[group] != 0)?;
        Some(group * BITS + self.bits[group].trailing_zeros() as usize)
    }

    /// Marks from the slots of every marked object.
    ///
    /// # Safety
    ///
    /// Only live objects are marked, and each is marked whole.
    #[cold]
    unsafe fn mark_from_marked(&mut self, pending: &mut MarkStack) {
        let mut end = 0;
        while let Some(word) = self.next_set(end) {
            let object = (self.start as *mut Word).wrapping_add(word);
            // SAFETY: objects are marked whole, so one starts here. As it is marked, `mark_from`
            // leaves its slots alone.
            unsafe {
                end = word + 1 + Header(*object).size();
                slots(object).iter().for_each(|&field| self.mark_from(field, pending));
            }
        }
    }

    /// Marks all that a current value reaches, unless `pending` overflows.
    ///
    /// # Safety
    ///
    /// `root` and the values in `pending` are current.
    unsafe fn mark_from(&mut self, root: Value, pending: &mut MarkStack) {
        let mut next = root.is_pointer().then_some(root);
        while let Some(value) = next.take().or_else(|| pending.values.pop()) {
            let Some(word) = self.index(value.bits() as usize).filter(|&word| !self.is_set(word))
            else {
                continue;
            };
            // SAFETY: a live object's slots hold current values.
            let (header, slots) = unsafe { (Header(*value.address()), slots(value.address())) };
            self.set(word, 1 + header.size());
            // The first field goes first, so that a list of objects leaves nothing pending.
            for &field in slots.iter().rev().filter(|field| field.is_pointer()) {
                if let Some(later) = next.replace(field) {
                    pending.push(later);
                }
            }
        }
    }
}

/// Where the marked words go.
struct SlidePlan {
    marks: Marks,
    /// For each entry of the bitmap, the number of bits set in those before it.
    before: Vec<usize>,
    live_words: usize,
    /// Nothing below this address moves.
    dense_end: usize,
}

impl SlidePlan {
    fn new(marks: Marks) -> Self {
        let mut live_words = 0;
        let count = |bits: &u64| {
            let before = live_words;
            live_words += bits.count_ones() as usize;
            before
        };
        let before = marks.bits.iter().map(count).collect();
        let dense = marks.bits.iter().take_while(|&&bits| bits == u64::MAX).count();
        Self { dense_end: marks.start + dense * BITS * WORD, marks, before, live_words }
    }

    /// Where the byte at an address goes, if it is in a live object or outside the old generation.
    #[inline(always)]
    fn destination(&self, address: usize) -> usize {
        let Some(word) = self.marks.index(address).filter(|_| address >= self.dense_end) else {
            return address;
        };
        let lower_bits = self.marks.bits[word / BITS] & ((1 << (word % BITS)) - 1);
        let live_before = self.before[word / BITS] + lower_bits.count_ones() as usize;
        address - (word - live_before) * WORD
    }

    /// # Safety
    ///
    /// The slot holds a live value and is updated only once, and the value is not used until the
    /// objects have moved.
    #[inline(always)]
    unsafe fn update(&self, slot: &mut Value) {
        if slot.is_pointer() && slot.bits() as usize >= self.dense_end {
            // SAFETY: this is where the object will be by the time that the value is used.
            *slot = unsafe { Value::from_bits(self.destination(slot.bits() as usize) as Word) };
        }
    }

    /// Updates the slots of the marked objects, and moves each run of them down.
    ///
    /// # Safety
    ///
    /// The marks are those of the old generation as it is.
    unsafe fn slide(&self) {
        let base = self.marks.start as *mut Word;
        let (mut from, mut to) = (0, 0);
        while let Some(run) = self.marks.next_set(from) {
            from = run;
            // SAFETY: a run of marked words is a row of whole objects, and what it moves over is
            // garbage or has moved already.
            unsafe {
                while self.marks.is_set(from) {
                    slots(base.add(from)).iter_mut().for_each(|slot| self.update(slot));
                    from += 1 + Header(*base.add(from)).size();
                }
                if to != run {
                    base.add(to).copy_from(base.add(run), from - run);
                }
            }
            to += from - run;
        }
    }
}
