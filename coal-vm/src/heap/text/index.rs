//! Finding a character's position in a long string without reading all that comes before it.
//!
//! A long `Text` or `Buffer` ends in an *index*, which serves all the views of it. The object is
//! cut into blocks of equal size, and for each boundary the index has a *rank*: the number of
//! characters that start before it. With blocks of four bytes:
//!
//! ```text
//! bytes   | a é b | é é   | c d e f |
//! ranks   0       3       5         9
//! ```
//!
//! The characters between two offsets are the difference of their ranks, and the rank of any offset
//! is that of its block plus the few characters since. A binary search goes the other way.
//!
//! Only differences are used, so ranks may start anywhere. They start in the middle of their range,
//! because a buffer can grow at its front.
//!
//! Ranks are filled in when they are first needed, which for ASCII is never. That takes no fuel:
//! each byte is counted once, and writing it was paid for.

use std::ops::Range;
use std::slice;

use super::{Object, Text};
use crate::heap::{Header, Heap, WORD};

/// The bytes in a block.
pub(crate) const BLOCK: usize = 256;

const BLOCK_WORDS: usize = BLOCK / WORD;

/// An object of fewer words has no index. Its strings have less than two blocks.
const SMALLEST_INDEXED: usize = 2 * BLOCK_WORDS;

/// The positions of an index's words. The boundaries from `FIRST` up to `END` have their ranks.
const FIRST: usize = 0;
const END: usize = 1;
/// Not zero once a string in the object has been copied to give it room to grow.
const OUTGROWN: usize = 2;
const RANKS: usize = 3;

/// The rank of the boundary that is filled in first.
const MIDDLE_RANK: usize = usize::MAX / 4;

/// How many of an object's words, the header included, are its index.
#[inline(always)]
pub(super) fn words_within(object_words: usize) -> usize {
    if object_words < SMALLEST_INDEXED { 0 } else { RANKS + 1 + object_words / BLOCK_WORDS }
}

/// The size of an object that has at least `words` words before its index.
#[inline(always)]
pub(super) fn enlarged(words: usize) -> usize {
    if words < SMALLEST_INDEXED { words } else { words + RANKS + 2 + words / (BLOCK_WORDS - 1) }
}

/// The words at the end of a long `Text` or `Buffer`.
#[derive(Clone, Copy)]
struct Index(Object);

impl Index {
    /// # Safety
    ///
    /// The owner is a current `Text` or `Buffer`, and the result is not kept across a collection.
    #[inline(always)]
    unsafe fn of(owner: Object) -> Option<Self> {
        // SAFETY: an object starts with its header, and has as many words as that says.
        unsafe {
            let words = 1 + Header(*owner.0).size();
            let own = words_within(words);
            (own > 0).then(|| Self(Object(owner.0.add(words - own))))
        }
    }
}

/// Gives a new object an empty index, if it is long enough to have one.
///
/// # Safety
///
/// It is a `Text` or a `Buffer` whose header has been written.
pub(super) unsafe fn clear(owner: Object) {
    // SAFETY: as the caller promises, and every index has these words.
    unsafe {
        if let Some(Index(index)) = Index::of(owner) {
            [FIRST, END, OUTGROWN].into_iter().for_each(|position| index.set(position, 0));
        }
    }
}

/// A string's owner, with a rank for each boundary among its written bytes.
struct Ranked<'heap> {
    index: Index,
    /// The written bytes, and the offset of the first from the owner's header.
    bytes: &'heap [u8],
    start: usize,
    boundaries: Range<usize>,
}

impl Ranked<'_> {
    fn between(&self, from: usize, to: usize) -> &[u8] {
        &self.bytes[from - self.start..to - self.start]
    }

    fn rank_at(&self, boundary: usize) -> usize {
        assert!(self.boundaries.contains(&boundary), "only these boundaries have ranks");
        // SAFETY: the index has a word for each boundary in the object, and `fill` has set this.
        unsafe { self.index.0.get(RANKS + boundary) }
    }

    /// Works out the ranks that are missing, outwards from those that are known.
    fn fill(&self) {
        let (Index(index), Range { start: first, end }) = (self.index, self.boundaries.clone());
        let in_block = |block: usize| characters(self.between(block * BLOCK, (block + 1) * BLOCK));
        // SAFETY: the index has a word for each boundary in the object. Written bytes stay, so the
        // known boundaries are among these, and each rank is set before it is read.
        unsafe {
            let mut known = index.get(FIRST)..index.get(END);
            if known.is_empty() {
                index.set(RANKS + first, MIDDLE_RANK);
                known = first..first + 1;
            }
            for block in (first..known.start).rev() {
                index.set(RANKS + block, index.get(RANKS + block + 1) - in_block(block));
            }
            for block in known.end - 1..end - 1 {
                index.set(RANKS + block + 1, index.get(RANKS + block) + in_block(block));
            }
            index.set(FIRST, first);
            index.set(END, end);
        }
    }

    /// The rank of an offset, counted from the nearest boundary.
    fn rank(&self, offset: usize) -> usize {
        let nearest = (offset + BLOCK / 2) / BLOCK;
        let boundary = nearest.clamp(self.boundaries.start, self.boundaries.end - 1);
        match boundary * BLOCK {
            at if at <= offset => self.rank_at(boundary) + characters(self.between(at, offset)),
            at => self.rank_at(boundary) - characters(self.between(offset, at)),
        }
    }
}

impl Heap {
    /// Nothing if the string's owner is too short to need an index.
    fn ranked<'heap>(&self, text: Text<'heap>) -> Option<Ranked<'heap>> {
        let (owner, used) = (Object(text.owner.address()), self.used_span(text));
        // SAFETY: a string's owner is a `Text` or a `Buffer`, which stays while it is borrowed.
        let index = unsafe { Index::of(owner) }?;
        // SAFETY: these bytes of the owner have been written, and never change.
        let bytes =
            unsafe { slice::from_raw_parts(owner.0.cast::<u8>().add(used.start), used.len()) };
        let boundaries = used.start.div_ceil(BLOCK)..used.end / BLOCK + 1;
        let ranked = Ranked { index, bytes, start: used.start, boundaries };
        (!ranked.boundaries.is_empty()).then_some(ranked).inspect(Ranked::fill)
    }

    /// How many characters a string has between two of its offsets.
    pub(super) fn characters_in(&self, text: Text, range: Range<usize>) -> usize {
        if range.len() > BLOCK
            && let Some(ranked) = self.ranked(text)
        {
            let start = text.span().start;
            return ranked.rank(start + range.end) - ranked.rank(start + range.start);
        }
        characters(&text.as_bytes()[range])
    }

    /// The offset after `count` characters, of which the string has at least as many.
    pub(crate) fn offset_after(&self, text: Text, count: usize) -> usize {
        /// So few characters are quicker to step over than to look up.
        const FEW: usize = 32;
        let after = text.length - count;
        if after <= FEW {
            return text.char_indices().rev().take(after).last().map_or(text.len(), |(at, _)| at);
        }
        let Some(ranked) = (count > FEW).then(|| self.ranked(text)).flatten() else {
            return skip(text.as_bytes(), count);
        };
        let span = text.span();
        let wanted = ranked.rank(span.start) + count;
        // Each character has at least one byte, which narrows the search in mostly ASCII text.
        let mut low = span.start.div_ceil(BLOCK).max((span.start + count) / BLOCK);
        let mut high = (span.end - after) / BLOCK + 1;
        // The last place known to be no further than the wanted one, and the characters from there.
        let (mut from, mut left) = (span.start, count);
        while low < high {
            let middle = low.midpoint(high);
            match wanted.checked_sub(ranked.rank_at(middle)) {
                Some(beyond) => (low, from, left) = (middle + 1, middle * BLOCK, beyond),
                None => high = middle,
            }
        }
        from - span.start + skip(ranked.between(from, span.end), left)
    }

    /// Whether a string in this one's owner has been copied to give it room to grow.
    pub(super) fn is_outgrown(&self, text: Text) -> bool {
        // SAFETY: a string's owner is a `Text` or a `Buffer`, and every index has this word.
        unsafe { Index::of(Object(text.owner.address())).is_some_and(|it| it.0.get(OUTGROWN) != 0) }
    }

    pub(super) fn set_outgrown(&self, text: Text) {
        // SAFETY: as above.
        unsafe { Index::of(Object(text.owner.address())).inspect(|it| it.0.set(OUTGROWN, 1)) };
    }
}

/// Whether a byte is the first of a character. The others have the form `10xxxxxx`.
fn is_first(byte: u8) -> bool {
    byte >> 6 != 0b10
}

/// How many characters start in eight bytes.
fn characters_in_word(bytes: [u8; WORD]) -> usize {
    const LOW_BITS: u64 = u64::from_ne_bytes([1; WORD]);
    let word = u64::from_ne_bytes(bytes);
    // Each byte becomes 1 if it is a first one, and the product adds them up in the highest.
    let firsts = (!word >> 7 | word >> 6) & LOW_BITS;
    (firsts.wrapping_mul(LOW_BITS) >> (u64::BITS - 8)) as usize
}

/// How many characters start in some bytes, which may begin or end inside one.
fn characters(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks();
    let in_words: usize = words.iter().map(|&word| characters_in_word(word)).sum();
    in_words + rest.iter().filter(|&&byte| is_first(byte)).count()
}

/// Where a character starts after `count` others have, or the end of the bytes.
fn skip(bytes: &[u8], mut count: usize) -> usize {
    let mut offset = 0;
    for &word in bytes.as_chunks().0 {
        let Some(fewer) = count.checked_sub(characters_in_word(word)) else { break };
        (count, offset) = (fewer, offset + WORD);
    }
    (offset..bytes.len()).filter(|&at| is_first(bytes[at])).nth(count).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::{enlarged, words_within};

    #[test]
    fn an_index_takes_none_of_the_words_that_were_asked_for() {
        for words in (0..100_000).chain((17..42).map(|bits| 1 << bits)) {
            let spare = enlarged(words) - words_within(enlarged(words));
            assert!((words..=words + 1).contains(&spare), "{words} words");
        }
    }
}
