//! Import and export lists.

use hashbrown::HashMap;

use super::import_edit::{without_entry, without_import};
use super::problem::ImportProblem;
use super::{Resolver, closest};
use crate::model::{Constraint, Item, Key, ModuleId, Namespace, Space};
use crate::source::Span;
use crate::syntax::ast;

fn key_of(listed: &ast::Item) -> Key {
    (if listed.is_type { Space::Type } else { Space::Value }, listed.name.symbol)
}

impl Resolver<'_> {
    /// `source` is `None` if the module could not be loaded.
    pub(super) fn import(&mut self, import: &ast::Import, source: Option<ModuleId>) {
        let path = import.module.symbol;
        self.scope_mut().has_lost_instances |= source.is_none();
        if source.is_some_and(|source| self.program.modules[source].scope.brings_orphans()) {
            self.scope_mut().orphan_sources.insert(path);
        }
        let Some(list) = &import.items else {
            return self.import_namespace(import.qualifier(), source);
        };
        for listed in list {
            let key = key_of(listed);
            let found = source.and_then(|source| {
                let item = self.offered(source, key);
                if item.is_none() {
                    self.report_not_offered(source, key.0, listed.name);
                }
                Some((source, item?))
            });
            let item = found.map_or(Item::Broken, |found| found.1);
            self.enter(key, item, listed.name.span, Some(path));
            self.scope_mut().has_gaps |= listed.is_type && item == Item::Broken;
            let Some((source, item)) = found else { continue };
            self.refer(listed.name.span, item);
            let mut members = item.members(self.program);
            members.retain(|&(key, _)| self.offered(source, key).is_some());
            for (key, member, span) in self.choose_members(listed, item, members) {
                self.enter(key, member, span, Some(path));
            }
        }
    }

    fn import_namespace(&mut self, name: ast::Name, module: Option<ModuleId>) {
        let new = Namespace { module, span: name.span, is_used: false };
        let first = self.scope_mut().namespaces.entry(name.symbol).or_insert(new);
        if first.module != module {
            // Which of the two a use means is unknown, so no use is checked.
            let (known, first) = (first.module.take().and(module), first.span);
            if known.is_some() {
                self.report(ImportProblem::NamespaceTwice { name, first });
            }
        }
    }

    /// The constructors, fields or methods that come with an entry of an import or export list:
    /// those that it names, or all if it names none. Each has the span that brings it in.
    fn choose_members(
        &mut self,
        listed: &ast::Item,
        owner: Item,
        members: Vec<(Key, Item)>,
    ) -> Vec<(Key, Item, Span)> {
        let Some(names) = &listed.members else {
            return members.into_iter().map(|(key, item)| (key, item, listed.name.span)).collect();
        };
        let by_name: HashMap<_, _> = members.iter().map(|member| (member.0.1, *member)).collect();
        let mut chosen = Vec::new();
        for &name in names {
            if let Some(&(key, item)) = by_name.get(&name.symbol) {
                self.refer(name.span, item);
                chosen.push((key, item, name.span));
            } else if owner != Item::Broken {
                let similar = closest(name.symbol, by_name.keys().copied());
                self.report(ImportProblem::NoSuchMember { owner: listed.name, name, similar });
                self.scope_mut().has_gaps = true;
            }
        }
        chosen
    }

    pub(super) fn export(&mut self) {
        let Some(list) = &self.syntax.exports else {
            let scope = self.scope_mut();
            let own = scope.entries.iter().filter(|(_, entry)| entry.source.is_none());
            scope.exports.extend(own.map(|(&key, entry)| (key, entry.item)));
            return;
        };
        for listed in list {
            let key = key_of(listed);
            let item = self.find(key).unwrap_or_else(|| {
                self.report_unknown_export(key.0, listed.name);
                Item::Broken
            });
            self.scope_mut().exports.insert(key, item);
            self.refer(listed.name.span, item);
            // A member that this module cannot see is not its to pass on.
            let mut members = item.members(self.program);
            // A module can export only the members that are in its own scope.
            members.retain(|&(key, member)| self.find(key) == Some(member));
            for (key, member, _) in self.choose_members(listed, item, members) {
                self.scope_mut().exports.insert(key, member);
            }
        }
    }

    pub(super) fn note_orphans(&mut self) {
        let (program, module) = (&*self.program, self.module);
        let is_orphan = |head: Constraint| {
            let types = program.types.names_in(head.ty).map(|id| &program.data_types[id].origin);
            types.chain([&program.traits[head.trait_id].origin]).all(|it| it.module != module)
        };
        let mut instances = program.modules[module].items.instances.iter();
        self.scope_mut().has_orphans = instances.any(|&id| is_orphan(program.instances[id].head));
    }

    pub(super) fn report_unused_imports(&mut self) {
        if self.scope().has_gaps || self.scope().has_lost_code || self.error_count > 0 {
            return;
        }
        let file = &self.program.sources[self.program.modules[self.module].file];
        let mut unused = Vec::new();
        for import in &self.syntax.imports {
            let path = import.module.symbol;
            let whole =
                || without_import(file, import, self.scope().orphan_sources.contains(&path));
            let Some(list) = &import.items else {
                let namespace = self.scope().namespaces[&import.qualifier().symbol];
                if !namespace.is_used && namespace.module.is_some() {
                    unused.push(ImportProblem::Unused { name: import.module, fix: whole() });
                }
                continue;
            };
            for (position, listed) in list.iter().enumerate() {
                if !self.is_import_used(key_of(listed)) {
                    let fix =
                        if list.len() == 1 { whole() } else { without_entry(file, list, position) };
                    unused.push(ImportProblem::Unused { name: listed.name, fix });
                }
            }
        }
        self.diagnostics.extend(unused.into_iter().map(Into::into));
    }

    fn is_import_used(&self, key: Key) -> bool {
        let entries = &self.scope().entries;
        let is_used = |key| entries.get(&key).is_some_and(|entry| entry.is_used);
        let item = entries[&key].item;
        is_used(key)
            || item == Item::Broken
            || item.members(self.program).into_iter().any(|member| is_used(member.0))
    }
}
