//! The command lines of `coal`, `coalc` and `coalvm`, run as a user runs them.

#![cfg(unix)]

mod editing;
mod packages;
mod projects;
mod support;
