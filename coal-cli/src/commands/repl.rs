//! `coal repl`: evaluates entries one by one.

use std::path::PathBuf;

use clap::Args;

use crate::error::Result;
use crate::repl;

const EXAMPLES: &str = "\
Examples:
  coal repl src/Parser.coal
  echo '2 ^ 100 : bignum' | coal repl

`:help` at the prompt lists what can be entered.";

/// Try out expressions and definitions at a prompt
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Repl {
    /// Files to load first, as `:load` does
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Repl {
    pub(super) fn run(self) -> Result<()> {
        repl::run(&self.files)
    }
}
