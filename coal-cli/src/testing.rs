//! Finding a project's tests, and running each on its own.
//!
//! All tests are compiled once, into a program that reads the number of a test and runs it. That
//! program is run anew for each, so no fault, limit or `exit` can reach another test.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Write};

use coal_compiler::{Diagnostic, Flags, Loader, Session, Sort, Source, find_module};
use coal_vm::command::RunFlags;
use coal_vm::{Ending, Program, System, Vm};

use crate::error::{Error, Result};
use crate::files;
use crate::modules::Files;
use crate::program;
use crate::project::Project;

const RUNNER_MODULE: &str = "Coal.TestRunner";
const RUNNER_IMPORTS: [&str; 2] = ["IO", "Test"];

pub(crate) struct Test {
    /// With its module's path.
    pub(crate) name: String,
    /// `file:line:column`
    pub(crate) place: String,
    ty: String,
    is_exported: bool,
}

pub(crate) struct Suite {
    pub(crate) tests: Vec<Test>,
    files: Files<'static>,
    modules: Vec<String>,
    session: Session,
}

impl Suite {
    /// Checks the project's test modules, and lists their tests in the order of files and lines.
    pub(crate) fn find(project: &Project, flags: &Flags) -> Result<Suite> {
        let mut files =
            project.files(&[project.test_folders(), project.source_folders()].concat())?;
        let paths = files::with_folders_listed(&project.test_folders())?;
        let paths = paths.iter().map(|it| it.strip_prefix(&project.root).unwrap_or(it).to_owned());
        let modules = program::add_files(&mut files, &paths.collect::<Vec<_>>())?;
        let mut options = program::options(flags);
        options.check_only = true;
        let mut session = Session::default();
        let diagnostics = session.check(&files, &modules, &options);
        program::report(flags, &diagnostics, session.sources())?;
        let tests = modules.iter().flat_map(|module| tests_in(&session, module)).collect();
        Ok(Suite { tests, files, modules, session })
    }

    pub(crate) fn compile(&mut self, flags: &Flags) -> Result<Runner> {
        if let Some(test) = self.tests.iter().find(|test| !test.is_exported) {
            return Err(unfit(test, "its module does not export it"));
        }
        for module in RUNNER_IMPORTS {
            if let Ok(Some(found)) = find_module(&self.files, module) {
                let message = format!("this hides the standard {module}, which `coal test` needs");
                return Err(Error::File { path: found.source.name.into(), message });
            }
        }
        let mut options = program::options(flags);
        options.entry_point = Some(format!("{RUNNER_MODULE}.main"));
        let loader = WithRunner { files: &self.files, runner: self.runner_source() };
        let mut errors = self.session.check(&loader, &self.modules, &options);
        errors.retain(Diagnostic::is_error);
        if let Some(test) = errors.iter().find_map(|error| self.test_behind(error)) {
            let problem =
                format!("it is `{}`, not `unit -> Check` or `unit -> IO<Check>`", test.ty);
            return Err(unfit(test, &problem));
        }
        program::report(flags, &errors, self.session.sources())?;
        match self.session.generate_with_dumps(&options) {
            Ok((module, dumps)) => {
                program::print_dumps(&dumps);
                Ok(Runner(Program::new(module)?))
            }
            Err(error) => {
                program::report(flags, &[error], self.session.sources()).and(Err(Error::REPORTED))
            }
        }
    }

    /// Test `n` is called on line `n + 2`.
    fn runner_source(&self) -> String {
        let imported = RUNNER_IMPORTS.into_iter().chain(self.modules.iter().map(String::as_str));
        let imports: String = imported.flat_map(|it| ["import namespace ", it, " "]).collect();
        let clause =
            |(index, test): (_, &Test)| format!("| \"{index}\" => Test.verify({}())\n", test.name);
        let clauses: String = self.tests.iter().enumerate().map(clause).collect();
        format!(
            "module {RUNNER_MODULE} {{ {imports} fun main() = bind(IO.readln(), match {{\n\
             {clauses}| _ => pure(()) }}) }}"
        )
    }

    /// The test whose call in the runner an error points at.
    fn test_behind(&self, error: &Diagnostic) -> Option<&Test> {
        let span = error.span()?;
        let file =
            Some(&self.session.sources()[span.file]).filter(|it| it.name() == RUNNER_MODULE)?;
        self.tests.get((file.line(span.start) as usize).checked_sub(2)?)
    }
}

fn tests_in(session: &Session, module: &str) -> Vec<Test> {
    let file = session.modules().into_iter().find(|it| it.path == module && !it.is_standard);
    let exports = session.describe(module).map(|it| it.items).unwrap_or_default();
    let items = file.into_iter().flat_map(|it| session.definitions(it.file));
    let tests = items.filter(|it| it.sort == Sort::Value && it.name.starts_with("test_"));
    tests
        .map(|item| {
            let file = &session.sources()[item.span.file];
            let position = file.position(item.span.start);
            Test {
                name: format!("{module}.{}", item.name),
                place: format!("{}:{}:{}", file.name(), position.line, position.column),
                is_exported: exports.iter().any(|export| export.span == item.span),
                ty: item.ty.unwrap_or_default(),
            }
        })
        .collect()
}

fn unfit(test: &Test, problem: &str) -> Error {
    Error::Source(format!("{}: cannot run the test {}: {problem}", test.place, test.name))
}

struct WithRunner<'a> {
    files: &'a Files<'static>,
    runner: String,
}

impl Loader for WithRunner<'_> {
    fn load(&self, module: &str) -> Result<Option<Source>, String> {
        match module {
            RUNNER_MODULE => {
                Ok(Some(Source { name: module.into(), bytes: self.runner.clone().into() }))
            }
            _ => self.files.load(module),
        }
    }

    fn packages(&self) -> Vec<String> {
        self.files.packages()
    }

    fn load_from(&self, package: &str, module: &str) -> Result<Option<Source>, String> {
        self.files.load_from(package, module)
    }

    fn modules_of(&self, package: &str) -> Vec<String> {
        self.files.modules_of(package)
    }

    fn is_same_file(&self, one: &Source, other: &Source) -> bool {
        self.files.is_same_file(one, other)
    }
}

pub(crate) enum Verdict {
    Passed,
    /// With all that the test printed, and why it ended if it did not say so itself.
    Failed(String),
}

/// The program that holds a suite's tests.
pub(crate) struct Runner(Program);

impl Runner {
    pub(crate) fn run(&self, index: usize, flags: &RunFlags) -> Result<Verdict> {
        let printed = Transcript::default();
        let input = format!("{index}\n");
        let world = &mut System::new(input.as_bytes(), &printed, &printed);
        let ending = Vm::new(flags.options()).run(&self.0, world)?.ending;
        let mut report = printed.text();
        let cause = match ending {
            Ending::Finished => return Ok(Verdict::Passed),
            // This is how `Test.verify` ends, after its report.
            Ending::Exited(1) if !report.is_empty() => return Ok(Verdict::Failed(report)),
            Ending::Exited(status) => format!("the test exited with status {status}"),
            Ending::Fault(mut fault) => {
                fault.frames.retain(|frame| !frame.name.starts_with(RUNNER_MODULE));
                format!("error: {fault}")
            }
            _ => "the test was cut short".to_owned(),
        };
        if !report.is_empty() && !report.ends_with('\n') {
            report.push('\n');
        }
        Ok(Verdict::Failed(report + &cause))
    }
}

/// The end of what a test writes to both of its streams. An endless test cannot fill memory.
#[derive(Default)]
struct Transcript(RefCell<VecDeque<u8>>);

impl Transcript {
    const MOST_BYTES: usize = 1 << 20;

    fn text(&self) -> String {
        let mut bytes = self.0.borrow_mut();
        let gap =
            if bytes.len() == Self::MOST_BYTES { "[earlier output is left out]\n" } else { "" };
        format!("{gap}{}", String::from_utf8_lossy(bytes.make_contiguous()))
    }
}

impl Write for &Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.0.borrow_mut();
        kept.extend(bytes);
        let excess = kept.len().saturating_sub(Transcript::MOST_BYTES);
        kept.drain(..excess);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
