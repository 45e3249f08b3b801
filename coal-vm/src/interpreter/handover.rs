//! Hands the top frame over to the native tier after [`Exit::Hot`], and takes it back.

use std::cell::Cell;
use std::mem::offset_of;

use super::Machine;
use super::code::ENTRY;
use super::dispatch::{CodeUnit, HANDLER_UNITS, Slot, read};
use super::ops::service::{self, Counting};
use super::stack::Link;
use super::{Exit, Interpreter, reserve, resume};
use crate::stop::Stop;
use crate::value::Word;

/// Takes the top frame away from the interpreter, and gives its first slots. A parameter that
/// is not live may hold anything.
///
/// # Safety
///
/// The slots are the parameters of a function that is hot at its entry, or the results after
/// [`Exit::Returned`].
pub(crate) unsafe fn slots<'m>(machine: &'m mut Machine, count: usize) -> &'m [Word] {
    // SAFETY: these slots have been written, and the frame has no roots once it is abandoned.
    unsafe {
        machine.interpreter.abandon();
        machine.interpreter.stack.slots(count)
    }
}

/// Returns from the top frame with these results, and goes on with its caller.
///
/// # Safety
///
/// The top frame was taken with [`slots`] at a function's entry, and these are that function's
/// results.
pub(crate) unsafe fn finish(machine: &mut Machine, results: &[Word]) -> Result<Exit, Stop> {
    // SAFETY: returning leaves the registers at the op after the call.
    unsafe {
        machine.interpreter.leave(results);
        resume(machine)
    }
}

/// Sets how often the point that was hot is passed before it is hot again.
///
/// # Safety
///
/// The interpreter has just reported [`Exit::Hot`].
pub(crate) unsafe fn set_countdown(machine: &mut Machine, count: u32) {
    // SAFETY: `ip` is at the op after the countdown.
    unsafe {
        service::set_countdown(machine.interpreter.ip, count);
    }
}

/// Makes the room that [`Interpreter::lend_loop`] needs. This may collect.
///
/// # Safety
///
/// The interpreter has just reported [`Exit::Hot`] at a loop.
pub(crate) unsafe fn prepare_loop(machine: &mut Machine) -> Result<(), Stop> {
    // SAFETY: the countdown before `ip` holds a link.
    unsafe { reserve(machine, read::<Link>(machine.interpreter.loop_link()).frame as usize) }
}

impl Interpreter {
    /// In a function with a hot loop, the countdown at the head of a loop, or else at the entry.
    pub(crate) fn countdown(&self, function: u32, head: Option<u32>) -> &Cell<u32> {
        let count = HANDLER_UNITS + offset_of!(Counting, count) / size_of::<CodeUnit>();
        &self.code.block(function, head.unwrap_or(ENTRY))[count]
    }

    /// At a hot loop, gives away some locals, and opens an empty frame above the others.
    ///
    /// # Safety
    ///
    /// The interpreter has just reported [`Exit::Hot`] at a loop, [`prepare_loop`] has made room,
    /// and these locals are live there.
    pub(crate) unsafe fn lend_loop(&mut self, locals: &[u32], mut take: impl FnMut(usize, Word)) {
        // SAFETY: live locals are in the frame and have been written, and the countdown's link
        // describes a frame above them.
        unsafe {
            for (position, &local) in locals.iter().enumerate() {
                // A copy that stayed behind would keep its object alive.
                take(position, std::mem::take(self.stack.slot(Slot(local))));
            }
            self.stack.push(self.loop_link());
            self.abandon();
        }
    }

    /// Undoes [`Self::lend_loop`], to go on at the start of a block with some locals set.
    ///
    /// # Safety
    ///
    /// The top frame is the one that `lend_loop` opened in this function. The locals are all that
    /// were lent and are live at `pc`, each with contents of its kind.
    pub(crate) unsafe fn take_back_loop(
        &mut self,
        function: u32,
        pc: u32,
        locals: impl Iterator<Item = (u32, Word)>,
    ) {
        // SAFETY: the locals are slots of the frame that is on top again.
        unsafe {
            self.stack.pop();
            locals.for_each(|(local, word)| *self.stack.slot(Slot(local)) = word);
            self.ip = self.code.block(function, pc).as_ptr().cast();
        }
    }

    /// Undoes [`Self::lend_loop`] after a [`Stop`]. The frame is in the trace already.
    pub(crate) fn abandon_loop(&mut self) {
        self.stack.pop();
        self.abandon();
    }

    fn loop_link(&self) -> *const CodeUnit {
        self.ip
            .cast::<Counting>()
            .wrapping_sub(1)
            .wrapping_byte_add(offset_of!(Counting, link))
            .cast()
    }
}
