//! The monads (`List`, `Option`, `IO`, and the programs' own `State` and `Logged`), and the console.

use super::{Call, Table, give, text};
use crate::model::Type;
use crate::reference::value::Value;
use crate::reference::{Evaluator, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("pure : a -> m<a> with Monad<m>", |c| Ok(pure(c.result, c[0].clone()))),
    ("bind : m<a> -> (a -> m<b>) -> m<b> with Monad<m>", |c| c.evaluator.bind(&c[0], &c[1])),
    ("Coal.Monad.bind : m<a> -> (a -> m<b>) -> m<b> with Monad<m>", |c| c.evaluator.bind(&c[0], &c[1])),
    ("Coal.Monad.and_then : (a -> m<b>) -> m<a> -> m<b> with Monad<m>", |c| c.evaluator.bind(&c[1], &c[0])),
    ("Coal.Monad.join : m<m<a>> -> m<a> with Monad<m>",
        |c| c.evaluator.bind(&c[0], &Value::function(|_, inner| Ok(inner)))),
    ("Coal.Monad.traverse : (a -> m<b>) -> List<a> -> m<List<b>> with Monad<m>",
        |c| traverse(c.evaluator, c.result, &c[0], c[1].parts(), Vec::new())),
    ("Coal.Functor.map : (a -> b) -> m<a> -> m<b> with Monad<m>", |c| map(c.evaluator, c.result, &c[0], &c[1])),
    ("Coal.Applicative.ap : m<a -> b> -> m<a> -> m<b> with Monad<m>", ap),
    ("run_state : State<s, a> -> s -> (a, s)", |c| c.evaluator.apply(&c[0].parts()[0], [c[1].clone()])),

    ("IO.print_string : string -> IO<unit>", |c| Ok(print(c[0].text().into()))),
    ("IO.println : a -> IO<unit> with Show<a>", |c| Ok(print(c.evaluator.display(&c[0])? + "\n"))),
    ("IO.println_float : float -> IO<unit>", |c| Ok(print(text::fixed(c[0].real(), 6) + "\n"))),
    ("IO.println_double : double -> IO<unit>", |c| Ok(print(text::fixed(c[0].real(), 15) + "\n"))),
    ("IO.readln : unit -> IO<string>",
        |_| Ok(Value::action(|it| give(it.input.borrow_mut().pop_front().unwrap_or_default())))),
    ("IO.read_all : unit -> IO<string>",
        |_| Ok(Value::action(|it| give(it.input.take().into_iter().map(|line| line + "\n").collect::<String>())))),
    ("trace : string -> a -> a", |c| c.evaluator.perform(&print(c[0].text().into())).and(give(&c[1]))),
];

fn pure(ty: &Type, value: Value) -> Value {
    match ty.name() {
        "List" => [value].into_iter().collect(),
        "Option" => Some(value).into(),
        "IO" => Value::action(move |_| give(&value)),
        "Logged" => Value::construct("Logged", &["".into(), value]),
        "State" => {
            let step = Value::function(move |_, state| Ok(Value::pair(value.clone(), state)));
            Value::construct("State", &[step])
        }
        _ => unreachable!("{ty} is no monad"),
    }
}

impl Evaluator {
    pub(in crate::reference) fn bind(&self, first: &Value, next: &Value) -> Outcome {
        let next = next.clone();
        let Value::Data(name, fields) = first else {
            let mut all = Vec::new();
            for element in first.parts() {
                all.extend_from_slice(self.apply(&next, [element.clone()])?.parts());
            }
            return Ok(all.into_iter().collect());
        };
        let (first, fields) = (first.clone(), fields.clone());
        Ok(match &**name {
            "None" => first,
            "Some" => self.apply(&next, fields.to_vec())?,
            "IO" => Value::action(move |it| it.perform(&it.apply(&next, [it.perform(&first)?])?)),
            "Logged" => {
                let second = self.apply(&next, [fields[1].clone()])?;
                let log = Value::from([fields[0].text(), second.parts()[0].text()].concat());
                self.spend(log.weight())?;
                Value::construct("Logged", &[log, second.parts()[1].clone()])
            }
            "State" => {
                let step = Value::function(move |it, state| {
                    let both = it.apply(&fields[0], [state])?;
                    let second = it.apply(&next, [both.parts()[0].clone()])?;
                    it.apply(&second.parts()[0], [both.parts()[1].clone()])
                });
                Value::construct("State", &[step])
            }
            _ => unreachable!("{name} belongs to no monad"),
        })
    }
}

fn map(evaluator: &Evaluator, ty: &Type, f: &Value, action: &Value) -> Outcome {
    let (ty, f) = (ty.clone(), f.clone());
    evaluator.bind(action, &Value::function(move |it, value| Ok(pure(&ty, it.apply(&f, [value])?))))
}

fn ap(call: &Call) -> Outcome {
    let (ty, action) = (call.result.clone(), call[1].clone());
    call.evaluator.bind(&call[0], &Value::function(move |it, f| map(it, &ty, &f, &action)))
}

fn traverse(
    evaluator: &Evaluator,
    ty: &Type,
    step: &Value,
    todo: &[Value],
    done: Vec<Value>,
) -> Outcome {
    evaluator.spend(done.len() / 8)?;
    let Some((first, rest)) = todo.split_first() else {
        return Ok(pure(ty, done.iter().collect()));
    };
    let action = evaluator.apply(step, [first.clone()])?;
    let (ty, step, rest) = (ty.clone(), step.clone(), rest.to_vec());
    let next = move |it: &Evaluator, result| {
        traverse(it, &ty, &step, &rest, [&done[..], &[result]].concat())
    };
    evaluator.bind(&action, &Value::function(next))
}

fn print(text: String) -> Value {
    Value::action(move |evaluator| {
        evaluator.spend(text.len() / 8)?;
        evaluator.output.borrow_mut().push_str(&text);
        Ok(Value::unit())
    })
}
