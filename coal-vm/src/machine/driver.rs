//! Passes control between the engines until the program ends.

use super::{Machine, Stop};
use crate::interpreter::{self, Exit};

pub(super) fn run(machine: &mut Machine) -> Result<(), Stop> {
    let mut exit = interpreter::call(machine, machine.program.module().entry, &[]);
    loop {
        exit = match exit {
            Ok(Exit::Returned) => return Ok(()),
            Ok(Exit::Hot { .. }) => {
                interpreter::set_countdown(machine, u32::MAX);
                interpreter::resume(machine)
            }
            Err(stop) => {
                interpreter::unwind(machine);
                return Err(stop);
            }
        };
    }
}
