//! Turns clauses into decision trees with shared bodies.
//!
//! Each clause is a [`Row`] of things to test. A step takes the first row's next test, makes it
//! once for a group of rows, and leaves a [`Task`] for each outcome, with the rows that can still
//! match there.
//!
//! ```text
//! | [], _      => a         first is []  ->  a
//! | _, []      => b         first is ::  ->  second is []  ->  b
//! | _ :: _, _  => c                          second is ::  ->  c
//! ```
//!
//! The second row does not care about the first value, so it is copied into both outcomes of that
//! test. Such copies are what can make a tree exponential, so they are paid from an allowance in
//! proportion to the patterns. Once that is spent, a group ends before such a row. If no row of the
//! group matches, control then jumps to a task for the later rows, which may test a value again.
//!
//! A row with nothing left to test is a [`Leaf`]. A clause may have several, and its body is lowered
//! once, in a block that they all jump to. The builder wants every block filled after those that
//! lead to it, so clauses are lowered in order, and a task waits for the clause of its first row.

mod choose;
mod leaves;
mod row;
mod step;

use std::collections::VecDeque;

use smallvec::SmallVec;

use self::row::{Row, Source};
use super::Lowerer;
use super::builder::Destination;
use crate::ir::{Atom, Atoms, BlockId, Exit};
use crate::model::tree::{Clause, ExprId, PatternId};

/// How many guarded clauses one tree may hold. When a guard with several leaves fails, the rest of
/// the tree is built afresh, so this bounds the number of copies.
const GUARDS_PER_TREE: usize = 8;

/// A tree may copy rows up to this [`Row::size`] in all, and [`ALLOWANCE_PER_SIZE`] times the size
/// of its own rows besides. So its size is linear in the patterns.
const BASE_ALLOWANCE: usize = 256;
const ALLOWANCE_PER_SIZE: usize = 8;

/// What clauses are matched against.
#[derive(Clone, Copy)]
pub(super) enum Subject<'s> {
    /// A value for each pattern of a clause.
    Values(&'s [Atom]),
    /// The parts of a tuple, which is built only if a pattern names the whole.
    Tuple(&'s [Atom]),
}

/// Rows to tell apart, starting in `block`.
struct Task {
    block: BlockId,
    rows: VecDeque<Row>,
    failure: BlockId,
}

/// A block in which a row is known to match.
struct Leaf {
    block: BlockId,
    row: Row,
    /// What is left to try if its guard fails.
    others: VecDeque<Row>,
    failure: BlockId,
}

/// The state of one decision tree.
struct Tree {
    /// The tasks by the clause of their first row. The newest is taken first.
    waiting: Vec<SmallVec<[Task; 1]>>,
    leaves: SmallVec<[Leaf; 1]>,
    /// How much more copying of rows the tree may do.
    allowance: usize,
    /// The parts of a [`Subject::Tuple`].
    tuple: Atoms,
    /// How many values have been taken apart, which numbers their columns.
    opened: u32,
}

impl Tree {
    fn new(clauses: usize, tuple: &[Atom]) -> Self {
        let waiting = std::iter::repeat_with(SmallVec::new).take(clauses).collect();
        Self {
            waiting,
            leaves: SmallVec::new(),
            allowance: BASE_ALLOWANCE,
            tuple: tuple.into(),
            opened: 0,
        }
    }
}

impl<'a> Lowerer<'a> {
    /// Matches `clauses`, and hands the expression that is chosen to `conclude`.
    pub(super) fn match_clauses(
        &mut self,
        subject: Subject,
        clauses: &'a [Clause],
        conclude: &mut dyn FnMut(&mut Self, ExprId),
    ) {
        let mut rest = clauses;
        while !rest.is_empty() {
            let mut guarded = rest.iter().enumerate().filter(|(_, clause)| clause.may_refuse());
            let length = guarded.nth(GUARDS_PER_TREE - 1).map_or(rest.len(), |(at, _)| at + 1);
            let failure = self.out.new_block(0);
            self.match_tree(subject, &rest[..length], failure, conclude);
            self.out.switch_to(failure);
            rest = &rest[length..];
        }
        self.out.exit(Exit::Unreachable);
    }

    pub(super) fn match_into(&mut self, subject: Subject, clauses: &'a [Clause], to: Destination) {
        self.match_clauses(subject, clauses, &mut |this, value| this.finish(value, to));
    }

    /// Binds the variables of a pattern that cannot fail.
    pub(super) fn bind(&mut self, pattern: PatternId, value: Atom) {
        let mut row = Row::new(0, false);
        row.add(self.body, Source::root(0, value), pattern.into());
        let mut tree = Tree::new(1, &[]);
        if row.is_done() {
            return self.bind_row(&tree, &row);
        }
        let failure = self.out.new_block(0);
        self.schedule(&mut tree, self.out.block(), [row].into(), failure);
        self.run_tasks(&mut tree, 0);
        let leaves = std::mem::take(&mut tree.leaves);
        self.enter_clause(&tree, &leaves);
        let after = self.out.block();
        self.out.switch_to(failure);
        self.out.exit(Exit::Unreachable);
        self.out.switch_to(after);
    }

    fn match_tree(
        &mut self,
        subject: Subject,
        clauses: &'a [Clause],
        failure: BlockId,
        conclude: &mut dyn FnMut(&mut Self, ExprId),
    ) {
        let tuple = if let Subject::Tuple(parts) = subject { parts } else { &[] };
        let mut tree = Tree::new(clauses.len(), tuple);
        let rows = self.rows(subject, clauses, 0);
        tree.allowance += ALLOWANCE_PER_SIZE * rows.iter().map(Row::size).sum::<usize>();
        self.schedule(&mut tree, self.out.block(), rows, failure);
        for (index, clause) in clauses.iter().enumerate() {
            self.run_tasks(&mut tree, index);
            let mut leaves = std::mem::take(&mut tree.leaves);
            if leaves.is_empty() {
                continue;
            }
            let outer_results = self.results.len();
            self.enter_clause(&tree, &leaves);
            for branch in &clause.branches {
                let Some(guard) = branch.guard else {
                    conclude(self, branch.value);
                    break;
                };
                let (yes, no) = (self.out.new_block(0), self.out.new_block(0));
                self.condition(guard, yes, no);
                self.out.switch_to(yes);
                conclude(self, branch.value);
                self.out.switch_to(no);
            }
            self.settle_results(outer_results);
            if clause.may_refuse() {
                let (rows, failure) = match &mut leaves[..] {
                    [leaf] => (std::mem::take(&mut leaf.others), leaf.failure),
                    _ => (self.rows(subject, clauses, index + 1), failure),
                };
                self.schedule(&mut tree, self.out.block(), rows, failure);
            }
        }
    }

    fn rows(&self, subject: Subject, clauses: &[Clause], first: usize) -> VecDeque<Row> {
        let row = |(index, clause): (usize, &Clause)| {
            let mut row = Row::new(index, clause.may_refuse());
            match subject {
                Subject::Tuple(_) => row.add(self.body, Source::TUPLE, clause.patterns[0].into()),
                Subject::Values(values) => {
                    for (at, &pattern) in clause.patterns.iter().enumerate().rev() {
                        row.add(self.body, Source::root(at, values[at]), pattern.into());
                    }
                }
            }
            row
        };
        clauses.iter().enumerate().skip(first).map(row).collect()
    }

    fn schedule(&mut self, tree: &mut Tree, block: BlockId, rows: VecDeque<Row>, failure: BlockId) {
        if let Some(first) = rows.front() {
            tree.waiting[first.clause].push(Task { block, rows, failure });
        } else {
            self.out.switch_to(block);
            self.out.jump(failure);
        }
    }

    /// Runs tasks until all the leaves of this clause are known.
    fn run_tasks(&mut self, tree: &mut Tree, clause: usize) {
        while let Some(task) = tree.waiting[clause].pop() {
            if self.out.is_reached(task.block) {
                self.out.switch_to(task.block);
                self.step(tree, task.rows, task.failure);
            }
        }
    }
}
