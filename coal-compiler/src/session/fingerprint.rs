//! A digest of all that a module's importers depend on.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::model::{Item, ModuleId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint {
    /// Of the exported names, and of the types of the values among them.
    exports: u64,
    /// Of the types, aliases and traits that it declares or can reach. An exported value may
    /// mention any of them.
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
        // A sum does not depend on the order of its terms.
        let exports = module.scope.exports.iter().map(export).fold(0, u64::wrapping_add);
        let hasher = &mut DefaultHasher::new();
        module.syntax.has_gaps.hash(hasher);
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
