//! The containers that `@*` folds through.

use hashbrown::HashSet;

use super::{DefId, Program, Ty, Type, TypeId};

/// The standard types that `@*` goes through. Each holds finitely many values of its last
/// argument, and has the name of the module with its functions.
pub(crate) const CONTAINERS: [&str; 5] = ["List", "Option", "Array", "Map", "HashMap"];

impl Program {
    /// The `map` of the library's own `Functor` for a container. It is called by name, so that no
    /// instance of the program can take its place and hand the fold something that is not a part.
    pub(crate) fn container_map(&self, id: TypeId) -> Option<DefId> {
        let origin = self.data_types[id].origin;
        let home = &self.modules[origin.module];
        if !home.is_standard || !CONTAINERS.contains(&origin.name.as_str()) {
            return None;
        }
        let mut instances = home.items.instances.iter().map(|&it| &self.instances[it]);
        let functor = instances.find(|it| {
            it.head.trait_id == self.known.functor && self.types.name_of(it.head.ty) == Some(id)
        })?;
        functor.methods[0]
    }

    /// Whether `@*` at a `part` would find the data type that `whole` is of. This is for advice, so
    /// it goes by the type's name alone.
    pub(crate) fn holds_in_container(&self, part: Ty, whole: Ty) -> bool {
        let wanted = self.types.name_of(whole).filter(|&id| Some(id) != self.types.name_of(part));
        let (mut pending, mut seen) = (vec![part], HashSet::new());
        while let Some(ty) = pending.pop().filter(|_| wanted.is_some()) {
            match self.types.get(ty) {
                _ if !seen.insert(ty) => {}
                Type::Named(id, _) if Some(*id) == wanted => return true,
                Type::Named(id, args) => pending.extend(self.container_map(*id).and(args.last())),
                layer @ (Type::Tuple(_) | Type::Record(..)) => pending.extend(layer.parts()),
                _ => {}
            }
        }
        false
    }
}
