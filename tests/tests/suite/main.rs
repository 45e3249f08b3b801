//! The tests of the toolchain that are written in Rust.

mod equivalence;
mod optimizer;
mod messages;
