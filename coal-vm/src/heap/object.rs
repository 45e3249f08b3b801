//! Checked access to blocks, closures, thunks, lists and boxed numbers.

use std::slice;

use super::{Header, Heap, ObjectShape, WORD};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// The bytes in a cell of a list.
pub(crate) const CELL_BYTES: usize = 3 * WORD;

/// The header of a list's cell: tag 1, an element and a list.
const CELL: Header = Header::labelled(ObjectShape::Block, 2, 1);

impl Heap {
    /// The header of a value that is an object.
    #[inline(always)]
    pub(crate) fn header(&self, value: Value) -> Option<Header> {
        // SAFETY: whoever made this `Value` has promised that, if a pointer, it points to a header.
        value.is_pointer().then(|| Header(unsafe { *value.address() }))
    }

    /// The values after the header, for an object of this shape. They must not be held across a
    /// write to that object.
    #[inline(always)]
    pub(crate) fn contents(&self, value: Value, shape: ObjectShape) -> Result<&[Value], Stop> {
        assert!(Header::new(shape, 0).holds_values(), "raw words are not values");
        let words = self.words(value, shape)?;
        // SAFETY: an object of this shape holds values, and a value is laid out as its word.
        Ok(unsafe { slice::from_raw_parts(words.as_ptr().cast(), words.len()) })
    }

    /// Like [`Heap::contents`], for any shape.
    #[inline(always)]
    pub(super) fn words(&self, value: Value, shape: ObjectShape) -> Result<&[Word], Stop> {
        let header = self.header(value).filter(|header| header.is(shape)).ok_or(Stop::IllTyped)?;
        // SAFETY: the header tells how many words follow it.
        Ok(unsafe { slice::from_raw_parts(value.address().add(1), header.size()) })
    }

    /// A new block.
    #[inline]
    pub(crate) fn block<const N: usize>(
        &self,
        tag: u32,
        fields: [Value; N],
    ) -> Result<Value, Stop> {
        // SAFETY: a block may have any tag and hold any values.
        unsafe { self.object(Header::labelled(ObjectShape::Block, N, tag), fields) }
    }

    /// A new object, with `contents` followed by zeros up to the header's size.
    ///
    /// # Safety
    ///
    /// The header and the contents are as [`ObjectShape`] describes them. In particular, the label
    /// of a closure or thunk is the index of a function, and a closure lacks at least one argument.
    #[inline]
    pub(crate) unsafe fn object(
        &self,
        header: Header,
        contents: impl IntoIterator<Item = Value>,
    ) -> Result<Value, Stop> {
        // SAFETY: the object is written whole, to the words that are allocated for it.
        unsafe {
            let object = self.allocate(1 + header.size())?;
            let mut contents = contents.into_iter();

            object.write(header.0);
            for index in 1..=header.size() {
                object.add(index).write(contents.next().unwrap_or(Value::ZERO).bits());
            }
            Ok(Value::pointer(object))
        }
    }

    pub(crate) fn cons(&self, head: Value, tail: Value) -> Result<Value, Stop> {
        self.block(CELL.label(), [head, tail])
    }

    /// The list of no value or one.
    pub(crate) fn optional(&self, value: Option<Value>) -> Result<Value, Stop> {
        value.map_or(Ok(Value::ZERO), |value| self.cons(value, Value::ZERO))
    }

    /// The elements of a list, once it is known to end.
    pub(crate) fn list(&self, list: Value) -> Result<List<'_>, Stop> {
        // `fill` can tie a cycle, which shows by having more cells than the heap can hold.
        let most_cells = self.used() / CELL_BYTES;
        let (mut rest, mut length) = (list, 0);
        while rest != Value::ZERO {
            if self.header(rest) != Some(CELL) || length > most_cells {
                return Err(Stop::IllTyped);
            }
            rest = self.contents(rest, ObjectShape::Block)?[1];
            length += 1;
        }
        Ok(List { heap: self, rest: list, length })
    }

    pub(crate) fn box_i64(&self, number: i64) -> Result<Value, Stop> {
        Value::small(number).map_or_else(|| self.box_bits(ObjectShape::I64, number as Word), Ok)
    }

    #[inline(always)]
    pub(crate) fn unbox_i64(&self, value: Value) -> Result<i64, Stop> {
        value.as_small().map_or_else(|| Ok(self.unbox_bits(ObjectShape::I64, value)? as i64), Ok)
    }

    pub(crate) fn box_f64(&self, number: f64) -> Result<Value, Stop> {
        Value::double(number).map_or_else(|| self.box_bits(ObjectShape::F64, number.to_bits()), Ok)
    }

    #[inline(always)]
    pub(crate) fn unbox_f64(&self, value: Value) -> Result<f64, Stop> {
        value
            .as_double()
            .map_or_else(|| self.unbox_bits(ObjectShape::F64, value).map(f64::from_bits), Ok)
    }

    /// Makes a [`ObjectShape::I64`] or a [`ObjectShape::F64`].
    fn box_bits(&self, shape: ObjectShape, bits: Word) -> Result<Value, Stop> {
        // SAFETY: both callers give a shape whose one word may be anything, and it is written at
        // once.
        unsafe {
            let object = self.allocate(2)?;
            object.cast::<[Word; 2]>().write([Header::new(shape, 1).0, bits]);
            Ok(Value::pointer(object))
        }
    }

    #[inline(always)]
    fn unbox_bits(&self, shape: ObjectShape, value: Value) -> Result<Word, Stop> {
        self.words(value, shape)?.first().copied().ok_or(Stop::IllTyped)
    }

    /// Marks a thunk as running, which lets go of its captures.
    ///
    /// # Safety
    ///
    /// `thunk` is a current pointer to a thunk that has not been forced.
    #[inline(always)]
    pub(crate) unsafe fn start_thunk(thunk: Value) {
        let running = [Header::new(ObjectShape::Running, 1).0, Value::ZERO.bits()];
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
        let forced = [Header::new(ObjectShape::Forced, 1).0, result.bits()];
        // SAFETY: a thunk has at least one word after its header.
        unsafe { thunk.address().cast::<[Word; 2]>().write(forced) };
        if !self.is_young(thunk) {
            // SAFETY: this is the slot of the result, in an object that is not young.
            unsafe { self.remember(thunk.address().add(1).cast()) };
        }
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
        let &[head, tail] = self.heap.contents(self.rest, ObjectShape::Block).ok()? else {
            return None;
        };
        self.rest = tail;
        self.length -= 1;
        Some(head)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.length, Some(self.length))
    }
}

impl ExactSizeIterator for List<'_> {}
