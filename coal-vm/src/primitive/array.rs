//! The primitives on arrays: when they copy, and what that costs. `heap/array.rs` explains versions.
//!
//! An array of any layout stands for the same sequence of values. A primitive that names a layout
//! is the plain one together with boxing or unboxing, and is merely quickest on that layout.

#![allow(unsafe_code)]

use coal_bytecode::Primitive;

use super::Context;
use crate::heap::array::{MOST_ELEMENTS, SLOTS, Version};
use crate::heap::{CELL_BYTES, Heap, Layout, WORD};
use crate::stop::Stop;
use crate::value::{Value, Word, from_i32};

/// Appending to a full storage makes one that is half as large again, with at least this much room.
const LEAST_CAPACITY: usize = 8;
/// Removing the last element makes a smaller storage once only one part in this many is in use.
const SPARSEST: usize = 4;

/// The bytes in a version, which is what a step of a walk reads.
const VERSION_BYTES: usize = (1 + SLOTS) * WORD;

/// The layout of the element that a primitive reads or writes.
pub(crate) const fn layout_of(primitive: Primitive) -> Layout {
    use Primitive as P;
    match primitive {
        P::ArrayGetU8 | P::ArraySetU8 => Layout::Bytes,
        P::ArrayGetI32 | P::ArraySetI32 => Layout::I32,
        P::ArrayGetI64 | P::ArraySetI64 => Layout::I64,
        P::ArrayGetF64 | P::ArraySetF64 => Layout::F64,
        P::ArrayGetRow | P::ArraySetRow => Layout::Rows,
        _ => Layout::Values,
    }
}

/// A word, and the layout that tells its kind. If that holds values, it is a current one.
#[derive(Clone, Copy)]
pub(super) struct Element(Word, Layout);

impl From<Value> for Element {
    fn from(value: Value) -> Self {
        Self(value.bits(), Layout::Values)
    }
}

impl Element {
    /// The bare number that a primitive on a flat layout is given.
    pub(super) fn number(word: Word, primitive: Primitive) -> Self {
        let layout = layout_of(primitive);
        assert!(!layout.holds_values(), "a value goes through `from` or `row`");
        Self(if layout == Layout::Bytes { low_byte(word) } else { word }, layout)
    }

    pub(super) fn row(value: Value) -> Self {
        Self(value.bits(), Layout::Rows)
    }

    pub(super) fn boxed(self, heap: &Heap) -> Result<Value, Stop> {
        match self.1 {
            Layout::Values | Layout::Rows | Layout::Bytes | Layout::I32 => {
                // SAFETY: the word is a value, or an `i32`, which is an atom as it is.
                Ok(unsafe { Value::from_bits(self.0) })
            }
            Layout::I64 => heap.box_i64(self.0 as i64),
            Layout::F64 => heap.box_f64(f64::from_bits(self.0)),
        }
    }

    pub(super) fn word(self) -> Word {
        self.0
    }

    #[inline]
    fn convert(self, layout: Layout, heap: &Heap) -> Result<Self, Stop> {
        if layout == self.1 {
            return Ok(self);
        }
        let value = self.boxed(heap)?;
        let atom = || value.as_atom().map(from_i32).ok_or(Stop::IllTyped);
        let word = match layout {
            Layout::Values if self.1 != Layout::Rows => value.bits(),
            Layout::Values | Layout::Rows => heap.share(value).bits(),
            Layout::Bytes => low_byte(atom()?),
            Layout::I32 => atom()?,
            Layout::I64 => heap.unbox_i64(value)? as Word,
            Layout::F64 => heap.unbox_f64(value)?.to_bits(),
        };
        Ok(Self(word, layout))
    }
}

fn low_byte(word: Word) -> Word {
    word & from_i32(u8::MAX.into())
}

impl Context<'_, '_> {
    pub(super) fn array_from_list(&mut self, list: Value) -> Result<Value, Stop> {
        let elements = self.heap.list(list)?;
        let length = within_limit(elements.len())?;
        self.fuel.spend(length * CELL_BYTES)?;
        // SAFETY: zero is a value, and so is each element.
        unsafe {
            let storage = self.heap.storage(Layout::Values, length, 0)?;
            elements.enumerate().for_each(|(index, element)| storage.set(index, element.bits()));
            Ok(storage.into_array(length)?.value())
        }
    }

    pub(super) fn array_of_i64(&self, numbers: &[i64]) -> Result<Value, Stop> {
        let length = within_limit(numbers.len())?;
        // SAFETY: any word is an element of this layout.
        unsafe {
            let storage = self.heap.storage(Layout::I64, length, 0)?;
            numbers.iter().enumerate().for_each(|(index, &it)| storage.set(index, it as Word));
            Ok(storage.into_array(length)?.value())
        }
    }

    pub(super) fn replicate(&mut self, length: i64, of: Value, layout: i32) -> Result<Value, Stop> {
        let layout = *Layout::ALL.get(layout as usize).ok_or(Stop::OutOfRange)?;
        let length = within_limit(usize::try_from(length).or(Err(Stop::OutOfRange))?)?;
        let element = Element::from(of).convert(layout, self.heap)?;
        self.fuel.spend(length * layout.width())?;
        if layout == Layout::Rows && length > 1 {
            // The other slots still have this row when the first is changed.
            self.heap.array(of).into_iter().for_each(Version::fill_history);
        }
        // SAFETY: the element has this layout.
        let storage = unsafe { self.heap.storage(layout, length, element.0)? };
        Ok(storage.into_array(length)?.value())
    }

    /// The element at an index, in the layout that the primitive names.
    pub(super) fn array_get(&mut self, array: Value, index: Word) -> Result<Element, Stop> {
        let (version, index) = (self.heap.array(array)?, index as usize);
        if index >= version.length {
            return Err(Stop::OutOfRange);
        }
        let (word, steps) = version.find(index);
        // If this runs out of memory, the second attempt must find the version as it was.
        let element =
            Element(word, version.layout).convert(layout_of(self.primitive), self.heap)?;
        if steps > 0 {
            self.fuel.spend(steps * VERSION_BYTES)?;
            if version.is_worth_rebuilding(steps) {
                self.pay_for_copy(version, version.length)?;
                version.rebuild()?;
            } else {
                version.count_steps(steps);
            }
        }
        Ok(element)
    }

    /// Replaces the element at an index, or adds one at the end.
    pub(super) fn array_set(
        &mut self,
        array: Value,
        index: Word,
        element: Element,
    ) -> Result<Value, Stop> {
        let (mut version, index) = (self.heap.array(array)?, index as usize);
        if index > version.length {
            return Err(Stop::OutOfRange);
        }
        // Machine code comes here when its inbox is full.
        self.heap.empty_inbox();
        // An empty array may have been made by code that did not know its type.
        if version.length == 0 && ![Layout::Values, version.layout].contains(&element.1) {
            // SAFETY: zero suits every layout.
            version = unsafe { self.heap.storage(element.1, LEAST_CAPACITY, 0)? }.into_array(0)?;
        }
        let element = element.convert(version.layout, self.heap)?;
        let length = within_limit(version.length.max(index + 1))?;
        let is_tiny_copy = index < version.length && version.is_copied_at_once();
        if !is_tiny_copy && let Some(storage) = version.changeable_storage(index) {
            // SAFETY: the element has the version's layout.
            return Ok(unsafe { version.change(storage, index, element.0, length)? }.value());
        }
        let capacity = if index < version.length { length } else { with_room_to_grow(length) };
        if !is_tiny_copy {
            self.pay_for_copy(version, capacity)?;
        }
        let copy = version.copy(version.length, capacity)?;
        // SAFETY: the element has the version's layout.
        unsafe { copy.set(index, element.0) };
        Ok(copy.into_array(length)?.value())
    }

    /// Sets an element within the array, and leaves the array that it is given as it was.
    pub(super) fn array_with(&mut self, array: Value, at: Word, new: Value) -> Result<Value, Stop> {
        let version = self.heap.array(array)?;
        if at as usize >= version.length {
            return Err(Stop::OutOfRange);
        }
        version.share();
        self.array_set(array, at, new.into())
    }

    pub(super) fn array_pop(&mut self, array: Value) -> Result<Value, Stop> {
        let version = self.heap.array(array)?;
        let length = version.length.checked_sub(1).ok_or(Stop::OutOfRange)?;
        let capacity = with_room_to_grow(length);
        let shorter = match version.changeable_storage(length) {
            Some(storage) if storage.capacity() <= SPARSEST * length.max(LEAST_CAPACITY) => {
                // SAFETY: zero suits every layout. It lets go of the element.
                unsafe { version.change(storage, length, 0, length)? }
            }
            _ => {
                self.pay_for_copy(version, capacity)?;
                version.copy(length, capacity)?.into_array(length)?
            }
        };
        Ok(shorter.value())
    }

    fn pay_for_copy(&mut self, version: Version, capacity: usize) -> Result<(), Stop> {
        self.fuel.spend(capacity * version.layout.width() + version.distance() * VERSION_BYTES)
    }
}

fn with_room_to_grow(length: usize) -> usize {
    (length + length / 2).clamp(LEAST_CAPACITY, MOST_ELEMENTS)
}

pub(super) fn within_limit(length: usize) -> Result<usize, Stop> {
    if length <= MOST_ELEMENTS { Ok(length) } else { Err(Stop::ArrayTooLong) }
}
