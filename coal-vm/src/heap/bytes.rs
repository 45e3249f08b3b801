//! Slices of bytes: a block of an array with the layout of bytes, a start and a size.
//!
//! Joining would take quadratic time in a loop if it always copied. So a slice that reaches the end
//! of an exclusive array grows into the storage's spare room. That makes a second, longer version
//! of the same storage. The first needs no note, as none of its elements changed, and it stops being
//! exclusive, so that the room is given out only once:
//!
//! ```text
//! a = 1 2          a: length 2 ------------> 1 2 _ _
//! b = a <> 3       a: length 2, shared ----> 1 2 3 _ <---- b: length 3
//! c = a <> 4       c: length 3 ------------> 1 2 4 _       a copy
//! ```

use std::slice;

use super::array::{MOST_ELEMENTS, Version};
use super::storage::{Layout, Storage};
use super::{Heap, ObjectShape, Share};
use crate::stop::Stop;
use crate::value::Value;

/// A slice that grows gets this share of its size as spare room.
const SPARE_IN_SLICE: Share = Share::one_in(2);

/// But it takes no more than this share of the memory that is left.
const SPARE_IN_ROOM: Share = Share::one_in(4);

/// A slice that is known to lie within its array.
#[derive(Clone, Copy)]
pub(crate) struct ByteSlice<'heap> {
    array: Version<'heap>,
    storage: Storage<'heap>,
    start: usize,
    pub(crate) size: usize,
}

impl<'heap> ByteSlice<'heap> {
    /// They must not be held across a change to an array.
    pub(crate) fn bytes(self) -> &'heap [u8] {
        // SAFETY: the slice lies within its array, and a storage has room for each of its versions.
        unsafe { slice::from_raw_parts(self.first(), self.size) }
    }

    /// Whether so many more bytes fit behind it where it lies.
    pub(crate) fn has_room_for(self, more: usize) -> bool {
        self.ends_its_array() && more <= self.storage.capacity() - self.array.length
    }

    fn ends_its_array(self) -> bool {
        !self.array.is_shared() && self.start + self.size == self.array.length
    }

    fn first(self) -> *const u8 {
        self.storage.start::<u8>().wrapping_add(self.start)
    }
}

impl Heap {
    pub(crate) fn byte_slice(&self, value: Value) -> Result<ByteSlice<'_>, Stop> {
        let &[array, start, size] = self.contents(value, ObjectShape::Block)? else {
            return Err(Stop::IllTyped);
        };
        let array = self.newest(array, Layout::Bytes).ok_or(Stop::IllTyped)?;
        let storage = array.storage().ok_or(Stop::IllTyped)?;
        let (start, size) = (self.unbox_i64(start)? as usize, self.unbox_i64(size)? as usize);
        let fits = start <= array.length && size <= array.length - start;
        if fits { Ok(ByteSlice { array, storage, start, size }) } else { Err(Stop::OutOfRange) }
    }

    /// A slice with a copy of some bytes.
    pub(crate) fn new_byte_slice(&self, bytes: &[u8]) -> Result<Value, Stop> {
        let storage = self.byte_storage(bytes.len())?;
        // SAFETY: the storage is new, and has room for the bytes.
        unsafe { storage.start::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.slice_of(storage, 0, bytes.len())
    }

    /// One slice and then the others, which have `more` bytes together.
    pub(crate) fn joined_slices<'heap>(
        &'heap self,
        first: ByteSlice<'heap>,
        others: impl Iterator<Item = ByteSlice<'heap>>,
        more: usize,
    ) -> Result<Value, Stop> {
        let size = first.size.saturating_add(more);
        if first.has_room_for(more) {
            let joined = self.slice_of(first.storage, first.start, size)?;
            first.array.fill_history();
            fill(first.storage, first.array.length, others);
            return Ok(joined);
        }
        let is_growing = first.size >= more;
        let spare = SPARE_IN_SLICE.of(size).min(SPARE_IN_ROOM.of(self.room().saturating_sub(size)));
        let spare = if is_growing { spare.min(MOST_ELEMENTS.saturating_sub(size)) } else { 0 };
        let storage = self.byte_storage(size + spare)?;
        fill(storage, 0, std::iter::once(first).chain(others));
        self.slice_of(storage, 0, size)
    }

    fn byte_storage(&self, capacity: usize) -> Result<Storage<'_>, Stop> {
        if capacity > MOST_ELEMENTS {
            return Err(Stop::ArrayTooLong);
        }
        // SAFETY: zero suits every layout.
        unsafe { self.storage(Layout::Bytes, capacity, 0) }
    }

    /// A slice of a new array, which ends where the slice does.
    fn slice_of(&self, storage: Storage, start: usize, size: usize) -> Result<Value, Stop> {
        let array = storage.into_array(start + size)?.value();
        self.block(0, [array, self.box_i64(start as i64)?, self.box_i64(size as i64)?])
    }
}

/// Writes slices one after another, from an index on.
fn fill<'heap>(storage: Storage, mut index: usize, parts: impl Iterator<Item = ByteSlice<'heap>>) {
    for part in parts {
        assert!(index + part.size <= storage.capacity(), "the parts have the promised size");
        // SAFETY: both have these bytes. They may overlap, if the bytecode has kept a version that
        // it should have shared.
        unsafe { storage.start::<u8>().add(index).copy_from(part.first(), part.size) };
        index += part.size;
    }
}
