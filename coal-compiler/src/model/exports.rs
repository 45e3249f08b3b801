//! Which module exports which name, for advice on what to import.

use super::{Item, Key, ModuleId, PRELUDE_ID, Program};
use crate::syntax::Symbol;

/// A name that some module exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Export {
    /// Whether the module has imported it from another, and only passes it on.
    pub(crate) is_foreign: bool,
    pub(crate) key: Key,
    pub(crate) module: Symbol,
    /// What an import lists to get it: a constructor comes with its type.
    pub(crate) listed: Symbol,
    /// The type or trait that it is a member of.
    pub(crate) owner: Option<Symbol>,
}

pub(crate) fn exports_of(program: &Program, id: ModuleId) -> impl Iterator<Item = Export> {
    let module = &program.modules[id];
    module.scope.exports.iter().filter_map(move |(&key, &item)| {
        let listed = if let Item::Member(member) = item { Item::Type(member.owner) } else { item };
        let origin = listed.origin(program)?;
        let is_foreign = origin.module != id && origin.module != PRELUDE_ID;
        let owner = item.owner(program).and_then(|owner| Some(owner.origin(program)?.name));
        Some(Export { is_foreign, key, module: module.name, listed: origin.name, owner })
    })
}

/// What the standard modules export, also those that the program does not import.
///
/// Finding that out means loading the whole library, and only advice on an error needs it. So the
/// stages are handed a function that gives the list, and a correct program never calls it.
#[derive(Clone, Copy)]
pub(crate) struct LibraryExports(pub(crate) fn() -> &'static [Export]);

impl LibraryExports {
    /// For checking the library itself: making the real list checks the library, and must not
    /// ask for the list while it does.
    pub(crate) const NONE: Self = Self(|| &[]);

    pub(crate) fn list(self) -> &'static [Export] {
        self.0()
    }
}
