//! Clauses and patterns, tried one after another.

use std::rc::Rc;

use super::environment::{Environment, Local};
use super::expr::{closure, stuck};
use super::value::{Lazy, Value};
use super::{Evaluator, Outcome};
use crate::model::{Bindings, Clause, Pattern, PatternKind, Type};

/// One attempt to match, and the names that it has bound so far.
struct Attempt<'a> {
    evaluator: &'a Evaluator,
    /// The clauses as a function, which is what a plain `@` calls.
    again: &'a dyn Fn() -> Value,
    env: Environment,
}

impl Evaluator {
    /// The value of the first clause that accepts `values`. This is `match`, and also `fold`.
    pub(super) fn select(
        &self,
        clauses: &Rc<[Clause]>,
        values: &[Value],
        env: &Environment,
    ) -> Outcome {
        let again = || closure(clauses, env);
        for clause in clauses.iter() {
            let mut attempt = Attempt { evaluator: self, again: &again, env: env.clone() };
            if !attempt.all(&clause.patterns, values)? {
                continue;
            }
            for (guard, body) in &clause.arms {
                let verdict = guard.as_ref().map(|guard| self.expr(guard, &attempt.env));
                if verdict.transpose()?.is_none_or(|verdict| verdict.is_true()) {
                    return self.expr(body, &attempt.env);
                }
            }
        }
        stuck("no clause matches")
    }

    pub(super) fn destructure(
        &self,
        pattern: &Pattern,
        value: &Value,
        env: &Environment,
    ) -> Outcome<Environment> {
        let again = || unreachable!("only the clauses of a fold hold `@`");
        let mut attempt = Attempt { evaluator: self, again: &again, env: env.clone() };
        if attempt.one(pattern, value)? { Ok(attempt.env) } else { stuck("a binding fails") }
    }
}

impl Attempt<'_> {
    fn all(&mut self, patterns: &[Pattern], values: &[Value]) -> Outcome<bool> {
        if patterns.len() != values.len() {
            return Ok(false);
        }
        for (pattern, value) in patterns.iter().zip(values) {
            if !self.one(pattern, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn one(&mut self, pattern: &Pattern, value: &Value) -> Outcome<bool> {
        match &pattern.kind {
            PatternKind::Wildcard => Ok(true),
            PatternKind::Bind(name) => {
                self.env.bind(name, Local::Value(value.clone()));
                Ok(true)
            }
            PatternKind::Literal(literal) => self
                .evaluator
                .equal(value, &self.evaluator.literal(literal, &pattern.ty, &self.env)?),
            PatternKind::Constructor(name, patterns) => {
                let (constructor, fields) = value.deconstruct();
                Ok(**name == *constructor && self.all(patterns, &fields)?)
            }
            PatternKind::Tuple(patterns) | PatternKind::List(patterns) => {
                self.all(patterns, value.parts())
            }
            PatternKind::Record(patterns, rest) => {
                let mut fields = value.fields().to_vec();
                for (label, pattern) in patterns {
                    let newest = fields.iter().position(|(name, _)| name == label);
                    if !self
                        .one(pattern, &fields.remove(newest.expect("the type has this field")).1)?
                    {
                        return Ok(false);
                    }
                }
                rest.as_ref().map_or(Ok(true), |rest| self.one(rest, &Value::Record(fields.into())))
            }
            // The right side binds again whatever the left bound before it failed.
            PatternKind::Or(left, right) => Ok(self.one(left, value)? || self.one(right, value)?),
            PatternKind::As(inner, name) => {
                self.env.bind(name, Local::Value(value.clone()));
                self.one(inner, value)
            }
            PatternKind::Recurse { fold, result, through } => {
                let fold = match fold {
                    Some(name) => self.evaluator.global(name, Bindings::new())?,
                    None => (self.again)(),
                };
                let fold = match through {
                    Some(folded) => lifted(fold, folded, &pattern.ty),
                    None => fold,
                };
                let part = value.clone();
                let lazy = Lazy::new(move |evaluator| evaluator.apply(&fold, [part.clone()]));
                self.env.bind(result, Local::Lazy(lazy));
                Ok(true)
            }
        }
    }
}

/// A function on values of type `ty` that applies `fold` to each part of type `folded`.
fn lifted(fold: Value, folded: &Type, ty: &Type) -> Value {
    if ty == folded {
        return fold;
    }
    if !ty.contains(&|part| part == folded) {
        return Value::function(|_, value| Ok(value));
    }
    let parts: Vec<_> = ty.parts().into_iter().map(|it| lifted(fold.clone(), folded, it)).collect();
    Value::function(move |evaluator, value| {
        let apply = |f: &Value, part: &Value| evaluator.apply(f, [part.clone()]);
        match &value {
            Value::Tuple(items) => {
                let items = parts.iter().zip(items.iter()).map(|(f, item)| apply(f, item));
                Ok(Value::Tuple(items.collect::<Outcome<_>>()?))
            }
            Value::Record(fields) => {
                let fields = parts.iter().zip(fields.iter());
                let fields = fields.map(|(f, (label, old))| Ok((label.clone(), apply(f, old)?)));
                Ok(Value::Record(fields.collect::<Outcome<_>>()?))
            }
            container => evaluator.map_container(&parts[parts.len() - 1], container),
        }
    })
}
