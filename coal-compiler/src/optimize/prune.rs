//! The pass `prune`: removes the statements and block parameters that nothing needs. The other
//! passes can therefore leave behind whatever they make needless.
//!
//! ```text
//! before                        after
//!
//!   pair = construct(a, b)        jump b1(a)
//!   jump b1(a, pair)            b1(x):
//! b1(x, unused):                  return x
//!   return x
//! ```
//!
//! It marks what is needed and drops the rest, so it also removes a loop's variable that is used
//! only to compute its own next value. A test whose arms all do the same is not needed either, as
//! the second one in `match(compare(a, b)) { | LessThan => a | _ => b }` is not.

use super::context::Context;
use super::definitions::Definitions;
use crate::ir::{Atom, BlockId, Exit, Function, Vars};

pub(super) fn prune(function: &mut Function, context: &Context<'_>) {
    drop_idle_tests(function);
    let is_live = live_variables(function, context);
    for id in function.block_ids() {
        if let Exit::Jump(target, _) = function.blocks[id].exit {
            let mut params = function.blocks[target].params.clone().into_iter();
            if let Exit::Jump(_, args) = &mut function.blocks[id].exit {
                args.retain(|_| params.next().is_some_and(|param| is_live[param.index()]));
            }
        }
    }
    for (number, block) in function.blocks.iter_mut().enumerate() {
        let is_any_live = |vars: &Vars| vars.iter().any(|var| is_live[var.index()]);
        block.stmts.retain(|stmt| is_any_live(&stmt.results) || context.has_effect(stmt.op));
        block.params.retain(|param| number == 0 || is_live[param.index()]);
    }
}

fn drop_idle_tests(function: &mut Function) {
    let mut has_changed = false;
    for id in function.block_ids().rev() {
        let Exit::Switch { cases, default, .. } = &function.blocks[id].exit else { continue };
        let first = &function.blocks[*default];
        let is_idle = first.stmts.is_empty()
            && matches!(first.exit, Exit::Jump(..) | Exit::Return(_))
            && cases.iter().all(|case| function.blocks[case.1] == *first);
        if is_idle {
            function.blocks[id].exit = first.exit.clone();
            has_changed = true;
        }
    }
    if has_changed {
        function.sort_blocks();
    }
}

/// Works back from effects, returns and tests. A jump's argument is live if its parameter is.
fn live_variables(function: &Function, context: &Context<'_>) -> Vec<bool> {
    let definitions = Definitions::of(function);
    let predecessors = function.predecessors();
    let mut param_homes: Vec<Option<(BlockId, usize)>> = vec![None; function.var_count as usize];
    let mut needed: Vec<Atom> = Vec::new();
    for id in function.block_ids() {
        let block = &function.blocks[id];
        for (position, param) in block.params.iter().enumerate() {
            param_homes[param.index()] = Some((id, position));
        }
        needed.extend(
            block
                .stmts
                .iter()
                .filter(|stmt| context.has_effect(stmt.op))
                .flat_map(|stmt| &stmt.args),
        );
        if !matches!(block.exit, Exit::Jump(..)) {
            needed.extend(block.exit.operands());
        }
    }
    let mut is_live = vec![false; function.var_count as usize];
    while let Some(atom) = needed.pop() {
        let Some(var) = atom.as_var().filter(|var| !is_live[var.index()]) else { continue };
        is_live[var.index()] = true;
        if let Some(stmt) = definitions.stmt(function, atom) {
            needed.extend(&stmt.args);
        } else if let Some((block, position)) = param_homes[var.index()] {
            let sources = predecessors[block.index()].iter();
            needed.extend(sources.map(|&source| function.blocks[source].exit.operands()[position]));
        }
    }
    is_live
}
