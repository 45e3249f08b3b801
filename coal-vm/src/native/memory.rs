//! Memory for machine code. No page is ever writable and executable at once.

#![allow(unsafe_code)]

use super::x64::{DISPLACEMENT, displacement};
use crate::heap::Share;
use crate::platform::{self, Access, PAGE, Region};
use crate::stop::Stop;

/// Small enough that a 32-bit displacement reaches from anywhere to anywhere.
const LARGEST_CAPACITY: usize = 256 << 20;

/// Code reserves no more than this share of a limit on the process's addresses.
const CAPACITY_IN_ADDRESSES: Share = Share::one_in(32);

/// Functions are compiled only into this share. The rest is kept for stubs, adapters and routines.
const CAPACITY_FOR_FUNCTIONS: Share = Share::one_in(2);

/// Code is added and patched in batches, each of which takes effect at [`CodeMemory::commit`].
pub(super) struct CodeMemory {
    region: Region,
    capacity: usize,
    /// The address after the committed code.
    end: usize,
    added: Vec<u8>,
    /// The addresses of displacements, and where each is to lead.
    patches: Vec<(usize, usize)>,
}

impl CodeMemory {
    pub(super) fn new() -> Option<Self> {
        let addresses = platform::address_limit().map_or(usize::MAX, |limit| limit as usize);
        let capacity = CAPACITY_IN_ADDRESSES.of(addresses).min(LARGEST_CAPACITY) / PAGE * PAGE;
        let region = Region::reserve(capacity)?;
        Some(Self { end: region.start(), region, capacity, added: Vec::new(), patches: Vec::new() })
    }

    /// Whether what remains should be kept for the stubs that running code cannot do without.
    pub(super) fn is_short(&self) -> bool {
        self.end - self.region.start() > CAPACITY_FOR_FUNCTIONS.of(self.capacity)
    }

    /// Adds code, and gives its address.
    pub(super) fn add(&mut self, code: &[u8], alignment: usize) -> usize {
        const BREAKPOINT: u8 = 0xcc;
        let address = (self.end + self.added.len()).next_multiple_of(alignment);
        self.added.resize(address - self.end, BREAKPOINT);
        self.added.extend_from_slice(code);
        address
    }

    /// Points the displacement at the address `field` to `target`.
    pub(super) fn patch(&mut self, field: usize, target: usize) {
        self.patches.push((field, target));
    }

    /// After a failure, none of the code may run again.
    pub(super) fn commit(&mut self) -> Result<(), Stop> {
        let end = self.end + self.added.len();
        let start = self.patches.iter().map(|patch| patch.0).fold(self.end, usize::min);
        if end - self.region.start() > self.capacity {
            return Err(Stop::OutOfMemory);
        }
        assert!(start >= self.region.start(), "patches are within the code");
        // SAFETY: the range has just been checked. Code runs only inside `Suspension::run`, so none
        // is running, and after a failure none will.
        if !unsafe { self.region.protect(start..end, Access::Write) } {
            return Err(Stop::OutOfMemory);
        }
        // SAFETY: these bytes are within the region and writable, and no code is running.
        let bytes = unsafe { std::slice::from_raw_parts_mut(start as *mut u8, end - start) };
        bytes[self.end - start..].copy_from_slice(&self.added);
        for (field, target) in self.patches.drain(..) {
            bytes[field - start..][..DISPLACEMENT].copy_from_slice(&displacement(field, target));
        }
        self.added.clear();
        self.end = end;
        // SAFETY: the range is the same, and `bytes` is not used again.
        let is_executable = unsafe { self.region.protect(start..end, Access::Execute) };
        if is_executable { Ok(()) } else { Err(Stop::OutOfMemory) }
    }
}
