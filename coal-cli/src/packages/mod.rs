//! Dependencies: choosing their versions, fetching them, and finding them again.

mod address;
mod copy;
mod git;
mod install;
mod requirement;
mod resolve;
mod signals;
mod source;
mod staging;
mod undo;

use std::path::{Path, PathBuf};

use copy::{Condition, InstalledCopy, Scope};
pub(crate) use install::{Installation, Versions};
use resolve::Catalog;
use semver::Version;
use source::Source;

use crate::error::Result;
use crate::project::{Commit, GitUrl, Lock, PackageName, Project, Release};
use crate::terminal;

/// The folder, in a project's root, of all that is downloaded.
pub(crate) const STORE_FOLDER: &str = ".coal";
const PACKAGES_FOLDER: &str = ".coal/packages";
const RECORDS_FOLDER: &str = ".coal/records";

#[derive(Debug, thiserror::Error)]
pub(crate) enum PackageError {
    #[error("package {0} is not installed as coal.json asks\nhelp: run `coal install`")]
    NotInstalled(PackageName),
    #[error("the installed copy of package {0} is damaged\nhelp: run `coal install`")]
    Damaged(PackageName),
    #[error(
        "could not check out version {version} of {url}: it no longer has the locked commit \
         {commit}\nhelp: `coal install --update` locks the versions that its tags name"
    )]
    CommitGone { url: GitUrl, version: Version, commit: Commit },
    #[error("{package} cannot be installed: its path {path:?} {problem}")]
    BadPath { package: String, path: String, problem: &'static str },
    #[error("{0} lies among the downloaded packages, which may not serve as repositories")]
    InStore(GitUrl),
    #[error("git could not {task}{details}")]
    Git { task: String, details: String },
    #[error("{0} has no version tags\nhelp: a package's versions are its tags, such as v1.2.3")]
    NoTags(GitUrl),
    #[error("no version matches: {requirement}\nnote: the versions are {available}")]
    NoVersion { requirement: String, available: String },
    #[error("no one version of {name} suits all who need it:\n  {}", requirements.join("\n  "))]
    Conflict { name: PackageName, requirements: Vec<String> },
    #[error("{0} is not a Coal package: it has no coal.json")]
    NoManifest(String),
    #[error("the coal.json of {package} is not valid: {problem}")]
    BadManifest { package: String, problem: String },
    #[error("package {package} refers to {}, which is outside it", terminal::path(path))]
    Escapes { package: String, path: PathBuf },
    #[error(
        "the project already has another dependency called {0}\n\
         help: `--name {0}` replaces it, and another name keeps both"
    )]
    NameTaken(PackageName),
}

/// The packages that a project depends on, nearest first. Needs neither git nor the network.
pub(crate) fn installed(project: &Project) -> Result<Vec<(PackageName, Project)>> {
    let lock = Lock::read(&project.root)?.unwrap_or_default();
    let choices = resolve::resolve(project, &lock, &mut Installed { root: &project.root })?;
    Ok(choices.into_iter().map(|choice| (choice.name, choice.package)).collect())
}

pub(crate) fn is_installed_file(path: &Path) -> bool {
    path.ancestors().any(|folder| folder.ends_with(PACKAGES_FOLDER))
}

/// The project that installed a file, if that is in an installed package. The package has a manifest
/// of its own, but its dependencies are in that project.
pub(crate) fn installer_of(file: &Path) -> Result<Option<Project>> {
    let store = file.ancestors().find(|folder| folder.ends_with(PACKAGES_FOLDER));
    store.map_or(Ok(None), Project::find)
}

/// The catalog that has only what is locked and on the disk.
struct Installed<'a> {
    root: &'a Path,
}

impl Catalog for Installed<'_> {
    fn releases(&mut self, name: &PackageName, _: &Source) -> Result<Vec<Release>> {
        Err(PackageError::NotInstalled(name.clone()).into())
    }

    fn folder(&mut self, name: &PackageName, release: &Release, _: &Source) -> Result<PathBuf> {
        let copy = InstalledCopy::of(self.root, name, release);
        match copy.condition(Scope::Sources) {
            Condition::Sound | Condition::Unrecorded => Ok(copy.folder),
            Condition::Missing => Err(PackageError::NotInstalled(name.clone()).into()),
            Condition::Cluttered(_) | Condition::Damaged => {
                Err(PackageError::Damaged(name.clone()).into())
            }
        }
    }
}
