//! Machines and streams. Each is a state, a step and a view.

use super::{Call, Table, give};
use crate::reference::value::Value;
use crate::reference::{Evaluator, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("Codata.Machine.machine : s -> (i -> s -> s) -> (s -> o) -> Machine<i, o>",
        |c| Ok(Value::construct("Machine", c.arguments))),
    ("Codata.Machine.observe : Machine<i, o> -> o", |c| observe(c.evaluator, &c[0])),
    ("Codata.Machine.receive : i -> Machine<i, o> -> Machine<i, o>",
        |c| receive(c.evaluator, &c[0], &c[1])),
    ("Codata.Machine.map_machine : (a -> b) -> Machine<i, a> -> Machine<i, b>", map_machine),
    ("Codata.Machine.compose : Machine<a, b> -> Machine<b, c> -> Machine<a, c>",
        |c| Ok(compose(&c[0], &c[1]))),
    ("Codata.Machine.cons : o -> Machine<i, o> -> Machine<i, o>", cons),
    ("Codata.Machine.receive_all : List<i> -> Machine<i, o> -> Machine<i, o>",
        |c| receive_all(c.evaluator, &c[0], c[1].clone())),
    ("Codata.Machine.map2_machine : (a -> b -> c) -> Machine<i, a> -> Machine<i, b> -> Machine<i, c>", map2_machine),
    ("Codata.Machine.cofix : (Machine<i, o> -> Machine<i, o>) -> Machine<i, o>", started_cofix),
    ("Codata.Stream.take : nat -> Machine<unit, a> -> List<a>", take),
    ("Codata.Stream.scan : (a -> s -> s) -> s -> Machine<unit, a> -> Machine<unit, s>", scan),
    ("Codata.Stream.merge : Machine<unit, a> -> Machine<unit, a> -> Machine<unit, a>", merge),
];

fn observe(evaluator: &Evaluator, machine: &Value) -> Outcome {
    let [state, _, view] = machine.parts() else { unreachable!("expected a machine") };
    evaluator.apply(view, [state.clone()])
}

fn receive(evaluator: &Evaluator, input: &Value, machine: &Value) -> Outcome {
    let [state, step, view] = machine.parts() else { unreachable!("expected a machine") };
    let next = evaluator.apply(step, [input.clone(), state.clone()])?;
    Ok(Value::construct("Machine", &[next, step.clone(), view.clone()]))
}

fn map_machine(call: &Call) -> Outcome {
    let f = call[0].clone();
    let step = Value::curried(2, |evaluator, it| receive(evaluator, &it[0], &it[1]));
    let view =
        Value::function(move |evaluator, inner| evaluator.apply(&f, [observe(evaluator, &inner)?]));
    Ok(Value::construct("Machine", &[call[1].clone(), step, view]))
}

fn compose(front: &Value, back: &Value) -> Value {
    let step = Value::curried(2, |evaluator, it| {
        let first = receive(evaluator, &it[0], &it[1].parts()[0])?;
        let second = receive(evaluator, &observe(evaluator, &first)?, &it[1].parts()[1])?;
        Ok(Value::pair(first, second))
    });
    let view = Value::function(|evaluator, both| observe(evaluator, &both.parts()[1]));
    Value::construct("Machine", &[Value::pair(front.clone(), back.clone()), step, view])
}

/// The state is `None` until the first input, and from then on holds the other machine.
fn cons(call: &Call) -> Outcome {
    let (output, rest) = (call[0].clone(), call[1].clone());
    let step = Value::curried(2, move |evaluator, it| match it[1].parts() {
        [inner] => give(Some(receive(evaluator, &it[0], inner)?)),
        _ => give(Some(&rest)),
    });
    let view = Value::function(move |evaluator, state| match state.parts() {
        [inner] => observe(evaluator, inner),
        _ => give(&output),
    });
    Ok(Value::construct("Machine", &[None::<Value>.into(), step, view]))
}

fn receive_all(evaluator: &Evaluator, inputs: &Value, machine: Value) -> Outcome {
    inputs.parts().iter().try_fold(machine, |machine, input| receive(evaluator, input, &machine))
}

fn map2_machine(call: &Call) -> Outcome {
    let f = call[0].clone();
    let step = Value::curried(2, |evaluator, it| {
        it[1].parts().iter().map(|side| receive(evaluator, &it[0], side)).collect()
    });
    let view = Value::function(move |evaluator, both| {
        let [left, right] = [0, 1].map(|side| observe(evaluator, &both.parts()[side]));
        evaluator.apply(&f, [left?, right?])
    });
    Ok(Value::construct("Machine", &[call.arguments[1..].iter().collect(), step, view]))
}

/// The state is the inputs so far. To show an output, the machine unrolls its definition once and
/// gives the inputs to that. Nothing is shared, so this is slow, and plainly right.
fn cofix(define: Value) -> Value {
    let step = Value::curried(2, |_, it| Ok(it[1].parts().iter().chain([&it[0]]).collect()));
    let view = Value::function(move |evaluator, inputs| {
        let unrolled = evaluator.apply(&define, [cofix(define.clone())])?;
        observe(evaluator, &receive_all(evaluator, &inputs, unrolled)?)
    });
    Value::construct("Machine", &[Value::construct("[]", &[]), step, view])
}

/// The library calls the function at once, so its work counts even if no output is looked at.
fn started_cofix(call: &Call) -> Outcome {
    let machine = cofix(call[0].clone());
    call.evaluator.apply(&call[0], [machine.clone()])?;
    Ok(machine)
}

fn take(call: &Call) -> Outcome {
    let mut stream = call[1].clone();
    let output = |position: usize| {
        if position > 0 {
            stream = receive(call.evaluator, &Value::unit(), &stream)?;
        }
        observe(call.evaluator, &stream)
    };
    (0..call.size(0)?).map(output).collect()
}

fn scan(call: &Call) -> Outcome {
    let view = Value::function(|_, total| Ok(total));
    Ok(compose(&call[2], &Value::construct("Machine", &[call[1].clone(), call[0].clone(), view])))
}

/// The state is the stream that is shown, and the one whose turn is next.
fn merge(call: &Call) -> Outcome {
    let step = Value::curried(2, |evaluator, it| {
        let [shown, waiting] = it[1].parts() else { unreachable!("expected two streams") };
        Ok(Value::pair(receive(evaluator, &it[0], waiting)?, shown.clone()))
    });
    let view = Value::function(|evaluator, both| observe(evaluator, &both.parts()[0]));
    Ok(Value::construct("Machine", &[Value::pair(call[1].clone(), call[0].clone()), step, view]))
}
