//! From tokens to a tree, with nom.
//!
//! The parser never backtracks: one token, or a scan in [`lookahead`], picks each alternative,
//! and any error after that is final for its definition. Parsing resumes at the next one.

mod combinator;
mod control;
mod definition;
pub(super) mod entry;
mod expression;
mod header;
mod input;
mod interpolation;
mod lookahead;
mod pattern;
mod record;
mod recovery;
mod types;

use self::combinator::{blame, unexpected};
use self::input::{Context, Parsed, Stop, Tokens};
use self::lookahead::starts_definition;
use self::recovery::{Damage, is_outdented, misaligned_brace, root_cause};
use super::ast::{Definition, DefinitionKind, Module, Name};
use super::construct::Construct;
use super::problem::{Expected, Problem};
use super::{Keyword, Kind, Lexed};
use crate::source::Span;

pub(super) fn parse(text: &str, lexed: &Lexed) -> (Module, Vec<Problem>) {
    let context = Context::new(text, lexed);
    context.arena.borrow_mut().reserve_for(lexed.tokens.len());
    let mut reader = Reader::default();
    reader.file(Tokens::new(&context));
    let mut arena = context.arena.take();
    arena.exprs.shrink_to_fit();
    arena.patterns.shrink_to_fit();
    (Module { arena, ..reader.module }, reader.problems)
}

/// A module that has all the imports which [`parse`] finds, and as little else as can be.
pub(super) fn imports(text: &str, lexed: &Lexed) -> Module {
    let context = Context::new(text, lexed);
    let last = lexed.tokens.iter().rfind(|token| token.kind == Kind::Keyword(Keyword::Import));
    let mut reader = Reader::default();
    let mut input = reader.header(Tokens::new(&context));
    while !is_past_definitions(input)
        && last.is_some_and(|last| input.peek().span.start <= last.span.start)
    {
        input = reader.import_or_definition(input);
    }
    Module { imports: reader.module.imports, ..Module::default() }
}

fn is_past_definitions(input: Tokens<'_>) -> bool {
    matches!(input.kind(), Kind::CloseBrace | Kind::End)
}

/// The path after `module`, even if the rest of the header is wrong.
pub(super) fn module_name(text: &str, lexed: &Lexed) -> Option<Name> {
    let context = Context::new(text, lexed);
    header::module_name(Tokens::new(&context)).ok().map(|(_, name)| name)
}

/// Collects the parts of a module, and the problems met on the way.
#[derive(Default)]
struct Reader {
    module: Module,
    problems: Vec<Problem>,
}

impl Reader {
    fn file(&mut self, start: Tokens<'_>) {
        self.module.doc = start.doc_comment();
        let mut input = self.header(start);
        let opener = input.previous().map_or(start.peek().span, |brace| brace.span);
        self.module.imports_end = opener.after();
        while !is_past_definitions(input) {
            input = self.import_or_definition(input);
        }
        self.end(start, opener, input);
    }

    fn import_or_definition<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        if input.is_at(Keyword::Import) { self.import(input) } else { self.definition(input) }
    }

    fn header<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        if starts_definition(input) || input.is_at(Kind::End) {
            self.problems.push(Problem::MissingHeader(input.peek().span));
            return input;
        }
        match blame(Construct::Header, input, header::header(input)) {
            Ok((rest, (name, exports))) => {
                (self.module.name, self.module.exports) = (Some(name), exports);
                rest
            }
            Err(error) => {
                self.module.has_gaps = true;
                self.recover(input, error).end
            }
        }
    }

    fn import<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        match blame(Construct::Import, input, finished(input, header::import(input))) {
            Ok((rest, import)) => {
                match self.module.definitions.first() {
                    Some(first) => {
                        let definition = first.span;
                        self.problems.push(Problem::LateImport { import: import.span, definition });
                    }
                    None => self.module.imports_end = input.span_to(rest).after(),
                }
                self.module.imports.push(import);
                rest
            }
            Err(error) => {
                self.module.has_gaps = true;
                self.recover(input, error).end
            }
        }
    }

    fn definition<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        let (rest, kind): (_, Option<DefinitionKind>) =
            match finished(input, definition::definition(input)) {
                Ok((rest, kind)) => (rest, Some(kind)),
                Err(error) => {
                    let damage = self.recover(input, error);
                    let kind = damage.salvage();
                    // A foreign comment is the one thing known to define nothing.
                    let is_comment = input.is_at(Kind::Invalid(super::Invalid::ForeignComment));
                    self.module.has_gaps |=
                        kind.is_none() && !is_comment || damage.hides_definitions();
                    (damage.end, kind)
                }
            };
        let (doc, span) = (input.doc_comment(), input.span_to(rest));
        self.module.definitions.extend(kind.map(|kind| Definition { kind, doc, span }));
        rest
    }

    /// Checks that the module's `}` is the last token. An earlier error may have swallowed it.
    fn end(&mut self, start: Tokens<'_>, opener: Span, input: Tokens<'_>) {
        let after = input.advance();
        self.module.has_gaps |= !after.is_at(Kind::End);
        if !self.problems.is_empty() {
            return;
        }
        if input.is_at(Kind::End) {
            let (end, suspect) = (start.span_to(input).after(), misaligned_brace(start));
            self.problems.push(Problem::UnclosedModule { opener, end, suspect });
        } else if let Kind::Invalid(fault) = after.kind() {
            self.problems.push(Problem::InvalidToken(fault, after.peek().span));
        } else if !after.is_at(Kind::End) {
            let (closer, text) = (input.peek().span, after.peek().span);
            self.problems.push(Problem::TextAfterModule { closer, text });
        }
    }

    fn recover<'a>(&mut self, start: Tokens<'a>, error: nom::Err<Stop>) -> Damage<'a> {
        let problem = problem_of(start, error);
        let damage = Damage::new(start, &problem);
        self.problems.push(damage.stray_comment_end().map_or(problem, Problem::StrayCommentEnd));
        damage
    }
}

/// The problem behind an error in what begins at `start`.
fn problem_of(start: Tokens<'_>, error: nom::Err<Stop>) -> Problem {
    let nom::Err::Failure(Stop::Problem(problem)) = error else {
        unreachable!("only a token that may be absent gives a mismatch");
    };
    root_cause(start, *problem)
}

/// Checks that nothing trails the import or definition at `start`, which may have been cut short
/// if something does. A `;` after it is allowed.
fn finished<'a, T>(start: Tokens<'a>, parsed: Parsed<'a, T>) -> Parsed<'a, T> {
    let (rest, value) = parsed?;
    let rest = rest.skip(Kind::Semicolon);
    let is_new_line = is_outdented(start, rest) && !rest.kind().is_reserved();
    if starts_definition(rest) || is_past_definitions(rest) || is_new_line {
        Ok((rest, value))
    } else {
        unexpected(rest, Expected::EndOf("definition"))
    }
}
