//! The tests of the toolchain that are written in Rust.

mod embedding;
mod equivalence;
mod formatter;
mod messages;
mod optimizer;
mod patterns;
