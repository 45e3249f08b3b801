//! Maps and sets, as sorted lists.
//!
//! A map is the constructor `Map.from_list` around its pairs, and a set is `Set.from_list` around
//! its elements. So `==`, `compare` and `show` by structure are right for both.

use std::cmp::Ordering;

use super::{Call, Table, containers, give};
use crate::reference::value::Value;
use crate::reference::{Outcome, Stop};

const MAP: &str = "Map.from_list";
const SET: &str = "Set.from_list";

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("Map.empty : Map.Map<k, v>", |_| Ok(Value::construct(MAP, &[Value::construct("[]", &[])]))),
    ("Map.singleton : k -> v -> Map.Map<k, v>", |c| made(c, [Value::pair(c[0].clone(), c[1].clone())])),
    ("Map.from_list : List<(k, v)> -> Map.Map<k, v> with Ordered<k>", |c| added(c, &[], c[0].parts(), newer)),
    ("Map.to_list : Map.Map<k, v> -> List<(k, v)>", |c| Ok(entries(&c[0]).iter().collect())),
    ("Map.keys : Map.Map<k, v> -> List<k>", |c| Ok(entries(&c[0]).iter().map(|it| &it.parts()[0]).collect())),
    ("Map.values : Map.Map<k, v> -> List<v>", |c| Ok(entries(&c[0]).iter().map(value).collect())),
    ("Map.size : Map.Map<k, v> -> nat", |c| give(entries(&c[0]).len())),
    ("Map.get : k -> Map.Map<k, v> -> Option<v> with Ordered<k>", |c| give(find(c, &c[0], &c[1])?.map(value))),
    ("Map.contains : k -> Map.Map<k, v> -> bool with Ordered<k>", contains),
    ("Map.minimum : Map.Map<k, v> -> Option<(k, v)>", |c| give(entries(&c[0]).first())),
    ("Map.pop_maximum : Map.Map<k, v> -> Option<((k, v), Map.Map<k, v>)>", |c| popped(&c[0], entries(&c[0]).split_last())),
    ("Map.insert : k -> v -> Map.Map<k, v> -> Map.Map<k, v> with Ordered<k>",
        |c| added(c, entries(&c[2]), &[Value::pair(c[0].clone(), c[1].clone())], newer)),
    ("Map.insert_with : (v -> v -> v) -> k -> v -> Map.Map<k, v> -> Map.Map<k, v> with Ordered<k>",
        |c| added(c, entries(&c[3]), &[Value::pair(c[1].clone(), c[2].clone())], combined)),
    ("Map.update : k -> (Option<v> -> Option<v>) -> Map.Map<k, v> -> Map.Map<k, v> with Ordered<k>", update),
    ("Map.remove : k -> Map.Map<k, v> -> Map.Map<k, v> with Ordered<k>", remove),
    ("Map.map_with_key : (k -> a -> b) -> Map.Map<k, a> -> Map.Map<k, b>", map_with_key),
    ("Map.filter : (k -> v -> bool) -> Map.Map<k, v> -> Map.Map<k, v>", filter),
    ("Map.split : k -> Map.Map<k, v> -> (Map.Map<k, v>, Option<v>, Map.Map<k, v>) with Ordered<k>", split),
    ("Map.reduce : (k -> v -> a -> a) -> a -> Map.Map<k, v> -> a", |c| reduce(c, entries(&c[2]).iter())),
    ("Map.reduce_right : (k -> v -> a -> a) -> a -> Map.Map<k, v> -> a", |c| reduce(c, entries(&c[2]).iter().rev())),
    ("Map.union : Map.Map<k, v> -> Map.Map<k, v> -> Map.Map<k, v> with Ordered<k>", union),
    ("Map.union_with : (v -> v -> v) -> Map.Map<k, v> -> Map.Map<k, v> -> Map.Map<k, v> with Ordered<k>",
        |c| added(c, entries(&c[2]), entries(&c[1]), combined)),
    ("Map.intersection : Map.Map<k, a> -> Map.Map<k, b> -> Map.Map<k, a> with Ordered<k>", |c| shared(c, true)),
    ("Map.difference : Map.Map<k, a> -> Map.Map<k, b> -> Map.Map<k, a> with Ordered<k>", |c| shared(c, false)),

    ("Set.singleton : a -> Set.Set<a>", |c| made(c, [c[0].clone()])),
    ("Set.from_list : List<a> -> Set.Set<a> with Ordered<a>", |c| added(c, &[], c[0].parts(), newer)),
    ("Set.to_list : Set.Set<a> -> List<a>", |c| Ok(entries(&c[0]).iter().collect())),
    ("Set.size : Set.Set<a> -> nat", |c| give(entries(&c[0]).len())),
    ("Set.contains : a -> Set.Set<a> -> bool with Ordered<a>", contains),
    ("Set.maximum : Set.Set<a> -> Option<a>", |c| give(entries(&c[0]).last())),
    ("Set.pop_minimum : Set.Set<a> -> Option<(a, Set.Set<a>)>", |c| popped(&c[0], entries(&c[0]).split_first())),
    ("Set.insert : a -> Set.Set<a> -> Set.Set<a> with Ordered<a>", |c| added(c, entries(&c[1]), &[c[0].clone()], newer)),
    ("Set.remove : a -> Set.Set<a> -> Set.Set<a> with Ordered<a>", remove),
    ("Set.map : (a -> b) -> Set.Set<a> -> Set.Set<b> with Ordered<b>",
        |c| added(c, &[], &entries(&c[1]).iter().map(|it| c.apply(0, &[it])).collect::<Outcome<Vec<_>>>()?, newer)),
    ("Set.filter : (a -> bool) -> Set.Set<a> -> Set.Set<a>", filter),
    ("Set.reduce : (e -> a -> a) -> a -> Set.Set<e> -> a", |c| reduce(c, entries(&c[2]).iter())),
    ("Set.union : Set.Set<a> -> Set.Set<a> -> Set.Set<a> with Ordered<a>", union),
    ("Set.intersection : Set.Set<a> -> Set.Set<a> -> Set.Set<a> with Ordered<a>", |c| shared(c, true)),
    ("Set.difference : Set.Set<a> -> Set.Set<a> -> Set.Set<a> with Ordered<a>", |c| shared(c, false)),
    ("Set.is_subset_of : Set.Set<a> -> Set.Set<a> -> bool with Ordered<a>",
        |c| give(entries(&shared(c, false)?).is_empty())),
];

/// The pairs of a map, or the elements of a set.
pub(super) fn entries(collection: &Value) -> &[Value] {
    collection.parts()[0].parts()
}

/// The key and the value of a map's entry, or just the element of a set.
pub(super) fn contents<'a>(collection: &Value, entry: &'a Value) -> &'a [Value] {
    let has_pairs = [MAP, containers::MAP, containers::QUEUE].contains(&collection.deconstruct().0);
    if has_pairs { entry.parts() } else { std::slice::from_ref(entry) }
}

fn value(pair: &Value) -> &Value {
    &pair.parts()[1]
}

/// The map or set that the call gives.
fn made(call: &Call, entries: impl IntoIterator<Item = Value>) -> Outcome {
    let name = if call.result.name() == "Map.Map" { MAP } else { SET };
    Ok(Value::construct(name, &[entries.into_iter().collect()]))
}

/// A collection like `model`, with other entries.
pub(super) fn like<'a>(model: &Value, entries: impl IntoIterator<Item = &'a Value>) -> Value {
    Value::construct(model.deconstruct().0, &[entries.into_iter().collect()])
}

pub(super) fn those(collection: &Value, keep: impl Fn(&[Value]) -> Outcome<bool>) -> Outcome {
    let mut kept = Vec::new();
    for entry in entries(collection) {
        kept.extend(keep(contents(collection, entry))?.then_some(entry));
    }
    Ok(like(collection, kept))
}

/// The entries whose keys stand in a relation to `key`.
fn where_key(call: &Call, collection: &Value, is: fn(Ordering) -> bool, key: &Value) -> Outcome {
    those(collection, |entry| Ok(is(call.evaluator.compare(&entry[0], key)?)))
}

fn find<'a>(call: &Call, key: &Value, collection: &'a Value) -> Outcome<Option<&'a Value>> {
    for entry in entries(collection) {
        if call.evaluator.compare(&contents(collection, entry)[0], key)?.is_eq() {
            return Ok(Some(entry));
        }
    }
    Ok(None)
}

/// Makes one entry of a new and an old one that have the same key.
type Merge = fn(&Call, &Value, &Value) -> Outcome;

fn newer(_: &Call, new: &Value, _: &Value) -> Outcome {
    give(new)
}

fn combined(call: &Call, new: &Value, old: &Value) -> Outcome {
    Ok(Value::pair(new.parts()[0].clone(), call.apply(0, &[value(new), value(old)])?))
}

/// The call's result: `old` with each of `new` put in its place. Of two keys that are equal in
/// order but can be told apart, as `0.0` and `-0.0` can, the library may keep either.
fn added(call: &Call, old: &[Value], new: &[Value], merge: Merge) -> Outcome {
    let empty = made(call, [])?;
    let key = |entry: &Value| contents(&empty, entry)[0].clone();
    let mut all = old.to_vec();
    for entry in new {
        let orders = all.iter().map(|other| call.evaluator.compare(&key(other), &key(entry)));
        let orders = orders.collect::<Outcome<Vec<_>>>()?;
        let place = orders.partition_point(|order| order.is_lt());
        if orders.get(place) != Some(&Ordering::Equal) {
            all.insert(place, entry.clone());
        } else if are_identical(&key(entry), &key(&all[place])) {
            all[place] = merge(call, entry, &all[place])?;
        } else {
            return Err(Stop::Unspecified);
        }
    }
    made(call, all)
}

/// Whether no program could tell two values of one type apart. Functions never count as such.
fn are_identical(left: &Value, right: &Value) -> bool {
    let all = |a: &[Value], b: &[Value]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_identical(a, b))
    };
    match (left, right) {
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Char(a), Value::Char(b)) => a == b,
        (Value::String(a), Value::String(b)) => a == b,
        (Value::Integer(_, a), Value::Integer(_, b)) => a == b,
        (Value::Float(_) | Value::Double(_), _) => left.real().to_bits() == right.real().to_bits(),
        (Value::Tuple(_) | Value::List(_), _) => all(left.parts(), right.parts()),
        (Value::Data(a, first), Value::Data(b, second)) => a == b && all(first, second),
        (Value::Record(a), Value::Record(b)) => {
            a.iter().zip(b.iter()).all(|(a, b)| are_identical(&a.1, &b.1))
        }
        _ => false,
    }
}

pub(super) fn union(call: &Call) -> Outcome {
    added(call, entries(&call[1]), entries(&call[0]), newer)
}

/// The first collection's entries whose keys the second has, or those whose keys it lacks.
fn shared(call: &Call, is_wanted: bool) -> Outcome {
    those(&call[0], |entry| Ok(find(call, &entry[0], &call[1])?.is_some() == is_wanted))
}

fn contains(call: &Call) -> Outcome {
    give(find(call, &call[0], &call[1])?.is_some())
}

fn remove(call: &Call) -> Outcome {
    where_key(call, &call[1], Ordering::is_ne, &call[0])
}

fn update(call: &Call) -> Outcome {
    let (key, map) = (&call[0], &call[2]);
    match call.apply(1, &[&find(call, key, map)?.map(value).into()])?.parts() {
        [new] => added(call, entries(map), &[Value::pair(key.clone(), new.clone())], newer),
        _ => where_key(call, map, Ordering::is_ne, key),
    }
}

fn popped(collection: &Value, parts: Option<(&Value, &[Value])>) -> Outcome {
    give(parts.map(|(entry, rest)| Value::pair(entry.clone(), like(collection, rest))))
}

fn split(call: &Call) -> Outcome {
    let (key, map) = (&call[0], &call[1]);
    let side = |is| where_key(call, map, is, key);
    let found = find(call, key, map)?.map(value).into();
    Ok(Value::Tuple([side(Ordering::is_lt)?, found, side(Ordering::is_gt)?].into()))
}

pub(super) fn filter(call: &Call) -> Outcome {
    those(&call[1], |entry| Ok(call.evaluator.apply(&call[0], entry.to_vec())?.is_true()))
}

pub(super) fn map_with_key(call: &Call) -> Outcome {
    let changed = |pair: &Value| {
        let key = &pair.parts()[0];
        Ok(Value::pair(key.clone(), call.apply(0, &[key, value(pair)])?))
    };
    Ok(like(&call[1], &entries(&call[1]).iter().map(changed).collect::<Outcome<Vec<_>>>()?))
}

pub(super) fn reduce<'a>(call: &Call, mut entries: impl Iterator<Item = &'a Value>) -> Outcome {
    entries.try_fold(call[1].clone(), |total, entry| {
        call.evaluator.apply(&call[0], contents(&call[2], entry).iter().cloned().chain([total]))
    })
}
