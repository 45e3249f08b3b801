//! Strings: UTF-8, with their size and length at hand.
//!
//! ```text
//! Text    | header | size | length | bytes ...
//! View    | header | size | length | owner | offset of the bytes in the owner |
//! rope    | header | size | length | left  | height | right | wear |
//! Buffer  | header | low  | high   | room ... | bytes from low up to high | room ... |
//! ```
//!
//! A short string is a `Text`. A long slice is a `View` of another string's bytes. A long result
//! of appending is a `View` of a `Buffer` with room to spare: when a view that reaches the edge of
//! the used bytes is extended on that side, the new bytes go into the room, which no older view
//! can see. The room grows in proportion, so a loop that appends or prepends takes linear time.
//!
//! A rope is a longer `View` whose bytes are still in two halves: `primitive/rope.rs` says when
//! one is made. A long `Text` or `Buffer` ends in an [`index`] of its characters.

mod index;
pub(crate) mod rope;

use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::{slice, str};

pub(crate) use index::BLOCK;

use super::{Header, Heap, ObjectShape, Share, WORD};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// The positions of an object's words, counted from its header.
pub(crate) const SIZE: usize = 1;
pub(crate) const LENGTH: usize = 2;
pub(crate) const BYTES: usize = 3;
pub(crate) const OWNER: usize = 3;
pub(crate) const OFFSET: usize = 4;
const LOW: usize = 1;
const HIGH: usize = 2;

const VIEW: Header = Header::new(ObjectShape::View, OFFSET);

/// Sizes, lengths and offsets are stored shifted left, so that none looks like a pointer.
pub(crate) const COUNT_SHIFT: u32 = 1;

/// A slice of up to this many bytes is copied, and so keeps no larger string alive.
const LONGEST_COPIED_SLICE: usize = 32;

/// Appending copies both strings as long as they have at most this many bytes together.
pub(crate) const LONGEST_COPIED_SUM: usize = 192;

/// A string of up to this many bytes is copied to be extended, where a longer one makes a rope.
pub(crate) const LONGEST_COPIED_BASE: usize = 1024;

/// A new buffer has this share of its string's size as room to grow.
const SPARE_IN_STRING: Share = Share::one_in(2);

/// But it takes no more than this share of the memory that is left.
const SPARE_IN_ROOM: Share = Share::one_in(4);

/// Long strings are compared in pieces of this many bytes, to know what that has cost.
pub(crate) const PIECE: usize = 512;

/// How many bytes and characters a string has.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) size: usize,
    pub(crate) length: usize,
}

/// A contiguous string in the heap.
#[derive(Clone, Copy)]
pub(crate) struct Text<'heap> {
    text: &'heap str,
    /// The number of characters.
    pub(crate) length: usize,
    /// The `Text` or `Buffer` that holds the bytes.
    owner: Value,
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        self.text
    }
}

impl<'heap> Text<'heap> {
    pub(crate) fn as_str(&self) -> &'heap str {
        self.text
    }

    pub(super) fn owner(&self) -> Value {
        self.owner
    }

    /// Whether each character is one byte.
    pub(crate) fn is_ascii(&self) -> bool {
        self.length == self.len()
    }

    /// Where the bytes lie, counted from the owner's header.
    fn span(&self) -> Range<usize> {
        let start = self.as_ptr() as usize - self.owner.address() as usize;
        start..start + self.len()
    }
}

/// The words of a string or a buffer.
#[derive(Clone, Copy)]
struct Object(*mut Word);

impl Object {
    /// # Safety
    ///
    /// The object is current, and has a word at this position.
    #[inline(always)]
    unsafe fn get(self, position: usize) -> usize {
        // SAFETY: as the caller promises.
        unsafe { *self.0.add(position) as usize >> COUNT_SHIFT }
    }

    /// # Safety
    ///
    /// The object is current, and has a count at this position.
    #[inline(always)]
    unsafe fn set(self, position: usize, count: usize) {
        // SAFETY: as the caller promises.
        unsafe { self.0.add(position).write(stored(count).bits()) }
    }

    /// Writes bytes that no string can see yet. Most are too few to be worth a call of `memcpy`.
    ///
    /// # Safety
    ///
    /// The object is current, and has room for the text at this offset.
    #[inline(always)]
    unsafe fn write(self, offset: usize, text: &str) {
        let (from, to) = (text.as_ptr(), self.0.cast::<u8>().wrapping_add(offset));
        // SAFETY: as the caller promises.
        unsafe {
            match text.len() {
                0 => {}
                1 => *to = *from,
                size @ 2..4 => copy_ends::<u16>(from, to, size),
                size @ 4..8 => copy_ends::<u32>(from, to, size),
                size @ 8..16 => copy_ends::<u64>(from, to, size),
                size @ 16..=32 => copy_ends::<u128>(from, to, size),
                size => to.copy_from_nonoverlapping(from, size),
            }
        }
    }
}

/// Copies `size` bytes, which are as many as one or two `T`s have or anything between.
///
/// # Safety
///
/// `size` is in that range, and both places have that many bytes.
#[inline(always)]
unsafe fn copy_ends<T>(from: *const u8, to: *mut u8, size: usize) {
    for offset in [0, size - size_of::<T>()] {
        // SAFETY: the caller promises `size` bytes on both sides.
        unsafe {
            to.add(offset)
                .cast::<T>()
                .write_unaligned(from.add(offset).cast::<T>().read_unaligned())
        };
    }
}

/// A new string that is being filled.
pub(crate) struct Builder<'heap> {
    object: Object,
    written: usize,
    capacity: usize,
    heap: PhantomData<&'heap Heap>,
}

impl Builder<'_> {
    #[inline(always)]
    pub(crate) fn push(&mut self, part: &str) {
        assert!(part.len() <= self.capacity - self.written, "the parts have the promised size");
        // SAFETY: the part fits in the new object.
        unsafe { self.object.write(BYTES * WORD + self.written, part) };
        self.written += part.len();
    }

    /// The string, whose parts have `length` characters in all.
    #[inline(always)]
    pub(crate) fn finish(self, length: usize) -> Value {
        // SAFETY: a `Text` has these words, and with them it is whole.
        unsafe {
            self.object.set(SIZE, self.written);
            self.object.set(LENGTH, length);
            Value::pointer(self.object.0)
        }
    }
}

impl Heap {
    /// Fails for a rope, as for what is no string.
    #[inline(always)]
    pub(crate) fn text(&self, value: Value) -> Result<Text<'_>, Stop> {
        let header = self.header(value).ok_or(Stop::IllTyped)?;
        let object = Object(value.address());
        // SAFETY: the shape is checked, and this file gives strings only whole characters.
        unsafe {
            let (owner, offset) = if header.is(ObjectShape::Text) {
                (value, BYTES * WORD)
            } else if header == VIEW {
                (Value::from_bits(*object.0.add(OWNER)), object.get(OFFSET))
            } else {
                return Err(Stop::IllTyped);
            };
            let start = owner.address().cast::<u8>().add(offset);
            let text = str::from_utf8_unchecked(slice::from_raw_parts(start, object.get(SIZE)));
            Ok(Text { text, length: object.get(LENGTH), owner })
        }
    }

    #[inline(always)]
    pub(crate) fn extent(&self, string: Value) -> Result<Extent, Stop> {
        let is_string =
            |header: &Header| header.is(ObjectShape::Text) || header.is(ObjectShape::View);
        self.header(string).filter(is_string).ok_or(Stop::IllTyped)?;
        let object = Object(string.address());
        // SAFETY: every string has these words.
        Ok(unsafe { Extent { size: object.get(SIZE), length: object.get(LENGTH) } })
    }

    pub(crate) fn string(&self, text: &str) -> Result<Value, Stop> {
        let length = if text.is_ascii() { text.len() } else { text.chars().count() };
        self.counted_string(text, length)
    }

    /// A string whose number of characters is known.
    #[inline(always)]
    pub(crate) fn counted_string(&self, text: &str, length: usize) -> Result<Value, Stop> {
        let mut builder = self.builder(text.len())?;
        builder.push(text);
        Ok(builder.finish(length))
    }

    /// Room for a string of `size` bytes.
    #[inline(always)]
    pub(crate) fn builder(&self, size: usize) -> Result<Builder<'_>, Stop> {
        Ok(Builder {
            object: self.bytes(ObjectShape::Text, size)?,
            written: 0,
            capacity: size,
            heap: PhantomData,
        })
    }

    /// The bytes in `range`, and the number of bytes that had to be looked at.
    #[inline(always)]
    pub(crate) fn slice(&self, whole: Text, range: Range<usize>) -> Result<(Value, usize), Stop> {
        let part = whole.get(range.clone()).ok_or(Stop::OutOfRange)?;
        let (length, work) = if whole.is_ascii() {
            (part.len(), 0)
        } else if part.len() <= whole.len() / 2 {
            (self.characters_in(whole, range.clone()), part.len())
        } else {
            let dropped = self.characters_in(whole, 0..range.start)
                + self.characters_in(whole, range.end..whole.len());
            (whole.length - dropped, whole.len() - part.len())
        };
        let slice = if part.len() <= LONGEST_COPIED_SLICE {
            self.counted_string(part, length)
        } else {
            // SAFETY: `get` has checked that these are whole characters among the owner's bytes.
            unsafe { self.view(whole.owner, whole.span().start + range.start, part.len(), length) }
        };
        Ok((slice?, work.min(BLOCK)))
    }

    /// Two strings that are not empty as one, and the number of bytes that had to be copied or
    /// compared.
    ///
    /// If the longer one has no room to grow, both are copied. But there is no string if that
    /// could happen over and over to more than `longest_copied` bytes: if other bytes are in the
    /// way, or if the owner has been copied for this reason before.
    #[inline(always)]
    pub(crate) fn append(
        &self,
        left: Text,
        right: Text,
        longest_copied: usize,
    ) -> Result<(Option<Value>, usize), Stop> {
        let (size, length) = (left.len() + right.len(), left.length + right.length);
        if size <= LONGEST_COPIED_SUM {
            let mut builder = self.builder(size)?;
            builder.push(&left);
            builder.push(&right);
            return Ok((Some(builder.finish(length)), size));
        }
        let grows_up = left.len() >= right.len();
        let (base, addition) = if grows_up { (left, right) } else { (right, left) };
        let (below, above) = self.room_around(base);
        let span = base.span();
        let (start, at) = match grows_up {
            true => (span.start, span.end),
            false => (span.start.wrapping_sub(left.len()), span.start.wrapping_sub(left.len())),
        };
        if addition.len() <= if grows_up { above } else { below } {
            // SAFETY: the bytes that the view lacks are written next, before anything can read it.
            let view = unsafe { self.view(base.owner, start, size, length)? };
            let buffer = Object(base.owner.address());
            // SAFETY: the owner is a buffer, with room for the addition next to the base.
            unsafe {
                buffer.write(at, &addition);
                if grows_up { buffer.set(HIGH, start + size) } else { buffer.set(LOW, start) }
            }
            return Ok((Some(view), addition.len()));
        }
        if self.is_written_beside(base, at, &addition) {
            // SAFETY: the owner's bytes next to the base are those of the addition.
            let view = unsafe { self.view(base.owner, start, size, length)? };
            return Ok((Some(view), addition.len().min(LONGEST_COPIED_BASE)));
        }
        let used = self.used_span(base);
        let is_blocked = if grows_up { span.end < used.end } else { used.start < span.start };
        if base.len() > longest_copied && (is_blocked || self.is_outgrown(base)) {
            return Ok((None, 0));
        }
        // Room on the other side is kept, so that growing at both ends is linear too.
        let spare = self.spare(size);
        let room = if grows_up { (below.min(spare), spare) } else { (spare, above.min(spare)) };
        let (buffer, low) = self.buffer(size, room)?;
        // SAFETY: the buffer has room for both, and the view shows just their bytes.
        let view = unsafe {
            buffer.write(low, &left);
            buffer.write(low + left.len(), &right);
            self.view(Value::pointer(buffer.0), low, size, length)?
        };
        if !is_blocked {
            self.set_outgrown(base);
        }
        Ok((Some(view), size))
    }

    /// How much room to grow a string of this size gets.
    fn spare(&self, size: usize) -> usize {
        SPARE_IN_STRING.of(size).min(SPARE_IN_ROOM.of(self.room().saturating_sub(size)))
    }

    /// The free bytes that touch a string, below it and above it.
    #[inline(always)]
    fn room_around(&self, text: Text) -> (usize, usize) {
        let Some(words) =
            self.header(text.owner).filter(|owner| owner.is(ObjectShape::Buffer)).map(Header::size)
        else {
            return (0, 0);
        };
        let (span, used) = (text.span(), self.used_span(text));
        let below = if span.start == used.start { used.start - BYTES * WORD } else { 0 };
        let room_end = (1 + words - index::words_within(1 + words)) * WORD;
        let above = if span.end == used.end { room_end - used.end } else { 0 };
        (below, above)
    }

    /// Whether the owner has `addition` at this offset anyway, as when a slice is undone. A long
    /// one is not compared, and counts only if it is those very bytes.
    fn is_written_beside(&self, base: Text, offset: usize, addition: &Text) -> bool {
        let used = self.used_span(base);
        if !(used.start..=used.end).contains(&offset) || addition.len() > used.end - offset {
            return false;
        }
        let start = base.owner.address().cast::<u8>().wrapping_add(offset);
        // SAFETY: these bytes are within the used ones.
        let written = unsafe { slice::from_raw_parts(start, addition.len()) };
        written.as_ptr() == addition.as_ptr()
            || addition.len() <= LONGEST_COPIED_BASE && written == addition.as_bytes()
    }

    /// Where the written bytes of a string's owner lie.
    fn used_span(&self, text: Text) -> Range<usize> {
        let owner = Object(text.owner.address());
        // SAFETY: an owner is a `Buffer` or a `Text`.
        unsafe {
            match Header(*owner.0).is(ObjectShape::Buffer) {
                true => owner.get(LOW)..owner.get(HIGH),
                false => BYTES * WORD..BYTES * WORD + owner.get(SIZE),
            }
        }
    }

    /// A new buffer for `size` bytes with room below and above them, and the offset for them.
    fn buffer(&self, size: usize, (below, above): (usize, usize)) -> Result<(Object, usize), Stop> {
        let (buffer, low) =
            (self.bytes(ObjectShape::Buffer, below + size + above)?, BYTES * WORD + below);
        // SAFETY: a buffer has these words.
        unsafe {
            buffer.set(LOW, low);
            buffer.set(HIGH, low + size);
        }
        Ok((buffer, low))
    }

    /// A new object with two words and then `size` bytes, all yet to be written. Zeros fill up the
    /// last word of bytes, and there is always one, so machine code can compare short strings as
    /// words.
    #[inline(always)]
    fn bytes(&self, shape: ObjectShape, size: usize) -> Result<Object, Stop> {
        let before_index = BYTES + size.div_ceil(WORD).max(1);
        let words = index::enlarged(before_index);
        // SAFETY: these words are among those that are allocated. Both callers give a shape that
        // holds no values, so a collection needs no more than the header.
        unsafe {
            let object = self.allocate(words)?;
            object.write(Header::new(shape, words - 1).0);
            object.add(before_index - 1).write(0);
            if words > before_index {
                index::clear(Object(object));
            }
            Ok(Object(object))
        }
    }

    /// # Safety
    ///
    /// `owner` is a `Text` or a `Buffer`, whose `size` bytes at `offset` are whole characters by
    /// the time that the view is read.
    #[inline(always)]
    unsafe fn view(
        &self,
        owner: Value,
        offset: usize,
        size: usize,
        length: usize,
    ) -> Result<Value, Stop> {
        // SAFETY: this is the layout of a view, and the caller vouches for its bytes.
        unsafe { self.object(VIEW, [stored(size), stored(length), owner, stored(offset)]) }
    }
}

/// The bytes in the equal pieces that both start with, which is about what comparing them costs.
pub(crate) fn shared_pieces(left: &[u8], right: &[u8]) -> usize {
    let pairs = left.chunks(PIECE).zip(right.chunks(PIECE));
    pairs.take_while(|(left, right)| left == right).map(|(piece, _)| piece.len()).sum()
}

fn stored(count: usize) -> Value {
    // SAFETY: the shift makes the word even.
    unsafe { Value::from_bits((count << COUNT_SHIFT) as Word) }
}
