//! Guesses how often each block runs. Its *heat* is the number of loops and recursions that lie
//! around it, along the chain of calls that has the most. A closure is taken to be applied in a
//! loop.
//!
//! If `main` calls the recursive `search` in a loop, that loop has the heat 1, `search` has 2, and
//! a loop in `search` has 3.

use crate::graph::components;
use crate::ir::{
    Atom, BlockId, ConstId, Constant, FuncId, Function, Op, Program, Reachable, Reference,
};

pub(super) struct Heat {
    /// For each function, the heat of each block.
    blocks: Vec<Vec<u32>>,
    callers_first: Vec<FuncId>,
}

impl Heat {
    pub(super) fn of(program: &Program, reachable: &Reachable) -> Self {
        let count = program.functions.len();
        let edges = reachable.graph(program);
        let mut heat = Self { blocks: vec![Vec::new(); count], callers_first: Vec::new() };
        // The heat of the hottest mention of each function, and then of each constant.
        let mut mentions = vec![None; edges.len()];
        mentions[program.entry.index()] = Some(0);
        for group in components(&edges).into_iter().rev() {
            let Some(outside) = group.iter().filter_map(|&node| mentions[node]).max() else {
                continue;
            };
            let base = outside + u32::from(group.len() > 1 || edges[group[0]].contains(&group[0]));
            let mut mention = |reference: Reference, heat: u32| {
                let hottest = &mut mentions[reference.node(program)];
                *hottest = Some(heat).max(*hottest);
            };
            for node in group {
                let Some(function) = program.functions.get(node) else {
                    let constant = &program.constants[ConstId::new(node - count)];
                    let heat = base + u32::from(matches!(constant, Constant::Closure(..)));
                    constant.references().for_each(|reference| mention(reference, heat));
                    continue;
                };
                heat.callers_first.push(FuncId::new(node));
                heat.blocks[node] = block_heats(function, base);
                for (block, &here) in function.blocks.iter().zip(&heat.blocks[node]) {
                    for stmt in &block.stmts {
                        let Some(named) = stmt.op.function() else { continue };
                        let heat = match stmt.op {
                            Op::Global(_) => 0,
                            op => here + u32::from(matches!(op, Op::Closure(_))),
                        };
                        mention(Reference::Function(named), heat);
                    }
                    for operand in block.operands() {
                        if let Atom::Const(id) = operand {
                            mention(Reference::Constant(id), here);
                        }
                    }
                }
            }
        }
        heat
    }

    pub(super) fn at(&self, function: FuncId, block: BlockId) -> u32 {
        self.blocks[function.index()][block.index()]
    }

    pub(super) fn callees_first(&self) -> impl Iterator<Item = FuncId> {
        self.callers_first.iter().rev().copied()
    }
}

fn block_heats(function: &Function, base: u32) -> Vec<u32> {
    let mut heats = vec![base; function.blocks.len()];
    function.for_each_loop(|body, _| body.iter().for_each(|block| heats[block.index()] += 1));
    heats
}
