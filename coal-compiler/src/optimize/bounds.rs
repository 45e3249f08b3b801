//! The pass `bounds`: lets a loop over all the positions of an array end by the very test that
//! guards each read, so that the reads need no test of their own.
//!
//! ```text
//! before                                   after
//!
//!   jump loop(array.length(a), 0)            jump loop(array.length(a), 0)
//! loop(left, i):                           loop(left, i):
//!   switch eq(left, 0) | ...                 switch eq(array.has(a, i), 0) | ...
//!   switch array.has(a, i) | ...             switch array.has(a, i) | ...
//!   jump loop(sub(left, 1), add(i, 1))       jump loop(sub(left, 1), add(i, 1))
//! ```
//!
//! `left` and `i` always add up to the length, so the two tests agree. `simplify` then decides the
//! second from the first, and `prune` drops `left`. Machine code does not check a read that follows
//! `array.has` either.

use coal_bytecode::Primitive as P;
use hashbrown::HashSet;

use super::definitions::Definitions;
use crate::ir::{Atom, BlockId, Constant, Constants, Exit, Function, Op, Stmt, Var};

/// Says whether anything changed.
pub(super) fn merge_tests(function: &mut Function, constants: &Constants) -> bool {
    let guards = function.stmts().filter(|stmt| stmt.op == Op::Primitive(P::ArrayHas));
    let guards: HashSet<_> = guards.map(|stmt| (stmt.args[0], stmt.args[1])).collect();
    if guards.is_empty() {
        return false;
    }
    let (definitions, predecessors) = (Definitions::of(function), function.predecessors());
    let loops = Loops { function, constants, definitions };
    let found: Vec<_> = function
        .block_ids()
        .filter_map(|id| Some((id, loops.guard(id, &predecessors[id.index()], &guards)?)))
        .collect();
    for &(header, (array, index)) in &found {
        let test = function.blocks[header].stmts.pop().expect("the header ends in its test");
        let has = function.push(header, Op::Primitive(P::ArrayHas), [array, index], test.place);
        let is_done = Op::Primitive(P::EqI32);
        let test = Stmt::new(test.results[0], is_done, [has, Atom::Int(0)], test.place);
        function.blocks[header].stmts.push(test);
    }
    !found.is_empty()
}

struct Loops<'a> {
    function: &'a Function,
    constants: &'a Constants,
    definitions: Definitions,
}

impl Loops<'_> {
    /// The array and the index of a guard that says the same as the test at the end of a header.
    fn guard(
        &self,
        header: BlockId,
        sources: &[BlockId],
        guards: &HashSet<(Atom, Atom)>,
    ) -> Option<(Atom, Atom)> {
        let block = &self.function.blocks[header];
        let test = block.stmts.last().filter(|last| last.op == Op::Primitive(P::EqI64))?;
        let (&entry, back_edges) = sources.split_first()?;
        if !self.is_number(test.args[1], 0) || back_edges.first().is_none_or(|&it| it < header) {
            return None;
        }
        let argument = |source: BlockId, position: usize| match &self.function.blocks[source].exit {
            Exit::Jump(_, args) => args[position],
            _ => unreachable!("only a jump leads to a block with parameters"),
        };
        let steps_by = |primitive, position: usize| {
            let param = block.params[position];
            back_edges.iter().all(|&it| self.is_step(argument(it, position), primitive, param))
        };
        let left = block.params.iter().position(|&param| test.args[0] == param.into())?;
        let length = self.definitions.stmt(self.function, argument(entry, left))?;
        if length.op != Op::Primitive(P::ArrayLength) || !steps_by(P::SubI64, left) {
            return None;
        }
        let rising = (0..block.params.len())
            .filter(|&at| self.is_number(argument(entry, at), 0) && steps_by(P::AddI64, at));
        rising.map(|at| (length.args[0], block.params[at].into())).find(|it| guards.contains(it))
    }

    fn is_step(&self, atom: Atom, primitive: P, param: Var) -> bool {
        self.definitions.stmt(self.function, atom).is_some_and(|stmt| {
            stmt.op == Op::Primitive(primitive)
                && stmt.args[0] == param.into()
                && self.is_number(stmt.args[1], 1)
        })
    }

    fn is_number(&self, atom: Atom, number: i64) -> bool {
        matches!(atom, Atom::Const(id) if self.constants[id] == Constant::I64(number))
    }
}
