//! Expressions: operators by precedence climbing, postfix chains and their operands.
//!
//! [`operators`] reads an operand, and then takes only operators that bind tighter than a given
//! *floor*. In `a + b * c - d` it reads `a` and meets `+`. The operand after that is read with `+` as
//! the floor, so it takes `b * c` and stops at `-`. That has the precedence of `+`, and so joins the
//! same *chain*: the result is one flat node, `a` followed by `+ (b * c)` and `- d`. A long sum thus
//! needs no deep recursion, here or in any later stage.

use nom::Parser;
use nom::multi::separated_list1;
use nom::sequence::preceded;

use super::combinator::{
    BRACES, PARENS, SQUARE, any_name, expect, joined_name, literal, lower, path, token, unexpected,
    within,
};
use super::control::{conditional, do_block, fold, lambda, let_in, match_};
use super::input::{Parsed, Tokens};
use super::interpolation::interpolation;
use super::lookahead::{after_qualifier_of_do, is_at_left_arrow, starts_update};
use super::record::{record_literal, update};
use super::types::{annotation, type_};
use crate::syntax::ast::{ExprId, ExprKind, Literal, Name, Operation, Step};
use crate::syntax::construct::Construct;
use crate::syntax::problem::{Expected, Problem};
use crate::syntax::{Associativity, BinaryOp, Keyword, Kind, Precedence, PrefixOp};

pub(super) fn expression(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    let (rest, value) = operators(input, None)?;
    Ok(match annotation(rest)? {
        (rest, Some(annotation)) => input.expr(rest, ExprKind::Annotated { value, annotation }),
        (rest, None) => (rest, value),
    })
}

/// Expressions in parentheses, where `()` is short for `(())`.
pub(super) fn arguments(input: Tokens<'_>) -> Parsed<'_, Vec<ExprId>> {
    let (rest, mut values) = PARENS.list(input, expression)?;
    if values.is_empty() {
        values.push(input.expr(rest, ExprKind::Literal(Literal::Unit)).1);
    }
    Ok((rest, values))
}

/// Operands joined by operators that bind tighter than `floor`.
fn operators(input: Tokens<'_>, floor: Option<Precedence>) -> Parsed<'_, ExprId> {
    let (mut rest, mut first) = prefixed(input)?;
    while let Some((_, op)) = operator(rest).filter(|(_, op)| Some(op.precedence()) > floor) {
        let (after, operations) = chain(rest, op.precedence())?;
        (rest, first) = input.expr(after, ExprKind::Operators { first, rest: operations });
    }
    Ok((rest, first))
}

/// A run of operators of one precedence, each with the operand on its right.
fn chain(mut input: Tokens<'_>, precedence: Precedence) -> Parsed<'_, Vec<Operation>> {
    let mut operations: Vec<Operation> = Vec::new();
    while let Some((rest, op)) = operator(input).filter(|(_, op)| op.precedence() == precedence) {
        let span = input.span_to(rest);
        if let Some(last) = operations.last() {
            if op.associativity() == Associativity::None {
                return Err(Problem::ChainedComparison { first: last.span, second: span }.into());
            }
            if op.associativity() != last.op.associativity() {
                return Err(Problem::MixedOperators { first: last.span, second: span }.into());
            }
        }
        let (rest, operand) = operators(rest, Some(precedence))?;
        operations.push(Operation { op, span, operand });
        input = rest;
    }
    Ok((input, operations))
}

/// The binary operator that comes next, and the input after it.
fn operator(input: Tokens<'_>) -> Option<(Tokens<'_>, BinaryOp)> {
    let Kind::Operator(op) = input.kind() else { return None };
    let after_two = input.advance().advance();
    if input.is_at_joined(Kind::GREATER, Kind::GREATER) {
        Some((after_two, BinaryOp::ComposeForward))
    } else if input.is_at_joined(Kind::GREATER, Kind::Equals) {
        Some((after_two, BinaryOp::GreaterOrEqual))
    } else if is_at_left_arrow(input)
        && !input.advance().is_at_joined(Kind::MINUS, after_two.kind())
    {
        // `x<-1` is a comparison, but `x <- 1` is an arrow in the wrong place.
        None
    } else {
        Some((input.advance(), op))
    }
}

fn prefixed(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    let (rest, kind) = match input.kind() {
        Kind::MINUS => prefix(input, PrefixOp::Negate),
        Kind::Bang => prefix(input, PrefixOp::Not),
        Kind::Keyword(Keyword::If) => within(Construct::If, input, conditional),
        Kind::Keyword(Keyword::Let) => within(Construct::Let, input, let_in),
        Kind::Keyword(Keyword::Fn) => within(Construct::Lambda, input, lambda),
        _ => return postfixed(input),
    }?;
    Ok(input.expr(rest, kind))
}

fn prefix(input: Tokens<'_>, op: PrefixOp) -> Parsed<'_, ExprKind> {
    let operand = |_| operators(input.advance(), Some(Precedence::Prefix));
    let (rest, operand) = within(Construct::Prefix, input, operand)?;
    Ok((rest, ExprKind::Prefix { op, operand }))
}

fn postfixed(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    let (rest, kind) = primary(input)?;
    let (mut rest, head) = input.expr(rest, kind);
    let mut steps = Vec::new();
    while matches!(rest.kind(), Kind::OpenParen | Kind::Dot) {
        let (after, next) = step(rest)?;
        steps.push(next);
        rest = after;
    }
    Ok(if steps.is_empty() {
        (rest, head)
    } else {
        input.expr(rest, ExprKind::Postfix { head, steps })
    })
}

fn step(input: Tokens<'_>) -> Parsed<'_, Step> {
    if input.is_at(Kind::OpenParen) {
        let (rest, arguments) = within(Construct::Call, input, arguments)?;
        return Ok((rest, Step::Call { arguments, span: input.span_to(rest) }));
    }
    match input.advance() {
        label if label.is_at(Kind::Upper) => Ok((label.advance(), Step::Observe(label.name()))),
        label => lower("a field").map(Step::Field).parse(label),
    }
}

fn primary(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    match input.kind() {
        Kind::Upper | Kind::Keyword(Keyword::Do)
            if let Some(keyword) = after_qualifier_of_do(input) =>
        {
            within(Construct::Do, input, |input| do_block(input, keyword))
        }
        Kind::Lower | Kind::Upper | Kind::Backquoted => reference(input),
        Kind::OpenParen => within(Construct::Tuple, input, parenthesized),
        Kind::OpenBracket => within(Construct::List, input, list),
        Kind::OpenBrace if starts_update(input) => within(Construct::Update, input, update),
        Kind::OpenBrace => within(Construct::Record, input, record_literal),
        Kind::OpenQuote => within(Construct::Interpolation, input, interpolation),
        Kind::TypedHole => Ok((input.advance(), ExprKind::TypedHole)),
        Kind::Hash => within(Construct::Host, input, host),
        Kind::Keyword(Keyword::Match) => within(Construct::Match, input, match_),
        Kind::Keyword(Keyword::Fold) => within(Construct::Fold, input, fold),
        kind if kind.is_atom() => {
            literal(input, false).map(|(rest, it)| (rest, ExprKind::Literal(it)))
        }
        _ => unexpected(input, Expected::Expression),
    }
}

/// A variable or a constructor, perhaps qualified.
fn reference(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let (rest, name) = path(input, any_name)?;
    let is_constructor = rest.previous().is_some_and(|last| last.kind == Kind::Upper);
    Ok((rest, if is_constructor { ExprKind::Constructor(name) } else { ExprKind::Variable(name) }))
}

fn parenthesized(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let (rest, items) = PARENS.list(input, expression)?;
    let kind = match items[..] {
        [] => ExprKind::Literal(Literal::Unit),
        [only] => ExprKind::Parenthesized(only),
        _ => ExprKind::Tuple(items),
    };
    Ok((rest, kind))
}

fn list(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    SQUARE.list(input, expression).map(|(rest, items)| (rest, ExprKind::List(items)))
}

/// `#{name : type}`
fn host(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let inside = (host_name, preceded(expect(Kind::Colon, ":"), type_));
    let (rest, (name, annotation)) = BRACES.around(input.advance(), None, inside)?;
    Ok((rest, ExprKind::Host { name, annotation }))
}

/// Words of any kind, with dots between them.
fn host_name<'a>(input: Tokens<'a>) -> Parsed<'a, Name> {
    let word = |at: Tokens<'a>| match at.kind() {
        Kind::Lower | Kind::Upper | Kind::BuiltinType | Kind::Keyword(_) => Ok((at.advance(), ())),
        _ => unexpected(at, Expected::Lower("a host function")),
    };
    let (rest, _) = separated_list1(token(Kind::Dot), word).parse(input)?;
    Ok((rest, joined_name(input, rest)))
}
