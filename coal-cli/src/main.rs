//! The `coal` command: projects, packages, tests and everyday tools, over the compiler and the VM.

mod commands;
mod error;
mod packages;
mod project;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::Coal::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
