//! The flow graph: a whole program as first-order functions in single-assignment form.
//!
//! `specialize` builds it, `optimize` rewrites it and `emit` turns it into bytecode. It has no
//! types, no nesting and no free variables: a closure is a function with its first arguments
//! given. Boxing is implicit, and `emit` works out which variables can hold bare numbers.
//!
//! Invariants, which [`validate`] checks:
//! - A variable is defined once, and its definition dominates its uses.
//! - Block 0 is the entry, and its parameters are the function's. Nothing jumps to it.
//! - Blocks are reachable and in reverse postorder, so only a loop jumps backward.
//! - Only [`Exit::Jump`] passes arguments; the targets of other exits have no parameters.
//!
//! A call whose results are returned at once is a tail call.

mod builder;
mod constant;
mod dominators;
mod exit;
mod flow;
mod function;
mod place;
mod print;
mod references;
mod stmt;
mod validate;

use coal_bytecode::HostImport;

pub(crate) use builder::Builder;
pub(crate) use constant::{ConstId, Constant, Constants};
pub(crate) use dominators::Dominators;
pub(crate) use exit::{Arm, Exit, Family};
pub(crate) use flow::{FlowEdge, FunctionNodes, Nodes, spread};
pub(crate) use function::{Block, BlockId, Function};
pub(crate) use place::{Line, PlaceId, Places};
pub(crate) use references::{Reachable, Reference};
pub(crate) use stmt::{Atom, Atoms, Op, PRODUCT_TAG, Stmt, Var, Vars, are_constant, atoms};
pub(crate) use validate::{assert_valid, validate_function};

use crate::index::index_type;

index_type!(
    /// A function of the program.
    FuncId for Function
);

/// A whole program.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub(crate) functions: Vec<Function>,
    pub(crate) constants: Constants,
    pub(crate) imports: Vec<HostImport>,
    pub(crate) places: Places,
    /// Takes no parameters, and runs the action that `main` returns.
    pub(crate) entry: FuncId,
    /// Whether evaluation itself can have effects, through a host call or `__eval_io`. If not,
    /// only [`Op::Perform`] runs a closure that has any.
    pub(crate) has_escapes: bool,
}
