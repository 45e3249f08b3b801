//! Where each variable of a function is defined, and what that shows of its value.

use crate::ir::{Atom, BlockId, Constant, Constants, Function, Op, Stmt, Var};

/// A closure that holds more is not seen through, as each of its uses would repeat them all.
const MOST_CAPTURES: usize = 256;

/// A statement's block, and its position there.
pub(super) type Position = (BlockId, usize);

/// The statement that defines each variable. It is out of date once a statement moves.
#[derive(Default)]
pub(super) struct Definitions(Vec<Option<(BlockId, u32)>>);

/// A value seen as the operation that builds it, whether in a statement or a constant.
pub(super) type Built<'a> = (Op, &'a [Atom]);

impl Definitions {
    pub(super) fn of(function: &Function) -> Self {
        let mut definitions = Self(vec![None; function.var_count as usize]);
        for block in function.block_ids() {
            for (index, stmt) in function.blocks[block].stmts.iter().enumerate() {
                stmt.results.iter().for_each(|&result| definitions.record(result, (block, index)));
            }
        }
        definitions
    }

    pub(super) fn record(&mut self, var: Var, (block, index): Position) {
        if self.0.len() <= var.index() {
            self.0.resize(var.index() + 1, None);
        }
        self.0[var.index()] = Some((block, index as u32));
    }

    /// Nothing for a parameter or a constant.
    pub(super) fn position(&self, atom: Atom) -> Option<Position> {
        let (block, index) = (*self.0.get(atom.as_var()?.index())?)?;
        Some((block, index as usize))
    }

    pub(super) fn stmt<'a>(&self, function: &'a Function, atom: Atom) -> Option<&'a Stmt> {
        self.position(atom).map(|(block, index)| &function.blocks[block].stmts[index])
    }

    /// The block, closure or thunk that an atom is known to be.
    pub(super) fn built<'a>(
        &self,
        function: &'a Function,
        constants: &'a Constants,
        atom: Atom,
    ) -> Option<Built<'a>> {
        let built: Built<'a> = match atom {
            Atom::Const(id) => match &constants[id] {
                Constant::Block(tag, fields) => (Op::Construct(*tag), fields),
                Constant::Closure(function, captures) => (Op::Closure(*function), captures),
                _ => return None,
            },
            _ => self.stmt(function, atom).map(|stmt| (stmt.op, &stmt.args[..]))?,
        };
        match built {
            (Op::Construct(_), _) => Some(built),
            (Op::Closure(_) | Op::Delay(_), captures) => {
                (captures.len() <= MOST_CAPTURES).then_some(built)
            }
            _ => None,
        }
    }

    /// The integer or constructor number that an atom is known to have.
    pub(super) fn tag(
        &self,
        function: &Function,
        constants: &Constants,
        atom: Atom,
    ) -> Option<i32> {
        match (atom, self.built(function, constants, atom)) {
            (Atom::Int(value), _) => Some(value),
            (_, Some((Op::Construct(tag), _))) => Some(tag as i32),
            _ => None,
        }
    }
}
