//! Ropes: strings that are trees of other strings. `primitive/rope.rs` says when one is made.
//!
//! A *leaf* is a contiguous string, and a rope has two *halves*, each a leaf or a rope. The tree is
//! balanced as an AVL tree is: the heights of two halves differ by at most one. So any offset is a
//! logarithmic number of steps from the top.
//!
//! A rope can turn into a leaf in place, by being *flattened*. The ropes above it are then lower
//! than they say, and may be lopsided. That does no harm, as a height is used only as a bound.

use smallvec::SmallVec;

use super::{OFFSET, OWNER, Object, VIEW, stored};
use crate::heap::{Header, Heap, ObjectShape};
use crate::stop::Stop;
use crate::value::Value;

/// The positions of a rope's words, besides those that it shares with a view.
const LEFT: usize = OWNER;
const HEIGHT: usize = OFFSET;
const RIGHT: usize = 5;
/// What walking the rope has cost so far, in bytes that could have been copied in the same time.
const WEAR: usize = 6;

pub(crate) const ROPE: Header = Header::new(ObjectShape::View, WEAR);

/// The halves that a walk down a rope has passed by.
pub(crate) type Passed = SmallVec<[Value; 16]>;

/// An end of a string. What is the same at both ends is written once, for the back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Front,
    Back,
}

impl End {
    /// Turns left and right into far from this end and near to it, or the other way round.
    pub(crate) fn turn<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        if self == Self::Back { [first, second] } else { [second, first] }
    }
}

impl Heap {
    /// The parts of a value that is a rope.
    #[inline(always)]
    pub(crate) fn halves(&self, value: Value) -> Option<[Value; 2]> {
        // SAFETY: it is called only for a rope, which has these words.
        let half = |position| unsafe { Value::from_bits(*value.address().add(position)) };
        (self.header(value) == Some(ROPE)).then(|| [half(LEFT), half(RIGHT)])
    }

    /// A rope's half that is far from an end, and the one that is near it.
    pub(crate) fn halves_toward(&self, end: End, value: Value) -> Option<[Value; 2]> {
        self.halves(value).map(|halves| end.turn(halves))
    }

    /// The most steps from the top of a string down to a leaf.
    pub(crate) fn height(&self, string: Value) -> usize {
        // SAFETY: a rope has this word.
        self.halves(string).map_or(0, |_| unsafe { Object(string.address()).get(HEIGHT) })
    }

    /// Zero for what is no rope.
    pub(crate) fn wear(&self, string: Value) -> usize {
        // SAFETY: a rope has this word.
        self.halves(string).map_or(0, |_| unsafe { Object(string.address()).get(WEAR) })
    }

    /// Does nothing to what is no rope.
    pub(crate) fn set_wear(&self, string: Value, wear: usize) {
        if self.halves(string).is_some() {
            // SAFETY: a rope has this word, which holds no pointer.
            unsafe { Object(string.address()).set(WEAR, wear) };
        }
    }

    /// The rope with these halves, which are not empty.
    pub(crate) fn rope(&self, end: End, far: Value, near: Value) -> Result<Value, Stop> {
        let [left, right] = end.turn([far, near]);
        let (first, second) = (self.extent(left)?, self.extent(right)?);
        let (size, length) = (first.size + second.size, first.length + second.length);
        let height = 1 + self.height(left).max(self.height(right));
        self.require(size)?;
        let words = [stored(size), stored(length), left, stored(height), right, stored(0)];
        // SAFETY: both halves are strings, and these are their total size and length.
        unsafe { self.object(ROPE, words) }
    }

    /// A balanced rope of two strings that are not empty. It goes down the inner edge of the higher
    /// one until the lower one fits beside it, and so takes as many steps as their heights differ.
    pub(crate) fn link(&self, left: Value, right: Value) -> Result<Value, Stop> {
        let end = if self.height(left) >= self.height(right) { End::Back } else { End::Front };
        let ([mut high, low], mut passed) = (end.turn([left, right]), Passed::new());
        while self.height(high) > self.height(low) + 1
            && let Some([far, near]) = self.halves_toward(end, high)
        {
            passed.push(far);
            high = near;
        }
        let linked = self.rope(end, high, low)?;
        passed.into_iter().try_rfold(linked, |near, far| self.balanced(end, far, near))
    }

    /// Like [`Heap::rope`], but rotates the tree if `near` has grown too high for `far`.
    fn balanced(&self, end: End, far: Value, near: Value) -> Result<Value, Stop> {
        let rope = |far, near| self.rope(end, far, near);
        let is_lopsided = self.height(near) > self.height(far) + 1;
        let Some([inner, outer]) = self.halves_toward(end, near).filter(|_| is_lopsided) else {
            return rope(far, near);
        };
        match self.halves_toward(end, inner) {
            Some([first, second]) if self.height(inner) > self.height(outer) => {
                rope(rope(far, first)?, rope(second, outer)?)
            }
            _ => rope(rope(far, inner)?, outer),
        }
    }

    /// Turns a rope into a view of a new buffer, with room at the end where it has grown.
    pub(crate) fn flatten(&self, rope: Value) -> Result<(), Stop> {
        let [left, _] = self.halves(rope).ok_or(Stop::IllTyped)?;
        let size = self.extent(rope)?.size;
        // If the left half is the shorter one, the string has been growing at its start.
        let below = if self.extent(left)?.size < size / 2 { self.spare(size) } else { 0 };
        let (buffer, low) = self.buffer(size, (below, self.spare(size).saturating_sub(below)))?;
        let (mut pending, mut offset) = (vec![rope], low + size);
        while let Some(part) = pending.pop() {
            if let Some(halves) = self.halves(part) {
                pending.extend(halves);
                continue;
            }
            let text = self.text(part)?;
            offset -= text.len();
            // SAFETY: the sizes of a rope's parts add up to its own.
            unsafe { buffer.write(offset, &text) };
        }
        let object = Object(rope.address());
        // SAFETY: a rope has the words of a view, and nothing borrows them.
        unsafe {
            object.0.write(VIEW.0);
            object.0.add(OWNER).write(Value::pointer(buffer.0).bits());
            object.set(OFFSET, low);
        }
        if !self.is_young(rope) {
            // SAFETY: this is the slot of the owner, in an object that is not young.
            unsafe { self.remember(object.0.add(OWNER).cast()) };
        }
        Ok(())
    }
}
