//! The native tier: compiles functions and loops to machine code, and runs that code up to its
//! next request. What to compile, and how to answer a request, is up to the driver.
//!
//! [`translate`] turns a unit of bytecode into Cranelift's form, [`compiler`] into machine code,
//! and [`linker`] connects that. The code runs as a coroutine ([`switch`]) on a [`stack`] of its
//! own. [`Runtime`] holds all of these. `docs/native.md` has the design, and defines the terms.

mod compiler;
mod convention;
mod direct;
mod flow;
mod linker;
mod memory;
mod runtime;
mod stack;
mod switch;
mod transfer;
mod translate;
mod x64;

use coal_bytecode::Module;

pub(crate) use convention::{MOST_APPLIED, MOST_HELD, Request, Unit};
use runtime::Runtime;
pub(crate) use runtime::Subject;
pub(crate) use transfer::Words;

use crate::api::{Options, Stats};
use crate::heap::{Heap, Scope};
use crate::value::Value;

/// The native tier's part of a run. It costs nothing until something is hot.
#[derive(Default)]
pub(crate) enum Tier<'a> {
    #[default]
    Dormant,
    /// The system refuses the memory.
    Unavailable,
    Running(Box<Runtime<'a>>),
}

impl<'a> Tier<'a> {
    /// Shows `visit` the values in the frames of machine code, as [`crate::heap::Roots`] asks.
    pub(crate) fn visit(&mut self, scope: Scope, visit: &mut impl FnMut(&mut Value)) {
        if let Self::Running(runtime) = self {
            runtime.visit(scope, visit);
        }
    }

    /// Gives up the stack that is far from use, and tells how many bytes that was.
    pub(crate) fn shrink_stack(&mut self) -> usize {
        self.running().map_or(0, Runtime::shrink_stack)
    }

    /// Adds the tier's figures.
    pub(crate) fn complete(&self, stats: Stats) -> Stats {
        if let Self::Running(runtime) = self { runtime.complete(stats) } else { stats }
    }

    /// Starts the tier, unless that has been tried before.
    pub(crate) fn wake(&mut self, module: &Module, heap: &Heap, options: &Options) {
        if let Self::Dormant = self {
            let runtime = Runtime::new(module, heap, options.verify_machine_code);
            *self = runtime.map_or(Self::Unavailable, |runtime| Self::Running(Box::new(runtime)));
        }
    }

    /// Whether machine code waits for the interpreter's latest call.
    pub(crate) fn is_waiting(&self) -> bool {
        matches!(self, Self::Running(runtime) if runtime.has_activation())
    }

    #[inline]
    pub(crate) fn running(&mut self) -> Option<&mut Runtime<'a>> {
        if let Self::Running(runtime) = self { Some(runtime) } else { None }
    }

    /// For a caller that has been given machine code.
    #[inline]
    pub(crate) fn runtime(&mut self) -> &mut Runtime<'a> {
        self.running().expect("there is machine code, so the tier has started")
    }
}
