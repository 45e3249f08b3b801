//! The operators and library functions that generated programs use, each with its meaning.
//!
//! A signature may ask for `Integral`, which here stands for the four built-in integer types.

mod arrays;
mod collections;
mod containers;
mod functions;
mod lists;
mod machines;
mod monads;
mod numbers;
mod results;
mod text;

use std::ops::Index;
use std::rc::Rc;

use super::value::Value;
use super::{Evaluator, Outcome};
use crate::model::{Bindings, Signature, Type};

type Meaning = fn(&Call) -> Outcome;

/// Signatures, in the form that [`Signature::read`] takes, with their meanings.
type Table = &'static [(&'static str, Meaning)];

#[derive(Clone)]
pub(crate) struct Library(Rc<[(Signature, Meaning)]>);

/// A call with all its arguments, which indexing gives.
struct Call<'a> {
    evaluator: &'a Evaluator,
    arguments: &'a [Value],
    result: &'a Type,
}

impl Library {
    pub(crate) fn new() -> Self {
        let tables = [
            arrays::TABLE,
            collections::TABLE,
            containers::TABLE,
            functions::TABLE,
            lists::TABLE,
            machines::TABLE,
            monads::TABLE,
            numbers::TABLE,
            results::TABLE,
            text::TABLE,
        ];
        let entries = tables.into_iter().flatten();
        Self(entries.map(|(text, meaning)| (Signature::read(text), *meaning)).collect())
    }

    pub(crate) fn signatures(&self) -> impl Iterator<Item = &Signature> {
        self.0.iter().map(|(signature, _)| signature)
    }

    pub(super) fn value(
        &self,
        evaluator: &Evaluator,
        name: &str,
        types: Bindings,
    ) -> Option<Outcome> {
        let &(ref signature, meaning) = self.0.iter().find(|(it, _)| *it.name == *name)?;
        let arity = signature.ty.arity();
        let result = signature.ty.split(arity).1.substitute(&types);
        let run = move |evaluator: &Evaluator, arguments: &[Value]| {
            let value = meaning(&Call { evaluator, arguments, result: &result })?;
            evaluator.spend(value.weight())?;
            Ok(value)
        };
        Some(if arity == 0 { run(evaluator, &[]) } else { Ok(Value::curried(arity, run)) })
    }
}

impl Index<usize> for Call<'_> {
    type Output = Value;

    fn index(&self, position: usize) -> &Value {
        &self.arguments[position]
    }
}

impl Call<'_> {
    /// Applies the function at a position.
    fn apply(&self, position: usize, arguments: &[&Value]) -> Outcome {
        self.evaluator.apply(&self[position], arguments.iter().copied().cloned())
    }

    /// The count at a position, which the program pays for before anything of that size is built.
    fn size(&self, position: usize) -> Outcome<usize> {
        self.evaluator.spend(self[position].count())?;
        Ok(self[position].count())
    }
}

fn give(value: impl Into<Value>) -> Outcome {
    Ok(value.into())
}
