//! The expressions that start with a keyword, and clauses.

use nom::Parser;
use nom::sequence::{preceded, separated_pair};
use smallvec::{SmallVec, smallvec};

use super::combinator::{BRACES, PARENS, blame, expect, joined_name, separated, unexpected};
use super::expression::{arguments, expression};
use super::input::{Parsed, Tokens};
use super::lookahead::{is_at_left_arrow, starts_bind, starts_binding, starts_clause};
use super::pattern::{binder, parameters, pattern};
use super::types::{annotation, constraints};
use crate::syntax::ast::{
    Arena, Binding, Branch, Clause, ExprId, ExprKind, Name, Outcome, Path, PatternId, PatternKind,
    Statement,
};
use crate::syntax::construct::Construct;
use crate::syntax::problem::{Expected, Problem};
use crate::syntax::{Keyword, Kind, Symbol};

pub(super) fn lambda(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    if input.advance().kind().is_closer() || input.advance().is_at(Kind::Comma) {
        return Err(Problem::ReservedWord(input.peek().span).into());
    }
    separated_pair(parameters, expect(Kind::FatArrow, "=>"), expression)
        .map(|(parameters, body)| ExprKind::Lambda { parameters, body })
        .parse(input.advance())
}

pub(super) fn conditional(mut input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let mut branches = Vec::new();
    while input.is_at(Keyword::If) {
        let (then, else_) = (expect(Keyword::Then, "then"), expect(Keyword::Else, "else"));
        let link = (expression, then, expression, else_).parse(input.advance());
        let (rest, (condition, (), value, ())) = blame(Construct::If, input, link)?;
        branches.push(Branch { condition, value });
        input = rest;
    }
    let (rest, otherwise) = tail(input)?;
    Ok((rest, ExprKind::If { branches, otherwise }))
}

pub(super) fn let_in(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let_chain(input, Vec::new())
}

/// Any further `let … in` after the given bindings, and then the body.
fn let_chain(mut input: Tokens<'_>, mut bindings: Vec<Binding>) -> Parsed<'_, ExprKind> {
    while input.is_at(Keyword::Let) {
        let link = binding_group(input, &mut bindings)
            .and_then(|(rest, ())| expect(Keyword::In, "in")(rest));
        (input, ()) = blame(Construct::Let, input, link)?;
    }
    let (rest, body) = tail(input)?;
    Ok((rest, ExprKind::Let { bindings, body }))
}

/// What follows the last `else` or `in`. An `if` or a `let` there is the next link of a chain, and
/// takes over the level of nesting of the one before.
fn tail(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    let is_link = input.is_at(Keyword::If) || input.is_at(Keyword::Let);
    let depth = &input.context.keyword_depth;
    let own = depth.replace(depth.get().saturating_sub(is_link.into()));
    let parsed = expression(input);
    depth.set(own);
    parsed
}

/// `let a = …; b = …`. A `;` that no binding or `in` follows is left for a `do` block.
fn binding_group<'a>(mut input: Tokens<'a>, bindings: &mut Vec<Binding>) -> Parsed<'a, ()> {
    loop {
        let (rest, next) = binding(input.advance())?;
        bindings.push(next);
        input = rest;
        if input.is_at(Kind::Semicolon) && input.advance().is_at(Keyword::In) {
            return Ok((input.advance(), ()));
        }
        if !(input.is_at(Kind::Semicolon) && starts_binding(input.advance())) {
            return Ok((input, ()));
        }
    }
}

fn binding(input: Tokens<'_>) -> Parsed<'_, Binding> {
    let is_function = matches!(input.kind(), Kind::Lower | Kind::Backquoted)
        && input.advance().is_at(Kind::OpenParen);
    let (rest, (pattern, parameters, result)) = if is_function {
        (binder, parameters, annotation).parse(input)?
    } else {
        pattern.map(|pattern| (pattern, Vec::new(), None)).parse(input)?
    };
    let (rest, (constraints, value)) =
        separated_pair(constraints, expect(Kind::Equals, "="), expression).parse(rest)?;
    Ok((
        rest,
        Binding { pattern, parameters, result, constraints, value, span: input.span_to(rest) },
    ))
}

/// `keyword` is at the `do`. Any tokens before it are a module's path and a dot.
pub(super) fn do_block<'a>(input: Tokens<'a>, keyword: Tokens<'a>) -> Parsed<'a, ExprKind> {
    let bind = input.is_before(keyword).then(|| Path {
        module: Some(joined_name(input, keyword.back())),
        name: Name { symbol: Symbol::new("bind"), span: keyword.peek().span },
    });
    let (rest, statements) = BRACES.around(keyword.advance(), Some(";"), statements)?;
    let arena = input.context.arena.borrow();
    let unfinished = match statements.last() {
        None => input.span_to(rest),
        Some(Statement::Let(binding)) => binding.span,
        Some(&Statement::Bind { pattern, action }) if !is_wildcard(&arena, pattern) => {
            let (pattern, action) = (arena[pattern].span, arena[action].span);
            return Err(Problem::DoEndsInBind { pattern, action }.into());
        }
        Some(_) => return Ok((rest, ExprKind::Do { bind, statements })),
    };
    Err(Problem::DoWithoutResult(unfinished).into())
}

/// Whether a pattern is `_`, but for types and parentheses.
fn is_wildcard(arena: &Arena, mut id: PatternId) -> bool {
    loop {
        match arena[id].kind {
            PatternKind::Parenthesized(inner) | PatternKind::Annotated { pattern: inner, .. } => {
                id = inner;
            }
            ref kind => return matches!(kind, PatternKind::Wildcard),
        }
    }
}

fn statements(mut input: Tokens<'_>) -> Parsed<'_, Vec<Statement>> {
    let mut statements = Vec::new();
    while !input.is_at(Kind::CloseBrace) {
        (input, ()) = statement(input, &mut statements)?;
        if !input.is_at(Kind::Semicolon) {
            break;
        }
        input = input.advance();
    }
    Ok((input, statements))
}

pub(super) fn statement<'a>(input: Tokens<'a>, statements: &mut Vec<Statement>) -> Parsed<'a, ()> {
    let (rest, statement) = if input.is_at(Keyword::Let) {
        let mut bindings = Vec::new();
        let (rest, ()) = binding_group(input, &mut bindings)?;
        if !rest.is_at(Keyword::In) {
            statements.extend(bindings.into_iter().map(Statement::Let));
            return Ok((rest, ()));
        }
        let (rest, kind) = let_chain(rest.advance(), bindings)?;
        (rest, Statement::Run(input.expr(rest, kind).1))
    } else if starts_bind(input) {
        separated_pair(pattern, left_arrow, expression)
            .map(|(pattern, action)| Statement::Bind { pattern, action })
            .parse(input)?
    } else {
        expression.map(Statement::Run).parse(input)?
    };
    statements.push(statement);
    Ok((rest, ()))
}

fn left_arrow(input: Tokens<'_>) -> Parsed<'_, ()> {
    if is_at_left_arrow(input) {
        Ok((input.advance().advance(), ()))
    } else {
        unexpected(input, Expected::Token("<-"))
    }
}

pub(super) fn match_(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let (rest, subject) = match input.advance() {
        rest if rest.is_at(Kind::OpenBrace) => (rest, None),
        rest => PARENS.around(rest, None, expression.map(Some))?,
    };
    let is_empty = rest.is_at(Kind::OpenBrace) && rest.advance().is_at(Kind::CloseBrace);
    let (rest, clauses) = match subject {
        Some(_) if is_empty => (rest.advance().advance(), Vec::new()),
        _ => braced_clauses(rest)?,
    };
    Ok((rest, ExprKind::Match { subject, clauses }))
}

pub(super) fn fold(input: Tokens<'_>) -> Parsed<'_, ExprKind> {
    let (rest, (mut arguments, clauses)) = (arguments, braced_clauses).parse(input.advance())?;
    let subject = arguments.remove(0);
    Ok((rest, ExprKind::Fold { subject, arguments, clauses }))
}

/// How many patterns each of some clauses has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patterns {
    One,
    OnePerParameter,
}

pub(super) fn braced_clauses(input: Tokens<'_>) -> Parsed<'_, Vec<Clause>> {
    BRACES.around(input, Some("|"), |input| clauses(input, Patterns::One))
}

pub(super) fn clauses(input: Tokens<'_>, patterns: Patterns) -> Parsed<'_, Vec<Clause>> {
    let (mut input, first) = clause(input, patterns)?;
    let mut clauses = vec![first];
    while starts_clause(input) {
        let (rest, next) = clause(input, patterns)?;
        let (expected, found) = (clauses[0].patterns.len(), next.patterns.len());
        if found != expected {
            let arena = input.context.arena.borrow();
            let head = |clause: &Clause| {
                let span = |at: usize| arena[clause.patterns[at]].span;
                span(0).to(span(clause.patterns.len() - 1))
            };
            let (first, other) = ((head(&clauses[0]), expected), (head(&next), found));
            return Err(Problem::UnevenClauses { first, other }.into());
        }
        clauses.push(next);
        input = rest;
    }
    Ok((input, clauses))
}

fn clause(input: Tokens<'_>, count: Patterns) -> Parsed<'_, Clause> {
    let (mut rest, first) = pattern(input.skip(Kind::Bar))?;
    let mut patterns = smallvec![first];
    if count == Patterns::OnePerParameter && rest.is_at(Kind::Comma) {
        let ends = |next| matches!(next, Kind::FatArrow | Kind::Equals);
        let (after, others) = separated(rest.advance(), pattern, ends)?;
        patterns.extend(others);
        rest = after;
    }
    let (rest, outcomes) = outcomes(rest)?;
    Ok((rest, Clause { patterns, outcomes, span: input.span_to(rest) }))
}

fn outcomes(mut input: Tokens<'_>) -> Parsed<'_, SmallVec<[Outcome; 1]>> {
    let mut outcomes = SmallVec::new();
    while input.is_at(Keyword::When) {
        let (rest, (guard, body)) = (guard, clause_body).parse(input.advance())?;
        outcomes.push(Outcome { guard: Some(guard), body });
        input = rest;
    }
    if outcomes.is_empty() || input.is_at(Keyword::Otherwise) {
        let (rest, body) = clause_body(input.skip(Keyword::Otherwise))?;
        outcomes.push(Outcome { guard: None, body });
        input = rest;
    }
    Ok((input, outcomes))
}

fn guard(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    let (rest, condition) = expression(input)?;
    match input.context.arena.borrow()[condition].kind {
        ExprKind::Parenthesized(inner) => Ok((rest, inner)),
        _ => Ok((rest, condition)),
    }
}

fn clause_body(input: Tokens<'_>) -> Parsed<'_, ExprId> {
    match input.kind() {
        Kind::Equals => expression(input.advance()),
        _ => preceded(expect(Kind::FatArrow, "=>"), expression).parse(input),
    }
}
