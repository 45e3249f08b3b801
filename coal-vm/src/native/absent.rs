//! Stands in for the native tier in a build without one.

use std::marker::PhantomData;

use crate::Stats;
use crate::heap::Scope;
use crate::interpreter;
use crate::machine::{Machine, Stop};
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Tier<'a>(PhantomData<&'a ()>);

impl Tier<'_> {
    pub(crate) fn complete(&self, stats: Stats) -> Stats {
        stats
    }

    pub(crate) fn shrink_stack(&mut self) -> usize {
        0
    }

    pub(crate) fn visit(&mut self, _: Scope, _: &mut impl FnMut(&mut Value)) {}
}

/// Nothing gets hot, so the interpreter runs the program to its end.
pub(crate) fn run(machine: &mut Machine) -> Result<(), Stop> {
    let exit = interpreter::call(machine, machine.program.module().entry, &[]);
    exit.map(drop).inspect_err(|_| interpreter::unwind(machine))
}
