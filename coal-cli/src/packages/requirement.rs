//! What one package asks of another, and which choices meet that.

use std::fmt;
use std::path::PathBuf;

use super::resolve::Choice;
use super::source::{Home, Source};
use crate::project::{Constraint, Lock, PackageName, Release};
use crate::terminal;

#[derive(Clone)]
pub(super) struct Requirer {
    pub(super) label: String,
    /// Its index among the choices; `None` for the project itself.
    pub(super) choice: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Requirement {
    pub(super) requirer: Requirer,
    pub(super) name: PackageName,
    pub(super) wanted: Wanted,
}

/// A dependency, with its path or URL read from the manifest that holds it.
#[derive(Clone)]
pub(super) enum Wanted {
    Git { source: Source, constraint: Constraint },
    Folder { path: PathBuf, home: Home },
}

impl Requirement {
    pub(super) fn accepts_release(&self, release: &Release, lock: &Lock) -> bool {
        let Wanted::Git { source, constraint } = &self.wanted else { return false };
        let is_locked = lock.packages.get(&self.name) == Some(release);
        let url = &release.source;
        constraint.allows(&release.version)
            && if is_locked { source.reading_of(url).is_some() } else { source.is(url) }
    }

    pub(super) fn accepts(&self, choice: &Choice, lock: &Lock) -> bool {
        match (&self.wanted, &choice.release) {
            (Wanted::Folder { path, .. }, None) => {
                path.canonicalize().ok() == choice.package.root.canonicalize().ok()
            }
            (_, release) => release.as_ref().is_some_and(|it| self.accepts_release(it, lock)),
        }
    }
}

impl fmt::Display for Requirement {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} requires {}", self.requirer.label, self.name)?;
        match &self.wanted {
            Wanted::Git { source, constraint } => {
                write!(formatter, " {constraint} from {}", source.candidates[0])
            }
            Wanted::Folder { path, .. } => write!(formatter, " at {}", terminal::path(path)),
        }
    }
}
