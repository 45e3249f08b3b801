//! Patterns: `::` binds tightest, then `or`, then `as name` and `: type`.

use nom::Parser;
use nom::multi::many0;
use nom::sequence::preceded;

use super::combinator::{
    PARENS, SQUARE, literal, lower, path, record, token, unexpected, upper, within,
};
use super::input::{Parsed, Tokens};
use super::types::{annotation, type_};
use crate::syntax::ast::{Field, Literal, Path, PatternId, PatternKind};
use crate::syntax::construct::Construct;
use crate::syntax::problem::{Expected, Problem};
use crate::syntax::{Keyword, Kind, NESTING_LIMIT};

pub(super) fn pattern(input: Tokens<'_>) -> Parsed<'_, PatternId> {
    let (mut rest, mut pattern) = alternatives(input)?;
    for _ in 0..=NESTING_LIMIT {
        let (after, kind) = match rest.kind() {
            Kind::Keyword(Keyword::As) => lower("a variable")
                .map(|name| PatternKind::As { pattern, name })
                .parse(rest.advance()),
            Kind::Colon => type_
                .map(|annotation| PatternKind::Annotated { pattern, annotation })
                .parse(rest.advance()),
            _ => return Ok((rest, pattern)),
        }?;
        (rest, pattern) = input.pattern(after, kind);
    }
    Err(Problem::TooDeep(rest.peek().span).into())
}

/// Patterns in parentheses, where `()` is short for `(())`.
pub(super) fn parameters(input: Tokens<'_>) -> Parsed<'_, Vec<PatternId>> {
    let (rest, mut patterns) = PARENS.list(input, pattern)?;
    if patterns.is_empty() {
        patterns.push(input.pattern(rest, PatternKind::Literal(Literal::Unit)).1);
    }
    Ok((rest, patterns))
}

fn alternatives(input: Tokens<'_>) -> Parsed<'_, PatternId> {
    let (rest, first) = cons(input)?;
    if !rest.is_at(Keyword::Or) {
        return Ok((rest, first));
    }
    let (rest, mut all) = many0(preceded(token(Keyword::Or), cons)).parse(rest)?;
    all.insert(0, first);
    Ok(input.pattern(rest, PatternKind::Or(all)))
}

fn cons(input: Tokens<'_>) -> Parsed<'_, PatternId> {
    let (mut rest, mut tail) = operand(input)?;
    let mut heads = Vec::new();
    while rest.is_at(Kind::CONS) {
        heads.push(tail);
        (rest, tail) = operand(rest.advance())?;
    }
    Ok(if heads.is_empty() {
        (rest, tail)
    } else {
        input.pattern(rest, PatternKind::Cons { heads, tail })
    })
}

fn operand(input: Tokens<'_>) -> Parsed<'_, PatternId> {
    let next = input.advance();
    let (rest, kind) = match input.kind() {
        Kind::Lower if starts_fold_call(input) => application(input)?,
        Kind::Lower | Kind::Backquoted | Kind::Underscore => return binder(input),
        Kind::At => recursive(None, input)?,
        Kind::Upper => application(input)?,
        Kind::OpenParen => within(Construct::TuplePattern, input, parenthesized)?,
        Kind::OpenBracket => within(Construct::ListPattern, input, list)?,
        Kind::OpenBrace => within(Construct::RecordPattern, input, record_pattern)?,
        Kind::MINUS if next.is_at(Kind::Number) => literal_pattern(next, true)?,
        kind if kind.is_atom() => literal_pattern(input, false)?,
        _ => return unexpected(input, Expected::Pattern),
    };
    Ok(input.pattern(rest, kind))
}

/// A variable or a wildcard.
pub(super) fn binder(input: Tokens<'_>) -> Parsed<'_, PatternId> {
    let (rest, kind) = match input.kind() {
        Kind::Underscore => (input.advance(), PatternKind::Wildcard),
        _ => lower("a variable").map(PatternKind::Variable).parse(input)?,
    };
    Ok(input.pattern(rest, kind))
}

/// `@name` or `@*name`
fn recursive(fold: Option<Path>, input: Tokens<'_>) -> Parsed<'_, PatternKind> {
    let is_starred = input.advance().is_at(Kind::STAR);
    lower("the recursive result")
        .map(|name| PatternKind::Recursive { fold, name, is_starred })
        .parse(input.advance().skip(Kind::STAR))
}

fn literal_pattern(input: Tokens<'_>, is_negative: bool) -> Parsed<'_, PatternKind> {
    literal(input, is_negative).map(|(rest, value)| (rest, PatternKind::Literal(value)))
}

/// Whether `name(@` comes next.
fn starts_fold_call(input: Tokens<'_>) -> bool {
    let next = input.advance();
    input.is_at(Kind::Lower) && next.is_at(Kind::OpenParen) && next.advance().is_at(Kind::At)
}

/// A constructor with its fields, or `fold(@name)`. Either may be qualified.
fn application(input: Tokens<'_>) -> Parsed<'_, PatternKind> {
    let (rest, name) = path(input, |last| {
        if starts_fold_call(last) { lower("a fold")(last) } else { upper("a constructor")(last) }
    })?;
    if rest.previous().is_some_and(|last| last.kind == Kind::Lower) {
        return PARENS.around(rest, None, |inside| fold_argument(input, name, inside));
    }
    let (rest, arguments) = match rest.kind() {
        Kind::OpenParen => within(Construct::ConstructorPattern, rest, parameters)?,
        _ => (rest, Vec::new()),
    };
    Ok((rest, PatternKind::Constructor { name, arguments }))
}

/// The inside of the call of `fold` at `start`. `fold(@r as part)` is `fold(@r) as part`.
fn fold_argument<'a>(start: Tokens<'a>, fold: Path, input: Tokens<'a>) -> Parsed<'a, PatternKind> {
    let (rest, call) = recursive(Some(fold), input)?;
    if !rest.is_at(Keyword::As) {
        return Ok((rest, call));
    }
    let (rest, pattern) = start.pattern(rest, call);
    lower("a variable").map(|name| PatternKind::As { pattern, name }).parse(rest.advance())
}

fn parenthesized(input: Tokens<'_>) -> Parsed<'_, PatternKind> {
    let (rest, items) = PARENS.list(input, pattern)?;
    let kind = match items[..] {
        [] => PatternKind::Literal(Literal::Unit),
        [only] => PatternKind::Parenthesized(only),
        _ => PatternKind::Tuple(items),
    };
    Ok((rest, kind))
}

fn list(input: Tokens<'_>) -> Parsed<'_, PatternKind> {
    SQUARE.list(input, pattern).map(|(rest, items)| (rest, PatternKind::List(items)))
}

fn record_pattern(input: Tokens<'_>) -> Parsed<'_, PatternKind> {
    let (after, (fields, rest)) = record(input, field, binder)?;
    Ok((after, PatternKind::Record { fields, rest }))
}

/// `label = pattern`, or the shorthands `label` and `label : type`.
fn field(input: Tokens<'_>) -> Parsed<'_, Field<PatternId>> {
    let (rest, label) = lower("a field")(input)?;
    let (rest, value) = if rest.is_at(Kind::Equals) {
        pattern(rest.advance())?
    } else {
        let (rest, pattern) = input.pattern(rest, PatternKind::Variable(label));
        match annotation(rest)? {
            (rest, Some(annotation)) => {
                input.pattern(rest, PatternKind::Annotated { pattern, annotation })
            }
            (rest, None) => (rest, pattern),
        }
    };
    Ok((rest, Field { label, value }))
}
