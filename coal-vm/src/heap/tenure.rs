//! Making a large structure straight in the old generation.
//!
//! A primitive that reads a long text makes millions of objects, and nothing can be collected while
//! it runs. Normally each that finds the nursery full is listed, so that the next collection can look
//! in it for young objects. If none of them is young, there is no need for the list or the look.

use super::sizing::USUAL_NURSERY;
use super::{Heap, Text};

impl Heap {
    /// Runs `build`. If the source is long, all that it makes is old.
    ///
    /// # Safety
    ///
    /// The objects that `build` makes point only to each other, and to the bytes of `source`.
    pub(crate) unsafe fn building_from<T>(&self, source: Text, build: impl FnOnce() -> T) -> T {
        if source.len() < USUAL_NURSERY || self.is_young(source.owner()) {
            return build();
        }
        let next = self.next.replace(self.nursery.end);
        self.is_tenuring.set(true);
        let result = build();
        self.is_tenuring.set(false);
        self.next.set(next);
        result
    }
}
