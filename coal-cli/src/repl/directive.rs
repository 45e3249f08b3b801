//! The entries that start with a colon.

use std::path::Path;

use super::evaluate::Evaluator;
use crate::error::{Error, Result};
use crate::terminal;

const HELP: &str = "\
1 + 2                   Show a value and its type; run an IO action
fun f(x) = x + 1        Define or redefine anything that a module can hold
import List(map)        Import names; List.map needs no import
line <- IO.readln()     Run an action once, and name its result

:type EXPRESSION        Show a type, and run nothing
:doc NAME               Show the documentation of a name or a module
:load FILE|MODULE       Bring all that a module exports into scope
:reload                 Read the loaded and imported files again
:help                   Show this
:quit                   Leave, as Ctrl-D does

An unfinished entry goes on in the next line. An empty line ends a row of clauses.
Tab completes a name. Ctrl-C drops an entry, or stops its evaluation.
";

#[derive(Clone, Copy)]
pub(super) enum Directive {
    Type,
    Doc,
    Load,
    Reload,
    Help,
    Quit,
}

const DIRECTIVES: [(&str, Directive); 6] = [
    ("type", Directive::Type),
    ("doc", Directive::Doc),
    ("load", Directive::Load),
    ("reload", Directive::Reload),
    ("help", Directive::Help),
    ("quit", Directive::Quit),
];

impl Directive {
    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        DIRECTIVES.iter().map(|(name, _)| *name)
    }

    /// The directive and its argument, if the entry starts with a colon. Any start of a name will do.
    pub(super) fn parse(entry: &str) -> Option<Result<(Directive, &str)>> {
        let rest = entry.trim_start().strip_prefix(':')?;
        let (word, argument) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        Some(match DIRECTIVES.iter().find(|(name, _)| !word.is_empty() && name.starts_with(word)) {
            Some(&(_, directive)) => Ok((directive, argument.trim_start())),
            None => Err(Error::Usage(format!("there is no command `:{word}`; `:help` lists them"))),
        })
    }

    pub(super) fn obey(self, argument: &str, evaluator: &mut Evaluator) -> Result<()> {
        let argument = argument.trim_end();
        let needs = |what: &str| Err(Error::Usage(format!("{what} must follow the command")));
        match self {
            Directive::Type if argument.is_empty() => needs("an expression"),
            Directive::Doc if argument.is_empty() => needs("a name"),
            Directive::Load if argument.is_empty() => needs("a file or a module"),
            Directive::Type => evaluator.show_type(argument),
            Directive::Doc => evaluator.show_documentation(argument.trim_matches('`')),
            Directive::Load if is_module_path(argument) => evaluator.load_module(argument),
            Directive::Load => evaluator.load_file(Path::new(argument.trim_matches('"'))),
            Directive::Reload => evaluator.reload(),
            Directive::Help => terminal::print(HELP),
            Directive::Quit => Err(Error::Exit(0)),
        }
    }
}

fn is_module_path(text: &str) -> bool {
    text.parse::<crate::project::ModulePath>().is_ok()
}
