//! A whole program: its modules and the tables of their items.

use std::rc::Rc;

use hashbrown::HashSet;

use super::instances::InstanceIndex;
use super::tree::Body;
use super::{
    Alias, AliasId, Constraint, ConstructorId, DataType, Def, DefId, DefKind, Instance, InstanceId,
    Known, Member, Scope, Trait, TraitId, TypeId, Types,
};
use crate::index::index_type;
use crate::source::{FileId, Sources};
use crate::syntax::{Symbol, ast};

index_type!(
    /// A module of the program.
    ModuleId for Module
);

/// All that is known of a program.
///
/// The tables may still hold items that an edit has removed. So to go through the program, start
/// from the modules in [`Self::order`], and not from a table.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub(crate) sources: Sources,
    pub(crate) types: Types,
    pub(crate) modules: Vec<Module>,
    /// Each module comes after those that it imports.
    pub(crate) order: Vec<ModuleId>,
    pub(crate) data_types: Vec<DataType>,
    pub(crate) aliases: Vec<Alias>,
    pub(crate) traits: Vec<Trait>,
    pub(crate) instances: Vec<Instance>,
    pub(crate) defs: Vec<Def>,
    pub(crate) known: Known,
    pub(super) instance_index: InstanceIndex,
}

#[derive(Debug)]
pub(crate) struct Module {
    /// What messages call it. That is its path, unless it is in a package: then it is the way for
    /// the project to import it, usually with the package's namespace first.
    pub(crate) name: Symbol,
    /// The whole path that its file declares, as in `Shop.Stock`.
    pub(crate) path: Symbol,
    /// The name of the package that it lies in, if it does.
    pub(crate) package: Option<Symbol>,
    pub(crate) file: FileId,
    pub(crate) is_standard: bool,
    pub(crate) syntax: Rc<ast::Module>,
    /// The module of each import, where there is one.
    pub(crate) imports: Vec<Option<ModuleId>>,
    pub(crate) scope: Scope,
    pub(crate) items: ModuleItems,
}

impl Module {
    /// The path in each import that leads to a module, as it is written, and that module.
    pub(crate) fn imported(&self) -> impl Iterator<Item = (ast::Name, ModuleId)> {
        let imports = self.syntax.imports.iter().zip(&self.imports);
        imports.filter_map(|(import, &target)| Some((import.module, target?)))
    }
}

/// Whether an import can hold a module's name. None can hold one such as `coal-json:Parser`, which
/// a package's module has if both of its spellings mean other modules.
pub(crate) fn is_importable(name: Symbol) -> bool {
    !name.as_str().contains(':')
}

/// What one module declares.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModuleItems {
    pub(crate) data_types: Vec<TypeId>,
    pub(crate) aliases: Vec<AliasId>,
    pub(crate) traits: Vec<TraitId>,
    pub(crate) instances: Vec<InstanceId>,
    /// Also the methods of its traits and instances.
    pub(crate) defs: Vec<DefId>,
    /// The definitions whose bodies are checked with the module, each after those that it names.
    /// In the program's own modules, that is all that have a body.
    pub(crate) checked: Vec<DefId>,
}

impl Program {
    /// The typed body of one of [`ModuleItems::checked`]. Most standard definitions are not among
    /// those: for a definition that may be standard, call `library::check_on_demand`.
    pub(crate) fn checked_body(&self, def: DefId) -> Rc<Body> {
        self.defs[def].body.clone().expect("the definition has been checked")
    }

    /// Frees what only lowering needs of a definition's body. A top-level fold keeps all, since
    /// the folds that name it look at its clauses. So does a standard definition, as they are few.
    pub(crate) fn free_tree(&mut self, def: DefId) {
        let def = &mut self.defs[def];
        if !self.modules[def.origin.module].is_standard
            && def.kind != DefKind::Fold
            && let Some(body) = def.body.as_mut().and_then(Rc::get_mut)
        {
            (body.exprs, body.patterns, body.locals) = Default::default();
        }
    }

    pub(crate) fn module_in(&self, file: FileId) -> Option<ModuleId> {
        self.order.iter().copied().find(|&id| self.modules[id].file == file)
    }

    /// The path to write in `importer` for an import of `target`, if there is a fitting one.
    pub(crate) fn spelling_for(&self, importer: &Module, target: ModuleId) -> Option<Symbol> {
        if let Some((written, _)) = importer.imported().find(|import| import.1 == target) {
            return Some(written.symbol);
        }
        let target = &self.modules[target];
        match target.package {
            _ if target.is_standard || target.package == importer.package => Some(target.path),
            // A package should not come to depend on a project that uses it.
            None => None,
            Some(_) => Some(target.name).filter(|&name| is_importable(name)),
        }
    }

    /// The definition that is written around `offset`, if it is checked with its module.
    pub(crate) fn body_at(&self, module: ModuleId, offset: u32) -> Option<(DefId, &Body)> {
        self.modules[module].items.checked.iter().find_map(|&id| {
            let body = self.defs[id].body.as_deref()?;
            let span = body.exprs[body.root].span;
            (span.start..=span.end).contains(&offset).then_some((id, body))
        })
    }

    pub(crate) fn constructor(&self, id: ConstructorId) -> &Member {
        &self.data_types[id.owner].members[id.index as usize]
    }

    pub(crate) fn parents_of(&self, constraint: Constraint) -> impl Iterator<Item = Constraint> {
        let parents = self.traits[constraint.trait_id].parents.iter();
        parents.map(move |&trait_id| Constraint { trait_id, ..constraint })
    }

    /// The constraints and all that they imply: their traits' parents at the same types, the
    /// parents of those, and so on.
    pub(crate) fn with_ancestors(
        &self,
        start: impl IntoIterator<Item = Constraint>,
    ) -> HashSet<Constraint> {
        let mut all = HashSet::new();
        let mut pending: Vec<_> = start.into_iter().collect();
        while let Some(constraint) = pending.pop() {
            if all.insert(constraint) {
                pending.extend(self.parents_of(constraint));
            }
        }
        all
    }

    /// Whether an error may have cost the program an instance. A missing one is then not reported.
    pub(crate) fn has_lost_instances(&self) -> bool {
        self.order.iter().any(|&module| self.modules[module].scope.has_lost_instances)
    }
}
