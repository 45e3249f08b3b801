//! The names that a module can use, and what they stand for.

use hashbrown::{HashMap, HashSet};

use super::{
    AliasId, ConstructorId, DefId, DefKind, ModuleId, Origin, PRELUDE_ID, Program, TraitId, TypeId,
};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

/// A sort of name. One name may stand for a different thing in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Space {
    Value,
    Constructor,
    /// The fields of cotypes.
    Field,
    /// Types, aliases and traits.
    Type,
}

pub(crate) type Key = (Space, Symbol);

/// What a name that is not local stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Value(DefId),
    /// A constructor, or a field of a cotype.
    Member(ConstructorId),
    Type(TypeId),
    Alias(AliasId),
    Trait(TraitId),
    /// Something whose definition or import was reported as wrong.
    Broken,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) item: Item,
    /// The name in its definition or import.
    pub(crate) span: Span,
    /// The module that it was imported from.
    pub(crate) source: Option<Symbol>,
    pub(crate) is_used: bool,
}

/// An `import namespace`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Namespace {
    /// `None` if it could not be loaded.
    pub(crate) module: Option<ModuleId>,
    /// The path or the alias, in the first import that has it.
    pub(crate) span: Span,
    pub(crate) is_used: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Scope {
    /// What the module defines or imports.
    pub(crate) entries: HashMap<Key, Entry>,
    /// By their qualifiers: the alias if there is one, and otherwise the path.
    pub(crate) namespaces: HashMap<Symbol, Namespace>,
    pub(crate) exports: HashMap<Key, Item>,
    /// Each place where the module refers to an item. Declarations are not included.
    pub(crate) references: Vec<(Span, Item)>,
    /// Each place where a namespace qualifies a name.
    pub(crate) qualifiers: Vec<Name>,
    /// Each place where a name was reported as unknown.
    pub(crate) unknown: HashMap<Span, Key>,
    /// Whether an earlier error may have kept a name out of this scope. An unknown name is then
    /// probably a consequence of that error, and is not reported.
    pub(crate) has_gaps: bool,
    /// Whether a definition was dropped because of an error. It may have used any import, so none
    /// is reported as unused.
    pub(crate) has_lost_code: bool,
    /// Whether a dropped definition may have been an instance, or an import that could not be
    /// loaded may have had one.
    pub(crate) has_lost_instances: bool,
    /// Whether the module has an *orphan*: an instance whose trait and types are all declared
    /// elsewhere. Only an orphan can matter to a program that uses nothing else of the module.
    pub(crate) has_orphans: bool,
    /// The paths of the imports that [bring orphans](Self::brings_orphans).
    pub(crate) orphan_sources: HashSet<Symbol>,
}

impl Scope {
    /// Whether the module has an orphan, or imports one that has at any depth.
    pub(crate) fn brings_orphans(&self) -> bool {
        self.has_orphans || !self.orphan_sources.is_empty()
    }
}

impl Program {
    /// How a module can write a constructor: by its name, or else under a namespace.
    pub(crate) fn constructor_path(&self, module: ModuleId, id: ConstructorId) -> Option<String> {
        let (module, name) = (&self.modules[module], self.constructor(id).origin.name);
        let (key, item) = ((Space::Constructor, name), Item::Member(id));
        let is_exported_by = |id: ModuleId| self.modules[id].scope.exports.get(&key) == Some(&item);
        let is_in_scope = match module.scope.entries.get(&key) {
            Some(entry) => entry.item == item,
            None => is_exported_by(PRELUDE_ID),
        };
        if is_in_scope || [TypeId::UNIT, TypeId::BOOL].contains(&id.owner) {
            return Some(name.to_string());
        }
        let namespaces = module.scope.namespaces.iter();
        let paths = namespaces.filter(|it| it.1.module.is_some_and(is_exported_by));
        Some(format!("{}.{name}", paths.map(|it| it.0.as_str()).min()?))
    }
}

impl Item {
    pub(crate) fn origin(self, program: &Program) -> Option<Origin> {
        Some(match self {
            Self::Value(id) => program.defs[id].origin,
            Self::Member(id) => program.constructor(id).origin,
            Self::Type(id) => program.data_types[id].origin,
            Self::Alias(id) => program.aliases[id].origin,
            Self::Trait(id) => program.traits[id].origin,
            Self::Broken => return None,
        })
    }

    /// A type's constructors or fields, or a trait's methods.
    pub(crate) fn members(self, program: &Program) -> Vec<(Key, Item)> {
        match self {
            Self::Type(owner) => {
                let data = &program.data_types[owner];
                let space = if data.is_codata { Space::Field } else { Space::Constructor };
                let item = |index| Self::Member(ConstructorId { owner, index });
                let keys = data.members.iter().map(|member| (space, member.origin.name));
                keys.zip((0..).map(item)).collect()
            }
            Self::Trait(id) => (program.traits[id].methods.iter())
                .map(|&def| ((Space::Value, program.defs[def].origin.name), Self::Value(def)))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The type or trait that this is a member of.
    pub(crate) fn owner(self, program: &Program) -> Option<Self> {
        match self {
            Self::Member(id) => Some(Self::Type(id.owner)),
            Self::Value(id) => match program.defs[id].kind {
                DefKind::Method(owner, _) => Some(Self::Trait(owner)),
                _ => None,
            },
            _ => None,
        }
    }
}
