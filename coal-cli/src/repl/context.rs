//! The modules of a session: its entries, and the files as they were when first read.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{self, Path, PathBuf};
use std::rc::Rc;

use coal_compiler::outline::{Form, Outline};
use coal_compiler::{Diagnostic, Loader, Session, Source, Span, find_module};

use super::input::outline;
use super::scope::Scope;
use super::wording::reword;
use crate::error::{Error, Result};
use crate::modules::{Files, in_package};
use crate::project::{ModulePath, Project};
use crate::{files, terminal};

/// The module that runs an entry.
pub(super) const MAIN: &str = "Repl.Main";
/// With a number after it, the module of an entry.
pub(super) const ENTRY: &str = "Repl.Entry";
/// What messages call the text of any entry.
pub(super) const FILE_NAME: &str = "<repl>";

/// The user's text, and the module around it. `before` is part of the text's first line.
#[derive(Clone)]
struct Wrapped {
    before: String,
    text: String,
    after: String,
    instances: Vec<Range<usize>>,
}

/// All that an entry can change. A copy is cheap, and is what an entry that fails goes back to.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) scope: Scope,
    /// The module of each qualifier that an `import namespace` has declared.
    pub(super) namespaces: BTreeMap<String, String>,
    /// Modules that are part of every program, as their instances hold without an import.
    pub(super) permanent: BTreeSet<String>,
    /// The modules all of whose exports are in scope, with the file if one was given.
    pub(super) loaded: Vec<(String, Option<PathBuf>)>,
    entries: BTreeMap<Rc<str>, Rc<Wrapped>>,
    files: Rc<Files<'static>>,
    /// Files stay as they were read, so that one that is being edited breaks nothing here.
    read: RefCell<BTreeMap<Rc<str>, Rc<Source>>>,
}

impl Context {
    pub(super) fn new() -> Result<Context> {
        let (scope, namespaces, permanent, loaded, entries, read) = Default::default();
        let files = Rc::new(surroundings()?.0);
        Ok(Context { scope, namespaces, permanent, loaded, entries, files, read })
    }

    /// Forgets what has been read from files. Gives the module of `newcomer`, if that is a file.
    pub(super) fn read_files_anew(&mut self, newcomer: Option<&Path>) -> Result<Option<String>> {
        let (mut files, base) = surroundings()?;
        let mut add = |file: &Path| {
            let whole = path::absolute(file).map_err(Error::io("find", file))?;
            let path = whole.strip_prefix(&base).unwrap_or(&whole);
            match files.add_file(path)? {
                // Entries import what is loaded, and no import can hold a name such as `3d:Util`.
                name if name.parse::<ModulePath>().is_err() => files.add_own_file(path),
                name => Ok(name),
            }
        };
        let module = newcomer.map(&mut add).transpose()?;
        let others = self.loaded.iter().rev().filter(|(other, _)| Some(other) != module.as_ref());
        others.filter_map(|(_, file)| file.as_deref()).try_for_each(|file| add(file).map(drop))?;
        self.files = Rc::new(files);
        self.read.get_mut().clear();
        Ok(module)
    }

    pub(super) fn has_module(&self, module: &str) -> bool {
        coal_stdlib::source(module).is_some() || !matches!(find_module(self, module), Ok(None))
    }

    /// All the modules that have files.
    pub(super) fn importable(&self) -> Vec<String> {
        self.files.importable()
    }

    /// The file that was first read under a key, or else the one that `load` gives.
    fn read_once(
        &self,
        key: &str,
        load: impl FnOnce() -> Result<Option<Source>, String>,
    ) -> Result<Option<Source>, String> {
        let mut read = self.read.borrow_mut();
        if !read.contains_key(key) {
            read.extend(load()?.map(|source| (key.into(), Rc::new(source))));
        }
        Ok(read.get(key).map(|source| Source::clone(source)))
    }

    /// Makes `module` of the user's text between two pieces of ours, with the imports it needs.
    pub(super) fn wrap(
        &mut self,
        module: &str,
        outline: &Outline,
        [before, text, after]: [&str; 3],
    ) {
        let namespaces = self.namespaces_for(outline);
        let imports = self.scope.imports_for(outline);
        let instances = match &outline.form {
            Ok(Form::Definitions(definitions)) => definitions.instances.clone(),
            _ => Vec::new(),
        };
        if !instances.is_empty() {
            self.permanent.insert(module.to_owned());
        }
        let before = format!("module {module} {{ {namespaces}{imports}{before} ");
        let wrapped =
            Wrapped { before, text: text.to_owned(), after: format!("\n{after}}}"), instances };
        self.entries.insert(module.into(), Rc::new(wrapped));
    }

    /// The module that a qualifier stands for.
    pub(super) fn module_of<'a>(&'a self, qualifier: &'a str) -> Option<&'a str> {
        let module = self.namespaces.get(qualifier).map_or(qualifier, String::as_str);
        self.has_module(module).then_some(module)
    }

    /// The imports, on one line, of the namespaces that an entry uses and does not itself import.
    fn namespaces_for(&self, outline: &Outline) -> String {
        let own = match &outline.form {
            Ok(Form::Definitions(definitions)) => &definitions.imports[..],
            _ => &[],
        };
        let is_own = |name: &String| own.iter().any(|it| it.qualifier.as_ref() == Some(name));
        let import = |qualifier: &String| {
            Some(match self.module_of(qualifier)? {
                module if module == qualifier => format!("import namespace {module} "),
                module => format!("import namespace {module} as {qualifier} "),
            })
        };
        outline.qualifiers.iter().filter(|it| !is_own(it)).filter_map(import).collect()
    }

    /// Lets an entry import all that is in scope, and not just what it mentions.
    pub(super) fn import_whole_scope(&mut self, module: &str) {
        let Some(entry) = self.entries.get_mut(module).map(Rc::make_mut) else { return };
        let (mut outline, _) = outline(&entry.text);
        outline.words.extend(self.scope.names().cloned());
        let imports = self.scope.imports_for(&outline);
        entry.before = entry.before.replacen("{ ", &format!("{{ {imports}"), 1);
    }

    /// Makes `module` of definitions that are all ours.
    pub(super) fn generate(&mut self, module: &str, definitions: String) {
        let (before, after) = (format!("module {module} {{ "), "}".to_owned());
        let wrapped = Wrapped { before, text: definitions, after, instances: Vec::new() };
        self.entries.insert(module.into(), Rc::new(wrapped));
    }

    /// The entry that a span lies in, and the part of the user's text that is nearest to it.
    pub(super) fn locate(&self, session: &Session, span: Span) -> Option<(&'static str, Span)> {
        let module = session.modules().into_iter().find(|module| module.file == span.file)?.path;
        let entry = self.entries.get(module)?;
        let shift =
            |at: u32| at.saturating_sub(entry.before.len() as u32).min(entry.text.len() as u32);
        Some((module, Span { start: shift(span.start), end: shift(span.end), ..span }))
    }

    /// The offset, in an entry's module, at which the user's text ends.
    pub(super) fn end_of_text(&self, module: &str) -> u32 {
        self.entries.get(module).map_or(0, |it| (it.before.len() + it.text.len()) as u32)
    }

    /// Blanks out the instance at a place in an entry's text, and tells whether there was one.
    pub(super) fn remove_instance(&mut self, module: &str, place: Span) -> bool {
        let Some(entry) = self.entries.get_mut(module).map(Rc::make_mut) else { return false };
        let found = entry.instances.extract_if(.., |it| it.contains(&place.range().start)).next();
        let Some(instance) = found else { return false };
        entry.text.replace_range(instance.clone(), &" ".repeat(instance.len()));
        true
    }

    /// Prints a diagnostic so that it shows nothing of the modules around the user's text.
    pub(super) fn report(&self, session: &Session, diagnostic: &Diagnostic) {
        let (mut sources, mut diagnostic) = (session.sources().clone(), diagnostic.clone());
        for label in &mut diagnostic.labels {
            if let Some((module, span)) = self.locate(session, label.span) {
                sources.replace(span.file, self.entries[module].text.as_bytes());
                label.span = span;
            }
        }
        reword(&mut diagnostic);
        terminal::diagnostic(&diagnostic, &sources);
    }
}

impl Loader for Context {
    fn load(&self, module: &str) -> Result<Option<Source>, String> {
        if let Some(Wrapped { before, text, after, .. }) = self.entries.get(module).map(Rc::as_ref)
        {
            let bytes = format!("{before}{text}{after}").into_bytes();
            return Ok(Some(Source { name: FILE_NAME.to_owned(), bytes }));
        }
        self.read_once(module, || self.files.load(module))
    }

    fn packages(&self) -> Vec<String> {
        self.files.packages()
    }

    fn load_from(&self, package: &str, module: &str) -> Result<Option<Source>, String> {
        self.read_once(&in_package(package, module), || self.files.load_from(package, module))
    }

    fn modules_of(&self, package: &str) -> Vec<String> {
        self.files.modules_of(package)
    }

    fn is_same_file(&self, one: &Source, other: &Source) -> bool {
        self.files.is_same_file(one, other)
    }
}

/// The modules of the project, or else of the current folder, and where their paths start.
/// A project that is not in order is reported, and does not keep the session from starting.
fn surroundings() -> Result<(Files<'static>, PathBuf)> {
    let here = files::current_folder()?;
    let project = Project::find(&here).inspect_err(|error| terminal::error(error)).ok().flatten();
    let Some(project) = project else {
        return Ok((Files::under(&here, &[PathBuf::new(), "src".into()]), here));
    };
    let folders = project.source_folders();
    let files = project.files(&folders).inspect_err(|error| terminal::error(error));
    let mut files = files.unwrap_or_else(|_| Files::under(&project.root, &folders));
    project.test_folders().iter().for_each(|folder| files.add_last_resort(folder));
    Ok((files, project.root))
}
