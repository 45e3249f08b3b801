//! The stack of machine code, and the walk over its frames.
//!
//! A frame starts with its caller's frame pointer, below the return address. That address names a
//! [`Site`], which says which of the caller's slots are roots.
//!
//! A minor collection need not look at frames that hold nothing young. So it plants *barriers* at
//! intervals among those, by swapping a return address for that of a request. The next one stops
//! at the innermost barrier, and a barrier goes away when code returns through it.

#![allow(unsafe_code)]

use super::compiler::Site;
use super::convention::{Request, Unit};
use super::linker::Landmarks;
use super::switch::{Registers, Suspension};
use crate::heap::{Scope, WORD};
use crate::platform::Region;
use crate::value::Value;

pub(super) const LARGEST_FRAME: u32 = 32 << 10;

/// The room below the limit, for the frame that finds it is there, a primitive and the libraries
/// under it, and a signal handler.
const SLACK: usize = 4 << 20;

/// What is there from the start, and is not counted.
const FIRST_SIZE: usize = 64 << 10;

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
        let step = ((self.top - self.limit) / 8).min(room / 2).max(FIRST_SIZE);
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

    pub(super) fn registers(&mut self) -> &mut Registers {
        self.innermost().suspension.registers()
    }

    /// Ends the innermost activation, which has no frames left.
    pub(super) fn pop(&mut self) {
        self.activations.pop();
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.activations.is_empty()
    }

    /// Whether the pending request is a tail call from the activation's only frame.
    ///
    /// # Safety
    ///
    /// Every activation is suspended at a request, in code that `landmarks` describes.
    pub(super) unsafe fn is_vacated(&mut self, landmarks: &Landmarks) -> bool {
        // SAFETY: as the caller promises.
        let frames = unsafe { Frames::of(self.innermost(), landmarks) };
        frames.return_address() == landmarks.finish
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
    /// Every activation is suspended at a request, in code that `landmarks` describes.
    pub(super) unsafe fn visit(
        &mut self,
        landmarks: &Landmarks,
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
        let frames = unguarded.flat_map(|a| unsafe { Frames::of(a, landmarks) });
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
            let return_address = unsafe { slot.replace(landmarks.barrier) };
            self.barriers.push(Barrier { slot, return_address });
        }
    }

    /// Ends the innermost activation, if any, and shows `report` where each of its frames was.
    ///
    /// # Safety
    ///
    /// Every activation is suspended at a request, in code that `landmarks` describes.
    pub(super) unsafe fn abandon(&mut self, landmarks: &Landmarks, report: impl FnMut(&Site)) {
        self.remove_barriers();
        if let Some(activation) = self.activations.pop() {
            // SAFETY: as the caller promises.
            let frames = unsafe { Frames::of(&activation, landmarks) };
            frames.map(|frame| frame.site).for_each(report);
        }
    }
}

struct Frame<'a> {
    /// Where the address is at which it goes on.
    slot: *mut usize,
    pointer: usize,
    site: &'a Site,
}

/// The frames of an activation, from the innermost up to a barrier.
struct Frames<'a> {
    landmarks: &'a Landmarks,
    slot: *mut usize,
    pointer: usize,
    /// The site of the frame before, which in a deep recursion is likely to come again.
    last: Option<&'a Site>,
}

impl<'a> Frames<'a> {
    /// # Safety
    ///
    /// The activation is suspended at a request, in code that `landmarks` describes, and does not
    /// run while the result is in use.
    unsafe fn of(activation: &Activation, landmarks: &'a Landmarks) -> Self {
        let (slot, pointer) = activation.suspension.caller();
        Self { landmarks, slot, pointer, last: None }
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
        let Landmarks { finish, barrier, sites, .. } = self.landmarks;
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
