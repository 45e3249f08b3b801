//! The programs that the open documents belong to, each with its compiler session.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use coal_compiler::{Diagnostic, FileId, Options, Roots, Session, Span};
use lsp_types::Location;

use super::convert;
use super::documents::Documents;
use super::library::{self, module_under};
use crate::files::{coal_files, normalised};
use crate::packages::is_installed_file;
use crate::project::Project;

/// What sort of program a folder holds.
enum Layout {
    Project(Project),
    /// Files under a source root, with no `coal.json`.
    Loose,
    /// The copies of the standard modules.
    Library,
}

pub(super) struct Workspace {
    root: PathBuf,
    layout: Layout,
    /// Its open documents.
    open: Vec<PathBuf>,
    pub(super) session: Session,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// By their root folders.
#[derive(Default)]
pub(super) struct Workspaces(BTreeMap<PathBuf, Workspace>);

impl Workspaces {
    /// Checks the program of each open document, and gives the diagnostics of every file.
    pub(super) fn check(
        &mut self,
        documents: &Documents,
    ) -> BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>> {
        let mut former = std::mem::take(&mut self.0);
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for path in documents.paths() {
            let project = Project::find(path).unwrap_or_else(|error| {
                found.extend(convert::manifest_fault(error).map(|(path, it)| (path, vec![it])));
                None
            });
            let (root, layout) = locate(path, project, documents);
            let workspace = self.0.entry(root.clone()).or_insert_with(|| {
                let session = former.remove(&root).map(|it| it.session).unwrap_or_default();
                Workspace { root, layout, open: Vec::new(), session, diagnostics: Vec::new() }
            });
            workspace.open.push(path.clone());
        }
        for workspace in self.0.values_mut() {
            workspace.check(false, |path| documents.read(path));
            for (path, diagnostic) in workspace.converted(documents) {
                found.entry(path).or_default().push(diagnostic);
            }
        }
        found
    }

    pub(super) fn of(&mut self, path: &Path) -> Option<&mut Workspace> {
        self.0.values_mut().find(|workspace| workspace.open.iter().any(|open| open == path))
    }
}

/// The root and the layout of the program that a file belongs to.
fn locate(path: &Path, project: Option<Project>, documents: &Documents) -> (PathBuf, Layout) {
    if let Some(folder) = library::folder().filter(|folder| path.starts_with(folder)) {
        return (folder, Layout::Library);
    }
    if let Some(project) = project {
        return (project.root.clone(), Layout::Project(project));
    }
    let mut roots = Roots::new(Vec::new(), |path: &Path| documents.read(path));
    let implied = roots.add_file(path).ok().and_then(|_| roots.folders().first().cloned());
    (implied.unwrap_or_else(|| path.to_owned()), Layout::Loose)
}

impl Workspace {
    /// A project is always checked whole. Of loose files, only the open ones and their imports
    /// are, unless `is_whole`.
    pub(super) fn check(&mut self, is_whole: bool, read: impl Fn(&Path) -> io::Result<Vec<u8>>) {
        let mut options = Options::default();
        options.hints = true;
        options.check_only = true;
        let (folders, mut files) = match &self.layout {
            Layout::Project(project) => {
                // Until the dependencies are installed, their modules are reported as missing.
                let sources = project.source_roots().unwrap_or_else(|_| project.source_folders());
                // An editor knows the files of a dependency at `../common` by their plain paths.
                let sources = sources.into_iter().map(|it| normalised(&it).unwrap_or(it)).collect();
                (
                    [sources, project.test_folders()].concat(),
                    project.source_files().unwrap_or_default(),
                )
            }
            Layout::Loose if is_whole => {
                (vec![self.root.clone()], coal_files(&self.root).unwrap_or_default())
            }
            Layout::Loose => (vec![self.root.clone()], Vec::new()),
            Layout::Library => {
                options.check_library = true;
                let modules: Vec<_> =
                    self.open.iter().filter_map(|it| module_under(&self.root, it)).collect();
                self.session.check(&coal_compiler::Memory::default(), &modules, &options);
                return;
            }
        };
        files.extend_from_slice(&self.open);
        let mut roots = Roots::new(folders, read);
        let mut module_of = |file: &PathBuf| {
            let named = roots.folders().iter().filter_map(|root| module_under(root, file));
            named.min_by_key(String::len).or_else(|| roots.add_file(file).ok())
        };
        let modules: Vec<_> = files.iter().filter_map(&mut module_of).collect();
        self.diagnostics = self.session.check(&roots, &modules, &options);
    }

    fn converted(
        &self,
        documents: &Documents,
    ) -> impl Iterator<Item = (PathBuf, lsp_types::Diagnostic)> {
        self.diagnostics.iter().filter_map(move |diagnostic| {
            let path = match diagnostic.span() {
                Some(span) => self.path_of(span.file)?,
                None => self.open.first()?.clone(),
            };
            if !diagnostic.is_error() && is_installed_file(&path) {
                return None;
            }
            let locate = |span| self.location(span, documents);
            Some((path, convert::diagnostic(diagnostic, self.session.sources(), locate)))
        })
    }

    pub(super) fn file_of(&self, path: &Path) -> Option<FileId> {
        let standard =
            module_under(&self.root, path).filter(|_| matches!(self.layout, Layout::Library));
        let found = self.session.modules().into_iter().find(|module| match &standard {
            Some(standard) => module.path == standard,
            None => Path::new(self.session.sources()[module.file].name()) == path,
        });
        found.map(|module| module.file)
    }

    pub(super) fn path_of(&self, file: FileId) -> Option<PathBuf> {
        let source = &self.session.sources()[file];
        if Path::new(source.name()).is_absolute() {
            return Some(source.name().into());
        }
        let module = self.session.modules().into_iter().find(|module| module.file == file)?;
        library::copy(module.path, source.text())
    }

    pub(super) fn location(&self, span: Span, documents: &Documents) -> Option<Location> {
        let uri = documents.uri(&self.path_of(span.file)?)?;
        Some(Location::new(uri, convert::range_of(self.session.sources(), span)))
    }

    /// Whether a file is the user's to change, and not a dependency's.
    pub(super) fn owns(&self, path: &Path) -> bool {
        match &self.layout {
            Layout::Project(project) => Project::find(path)
                .is_ok_and(|found| found.is_some_and(|it| it.root == project.root)),
            Layout::Loose => true,
            Layout::Library => false,
        }
    }
}
