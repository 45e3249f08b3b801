//! The first word of an object, and the layout that it implies.
//!
//! ```text
//!  63             32 31           8 7      0
//! | label           |  size        | shape  |   blocks, closures, thunks and arrays
//! |  size                          | shape  |   all others
//! ```
//!
//! The label is a block's tag, the index of a function, or an array's length. The size counts the words after the header. A shape is even, so that the collector can put a
//! forwarding pointer, which is odd, in a header's place.

use crate::value::Word;

/// What an object is, and so what follows its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum ObjectShape {
    /// The fields.
    Block = 0,
    /// The function's first arguments: its captures, then those of partial applications.
    Closure = 2,
    /// A thunk not yet forced: the captures, or one unused word if there are none.
    Thunk = 4,
    /// A thunk whose function is running: one unused word.
    Running = 6,
    /// A thunk that has run: its result.
    Forced = 8,
    /// A version of an array: see [`super::array`]. It has this shape or one of the next eleven.
    Array = 10,
    /// The storage of an array of values.
    Elements = 34,
    /// A string whose bytes other objects hold: see [`super::text`].
    View = 36,
    /// A string with its own bytes. This shape and those after it hold no values.
    Text = 38,
    /// Bytes that views share, with room to grow.
    Buffer = 40,
    /// An integer too big to be immediate: a signed count of limbs, then the limbs.
    Big = 42,
    /// An `i64` too big to be immediate.
    I64 = 44,
    /// An `f64` whose exponent keeps it from being immediate.
    F64 = 46,
    /// The storage of an array of bare numbers.
    Flat = 48,
}

impl ObjectShape {
    /// From one shape to the next.
    pub(crate) const SPACING: u8 = 2;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Header(pub(crate) Word);

impl Header {
    pub(crate) const SIZE_SHIFT: u32 = 8;

    /// The most fields of a block, and the most arguments in a closure or thunk.
    pub(crate) const MAX_FIELDS: usize = (1 << 24) - 1;

    /// For a shape before [`ObjectShape::Elements`].
    #[inline(always)]
    pub(crate) const fn labelled(shape: ObjectShape, size: usize, label: u32) -> Self {
        debug_assert!(size <= Self::MAX_FIELDS);
        Self(Self::new(shape, size).0 | (label as u64) << 32)
    }

    #[inline(always)]
    pub(crate) const fn new(shape: ObjectShape, size: usize) -> Self {
        Self((size as u64) << Self::SIZE_SHIFT | shape as u64)
    }

    #[inline(always)]
    pub(crate) fn is(self, shape: ObjectShape) -> bool {
        self.0 as u8 == shape as u8
    }

    /// Whether the object is a thunk, in any state.
    #[inline(always)]
    pub(crate) fn is_thunk(self) -> bool {
        (ObjectShape::Thunk as u8..=ObjectShape::Forced as u8).contains(&(self.0 as u8))
    }

    /// Whether the words after the header are values.
    #[inline(always)]
    pub(crate) fn holds_values(self) -> bool {
        (self.0 as u8) < ObjectShape::Text as u8
    }

    /// The shape and size of a labelled object, to be checked in one comparison.
    #[inline(always)]
    pub(crate) const fn form(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(crate) fn label(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The size of a labelled object.
    #[inline(always)]
    pub(crate) fn fields(self) -> usize {
        (self.form() >> Self::SIZE_SHIFT) as usize
    }

    /// The size of any object.
    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        if (self.0 as u8) < ObjectShape::Elements as u8 {
            self.fields()
        } else {
            (self.0 >> Self::SIZE_SHIFT) as usize
        }
    }
}
