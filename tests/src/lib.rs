//! What the tests of the whole toolchain share: a way to compile and run source in this process,
//! and the comparison of generated programs with a reference evaluator.

pub mod big;
mod equivalence;
mod generate;
mod model;
mod reference;
mod toolchain;
pub mod totality;

pub use equivalence::{Coverage, compare_programs, generated_case, generated_source};
pub use toolchain::{Build, Run, build, in_main, output, run};
