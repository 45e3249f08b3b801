//! Checks the flow graph's invariants, so that a broken pass is caught where it happens.
//!
//! Nothing here trusts the graph: a number is checked before it is used as an index, and the order
//! of the blocks before dominators are built on it.

mod control;
mod operations;
#[cfg(test)]
mod tests;

use hashbrown::HashSet;

use super::{FuncId, Function, Program, Reference};

/// What is wrong, if anything.
type Verdict = Result<(), String>;

fn require(holds: bool, problem: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(problem()) }
}

/// Validates all that the entry reaches.
///
/// # Panics
/// If an invariant is broken. That is a bug in the compiler, and the message blames `stage`.
pub(crate) fn assert_valid(program: &Program, stage: &str) {
    if let Err(problem) = validate_program(program) {
        panic!("{stage} broke {problem}");
    }
}

fn validate_program(program: &Program) -> Verdict {
    let entry = program.functions.get(program.entry.index());
    require(entry.is_some_and(|entry| signature(entry) == Some((0, 1))), || {
        "the entry point: it must take no parameters and give one result".into()
    })?;
    let mut pending = vec![Reference::Function(program.entry)];
    let mut seen: HashSet<Reference> = pending.iter().copied().collect();
    while let Some(reference) = pending.pop() {
        match reference {
            Reference::Function(id) => {
                let function = &program.functions[id];
                validate_function(program, id, function).map_err(|problem| {
                    let text = program.function_text(id, function);
                    format!("{}: {problem}\n\n{text}", program.label(id))
                })?;
                pending.extend(function.references().filter(|&named| seen.insert(named)));
            }
            Reference::Constant(id) => {
                operations::check_constant(program, id)
                    .map_err(|problem| format!("a constant: {problem}"))?;
                let named = program.constants[id].references();
                pending.extend(named.filter(|&named| seen.insert(named)));
            }
        }
    }
    Ok(())
}

/// Validates `body` as the function `id`. It may be a draft that the program does not hold yet.
pub(crate) fn validate_function(program: &Program, id: FuncId, body: &Function) -> Verdict {
    require(!body.blocks.is_empty(), || "it has no blocks".into())?;
    require(signature(body) == signature(&program.functions[id]), || {
        "its number of parameters or results is not the one that its callers see".into()
    })?;
    control::check(body)?;
    operations::check(program, body)
}

/// The numbers of parameters and of results, unless the function has no body.
fn signature(function: &Function) -> Option<(usize, usize)> {
    Some((function.blocks.first()?.params.len(), function.result_count))
}
