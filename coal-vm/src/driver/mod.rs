//! Runs a program, passing control between the engines until it ends.
//!
//! Neither engine calls the other, so Rust's stack does not grow with the program's. The
//! interpreter runs until it has an [`Exit`] to report, and the loop here decides what comes next.
//! Say that `main` calls `f`, which is hot, and `f` calls `g`, which is not:
//!
//! 1. The interpreter enters `f` and reports [`Exit::Hot`]. [`tiering`] has `f` compiled.
//! 2. [`serve`] starts the code of `f`, which suspends itself to ask for a call of `g`.
//! 3. The interpreter runs `g` and reports [`Exit::Returned`].
//! 4. Machine code is waiting, so `serve` hands it the result. When `f` returns, the interpreter
//!    goes on with `main`.
//!
//! In a build without the native tier nothing gets hot, and the first exit is the last.

#![allow(unsafe_code)]

#[cfg(not(native_tier))]
mod absent;
#[cfg(native_tier)]
mod serve;
#[cfg(native_tier)]
mod tiering;

#[cfg(not(native_tier))]
use absent::{self as serve, self as tiering};
use coal_bytecode::Verified;

use crate::api::{Options, Outcome, Stats};
use crate::interpreter::{self, Exit, Interpreter, Machine};
use crate::machine::Outside;
use crate::stop::Stop;

/// Runs a program to its end.
pub(crate) fn run<'a>(
    program: &'a Verified,
    options: &'a Options,
    outside: Outside<'a>,
) -> Outcome {
    match Machine::new(program, options, outside, Interpreter::new(program.module())) {
        Ok(mut machine) => {
            // SAFETY: the machine is new, and the verifier allows the entry point no parameters.
            let result = unsafe { drive(&mut machine, program.module().entry) };
            machine.outcome(result)
        }
        Err(ending) => Outcome { ending, stats: Stats::default() },
    }
}

/// Calls a function, and goes on until it has returned or the run stops.
///
/// # Safety
///
/// No call is under way, and the function has no parameters.
unsafe fn drive(machine: &mut Machine, function: u32) -> Result<(), Stop> {
    // SAFETY: the first call is as the caller promises. Each later step follows directly on the
    // exit or the stop that it is meant for.
    unsafe {
        let mut exit = interpreter::call(machine, function, &[]);
        loop {
            exit = match exit {
                Ok(Exit::Returned) if machine.native.is_waiting() => serve::resume(machine),
                Ok(Exit::Returned) => return Ok(()),
                Ok(Exit::Hot { function, loop_head }) => tiering::hot(machine, function, loop_head),
                Err(stop) => {
                    interpreter::unwind(machine);
                    while machine.native.is_waiting() {
                        serve::unwind(machine);
                        interpreter::unwind(machine);
                    }
                    return Err(stop);
                }
            };
        }
    }
}
