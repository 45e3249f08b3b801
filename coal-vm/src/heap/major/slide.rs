//! Moves the live objects above the prefix down to its end, and updates the pointers to them.

use super::bitmap::{BITS, Bitmap};
use super::mark::{CARD_WORDS, Card};
use crate::heap::{Header, SHORT_COPY, WORD, slots};
use crate::value::{Value, Word};

/// Where the marked words go.
pub(super) struct Slide<'a> {
    marks: &'a Bitmap,
    /// Nothing below this word moves.
    prefix_end: usize,
    /// For each group of the bitmap from that of `prefix_end` on, where its first marked word goes.
    /// This makes it quick to work out for any other.
    bases: Vec<usize>,
}

impl<'a> Slide<'a> {
    pub(super) fn plan(marks: &'a Bitmap, prefix_end: usize) -> Self {
        let mut next = prefix_end - marks.rank_in_group(prefix_end);
        let base = |bits: &u64| {
            let base = next;
            next += bits.count_ones() as usize;
            base
        };
        let bases = marks.groups[prefix_end / BITS..].iter().map(base).collect();
        Self { marks, prefix_end, bases }
    }

    /// The address at which the old generation will end.
    pub(super) fn top(&self) -> usize {
        self.marks.address(*self.bases.last().expect("the last group is past all words")) as usize
    }

    pub(super) fn moves_anything(&self) -> bool {
        self.top() > self.marks.address(self.prefix_end) as usize
    }

    /// Where the byte at an address goes, if it is in a live object or outside the old generation.
    #[inline(always)]
    pub(super) fn destination(&self, address: usize) -> usize {
        let Some(word) = self.marks.index(address).filter(|&word| word >= self.prefix_end) else {
            return address;
        };
        let base = self.bases[word / BITS - self.prefix_end / BITS];
        address - (word - base - self.marks.rank_in_group(word)) * WORD
    }

    /// # Safety
    ///
    /// The slot holds a live value and is updated only once, and the value is not used until the
    /// objects have moved.
    #[inline(always)]
    pub(super) unsafe fn update(&self, slot: &mut Value) {
        if slot.is_pointer() {
            // SAFETY: this is where the object will be by the time that the value is used.
            *slot = unsafe { Value::from_bits(self.destination(slot.bits() as usize) as Word) };
        }
    }

    /// Updates the slots of the marked objects, and moves those above the prefix.
    ///
    /// # Safety
    ///
    /// The marks and cards are those of the old generation as it is.
    pub(super) unsafe fn run(&self, cards: &[Card]) {
        // The first processors of this kind lack the instruction, so Rust does not assume it.
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            unsafe fn with_popcnt(slide: &Slide, cards: &[Card]) {
                // SAFETY: as the caller of `run` promises.
                unsafe { slide.update_and_move(cards) }
            }
            // SAFETY: as the caller promises, and the processor has the instruction.
            return unsafe { with_popcnt(self, cards) };
        }
        // SAFETY: as the caller promises.
        unsafe { self.update_and_move(cards) }
    }

    /// # Safety
    ///
    /// As for [`Self::run`].
    #[inline(always)]
    unsafe fn update_and_move(&self, cards: &[Card]) {
        let Self { marks, prefix_end, .. } = *self;
        // Objects mostly point to older ones, so few cards of the prefix reach beyond it.
        for card in cards.iter().filter(|card| card.reach > marks.address(prefix_end) as Word) {
            let (mut from, end) =
                (card.first, prefix_end.min((card.first + 1).next_multiple_of(CARD_WORDS)));
            while from < end {
                // SAFETY: objects are marked whole, so one starts here.
                from += unsafe { self.update_object(from) };
                from = marks.next_set(from).unwrap_or(end);
            }
        }
        let (mut from, mut to) = (prefix_end, prefix_end);
        while let Some(word) = marks.next_set(from) {
            // SAFETY: an object starts here, and what it moves over is garbage or has moved already.
            // A short copy ends before the object, and the region goes on past the old generation.
            unsafe {
                let words = self.update_object(word);
                if words <= SHORT_COPY && to + SHORT_COPY <= word {
                    marks.address(to).copy_from(marks.address(word), SHORT_COPY);
                } else {
                    marks.address(to).copy_from(marks.address(word), words);
                }
                (from, to) = (word + words, to + words);
            }
        }
    }

    /// Gives the number of words in the object.
    ///
    /// # Safety
    ///
    /// A live object that has not been updated starts at this word.
    #[inline(always)]
    unsafe fn update_object(&self, word: usize) -> usize {
        let object = self.marks.address(word);
        // SAFETY: as the caller promises.
        unsafe {
            let words = 1 + Header(*object).size();
            for slot in slots(object) {
                self.update(slot);
            }
            words
        }
    }
}
