//! The `git` program: cloning a repository, listing its versions and checking one out.
//!
//! Only checked URLs, commit hashes and our own paths reach its command line; tags never do.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use super::PackageError;
use crate::error::{Error, Result};
use crate::project::{GitUrl, Release, parse_version};

/// Variables that point git at the user's own repository, as they do inside a git hook.
const REPOSITORY_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR"];

const POLL_INTERVAL: Duration = Duration::from_millis(2);

pub(super) struct Git {
    /// The folder that a relative URL starts from.
    pub(super) base: PathBuf,
    /// Once this is set, git is stopped.
    pub(super) interrupted: Arc<AtomicBool>,
}

impl Git {
    pub(super) fn clone_bare(&self, url: &GitUrl, clone: &Path) -> Result<()> {
        let mut command = self.command();
        command.args(["clone", "--quiet", "--bare", "--template="]);
        command.arg("--").arg(&**url).arg(clone);
        self.run(command, format!("fetch {url}")).map(drop)
    }

    /// The versions that a clone's tags name, newest first.
    pub(super) fn releases(&self, url: &GitUrl, clone: &Path) -> Result<Vec<Release>> {
        let mut command = self.command();
        // An annotated tag is an object of its own, and `*` gives the commit behind it.
        let format = "--format=%(refname:strip=2) %(objectname) %(*objectname)";
        command.arg("--git-dir").arg(clone).args(["for-each-ref", format, "refs/tags"]);
        let tags = self.run(command, format!("list the tags of {url}"))?;
        let release = |line: &str| {
            let mut words = line.split_whitespace();
            let version = parse_version(words.next()?)?;
            Some(Release { version, source: url.clone(), commit: words.last()?.parse().ok()? })
        };
        let mut releases: Vec<Release> = tags.lines().filter_map(release).collect();
        releases.sort_by(|first, second| second.version.cmp(&first.version));
        if releases.is_empty() {
            Err(PackageError::NoTags(url.clone()).into())
        } else {
            Ok(releases)
        }
    }

    /// Writes a release's files into a new folder. A symbolic link becomes a plain file, so that
    /// none leads out of the package.
    pub(super) fn check_out(&self, clone: &Path, release: &Release, folder: &Path) -> Result<()> {
        fs::create_dir(folder).map_err(Error::io("create", folder))?;
        let mut command = self.command();
        command.args(["-c", "core.symlinks=false", "--git-dir"]).arg(clone);
        command.arg("--work-tree").arg(folder);
        command.args(["read-tree", "--reset", "-u", &release.commit]);
        let Release { version, source, commit } = release;
        self.run(command, format!("check out version {version} (commit {commit}) of {source}"))
            .map(drop)
    }

    fn command(&self) -> Command {
        let mut command = Command::new("git");
        command.current_dir(&self.base).stdin(Stdio::null());
        for variable in REPOSITORY_VARIABLES {
            command.env_remove(variable);
        }
        command
    }

    /// Runs git to its end, and gives its output.
    fn run(&self, command: Command, task: String) -> Result<String> {
        let outcome = self.capture(command);
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        let (status, output, errors) = outcome.map_err(Error::io("run", "git"))?;
        if status.success() {
            return Ok(output);
        }
        let lines = errors.lines().filter(|line| !line.is_empty());
        let details = lines.flat_map(|line| ["\n  ", line]).collect();
        Err(PackageError::Git { task, details }.into())
    }

    /// Output goes through files, as a pipe would have to be drained while we watch for a signal.
    fn capture(&self, mut command: Command) -> io::Result<(ExitStatus, String, String)> {
        let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut child = command.stdout(output.try_clone()?).stderr(errors.try_clone()?).spawn()?;
        Ok((self.wait(&mut child)?, read_back(output)?, read_back(errors)?))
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

fn read_back(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
