//! The names that documentation keeps to itself, and what it shows in their place.
//!
//! ```text
//! module Shop(Handle, open) {            is shown as
//!   type Secret = Secret(int32)
//!   type alias Handle = Secret           type alias Handle
//!   type alias Key = (string, nat)
//!   fun open(key : Key) : Secret = …     fun open(key : (string, nat)) : Handle
//! }
//! ```

use hashbrown::{HashMap, HashSet};

use super::{Alias, Constraint, Item, ModuleId, Program, Space, TraitId, Ty, Type, TypeId};
use crate::syntax::Symbol;

/// The aliases, data types and traits that no module exports. The default has none.
#[derive(Default)]
pub(crate) struct Private {
    /// A type holds an alias by its name alone.
    aliases: HashSet<Symbol>,
    /// Each with an exported alias that means just the same, if there is one.
    types: HashMap<TypeId, Option<Symbol>>,
    traits: HashSet<TraitId>,
}

impl Private {
    /// For the documentation of one module.
    pub(crate) fn of(program: &Program, documented: ModuleId) -> Self {
        let modules = || program.order.iter().map(|&id| &program.modules[id]);
        let all_items = || modules().map(|module| &module.items);
        // It need not be its own module that exports an item: the prelude leaves some to others.
        let exports = modules().flat_map(|module| &module.scope.exports);
        let exports: HashSet<_> =
            exports.filter(|(key, _)| key.0 == Space::Type).map(|(_, &item)| item).collect();
        let types = all_items().flat_map(|items| items.data_types.iter().copied());
        let traits = all_items().flat_map(|items| items.traits.iter().copied());
        let mut this = Self {
            aliases: HashSet::new(),
            types: types
                .filter(|&id| !exports.contains(&Item::Type(id)))
                .map(|id| (id, None))
                .collect(),
            traits: traits.filter(|&id| !exports.contains(&Item::Trait(id))).collect(),
        };

        let aliases = all_items().flat_map(|items| items.aliases.iter().copied());
        let (exported, others): (Vec<_>, Vec<_>) =
            aliases.partition(|&id| exports.contains(&Item::Alias(id)));
        let mut public = HashSet::new();
        for alias in exported.into_iter().map(|id| &program.aliases[id]) {
            public.insert(alias.origin.name);
            if let Some(synonym) = renamed_by(program, alias).and_then(|id| this.types.get_mut(&id))
            {
                synonym.get_or_insert(alias.origin.name);
            }
        }
        // Where two modules have an alias of one name, the documented one most likely means its own.
        for origin in others.into_iter().map(|id| program.aliases[id].origin) {
            if origin.module == documented || !public.contains(&origin.name) {
                this.aliases.insert(origin.name);
            }
        }
        this
    }

    /// The type itself, or its meaning if it is a private alias.
    pub(crate) fn reveal(&self, program: &Program, mut ty: Ty) -> Ty {
        while let Type::Alias(name, _, meaning) = program.types[ty]
            && self.aliases.contains(&name)
        {
            ty = meaning;
        }
        ty
    }

    pub(crate) fn has_type(&self, id: TypeId) -> bool {
        self.types.contains_key(&id)
    }

    /// The exported alias that is another name for a private type.
    pub(crate) fn synonym(&self, id: TypeId) -> Option<Symbol> {
        *self.types.get(&id)?
    }

    /// Whether other modules have names for the trait and the types in an instance's head.
    pub(crate) fn can_name(&self, program: &Program, head: Constraint) -> bool {
        let has_name = |id| !self.has_type(id) || self.synonym(id).is_some();
        !self.traits.contains(&head.trait_id) && program.types.names_in(head.ty).all(has_name)
    }
}

/// `T`, for an alias of the form `A<a, b> = T<a, b>`.
fn renamed_by(program: &Program, alias: &Alias) -> Option<TypeId> {
    let Type::Named(id, args) = program.types.get(alias.meaning) else { return None };
    let is_own = |(&arg, position)| *program.types.get(arg) == Type::Param(position);
    (args.len() == alias.params.len() && args.iter().zip(0..).all(is_own)).then_some(*id)
}
