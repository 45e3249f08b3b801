//! Comparisons, combinators and options.

use std::cmp::Ordering;

use super::{Call, Table, give};
use crate::reference::Outcome;
use crate::reference::value::Value;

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
    ("Option.option_to_list : Option<a> -> List<a>", |c| Ok(c[0].parts().iter().collect())),
    ("Option.is_some : Option<a> -> bool", |c| give(!c[0].parts().is_empty())),
    ("Option.option : b -> (a -> b) -> Option<a> -> b",
        |c| c[2].parts().first().map_or(give(&c[0]), |value| c.apply(1, &[value]))),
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
