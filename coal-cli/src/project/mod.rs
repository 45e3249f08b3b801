//! A project: the folder with a `coal.json`, and where its sources and products lie.

mod constraint;
mod json;
mod lock;
mod manifest;
mod names;

use std::path::{Path, PathBuf};

use coal_compiler::find_module;
pub(crate) use constraint::{Constraint, parse_version};
pub(crate) use json::Document;
pub(crate) use lock::{Lock, Release};
pub(crate) use manifest::{Dependency, Manifest};
pub(crate) use names::{Commit, GitUrl, ModulePath, PackageName};

use crate::error::{Error, Result};
use crate::files::{coal_files, current_folder, module_file, normalised};
use crate::modules::Files;
use crate::packages;

pub(crate) const MANIFEST_FILE: &str = "coal.json";
pub(crate) const LOCK_FILE: &str = "coal.lock.json";
pub(crate) const BUILD_FOLDER: &str = ".build";
const TEST_FOLDERS: [&str; 2] = ["tests", "test"];

/// The user's project, or a package that it depends on.
#[derive(Clone, Debug)]
pub(crate) struct Project {
    pub(crate) root: PathBuf,
    pub(crate) manifest: Manifest,
}

/// A package as the program that depends on it sees it.
#[derive(Clone, Debug)]
pub(crate) struct Package {
    /// What `dependencies` calls it, which gives its namespace.
    pub(crate) name: String,
    pub(crate) folders: Vec<PathBuf>,
}

impl Project {
    /// The project around the current folder.
    pub(crate) fn current() -> Result<Project> {
        Project::open(current_root()?)
    }

    /// The project around a file or folder, if there is one.
    pub(crate) fn find(path: &Path) -> Result<Option<Project>> {
        root_around(&normalised(path)?).map(Project::open).transpose()
    }

    pub(crate) fn open(root: PathBuf) -> Result<Project> {
        let manifest = Document::read(root.join(MANIFEST_FILE))?.parse()?;
        Ok(Project { root, manifest })
    }

    /// The folders of the project's own modules, tests apart.
    pub(crate) fn source_folders(&self) -> Vec<PathBuf> {
        self.manifest.source_dirs().map(|folder| self.root.join(folder)).collect()
    }

    /// The folders of the project's tests.
    pub(crate) fn test_folders(&self) -> Vec<PathBuf> {
        let folders = TEST_FOLDERS.iter().map(|folder| self.root.join(folder));
        folders.filter(|folder| folder.is_dir()).collect()
    }

    /// The packages that the project depends on, directly or not, nearest first. They must be
    /// installed.
    pub(crate) fn packages(&self) -> Result<Vec<Package>> {
        let package = |(name, project): (PackageName, Project)| Package {
            name: name.to_string(),
            folders: project.source_folders(),
        };
        Ok(packages::installed(self)?.into_iter().map(package).collect())
    }

    /// The modules under some of the project's folders, and those of its packages.
    pub(crate) fn files(&self, folders: &[PathBuf]) -> Result<Files<'static>> {
        let mut files = Files::under(&self.root, folders);
        self.packages()?.iter().for_each(|package| files.add_package(package));
        Ok(files)
    }

    /// The modules that the manifest lists, all of which `files` must have.
    pub(crate) fn listed_modules(&self, files: &Files) -> Result<Vec<String>> {
        for module in &self.manifest.modules {
            let is_absent = matches!(find_module(files, module), Ok(None));
            if is_absent && coal_stdlib::source(module).is_none() {
                let file = module_file(module);
                let message =
                    format!("it lists the module {module}, but no source folder has {file}");
                return Err(Error::File { path: self.root.join(MANIFEST_FILE), message });
            }
        }
        Ok(self.manifest.modules.iter().map(ToString::to_string).collect())
    }

    /// The files under the source folders, but for the tests and for other projects in there.
    pub(crate) fn program_files(&self) -> Vec<PathBuf> {
        let (tests, mut files) = (self.test_folders(), Vec::new());
        let is_apart = |inner: &Path| {
            tests.iter().any(|tests| tests == inner) || inner.join(MANIFEST_FILE).exists()
        };
        for folder in self.source_folders() {
            let is_own = |file: &PathBuf| {
                !file.ancestors().skip(1).take_while(|inner| *inner != folder).any(is_apart)
            };
            files.extend(coal_files(&folder).unwrap_or_default().into_iter().filter(is_own));
        }
        files
    }

    /// The project's own `.coal` files, tests included, in order.
    pub(crate) fn source_files(&self) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for folder in [self.source_folders(), self.test_folders()].concat() {
            if folder.is_dir() {
                files.extend(coal_files(&folder)?);
            }
        }
        files.sort();
        files.dedup();
        Ok(files)
    }
}

/// The root of the project around the current folder, whose manifest is left unread.
pub(crate) fn current_root() -> Result<PathBuf> {
    let folder = current_folder()?;
    root_around(&folder).ok_or(Error::NoProject(folder))
}

fn root_around(path: &Path) -> Option<PathBuf> {
    path.ancestors().find(|folder| folder.join(MANIFEST_FILE).exists()).map(Path::to_owned)
}
