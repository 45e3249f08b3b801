//! Each pass of the optimiser, on the benchmarks, workloads and examples: without it they print
//! the same, and it is seen to do something, both by skipping it and by dumping it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use coal_bytecode::Module;
use coal_compiler::{Memory, Options, Pass, compile};
use coal_tests::{Run, build, run};
use coal_vm::{Ending, Engine};
use libtest_mimic::{Failed, Trial};

/// Without a pass, a program may take this many times the fuel that it does at `-O0`. The other
/// passes leave some needless code then, but must not make work multiply.
const MOST_SLOWDOWN: u64 = 2;
/// The VM counts fuel only when it has a limit.
const AMPLE_FUEL: u64 = 10_000_000_000;

/// A program, with what comes of it when no pass is skipped.
struct Subject {
    path: PathBuf,
    sources: Memory,
    input: String,
    module: Module,
    output: String,
    unoptimised_fuel: u64,
    /// The passes that dumped a change to it.
    changed_by: Vec<Pass>,
}

pub(crate) fn trials(folders: [PathBuf; 3]) -> impl Iterator<Item = Trial> {
    let shared = Arc::new((folders, OnceLock::new()));
    Pass::all().map(move |pass| {
        let shared = Arc::clone(&shared);
        Trial::test(format!("skipping/{pass}"), move || {
            let (folders, subjects) = &*shared;
            let files = folders.iter().flat_map(|folder| crate::files(folder, "coal"));
            check(pass, subjects.get_or_init(|| files.map(Subject::new).collect::<Vec<_>>()))
        })
    })
}

fn check(pass: Pass, subjects: &[Subject]) -> Result<(), Failed> {
    let mut options = Options::default();
    options.skip_passes = vec![pass];
    let mut has_effect = false;
    for subject in subjects {
        let program = build(&subject.sources, "Main", &options).program.ok_or("it was rejected")?;
        if *program.module() == subject.module {
            continue;
        }
        has_effect |= subject.changed_by.contains(&pass);
        let ran = run(
            &program,
            &subject.input,
            interpreted(&subject.path, MOST_SLOWDOWN * subject.unoptimised_fuel),
        );
        if ran.outcome.ending != Ending::Finished || ran.output != subject.output {
            let (path, ending) = (subject.path.display(), ran.outcome.ending);
            return Err(format!("{path} ended with {ending:?} after\n{}", ran.output).into());
        }
    }
    if has_effect { Ok(()) } else { Err("no program has both a dump and other bytecode".into()) }
}

fn interpreted(source: &Path, fuel: u64) -> coal_vm::Options {
    let mut options = coal_vm::Options::default();
    (options.engine, options.seed, options.fuel) = (Engine::Interp, Some(1), Some(fuel));
    options.arguments = crate::examples::arguments(source);
    options
}

impl Subject {
    fn new((path, text): (PathBuf, String)) -> Self {
        let sources = Memory::default().with("Main", text);
        let input = crate::benchmarks::small_input(&path);
        let program = build(&sources, "Main", &Options::default()).program.expect("it compiles");

        let mut options = Options::default();
        options.optimize = false;
        let unoptimised = build(&sources, "Main", &options).program.expect("it compiles");
        let Run { output, outcome, .. } = run(&unoptimised, &input, interpreted(&path, AMPLE_FUEL));
        let unoptimised_fuel = outcome.stats.fuel_used.expect("fuel is limited");

        let mut options = Options::default();
        options.dump_passes = Pass::all().collect();
        let dumped = compile(&sources, &["Main"], &options);
        let module = dumped.module.expect("it compiles");
        assert!(module == *program.module(), "dumping or verifying changed {}", path.display());
        let changed_by = dumped.dumps.iter().map(|dump| dump.pass).collect();
        Self { path, sources, input, module, output, unoptimised_fuel, changed_by }
    }
}
