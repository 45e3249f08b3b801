//! The items of the prelude that the language itself refers to.

use super::{DefId, ModuleId, TraitId, TypeId};

/// The path of the module whose exports are in scope everywhere.
pub(crate) const PRELUDE: &str = "Coal.Prelude";

/// The prelude is always the first module to be loaded.
pub(crate) const PRELUDE_ID: ModuleId = ModuleId(0);

/// What operators, literals and `do` stand for. A module may hide these names, but that syntax
/// keeps its meaning.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Known {
    pub(crate) io: TypeId,
    pub(crate) numeric: TraitId,
    pub(crate) comparable: TraitId,
    pub(crate) ordered: TraitId,
    pub(crate) show: TraitId,
    pub(crate) from_int32: DefId,
    pub(crate) from_int64: DefId,
    pub(crate) from_bignum: DefId,
    pub(crate) negate: DefId,
    /// The method `==`.
    pub(crate) equal: DefId,
    pub(crate) compare: DefId,
    pub(crate) bind: DefId,
}
