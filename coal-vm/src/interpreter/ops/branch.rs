//! Ops that jump. The target is their first operand.

use std::marker::PhantomData;

use super::{Source, primitive};
use crate::interpreter::dispatch::{
    Jump, Next, Op, Registers, Slot, Status, keep_apart, read, units,
};
use crate::primitive::number;
use crate::value::{Word, is_pointer};

pub(crate) struct Goto;

impl Op for Goto {
    type Operands = Jump;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, jump: &Jump) -> Status {
        // SAFETY: the jump is this op's own.
        unsafe { r.jump(jump) }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Comparing {
    pub(crate) jump: Jump,
    pub(crate) a: u64,
    pub(crate) b: u64,
}

/// Jumps if the comparison whose opcode is `P` gives `WHEN`.
pub(crate) struct Compare<const P: u8, const WHEN: bool, A, B>(PhantomData<(A, B)>);

impl<const P: u8, const WHEN: bool, A: Source, B: Source> Op for Compare<P, WHEN, A, B> {
    type Operands = Comparing;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Comparing) -> Status {
        // SAFETY: the op reads its own arguments, and takes its own jump or goes on.
        unsafe {
            let truth = number::evaluate(const { primitive(P) }, A::read(r, o.a), B::read(r, o.b));
            r.branch::<K, _>(o, (truth != 0) == WHEN, &o.jump)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Ranging {
    pub(crate) jump: Jump,
    pub(crate) source: Slot,
    pub(crate) first: Word,
    pub(crate) span: Word,
}

/// Jumps if a word is at most `span` above `first`, counting round the end. Every comparison of an
/// integer with a constant is such a test.
pub(crate) struct InRange<A>(PhantomData<A>);

impl<A: Source> Op for InRange<A> {
    type Operands = Ranging;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Ranging) -> Status {
        // SAFETY: the op reads its own arguments, and takes its own jump or goes on.
        unsafe {
            r.branch::<K, _>(o, A::slot(r, o.source).wrapping_sub(o.first) <= o.span, &o.jump)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Testing {
    pub(crate) jump: Jump,
    pub(crate) source: Slot,
}

/// Jumps if whether a value is an object equals `WHEN`.
pub(crate) struct IfObject<const WHEN: bool, A>(PhantomData<A>);

impl<const WHEN: bool, A: Source> Op for IfObject<WHEN, A> {
    type Operands = Testing;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Testing) -> Status {
        // SAFETY: the op reads its own arguments, and takes its own jump or goes on.
        unsafe { r.branch::<K, _>(o, is_pointer(A::slot(r, o.source)) == WHEN, &o.jump) }
    }
}

/// A switch tests for this many cases in turn, which is faster than a table: see [`keep_apart`].
pub(crate) const TESTED_CASES: usize = 12;

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Switching {
    pub(crate) tested: [Jump; TESTED_CASES],
    /// Leads to a row of jumps, for all cases.
    pub(crate) table: Jump,
    pub(crate) source: Slot,
    pub(crate) last: u32,
}

pub(crate) struct Switch<A>(PhantomData<A>);

impl<A: Source> Op for Switch<A> {
    type Operands = Switching;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Switching) -> Status {
        // SAFETY: the index is cut down to the last case, and the table has a jump for each case.
        // So has `tested`, as far as the cases go.
        unsafe {
            let mut index = (A::slot(r, o.source) >> 32).min(o.last.into());
            for (case, jump) in (0..).zip(&o.tested) {
                if index == case {
                    return r.jump(jump);
                }
                index = keep_apart(index);
            }
            r.jump(&read(o.table.0.wrapping_add(index as usize * units::<Jump>())))
        }
    }
}
