//! The pass `params`: drops the parameters that are never used, or that always get the same
//! constant.
//!
//! ```text
//! before                           after
//!
//! function f(x, base, unused)      function f(x)
//!     return rem(x, base)              return rem(x, 10)
//!
//! call f(a, 10, p)                 call f(a)
//! call f(b, 10, q)                 call f(b)
//! ```
//!
//! Closure conversion makes many of both. Calls and closures get smaller, and a constant divisor or
//! a constant closure also lets the function's own code improve.
//!
//! Constants are put into the bodies first, callers before callees, so that they travel down a
//! chain of calls. Unused parameters are then dropped callees first, since dropping one may leave
//! the caller's own unused. A recursive call that only hands a parameter on to itself counts
//! neither as a use nor as another value.

use super::order::Order;
use crate::ir::{Atom, Block, BlockId, Constant, FuncId, Function, Program, Reachable, Stmt, Var};

/// A statement that names a function: the function that it is in, its block, and its index there.
type Mention = (FuncId, BlockId, usize);

pub(super) fn drop_needless(program: &mut Program, reachable: &Reachable, order: &Order) {
    let order = &order.functions;
    let mut mentions: Vec<Vec<Mention>> = vec![Vec::new(); program.functions.len()];
    // How many of each function's first parameters get all their arguments at its mentions. Only
    // those can go. The ones after a closure's captures are given by callers that cannot be found.
    let mut visible: Vec<usize> = vec![usize::MAX; program.functions.len()];
    for &caller in order {
        let function = &program.functions[caller];
        for block in function.block_ids() {
            for (index, stmt) in function.blocks[block].stmts.iter().enumerate() {
                if let Some(callee) = stmt.op.function() {
                    mentions[callee.index()].push((caller, block, index));
                    visible[callee.index()] = visible[callee.index()].min(stmt.args.len());
                }
            }
        }
    }
    for &id in &reachable.constants {
        if let Constant::Closure(function, _) = program.constants[id] {
            visible[function.index()] = 0;
        }
    }
    let candidates = || order.iter().copied().filter(|id| !mentions[id.index()].is_empty());
    for id in candidates().rev() {
        spread_constants(&mut program.functions, id, &mentions[id.index()], visible[id.index()]);
    }
    for id in candidates() {
        drop_unused(&mut program.functions, id, &mentions[id.index()], visible[id.index()]);
    }
}

fn stmt(functions: &[Function], (caller, block, index): Mention) -> &Stmt {
    &functions[caller.index()].blocks[block].stmts[index]
}

/// The arguments that a parameter gets, other than itself.
fn outside_args(
    functions: &[Function],
    id: FuncId,
    mentions: &[Mention],
    position: usize,
) -> impl Iterator<Item = Atom> {
    let param = Atom::Var(functions[id.index()].params()[position]);
    mentions.iter().filter_map(move |&mention| {
        Some(stmt(functions, mention).args[position]).filter(|&arg| mention.0 != id || arg != param)
    })
}

fn spread_constants(functions: &mut [Function], id: FuncId, mentions: &[Mention], visible: usize) {
    let mut constants: Vec<Option<Atom>> = Vec::new();
    for position in 0..visible {
        let mut args = outside_args(functions, id, mentions, position);
        let first = args.next().filter(|first| first.as_var().is_none());
        if first.is_some() && args.all(|arg| Some(arg) == first) {
            let function = &functions[id.index()];
            constants.resize(function.var_count as usize, None);
            constants[function.params()[position].index()] = first;
        }
    }
    if !constants.is_empty() {
        for operand in functions[id.index()].blocks.iter_mut().flat_map(Block::operands_mut) {
            *operand = operand.as_var().and_then(|var| constants[var.index()]).unwrap_or(*operand);
        }
    }
}

fn drop_unused(functions: &mut [Function], id: FuncId, mentions: &[Mention], visible: usize) {
    let counts = functions[id.index()].use_counts();
    // A parameter is used if it has more uses than the mentions that only hand it on to itself.
    let is_used = |(position, param): (usize, &Var)| {
        position >= visible
            || counts[param.index()] as usize
                + outside_args(functions, id, mentions, position).count()
                > mentions.len()
    };
    let kept: Vec<bool> = functions[id.index()].params().iter().enumerate().map(is_used).collect();
    if kept.contains(&false) {
        let mut is_kept = kept.iter();
        functions[id.index()].blocks[0].params.retain(|_| is_kept.next() == Some(&true));
        for &(caller, block, index) in mentions {
            let mut is_kept = kept.iter();
            let args = &mut functions[caller.index()].blocks[block].stmts[index].args;
            args.retain(|_| is_kept.next() == Some(&true));
        }
    }
}
