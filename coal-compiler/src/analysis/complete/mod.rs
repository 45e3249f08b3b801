//! What may be written at a place.

mod locals;
mod place;
mod unfinished;

use hashbrown::HashSet;

use self::locals::{locals_at, parameters_before};
use self::place::{InImport, code_before, in_import, last_path};
use super::describe::{Sort, sort_of};
use super::occurrence::{local_type, show_in};
use super::signature::type_of;
use super::{doc, touches};
use crate::edit::is_in_word;
use crate::model::tree::{Body, ExprKind, SuffixKind};
use crate::model::{Item, Key, ModuleId, PRELUDE, PRELUDE_ID, Private, Program, Space, Ty, Type};
use crate::session::{LIBRARY_EXPORTS, Session};
use crate::source::{FileId, Span};
use crate::syntax::Symbol;
use crate::syntax::ast::DefinitionKind;

/// A name that fits at the cursor. Whether it starts as the word there does is not considered.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Completion {
    /// What it is.
    pub sort: Sort,
    /// The name.
    pub name: String,
    /// Its type, if it is a value and that is known.
    pub ty: Option<String>,
    /// The text of its doc comment.
    pub doc: Option<String>,
}

impl Completion {
    fn bare(sort: Sort, name: &str) -> Self {
        Self { sort, name: name.to_owned(), ty: None, doc: None }
    }

    fn of(program: &Program, (_, name): Key, item: Item) -> Self {
        let doc = doc(program, item.origin(program).and_then(|origin| origin.doc));
        Self {
            ty: type_of(program, &Private::default(), item),
            doc,
            ..Self::bare(sort_of(program, item), name.as_str())
        }
    }
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_in_word(character)).filter(|word| !word.is_empty())
}

impl Session {
    /// The names that fit the word at a byte offset: none in a comment or a literal. Locals and a
    /// record's fields are known only if the definition parses, so it pays to check the program
    /// with [`Self::text_for_completion`] first.
    pub fn completions(&self, file: FileId, offset: u32) -> Vec<Completion> {
        let Some(module) = self.program.module_in(file) else { return Vec::new() };
        let Some(code) = code_before(&self.program.sources[file], offset) else {
            return Vec::new();
        };
        let mut found = match (in_import(&code), code.trim_end().strip_suffix('.')) {
            (Some(InImport::Path(prefix)), _) => self.module_paths(module, prefix),
            (Some(InImport::List(path)), _) => self.importable(module, path),
            (Some(InImport::Members { module: path, owner }), _) => {
                self.members(module, path, owner)
            }
            (None, _) if let Some((body, record, typed)) = self.updated_at(module, offset) => {
                self.fields_of(module, body, record, typed)
            }
            (None, Some(subject)) if !subject.ends_with('|') => {
                let qualified = self.qualified(module, last_path(subject).trim_start_matches('.'));
                if qualified.is_empty() { self.fields(module, offset) } else { qualified }
            }
            (None, _) => self.in_scope(module, code.len() as u32),
        };
        found.retain(|completion| completion.name.starts_with(is_in_word));
        // Of a record's fields with one label, the first hides the others.
        found.sort_by(|one, other| (one.sort, &one.name).cmp(&(other.sort, &other.name)));
        found.dedup_by(|one, other| (one.sort, &one.name) == (other.sort, &other.name));
        found
    }

    /// What follows `prefix` in the paths of all known modules.
    fn module_paths(&self, importer: ModuleId, prefix: &str) -> Vec<Completion> {
        let standard = coal_stdlib::MODULES.iter().map(|module| module.0);
        let paths = standard.chain(self.importable_paths(importer)).filter(|&it| it != PRELUDE);
        paths
            .filter_map(|path| Some(Completion::bare(Sort::Module, path.strip_prefix(prefix)?)))
            .collect()
    }

    fn exported(&self, module: ModuleId) -> impl Iterator<Item = Completion> {
        let exports = self.program.modules[module].scope.exports.iter();
        exports
            .filter(|it| it.0.0 != Space::Field)
            .map(|(&key, &item)| Completion::of(&self.program, key, item))
    }

    fn importable(&self, importer: ModuleId, path: &str) -> Vec<Completion> {
        if let Some(module) = self.module_seen_from(importer, path) {
            return self.exported(module).filter(|it| it.sort != Sort::Constructor).collect();
        }
        // An import that is still being typed has loaded nothing.
        let exports = LIBRARY_EXPORTS.list().iter().filter(|export| export.module.as_str() == path);
        let sort = |space| if space == Space::Value { Sort::Value } else { Sort::Type };
        exports.map(|export| Completion::bare(sort(export.key.0), export.listed.as_str())).collect()
    }

    /// The constructors, fields or methods that a module exports with one of its types or traits.
    fn members(&self, importer: ModuleId, path: &str, owner: &str) -> Vec<Completion> {
        let (program, owner) = (&self.program, Symbol::new(owner));
        let Some(module) = self.module_seen_from(importer, path) else { return Vec::new() };
        let exports = &program.modules[module].scope.exports;
        (exports.get(&(Space::Type, owner)).into_iter())
            .flat_map(|owner| owner.members(program))
            .filter(|(key, _)| exports.contains_key(key))
            .map(|(key, item)| Completion::of(program, key, item))
            .collect()
    }

    fn qualified(&self, module: ModuleId, path: &str) -> Vec<Completion> {
        let (namespaces, prefix) =
            (&self.program.modules[module].scope.namespaces, format!("{path}."));
        let named = namespaces.get(&Symbol::new(path)).and_then(|namespace| namespace.module);
        let longer = namespaces.keys().filter_map(|other| other.as_str().strip_prefix(&prefix));
        let longer = longer.map(|rest| Completion::bare(Sort::Module, rest));
        let mut found: Vec<_> = named.into_iter().flat_map(|id| self.exported(id)).collect();
        if found.iter().any(|it| it.name == "bind") {
            found.push(Completion::bare(Sort::Keyword, "do"));
        }
        found.extend(longer);
        found
    }

    /// The record whose field an update names at `offset`, and that label.
    fn updated_at(&self, module: ModuleId, offset: u32) -> Option<(&Body, Ty, Span)> {
        let (_, body) = self.program.body_at(module, offset)?;
        let mut levels = body.exprs.iter().flat_map(|expr| match &expr.kind {
            ExprKind::Update(update) => &update.levels[..],
            _ => &[],
        });
        levels.find_map(|level| {
            let field = level.fields.iter().find(|field| touches(field.span, offset))?;
            Some((body, level.ty, field.span))
        })
    }

    fn fields(&self, module: ModuleId, offset: u32) -> Vec<Completion> {
        let Some((_, body)) = self.program.body_at(module, offset) else { return Vec::new() };
        let Some((subject, typed)) = selection_at(body, offset) else { return Vec::new() };
        self.fields_of(module, body, subject, typed)
    }

    fn fields_of(
        &self,
        module: ModuleId,
        body: &Body,
        subject: Ty,
        typed: Span,
    ) -> Vec<Completion> {
        let program = &self.program;
        match program.types.get(subject) {
            Type::Record(fields, rest) => (fields.iter())
                // Inference adds whatever is typed to an open record.
                .filter(|field| rest.is_none() || field.0.as_str() != program.sources.text(typed))
                .map(|&(label, ty)| Completion {
                    ty: Some(show_in(program, body, ty)),
                    ..Completion::bare(Sort::Field, label.as_str())
                })
                .collect(),
            &Type::Named(owner, _) if program.data_types[owner].is_codata => {
                let members = Item::Type(owner).members(program).into_iter();
                let visible = members.filter(|&(key, item)| sees_field(program, module, key, item));
                visible.map(|(key, item)| Completion::of(program, key, item)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What a word that starts at `offset` may be without a qualifier.
    fn in_scope(&self, module: ModuleId, offset: u32) -> Vec<Completion> {
        let program = &self.program;
        let scope = &program.modules[module].scope;
        let mut found = self.locals(module, offset);
        let hidden: HashSet<Key> =
            found.iter().map(|local| (Space::Value, Symbol::new(&local.name))).collect();
        // An import of what is private or absent leaves a broken entry.
        let entries =
            scope.entries.iter().filter(|it| it.1.item != Item::Broken || it.1.source.is_none());
        let prelude = program.modules[PRELUDE_ID].scope.exports.iter();
        let prelude =
            prelude.filter(|it| !scope.entries.contains_key(it.0)).map(|(&key, &item)| (key, item));
        let items = entries.map(|(&key, entry)| (key, entry.item)).chain(prelude);
        let items = items.filter(|(key, _)| key.0 != Space::Field && !hidden.contains(key));
        found.extend(items.map(|(key, item)| Completion::of(program, key, item)));
        found.extend(
            scope.namespaces.keys().map(|path| Completion::bare(Sort::Module, path.as_str())),
        );
        found
    }

    fn locals(&self, id: ModuleId, offset: u32) -> Vec<Completion> {
        let (program, module) = (&self.program, &self.program.modules[id]);
        if let Some((_, body)) = program.body_at(id, offset) {
            let local = |id| Completion {
                ty: Some(local_type(program, body, id)),
                ..Completion::bare(Sort::Local, body.locals[id].name.as_str())
            };
            return locals_at(body, offset).into_iter().map(local).collect();
        }
        let current = module.syntax.definitions.iter().rfind(|it| it.span.start <= offset);
        let broken = current.filter(|it| matches!(it.kind, DefinitionKind::Broken { .. }));
        (broken.into_iter())
            .flat_map(|it| parameters_before(&program.sources[module.file], it.span, offset))
            .map(|name| Completion::bare(Sort::Local, name))
            .collect()
    }
}

/// Whether a module can name a cotype's field: by an import of it, or of a namespace that has it.
fn sees_field(program: &Program, module: ModuleId, key: Key, field: Item) -> bool {
    let scope = &program.modules[module].scope;
    let namespaces = scope.namespaces.values().filter_map(|namespace| namespace.module);
    let mut exports = namespaces.chain([PRELUDE_ID]).map(|id| &program.modules[id].scope.exports);
    match scope.entries.get(&key) {
        Some(entry) => entry.item == field,
        None => exports.any(|exports| exports.get(&key) == Some(&field)),
    }
}

/// The type before the `.` at `offset`, and the label after it.
fn selection_at(body: &Body, offset: u32) -> Option<(Ty, Span)> {
    body.exprs.iter().find_map(|expr| {
        let ExprKind::Suffixes(head, suffixes) = &expr.kind else { return None };
        let is_label = |kind: &_| !matches!(kind, SuffixKind::Call(_));
        let position =
            suffixes.iter().position(|it| is_label(&it.kind) && touches(it.span, offset))?;
        let subject = position.checked_sub(1).map_or(body.exprs[*head].ty, |at| suffixes[at].ty);
        Some((subject, suffixes[position].span))
    })
}
