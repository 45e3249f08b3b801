//! Which calls may start the calling function again before they return.
//!
//! A callee can do that in two ways. It may name the caller, and then the two lie on one cycle of
//! functions. Or it may run a closure or thunk that it finds in its arguments, as `map` runs the
//! recursive call that a fold has wrapped in a lambda. Where there is doubt, the answer is yes.

use super::Space;
use crate::graph::components;
use crate::ir::{Atom, Constant, FuncId, Function, Op, Program, Reachable, Stmt, Var};
use crate::optimize::context::Context;

/// The functions that a function names and that name it, directly or through others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::optimize) enum Cycle {
    None,
    /// The functions of one cycle have the same number.
    Numbered(usize),
    /// The function was added during the walk, so it may lie on any cycle.
    #[default]
    Unknown,
}

/// The cycle of each function.
pub(in crate::optimize) fn find_cycles(program: &Program, reachable: &Reachable) -> Vec<Cycle> {
    let edges = reachable.graph(program);
    let mut cycles = vec![Cycle::None; edges.len()];
    for (number, group) in components(&edges).into_iter().enumerate() {
        if group.len() > 1 || edges[group[0]].contains(&group[0]) {
            group.into_iter().for_each(|member| cycles[member] = Cycle::Numbered(number));
        }
    }
    cycles.truncate(program.functions.len());
    cycles
}

/// Whether a function may run code that is not known yet: a closure, a thunk, or a function that is
/// unfinished because it is waiting for this one.
pub(in crate::optimize) fn calls_back(
    function: &Function,
    id: FuncId,
    context: &Context<'_>,
) -> bool {
    function.stmts().any(|stmt| match stmt.op {
        Op::Apply | Op::Perform | Op::Force => true,
        Op::Call(callee) => callee != id && context.summary(callee).may_call_back(),
        _ => false,
    })
}

/// Whether a function that returns a closure may work with the result of a recursion before it
/// returns. The usual fold with an accumulator does not: it only puts that result in its closure.
pub(in crate::optimize) fn recurses_first(
    function: &Function,
    id: FuncId,
    context: &Context<'_>,
) -> bool {
    let mut recursive_results = Vec::new();
    function.stmts().any(|stmt| {
        match stmt.op {
            Op::Closure(_) | Op::Delay(_) | Op::Construct(_) => return false,
            Op::Force => return true,
            Op::Call(callee) => {
                let summary = context.summary(callee);
                if callee == id || !summary.is_finished {
                    recursive_results.push(Atom::Var(stmt.results[0]));
                } else if summary.recurses_first && summary.calls_back {
                    return true;
                }
            }
            _ => {}
        }
        recursive_results.len() > MOST_FOLLOWED
            || stmt.args.iter().any(|arg| recursive_results.contains(arg))
    })
}

/// A function with more recursive calls than this is taken to work with their results.
const MOST_FOLLOWED: usize = 64;

impl Space<'_, '_> {
    pub(super) fn may_reenter(&self, stmt: &Stmt) -> bool {
        match stmt.op {
            Op::Apply | Op::Perform | Op::Force => !self.is_sealed(),
            Op::Call(callee) => {
                self.is_version_of_this(callee)
                    || self.may_call_back(callee, stmt.args.iter().copied())
            }
            _ => false,
        }
    }

    /// Whether nothing that this function runs can lead back to it: it lies on no cycle, and is
    /// given only numbers. `main` is like that.
    fn is_sealed(&self) -> bool {
        *self.findings.is_sealed.get_or_init(|| {
            let counts = self.function.use_counts();
            let holds_no_code =
                |&param: &Var| counts[param.index()] == 0 || self.is_number(param.into());
            self.context.summary(self.id).cycle == Cycle::None
                && self.function.params().iter().all(holds_no_code)
        })
    }

    /// Whether `other` is this function, or the two are copies of one original. A copy starts out
    /// calling the original, and those calls turn into calls of itself.
    pub(super) fn is_version_of_this(&self, other: FuncId) -> bool {
        let original = |id: FuncId| self.context.summary(id).original.unwrap_or(id);
        original(other) == original(self.id)
    }

    /// Whether a call of another function with these arguments may lead back to this one.
    pub(super) fn may_call_back(
        &self,
        callee: FuncId,
        mut args: impl Iterator<Item = Atom>,
    ) -> bool {
        let summary = self.context.summary(callee);
        let own_cycle = self.context.summary(self.id).cycle;
        let shares_cycle = match (own_cycle, summary.cycle) {
            (Cycle::None, _) | (_, Cycle::None) => false,
            (Cycle::Numbered(own), Cycle::Numbered(other)) => own == other,
            _ => true,
        };
        let may_hold_code = |arg: Atom| match arg {
            Atom::Var(_) => !self.is_number(arg),
            Atom::Int(_) => false,
            // A constant captures nothing from this call, so it can only lead here by name.
            Atom::Const(id) => {
                let constant = &self.context.program.constants[id];
                own_cycle != Cycle::None
                    && matches!(constant, Constant::Block(..) | Constant::Closure(..))
            }
        };
        summary.may_call_back() && (shares_cycle || args.any(may_hold_code)) && !self.is_sealed()
    }
}
