//! `do` blocks, plain and qualified, and a module with a `bind` of its own.

use std::mem::{replace, take};

use super::call::Demand;
use super::{Depth, FUEL, Generator};
use crate::model::{Data, Expr, ExprKind, Item, Signature, Statement, Type};

/// What the program's own `bind` takes first, and what it gives. It need be no monad's.
const OWN_ACTIONS: &[&str] = &["a", "List<a>", "Option<a>", "(int32, a)", "bool -> a"];
const OWN_RESULTS: &[&str] = &["b", "b", "List<b>", "(b, int32)", "int32", "string"];

/// The type variable for what a statement gives. It is not `a`, which the program's own `bind` has.
const GIVEN: &str = "given";

pub(super) fn task_of(result: Type) -> Type {
    Type::named("IO", [result])
}

impl Generator<'_> {
    /// Defines `Own.Steps.bind`. The program's other items are put out of its sight.
    pub(super) fn define_bind(&mut self) {
        let (action, result) = (self.one_of(OWN_ACTIONS), self.one_of(OWN_RESULTS));
        let text = format!("Own.Steps.bind : ({action}) -> (a -> {result}) -> {result}");
        let others = (take(&mut self.items), replace(&mut self.data, Data::built_in()));
        self.fuel = FUEL / 2;
        let definition = self.attempt(3, |it| it.define(Signature::read(&text), 2, 2));
        (self.items, self.data) = others;
        self.callable.extend(definition.as_ref().map(|it| it.signature.clone()));
        self.items.extend(definition.map(Item::Definition));
    }

    /// A block of type `ty` that starts by running `actions`.
    pub(super) fn block(&mut self, actions: Vec<Expr>, ty: &Type, depth: Depth) -> Option<Expr> {
        let (monad, _) = ty.unapply()?;
        let module = self.chance(15).then_some("Coal.Monad");
        let action = monad.apply([Type::variable(&GIVEN.into())]);
        self.statements(module, &action, actions, ty, depth)
    }

    /// A qualified block that gives this type, if some module's `bind` can.
    pub(super) fn qualified_block(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let all = self.library.iter().copied().chain(&self.callable);
        let fitting = all.filter(|it| it.constraints.is_empty()).filter_map(|it| {
            let module = it.name.strip_suffix(".bind")?.to_owned();
            let (parameters, result) = it.ty.split(2);
            Some((module, parameters[0].clone(), result.matching(ty)?))
        });
        let (module, action, mut types) = self.pick(fitting.collect::<Vec<_>>())?;
        types.insert("a".into(), Type::variable(&GIVEN.into()));
        self.statements(Some(&module), &action.substitute(&types), Vec::new(), ty, depth)
    }

    /// A qualified block of any type.
    pub(super) fn any_qualified_block(&mut self, depth: Depth) -> Option<Expr> {
        let result = Type::named("Result", [self.ty(0), self.ty(0)]);
        let own = self.callable.iter().find(|it| it.name.ends_with(".bind"));
        let ty = match own.map(|it| it.ty.split(2).1) {
            Some(ty) if self.chance(70) => ty.substitute(&[("b".into(), self.ty(0))].into()),
            _ if self.chance(40) => task_of(result),
            _ => result,
        };
        self.qualified_block(&ty, depth)
    }

    /// A block whose statements have the type `action`, each with some scalar for [`GIVEN`].
    fn statements(
        &mut self,
        module: Option<&str>,
        action: &Type,
        mut actions: Vec<Expr>,
        ty: &Type,
        depth: Depth,
    ) -> Option<Expr> {
        let depth = depth.saturating_sub(1);
        self.scoped(|it| {
            let mut statements = Vec::new();
            for _ in 0..it.between(1, 3) {
                let given = actions.pop();
                let value = match &given {
                    Some(given) => given.ty.unapply()?.1,
                    None => it.ty(0),
                };
                let wanted = action.substitute(&[(GIVEN.into(), value.clone())].into());
                let action = given.or_else(|| it.action(&wanted, depth))?;
                statements.push(match it.below(8) {
                    0 => Statement::Run(action),
                    1 => Statement::Let(it.binder(&action.ty), action),
                    _ => Statement::Bind(it.binder(&value), action),
                });
            }
            let last = it.action(ty, depth)?;
            Some(Expr::new(ty.clone(), ExprKind::Do(module.map(Into::into), statements, last)))
        })
    }

    /// A statement. One that may fail mostly succeeds, or few blocks would get to their end.
    fn action(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let is_task = ty.name() == "IO" && ty.arguments()[0].name() == "Result";
        if is_task && self.chance(70) {
            let name = self.one_of(&["Task.succeed", "Task.lift", "Task.lift", "Task.from_result"]);
            return self.call(self.library_function(name)?, Demand::giving(ty), depth);
        }
        if ty.name() == "Result" && self.chance(50) {
            let value = self.body(&ty.arguments()[0], depth)?;
            let ok = self.data.iter().flat_map(Data::signatures).find(|it| &*it.name == "Ok")?;
            return self.call(&ok, Demand { result: Some(ty), argument: Some(&value) }, depth);
        }
        self.body(ty, depth)
    }
}
