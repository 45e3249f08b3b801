//! Checks on typed programs: that patterns cover their values, and that evaluation ends.

mod coverage;
mod cycles;
mod literals;
mod patterns;
mod polarity;
mod problem;
mod total;

use self::polarity::Polarity;
use self::problem::Problem;
use crate::diagnostic::Diagnostic;
use crate::model::tree::ExprKind;
use crate::model::{ModuleId, Printer, Program, Traces, host_import};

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

/// The checks that need the whole program, which must have no errors so far. With `total`, also
/// refuses whatever could escape termination or purity.
pub(crate) fn program(program: &mut Program, total: bool) -> Vec<Diagnostic> {
    let is_own = |module: &ModuleId| !program.modules[*module].is_standard;
    let own: Vec<ModuleId> = program.order.iter().copied().filter(is_own).collect();
    let mut problems = Vec::new();
    cycles::check(program, &own, &mut problems);
    literals::check(program, &own, &mut problems);
    if total {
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
