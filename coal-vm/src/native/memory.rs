//! Memory for machine code. No page is ever writable and executable at once.

#![allow(unsafe_code)]

use std::ops::Range;

use super::x64::{DISPLACEMENT, displacement};
use crate::heap::Region;
use crate::machine::Stop;

/// Small enough that a 32-bit displacement reaches from anywhere to anywhere.
const CAPACITY: usize = 256 << 20;

const PAGE: usize = 4096;

/// Code is added and patched in batches, each of which takes effect at [`CodeMemory::commit`].
pub(super) struct CodeMemory {
    region: Region,
    /// The address after the committed code.
    end: usize,
    added: Vec<u8>,
    /// The addresses of displacements, and where each is to lead.
    patches: Vec<(usize, usize)>,
}

impl CodeMemory {
    pub(super) fn new() -> Option<Self> {
        let region = Region::reserve(CAPACITY)?;
        Some(Self { end: region.start, region, added: Vec::new(), patches: Vec::new() })
    }

    /// Whether what remains should be kept for the stubs that running code cannot do without.
    pub(super) fn is_short(&self) -> bool {
        self.end - self.region.start > CAPACITY / 2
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
        if end - self.region.start > CAPACITY {
            return Err(Stop::OutOfMemory);
        }
        assert!(start >= self.region.start);
        self.protect(start..end, libc::PROT_READ | libc::PROT_WRITE)?;
        // SAFETY: these bytes are within the region and writable, and no code is running.
        let bytes = unsafe { std::slice::from_raw_parts_mut(start as *mut u8, end - start) };
        bytes[self.end - start..].copy_from_slice(&self.added);
        for (field, target) in self.patches.drain(..) {
            bytes[field - start..][..DISPLACEMENT].copy_from_slice(&displacement(field, target));
        }
        self.added.clear();
        self.end = end;
        self.protect(start..end, libc::PROT_READ | libc::PROT_EXEC)
    }

    fn protect(&self, range: Range<usize>, protection: libc::c_int) -> Result<(), Stop> {
        let start = range.start / PAGE * PAGE;
        // SAFETY: the pages are the region's, and Rust holds no reference into them.
        let status = unsafe { libc::mprotect(start as *mut _, range.end - start, protection) };
        if status == 0 { Ok(()) } else { Err(Stop::OutOfMemory) }
    }
}
