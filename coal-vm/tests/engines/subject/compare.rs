//! Runs a module in every engine, and checks that they agree.

use std::io;

use coal_bytecode::{Instruction, Module, Primitive, disassemble};
use coal_vm::{Ending, Engine, Fault, FaultKind, Options, Program, Stats, System, Vm};

/// All that a run shows of itself.
#[derive(Debug, PartialEq)]
pub struct Observation {
    pub output: String,
    pub ending: Ending,
    pub fuel_used: Option<u64>,
}

pub fn observe(program: &Program, options: Options) -> (Observation, Stats) {
    let mut output = Vec::new();
    let mut world = System::new(&b"12\nsecond line\n"[..], &mut output, io::sink());
    let outcome = Vm::new(options).run(program, &mut world).expect("nothing is imported");
    drop(world);
    let output = String::from_utf8(output).expect("a program writes only text");
    let (mut ending, fuel_used) = (outcome.ending, outcome.stats.fuel_used);
    // An engine may notice ill-typed code an instruction early, and so on another line.
    if let Ending::Fault(Fault { kind: FaultKind::IllTyped, frames, omitted_frames, .. }) =
        &mut ending
    {
        (*frames, *omitted_frames) = Default::default();
    }
    (Observation { output, ending, fuel_used }, outcome.stats)
}

pub fn options(engine: Engine, fuel: Option<u64>) -> Options {
    let mut options = Options::default();
    (options.engine, options.fuel, options.sandbox, options.seed) = (engine, fuel, true, Some(1));
    (options.max_memory, options.verify_machine_code) = (Some(64 << 20), true);
    options
}

/// Checks that machine code does what the interpreter does, from the start and after a switch at
/// `threshold`, with and without a collection at every allocation. Gives what the interpreter did.
///
/// # Panics
///
/// If they differ.
pub fn check(module: Module, fuel: u64, threshold: u32) -> Observation {
    let mut code = module.functions.iter().flat_map(|function| &function.code);
    let has_thunks = code.any(|instruction| matches!(instruction, Instruction::Thunk(_)));
    let program = Program::new(without_clocks(module)).expect("the module verifies");
    let (expected, _) = observe(&program, options(Engine::Interp, Some(fuel)));
    let ends_by_itself = fault(&expected).is_none_or(|kind| kind != FaultKind::OutOfFuel);
    // Code that counts no fuel is different code.
    let unmetered = if ends_by_itself { None } else { Some(fuel) };
    let is_even = threshold.is_multiple_of(2);
    for (engine, fuel, collect_always) in
        [(Engine::Native, unmetered, is_even), (Engine::Auto, Some(fuel), !is_even)]
    {
        let mut options = options(engine, fuel);
        (options.hot_threshold, options.collect_always) = (Some(threshold), collect_always);
        let (mut actual, _) = observe(&program, options.clone());
        actual.fuel_used = actual.fuel_used.or(expected.fuel_used);
        // The engines need different amounts of stack.
        let lacks_memory = [&expected, &actual].map(fault).contains(&Some(FaultKind::OutOfMemory));
        // A misused thunk faults or stands for its result, as collections happen to fall.
        let misuses_thunk = has_thunks && faulted_before(&expected, &actual);
        assert!(
            actual == expected || lacks_memory || misuses_thunk,
            "{}\n{options:?}\nexpected {expected:?}\nactual {actual:?}",
            disassemble(program.module())
        );
    }
    expected
}

fn faulted_before(first: &Observation, second: &Observation) -> bool {
    fault(first) == Some(FaultKind::IllTyped) && second.output.starts_with(&first.output)
}

pub fn fault(observation: &Observation) -> Option<FaultKind> {
    match &observation.ending {
        Ending::Fault(fault) => Some(fault.kind),
        _ => None,
    }
}

/// No two runs see the same time.
fn without_clocks(mut module: Module) -> Module {
    for instruction in module.functions.iter_mut().flat_map(|function| &mut function.code) {
        if let Instruction::Primitive(Primitive::SystemTime | Primitive::SystemClock) = instruction
        {
            *instruction = Instruction::Primitive(Primitive::IoRandom);
        }
    }
    module
}
