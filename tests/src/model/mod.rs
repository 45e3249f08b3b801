//! Generated programs: a typed syntax tree of a large part of Coal, and its source text.
//!
//! The tree owes nothing to the compiler's, so a fault in one cannot hide a fault in the other.

mod layout;
mod print;
mod print_expr;
mod signature;
mod tokens;
mod tree;
mod types;
mod walk;

pub(crate) use layout::Layout;
pub(crate) use signature::{Constraint, Signature};
pub(crate) use tree::*;
pub(crate) use types::{Bindings, Name, Type};
