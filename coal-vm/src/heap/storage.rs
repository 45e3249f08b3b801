//! The elements of an array, side by side. Only [versions](super::array) point to a storage, so a
//! program never holds one.

use coal_bytecode::Kind;

use super::{Header, Heap, ObjectShape, WORD};
use crate::stop::Stop;
use crate::value::{Value, Word, from_i32, to_i32};

/// How elements are stored. Those of bare numbers are *flat*, and the collector skips them.
/// The numbers are those that `array.replicate` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Layout {
    Values = 0,
    /// The low 8 bits of an `i32`.
    Bytes = 1,
    I32 = 2,
    I64 = 3,
    F64 = 4,
    /// Values that are arrays. One that has not been shared belongs to its slot, so whatever gives
    /// it a second slot shares it.
    Rows = 5,
}

impl Layout {
    pub(crate) const ALL: [Self; 6] =
        [Self::Values, Self::Bytes, Self::I32, Self::I64, Self::F64, Self::Rows];

    #[inline(always)]
    pub(crate) const fn holds_values(self) -> bool {
        matches!(self, Self::Values | Self::Rows)
    }

    /// The shape of a storage.
    pub(crate) const fn shape(self) -> ObjectShape {
        if self.holds_values() { ObjectShape::Elements } else { ObjectShape::Flat }
    }

    /// The bytes in an element.
    #[inline(always)]
    pub(crate) const fn width(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::I32 => 4,
            Self::Values | Self::Rows | Self::I64 | Self::F64 => WORD,
        }
    }

    /// The kind of an element, outside the storage.
    #[cfg_attr(not(native_tier), expect(dead_code, reason = "only machine code has bare elements"))]
    pub(crate) const fn kind(self) -> Kind {
        match self {
            Self::Values | Self::Rows => Kind::Any,
            Self::Bytes | Self::I32 => Kind::I32,
            Self::I64 => Kind::I64,
            Self::F64 => Kind::F64,
        }
    }
}

/// Room for elements, of which the unused are zero. Each goes in and out as a word of the layout's
/// kind, and an index beyond the room is a panic.
#[derive(Clone, Copy)]
pub(crate) struct Storage<'heap> {
    pub(super) heap: &'heap Heap,
    pub(super) value: Value,
    pub(super) layout: Layout,
}

impl Heap {
    /// A storage with copies of one element.
    ///
    /// # Safety
    ///
    /// As for [`Storage::set`].
    pub(crate) unsafe fn storage(
        &self,
        layout: Layout,
        capacity: usize,
        element: Word,
    ) -> Result<Storage<'_>, Stop> {
        let pattern = match layout {
            Layout::Bytes => Word::from_ne_bytes([to_i32(element) as u8; WORD]),
            Layout::I32 => element | element >> i32::BITS,
            Layout::Values | Layout::Rows | Layout::I64 | Layout::F64 => element,
        };
        // SAFETY: every word is written at once.
        unsafe {
            let storage = self.unfilled_storage(layout, capacity)?;
            match pattern {
                0 => self.clear(storage.start(), storage.words() * WORD),
                _ => std::slice::from_raw_parts_mut(storage.start(), storage.words()).fill(pattern),
            }
            Ok(storage)
        }
    }

    /// # Safety
    ///
    /// The caller writes all of its words before anything else uses the heap.
    unsafe fn unfilled_storage(
        &self,
        layout: Layout,
        capacity: usize,
    ) -> Result<Storage<'_>, Stop> {
        let words = (capacity * layout.width()).div_ceil(WORD);
        // SAFETY: the header is written here, and the rest by the caller.
        unsafe {
            let object = self.allocate(1 + words)?;
            object.write(Header::new(layout.shape(), words).0);
            Ok(Storage { heap: self, value: Value::pointer(object), layout })
        }
    }
}

impl<'heap> Storage<'heap> {
    /// # Safety
    ///
    /// The value is a storage with this layout.
    #[inline(always)]
    pub(super) unsafe fn at(heap: &'heap Heap, value: Value, layout: Layout) -> Self {
        Self { heap, value, layout }
    }

    /// How many elements there is room for.
    #[inline(always)]
    pub(crate) fn capacity(self) -> usize {
        self.words() * WORD / self.layout.width()
    }

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> Word {
        assert!(index < self.capacity());
        // SAFETY: as just checked.
        unsafe { self.get_unchecked(index) }
    }

    /// # Safety
    ///
    /// The index is below the capacity.
    #[inline(always)]
    pub(crate) unsafe fn get_unchecked(self, index: usize) -> Word {
        // SAFETY: as the caller promises.
        unsafe {
            match self.layout {
                Layout::Bytes => from_i32((*self.start::<u8>().add(index)).into()),
                Layout::I32 => from_i32(*self.start::<i32>().add(index)),
                Layout::Values | Layout::Rows | Layout::I64 | Layout::F64 => {
                    *self.start::<Word>().add(index)
                }
            }
        }
    }

    /// # Safety
    ///
    /// If the layout holds values, the element is a current one.
    #[inline(always)]
    pub(crate) unsafe fn set(self, index: usize, element: Word) {
        assert!(index < self.capacity());
        // SAFETY: the index has just been checked, and the caller vouches for the element.
        unsafe {
            if self.layout.holds_values() {
                self.heap.write_slot(self.value, 1 + index, Value::from_bits(element));
            } else {
                self.set_unchecked(index, element);
            }
        }
    }

    /// Whether to store this element takes the write barrier.
    #[inline(always)]
    pub(crate) fn needs_barrier(self, element: Word) -> bool {
        self.layout.holds_values()
            && self.heap.points_to_young(element)
            && !self.heap.is_young(self.value)
    }

    /// # Safety
    ///
    /// As for [`Self::set`]. The index is below the capacity, and the element needs no barrier.
    #[inline(always)]
    pub(crate) unsafe fn set_unchecked(self, index: usize, element: Word) {
        // SAFETY: as the caller promises.
        unsafe {
            match self.layout {
                Layout::Bytes => *self.start::<u8>().add(index) = to_i32(element) as u8,
                Layout::I32 => *self.start::<i32>().add(index) = to_i32(element),
                Layout::Values | Layout::Rows | Layout::I64 | Layout::F64 => {
                    *self.start::<Word>().add(index) = element;
                }
            }
        }
    }

    /// A new storage with the first `count` elements, and room for `capacity`.
    pub(super) fn copy(self, count: usize, capacity: usize) -> Result<Self, Stop> {
        assert!(count <= self.capacity().min(capacity));
        let bytes = count * self.layout.width();
        // SAFETY: both have room for these bytes, and the rest of the new one is cleared at once.
        unsafe {
            let copy = self.heap.unfilled_storage(self.layout, capacity)?;
            copy.start::<u8>().copy_from_nonoverlapping(self.start(), bytes);
            self.heap.clear(copy.start::<u8>().add(bytes), copy.words() * WORD - bytes);
            Ok(copy)
        }
    }

    #[inline(always)]
    fn words(self) -> usize {
        // SAFETY: the value points to a header.
        (unsafe { *self.value.address() } >> Header::SIZE_SHIFT) as usize
    }

    #[inline(always)]
    pub(super) fn start<T>(self) -> *mut T {
        self.value.address().wrapping_add(1).cast()
    }
}
