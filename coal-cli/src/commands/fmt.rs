//! `coal fmt`: rewrites source files in the standard style.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use coal_compiler::Sources;

use crate::error::{Error, Result};
use crate::files::{coal_files, current_folder, with_folders_listed, write_file};
use crate::project::Project;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  coal fmt                  Format the project's sources and tests
  coal fmt --check src      List the files under src that are not formatted
  coal fmt - < Main.coal    Format standard input to standard output";

/// Format source files in the standard style
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Fmt {
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
    /// Files, folders, or `-` for standard input [default: the project, or else this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Fmt {
    /// One file's failure does not keep the others from being formatted.
    pub(super) fn run(self) -> Result<()> {
        let mut outcome = Ok(());
        for path in self.files()? {
            let result =
                if path == Path::new("-") { self.format_input() } else { self.format_file(&path) };
            match result {
                Ok(()) => {}
                // The reader has gone. Under `--check`, it has left a list of faults unread.
                Err(Error::Exit(0)) if !self.check => break,
                Err(error) => {
                    error.report();
                    outcome = Err(Error::REPORTED);
                }
            }
        }
        outcome
    }

    fn files(&self) -> Result<Vec<PathBuf>> {
        if self.paths.is_empty() {
            let folder = current_folder()?;
            return match Project::find(&folder)? {
                Some(project) => project.source_files(),
                None => coal_files(&folder),
            };
        }
        with_folders_listed(&self.paths)
    }

    fn format_file(&self, path: &Path) -> Result<()> {
        let source = fs::read(path).map_err(Error::io("read", path))?;
        let name = terminal::path(path);
        let formatted = format(&name, &source)?;
        match (formatted.as_bytes() == source, self.check) {
            (true, _) => Ok(()),
            (false, true) => report_unformatted(&name),
            (false, false) => write_file(path, formatted.as_bytes()),
        }
    }

    fn format_input(&self) -> Result<()> {
        const NAME: &str = "<stdin>";
        let mut source = Vec::new();
        io::stdin().read_to_end(&mut source).map_err(Error::io("read", "standard input"))?;
        let formatted = format(NAME, &source)?;
        match (formatted.as_bytes() == source, self.check) {
            (_, false) => terminal::print(formatted),
            (true, true) => Ok(()),
            (false, true) => report_unformatted(NAME),
        }
    }
}

fn format(name: &str, source: &[u8]) -> Result<String> {
    let mut sources = Sources::default();
    let file = sources.add(name, source);
    coal_compiler::format(&sources[file]).map_err(|errors| {
        errors.iter().for_each(|error| terminal::diagnostic(error, &sources));
        Error::REPORTED
    })
}

fn report_unformatted(name: &str) -> Result<()> {
    terminal::print(format_args!("{} is not formatted\n", terminal::escape(name)))?;
    Err(Error::REPORTED)
}
