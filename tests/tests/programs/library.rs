//! Holds the standard library to its documentation.
//!
//! In a doc comment, "`expression` gives `value`" and "`action` prints `text`" are examples. A value
//! is compared with what `show` makes of the expression, or of its result if it is an action.

use std::path::Path;

use coal_compiler::Memory;
use coal_stdlib::MODULES;
use coal_tests::{Build, build, run};
use coal_vm::Ending;
use libtest_mimic::{Failed, Trial};

const PRELUDE: &str = "Coal.Prelude";

/// What the prelude defines and documents, but other modules export.
const PRELUDE_IMPORTS: &str = "
  import Char(ord)
  import Coal.Applicative(ap)
  import Coal.Functor(map)
  import Coal.Show(show)
  import String(bignum_to_string, bool_to_string, char_to_string)
  import String(int32_to_string, int64_to_string, nat_to_string)";

const RUNNER: &str = "
  trait Example<a> { print_value : a -> IO<unit> }
  instance Example<a> with (Coal.Show.Show<a>) {
    fun print_value(value) = IO.print_string(Coal.Show.show(value))
  }
  instance Example<IO<a>> with (Coal.Show.Show<a>) {
    fun print_value(action) = Coal.Monad.and_then(IO.print_string << Coal.Show.show, action)
  }";

struct Example {
    expression: String,
    is_printed: bool,
    expected: String,
}

pub(crate) fn trials(repository: &Path) -> impl Iterator<Item = Trial> {
    // What is read and printed is beyond `coal test`, so cases test that.
    let files = [("stdlib/tests", "coal"), ("tests/cases/library.cases", "cases")];
    let files = files.iter().flat_map(|(path, kind)| crate::files(&repository.join(path), kind));
    let tests: String = files.map(|(_, text)| text).collect();
    MODULES.iter().map(move |&(module, source)| {
        let tests = tests.clone();
        Trial::test(format!("library/{module}"), move || {
            check_without_warnings(module)?;
            check_coverage(module, source, &tests)?;
            check_loops(source)?;
            check_examples(module, source)
        })
    })
}

/// No hint either. An ordinary compilation checks only the library's functions that the program reaches.
fn check_without_warnings(module: &str) -> Result<(), Failed> {
    let mut options = coal_compiler::Options::default();
    options.check_only = true;
    options.check_library = true;
    let Build { messages, .. } = build(&Memory::default(), module, &options);
    if messages.is_empty() { Ok(()) } else { Err(messages.into()) }
}

/// Each exported function that the module defines has an example in its doc comment, and a test.
fn check_coverage(module: &str, source: &str, tests: &str) -> Result<(), Failed> {
    for name in exports(source).filter(|name| !name.starts_with(char::is_uppercase)) {
        let heads = [format!("\n  fun {name}("), format!("\n  let {name} :")];
        let Some(start) = heads.iter().find_map(|head| source.find(head)) else { continue };
        let doc = source[..start].strip_suffix("*/").and_then(|it| it.rsplit("/**").next());
        let shown = examples(doc.unwrap_or_default());
        if !shown.iter().any(|example| mentions(&example.expression, name)) {
            return Err(format!("{module}.{name} has no doc comment with an example").into());
        }
        if !is_tested(module, name, tests) {
            return Err(format!("{module}.{name} has no test").into());
        }
    }
    Ok(())
}

/// `docs/totality.md` trusts each use of `fix`, so its paragraph must give the argument.
fn check_loops(source: &str) -> Result<(), Failed> {
    for paragraph in source.split("\n\n") {
        let comments = paragraph.lines().filter(|line| line.trim_start().starts_with("//"));
        let argued = comments.filter(|it| it.contains(" ends ") || it.contains("need not end"));
        if argued.count() < paragraph.matches("#{fix").count() {
            return Err(format!("no comment says why this loop ends:\n{paragraph}").into());
        }
    }
    Ok(())
}

/// Whether the tests use the name in full, or import it.
fn is_tested(module: &str, name: &str, tests: &str) -> bool {
    let import = format!("import {module}(");
    let mut lists = tests.split(&import).skip(1).filter_map(|rest| rest.split(')').next());
    module == PRELUDE && mentions(tests, name)
        || words(tests, &['.']).any(|word| word == format!("{module}.{name}"))
        || lists.any(|list| mentions(list, name))
}

fn check_examples(module: &str, source: &str) -> Result<(), Failed> {
    let docs = source.split("/**").skip(1).filter_map(|rest| rest.split("*/").next());
    let examples: Vec<_> = docs.flat_map(examples).collect();
    let sources = Memory::default().with("Main", program(module, source, &examples));
    let Build { messages, program } = build(&sources, "Main", &Default::default());
    let program = program.ok_or(messages)?;
    for (index, Example { expression, expected, .. }) in examples.iter().enumerate() {
        let ran = run(&program, &format!("{index}\n"), Default::default());
        let actual = ran.output.strip_suffix('\n').unwrap_or(&ran.output);
        if let Ending::Fault(fault) = &ran.outcome.ending {
            return Err(format!("{expression}: {fault}").into());
        }
        if actual != expected {
            return Err(format!("{expression}\nexpected: {expected}\n  actual: {actual}").into());
        }
    }
    Ok(())
}

/// A program that reads an example's number and runs it. It sees the module's own names plainly,
/// and those of the other modules in full.
fn program(module: &str, source: &str, examples: &[Example]) -> String {
    let plain = match module {
        PRELUDE => PRELUDE_IMPORTS.into(),
        _ => format!("import {module}({})", exports(source).collect::<Vec<_>>().join(", ")),
    };
    let modules = MODULES.iter().filter(|it| it.0 != PRELUDE);
    let imports: String = modules.map(|(name, _)| format!("import namespace {name}\n")).collect();
    let clause = |(index, example): (usize, &Example)| {
        let action = if example.is_printed { "Coal.Functor.void" } else { "print_value" };
        format!("| \"{index}\" => {action}({})\n", example.expression)
    };
    let clauses: String = examples.iter().enumerate().map(clause).collect();
    // The module may have a `bind` of its own, but `do` keeps its meaning.
    let chosen = format!("match(line) {{\n{clauses}| _ => pure(()) }}");
    let main = format!("fun main() = do {{ line <- IO.readln(); {chosen} }}");
    format!("module Main {{\n{plain}\n{imports}{RUNNER}\n{main}\n}}\n")
}

fn examples(doc: &str) -> Vec<Example> {
    let pieces: Vec<_> = doc.split('`').collect();
    let triples = pieces.windows(3).skip(1).step_by(2);
    triples
        .filter(|triple| matches!(triple[1].trim(), "gives" | "prints"))
        .map(|triple| Example {
            expression: triple[0].into(),
            is_printed: triple[1].trim() == "prints",
            expected: triple[2].into(),
        })
        .collect()
}

fn exports(source: &str) -> impl Iterator<Item = &str> {
    let header = source.split("\nmodule ").nth(1).and_then(|rest| rest.split('{').next());
    words(header.expect("a module starts on a line of its own"), &['.']).skip(1)
}

fn mentions(text: &str, name: &str) -> bool {
    words(text, &[]).any(|word| word == name)
}

/// The runs of letters, digits, underscores and `also`.
fn words<'a>(text: &'a str, also: &'a [char]) -> impl Iterator<Item = &'a str> {
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_' && !also.contains(&c);
    text.split(is_gap).filter(|word| !word.is_empty())
}
