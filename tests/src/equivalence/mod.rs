//! The equivalence property: a generated program prints what the reference evaluator says it
//! does, whether or not it is optimised, with any one pass skipped, on every engine, and however
//! often the VM collects. And optimised code never needs much more memory than `-O0`.

mod coverage;
mod shrink;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use coal_compiler::{Diagnostic, Memory, Pass, Session};
use coal_vm::{Ending, Engine};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use crate::generate::generate;
use crate::model::{Layout, Program};
use crate::reference::{Library, Stop, evaluate};
use crate::toolchain::{rendered, run, through_a_file};
pub use coverage::Coverage;

/// How many library functions a program is made to call. Consecutive seeds go through them all.
const FEATURED: usize = 2;

/// Far more than any program within the evaluator's budget needs.
const FUEL: u64 = 50_000_000;

/// Optimised code may need this many times the memory of `-O0`, whose least is about 1 MiB.
const MOST_MEMORY_FACTOR: u64 = 2;

const MOST_SHRINKING_STEPS: u32 = 5_000;

/// How many programs share a compiler session, and with it the work on the standard library.
const PROGRAMS_PER_SESSION: u64 = 50;

/// One way to compile a program.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Unoptimised,
    Optimised,
    Without(Pass),
}

impl Level {
    /// Consecutive seeds skip each pass in turn.
    fn all_for(seed: u64) -> [Self; 3] {
        let passes: Vec<_> = Pass::all().collect();
        [Self::Unoptimised, Self::Optimised, Self::Without(passes[seed as usize % passes.len()])]
    }

    fn options(self) -> coal_compiler::Options {
        let mut options = coal_compiler::Options::default();
        options.verify_passes = true;
        options.optimize = self != Self::Unoptimised;
        if let Self::Without(pass) = self {
            options.skip_passes.push(pass);
        }
        options
    }

    fn name(self) -> String {
        match self {
            Self::Unoptimised => "-O0".into(),
            Self::Optimised => "optimised".into(),
            Self::Without(pass) => format!("--skip-pass {pass}"),
        }
    }
}

struct Judge {
    library: Library,
    session: Cell<Session>,
}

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
    let judge = Judge { library: Library::new(), session: Cell::default() };
    let mut coverage = Coverage::new(&judge.library);
    for seed in seeds {
        if seed % PROGRAMS_PER_SESSION == 0 {
            judge.session.take();
        }
        let program = program_of(seed, &judge.library);
        match judge.check(&program, seed) {
            Ok(builds) => {
                coverage.add_program(&program);
                builds.iter().for_each(|built| coverage.add_module(built.module()));
            }
            Err(failure) => report(judge.shrink(program, failure, seed)),
        }
    }
    coverage
}

/// The source text of the first generated program from this seed on that can be one module.
pub fn generated_source(seed: u64) -> String {
    let program = Program { layout: Layout::default(), ..program_of(seed, &Library::new()) };
    match &program.modules()[..] {
        [(_, text)] => text.clone(),
        _ => generated_source(seed + 1),
    }
}

/// The generated program with this seed, with its modules and its input, as a language case.
pub fn generated_case(seed: u64) -> String {
    format!("{:?}", program_of(seed, &Library::new()))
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

impl Judge {
    /// An account of the smallest program found that fails as `program` does, as a language case.
    fn shrink(&self, program: Program, failure: Failure, seed: u64) -> String {
        let config = Config {
            cases: 1,
            max_shrink_iters: MOST_SHRINKING_STEPS,
            failure_persistence: None,
            ..Config::default()
        };
        let start = shrink::Shrinking(program);
        let result =
            TestRunner::new(config).run(&start, |program| match self.check(&program, seed) {
                Err(again) if again.kind == failure.kind => Err(TestCaseError::fail(again.details)),
                _ => Ok(()),
            });
        let (details, program) = match result {
            Err(TestError::Fail(details, smallest)) => (details.to_string(), smallest),
            _ => (format!("{}\nIt did not fail a second time.", failure.details), start.0),
        };
        let expected = evaluate(&program, &self.library).unwrap_or_default();
        format!(
            "seed {seed}: {}\n{details}\n=== seed-{seed}\n{program:?}--- stdout\n{expected}",
            failure.kind
        )
    }

    /// The bytecode at each of the seed's levels, if all runs of it agree with the evaluator.
    fn check(&self, program: &Program, seed: u64) -> Result<Vec<coal_vm::Program>, Failure> {
        let expected = match evaluate(program, &self.library) {
            Ok(expected) => expected,
            Err(Stop::Stuck(details)) => {
                return Err(Failure { kind: "the evaluator is stuck".into(), details });
            }
            Err(Stop::TooCostly | Stop::Unspecified) => return Ok(Vec::new()),
        };
        let builds = unless_it_panics("compiling", || self.compile(program, seed))??;
        for (level, built) in Level::all_for(seed).into_iter().zip(&builds) {
            for options in ways_to_run(seed, level) {
                let way = format!("{}, {}", level.name(), describe(&options));
                let ran = unless_it_panics(&way, || run(built, &program.input_text(), options))?;
                let (kind, details) = match ran.outcome.ending {
                    Ending::Finished if ran.output == expected => continue,
                    Ending::Finished => ("wrong output", format!("printed:\n{}", ran.output)),
                    Ending::Fault(fault) => ("a fault", fault.to_string()),
                    ending => ("an early end", format!("{ending:?}")),
                };
                return Err(Failure { kind: format!("{kind} ({way})"), details });
            }
        }
        compare_memory(&builds, &program.input_text(), seed)?;
        Ok(builds)
    }

    /// The program's bytecode at each of the seed's levels.
    fn compile(&self, program: &Program, seed: u64) -> Result<Vec<coal_vm::Program>, Failure> {
        // It is taken out so that a panic leaves a fresh one behind.
        let mut session = self.session.take();
        let mut sources = Memory::default();
        for (path, text) in program.modules() {
            sources.insert(&path, text);
        }
        let mut errors = session.check(&sources, &["Main"], &Default::default());
        errors.retain(Diagnostic::is_error);
        let mut builds = Vec::new();
        for level in Level::all_for(seed) {
            match session.generate(&level.options()) {
                Ok(module) => builds.push(through_a_file(&module)),
                Err(error) if errors.is_empty() => errors.push(error),
                Err(_) => {}
            }
        }
        let details = rendered(&errors, session.sources());
        self.session.set(session);
        match errors.first() {
            None => Ok(builds),
            Some(error) => Err(Failure { kind: format!("rejected ({})", error.message), details }),
        }
    }
}

/// Collecting at every allocation keeps the heap close to what is alive, so its peak is what the
/// program needs. The first build is the one at `-O0`.
fn compare_memory(builds: &[coal_vm::Program], input: &str, seed: u64) -> Result<(), Failure> {
    let mut options = coal_vm::Options::default();
    (options.engine, options.collect_always) = (Engine::Interp, true);
    let peak = |built| {
        unless_it_panics("measuring", || {
            run(built, input, options.clone()).outcome.stats.peak_bytes
        })
    };
    let plain = peak(&builds[0])?;
    for (level, built) in Level::all_for(seed).into_iter().zip(builds).skip(1) {
        let needed = peak(built)?;
        if needed > MOST_MEMORY_FACTOR * plain {
            let details = format!("{needed} bytes, where -O0 needs {plain}");
            return Err(Failure { kind: format!("too much memory ({})", level.name()), details });
        }
    }
    Ok(())
}

/// Fully optimised code runs on all three engines. The seed picks which runs collect at every
/// allocation, when the switch comes, and whether other code is compiled to machine code too.
fn ways_to_run(seed: u64, level: Level) -> Vec<coal_vm::Options> {
    let optimize = level == Level::Optimised;
    let engines: &[Engine] = match seed % 16 {
        _ if optimize => &[Engine::Interp, Engine::Auto, Engine::Native],
        0 => &[Engine::Interp, Engine::Native],
        1 | 2 => &[Engine::Interp, Engine::Auto],
        _ => &[Engine::Interp],
    };
    let way = |(index, &engine): (usize, &Engine)| {
        let mut options = coal_vm::Options::default();
        options.engine = engine;
        options.hot_threshold = Some(2 + (seed % 7) as u32);
        options.collect_always = (seed / 16 + index as u64 + u64::from(optimize)).is_multiple_of(2);
        // Fuel stops a miscompiled loop, but the engines take other paths without it.
        options.fuel =
            (index == 0 && !seed.is_multiple_of(3) || seed.is_multiple_of(5)).then_some(FUEL);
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
