//! Maps, sets and queues.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Expr, Signature, Type};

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

impl<'a> Generator<'a> {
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

    /// A collection that is made from a list, and so is large enough to be balanced or to grow, with
    /// the functions of its module that take one.
    fn filled_collection(&mut self, depth: Depth) -> Option<(Expr, Vec<&'a Signature>)> {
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
        let collection = self.library_call(&format!("{module}from_list"), vec![entries])?;
        let mut stages = self.library.clone();
        stages.retain(|it| {
            it.name
                .strip_prefix(&module)
                .is_some_and(|name| !["singleton", "empty"].contains(&name))
        });
        Some((collection, stages))
    }

    /// A collection after it has gone through some of its module's functions.
    pub(super) fn collection_pipeline(&mut self, depth: Depth) -> Option<Expr> {
        let (mut focus, stages) = self.filled_collection(depth)?;
        for _ in 0..self.between(1, 4) {
            let (stage, demand) =
                (self.one_of(&stages), Demand { result: None, argument: Some(&focus) });
            focus = self.call(stage, demand, depth.min(1)).unwrap_or(focus);
        }
        Some(focus)
    }

    /// Versions of one collection, in a tuple. Each is a change to the newest or to an older one,
    /// and no change may show in the version that it was made from.
    pub(super) fn collection_versions(&mut self) -> Option<Expr> {
        let (first, stages) = self.filled_collection(1)?;
        let count = self.between(2, 4);
        self.after_versions(Vec::new(), first, &stages, count)
    }

    fn after_versions(
        &mut self,
        mut versions: Vec<Expr>,
        newest: Expr,
        stages: &[&Signature],
        count: usize,
    ) -> Option<Expr> {
        self.named(newest, |it| {
            versions.extend(it.locals.last().map(|it| Expr::local(&it.name, &it.ty)));
            let newest = versions.last()?.clone();
            let from = if it.chance(60) { newest.clone() } else { it.one_of(&versions) };
            match count.checked_sub(1) {
                Some(left) => {
                    let next = it.attempt(20, |it| it.next_version(&from, stages))?;
                    it.after_versions(versions, next, stages, left)
                }
                None => Some(Expr::tuple(vec![it.one_of(&versions), from, newest])),
            }
        })
    }

    fn next_version(&mut self, from: &Expr, stages: &[&Signature]) -> Option<Expr> {
        let stage = self.one_of(stages);
        if !stage.name.contains(".pop_") {
            return self.call(stage, Demand { result: Some(&from.ty), argument: Some(from) }, 0);
        }
        let popped = self.library_call(&stage.name, vec![from.clone()])?;
        let rest = |it: &mut Self| it.locals.last().map(|it| Expr::local(&it.name, &it.ty));
        self.if_some(popped, rest, from.clone())
    }
}
