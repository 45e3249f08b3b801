//! What is typed at a prompt: definitions without a module around them, or one statement.

use super::combinator::unexpected;
use super::input::{Context, Tokens};
use super::lookahead::{starts_binding, starts_definition};
use super::{Reader, control};
use crate::syntax::ast::{Arena, Module, Statement};
use crate::syntax::problem::{Expected, Problem};
use crate::syntax::{Kind, Lexed};

/// Whether the text starts like a definition, be it one that lacks its keyword.
pub(in crate::syntax) fn starts_as_definition(text: &str, lexed: &Lexed) -> bool {
    let context = Context::new(text, lexed);
    let input = Tokens::new(&context);
    starts_definition(input) || (input.is_at(Kind::Lower) && starts_binding(input))
}

/// The text as the inside of a module, or the first problem with that.
pub(in crate::syntax) fn definitions(text: &str, lexed: &Lexed) -> Result<Module, Box<Problem>> {
    let context = Context::new(text, lexed);
    let mut reader = Reader::default();
    let mut input = Tokens::new(&context);
    while !input.is_at(Kind::End) && reader.problems.is_empty() {
        input = reader.import_or_definition(input);
    }
    match reader.problems.pop() {
        None => Ok(Module { arena: context.arena.take(), ..reader.module }),
        Some(problem) => Err(Box::new(problem)),
    }
}

/// The text as a statement of a `do` block. A `let` with several bindings gives several.
pub(in crate::syntax) fn statement(
    text: &str,
    lexed: &Lexed,
) -> Result<(Vec<Statement>, Arena), Box<Problem>> {
    let context = Context::new(text, lexed);
    let start = Tokens::new(&context);
    let mut statements = Vec::new();
    let parsed = control::statement(start, &mut statements).and_then(|(rest, ())| {
        let rest = rest.skip(Kind::Semicolon);
        if rest.is_at(Kind::End) {
            Ok((rest, ()))
        } else {
            unexpected(rest, Expected::EndOf("entry"))
        }
    });
    match parsed {
        Ok(_) => Ok((statements, context.arena.take())),
        Err(error) => Err(Box::new(super::problem_of(start, error))),
    }
}
