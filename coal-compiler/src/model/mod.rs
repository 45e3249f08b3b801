//! The data that the stages share: a program's tables of items, its types and its typed trees.
//!
//! `resolve` fills the tables and builds the trees, `types` puts types on them, and the later
//! stages read them. Nothing here runs a stage or reports an error.

mod exports;
mod generics;
mod host;
mod instances;
mod items;
mod kind;
mod known;
mod program;
mod rewrite;
mod scope;
mod show;
pub(crate) mod tree;
mod ty;

pub(crate) use exports::{Export, LibraryExports, exports_of};
pub(crate) use generics::{Generics, Relevance};
pub(crate) use host::host_import;
pub(crate) use instances::{Evidence, NoEvidence, same_layer};
pub(crate) use items::{
    Alias, AliasId, Constraint, ConstructorId, DataType, Def, DefId, DefKind, Instance, InstanceId,
    Member, Need, Origin, Scheme, Trait, TraitId, TypeId, TypeParam,
};
pub(crate) use kind::Kind;
pub(crate) use known::{Known, PRELUDE, PRELUDE_ID};
pub(crate) use program::{Module, ModuleId, ModuleItems, Program};
pub(crate) use rewrite::{Replacement, Rewriter};
pub(crate) use scope::{Entry, Item, Key, Namespace, Scope, Space};
pub(crate) use show::Printer;
pub(crate) use ty::{Fields, LOOKUP_STEPS, SIZE_LIMIT, Traces, Ty, Type, Types, Tys, find_field};
