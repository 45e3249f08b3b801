//! The totality property: whatever `--total` accepts ends within its fuel, with or without
//! optimisation, and no program makes the compiler panic or hang.
//!
//! The programs are dense in traits, derived instances, rows and folds. The generator knows
//! nothing of the termination check, and makes cycles that end and cycles that do not alike.

mod code;
mod generate;
mod judge;
mod shrink;
mod types;

use std::collections::BTreeMap;
use std::fmt;

pub use judge::Compiler;
use judge::{Failure, Verdict};

/// What became of a number of programs.
#[derive(Default)]
#[non_exhaustive]
pub struct Tally {
    /// Those that were accepted, and ended.
    pub accepted: u64,
    /// Those of the accepted in which `main` leads to a cycle through an instance of the program.
    pub accepted_with_cycle: u64,
    /// Those of the accepted that fold through a container.
    pub accepted_through_container: u64,
    /// Those of them that also have an instance of `Functor` for a container.
    pub accepted_with_functor: u64,
    /// Those of the refused that fold through a container.
    pub refused_through_container: u64,
    /// Those that were refused because they may not end, by the error's code.
    pub refused: BTreeMap<&'static str, u64>,
    /// The seeds of those that were rejected for another reason, by the errors' codes.
    pub rejected: BTreeMap<String, Vec<u64>>,
    /// Those that broke the property.
    pub failed: u64,
}

/// Tests the program of each seed, and gives `report` an account of each that fails. It stops at
/// a hang, since the thread that hangs cannot be stopped.
pub fn check_programs(
    compiler: &Compiler,
    seeds: impl IntoIterator<Item = u64>,
    mut report: impl FnMut(String),
) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let generate::Generated { mut code, has_cycle } = generate::program(seed);
        let source = code.to_string();
        let is_through = u64::from(source.contains("@*"));
        match compiler.judge(&source) {
            Ok(Verdict::Ends) => {
                tally.accepted += 1;
                tally.accepted_with_cycle += u64::from(has_cycle);
                tally.accepted_through_container += is_through;
                tally.accepted_with_functor +=
                    is_through * u64::from(source.contains("instance Functor"));
            }
            Ok(Verdict::Refused(code)) => {
                *tally.refused.entry(code).or_default() += 1;
                tally.refused_through_container += is_through;
            }
            Ok(Verdict::Rejected(codes)) => tally.rejected.entry(codes).or_default().push(seed),
            Err(failure) => {
                tally.failed += 1;
                if failure != Failure::Hang {
                    let again =
                        |source: &str| compiler.judge(source).is_err_and(|it| it == failure);
                    code = shrink::shrink(code, again);
                }
                report(format!("seed {seed}: {failure}\n=== seed-{seed}\n{code}\n--- total\n"));
                if failure == Failure::Hang {
                    break;
                }
            }
        }
    }
    tally
}

/// The imports and definitions of the program with this seed.
pub fn source(seed: u64) -> String {
    generate::program(seed).code.to_string()
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { accepted, accepted_with_cycle, failed, .. } = self;
        writeln!(f, "{accepted} accepted, {accepted_with_cycle} with a cycle through an instance")?;
        writeln!(
            f,
            "of those with `@*`: {} accepted, {} with their own Functor, and {} refused",
            self.accepted_through_container,
            self.accepted_with_functor,
            self.refused_through_container
        )?;
        for (code, count) in &self.refused {
            writeln!(f, "{count} refused with {code}")?;
        }
        for (codes, seeds) in &self.rejected {
            writeln!(f, "{} rejected with {codes}, first at seed {}", seeds.len(), seeds[0])?;
        }
        write!(f, "{failed} failed")
    }
}
