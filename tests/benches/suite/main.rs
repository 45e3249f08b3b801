//! The benchmark suite. It prints Markdown tables of CPU time and peak memory.
//!
//! `cargo bench -p coal-tests` runs all of it. After `--`, the name of a part picks that part, and
//! the name of a program under `benchmarks` or `workloads` picks that program. A peer's columns are
//! empty where its language is not installed.

mod compiling;
mod editing;
mod formats;
mod frequency;
mod measure;
mod repl;
mod running;
mod table;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Makes a table.
type Part = fn(&Suite) -> Result<table::Table>;

const PARTS: &[(&str, Part)] = &[
    ("workloads", running::workloads),
    ("c", running::against_c),
    ("formats", formats::reading),
    ("native", running::native),
    ("interp", running::interpreter),
    ("compile", compiling::sizes),
    ("startup", running::startup),
    ("repl", repl::lines),
    ("scale", running::tenfold),
    ("editor", editing::diagnostics),
    // This one holds its text in memory, and a later child's peak would be no less than that.
    ("python", frequency::words),
];

struct Suite {
    /// The folder of the release builds of `coalc`, `coalvm` and `coal`.
    binaries: PathBuf,
    scratch: tempfile::TempDir,
    /// The programs to run. None means all.
    programs: Vec<String>,
    has_ocaml: bool,
}

impl Suite {
    /// One of our commands, or of OCaml's, to be run in the scratch folder.
    fn command(&self, name: &str) -> Command {
        let ours = self.binaries.join(name);
        let mut command =
            Command::new(if name.starts_with("coal") { &ours } else { Path::new(name) });
        command.current_dir(&self.scratch);
        command
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` starts this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    match run(arguments.into_iter().filter(|argument| argument != "--bench").collect()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(names: Vec<String>) -> Result {
    let is_part = |name: &String| PARTS.iter().any(|(part, _)| part == name);
    let (parts, programs): (Vec<_>, Vec<_>) = names.into_iter().partition(is_part);
    let known = running::program_names()?;
    if let Some(unknown) = programs.iter().find(|name| !known.contains(name)) {
        let names: Vec<_> =
            PARTS.iter().map(|(name, _)| *name).chain(known.iter().map(String::as_str)).collect();
        return Err(format!("`{unknown}` is none of {}", names.join(", ")).into());
    }
    let has_ocaml = is_installed("ocamlopt");
    let suite =
        Suite { binaries: build_binaries()?, scratch: tempfile::tempdir()?, programs, has_ocaml };
    for (name, part) in PARTS {
        if parts.is_empty() || parts.iter().any(|wanted| wanted == name) {
            println!("{}", part(&suite)?);
        }
    }
    Ok(())
}

fn is_installed(command: &str) -> bool {
    Command::new(command).arg("--version").output().is_ok()
}

fn build_binaries() -> Result<PathBuf> {
    let status = Command::new(env!("CARGO"))
        .args(["build", "--release", "--workspace", "--bins"])
        .status()?;
    if !status.success() {
        return Err("the release build failed".into());
    }
    // This executable is in the `deps` folder beside them.
    Ok(std::env::current_exe()?.ancestors().nth(2).ok_or("no folder holds the binaries")?.into())
}
