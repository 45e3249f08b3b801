//! Looks ahead where one token does not tell what comes next.
//!
//! A scan stops at the first token that no pattern holds, and every construct that is scanned for
//! has such a token. So scans never overlap, and parsing stays linear.

use hashbrown::HashSet;

use super::input::Tokens;
use crate::syntax::{Keyword, Kind, Token};

/// Whether `pattern <-` comes next.
pub(super) fn starts_bind(input: Tokens<'_>) -> bool {
    is_at_left_arrow(after_patterns(input))
}

/// Whether `pattern =` or `name(parameters) =` comes next.
pub(super) fn starts_binding(input: Tokens<'_>) -> bool {
    matches!(after_patterns(input).kind(), Kind::Equals | Kind::Keyword(Keyword::With))
}

/// Whether a clause comes next, with or without its `|`.
pub(super) fn starts_clause(input: Tokens<'_>) -> bool {
    input.is_at(Kind::Bar) || {
        let end = after_patterns(input);
        let is_guard = end.is_at(Keyword::When) || end.is_at(Keyword::Otherwise);
        input.is_before(end)
            && !starts_definition(input)
            && (is_guard || matches!(end.kind(), Kind::FatArrow | Kind::Equals))
    }
}

/// Whether the name of a function, which comes next, has parameters after it. `f (a, b) =>` is a
/// clause for a tuple, but `f(a, b) =>` is more likely a slip for `=`.
pub(super) fn has_parameters(name: Tokens<'_>) -> bool {
    let after = name.advance();
    let is_clause = || starts_clause(after) && !after_patterns(after).is_at(Kind::Equals);
    after.is_at(Kind::OpenParen)
        && (name.is_at_joined(name.kind(), Kind::OpenParen) || !is_clause())
}

/// Whether an import or a top-level definition can start here. A `let` may also be a local one.
pub(super) fn starts_definition(input: Tokens<'_>) -> bool {
    use Keyword::{Fold, Fun, Import, Instance, Let, Trait, Type};
    let next = input.advance().kind();
    match input.kind() {
        Kind::Keyword(Fun | Import | Instance | Let | Trait | Type) => true,
        Kind::Keyword(Fold) => next != Kind::OpenParen,
        Kind::Lower if input.text() == "cotype" => next == Kind::Upper,
        Kind::Lower if input.text() == "unfold" => next == Kind::Lower,
        _ => false,
    }
}

/// Whether the `{` that comes next starts `{ record with … }`, and not a literal.
pub(super) fn starts_update(brace: Tokens<'_>) -> bool {
    let (context, first) = (brace.context, brace.advance());
    let is_field = matches!(first.kind(), Kind::Lower | Kind::Backquoted)
        && matches!(
            first.advance().kind(),
            Kind::Equals | Kind::Comma | Kind::Bar | Kind::CloseBrace
        );
    let holders = || context.holders_of_with.get_or_init(|| holders_of_with(&context.lexed.tokens));
    !is_field && !first.is_at(Kind::Bar) && holders().contains(&brace.peek().span.start)
}

/// This is one scan of the whole file, since scans from each of `{ { { r with` would overlap.
fn holders_of_with(tokens: &[Token]) -> HashSet<u32> {
    let (mut open, mut holders) = (Vec::new(), HashSet::new());
    for token in tokens {
        match token.kind {
            Kind::Keyword(Keyword::With) => holders.extend(open.last()),
            kind if kind.is_opener() => open.push(token.span.start),
            kind if kind.is_closer() => open.truncate(open.len().saturating_sub(1)),
            _ => {}
        }
    }
    holders
}

/// The input from the `do`, if `Module.do` comes next.
pub(super) fn after_qualifier_of_do(mut input: Tokens<'_>) -> Option<Tokens<'_>> {
    while input.is_at(Kind::Upper) && input.advance().is_at(Kind::Dot) {
        input = input.advance().advance();
    }
    input.is_at(Keyword::Do).then_some(input)
}

pub(super) fn is_at_left_arrow(input: Tokens<'_>) -> bool {
    input.is_at_joined(Kind::LESS, Kind::MINUS)
}

/// The input after all tokens that could be part of some patterns and their types.
fn after_patterns(mut input: Tokens<'_>) -> Tokens<'_> {
    let mut depth = 0usize;
    loop {
        match input.kind() {
            kind if kind.is_opener() => depth += 1,
            kind if kind.is_closer() && depth > 0 => depth -= 1,
            kind if kind.is_atom() => {}
            Kind::Equals | Kind::Bar | Kind::Keyword(Keyword::With) if depth > 0 => {}
            Kind::STAR if input.back().is_at(Kind::At) => {}
            Kind::LESS if depth > 0 || !is_at_left_arrow(input) => {}
            Kind::Keyword(Keyword::Or | Keyword::As)
            | Kind::Underscore
            | Kind::At
            | Kind::Comma
            | Kind::Dot
            | Kind::Colon
            | Kind::Arrow
            | Kind::BuiltinType
            | Kind::CONS
            | Kind::MINUS
            | Kind::GREATER => {}
            _ => return input,
        }
        input = input.advance();
    }
}
