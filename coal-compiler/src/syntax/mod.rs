//! From source text to a syntax tree.

pub(crate) mod ast;
mod operator;
mod symbol;

pub(crate) use operator::{Associativity, BinaryOp, PrefixOp};
pub(crate) use symbol::Symbol;
