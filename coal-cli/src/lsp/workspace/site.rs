//! Which project or folder a file belongs to.

use std::path::{Path, PathBuf};

use coal_compiler::Roots;

use crate::error::{Error, Result};
use crate::files::coal_files;
use crate::lsp::documents::Documents;
use crate::lsp::library;
use crate::modules::module_among;
use crate::packages::{installer_of, is_installed_file};
use crate::project::{MANIFEST_FILE, Package, Project};

/// A folder, and the sort of programs that it holds.
pub(super) struct Site {
    pub(super) root: PathBuf,
    pub(super) layout: Layout,
}

pub(super) enum Layout {
    Project(Box<Project>, Vec<Package>),
    /// Files under a source root, with no `coal.json`.
    Loose,
    /// The copies of the standard modules.
    Library,
}

impl Site {
    pub(super) fn of(project: Project) -> Site {
        Site { root: project.root.clone(), layout: Layout::Project(Box::new(project), Vec::new()) }
    }

    /// Looks up a project's packages. Until they are installed, that is among the `faults`, and
    /// their modules are reported as missing.
    pub(super) fn with_packages(mut self, faults: &mut Vec<Error>) -> Site {
        if let Layout::Project(project, packages) = &mut self.layout {
            match project.packages() {
                Ok(found) => *packages = found,
                Err(error @ (Error::File { .. } | Error::Syntax { .. })) => faults.push(error),
                Err(error) => {
                    let path = self.root.join(MANIFEST_FILE);
                    faults.push(Error::File { path, message: error.to_string() });
                }
            }
        }
        self
    }

    pub(super) fn is(&self, other: &Site) -> bool {
        self.root == other.root && self.project().is_some() == other.project().is_some()
    }

    /// For a file in no project, the root is the one that its module's path implies.
    pub(super) fn without_project(file: &Path, documents: &Documents) -> Site {
        if let Some(root) = library::folder().filter(|folder| file.starts_with(folder)) {
            return Site { root, layout: Layout::Library };
        }
        let mut roots = Roots::new(Vec::new(), |path: &Path| documents.read(path));
        let implied = roots.add_file(file).ok().and_then(|_| roots.folders().first().cloned());
        Site { root: implied.unwrap_or_else(|| file.to_owned()), layout: Layout::Loose }
    }

    pub(super) fn project(&self) -> Option<&Project> {
        match &self.layout {
            Layout::Project(project, _) => Some(project),
            Layout::Loose | Layout::Library => None,
        }
    }

    pub(super) fn packages(&self) -> &[Package] {
        match &self.layout {
            Layout::Project(_, packages) => packages,
            Layout::Loose | Layout::Library => &[],
        }
    }

    pub(super) fn source_folders(&self) -> Vec<PathBuf> {
        self.project().map_or_else(|| vec![self.root.clone()], Project::source_folders)
    }

    pub(super) fn test_folders(&self) -> Vec<PathBuf> {
        self.project().map(Project::test_folders).unwrap_or_default()
    }

    /// The tests on the disk.
    pub(super) fn test_files(&self) -> Vec<PathBuf> {
        self.test_folders().iter().flat_map(|it| coal_files(it).unwrap_or_default()).collect()
    }

    pub(super) fn is_test(&self, file: &Path) -> bool {
        module_among(&self.test_folders(), file).is_some()
    }

    /// Whether a file is the user's to change, and not a dependency's.
    pub(super) fn owns(&self, file: &Path) -> bool {
        let Layout::Project(project, packages) = &self.layout else {
            return matches!(self.layout, Layout::Loose);
        };
        let is_packaged = || packages.iter().any(|it| module_among(&it.folders, file).is_some());
        Project::find(file).is_ok_and(|found| found.is_some_and(|it| it.root == project.root))
            || holds(project, file) && !is_packaged()
    }
}

/// The project of an open file. That is the one around it, unless the file is not in that one's
/// folders but in those of a `known` one, which may reach it by `..` or by a link.
pub(super) fn project_of(file: &Path, known: &[Project]) -> Result<Option<Project>> {
    if is_installed_file(file) {
        return installer_of(file);
    }
    let around = Project::find(file)?;
    let holder = around.iter().chain(known).find(|project| holds(project, file)).cloned();
    Ok(holder.or(around))
}

/// Whether a file is in one of a project's source or test folders.
fn holds(project: &Project, file: &Path) -> bool {
    module_among(&[project.source_folders(), project.test_folders()].concat(), file).is_some()
}
