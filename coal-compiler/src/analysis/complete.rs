//! What may be written at a place.

use super::describe::{Sort, sort_of};
use super::occurrence::{local_type, show_in};
use super::signature::type_of;
use super::{doc, touches};
use crate::model::tree::{Body, ExprKind, LocalId, SuffixKind};
use crate::model::{Item, Key, ModuleId, PRELUDE, PRELUDE_ID, Program, Space, Ty, Type};
use crate::session::{LIBRARY_EXPORTS, Session};
use crate::source::{FileId, Span};
use crate::syntax::ast::DefinitionKind;
use crate::syntax::{self, Symbol};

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
            ty: type_of(program, item),
            doc,
            ..Self::bare(sort_of(program, item), name.as_str())
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_in_word(character)).filter(|word| !word.is_empty())
}

/// The word or dotted path that a text ends in.
fn last_path(text: &str) -> &str {
    &text[text.trim_end_matches(|character| is_in_word(character) || character == '.').len()..]
}

impl Session {
    /// The names that fit the word at a byte offset. A record's fields are known only if the
    /// definition parses, so after a bare `.` it pays to check with a letter put there.
    pub fn completions(&self, file: FileId, offset: u32) -> Vec<Completion> {
        let Some(module) = self.program.module_in(file) else { return Vec::new() };
        let text = self.program.sources[file].text();
        let before = text[..text.floor_char_boundary(offset as usize)].trim_end_matches(is_in_word);
        let mut found = match (open_import(before), before.strip_suffix('.')) {
            (Some((path, true)), _) => self.importable(path),
            (Some((path, false)), _) => self.module_paths(path),
            (None, Some(subject)) if !subject.ends_with('|') => {
                let qualified = self.qualified(module, last_path(subject).trim_start_matches('.'));
                if qualified.is_empty() { self.fields(module, offset) } else { qualified }
            }
            (None, _) => self.in_scope(module, offset),
        };
        found.retain(|completion| completion.name.starts_with(is_in_word));
        found.sort_unstable();
        found.dedup_by(|one, other| (one.sort, &one.name) == (other.sort, &other.name));
        found
    }

    /// What follows `prefix` in the paths of all known modules.
    fn module_paths(&self, prefix: &str) -> Vec<Completion> {
        let standard = coal_stdlib::MODULES.iter().map(|module| module.0);
        let paths = standard
            .chain(self.modules().into_iter().map(|it| it.path))
            .filter(|&it| it != PRELUDE);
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

    fn importable(&self, path: &str) -> Vec<Completion> {
        if let Some(module) = self.module_named(path) {
            return self.exported(module).filter(|it| it.sort != Sort::Constructor).collect();
        }
        // An import that is still being typed has loaded nothing.
        let exports = LIBRARY_EXPORTS.list().iter().filter(|export| export.module.as_str() == path);
        let sort = |space| if space == Space::Value { Sort::Value } else { Sort::Type };
        exports.map(|export| Completion::bare(sort(export.key.0), export.listed.as_str())).collect()
    }

    fn qualified(&self, module: ModuleId, path: &str) -> Vec<Completion> {
        let (namespaces, prefix) =
            (&self.program.modules[module].scope.namespaces, format!("{path}."));
        let named = namespaces.get(&Symbol::new(path)).and_then(|namespace| namespace.module);
        let longer = namespaces.keys().filter_map(|other| other.as_str().strip_prefix(&prefix));
        let longer = longer.map(|rest| Completion::bare(Sort::Module, rest));
        named.into_iter().flat_map(|id| self.exported(id)).chain(longer).collect()
    }

    fn fields(&self, module: ModuleId, offset: u32) -> Vec<Completion> {
        let program = &self.program;
        let Some((_, body)) = program.body_at(module, offset) else { return Vec::new() };
        let Some((subject, typed)) = selection_at(body, offset) else { return Vec::new() };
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
                members.map(|(key, item)| Completion::of(program, key, item)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn in_scope(&self, module: ModuleId, offset: u32) -> Vec<Completion> {
        let program = &self.program;
        let scope = &program.modules[module].scope;
        let prelude = program.modules[PRELUDE_ID].scope.exports.iter();
        let prelude =
            prelude.filter(|it| !scope.entries.contains_key(it.0)).map(|(&key, &item)| (key, item));
        let items = scope.entries.iter().map(|(&key, entry)| (key, entry.item)).chain(prelude);
        let mut found: Vec<_> = items
            .filter(|it| it.0.0 != Space::Field)
            .map(|(key, item)| Completion::of(program, key, item))
            .collect();
        found.extend(
            scope.namespaces.keys().map(|path| Completion::bare(Sort::Module, path.as_str())),
        );
        if let Some((_, body)) = program.body_at(module, offset) {
            found.extend(locals_at(body, offset).map(|id| Completion {
                ty: Some(local_type(program, body, id)),
                ..Completion::bare(Sort::Local, body.locals[id].name.as_str())
            }));
        }
        found.extend(self.guessed_locals(module, offset));
        found
    }

    /// In a definition that does not parse, any earlier lower-case word may be a local.
    fn guessed_locals(&self, module: ModuleId, offset: u32) -> Vec<Completion> {
        let module = &self.program.modules[module];
        let current = module.syntax.definitions.iter().rfind(|it| it.span.start <= offset);
        let Some(broken) = current.filter(|it| matches!(it.kind, DefinitionKind::Broken { .. }))
        else {
            return Vec::new();
        };
        let tokens = syntax::lex(&self.program.sources[module.file]).tokens.into_iter();
        tokens
            .filter(|it| {
                it.kind == syntax::Kind::Lower
                    && broken.span.start <= it.span.start
                    && it.span.end < offset
            })
            .map(|token| self.program.sources.text(token.span))
            .filter(|word| !module.scope.entries.contains_key(&(Space::Value, Symbol::new(word))))
            .map(|word| Completion::bare(Sort::Local, word))
            .collect()
    }
}

/// If the text ends within an import: the path so far, and whether its list has been opened.
fn open_import(before: &str) -> Option<(&str, bool)> {
    let (earlier, rest) = before.rsplit_once("import ")?;
    let rest = rest.trim_start().trim_start_matches("namespace ").trim_start();
    let (path, list) =
        rest.split_at(rest.find(|it| !is_in_word(it) && it != '.').unwrap_or(rest.len()));
    let is_in_list =
        list.trim_start().starts_with('(') && list.matches('(').count() > list.matches(')').count();
    let is_list = list.chars().all(|it| is_in_word(it) || it.is_whitespace() || "(),".contains(it));
    (!earlier.ends_with(is_in_word) && (list.is_empty() || (is_in_list && is_list)))
        .then_some((path, is_in_list))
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

fn locals_at(body: &Body, offset: u32) -> impl Iterator<Item = LocalId> {
    (0..body.locals.len()).map(LocalId::new).filter(move |&id| {
        let local = &body.locals[id];
        let start = local.binding.map_or(local.span, |it| body.exprs[body.bindings[it].value].span);
        start.end < offset && offset <= local.scope_end
    })
}
