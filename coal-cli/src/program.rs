//! A program: which modules make it up and where they lie, and compiling and running it.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use coal_bytecode::Module;
use coal_compiler::{Diagnostic, Flags, Loader, Options, PassDump, Session, Sources, find_module};
use coal_vm::Program;
use coal_vm::command::{RunFlags, argument_text};

use crate::error::{Error, Result};
use crate::files::with_folders_listed;
use crate::modules::Files;
use crate::project::{Package, Project};
use crate::{packages, terminal};

pub(crate) const DEFAULT_ENTRY_POINT: &str = "Main.main";

/// Makes each file the source of its module, and gives those modules, each once.
pub(crate) fn add_files(files: &mut Files, paths: &[PathBuf]) -> Result<Vec<String>> {
    let modules = paths.iter().map(|path| files.add_file(path));
    let (mut modules, mut seen) = (modules.collect::<Result<Vec<_>>>()?, HashSet::new());
    modules.retain(|module| seen.insert(module.clone()));
    Ok(modules)
}

/// The project whose modules and packages a file sees. That is the one around it, unless that is an
/// installed package that needs others.
fn project_for(file: &Path) -> Result<Option<Project>> {
    match Project::find(file)? {
        Some(around) if around.manifest.dependencies().next().is_some() => {
            Ok(packages::installer_of(&around.root)?.or(Some(around)))
        }
        found => Ok(found),
    }
}

/// A program before it is compiled.
pub(crate) struct Inputs {
    files: Files<'static>,
    /// These are checked, and all that they import.
    modules: Vec<String>,
    pub(crate) entry_point: Option<String>,
}

impl Inputs {
    pub(crate) fn of_project(project: &Project) -> Result<Inputs> {
        let mut files = project.files(&project.source_folders())?;
        files.expected = project.program_files();
        let modules = project.listed_modules(&files)?;
        let entry_point = project.manifest.entry_point.as_deref().unwrap_or(DEFAULT_ENTRY_POINT);
        Ok(Inputs { files, modules, entry_point: Some(entry_point.to_owned()) })
    }

    /// Starts elsewhere. The program is then not the project's whole one, and may leave files out.
    pub(crate) fn start_at(&mut self, entry_point: String) {
        self.entry_point = Some(entry_point);
        self.files.expected.clear();
    }

    pub(crate) fn of_standard_library() -> Inputs {
        let modules = coal_stdlib::MODULES.iter().map(|&(path, _)| path.to_owned()).collect();
        Inputs { files: Files::under(Path::new(""), &[]), modules, entry_point: None }
    }

    /// The program of some files, each of which may also lie under one of the `included` roots.
    /// Inside a project, they see its modules and packages.
    pub(crate) fn of_files(paths: &[PathBuf], included: &[PathBuf]) -> Result<Inputs> {
        let locate = |path: &PathBuf| {
            let below = included.iter().map(|root| root.join(path));
            [path.clone()].into_iter().chain(below).find(|it| it.exists()).unwrap_or(path.clone())
        };
        let paths: Vec<_> = paths.iter().map(locate).collect();
        let project = paths.first().map_or(Ok(None), |path| project_for(path))?;
        let mut files = Files::under(Path::new(""), included);
        for Package { name, folders } in project.as_ref().map_or(Ok(vec![]), Project::packages)? {
            let folders = folders.iter().map(|it| terminal::nearby(it).to_owned()).collect();
            files.add_package(&Package { name, folders });
        }
        let modules = add_files(&mut files, &paths)?;
        for folder in project.iter().flat_map(Project::source_folders) {
            files.add_folder(terminal::nearby(&folder));
        }
        files.add_last_resort(Path::new("src"));
        Ok(Inputs { files, modules, entry_point: None })
    }

    /// The program of some files, and of all those below some folders.
    pub(crate) fn of_files_and_folders(paths: &[PathBuf]) -> Result<Inputs> {
        match &with_folders_listed(paths)?[..] {
            [] => Err(Error::Usage("there is no .coal file in the given folders".to_owned())),
            files => Inputs::of_files(files, &[]),
        }
    }

    /// Reports errors and warnings.
    pub(crate) fn check(mut self, flags: &Flags) -> Result<()> {
        // A library has no `Main` of its own, and is none the worse for it until it is run.
        let is_library = matches!(self.files.load("Main"), Ok(None));
        self.entry_point.take_if(|entry_point| is_library && entry_point == DEFAULT_ENTRY_POINT);
        let mut options = options(flags);
        options.check_only = true;
        self.run_compiler(flags, options).map(drop)
    }

    /// Reports errors and warnings, and gives the checked program and the names of these modules.
    pub(crate) fn analyse(self) -> Result<(Session, Vec<String>)> {
        let (mut session, mut options) = (Session::default(), Options::default());
        options.check_only = true;
        let diagnostics = session.check(&self.files, &self.modules, &options);
        report(&Flags::default(), &diagnostics, session.sources())?;
        let name_of = |path: &String| match find_module(&self.files, path) {
            Ok(Some(found)) => found.name,
            _ => path.clone(),
        };
        Ok((session, self.modules.iter().map(name_of).collect()))
    }

    /// Reports errors and warnings, and gives the bytecode.
    pub(crate) fn compile(&self, flags: &Flags) -> Result<Module> {
        self.run_compiler(flags, options(flags))?.ok_or(Error::REPORTED)
    }

    fn run_compiler(&self, flags: &Flags, mut options: Options) -> Result<Option<Module>> {
        options.entry_point.clone_from(&self.entry_point);
        let compilation = coal_compiler::compile(&self.files, &self.modules, &options);
        report(flags, &compilation.diagnostics, &compilation.sources)?;
        print_dumps(&compilation.dumps);
        Ok(compilation.module)
    }
}

/// Prints what `--dump-pass` asked for.
pub(crate) fn print_dumps(dumps: &[PassDump]) {
    dumps.iter().for_each(|dump| terminal::write_error(&dump.to_string()));
}

/// The options that the flags stand for. Denying warnings is left to [`report`].
pub(crate) fn options(flags: &Flags) -> Options {
    let mut options = flags.options();
    options.deny_warnings = false;
    options.hints = true;
    options
}

/// Prints the errors and fails, or else prints the warnings. Those in installed packages are left
/// out, as the user cannot mend them.
pub(crate) fn report(flags: &Flags, diagnostics: &[Diagnostic], sources: &Sources) -> Result<()> {
    let has_errors = diagnostics.iter().any(Diagnostic::is_error);
    let is_shown = |diagnostic: &&Diagnostic| match diagnostic.span() {
        _ if has_errors => diagnostic.is_error(),
        Some(span) => !packages::is_installed_file(Path::new(sources[span.file].name())),
        None => true,
    };
    let mut shown: Vec<_> = diagnostics.iter().filter(is_shown).cloned().collect();
    if flags.options().deny_warnings {
        shown.iter_mut().for_each(Diagnostic::deny_warning);
    }
    terminal::write_error(&flags.report(&shown, sources, io::stderr().is_terminal()));
    if shown.iter().any(Diagnostic::is_error) { Err(Error::REPORTED) } else { Ok(()) }
}

/// Runs a program on the process's own streams, and ends with its exit status.
pub(crate) fn execute(
    program: &Program,
    flags: &RunFlags,
    arguments: impl Iterator<Item = OsString>,
) -> Result<()> {
    let arguments = arguments.map(|argument| argument_text(&argument));
    match flags.run(program, arguments.collect()) {
        0 => Ok(()),
        status => Err(Error::Exit(status)),
    }
}
