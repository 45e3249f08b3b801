//! The programs that the open documents belong to.
//!
//! Instances are global to a program, so a file that is checked together with the wrong ones gets
//! the wrong messages. Each program here is therefore one that a command would check. A project has
//! that of `coal check` and that of `coal test`. An open file that is in neither has that of
//! `coal check FILE`, and so has a file in no project. A file that is in several of a project's
//! programs gets its messages and its answers from the first.

mod program;
mod site;
mod spellings;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use coal_compiler::Session;

use self::program::Part;
pub(super) use self::program::Workspace;
use self::site::{Site, project_of};
use self::spellings::Spellings;
use super::convert;
use super::documents::Documents;
use crate::error::Error;
use crate::files::current_folder;
use crate::packages::is_installed_file;
use crate::project::{MANIFEST_FILE, Project};

type Messages = BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>>;

#[derive(Default)]
pub(super) struct Workspaces {
    /// The folders that the editor has been opened in.
    pub(super) folders: Vec<PathBuf>,
    groups: Vec<Group>,
}

/// A site, its open files, and its programs in their order of precedence.
struct Group {
    site: Rc<Site>,
    open: Vec<PathBuf>,
    programs: Vec<Workspace>,
}

impl Workspaces {
    /// Checks the program of each open document, and gives the diagnostics of every file.
    pub(super) fn check(&mut self, documents: &Documents) -> Messages {
        let mut faults = Vec::new();
        let groups = self.group(documents, &mut faults);
        let former = std::mem::replace(&mut self.groups, groups).into_iter();
        let mut sessions: BTreeMap<_, _> = (former.flat_map(|group| group.programs))
            .map(|it| ((it.site.root.clone(), it.part), it.session))
            .collect();
        let spellings = Rc::new(Spellings::of(documents.paths()));
        let mut messages = Messages::new();
        for group in &mut self.groups {
            group.check(&mut sessions, &spellings, documents);
            group.report(documents, &mut messages);
            faults.extend(group.programs.iter_mut().filter_map(|it| it.manifest_fault.take()));
        }
        for (path, fault) in faults.into_iter().filter_map(convert::manifest_fault) {
            add(&mut messages, path, fault);
        }
        messages
    }

    /// Throws away all that is known of the programs.
    pub(super) fn forget(&mut self) {
        self.groups.clear();
    }

    /// Sorts the open documents by their sites.
    fn group(&self, documents: &Documents, faults: &mut Vec<Error>) -> Vec<Group> {
        let known = self.known_projects(documents);
        let mut groups: Vec<Group> = Vec::new();
        for path in documents.paths() {
            let project = project_of(path, &known).unwrap_or_else(|error| {
                faults.push(error);
                None
            });
            let site = project.map_or_else(|| Site::without_project(path, documents), Site::of);
            match groups.iter_mut().find(|group| group.site.is(&site)) {
                Some(group) => group.open.push(path.clone()),
                None => {
                    let (site, open) = (Rc::new(site.with_packages(faults)), vec![path.clone()]);
                    groups.push(Group { site, open, programs: Vec::new() });
                }
            }
        }
        groups
    }

    /// The projects that the user is seen to work on. Only these can claim a file from outside.
    fn known_projects(&self, documents: &Documents) -> Vec<Project> {
        let former = self.groups.iter().filter_map(|group| Some(&group.site.project()?.root));
        let here = current_folder().ok();
        let open = documents.paths().filter(|path| !is_installed_file(path));
        let mut known: Vec<Project> = Vec::new();
        for place in open.chain(former).chain(&self.folders).chain(&here) {
            if let Ok(Some(project)) = Project::find(place)
                && known.iter().all(|other| other.root != project.root)
            {
                known.push(project);
            }
        }
        known
    }

    pub(super) fn of(&mut self, path: &Path) -> Option<&mut Workspace> {
        let group = self.groups.iter_mut().find(|it| it.open.iter().any(|open| open == path))?;
        group.programs.iter_mut().find(|program| program.members.contains(path))
    }
}

impl Group {
    fn check(
        &mut self,
        sessions: &mut BTreeMap<(PathBuf, Part), Session>,
        spellings: &Rc<Spellings>,
        documents: &Documents,
    ) {
        let (site, open) = (&self.site, Rc::<[_]>::from(&self.open[..]));
        // A file that had its own program probably imports some of the others, which then need none.
        let mut files = self.open.clone();
        files
            .sort_by_key(|it| !sessions.contains_key(&(site.root.clone(), Part::File(it.clone()))));
        let mut checked = |part: Part| {
            let session = sessions.remove(&(site.root.clone(), part.clone())).unwrap_or_default();
            let (open, spellings) = (Rc::clone(&open), Rc::clone(spellings));
            Workspace::checked((Rc::clone(site), part), session, open, spellings, documents)
        };
        if site.project().is_some() {
            self.programs.push(checked(Part::Listed));
        }
        if !site.test_folders().is_empty() {
            self.programs.push(checked(Part::Tests));
        }
        for file in files {
            if self.programs.iter().all(|program| !program.members.contains(&file)) {
                let program = checked(Part::File(file));
                self.programs.retain(|other| match &other.part {
                    Part::File(file) => !program.members.contains(file),
                    Part::Listed | Part::Tests => true,
                });
                self.programs.push(program);
            }
        }
    }

    fn report(&self, documents: &Documents, messages: &mut Messages) {
        for (position, program) in self.programs.iter().enumerate() {
            for diagnostic in &program.diagnostics {
                let path = match (diagnostic.span(), &program.part) {
                    (Some(span), _) => program.path_of(span.file),
                    (None, Part::File(file)) => Some(file.clone()),
                    // The manifest's own fault says more of a listed module that is missing.
                    (None, _) if program.manifest_fault.is_some() => None,
                    (None, _) => Some(self.site.root.join(MANIFEST_FILE)),
                };
                let Some(path) = path else { continue };
                let is_told = self.programs[..position].iter().any(|it| it.members.contains(&path));
                if !is_told && (diagnostic.is_error() || !is_installed_file(&path)) {
                    let locate = |span| program.location(span, documents);
                    let range = |span| documents.encoding.range(program.session.sources(), span);
                    add(messages, path, convert::diagnostic(diagnostic, range, locate));
                }
            }
        }
    }
}

/// Two projects may share a file, and find the same fault in it.
fn add(messages: &mut Messages, path: PathBuf, message: lsp_types::Diagnostic) {
    let list = messages.entry(path).or_default();
    if !list.contains(&message) {
        list.push(message);
    }
}
