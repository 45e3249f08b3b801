//! Arrays, each as the constructor `Array.from_list` around a list. So `==`, `compare` and `show` by
//! structure are right for them. Every change makes a whole new list.

use super::{Call, Table, give};
use crate::reference::value::Value;
use crate::reference::{Outcome, Stop};

pub(super) const ARRAY: &str = "Array.from_list";

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("Array.empty : Array.Array<a>", |c| array(c, [])),
    ("Array.from_list : List<a> -> Array.Array<a>", |c| array(c, c[0].parts())),
    ("Array.to_list : Array.Array<a> -> List<a>", |c| Ok(elements(&c[0]).iter().collect())),
    ("Array.initialize : nat -> (nat -> a) -> Array.Array<a>",
        |c| computed(c, (0..c.size(0)?).map(|i| c.apply(1, &[&i.into()])))),
    ("Array.replicate : nat -> a -> Array.Array<a>", |c| array(c, std::iter::repeat_n(&c[1], c.size(0)?))),
    ("Array.length : Array.Array<a> -> nat", |c| give(elements(&c[0]).len())),
    ("Array.is_empty : Array.Array<a> -> bool", |c| give(elements(&c[0]).is_empty())),
    ("Array.get : nat -> Array.Array<a> -> Option<a>", |c| give(elements(&c[1]).get(c[0].count()))),
    ("Array.at : int64 -> Array.Array<a> -> Option<a>",
        |c| give(c[0].integer().to_usize().and_then(|i| elements(&c[1]).get(i)))),
    ("Array.last : Array.Array<a> -> Option<a>", |c| give(elements(&c[0]).last())),
    ("Array.set : nat -> a -> Array.Array<a> -> Array.Array<a>", |c| replaced(c, |_| give(&c[1]))),
    ("Array.update : nat -> (a -> a) -> Array.Array<a> -> Array.Array<a>", |c| replaced(c, |old| c.apply(1, &[old]))),
    ("Array.swap : nat -> nat -> Array.Array<a> -> Array.Array<a>", swap),
    ("Array.push : a -> Array.Array<a> -> Array.Array<a>", |c| array(c, elements(&c[1]).iter().chain([&c[0]]))),
    ("Array.pop : Array.Array<a> -> Option<(a, Array.Array<a>)>", pop),
    ("Array.slice : nat -> nat -> Array.Array<a> -> Array.Array<a>",
        |c| array(c, elements(&c[2]).iter().take(c[1].count()).skip(c[0].count()))),
    ("Array.reverse : Array.Array<a> -> Array.Array<a>", |c| array(c, elements(&c[0]).iter().rev())),
    ("Array.map : (a -> b) -> Array.Array<a> -> Array.Array<b>",
        |c| computed(c, elements(&c[1]).iter().map(|x| c.apply(0, &[x])))),
    ("Array.indexed_map : (nat -> a -> b) -> Array.Array<a> -> Array.Array<b>",
        |c| computed(c, elements(&c[1]).iter().enumerate().map(|(i, x)| c.apply(0, &[&i.into(), x])))),
    ("Array.filter : (a -> bool) -> Array.Array<a> -> Array.Array<a>",
        |c| array(c, passing(c)?.into_iter().map(|i| &elements(&c[1])[i]))),
    ("Array.reduce : (e -> a -> a) -> a -> Array.Array<e> -> a",
        |c| elements(&c[2]).iter().try_fold(c[1].clone(), |a, e| c.apply(0, &[e, &a]))),
    ("Array.reduce_right : (e -> a -> a) -> a -> Array.Array<e> -> a",
        |c| elements(&c[2]).iter().try_rfold(c[1].clone(), |a, e| c.apply(0, &[e, &a]))),
    ("Array.any : (a -> bool) -> Array.Array<a> -> bool", |c| give(!passing(c)?.is_empty())),
    ("Array.all : (a -> bool) -> Array.Array<a> -> bool", |c| give(passing(c)?.len() == elements(&c[1]).len())),
    ("Array.find_index : (a -> bool) -> Array.Array<a> -> Option<nat>", |c| give(passing(c)?.first().copied())),
    ("Array.sort : Array.Array<a> -> Array.Array<a> with Ordered<a>",
        |c| sorted(c, &c[0], |a, b| Ok(c.evaluator.compare(a, b)?.is_gt()))),
    ("Array.sort_by : (a -> k) -> Array.Array<a> -> Array.Array<a> with Ordered<k>",
        |c| sorted(c, &c[1], |a, b| Ok(c.evaluator.compare(&c.apply(0, &[a])?, &c.apply(0, &[b])?)?.is_gt()))),
    ("Array.sort_with : (a -> a -> Ordering) -> Array.Array<a> -> Array.Array<a>",
        |c| sorted(c, &c[1], |a, b| Ok(c.apply(0, &[a, b])?.deconstruct().0 == "GreaterThan"))),
];

fn elements(array: &Value) -> &[Value] {
    array.parts()[0].parts()
}

fn array<'a>(call: &Call, elements: impl IntoIterator<Item = &'a Value>) -> Outcome {
    let list: Value = elements.into_iter().collect();
    call.evaluator.spend(list.weight())?;
    Ok(Value::construct(ARRAY, &[list]))
}

fn computed(call: &Call, elements: impl Iterator<Item = Outcome>) -> Outcome {
    array(call, &elements.collect::<Outcome<Vec<_>>>()?)
}

pub(super) fn append(call: &Call) -> Outcome {
    array(call, elements(&call[0]).iter().chain(elements(&call[1])))
}

/// The third argument, with a new element at the position that is the first.
fn replaced(call: &Call, new: impl FnOnce(&Value) -> Outcome) -> Outcome {
    let mut all = elements(&call[2]).to_vec();
    if let Some(element) = all.get_mut(call[0].count()) {
        *element = new(element)?;
    }
    array(call, &all)
}

fn swap(call: &Call) -> Outcome {
    let (first, second, mut all) = (call[0].count(), call[1].count(), elements(&call[2]).to_vec());
    if first.max(second) < all.len() {
        all.swap(first, second);
    }
    array(call, &all)
}

fn pop(call: &Call) -> Outcome {
    let parts = elements(&call[0]).split_last();
    give(parts.map(|(last, rest)| Ok(Value::pair(last.clone(), array(call, rest)?))).transpose()?)
}

/// The positions in the second argument of the elements that pass the first.
fn passing(call: &Call) -> Outcome<Vec<usize>> {
    let mut positions = Vec::new();
    for (position, element) in elements(&call[1]).iter().enumerate() {
        positions.extend(call.apply(0, &[element])?.is_true().then_some(position));
    }
    Ok(positions)
}

/// An element's place is the number of others that it comes after. Where two get the same place, the
/// comparison is no order, and the result is left open.
fn sorted(
    call: &Call,
    unsorted: &Value,
    is_greater: impl Fn(&Value, &Value) -> Outcome<bool>,
) -> Outcome {
    let all = elements(unsorted);
    let mut places = vec![0; all.len()];
    for later in 0..all.len() {
        for earlier in 0..later {
            places[if is_greater(&all[earlier], &all[later])? { earlier } else { later }] += 1;
        }
    }
    let owner = |place| places.iter().position(|&it| it == place).ok_or(Stop::Unspecified);
    computed(call, (0..all.len()).map(|place| Ok(all[owner(place)?].clone())))
}
