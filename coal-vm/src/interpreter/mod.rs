//! The interpreter.
//!
//! On its first call, a function is [translated](translate) from stack code to [ops](ops) that name
//! the slots of its frame, and common runs of ops are [fused](fuse). The functions here run ops
//! until there is something for the driver to do.

#![allow(unsafe_code)]

mod code;
mod dispatch;
mod fuse;
#[cfg(native_tier)]
mod handover;
mod ops;
mod stack;
mod translate;

use std::ptr;

use coal_bytecode::Module;

use crate::heap::{Roots, Scope, Share, WORD};
use crate::machine::{self, Frames};
use crate::stop::Stop;
use crate::value::{Value, Word};
use code::Code;
use dispatch::{CodeUnit, Registers, Slot, read};
#[cfg(native_tier)]
pub(crate) use handover::{finish, prepare_loop, set_countdown, slots};
use stack::{Link, SafepointId, Stack};

/// A stack that is full grows by this share of its size, and by at least [`LEAST_GROWTH`] words.
const GROWTH: Share = Share::one_in(4);
const LEAST_GROWTH: usize = 16 * stack::SLACK;

/// But it takes no more than this share of the memory that is left, which the heap needs too.
const GROWTH_IN_ROOM: Share = Share::one_in(8);

/// The state of a run, with the interpreter's own.
pub(crate) type Machine<'a> = machine::Machine<'a, Interpreter>;

/// Why the interpreter hands control to the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The latest [`call`] has returned, and its results are the top frame's first slots.
    Returned,
    /// The top frame's function is hot, at its entry or at the head of a loop. The fuel for that
    /// point has not been taken.
    Hot { function: u32, loop_head: Option<u32> },
}

/// The interpreter's part of a [`Machine`].
pub(crate) struct Interpreter {
    /// The op to go on with. It is null when the top frame is no longer a function's.
    ip: *const CodeUnit,
    acc: Word,
    float: f64,
    exit: Option<Exit>,
    stack: Stack,
    code: Code,
}

impl Roots for Interpreter {
    fn visit(&mut self, scope: Scope, visit: &mut impl FnMut(&mut Value)) {
        // SAFETY: an op names its safepoint before it does anything that may collect, and the
        // table is that of the code which the frames belong to.
        unsafe { self.stack.visit(&self.code.safepoints, scope, visit) };
    }
}

impl Frames for Interpreter {
    fn shrink_stack(&mut self) -> usize {
        self.stack.shrink() * WORD
    }
}

impl Interpreter {
    pub(crate) fn new(module: &Module) -> Self {
        let (stack, code) = (Stack::new(), Code::new(module));
        Self { ip: ptr::null(), acc: 0, float: 0.0, exit: None, stack, code }
    }

    /// Ends the op at `ip` with a result, and goes on at `next`.
    ///
    /// # Safety
    ///
    /// `slot` is the op's slot for its result, and `next` is the op after it.
    unsafe fn give(&mut self, slot: Slot, result: Word, next: *const CodeUnit) {
        // SAFETY: as the caller promises.
        unsafe {
            *self.stack.slot(slot) = result;
            (self.ip, self.acc, self.float) = (next, result, f64::from_bits(result));
        }
    }

    /// Returns from the top frame.
    ///
    /// # Safety
    ///
    /// The top frame is a function's, and the results are of the kinds that its caller expects.
    unsafe fn leave(&mut self, results: &[Word]) {
        // SAFETY: the frame's link is followed by a slot for each result, and then by the next op.
        unsafe {
            let link = self.stack.pop().expect("a function's frame has a link");
            let next = Link::result(link, results.len());
            self.ip = next;
            for (index, &result) in results.iter().enumerate().rev() {
                self.give(read(Link::result(link, index)), result, next);
            }
        }
    }

    /// Makes the top frame one that holds nothing and belongs to no function.
    fn abandon(&mut self) {
        (self.ip, self.stack.safepoint) = (ptr::null(), SafepointId::EMPTY);
    }
}

/// Goes on from where the interpreter stopped.
///
/// # Safety
///
/// The saved registers are at an op, as [`dispatch`] defines it.
pub(crate) unsafe fn resume(machine: &mut Machine) -> Result<Exit, Stop> {
    // SAFETY: a handler that returns `Ok` without an exit has saved registers that are at an op.
    unsafe {
        loop {
            Registers::load(machine).enter()?;
            if let Some(exit) = machine.interpreter.exit.take() {
                return Ok(exit);
            }
        }
    }
}

/// Calls a function above the top frame, whose slots are given up.
///
/// # Safety
///
/// The arguments are of the kinds of the function's parameters, and those that are values are
/// current. The top frame holds nothing: it is the bottom one, or has been handed over to machine
/// code.
pub(crate) unsafe fn call(
    machine: &mut Machine,
    function: u32,
    args: &[Word],
) -> Result<Exit, Stop> {
    // SAFETY: an exit link describes a frame that holds nothing, and takes the results of any
    // function with that many.
    unsafe {
        let results = machine.program.module().functions[function as usize].results.len();
        let link = machine.interpreter.code.exit_link(results);
        machine.interpreter.stack.push(link);
        replace(machine, function, args)
    }
}

/// Calls a function in place of the top frame's.
///
/// # Safety
///
/// The arguments are of the kinds of the function's parameters, and those that are values are
/// current. The function gives the results that the top frame's caller expects.
pub(crate) unsafe fn replace(
    machine: &mut Machine,
    function: u32,
    args: &[Word],
) -> Result<Exit, Stop> {
    // SAFETY: `enter` leaves the registers at the first op of the function.
    unsafe {
        machine.interpreter.abandon();
        enter(machine, function, &mut args.to_vec(), 0)?;
        resume(machine)
    }
}

/// After a [`Stop`], closes the frames of the latest [`call`] and adds them to the trace.
pub(crate) fn unwind(machine: &mut Machine) {
    let Machine { interpreter, trace, .. } = machine;
    let mut origin = interpreter.code.origin(interpreter.ip);
    loop {
        if let Some((function, pc)) = origin {
            trace.push(function, pc);
        }
        if interpreter.stack.pop().is_none() || interpreter.stack.safepoint == SafepointId::EMPTY {
            return interpreter.abandon();
        }
        origin = interpreter.code.safepoints.origin(interpreter.stack.safepoint);
    }
}

/// Starts a function in the top frame, which holds nothing else, with room for `spare` more slots.
///
/// # Safety
///
/// The arguments are of the kinds of the function's parameters, and those that are values are
/// current. The function gives the results that the top frame's caller expects.
unsafe fn enter(
    machine: &mut Machine,
    function: u32,
    args: &mut [Word],
    spare: usize,
) -> Result<(), Stop> {
    // SAFETY: the caller vouches for the arguments, and their slots are only written.
    unsafe {
        let (kinds, slots) =
            (&machine.program.module().functions[function as usize].params, args.len());
        if machine.interpreter.stack.claim(slots + spare) > 0 {
            machine.interpreter.stack.safepoint = SafepointId::EMPTY;
            machine.holding(kinds, args, |machine| reserve(machine, slots + spare))?;
        }
        let interpreter = &mut machine.interpreter;
        interpreter.stack.slots(slots).copy_from_slice(args);
        interpreter.ip = interpreter.code.callees[function as usize].entry;
        Ok(())
    }
}

/// Makes room for `slots` slots in the top frame. This may collect.
fn reserve(machine: &mut Machine, slots: usize) -> Result<(), Stop> {
    let stack = &mut machine.interpreter.stack;
    let shortfall = stack.claim(slots);
    if shortfall == 0 {
        return Ok(());
    }
    let growth = GROWTH.of(stack.words()).max(LEAST_GROWTH);
    let words = shortfall + growth.min(GROWTH_IN_ROOM.of(machine.heap.room() / WORD));
    machine.charge(words * WORD)?;
    if machine.heap.is_nearly_full() {
        machine.collect(Scope::Whole)?;
    }
    machine.interpreter.stack.grow(words)
}
