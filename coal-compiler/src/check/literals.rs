//! Integer literals that do not fit their type.

use hashbrown::HashMap;
use rug::Integer;

use super::problem::Problem;
use crate::source::Span;
use crate::types::tree::{Body, ExprKind, PatternKind};
use crate::types::{Program, Ty};

pub(super) fn check(program: &Program, body: &Body, problems: &mut Vec<Problem>) {
    let mut check = |value: Integer, ty: Ty, span: Span| {
        let (name, wrapped) = match body.settled(&program.types, ty) {
            Ty::INT32 => ("int32", value.to_i32_wrapping().into()),
            Ty::INT64 => ("int64", value.to_i64_wrapping()),
            _ => return,
        };
        if value != wrapped {
            problems.push(Problem::LiteralRange { span, name, wrapped });
        }
    };
    let negations: HashMap<usize, Span> = (body.exprs.iter())
        .filter_map(|expr| match expr.kind {
            ExprKind::Negate(_, operand) => Some((operand.index(), expr.span)),
            _ => None,
        })
        .collect();
    let is_large = |value: &Integer| value.to_i32().is_none();
    for (index, expr) in body.exprs.iter().enumerate() {
        if let ExprKind::Integer(literal) = &expr.kind
            && is_large(&literal.value)
        {
            match negations.get(&index) {
                Some(&span) => check(-literal.value.clone(), expr.ty, span),
                None => check(literal.value.clone(), expr.ty, expr.span),
            }
        }
    }
    for pattern in &body.patterns {
        if let PatternKind::Integer(literal, _) = &pattern.kind
            && is_large(&literal.value)
        {
            check(literal.value.clone(), pattern.ty, pattern.span);
        }
    }
}
