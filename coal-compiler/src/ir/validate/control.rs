//! Validates a function's blocks, the edges between them, and where its variables are in scope.

use hashbrown::HashSet;

use super::{Verdict, require};
use crate::ir::{Atom, BlockId, Dominators, Exit, Function, Var};

pub(super) fn check(function: &Function) -> Verdict {
    check_order(function)?;
    let dominators = Dominators::of(function);
    for id in function.block_ids() {
        check_edges(function, id, &dominators)?;
        check_exit(function, &function.blocks[id].exit)
            .map_err(|problem| format!("b{} {problem}", id.0))?;
    }
    check_scopes(function, &dominators)
}

/// Every block but the entry is entered from an earlier one, and so can be reached.
fn check_order(function: &Function) -> Verdict {
    let mut is_entered = vec![false; function.blocks.len()];
    is_entered[0] = true;
    for id in function.block_ids() {
        require(is_entered[id.index()], || format!("no earlier block leads to b{}", id.0))?;
        for target in function.blocks[id].exit.targets() {
            require(target.index() < function.blocks.len(), || {
                format!("b{} leads to b{}, which does not exist", id.0, target.0)
            })?;
            require(target != BlockId::ENTRY, || format!("b{} leads to the entry", id.0))?;
            is_entered[target.index()] = true;
        }
    }
    Ok(())
}

fn check_edges(function: &Function, id: BlockId, dominators: &Dominators) -> Verdict {
    let exit = &function.blocks[id].exit;
    let passed = if let Exit::Jump(_, args) = exit { args.len() } else { 0 };
    for target in exit.targets() {
        let wanted = function.blocks[target].params.len();
        require(passed == wanted, || {
            format!("b{} passes {passed} arguments to b{}, which takes {wanted}", id.0, target.0)
        })?;
        if target <= id {
            require(matches!(exit, Exit::Jump(..)), || {
                format!("b{} goes back to b{} by other than a jump", id.0, target.0)
            })?;
            require(dominators.dominates(target, id), || {
                format!("b{} jumps back to b{}, which does not dominate it", id.0, target.0)
            })?;
        }
    }
    Ok(())
}

fn check_exit(function: &Function, exit: &Exit) -> Verdict {
    match exit {
        Exit::Return(results) => require(results.len() == function.result_count, || {
            format!("returns {} results in place of {}", results.len(), function.result_count)
        }),
        Exit::Switch { cases, .. } => {
            let values: HashSet<_> = cases.iter().map(|case| case.0).collect();
            require(values.len() == cases.len(), || "has two cases for one value".into())
        }
        Exit::Match { family, arms, default, .. } => {
            let constructors = family.atoms + family.blocks;
            let tags: HashSet<_> = arms.iter().map(|arm| arm.tag).collect();
            require(tags.len() == arms.len(), || "has two arms for one constructor".into())?;
            require(tags.iter().all(|&tag| tag < constructors), || {
                "has an arm for a constructor that its type lacks".into()
            })?;
            require(default.is_some() || arms.len() == constructors as usize, || {
                "has neither an arm for every constructor nor a default".into()
            })
        }
        Exit::Jump(..) | Exit::Unreachable => Ok(()),
    }
}

/// A block comes after its dominators, so one pass in order meets each definition before its uses.
fn check_scopes(function: &Function, dominators: &Dominators) -> Verdict {
    let mut scopes = Scopes { dominators, defined_in: vec![None; function.var_count as usize] };
    for id in function.block_ids() {
        let block = &function.blocks[id];
        scopes.define(&block.params, id)?;
        for stmt in &block.stmts {
            scopes.check_uses(&stmt.args, id)?;
            scopes.define(&stmt.results, id)?;
        }
        scopes.check_uses(block.exit.operands(), id)?;
    }
    Ok(())
}

struct Scopes<'a> {
    dominators: &'a Dominators,
    /// The block of each variable whose definition has been passed.
    defined_in: Vec<Option<BlockId>>,
}

impl Scopes<'_> {
    fn define(&mut self, vars: &[Var], block: BlockId) -> Verdict {
        for var in vars {
            let Some(defined_in) = self.defined_in.get_mut(var.index()) else {
                return Err(format!("v{} is beyond the function's count of variables", var.0));
            };
            let earlier = defined_in.replace(block);
            require(earlier.is_none(), || format!("v{} is defined twice", var.0))?;
        }
        Ok(())
    }

    fn check_uses(&self, operands: &[Atom], block: BlockId) -> Verdict {
        for var in operands.iter().copied().filter_map(Atom::as_var) {
            let defined_in = self.defined_in.get(var.index()).copied().flatten();
            require(defined_in.is_some_and(|it| self.dominators.dominates(it, block)), || {
                format!("v{} is used in b{}, where it is not in scope", var.0, block.0)
            })?;
        }
        Ok(())
    }
}
