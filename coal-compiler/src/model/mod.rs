//! The data that the stages share: a program's tables of items, its types and its typed trees.
//!
//! `resolve` fills the tables and builds the trees, `types` puts types on them, and the later
//! stages read them. Nothing here runs a stage or reports an error.
//!
//! # Terms
//!
//! - A module is *standard* if it is part of the library, and the program's *own* otherwise.
//! - An *item* is what a module declares: a type, an alias, a trait, an instance or a definition.
//! - A *layer* is one node of a type, and its *parts* are the types right under it. `List<(a, b)>`
//!   has the outermost layer `List<_>` and the one part `(a, b)`.
//! - A *parameter* is a numbered type variable that each use may choose. A type is *ground* if it
//!   has none. A *scheme* is a type together with its parameters.
//! - A *row* is a set of record fields, and is what `r` stands for in `{ x : int32 | r }`.
//! - A *constraint* is a trait at a type, such as `Show<List<a>>`. An instance's *head* is the
//!   constraint that it serves.
//! - A *need* is a constraint together with a place in the source that asks for it.
//! - The *context* of a definition, a `let` or an instance is the list of needs that its users must
//!   meet. The *given* constraints are those written in its `with` clause.
//! - A type parameter of a body is *open* if nothing decides it, as that of the `1` in `show(1)`.
//!   It gets a *default*.

mod containers;
mod exports;
mod generics;
mod host;
mod instances;
mod items;
mod kind;
mod known;
mod private;
mod program;
mod rewrite;
mod scope;
mod show;
pub(crate) mod tree;
mod ty;

pub(crate) use containers::CONTAINERS;
pub(crate) use exports::{Export, LibraryExports, exports_of};
pub(crate) use generics::{Generics, Relevance};
pub(crate) use host::host_import;
pub(crate) use instances::{Evidence, NoEvidence, same_layer};
pub(crate) use items::{
    Alias, AliasId, Constraint, ConstructorId, DataType, Def, DefId, DefKind, Instance, InstanceId,
    Member, Need, Origin, Scheme, Trait, TraitId, TypeId, TypeParam,
};
pub(crate) use kind::Kind;
pub(crate) use known::{HASHABLE, Hashing, JSON, JsonItems, Known, PRELUDE, PRELUDE_ID};
pub(crate) use private::Private;
pub(crate) use program::{Module, ModuleId, ModuleItems, Program, is_importable};
pub(crate) use rewrite::{Replacement, Rewriter};
pub(crate) use scope::{Entry, Item, Key, Namespace, Scope, Space};
pub(crate) use show::Printer;
pub(crate) use ty::{Fields, LOOKUP_STEPS, SIZE_LIMIT, Traces, Ty, Type, Types, Tys, find_field};
