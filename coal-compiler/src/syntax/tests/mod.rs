//! Tests of decoding, lexing and parsing.

mod doc_comments;
mod grammar;
mod messages;
mod recovery;

use super::ast::Module;
use crate::diagnostic::Diagnostic;
use crate::source::Sources;

struct Outcome {
    sources: Sources,
    module: Module,
    diagnostics: Vec<Diagnostic>,
}

impl Outcome {
    fn rendered(&self) -> String {
        self.diagnostics.iter().map(|it| it.render(&self.sources, false)).collect()
    }

    fn codes(&self) -> Vec<&'static str> {
        self.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
    }
}

fn parse_file(bytes: impl AsRef<[u8]>) -> Outcome {
    let mut sources = Sources::default();
    let file = sources.add("Main.coal", bytes.as_ref());
    let (module, diagnostics) = super::parse(&sources[file]);
    Outcome { sources, module, diagnostics }
}

/// Parses definitions, in a module and indented as usual.
fn parse_definitions(definitions: &str) -> Outcome {
    parse_file(format!("module Main {{\n  {}\n}}\n", definitions.replace('\n', "\n  ")))
}
