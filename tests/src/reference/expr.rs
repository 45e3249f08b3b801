//! Expressions: strict, and from left to right.

use std::rc::Rc;

use super::environment::{Environment, Local};
use super::value::Value;
use super::{Evaluator, Outcome, STACK_BYTES, Stop};
use crate::model::{Bindings, Clause, Expr, ExprKind, Literal, Name, Pattern, Statement, Type};

/// A step of a recursion may go through any number of expressions before it spends anything.
const LEAST_STACK: usize = 1 << 20;

impl Evaluator {
    pub(super) fn expr(&self, expr: &Expr, env: &Environment) -> Outcome {
        let value = stacker::maybe_grow(LEAST_STACK, STACK_BYTES, || self.compute(expr, env))?;
        self.spend(1 + value.weight())?;
        Ok(value)
    }

    fn all(&self, exprs: &[Expr], env: &Environment) -> Outcome<Vec<Value>> {
        exprs.iter().map(|expr| self.expr(expr, env)).collect()
    }

    fn compute(&self, expr: &Expr, env: &Environment) -> Outcome {
        let holds = |condition| Ok(self.expr(condition, env)?.is_true());
        match &*expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, &expr.ty, env),
            ExprKind::Local(name) => self.name(name, &Bindings::new(), env),
            ExprKind::Named(name, types) => self.name(name, types, env),
            ExprKind::Call(function, arguments) => self.call(function, arguments, env),
            ExprKind::Lambda(clauses) => Ok(closure(clauses, env)),
            ExprKind::Let(pattern, value, body) => {
                self.expr(body, &self.destructure(pattern, &self.expr(value, env)?, env)?)
            }
            ExprKind::LetGeneric(signature, value, body) => {
                let mut inner = env.clone();
                inner.bind(&signature.name, Local::Generic(value.clone(), env.clone()));
                self.expr(body, &inner)
            }
            ExprKind::If(condition, yes, no) => {
                self.expr(if holds(condition)? { yes } else { no }, env)
            }
            ExprKind::And(left, right) => Ok((holds(left)? && holds(right)?).into()),
            ExprKind::Or(left, right) => Ok((holds(left)? || holds(right)?).into()),
            ExprKind::Match(subject, clauses) => {
                self.select(clauses, &[self.expr(subject, env)?], env)
            }
            ExprKind::Fold(subject, arguments, clauses) => {
                let subject = self.expr(subject, env)?;
                let arguments = self.all(arguments, env)?;
                self.apply(&self.select(clauses, &[subject], env)?, arguments)
            }
            ExprKind::Tuple(parts) => Ok(Value::Tuple(self.all(parts, env)?.into())),
            ExprKind::List(elements) => Ok(Value::List(self.all(elements, env)?.into())),
            ExprKind::Record(fields, base) => self.record(fields, base.as_ref(), env),
            ExprKind::Field(subject, label) => match self.expr(subject, env)? {
                Value::Codata(fields) => field(&fields, label).force(self),
                record => Ok(field(record.fields(), label).clone()),
            },
            ExprKind::Update(record, changes) => {
                changes.iter().try_fold(self.expr(record, env)?, |record, (path, value)| {
                    Ok(updated(&record, path, self.expr(value, env)?))
                })
            }
            ExprKind::Do(module, statements, last) => self.block(module, statements, last, env),
            ExprKind::Interpolation(parts, end) => self.interpolation(parts, end, env),
            ExprKind::Hole(_) => stuck("a hole is reached"),
        }
    }

    fn interpolation(&self, parts: &[(String, Expr)], end: &str, env: &Environment) -> Outcome {
        let mut whole = String::new();
        for (text, part) in parts {
            let value = self.expr(part, env)?;
            whole += text;
            whole += &self.display(&value)?;
        }
        Ok((whole + end).into())
    }

    fn call(&self, function: &Expr, arguments: &[Expr], env: &Environment) -> Outcome {
        let printed = || self.output.borrow().len();
        let start = printed();
        let callee = self.expr(function, env)?;
        let middle = printed();
        let arguments = self.all(arguments, env)?;
        // A constant is computed on first use, which may be where it is named or where it is called.
        if matches!(*function.kind, ExprKind::Named(..)) && start < middle && middle < printed() {
            return Err(Stop::Unspecified);
        }
        self.apply(&callee, arguments)
    }

    pub(super) fn literal(&self, literal: &Literal, ty: &Type, env: &Environment) -> Outcome {
        Ok(match literal {
            Literal::Unit => Value::unit(),
            Literal::Bool(value) => Value::Bool(*value),
            Literal::Char(c) => Value::Char(*c),
            Literal::String(text) => text.as_str().into(),
            Literal::Integer(exact) => self.integer(exact, &ty.substitute(&env.types))?,
            Literal::Float(x) => Value::Float(*x),
            Literal::Double(x) => Value::Double(*x),
        })
    }

    fn name(&self, name: &Name, types: &Bindings, env: &Environment) -> Outcome {
        let ground =
            types.iter().map(|(variable, ty)| (variable.clone(), ty.substitute(&env.types)));
        match env.get(name) {
            Some(Local::Value(value)) => Ok(value.clone()),
            Some(Local::Lazy(result)) => result.force(self),
            Some(Local::Generic(value, home)) => {
                self.expr(value, &home.with_types(ground.collect()))
            }
            None => self.global(name, ground.collect()),
        }
    }

    fn record(&self, own: &[(Name, Expr)], base: Option<&Expr>, env: &Environment) -> Outcome {
        let mut fields = Vec::new();
        for (label, value) in own {
            fields.push((label.clone(), self.expr(value, env)?));
        }
        if let Some(base) = base {
            fields.extend_from_slice(self.expr(base, env)?.fields());
        }
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Value::Record(fields.into()))
    }

    fn block(
        &self,
        module: &Option<Name>,
        statements: &[Statement],
        last: &Expr,
        env: &Environment,
    ) -> Outcome {
        let Some((first, rest)) = statements.split_first() else { return self.expr(last, env) };
        let (pattern, action) = match first {
            Statement::Let(pattern, value) => {
                let env = self.destructure(pattern, &self.expr(value, env)?, env)?;
                return self.block(module, rest, last, &env);
            }
            Statement::Run(action) => (Pattern::wildcard(&action.ty), action),
            Statement::Bind(pattern, action) => (pattern.clone(), action),
        };
        let bind = module.as_ref().map(|path| self.bind_of(path, &action.ty, &last.ty, env));
        let action = self.expr(action, env)?;
        let (module, rest, last, env) = (module.clone(), rest.to_vec(), last.clone(), env.clone());
        let next = Value::function(move |evaluator, result| {
            evaluator.block(&module, &rest, &last, &evaluator.destructure(&pattern, &result, &env)?)
        });
        match bind {
            Some(bind) => self.apply(&bind?, [action, next]),
            None => self.bind(&action, &next),
        }
    }

    /// A module's `bind`, at the types of a statement and of its block.
    fn bind_of(&self, module: &str, action: &Type, block: &Type, env: &Environment) -> Outcome {
        let name = format!("{module}.bind").into();
        let Some(signature) = self.signature(&name) else {
            return stuck(format!("{name} is undefined"));
        };
        let ((parameters, result), mut types) = (signature.ty.split(2), Bindings::new());
        assert!(parameters[0].matches(action, &mut types) && result.matches(block, &mut types));
        self.name(&name, &types, env)
    }
}

/// A record with a new value at the end of a path. Of two fields with one label, the newer changes.
fn updated(record: &Value, path: &[Name], new: Value) -> Value {
    let Some((label, rest)) = path.split_first() else { return new };
    let mut fields = record.fields().to_vec();
    let (_, old) = fields.iter_mut().find(|it| it.0 == *label).expect("the type has this field");
    *old = updated(old, rest, new);
    Value::Record(fields.into())
}

pub(super) fn closure(clauses: &Rc<[Clause]>, env: &Environment) -> Value {
    let (clauses, env) = (clauses.clone(), env.clone());
    let arity = clauses[0].patterns.len();
    Value::curried(arity, move |evaluator, arguments| evaluator.select(&clauses, arguments, &env))
}

fn field<'a, T>(fields: &'a [(Name, T)], label: &Name) -> &'a T {
    &fields.iter().find(|(name, _)| name == label).expect("the type has this field").1
}

pub(super) fn stuck<T>(what: impl Into<String>) -> Outcome<T> {
    Err(Stop::Stuck(what.into()))
}
