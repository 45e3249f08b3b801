//! Which module each name at the prompt comes from.

use std::collections::BTreeMap;

use coal_compiler::outline::{Form, Outline};
use coal_compiler::{ItemInfo, Sort};

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Functions, constants, methods, constructors and the fields of cotypes.
    values: BTreeMap<String, Origin>,
    /// Types, aliases and traits.
    types: BTreeMap<String, Origin>,
}

#[derive(Clone)]
struct Origin {
    module: String,
    /// The type that a constructor or a field can only be imported with.
    owner: Option<String>,
}

impl Scope {
    /// Brings an item into scope, with those of its members that are `wanted`.
    pub(super) fn add(&mut self, module: &str, item: &ItemInfo, wanted: impl Fn(&String) -> bool) {
        let origin =
            |owner: Option<&String>| Origin { module: module.to_owned(), owner: owner.cloned() };
        if item.ty.is_some() {
            self.values.insert(item.name.clone(), origin(None));
            return;
        }
        // The constructors of a hidden type go with it, as they could not be imported beside it.
        self.values.retain(|_, it| it.owner.as_ref() != Some(&item.name) || it.module == module);
        self.types.insert(item.name.clone(), origin(None));
        let owner = Some(&item.name).filter(|_| item.sort != Sort::Trait);
        for member in item.members.iter().filter(|member| wanted(&member.name)) {
            self.values.insert(member.name.clone(), origin(owner));
        }
    }

    pub(super) fn remove_all_from(&mut self, module: &str) {
        self.values.retain(|_, origin| origin.module != module);
        self.types.retain(|_, origin| origin.module != module);
    }

    /// The modules that a name comes from, as a value and as a type.
    pub(super) fn modules_of(&self, name: &str) -> impl Iterator<Item = &str> {
        self.values.get(name).into_iter().chain(self.types.get(name)).map(|it| it.module.as_str())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.modules_of(name).next().is_some()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.values.keys().chain(self.types.keys())
    }

    /// The imports, on one line, of the names that an entry mentions and does not itself provide.
    pub(super) fn imports_for(&self, outline: &Outline) -> String {
        let (own_values, own_types) = provided_by(outline);
        let mut imports = String::new();
        let mut import = |origin: &Origin, item: String| {
            imports.extend(["import ", &origin.module, "(", &item, ") "]);
        };
        for word in &outline.words {
            if let Some(origin) = self.types.get(word).filter(|_| !own_types.contains(&word)) {
                import(origin, format!("{word}()"));
            }
            let Some(origin) = self.values.get(word).filter(|_| !own_values.contains(&word)) else {
                continue;
            };
            match &origin.owner {
                Some(owner) if own_types.contains(&owner) => {}
                Some(owner) => import(origin, format!("{owner}({word})")),
                None => import(origin, quoted(word)),
            }
        }
        imports
    }
}

/// The values and the types that an entry defines or imports by name.
fn provided_by(outline: &Outline) -> (Vec<&String>, Vec<&String>) {
    let Ok(Form::Definitions(definitions)) = &outline.form else { return Default::default() };
    let items = definitions.imports.iter().flat_map(|import| &import.items);
    let names = items.clone().map(|(name, _)| name);
    let members = items.flat_map(|(_, members)| members.iter().flatten());
    let values = definitions.values.iter().chain(names.clone()).chain(members);
    (values.collect(), definitions.types.iter().chain(names).collect())
}

/// A name as source text: an operator needs backquotes.
pub(super) fn quoted(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_alphanumeric() || c == '_');
    if is_word { name.to_owned() } else { format!("`{name}`") }
}
