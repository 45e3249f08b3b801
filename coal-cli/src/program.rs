//! A program: which modules make it up and where they lie, and compiling and running it.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use coal_bytecode::Module;
use coal_compiler::{Diagnostic, Flags, Loader, Options, PassDump, Roots, Session, Sources};
use coal_vm::Program;
use coal_vm::command::RunFlags;

use crate::error::{Error, Result};
use crate::files::{module_file, with_folders_listed};
use crate::project::{MANIFEST_FILE, Project};
use crate::{packages, terminal};

const DEFAULT_ENTRY_POINT: &str = "Main.main";

/// Modules on the disk.
pub(crate) type Files = Roots<Box<dyn Fn(&Path) -> io::Result<Vec<u8>>>>;

/// The modules under some folders, with paths that start at `base`.
pub(crate) fn files_under(base: &Path, folders: &[PathBuf]) -> Files {
    // Paths end up in the bytecode, which should not depend on where a project lies.
    let folders = folders.iter().map(|it| it.strip_prefix(base).unwrap_or(it).to_owned()).collect();
    let base = base.to_owned();
    Roots::new(folders, Box::new(move |path| fs::read(base.join(path))))
}

/// Makes each file the source of its module, and gives those modules, each once.
pub(crate) fn add_files(files: &mut Files, paths: &[PathBuf]) -> Result<Vec<String>> {
    let modules = paths.iter().map(|path| files.add_file(path).map_err(Error::Source));
    let (mut modules, mut seen) = (modules.collect::<Result<Vec<_>>>()?, HashSet::new());
    modules.retain(|module| seen.insert(module.clone()));
    Ok(modules)
}

/// A program before it is compiled.
pub(crate) struct Inputs {
    files: Files,
    /// These are checked, and all that they import.
    modules: Vec<String>,
    pub(crate) entry_point: Option<String>,
}

impl Inputs {
    pub(crate) fn of_project(project: &Project) -> Result<Inputs> {
        let roots = project.source_roots()?;
        for module in &project.manifest.modules {
            let file = module_file(module);
            let is_found = roots.iter().any(|root| root.join(&file).exists());
            if !is_found && coal_stdlib::source(module).is_none() {
                let message =
                    format!("it lists the module {module}, but no source folder has {file}");
                return Err(Error::File { path: project.root.join(MANIFEST_FILE), message });
            }
        }
        let files = files_under(&project.root, &roots);
        let modules = project.manifest.modules.iter().map(ToString::to_string).collect();
        let entry_point = project.manifest.entry_point.as_deref().unwrap_or(DEFAULT_ENTRY_POINT);
        Ok(Inputs { files, modules, entry_point: Some(entry_point.to_owned()) })
    }

    pub(crate) fn of_standard_library() -> Inputs {
        let modules = coal_stdlib::MODULES.iter().map(|&(path, _)| path.to_owned()).collect();
        Inputs { files: files_under(Path::new(""), &[]), modules, entry_point: None }
    }

    /// The program of some files, each of which may also lie under one of the `included` roots.
    /// Inside a project, they see its modules and packages.
    pub(crate) fn of_files(paths: &[PathBuf], included: &[PathBuf]) -> Result<Inputs> {
        let locate = |path: &PathBuf| {
            let below = included.iter().map(|root| root.join(path));
            [path.clone()].into_iter().chain(below).find(|it| it.exists()).unwrap_or(path.clone())
        };
        let paths: Vec<_> = paths.iter().map(locate).collect();
        let mut files = files_under(Path::new(""), included);
        let modules = add_files(&mut files, &paths)?;
        if let Some(project) = paths.first().map_or(Ok(None), |path| Project::find(path))? {
            for root in project.source_roots()? {
                files.add_folder(terminal::nearby(&root));
            }
        }
        files.add_folder("src");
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
        // A library has no `Main`, and is none the worse for it until it is run.
        let is_library = matches!(self.files.load("Main"), Ok(None));
        self.entry_point.take_if(|entry_point| is_library && entry_point == DEFAULT_ENTRY_POINT);
        let mut options = options(flags);
        options.check_only = true;
        self.run_compiler(flags, options).map(drop)
    }

    /// Reports errors and warnings, and gives the checked program and the paths of these modules.
    pub(crate) fn analyse(self) -> Result<(Session, Vec<String>)> {
        let (mut session, mut options) = (Session::default(), Options::default());
        options.check_only = true;
        let diagnostics = session.check(&self.files, &self.modules, &options);
        report(&Flags::default(), &diagnostics, session.sources())?;
        Ok((session, self.modules))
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
    let arguments = arguments.map(|argument| argument.to_string_lossy().into_owned());
    match flags.run(program, arguments.collect()) {
        0 => Ok(()),
        status => Err(Error::Exit(status)),
    }
}
