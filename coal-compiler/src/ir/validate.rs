//! Checks the flow graph's invariants, so that a broken pass is caught where it happens.

use super::{Atom, BlockId, Dominators, Exit, Function, Op, Program, Reachable, Stmt};

/// Panics on a broken invariant, in builds with debug assertions.
pub(crate) fn validate(program: &Program) {
    if cfg!(debug_assertions) {
        for id in Reachable::of(program).functions {
            if let Err(problem) = check_function(program, &program.functions[id]) {
                panic!("{problem} in {}#{}\n{program}", program.functions[id].name, id.0);
            }
        }
    }
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(problem()) }
}

fn check_function(program: &Program, function: &Function) -> Result<(), String> {
    for (block, sources) in function.block_ids().zip(function.predecessors()) {
        let entered = sources.first().is_some_and(|&first| first < block);
        require(entered == (block.0 > 0), || format!("b{} is out of order", block.0))?;
    }
    let dominators = Dominators::of(function);
    let mut homes: Vec<Option<BlockId>> = vec![None; function.var_count as usize];
    for id in function.block_ids() {
        let block = &function.blocks[id];
        let steps = block.stmts.iter().map(|stmt| (&stmt.args[..], &stmt.results[..]));
        let entry = (&[][..], &block.params[..]);
        for (used, defined) in
            [entry].into_iter().chain(steps).chain([(block.exit.operands(), &[][..])])
        {
            for var in used.iter().copied().filter_map(Atom::as_var) {
                let visible = homes[var.index()].is_some_and(|home| dominators.dominates(home, id));
                require(visible, || format!("v{} is out of scope in b{}", var.0, id.0))?;
            }
            for var in defined {
                let earlier = homes[var.index()].replace(id);
                require(earlier.is_none(), || format!("v{} is defined twice", var.0))?;
            }
        }
        for stmt in &block.stmts {
            require(has_right_counts(program, stmt), || format!("{stmt:?} has the wrong counts"))?;
        }
        let passed = if let Exit::Jump(_, args) = &block.exit { args.len() } else { 0 };
        for target in block.exit.targets() {
            let fits = function.blocks[target].params.len() == passed
                && (target > id || dominators.dominates(target, id));
            require(fits, || format!("the edge from b{} to b{} is wrong", id.0, target.0))?;
        }
        if let Exit::Return(results) = &block.exit {
            require(results.len() == function.result_count, || format!("b{} returns amiss", id.0))?;
        }
    }
    Ok(())
}

fn has_right_counts(program: &Program, stmt: &Stmt) -> bool {
    let given = stmt.args.len();
    let callee = stmt.op.function().map(|id| &program.functions[id]);
    let arity = callee.map_or(0, |callee| callee.params().len());
    let results = match (stmt.op, callee) {
        (Op::Call(_), Some(callee)) => callee.result_count,
        (Op::Fill { .. }, _) => 0,
        _ => 1,
    };
    results == stmt.results.len()
        && match stmt.op {
            Op::Primitive(primitive) => given == primitive.params().len(),
            Op::Construct(_) => given > 0,
            Op::Field { index, count, .. } => given == 1 && index < count,
            Op::Closure(_) => given < arity,
            Op::Call(_) | Op::Global(_) => given == arity,
            Op::Apply | Op::Perform => given > 1,
            Op::Delay(_) => given + 1 == arity,
            Op::Force => given == 1,
            Op::Host(import) => given == program.imports[import as usize].params.len(),
            Op::Hole => given == 0,
            Op::Fill { index, count } => given == 2 && index < count,
        }
}
