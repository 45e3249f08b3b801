//! A hash of all that a module's importers depend on. [`super::incremental`] shows how it is used.
//!
//! Places in the text and doc comments are left out, so an edit that only moves code changes
//! nothing. Contexts are left out too, since inference does not read them. A type is hashed by its
//! index, so fingerprints can be compared only within one session.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::model::{Item, ModuleId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint {
    /// Of the exported names, and of the types of the values among them.
    exports: u64,
    /// Of the types, aliases and traits that it declares, and those of its imports at any depth.
    /// The type of an exported value may mention any of them. Also of whether any of these modules
    /// has an orphan, which decides the fix for an unused import.
    declarations: u64,
}

impl Fingerprint {
    pub(super) fn of(program: &Program, id: ModuleId, imports: impl Iterator<Item = Self>) -> Self {
        let module = &program.modules[id];
        let export = |(key, item): (_, &Item)| {
            let mut hasher = DefaultHasher::new();
            (key, item).hash(&mut hasher);
            if let Item::Value(def) = *item {
                (&program.defs[def].scheme, program.defs[def].kind).hash(&mut hasher);
            }
            hasher.finish()
        };
        // The exports are in a hash map. Adding up their hashes makes its order irrelevant.
        let exports = module.scope.exports.iter().map(export).fold(0, u64::wrapping_add);
        let hasher = &mut DefaultHasher::new();
        (module.syntax.has_gaps, module.scope.has_orphans).hash(hasher);
        imports.for_each(|import| import.declarations.hash(hasher));
        for &id in &module.items.data_types {
            let data = &program.data_types[id];
            (id, data.origin.name, &data.params, data.is_codata, data.members.len()).hash(hasher);
            data.members
                .iter()
                .for_each(|member| (member.origin.name, &member.fields).hash(hasher));
        }
        for &id in &module.items.aliases {
            let alias = &program.aliases[id];
            (id, alias.origin.name, &alias.params, alias.meaning).hash(hasher);
        }
        for &id in &module.items.traits {
            let declared = &program.traits[id];
            (id, declared.origin.name, &declared.param, &declared.methods).hash(hasher);
            for method in declared.methods.iter().map(|&def| &program.defs[def]) {
                (method.origin.name, &method.scheme).hash(hasher);
            }
        }
        Self { exports, declarations: hasher.finish() }
    }
}
