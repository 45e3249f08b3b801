//! Maps, sets and queues.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Expr, Type};

/// The module of each collection, which is also its type's name, and whether its entries are pairs.
const COLLECTIONS: [(&str, bool); 6] = [
    ("Map", true),
    ("Set", false),
    ("HashMap", true),
    ("HashSet", false),
    ("Deque", false),
    ("PriorityQueue", true),
];

pub(super) fn is_collection(ty: &Type) -> bool {
    COLLECTIONS.iter().any(|&(name, _)| ty.name().split_once('.') == Some((name, name)))
}

pub(super) fn is_search_tree(ty: &Type) -> bool {
    matches!(ty.name(), "Map.Map" | "Set.Set")
}

impl Generator<'_> {
    pub(super) fn collection_type(&mut self) -> Type {
        let key = if self.chance(70) { self.scalar() } else { self.ty(1) };
        let (name, has_pairs) = self.one_of(&COLLECTIONS);
        let value = has_pairs.then(|| self.ty(0));
        Type::named(&format!("{name}.{name}"), [key].into_iter().chain(value))
    }

    /// A collection of this type. Its keys need not have an order or a hash.
    pub(super) fn collection(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let (module, _) = ty.name().split_once('.')?;
        ["from_list", "singleton", "empty"].into_iter().find_map(|name| {
            self.call(
                self.library_function(&format!("{module}.{name}"))?,
                Demand::giving(ty),
                depth,
            )
        })
    }

    /// A collection that is made from a list, and so is large enough to be balanced or to grow, after
    /// it has gone through some of its module's functions.
    pub(super) fn collection_pipeline(&mut self, depth: Depth) -> Option<Expr> {
        let keys = self.pipeline(depth.min(1)).filter(|keys| keys.ty.name() == "List")?;
        let (name, has_pairs) = self.one_of(&COLLECTIONS);
        let module = format!("{name}.");
        let entries = if has_pairs {
            let values = Expr::integer(&Type::simple("int32"), 0);
            let count = Expr::integer(&Type::simple("nat"), 40);
            let values = self.library_call("List.range", vec![values, count])?;
            self.library_call("List.zip", vec![keys, values])?
        } else {
            keys
        };
        let mut focus = self.library_call(&format!("{module}from_list"), vec![entries])?;
        let mut stages = self.library.clone();
        stages.retain(|it| {
            it.name
                .strip_prefix(&module)
                .is_some_and(|name| !["singleton", "empty"].contains(&name))
        });
        for _ in 0..self.between(1, 4) {
            let (stage, demand) =
                (self.one_of(&stages), Demand { result: None, argument: Some(&focus) });
            focus = self.call(stage, demand, depth.min(1)).unwrap_or(focus);
        }
        Some(focus)
    }
}
