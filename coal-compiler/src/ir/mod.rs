//! The flow graph: a whole program as first-order functions in single-assignment form.
//!
//! `specialize` builds it, `optimize` rewrites it and `emit` turns it into bytecode. It has no
//! types, no nesting and no free variables: a closure is a function with its first arguments given.
//! Boxing is implicit, and `emit` works out which variables can hold bare numbers.
//!
//! A function is a list of blocks. A block has parameters, statements that each apply one operation
//! to atoms (variables or constants), and an exit. Where two paths bring different values, the
//! block at which they meet takes the value as a parameter. Here is `length`:
//!
//! ```text
//! function length(xs)
//!     match xs | [] => b1 | :: => b2
//!   b1():
//!     jump b3(0)
//!   b2():
//!     rest = field 1(xs)
//!     n = call length(rest)
//!     m = add(n, 1)
//!     jump b3(m)
//!   b3(result):
//!     return result
//! ```
//!
//! The examples in `optimize` and `emit` are written like this, and nest operations where that is
//! shorter. `coalc --emit core` prints the same, with numbers for variables and constructors.
//!
//! Invariants, which `validate` checks:
//! - A variable is defined once, and its definition dominates its uses: it lies on every path from
//!   the entry to them.
//! - Block 0 is the entry, and its parameters are the function's. Nothing jumps to it.
//! - Blocks are reachable and in reverse postorder: a block comes before those that it leads to,
//!   except where a loop jumps back to its first block, the header. The header dominates that jump.
//! - Only [`Exit::Jump`] passes arguments; the targets of other exits have no parameters.
//! - Every operation, jump and return has as many operands and results as it should.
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
pub(crate) use stmt::{
    ArrayAccess, Atom, Atoms, Op, PRODUCT_TAG, Stmt, Var, Vars, are_constant, atoms,
};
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
    pub(crate) has_arrays: bool,
}
