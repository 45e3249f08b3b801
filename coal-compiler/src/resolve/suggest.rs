//! Reports of names that are not there, with what was probably meant.

use super::problem::{Edit, ImportProblem, NameProblem};
use super::{Item, Key, PRELUDE_ID, Resolver, Space};
use crate::diagnostic::MOST_SHOWN;
use crate::session::library_exports;
use crate::syntax::Symbol;
use crate::syntax::ast::Name;
use crate::types::{ModuleId, Program};

const MOST_IMPORTS_OFFERED: usize = 4;

/// A name that some module exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Export {
    /// Whether the module only passes it on.
    pub(crate) is_foreign: bool,
    pub(crate) key: Key,
    pub(crate) module: Symbol,
    /// What an import lists to get it: a constructor comes with its type.
    pub(crate) listed: Symbol,
}

pub(crate) fn exports_of(program: &Program, id: ModuleId) -> impl Iterator<Item = Export> {
    let module = &program.modules[id];
    module.scope.exports.iter().filter_map(move |(&key, &item)| {
        let listed = if let Item::Member(member) = item { Item::Type(member.owner) } else { item };
        let origin = listed.origin(program)?;
        let is_foreign = origin.module != id && origin.module != PRELUDE_ID;
        Some(Export { is_foreign, key, module: module.name, listed: origin.name })
    })
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn closest(name: Symbol, candidates: impl Iterator<Item = Symbol>) -> Option<Symbol> {
    let text = name.as_str().to_lowercase();
    let tolerance = (text.chars().count() / 3).min(3);
    candidates
        .filter(|&other| other != name && other.as_str().len().abs_diff(text.len()) <= 3)
        .filter(|other| other.as_str().len() <= 100)
        .map(|other| (strsim::osa_distance(&text, &other.as_str().to_lowercase()), other))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, other)| other)
}

/// The built-in type that other languages call by this name.
pub(crate) fn builtin_meant_by(name: Symbol) -> Option<&'static str> {
    Some(match name.as_str().to_lowercase().as_str() {
        "int" | "integer" | "i32" => "int32",
        "long" | "i64" => "int64",
        "bigint" => "bignum",
        "real" | "f64" => "double",
        "f32" => "float",
        "boolean" => "bool",
        "str" | "text" => "string",
        _ => return None,
    })
}

/// What Coal calls the thing that other languages call by this name.
fn foreign_spelling(space: Space, name: Symbol) -> Option<Symbol> {
    if let Some(builtin) = builtin_meant_by(name).filter(|_| space == Space::Type) {
        return Some(Symbol::new(builtin));
    }
    let ours = match name.as_str() {
        "foldl" | "fold_left" => "reduce_left",
        "foldr" | "fold_right" => "reduce_right",
        "putStrLn" => "println_string",
        "putStr" => "print_string",
        "getLine" => "readln",
        "len" => "length",
        "fmap" => "map",
        "flat_map" | "flatMap" => "concat_map",
        "to_string" | "toString" => "show",
        "null" | "nil" => "None",
        "Maybe" => "Option",
        "Either" => "Result",
        "Eq" => "Comparable",
        "Ord" => "Ordered",
        "Num" => "Numeric",
        "Just" => "Some",
        "Nothing" => "None",
        "True" => "true",
        "False" => "false",
        _ => return None,
    };
    Some(Symbol::new(ours))
}

impl Resolver<'_> {
    fn is_news(&mut self, key: Key) -> bool {
        !self.is_quiet && !self.scope().has_gaps && self.unknown.insert(key)
    }

    fn wants_advice(&self) -> bool {
        !self.is_standard() && self.diagnostics.len() < MOST_SHOWN
    }

    fn names_in_scope(&self, space: Space) -> impl Iterator<Item = Symbol> {
        let prelude = self.program.modules[PRELUDE_ID].scope.exports.keys();
        self.scope()
            .entries
            .keys()
            .chain(prelude)
            .filter(move |key| key.0 == space)
            .map(|key| key.1)
    }

    pub(super) fn report_unknown(
        &mut self,
        space: Space,
        name: Name,
        locals: impl FnOnce() -> Vec<Symbol>,
    ) {
        if !self.is_news((space, name.symbol)) {
            return;
        }
        let (mut similar, mut imports) = (None, Vec::new());
        if self.wants_advice() {
            imports = self.imports_that_bring((space, name.symbol));
            similar = foreign_spelling(space, name.symbol)
                .or_else(|| closest(name.symbol, self.names_in_scope(space).chain(locals())));
        }
        self.report(NameProblem::Unknown { space, name, similar, imports });
    }

    /// Edits that would bring a name into scope.
    fn imports_that_bring(&self, key: Key) -> Vec<Edit> {
        let program = &*self.program;
        let own: Vec<_> = (0..program.modules.len())
            .map(ModuleId::new)
            .filter(|&id| id != self.module && !program.modules[id].is_standard)
            .collect();
        let is_hidden = |path| own.iter().any(|&id| program.modules[id].name == path);
        let standard = library_exports().iter().copied().filter(|export| export.key == key);
        let mut exports: Vec<_> = (own.iter().flat_map(|&id| exports_of(program, id)))
            .filter(|export| export.key == key)
            .chain(standard.filter(|export| !is_hidden(export.module)))
            .collect();
        exports.sort_by_key(|export| (export.is_foreign, export.module.as_str().len(), *export));
        exports
            .into_iter()
            .take(MOST_IMPORTS_OFFERED)
            .map(|export| self.import_edit(export))
            .collect()
    }

    fn import_edit(&self, Export { module, listed, .. }: Export) -> Edit {
        let title = format!("import it: `import {module}({listed})`");
        let existing = (self.syntax.imports.iter())
            .filter(|import| import.module.symbol == module)
            .find_map(|import| import.items.as_ref()?.last());
        match existing {
            Some(last) => Edit { title, span: last.span.after(), text: format!(", {listed}") },
            None => self.new_import(title, &format!("{module}({listed})")),
        }
    }

    fn new_import(&self, title: String, what: &str) -> Edit {
        Edit { title, span: self.syntax.imports_end, text: format!("\n  import {what}") }
    }

    pub(super) fn report_unknown_namespace(&mut self, name: Name) {
        if !self.is_news((Space::Type, Symbol::new(&format!("{name}.")))) {
            return;
        }
        let path = name.symbol;
        let standard = coal_stdlib::MODULES.iter().map(|module| Symbol::new(module.0));
        let modules: Vec<_> = standard.chain(self.program.modules.iter().map(|m| m.name)).collect();
        let similar = closest(path, modules.iter().copied()).filter(|_| !modules.contains(&path));
        let title = format!("import it: `import namespace {path}`");
        let import = self.new_import(title, &format!("namespace {path}"));
        self.report(NameProblem::UnknownNamespace { name, similar, import });
    }

    pub(super) fn report_not_offered(&mut self, source: ModuleId, space: Space, name: Name) {
        let source = &self.program.modules[source];
        if source.scope.has_gaps {
            return;
        }
        let key = (space, name.symbol);
        let owner = (source.scope.exports.get(&(Space::Constructor, name.symbol)))
            .and_then(|item| item.owner(self.program)?.origin(self.program))
            .filter(|_| space == Space::Type);
        let hidden = (source.scope.entries.get(&key))
            .filter(|entry| entry.source.is_none() && !source.is_standard);
        let exported = source.scope.exports.keys().filter(|key| key.0 == space).map(|key| key.1);
        let module = source.name;
        let problem = match (hidden, owner) {
            (Some(entry), _) => ImportProblem::Private { module, name, definition: entry.span },
            (None, Some(owner)) => ImportProblem::BareConstructor { name, owner: owner.name },
            (None, None) if self.program.modules[PRELUDE_ID].scope.exports.contains_key(&key) => {
                ImportProblem::InPrelude { module, name }
            }
            (None, None) => {
                let is_offered = |name: &Symbol| source.scope.exports.contains_key(&(space, *name));
                let similar = (foreign_spelling(space, name.symbol).filter(is_offered))
                    .or_else(|| closest(name.symbol, exported));
                let library = if self.wants_advice() { library_exports() } else { &[] };
                let homes = library.iter().filter(|export| export.key == key && !export.is_foreign);
                let homes = homes.map(|export| export.module).collect();
                ImportProblem::Missing { module, name, similar, homes }
            }
        };
        self.report(problem);
    }

    pub(super) fn report_unknown_export(&mut self, space: Space, name: Name) {
        if self.scope().has_gaps {
            return;
        }
        let constructor = self.find((Space::Constructor, name.symbol));
        let owner = constructor.and_then(|item| item.owner(self.program)?.origin(self.program));
        self.report(match owner {
            Some(owner) => ImportProblem::BareConstructor { name, owner: owner.name },
            None => {
                let similar = closest(name.symbol, self.names_in_scope(space));
                ImportProblem::UnknownExport { name, similar }
            }
        });
    }
}
