//! `$"text {part} text"`

use super::combinator::BRACES;
use super::expression::expression;
use super::input::{Parsed, Stop, Tokens};
use super::lookahead::starts_update;
use crate::syntax::ast::{ExprId, ExprKind, Piece};
use crate::syntax::problem::Problem;
use crate::syntax::{Invalid, Kind, Token, literal};

pub(super) fn interpolation(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let mut has_line_break = false;
    let mut parsed = pieces(input, &mut has_line_break);
    // If the file ends inside a string, the text has probably lost its closing quote, and the
    // braces that caused the error belong to the code after it.
    let is_unclosed = |token: &Token| token.kind == Kind::Invalid(Invalid::UnclosedString);
    if let Err(nom::Err::Failure(Stop::Problem(problem))) = &mut parsed
        && has_line_break
        && input.context.lexed.tokens.iter().rev().nth(1).is_some_and(is_unclosed)
    {
        **problem = Problem::RunawayString { string: input.peek().span, noticed: problem.reach() };
    }
    parsed
}

fn pieces<'a>(input: Tokens<'a>, has_line_break: &mut bool) -> Parsed<'a, ExprKind> {
    let (quote, mut rest, mut pieces) = (input.peek().span, input.advance(), Vec::new());
    loop {
        let span = rest.peek().span;
        *has_line_break |= rest.is_at(Kind::Text) && rest.text().contains(['\n', '\r']);
        let (after, piece) = match rest.kind() {
            Kind::CloseQuote => return Ok((rest.advance(), ExprKind::Interpolation(pieces))),
            Kind::Text => (rest.advance(), Piece::Text(literal::text(rest.text(), span, quote)?)),
            Kind::OpenBrace => part(rest).map(|(after, value)| (after, Piece::Part(value)))?,
            _ => return Err(Problem::InvalidToken(Invalid::UnclosedString, quote.to(span)).into()),
        };
        pieces.push(piece);
        rest = after;
    }
}

fn part(brace: Tokens<'_>) -> Parsed<'_, ExprId> {
    let mut parsed = BRACES.around(brace, None, expression);
    if let Err(nom::Err::Failure(Stop::Problem(problem))) = &mut parsed
        && matches!(**problem, Problem::Unexpected(_) | Problem::InvalidToken(..))
        && let Some(cause) = misplaced_text(brace, brace.seek(problem.offset()))
    {
        **problem = cause;
    }
    parsed
}

/// The cause of an error in the part at `brace`, if that is code which was meant as text.
fn misplaced_text<'a>(brace: Tokens<'a>, error: Tokens<'a>) -> Option<Problem> {
    let (start, inner) = (brace.peek().span, brace.advance());
    let after_label = inner.advance().advance().kind();
    let holds_record =
        || matches!(after_label, Kind::Equals | Kind::Comma | Kind::Bar) || starts_update(inner);
    if brace.is_at_joined(Kind::OpenBrace, Kind::OpenBrace) && !holds_record() {
        return Some(Problem::DoubledBrace(start.to(inner.peek().span)));
    }
    if error.text() == "\\" && error.advance().text().starts_with('"') {
        return Some(Problem::EscapedQuote(error.peek().span));
    }
    let quote = quote_meant_as_end(error)?.peek().span;
    Some(Problem::UnclosedPart { brace: start, quote })
}

/// In `$"a {b"` and in `$"a {"`, the last quote starts a string inside the part, and that takes
/// in the code after it. This finds such a string at the error or just before it.
fn quote_meant_as_end(error: Tokens<'_>) -> Option<Tokens<'_>> {
    let is_quote = |at: Tokens<'_>| {
        matches!(at.kind(), Kind::String | Kind::Invalid(Invalid::UnclosedString))
            && at.text().starts_with('"')
    };
    let is_runaway = |at: Tokens<'_>| at.is_at(Kind::String) && at.text().contains(['\n', '\r']);
    match error.back() {
        before if is_runaway(before) => Some(before),
        _ => is_quote(error).then_some(error),
    }
}
