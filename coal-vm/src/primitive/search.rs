//! Searching and comparing ropes, leaf by leaf. Both often stop near the start, so flattening the
//! rope first could cost far more than they do.

use std::cmp::Ordering;

use memchr::memmem::Finder;

use super::Context;
use crate::heap::Heap;
use crate::heap::text::PIECE;
use crate::heap::text::rope::Passed;
use crate::stop::Stop;
use crate::value::Value;

/// The bytes that a search looks at first. Each further round looks at twice as many.
const FIRST_WINDOW: usize = 32;
const LARGEST_WINDOW: usize = 1 << 14;

/// Reads a string's bytes from front to back.
struct Reader<'heap> {
    heap: &'heap Heap,
    /// What is left of the current leaf. It is empty only at the end of the string.
    unread: &'heap [u8],
    /// The halves that follow, with the nearest last.
    pending: Passed,
    /// How many ropes it has gone through.
    steps: usize,
}

impl<'heap> Reader<'heap> {
    fn new(heap: &'heap Heap, string: Value, offset: usize) -> Result<Self, Stop> {
        let mut reader = Self { heap, unread: &[], pending: Passed::new(), steps: 0 };
        reader.descend(string, offset)?;
        Ok(reader)
    }

    fn descend(&mut self, mut string: Value, mut offset: usize) -> Result<(), Stop> {
        while let Some([left, right]) = self.heap.halves(string) {
            self.steps += 1;
            if let Some(beyond) = offset.checked_sub(self.heap.extent(left)?.size) {
                (string, offset) = (right, beyond);
            } else {
                self.pending.push(right);
                string = left;
            }
        }
        let leaf = self.heap.text(string)?.as_str();
        self.unread = leaf.get(offset..).ok_or(Stop::OutOfRange)?.as_bytes();
        Ok(())
    }

    /// The next bytes, up to `most` of them and as far as they lie together.
    fn read(&mut self, most: usize) -> Result<&'heap [u8], Stop> {
        let bytes;
        (bytes, self.unread) = self.unread.split_at(most.min(self.unread.len()));
        if self.unread.is_empty()
            && let Some(next) = self.pending.pop()
        {
            self.descend(next, 0)?;
        }
        Ok(bytes)
    }

    /// How many bytes come before the next occurrence of `part`.
    ///
    /// An occurrence may lie across leaves, so the bytes are copied to a *window* and searched
    /// there. Each round keeps the end of the window, where an occurrence may have begun.
    fn find(&mut self, part: &[u8]) -> Result<Option<usize>, Stop> {
        self.heap.require(2 * part.len())?;
        let (finder, mut window) = (Finder::new(part), Vec::new());
        let (mut passed, mut stride) = (0, FIRST_WINDOW);
        loop {
            let wanted = part.len() + stride.max(part.len());
            window.reserve_exact(wanted - window.len());
            while window.len() < wanted && !self.unread.is_empty() {
                window.extend_from_slice(self.read(wanted - window.len())?);
            }
            let found = finder.find(&window);
            if found.is_some() || self.unread.is_empty() {
                return Ok(found.map(|at| passed + at));
            }
            passed += window.drain(..wanted - part.len()).len();
            stride = LARGEST_WINDOW.min(2 * stride);
        }
    }
}

impl Context<'_, '_> {
    /// How many bytes lie between `from` and the next occurrence of `part`.
    #[cold]
    pub(super) fn find_in_rope(
        &mut self,
        rope: Value,
        part: &[u8],
        from: usize,
    ) -> Result<Option<usize>, Stop> {
        let mut reader = Reader::new(self.heap, rope, from)?;
        let found = reader.find(part)?;
        self.wear(rope, reader.steps)?;
        Ok(found)
    }

    /// The order of two strings, of which either may be a rope.
    #[cold]
    pub(super) fn compare_ropes(&mut self, a: Value, b: Value) -> Result<Ordering, Stop> {
        let (mut left, mut right) = (Reader::new(self.heap, a, 0)?, Reader::new(self.heap, b, 0)?);
        let mut shared = 0;
        let order = loop {
            let size = PIECE.min(left.unread.len()).min(right.unread.len());
            if size == 0 {
                break left.unread.len().cmp(&right.unread.len());
            }
            match left.read(size)?.cmp(right.read(size)?) {
                Ordering::Equal => shared += size,
                decided => break decided,
            }
        };
        self.fuel.spend(shared)?;
        self.wear(a, left.steps)?;
        self.wear(b, right.steps)?;
        Ok(order)
    }
}
