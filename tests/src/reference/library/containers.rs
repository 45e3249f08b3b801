//! Hash maps, hash sets, deques and priority queues, as lists in the order that a program sees.
//!
//! Each is a constructor such as `Deque.from_list` around its entries, so `show` by structure is right.

use super::collections::{contents, entries, filter, like, map_with_key, reduce, those};
use super::{Call, Table, arrays, give};
use crate::reference::value::Value;
use crate::reference::{Evaluator, Outcome};

pub(super) const MAP: &str = "HashMap.from_list";
const SET: &str = "HashSet.from_list";
const DEQUE: &str = "Deque.from_list";
pub(super) const QUEUE: &str = "PriorityQueue.from_list";

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("HashMap.empty : HashMap.HashMap<k, v>", |_| Ok(made(MAP, []))),
    ("HashMap.from_list : List<(k, v)> -> HashMap.HashMap<k, v> with Hashable<k>", |c| with_pairs(c, &[], c[0].parts(), newer)),
    ("HashMap.to_list : HashMap.HashMap<k, v> -> List<(k, v)>", listed),
    ("HashMap.size : HashMap.HashMap<k, v> -> nat", size),
    ("HashMap.get : k -> HashMap.HashMap<k, v> -> Option<v> with Hashable<k>",
        |c| give(place(c, &c[0], entries(&c[1]), first)?.map(|at| second(&entries(&c[1])[at])))),
    ("HashMap.insert : k -> v -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[2]), &[Value::pair(c[0].clone(), c[1].clone())], newer)),
    ("HashMap.insert_with : (v -> v -> v) -> k -> v -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[3]), &[Value::pair(c[1].clone(), c[2].clone())], |c, new, old| c.apply(0, &[new, old]))),
    ("HashMap.remove : k -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>", |c| remove(c, MAP, first)),
    ("HashMap.union : HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[0]), entries(&c[1]), |_, _, old| give(old))),
    ("HashMap.union_with : (v -> v -> v) -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[1]), entries(&c[2]), |c, new, old| c.apply(0, &[old, new]))),
    ("HashMap.singleton : k -> v -> HashMap.HashMap<k, v> with Hashable<k>", |c| singleton(c, MAP)),
    ("HashMap.keys : HashMap.HashMap<k, v> -> List<k>", |c| Ok(entries(&c[0]).iter().map(first).collect())),
    ("HashMap.values : HashMap.HashMap<k, v> -> List<v>", |c| Ok(entries(&c[0]).iter().map(second).collect())),
    ("HashMap.is_empty : HashMap.HashMap<k, v> -> bool", is_empty),
    ("HashMap.contains : k -> HashMap.HashMap<k, v> -> bool with Hashable<k>",
        |c| give(place(c, &c[0], entries(&c[1]), first)?.is_some())),
    ("HashMap.update : k -> (Option<v> -> Option<v>) -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>", update),
    ("HashMap.map : (a -> b) -> HashMap.HashMap<k, a> -> HashMap.HashMap<k, b>", map),
    ("HashMap.map_with_key : (k -> a -> b) -> HashMap.HashMap<k, a> -> HashMap.HashMap<k, b>", map_with_key),
    ("HashMap.filter : (k -> v -> bool) -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v>", filter),
    ("HashMap.filter_map : (k -> a -> Option<b>) -> HashMap.HashMap<k, a> -> HashMap.HashMap<k, b>", filter_map),
    ("HashMap.partition : (k -> v -> bool) -> HashMap.HashMap<k, v> -> (HashMap.HashMap<k, v>, HashMap.HashMap<k, v>)", partition),
    ("HashMap.reduce : (k -> v -> a -> a) -> a -> HashMap.HashMap<k, v> -> a", forwards),
    ("HashMap.reduce_right : (k -> v -> a -> a) -> a -> HashMap.HashMap<k, v> -> a", backwards),
    ("HashMap.intersection : HashMap.HashMap<k, a> -> HashMap.HashMap<k, b> -> HashMap.HashMap<k, a> with Hashable<k>",
        |c| shared(c, first, true)),
    ("HashMap.difference : HashMap.HashMap<k, a> -> HashMap.HashMap<k, b> -> HashMap.HashMap<k, a> with Hashable<k>",
        |c| shared(c, first, false)),

    ("HashSet.empty : HashSet.HashSet<a>", |_| Ok(made(SET, []))),
    ("HashSet.from_list : List<a> -> HashSet.HashSet<a> with Hashable<a>", |c| with_elements(c, &[], c[0].parts())),
    ("HashSet.to_list : HashSet.HashSet<a> -> List<a>", listed),
    ("HashSet.contains : a -> HashSet.HashSet<a> -> bool with Hashable<a>",
        |c| give(place(c, &c[0], entries(&c[1]), whole)?.is_some())),
    ("HashSet.insert : a -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>",
        |c| with_elements(c, entries(&c[1]), &[c[0].clone()])),
    ("HashSet.remove : a -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>", |c| remove(c, SET, whole)),
    ("HashSet.singleton : a -> HashSet.HashSet<a> with Hashable<a>", |c| Ok(made(SET, [&c[0]]))),
    ("HashSet.size : HashSet.HashSet<a> -> nat", size),
    ("HashSet.is_empty : HashSet.HashSet<a> -> bool", is_empty),
    ("HashSet.map : (a -> b) -> HashSet.HashSet<a> -> HashSet.HashSet<b> with Hashable<b>",
        |c| with_elements(c, &[], entries(&map(c)?))),
    ("HashSet.filter : (a -> bool) -> HashSet.HashSet<a> -> HashSet.HashSet<a>", filter),
    ("HashSet.partition : (a -> bool) -> HashSet.HashSet<a> -> (HashSet.HashSet<a>, HashSet.HashSet<a>)", partition),
    ("HashSet.reduce : (e -> a -> a) -> a -> HashSet.HashSet<e> -> a", forwards),
    ("HashSet.reduce_right : (e -> a -> a) -> a -> HashSet.HashSet<e> -> a", backwards),
    ("HashSet.union : HashSet.HashSet<a> -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>",
        |c| with_elements(c, entries(&c[0]), entries(&c[1]))),
    ("HashSet.intersection : HashSet.HashSet<a> -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>",
        |c| shared(c, whole, true)),
    ("HashSet.difference : HashSet.HashSet<a> -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>",
        |c| shared(c, whole, false)),
    ("HashSet.is_subset_of : HashSet.HashSet<a> -> HashSet.HashSet<a> -> bool with Hashable<a>",
        |c| give(entries(&shared(c, whole, false)?).is_empty())),
    ("HashSet.is_disjoint : HashSet.HashSet<a> -> HashSet.HashSet<a> -> bool with Hashable<a>",
        |c| give(entries(&shared(c, whole, true)?).is_empty())),

    ("Deque.empty : Deque.Deque<a>", |_| Ok(made(DEQUE, []))),
    ("Deque.from_list : List<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, c[0].parts()))),
    ("Deque.to_list : Deque.Deque<a> -> List<a>", listed),
    ("Deque.get : nat -> Deque.Deque<a> -> Option<a>", |c| give(entries(&c[1]).get(c[0].count()))),
    ("Deque.push_front : a -> Deque.Deque<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, [&c[0]].into_iter().chain(entries(&c[1]))))),
    ("Deque.push_back : a -> Deque.Deque<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, entries(&c[1]).iter().chain([&c[0]])))),
    ("Deque.pop_front : Deque.Deque<a> -> Option<(a, Deque.Deque<a>)>", |c| popped(DEQUE, entries(&c[0]).split_first())),
    ("Deque.pop_back : Deque.Deque<a> -> Option<(a, Deque.Deque<a>)>", |c| popped(DEQUE, entries(&c[0]).split_last())),
    ("Deque.singleton : a -> Deque.Deque<a>", |c| Ok(made(DEQUE, [&c[0]]))),
    ("Deque.from_array : Array.Array<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, entries(&c[0])))),
    ("Deque.to_array : Deque.Deque<a> -> Array.Array<a>", |c| Ok(made(arrays::ARRAY, entries(&c[0])))),
    ("Deque.length : Deque.Deque<a> -> nat", size),
    ("Deque.is_empty : Deque.Deque<a> -> bool", is_empty),
    ("Deque.front : Deque.Deque<a> -> Option<a>", |c| give(entries(&c[0]).first())),
    ("Deque.back : Deque.Deque<a> -> Option<a>", |c| give(entries(&c[0]).last())),
    ("Deque.set : nat -> a -> Deque.Deque<a> -> Deque.Deque<a>",
        |c| Ok(made(DEQUE, entries(&c[2]).iter().enumerate().map(|(at, old)| if at == c[0].count() { &c[1] } else { old })))),
    ("Deque.reverse : Deque.Deque<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, entries(&c[0]).iter().rev()))),
    ("Deque.map : (a -> b) -> Deque.Deque<a> -> Deque.Deque<b>", map),
    ("Deque.filter : (a -> bool) -> Deque.Deque<a> -> Deque.Deque<a>", filter),
    ("Deque.reduce : (e -> a -> a) -> a -> Deque.Deque<e> -> a", forwards),
    ("Deque.reduce_right : (e -> a -> a) -> a -> Deque.Deque<e> -> a", backwards),

    ("PriorityQueue.empty : PriorityQueue.PriorityQueue<p, v>", |_| Ok(made(QUEUE, []))),
    ("PriorityQueue.from_list : List<(p, v)> -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>", |c| queued(c, &[], c[0].parts())),
    ("PriorityQueue.to_list : PriorityQueue.PriorityQueue<p, v> -> List<(p, v)> with Ordered<p>", listed),
    ("PriorityQueue.insert : p -> v -> PriorityQueue.PriorityQueue<p, v> -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>",
        |c| queued(c, entries(&c[2]), &[Value::pair(c[0].clone(), c[1].clone())])),
    ("PriorityQueue.pop_minimum : PriorityQueue.PriorityQueue<p, v> -> Option<((p, v), PriorityQueue.PriorityQueue<p, v>)> with Ordered<p>",
        |c| popped(QUEUE, entries(&c[0]).split_first())),
    ("PriorityQueue.singleton : p -> v -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>", |c| singleton(c, QUEUE)),
    ("PriorityQueue.size : PriorityQueue.PriorityQueue<p, v> -> nat", size),
    ("PriorityQueue.is_empty : PriorityQueue.PriorityQueue<p, v> -> bool", is_empty),
    ("PriorityQueue.minimum : PriorityQueue.PriorityQueue<p, v> -> Option<(p, v)>", |c| give(entries(&c[0]).first())),
    ("PriorityQueue.map : (a -> b) -> PriorityQueue.PriorityQueue<p, a> -> PriorityQueue.PriorityQueue<p, b>", map),
    ("PriorityQueue.filter : (p -> v -> bool) -> PriorityQueue.PriorityQueue<p, v> -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>",
        filter),
    ("PriorityQueue.reduce : (p -> v -> a -> a) -> a -> PriorityQueue.PriorityQueue<p, v> -> a with Ordered<p>", forwards),
    ("PriorityQueue.union : PriorityQueue.PriorityQueue<p, v> -> PriorityQueue.PriorityQueue<p, v> -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>",
        |c| queued(c, entries(&c[0]), entries(&c[1]))),
];

fn made<'a>(name: &str, entries: impl IntoIterator<Item = &'a Value>) -> Value {
    Value::construct(name, &[entries.into_iter().collect()])
}

fn listed(call: &Call) -> Outcome {
    Ok(entries(&call[0]).iter().collect())
}

fn singleton(call: &Call, name: &str) -> Outcome {
    Ok(made(name, [&Value::pair(call[0].clone(), call[1].clone())]))
}

fn size(call: &Call) -> Outcome {
    give(entries(&call[0]).len())
}

fn is_empty(call: &Call) -> Outcome {
    give(entries(&call[0]).is_empty())
}

fn forwards(call: &Call) -> Outcome {
    reduce(call, entries(&call[2]).iter())
}

fn backwards(call: &Call) -> Outcome {
    reduce(call, entries(&call[2]).iter().rev())
}

fn map(call: &Call) -> Outcome {
    call.evaluator.map_container(&call[0], &call[1])
}

impl Evaluator {
    /// A list, an option, an array or a collection with `f` applied to each element. Keys stay.
    pub(in crate::reference) fn map_container(&self, f: &Value, container: &Value) -> Outcome {
        let each = |element: &Value| self.apply(f, [element.clone()]);
        match container {
            Value::List(elements) => elements.iter().map(each).collect(),
            Value::Data(name, fields) if matches!(&**name, "Some" | "None") => {
                give(fields.first().map(each).transpose()?)
            }
            _ => {
                let changed = entries(container).iter().map(|it| match contents(container, it) {
                    [key, value] => Ok(Value::pair(key.clone(), each(value)?)),
                    _ => each(it),
                });
                Ok(like(container, &changed.collect::<Outcome<Vec<_>>>()?))
            }
        }
    }
}

fn filter_map(call: &Call) -> Outcome {
    let answers = map_with_key(call)?;
    let kept = entries(&answers).iter().filter_map(|pair| {
        Some(Value::pair(first(pair).clone(), second(pair).parts().first()?.clone()))
    });
    Ok(made(MAP, &kept.collect::<Vec<_>>()))
}

fn partition(call: &Call) -> Outcome {
    let fails = |entry: &[Value]| Ok(!call.evaluator.apply(&call[0], entry.to_vec())?.is_true());
    Ok(Value::pair(filter(call)?, those(&call[1], fails)?))
}

/// The first collection's entries whose keys the second has, or those whose keys it lacks.
fn shared(call: &Call, key: Key, is_wanted: bool) -> Outcome {
    let others = entries(&call[1]);
    those(&call[0], |entry| Ok(place(call, &entry[0], others, key)?.is_some() == is_wanted))
}

fn update(call: &Call) -> Outcome {
    let (key, all) = (&call[0], entries(&call[2]));
    let found = place(call, key, all, first)?;
    match call.apply(1, &[&found.map(|at| second(&all[at])).into()])?.parts() {
        [new] => with_pairs(call, all, &[Value::pair(key.clone(), new.clone())], newer),
        _ => Ok(without(MAP, all, found)),
    }
}

fn popped(name: &str, parts: Option<(&Value, &[Value])>) -> Outcome {
    give(parts.map(|(entry, rest)| Value::pair(entry.clone(), made(name, rest))))
}

/// Gives an entry's key.
type Key = fn(&Value) -> &Value;

fn whole(element: &Value) -> &Value {
    element
}

fn first(pair: &Value) -> &Value {
    &pair.parts()[0]
}

fn second(pair: &Value) -> &Value {
    &pair.parts()[1]
}

fn place(call: &Call, wanted: &Value, entries: &[Value], key: Key) -> Outcome<Option<usize>> {
    for (at, entry) in entries.iter().enumerate() {
        if call.evaluator.equal(key(entry), wanted)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

fn remove(call: &Call, name: &str, key: Key) -> Outcome {
    let all = entries(&call[1]);
    Ok(without(name, all, place(call, &call[0], all, key)?))
}

fn without(name: &str, all: &[Value], gap: Option<usize>) -> Value {
    made(name, (0..all.len()).filter(|&at| Some(at) != gap).map(|at| &all[at]))
}

/// Makes one value of a new and an old one that have the same key.
type Merge = fn(&Call, &Value, &Value) -> Outcome;

fn newer(_: &Call, new: &Value, _: &Value) -> Outcome {
    give(new)
}

/// Of two keys that are equal but can be told apart, as `0.0` and `-0.0` can, the first stays.
fn with_pairs(call: &Call, old: &[Value], new: &[Value], merge: Merge) -> Outcome {
    let mut all = old.to_vec();
    for pair in new {
        match place(call, first(pair), &all, first)? {
            Some(at) => {
                let value = merge(call, second(pair), second(&all[at]))?;
                all[at] = Value::pair(first(&all[at]).clone(), value);
            }
            None => all.push(pair.clone()),
        }
    }
    Ok(made(MAP, &all))
}

fn with_elements(call: &Call, old: &[Value], new: &[Value]) -> Outcome {
    let mut all = old.to_vec();
    for element in new {
        if place(call, element, &all, whole)?.is_none() {
            all.push(element.clone());
        }
    }
    Ok(made(SET, &all))
}

/// Puts each new pair after all whose priority is not greater.
fn queued(call: &Call, old: &[Value], new: &[Value]) -> Outcome {
    let mut all = old.to_vec();
    for pair in new {
        let mut at = 0;
        for earlier in &all {
            at += usize::from(call.evaluator.compare(first(earlier), first(pair))?.is_le());
        }
        all.insert(at, pair.clone());
    }
    Ok(made(QUEUE, &all))
}
