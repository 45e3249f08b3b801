//! Reports of names that are not there, with what was probably meant.

use super::Resolver;
use super::import_edit::new_import;
use super::problem::{ImportProblem, NameProblem};
use crate::diagnostic::MOST_SHOWN;
use crate::model::{Key, Module, ModuleId, PRELUDE_ID, Space};
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

/// A suggestion may differ by one edit for this many characters of the name. So a name of one or
/// two characters, which is close to any other short name, gets none but for its case.
const CHARACTERS_PER_EDIT: usize = 3;

/// However long the name is, more edits than this make a different name and not a typing error.
const MOST_EDITS: usize = 3;

/// Longer names are not compared, since that takes time in the product of the two lengths.
const LONGEST_COMPARED: usize = 100;

/// The candidate that `name` is most likely a typing error for. An edit adds, drops or changes a
/// character, or swaps two neighbours. Case is ignored.
pub(crate) fn closest(name: Symbol, candidates: impl Iterator<Item = Symbol>) -> Option<Symbol> {
    let text = name.as_str().to_lowercase();
    let tolerance = (text.chars().count() / CHARACTERS_PER_EDIT).min(MOST_EDITS);
    candidates
        .filter(|&other| other != name && other.as_str().len().abs_diff(text.len()) <= MOST_EDITS)
        .filter(|other| other.as_str().len() <= LONGEST_COMPARED)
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

/// Whether other languages write this name for code that is still missing.
fn is_placeholder(name: Symbol) -> bool {
    matches!(name.as_str(), "todo" | "undefined" | "unimplemented" | "sorry" | "TODO")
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
    /// An unknown name is reported once, and not at all if an earlier error may explain it.
    fn is_worth_reporting(&mut self, key: Key) -> bool {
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
        if !self.is_worth_reporting((space, name.symbol)) {
            return;
        }
        if let Some(problem) = self.path_with_colons(space, name) {
            // What follows is then unknown for the same reason.
            self.scope_mut().has_gaps = true;
            return self.report(problem);
        }
        self.scope_mut().unknown.insert(name.span, (space, name.symbol));
        if matches!(space, Space::Value | Space::Constructor) && is_placeholder(name.symbol) {
            return self.report(NameProblem::Placeholder(name));
        }
        let mut similar = None;
        if self.wants_advice() {
            similar = foreign_spelling(space, name.symbol)
                .or_else(|| closest(name.symbol, self.names_in_scope(space).chain(locals())));
        }
        // Haskell writes a named hole as `_name`.
        let is_named_hole =
            name.symbol.as_str().strip_prefix('_').is_some_and(|it| !it.starts_with('_'));
        if space == Space::Value && similar.is_none() && is_named_hole {
            return self.report(NameProblem::Placeholder(name));
        }
        self.report(NameProblem::Unknown { space, name, similar });
    }

    /// Recognises `List::map` and `Option::Some`, which parse as a constructor before a list's
    /// `::`.
    fn path_with_colons(&mut self, space: Space, name: Name) -> Option<NameProblem> {
        let rest = &self.program.sources[name.span.file].text()[name.span.end as usize..];
        if space != Space::Constructor || !rest.starts_with("::") {
            return None;
        }
        let is_module = coal_stdlib::source(name.symbol.as_str()).is_some()
            || self.scope().namespaces.contains_key(&name.symbol);
        (is_module || self.find((Space::Type, name.symbol)).is_some())
            .then_some(NameProblem::PathWithColons { name, is_module })
    }

    pub(super) fn report_unknown_namespace(&mut self, name: Name) {
        if !self.is_worth_reporting((Space::Type, Symbol::new(&format!("{name}.")))) {
            return;
        }
        let path = name.symbol;
        let standard = coal_stdlib::MODULES.iter().map(|module| Symbol::new(module.0));
        let loaded = self.program.order.iter().map(|&id| &self.program.modules[id]);
        let modules: Vec<_> =
            standard.chain(loaded.flat_map(|module| [module.name, module.path])).collect();
        let similar = self.imported_spelling_of(path).or_else(|| {
            let known = modules.iter().chain(self.scope().namespaces.keys());
            closest(path, known.copied()).filter(|_| !modules.contains(&path))
        });
        let file = &self.program.sources[name.span.file];
        let import = new_import(file, self.syntax, &format!("namespace {path}"));
        self.report(NameProblem::UnknownNamespace { name, similar, import });
    }

    /// `CoalJson.Parser` for `Parser`, or the other way round, if that is how a package's module
    /// has been imported as a namespace. Likewise the alias, for a module that has one.
    fn imported_spelling_of(&self, path: Symbol) -> Option<Symbol> {
        let imports = self.syntax.imports.iter().zip(&self.program.modules[self.module].imports);
        let mut namespaces = imports.filter(|(import, _)| import.items.is_none());
        let is_meant = |module: &Module| module.name == path || module.path == path;
        let found =
            namespaces.find(|it| it.1.is_some_and(|id| is_meant(&self.program.modules[id])));
        found.map(|(import, _)| import.qualifier().symbol)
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
        let (module, path) = (source.name, source.path);
        let problem = match (hidden, owner) {
            (Some(entry), _) => {
                ImportProblem::Private { module, path, name, definition: entry.span }
            }
            (None, Some(owner)) => ImportProblem::BareConstructor { name, owner: owner.name },
            (None, None) if self.program.modules[PRELUDE_ID].scope.exports.contains_key(&key) => {
                ImportProblem::InPrelude { module, name }
            }
            (None, None) => {
                let is_offered = |name: &Symbol| source.scope.exports.contains_key(&(space, *name));
                let similar = (foreign_spelling(space, name.symbol).filter(is_offered))
                    .or_else(|| closest(name.symbol, exported));
                let library = if self.wants_advice() { self.library.list() } else { &[] };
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
