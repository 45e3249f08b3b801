//! One program that the editor is told about, with its compiler session.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use coal_compiler::{Diagnostic, FileId, Loader, Memory, Options, Session, Span};
use lsp_types::Location;

use super::site::{Layout, Site};
use super::spellings::Spellings;
use crate::error::Error;
use crate::files::{coal_files, real};
use crate::lsp::documents::Documents;
use crate::lsp::library;
use crate::modules::{Files, in_package, module_under};
use crate::program::DEFAULT_ENTRY_POINT;
use crate::project::{Package, Project};

/// Which of a site's programs it is.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    /// That of `coal check`: the modules that the manifest lists, and the entry point.
    Listed,
    /// That of `coal test`.
    Tests,
    /// That of `coal check FILE`.
    File(PathBuf),
}

pub(in crate::lsp) struct Workspace {
    pub(super) site: Rc<Site>,
    pub(super) part: Part,
    /// The open files of its site, which may not be on the disk yet.
    open: Rc<[PathBuf]>,
    spellings: Rc<Spellings>,
    /// The files of the program, as the editor spells them.
    pub(super) members: HashSet<PathBuf>,
    /// What is wrong with the manifest's list of modules.
    pub(super) manifest_fault: Option<Error>,
    pub(in crate::lsp) session: Session,
    pub(in crate::lsp) diagnostics: Vec<Diagnostic>,
}

/// How far beyond the program questions must reach.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Program,
    /// To all modules that it could import.
    Importable,
    /// To all of the site's files, which may import its modules.
    Site,
}

impl Workspace {
    /// Checks a program, with the session that has last done so if there is one.
    pub(super) fn checked(
        (site, part): (Rc<Site>, Part),
        session: Session,
        open: Rc<[PathBuf]>,
        spellings: Rc<Spellings>,
        documents: &Documents,
    ) -> Workspace {
        let (members, manifest_fault, diagnostics) = Default::default();
        let mut workspace = Workspace {
            site,
            part,
            open,
            spellings,
            members,
            manifest_fault,
            session,
            diagnostics,
        };
        workspace.check_with(Reach::Program, |path| documents.read(path));
        let modules = workspace.session.modules();
        let own = modules.iter().filter(|it| !it.is_surveyed && !it.is_standard);
        workspace.members = own.filter_map(|it| workspace.path_of(it.file)).collect();
        if let Part::File(file) = &workspace.part {
            workspace.members.insert(file.clone());
        }
        workspace
    }

    /// Checks the program again for a request. Questions then reach all modules that it could
    /// import, and if `is_whole` also the files that could import it.
    pub(in crate::lsp) fn check(
        &mut self,
        is_whole: bool,
        read: impl Fn(&Path) -> io::Result<Vec<u8>>,
    ) {
        self.check_with(if is_whole { Reach::Site } else { Reach::Importable }, read);
    }

    fn check_with(&mut self, reach: Reach, read: impl Fn(&Path) -> io::Result<Vec<u8>>) {
        let mut options = Options::default();
        options.hints = true;
        options.check_only = true;
        if let Some(module) = self.standard_module() {
            options.check_library = true;
            self.session.check(&Memory::default(), &[module], &options);
            return;
        }
        let (site, spellings) = (Rc::clone(&self.site), Rc::clone(&self.spellings));
        let read = |path: &Path| read(&spellings.of_file(path));
        let tests = if self.part == Part::Tests { site.test_folders() } else { Vec::new() };
        let folders = [tests, site.source_folders()].concat();
        let mut files = Files::read_by(Path::new(""), &folders, read);
        site.packages().iter().for_each(|package| files.add_package(package));
        if let (Part::Listed, Some(project)) = (&self.part, site.project()) {
            files.expected = project.program_files();
            files.expected.retain(|file| self.open.contains(&spellings.of_file(file)));
        }
        let modules = match (self.part.clone(), site.project()) {
            (Part::Listed, Some(project)) => self.listed_modules(project, &files, &mut options),
            (Part::File(file), _) => {
                // If the header does not fit the file's place, the message should say what would.
                let by_place = files.own_module(&file);
                by_place.or_else(|| files.add_file(&file).ok()).into_iter().collect()
            }
            _ => self.test_files().iter().filter_map(|file| files.add_file(file).ok()).collect(),
        };
        let importable = match site.project() {
            Some(_) => files.importable(),
            // The root of loose files may be as large as the user's home.
            None => self.open.iter().filter_map(|file| files.own_module(file)).collect(),
        };
        self.diagnostics = self.session.check_among(&files, &modules, &importable, &options);
        if reach != Reach::Program {
            self.session.survey(&files, &importable);
        }
        if reach == Reach::Site {
            self.survey_other_files(files);
        }
    }

    /// The modules that `coal check` starts from. The entry point goes into the `options`.
    fn listed_modules(
        &mut self,
        project: &Project,
        files: &Files,
        options: &mut Options,
    ) -> Vec<String> {
        self.manifest_fault = project.listed_modules(files).err();
        let mut modules: Vec<_> =
            project.manifest.modules.iter().map(|it| it.to_string()).collect();
        match project.manifest.entry_point.as_deref() {
            // A `Main` that has no `main` yet is still being written, and is not complained of.
            None | Some(DEFAULT_ENTRY_POINT) => {
                modules.extend((!matches!(files.load("Main"), Ok(None))).then(|| "Main".into()));
            }
            Some(other) => options.entry_point = Some(other.to_owned()),
        }
        modules
    }

    fn test_files(&self) -> Vec<PathBuf> {
        let unsaved = self.open.iter().filter(|file| self.site.is_test(file) && !file.exists());
        self.site.test_files().into_iter().chain(unsaved.cloned()).collect()
    }

    /// Surveys the site's files that the session lacks. Each folder passes for a package, so that
    /// a file is reached even if another has its path, as `src/Main.coal` has `tests/Main.coal`'s.
    fn survey_other_files(&mut self, mut files: Files) {
        let sources = self.session.sources();
        let loaded = self.session.modules().into_iter().filter(|module| !module.is_standard);
        let mut known: HashSet<_> =
            loaded.map(|module| real(Path::new(sources[module.file].name()))).collect();
        let mut modules = Vec::new();
        for folder in [self.site.source_folders(), self.site.test_folders()].concat() {
            let name = folder.display().to_string();
            for file in coal_files(&folder).unwrap_or_default().iter().chain(self.open.iter()) {
                if let Some(path) = module_under(&folder, file)
                    && known.insert(real(file))
                {
                    modules.push(in_package(&name, &path));
                }
            }
            files.add_package(&Package { name, folders: vec![folder] });
        }
        self.session.survey(&files, &modules);
    }

    /// The standard module whose copy this program is for.
    fn standard_module(&self) -> Option<String> {
        match (&self.site.layout, &self.part) {
            (Layout::Library, Part::File(file)) => module_under(&self.site.root, file),
            _ => None,
        }
    }

    pub(in crate::lsp) fn file_of(&self, path: &Path) -> Option<FileId> {
        let standard = self.standard_module();
        let found = self.session.modules().into_iter().find(|module| match &standard {
            Some(standard) => module.path == standard,
            None => !module.is_standard && self.path_of(module.file).is_some_and(|it| it == path),
        });
        found.map(|module| module.file)
    }

    pub(in crate::lsp) fn path_of(&self, file: FileId) -> Option<PathBuf> {
        let source = &self.session.sources()[file];
        if Path::new(source.name()).is_absolute() {
            return Some(self.spellings.of_file(Path::new(source.name())));
        }
        let module = self.session.modules().into_iter().find(|module| module.file == file)?;
        library::copy(module.path, source.text())
    }

    pub(in crate::lsp) fn location(&self, span: Span, documents: &Documents) -> Option<Location> {
        let uri = documents.uri(&self.path_of(span.file)?)?;
        Some(Location::new(uri, documents.encoding.range(self.session.sources(), span)))
    }

    /// Whether a file is the user's to change, and not a dependency's.
    pub(in crate::lsp) fn owns(&self, path: &Path) -> bool {
        self.site.owns(path)
    }
}
