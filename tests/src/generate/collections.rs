//! Maps and sets.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Expr, Type};

pub(super) fn is_collection(ty: &Type) -> bool {
    matches!(ty.name(), "Map.Map" | "Set.Set")
}

impl Generator<'_> {
    pub(super) fn collection_type(&mut self) -> Type {
        let key = if self.chance(70) { self.scalar() } else { self.ty(1) };
        if self.chance(60) {
            Type::named("Map.Map", [key, self.ty(0)])
        } else {
            Type::named("Set.Set", [key])
        }
    }

    /// A map or a set of this type. Its keys need not have an order.
    pub(super) fn collection(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let (module, _) = ty.name().split_once('.')?;
        ["from_list", "singleton"].into_iter().find_map(|name| {
            self.call(
                self.library_function(&format!("{module}.{name}"))?,
                Demand::giving(ty),
                depth,
            )
        })
    }

    /// A map or a set that is made from a list, and so is large enough to need balancing, after it
    /// has gone through some of its module's functions.
    pub(super) fn collection_pipeline(&mut self, depth: Depth) -> Option<Expr> {
        let keys = self.pipeline(depth.min(1)).filter(|keys| keys.ty.name() == "List")?;
        let (module, entries) = if self.chance(60) {
            let values = Expr::integer(&Type::simple("int32"), 0);
            let count = Expr::integer(&Type::simple("nat"), 40);
            let values = self.library_call("List.range", vec![values, count])?;
            ("Map.", self.library_call("List.zip", vec![keys, values])?)
        } else {
            ("Set.", keys)
        };
        let mut focus = self.library_call(&format!("{module}from_list"), vec![entries])?;
        let mut stages = self.library.clone();
        stages.retain(|it| it.name.starts_with(module) && !it.name.ends_with("singleton"));
        for _ in 0..self.between(1, 4) {
            let (stage, demand) =
                (self.one_of(&stages), Demand { result: None, argument: Some(&focus) });
            focus = self.call(stage, demand, depth.min(1)).unwrap_or(focus);
        }
        Some(focus)
    }
}
