//! `coal check`: reports errors and warnings, once or after every change.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};

use clap::Args;
use coal_compiler::Flags;

use crate::error::Result;
use crate::program::Inputs;
use crate::project::{self, LOCK_FILE, MANIFEST_FILE, Project};
use crate::{files, terminal};

const POLL_INTERVAL: Duration = Duration::from_millis(150);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// Report errors and warnings, and build nothing
#[derive(Args)]
pub(super) struct Check {
    /// The files or folders to check [default: the project's modules]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Check the project again whenever one of its files changes
    #[arg(long, conflicts_with = "paths")]
    watch: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Check {
    pub(super) fn run(self) -> Result<()> {
        if !self.watch {
            return self.check();
        }
        let root = project::current_root()?;
        loop {
            // Taken first, so that a change made during the check is not missed.
            let checked = state_of_files(&root);
            if io::stderr().is_terminal() {
                terminal::write_error(CLEAR_SCREEN);
            }
            match self.check() {
                Ok(()) => terminal::progress("Checked", "no errors"),
                Err(error) => drop(error.report()),
            }
            terminal::progress("Watching", "for changes; Ctrl-C ends this");
            while state_of_files(&root) == checked {
                thread::sleep(POLL_INTERVAL);
            }
        }
    }

    fn check(&self) -> Result<()> {
        let inputs = match &self.paths[..] {
            [] => Inputs::of_project(&Project::current()?)?,
            paths => Inputs::of_files_and_folders(paths)?,
        };
        inputs.check(&self.flags)
    }
}

/// Each file that a check may read, with its time and size. Errors are for the check to report.
fn state_of_files(root: &Path) -> Vec<(PathBuf, Option<(SystemTime, u64)>)> {
    let roots = Project::open(root.to_owned()).and_then(|project| {
        let packaged = project.packages()?.into_iter().flat_map(|package| package.folders);
        Ok(project.source_folders().into_iter().chain(packaged).collect::<Vec<_>>())
    });
    let sources = roots.into_iter().flatten().flat_map(|folder| files::coal_files(&folder));
    let stamp = |path: PathBuf| {
        let stamp = path.metadata().and_then(|it| Ok((it.modified()?, it.len())));
        (path, stamp.ok())
    };
    sources.flatten().chain([root.join(MANIFEST_FILE), root.join(LOCK_FILE)]).map(stamp).collect()
}
