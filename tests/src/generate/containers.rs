//! Types that hold themselves inside a container, and the folds that go through it with `@*`.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Constraint, Expr, ExprKind, Pattern, Signature, Type};

/// What `@*` can go through, each with the function that lists its elements.
const CONTAINERS: [(&str, &str); 5] = [
    ("List", "Coal.Combinators.identity"),
    ("Option", "Option.option_to_list"),
    ("Array.Array", "Array.to_list"),
    ("Map.Map", "Map.values"),
    ("HashMap.HashMap", "HashMap.values"),
];

/// The type of a container's elements.
pub(super) fn element_of(ty: &Type) -> Option<&Type> {
    ty.arguments().last().filter(|_| CONTAINERS.iter().any(|(name, _)| *name == ty.name()))
}

/// Whether `@*` at a container of type `ty` finds values of type `folded`.
pub(super) fn is_container_of(ty: &Type, folded: &Type) -> bool {
    element_of(ty).is_some_and(|element| {
        let is_product = element.is_tuple() || matches!(element, Type::Record(..));
        element == folded
            || is_container_of(element, folded)
            || is_product && element.parts().contains(&folded)
    })
}

impl Generator<'_> {
    pub(super) fn any_container(&mut self, element: &Type) -> Type {
        let (name, _) = self.one_of(&CONTAINERS);
        let element = match self.below(12) {
            0 => self.any_container(element),
            1 => Type::tuple([self.scalar(), element.clone()]),
            2 => {
                Type::record(vec![("a".into(), self.scalar()), ("z".into(), element.clone())], None)
            }
            _ => element.clone(),
        };
        let key = name.ends_with("Map").then(|| self.scalar());
        Type::named(name, key.into_iter().chain([element]))
    }

    /// An instance that has nothing to do with mapping. `@*` must not use it.
    pub(super) fn implement_functor(&mut self) {
        let map = Signature::read("map : (a -> b) -> Map.Map<k, a> -> Map.Map<k, b>");
        let head = Type::named("Map.Map", [Type::variable(&"k".into())]);
        self.implement(Constraint::new("Functor", head), Vec::new(), &[map], &Default::default());
    }

    /// A fold over a value whose containers are not empty.
    pub(super) fn fold_through(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let subject = self.attempt(3, |it| it.declared_type(0).and_then(|ty| it.tree(&ty, 2)))?;
        self.fold_on(subject, ty, depth)
    }

    /// A value with up to `height` levels of containers, if its type holds itself in one.
    pub(super) fn tree(&mut self, ty: &Type, height: usize) -> Option<Expr> {
        let data = self.data.iter().find(|data| data.ty.name() == ty.name())?.clone();
        let is_branch = |field: &Type| is_container_of(field, ty);
        let branching = data.constructors_at(ty).into_iter().zip(data.signatures());
        let branching = branching.filter_map(|((_, fields), constructor)| {
            Some((fields.into_iter().find(is_branch)?, constructor))
        });
        let (container, constructor) = self.pick(branching)?;
        self.fuel = self.fuel.checked_sub(1)?;
        let element = element_of(&container)?;
        let children = self.several(1, 3, |it| {
            let is_tall = height > 1 && element == ty && it.chance(50);
            is_tall.then(|| it.tree(ty, height - 1)).flatten().or_else(|| it.expr(element, 0))
        });
        let container = self.holding(&container, children.into_iter().collect::<Option<_>>()?)?;
        let demand = Demand { result: Some(ty), argument: Some(&container) };
        self.attempt(4, |it| it.call(&constructor, demand, 0))
    }

    fn holding(&mut self, ty: &Type, mut elements: Vec<Expr>) -> Option<Expr> {
        if let [key, _] = ty.arguments() {
            let pair = |value| Some(Expr::tuple(vec![self.expr(key, 0)?, value]));
            elements = elements.into_iter().map(pair).collect::<Option<_>>()?;
        }
        let list = Expr::new(Type::list(elements[0].ty.clone()), ExprKind::List(elements));
        match ty.name().split_once('.') {
            Some((module, _)) => self.library_call(&format!("{module}.from_list"), vec![list]),
            None if ty.name() == "Option" => self.library_call("List.head", vec![list]),
            None => Some(list),
        }
    }

    /// Goes over a container of results, and lets `step` make the total so far from each.
    pub(super) fn gather(
        &mut self,
        results: &Expr,
        ty: &Type,
        step: impl FnOnce(&mut Self, Expr) -> Option<Expr>,
    ) -> Option<Expr> {
        let (_, lister) = CONTAINERS.iter().find(|(name, _)| *name == results.ty.name())?;
        let list = self.library_call(lister, vec![results.clone()])?;
        let start = self.body(ty, 0)?;
        let element = element_of(&results.ty)?;
        let each = self.scoped(|it| {
            let (result, total) = (it.declare("r", element), it.declare("v", ty));
            let patterns = vec![Pattern::bind(&result, element), Pattern::bind(&total, ty)];
            let entry = Expr::local(&result, element);
            let result = match element.remove("z") {
                _ if element == ty => entry,
                Some((field, _)) => Expr::new(field, ExprKind::Field(entry, "z".into())),
                None => {
                    it.library_call("Coal.Combinators.snd", vec![entry.clone()]).unwrap_or(entry)
                }
            };
            Some(Expr::lambda(patterns, step(it, result)?))
        })?;
        self.library_call("List.reduce", vec![each, start, list])
    }
}
