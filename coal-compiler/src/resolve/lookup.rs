//! Entering names in a module's scope, and finding them there.

use hashbrown::hash_map::Entry as Slot;

use super::Resolver;
use super::problem::{ImportProblem, NameProblem};
use crate::model::{DefId, Entry, Item, Key, ModuleId, PRELUDE_ID, Space, TraitId};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::{Name, Path};

impl Resolver<'_> {
    pub(super) fn define(&mut self, space: Space, name: Name, item: Item) {
        self.enter((space, name.symbol), item, name.span, None);
    }

    /// Adds a name that the module defines, or imports from `source`.
    pub(super) fn enter(&mut self, key: Key, item: Item, span: Span, source: Option<Symbol>) {
        let entry = Entry { item, span, source, is_used: false };
        let first = match self.scope_mut().entries.entry(key) {
            Slot::Vacant(slot) => {
                slot.insert(entry);
                return;
            }
            Slot::Occupied(slot) if slot.get().item == item => return,
            // Which of the two a use means is unknown, so no use is checked.
            Slot::Occupied(mut slot) => slot.insert(Entry { item: Item::Broken, ..entry }),
        };
        if first.item != Item::Broken && item != Item::Broken {
            self.report(NameProblem::Clash { name: key.1, first, second: entry });
        }
    }

    /// What an unqualified name stands for, if anything.
    pub(super) fn find(&mut self, key: Key) -> Option<Item> {
        if let Some(entry) = self.scope_mut().entries.get_mut(&key) {
            entry.is_used = true;
            return Some(entry.item);
        }
        let prelude = &self.program.modules[PRELUDE_ID].scope;
        // An operator is in scope everywhere, and so is its name in backquotes.
        let is_operator =
            || !key.1.as_str().starts_with(|it: char| it.is_alphabetic() || it == '_');
        let operator =
            || prelude.entries.get(&key).filter(|_| is_operator()).map(|entry| entry.item);
        let found = prelude.exports.get(&key).copied().or_else(operator);
        found.or_else(|| self.find_field_in_namespaces(key))
    }

    /// There is no syntax to qualify a cotype's field. So `import namespace M` makes the fields of
    /// `M`'s cotypes available without `M.`.
    fn find_field_in_namespaces(&mut self, key: Key) -> Option<Item> {
        if key.0 != Space::Field {
            return None;
        }
        let (name, item) = self.syntax.imports.iter().find_map(|import| {
            let qualifier = import.qualifier().symbol;
            let module = self.scope().namespaces.get(&qualifier)?.module?;
            Some((qualifier, self.offered(module, key)?))
        })?;
        self.scope_mut().namespaces.get_mut(&name)?.is_used = true;
        Some(item)
    }

    /// The item that this module may import from `source` under a name. A standard module may
    /// import from another even what that does not export.
    pub(super) fn offered(&self, source: ModuleId, key: Key) -> Option<Item> {
        let scope = &self.program.modules[source].scope;
        let hidden = || scope.entries.get(&key).filter(|_| self.is_standard());
        scope.exports.get(&key).copied().or_else(|| Some(hidden()?.item))
    }

    /// What a name stands for. `None` means that an error has been reported, here or earlier.
    pub(super) fn lookup(&mut self, space: Space, path: Path) -> Option<Item> {
        let key = (space, path.name.symbol);
        let item = match path.module {
            Some(qualifier) => self.lookup_qualified(space, qualifier, path.name),
            None => self.find(key).or_else(|| {
                self.report_unknown(space, path.name, Vec::new);
                None
            }),
        };
        let Some(item) = item.filter(|&item| item != Item::Broken) else {
            self.error_count += 1;
            return None;
        };
        self.refer(path.name.span, item);
        Some(item)
    }

    /// Records that the name at `span` means `item`, for an editor's questions.
    pub(super) fn refer(&mut self, span: Span, item: Item) {
        if !self.is_quiet {
            self.scope_mut().references.push((span, item));
        }
    }

    /// The module that a qualifier stands for.
    fn namespace(&mut self, qualifier: Name) -> Option<ModuleId> {
        let Some(namespace) = self.scope_mut().namespaces.get_mut(&qualifier.symbol) else {
            self.report_unknown_namespace(qualifier);
            return None;
        };
        namespace.is_used = true;
        let module = namespace.module;
        if !self.is_quiet {
            self.scope_mut().qualifiers.push(qualifier);
        }
        module
    }

    /// The `M.bind` that `M.do` stands for.
    pub(super) fn lookup_bind(&mut self, path: Path) -> Option<DefId> {
        let (module, keyword) = (path.module?, path.name.span);
        let source = self.namespace(module);
        match source.map(|source| (source, self.offered(source, (Space::Value, path.name.symbol))))
        {
            Some((_, Some(Item::Value(def)))) => {
                self.refer(keyword, Item::Value(def));
                return Some(def);
            }
            Some((source, None)) if !self.program.modules[source].scope.has_gaps => {
                self.report(ImportProblem::NoBind { module, keyword });
            }
            _ => self.error_count += 1,
        }
        None
    }

    fn lookup_qualified(&mut self, space: Space, qualifier: Name, name: Name) -> Option<Item> {
        let source = self.namespace(qualifier)?;
        let item = self.offered(source, (space, name.symbol));
        if item.is_none() {
            self.report_not_offered(source, space, name);
        }
        item
    }

    pub(super) fn lookup_trait(&mut self, path: Path) -> Option<TraitId> {
        match self.lookup(Space::Type, path)? {
            Item::Trait(id) => Some(id),
            _ => {
                self.report(NameProblem::NotATrait(path.name));
                None
            }
        }
    }
}
