//! The heap: one reservation of addresses, with a young and an old generation.
//!
//! ```text
//! | survivors | survivors | nursery ...  | constants | old ...                  |
//!                                        ^ young_end
//! ```
//!
//! Objects are made in the nursery by bumping a pointer. [`minor`] copies out those that live, and
//! [`major`] slides the old generation together. Constants never move. [`sizing`] decides how
//! large each part is, and when it is collected.
//!
//! Allocation takes `&self` and moves nothing; collection takes `&mut self`. So what is borrowed
//! from the heap stays put. But a [`Value`] is no borrow, so the types do not show that it is stale
//! after a collection unless it was a root. `docs/vm.md` lists such rules under "Unsafe code".

#![allow(unsafe_code)]

pub(crate) mod array;
mod barrier;
mod big;
mod budget;
mod bytes;
mod gaps;
pub(crate) mod header;
mod major;
mod minor;
mod object;
mod prefetch;
mod sizing;
mod storage;
mod tenure;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::time::Instant;

pub(crate) use barrier::Inbox;
use budget::Budget;
use gaps::Gaps;
pub(crate) use header::{Header, ObjectShape};
pub(crate) use object::CELL_BYTES;
pub(crate) use sizing::Share;
use sizing::{
    Arrivals, Census, LARGEST_YOUNG_OBJECT, NURSERY_PER_SURVIVOR_SPACE, Pressure, USUAL_NURSERY,
};
pub(crate) use storage::Layout;
pub(crate) use text::Text;

use crate::api::Stats;
use crate::platform::{self, Region};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// The bytes in a word.
pub(crate) const WORD: usize = size_of::<Word>();

/// After a collection, this many words fit in the nursery as one piece.
pub(crate) const SMALL_WORDS: usize = 512;

/// An allocation outside the heap that is smaller than this fits in what is kept spare.
const SMALL_ALLOCATION: usize = 32 << 10;

/// A fixed size is much faster to copy, so the collector moves an object of up to this many words
/// by copying exactly this many.
const SHORT_COPY: usize = 6;

/// Huge pages are slow to start with. So a run gets them only at its second collection, or once it
/// has made this many bytes of large objects.
const WORTH_HUGE_PAGES: usize = 1 << 20;

/// Which generations a collection covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Young,
    Whole,
}

/// The values outside the heap that keep objects alive.
pub(crate) trait Roots {
    /// Shows `visit` each root exactly once. For [`Scope::Young`] it may leave out those that two
    /// such visits have seen since they were written, because their objects are old by then.
    fn visit(&mut self, scope: Scope, visit: &mut impl FnMut(&mut Value));
}

pub(crate) struct Heap {
    /// The address of the nursery's first free word.
    next: Cell<usize>,
    /// How far `next` may go: the nursery's end, or zero to ask for a collection.
    limit: Cell<usize>,
    /// Young objects lie below this address, and all others above.
    young_end: usize,
    /// For each function, its result as a `global`, or [`Heap::UNSET`] or [`Heap::RUNNING`].
    pub(crate) globals: Box<[Cell<Value>]>,
    region: Region,
    nursery: Range<usize>,
    /// The objects that have lived through one collection.
    survivors: Range<usize>,
    survivor_capacity: usize,
    old_start: usize,
    old_top: Cell<usize>,
    /// No collection has left anything above this address, so new objects there start out as zeros.
    dirty_end: usize,
    gaps: RefCell<Gaps>,
    /// The value of `old_top` past which the next collection is a major one.
    major_trigger: Cell<usize>,
    /// What the last major collection found.
    census: Census,
    /// What has been added since then.
    arrivals: Arrivals,
    has_huge_pages: Cell<bool>,
    /// The slots outside the young generation that may point into it.
    remembered: RefCell<Vec<*mut Value>>,
    /// More such slots. Machine code holds its address.
    pub(crate) inbox: Box<Inbox>,
    /// The objects that were made old since the last collection, and so may point to young ones.
    born_old: RefCell<Vec<Value>>,
    /// Whether new objects are known to point to no young ones: see [`tenure`].
    is_tenuring: Cell<bool>,
    /// The memory limit.
    budget: Budget,
    /// The bytes outside the heap that count toward the limit.
    charged: usize,
    /// More such bytes, which a cache holds and can give up.
    cached: Cell<usize>,
    collects_always: bool,
    born_old_bytes: Cell<u64>,
    stats: Stats,
}

impl Heap {
    /// The mark of a global that has not been asked for. No value is this word.
    // SAFETY: the word is even.
    pub(crate) const UNSET: Value = unsafe { Value::from_bits(0b1_0000) };
    /// The mark of a global whose function is running. No value is this word.
    // SAFETY: the word is even.
    pub(crate) const RUNNING: Value = unsafe { Value::from_bits(0b1_1000) };

    /// An empty heap, in which objects are constants until [`Heap::freeze_constants`].
    ///
    /// Where the system will not reserve addresses for all of `max_memory`, the limit shrinks.
    pub(crate) fn new(
        max_memory: Option<u64>,
        functions: usize,
        collects_always: bool,
    ) -> Result<Self, Stop> {
        let (budget, region) = Budget::reserve(max_memory)?;
        let largest_nursery = sizing::largest_nursery(budget.ceiling());
        let nursery_size = USUAL_NURSERY.min(largest_nursery);
        let survivor_capacity = nursery_size / NURSERY_PER_SURVIVOR_SPACE;
        let nursery_start = region.start() + 2 * survivor_capacity;
        let young_end = nursery_start + largest_nursery;
        Ok(Self {
            next: Cell::new(nursery_start),
            limit: Cell::new(0),
            young_end,
            globals: vec![Cell::new(Self::UNSET); functions].into(),
            nursery: nursery_start..nursery_start,
            survivors: region.start()..region.start(),
            survivor_capacity,
            old_start: young_end,
            old_top: Cell::new(young_end),
            dirty_end: young_end,
            gaps: RefCell::default(),
            major_trigger: Cell::new(0),
            census: Census::default(),
            arrivals: Arrivals::default(),
            has_huge_pages: Cell::new(false),
            remembered: RefCell::default(),
            inbox: Inbox::new(),
            born_old: RefCell::default(),
            is_tenuring: Cell::new(false),
            budget,
            charged: 0,
            cached: Cell::new(0),
            collects_always,
            born_old_bytes: Cell::new(0),
            stats: Stats::default(),
            region,
        })
    }

    /// Makes the objects so far permanent, and opens the nursery.
    pub(crate) fn freeze_constants(&mut self) {
        self.old_start = self.old_top.get();
        self.born_old.get_mut().clear();
        self.born_old_bytes.set(0);
        self.nursery.end = self.usual_nursery_end();
        self.plan_major();
        self.open_nursery();
    }

    /// The address of the nursery's first free word. An engine keeps a copy in a register.
    #[inline(always)]
    pub(crate) fn next(&self) -> usize {
        self.next.get()
    }

    /// Takes an engine's copy of [`Heap::next`] back.
    ///
    /// # Safety
    ///
    /// The copy was taken since the heap last allocated or collected, and has been advanced only
    /// over whole objects and only within the nursery.
    #[inline(always)]
    pub(crate) unsafe fn set_next(&self, next: usize) {
        self.next.set(next);
    }

    /// How far [`Heap::next`] may go: the nursery's end, or zero to ask for a collection.
    #[inline(always)]
    pub(crate) fn limit(&self) -> usize {
        self.limit.get()
    }

    /// Young objects lie below this address, and all others above.
    #[cfg(native_tier)]
    pub(crate) fn young_end(&self) -> usize {
        self.young_end
    }

    /// Room for an object of `words` words, the header included.
    ///
    /// # Safety
    ///
    /// The caller writes an object of that size there before the next collection.
    #[inline]
    pub(crate) unsafe fn allocate(&self, words: usize) -> Result<*mut Word, Stop> {
        let (next, bytes) = (self.next.get(), words.saturating_mul(WORD));
        if bytes <= self.nursery.end - next && bytes <= LARGEST_YOUNG_OBJECT.of(self.nursery.len())
        {
            self.next.set(next + bytes);
            return Ok(next as *mut Word);
        }
        // SAFETY: as the caller promises.
        unsafe { self.allocate_old(bytes) }
    }

    /// # Safety
    ///
    /// As for [`Heap::allocate`].
    #[cold]
    unsafe fn allocate_old(&self, bytes: usize) -> Result<*mut Word, Stop> {
        let is_large = bytes > LARGEST_YOUNG_OBJECT.of(self.nursery.len());
        let object = match is_large.then(|| self.gaps.borrow_mut().allocate(bytes)).flatten() {
            Some(address) => {
                // This brings the next major collection as much nearer as growth would.
                self.major_trigger.update(|trigger| trigger.saturating_sub(bytes));
                address
            }
            None => self.grow_old(bytes)?,
        } as *mut Word;
        if !self.is_tenuring.get() {
            // SAFETY: the list is not read until the next collection, when the object is there.
            self.born_old.borrow_mut().push(unsafe { Value::pointer(object) });
        }
        self.born_old_bytes.update(|total| total + bytes as u64);
        // A small object comes here only when the nursery is full.
        if !is_large || self.is_major_due() {
            self.limit.set(0);
        }
        Ok(object)
    }

    /// Adds bytes at the top of the old generation, and gives their address.
    fn grow_old(&self, bytes: usize) -> Result<usize, Stop> {
        self.require(bytes)?;
        if self.born_old_bytes.get() as usize + bytes >= WORTH_HUGE_PAGES {
            self.use_huge_pages();
        }
        Ok(self.old_top.replace(self.old_top.get() + bytes))
    }

    fn use_huge_pages(&self) {
        if !self.has_huge_pages.replace(true) && !self.collects_always {
            self.region.prefer_huge_pages(self.usual_nursery_end()..self.young_end);
            self.region.prefer_huge_pages(self.old_top.get()..usize::MAX);
        }
    }

    /// Makes bytes zero. It leaves fresh pages alone, which then take no memory until they are used.
    ///
    /// # Safety
    ///
    /// The bytes are in an object that has just been allocated, and have not been written since.
    unsafe fn clear(&self, start: *mut u8, bytes: usize) {
        // SAFETY: as the caller promises.
        unsafe { start.write_bytes(0, bytes.min(self.dirty_end.saturating_sub(start as usize))) };
    }

    /// Fails unless `bytes` more would be within the limit.
    pub(crate) fn require(&self, bytes: usize) -> Result<(), Stop> {
        let fits = bytes == 0 || self.budget.allows(self.used().saturating_add(bytes));
        if fits { Ok(()) } else { Err(Stop::OutOfMemory) }
    }

    /// As [`Heap::require`], for bytes that Rust or GMP is about to allocate. The heap has reserved
    /// no addresses for those, so the system must still have them.
    #[inline]
    pub(crate) fn require_outside(&self, bytes: usize) -> Result<(), Stop> {
        self.require(bytes)?;
        let is_there = bytes < SMALL_ALLOCATION || platform::can_allocate(bytes);
        if is_there { Ok(()) } else { Err(Stop::MemoryRefused) }
    }

    /// Counts memory outside the heap toward the limit.
    pub(crate) fn charge(&mut self, bytes: usize) -> Result<(), Stop> {
        self.require(bytes)?;
        self.charged += bytes;
        Ok(())
    }

    /// Undoes [`Heap::charge`].
    pub(crate) fn refund(&mut self, bytes: usize) {
        self.stats.peak_bytes = self.stats().peak_bytes;
        self.charged -= bytes;
    }

    /// Tells how many bytes a cache holds outside the heap. It has made sure that they fit.
    pub(crate) fn set_cached(&self, bytes: usize) {
        self.cached.set(bytes);
    }

    /// Whether the limit is so near that room to spare should be given up.
    pub(crate) fn is_short(&self) -> bool {
        self.room() < self.room_at(Pressure::Short)
    }

    /// Whether the limit is so near that every collection should be a major one.
    pub(crate) fn is_nearly_full(&self) -> bool {
        self.room() < self.room_at(Pressure::NearlyFull)
    }

    /// Whether to collect before allocating a small object.
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.next.get() + SMALL_WORDS * WORD > self.limit.get()
    }

    pub(crate) fn set_global(&self, function: u32, value: Value) {
        let cell = &self.globals[function as usize];
        cell.set(value);
        // SAFETY: this is a global.
        unsafe { self.remember(cell.as_ptr()) };
    }

    /// Empties the nursery, and compacts the old generation if that is due or `scope` asks for it.
    pub(crate) fn collect(&mut self, scope: Scope, roots: &mut impl Roots) -> Result<(), Stop> {
        let start = Instant::now();
        self.stats = self.stats();
        self.born_old_bytes.set(0);
        if self.stats.minor_collections == 1 {
            self.use_huge_pages();
        }
        let old_top = self.old_top.get();
        self.empty_inbox();
        let Arrivals { history, inert } = minor::collect(self, roots);
        self.arrivals.history += history;
        self.arrivals.inert += inert;
        self.dirty_end = self.dirty_end.max(self.old_top.get() + SHORT_COPY * WORD);
        let promoted = self.old_top.get() - old_top;
        self.stats.minor_collections += 1;
        self.stats.promoted_bytes += promoted as u64;
        // SAFETY: the minor collection has just emptied it.
        unsafe { self.resize_nursery(promoted - history + self.survivors.len()) };
        self.open_nursery();

        let needs_room = scope == Scope::Whole || self.is_nearly_full();
        let mut fits = true;
        if needs_room || self.is_major_due() || self.is_mostly_history() {
            self.collect_old(roots, needs_room || self.collects_always)?;
            fits = self.room() > self.room_at(Pressure::Exhausted);
        }
        let pause = start.elapsed();
        self.stats.total_pause += pause;
        self.stats.longest_pause = self.stats.longest_pause.max(pause);
        if fits { Ok(()) } else { Err(Stop::OutOfMemory) }
    }

    /// A thorough collection compacts however little garbage there is, and gives the freed pages
    /// back to the system.
    fn collect_old(&mut self, roots: &mut impl Roots, is_thorough: bool) -> Result<(), Stop> {
        let is_thorough = is_thorough || self.room() < self.room_at(Pressure::HalfFull);
        self.census = major::collect(self, roots, is_thorough)?;
        self.arrivals = Arrivals::default();
        self.stats.major_collections += 1;
        self.plan_major();
        let kept = if is_thorough { self.old_top.get() } else { self.soon_needed_end() };
        // SAFETY: all old objects lie below `old_top`.
        unsafe { self.region.release(kept..self.dirty_end) };
        Ok(())
    }

    fn open_nursery(&mut self) {
        self.next.set(self.nursery.start);
        self.limit.set(if self.collects_always { 0 } else { self.nursery.end });
    }

    /// The bytes that count toward the limit.
    fn used(&self) -> usize {
        (self.nursery.end - self.region.start())
            + (self.old_top.get() - self.young_end)
            + self.charged
            + self.cached.get()
    }

    /// The bytes that are left within the limit.
    pub(crate) fn room(&self) -> usize {
        self.budget().saturating_sub(self.used())
    }

    pub(crate) fn budget(&self) -> usize {
        self.budget.bytes()
    }

    pub(crate) fn stats(&self) -> Stats {
        let in_nursery = (self.next.get() - self.nursery.start) as u64;
        Stats {
            allocated_bytes: self.stats.allocated_bytes + in_nursery + self.born_old_bytes.get(),
            peak_bytes: self.stats.peak_bytes.max(self.used() as u64),
            ..self.stats.clone()
        }
    }
}

/// The slots of an object, if it has any.
///
/// # Safety
///
/// `object` is the address of a header, and nothing else refers to the slots while they are in use.
#[inline(always)]
unsafe fn slots<'a>(object: *mut Word) -> &'a mut [Value] {
    // SAFETY: a header tells how many words follow it.
    unsafe {
        let header = Header(*object);
        let count = if header.holds_values() { header.size() } else { 0 };
        std::slice::from_raw_parts_mut(object.add(1).cast(), count)
    }
}
