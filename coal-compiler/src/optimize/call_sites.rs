//! The first half of the pass `copies`: finds the calls and closures that would gain from a copy of
//! their function, and points them at the copy. `copies.rs` makes it.
//!
//! There are four such cases. A name in brackets stands for a copy.
//!
//! ```text
//! before                       after
//!
//! apply(call f(x), y)          call [f, then apply](x, y)     the result is applied at once
//! call f(closure g(k), x)      call [f of g](k, x)            f applies the closure
//! call f(construct(a, b))      call [f of a pair](a, b)       f reads the fields
//! call sum(call range(n))      call [sum of range](n)         sum walks what range builds
//! ```
//!
//! Each time, a closure or some data that only carried values between two functions is no longer
//! allocated. The last case is the pass `fuse`. The first and the last put a call off until its
//! result is used, which `space` must allow.

use hashbrown::HashSet;

use super::copies::{ArgumentForm, MOST_PARAMS, Pattern};
use super::definitions::{Definitions, Position};
use super::demand::is_free_to_repeat;
use super::driver::Optimizer;
use super::passes::FUSE;
use super::space::{Findings, Space};
use super::split::MOST_FIELDS;
use super::summary::Usage;
use crate::ir::{Atom, Atoms, BlockId, Constant, FuncId, Function, Op, Stmt, Var};

/// Says whether anything changed. The function must have no loops.
pub(super) fn use_copies(
    function: &mut Function,
    id: FuncId,
    optimizer: &mut Optimizer<'_>,
) -> bool {
    let (definitions, counts) = (Definitions::of(function), function.use_counts());
    let (merged, findings) = (HashSet::new(), Findings::default());
    let mut rewriter = CallRewriter {
        optimizer,
        id,
        function,
        definitions,
        counts,
        findings,
        merged,
        has_changed: false,
    };
    rewriter.function.block_ids().for_each(|block| rewriter.visit_block(block));
    let CallRewriter { merged, has_changed, .. } = rewriter;
    if !merged.is_empty() {
        for block in &mut function.blocks {
            block.stmts.retain(|stmt| !merged.contains(&stmt.results[0]));
        }
    }
    has_changed
}

struct CallRewriter<'a, 'p> {
    optimizer: &'a mut Optimizer<'p>,
    id: FuncId,
    function: &'a mut Function,
    definitions: Definitions,
    /// Never less than the true number of uses.
    counts: Vec<u32>,
    findings: Findings,
    /// The results of the statements that have been merged into a later one. Those statements are
    /// removed only at the end, since `definitions` relies on their positions.
    merged: HashSet<Var>,
    has_changed: bool,
}

/// What a call is to become: the pattern of the copy that it wants, and the operands for that copy.
struct PlannedCall {
    pattern: Pattern,
    operands: Atoms,
    /// The arguments that are passed as their parts.
    taken_apart: Atoms,
}

impl PlannedCall {
    /// Adds an operand. `is_fixed` says that the copy's recursive calls will pass the same value
    /// again. Such a value needs no parameter if it is a constant, which is built into the copy, or
    /// if an earlier operand already carries it.
    fn add(&mut self, atom: Atom, is_fixed: bool) {
        let earlier = self.operands.iter().take(MOST_PARAMS).position(|&other| other == atom);
        self.pattern.args.push(match earlier {
            _ if is_fixed && atom.as_var().is_none() => ArgumentForm::Constant(atom),
            Some(earlier) if is_fixed => ArgumentForm::Repeated(earlier),
            _ => {
                self.operands.push(atom);
                ArgumentForm::Passed
            }
        });
    }
}

impl CallRewriter<'_, '_> {
    fn visit_block(&mut self, block: BlockId) {
        for index in 0..self.function.blocks[block].stmts.len() {
            self.visit_stmt((block, index));
        }
        for position in 0..self.function.blocks[block].exit.operands().len() {
            if let Some(flat) = self.flatten(self.function.blocks[block].exit.operands()[position])
            {
                self.function.blocks[block].exit.operands_mut()[position] = flat;
            }
        }
    }

    fn visit_stmt(&mut self, at: Position) {
        for position in 0..self.stmt(at).args.len() {
            if let Some(flat) = self.flatten(self.stmt(at).args[position]) {
                self.stmt_mut(at).args[position] = flat;
            }
        }
        while self.merge_application(at) || self.pass_parts(at) || self.fuse(at) {
            self.has_changed = true;
        }
    }

    /// Makes one call of `f(x)(y)`, so that no closure is built for `f(x)`.
    fn merge_application(&mut self, at: Position) -> bool {
        let Stmt { op: op @ (Op::Apply | Op::Perform), args, .. } = self.stmt(at) else {
            return false;
        };
        let Some(first) = self.movable_definition(args[0], at) else { return false };
        let (op, surplus) = (*op, args.len() - 1);
        if self.stmt(first).args.len() + surplus > MOST_PARAMS {
            return false;
        }
        let merged_args = self.stmt(first).args.iter().chain(&args[1..]).copied().collect();
        let merged_op = match self.stmt(first).op {
            Op::Apply if self.space().may_put_off(first, at) => op,
            Op::Call(function) if self.space().may_put_off(first, at) => {
                let plain = Pattern::plain(function, self.stmt(first).args.len());
                let pattern = Pattern { then: Some((op, surplus)), ..plain };
                let Some(copy) = self.optimizer.copy_for(pattern, self.id) else { return false };
                Op::Call(copy)
            }
            _ => return false,
        };
        self.merged.insert(self.stmt(first).results[0]);
        self.replace(at, merged_op, merged_args);
        true
    }

    /// Passes the parts of the closures and products that the callee would take apart.
    fn pass_parts(&mut self, at: Position) -> bool {
        let Stmt { op, args, .. } = self.stmt(at).clone();
        let (Op::Call(callee) | Op::Closure(callee) | Op::Delay(callee)) = op else { return false };
        let Some(plan) = self.plan_call(callee, &args, op == Op::Call(callee)) else {
            return false;
        };
        let Some(copy) = self.optimizer.copy_for(plan.pattern, self.id) else { return false };
        // Where the whole value has other uses, it stays, and each of its parts gains a use.
        for arg in plan.taken_apart {
            if !self.is_used_once(arg) {
                let shared = self
                    .definitions
                    .stmt(self.function, arg)
                    .into_iter()
                    .flat_map(|stmt| &stmt.args);
                shared
                    .filter_map(|part| part.as_var())
                    .for_each(|part| self.counts[part.index()] += 1);
            }
        }
        let op = match op {
            Op::Call(_) => Op::Call(copy),
            Op::Closure(_) => Op::Closure(copy),
            _ => Op::Delay(copy),
        };
        self.replace(at, op, plan.operands);
        true
    }

    /// Plans a copy of `function` for these first arguments, if one of them is worth passing as its
    /// parts. They are all its arguments if `is_call`, and otherwise a closure's or a thunk's
    /// captures.
    fn plan_call(&self, function: FuncId, args: &[Atom], is_call: bool) -> Option<PlannedCall> {
        let context = &self.optimizer.context;
        let known = |(position, &arg): (usize, &Atom)| {
            let built = self.definitions.built(self.function, &context.program.constants, arg)?;
            let usage = context.summary(function).usage(position);
            self.is_worth_passing_apart(arg, built.0, built.1, usage, is_call).then_some(built)
        };
        args.iter().enumerate().find_map(known)?;
        let pattern = Pattern::plain(function, 0);
        let mut plan = PlannedCall { pattern, operands: Atoms::new(), taken_apart: Atoms::new() };
        for (position, &arg) in args.iter().enumerate() {
            match known((position, &arg)) {
                Some((Op::Closure(_), _)) if arg.as_var().is_none() => plan.add(arg, true),
                Some((op, parts)) => {
                    plan.pattern.args.push(ArgumentForm::Built(op, parts.len()));
                    plan.taken_apart.push(arg);
                    let is_fixed = !is_call || matches!(op, Op::Closure(_));
                    parts.iter().for_each(|&part| plan.add(part, is_fixed));
                }
                None => plan.add(arg, !is_call),
            }
        }
        let later = context.program.functions[function].params().len() - args.len();
        plan.pattern.args.extend(std::iter::repeat_n(ArgumentForm::Passed, later));
        Some(plan)
    }

    fn is_worth_passing_apart(
        &self,
        arg: Atom,
        op: Op,
        parts: &[Atom],
        usage: Usage,
        is_call: bool,
    ) -> bool {
        let context = &self.optimizer.context;
        let constants = &context.program.constants;
        let is_closure = |&part: &Atom| {
            matches!(
                self.definitions.built(self.function, constants, part),
                Some((Op::Closure(_), _))
            )
        };
        match op {
            Op::Closure(_) => usage.has(Usage::APPLIED),
            // The copy makes the thunk anew each time that it runs, so the thunk's work is not
            // shared. That is harmless if this call is its only use, or if the work is trivial.
            Op::Delay(_) => {
                usage.has(Usage::APPLIED)
                    && (is_call && self.is_used_once(arg) || is_free_to_repeat(op, context))
            }
            _ if parts.len() > MOST_FIELDS => false,
            _ => {
                usage.has(Usage::PROJECTED) && is_call && !usage.has(Usage::OBSCURED)
                    || usage.has(Usage::APPLIED) && parts.iter().any(is_closure)
            }
        }
    }

    /// For a constant closure that captures other closures, an equivalent one whose function is a
    /// copy with those built in.
    fn flatten(&mut self, atom: Atom) -> Option<Atom> {
        let Atom::Const(id) = atom else { return None };
        let Constant::Closure(function, captures) = &self.optimizer.context.program.constants[id]
        else {
            return None;
        };
        let PlannedCall { pattern, operands, .. } = self.plan_call(*function, captures, false)?;
        let copy = self.optimizer.copy_for(pattern, self.id)?;
        self.has_changed = true;
        Some(
            self.optimizer
                .context
                .program
                .constants
                .intern(Constant::Closure(copy, operands[..].into())),
        )
    }

    /// Calls one function in place of a consumer and the producer of its argument.
    fn fuse(&mut self, at: Position) -> bool {
        let Stmt { op: Op::Call(function), args, .. } = self.stmt(at) else { return false };
        let context = &self.optimizer.context;
        let produced = |(position, &arg): (usize, &Atom)| {
            let source = self.definitions.stmt(self.function, arg)?;
            let Op::Call(producer) = source.op else { return None };
            let is_fusible = context.summary(*function).usage(position).has(Usage::CONSUMED)
                && context.summary(producer).is_producer
                && !context.summary(producer).is_effectful
                && self.is_used_once(arg);
            if !is_fusible || !self.optimizer.runs(FUSE) {
                return None;
            }
            let parts = [&args[..position], &source.args, &args[position + 1..]].concat();
            let mut pattern = Pattern::plain(*function, parts.len());
            pattern.args.insert(position, ArgumentForm::Built(source.op, source.args.len()));
            let from = self.definitions.position(arg)?;
            let keeps_space = if self.optimizer.copies.is_open(&pattern) {
                self.space().may_fuse_again(from, at)
            } else {
                self.space().may_fuse(from, at, position)
            };
            keeps_space.then_some((pattern, parts))
        };
        let Some((pattern, parts)) = args.iter().enumerate().find_map(produced) else {
            return false;
        };
        let Some(copy) = self.optimizer.copy_for(pattern, self.id) else { return false };
        self.replace(at, Op::Call(copy), parts.into());
        true
    }

    /// The statement that defines an atom, if it may run just before `user`, the only use.
    fn movable_definition(&self, atom: Atom, user: Position) -> Option<Position> {
        let (block, index) = self.definitions.position(atom).filter(|_| self.is_used_once(atom))?;
        let has_effect = |stmt: &Stmt| {
            self.optimizer.context.has_effect(stmt.op) && !self.merged.contains(&stmt.results[0])
        };
        let stmts = &self.function.blocks[block].stmts;
        let keeps_order = || block == user.0 && !stmts[index + 1..user.1].iter().any(has_effect);
        (!has_effect(&stmts[index]) || keeps_order()).then_some((block, index))
    }

    fn space(&self) -> Space<'_, '_> {
        let context = &self.optimizer.context;
        Space { function: self.function, id: self.id, context, findings: &self.findings }
    }

    fn is_used_once(&self, atom: Atom) -> bool {
        atom.as_var().is_some_and(|var| self.counts[var.index()] == 1)
    }

    fn stmt(&self, (block, index): Position) -> &Stmt {
        &self.function.blocks[block].stmts[index]
    }

    fn stmt_mut(&mut self, (block, index): Position) -> &mut Stmt {
        &mut self.function.blocks[block].stmts[index]
    }

    fn replace(&mut self, at: Position, op: Op, args: Atoms) {
        let stmt = self.stmt_mut(at);
        (stmt.op, stmt.args) = (op, args);
    }
}
