//! The equivalence property: a generated program prints what the reference evaluator says it
//! does, whether or not it is optimised, on every engine, and however often the VM collects.

mod coverage;
mod shrink;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use coal_compiler::Memory;
use coal_vm::{Ending, Engine};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use crate::generate::generate;
use crate::model::Program;
use crate::reference::{Library, Stop, evaluate};
use crate::toolchain::{Build, build, run};
pub use coverage::Coverage;

/// How many library functions a program is made to call. Consecutive seeds go through them all.
const FEATURED: usize = 2;

/// Far more than any program within the evaluator's budget needs.
const FUEL: u64 = 50_000_000;

const MOST_SHRINKING_STEPS: u32 = 5_000;

/// One way in which a program has gone wrong.
struct Failure {
    /// What must stay the same while the program shrinks.
    kind: String,
    details: String,
}

/// Compares the program of each seed, and gives `report` an account of each that differs.
pub fn compare_programs(
    seeds: impl IntoIterator<Item = u64>,
    mut report: impl FnMut(String),
) -> Coverage {
    let library = Library::new();
    let mut coverage = Coverage::new(&library);
    for seed in seeds {
        let program = program_of(seed, &library);
        match check(&program, seed, &library) {
            Ok(builds) => {
                coverage.add_program(&program);
                builds.iter().for_each(|built| coverage.add_module(built.module()));
            }
            Err(failure) => report(shrunk(program, failure, seed, &library)),
        }
    }
    coverage
}

/// The source text of the generated program with this seed.
pub fn generated_source(seed: u64) -> String {
    program_of(seed, &Library::new()).source()
}

/// The first program from this seed that is quick and has only one right output.
fn program_of(seed: u64, library: &Library) -> Program {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let first = seed as usize % library.signatures().count() * FEATURED;
    let signatures: Vec<_> = library.signatures().collect();
    let featured: Vec<_> = signatures.into_iter().cycle().skip(first).take(FEATURED).collect();
    loop {
        let program = generate(&mut rng, library, &featured);
        if !matches!(evaluate(&program, library), Err(Stop::TooCostly | Stop::Unspecified)) {
            return program;
        }
    }
}

/// An account of the smallest program found that fails as `program` does, as a language case.
fn shrunk(program: Program, failure: Failure, seed: u64, library: &Library) -> String {
    let config = Config {
        cases: 1,
        max_shrink_iters: MOST_SHRINKING_STEPS,
        failure_persistence: None,
        ..Config::default()
    };
    let original = OnceCell::new();
    let result = TestRunner::new(config).run(&shrink::Shrinking(program), |program| {
        original.get_or_init(|| program.clone());
        match check(&program, seed, library) {
            Err(again) if again.kind == failure.kind => Err(TestCaseError::fail(again.details)),
            _ => Ok(()),
        }
    });
    let (details, program) = match result {
        Err(TestError::Fail(details, smallest)) => (details.to_string(), smallest),
        _ => (
            format!("{}\nIt did not fail a second time.", failure.details),
            original.into_inner().expect("it ran"),
        ),
    };
    let expected = evaluate(&program, library).unwrap_or_default();
    format!(
        "seed {seed}: {}\n{details}\n=== seed-{seed}\n{program:?}--- stdout\n{expected}",
        failure.kind
    )
}

/// The bytecode without and with optimisation, if all runs of it agree with the evaluator.
fn check(
    program: &Program,
    seed: u64,
    library: &Library,
) -> Result<Vec<coal_vm::Program>, Failure> {
    let expected = match evaluate(program, library) {
        Ok(expected) => expected,
        Err(Stop::Stuck(details)) => {
            return Err(Failure { kind: "the evaluator is stuck".into(), details });
        }
        Err(Stop::TooCostly | Stop::Unspecified) => return Ok(Vec::new()),
    };
    let (sources, input) = (Memory::default().with("Main", program.source()), program.input_text());
    let mut builds = Vec::new();
    for (level, optimize) in [("-O0", false), ("optimised", true)] {
        let built = compile(&sources, level, optimize)?;
        for options in ways_to_run(seed, optimize) {
            let way = format!("{level}, {}", describe(&options));
            let ran = unless_it_panics(&way, || run(&built, &input, options))?;
            let (kind, details) = match ran.outcome.ending {
                Ending::Finished if ran.output == expected => continue,
                Ending::Finished => ("wrong output", format!("printed:\n{}", ran.output)),
                Ending::Fault(fault) => ("a fault", fault.to_string()),
                ending => ("an early end", format!("{ending:?}")),
            };
            return Err(Failure { kind: format!("{kind} ({way})"), details });
        }
        builds.push(built);
    }
    Ok(builds)
}

fn compile(sources: &Memory, level: &str, optimize: bool) -> Result<coal_vm::Program, Failure> {
    let mut options = coal_compiler::Options::default();
    options.optimize = optimize;
    let Build { messages, program } =
        unless_it_panics(&format!("compiling {level}"), || build(sources, "Main", &options))?;
    program.ok_or_else(|| {
        let errors = &messages[messages.find("error[").unwrap_or(0)..];
        let codes = errors.split("error[").skip(1).filter_map(|error| error.split(']').next());
        let kind = format!("rejected with {:?} ({level})", codes.collect::<BTreeSet<_>>());
        Failure { kind, details: errors.lines().take(20).collect::<Vec<_>>().join("\n") }
    })
}

/// Optimised code runs on all three engines. The seed picks which runs collect at every
/// allocation, when the switch comes, and whether unoptimised code is compiled to machine code too.
fn ways_to_run(seed: u64, optimize: bool) -> Vec<coal_vm::Options> {
    let engines: &[Engine] = match seed % 8 {
        _ if optimize => &[Engine::Interp, Engine::Auto, Engine::Native],
        0 => &[Engine::Interp, Engine::Native],
        1 | 2 => &[Engine::Interp, Engine::Auto],
        _ => &[Engine::Interp],
    };
    let way = |(index, &engine): (usize, &Engine)| {
        let mut options = coal_vm::Options::default();
        options.engine = engine;
        options.hot_threshold = Some(2 + (seed % 7) as u32);
        options.collect_always = (seed / 8 + index as u64 + u64::from(optimize)) % 2 == 0;
        // Fuel stops a miscompiled loop, but the engines take other paths without it.
        options.fuel = (index == 0 && seed % 3 != 0 || seed % 5 == 0).then_some(FUEL);
        options
    };
    engines.iter().enumerate().map(way).collect()
}

fn describe(options: &coal_vm::Options) -> String {
    let collecting = if options.collect_always { ", collecting always" } else { "" };
    let fuel = if options.fuel.is_some() { ", with fuel" } else { "" };
    match (options.engine, options.hot_threshold) {
        (Engine::Auto, Some(threshold)) => format!("Auto at {threshold}{collecting}{fuel}"),
        (engine, _) => format!("{engine:?}{collecting}{fuel}"),
    }
}

fn unless_it_panics<T>(doing: &str, work: impl FnOnce() -> T) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref().copied());
        Failure { kind: format!("a panic ({doing})"), details: text.unwrap_or_default().into() }
    })
}
