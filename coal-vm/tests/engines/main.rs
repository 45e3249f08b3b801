//! The native tier against the interpreter, and files that every release must go on running.

mod fixtures;
mod random;
mod subject;
#[cfg(native_tier)]
mod tiers;
