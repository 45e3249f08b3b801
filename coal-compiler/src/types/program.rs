//! A whole program: its modules and the tables of their items.

use std::rc::Rc;

use super::instances::InstanceIndex;
use super::tree::Body;
use super::{
    Alias, AliasId, ConstructorId, DataType, Def, DefId, Instance, InstanceId, Known, Member,
    Trait, TraitId, TypeId, Types,
};
use crate::index::index_type;
use crate::resolve::{self, Scope};
use crate::source::{FileId, Sources};
use crate::syntax::{Symbol, ast};

index_type!(
    /// A module of the program.
    ModuleId for Module
);

/// The tables may hold items that an edit has since removed. Only those of the modules in
/// [`Self::order`] are part of the program.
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
    /// The whole path, as in `Shop.Stock`.
    pub(crate) name: Symbol,
    pub(crate) file: FileId,
    pub(crate) is_standard: bool,
    pub(crate) syntax: Rc<ast::Module>,
    pub(crate) scope: Scope,
    pub(crate) items: ModuleItems,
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
    /// The typed body of any definition but a trait's method. A standard one is checked when it
    /// is first asked for.
    pub(crate) fn body(&mut self, def: DefId) -> Rc<Body> {
        if self.defs[def].body.is_none() {
            // The library's own test shows that these are none.
            let diagnostics = &mut Vec::new();
            let resolved = resolve::body(self, def, diagnostics);
            let effort = &mut super::Effort::starting(&self.types);
            super::infer_group(self, vec![resolved], effort, diagnostics);
            super::constraints::settle_standard(self, def);
        }
        self.defs[def].body.clone().expect("it has just been checked")
    }

    pub(crate) fn module_in(&self, file: FileId) -> Option<ModuleId> {
        self.order.iter().copied().find(|&id| self.modules[id].file == file)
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
}
