//! Ops that call known functions and return.
//!
//! The slots of the arguments or results are listed after the operands. A call's [`Link`] follows.

use std::marker::PhantomData;

use super::Source;
use crate::interpreter::Machine;
use crate::interpreter::code::function_at;
use crate::interpreter::dispatch::{
    CodeUnit, Next, Op, Registers, Slot, Status, after, operands, read,
};
use crate::interpreter::enter;
use crate::interpreter::stack::Link;
use crate::value::Word;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Calling {
    pub(crate) entry: *const CodeUnit,
    pub(crate) count: u32,
    /// For a tail call with many arguments, where there is room to gather them.
    pub(crate) spare: Slot,
}

impl Registers {
    /// Opens an empty frame that returns to a link.
    ///
    /// # Safety
    ///
    /// The registers are at a calling op, and this is its link.
    #[inline(always)]
    pub(super) unsafe fn push_frame(self, link: *const CodeUnit) -> Self {
        // SAFETY: there is room above every frame for the link and the arguments of its calls.
        unsafe {
            let callee =
                Self { fp: self.fp.wrapping_add(read::<Link>(link).frame as usize), ..self };

            callee.fp.sub(1).write(link as Word);
            callee
        }
    }

    /// Writes words to consecutive slots.
    ///
    /// # Safety
    ///
    /// The registers are live, and the slots are among a call's arguments, for which there is room
    /// above every frame.
    #[inline(always)]
    pub(super) unsafe fn spread<const N: usize>(self, first: usize, words: [Word; N]) {
        for (index, word) in words.into_iter().enumerate() {
            // SAFETY: as the caller promises.
            unsafe { self.fp.add(first + index).write(word) };
        }
    }

    /// Starts a function in a new frame that has its arguments.
    ///
    /// # Safety
    ///
    /// The registers are live, `entry` is a function's first op, and the top frame is new and has
    /// that function's arguments.
    #[inline(always)]
    pub(super) unsafe fn start(self, entry: *const CodeUnit) -> Status {
        // SAFETY: with `ip` at the entry, the registers are at an op.
        unsafe {
            let r = Self { ip: entry, ..self };
            if r.fp > r.machine().interpreter.stack.limit {
                r.fall_back(grow_stack)
            } else {
                r.dispatch()
            }
        }
    }
}

/// # Safety
///
/// The saved registers are at a function's first op.
#[inline(never)]
unsafe fn grow_stack(machine: &mut Machine) -> Status {
    // SAFETY: as the caller promises.
    unsafe { make_room(machine, 0) }
}

/// At a function's first op, makes room for `spare` slots besides the arguments.
///
/// # Safety
///
/// The saved registers are at a function's first op.
pub(super) unsafe fn make_room(machine: &mut Machine, spare: usize) -> Status {
    // SAFETY: at a function's first op, the first slots hold its arguments.
    unsafe {
        let function = function_at(machine.interpreter.ip);
        let count = machine.program.module().functions[function as usize].params.len();
        let mut args = machine.interpreter.stack.slots(count).to_vec();
        enter(machine, function, &mut args, spare)
    }
}

/// Calls with `N` arguments. It reads them all first, so the new frame may cover their slots.
pub(crate) struct Call<const N: usize>;

impl<const N: usize> Op for Call<N> {
    type Operands = Calling;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        // SAFETY: the op lists the callee's `N` arguments, and its link follows them.
        unsafe {
            let args = r.gather::<N, _>(o);
            let callee = r.push_frame(after::<Calling>(r.ip, N));
            callee.spread(0, args);
            callee.start(o.entry)
        }
    }
}

/// Calls with any number of arguments. The new frame lies above them.
pub(crate) struct CallMany;

impl Op for CallMany {
    type Operands = Calling;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        // SAFETY: the op lists the callee's arguments, and its link follows them and puts the new
        // frame above them.
        unsafe {
            let callee = r.push_frame(after::<Calling>(r.ip, o.count as usize));
            for index in 0..o.count {
                callee.set(Slot(index), r.listed(o, index as usize));
            }
            callee.start(o.entry)
        }
    }
}

pub(crate) struct TailCall<const N: usize>;

impl<const N: usize> Op for TailCall<N> {
    type Operands = Calling;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        // SAFETY: the op lists the callee's `N` arguments, and the verifier has checked that it
        // gives this function's results.
        unsafe {
            r.spread(0, r.gather::<N, _>(o));
            Registers { ip: o.entry, ..r }.dispatch()
        }
    }
}

pub(crate) struct TailCallMany;

impl Op for TailCallMany {
    type Operands = Calling;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        // SAFETY: the op lists the callee's arguments, the frame has room for them at `spare`, and
        // the verifier has checked that the callee gives this function's results.
        unsafe {
            for index in 0..o.count {
                r.set(Slot(o.spare.0 + index), r.listed(o, index as usize));
            }
            for index in 0..o.count {
                r.set(Slot(index), r.get(Slot(o.spare.0 + index)));
            }
            Registers { ip: o.entry, ..r }.dispatch()
        }
    }
}

/// Returns `N` results, of which the last comes from `A`. The operand is `N`.
pub(crate) struct Return<const N: usize, A>(PhantomData<A>);

impl<const N: usize, A: Source> Op for Return<N, A> {
    type Operands = u32;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &u32) -> Status {
        // SAFETY: the op lists `N` results. The frame's link is followed by as many slots of the
        // caller, and then by its next op.
        unsafe {
            let mut results = r.gather::<N, _>(o);
            if let Some(last) = results.last_mut() {
                *last = A::slot(r, read(after::<u32>(r.ip, N - 1)));
            }
            let link = Link::of(r.fp);
            let fp = r.fp.wrapping_sub(read::<Link>(link).frame as usize);
            let acc = results.first().copied().unwrap_or(r.acc);
            let caller = Registers { ip: Link::result(link, N), fp, acc, ..r };
            // Results leave the operand stack last first, and two may go to one local.
            for index in (0..N).rev() {
                caller.set(read(Link::result(link, index)), results[index]);
            }
            caller.dispatch()
        }
    }
}

pub(crate) struct ReturnMany;

impl Op for ReturnMany {
    type Operands = u32;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, _: &u32) -> Status {
        // SAFETY: the service is this op's.
        unsafe { r.serve(return_many) }
    }
}

/// # Safety
///
/// The saved registers are at a [`ReturnMany`].
#[inline(never)]
unsafe fn return_many(machine: &mut Machine) -> Status {
    // SAFETY: the op's operand is the number of results, whose slots it lists.
    unsafe {
        let interpreter = &mut machine.interpreter;
        let (ip, stack) = (interpreter.ip, &mut interpreter.stack);
        let result = |index| *stack.slot(read(after::<u32>(ip, index)));
        let results: smallvec::SmallVec<[Word; 16]> =
            (0..*operands::<u32>(ip) as usize).map(result).collect();
        interpreter.leave(&results);
        Ok(())
    }
}
