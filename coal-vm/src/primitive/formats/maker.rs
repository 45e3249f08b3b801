//! Makes the values of a document, in little memory.
//!
//! Documents repeat themselves: the same keys, the same few words in a column, the same small
//! numbers. So strings and small blocks go through a table of those that were made lately, and one
//! that is found there is used again. In `[{"ok": true}, {"ok": true}]` the key, the value and the
//! pair of them each exist once. A slot holds only the latest value with its hash, so the table has
//! a fixed size, and no input can make it slow.

#![allow(unsafe_code)]

use std::ops::Range;

use crate::heap::{CELL_BYTES, Heap, Layout, ObjectShape, Text};
use crate::primitive::Context;
use crate::primitive::array::within_limit;
use crate::primitive::string::hash_bytes;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// A table has a slot for each so many bytes of the text, so a short text is quick to start on.
const BYTES_PER_SLOT: usize = 32;
/// With this many, both tables stay in the second-level cache.
const MOST_SLOTS: usize = 4096;

/// While a long array is filled, the room of its parts is given back up to this many times, and for at
/// least this many parts each time.
const RELEASES: usize = 8;
const LEAST_RELEASED: usize = 1 << 16;

/// The values that were made lately, each with its hash. The number of slots is a power of two.
struct Recent(Vec<(Word, Value)>);

impl Recent {
    fn for_text(size: usize) -> Self {
        Self(vec![(0, Value::ZERO); (size / BYTES_PER_SLOT).min(MOST_SLOTS).next_power_of_two()])
    }

    #[inline(always)]
    fn find_or_make(
        &mut self,
        hash: Word,
        is_wanted: impl FnOnce(Value) -> bool,
        make: impl FnOnce() -> Result<Value, Stop>,
    ) -> Result<Value, Stop> {
        let index = hash as usize & (self.0.len() - 1);
        let slot = &mut self.0[index];
        if slot.0 != hash || !is_wanted(slot.1) {
            *slot = (hash, make()?);
        }
        Ok(slot.1)
    }
}

/// The only source of a reader's values. It must be given back no others.
pub(super) struct Maker<'c, 'm, 'a> {
    context: &'c mut Context<'m, 'a>,
    pub(super) heap: &'m Heap,
    pub(super) source: Text<'m>,
    strings: Recent,
    blocks: Recent,
    /// The parts of the lists and arrays that are still open, innermost last.
    parts: Vec<Value>,
}

impl<'m, 'a> Maker<'_, 'm, 'a> {
    pub(super) fn with<T>(
        context: &mut Context<'m, 'a>,
        source: Text<'m>,
        read: impl FnOnce(&mut Maker<'_, 'm, 'a>) -> T,
    ) -> T {
        let heap = context.heap;
        let (strings, blocks) = (Recent::for_text(source.len()), Recent::for_text(source.len()));
        let mut maker = Maker { context, heap, source, strings, blocks, parts: Vec::new() };
        // SAFETY: a maker's values hold only each other and slices of the source.
        unsafe { heap.building_from(source, || read(&mut maker)) }
    }

    /// A string with these bytes of the source.
    #[inline]
    pub(super) fn slice(&mut self, range: Range<usize>) -> Result<Value, Stop> {
        let (heap, source) = (self.heap, self.source);
        self.shared_string(&source.as_bytes()[range.clone()], || Ok(heap.slice(source, range)?.0))
    }

    pub(super) fn string(&mut self, text: &str) -> Result<Value, Stop> {
        let heap = self.heap;
        self.shared_string(text.as_bytes(), || heap.string(text))
    }

    #[inline(always)]
    fn shared_string(
        &mut self,
        bytes: &[u8],
        make: impl FnOnce() -> Result<Value, Stop>,
    ) -> Result<Value, Stop> {
        let is_wanted = |old| self.heap.text(old).is_ok_and(|old| old.as_bytes() == bytes);
        self.strings.find_or_make(hash_bytes(bytes), is_wanted, make)
    }

    #[inline(always)]
    pub(super) fn block<const N: usize>(
        &mut self,
        tag: u32,
        fields: [Value; N],
    ) -> Result<Value, Stop> {
        let heap = self.heap;
        let hash = fields.iter().fold(tag.into(), |hash, field| scatter(hash ^ field.bits()));
        let is_wanted = |old| {
            heap.contents(old, ObjectShape::Block).is_ok_and(|old| old == fields)
                && heap.header(old).is_some_and(|header| header.label() == tag)
        };
        self.blocks.find_or_make(hash, is_wanted, || heap.block(tag, fields))
    }

    /// The integer with these digits of the source, and perhaps a sign.
    #[inline]
    pub(super) fn integer(&mut self, range: Range<usize>) -> Result<Value, Stop> {
        if let Ok(number) = self.source[range.clone()].parse() {
            return self.number(number);
        }
        let digits = self.slice(range)?;
        self.context.parse_big(digits)?.ok_or(Stop::IllTyped)
    }

    #[inline]
    pub(super) fn number(&mut self, number: i64) -> Result<Value, Stop> {
        self.context.big_from_i64(number)
    }

    /// Where the parts of a list or an array that starts now will lie.
    pub(super) fn mark(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn parts_since(&self, mark: usize) -> &[Value] {
        &self.parts[mark..]
    }

    #[inline]
    pub(super) fn push(&mut self, part: Value) -> Result<(), Stop> {
        if self.parts.len() == self.parts.capacity() {
            self.heap.require_outside(2 * size_of_val(&self.parts[..]))?;
        }
        self.parts.push(part);
        Ok(())
    }

    /// Takes the parts since a mark as a list.
    pub(super) fn list(&mut self, mark: usize) -> Result<Value, Stop> {
        self.pay_for_parts(mark)?;
        self.parts.drain(mark..).try_rfold(Value::ZERO, |rest, part| self.heap.cons(part, rest))
    }

    /// Takes the parts since a mark as an array.
    pub(super) fn array(&mut self, mark: usize) -> Result<Value, Stop> {
        let length = within_limit(self.parts.len() - mark)?;
        self.pay_for_parts(mark)?;
        let step = (length / RELEASES).max(LEAST_RELEASED);
        // SAFETY: zero is a value, and so is each part.
        unsafe {
            let storage = self.heap.storage(Layout::Values, length, 0)?;
            for index in (0..length).rev() {
                storage.set(index, self.parts[mark + index].bits());
                // Room is given back on the way, so that a long array is not held twice. Shrinking
                // may copy the parts, so the others must be few beside those of this array.
                if index > mark && index % step == 0 {
                    self.parts.truncate(mark + index);
                    self.parts.shrink_to_fit();
                }
            }
            self.parts.truncate(mark);
            Ok(storage.into_array(length)?.value())
        }
    }

    /// The price does not depend on what is shared, so it is the same on every run.
    fn pay_for_parts(&mut self, mark: usize) -> Result<(), Stop> {
        self.context.fuel.spend((self.parts.len() - mark + 2) * CELL_BYTES)
    }
}

/// Lets every bit of a word affect the lowest ones.
#[inline(always)]
fn scatter(word: Word) -> Word {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as Word ^ product as Word
}
