//! Ops that call known functions and return.
//!
//! The slots of the arguments or results are listed after the operands. A call's [`Link`] follows.

use std::marker::PhantomData;

use super::Source;
use crate::interpreter::code::function_at;
use crate::interpreter::dispatch::{
    Next, Op, Registers, Slot, Status, Unit, after, operands, read,
};
use crate::interpreter::enter;
use crate::interpreter::stack::Link;
use crate::machine::Machine;
use crate::value::Word;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Calling {
    pub(crate) entry: *const Unit,
    pub(crate) count: u32,
    /// For a tail call with many arguments, where there is room to gather them.
    pub(crate) spare: Slot,
}

impl Registers {
    /// Opens an empty frame that returns to a link.
    #[inline(always)]
    pub(super) fn push_frame(self, link: *const Unit) -> Self {
        let callee = Self { fp: self.fp.wrapping_add(read::<Link>(link).frame as usize), ..self };
        // SAFETY: there is room above every frame for the link and the arguments of its calls.
        unsafe { callee.fp.sub(1).write(link as Word) };
        callee
    }

    /// Writes words to consecutive slots.
    #[inline(always)]
    pub(super) fn spread<const N: usize>(self, first: usize, words: [Word; N]) {
        for (index, word) in words.into_iter().enumerate() {
            // SAFETY: there is room above every frame for the link and the arguments of its calls.
            unsafe { self.fp.add(first + index).write(word) };
        }
    }

    /// Starts a function in a new frame that has its arguments.
    #[inline(always)]
    pub(super) fn start(self, entry: *const Unit) -> Status {
        let r = Self { ip: entry, ..self };
        if r.fp > r.machine().interpreter.stack.limit {
            r.fall_back(grow_stack)
        } else {
            r.dispatch()
        }
    }
}

#[inline(never)]
fn grow_stack(machine: &mut Machine) -> Status {
    make_room(machine, 0)
}

/// At a function's first op, makes room for `spare` slots besides the arguments.
pub(super) fn make_room(machine: &mut Machine, spare: usize) -> Status {
    let function = function_at(machine.interpreter.ip);
    let count = machine.program.module().functions[function as usize].params.len();
    let mut args = machine.interpreter.stack.slots(count).to_vec();
    enter(machine, function, &mut args, spare)
}

/// Calls with `N` arguments. It reads them all first, so the new frame may cover their slots.
pub(crate) struct Call<const N: usize>;

impl<const N: usize> Op for Call<N> {
    type Operands = Calling;

    #[inline(always)]
    fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        let args = r.gather::<N, _>(o);
        let callee = r.push_frame(after::<Calling>(r.ip, N));
        callee.spread(0, args);
        callee.start(o.entry)
    }
}

/// Calls with any number of arguments. The new frame lies above them.
pub(crate) struct CallMany;

impl Op for CallMany {
    type Operands = Calling;

    #[inline(always)]
    fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        let callee = r.push_frame(after::<Calling>(r.ip, o.count as usize));
        for index in 0..o.count {
            callee.set(Slot(index), r.listed(o, index as usize));
        }
        callee.start(o.entry)
    }
}

pub(crate) struct TailCall<const N: usize>;

impl<const N: usize> Op for TailCall<N> {
    type Operands = Calling;

    #[inline(always)]
    fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        r.spread(0, r.gather::<N, _>(o));
        Registers { ip: o.entry, ..r }.dispatch()
    }
}

pub(crate) struct TailCallMany;

impl Op for TailCallMany {
    type Operands = Calling;

    #[inline(always)]
    fn run<K: Next>(r: Registers, o: &Calling) -> Status {
        for index in 0..o.count {
            r.set(Slot(o.spare.0 + index), r.listed(o, index as usize));
        }
        for index in 0..o.count {
            r.set(Slot(index), r.get(Slot(o.spare.0 + index)));
        }
        Registers { ip: o.entry, ..r }.dispatch()
    }
}

/// Returns `N` results, of which the last comes from `A`. The operand is `N`.
pub(crate) struct Return<const N: usize, A>(PhantomData<A>);

impl<const N: usize, A: Source> Op for Return<N, A> {
    type Operands = u32;

    #[inline(always)]
    fn run<K: Next>(r: Registers, o: &u32) -> Status {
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

pub(crate) struct ReturnMany;

impl Op for ReturnMany {
    type Operands = u32;

    #[inline(always)]
    fn run<K: Next>(r: Registers, _: &u32) -> Status {
        r.serve(return_many)
    }
}

#[inline(never)]
fn return_many(machine: &mut Machine) -> Status {
    let interpreter = &mut machine.interpreter;
    let (ip, stack) = (interpreter.ip, &mut interpreter.stack);
    let result = |index| *stack.slot(read(after::<u32>(ip, index)));
    let results: smallvec::SmallVec<[Word; 16]> =
        (0..*operands::<u32>(ip) as usize).map(result).collect();
    interpreter.leave(&results);
    Ok(())
}
