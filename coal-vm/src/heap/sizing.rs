//! How large the nursery is, when a major collection is due, and what changes near the memory
//! limit.
//!
//! The *budget* is the memory limit, and the *room* is what is left of it.

use super::{Heap, SMALL_WORDS, WORD};
use crate::platform::PAGE;

/// A fraction of some size.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    parts: usize,
}

impl Share {
    pub(crate) const fn one_in(parts: usize) -> Self {
        Self { parts }
    }

    #[inline(always)]
    pub(crate) const fn of(self, size: usize) -> usize {
        size / self.parts
    }
}

/// The nursery starts at this size, at which it stays in the second-level cache.
pub(super) const USUAL_NURSERY: usize = 512 << 10;
/// Beyond this size, the nursery grows only up to [`NURSERY_BESIDE_OLD`].
const MODEST_NURSERY: usize = 4 << 20;
/// A share of the old generation. It bounds what a large nursery adds to a program's memory.
const NURSERY_BESIDE_OLD: Share = Share::one_in(2);
const LARGEST_NURSERY: usize = 16 << 20;
/// Even under a tiny budget, an object of [`SMALL_WORDS`] is well within [`LARGEST_YOUNG_OBJECT`].
const SMALLEST_NURSERY: usize = 8 * SMALL_WORDS * WORD;
/// The most of the budget that the nursery may take.
const NURSERY_IN_BUDGET: Share = Share::one_in(8);

/// The nursery starts this many times as large as each of the two survivor spaces.
pub(super) const NURSERY_PER_SURVIVOR_SPACE: usize = 4;

/// An object larger than this share of the nursery is made in the old generation.
pub(super) const LARGEST_YOUNG_OBJECT: Share = Share::one_in(4);
/// The nursery doubles when more than this share of it survives a collection.
const HIGH_SURVIVAL: Share = Share::one_in(32);
/// It halves when less than this share does.
const LOW_SURVIVAL: Share = Share::one_in(1024);

/// The old generation grows by at least this much between major collections.
const LEAST_GROWTH: usize = 4 << 20;
/// A small old generation grows by this many times its size, as doubling would collect it too
/// often.
const SMALL_GROWTH_FACTOR: usize = 3;
/// The most growth that [`SMALL_GROWTH_FACTOR`] allows.
const LARGEST_SMALL_GROWTH: usize = 16 << 20;
/// The growth under `collect_always`, which is small so that tests see many major collections.
const TESTING_GROWTH: Share = Share::one_in(8);

/// A large object without values may have to move, but is marked without being read. So it adds only
/// this share of its size to the work of a major collection.
const INERT_WORK: Share = Share::one_in(4);
/// Its bits in the bitmap are this share of its size.
const INERT_MARKS: Share = Share::one_in(64);

/// The bytes that a major collection has found alive.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    pub(super) live: usize,
    /// Those of them that are in large objects without values, such as flat arrays.
    pub(super) inert: usize,
}

/// The bytes of two sorts of objects that have come into the old generation.
#[derive(Default)]
pub(super) struct Arrivals {
    /// Older versions of arrays.
    pub(super) history: usize,
    /// Objects without values that were born old.
    pub(super) inert: usize,
}

/// The stages on the way to the memory limit.
#[derive(Clone, Copy)]
pub(super) enum Pressure {
    /// The nursery stops growing, and every major collection is thorough.
    HalfFull,
    /// The nursery and the stacks give back what they do not need.
    Short,
    /// Every collection is a major one.
    NearlyFull,
    /// If this is the state even after a major collection, the program would do little but
    /// collect, and so it is out of memory.
    Exhausted,
}

/// The size that the nursery may reach under a budget.
pub(super) fn largest_nursery(budget: usize) -> usize {
    (NURSERY_IN_BUDGET.of(budget) / PAGE * PAGE).clamp(SMALLEST_NURSERY, LARGEST_NURSERY)
}

/// The addresses that a heap needs for a budget.
pub(super) fn reservation(budget: usize) -> usize {
    let nursery = largest_nursery(budget);
    // A minor collection moves a nursery's objects to the old generation before the budget is
    // checked. The last part is ample for the survivor spaces, and for promoting what is in them.
    budget + nursery + 4 * nursery.min(USUAL_NURSERY)
}

impl Heap {
    /// The room at which a stage begins.
    pub(super) fn room_at(&self, pressure: Pressure) -> usize {
        let share = match pressure {
            Pressure::HalfFull => Share::one_in(2),
            Pressure::Short => Share::one_in(4),
            Pressure::Exhausted => Share::one_in(12),
            Pressure::NearlyFull => Share::one_in(16),
        };
        share.of(self.budget())
    }

    /// Sets how far the old generation may grow before the next major collection.
    ///
    /// The *work* of such a collection is what it has to look at: the live objects, the stacks
    /// and the globals. Growing by at least that much keeps the time in collections proportional to
    /// what is allocated.
    ///
    /// | work | growth |
    /// |---|---|
    /// | 1 MiB | 4 MiB, the least |
    /// | 3 MiB | 9 MiB, three times the work |
    /// | 10 MiB | 16 MiB, the most for a small heap |
    /// | 100 MiB | 100 MiB, the work itself |
    pub(super) fn plan_major(&mut self) {
        let Census { live, inert } = self.census;
        let work = live - inert + INERT_WORK.of(inert) + self.outside_work();
        let least = (SMALL_GROWTH_FACTOR * work).clamp(LEAST_GROWTH, LARGEST_SMALL_GROWTH);
        let growth = if self.collects_always { TESTING_GROWTH.of(live) } else { work.max(least) };
        self.major_trigger.set(self.old_top.get() + growth);
    }

    pub(super) fn is_major_due(&self) -> bool {
        self.old_top.get() > self.major_trigger.get()
    }

    /// Whether older versions of arrays have taken more to promote than all else would take to mark.
    ///
    /// They are most likely garbage, which hangs from one dead version that is old. Every later
    /// version will be promoted too, until a major collection finds that out.
    pub(super) fn is_mostly_history(&self) -> bool {
        let size = self.old_top.get() - self.old_start;
        let inert = self.census.inert + self.arrivals.inert;
        let marking = size - inert + INERT_MARKS.of(inert) + self.outside_work();
        2 * self.arrivals.history > marking
    }

    /// The bytes of roots that a major collection has to look at.
    fn outside_work(&self) -> usize {
        self.charged + self.globals.len() * WORD
    }

    /// The end of the pages that the old generation is likely to need again, just after a major
    /// collection. It will pass the trigger by a large object or by a nursery's worth.
    pub(super) fn soon_needed_end(&self) -> usize {
        self.old_start + 2 * (self.major_trigger.get() - self.old_start)
    }

    /// Where the nursery ends at the size that it starts with.
    pub(super) fn usual_nursery_end(&self) -> usize {
        self.nursery.start + NURSERY_PER_SURVIVOR_SPACE * self.survivor_capacity
    }

    /// Grows the nursery while much survives it, so that more has the time to die, and shrinks it
    /// back into the cache when next to nothing does, or when memory is short.
    ///
    /// # Safety
    ///
    /// The nursery has just been emptied.
    pub(super) unsafe fn resize_nursery(&mut self, survived: usize) {
        let size = self.nursery.len();
        let largest = largest_nursery(self.budget()).max(size);
        let usual_end = self.usual_nursery_end();
        let beside_old = NURSERY_BESIDE_OLD.of(self.old_top.get() - self.old_start);
        let may_double = 2 * size <= MODEST_NURSERY.max(beside_old)
            && self.room() > self.room_at(Pressure::HalfFull);
        if self.is_short() {
            // SAFETY: as the caller promises, nothing there is in use.
            unsafe { self.region.release(usual_end..self.young_end) };
            self.nursery.end = usual_end;
        } else if survived > HIGH_SURVIVAL.of(size) && may_double {
            self.nursery.end = self.nursery.start + largest.min(size * 2);
        } else if survived < LOW_SURVIVAL.of(size) {
            self.nursery.end = usual_end.max(self.nursery.start + size / 2);
        }
    }
}
