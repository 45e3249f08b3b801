//! Running the `git` program, so that the user's settings decide how a repository is reached and
//! nothing else.

use std::env;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::packages::PackageError;

/// Variables that describe some other repository, as they do when `coal` runs inside a git hook.
///
/// The first group is what `git rev-parse --local-env-vars` lists, but for `GIT_CONFIG_COUNT` and
/// `GIT_CONFIG_PARAMETERS`. Those two stay, as a build server passes credentials in them.
const REPOSITORY_VARIABLES: [&str; 20] = [
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_COMMON_DIR",
    "GIT_CONFIG",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_INTERNAL_SUPER_PREFIX",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_REPLACE_REF_BASE",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
    // These choose which references, attributes and paths a command sees.
    "GIT_ATTR_SOURCE",
    "GIT_GLOB_PATHSPECS",
    "GIT_ICASE_PATHSPECS",
    "GIT_LITERAL_PATHSPECS",
    "GIT_NAMESPACE",
    "GIT_NOGLOB_PATHSPECS",
    "GIT_QUARANTINE_PATH",
];

/// Settings that override the user's.
const SETTINGS: [&str; 9] = [
    // Even without a checkout, a change of references would run hooks.
    "core.hooksPath=/dev/null",
    "core.fsmonitor=",
    "submodule.recurse=false",
    "fetch.recurseSubmodules=false",
    // Settings for the remote `origin` are meant for the user's own repositories.
    "clone.defaultRemoteName=coal-package",
    // A version's files are all there, however little of its history is.
    "clone.rejectShallow=false",
    "fetch.prune=false",
    // Housekeeping would go on in the background, in a clone that is about to be removed.
    "gc.auto=0",
    "maintenance.auto=false",
];

const POLL_INTERVAL: Duration = Duration::from_millis(2);

pub(in crate::packages) struct Git {
    /// The project's root. Git runs there and never in a package, so that is where a relative URL
    /// starts, and a relative command in the user's settings too.
    pub(in crate::packages) root: PathBuf,
    /// Once this is set, git is stopped.
    pub(in crate::packages) interrupted: Arc<AtomicBool>,
}

impl Git {
    /// A command without arguments, which has some more settings of the form `key=value`.
    pub(super) fn command(&self, settings: &[String]) -> Command {
        let mut command = Command::new("git");
        command.current_dir(&self.root);
        for variable in REPOSITORY_VARIABLES {
            command.env_remove(variable);
        }
        // A hash must stand for its own object, and a local repository must not be made to fetch
        // what it lacks, which would run the commands in its settings.
        command.env("GIT_NO_REPLACE_OBJECTS", "1").env("GIT_NO_LAZY_FETCH", "1");

        // This is where `git -c` keeps its settings. The last one wins, also over every file.
        let mut parameters = env::var_os("GIT_CONFIG_PARAMETERS").unwrap_or_default();
        for setting in SETTINGS.into_iter().chain(settings.iter().map(String::as_str)) {
            let gap = if parameters.is_empty() { "" } else { " " };
            parameters.push(format!("{gap}'{setting}'"));
        }
        command.env("GIT_CONFIG_PARAMETERS", parameters);
        command
    }

    pub(in crate::packages) fn check_for_interruption(&self) -> Result<()> {
        if self.interrupted.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Runs git to its end, and gives a file with its output. `task` completes "git could not".
    pub(super) fn run(&self, command: Command, input: &str, task: &str) -> Result<File> {
        let outcome = self.capture(command, input);
        self.check_for_interruption()?;
        let (status, output, errors) = outcome.map_err(Error::io("run", "git"))?;
        if status.success() {
            return Ok(output);
        }
        let errors = read_output(errors)?;
        let errors = String::from_utf8_lossy(&errors);
        let lines = errors.lines().filter(|line| !line.is_empty());
        let details = lines.flat_map(|line| ["\n  ", line]).collect();
        Err(PackageError::Git { task: task.to_owned(), details }.into())
    }

    /// As [`Git::run`], for output that is text.
    pub(super) fn ask(&self, command: Command, input: &str, task: &str) -> Result<String> {
        let output = read_output(self.run(command, input, task)?)?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    /// The streams are files, as pipes would have to be served while we watch for a signal.
    fn capture(&self, mut command: Command, text: &str) -> io::Result<(ExitStatus, File, File)> {
        let mut input = tempfile::tempfile()?;
        input.write_all(text.as_bytes())?;
        input.rewind()?;
        let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command.stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        let status = self.wait(&mut command.spawn()?)?;
        output.rewind()?;
        errors.rewind()?;
        Ok((status, output, errors))
    }

    fn wait(&self, child: &mut Child) -> io::Result<ExitStatus> {
        loop {
            if self.interrupted.load(Ordering::Relaxed) {
                child.kill()?;
                return child.wait();
            }
            match child.try_wait()? {
                Some(status) => return Ok(status),
                None => thread::sleep(POLL_INTERVAL),
            }
        }
    }
}

pub(super) fn read_output(mut file: File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(Error::io("read", "the output of git"))?;
    Ok(bytes)
}
