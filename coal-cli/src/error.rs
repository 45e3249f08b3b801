//! Why a command fails, and the exit status that goes with it.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use coal_vm::command::INVALID_BYTECODE;
use coal_vm::{Fault, LoadError};

use crate::packages::PackageError;
use crate::terminal;

/// The exit status after Ctrl-C, as shells give it.
pub(crate) const INTERRUPTED: u8 = 130;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// All that there is to say has been said; only the exit status is left.
    #[error("exit status {0}")]
    Exit(u8),
    #[error("{0}")]
    Usage(String),
    #[error("interrupted")]
    Interrupted,
    #[error("cannot {action} {}: {}", terminal::path(path), reason(source))]
    Io { action: &'static str, path: PathBuf, source: io::Error },
    #[error(
        "there is no coal.json in {} or a folder above it\nhelp: `coal init` starts a project",
        .0.display()
    )]
    NoProject(PathBuf),
    #[error("{} is already there\nhelp: `coal init --force` replaces it", terminal::path(.0))]
    ProjectExists(PathBuf),
    #[error("{}: {message}", terminal::path(path))]
    File { path: PathBuf, message: String },
    #[error("{}:{line}:{column}: {message}", terminal::path(path))]
    Syntax { path: PathBuf, line: usize, column: usize, message: String },
    /// Why a file or a definition cannot serve, with its place if it has one.
    #[error("{0}")]
    Source(String),
    #[error("no test has {0:?} in its name")]
    NoTestMatches(String),
    #[error("the program needs the host function `{0}`, which an executable cannot provide")]
    HostFunction(String),
    #[error("cannot read the program in this executable: {}", reason(.0))]
    CarriedProgram(io::Error),
    #[error("the action exited with status {0}")]
    ActionExited(i32),
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Package(#[from] PackageError),
}

impl Error {
    /// The failure of a command that has printed its own messages.
    pub(crate) const REPORTED: Error = Error::Exit(1);

    /// For `map_err`: the error "cannot `action` `path`".
    pub(crate) fn io(
        action: &'static str,
        path: impl AsRef<Path>,
    ) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::Io { action, path: path.as_ref().to_owned(), source }
    }

    /// Prints the error, and gives the exit status.
    pub(crate) fn report(&self) -> ExitCode {
        if !matches!(self, Error::Exit(_)) {
            terminal::error(self);
        }
        ExitCode::from(match self {
            Error::Exit(status) => *status,
            Error::Usage(_) => 2,
            Error::CarriedProgram(_) | Error::Load(_) => INVALID_BYTECODE,
            Error::Interrupted => INTERRUPTED,
            _ => 1,
        })
    }
}

/// The system's description of an error, without its number.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
