//! Arrays within arrays. A *row* that has not been shared belongs to its slot, so a variable that is
//! read from there only *borrows* it. Three rules keep that true:
//!
//! 1. A borrowed row is shared when it is handed on.
//! 2. But it may be *taken* instead, if all that is still done with its holder is to overwrite that
//!    very slot. It is then shared only if the holder is.
//! 3. Where a row is taken, or a function is called that might take one, all other borrowed rows
//!    that are still in use are shared, since one of them may be the same.
//!
//! ```text
//! above = get.row(grid, h)
//! row = get.row(grid, i)
//! x = get(above, j)                        the last use of `above`
//! new = set(share.row(row, grid), j, x)    `row` is taken
//! next = set.row(grid, i, new)
//! ```

use coal_bytecode::Primitive;
use hashbrown::HashSet;

use super::liveness::Liveness;
use crate::ir::{ArrayAccess, Atom, BlockId, Exit, Function, Op, Stmt, Var};
use crate::optimize::definitions::Definitions;

/// A row is not taken if its holder is in use for more blocks than this.
const MOST_BLOCKS: usize = 128;

/// For each variable, whether it may be a borrowed row: one that is read from its slot, or a block's
/// parameter that gets such a row and is not changed.
pub(super) fn borrowed(function: &Function, is_changed: impl Fn(Var) -> bool) -> Vec<bool> {
    let mut is_borrowed = vec![false; function.var_count as usize];
    for stmt in function.stmts().filter(|stmt| stmt.op == Op::Primitive(Primitive::ArrayGetRow)) {
        is_borrowed[stmt.results[0].index()] = true;
    }
    let mut edges = Vec::new();
    for block in &function.blocks {
        let Exit::Jump(target, args) = &block.exit else { continue };
        let pairs = args.iter().zip(&function.blocks[*target].params);
        let kept = pairs.filter(|&(_, &param)| !is_changed(param));
        edges.extend(kept.filter_map(|(arg, param)| Some((arg.as_var()?.0, param.0))));
    }
    for stmt in function.stmts().filter(|it| it.op == Op::Present && !is_changed(it.results[0])) {
        edges.extend(stmt.args[0].as_var().map(|arg| (arg.0, stmt.results[0].0)));
    }
    crate::ir::spread(edges, |from, to| {
        is_borrowed[from] && !std::mem::replace(&mut is_borrowed[to], true)
    });
    is_borrowed
}

/// The slot that a row was read from.
pub(super) struct Slot {
    pub(super) holder: Var,
    index: Atom,
}

impl Slot {
    /// A variable that has a borrowed row at second hand names no slot.
    pub(super) fn of(row: Var, function: &Function, definitions: &Definitions) -> Option<Self> {
        let read = definitions.stmt(function, row.into());
        let read = read.filter(|stmt| stmt.op == Op::Primitive(Primitive::ArrayGetRow))?;
        Some(Self { holder: read.args[0].as_var()?, index: read.args[1] })
    }

    /// Whether the holder is used from a position on, and only to overwrite this slot.
    pub(super) fn is_only_overwritten(
        &self,
        (first, position): (BlockId, usize),
        function: &Function,
        definitions: &Definitions,
        liveness: &Liveness,
    ) -> bool {
        let (mut pending, mut seen, mut is_overwritten) =
            (vec![(first, position)], HashSet::new(), false);
        while let Some((id, position)) = pending.pop() {
            let block = &function.blocks[id];
            for stmt in &block.stmts[position..] {
                let overwrites = self.is_given_to(stmt, Primitive::ArraySetRow);
                let is_harmless =
                    overwrites || stmt.op.array_access() == Some(ArrayAccess::Measure);
                if stmt.args[usize::from(is_harmless)..].contains(&self.holder.into()) {
                    return false;
                }
                is_overwritten |= overwrites;
            }
            if block.exit.operands().contains(&self.holder.into()) || seen.len() > MOST_BLOCKS {
                return false;
            }
            if liveness.outlives(self.holder, id) {
                let next = self.possible_targets(&block.exit, function, definitions);
                pending.extend(next.filter(|&next| seen.insert(next)).map(|next| (next, 0)));
            }
        }
        is_overwritten
    }

    /// The row has been read, so a test of whether the holder has this slot can go only one way.
    fn possible_targets(
        &self,
        exit: &Exit,
        function: &Function,
        definitions: &Definitions,
    ) -> impl Iterator<Item = BlockId> + use<> {
        let impossible = match exit {
            Exit::Switch { value, cases, default } => definitions
                .stmt(function, *value)
                .filter(|test| self.is_given_to(test, Primitive::ArrayHas))
                .and(cases.iter().find(|case| case.0 == 0 && case.1 != *default))
                .map(|case| case.1),
            _ => None,
        };
        exit.targets().into_iter().filter(move |&target| Some(target) != impossible)
    }

    fn is_given_to(&self, stmt: &Stmt, primitive: Primitive) -> bool {
        stmt.op == Op::Primitive(primitive) && stmt.args[..2] == [self.holder.into(), self.index]
    }
}
