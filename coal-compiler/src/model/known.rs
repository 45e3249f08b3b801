//! The standard items that the language itself refers to.

use super::{DefId, ModuleId, TraitId, TypeId};

/// The path of the module whose exports are in scope everywhere.
pub(crate) const PRELUDE: &str = "Coal.Prelude";

/// The path of the module that has [`Hashing`].
pub(crate) const HASHABLE: &str = "Coal.Hashable";

/// The path of the module that has [`JsonItems`].
pub(crate) const JSON: &str = "Json";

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
    pub(crate) functor: TraitId,
    /// Gives the text of a part of an interpolation.
    pub(crate) as_text: DefId,
    /// This is not in the prelude, so that only the programs that import it pay for it.
    pub(crate) hashing: Option<Hashing>,
    /// Nor is this.
    pub(crate) json: Option<JsonItems>,
}

/// What a derived `hash` is made of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hashing {
    pub(crate) hashable: TraitId,
    /// The function that adds a part's hash to that of the parts before it.
    pub(crate) mix: DefId,
}

/// The two traits of JSON, and the functions that their derived instances are made of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JsonItems {
    pub(crate) to_json: TraitId,
    pub(crate) from_json: TraitId,
    pub(crate) write_tuple: DefId,
    pub(crate) write_record: DefId,
    pub(crate) write_variant: DefId,
    pub(crate) check_length: DefId,
    pub(crate) check_object: DefId,
    pub(crate) find_variant: DefId,
    pub(crate) read_item: DefId,
    pub(crate) read_field: DefId,
    pub(crate) read_argument: DefId,
}

impl Known {
    /// Whether it is `ToJson` or `FromJson`.
    pub(crate) fn is_json(&self, trait_id: TraitId) -> bool {
        self.json.is_some_and(|it| [it.to_json, it.from_json].contains(&trait_id))
    }

    pub(crate) fn is_from_json(&self, trait_id: TraitId) -> bool {
        self.json.is_some_and(|it| it.from_json == trait_id)
    }

    pub(crate) fn is_hashable(&self, trait_id: TraitId) -> bool {
        self.hashing.is_some_and(|it| it.hashable == trait_id)
    }
}
