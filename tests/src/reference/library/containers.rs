//! Hash maps, hash sets, deques and priority queues, as lists in the order that a program sees.
//!
//! Each is a constructor such as `Deque.from_list` around its entries, so `show` by structure is right.

use super::collections::entries;
use super::{Call, Table, give};
use crate::reference::Outcome;
use crate::reference::value::Value;

const MAP: &str = "HashMap.from_list";
const SET: &str = "HashSet.from_list";
const DEQUE: &str = "Deque.from_list";
const QUEUE: &str = "PriorityQueue.from_list";

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("HashMap.empty : HashMap.HashMap<k, v>", |_| Ok(made(MAP, []))),
    ("HashMap.from_list : List<(k, v)> -> HashMap.HashMap<k, v> with Hashable<k>", |c| with_pairs(c, &[], c[0].parts(), newer)),
    ("HashMap.to_list : HashMap.HashMap<k, v> -> List<(k, v)>", listed),
    ("HashMap.size : HashMap.HashMap<k, v> -> nat", |c| give(entries(&c[0]).len())),
    ("HashMap.get : k -> HashMap.HashMap<k, v> -> Option<v> with Hashable<k>",
        |c| give(place(c, &c[0], entries(&c[1]), first)?.map(|at| second(&entries(&c[1])[at])))),
    ("HashMap.insert : k -> v -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[2]), &[Value::pair(c[0].clone(), c[1].clone())], newer)),
    ("HashMap.insert_with : (v -> v -> v) -> k -> v -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[3]), &[Value::pair(c[1].clone(), c[2].clone())], |c, new, old| c.apply(0, &[new, old]))),
    ("HashMap.remove : k -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>", |c| remove(c, MAP, first)),
    ("HashMap.union : HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> -> HashMap.HashMap<k, v> with Hashable<k>",
        |c| with_pairs(c, entries(&c[0]), entries(&c[1]), |_, _, old| give(old))),

    ("HashSet.empty : HashSet.HashSet<a>", |_| Ok(made(SET, []))),
    ("HashSet.from_list : List<a> -> HashSet.HashSet<a> with Hashable<a>", |c| with_elements(c, &[], c[0].parts())),
    ("HashSet.to_list : HashSet.HashSet<a> -> List<a>", listed),
    ("HashSet.contains : a -> HashSet.HashSet<a> -> bool with Hashable<a>",
        |c| give(place(c, &c[0], entries(&c[1]), whole)?.is_some())),
    ("HashSet.insert : a -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>",
        |c| with_elements(c, entries(&c[1]), &[c[0].clone()])),
    ("HashSet.remove : a -> HashSet.HashSet<a> -> HashSet.HashSet<a> with Hashable<a>", |c| remove(c, SET, whole)),

    ("Deque.empty : Deque.Deque<a>", |_| Ok(made(DEQUE, []))),
    ("Deque.from_list : List<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, c[0].parts()))),
    ("Deque.to_list : Deque.Deque<a> -> List<a>", listed),
    ("Deque.get : nat -> Deque.Deque<a> -> Option<a>", |c| give(entries(&c[1]).get(c[0].count()))),
    ("Deque.push_front : a -> Deque.Deque<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, [&c[0]].into_iter().chain(entries(&c[1]))))),
    ("Deque.push_back : a -> Deque.Deque<a> -> Deque.Deque<a>", |c| Ok(made(DEQUE, entries(&c[1]).iter().chain([&c[0]])))),
    ("Deque.pop_front : Deque.Deque<a> -> Option<(a, Deque.Deque<a>)>", |c| popped(DEQUE, entries(&c[0]).split_first())),
    ("Deque.pop_back : Deque.Deque<a> -> Option<(a, Deque.Deque<a>)>", |c| popped(DEQUE, entries(&c[0]).split_last())),

    ("PriorityQueue.empty : PriorityQueue.PriorityQueue<p, v>", |_| Ok(made(QUEUE, []))),
    ("PriorityQueue.from_list : List<(p, v)> -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>", |c| queued(c, &[], c[0].parts())),
    ("PriorityQueue.to_list : PriorityQueue.PriorityQueue<p, v> -> List<(p, v)> with Ordered<p>", listed),
    ("PriorityQueue.insert : p -> v -> PriorityQueue.PriorityQueue<p, v> -> PriorityQueue.PriorityQueue<p, v> with Ordered<p>",
        |c| queued(c, entries(&c[2]), &[Value::pair(c[0].clone(), c[1].clone())])),
    ("PriorityQueue.pop_minimum : PriorityQueue.PriorityQueue<p, v> -> Option<((p, v), PriorityQueue.PriorityQueue<p, v>)> with Ordered<p>",
        |c| popped(QUEUE, entries(&c[0]).split_first())),
];

fn made<'a>(name: &str, entries: impl IntoIterator<Item = &'a Value>) -> Value {
    Value::construct(name, &[entries.into_iter().collect()])
}

fn listed(call: &Call) -> Outcome {
    Ok(entries(&call[0]).iter().collect())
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
    let found = place(call, &call[0], all, key)?;
    Ok(made(name, (0..all.len()).filter(|&at| Some(at) != found).map(|at| &all[at])))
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
