//! The native tier: compiles hot functions and loops to machine code, and runs them.
//!
//! [`translate`] turns a unit of bytecode into Cranelift's form, [`compiler`] into machine code,
//! and [`linker`] connects that. The code runs as a coroutine ([`switch`]) on a [`stack`] of its
//! own, and [`serve`] answers its requests. `docs/native.md` has the design.

mod compiler;
mod convention;
mod direct;
mod flow;
mod linker;
mod memory;
mod serve;
mod stack;
mod switch;
mod tiering;
mod translate;
mod x64;

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use coal_bytecode::MAX_RESULTS;
use hashbrown::{HashMap, HashSet};

use crate::Stats;
use crate::heap::Scope;
use crate::interpreter::{self, Exit};
use crate::machine::{Machine, Stop};
use crate::value::{Value, Word};
use compiler::{Compiler, Ports};
use convention::{MOST_LIVE, Shared, Unit};
use linker::Linker;
use stack::Stack;
use translate::Environment;

/// The native tier's part of a [`Machine`]. It costs nothing until something is hot.
#[derive(Default)]
pub(crate) enum Tier<'a> {
    #[default]
    Dormant,
    /// The system refuses the memory.
    Unavailable,
    Running(Box<Runtime<'a>>),
}

pub(crate) struct Runtime<'a> {
    /// Code holds the addresses of these two.
    shared: Rc<Shared>,
    buffer: Rc<[Cell<Word>]>,
    stack: Stack,
    linker: Linker,
    compiler: Compiler<'a>,
    /// The units that have been hot.
    considered: HashSet<Unit>,
    /// What came of each attempt to compile.
    units: HashMap<Unit, Option<Compiled>>,
    compile_time: Duration,
}

struct Compiled {
    address: usize,
    ports: Ports,
}

impl<'a> Tier<'a> {
    /// Shows `visit` the values in the frames of machine code, as [`crate::heap::Roots`] asks.
    pub(crate) fn visit(&mut self, scope: Scope, visit: &mut impl FnMut(&mut Value)) {
        if let Self::Running(runtime) = self {
            runtime.stack.visit(&runtime.linker.landmarks, scope, visit);
        }
    }

    /// Gives up the stack that is far from use, and tells how many bytes that was.
    pub(crate) fn shrink_stack(&mut self) -> usize {
        if let Self::Running(runtime) = self { runtime.stack.shrink() } else { 0 }
    }

    /// Adds the tier's figures.
    pub(crate) fn complete(&self, stats: Stats) -> Stats {
        let Self::Running(runtime) = self else { return stats };
        let compiled =
            runtime.units.iter().filter(|(unit, code)| unit.function().is_some() && code.is_some());
        Stats {
            compiled_units: compiled.count() as u64,
            compile_time: runtime.compile_time,
            ..stats
        }
    }

    fn wake(machine: &mut Machine<'a>) {
        if let Self::Dormant = machine.native {
            machine.native = Self::start(machine).unwrap_or(Self::Unavailable);
        }
    }

    fn start(machine: &Machine<'a>) -> Option<Self> {
        let module = machine.program.module();
        let widest = module.functions.iter().map(|function| function.params.len()).max()?;
        let shared = Rc::<Shared>::default();
        Some(Self::Running(Box::new(Runtime {
            linker: Linker::new(&shared, module.functions.len())?,
            stack: Stack::new(machine.heap.budget(), machine.heap.young_end)?,
            compiler: Compiler::new(machine.options.verify_machine_code)?,
            buffer: vec![Cell::new(0); widest.max(MOST_LIVE).max(MAX_RESULTS as usize)].into(),
            considered: HashSet::new(),
            units: HashMap::new(),
            compile_time: Duration::ZERO,
            shared,
        })))
    }

    /// Whether machine code waits for the interpreter's latest call.
    fn is_waiting(&self) -> bool {
        matches!(self, Self::Running(runtime) if runtime.stack.is_in_use())
    }

    fn runtime(&mut self) -> &mut Runtime<'a> {
        match self {
            Self::Running(runtime) => runtime,
            _ => unreachable!("there is machine code, so the tier has started"),
        }
    }
}

/// Runs the program, passing control between the engines until it ends. Neither calls the other.
pub(crate) fn run(machine: &mut Machine) -> Result<(), Stop> {
    let mut exit = interpreter::call(machine, machine.program.module().entry, &[]);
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

/// The address of a unit's code, which is compiled on the first call, unless that is not possible.
fn code_of(machine: &mut Machine, unit: Unit) -> Result<Option<usize>, Stop> {
    let Tier::Running(runtime) = &mut machine.native else { return Ok(None) };
    if let Some(attempt) = runtime.units.get(&unit) {
        return Ok(attempt.as_ref().map(|compiled| compiled.address));
    }
    let start = Instant::now();
    let environment = Environment {
        module: machine.program.module(),
        heap: &machine.heap,
        constants: &machine.constants,
        shared: &runtime.shared,
        buffer: &runtime.buffer,
        adapters: &runtime.linker.adapters,
        is_metered: machine.fuel.is_metered(),
    };
    let is_affordable = unit.function().is_none() || !runtime.linker.is_short_of_memory();
    let compiled =
        match is_affordable.then(|| runtime.compiler.compile(environment, unit)).flatten() {
            Some((code, ports)) => {
                Some(Compiled { address: runtime.linker.add_unit(unit, &code)?, ports })
            }
            None => None,
        };
    runtime.compile_time += start.elapsed();
    Ok(runtime.units.entry(unit).or_insert(compiled).as_ref().map(|compiled| compiled.address))
}
