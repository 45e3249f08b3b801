//! The command lines of `coal`, `coalc` and `coalvm`, run as a user runs them.

#![cfg(unix)]

mod building;
mod children;
mod coalc;
mod coalvm;
mod documentation;
mod editing;
mod files;
mod formatting;
mod git;
mod grep;
mod hints;
mod interactive;
mod memory;
mod namespaces;
mod outputs;
mod packages;
mod programs;
mod projects;
mod pseudo_terminal;
mod released;
mod repl;
mod streams;
mod support;
mod terminal;
mod testing;
mod zones;
