//! The standard library, as the stages after inference see it.
//!
//! It differs from the program's own modules in two ways: its bodies are checked only when they
//! are needed ([`on_demand`]), and it keeps to its own instances ([`visible`]).

mod on_demand;
mod visible;

pub(crate) use on_demand::{check_on_demand, generics_on_demand};
pub(crate) use visible::VisibleInstances;
