//! A bit for each word of the old generation.

use std::ops::Range;

use crate::heap::WORD;
use crate::value::Word;

/// The bits in a *group*.
pub(super) const BITS: usize = u64::BITS as usize;

pub(super) struct Bitmap {
    start: usize,
    pub(super) words: usize,
    /// The last group lies wholly past the words, and stays clear.
    pub(super) groups: Vec<u64>,
}

impl Bitmap {
    /// Clear bits for the words at these addresses.
    pub(super) fn new(space: Range<usize>) -> Self {
        let words = space.len() / WORD;
        Self { start: space.start, words, groups: vec![0; words / BITS + 2] }
    }

    /// The number of the word that holds an address, if there is a bit for it.
    #[inline(always)]
    pub(super) fn index(&self, address: usize) -> Option<usize> {
        let word = address.wrapping_sub(self.start) / WORD;
        (word < self.words).then_some(word)
    }

    #[inline(always)]
    pub(super) fn address(&self, word: usize) -> *mut Word {
        (self.start + word * WORD) as *mut Word
    }

    #[inline(always)]
    pub(super) fn is_set(&self, word: usize) -> bool {
        self.groups[word / BITS] >> (word % BITS) & 1 != 0
    }

    /// Sets the bits of one word or more.
    #[inline(always)]
    pub(super) fn set(&mut self, word: usize, count: usize) {
        let (group, offset) = (word / BITS, word % BITS);
        if offset + count < BITS {
            self.groups[group] |= ((1 << count) - 1) << offset;
        } else {
            let end = word + count;
            self.groups[group] |= u64::MAX << offset;
            if group + 1 < end / BITS {
                self.groups[group + 1..end / BITS].fill(u64::MAX);
            }
            self.groups[end / BITS] |= below(end);
        }
    }

    /// The number of bits that are set before a word's own, in its group.
    #[inline(always)]
    pub(super) fn rank_in_group(&self, word: usize) -> usize {
        (self.groups[word / BITS] & below(word)).count_ones() as usize
    }

    /// The first word from this one on whose bit is set.
    #[inline(always)]
    pub(super) fn next_set(&self, word: usize) -> Option<usize> {
        self.next(word, |group| group)
    }

    /// The first word from this one on whose bit is clear, or else the number of words.
    pub(super) fn next_clear(&self, word: usize) -> usize {
        self.next(word, |group| !group).expect("the last group is clear")
    }

    #[inline(always)]
    fn next(&self, word: usize, wanted: impl Fn(u64) -> u64) -> Option<usize> {
        let mut group = word / BITS;
        let mut bits = wanted(self.groups[group]) & !below(word);
        while bits == 0 {
            group += 1;
            bits = wanted(*self.groups.get(group)?);
        }
        Some(group * BITS + bits.trailing_zeros() as usize)
    }
}

/// The mask of the bits that come before a word's own, in its group.
#[inline(always)]
fn below(word: usize) -> u64 {
    (1 << (word % BITS)) - 1
}

#[cfg(test)]
mod tests {
    use super::{BITS, Bitmap, WORD};

    #[test]
    fn a_run_of_any_length_is_set_at_any_place() {
        for word in 0..2 * BITS {
            for count in 1..4 * BITS {
                let mut bitmap = Bitmap::new(0..(word + count) * WORD);
                bitmap.set(word, count);
                assert_eq!(bitmap.next_set(0), Some(word));
                assert_eq!(bitmap.next_clear(word), word + count);
                assert_eq!(bitmap.next_set(word + count), None);
            }
        }
    }
}
