//! Traits and instances: which types have which, and new ones of both.

use super::arrays::is_array;
use super::collections::{is_collection, is_search_tree};
use super::types::mentions_type;
use super::{FUEL, Generator};
use crate::model::{Bindings, Clause, Constraint, Definition, Expr, ExprKind, Form, Instance};
use crate::model::{Item, Name, Pattern, Signature, Trait, Type};

/// The standard traits that a program may implement, with their methods for a type `t`.
const STANDARD: &[(&str, &[&str])] = &[
    ("Comparable", &["== : t -> t -> bool"]),
    ("Show", &["show : t -> string"]),
    ("Semigroup", &["<> : t -> t -> t"]),
    (
        "Numeric",
        &[
            "from_int32 : int32 -> t",
            "from_int64 : int64 -> t",
            "from_bignum : bignum -> t",
            "negate : t -> t",
            "+ : t -> t -> t",
            "- : t -> t -> t",
            "* : t -> t -> t",
        ],
    ),
];

/// The types of methods for a trait of a type constructor `f`.
const HIGHER_METHODS: &[&str] = &[
    "m : a -> f<a>",
    "m : a -> f<a> -> a",
    "m : (a -> b) -> b -> f<a> -> f<b>",
    "m : f<a> -> f<a> -> f<a>",
    "m : f<int32> -> int32",
];

impl Trait {
    pub(super) fn is_higher_kinded(&self) -> bool {
        self.methods[0].ty.contains(&|ty| matches!(ty, Type::Variable(_, it) if !it.is_empty()))
    }
}

impl Generator<'_> {
    pub(super) fn traits(&self) -> Vec<Trait> {
        let declared =
            |item: &Item| if let Item::Trait(it) = item { Some(it.clone()) } else { None };
        self.items.iter().filter_map(declared).collect()
    }

    fn instances(&self, name: &str) -> impl Iterator<Item = &Instance> {
        self.items.iter().filter_map(move |item| match item {
            Item::Instance(instance) if *instance.head.name == *name => Some(instance),
            _ => None,
        })
    }

    /// Whether `ty` is sure to have the trait here.
    pub(super) fn holds(&self, name: &str, ty: &Type) -> bool {
        if let Type::Variable(..) = ty {
            return self
                .assumed
                .iter()
                .any(|given| given.ty == *ty && self.implies(&given.name, name));
        }
        if self.unsettled.as_ref().is_some_and(|it| **it == *name || mentions_type(ty, it)) {
            return false;
        }
        // Where a variable is left, a more specific instance might be the one that applies.
        let matching = self.instances(name).filter(|_| ty.is_ground());
        let mut contexts =
            matching.filter_map(|it| Some((&it.context, it.head.ty.matching(ty)?))).peekable();
        if contexts.peek().is_some() {
            return contexts.all(|(context, types)| {
                context.iter().all(|needed| self.holds(&needed.name, &needed.ty.substitute(&types)))
            });
        }
        match name {
            "Numeric" | "Divisible" => ty.is_number(),
            "Modulo" | "Integral" => ty.is_integer(),
            "FixedWidth" => matches!(ty.name(), "int32" | "int64"),
            "Semigroup" if is_search_tree(ty) => self.holds("Ordered", &ty.arguments()[0]),
            "Semigroup" => matches!(ty.name(), "string" | "List") || is_array(ty),
            "Monad" => matches!(ty.name(), "List" | "Option" | "IO" | "Logged" | "State"),
            "Show" if ty.name() == "PriorityQueue.PriorityQueue" => {
                self.holds("Ordered", &ty.arguments()[0]) && self.is_derivable(name, ty)
            }
            "Show" => self.is_derivable(name, ty),
            // The reference compares by structure, which is not what these do.
            _ if is_collection(ty) && !is_search_tree(ty) && ty.name() != "Deque.Deque" => false,
            "Comparable" | "Ordered" => self.is_derivable(name, ty),
            "Hashable" => !self.has_own_equality(ty) && self.is_derivable(name, ty),
            _ => false,
        }
    }

    fn has_own_equality(&self, ty: &Type) -> bool {
        let mut instances = self.instances("Comparable").chain(self.instances("Ordered"));
        instances.any(|instance| instance.head.ty.name() == ty.name())
    }

    fn implies(&self, given: &str, wanted: &str) -> bool {
        let parent = || self.traits().into_iter().find(|it| *it.name == *given)?.parent;
        given == wanted || parent().is_some_and(|parent| self.implies(&parent, wanted))
    }

    fn is_derivable(&self, name: &str, ty: &Type) -> bool {
        let all_hold = |parts: Vec<&Type>| parts.into_iter().all(|part| self.holds(name, part));
        if let Type::Record(fields, row) = ty {
            return row.is_none() && self.fields(ty).len() == fields.len() && all_hold(ty.parts());
        }
        if ty.is_number()
            || ty.is_tuple()
            || is_array(ty)
            || is_collection(ty)
            || matches!(ty.name(), "bool" | "char" | "string" | "unit")
        {
            return all_hold(ty.parts());
        }
        // A field that holds the type itself is fine if what it holds beside that is.
        let unit = Type::simple("unit");
        let fields: Vec<_> =
            self.constructors(ty).into_iter().flat_map(|(_, fields)| fields).collect();
        !self.constructors(ty).is_empty()
            && fields.iter().all(|field| self.holds(name, &field.replaced(ty, &unit)))
    }

    /// A type that has a fair chance of having the trait.
    pub(super) fn likely_instance(&mut self, name: &str) -> Type {
        let assumed =
            self.assumed.iter().filter(|it| self.implies(&it.name, name)).map(|it| &it.ty);
        let known: Vec<_> =
            assumed.chain(self.instances(name).map(|it| &it.head.ty)).cloned().collect();
        let is_own = self.traits().iter().any(|it| *it.name == *name);
        match self.pick(known) {
            Some(ty) if ty.top_variable().is_some() && self.chance(70) => ty,
            Some(head) if head.top_variable().is_none() && (is_own || self.chance(50)) => {
                let variables = Signature::new(name.into(), head.clone(), Vec::new()).variables;
                let inner = |it: &mut Self| {
                    if it.chance(40) { it.likely_instance(name) } else { it.scalar() }
                };
                head.substitute(
                    &variables.into_iter().map(|variable| (variable, inner(self))).collect(),
                )
            }
            _ if name == "Monad" => self.monad(),
            _ if self.chance(25) => self.any_scalar(),
            _ => self.ty(1),
        }
    }

    pub(super) fn implement_standard_traits(&mut self, ty: &Type) {
        self.unsettled = Some(ty.name().into());
        let types = Bindings::from([("t".into(), ty.clone())]);
        for (name, methods) in STANDARD {
            if self.chance(30) {
                let methods: Vec<_> = methods.iter().map(|text| Signature::read(text)).collect();
                self.implement(Constraint::new(name, ty.clone()), Vec::new(), &methods, &types);
            }
        }
        if self.chance(50)
            && let Some(compare) = self.comparison_by_key(ty)
        {
            let head = Constraint::new("Ordered", ty.clone());
            self.items.push(Item::Instance(Instance {
                head,
                context: Vec::new(),
                methods: vec![compare],
            }));
        }
        self.unsettled = None;
    }

    /// A `compare` that is a true order, so that every way of sorting agrees.
    fn comparison_by_key(&mut self, ty: &Type) -> Option<Definition> {
        self.fuel = FUEL / 2;
        let key = self.lambda(std::slice::from_ref(ty), |it| it.body(&Type::simple("int32"), 2))?;
        let [name, left, right] = ["v"; 3].map(|stem| self.fresh(stem));
        let keys = [&left, &right]
            .map(|side| Expr::local(&name, &key.ty).call(vec![Expr::local(side, ty)]));
        let order = self.library_call("compare", keys.into())?;
        let signature = Signature::new(
            "compare".into(),
            Type::function(&[ty.clone(), ty.clone()], order.ty.clone()),
            Vec::new(),
        );
        let body =
            Expr::new(order.ty.clone(), ExprKind::Let(Pattern::bind(&name, &key.ty), key, order));
        let clause = Clause::plain(vec![Pattern::bind(&left, ty), Pattern::bind(&right, ty)], body);
        Some(Definition { signature, form: Form::Function([clause].into()) })
    }

    pub(super) fn implement(
        &mut self,
        head: Constraint,
        context: Vec<Constraint>,
        methods: &[Signature],
        types: &Bindings,
    ) {
        self.assumed = context.clone();
        let definitions = methods.iter().map(|method| {
            let signature =
                Signature::new(method.name.clone(), method.ty.substitute(types), Vec::new());
            self.attempt(3, |it| {
                it.fuel = FUEL / 3;
                it.define(signature.clone(), method.ty.arity(), 2)
            })
        });
        if let Some(methods) = definitions.collect() {
            self.items.push(Item::Instance(Instance { head, context, methods }));
        }
        self.assumed.clear();
    }

    pub(super) fn declare_traits(&mut self) {
        for _ in 0..self.one_of(&[0, 0, 0, 0, 0, 0, 0, 0, 1, 2]) {
            let is_higher_kinded = self.chance(25);
            let parent = self.traits().pop().filter(|it| it.is_higher_kinded() == is_higher_kinded);
            let declared = self.trait_declaration(is_higher_kinded, parent.map(|it| it.name));
            let heads = match &declared.parent {
                Some(parent) => self.instances(parent).map(|it| it.head.ty.clone()).collect(),
                None => self.heads(is_higher_kinded),
            };
            self.callable.extend(declared.methods.clone());
            self.items.push(Item::Trait(declared.clone()));
            self.unsettled = Some(declared.name.clone());
            for head in heads {
                let variables =
                    head.parts().into_iter().filter(|part| part.top_variable().is_some());
                let context =
                    variables.map(|part| Constraint::new(&declared.name, part.clone())).collect();
                let types = Bindings::from([(declared.variable.clone(), head.clone())]);
                self.implement(
                    Constraint::new(&declared.name, head),
                    context,
                    &declared.methods,
                    &types,
                );
            }
            self.unsettled = None;
        }
    }

    fn trait_declaration(&mut self, is_higher_kinded: bool, parent: Option<Name>) -> Trait {
        let (name, variable) =
            (self.fresh("C"), if is_higher_kinded { "f".into() } else { self.fresh("t") });
        let own = Type::variable(&variable);
        let methods = self.several(1, 2, |it| {
            let ty = match it.below(6) {
                _ if is_higher_kinded => Signature::read(it.one_of(HIGHER_METHODS)).ty,
                0 if !it.has_traces => own.clone(),
                1 => Type::function(&[it.scalar()], own.clone()),
                2 => Type::function(&[own.clone(), own.clone()], own.clone()),
                3 => Type::function(&[it.scalar(), own.clone()], it.scalar()),
                _ => Type::function(std::slice::from_ref(&own), it.scalar()),
            };
            Signature::new(it.fresh("m"), ty, vec![Constraint::new(&name, own.clone())])
        });
        Trait { name, variable, parent, methods }
    }

    /// Heads for instances. Where two overlap, one is ground and so the more specific.
    fn heads(&mut self, is_higher_kinded: bool) -> Vec<Type> {
        let declared = self
            .declared_type(0)
            .filter(|ty| ty.arguments().len() == usize::from(is_higher_kinded));
        let mut heads = Vec::from_iter(declared.map(|ty| Type::simple(ty.name())));
        if is_higher_kinded {
            heads.extend([Type::simple("List"), Type::simple("Option")]);
            return heads;
        }
        let [a, b] = ["t"; 2].map(|stem| Type::variable(&self.fresh(stem)));
        let general = self.one_of(&[
            Type::list(a.clone()),
            Type::named("Option", [a.clone()]),
            Type::tuple([a, b]),
        ]);
        let scalar = self.scalar();
        heads.extend(self.chance(50).then(|| {
            Type::named(general.name(), general.arguments().iter().map(|_| scalar.clone()))
        }));
        heads.extend(
            self.chance(15).then(|| Type::record(vec![("k".into(), scalar.clone())], None)),
        );
        heads.extend([general, scalar, self.scalar()]);
        heads.sort();
        heads.dedup();
        if self.chance(50) {
            heads.reverse();
        }
        heads
    }
}
