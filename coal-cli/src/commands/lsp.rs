//! `coal lsp`: the language server, on standard input and output.

use crate::error::Result;

/// Serve an editor over the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = "An editor starts this; docs/editors.md has the set-up for each.")]
pub(super) struct Lsp {
    /// Talk over standard input and output, as it always does
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub(super) fn run(self) -> Result<()> {
        crate::lsp::serve()
    }
}
