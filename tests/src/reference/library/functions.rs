//! Comparisons, combinators, options and machines.

use std::cmp::Ordering;

use super::{Call, Table, give};
use crate::reference::value::Value;
use crate::reference::{Evaluator, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("== : a -> a -> bool with Comparable<a>", |c| give(c.evaluator.equal(&c[0], &c[1])?)),
    ("!= : a -> a -> bool with Comparable<a>", |c| give(!c.evaluator.equal(&c[0], &c[1])?)),
    ("< : a -> a -> bool with Ordered<a>", |c| is_ordered(c, Ordering::is_lt)),
    ("<= : a -> a -> bool with Ordered<a>", |c| is_ordered(c, Ordering::is_le)),
    ("> : a -> a -> bool with Ordered<a>", |c| is_ordered(c, Ordering::is_gt)),
    (">= : a -> a -> bool with Ordered<a>", |c| is_ordered(c, Ordering::is_ge)),
    ("compare : a -> a -> Ordering with Ordered<a>", |c| give(order(c)?)),
    ("Number.max : a -> a -> a with Ordered<a>", |c| give(&c[usize::from(order(c)?.is_lt())])),
    ("Number.min : a -> a -> a with Ordered<a>", |c| give(&c[usize::from(order(c)?.is_gt())])),
    ("not : bool -> bool", |c| give(!c[0].is_true())),

    ("|. : a -> (a -> b) -> b", |c| c.apply(1, &[&c[0]])),
    (".| : (a -> b) -> a -> b", |c| c.apply(0, &[&c[1]])),
    ("<< : (b -> c) -> (a -> b) -> a -> c", |c| c.apply(0, &[&c.apply(1, &[&c[2]])?])),
    (">> : (a -> b) -> (b -> c) -> a -> c", |c| c.apply(1, &[&c.apply(0, &[&c[2]])?])),
    ("Coal.Combinators.identity : a -> a", |c| give(&c[0])),
    ("Coal.Combinators.always : a -> b -> a", |c| give(&c[0])),
    ("Coal.Combinators.fst : (a, b) -> a", |c| give(&c[0].parts()[0])),
    ("Coal.Combinators.snd : (a, b) -> b", |c| give(&c[0].parts()[1])),
    ("Coal.Combinators.flip : (a -> b -> c) -> b -> a -> c", |c| c.apply(0, &[&c[2], &c[1]])),
    ("Coal.Combinators.curry : ((a, b) -> c) -> a -> b -> c",
        |c| c.apply(0, &[&Value::pair(c[1].clone(), c[2].clone())])),
    ("Coal.Combinators.uncurry : (a -> b -> c) -> (a, b) -> c",
        |c| c.evaluator.apply(&c[0], c[1].parts().to_vec())),
    ("Coal.Combinators.iterate : nat -> (a -> a) -> a -> a",
        |c| (0..c.size(0)?).try_fold(c[2].clone(), |value, _| c.apply(1, &[&value]))),

    ("Option.with_default : a -> Option<a> -> a", |c| give(c[1].parts().first().unwrap_or(&c[0]))),
    ("Option.is_some : Option<a> -> bool", |c| give(!c[0].parts().is_empty())),
    ("Option.option : b -> (a -> b) -> Option<a> -> b",
        |c| c[2].parts().first().map_or(give(&c[0]), |value| c.apply(1, &[value]))),

    ("Codata.Machine.machine : s -> (i -> s -> s) -> (s -> o) -> Machine<i, o>",
        |c| Ok(Value::construct("Machine", c.arguments))),
    ("Codata.Machine.observe : Machine<i, o> -> o", |c| observe(c.evaluator, &c[0])),
    ("Codata.Machine.receive : i -> Machine<i, o> -> Machine<i, o>",
        |c| receive(c.evaluator, &c[0], &c[1])),
    ("Codata.Machine.map_machine : (a -> b) -> Machine<i, a> -> Machine<i, b>", map_machine),
    ("Codata.Machine.compose : Machine<a, b> -> Machine<b, c> -> Machine<a, c>", compose),
    ("Codata.Machine.cons : o -> Machine<i, o> -> Machine<i, o>", cons),
];

fn order(call: &Call) -> Outcome<Ordering> {
    call.evaluator.compare(&call[0], &call[1])
}

fn is_ordered(call: &Call, wanted: fn(Ordering) -> bool) -> Outcome {
    match call[0] {
        Value::Float(_) | Value::Double(_) => {
            give(call[0].real().partial_cmp(&call[1].real()).is_some_and(wanted))
        }
        _ => give(wanted(order(call)?)),
    }
}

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

fn compose(call: &Call) -> Outcome {
    let step = Value::curried(2, |evaluator, it| {
        let first = receive(evaluator, &it[0], &it[1].parts()[0])?;
        let second = receive(evaluator, &observe(evaluator, &first)?, &it[1].parts()[1])?;
        Ok(Value::pair(first, second))
    });
    let view = Value::function(|evaluator, both| observe(evaluator, &both.parts()[1]));
    Ok(Value::construct("Machine", &[Value::Tuple(call.arguments.into()), step, view]))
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
