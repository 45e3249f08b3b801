//! The stack of frames, and what the collector needs to know about it.
//!
//! ```text
//! ... | caller's slots | link | parameters, other locals | temporaries | ...
//!                             ^ fp
//! ```
//!
//! A *link* takes the place of a return address. It is the address of a [`Link`] in the caller's
//! code, which tells where the caller's frame is and which [`Safepoint`] it is at. So the collector
//! can go from frame to frame, and knows which slots of each hold live values.
//!
//! The two low bits of a link count the minor collections that have seen the caller since the call.
//! Whatever lives through two of those is old. So after two, neither that frame nor any below it
//! holds a young pointer, and a minor collection stops there.

use std::alloc::{self, Layout};

use super::dispatch::{CodeUnit, Slot, read, units};
use crate::heap::Scope;
use crate::platform::{can_allocate, handling_refusal, release_pages};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// This many words above `limit` are allocated, so most functions need no check of their own.
pub(super) const SLACK: usize = 512;

const INITIAL_WORDS: usize = 4 * SLACK;
/// The bits of a link that count collections, and the count at which the caller is all old.
const AGE_MASK: Word = 0b11;
const SETTLED: Word = 2;

/// What a call leaves in the code for its return. The slots for the results follow it, and then
/// the next op.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Link {
    pub(super) safepoint: SafepointId,
    /// The distance from the caller's `fp` to the callee's.
    pub(super) frame: u32,
}

impl Link {
    /// The address of the link that the frame at `fp` returns to.
    ///
    /// # Safety
    ///
    /// `fp` is a frame of the stack.
    #[inline(always)]
    pub(super) unsafe fn of(fp: *mut Word) -> *const CodeUnit {
        // SAFETY: the word below every frame is in the stack.
        (unsafe { *fp.sub(1) } & !AGE_MASK) as *const CodeUnit
    }

    /// The place of the slot for a result. Past the last result, it is the next op.
    #[inline(always)]
    pub(super) fn result(link: *const CodeUnit, index: usize) -> *const CodeUnit {
        link.wrapping_add(units::<Self>() + index)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct SafepointId(u32);

impl SafepointId {
    /// A frame that is no function's and holds no values.
    pub(super) const EMPTY: Self = Self(0);
}

/// A point at which the collector may meet a frame, with the slots that hold live values there.
#[derive(Clone, Copy, Default)]
pub(super) struct Safepoint {
    /// A bit for each of the first locals.
    pub(super) locals: [u64; 2],
    /// A bit for each of the first temporaries.
    pub(super) temporaries: u64,
    pub(super) first_temporary: u32,
    /// All further slots.
    pub(super) others: SlotList,
    /// The function and the instruction, if the frame is a function's.
    pub(super) origin: Option<(u32, u32)>,
}

/// A list of slots. Lists share their tails, so that a huge function's safepoints take linear
/// space.
#[derive(Clone, Copy, Default)]
pub(super) struct SlotList(u32);

pub(super) struct Safepoints {
    safepoints: Vec<Safepoint>,
    links: Vec<(Slot, SlotList)>,
}

impl Safepoints {
    pub(super) fn new() -> Self {
        Self { safepoints: vec![Safepoint::default()], links: Vec::new() }
    }

    pub(super) fn add(&mut self, safepoint: Safepoint) -> SafepointId {
        self.safepoints.push(safepoint);
        SafepointId(self.safepoints.len() as u32 - 1)
    }

    pub(super) fn extend(&mut self, rest: SlotList, slot: Slot) -> SlotList {
        self.links.push((slot, rest));
        SlotList(self.links.len() as u32)
    }

    pub(super) fn origin(&self, id: SafepointId) -> Option<(u32, u32)> {
        self.safepoints[id.0 as usize].origin
    }

    #[inline(always)]
    fn for_each_slot(&self, id: SafepointId, mut visit: impl FnMut(u32)) {
        let safepoint = &self.safepoints[id.0 as usize];
        let [low, high] = safepoint.locals;
        for (first, mut bits) in
            [(0, low), (u64::BITS, high), (safepoint.first_temporary, safepoint.temporaries)]
        {
            while bits != 0 {
                visit(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        let mut list = safepoint.others;
        while let Some(index) = list.0.checked_sub(1) {
            let (slot, rest) = self.links[index as usize];
            visit(slot.0);
            list = rest;
        }
    }
}

pub(super) struct Stack {
    /// The top frame, while handlers are not running.
    pub(super) fp: *mut Word,
    /// Where the top frame is, during a service that may collect.
    pub(super) safepoint: SafepointId,
    /// No function starts to run with its `fp` above this.
    pub(super) limit: *mut Word,
    base: *mut Word,
    /// The words that may be used.
    words: usize,
    /// The words that are allocated. Those past `words` take no memory.
    capacity: usize,
    /// The most slots that were claimed at once, which any frame may need again after a call.
    largest_claim: usize,
}

impl Stack {
    /// A stack with one empty frame, whose link is null.
    pub(super) fn new() -> Self {
        let layout = Layout::new::<[Word; INITIAL_WORDS]>();
        // SAFETY: the layout is not empty, and the first word is within it.
        let base = unsafe {
            let base = alloc::alloc(layout).cast::<Word>();
            if base.is_null() {
                alloc::handle_alloc_error(layout);
            }
            base.write(0);
            base
        };
        let (fp, limit) = (base.wrapping_add(1), base.wrapping_add(INITIAL_WORDS - SLACK));
        let (words, capacity) = (INITIAL_WORDS, INITIAL_WORDS);
        Self { fp, safepoint: SafepointId::EMPTY, limit, base, words, capacity, largest_claim: 0 }
    }

    pub(super) fn words(&self) -> usize {
        self.words
    }

    /// Notes that `fp` must be `slots` below the limit, and gives how many more words that takes.
    pub(super) fn claim(&mut self, slots: usize) -> usize {
        self.largest_claim = self.largest_claim.max(slots);
        (self.height() + slots + SLACK).saturating_sub(self.words)
    }

    fn height(&self) -> usize {
        (self.fp as usize - self.base as usize) / size_of::<Word>()
    }

    /// Adds room, which may move the stack.
    pub(super) fn grow(&mut self, words: usize) -> Result<(), Stop> {
        let (height, words) = (self.height(), self.words + words);
        if words > self.capacity {
            let bytes = words * size_of::<Word>();
            if !can_allocate(bytes - self.layout().size()) {
                return Err(Stop::MemoryRefused);
            }
            // SAFETY: `base` has this layout. The memory limit keeps the size far from overflow.
            let base = handling_refusal(|| unsafe {
                alloc::realloc(self.base.cast(), self.layout(), bytes)
            });
            if base.is_null() {
                return Err(Stop::MemoryRefused);
            }
            (self.base, self.capacity) = (base.cast(), words);
            self.fp = self.base.wrapping_add(height);
        }
        self.resize(words);
        Ok(())
    }

    /// Gives up the words that no frame has a claim on, and tells how many. Nothing moves.
    pub(super) fn shrink(&mut self) -> usize {
        let kept = self.words.min(self.height() + self.largest_claim + INITIAL_WORDS);
        let address = |words| self.base.wrapping_add(words) as usize;
        // SAFETY: these words are allocated, and lie above all frames.
        unsafe { release_pages(address(kept)..address(self.words)) };
        let surplus = self.words - kept;
        self.resize(kept);
        surplus
    }

    fn resize(&mut self, words: usize) {
        (self.words, self.limit) = (words, self.base.wrapping_add(words - SLACK));
    }

    fn layout(&self) -> Layout {
        Layout::array::<Word>(self.capacity).expect("the stack was allocated with this layout")
    }

    /// The first slots of the top frame.
    ///
    /// # Safety
    ///
    /// The caller reads only those that have been written, and leaves a current value in each that
    /// the frame's safepoint lists.
    pub(super) unsafe fn slots(&mut self, count: usize) -> &mut [Word] {
        assert!(self.height() + count <= self.words, "the frame is within the stack");
        // SAFETY: just checked.
        unsafe { std::slice::from_raw_parts_mut(self.fp, count) }
    }

    /// # Safety
    ///
    /// The slot is within the stack, and the rest is as for [`Stack::slots`].
    pub(super) unsafe fn slot(&mut self, slot: Slot) -> &mut Word {
        // SAFETY: as the caller promises.
        unsafe { &mut *self.fp.add(slot.0 as usize) }
    }

    /// Opens an empty frame that returns to a link.
    ///
    /// # Safety
    ///
    /// `link` is the address of a [`Link`] that describes the top frame, in code that outlives the
    /// stack, and there is room for the new frame.
    pub(super) unsafe fn push(&mut self, link: *const CodeUnit) {
        // SAFETY: as the caller promises.
        unsafe {
            let frame = read::<Link>(link).frame as usize;
            *self.slot(Slot(frame as u32 - 1)) = link as Word;
            (self.fp, self.safepoint) = (self.fp.wrapping_add(frame), SafepointId::EMPTY);
        }
    }

    /// Closes the top frame, and gives the link that it returns to. The bottom frame has none.
    pub(super) fn pop(&mut self) -> Option<*const CodeUnit> {
        // SAFETY: `fp` is the top frame.
        let link = Some(unsafe { Link::of(self.fp) }).filter(|link| !link.is_null())?;
        // SAFETY: whoever opened the frame has promised that its link is one.
        let Link { safepoint, frame } = unsafe { read(link) };
        (self.fp, self.safepoint) = (self.fp.wrapping_sub(frame as usize), safepoint);
        Some(link)
    }

    /// # Safety
    ///
    /// `safepoint` describes the top frame as it is, and `safepoints` belongs to the frames' code.
    pub(super) unsafe fn visit(
        &mut self,
        safepoints: &Safepoints,
        scope: Scope,
        visit: &mut impl FnMut(&mut Value),
    ) {
        let (mut fp, mut safepoint) = (self.fp, self.safepoint);
        loop {
            safepoints.for_each_slot(safepoint, |slot| {
                // SAFETY: a safepoint lists slots of its frame that hold values, each once.
                visit(unsafe { &mut *fp.add(slot as usize).cast() })
            });
            // SAFETY: `fp` is the top frame, or one that a link has led to.
            let link = unsafe { Link::of(fp) };
            // SAFETY: the word below every frame is in the stack.
            let word = unsafe { &mut *fp.sub(1) };
            if link.is_null() || (scope == Scope::Young && *word & AGE_MASK == SETTLED) {
                return;
            }
            *word += Word::from(scope == Scope::Young);
            // SAFETY: whoever opened the frame has promised that its link is one.
            let link: Link = unsafe { read(link) };
            (fp, safepoint) = (fp.wrapping_sub(link.frame as usize), link.safepoint);
        }
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: `base` has this layout.
        unsafe { alloc::dealloc(self.base.cast(), self.layout()) }
    }
}
