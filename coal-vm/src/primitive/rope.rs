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
//! A primitive that needs all of a string *flattens* a rope: its bytes are copied to one buffer,
//! and the node becomes a view of that. The others walk down the tree. Walking is slower than
//! reading contiguous bytes, so each step adds to the rope's *wear*, and a rope is also flattened
//! once walking it has cost as much as flattening it would. The steps have paid for that in
//! advance, so it takes no further fuel.

use std::ops::Range;

use super::Context;
use crate::fuel::Fuel;
use crate::heap::Heap;
use crate::heap::text::rope::{End, Passed};
use crate::heap::text::{LONGEST_COPIED_BASE, LONGEST_COPIED_SUM};
use crate::stop::Stop;
use crate::value::{Value, Word, from_i32};

/// About as many bytes can be copied in the time of one step down a rope.
const WEAR_PER_STEP: usize = 16;

/// A higher rope is flattened, so that a walk is short whatever has become of the tree's balance.
/// No balanced rope that fits in memory is this high.
const GREATEST_HEIGHT: usize = 64;

/// Where two strings meet, a leaf of up to this many bytes is merged with its neighbour.
const LONGEST_MERGED_LEAF: usize = LONGEST_COPIED_SUM / 2;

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
    /// Pays for some steps down a rope, and flattens it if it is worn out.
    pub(super) fn wear(&mut self, string: Value, steps: usize) -> Result<(), Stop> {
        self.fuel.spend(steps * WEAR_PER_STEP)?;
        let wear = self.heap.wear(string) + steps * WEAR_PER_STEP;
        // Without the memory to flatten it, the rope serves for as long again.
        let is_worn = wear > self.heap.extent(string)?.size;
        if is_worn && self.heap.flatten(string).is_ok() {
            return Ok(());
        }
        self.heap.set_wear(string, if is_worn { 0 } else { wear });
        Ok(())
    }

    /// Finishes a string that was made from most of another, `source`. It takes over that one's
    /// wear, since a loop that makes a new rope in each round would otherwise never wear one out.
    fn succeed(&mut self, source: Value, result: Value) -> Result<Value, Stop> {
        let heap = self.heap;
        if heap.height(result) > GREATEST_HEIGHT {
            flatten(heap, self.fuel, result)?;
        }
        let wear = heap.wear(source);
        heap.set_wear(source, 0);
        heap.set_wear(result, heap.wear(result) + wear);
        self.wear(result, heap.height(result))?;
        Ok(result)
    }

    pub(super) fn append(&mut self, a: Value, b: Value) -> Result<Value, Stop> {
        let (Ok(left), Ok(right)) = (self.heap.text(a), self.heap.text(b)) else {
            return self.append_ropes(a, b);
        };
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { b } else { a });
        }
        let (result, work) = self.heap.append(left, right, LONGEST_COPIED_BASE)?;
        self.fuel.spend(work)?;
        result.map_or_else(|| self.heap.link(a, b), Ok)
    }

    #[cold]
    fn append_ropes(&mut self, a: Value, b: Value) -> Result<Value, Stop> {
        let (left, right) = (self.heap.extent(a)?.size, self.heap.extent(b)?.size);
        if left == 0 || right == 0 {
            return Ok(if left == 0 { b } else { a });
        }
        let result = self.merge(a, b)?.map_or_else(|| self.heap.link(a, b), Ok)?;
        self.succeed(if left >= right { a } else { b }, result)
    }

    /// Two strings as one, if the leaves where they meet can become one leaf. This keeps a rope
    /// from being mostly nodes.
    fn merge(&mut self, a: Value, b: Value) -> Result<Option<Value>, Stop> {
        let heap = self.heap;
        let (mut before, mut after) = (Passed::new(), Passed::new());
        let last = heap.text(self.leaf_at(End::Back, a, &mut before))?;
        let first = heap.text(self.leaf_at(End::Front, b, &mut after))?;
        if last.len().min(first.len()) > LONGEST_MERGED_LEAF {
            return Ok(None);
        }
        let (leaf, work) = heap.append(last, first, 0)?;
        self.fuel.spend(work)?;
        let Some(leaf) = leaf else { return Ok(None) };
        // The new leaf replaces one of the two, which leaves that tree's shape as it is.
        let (end, own) =
            if before.is_empty() { (End::Front, &after) } else { (End::Back, &before) };
        let merged = own.iter().try_rfold(leaf, |near, &far| heap.rope(end, far, near))?;
        match after.pop().filter(|_| end == End::Back) {
            Some(next) => heap.link(merged, self.extended(End::Back, next, &after)?).map(Some),
            None => Ok(Some(merged)),
        }
    }

    /// The leaf at an end of a string. The rest of the string goes to `passed`.
    fn leaf_at(&self, end: End, mut string: Value, passed: &mut Passed) -> Value {
        while let Some([far, near]) = self.heap.halves_toward(end, string) {
            passed.push(far);
            string = near;
        }
        string
    }

    /// A string with others added at one end, the last of them first.
    fn extended(&self, end: End, string: Value, others: &[Value]) -> Result<Value, Stop> {
        others.iter().try_rfold(string, |string, &other| {
            let [left, right] = end.turn([string, other]);
            self.heap.link(left, right)
        })
    }

    pub(super) fn slice(&mut self, string: Value, range: Range<usize>) -> Result<Value, Stop> {
        if range == (0..self.heap.extent(string)?.size) {
            return Ok(string);
        }
        let Ok(text) = self.heap.text(string) else { return self.slice_rope(string, range) };
        let (result, work) = self.heap.slice(text, range)?;
        self.fuel.spend(work)?;
        Ok(result)
    }

    #[cold]
    fn slice_rope(&mut self, rope: Value, range: Range<usize>) -> Result<Value, Stop> {
        let size = self.heap.extent(rope)?.size;
        if range.start > range.end || range.end > size {
            return Err(Stop::OutOfRange);
        }
        // Go down to the smallest part that holds the whole range.
        let (mut part, Range { mut start, mut end }, mut steps) = (rope, range.clone(), 0);
        let result = loop {
            let Some([left, right]) = self.heap.halves(part) else {
                break self.slice(part, start..end)?;
            };
            let middle = self.heap.extent(left)?.size;
            steps += 1;
            if end <= middle {
                part = left;
            } else if start >= middle {
                (part, start, end) = (right, start - middle, end - middle);
            } else {
                let front = self.piece_at(End::Back, left, middle - start)?;
                let back = self.piece_at(End::Front, right, end - middle)?;
                let is_short = range.len() <= LONGEST_COPIED_SUM;
                break if is_short {
                    self.append(front, back)
                } else {
                    self.heap.link(front, back)
                }?;
            }
        };
        if range.len() > size / 2 {
            return self.succeed(rope, result);
        }
        self.wear(rope, steps)?;
        Ok(result)
    }

    /// The `size` bytes at an end of a string, which has them. There is at least one.
    fn piece_at(&mut self, end: End, mut string: Value, mut size: usize) -> Result<Value, Stop> {
        let (heap, mut whole_halves) = (self.heap, Passed::new());
        while size < heap.extent(string)?.size
            && let Some([far, near]) = heap.halves_toward(end, string)
        {
            let near_size = heap.extent(near)?.size;
            if size <= near_size {
                string = near;
            } else {
                whole_halves.push(near);
                (string, size) = (far, size - near_size);
            }
        }
        let all = heap.extent(string)?.size;
        let cut = self.slice(string, if end == End::Back { all - size..all } else { 0..size })?;
        self.extended(end, cut, &whole_halves)
    }

    pub(super) fn char_at(&mut self, string: Value, mut offset: usize) -> Result<Word, Stop> {
        let (mut leaf, mut steps) = (string, 0);
        while let Some([left, right]) = self.heap.halves(leaf) {
            steps += 1;
            (leaf, offset) = match offset.checked_sub(self.heap.extent(left)?.size) {
                Some(beyond) => (right, beyond),
                None => (left, offset),
            };
        }
        let first = self.heap.text(leaf)?.get(offset..).and_then(|rest| rest.chars().next());
        let first = first.ok_or(Stop::OutOfRange)?;
        if steps > 0 {
            self.wear(string, steps)?;
        }
        Ok(from_i32(first as i32))
    }

    /// The offset after `count` characters.
    pub(super) fn offset(&mut self, string: Value, count: i64) -> Result<Word, Stop> {
        let whole = self.heap.extent(string)?;
        let mut count = (count.max(0) as usize).min(whole.length);
        if whole.length == whole.size {
            return Ok(count as Word);
        }
        let (mut leaf, mut skipped, mut steps) = (string, 0, 0);
        while let Some([left, right]) = self.heap.halves(leaf) {
            let first = self.heap.extent(left)?;
            steps += 1;
            (leaf, count, skipped) = match count.checked_sub(first.length) {
                Some(beyond) => (right, beyond, skipped + first.size),
                None => (left, count, skipped),
            };
        }
        let offset = skipped + self.offset_in(self.heap.text(leaf)?, count)?;
        if steps > 0 {
            self.wear(string, steps)?;
        }
        Ok(offset as Word)
    }
}
