//! Numbers that do not fit their type.
//!
//! In `let big = 5_000_000_000` the literal has no type yet: `big` is generic, and each use picks
//! one. So a large literal is remembered with the type parameter that it has, and is followed from
//! use to use until the type is a fixed one. `big : int32` then gets the warning.

use hashbrown::{HashMap, HashSet};
use rug::Integer;

use super::choices::{Param, choices};
use super::problem::Problem;
use crate::model::tree::{Body, ExprKind, Literal, PatternKind};
use crate::model::{DefId, ModuleId, Program, Ty, Type};
use crate::source::Span;

/// A literal that `int32` cannot hold.
#[derive(Clone)]
struct Large {
    value: Integer,
    span: Span,
}

struct Checker<'a> {
    program: &'a Program,
    problems: &'a mut Vec<Problem>,
    /// The largest literal whose type is a certain type parameter of a definition.
    generic: HashMap<Param, Large>,
    reported: HashSet<Span>,
}

pub(super) fn check(program: &Program, modules: &[ModuleId], problems: &mut Vec<Problem>) {
    let mut checker =
        Checker { program, problems, generic: HashMap::new(), reported: HashSet::new() };
    for &def in modules.iter().flat_map(|&module| &program.modules[module].items.checked) {
        let Some(body) = program.defs[def].body.as_deref() else { continue };
        checker.problems.extend(infinite_literals(body));
        for (literal, ty) in large_literals(body) {
            checker.give_type(def, body, literal, ty, None);
        }
        if !checker.generic.is_empty() {
            checker.follow_uses(def, body);
        }
    }
}

impl Checker<'_> {
    fn follow_uses(&mut self, def: DefId, body: &Body) {
        for used in &body.uses {
            for (param, ty) in choices(def, body, used) {
                if let Some(literal) = self.generic.get(&param).cloned() {
                    self.give_type(def, body, literal, ty, Some(used.span));
                }
            }
        }
    }

    fn give_type(&mut self, def: DefId, body: &Body, literal: Large, ty: Ty, user: Option<Span>) {
        let ty = body.settled(&self.program.types, ty);
        let (name, wrapped) = match (ty, &self.program.types[ty]) {
            (Ty::INT32, _) => ("int32", literal.value.to_i32_wrapping().into()),
            (Ty::INT64, _) => ("int64", literal.value.to_i64_wrapping()),
            (_, &Type::Param(param)) => {
                let largest = self.generic.entry((def, param)).or_insert_with(|| literal.clone());
                if literal.value.cmp_abs(&largest.value).is_gt() {
                    *largest = literal;
                }
                return;
            }
            _ => return,
        };
        if literal.value != wrapped && self.reported.insert(literal.span) {
            self.problems.push(Problem::LiteralRange { span: literal.span, name, wrapped, user });
        }
    }
}

fn infinite_literals(body: &Body) -> impl Iterator<Item = Problem> {
    body.exprs.iter().filter_map(|expr| {
        let name = match expr.kind {
            ExprKind::Literal(Literal::Float(value)) if value.is_infinite() => "float",
            ExprKind::Literal(Literal::Double(value)) if value.is_infinite() => "double",
            _ => return None,
        };
        Some(Problem::InfiniteLiteral(expr.span, name))
    })
}

/// Each with its type. A minus sign counts as part of the literal after it.
fn large_literals(body: &Body) -> Vec<(Large, Ty)> {
    let negations: HashMap<usize, Span> = (body.exprs.iter())
        .filter_map(|expr| match expr.kind {
            ExprKind::Negate(_, operand) => Some((operand.index(), expr.span)),
            _ => None,
        })
        .collect();
    let is_large = |value: &Integer| value.to_i32().is_none();
    let in_exprs = body.exprs.iter().enumerate().filter_map(|(index, expr)| match &expr.kind {
        ExprKind::Integer(literal) if is_large(&literal.value) => {
            Some(match negations.get(&index) {
                Some(&span) => (Large { value: -literal.value.clone(), span }, expr.ty),
                None => (Large { value: literal.value.clone(), span: expr.span }, expr.ty),
            })
        }
        _ => None,
    });
    let in_patterns = body.patterns.iter().filter_map(|pattern| match &pattern.kind {
        PatternKind::Integer(literal, _) if is_large(&literal.value) => {
            Some((Large { value: literal.value.clone(), span: pattern.span }, pattern.ty))
        }
        _ => None,
    });
    in_exprs.chain(in_patterns).collect()
}
