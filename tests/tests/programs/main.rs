//! The tests that are Coal programs: the language cases, the examples of the manual and of the
//! standard library, and the benchmarks.

mod benchmarks;
mod big;
mod case;
mod cases;
mod examples;
mod growth;
mod library;
mod manual;
mod skipping;
mod trait_pages;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

fn main() -> ExitCode {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    let repository = tests.parent().expect("the crate is in a workspace");
    let cases = [cases::read(&tests.join("cases")), manual::read(repository)].into_iter().flatten();
    let trials = cases
        .map(|(name, case)| Trial::test(name, move || Ok(case.check()?)))
        .chain(benchmarks::trials(&tests.join("benchmarks")))
        .chain(benchmarks::trials(&tests.join("workloads")))
        .chain(benchmarks::full_trials(&tests.join("workloads")))
        .chain(big::trials())
        .chain(examples::trials(&repository.join("docs/examples")))
        .chain(library::trials(repository))
        .chain(growth::trials(repository))
        .chain(trait_pages::trials(&repository.join("docs/library")))
        .chain(skipping::trials(
            ["tests/benchmarks", "tests/workloads", "docs/examples"].map(|it| repository.join(it)),
        ))
        .collect();
    // Some cases write files.
    let scratch = tempfile::tempdir().expect("a temporary folder can be made");
    std::env::set_current_dir(&scratch).expect("the temporary folder can be entered");
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// The files at or under `path` with this extension, in order, each with its text.
fn files(path: &Path, extension: &str) -> Vec<(PathBuf, String)> {
    assert!(path.exists(), "{} is missing", path.display());
    if let Ok(entries) = path.read_dir() {
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        return paths.iter().flat_map(|path| files(path, extension)).collect();
    }
    if path.extension().is_none_or(|it| it != extension) {
        return Vec::new();
    }
    let text = std::fs::read_to_string(path);
    vec![(path.into(), text.unwrap_or_else(|error| panic!("{}: {error}", path.display())))]
}
