//! A negative literal at `nat`, where it is zero.
//!
//! In `let missing = -1` the literal has no type yet, and each use picks one. So it is remembered
//! with its type parameter, and followed from use to use until the type is a fixed one.

use hashbrown::{HashMap, HashSet};

use super::problem::Problem;
use crate::check::choices::{Param, choices};
use crate::model::tree::{Body, ExprKind, PatternKind};
use crate::model::{Constraint, DefId, Program, Ty, Type};
use crate::source::Span;

pub(super) fn check(program: &mut Program, defs: &[DefId], problems: &mut Vec<Problem>) {
    // An instance of the program's own may give a minus sign any meaning.
    if !program.is_standard(Constraint { trait_id: program.known.numeric, ty: Ty::NAT }) {
        return;
    }
    // The first negative literal whose type is a certain parameter.
    let mut generic: HashMap<Param, Span> = HashMap::new();
    let mut reported = HashSet::new();
    for &def in defs {
        let body = program.checked_body(def);
        let mut give_type = |generic: &mut HashMap<Param, Span>, literal, ty, user| {
            let ty = body.settled(&program.types, ty);
            if let Type::Param(param) = program.types[ty] {
                generic.entry((def, param)).or_insert(literal);
            } else if ty == Ty::NAT && reported.insert(literal) {
                problems.push(Problem::NegativeNat { literal, user });
            }
        };
        for (literal, ty) in negative_literals(&body) {
            give_type(&mut generic, literal, ty, None);
        }
        if generic.is_empty() {
            continue;
        }
        for used in &body.uses {
            for (param, ty) in choices(def, &body, used) {
                if let Some(&literal) = generic.get(&param) {
                    give_type(&mut generic, literal, ty, Some(used.span));
                }
            }
        }
    }
}

/// Each with its minus sign, and its type.
fn negative_literals(body: &Body) -> impl Iterator<Item = (Span, Ty)> {
    let in_exprs = body.exprs.iter().filter(|expr| {
        matches!(expr.kind, ExprKind::Negate(_, operand)
            if matches!(&body.exprs[operand].kind, ExprKind::Integer(it) if it.value > 0))
    });
    let in_patterns = (body.patterns.iter())
        .filter(|pattern| matches!(&pattern.kind, PatternKind::Integer(it, _) if it.value < 0));
    in_exprs.map(|it| (it.span, it.ty)).chain(in_patterns.map(|it| (it.span, it.ty)))
}
