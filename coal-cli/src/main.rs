//! The `coal` command: projects, packages, tests and everyday tools, over the compiler and the VM.

mod commands;
mod error;
mod files;
mod lsp;
mod modules;
mod packages;
mod program;
mod project;
mod reference;
mod repl;
mod standalone;
mod terminal;
mod testing;

use std::process::ExitCode;

use clap::Parser;
use coal_vm::command::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

fn main() -> ExitCode {
    coal_vm::command::survive_address_limit();
    coal_vm::command::survive_file_size_limit();
    let outcome = if standalone::carries_program() {
        standalone::run()
    } else {
        commands::Coal::parse().run()
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
