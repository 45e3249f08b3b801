//! A `let` that has a hole and is never used is not evaluated. That shows where it would have traced.

use std::rc::Rc;

use crate::model::{Expr, ExprKind, Pattern, PatternKind, Program, Statement};

/// The program without such `let`s.
pub(super) fn without_unused_holes(program: &Program) -> Program {
    let mut program = program.clone();
    let mut pending = program.roots_mut();
    // Outer ones come first, since a use counts even in a `let` that is left out itself.
    while let Some(expr) = pending.pop() {
        while let ExprKind::Let(pattern, value, body) = &*expr.kind
            && is_left_out(pattern, value, body)
        {
            *expr = body.clone();
        }
        if matches!(*expr.kind, ExprKind::Do(..)) {
            let block = expr.clone();
            if let ExprKind::Do(_, statements, _) = Rc::make_mut(&mut expr.kind) {
                statements.retain(|statement| match statement {
                    Statement::Let(pattern, value) => !is_left_out(pattern, value, &block),
                    Statement::Run(_) | Statement::Bind(..) => true,
                });
            }
        }
        pending.extend(expr.children_mut());
    }
    program
}

/// No name is bound twice in a program, so the scope may be given with more around it.
fn is_left_out(pattern: &Pattern, value: &Expr, scope: &Expr) -> bool {
    value.descendants().iter().any(|part| matches!(*part.kind, ExprKind::Hole(_)))
        && !binds_any_of(&mut pattern.clone(), &scope.descendants())
}

fn binds_any_of(pattern: &mut Pattern, uses: &[Expr]) -> bool {
    let is_used = match &pattern.kind {
        PatternKind::Bind(name) | PatternKind::As(_, name) => {
            uses.iter().any(|expr| expr.is_local(name))
        }
        _ => false,
    };
    is_used || pattern.children_mut().into_iter().any(|part| binds_any_of(part, uses))
}
