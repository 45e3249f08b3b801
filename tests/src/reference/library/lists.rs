//! Lists.

use std::cmp::Ordering;

use super::{Call, Table, arrays, collections, give};
use crate::reference::Outcome;
use crate::reference::value::Value;

/// `laden` gives its list back, but in Coal it does so from a copy that holds 250 kB of ballast.
/// That shows in the program's memory if the optimiser puts the last step off.
const BALLAST_COST: usize = 50;

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("++ : List<a> -> List<a> -> List<a>", append),
    ("<> : a -> a -> a with Semigroup<a>", append),
    ("List.range : n -> nat -> List<n> with Integral<n>",
        |c| (0..c.size(1)?).map(|i| c.evaluator.integer(&(c[0].integer().clone() + i), &c.result.arguments()[0])).collect()),
    ("List.replicate : nat -> a -> List<a>", |c| Ok(std::iter::repeat_n(&c[1], c.size(0)?).collect())),
    ("List.head : List<a> -> Option<a>", |c| give(c[0].parts().first())),
    ("List.last : List<a> -> Option<a>", |c| give(c[0].parts().last())),
    ("List.element_at : nat -> List<a> -> Option<a>", |c| give(c[1].parts().get(c[0].count()))),
    ("List.length : List<a> -> nat", |c| give(c[0].parts().len())),
    ("List.is_empty : List<a> -> bool", |c| give(c[0].parts().is_empty())),
    ("List.take : nat -> List<a> -> List<a>", |c| Ok(c[1].parts().iter().take(c[0].count()).collect())),
    ("List.drop : nat -> List<a> -> List<a>", |c| Ok(c[1].parts().iter().skip(c[0].count()).collect())),
    ("List.reverse : List<a> -> List<a>", |c| Ok(c[0].parts().iter().rev().collect())),
    ("List.concat : List<List<a>> -> List<a>", |c| Ok(c[0].parts().iter().flat_map(Value::parts).collect())),
    ("List.indexed : List<a> -> List<(nat, a)>",
        |c| Ok(c[0].parts().iter().enumerate().map(|(i, x)| Value::pair(i.into(), x.clone())).collect())),
    ("List.zip : List<a> -> List<b> -> List<(a, b)>",
        |c| Ok(c[0].parts().iter().zip(c[1].parts()).map(|(a, b)| Value::pair(a.clone(), b.clone())).collect())),
    ("List.unzip : List<(a, b)> -> (List<a>, List<b>)", unzip),
    ("List.sum : List<n> -> n with Integral<n>",
        |c| c.evaluator.integer(&c[0].parts().iter().map(Value::integer).sum(), c.result)),
    ("List.sort : List<a> -> List<a> with Ordered<a>", sort),
    ("List.unique : List<a> -> List<a> with Ordered<a>",
        |c| Ok(groups(c, c[0].parts(), |it| give(it))?.into_iter().map(|(key, _)| key).collect())),
    ("List.group_by : (a -> k) -> List<a> -> List<(k, List<a>)> with Ordered<k>", group_by),
    ("List.minimum_by : (a -> k) -> List<a> -> Option<a> with Ordered<k>", |c| best_by(c, Ordering::Less)),
    ("List.maximum_by : (a -> k) -> List<a> -> Option<a> with Ordered<k>", |c| best_by(c, Ordering::Greater)),
    ("laden : List<a> -> List<a>", |c| c.evaluator.spend(BALLAST_COST).and(give(&c[0]))),

    ("List.map : (a -> b) -> List<a> -> List<b>", |c| c[1].parts().iter().map(|x| c.apply(0, &[x])).collect()),
    ("List.concat_map : (a -> List<b>) -> List<a> -> List<b>", |c| c.evaluator.bind(&c[1], &c[0])),
    ("List.filter_map : (a -> Option<b>) -> List<a> -> List<b>", |c| c.evaluator.bind(&c[1], &c[0])),
    ("List.zip_with : (a -> b -> c) -> List<a> -> List<b> -> List<c>",
        |c| c[1].parts().iter().zip(c[2].parts()).map(|(a, b)| c.apply(0, &[a, b])).collect()),
    ("List.filter : (a -> bool) -> List<a> -> List<a>", |c| those(c, true)),
    ("List.partition : (a -> bool) -> List<a> -> (List<a>, List<a>)",
        |c| Ok(Value::pair(those(c, true)?, those(c, false)?))),
    ("List.find : (a -> bool) -> List<a> -> Option<a>", |c| give(those(c, true)?.parts().first())),
    ("List.any : (a -> bool) -> List<a> -> bool", |c| give(!those(c, true)?.parts().is_empty())),
    ("List.all : (a -> bool) -> List<a> -> bool", |c| give(those(c, false)?.parts().is_empty())),
    ("List.take_while : (a -> bool) -> List<a> -> List<a>",
        |c| Ok(tested(c)?.into_iter().take_while(|it| it.1).map(|it| it.0).collect())),
    ("List.drop_while : (a -> bool) -> List<a> -> List<a>",
        |c| Ok(tested(c)?.into_iter().skip_while(|it| it.1).map(|it| it.0).collect())),
    ("List.reduce : (e -> a -> a) -> a -> List<e> -> a",
        |c| c[2].parts().iter().try_fold(c[1].clone(), |a, e| c.apply(0, &[e, &a]))),
    ("List.reduce_left : (a -> e -> a) -> a -> List<e> -> a",
        |c| c[2].parts().iter().try_fold(c[1].clone(), |a, e| c.apply(0, &[&a, e]))),
    ("List.reduce_right : (e -> a -> a) -> a -> List<e> -> a",
        |c| c[2].parts().iter().try_rfold(c[1].clone(), |a, e| c.apply(0, &[e, &a]))),
];

pub(super) fn append(call: &Call) -> Outcome {
    match &call[0] {
        Value::String(front) => give([front, call[1].text()].concat()),
        Value::Data(name, _) if **name == *arrays::ARRAY => arrays::append(call),
        Value::Data(..) => collections::union(call),
        front => Ok(front.parts().iter().chain(call[1].parts()).collect()),
    }
}

fn unzip(call: &Call) -> Outcome {
    let side = |side: usize| call[0].parts().iter().map(|pair| &pair.parts()[side]).collect();
    Ok(Value::pair(side(0), side(1)))
}

/// Each element of the second argument, with what the first says of it.
fn tested<'a>(call: &'a Call) -> Outcome<Vec<(&'a Value, bool)>> {
    call[1].parts().iter().map(|x| Ok((x, call.apply(0, &[x])?.is_true()))).collect()
}

fn those(call: &Call, verdict: bool) -> Outcome {
    Ok(tested(call)?.into_iter().filter(|it| it.1 == verdict).map(|it| it.0).collect())
}

/// Puts each element after all that are not greater.
fn sort(call: &Call) -> Outcome {
    let mut sorted: Vec<&Value> = Vec::new();
    for element in call[0].parts() {
        let mut place = 0;
        for earlier in &sorted {
            place += usize::from(call.evaluator.compare(earlier, element)?.is_le());
        }
        sorted.insert(place, element);
    }
    Ok(sorted.into_iter().collect())
}

/// Each key with its elements, in the order in which the keys first occur.
fn groups<'a>(
    call: &Call,
    elements: &'a [Value],
    key_of: impl Fn(&Value) -> Outcome,
) -> Outcome<Vec<(Value, Vec<&'a Value>)>> {
    let mut groups: Vec<(Value, Vec<_>)> = Vec::new();
    for element in elements {
        let key = key_of(element)?;
        let orders = groups.iter().map(|(other, _)| call.evaluator.compare(other, &key));
        match orders.collect::<Outcome<Vec<_>>>()?.into_iter().position(Ordering::is_eq) {
            Some(at) => groups[at].1.push(element),
            None => groups.push((key, vec![element])),
        }
    }
    Ok(groups)
}

fn group_by(call: &Call) -> Outcome {
    let groups = groups(call, call[1].parts(), |element| call.apply(0, &[element]))?.into_iter();
    Ok(groups.map(|(key, members)| Value::pair(key, members.into_iter().collect())).collect())
}

/// The first element whose key no other's is `beyond`.
fn best_by(call: &Call, beyond: Ordering) -> Outcome {
    let mut best: Option<(Value, &Value)> = None;
    for element in call[1].parts() {
        let key = call.apply(0, &[element])?;
        let order = best.as_ref().map(|(other, _)| call.evaluator.compare(&key, other));
        if order.transpose()?.is_none_or(|order| order == beyond) {
            best = Some((key, element));
        }
    }
    give(best.map(|(_, element)| element))
}
