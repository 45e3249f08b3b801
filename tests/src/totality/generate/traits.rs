//! The three traits that can be derived, and random ones of the program's own.

use super::Generator;
use super::calls::{Call, Callable};
use crate::totality::code::{Code, code};
use crate::totality::types::{FUNCTION, Name, Type};

/// How many traits, and so methods, are the library's. They come first, in the same order.
pub(super) const STANDARD: usize = 3;
pub(super) const COMPARABLE: usize = 0;
pub(super) const ORDERED: usize = 1;

/// In a method's type: the trait's parameter, and the method's own if it has one.
pub(super) const SUBJECT: &str = "t";
pub(super) const OWN: &str = "b";

#[derive(Clone)]
pub(super) struct Trait {
    pub(super) name: Name,
    pub(super) parent: Option<usize>,
    pub(super) methods: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Method {
    pub(super) of_trait: usize,
    /// The trait that it asks of [`OWN`].
    pub(super) own_trait: Option<usize>,
    pub(super) callable: Callable,
    /// How likely it is to be called. Each body leaves out some of the program's own methods.
    pub(super) weight: usize,
}

impl Generator<'_> {
    pub(super) fn declare_traits(&mut self) {
        let standard = [
            ("Comparable", "`==`", 2, "bool"),
            ("Ordered", "compare", 2, "Ordering"),
            ("Show", "show", 1, "string"),
        ];
        for (name, method, arity, result) in standard {
            self.traits.push(Trait { name: name.into(), parent: None, methods: Vec::new() });
            let params = vec![Type::variable(SUBJECT); arity];
            self.add_method(method.into(), params, Type::plain(result), None);
        }
        for _ in 0..[0, 1, 2, 2, 2, 3, 3, 4][self.below(8)] {
            self.declare_trait();
        }
    }

    fn declare_trait(&mut self) {
        let (name, earlier) = (self.fresh("Tr"), self.traits.len());
        let parent = self.chance(20).then(|| self.below(earlier));
        self.traits.push(Trait { name: name.clone(), parent, methods: Vec::new() });
        let count = 1 + usize::from(self.chance(25));
        let methods = (0..count).map(|_| self.declare_method(earlier)).collect();
        let with = parent.map(|it| format!(" with ({}<{SUBJECT}>)", self.traits[it].name));
        let head = format!("trait {name}<{SUBJECT}>{} {{\n", with.unwrap_or_default());
        self.add_item(&name, code![head, Code::Joined("\n", methods), "\n}"]);
    }

    /// A method that may take values apart, make new ones, or both.
    fn declare_method(&mut self, earlier_traits: usize) -> Code {
        let (mut result, own_trait) = self.method_result(earlier_traits);
        if self.chance(10) {
            result = Type::named("List", [result]);
        }
        let variables = if own_trait.is_some() { &[OWN, SUBJECT][..] } else { &[SUBJECT] };
        let params = loop {
            let count = 1 + usize::from(self.chance(25));
            let params: Vec<_> = (0..count).map(|_| self.method_parameter(variables)).collect();
            let occurs = |name: &&str| params.iter().chain([&result]).any(|ty| ty.mentions(name));
            if variables.iter().all(occurs) {
                break params;
            }
        };
        let name = self.fresh("m");
        let text: Vec<_> = params.iter().chain([&result]).map(Type::to_string).collect();
        let with = own_trait.map(|it| format!(" with ({}<{OWN}>)", self.traits[it].name));
        let text = format!("  {name} : {}{}", text.join(" -> "), with.unwrap_or_default());
        self.add_method(name.clone(), params, result, own_trait);
        Code::from(text).part(&name)
    }

    /// What a method gives, and the trait that it asks of its own parameter if it has one.
    fn method_result(&mut self, earlier_traits: usize) -> (Type, Option<usize>) {
        // An instance can give a value of a type that it does not know only if a method makes one.
        let makers: Vec<_> = (0..earlier_traits).filter(|&it| self.can_make(it)).collect();
        if self.chance(60)
            && let Some(maker) = self.pick(&makers)
        {
            return (Type::variable(OWN), Some(maker));
        }
        let result = if self.chance(50) {
            Type::variable(SUBJECT)
        } else {
            Type::plain(["string", "bool"][self.below(2)])
        };
        (result, self.chance(20).then(|| self.below(earlier_traits)))
    }

    /// Whether a method of a trait gives a value of its type without being given one.
    pub(super) fn can_make(&self, of_trait: usize) -> bool {
        let makes = |&method: &usize| {
            let Callable { params, result, .. } = &self.methods[method].callable;
            *result == Type::variable(SUBJECT) && !params.contains(result)
        };
        self.traits[of_trait].methods.iter().any(makes)
    }

    fn method_parameter(&mut self, variables: &[&str]) -> Type {
        let variable = Type::variable(variables[self.below(variables.len())]);
        match self.below(20) {
            0..9 => variable,
            9 => Type::named("List", [variable]),
            10 => Type::named(FUNCTION, [Type::plain("unit"), variable]),
            _ => Type::plain("unit"),
        }
    }

    /// Adds a method to the newest trait.
    fn add_method(
        &mut self,
        name: Name,
        params: Vec<Type>,
        result: Type,
        own_trait: Option<usize>,
    ) {
        let (method, of_trait) = (self.methods.len(), self.traits.len() - 1);
        let own = own_trait.map(|_| Type::variable(OWN));
        let variables = [SUBJECT.into()].into_iter().chain(own_trait.map(|_| OWN.into())).collect();
        let calls = vec![Call { method, subject: Type::variable(SUBJECT), own }];
        let callable = Callable { name, variables, params, result, calls };

        self.methods.push(Method { of_trait, own_trait, callable, weight: 3 });
        self.traits[of_trait].methods.push(method);
    }
}
