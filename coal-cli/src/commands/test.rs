//! `coal test`: runs a project's tests and reports on them.

use std::fmt::Write;
use std::{env, io};

use clap::Args;
use coal_compiler::Flags;
use coal_vm::command::RunFlags;

use crate::error::{Error, Result};
use crate::project::Project;
use crate::terminal::{self, BAD, GOOD};
use crate::testing::{Suite, Test, Verdict};

const EXAMPLES: &str = "\
A test is a function such as this one, in a module under tests/:
  fun test_sum() : Check = sum([1, 2]) |. equals(3)

Examples:
  coal test                   Run all tests
  coal test ParserTest        Run one module's tests
  coal test --fuel 10000000   Fail the tests that take too long";

/// Run the project's tests
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct RunTests {
    /// Run only the tests with this in their full name, such as ListTest.test_sum
    filter: Option<String>,
    #[command(flatten, next_help_heading = "Compiling")]
    flags: Flags,
    #[command(flatten, next_help_heading = "Running each test")]
    run_flags: RunFlags,
}

impl RunTests {
    pub(super) fn run(self) -> Result<()> {
        // Whoever stops reading the report must not take the tests for passed.
        self.run_tests().map_err(|error| match error {
            Error::Exit(_) => Error::REPORTED,
            other => other,
        })
    }

    fn run_tests(&self) -> Result<()> {
        let project = Project::current()?;
        let mut suite = Suite::find(&project, &self.flags)?;
        let found = suite.tests.len();
        suite.tests.retain(|test| test.name.contains(self.filter.as_deref().unwrap_or_default()));
        match (&suite.tests[..], &self.filter) {
            ([], Some(filter)) => return Err(Error::NoTestMatches(filter.clone())),
            ([], None) => {
                terminal::progress("Found", "no tests: they are `test_` functions under tests/");
                return Ok(());
            }
            _ => {}
        }
        let runner = suite.compile(&self.flags)?;
        env::set_current_dir(&project.root).map_err(Error::io("enter", &project.root))?;
        let mut failures = String::new();
        let mut failed = 0;
        for (index, test) in suite.tests.iter().enumerate() {
            match runner.run(index, &self.run_flags)? {
                Verdict::Passed => {
                    terminal::print(format_args!("{}   {}\n", paint(GOOD, "ok"), test.name))?;
                }
                Verdict::Failed(report) => {
                    terminal::print(format_args!("{} {}\n", paint(BAD, "FAIL"), test.name))?;
                    describe_failure(&mut failures, test, &report);
                    failed += 1;
                }
            }
        }
        let (passed, skipped) = (suite.tests.len() - failed, found - suite.tests.len());
        let skipped = if skipped > 0 { format!(", {skipped} filtered out") } else { String::new() };
        terminal::print(format_args!("{failures}\n{passed} passed, {failed} failed{skipped}\n"))?;
        if failed == 0 { Ok(()) } else { Err(Error::REPORTED) }
    }
}

fn describe_failure(text: &mut String, test: &Test, report: &str) {
    let place = terminal::escape(&test.place);
    let _ = writeln!(text, "\n{} {} ({place})", paint(BAD, "FAIL"), test.name);
    text.extend(report.lines().flat_map(|line| ["    ", line, "\n"]));
}

fn paint(style: clap::builder::styling::Style, text: &str) -> String {
    terminal::paint(&io::stdout(), style, text)
}
