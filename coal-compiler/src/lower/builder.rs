//! Writes a template. Each block must be filled after all those that lead to it.

use coal_bytecode::Primitive;
use smallvec::smallvec;

use super::template::{Block, Graph, GraphId, Op, Stmt, Template, statement_size};
use crate::ir::{self, Atom, Atoms, BlockId, Exit, Var, Vars};
use crate::model::Generics;
use crate::source::Span;

/// What becomes of an expression's value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Destination {
    Return,
    /// It is the argument of this block.
    Block(BlockId),
}

/// A block of a graph.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    pub(super) graph: GraphId,
    block: BlockId,
}

/// Where a statement is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position(Cursor, usize);

/// What the builder knows of a graph under construction.
#[derive(Debug)]
struct Progress {
    /// Earlier variables belong to enclosing graphs.
    first_var: Var,
    /// For each block that some path reaches, a bit for each `@` result that any such path has
    /// used. See [`super::fold`].
    marks: Vec<Option<u64>>,
}

#[derive(Debug, Default)]
pub(super) struct Builder {
    template: Template,
    progress: Vec<Progress>,
    var_count: u32,
    pub(super) cursor: Cursor,
    /// The source of the statements that follow.
    pub(super) span: Span,
    /// How often a graph has used a variable of another, which bounds what closures hold.
    pub(super) captures: usize,
}

impl Builder {
    /// Adds a graph inside the current one.
    pub(super) fn new_graph(&mut self, arity: usize, generics: Generics) -> Cursor {
        let graph = GraphId::new(self.template.graphs.len());
        self.progress.push(Progress { first_var: Var(self.var_count), marks: vec![Some(0)] });
        let entry = Block { params: self.fresh_vars(arity), ..Block::default() };
        self.template.graphs.push(Graph {
            parent: self.cursor.graph,
            generics,
            blocks: vec![entry],
            order: Vec::new(),
            span: self.span,
        });
        Cursor { graph, block: BlockId(0) }
    }

    pub(super) fn new_block(&mut self, arity: usize) -> BlockId {
        let params = self.fresh_vars(arity);
        self.progress[self.cursor.graph.index()].marks.push(None);
        let blocks = &mut self.template.graphs[self.cursor.graph].blocks;
        blocks.push(Block { params, ..Block::default() });
        BlockId::new(blocks.len() - 1)
    }

    pub(super) fn block(&self) -> BlockId {
        self.cursor.block
    }

    pub(super) fn switch_to(&mut self, block: BlockId) {
        self.cursor.block = block;
    }

    /// The parameters of the current block.
    pub(super) fn params(&mut self) -> Atoms {
        self.block_at(self.cursor).params.iter().copied().map(Atom::Var).collect()
    }

    pub(super) fn is_reached(&self, block: BlockId) -> bool {
        self.progress[self.cursor.graph.index()].marks[block.index()].is_some()
    }

    /// Sets or clears one of 64 marks on the paths through here, and says if any had it.
    pub(super) fn replace_mark(&mut self, mark: u32, is_set: bool) -> bool {
        let Cursor { graph, block } = self.cursor;
        let Some(marks) = &mut self.progress[graph.index()].marks[block.index()] else {
            return false;
        };
        let was_set = *marks >> mark & 1 == 1;
        *marks = *marks & !(1 << mark) | u64::from(is_set) << mark;
        was_set
    }

    pub(super) fn push(&mut self, op: Op, args: impl IntoIterator<Item = Atom>) -> Atom {
        let args: Atoms = args.into_iter().collect();
        self.count_captures(&args);
        let result = self.fresh_var();
        let span = self.span;
        self.template.size += statement_size(args.len());
        self.block_at(self.cursor).stmts.push(Stmt { result, op, args, span });
        Atom::Var(result)
    }

    pub(super) fn plain(&mut self, op: ir::Op, args: impl IntoIterator<Item = Atom>) -> Atom {
        self.push(Op::Plain(op), args)
    }

    pub(super) fn primitive<const N: usize>(&mut self, op: Primitive, args: [Atom; N]) -> Atom {
        self.plain(ir::Op::Primitive(op), args)
    }

    /// Where the next statement goes.
    pub(super) fn position(&mut self) -> Position {
        Position(self.cursor, self.block_at(self.cursor).stmts.len())
    }

    /// Changes what a statement does, and keeps its result.
    pub(super) fn rewrite(&mut self, Position(cursor, index): Position, op: Op, args: Atoms) {
        let stmt = &mut self.block_at(cursor).stmts[index];
        (stmt.op, stmt.args) = (op, args);
    }

    /// Ends the current block. If no path reaches it, it is dropped.
    pub(super) fn exit(&mut self, exit: Exit) {
        let Cursor { graph, block } = self.cursor;
        self.count_captures(exit.operands());
        let marks = &mut self.progress[graph.index()].marks;
        let Some(carried) = marks[block.index()] else { return };
        for target in exit.targets() {
            *marks[target.index()].get_or_insert(0) |= carried;
        }
        self.block_at(self.cursor).exit = exit;
        self.template.graphs[graph].order.push(block);
        self.template.size += 1;
    }

    pub(super) fn jump(&mut self, target: BlockId) {
        self.exit(Exit::Jump(target, Atoms::new()));
    }

    /// Goes on in a new block if `condition` holds.
    pub(super) fn require(&mut self, condition: Atom, otherwise: BlockId) {
        let next = self.new_block(0);
        self.exit(Exit::branch(condition, next, otherwise));
        self.switch_to(next);
    }

    pub(super) fn deliver(&mut self, value: Atom, destination: Destination) {
        self.exit(match destination {
            Destination::Return => Exit::Return(smallvec![value]),
            Destination::Block(target) => Exit::Jump(target, smallvec![value]),
        });
    }

    pub(super) fn finish(self) -> Template {
        self.template
    }

    fn count_captures(&mut self, operands: &[Atom]) {
        let first = self.progress[self.cursor.graph.index()].first_var;
        self.captures += operands.iter().filter_map(|a| a.as_var()).filter(|&v| v < first).count();
    }

    fn block_at(&mut self, cursor: Cursor) -> &mut Block {
        &mut self.template.graphs[cursor.graph].blocks[cursor.block.index()]
    }

    fn fresh_var(&mut self) -> Var {
        self.var_count += 1;
        Var(self.var_count - 1)
    }

    fn fresh_vars(&mut self, count: usize) -> Vars {
        (0..count).map(|_| self.fresh_var()).collect()
    }
}
