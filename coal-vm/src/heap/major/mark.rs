//! Marks the old objects that the roots reach.
//!
//! The stack of objects that wait to be marked is bounded, so that the collection itself keeps near
//! the memory limit. An object that does not fit is dropped. Some marked object points to it, so a
//! *sweep* over all marked objects finds it again.

use std::mem;

use super::bitmap::Bitmap;
use crate::heap::prefetch::Prefetcher;
use crate::heap::sizing::Census;
use crate::heap::{Header, Share, WORD, slots};
use crate::platform;
use crate::value::{Value, Word};

/// The stack may always hold this share of the old generation's words. It overflows only once that
/// many have been marked, so the number of sweeps is bounded too.
const LEAST_STACK: Share = Share::one_in(32);

/// It may also take this share of the memory that is left.
const STACK_IN_ROOM: Share = Share::one_in(2);

/// The slots of an object with more than this many go on the stack in pieces of this size.
const PIECE: usize = 512;

/// The words that a [`Card`] covers.
pub(super) const CARD_WORDS: usize = 4096;

/// A summary of the live objects that start in one stretch of the old generation.
#[derive(Clone, Copy)]
pub(super) struct Card {
    /// The word at which the first one starts.
    pub(super) first: usize,
    /// No pointer in them is higher than this.
    pub(super) reach: Word,
}

pub(super) struct Marker {
    marks: Bitmap,
    cards: Vec<Card>,
    /// The words of large objects that hold no values.
    inert_words: usize,
    /// Current pointers whose objects wait to be marked.
    stack: Vec<Value>,
    most_on_stack: usize,
    has_overflowed: bool,
    /// The slots of large objects that have yet to go on the stack.
    pieces: Vec<&'static [Value]>,
}

impl Marker {
    /// `room` is how many bytes are left within the memory limit.
    pub(super) fn new(marks: Bitmap, room: usize) -> Self {
        let least = LEAST_STACK.of(marks.words) + PIECE;
        let (stack, most_on_stack) = match platform::address_limit() {
            // Only this much is known to be there, and a vector that grew would overshoot it.
            Some(_) => (Vec::with_capacity(least), least),
            None => (Vec::new(), least.max(STACK_IN_ROOM.of(room / WORD))),
        };
        let empty = Card { first: usize::MAX, reach: 0 };
        let cards = vec![empty; marks.words.div_ceil(CARD_WORDS)];
        let pieces = Vec::new();
        Self { marks, cards, inert_words: 0, stack, most_on_stack, has_overflowed: false, pieces }
    }

    /// # Safety
    ///
    /// The value is current, and no object changes or moves while the marker is in use.
    #[inline]
    pub(super) unsafe fn add_root(&mut self, root: Value) {
        if root.is_pointer() {
            self.stack.push(root);
            // No sweep would find a root that was dropped.
            if self.stack.len() == PIECE {
                self.drain();
            }
        }
    }

    /// Marks all that the roots reach.
    pub(super) fn finish(mut self) -> (Bitmap, Vec<Card>, Census) {
        self.drain();
        while mem::take(&mut self.has_overflowed) {
            self.sweep();
        }
        let live: usize = self.marks.groups.iter().map(|bits| bits.count_ones() as usize).sum();
        (self.marks, self.cards, Census { live: live * WORD, inert: self.inert_words * WORD })
    }

    /// Marks from the slots of every marked object.
    #[cold]
    fn sweep(&mut self) {
        let mut end = 0;
        while let Some(word) = self.marks.next_set(end) {
            let object = self.marks.address(word);
            // SAFETY: objects are marked whole, so a live one starts here. As it is marked, nothing
            // else looks at its slots.
            unsafe {
                end = word + 1 + Header(*object).size();
                slots(object).iter().for_each(|&field| self.add_root(field));
            }
        }
        self.drain();
    }

    /// Marks all that the stack reaches, unless it overflows.
    fn drain(&mut self) {
        let mut prefetcher = Prefetcher::starting_at(0);
        loop {
            let address = |value: Value| value.address() as usize;
            while let Some(value) = prefetcher.next(|| self.stack.pop(), address) {
                // SAFETY: the stack holds only current pointers.
                unsafe { self.mark(value) };
            }
            let Some(slots) = self.pieces.pop() else { return };
            let (piece, rest) = slots.split_at(slots.len().min(PIECE));
            self.pieces.extend((!rest.is_empty()).then_some(rest));
            self.push_all(piece);
        }
    }

    /// # Safety
    ///
    /// The value is a current pointer.
    #[inline(always)]
    unsafe fn mark(&mut self, value: Value) {
        let object = value.address();
        let Some(word) = self.marks.index(object as usize).filter(|&word| !self.marks.is_set(word))
        else {
            return;
        };
        // SAFETY: as the caller promises.
        let (size, slots) = unsafe { (Header(*object).size(), &*slots(object)) };
        self.marks.set(word, 1 + size);
        let reach = if size <= PIECE { self.push_all(slots) } else { self.put_off(size, slots) };
        let card = &mut self.cards[word / CARD_WORDS];
        *card = Card { first: card.first.min(word), reach: card.reach.max(reach) };
    }

    /// Gives a bound on the pointers among the slots.
    #[inline(always)]
    fn push_all(&mut self, slots: &[Value]) -> Word {
        let (mut depth, mut reach) = (self.stack.len(), 0);
        if depth + slots.len() > self.most_on_stack {
            self.has_overflowed = true;
            return Word::MAX;
        }
        self.stack.reserve(slots.len());
        let stack = self.stack.as_mut_ptr();
        // The first field ends up on top, so that a list of objects leaves little waiting.
        for &field in slots.iter().rev().filter(|field| field.is_pointer()) {
            // SAFETY: there is room for all of the slots.
            unsafe { stack.add(depth).write(field) };
            (depth, reach) = (depth + 1, reach.max(field.bits()));
        }
        // SAFETY: the entries up to there have been written.
        unsafe { self.stack.set_len(depth) };
        reach
    }

    /// Like [`Self::push_all`] for a large object, whose slots might point anywhere.
    #[cold]
    fn put_off(&mut self, size: usize, slots: &'static [Value]) -> Word {
        if slots.is_empty() {
            self.inert_words += size;
            return 0;
        }
        self.pieces.push(slots);
        Word::MAX
    }
}
