//! Makes programs at random, with no regard to whether they end.
//!
//! First come [data types](data) and [traits](traits), which refer to each other freely. Then
//! `main` is written. An [expression](expr) is built from the type that it must have, by rules that
//! give `None` where they do not apply, and may call any method at any type. Last,
//! [`instances`] follows those calls as the compiler will, and writes an instance wherever one is
//! missing, and now and then where one could be derived. Its methods make further calls, and so on.
//! So all of a program is reachable from `main`, and a cycle arises wherever a call leads back.
//! Programs whose cycles pass through derived instances are the likeliest to be kept.

mod calls;
mod containers;
mod data;
mod definitions;
mod expr;
mod instances;
mod patterns;
mod traits;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use self::calls::{Call, Callable};
use self::data::Data;
pub(super) use self::expr::constant;
use self::instances::{Cycles, Instance};
use self::traits::{Method, Trait};
use super::code::{Code, code};
use super::types::{Name, Type};

/// How many rules may be tried for one body. A search for a value that cannot be had stops here.
const ATTEMPTS: usize = 300;

pub(super) struct Generated {
    pub(super) code: Code,
    /// Whether `main` leads to a cycle through a derived instance and one of the program's own.
    pub(super) has_cycle: bool,
}

#[derive(Clone)]
struct Local {
    name: Name,
    ty: Type,
    /// Whether a pattern has taken it apart already.
    is_opened: bool,
}

/// What the expression in hand can name, besides the top level.
#[derive(Default)]
struct Scope {
    locals: Vec<Local>,
    generic_lets: Vec<Callable>,
}

struct Generator<'a> {
    rng: &'a mut TestRng,
    names: usize,
    /// How likely each of the rules for expressions is. Each program has its own taste.
    weights: Vec<usize>,
    data: Vec<Data>,
    traits: Vec<Trait>,
    methods: Vec<Method>,
    instances: Vec<Instance>,
    /// The functions and top-level `let`s that are finished. Calling one makes no cycle by name.
    helpers: Vec<Callable>,
    items: Vec<Code>,
    scope: Scope,
    /// The methods that the body in hand calls, itself or through the helpers that it names.
    calls: Vec<Call>,
    /// The method in hand, at the head of its instance. There is none in `main`.
    writing: Option<Call>,
    /// How many more rules may be tried for the body in hand.
    attempts: usize,
    /// How many more folds, `let`s, helpers and matches the body in hand may have.
    room: usize,
    /// Whether the body in hand may make calls that [risk a plain cycle](Self::is_bold).
    is_daring: bool,
}

/// The first program from this seed for which every body can be written, and which is kept.
pub(super) fn program(seed: u64) -> Generated {
    let rng = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    loop {
        if let Some(program) = Generator::new(rng).program() {
            return program;
        }
    }
}

impl<'a> Generator<'a> {
    fn new(rng: &'a mut TestRng) -> Self {
        let weights = expr::RULES.iter().map(|rule| rule.0 * rng.random_range(1..4)).collect();

        Self {
            rng,
            is_daring: false,
            room: 0,
            names: 0,
            weights,
            data: Data::built_in(),
            traits: Vec::new(),
            methods: Vec::new(),
            instances: Vec::new(),
            helpers: Vec::new(),
            items: vec!["import Coal.Show(Show, show)".into(), containers::IMPORTS.into()],
            scope: Scope::default(),
            calls: Vec::new(),
            writing: None,
            attempts: 0,
        }
    }

    fn program(mut self) -> Option<Generated> {
        self.declare_data();
        self.declare_traits();
        let mut printed = Vec::new();
        for _ in 0..1 + self.below(3) {
            printed.push(self.printed()?);
        }
        let roots = std::mem::take(&mut self.calls);
        let cycles = self.write_instances(&roots)?;
        // The check has the least to think about in the sorts that come up most often.
        let is_through = self.items.iter().chain(&printed).any(|it| it.to_string().contains("@*"));
        let percent_kept = match cycles {
            Cycles::None if is_through => 15,
            Cycles::ThroughDerived if is_through => 75,
            Cycles::None => 2,
            Cycles::Plain => 6,
            Cycles::ThroughDerived => 25,
            Cycles::WithOwnTraits => 100,
        };
        self.chance(percent_kept).then_some(())?;
        if is_through && self.chance(40) {
            self.write_functors(&printed[0]);
        }
        let statement = |value| code!["  IO.println(", value, ");"].part(&self.fresh("statement"));
        let statements = printed.into_iter().map(statement).collect();
        let has_cycle = matches!(cycles, Cycles::ThroughDerived | Cycles::WithOwnTraits);
        self.items.push(code!["fun main() = do {\n", Code::Joined("\n", statements), "\n}"]);
        Some(Generated { code: Code::Joined("\n", self.items), has_cycle })
    }

    /// What a method gives, or what a fold makes of a value that has containers to go through.
    fn printed(&mut self) -> Option<Code> {
        let ty = self.own_data_type(&[], 2);
        let is_folded = self.is_tree(&ty) && self.chance(50);
        if is_folded { self.fold_of_new_value(&ty) } else { self.call_at_own_type() }
    }

    fn fold_of_new_value(&mut self, ty: &Type) -> Option<Code> {
        self.start_body(None);
        let (value, local) = (self.value(ty, 5)?.annotated(ty), self.fresh_local(ty));
        let head = code!["let ", &local.name, " = ", value, " in "];
        let fold =
            self.with_locals(vec![local], |this| this.any_fold(&Type::plain("string"), 2))?;
        Some(code![head, fold])
    }

    /// What a method of a standard trait gives for a value of one of the program's types.
    fn call_at_own_type(&mut self) -> Option<Code> {
        self.start_body(None);
        let ty = self.own_data_type(&[], 2);
        let value = self.value(&ty, 5)?.annotated(&ty);
        let (name, method) = (self.fresh("x"), self.below(traits::STANDARD));
        let method = self.methods[method].callable.clone();
        let local = Local { name: name.clone(), ty: ty.clone(), is_opened: false };
        let bindings = [(traits::SUBJECT.into(), ty)].into();
        let call = self.with_locals(vec![local], |this| this.call(&method, &bindings, 0))?;
        Some(code!["let ", &name, " = ", value, " in ", call])
    }

    fn start_body(&mut self, writing: Option<Call>) {
        self.is_daring = self.chance(8);
        for method in traits::STANDARD..self.methods.len() {
            self.methods[method].weight = if self.chance(50) { 3 } else { 0 };
        }
        (self.attempts, self.room, self.writing) = (ATTEMPTS, self.below(4), writing);
    }

    fn add_item(&mut self, name: &str, item: Code) {
        self.items.push(item.part(name));
    }

    fn with_locals<T>(&mut self, locals: Vec<Local>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.locals.clone();
        self.scope.locals.extend(locals);
        let result = work(self);
        self.scope.locals = outer;
        result
    }

    /// Does `work` at the top level, where only these locals are in scope.
    fn apart<T>(&mut self, locals: Vec<Local>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, Scope { locals, generic_lets: Vec::new() });
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Takes back all that `work` has added to the program, if it fails.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (items, helpers, calls) = (self.items.len(), self.helpers.len(), self.calls.len());
        let result = work(self);
        if result.is_none() {
            self.items.truncate(items);
            self.helpers.truncate(helpers);
            self.calls.truncate(calls);
        }
        result
    }

    fn fresh(&mut self, prefix: &str) -> Name {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn fresh_local(&mut self, ty: &Type) -> Local {
        Local { name: self.fresh("x"), ty: ty.clone(), is_opened: false }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.rng.random_range(0..limit)
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())].clone())
    }

    /// A local that passes a test. The newer are more likely, so that what is bound gets used.
    fn pick_local(&mut self, test: impl Fn(&Local) -> bool) -> Option<Local> {
        let found: Vec<_> = self.scope.locals.iter().filter(|it| test(it)).cloned().collect();
        let newest = found.iter().rev().find(|_| self.chance(45)).cloned();
        newest.or_else(|| self.pick(&found))
    }
}
