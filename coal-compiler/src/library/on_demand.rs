//! Checking a standard definition's body when a later stage first needs it.
//!
//! Every standard definition declares its type, so its users can be checked without its body. A
//! program therefore pays only for the bodies that it reaches.

use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::model::tree::Body;
use crate::model::{DefId, Generics, LibraryExports, Program};
use crate::resolve;
use crate::types::{self, Effort};

/// The typed body of any definition but a trait's method. If it has not been checked yet, this
/// resolves its names, infers its types and solves its constraints.
///
/// # Panics
/// If the library's source is at fault, with the messages. The library is part of the compiler, so
/// that is a bug of the compiler which no program can cause or mend.
pub(crate) fn check_on_demand(program: &mut Program, def: DefId) -> Rc<Body> {
    if program.defs[def].body.is_none() {
        let faults = check(program, def);
        assert!(faults.is_empty(), "the standard library has a fault:\n{}", list(program, &faults));
    }
    program.checked_body(def)
}

/// The generics of any definition but a trait's method. They depend on what its body needs, so
/// this calls [`check_on_demand`].
pub(crate) fn generics_on_demand(program: &mut Program, def: DefId) -> Generics {
    check_on_demand(program, def);
    Generics::of_checked(program, def)
}

/// Checks a standard body, and returns what is wrong with it.
fn check(program: &mut Program, def: DefId) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let resolved = resolve::body(program, def, LibraryExports::NONE, &mut faults);
    let effort = &mut Effort::starting(&program.types);
    types::infer_group(program, vec![resolved], LibraryExports::NONE, effort, &mut faults);
    let unmet = types::solve_library_body(program, def);
    // The solver sees the program's instances too. One of those may replace a standard instance and
    // need more than it did, which is no fault of the library. Where that matters, `specialize`
    // reports it at the use in the program's own source.
    if !unmet.is_empty() && !has_own_instances(program) {
        faults.extend(unmet);
    }
    faults
}

fn has_own_instances(program: &Program) -> bool {
    let mut modules = program.order.iter().map(|&id| &program.modules[id]);
    modules.any(|module| !module.is_standard && !module.items.instances.is_empty())
}

fn list(program: &Program, faults: &[Diagnostic]) -> String {
    faults.iter().map(|fault| fault.render(&program.sources, false)).collect()
}
