//! Type inference, in two steps.
//!
//! 1. [`infer`] finds the type of every node, one module at a time. It knows nothing of instances,
//!    and need not: a trait has one parameter, so the choice of an instance never decides a type.
//! 2. [`constraints`] then looks at the whole program, since instances are global. It finds the
//!    constraints that each definition needs, picks defaults for the types left open, and reports
//!    what no instance serves.
//!
//! For `fun twice(x) = x + x`, the first step finds `a -> a` and that `+` is used at `a`. The
//! second adds `with (Numeric<a>)`. The terms used here are defined in [`crate::model`].

mod advice;
mod constraints;
mod effort;
mod infer;

pub(crate) use advice::advise_on_constructs;
pub(crate) use constraints::{check_constraints, entry_arguments, solve_library_body};
pub(crate) use effort::Effort;
pub(crate) use infer::infer_group;
