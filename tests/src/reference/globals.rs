//! Top-level names: definitions, constructors, the methods of instances and the library.

use std::rc::Rc;

use rug::Integer;

use super::environment::{Environment, Local};
use super::expr::{closure, stuck};
use super::value::{Lazy, Value, Width};
use super::{Evaluator, Outcome};
use crate::model::{Bindings, Definition, Form, Item, Name, Observation, Signature, Type};

impl Evaluator {
    /// The value of a top-level name, where its type variables stand for `types`.
    pub(super) fn global(&self, name: &Name, types: Bindings) -> Outcome {
        if let Some(definition) = self.items.iter().find_map(|item| match item {
            Item::Definition(definition) if definition.signature.name == *name => Some(definition),
            _ => None,
        }) {
            return self.definition(definition, types);
        }
        let mut constructors = self.data.iter().flat_map(|data| &data.constructors);
        if let Some((name, fields)) = constructors.find(|(it, _)| it == name).cloned() {
            return Ok(match fields.len() {
                0 => Value::construct(&name, &[]),
                arity => {
                    Value::curried(arity, move |_, fields| Ok(Value::construct(&name, fields)))
                }
            });
        }
        let constraint = self.signature(name).and_then(|signature| signature.constraints.first());
        if let Some(constraint) = constraint
            && let Some(method) = self.method(name, &constraint.ty.substitute(&types), &types)?
        {
            return Ok(method);
        }
        self.library
            .value(self, name, types)
            .unwrap_or_else(|| stuck(format!("{name} is undefined")))
    }

    /// The declaration of a method, a definition or a library function.
    pub(super) fn signature(&self, name: &Name) -> Option<&Signature> {
        let own = self.items.iter().flat_map(|item| match item {
            Item::Trait(declared) => &declared.methods[..],
            Item::Definition(definition) => std::slice::from_ref(&definition.signature),
            _ => &[],
        });
        own.chain(self.library.signatures()).find(|signature| signature.name == *name)
    }

    /// A method of the program's most specific instance for `ty`, if it has one.
    pub(super) fn method(&self, name: &str, ty: &Type, types: &Bindings) -> Outcome<Option<Value>> {
        let candidates = self.items.iter().filter_map(|item| {
            let Item::Instance(instance) = item else { return None };
            let method = instance.methods.iter().find(|method| *method.signature.name == *name)?;
            Some((&instance.head.ty, instance.head.ty.matching(ty)?, method))
        });
        let best = candidates.reduce(|a, b| if a.0.matching(b.0).is_some() { b } else { a });
        let Some((_, mut all_types, method)) = best else { return Ok(None) };
        all_types.extend(types.clone());
        self.definition(method, all_types).map(Some)
    }

    /// An integer literal at any `Numeric` type.
    pub(super) fn integer(&self, exact: &Integer, ty: &Type) -> Outcome {
        if let Some(number) = Value::number(ty, exact) {
            return Ok(number);
        }
        let (name, width) = match exact.signed_bits() {
            ..=32 => ("from_int32", Width::Int32),
            33..=64 => ("from_int64", Width::Int64),
            _ => ("from_bignum", Width::Bignum),
        };
        match self.method(name, ty, &Bindings::new())? {
            Some(convert) => self.apply(&convert, [width.fit(exact)]),
            None => stuck(format!("{ty} is not Numeric")),
        }
    }

    fn definition(&self, definition: &Definition, types: Bindings) -> Outcome {
        let key = (definition.signature.name.clone(), types.clone());
        let env = Environment::default().with_types(types);
        match &definition.form {
            Form::Function(clauses) | Form::Fold(clauses) => Ok(closure(clauses, &env)),
            Form::Unfold(parameters, fields) => {
                Ok(unfold(parameters[..].into(), fields[..].into(), env))
            }
            Form::Constant(value) => {
                if let Some(known) = self.constants.borrow().get(&key) {
                    return Ok(known.clone());
                }
                let value = self.expr(value, &env)?;
                self.constants.borrow_mut().insert(key, value.clone());
                Ok(value)
            }
        }
    }
}

fn unfold(parameters: Rc<[Name]>, fields: Rc<[Observation]>, outer: Environment) -> Value {
    Value::curried(parameters.len(), move |_, arguments| {
        let mut env = outer.clone();
        for (name, argument) in parameters.iter().zip(arguments) {
            env.bind(name, Local::Value(argument.clone()));
        }
        let observe = |field: &Observation| {
            let (Observation { label, is_corecursive, value }, env) = (field.clone(), env.clone());
            let again = unfold(parameters.clone(), fields.clone(), outer.clone());
            let takes_several = parameters.len() > 1;
            let lazy = Lazy::new(move |evaluator| match evaluator.expr(&value, &env)? {
                value if !is_corecursive => Ok(value),
                seeds if takes_several => evaluator.apply(&again, seeds.parts().to_vec()),
                seed => evaluator.apply(&again, [seed]),
            });
            (label, lazy)
        };
        Ok(Value::Codata(fields.iter().map(observe).collect()))
    })
}
