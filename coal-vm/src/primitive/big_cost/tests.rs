//! Measures what each operation allocates, and holds the estimates to that.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_void;

use coal_bytecode::Primitive as P;
use rug::Integer;
use rug::integer::Order;

use crate::api::Options;
use crate::fuel::Fuel;
use crate::heap::Heap;
use crate::primitive::Context;
use crate::random::Generator;
use crate::stop::Stop;
use crate::value::Value;

/// Sizes at which GMP's factors have stopped growing. They jump about, so there is more than one.
const LIMBS: [usize; 2] = [48_275, 82_067];

/// What an operation may take beyond its estimate, in headers and in rounding to limbs.
const ROUNDING: usize = 256;

thread_local! {
    /// The bytes that the thread holds from Rust's allocator and GMP's, and the most that it has.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

fn count(bytes: isize) {
    let (held, most) = HELD.get();
    HELD.set((held + bytes, most.max(held + bytes)));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as the caller promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(block, layout) }
    }
}

fn count_gmp() {
    extern "C" fn allocate(size: usize) -> *mut c_void {
        count(size as isize);
        // SAFETY: any size may be asked for.
        unsafe { libc::malloc(size) }
    }
    unsafe extern "C" fn reallocate(block: *mut c_void, old: usize, new: usize) -> *mut c_void {
        count(new as isize - old as isize);
        // SAFETY: GMP got the block from `malloc`.
        unsafe { libc::realloc(block, new) }
    }
    unsafe extern "C" fn free(block: *mut c_void, size: usize) {
        count(-(size as isize));
        // SAFETY: GMP got the block from `malloc`.
        unsafe { libc::free(block) }
    }
    // SAFETY: GMP's own functions use `malloc` too, so each can free the other's blocks.
    unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), Some(free)) }
}

fn random(limbs: usize) -> Integer {
    let mut generator = Generator::new(limbs as u64);
    let half = |_| (generator.next_fraction() * f64::from(u32::MAX)) as u32;
    Integer::from_digits(&(0..2 * limbs).map(half).collect::<Vec<_>>(), Order::Lsf)
}

/// Runs an operation to see what it takes. Then it must be refused when less than that is left.
fn check(primitive: P, operands: impl Fn(&Heap) -> Result<[Value; 2], Stop>, case: &str) {
    let options = Options::default();
    let mut heap = Heap::new(Some(1 << 28), 0, false).unwrap();
    let [a, b] = operands(&heap).unwrap();
    let run = |heap: &Heap| {
        let (fuel, scratch) = (&mut Fuel::new(&options), &mut Integer::new());
        let mut context =
            Context { primitive, heap, fuel, scratch, regexes: &mut Default::default() };
        match primitive {
            P::FormatBig => context.format_big(a).map(drop),
            P::ParseBig => context.parse_big(a).map(drop),
            P::ShiftBig => context.shift(a, b.as_small().unwrap()).map(drop),
            _ => context.arithmetic(a, b).map(drop),
        }
    };
    let room = heap.room();
    HELD.set((0, 0));
    run(&heap).unwrap();
    // The result is outside the heap while it is copied in.
    let taken = (HELD.get().1 as usize).max(2 * (room - heap.room()));
    heap.charge(heap.room() - taken.saturating_sub(ROUNDING)).unwrap();
    let is_refused = run(&heap) == Err(Stop::OutOfMemory);
    assert!(is_refused || taken <= ROUNDING, "{primitive:?} takes {taken} bytes for {case}");
}

#[test]
fn no_operation_takes_more_than_it_asks_for() {
    count_gmp();
    for limbs in LIMBS {
        let x = random(limbs);
        let with = |primitive, x: &Integer, y: &Integer| {
            let case = format!("{} and {} bits", x.significant_bits(), y.significant_bits());
            check(primitive, |heap| Ok([heap.box_big(x)?, heap.box_big(y)?]), &case);
        };
        for percent in [0, 2, 34, 50, 67, 80, 99] {
            let y = random((limbs * percent / 100).max(1));
            for primitive in [P::AddBig, P::SubBig, P::MulBig, P::DivBig, P::RemBig, P::GcdBig] {
                with(primitive, &x, &y);
            }
            for primitive in [P::AndBig, P::OrBig, P::XorBig] {
                with(primitive, &x, &y);
                with(primitive, &x, &y.as_neg());
                with(primitive, &x.as_neg(), &y.as_neg());
            }
        }
        for distance in [-5, 5, 1 << 20] {
            with(P::ShiftBig, &x.as_neg(), &distance.into());
        }
        for base in [2.into(), (-8).into(), 3.into(), 10.into(), 255.into(), random(limbs / 3)] {
            with(P::PowBig, &base, &(x.significant_bits() / base.significant_bits()).into());
        }
        with(P::FormatBig, &x, &Integer::ZERO);
        for text in [x.to_string(), format!("-{}{}", "0".repeat(20 * limbs), random(100))] {
            check(P::ParseBig, |heap| Ok([heap.string(&text)?; 2]), &text[..20]);
        }
    }
}
