//! Decides what to do when the interpreter finds a function or a loop hot.
//!
//! Mostly that unit is compiled. But it is put off once if it is large, until it has earned the
//! time that compiling takes; and a loop is put off if the unit around it is run again and again,
//! since that would soon be compiled anyway, with the loop in it.

use super::convention::Unit;
use super::{Tier, code_of, serve};
use crate::interpreter::{self, Exit};
use crate::machine::{Machine, Stop};

/// A unit waits for one more countdown for each so many of its instructions.
const SMALL: usize = 256;

/// A unit that has been entered this often is likely to be entered again.
const REPEATED: u32 = 2;

pub(super) fn hot(machine: &mut Machine, function: u32, head: Option<u32>) -> Result<Exit, Stop> {
    let unit = head.map_or(Unit::Function(function), |head| Unit::Loop { function, head });
    Tier::wake(machine);
    let countdown = match delay(machine, function, unit) {
        Some(countdown) => countdown,
        None => match code_of(machine, unit)? {
            Some(address) => return serve::enter(machine, unit, address),
            None => u32::MAX,
        },
    };
    interpreter::set_countdown(machine, countdown);
    interpreter::resume(machine)
}

/// How much longer to interpret a unit, if at all.
fn delay(machine: &mut Machine, function: u32, unit: Unit) -> Option<u32> {
    let threshold = machine.options.countdown().filter(|&threshold| threshold > 0)?;
    let Tier::Running(runtime) = &mut machine.native else { return None };
    if !runtime.considered.insert(unit) {
        return None;
    }
    let graph = runtime.compiler.graph(machine.program.module(), function)?;
    let size = graph.size(unit.head());
    if let Some(head) = unit.head() {
        let outer = graph.enclosing_loop(head);
        let countdown = machine.interpreter.countdown(function, outer);
        let is_repeated = threshold.saturating_sub(countdown.get()) >= REPEATED;
        if is_repeated && graph.size(outer) <= SMALL.max(3 * size) {
            countdown.set(0);
            return Some(threshold);
        }
    }
    (size >= SMALL).then(|| threshold.saturating_mul((size / SMALL) as u32))
}
