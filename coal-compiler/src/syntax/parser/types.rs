//! Types and constraints.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, separated_pair};

use super::combinator::{
    ANGLES, PARENS, expect, lower, path, record, token, unexpected, upper, within,
};
use super::input::{Parsed, Tokens};
use crate::syntax::ast::{Constraint, Field, Name, Path, TypeId, TypeKind};
use crate::syntax::construct::Construct;
use crate::syntax::problem::Expected;
use crate::syntax::{Keyword, Kind, Symbol};

pub(super) fn type_(input: Tokens<'_>) -> Parsed<'_, TypeId> {
    let (rest, first) = operand(input)?;
    if !rest.is_at(Kind::Arrow) {
        return Ok((rest, first));
    }
    let (rest, mut parameters) = many0(preceded(token(Kind::Arrow), operand)).parse(rest)?;
    parameters.insert(0, first);
    let result = parameters.pop().unwrap_or(first);
    Ok(input.type_(rest, TypeKind::Function { parameters, result }))
}

/// `: type`, if it is there.
pub(super) fn annotation(input: Tokens<'_>) -> Parsed<'_, Option<TypeId>> {
    opt(preceded(token(Kind::Colon), type_)).parse(input)
}

/// `()` as a type, which runs from `input` up to `rest`.
pub(super) fn unit(input: Tokens<'_>, rest: Tokens<'_>) -> TypeKind {
    let name = Name { symbol: Symbol::new("unit"), span: input.span_to(rest) };
    TypeKind::Named(Path { module: None, name })
}

fn operand(input: Tokens<'_>) -> Parsed<'_, TypeId> {
    let (rest, kind) = match input.kind() {
        Kind::OpenParen => within(Construct::TupleType, input, parenthesized)?,
        Kind::OpenBrace => within(Construct::RecordType, input, record_type)?,
        _ => return application(input),
    };
    Ok(input.type_(rest, kind))
}

fn application(input: Tokens<'_>) -> Parsed<'_, TypeId> {
    let (rest, kind) = match input.kind() {
        Kind::Lower if input.text() != "void" => {
            (input.advance(), TypeKind::Variable(input.name()))
        }
        Kind::Lower | Kind::BuiltinType => {
            (input.advance(), TypeKind::Named(Path { module: None, name: input.name() }))
        }
        Kind::Upper => {
            path(input, upper("a type")).map(|(rest, it)| (rest, TypeKind::Named(it)))?
        }
        _ => return unexpected(input, Expected::Type),
    };
    let (rest, head) = input.type_(rest, kind);
    if !rest.is_at(Kind::LESS) || super::lookahead::is_at_left_arrow(rest) {
        return Ok((rest, head));
    }
    let (rest, arguments) = within(Construct::TypeArguments, rest, |at| ANGLES.list1(at, type_))?;
    Ok(input.type_(rest, TypeKind::Apply { head, arguments }))
}

fn parenthesized(input: Tokens<'_>) -> Parsed<'_, TypeKind> {
    let (rest, items) = PARENS.list(input, type_)?;
    let kind = match items[..] {
        [] => unit(input, rest),
        [only] => TypeKind::Parenthesized(only),
        _ => TypeKind::Tuple(items),
    };
    Ok((rest, kind))
}

fn record_type(input: Tokens<'_>) -> Parsed<'_, TypeKind> {
    let field = |input| {
        separated_pair(lower("a field"), expect(Kind::Colon, ":"), type_)
            .map(|(label, value)| Field { label, value })
            .parse(input)
    };
    let (after, (fields, rest)) = record(input, field, lower("a row variable"))?;
    Ok((after, TypeKind::Record { fields, rest }))
}

/// `with (A<a>, B<b>)` or `with A<a>`, if it is there.
pub(super) fn constraints(input: Tokens<'_>) -> Parsed<'_, Vec<Constraint>> {
    if !input.is_at(Keyword::With) {
        return Ok((input, Vec::new()));
    }
    within(Construct::Constraints, input, |input| match input.advance() {
        list if list.is_at(Kind::OpenParen) => PARENS.list(list, constraint),
        list => separated_list1(token(Kind::Comma), constraint).parse(list),
    })
}

/// `Trait<type>` or `Trait(type)`
pub(super) fn constraint(input: Tokens<'_>) -> Parsed<'_, Constraint> {
    let (rest, name) = path(input, upper("a trait"))?;
    let (rest, argument) = trait_argument(rest, type_)?;
    Ok((rest, Constraint { name, argument, span: input.span_to(rest) }))
}

/// What follows the name of a trait, in angle brackets or in parentheses.
pub(super) fn trait_argument<'a, T>(
    input: Tokens<'a>,
    argument: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    let brackets = if input.is_at(Kind::OpenParen) { PARENS } else { ANGLES };
    brackets.around(input, None, argument)
}
