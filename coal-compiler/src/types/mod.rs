//! Type inference.
//!
//! It goes in two steps. [`infer`] finds the type of every node, one module at a time, and
//! knows nothing of instances: a trait has one parameter, so no instance can decide a type.
//! [`constraints`] then looks at the whole program, whose instances are global: it finds what each
//! definition needs, picks defaults for the types left open, and reports what no instance serves.

mod advice;
mod constraints;
mod effort;
mod infer;

pub(crate) use advice::advise_on_folds;
pub(crate) use constraints::{check_constraints, entry_arguments, solve_library_body};
pub(crate) use effort::Effort;
pub(crate) use infer::infer_group;
