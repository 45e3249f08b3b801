//! `coal compile`: source files to a standalone executable, with no project.

use std::path::PathBuf;

use clap::Args;
use coal_compiler::Flags;

use crate::error::Result;
use crate::program::Inputs;
use crate::{standalone, terminal};

const EXAMPLES: &str = "\
Examples:
  coal compile Main.coal -o hello
  coal compile -I src Main.coal Utils.coal -o app --entry-point Main.start";

/// Compile source files to a standalone executable
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compile {
    /// The source files, which are also looked for under each -I
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The executable to make
    #[arg(short, long, value_name = "EXE")]
    output: PathBuf,
    /// A folder to look for modules in
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// The function to run [default: Main.main, or the first file's main]
    #[arg(long, value_name = "Module.name")]
    entry_point: Option<String>,
    /// Print only errors and warnings
    #[arg(short, long)]
    silent: bool,
    /// Has no effect: every compile starts from the sources
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Compile {
    pub(super) fn run(self) -> Result<()> {
        let mut inputs = Inputs::of_files(&self.files, &self.include)?;
        inputs.entry_point = self.entry_point;
        standalone::write(&self.output, &inputs.compile(&self.flags)?)?;
        if !self.silent {
            terminal::progress("Built", terminal::path(&self.output));
        }
        Ok(())
    }
}
