//! Checked access to blocks, closures, thunks, arrays, lists and boxed numbers.

use std::slice;

use super::{Header, Heap, Shape, WORD};
use crate::machine::Stop;
use crate::value::{Value, Word};

/// The header of a list's cell: tag 1, an element and a list.
const CELL: Header = Header::labelled(Shape::Block, 2, 1);

impl Heap {
    /// The header of a value that is an object.
    #[inline(always)]
    pub(crate) fn header(&self, value: Value) -> Option<Header> {
        // SAFETY: a current pointer points to a header.
        value.is_pointer().then(|| Header(unsafe { *value.address() }))
    }

    /// The words after the header, for an object of this shape. They must not be held across a
    /// write to that object.
    #[inline(always)]
    pub(crate) fn contents(&self, value: Value, shape: Shape) -> Result<&[Value], Stop> {
        let header = self.header(value).filter(|header| header.is(shape)).ok_or(Stop::IllTyped)?;
        // SAFETY: the header tells how many words follow it.
        Ok(unsafe { slice::from_raw_parts(value.address().add(1).cast(), header.size()) })
    }

    /// A new object, with `contents` followed by zeros up to the header's size.
    #[inline]
    pub(crate) fn object(
        &self,
        header: Header,
        contents: impl IntoIterator<Item = Value>,
    ) -> Result<Value, Stop> {
        let object = self.allocate(1 + header.size())?;
        let mut contents = contents.into_iter();
        // SAFETY: these are the words just allocated.
        unsafe {
            object.write(header.0);
            for index in 1..=header.size() {
                object.add(index).write(contents.next().unwrap_or(Value::ZERO).0);
            }
        }
        Ok(Value::pointer(object))
    }

    /// A copy of an array with another element at an index.
    pub(crate) fn array_with(&self, array: Value, index: usize, new: Value) -> Result<Value, Stop> {
        let elements = self.contents(array, Shape::Array)?;
        if index >= elements.len() {
            return Err(Stop::OutOfRange);
        }
        let copy = self.allocate(1 + elements.len())?;
        // SAFETY: the new room is as large as the array, and the index is within it.
        unsafe {
            copy.copy_from_nonoverlapping(array.address(), 1 + elements.len());
            copy.add(1 + index).write(new.0);
        }
        Ok(Value::pointer(copy))
    }

    pub(crate) fn cons(&self, head: Value, tail: Value) -> Result<Value, Stop> {
        self.object(CELL, [head, tail])
    }

    /// The list of no value or one.
    pub(crate) fn optional(&self, value: Option<Value>) -> Result<Value, Stop> {
        value.map_or(Ok(Value::ZERO), |value| self.cons(value, Value::ZERO))
    }

    /// The elements of a list, once it is known to end.
    pub(crate) fn list(&self, list: Value) -> Result<List<'_>, Stop> {
        // `fill` can tie a cycle, which shows by having more cells than the heap can hold.
        let most_cells = self.used() / (3 * WORD);
        let (mut rest, mut length) = (list, 0);
        while rest != Value::ZERO {
            if self.header(rest) != Some(CELL) || length > most_cells {
                return Err(Stop::IllTyped);
            }
            rest = self.contents(rest, Shape::Block)?[1];
            length += 1;
        }
        Ok(List { heap: self, rest: list, length })
    }

    pub(crate) fn box_i64(&self, number: i64) -> Result<Value, Stop> {
        Value::small(number).map_or_else(|| self.box_bits(Shape::I64, number as Word), Ok)
    }

    #[inline(always)]
    pub(crate) fn unbox_i64(&self, value: Value) -> Result<i64, Stop> {
        value.as_small().map_or_else(|| Ok(self.unbox_bits(Shape::I64, value)? as i64), Ok)
    }

    pub(crate) fn box_f64(&self, number: f64) -> Result<Value, Stop> {
        Value::double(number).map_or_else(|| self.box_bits(Shape::F64, number.to_bits()), Ok)
    }

    #[inline(always)]
    pub(crate) fn unbox_f64(&self, value: Value) -> Result<f64, Stop> {
        value.as_double().map_or_else(|| self.unbox_bits(Shape::F64, value).map(f64::from_bits), Ok)
    }

    fn box_bits(&self, shape: Shape, bits: Word) -> Result<Value, Stop> {
        self.object(Header::new(shape, 1), [Value(bits)])
    }

    #[inline(always)]
    fn unbox_bits(&self, shape: Shape, value: Value) -> Result<Word, Stop> {
        self.contents(value, shape)?.first().map(|bits| bits.0).ok_or(Stop::IllTyped)
    }

    /// Marks a thunk as running, which lets go of its captures.
    ///
    /// # Safety
    ///
    /// `thunk` is a current pointer to a thunk that has not been forced.
    #[inline(always)]
    pub(crate) unsafe fn start_thunk(thunk: Value) {
        let running = [Header::new(Shape::Running, 1).0, Value::ZERO.0];
        // SAFETY: a thunk has at least one word after its header.
        unsafe { thunk.address().cast::<[Word; 2]>().write(running) };
    }

    /// Keeps a thunk's result.
    ///
    /// # Safety
    ///
    /// `thunk` is a current pointer to a running thunk.
    #[inline(always)]
    pub(crate) unsafe fn settle_thunk(&self, thunk: Value, result: Value) {
        let forced = [Header::new(Shape::Forced, 1).0, result.0];
        // SAFETY: a thunk has at least one word after its header.
        unsafe { thunk.address().cast::<[Word; 2]>().write(forced) };
        if !self.is_young(thunk) {
            self.remember(thunk.address().wrapping_add(1).cast());
        }
    }

    /// Whether an object may be written without [`Heap::remember`].
    #[inline(always)]
    pub(crate) fn is_young(&self, object: Value) -> bool {
        (object.0 as usize) < self.young_end
    }
}

/// The elements of a list that is known to be well formed.
#[derive(Clone)]
pub(crate) struct List<'heap> {
    heap: &'heap Heap,
    rest: Value,
    length: usize,
}

impl Iterator for List<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let &[head, tail] = self.heap.contents(self.rest, Shape::Block).ok()? else { return None };
        self.rest = tail;
        self.length -= 1;
        Some(head)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.length, Some(self.length))
    }
}

impl ExactSizeIterator for List<'_> {}
