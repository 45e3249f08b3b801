//! Code that is dense in arrays, to test that a change in place never shows in another value.
//!
//! It mostly goes on with the newest version, as real code does, since only then is anything changed
//! in place. But it also comes back to older ones, reads rows and changes them later, and gives one
//! array to two parameters. Arrays are short and positions few, so that two often meet.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Clause, Definition, Expr, ExprKind, Form, Item, Pattern, PatternKind};
use crate::model::{Signature, Type};

/// Some of each layout.
const ELEMENTS: &[&str] =
    &["int32", "int32", "char", "float", "int64", "double", "bool", "Ordering", "string", "nat"];

/// The functions that give an array like the one that they take, beside those with a rule below.
const REMAKERS: &[&str] =
    &["slice", "reverse", "map", "indexed_map", "filter", "sort", "sort_by", "sort_with"];

type Rule = for<'a> fn(&mut Generator<'a>, &Type, Depth) -> Option<Expr>;

/// The ways to make an array from others, each with its weight.
const RULES: &[(usize, Rule)] = &[
    (8, |it, ty, depth| {
        let arguments = vec![it.position(), it.value(inside(ty)?, depth)?, it.value(ty, depth)?];
        it.library_call("Array.set", arguments)
    }),
    (8, |it, ty, depth| {
        let (position, array, element) = (it.position(), it.value(ty, depth / 2)?, inside(ty)?);
        let change =
            it.function_of(std::slice::from_ref(element), |it| it.value(element, depth))?;
        it.library_call("Array.update", vec![position, change, array])
    }),
    (2, |it, ty, depth| {
        let arguments = vec![it.value(inside(ty)?, depth)?, it.value(ty, depth)?];
        it.library_call("Array.push", arguments)
    }),
    (2, |it, ty, depth| {
        let arguments = vec![it.position(), it.position(), it.value(ty, depth)?];
        it.library_call("Array.swap", arguments)
    }),
    (1, |it, ty, depth| {
        let arguments = vec![it.value(ty, depth)?, it.version(ty)?];
        it.library_call("<>", arguments)
    }),
    (1, |it, ty, depth| {
        let (array, name) = (it.value(ty, depth)?, format!("Array.{}", it.one_of(REMAKERS)));
        it.call(it.library_function(&name)?, Demand { result: Some(ty), argument: Some(&array) }, 1)
    }),
    (2, |it, ty, depth| it.after_pop(ty, depth)),
    (6, |it, ty, depth| it.put_back(ty, depth)),
    (16, |it, ty, _| it.version(ty).and_then(|array| it.change_deep(array))),
    (3, |it, ty, depth| it.after_reading(ty, |it| it.value(ty, depth))),
    (2, |it, ty, depth| {
        Some(Expr::branch(it.test_of_length()?, it.value(ty, depth)?, it.value(ty, depth)?))
    }),
    (4, |it, ty, depth| it.steps(1, depth, &|it| it.value(ty, depth))),
    (3, |it, ty, depth| it.array_loop(ty, depth)),
    (5, |it, ty, depth| it.call_on_arrays(ty, depth)),
];

fn array_of(element: Type) -> Type {
    Type::named("Array.Array", [element])
}

pub(super) fn is_array(ty: &Type) -> bool {
    ty.name() == "Array.Array"
}

/// What an array or one of the [containers](Generator::container_of) holds.
fn inside(ty: &Type) -> Option<&Type> {
    ty.parts().last().copied()
}

fn natural(number: usize) -> Expr {
    Expr::integer(&Type::simple("nat"), number)
}

pub(super) fn constructor(
    ty: &Type,
    name: &str,
    fields: impl IntoIterator<Item = Pattern>,
) -> Pattern {
    Pattern::new(ty, PatternKind::Constructor(name.into(), fields.into_iter().collect()))
}

impl Generator<'_> {
    /// Chooses the types of arrays to work with, and defines some functions on them.
    pub(super) fn define_array_functions(&mut self) {
        let (element, nesting) =
            (Type::simple(self.one_of(ELEMENTS)), self.one_of(&[1, 2, 2, 2, 3]));
        for _ in 0..self.below(3) {
            let variable = self.chance(25).then(|| Type::variable(&self.fresh("t")));
            self.choose_array_types(variable.clone().unwrap_or(element.clone()), nesting);
            let mut parameters = self.several(1, 3, Self::array_type);
            let result = self.one_of(&parameters);
            parameters.extend(variable);
            let clause =
                self.clause_of(&parameters, |it| it.steps(1, 2, &|it| it.value(&result, 2)));
            let Some(clause) = clause else { continue };
            let ty = Type::function(&parameters, result);
            let signature = Signature::new(self.fresh("f"), ty, Vec::new());
            self.array_functions.push(signature.clone());
            let form = Form::Function([clause].into());
            self.items.push(Item::Definition(Definition { signature, form }));
        }
        self.choose_array_types(element, nesting);
    }

    /// Some versions of arrays that have been through some changes, in a tuple. Those that are left
    /// out are free to change in place.
    pub(super) fn array_exercise(&mut self) -> Option<Expr> {
        let outermost = self.array_types.iter().rfind(|it| is_array(it))?.clone();
        let first = self.new_array(&outermost)?;
        // In a long one nearly everything ends up shared, which hides a mistake.
        let (count, depth) = self.one_of(&[(1, 2), (2, 1), (2, 2), (3, 1), (3, 2), (4, 3)]);
        self.named(first, |it| {
            it.steps(count, depth, &|it| {
                let mut types = it.several(1, 2, Self::array_type);
                types.retain(is_array);
                types.resize(types.len().max(1), inside(&outermost)?.clone());
                types.insert(it.below(types.len() + 1), outermost.clone());
                Some(Expr::tuple(it.values(&types, depth / 2)?))
            })
        })
    }

    fn choose_array_types(&mut self, element: Type, nesting: usize) {
        let nested = std::iter::successors(Some(element), |inner| Some(array_of(inner.clone())));
        let arrays: Vec<_> = nested.skip(1).take(nesting).collect();
        let held = self.one_of(&arrays);
        self.array_types = [vec![self.container_of(held)], arrays.clone(), arrays].concat();
    }

    fn array_type(&mut self) -> Type {
        self.one_of(&self.array_types.clone())
    }

    /// A type that has the array as its last part.
    fn container_of(&mut self, array: Type) -> Type {
        let nat = Type::simple("nat");
        match self.below(5) {
            0 => Type::tuple([array.clone(), array]),
            1 => Type::record(vec![("a".into(), nat), ("z".into(), array)], None),
            2 => Type::function(&[nat], array),
            3 => Type::named("Map.Map", [nat, array]),
            _ => Type::list(array),
        }
    }

    /// An array, an element or a container.
    fn value(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        if inside(ty).is_none() {
            return self.element(ty);
        }
        let Some(inner) = depth.checked_sub(1).filter(|_| self.chance(80)) else {
            return self.version(ty);
        };
        if !is_array(ty) {
            return self.container(ty, inner);
        }
        let rules: Vec<_> = RULES.iter().flat_map(|&(weight, rule)| vec![rule; weight]).collect();
        self.attempt(4, |it| it.one_of(&rules)(it, ty, inner)).or_else(|| self.version(ty))
    }

    fn values(&mut self, types: &[Type], depth: Depth) -> Option<Vec<Expr>> {
        types.iter().map(|ty| self.value(ty, depth)).collect()
    }

    /// Most often the newest local of this type, and otherwise any, or what a container holds.
    fn version(&mut self, ty: &Type) -> Option<Expr> {
        let is_holder = |other: &Type| !is_array(other) && inside(other) == Some(ty);
        let fitting = self.locals.iter().filter(|it| it.ty == *ty || is_holder(&it.ty));
        let mut fitting: Vec<_> = fitting.map(|it| Expr::local(&it.name, &it.ty)).collect();
        match if self.chance(65) { fitting.pop() } else { self.pick(fitting) } {
            Some(local) if local.ty == *ty => Some(local),
            Some(container) => self.contents(container),
            None if is_array(ty) => self.new_array(ty),
            None => self.container(ty, 0),
        }
    }

    fn element(&mut self, ty: &Type) -> Option<Expr> {
        let literal = self.literal(ty).map(|literal| Expr::literal(ty, literal));
        let plain = literal.or_else(|| self.expr(ty, 0))?;
        let holder = array_of(ty.clone());
        if self.chance(65) || self.locals.iter().all(|it| it.ty != holder) {
            return Some(plain);
        }
        let arguments = vec![self.position(), self.version(&holder)?];
        let found = self.library_call("Array.get", arguments)?;
        self.library_call("Option.with_default", vec![plain, found])
    }

    fn position(&mut self) -> Expr {
        natural(self.one_of(&[0, 0, 0, 0, 0, 1, 1, 2]))
    }

    /// The optimiser cannot know it.
    fn some_length(&mut self) -> Option<Expr> {
        let arrays = self.locals.iter().filter(|it| is_array(&it.ty));
        let arrays: Vec<_> = arrays.map(|it| Expr::local(&it.name, &it.ty)).collect();
        self.pick(arrays).and_then(|array| self.library_call("Array.length", vec![array]))
    }

    fn test_of_length(&mut self) -> Option<Expr> {
        let arguments = vec![self.some_length()?, natural(self.one_of(&[2, 3, 4, 9]))];
        self.library_call("<", arguments)
    }

    fn new_array(&mut self, ty: &Type) -> Option<Expr> {
        let element = inside(ty)?;
        let part = |it: &mut Self| match is_array(element) {
            true => it.new_array(element),
            false => it.element(element),
        };
        // The longest is too large to be copied at each change, and so keeps a history.
        let length = self.one_of(if is_array(element) { &[2, 2, 3] } else { &[2, 3, 9, 17] });
        match self.below(8) {
            0 => part(self)
                .and_then(|it| self.library_call("Array.replicate", vec![natural(length), it])),
            1 => {
                let empty =
                    self.call(self.library_function("Array.empty")?, Demand::giving(ty), 0)?;
                part(self).and_then(|it| self.library_call("Array.push", vec![it, empty]))
            }
            2 => {
                let parts = ExprKind::List(vec![part(self)?, part(self)?]);
                self.library_call(
                    "Array.from_list",
                    vec![Expr::new(Type::list(element.clone()), parts)],
                )
            }
            _ => {
                let each = self.function_of(&[Type::simple("nat")], part)?;
                self.library_call("Array.initialize", vec![natural(length), each])
            }
        }
    }

    fn container(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let held = inside(ty)?;
        if ty.arity() > 0 {
            return self.function_of(&ty.arguments()[..1], |it| it.value(held, depth));
        }
        let array = self.value(held, depth)?;
        let kind = match ty.name() {
            "Map.Map" => return self.library_call("Map.singleton", vec![natural(0), array]),
            "List" => ExprKind::List(vec![array]),
            _ if ty.is_tuple() => ExprKind::Tuple(vec![self.version(held)?, array]),
            _ => ExprKind::Record(vec![("a".into(), natural(0)), ("z".into(), array)], None),
        };
        Some(Expr::new(ty.clone(), kind))
    }

    fn contents(&mut self, container: Expr) -> Option<Expr> {
        let held = inside(&container.ty)?.clone();
        let found = match container.ty.name() {
            "Map.Map" => self.library_call("Map.get", vec![natural(0), container])?,
            "List" => self.library_call("List.last", vec![container])?,
            _ if container.ty.arity() > 0 => return Some(container.call(vec![natural(0)])),
            _ => return Some(Expr::new(held, ExprKind::Field(container, "z".into()))),
        };
        let empty = self.call(self.library_function("Array.empty")?, Demand::giving(&held), 0)?;
        self.library_call("Option.with_default", vec![empty, found])
    }

    /// `count` bindings of new values, and then `body`.
    fn steps(
        &mut self,
        count: usize,
        depth: Depth,
        body: &dyn Fn(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        let Some(left) = count.checked_sub(1) else { return body(self) };
        let (ty, rest) = (self.array_type(), |it: &mut Self| it.steps(left, depth, body));
        match self.below(8) {
            0..3 if is_array(&ty) && self.locals.iter().any(|it| it.ty == array_of(ty.clone())) => {
                let arguments = vec![self.position(), self.version(&array_of(ty.clone()))?];
                let arguments =
                    vec![self.new_array(&ty)?, self.library_call("Array.get", arguments)?];
                self.library_call("Option.with_default", arguments)
                    .and_then(|row| self.named(row, rest))
            }
            // Two arrays arrive at one place by two ways.
            3 if let Some(test) = self.test_of_length() => {
                let types = [ty.clone(), ty];
                let [yes, no] = [self.values(&types, 0)?, self.values(&types, depth / 2)?];
                self.named(Expr::branch(test, Expr::tuple(yes), Expr::tuple(no)), rest)
            }
            _ => self.value(&ty, depth).and_then(|value| self.named(value, rest)),
        }
    }

    /// Any array of the kind that holds rows is read, and `body` may use the row.
    fn after_reading(
        &mut self,
        ty: &Type,
        body: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        let holders =
            self.locals.iter().filter(|it| is_array(&it.ty) && is_array(&it.ty.arguments()[0]));
        let holders: Vec<_> = holders.map(|it| it.ty.clone()).collect();
        let holder = self.pick(holders).and_then(|holder| self.version(&holder))?;
        let (position, otherwise) = (self.position(), self.new_array(ty)?);
        let found = self.library_call("Array.get", vec![position, holder])?;
        self.if_some(found, body, otherwise)
    }

    /// Reads an element, and mostly stores what comes of it in the same place.
    fn put_back(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let (array, from, element) = (self.version(ty)?, self.position(), inside(ty)?);
        let to = if self.chance(80) { from.clone() } else { self.position() };
        let found = self.library_call("Array.get", vec![from, array.clone()])?;
        let store = |it: &mut Self| {
            let new = it.value(element, depth.max(1))?;
            it.library_call("Array.set", vec![to, new, array.clone()])
        };
        self.if_some(found, store, array.clone())
    }

    /// Sets one innermost element, which is how rows come to change in place.
    fn change_deep(&mut self, array: Expr) -> Option<Expr> {
        let (position, element) = (self.position(), &inside(&array.ty)?.clone());
        if !is_array(element) {
            let arguments = vec![position, self.element(element)?, array];
            return self.library_call("Array.set", arguments);
        }
        let change = self.function_of(std::slice::from_ref(element), |it| {
            let row = it.locals.last().map(|row| Expr::local(&row.name, &row.ty))?;
            let changed = it.change_deep(row)?;
            if it.chance(70) { Some(changed) } else { it.named(changed, |it| it.value(element, 1)) }
        })?;
        self.library_call("Array.update", vec![position, change, array])
    }

    fn after_pop(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let (array, otherwise) = (self.value(ty, depth)?, self.new_array(ty)?);
        let popped = self.library_call("Array.pop", vec![array])?;
        self.if_some(popped, |it| it.value(ty, depth), otherwise)
    }

    /// A fold with arrays as its accumulators. It is a loop, or else a function that calls itself.
    fn array_loop(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let (count, go) = (self.some_length()?, self.fresh("go"));
        let mut types = self.several(0, 2, Self::array_type);
        types.insert(self.below(types.len() + 1), ty.clone());
        let (start, whole) = (self.values(&types, 0)?, Type::function(&types, ty.clone()));
        let end = self.function_of(&types, |it| it.value(ty, 1))?;
        let step = self.function_of(&types, |it| {
            let next = Expr::local(&go, &whole).call(it.values(&types, depth.max(1))?);
            if it.chance(60) { Some(next) } else { it.named(next, |it| it.value(ty, 1)) }
        })?;
        let recursion = Pattern::new(&count.ty, PatternKind::recurse(&go));
        let clauses = [
            Clause::plain(vec![constructor(&count.ty, "Zero", [])], end),
            Clause::plain(vec![constructor(&count.ty, "Succ", [recursion])], step),
        ];
        let count = self.library_call("%", vec![count, natural(4)])?;
        Some(Expr::new(ty.clone(), ExprKind::Fold(count, start, clauses.into())))
    }

    fn call_on_arrays(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let signature = self.pick(self.array_functions.clone())?;
        let arity = signature.ty.arity();
        let (parameters, result) = signature.ty.split(arity);
        let types = result.matching(ty)?;
        let parameters: Vec<_> = parameters.iter().map(|it| it.substitute(&types)).collect();
        let function = Type::function(&parameters, ty.clone());
        let arguments = self.values(&parameters, depth / 2)?;
        Some(Expr::new(function, ExprKind::Named(signature.name, types)).call(arguments))
    }

    /// A name for a value, or for each part of a tuple.
    fn names_for(&mut self, ty: &Type) -> Pattern {
        if !ty.is_tuple() {
            return Pattern::bind(&self.declare("v", ty), ty);
        }
        Pattern::new(
            ty,
            PatternKind::Tuple(ty.arguments().iter().map(|it| self.names_for(it)).collect()),
        )
    }

    fn clause_of(
        &mut self,
        types: &[Type],
        body: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Clause> {
        self.scoped(|it| {
            let patterns = types.iter().map(|ty| it.names_for(ty)).collect();
            Some(Clause::plain(patterns, body(it)?))
        })
    }

    fn function_of(
        &mut self,
        types: &[Type],
        body: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        let Clause { patterns, mut arms } = self.clause_of(types, body)?;
        Some(Expr::lambda(patterns, arms.pop()?.1))
    }

    pub(super) fn named(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        let Clause { mut patterns, mut arms } =
            self.clause_of(std::slice::from_ref(&value.ty), body)?;
        let (_, body) = arms.pop()?;
        Some(Expr::new(body.ty.clone(), ExprKind::Let(patterns.pop()?, value, body)))
    }

    pub(super) fn if_some(
        &mut self,
        option: Expr,
        body: impl FnOnce(&mut Self) -> Option<Expr>,
        otherwise: Expr,
    ) -> Option<Expr> {
        let (Clause { patterns, arms }, ty) =
            (self.clause_of(option.ty.arguments(), body)?, otherwise.ty.clone());
        let clauses = [
            Clause { patterns: vec![constructor(&option.ty, "Some", patterns)], arms },
            Clause::plain(vec![constructor(&option.ty, "None", [])], otherwise),
        ];
        Some(Expr::new(ty, ExprKind::Match(option, clauses.into())))
    }
}
