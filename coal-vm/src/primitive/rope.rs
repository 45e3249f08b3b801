//! Appending and slicing, with ropes for the appends that could only copy a long string.
//!
//! A long string usually grows into the free room next to its bytes. But only one string can have
//! that room. Say that `s` is long:
//!
//! ```text
//! t = s + "x"    writes `x` after the bytes of `s`, and `t` shares them all
//! u = s + "y"    finds the `x` in the way
//! ```
//!
//! Copying `s` for `u` would make a loop of such steps quadratic, and the same happens when a slice
//! is extended with other text than was cut off. So `u` is a *rope*: a node that holds its two
//! halves, `s` and `"y"`, with their total size and length. A half may be a rope too.
//!
//! Slices and single characters are taken from the halves, a few levels deep. Any other use
//! *flattens* the rope: its bytes are copied to one buffer, and the node becomes a view of that.

use std::ops::Range;

use super::Context;
use crate::fuel::Fuel;
use crate::heap::Heap;
use crate::heap::text::LONGEST_COPIED_SUM;
use crate::stop::Stop;
use crate::value::{Value, Word, from_i32};

/// How many levels of a rope are looked through.
const DEEPEST: u32 = 4;

/// Two strings of up to this many bytes each are short enough to be appended by copying.
const LONGEST_MERGED_END: usize = LONGEST_COPIED_SUM / 2;

/// Makes a value contiguous if it is a rope.
#[cold]
pub(crate) fn flatten(heap: &Heap, fuel: &mut Fuel, value: Value) -> Result<(), Stop> {
    if heap.halves(value).is_some() {
        fuel.spend(heap.extent(value)?.size)?;
        heap.flatten(value)?;
    }
    Ok(())
}

impl Context<'_, '_> {
    pub(super) fn append(&mut self, a: Value, b: Value) -> Result<Value, Stop> {
        let (Ok(left), Ok(right)) = (self.heap.text(a), self.heap.text(b)) else {
            return self.append_ropes(a, b);
        };
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { b } else { a });
        }
        let (result, work) = self.heap.append(left, right)?;
        self.fuel.spend(work)?;
        result.map_or_else(|| self.heap.rope(a, b), Ok)
    }

    /// Short strings at a rope's ends are merged, so that it is not mostly nodes.
    #[cold]
    fn append_ropes(&mut self, a: Value, b: Value) -> Result<Value, Stop> {
        let heap = self.heap;
        let is_short = |part| heap.text(part).is_ok_and(|text| text.len() <= LONGEST_MERGED_END);
        match (heap.halves(a), heap.halves(b), heap.extent(a)?.size, heap.extent(b)?.size) {
            (.., 0) => Ok(a),
            (.., 0, _) => Ok(b),
            (Some([body, end]), ..) if is_short(end) && is_short(b) => {
                heap.rope(body, self.append(end, b)?)
            }
            (_, Some([start, body]), ..) if is_short(a) && is_short(start) => {
                heap.rope(self.append(a, start)?, body)
            }
            _ => heap.rope(a, b),
        }
    }

    pub(super) fn slice(&mut self, string: Value, range: Range<usize>) -> Result<Value, Stop> {
        self.slice_within(string, range, DEEPEST)
    }

    fn slice_within(
        &mut self,
        string: Value,
        range: Range<usize>,
        depth: u32,
    ) -> Result<Value, Stop> {
        if range == (0..self.heap.extent(string)?.size) {
            return Ok(string);
        }
        let Some([left, right]) = self.heap.halves(string).filter(|_| depth > 0) else {
            let (result, work) = self.heap.slice(self.text(string)?, range)?;
            self.fuel.spend(work)?;
            return Ok(result);
        };
        let (Range { start, end }, middle) = (range, self.heap.extent(left)?.size);
        if end <= middle {
            return self.slice_within(left, start..end, depth - 1);
        }
        let back =
            self.slice_within(right, start.saturating_sub(middle)..end - middle, depth - 1)?;
        if start >= middle {
            return Ok(back);
        }
        let front = self.slice_within(left, start..middle, depth - 1)?;
        self.append(front, back)
    }

    pub(super) fn char_at(&mut self, mut string: Value, mut offset: usize) -> Result<Word, Stop> {
        for _ in 0..DEEPEST {
            let Some([left, right]) = self.heap.halves(string) else { break };
            (string, offset) = match offset.checked_sub(self.heap.extent(left)?.size) {
                Some(beyond) => (right, beyond),
                None => (left, offset),
            };
        }
        let first = self.text(string)?.get(offset..).and_then(|rest| rest.chars().next());
        first.map(|c| from_i32(c as i32)).ok_or(Stop::OutOfRange)
    }

    /// The offset after `count` characters.
    pub(super) fn offset(&mut self, mut string: Value, count: i64) -> Result<Word, Stop> {
        let (mut count, mut skipped) = (count.max(0) as usize, 0);
        for _ in 0..DEEPEST {
            let Some([left, right]) = self.heap.halves(string) else { break };
            let first = self.heap.extent(left)?;
            (string, count, skipped) = match count.checked_sub(first.length) {
                Some(beyond) => (right, beyond, skipped + first.size),
                None => (left, count, skipped),
            };
        }
        let text = self.text(string)?;
        Ok((skipped + self.offset_in(text, count)?) as Word)
    }
}
