//! Work that may fail: `Result`, and `Task` for an action that gives one.

use super::{Call, Table, give};
use crate::reference::value::Value;
use crate::reference::{Evaluator, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("Result.bind : Result<a, e> -> (a -> Result<b, e>) -> Result<b, e>",
        |c| success(&c[0]).map_or(give(&c[0]), |value| c.apply(1, &[value]))),
    ("Option.to_result : e -> Option<a> -> Result<a, e>", |c| Ok(c[1].parts().first().map_or(err(&c[0]), ok))),

    ("Task.succeed : a -> IO<Result<a, e>>", |c| task(c, |_, given| Ok(ok(&given[0])))),
    ("Task.fail : e -> IO<Result<a, e>>", |c| task(c, |_, given| Ok(err(&given[0])))),
    ("Task.from_result : Result<a, e> -> IO<Result<a, e>>", |c| task(c, |_, given| give(&given[0]))),
    ("Task.lift : IO<a> -> IO<Result<a, e>>", |c| task(c, |it, given| Ok(ok(&it.perform(&given[0])?)))),
    ("Task.bind : IO<Result<a, e>> -> (a -> IO<Result<b, e>>) -> IO<Result<b, e>>", |c| task(c, bind)),
    ("Task.map_error : (e -> f) -> IO<Result<a, e>> -> IO<Result<a, f>>", |c| task(c, map_error)),
    ("Task.traverse : (a -> IO<Result<b, e>>) -> List<a> -> IO<Result<List<b>, e>>", |c| task(c, traverse)),
];

fn ok(value: &Value) -> Value {
    Value::construct("Ok", std::slice::from_ref(value))
}

fn err(error: &Value) -> Value {
    Value::construct("Err", std::slice::from_ref(error))
}

fn success(result: &Value) -> Option<&Value> {
    (result.deconstruct().0 == "Ok").then(|| &result.parts()[0])
}

/// An action that gives the call's arguments to `run` each time that it is performed.
fn task(call: &Call, run: fn(&Evaluator, &[Value]) -> Outcome) -> Outcome {
    let given = call.arguments.to_vec();
    Ok(Value::action(move |evaluator| run(evaluator, &given)))
}

fn bind(evaluator: &Evaluator, given: &[Value]) -> Outcome {
    let result = evaluator.perform(&given[0])?;
    let Some(value) = success(&result) else { return Ok(result) };
    evaluator.perform(&evaluator.apply(&given[1], [value.clone()])?)
}

fn map_error(evaluator: &Evaluator, given: &[Value]) -> Outcome {
    let result = evaluator.perform(&given[1])?;
    if success(&result).is_some() {
        return Ok(result);
    }
    Ok(err(&evaluator.apply(&given[0], result.parts().to_vec())?))
}

fn traverse(evaluator: &Evaluator, given: &[Value]) -> Outcome {
    let mut values = Vec::new();
    for element in given[1].parts() {
        let result = evaluator.perform(&evaluator.apply(&given[0], [element.clone()])?)?;
        let Some(value) = success(&result) else { return Ok(result) };
        values.push(value.clone());
    }
    Ok(ok(&values.into_iter().collect()))
}
