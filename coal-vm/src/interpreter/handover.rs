//! Hands the top frame over to the native tier after [`Exit::Hot`], and takes it back.

use std::cell::Cell;
use std::mem::offset_of;

use super::code::ENTRY;
use super::dispatch::{HANDLER_UNITS, Slot, Unit, read};
use super::ops::service::{self, Counting};
use super::stack::Link;
use super::{Exit, Interpreter, reserve, resume};
use crate::machine::{Machine, Stop};
use crate::value::Word;

/// Takes the top frame away from the interpreter, and gives its first slots. After [`Exit::Hot`]
/// they are the function's locals, of which those that are not live hold anything.
pub(crate) fn slots<'m>(machine: &'m mut Machine, count: usize) -> &'m [Word] {
    machine.interpreter.abandon();
    machine.interpreter.stack.slots(count)
}

/// Returns from the top frame with these results, and goes on with its caller.
pub(crate) fn finish(machine: &mut Machine, results: &[Word]) -> Result<Exit, Stop> {
    machine.interpreter.leave(results);
    resume(machine)
}

/// Sets how often the point that was hot is passed before it is hot again.
pub(crate) fn set_countdown(machine: &mut Machine, count: u32) {
    service::set_countdown(machine.interpreter.ip, count);
}

/// Makes the room that [`Interpreter::lend_loop`] needs. This may collect.
pub(crate) fn prepare_loop(machine: &mut Machine) -> Result<(), Stop> {
    reserve(machine, read::<Link>(machine.interpreter.loop_link()).frame as usize)
}

impl Interpreter {
    /// In a function with a hot loop, the countdown at the head of a loop, or else at the entry.
    pub(crate) fn countdown(&self, function: u32, head: Option<u32>) -> &Cell<u32> {
        let count = HANDLER_UNITS + offset_of!(Counting, count) / size_of::<Unit>();
        &self.code.block(function, head.unwrap_or(ENTRY))[count]
    }

    /// At a hot loop, gives away some locals, and opens an empty frame above the others.
    pub(crate) fn lend_loop(&mut self, locals: &[u32], mut take: impl FnMut(usize, Word)) {
        for (position, &local) in locals.iter().enumerate() {
            // A copy that stayed behind would keep its object alive.
            take(position, std::mem::take(self.stack.slot(Slot(local))));
        }
        self.stack.push(self.loop_link());
        self.abandon();
    }

    /// Undoes [`Self::lend_loop`], to go on at the start of a block with some locals set.
    pub(crate) fn take_back_loop(
        &mut self,
        function: u32,
        pc: u32,
        locals: impl Iterator<Item = (u32, Word)>,
    ) {
        self.stack.pop();
        locals.for_each(|(local, word)| *self.stack.slot(Slot(local)) = word);
        self.ip = self.code.block(function, pc).as_ptr().cast();
    }

    /// Undoes [`Self::lend_loop`] after a [`Stop`]. The frame is in the trace already.
    pub(crate) fn abandon_loop(&mut self) {
        self.stack.pop();
        self.abandon();
    }

    fn loop_link(&self) -> *const Unit {
        self.ip
            .cast::<Counting>()
            .wrapping_sub(1)
            .wrapping_byte_add(offset_of!(Counting, link))
            .cast()
    }
}
