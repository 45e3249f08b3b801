//! What happens after a syntax error: where parsing resumes, and what is kept of the definition.
//!
//! Brackets cannot be trusted in broken code, so this goes by layout: the next definition starts
//! a line, and is indented no more than the broken one unless its keyword leaves no doubt.

use super::input::Tokens;
use super::lookahead::starts_definition;
use crate::source::Span;
use crate::syntax::ast::{DefinitionKind, Name};
use crate::syntax::problem::Problem;
use crate::syntax::token::Invalid;
use crate::syntax::{BinaryOp, Keyword, Kind};

/// The stretch of tokens that a syntax error spoils.
pub(super) struct Damage<'a> {
    start: Tokens<'a>,
    /// Where parsing resumes.
    pub(super) end: Tokens<'a>,
}

impl<'a> Damage<'a> {
    /// The damage that `problem` does to what begins at `start`.
    pub(super) fn new(start: Tokens<'a>, problem: &Problem) -> Self {
        let file_end = start.seek(u32::MAX);
        // After a missing quote, strings and code have changed places.
        if let Problem::InvalidToken(Invalid::UnclosedString, _)
        | Problem::RunawayString { .. }
        | Problem::UnclosedPart { .. }
        | Problem::DoubledBrace(_)
        | Problem::EscapedQuote(_) = problem
        {
            return Self { start, end: file_end };
        }
        let from = start.advance().seek(problem.offset());
        let end = from.onward().find(|&at| resumes(start, at)).unwrap_or(file_end);
        Self { start, end }
    }

    /// The spoiled tokens after the first.
    fn inside(&self) -> impl Iterator<Item = Tokens<'a>> {
        self.start.advance().onward().take_while(|at| at.is_before(self.end))
    }

    /// A `*/` among the spoiled tokens, before which the rest of a comment was read as code.
    pub(super) fn stray_comment_end(&self) -> Option<Span> {
        let is_end =
            |at: &Tokens<'_>| at.is_at_joined(Kind::STAR, Kind::Operator(BinaryOp::Divide));
        let star = std::iter::once(self.start).chain(self.inside()).find(is_end)?;
        Some(star.span_to(star.advance().advance()))
    }

    /// Whether the spoiled tokens seem to hold further definitions.
    pub(super) fn hides_definitions(&self) -> bool {
        self.inside().any(|at| match at.kind() {
            Kind::Invalid(Invalid::UnclosedString | Invalid::UnclosedComment) => true,
            Kind::Text => at.text().contains(['\n', '\r']),
            Kind::Keyword(Keyword::Let) => is_outdented(self.start, at),
            Kind::Keyword(Keyword::Fun) if has_methods(self.start) => is_outdented(self.start, at),
            _ => starts_definition(at),
        })
    }

    /// The names that the definition seems to define, or `None` if there is no telling.
    pub(super) fn salvage(&self) -> Option<DefinitionKind> {
        let name = self.start.advance().skip(Keyword::Alias);
        let (mut values, mut types, mut constructors) = (Vec::new(), Vec::new(), Vec::new());
        match (self.start.text(), name.kind()) {
            ("fun" | "let" | "fold" | "unfold", Kind::Lower | Kind::Backquoted) => {
                values.push(name.name());
            }
            ("type" | "cotype", Kind::Upper) => {
                types.push(name.name());
                if !self.start.advance().is_at(Keyword::Alias) {
                    constructors = self.names(|before, name, after| {
                        name == Kind::Upper
                            && (matches!(before, Kind::Equals | Kind::Bar) || after == Kind::Colon)
                    });
                }
            }
            ("trait", Kind::Upper) => {
                types.push(name.name());
                values = self.names(|_, name, after| {
                    matches!(name, Kind::Lower | Kind::Backquoted)
                        && matches!(after, Kind::Colon | Kind::CONS)
                });
            }
            _ => return None,
        }
        Some(DefinitionKind::Broken { values, types, constructors })
    }

    /// The names that `select` takes, given the kinds of the tokens before, at and after each.
    fn names(&self, select: impl Fn(Kind, Kind, Kind) -> bool) -> Vec<Name> {
        let selected = |at: &Tokens<'_>| {
            at.previous().is_some_and(|before| select(before.kind, at.kind(), at.advance().kind()))
        };
        self.inside().filter(selected).map(Tokens::name).collect()
    }
}

fn has_methods(start: Tokens<'_>) -> bool {
    start.is_at(Keyword::Trait) || start.is_at(Keyword::Instance)
}

/// Whether `at` starts a line that is indented no more than that of `start`.
pub(super) fn is_outdented(start: Tokens<'_>, at: Tokens<'_>) -> bool {
    at.indentation().is_some_and(|own| start.indentation().is_none_or(|limit| own <= limit))
}

/// Whether `at` surely starts a definition after the broken one at `start`.
fn resumes(start: Tokens<'_>, at: Tokens<'_>) -> bool {
    let follows_phrase = at.previous().is_some_and(|before| {
        before.kind.can_end_phrase() || matches!(before.kind, Kind::Invalid(_))
    });
    starts_definition(at)
        && match at.kind() {
            Kind::Keyword(Keyword::Let) => is_outdented(start, at) && follows_phrase,
            Kind::Keyword(Keyword::Fun | Keyword::Fold) => is_outdented(start, at),
            _ => at.indentation().is_some(),
        }
}

/// The likelier cause of `problem`, which was met after `start`: a string that runs over a line
/// break just before an error has most likely lost its closing quote.
pub(super) fn root_cause(start: Tokens<'_>, problem: Problem) -> Problem {
    let error = start.seek(problem.offset());
    let is_unclosed = matches!(problem, Problem::InvalidToken(Invalid::UnclosedString, _));
    // The `$"` of each interpolation that is open.
    let mut quotes = Vec::new();
    for at in start.onward().take_while(|at| at.is_before(error)) {
        let (span, is_near_error) = (at.peek().span, !at.advance().is_before(error));
        let (string, last_text) = match at.kind() {
            Kind::String => (span, at.text()),
            Kind::CloseQuote => (quotes.pop().unwrap_or(span), at.back().text()),
            kind => {
                quotes.extend((kind == Kind::OpenQuote).then_some(span));
                continue;
            }
        };
        if last_text.contains(['\n', '\r']) && (is_unclosed || is_near_error) {
            return Problem::RunawayString { string: string.to(span), noticed: problem.offset() };
        }
    }
    problem
}

/// In a file that lacks a `}`, the first `{` whose `}` is indented less than its own line.
pub(super) fn misaligned_brace(start: Tokens<'_>) -> Option<Span> {
    let mut open = Vec::new();
    let mut line_indentation = 0;
    for at in start.onward() {
        line_indentation = at.indentation().unwrap_or(line_indentation);
        if at.is_at(Kind::OpenBrace) {
            open.push((at.peek().span, line_indentation));
        } else if at.is_at(Kind::CloseBrace) {
            let (brace, indentation) = open.pop()?;
            if at.indentation().is_some_and(|own| own < indentation) {
                return Some(brace);
            }
        }
    }
    None
}
