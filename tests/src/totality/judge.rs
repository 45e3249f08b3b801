//! Compiles one program with `--total`, and runs it if it is accepted.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use coal_compiler::Memory;
use coal_vm::{Ending, Engine, FaultKind, Program};

use crate::toolchain::{Build, build, in_main, run};

/// Far more than a generated program needs if it ends at all.
const FUEL: u64 = 3_000_000;
const MEMORY: u64 = 256 << 20;

/// A compiler that takes longer than this is taken to hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// The errors that say that a program may not end.
const REFUSALS: [&str; 4] = ["E0620", "E0621", "E0622", "E0623"];

/// The compiler to test.
#[derive(Clone)]
pub enum Compiler {
    /// The one in this workspace, in this process.
    Linked,
    /// A `coalc`, such as that of a release. Its bytecode runs on this workspace's VM.
    Executable(PathBuf),
}

pub(super) enum Verdict {
    Ends,
    /// It was refused with this code, as one that may not end.
    Refused(&'static str),
    /// It was rejected with these other codes: it is over a limit, or the generator has slipped.
    Rejected(String),
}

#[derive(Clone, PartialEq)]
pub(super) enum Failure {
    /// It used up its fuel or its memory, at this level of optimisation.
    Endless(u8),
    Ending(u8, String),
    OutputsDiffer,
    Panic,
    Hang,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Endless(level) => write!(f, "it is accepted, and does not end at -O{level}"),
            Self::Ending(level, ending) => write!(f, "at -O{level} it ends with {ending}"),
            Self::OutputsDiffer => f.write_str("optimising it changes what it prints"),
            Self::Panic => f.write_str("the toolchain panics"),
            Self::Hang => f.write_str("the toolchain hangs"),
        }
    }
}

impl Compiler {
    /// The work is done on a thread of its own, which can be given up if it hangs.
    pub(super) fn judge(&self, source: &str) -> Result<Verdict, Failure> {
        let (compiler, source) = (self.clone(), in_main(source));
        let (sender, verdict) = mpsc::channel();
        std::thread::spawn(move || sender.send(compiler.compile_and_run(&source)));
        // An executable gets its own deadline first, so that it is not left running.
        match verdict.recv_timeout(2 * PATIENCE) {
            Ok(verdict) => verdict,
            Err(RecvTimeoutError::Disconnected) => Err(Failure::Panic),
            Err(RecvTimeoutError::Timeout) => Err(Failure::Hang),
        }
    }

    fn compile_and_run(&self, source: &str) -> Result<Verdict, Failure> {
        let mut outputs = BTreeSet::new();
        for level in [0, 1] {
            let Build { messages, program } = match self {
                Self::Linked => build_here(source, level),
                Self::Executable(path) => build_with(path, source, level)?,
            };
            let Some(program) = program else { return Ok(verdict_of(&messages)) };
            let mut options = coal_vm::Options::default();
            options.engine = Engine::Interp;
            (options.fuel, options.max_memory) = (Some(FUEL), Some(MEMORY));
            let ran = run(&program, "", options);
            match ran.outcome.ending {
                Ending::Finished => outputs.insert(ran.output),
                Ending::Fault(fault) => {
                    return Err(match fault.kind {
                        FaultKind::OutOfFuel | FaultKind::OutOfMemory => Failure::Endless(level),
                        kind => Failure::Ending(level, format!("{kind:?}")),
                    });
                }
                ending => return Err(Failure::Ending(level, format!("{ending:?}"))),
            };
        }
        if outputs.len() == 1 { Ok(Verdict::Ends) } else { Err(Failure::OutputsDiffer) }
    }
}

fn verdict_of(messages: &str) -> Verdict {
    let code = |line| Some(str::strip_prefix(line, "error[")?.split_once(']')?.0);
    let codes: BTreeSet<&str> = messages.lines().filter_map(code).collect();
    match REFUSALS.into_iter().find(|code| codes.contains(code)) {
        Some(code) => Verdict::Refused(code),
        None => Verdict::Rejected(Vec::from_iter(codes).join(" ")),
    }
}

fn build_here(source: &str, level: u8) -> Build {
    let mut options = coal_compiler::Options::default();
    (options.total, options.optimize) = (true, level > 0);
    build(&Memory::default().with("Main", source), "Main", &options)
}

fn build_with(coalc: &Path, source: &str, level: u8) -> Result<Build, Failure> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [input, output, log] = ["Main.coal", "Main.coalb", "log"].map(|it| folder.path().join(it));
    fs::write(&input, source).expect("the folder is writable");
    let mut child = Command::new(coalc)
        .args(["--total", &format!("-O{level}"), "-o"])
        .args([&output, &input])
        .stderr(File::create(&log).expect("the folder is writable"))
        .spawn()
        .unwrap_or_else(|error| panic!("cannot run {}: {error}", coalc.display()));
    let start = Instant::now();
    let status = loop {
        match child.try_wait().expect("the compiler is our child") {
            Some(status) => break status,
            None if start.elapsed() < PATIENCE => std::thread::sleep(Duration::from_millis(1)),
            None => {
                _ = child.kill().and_then(|()| child.wait());
                return Err(Failure::Hang);
            }
        }
    };
    let load = || Program::load(&fs::read(&output).expect("it has written the bytecode"));
    let program = match status.code() {
        Some(0) => Some(load().expect("the bytecode is valid")),
        Some(1) => None,
        _ => return Err(Failure::Panic),
    };
    Ok(Build { messages: fs::read_to_string(&log).expect("the messages are text"), program })
}
