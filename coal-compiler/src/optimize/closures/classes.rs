//! Classes of values, with what each holds and how it is used. They are found as types are, by
//! unification: when two classes become one, so do their like parts. But nothing fails. A class that
//! turns out to hold both numbers and pairs is only *mixed*.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::ir::{Family, FlowEdge, spread};

/// A class, by the number of one of its nodes.
pub(super) type Class = u32;

/// Where one value lies in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Field {
        tag: u32,
        count: u32,
        index: u32,
    },
    Element,
    /// A closure is seen as taking one argument at a time.
    Argument,
    Result,
}

/// A set of the things that a class's values are known to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sorts(u16);

impl Sorts {
    pub(super) const I32: Self = Self(1);
    pub(super) const I64: Self = Self(1 << 1);
    pub(super) const F32: Self = Self(1 << 2);
    pub(super) const F64: Self = Self(1 << 3);
    pub(super) const BLOCK: Self = Self(1 << 4);
    pub(super) const ARRAY: Self = Self(1 << 5);
    pub(super) const CLOSURE: Self = Self(1 << 6);
    pub(super) const THUNK: Self = Self(1 << 7);
    /// Made or used by something that is not followed, as a string is. So then are its parts.
    pub(super) const OPAQUE: Self = Self(1 << 8);
    const CLASH: Self = Self(1 << 9);
}

/// What is known of one class, but for its parts.
#[derive(Clone, Copy, Default)]
struct Facts {
    sorts: Sorts,
    family: Option<Family>,
    /// A bit for each plain integer that it holds. The last stands for all that have none.
    integers: u64,
}

pub(super) struct Classes {
    /// Union-find: each node links to another of its class, and the root links to itself.
    links: Vec<Class>,
    facts: Vec<Facts>,
    /// The parts of each root, as a table and as lists.
    parts: HashMap<(Class, Part), Class>,
    listed: HashMap<Class, SmallVec<[Part; 2]>>,
}

impl Classes {
    pub(super) fn new(count: usize) -> Self {
        let (links, facts) = ((0..count as u32).collect(), vec![Facts::default(); count]);
        Self { links, facts, parts: HashMap::new(), listed: HashMap::new() }
    }

    pub(super) fn fresh(&mut self) -> Class {
        self.links.push(self.links.len() as u32);
        self.facts.push(Facts::default());
        self.links.len() as u32 - 1
    }

    pub(super) fn find(&mut self, mut node: Class) -> Class {
        while self.links[node as usize] != node {
            self.links[node as usize] = self.links[self.links[node as usize] as usize];
            node = self.links[node as usize];
        }
        node
    }

    pub(super) fn add_sort(&mut self, node: Class, sorts: Sorts) {
        self.learn(node, Facts { sorts, ..Facts::default() });
    }

    pub(super) fn add_integer(&mut self, node: Class, value: i32) {
        let integers = 1 << (value as u32).min(u64::BITS - 1);
        self.learn(node, Facts { integers, ..Facts::default() });
    }

    pub(super) fn add_family(&mut self, node: Class, family: Family) {
        self.learn(node, Facts { sorts: Sorts::BLOCK, family: Some(family), integers: 0 });
    }

    pub(super) fn part(&mut self, node: Class, part: Part) -> Class {
        let root = self.find(node);
        if let Some(&known) = self.parts.get(&(root, part)) {
            return known;
        }
        self.add_sort(
            root,
            match part {
                Part::Field { .. } => Sorts::BLOCK,
                Part::Element => Sorts::ARRAY,
                Part::Argument | Part::Result => Sorts::CLOSURE,
            },
        );
        let new = self.fresh();
        self.parts.insert((root, part), new);
        self.listed.entry(root).or_default().push(part);
        new
    }

    /// The class with fewer parts hands them over, so that no part moves often.
    pub(super) fn unify(&mut self, first: Class, second: Class) {
        let mut pending: SmallVec<[_; 4]> = smallvec::smallvec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            let (mut from, mut to) = (self.find(first), self.find(second));
            if from == to {
                continue;
            }
            let size = |root| self.listed.get(&root).map_or(0, SmallVec::len);
            if size(from) > size(to) {
                (from, to) = (to, from);
            }
            self.links[from as usize] = to;
            self.learn(to, self.facts[from as usize]);
            for part in self.listed.remove(&from).unwrap_or_default() {
                let Some(moved) = self.parts.remove(&(from, part)) else { continue };
                match self.parts.try_insert((to, part), moved) {
                    Ok(_) => self.listed.entry(to).or_default().push(part),
                    Err(taken) => pending.push((*taken.entry.get(), moved)),
                }
            }
        }
    }

    /// Ends the unification, and tells what it found.
    pub(super) fn solve(mut self) -> Solution {
        let roots: Vec<_> = (0..self.links.len() as u32).map(|node| self.find(node)).collect();
        let inward: Vec<FlowEdge> =
            self.parts.iter().map(|(&(whole, _), &part)| (whole, roots[part as usize])).collect();
        let outward = inward.iter().map(|&(whole, part)| (part, whole)).collect();
        let mut is_opaque: Vec<_> =
            self.facts.iter().map(|facts| facts.sorts.0 & Sorts::OPAQUE.0 != 0).collect();
        spread(inward, |from, to| is_opaque[from] && !std::mem::replace(&mut is_opaque[to], true));
        let is_mixed = |(root, facts): (usize, &Facts)| {
            let sorts = Sorts(facts.sorts.0 | if is_opaque[root] { Sorts::OPAQUE.0 } else { 0 });
            match sorts {
                Sorts(0) | Sorts::I32 => false,
                Sorts::BLOCK => !facts.fit(self.listed.get(&(root as u32)).map_or(&[], |it| it)),
                Sorts(bits) => bits.count_ones() > 1 || facts.integers != 0,
            }
        };
        let mut has_mixed: Vec<_> = self.facts.iter().enumerate().map(is_mixed).collect();
        spread(outward, |from, to| has_mixed[from] && !std::mem::replace(&mut has_mixed[to], true));
        Solution { roots, is_opaque, has_mixed }
    }

    fn learn(&mut self, node: Class, new: Facts) {
        let root = self.find(node);
        let facts = &mut self.facts[root as usize];
        facts.sorts.0 |= new.sorts.0;
        facts.integers |= new.integers;
        if new.family.is_some_and(|family| *facts.family.get_or_insert(family) != family) {
            facts.sorts.0 |= Sorts::CLASH.0;
        }
    }
}

impl Facts {
    /// Whether blocks with these fields, and the integers, can be the constructors of one type.
    fn fit(&self, fields: &[Part]) -> bool {
        let constructor = |part: &Part| match *part {
            Part::Field { tag, count, .. } => Some((tag, count)),
            _ => None,
        };
        let mut blocks: Vec<_> = fields.iter().filter_map(constructor).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let is_integer = |tag: u32| tag < u64::BITS - 1 && self.integers >> tag & 1 == 1;
        let fits_family = |Family { atoms, blocks: most }| {
            blocks.len() <= most as usize
                && self.integers.count_ones() <= atoms
                && self.integers.checked_shr(atoms + most).unwrap_or(0) == 0
                && blocks.iter().all(|&(tag, _)| tag < atoms + most)
        };
        blocks.windows(2).all(|pair| pair[0].0 != pair[1].0)
            && !blocks.iter().any(|&(tag, _)| is_integer(tag))
            && self.family.is_none_or(fits_family)
    }
}

pub(super) struct Solution {
    roots: Vec<Class>,
    is_opaque: Vec<bool>,
    has_mixed: Vec<bool>,
}

impl Solution {
    pub(super) fn class(&self, node: Class) -> Class {
        self.roots[node as usize]
    }

    /// Whether its values may come from, or go to, a place that was not followed.
    pub(super) fn is_opaque(&self, node: Class) -> bool {
        self.is_opaque[self.class(node) as usize]
    }

    /// Whether neither the class nor any part of it, however deep, is mixed.
    pub(super) fn has_one_type(&self, node: Class) -> bool {
        !self.has_mixed[self.class(node) as usize]
    }
}
