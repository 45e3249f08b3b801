//! Decides what to do when the interpreter finds a function or a loop hot.
//!
//! The interpreter has a countdown at each function's entry and at each loop's head, and reports
//! the place when its countdown runs out. Usually that unit is then compiled and entered at once.
//! In two cases it first gets another countdown, but only once:
//!
//! - The unit is large. It must run for longer to earn the time that compiling it takes.
//! - The unit is a loop, and the loop or function around it is being run again and again. That
//!   outer unit would soon be compiled anyway, loop included, so its countdown is set to zero.
//!
//! A loop is entered in the middle of a call. Take `while i < n { sum += i; i += 1 }; print(name,
//! sum)`. The loop is compiled as a function of its own, which takes `i`, `n` and `sum` out of the
//! interpreter's frame and leaves `name` there. When it ends, it gives back `sum`, which is still
//! live, and the number of the exit that it took. The interpreter goes on from that exit.

use super::serve;
use crate::interpreter::{self, Exit, Machine};
use crate::native::Unit;
use crate::stop::Stop;

/// A loop gives way to a unit around it that is small, or at most this many times its own size.
const LARGEST_OUTER_FACTOR: usize = 3;

/// The countdown of a unit that cannot be compiled, so that it is as good as never hot again.
const NEVER: u32 = u32::MAX;

/// A unit of fewer instructions is compiled as soon as it is hot. A larger one waits for one more
/// countdown for each so many of its instructions.
const SMALL: usize = 256;

/// A unit that has been entered this often is likely to be entered again.
const REPEATED: u32 = 2;

/// # Safety
///
/// The interpreter has just reported [`Exit::Hot`] for this function and loop.
pub(super) unsafe fn hot(
    machine: &mut Machine,
    function: u32,
    head: Option<u32>,
) -> Result<Exit, Stop> {
    let unit = Unit::of(function, head);
    machine.native.wake(machine.program.module(), &machine.heap, machine.options);
    let countdown = match delay(machine, function, unit) {
        Some(countdown) => countdown,
        None => match serve::code_of(machine, unit)? {
            // SAFETY: this is the unit that is hot, and its code.
            Some(address) => return unsafe { serve::enter(machine, unit, address) },
            None => NEVER,
        },
    };
    // SAFETY: the interpreter is still where it found the unit hot.
    unsafe {
        interpreter::set_countdown(machine, countdown);
        interpreter::resume(machine)
    }
}

/// How much longer to interpret a unit, if at all.
fn delay(machine: &mut Machine, function: u32, unit: Unit) -> Option<u32> {
    let threshold = machine.options.countdown().filter(|&threshold| threshold > 0)?;
    let runtime = machine.native.running()?;
    if !runtime.consider(unit) {
        return None;
    }
    let graph = runtime.graph(machine.program.module(), function)?;
    let size = graph.size(unit.head());
    if let Some(head) = unit.head() {
        let outer = graph.enclosing_loop(head);
        let countdown = machine.interpreter.countdown(function, outer);
        let is_repeated = threshold.saturating_sub(countdown.get()) >= REPEATED;
        if is_repeated && graph.size(outer) <= SMALL.max(LARGEST_OUTER_FACTOR * size) {
            countdown.set(0);
            return Some(threshold);
        }
    }
    (size >= SMALL).then(|| threshold.saturating_mul((size / SMALL) as u32))
}
