//! `coal run`: compiles a program in memory and runs it.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use coal_compiler::Flags;
use coal_vm::Program;
use coal_vm::command::RunFlags;

use crate::error::Result;
use crate::program::{self, Inputs};
use crate::project::Project;

const EXAMPLES: &str = "\
Examples:
  coal run                                  Run the project
  coal run Count.coal -- --words notes.txt  Run a file, with arguments
  coal run --sandbox --fuel 1000000 X.coal  Run a program that you do not trust";

/// Compile a file or the project, and run it
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "coal run [OPTIONS] [FILE] [-- ARG...]")]
pub(super) struct Run {
    /// The main module's file [default: the project's entry point]
    file: Option<PathBuf>,
    /// Arguments that cannot be taken for flags need no `--`, which suits a `#!` line.
    #[arg(hide = true)]
    plain_arguments: Vec<OsString>,
    /// Arguments for the program
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<OsString>,
    /// A folder to look for modules in
    #[arg(short = 'I', value_name = "DIR", requires = "file")]
    include: Vec<PathBuf>,
    /// The function to run
    #[arg(long, value_name = "Module.name")]
    entry_point: Option<String>,
    #[command(flatten, next_help_heading = "Compiling")]
    flags: Flags,
    #[command(flatten, next_help_heading = "Running")]
    run_flags: RunFlags,
}

impl Run {
    pub(super) fn run(self) -> Result<()> {
        let mut inputs = match self.file {
            Some(file) => Inputs::of_files(&[file], &self.include)?,
            None => Inputs::of_project(&Project::current()?)?,
        };
        if let Some(entry_point) = self.entry_point {
            inputs.start_at(entry_point);
        }
        let program = Program::new(inputs.compile(&self.flags)?)?;
        program::execute(
            &program,
            &self.run_flags,
            self.plain_arguments.into_iter().chain(self.arguments),
        )
    }
}
