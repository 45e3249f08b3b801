//! Hints: code that is legal, but likely a mistake.
//!
//! A hint that is often wrong teaches people to ignore all of them. So each file here says what it
//! lets pass, and each message says how to write the code so that it goes away. Only the project's
//! own modules get hints, since nobody can mend the library or a package from there.

mod hidden_field;
mod negative_nat;
mod problem;
mod record_order;
mod repeated_let;

pub(crate) use self::record_order::WrittenRecord;
use crate::diagnostic::Diagnostic;
use crate::model::{DefId, ModuleId, Program};

/// The hints about a program that has no errors. `records` gives those that a module has written.
/// Whoever works on the library has it checked, and gets its hints too.
pub(crate) fn find<'r>(
    program: &mut Program,
    is_library_checked: bool,
    records: impl Fn(ModuleId) -> &'r [WrittenRecord],
) -> Vec<Diagnostic> {
    let mut modules = program.order.clone();
    modules.retain(|&id| is_library_checked || !program.modules[id].is_standard);
    let own = modules.iter().map(|&id| &program.modules[id]).filter(|it| it.package.is_none());
    // Each comes after those that it names.
    let defs: Vec<DefId> = own.flat_map(|module| &module.items.checked).copied().collect();
    let mut problems = Vec::new();
    negative_nat::check(program, &defs, &mut problems);
    hidden_field::check(program, &defs, &mut problems);
    repeated_let::check(program, &defs, &mut problems);
    let records = modules.iter().map(|&id| (id, records(id)));
    record_order::check(program, &defs, records, &mut problems);
    problems.into_iter().map(|problem| problem.diagnose(program)).collect()
}
