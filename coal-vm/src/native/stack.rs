//! The stack of machine code, and the walk over its frames.
//!
//! ```text
//! higher addresses   | the caller's slots |
//!                    | return address     |   its `ReturnSite` describes the caller's frame
//! frame pointer ->   | caller's pointer   |
//!                    | slots              |
//!                    | return address     |
//!                    | saved registers    |   of the request at which the code is suspended
//! ```
//!
//! The walk starts from the saved registers. It looks up the return address to learn which slots of
//! that frame are roots, and then follows the frame pointer to the next return address.
//!
//! The frames from one entry into machine code are an *activation*. If the code calls an
//! interpreted function that enters machine code again, the new activation starts below the
//! suspended one.
//!
//! A deep recursion would make every minor collection walk the same frames. So when a walk finds
//! that nothing is young from some frame outward, it plants *barriers* at intervals there, by
//! swapping a return address for that of a request. The next walk stops at the innermost barrier.
//! When code returns to a barrier, the frame beyond may change again, so the runtime takes the
//! barrier away and goes on at the real address.

#![allow(unsafe_code)]

use super::compiler::ReturnSite;
use super::convention::{Request, Unit};
use super::linker::ReturnAddresses;
use super::switch::{SavedRegisters, Suspension};
use crate::heap::{Scope, Share, WORD};
use crate::platform::Region;
use crate::value::Value;

/// A unit with a larger frame is left to the interpreter, so that any frame fits in [`SLACK`].
pub(super) const LARGEST_FRAME: u32 = 32 << 10;

/// The room below the limit, for the frame that finds it is there, a primitive and the libraries
/// under it, and a signal handler.
const SLACK: usize = 4 << 20;

/// What is there from the start, and is not counted.
const FIRST_SIZE: usize = 64 << 10;

/// A stack that is full grows by this share of its size, and by at least [`FIRST_SIZE`].
const GROWTH: Share = Share::one_in(8);

/// Beyond that least growth, it takes no more than this share of the memory that is left.
const GROWTH_IN_ROOM: Share = Share::one_in(2);

/// A stack of this size goes on in huge pages.
const DEEP: usize = 1 << 20;

/// The bytes between barriers.
const BARRIER_INTERVAL: usize = 4 << 10;

/// The frames from one entry into machine code.
pub(super) struct Activation {
    pub(super) suspension: Suspension,
    /// What the runtime entered.
    pub(super) unit: Unit,
    /// What the interpreter is working on for it.
    pub(super) awaited: Request,
}

struct Barrier {
    slot: *mut usize,
    return_address: usize,
}

pub(super) struct Stack {
    region: Region,
    /// The address above the first frame.
    top: usize,
    /// The lowest address that counts toward the memory limit so far.
    pub(super) limit: usize,
    /// The innermost is last, as with the barriers.
    activations: Vec<Activation>,
    barriers: Vec<Barrier>,
    young_end: usize,
}

impl Stack {
    /// A stack that can grow to the size of the memory limit.
    pub(super) fn new(budget: usize, young_end: usize) -> Option<Self> {
        let size = (SLACK + FIRST_SIZE + budget).next_multiple_of(FIRST_SIZE);
        let region = Region::reserve(size)?;
        let top = region.start() + size;
        let (activations, barriers) = (Vec::new(), Vec::new());
        Some(Self { region, top, limit: top - FIRST_SIZE, activations, barriers, young_end })
    }

    fn pointer(&self) -> usize {
        self.activations.last().map_or(self.top, |last| last.suspension.stack_pointer())
    }

    /// The bytes to grow by before the stack is used further, given how many there are to be had.
    pub(super) fn shortfall(&self, room: usize) -> Option<usize> {
        let step = GROWTH.of(self.top - self.limit).min(GROWTH_IN_ROOM.of(room)).max(FIRST_SIZE);
        (self.pointer() < self.limit).then_some(step)
    }

    /// Lowers the limit by bytes that have been charged.
    pub(super) fn grow(&mut self, bytes: usize) {
        let was_deep = self.top - self.limit >= DEEP;
        self.limit -= bytes;
        assert!(self.limit >= self.region.start() + SLACK, "charges are within the budget");
        if !was_deep && self.top - self.limit >= DEEP {
            self.region.prefer_huge_pages(0..self.limit);
        }
    }

    /// Raises the limit to a little below the frames, and gives the bytes to refund.
    pub(super) fn shrink(&mut self) -> usize {
        let limit = self.limit.max(self.pointer() - FIRST_SIZE);
        // SAFETY: no frame lies below the stack pointer.
        unsafe { self.region.release(self.limit..limit) };
        limit - std::mem::replace(&mut self.limit, limit)
    }

    /// Starts an activation, on a stack without a shortfall.
    pub(super) fn push(&mut self, unit: Unit) -> &mut Suspension {
        assert!(self.pointer() >= self.limit);
        // SAFETY: the stack below the innermost activation is free, for `SLACK` bytes at least.
        let suspension = unsafe { Suspension::new(self.pointer()) };
        &mut self
            .activations
            .push_mut(Activation { suspension, unit, awaited: Request::Finish })
            .suspension
    }

    pub(super) fn innermost(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("machine code has been entered")
    }

    pub(super) fn registers(&mut self) -> &mut SavedRegisters {
        self.innermost().suspension.registers()
    }

    /// Ends the innermost activation.
    ///
    /// # Safety
    ///
    /// It has no frames left, and so no barrier points into it.
    pub(super) unsafe fn pop(&mut self) {
        self.activations.pop();
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.activations.is_empty()
    }

    /// Whether the pending request is a tail call from the activation's only frame.
    ///
    /// # Safety
    ///
    /// Every activation is suspended at a request, in code that `returns` describes.
    pub(super) unsafe fn is_vacated(&mut self, returns: &ReturnAddresses) -> bool {
        // SAFETY: as the caller promises.
        let frames = unsafe { Frames::of(self.innermost(), returns) };
        frames.return_address() == returns.finish
    }

    /// Takes away the barrier that code has reached, and gives the address that it stood for.
    pub(super) fn pass_barrier(&mut self) -> usize {
        self.barriers.pop().expect("code returns only to barriers that were planted").return_address
    }

    fn remove_barriers(&mut self) {
        for barrier in self.barriers.drain(..) {
            // SAFETY: a barrier is in a frame that has not returned.
            unsafe { barrier.slot.write(barrier.return_address) };
        }
    }

    /// # Safety
    ///
    /// Every activation is suspended at a request, in code that `returns` describes.
    pub(super) unsafe fn visit(
        &mut self,
        returns: &ReturnAddresses,
        scope: Scope,
        visit: &mut impl FnMut(&mut Value),
    ) {
        if scope == Scope::Whole {
            self.remove_barriers();
        }
        let innermost_barrier = self.barriers.last().map_or(usize::MAX, |last| last.slot as usize);
        // Return addresses from which on no frame holds anything young, as far as is known.
        let mut candidates = Vec::new();
        let mut next_candidate = self.pointer() + BARRIER_INTERVAL;
        let activations = self.activations.iter().rev();
        let unguarded =
            activations.take_while(|a| a.suspension.stack_pointer() < innermost_barrier);
        // SAFETY: as the caller promises.
        let frames = unguarded.flat_map(|a| unsafe { Frames::of(a, returns) });
        for Frame { slot, pointer, site } in frames {
            if slot as usize >= next_candidate {
                candidates.push(slot);
                next_candidate = slot as usize + BARRIER_INTERVAL;
            }
            let slots = (pointer - site.slots_offset as usize) as *mut Value;
            for index in site.roots.iter() {
                // SAFETY: the site's frame has a value in this slot, and its code is suspended.
                let root = unsafe { &mut *slots.add(index.into()) };
                visit(root);
                if root.is_pointer() && (root.bits() as usize) < self.young_end {
                    candidates.clear();
                }
            }
        }
        for slot in candidates.into_iter().rev().filter(|_| scope == Scope::Young) {
            // SAFETY: the walk has just read a return address there.
            let return_address = unsafe { slot.replace(returns.barrier) };
            self.barriers.push(Barrier { slot, return_address });
        }
    }

    /// Ends the innermost activation, if any, and shows `report` where each of its frames was.
    ///
    /// # Safety
    ///
    /// Every activation is suspended at a request, in code that `returns` describes.
    pub(super) unsafe fn abandon(
        &mut self,
        returns: &ReturnAddresses,
        report: impl FnMut(&ReturnSite),
    ) {
        self.remove_barriers();
        if let Some(activation) = self.activations.pop() {
            // SAFETY: as the caller promises.
            let frames = unsafe { Frames::of(&activation, returns) };
            frames.map(|frame| frame.site).for_each(report);
        }
    }
}

struct Frame<'a> {
    /// The place of the return address that leads back into this frame.
    slot: *mut usize,
    pointer: usize,
    site: &'a ReturnSite,
}

/// The frames of an activation, from the innermost up to a barrier.
struct Frames<'a> {
    returns: &'a ReturnAddresses,
    slot: *mut usize,
    pointer: usize,
    /// The site of the frame before, which in a deep recursion is likely to come again.
    last: Option<&'a ReturnSite>,
}

impl<'a> Frames<'a> {
    /// # Safety
    ///
    /// The activation is suspended at a request, in code that `returns` describes, and does not
    /// run while the result is in use.
    unsafe fn of(activation: &Activation, returns: &'a ReturnAddresses) -> Self {
        let (slot, pointer) = activation.suspension.caller();
        Self { returns, slot, pointer, last: None }
    }

    fn return_address(&self) -> usize {
        // SAFETY: a request and each frame lie just below a return address.
        unsafe { *self.slot }
    }
}

impl<'a> Iterator for Frames<'a> {
    type Item = Frame<'a>;

    #[inline]
    fn next(&mut self) -> Option<Frame<'a>> {
        let ReturnAddresses { finish, barrier, sites, .. } = self.returns;
        let address = self.return_address();
        if address == *finish || address == *barrier {
            return None;
        }
        let site = self.last.filter(|site| site.address == address).unwrap_or_else(|| {
            let index = sites.binary_search_by_key(&address, |site| site.address);
            &sites[index.expect("every call that returns has a site")]
        });
        let frame = Frame { slot: self.slot, pointer: self.pointer, site };
        self.last = Some(site);
        self.slot = (self.pointer + WORD) as *mut usize;
        // SAFETY: all code keeps frame pointers, and this one is that of a frame with a site.
        self.pointer = unsafe { *(self.pointer as *const usize) };
        Some(frame)
    }
}
