//! The standard library, as the stages after inference see it.
//!
//! It differs from the program's own modules in three ways: its bodies are checked only when they
//! are needed ([`on_demand`]), it keeps to its own instances ([`visible`]), and a few of its
//! definitions are not total ([`escape`]).

mod escape;
mod on_demand;
mod visible;

pub(crate) use escape::{Escape, has_holes, has_impure_code};
pub(crate) use on_demand::{check_on_demand, generics_on_demand};
pub(crate) use visible::VisibleInstances;
