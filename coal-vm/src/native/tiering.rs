//! Decides what to do when the interpreter finds a function or a loop hot.

use super::convention::Unit;
use super::{code_of, serve};
use crate::interpreter::{self, Exit};
use crate::machine::{Machine, Stop};

pub(super) fn hot(machine: &mut Machine, function: u32, head: Option<u32>) -> Result<Exit, Stop> {
    let unit = head.map_or(Unit::Function(function), |head| Unit::Loop { function, head });
    match code_of(machine, unit)? {
        Some(address) => serve::enter(machine, unit, address),
        None => {
            interpreter::set_countdown(machine, u32::MAX);
            interpreter::resume(machine)
        }
    }
}
