//! Record literals and record updates.

use nom::Parser;
use nom::sequence::{preceded, separated_pair};
use smallvec::{SmallVec, smallvec};

use super::combinator::{BRACES, expect, lower, record, separated};
use super::expression::expression;
use super::input::{Parsed, Tokens};
use crate::syntax::ast::{Change, ExprId, ExprKind, Field, Path};
use crate::syntax::problem::Problem;
use crate::syntax::{Keyword, Kind, NESTING_LIMIT};

pub(super) fn record_literal(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let (after, (fields, rest)) = record(input, field, expression)?;
    Ok((after, ExprKind::Record { fields, rest }))
}

/// `label = value`, or the shorthand `label`.
fn field(input: Tokens<'_>) -> Parsed<'_, Field<ExprId>> {
    let (rest, label) = lower("a field")(input)?;
    let (rest, value) = match rest.kind() {
        Kind::Comma | Kind::Bar | Kind::CloseBrace => {
            input.expr(rest, ExprKind::Variable(Path { module: None, name: label }))
        }
        _ => assigned(rest)?,
    };
    Ok((rest, Field { label, value }))
}

fn assigned(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    preceded(expect(Kind::Equals, "="), expression).parse(input)
}

pub(super) fn update(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let inside = separated_pair(expression, expect(Keyword::With, "with"), changes);
    let (rest, (record, changes)) = BRACES.around(input, Some(","), inside)?;
    Ok((rest, ExprKind::Update { record, changes }))
}

fn changes(input: Tokens<'_>) -> Parsed<'_, Vec<Change>> {
    // An update needs one change at least, and this reports that it is missing.
    if input.is_at(Kind::CloseBrace) {
        change(input)?;
    }
    separated(input, change, |next| next == Kind::CloseBrace)
}

/// A field as in a literal, or `label.label = value`.
fn change(input: Tokens<'_>) -> Parsed<'_, Change> {
    let (mut rest, first) = lower("a field")(input)?;
    let mut path: SmallVec<_> = smallvec![first];
    if !rest.is_at(Kind::Dot) {
        return field.map(|it| Change { path: smallvec![first], value: it.value }).parse(input);
    }
    for _ in 0..NESTING_LIMIT {
        let (after, label) = lower("a field")(rest.advance())?;
        path.push(label);
        if !after.is_at(Kind::Dot) {
            let (after, value) = assigned(after)?;
            return Ok((after, Change { path, value }));
        }
        rest = after;
    }
    Err(Problem::TooDeep(rest.peek().span).into())
}
