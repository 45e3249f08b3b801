//! `{ x = 1 | r }` where `r` has `x` already. That adds a second field, and replaces nothing.
//!
//! A function that extends any record is let pass, whatever its callers give it.

use super::problem::Problem;
use crate::model::tree::ExprKind;
use crate::model::{DefId, Program, Type, find_field};

pub(super) fn check(program: &Program, defs: &[DefId], problems: &mut Vec<Problem>) {
    for &def in defs {
        let body = program.checked_body(def);
        for expr in &body.exprs {
            if let ExprKind::Record(added, Some(base)) = &expr.kind
                && let base = &body.exprs[*base]
                && let Type::Record(older, _) = program.types.get(base.ty)
                && let Some(field) = added.iter().find(|it| find_field(older, it.label).is_some())
            {
                let (label, span, base) = (field.label, field.span, base.span);
                problems.push(Problem::HiddenField { label, span, base });
            }
        }
    }
}
