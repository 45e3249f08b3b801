//! Checks on typed programs: that patterns cover their values, that evaluation ends, and that
//! nothing is a likely mistake.

mod call_graph;
mod choices;
mod coverage;
mod cycles;
pub(crate) mod hints;
mod literals;
mod patterns;
mod polarity;
mod problem;
mod termination;
mod total;

use self::polarity::Polarity;
use self::problem::Problem;
use crate::diagnostic::Diagnostic;
use crate::model::tree::ExprKind;
use crate::model::{DefId, ModuleId, Printer, Program, Traces, Ty, host_import};

/// What becomes of a program that is not shown to end and to be pure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Totality {
    /// It is refused.
    Required,
    /// A cycle that may not end gets a hint.
    Hinted,
    Unchecked,
}

/// Checks one of the program's own modules. Bodies with errors are passed over.
pub(crate) fn module(program: &mut Program, module: ModuleId) -> Vec<Diagnostic> {
    let mut problems = Vec::new();
    polarity::check(program, &[module], Polarity::Negative, &mut problems);
    for def in program.modules[module].items.checked.clone() {
        let body = program.checked_body(def);
        if body.has_errors {
            continue;
        }
        patterns::check(program, &body, &mut problems);

        for expr in &body.exprs {
            if let ExprKind::Foreign(call) = &expr.kind
                && call.continuation.is_some()
                && let Err(ty) = host_import(&program.types, call)
                && !program.types.has(ty, Traces::ERROR)
            {
                let ty = Printer::new(program, &body.params, &[ty]).ty(ty);
                problems.push(Problem::HostType(expr.span, ty));
            }
        }
    }
    diagnose(program, problems)
}

/// The checks that need the whole program, which must have no errors so far. `entry` is the function
/// that it starts with, if it has one, and that function's type arguments.
pub(crate) fn program(
    program: &mut Program,
    entry: Option<(DefId, &[Ty])>,
    totality: Totality,
) -> Vec<Diagnostic> {
    let is_own = |module: &ModuleId| !program.modules[*module].is_standard;
    let own: Vec<ModuleId> = program.order.iter().copied().filter(is_own).collect();
    let mut problems = Vec::new();
    cycles::check(program, &own, &mut problems);
    let is_required = totality == Totality::Required;
    if problems.is_empty() && totality != Totality::Unchecked {
        termination::check(program, &own, entry, is_required, &mut problems);
    }
    literals::check(program, &own, &mut problems);
    if is_required {
        polarity::check(program, &own, Polarity::Unknown, &mut problems);
        total::check(program, &own, &mut problems);
    }
    diagnose(program, problems)
}

fn diagnose(program: &Program, problems: Vec<Problem>) -> Vec<Diagnostic> {
    let mut found: Vec<_> = problems.into_iter().map(|problem| problem.diagnose(program)).collect();
    found.sort_by_key(Diagnostic::span);
    found
}
