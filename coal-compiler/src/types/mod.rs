//! Types and their inference.
//!
//! It goes in two steps. [`infer`] finds the type of every node, one module at a time, and
//! knows nothing of instances: a trait has one parameter, so no instance can decide a type.
//! [`constraints`] then looks at the whole program, whose instances are global: it finds what each
//! definition needs, picks defaults for the types left open, and reports what no instance serves.

mod advice;
mod chosen;
mod constraints;
mod effort;
mod generics;
mod host;
mod infer;
mod instances;
mod items;
mod kind;
mod known;
mod program;
mod rewrite;
mod show;
pub(crate) mod tree;
mod ty;

pub(crate) use advice::advise_on_folds;
pub(crate) use chosen::Chosen;
pub(crate) use constraints::{check_constraints, entry_arguments};
pub(crate) use effort::Effort;
pub(crate) use generics::{Generics, Relevance};
pub(crate) use host::host_import;
pub(crate) use infer::infer_group;
pub(crate) use instances::{Evidence, NoEvidence};
pub(crate) use items::{
    Alias, AliasId, Constraint, ConstructorId, DataType, Def, DefId, DefKind, Instance, InstanceId,
    Member, Need, Origin, Scheme, Trait, TraitId, TypeId, TypeParam,
};
pub(crate) use kind::Kind;
pub(crate) use known::Known;
pub(crate) use program::{Module, ModuleId, ModuleItems, Program};
pub(crate) use rewrite::{Replacement, Rewriter};
pub(crate) use show::Printer;
pub(crate) use ty::{Fields, SIZE_LIMIT, Traces, Ty, Type, Types, Tys, find_field};
