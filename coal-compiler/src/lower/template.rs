//! The core language: one definition as flow graphs that are still polymorphic.
//!
//! A template has the blocks and exits of [`crate::ir`], but its functions nest and may use the
//! variables of those around them, and some operations wait for their types to be known.
//! Variables are numbered across the whole template.
//!
//! A *graph* is the blocks of one function. A `let` is *generic* if its code depends on the types
//! that it is used at, as that of `let n = 7` does. `specialize` copies it for each of them.

use crate::index::index_type;
use crate::ir::{self, Atom, Atoms, BlockId, Exit, Var, Vars};
use crate::model::tree::{BindingId, Comparison, UseId};
use crate::model::{Generics, Ty};
use crate::source::Span;
use crate::syntax::Symbol;

index_type!(
    /// A graph of one template.
    GraphId for Graph
);

/// This many arguments take about as much memory and time as a statement does.
const ARGUMENTS_PER_STATEMENT: usize = 3;

/// What a statement with so many arguments adds to [`Template::size`].
pub(crate) fn statement_size(arguments: usize) -> usize {
    1 + arguments / ARGUMENTS_PER_STATEMENT
}

#[derive(Debug, Default)]
pub(crate) struct Template {
    pub(crate) graphs: Vec<Graph>,
    /// The number of statements and blocks, where a wide statement counts as several.
    pub(crate) size: usize,
}

impl Template {
    /// The graph of the definition itself. It has no parameters unless that is a function.
    pub(crate) const ROOT: GraphId = GraphId(0);

    pub(crate) fn arity(&self, graph: GraphId) -> usize {
        self.graphs[graph].blocks[0].params.len()
    }

    /// The primitive that this definition merely hands its parameters to.
    pub(crate) fn as_primitive(&self) -> Option<coal_bytecode::Primitive> {
        let [Block { params, stmts, exit: Exit::Return(results) }] = &self.graphs[0].blocks[..]
        else {
            return None;
        };
        let [Stmt { result, op: Op::Plain(ir::Op::Primitive(primitive)), args, .. }] = &stmts[..]
        else {
            return None;
        };
        let forwards = args.iter().copied().eq(params.iter().copied().map(Atom::Var));
        (forwards && !args.is_empty() && results[..] == [Atom::Var(*result)]).then_some(*primitive)
    }
}

/// A function, or the value of a generic `let`.
#[derive(Debug)]
pub(crate) struct Graph {
    /// The graph that this one is written in.
    pub(crate) parent: GraphId,
    /// The type parameters of a generic `let`, which is copied for each choice of them.
    pub(crate) generics: Generics,
    pub(crate) blocks: Vec<Block>,
    /// The blocks in use, each after all that lead to it.
    pub(crate) order: Vec<BlockId>,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub(crate) params: Vars,
    pub(crate) stmts: Vec<Stmt>,
    pub(crate) exit: Exit,
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub(crate) result: Var,
    pub(crate) op: Op,
    pub(crate) args: Atoms,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Op {
    /// An operation that is the same at every type.
    Plain(ir::Op),
    /// Gives a function any number of arguments, or none.
    Call(Callee),
    /// A thunk of a function whose one parameter is that thunk.
    Delay(GraphId),
    Typed(TypedOp, Ty),
    /// Where a generic `let` is evaluated, once for each choice of types. Its graph returns this
    /// many variables. The statement has no result of its own.
    Generic(GraphId, BindingId, u32),
    /// A variable of a generic `let`, by position, at the types of this use.
    Instance(GraphId, u32, UseId),
    /// Does nothing and has no result: the place of a thunk that was not needed.
    Nothing,
}

/// An operation that depends on a type: that of its last argument, unless it says otherwise.
#[derive(Debug)]
pub(crate) enum TypedOp {
    Compare(Comparison),
    /// A field of a record.
    Select(Symbol),
    /// The record of the first arguments under these labels, and of the last one's fields.
    Extend(Box<[Symbol]>),
    /// The last argument, with the first ones in place of the fields that have these labels.
    Replace(Box<[Symbol]>),
    /// A record without these fields.
    Restrict(Box<[Symbol]>),
    /// The type is that of the elements.
    Array(ArrayOp),
}

/// The library's ways into an array whose layout it does not know.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ArrayOp {
    Get,
    Set,
    Replicate,
    /// An array of some length, whose elements must be set before they are read.
    Blank,
    /// Whether this copy of the code takes the elements for bare numbers.
    IsFlat,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    /// A top-level definition or a method.
    Global(UseId),
    /// A function of this template, with the use that gives its types if it is generic.
    Local(GraphId, Option<UseId>),
}
