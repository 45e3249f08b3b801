//! `coal completions`: the script that teaches a shell our subcommands and flags.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Coal;
use crate::error::Result;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  source <(coal completions bash)
  coal completions fish > ~/.config/fish/completions/coal.fish";

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Completions {
    /// The shell to write for
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<()> {
        // Through a buffer, as `generate` panics when a write fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Coal::command(), "coal", &mut script);
        terminal::print(String::from_utf8_lossy(&script))
    }
}
