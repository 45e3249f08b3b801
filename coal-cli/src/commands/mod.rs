//! The command line. Each subcommand is a module with its arguments and their `run`.

mod add;
mod build;
mod check;
mod clean;
mod compile;
mod completions;
mod doc;
mod explain;
mod fmt;
mod init;
mod install;
mod lsp;
mod repl;
mod run;
mod test;

use clap::{Parser, Subcommand};

use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  coal run Hello.coal          Compile one file and run it
  coal init --name greeter     Start a project in this folder
  coal add GIT_URL             Depend on a package
  coal test parser             Run the tests with \"parser\" in their name
  coal build                   Make a standalone executable

`coal help COMMAND` tells more about each command.";

/// Run, build, test and explore Coal programs
#[derive(Parser)]
#[command(name = "coal", version, after_help = EXAMPLES)]
pub(crate) struct Coal {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Check(check::Check),
    Test(test::RunTests),
    Repl(repl::Repl),
    Build(build::Build),
    Compile(compile::Compile),
    Init(init::Init),
    Add(add::Add),
    Install(install::Install),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Doc(doc::Doc),
    Explain(explain::Explain),
    Clean(clean::Clean),
    Completions(completions::Completions),
}

impl Coal {
    pub(crate) fn run(self) -> Result<()> {
        match self.command {
            Command::Run(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Test(command) => command.run(),
            Command::Repl(command) => command.run(),
            Command::Build(command) => command.run(),
            Command::Compile(command) => command.run(),
            Command::Init(command) => command.run(),
            Command::Add(command) => command.run(),
            Command::Install(command) => command.run(),
            Command::Fmt(command) => command.run(),
            Command::Lsp(command) => command.run(),
            Command::Doc(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Clean(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}
