//! `main`: it reads some values, and prints what the program's definitions make of them.

use super::call::Demand;
use super::{FUEL, Generator};
use crate::model::{Expr, ExprKind, Literal, Pattern, Signature, Statement, Type};

const ARRAY_EXERCISES: usize = 8;

impl Generator<'_> {
    /// The body of `main`, and the lines of its input.
    pub(super) fn main(&mut self, featured: &[&Signature]) -> (Expr, Vec<String>) {
        let (mut statements, mut input) = (Vec::new(), Vec::new());
        if self.chance(85) {
            let mut types = self.scalars.clone();
            types.extend(self.chance(50).then(|| Type::simple("nat")));
            for (line, reading) in types.iter().filter_map(|ty| self.read(ty)) {
                input.push(line);
                statements.extend(reading);
            }
        }
        for _ in 0..self.below(2) {
            self.fuel = FUEL / 2;
            let value = if self.chance(40) { self.pipeline(1) } else { self.any_expr(2) };
            statements.extend(value.map(|value| Statement::Let(self.binder(&value.ty), value)));
        }
        let own = self.callable.clone();
        let repeated = self.pick(&own).filter(|_| self.chance(50));
        for signature in own.iter().chain(repeated) {
            self.fuel = FUEL / 3;
            let call = self.call(signature, Demand::default(), 1);
            statements.extend(call.and_then(|call| self.observe(call)).map(Statement::Run));
        }
        for _ in 0..if self.array_types.is_empty() { 0 } else { ARRAY_EXERCISES } {
            self.fuel = FUEL;
            let versions = self.array_exercise();
            statements.extend(versions.and_then(|it| self.observe(it)).map(Statement::Run));
        }
        self.fuel = FUEL / 2;
        let exercise = self.attempt(4, |it| it.exercise().and_then(|value| it.observe(value)));
        statements.extend(exercise.map(Statement::Run));
        for signature in featured {
            let calls = self.calls_of(signature);
            statements.extend(
                calls.into_iter().filter_map(|call| self.observe(call)).map(Statement::Run),
            );
        }
        self.fuel = FUEL / 2;
        let last = if self.chance(15) {
            let ty = self.monad().apply([self.ty(1)]);
            self.block(Vec::new(), &ty, 3)
        } else {
            let ty = self.ty(2);
            self.body(&ty, 3)
        };
        let last = last.and_then(|value| self.observe(value));
        let unit = Expr::literal(&Type::simple("unit"), Literal::Unit);
        let last = last.or_else(|| self.observe(unit)).expect("the unit value can be printed");
        (Expr::new(last.ty.clone(), ExprKind::Do(None, statements, last)), input)
    }

    /// One of the constructs that the other rules make too seldom, or seldom get to run.
    fn exercise(&mut self) -> Option<Expr> {
        match self.below(8) {
            0 => self.any_update(2),
            1 => self.interpolation(None, 2),
            2 | 3 => self.any_qualified_block(2),
            4 => self.collection_versions(),
            _ => {
                let ty = self.ty(1);
                self.fold_through(&ty, 2)
            }
        }
    }

    /// A call of a library function, and one more for each number type that it is general in.
    fn calls_of(&mut self, signature: &Signature) -> Vec<Expr> {
        self.fuel = 1;
        let mut calls = Vec::from_iter(self.call(signature, Demand::default(), 0));
        if !signature.constraints.is_empty() {
            for name in ["int32", "int64", "bignum", "float", "double"] {
                let number = self.expr(&Type::simple(name), 0);
                let demand = Demand { result: None, argument: number.as_ref() };
                calls.extend(self.attempt(3, |it| it.call(signature, demand, 0)));
            }
        }
        calls
    }

    /// A line of input, and statements that make a local of type `ty` from it.
    fn read(&mut self, ty: &Type) -> Option<(String, [Statement; 2])> {
        let string = Type::simple("string");
        let (name, fallback) = (self.fresh("line"), Expr::literal(ty, self.literal(ty)?));
        let line = Expr::local(&name, &string);
        let text = match self.literal(ty)? {
            Literal::Integer(n) => n.to_string(),
            Literal::Float(x) => format!("{x:?}"),
            Literal::Double(x) => format!("{x:?}"),
            Literal::String(text) => text.replace('\n', " "),
            Literal::Char(c) => c.to_string().replace('\n', " "),
            Literal::Bool(is_empty) => if is_empty { "" } else { "text" }.into(),
            Literal::Unit => return None,
        };
        let or_fallback = |parsed| self.library_call("Option.with_default", vec![fallback, parsed]);
        let value = match ty.name() {
            "string" => line,
            "bool" => self.library_call("String.is_empty", vec![line])?,
            "char" => or_fallback(self.library_call("String.head", vec![line])?)?,
            number => {
                or_fallback(self.library_call(&format!("Number.parse_{number}"), vec![line])?)?
            }
        };
        let unit = Expr::literal(&Type::simple("unit"), Literal::Unit);
        let reading = Statement::Bind(
            Pattern::bind(&name, &string),
            self.library_call("IO.readln", vec![unit])?,
        );
        Some((
            text,
            [reading, Statement::Let(Pattern::bind(&self.declare("input", ty), ty), value)],
        ))
    }

    /// An action that prints as much as can be seen of a value.
    fn observe(&mut self, value: Expr) -> Option<Expr> {
        let ty = value.ty.clone();
        if self.holds("Show", &ty) {
            return self.library_call("IO.println", vec![value]);
        }
        let seen = match ty.name() {
            _ if ty.arity() > 0 => self.apply(value, 1)?,
            "IO" | "List" => {
                let (name, part) = (self.fresh("v"), &ty.arguments()[0]);
                let each = Expr::lambda(
                    vec![Pattern::bind(&name, part)],
                    self.observe(Expr::local(&name, part))?,
                );
                return match ty.name() {
                    "IO" => self.library_call("bind", vec![value, each]),
                    _ => self.library_call("Coal.Monad.traverse", vec![each, value]),
                };
            }
            "State" => {
                let start = self.expr(&ty.arguments()[0], 0)?;
                self.library_call("run_state", vec![value, start])?
            }
            "Array.Array" => self.library_call("Array.to_list", vec![value])?,
            "Map.Map" => self.library_call("Map.to_list", vec![value])?,
            "HashMap.HashMap" => self.library_call("HashMap.to_list", vec![value])?,
            "Set.Set" => self.library_call("Set.to_list", vec![value])?,
            "Machine" if self.chance(60) => self.outputs(value)?,
            "Machine" if self.chance(40) => {
                self.library_call("Codata.Machine.observe", vec![value])?
            }
            "Machine" => {
                let input = self.expr(&ty.arguments()[0], 0)?;
                self.library_call("Codata.Machine.receive", vec![input, value])?
            }
            _ if !self.fields(&ty).is_empty() => self.project(value)?,
            _ => {
                self.fuel = FUEL / 2;
                self.attempt(4, |it| it.match_on(value.clone(), &Type::simple("string"), 1))?
            }
        };
        self.observe(seen)
    }
}
