//! Top-level definitions.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0_count;
use nom::sequence::{preceded, separated_pair};

use super::combinator::{
    ANGLES, BRACES, PARENS, blame, expect, lower, separated, token, unexpected, upper,
};
use super::control::{Patterns, braced_clauses, clauses};
use super::expression::expression;
use super::input::{Parsed, Tokens};
use super::lookahead::{has_parameters, starts_clause, starts_definition};
use super::pattern::parameters;
use super::types::{annotation, constraint, constraints, trait_argument, type_, unit};
use crate::source::Span;
use crate::syntax::ast::{
    Body, Constructor, CotypeField, DefinitionKind, Instance, Name, Signature, Trait, UnfoldField,
    Value,
};
use crate::syntax::construct::Construct;
use crate::syntax::problem::{Expected, Problem};
use crate::syntax::{Keyword, Kind};

type DefinitionParser = fn(Tokens<'_>) -> Parsed<'_, DefinitionKind>;
type BodyParser = fn(Tokens<'_>) -> Parsed<'_, Body>;

pub(super) fn definition(input: Tokens<'_>) -> Parsed<'_, DefinitionKind> {
    let (construct, parse): (_, DefinitionParser) = match input.kind() {
        Kind::Keyword(Keyword::Type) if input.advance().is_at(Keyword::Alias) => {
            (Construct::Alias, alias)
        }
        Kind::Keyword(Keyword::Type) => (Construct::Data, data),
        Kind::Keyword(Keyword::Trait) if !is_instance_as_trait(input) => (Construct::Trait, trait_),
        Kind::Keyword(Keyword::Trait | Keyword::Instance) => (Construct::Instance, instance),
        Kind::Lower if input.text() == "cotype" => (Construct::Cotype, cotype),
        _ => return value.map(DefinitionKind::Value).parse(input),
    };
    blame(construct, input, parse(input.advance()))
}

/// Whether `trait Name<…` goes on with a type and not with a parameter.
fn is_instance_as_trait(input: Tokens<'_>) -> bool {
    let bracket = input.advance().advance();
    let argument = bracket.advance();
    match bracket.kind() {
        Kind::Dot => true,
        Kind::LESS | Kind::OpenParen if argument.is_at(Kind::Lower) => {
            matches!(argument.advance().kind(), Kind::LESS | Kind::Arrow)
        }
        Kind::LESS | Kind::OpenParen => true,
        _ => false,
    }
}

fn value(input: Tokens<'_>) -> Parsed<'_, Value> {
    let (construct, parsed) = match input.kind() {
        Kind::Keyword(Keyword::Fun) if has_parameters(input.advance()) => {
            (Construct::Function, function(input))
        }
        Kind::Keyword(Keyword::Fun) => (Construct::Function, plain(input, function_clauses)),
        Kind::Keyword(Keyword::Let) => (Construct::Constant, constant(input)),
        Kind::Keyword(Keyword::Fold) => (Construct::NamedFold, plain(input, fold_clauses)),
        Kind::Lower if input.text() == "unfold" => (Construct::Unfold, unfold(input)),
        _ => return unexpected(input, Expected::Definition),
    };
    blame(construct, input, parsed)
}

/// A keyword, a name, perhaps a type and constraints, and then what `body` reads.
fn plain(input: Tokens<'_>, body: BodyParser) -> Parsed<'_, Value> {
    let (rest, (name, annotation, constraints)) =
        (lower("a definition"), annotation, constraints).parse(input.advance())?;
    let (rest, body) = body(rest)?;
    Ok((rest, Value { name, annotation, constraints, body, span: input.span_to(rest) }))
}

fn constant(input: Tokens<'_>) -> Parsed<'_, Value> {
    let name = input.advance();
    if name.kind().is_opener() || name.is_at(Kind::Underscore) {
        return Err(Problem::TopLevelPattern(name.peek().span).into());
    }
    plain(input, |rest| {
        preceded(expect(Kind::Equals, "="), expression).map(Body::Constant).parse(rest)
    })
}

fn function_clauses(input: Tokens<'_>) -> Parsed<'_, Body> {
    if !starts_clause(input) {
        return unexpected(input, Expected::ParametersOrClauses);
    }
    clauses(input, Patterns::OnePerParameter).map(|(rest, all)| (rest, Body::Clauses(all)))
}

fn fold_clauses(input: Tokens<'_>) -> Parsed<'_, Body> {
    let (rest, all) = if input.is_at(Kind::OpenBrace) || !starts_clause(input) {
        braced_clauses(input)
    } else {
        clauses(input, Patterns::One)
    }?;
    Ok((rest, Body::Fold(all)))
}

fn function(input: Tokens<'_>) -> Parsed<'_, Value> {
    let (rest, (name, parameters, annotation, constraints)) =
        (lower("a function"), parameters, annotation, constraints).parse(input.advance())?;
    let (rest, body) = preceded(expect(Kind::Equals, "="), expression).parse(rest)?;
    let body = Body::Function { parameters, body };
    Ok((rest, Value { name, annotation, constraints, body, span: input.span_to(rest) }))
}

fn unfold(input: Tokens<'_>) -> Parsed<'_, Value> {
    let (rest, (name, parameters, annotation, constraints)) =
        (lower("an unfold"), parameters, annotation, constraints).parse(input.advance())?;
    let (rest, fields) = codata_fields(rest, unfold_field)?;
    let body = Body::Unfold { parameters, fields };
    Ok((rest, Value { name, annotation, constraints, body, span: input.span_to(rest) }))
}

/// Fields in braces, perhaps with a comma before the first.
fn codata_fields<'a, T>(
    input: Tokens<'a>,
    field: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    BRACES.around(input, Some(","), |inside: Tokens<'a>| {
        separated(inside.skip(Kind::Comma), &field, |next| next == Kind::CloseBrace)
    })
}

fn unfold_field(input: Tokens<'_>) -> Parsed<'_, UnfoldField> {
    let is_corecursive = input.is_at(Kind::At);
    separated_pair(upper("a cotype's field"), expect(Kind::Equals, "="), expression)
        .map(|(label, value)| UnfoldField { label, is_corecursive, value })
        .parse(input.skip(Kind::At))
}

/// `Name<a, b>`
fn type_head(input: Tokens<'_>) -> Parsed<'_, (Name, Vec<Name>)> {
    let (rest, name) = upper("a type")(input)?;
    let (rest, parameters) = match rest.kind() {
        Kind::LESS => ANGLES.list1(rest, lower("a type parameter"))?,
        _ => (rest, Vec::new()),
    };
    Ok((rest, (name, parameters)))
}

fn alias(input: Tokens<'_>) -> Parsed<'_, DefinitionKind> {
    separated_pair(type_head, expect(Kind::Equals, "="), type_)
        .map(|((name, parameters), body)| DefinitionKind::Alias { name, parameters, body })
        .parse(input.advance())
}

fn cotype(input: Tokens<'_>) -> Parsed<'_, DefinitionKind> {
    let fields = |input| codata_fields(input, cotype_field);
    separated_pair(type_head, expect(Kind::Equals, "="), fields)
        .map(|((name, parameters), fields)| DefinitionKind::Cotype { name, parameters, fields })
        .parse(input)
}

fn cotype_field(input: Tokens<'_>) -> Parsed<'_, CotypeField> {
    separated_pair(upper("a cotype's field"), expect(Kind::Colon, ":"), type_)
        .map(|(label, annotation)| CotypeField { label, annotation, doc: member_doc(input) })
        .parse(input)
}

/// The doc comment of a constructor or a field, which may also stand before the mark that leads it.
fn member_doc(name: Tokens<'_>) -> Option<Span> {
    name.doc_comment().or_else(|| name.back().doc_comment())
}

fn data(input: Tokens<'_>) -> Parsed<'_, DefinitionKind> {
    let (mut rest, (name, parameters)) = type_head(input)?;
    let mut constructors = Vec::new();
    while rest.is_at(if constructors.is_empty() { Kind::Equals } else { Kind::Bar }) {
        let start =
            if constructors.is_empty() { rest.advance().skip(Kind::Bar) } else { rest.advance() };
        let (after, mut next) = constructor(start)?;
        // The first may be led by both `=` and `|`.
        next.doc = next.doc.or(rest.doc_comment());
        constructors.push(next);
        rest = after;
    }
    Ok((rest, DefinitionKind::Data { name, parameters, constructors }))
}

fn constructor(input: Tokens<'_>) -> Parsed<'_, Constructor> {
    let (after_name, name) = upper("a constructor")(input)?;
    let (rest, fields) = match after_name.kind() {
        Kind::OpenParen => match PARENS.list(after_name, type_)? {
            (rest, fields) if fields.is_empty() => {
                (rest, vec![after_name.type_(rest, unit(after_name, rest)).1])
            }
            listed => listed,
        },
        _ => (after_name, Vec::new()),
    };
    Ok((rest, Constructor { name, fields, doc: member_doc(input) }))
}

fn trait_(input: Tokens<'_>) -> Parsed<'_, DefinitionKind> {
    let (rest, name) = upper("a trait")(input)?;
    let (rest, (parameter, arity)) = trait_argument(rest, |inside| {
        (lower("a type parameter"), opt(preceded(token(Kind::Colon), kind_arity))).parse(inside)
    })?;
    let (rest, parents) = constraints(rest)?;
    let starts = |at: Tokens<'_>| at.is_at(Keyword::Fun) || !starts_definition(at);
    let (rest, methods) = members(rest, starts, signature)?;
    Ok((rest, DefinitionKind::Trait(Trait { name, parameter, arity, parents, methods })))
}

/// A kind such as `* -> *`, as its number of arrows.
fn kind_arity(input: Tokens<'_>) -> Parsed<'_, usize> {
    let star = || expect(Kind::STAR, "*");
    preceded(star(), many0_count(preceded(token(Kind::Arrow), star()))).parse(input)
}

fn signature(input: Tokens<'_>) -> Parsed<'_, Signature> {
    let (rest, name) = lower("a method")(input.skip(Keyword::Fun))?;
    let (rest, ()) = token(Kind::CONS).or(expect(Kind::Colon, ":")).parse(rest)?;
    let (rest, (annotation, constraints)) = (type_, constraints).parse(rest)?;
    Ok((rest, Signature { name, annotation, constraints, doc: input.doc_comment() }))
}

fn instance(input: Tokens<'_>) -> Parsed<'_, DefinitionKind> {
    let (rest, (head, context)) = (constraint, constraints).parse(input)?;
    let starts =
        |at: Tokens<'_>| [Keyword::Fun, Keyword::Let, Keyword::Fold].iter().any(|&it| at.is_at(it));
    let (rest, methods) = members(rest, starts, value)?;
    Ok((rest, DefinitionKind::Instance(Instance { head, context, methods })))
}

/// The braces of a trait or an instance, and their members, each perhaps with a `;` after it.
fn members<'a, T>(
    input: Tokens<'a>,
    starts_member: impl Fn(Tokens<'a>) -> bool,
    member: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    BRACES.around(input, None, |mut input: Tokens<'a>| {
        let mut members = Vec::new();
        while !matches!(input.kind(), Kind::CloseBrace | Kind::End) && starts_member(input) {
            let (rest, next) = member(input)?;
            members.push(next);
            input = rest.skip(Kind::Semicolon);
        }
        Ok((input, members))
    })
}
