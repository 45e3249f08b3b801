//! Writes a function one statement at a time.

use std::rc::Rc;

use super::{Atom, Block, BlockId, Exit, Function, Op, PlaceId, Var};

/// How far back [`Builder::fields_just_built`] looks, so that a long block takes linear time.
const RECENT: usize = 16;

/// A function under construction. Blocks may be made and filled in any order.
#[derive(Debug)]
pub(crate) struct Builder {
    function: Function,
    current: BlockId,
    /// The place of the statements that follow.
    pub(crate) place: PlaceId,
}

impl Builder {
    /// Starts at the entry of a function whose parameters are the variables below `arity`.
    pub(crate) fn new(name: Rc<str>, arity: usize, place: PlaceId) -> Self {
        let function = Function { name, result_count: 1, ..Function::default() };
        let mut builder = Self { function, current: BlockId::ENTRY, place };
        builder.new_block(arity);
        builder
    }

    pub(crate) fn new_block(&mut self, arity: usize) -> BlockId {
        let params = self.function.fresh_vars(arity);
        self.function.add_block(Block { params, ..Block::default() })
    }

    pub(crate) fn params(&self, block: BlockId) -> &[Var] {
        &self.function.blocks[block].params
    }

    pub(crate) fn switch_to(&mut self, block: BlockId) {
        self.current = block;
    }

    /// Adds a statement with one result to the current block.
    pub(crate) fn push(&mut self, op: Op, args: impl IntoIterator<Item = Atom>) -> Atom {
        self.function.push(self.current, op, args, self.place)
    }

    /// The fields of a value, if one of the last few statements built it.
    pub(crate) fn fields_just_built(&self, value: Atom) -> Option<&[Atom]> {
        let mut recent = self.function.blocks[self.current].stmts.iter().rev().take(RECENT);
        let stmt = recent.find(|stmt| value == stmt.results[0].into())?;
        matches!(stmt.op, Op::Construct(_)).then_some(&stmt.args)
    }

    /// Ends the current block.
    pub(crate) fn exit(&mut self, exit: Exit) {
        self.function.blocks[self.current].exit = exit;
    }

    /// A variable that the caller will define.
    pub(crate) fn fresh_var(&mut self) -> Var {
        self.function.fresh_var()
    }

    pub(crate) fn finish(mut self) -> Function {
        self.function.sort_blocks();
        self.function.shrink_to_fit();
        self.function
    }
}
