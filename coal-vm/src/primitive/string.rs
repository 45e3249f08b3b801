//! The primitives on strings.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

use super::rope::flatten;
use super::{Context, character};
use crate::heap::text::{BLOCK, PIECE, shared_pieces};
use crate::heap::{CELL_BYTES, Text};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// A respelled string is made outside the heap and then copied in, so it is held this many times.
const COPIES_OF_RESULT: usize = 2;

/// Respelling text other than ASCII can make it this many times as large.
const MOST_EXPANSION: usize = 3;

/// What a search gives in place of an offset.
const NOT_FOUND: i64 = -1;

/// The order of two strings, if their first few bytes settle it.
#[inline(always)]
pub(crate) fn order_by_start(left: Text, right: Text) -> Option<Ordering> {
    const FEW: usize = 16;
    let (left, right) = (left.as_bytes(), right.as_bytes());
    let shared = left.len().min(right.len());
    match (0..shared.min(FEW)).find(|&index| left[index] != right[index]) {
        Some(index) => Some(left[index].cmp(&right[index])),
        None => (shared <= FEW).then(|| left.len().cmp(&right.len())),
    }
}

#[inline]
pub(crate) fn hash_bytes(bytes: &[u8]) -> Word {
    rapidhash::v3::rapidhash_v3(bytes)
}

impl<'m> Context<'m, '_> {
    /// A string, which is made contiguous if it is a rope.
    #[inline(always)]
    pub(super) fn text(&mut self, string: Value) -> Result<Text<'m>, Stop> {
        let heap = self.heap;
        heap.text(string)
            .or_else(|_| flatten(heap, self.fuel, string).and_then(|()| heap.text(string)))
    }

    /// The offset after `count` characters, of which the string has at least as many.
    pub(super) fn offset_in(&mut self, text: Text, count: usize) -> Result<usize, Stop> {
        if text.is_ascii() {
            return Ok(count);
        }
        self.fuel.spend(count.min(text.length - count).min(BLOCK))?;
        Ok(self.heap.offset_after(text, count))
    }

    pub(super) fn find(&mut self, whole: Value, part: Value, from: usize) -> Result<Word, Stop> {
        let size = self.heap.extent(whole)?.size;
        if self.heap.extent(part)?.size > size.saturating_sub(from) {
            // The part cannot fit, so it is not read. Slicing checks the offset.
            return self.slice(whole, from..from).map(|_| NOT_FOUND as Word);
        }
        let part = self.text(part)?;
        let found = match self.heap.text(whole) {
            Ok(whole) => {
                let rest = whole.get(from..).ok_or(Stop::OutOfRange)?.as_bytes();
                match *part.as_bytes() {
                    [byte] => memchr::memchr(byte, rest),
                    _ => memchr::memmem::find(rest, part.as_bytes()),
                }
            }
            Err(_) => self.find_in_rope(whole, part.as_bytes(), from)?,
        };
        self.fuel.spend(found.unwrap_or(size - from) + part.len())?;
        Ok(found.map_or(NOT_FOUND, |distance| (from + distance) as i64) as Word)
    }

    pub(super) fn equal(&mut self, a: Value, b: Value) -> Result<bool, Stop> {
        Ok(self.heap.extent(a)?.size == self.heap.extent(b)?.size && self.compare(a, b)?.is_eq())
    }

    /// UTF-8 orders bytes as it does code points.
    #[inline(always)]
    pub(super) fn compare(&mut self, a: Value, b: Value) -> Result<Ordering, Stop> {
        let (Ok(left), Ok(right)) = (self.heap.text(a), self.heap.text(b)) else {
            return self.compare_ropes(a, b);
        };
        if let Some(order) = order_by_start(left, right) {
            return Ok(order);
        }
        let (left, right) = (left.as_bytes(), right.as_bytes());
        let shared = if left.len() > PIECE { shared_pieces(left, right) } else { 0 };
        self.fuel.spend(shared)?;
        Ok(left[shared..].cmp(&right[shared..]))
    }

    pub(super) fn hash(&mut self, string: Value) -> Result<Word, Stop> {
        let text = self.text(string)?;
        self.fuel.spend(text.len())?;
        Ok(hash_bytes(text.as_bytes()))
    }

    pub(super) fn string_of_chars(&mut self, list: Value) -> Result<Value, Stop> {
        let elements = self.heap.list(list)?;
        let length = elements.len();
        self.fuel.spend(length * CELL_BYTES)?;
        let mut text = String::with_capacity(length);
        for element in elements {
            element.as_atom().ok_or(Stop::IllTyped)?;
            text.push(character(element.bits()));
        }
        self.heap.counted_string(&text, length)
    }

    pub(super) fn join(&mut self, separator: Value, list: Value) -> Result<Value, Stop> {
        let heap = self.heap;
        let (separator, parts) = (self.text(separator)?, heap.list(list)?);
        let gaps = parts.len().saturating_sub(1);
        let mut size = separator.len().saturating_mul(gaps);
        let mut length = separator.length.saturating_mul(gaps);
        for part in parts.clone() {
            let part = self.text(part)?;
            size = size.saturating_add(part.len());
            length = length.saturating_add(part.length);
        }
        heap.require(size)?;
        self.fuel.spend(size + parts.len() * CELL_BYTES)?;
        let mut builder = heap.builder(size)?;
        for (index, part) in parts.enumerate() {
            if index > 0 {
                builder.push(&separator);
            }
            builder.push(&heap.text(part)?);
        }
        Ok(builder.finish(length))
    }

    pub(super) fn normalize(&mut self, string: Value) -> Result<Value, Stop> {
        if self.text(string)?.is_ascii() {
            return Ok(string);
        }
        // The stream-safe form cuts a run of marks after 30, so no long one is held and sorted.
        self.respell(string, |text| text.stream_safe().nfc().collect())
    }

    /// Changes the case or the normal form.
    pub(super) fn respell(
        &mut self,
        string: Value,
        change: fn(&str) -> String,
    ) -> Result<Value, Stop> {
        let text = self.text(string)?;
        self.heap.require(
            if text.is_ascii() { COPIES_OF_RESULT } else { MOST_EXPANSION } * text.len(),
        )?;
        self.fuel.spend(text.len())?;
        let result = change(&text);
        self.heap.require(COPIES_OF_RESULT * result.len())?;
        self.heap.string(&result)
    }
}
