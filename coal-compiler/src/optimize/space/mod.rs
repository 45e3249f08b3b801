//! Whether work can be moved without keeping more data alive. Passes ask here before they move a
//! call.
//!
//! Work that is put off keeps its operands alive in the meantime. Past an ordinary call that costs
//! little: one value stays while the call runs. But past a call that *re-enters*, which means that
//! it may start this same function again, every level of the recursion keeps a value of its own:
//!
//! ```text
//! as written                           with `take` put off
//!
//! function go(n)                       function go(n)
//!     long = call make(n)                  long = call make(n)
//!     short = call take(3, long)           rest = call go(n - 1)       `long` is still needed
//!     rest = call go(n - 1)                short = call take(3, long)
//!     return call append(short, rest)      return call append(short, rest)
//! ```
//!
//! On the left one long list is alive at a time, and on the right `n` of them are. So a move may
//! keep only *light* values alive across a call that re-enters: numbers, constants, what is needed
//! after that call anyway, and fields or small blocks of those.
//!
//! `reentry` finds the calls that re-enter, `paths` what lies between two statements, and `values`
//! the numbers, and the parameters that a recursion only hands down.

mod paths;
mod reentry;
mod values;

use std::cell::OnceCell;

use super::context::Context;
use super::definitions::{Definitions, Position};
use super::demand::is_free_to_repeat;
use super::summary::Usage;
use crate::ir::{Atom, FuncId, Function, Op, Stmt};
pub(super) use reentry::{Cycle, calls_back, find_cycles, recurses_first};
pub(super) use values::{numbers, steady_params};

/// How many fields and blocks are looked through to find that a value is light.
const DEEPEST_LOOK: u32 = 3;

/// What is worked out about a function on first need. It holds while no statement moves.
#[derive(Default)]
pub(super) struct Findings {
    definitions: OnceCell<Definitions>,
    numbers: OnceCell<Vec<bool>>,
    is_sealed: OnceCell<bool>,
}

/// A function that a pass is about to change.
pub(super) struct Space<'a, 'p> {
    pub(super) function: &'a Function,
    pub(super) id: FuncId,
    pub(super) context: &'a Context<'p>,
    pub(super) findings: &'a Findings,
}

impl Space<'_, '_> {
    /// Whether the call at `from` may wait until `to`, where its result is applied or walked.
    pub(super) fn may_put_off(&self, from: Position, to: Position) -> bool {
        if from.0 == to.0 && from.1 + 1 == to.1 {
            return true;
        }
        let moved = self.stmt(from);
        let (is_fold_result, runs_recursion) = match moved.op {
            Op::Call(callee) => {
                let summary = self.context.summary(callee);
                (
                    self.is_version_of_this(callee) || is_free_to_repeat(moved.op, self.context),
                    !summary.is_finished || summary.recurses_first || summary.is_producer,
                )
            }
            _ => (false, true),
        };
        // If the recursion itself is put off, whatever is made meanwhile is alive across it.
        let makes_no_data = || {
            paths::made_between(self.function, from, to).is_some_and(|made| {
                made.into_iter().all(|var| {
                    self.is_light(var.into(), None) || !paths::may_be_used(self.function, var, to)
                })
            })
        };
        let keeps_no_more = self.has_light_operands(moved, to, is_fold_result)
            || !self.passes(from, to, |stmt| self.may_reenter(stmt));
        keeps_no_more && (!runs_recursion || !self.may_reenter(moved) || makes_no_data())
    }

    /// Whether the producer at `from` may take turns with the consumer at `to`, which gets its
    /// result at `position`. Each then keeps its state while the other runs.
    pub(super) fn may_fuse(&self, from: Position, to: Position, position: usize) -> bool {
        let (source, sink) = (self.stmt(from), self.stmt(to));
        let (Op::Call(producer), Op::Call(consumer)) = (source.op, sink.op) else { return false };
        let usage = |id: FuncId, index: usize| self.context.summary(id).usage(index);
        let stays_small = |id, index| usage(id, index).has(Usage::NUMBER | Usage::STEADY);
        let others = || sink.args.iter().copied().enumerate().filter(|other| other.0 != position);
        let consumer_keeps = |arg: Atom| {
            others().any(|(index, other)| other == arg && usage(consumer, index).has(Usage::STEADY))
        };
        let producer_is_light = || {
            source.args.iter().enumerate().all(|(index, &arg)| {
                stays_small(producer, index)
                    && (self.is_light(arg, Some(to)) || consumer_keeps(arg))
            })
        };
        let consumer_is_light = || others().all(|(index, _)| stays_small(consumer, index));
        let given = others().map(|other| other.1).chain(source.args.iter().copied());
        self.may_put_off(from, to)
            && (!self.may_call_back(consumer, given) || producer_is_light())
            && (!self.may_call_back(producer, source.args.iter().copied()) || consumer_is_light())
    }

    /// The same, where the two become the recursive call of a fused function. Whoever calls that
    /// has asked [`Self::may_fuse`], so what is left is the order of its own recursive calls.
    pub(super) fn may_fuse_again(&self, from: Position, to: Position) -> bool {
        let recurses = |stmt: &Stmt| stmt.op == self.stmt(to).op || stmt.op == Op::Call(self.id);
        !self.passes(from, to, recurses) || self.has_light_operands(self.stmt(from), to, true)
    }

    /// Whether the thunk made at `home` may be forced there, and not at `used`. The statements in
    /// between then run after it: their operands wait for it, and its result waits for them.
    pub(super) fn may_force_early(&self, home: Position, used: Position) -> bool {
        let thunk = Atom::Var(self.stmt(home).results[0]);
        let Some(made) = paths::made_between(self.function, home, used) else { return false };
        let can_wait = |operand: Atom| {
            operand == thunk
                || operand.as_var().is_some_and(|var| made.contains(&var))
                || self.is_light(operand, Some(used))
        };
        !self.passes(home, used, |stmt| stmt.args[..] != [thunk] && self.may_reenter(stmt))
            && paths::operands_between(self.function, home, used)
                .is_some_and(|operands| operands.into_iter().all(can_wait))
    }

    /// Whether the recursive call at `call` may come after the rest of its block, as it does when
    /// it becomes the jump to a loop's next turn.
    pub(super) fn may_recurse_last(&self, call: Position) -> bool {
        let later = &self.function.blocks[call.0].stmts[call.1 + 1..];
        !later.iter().any(|stmt| self.may_reenter(stmt))
            || self.has_light_operands(self.stmt(call), call, false)
    }

    /// Whether a statement's operands cost nothing to keep until `until`. A fold's own recursive
    /// call may also keep what the fold hands down: all levels together then hold no more than the
    /// outermost was given.
    fn has_light_operands(&self, stmt: &Stmt, until: Position, is_own_recursion: bool) -> bool {
        stmt.args.iter().enumerate().all(|(index, &arg)| {
            let is_handed_down = || {
                matches!(stmt.op, Op::Call(callee)
                    if self.context.summary(callee).usage(index).has(Usage::STEADY))
                    && values::origin(self.function, self.definitions(), arg).is_some()
            };
            is_own_recursion && is_handed_down() || self.is_light(arg, Some(until))
        })
    }

    /// What is used after `until`, if that is given, counts as light too.
    fn is_light(&self, atom: Atom, until: Option<Position>) -> bool {
        self.is_light_within(DEEPEST_LOOK, atom, until)
    }

    fn is_light_within(&self, depth: u32, atom: Atom, until: Option<Position>) -> bool {
        let Atom::Var(var) = atom else { return true };
        let has_light_parts = |stmt: &Stmt| {
            matches!(stmt.op, Op::Field { .. } | Op::Construct(_) | Op::Closure(_))
                && stmt.args.iter().all(|&part| self.is_light_within(depth - 1, part, until))
        };
        self.is_number(atom)
            || until.is_some_and(|(block, index)| {
                paths::is_surely_used(self.function, var, (block, index + 1))
            })
            || depth > 0
                && self.definitions().stmt(self.function, atom).is_some_and(has_light_parts)
    }

    fn is_number(&self, atom: Atom) -> bool {
        let numbers = self.findings.numbers.get_or_init(|| numbers(self.function, self.context));
        atom.as_var().is_some_and(|var| numbers.get(var.index()) == Some(&true))
    }

    /// Whether a statement for which `test` holds may run between the two.
    fn passes(&self, from: Position, to: Position, test: impl Fn(&Stmt) -> bool) -> bool {
        paths::stmts_between(self.function, from, to).is_none_or(|all| all.into_iter().any(test))
    }

    fn definitions(&self) -> &Definitions {
        self.findings.definitions.get_or_init(|| Definitions::of(self.function))
    }

    fn stmt(&self, (block, index): Position) -> &Stmt {
        &self.function.blocks[block].stmts[index]
    }
}
