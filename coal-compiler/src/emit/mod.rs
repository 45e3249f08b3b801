//! Turns the flow graph into stack bytecode.
//!
//! Three steps first rewrite the graph:
//! 1. `entries` gives closures, thunks and globals entry points that take only boxed values.
//! 2. `branches` reduces switches and matches to those that the machine has.
//! 3. `layout` orders the blocks.
//!
//! `kinds` then finds which values can be bare numbers, in the whole program. Three more steps make
//! each function's code:
//! 1. `schedule` writes instructions, keeping values on the stack where it can.
//! 2. `slots` packs the other variables into locals.
//! 3. `assemble` resolves the jumps.

mod assemble;
mod branches;
mod entries;
mod kinds;
mod layout;
mod schedule;
mod slots;
mod tables;

use coal_bytecode::{Instruction, Module};

use crate::ir::{BlockId, PlaceId, Program, Reachable, assert_valid};
use entries::Entries;
use kinds::Kinds;
use tables::Tables;

/// Code that is not yet assembled. Targets are still blocks, and until `slots` has run, locals are
/// still variables.
#[derive(Clone, Copy, Debug)]
enum Step {
    Label(BlockId),
    /// The instructions that follow come from this line.
    Line(PlaceId),
    Do(Instruction),
}

/// With `verify`, the flow graph is validated once more, after the emitter's own changes to it.
pub(crate) fn emit(mut program: Program, verify: bool) -> Module {
    let entries = Entries::add_to(&mut program);
    let reachable = Reachable::of(&program);
    for &id in &reachable.functions {
        branches::reduce(&mut program.functions[id]);
        layout::arrange(&mut program.functions[id]);
    }
    if verify {
        assert_valid(&program, "the emitter");
    }
    let kinds = Kinds::infer(&program, &reachable.functions, &entries);
    let mut tables = Tables::new(&program, &reachable.functions);
    let functions = reachable
        .functions
        .iter()
        .map(|&id| {
            let function = &program.functions[id];
            let (mut steps, jump_tables) = schedule::schedule(&program, id, &kinds, &mut tables);
            let locals = slots::assign(&mut steps, function.params(), kinds.variables(id));
            let body = assemble::assemble(&steps, jump_tables, function.blocks.len(), &mut tables);
            coal_bytecode::Function {
                name: Some(tables.name(&function.name)),
                params: function.params().iter().map(|&param| kinds.of(id, param)).collect(),
                captures: entries.captures(id).unwrap_or(0),
                results: kinds.results(id).to_vec(),
                locals,
                ..body
            }
        })
        .collect();
    tables.into_module(functions)
}
