//! The collector against a model, and what it does with arrays. `collect_always` makes every major
//! collection thorough, so it never leaves garbage or gaps as these do.

use std::collections::HashMap;

use super::{Header, Heap, Layout, ObjectShape, Roots, Scope, WORD};
use crate::random::Generator;
use crate::value::{Value, Word};

impl Roots for Vec<Value> {
    fn visit(&mut self, _: Scope, visit: &mut impl FnMut(&mut Value)) {
        self.iter_mut().for_each(visit);
    }
}

fn heap() -> Heap {
    let mut heap = Heap::new(Some(1 << 30), 0, false).unwrap();
    heap.freeze_constants();
    heap
}

/// Blocks that hold their own number and then other blocks or zeros, and the same in plain Rust.
struct Graph {
    heap: Heap,
    roots: Vec<Value>,
    children: Vec<Vec<Option<usize>>>,
    random: Generator,
}

impl Graph {
    fn below(&mut self, end: usize) -> usize {
        (self.random.next_fraction() * end as f64) as usize
    }

    fn fields(&self, block: Value) -> &[Value] {
        self.heap.contents(block, ObjectShape::Block).unwrap()
    }

    fn number(&self, value: Value) -> Option<usize> {
        value.is_pointer().then(|| self.fields(value)[0].as_atom().unwrap() as usize)
    }

    /// The roots at the front are picked far more often, so objects have all sorts of lifetimes.
    fn some_root(&mut self) -> usize {
        let end = self.roots.len() >> self.below(8);
        self.below(end)
    }

    /// Makes a block with some children in its last fields.
    fn make(&mut self, size: usize, count: usize) -> Value {
        let mut fields = vec![Value::ZERO; size];
        for field in fields.iter_mut().rev().take(count) {
            let root = self.some_root();
            *field = self.roots[root];
        }
        let number = Value::atom(self.children.len() as i32);
        self.children.push(fields.iter().map(|&field| self.number(field)).collect());
        let header = Header::labelled(ObjectShape::Block, 1 + size, 0);
        // SAFETY: a block may hold any values.
        unsafe { self.heap.object(header, [number].into_iter().chain(fields)).unwrap() }
    }

    fn step(&mut self) {
        let (size, count) = match self.below(3000) {
            0 => (17_000, 0),
            1..4 => (self.below(700), self.below(700)),
            _ => (1 + self.below(8), self.below(4) / 2),
        };
        let (block, root) = (self.make(size, count), self.some_root());
        match self.number(self.roots[root]).filter(|&number| !self.children[number].is_empty()) {
            Some(number) if self.below(4) == 0 => {
                let index = self.below(self.children[number].len());
                self.children[number][index] = self.number(block);
                // SAFETY: the block has this field, after its header and its number.
                unsafe { self.heap.write_slot(self.roots[root], 2 + index, block) };
            }
            _ => self.roots[root] = block,
        }
    }

    fn collect_and_check(&mut self) {
        let numbers: Vec<_> = self.roots.iter().map(|&root| self.number(root)).collect();
        self.heap.collect(Scope::Young, &mut self.roots).unwrap();
        let mut pending: Vec<_> = self.roots.iter().copied().zip(numbers).collect();
        let mut seen = HashMap::new();
        while let Some((value, expected)) = pending.pop() {
            assert_eq!(self.number(value), expected);
            let Some(number) = expected else { continue };
            match seen.insert(number, value) {
                Some(before) => assert_eq!(before, value, "an object has one copy"),
                None => {
                    let fields = self.fields(value)[1..].iter().copied();
                    pending.extend(fields.zip(self.children[number].iter().copied()));
                }
            }
        }
    }
}

#[test]
fn a_random_graph_survives_collections() {
    let random = Generator::new(1);
    let roots = vec![Value::ZERO; 2048];
    let mut graph = Graph { heap: heap(), roots, children: Vec::new(), random };
    let (mut left_garbage, mut moved) = (0, 0);
    for round in 0..120 {
        let steps = 1 << graph.below(11);
        (0..steps).for_each(|_| graph.step());
        let (is_major, top) = (round % 2 == 0, graph.heap.old_top.get());
        if is_major {
            graph.heap.major_trigger.set(0);
        }
        graph.collect_and_check();
        let Heap { old_top, old_start, census, .. } = &graph.heap;
        left_garbage += usize::from(is_major && old_top.get() - old_start > census.live);
        moved += usize::from(old_top.get() < top);
    }
    assert!(left_garbage > 5 && moved > 5, "{left_garbage} {moved}");
}

/// A flat array of zeros.
fn zeros(heap: &Heap, length: usize) -> Value {
    // SAFETY: zero suits every layout.
    unsafe { heap.storage(Layout::I64, length, 0) }.unwrap().into_array(length).unwrap().value()
}

/// Sets an element, and keeps the version that it is given as it was.
fn changed(heap: &Heap, array: Value, index: usize) -> Value {
    let version = heap.array(array).unwrap();
    version.share();
    let storage = version.changeable_storage(index).unwrap();
    // SAFETY: the array is flat.
    unsafe { version.change(storage, index, 1, version.length) }.unwrap().value()
}

#[test]
fn large_arrays_take_the_place_of_dead_ones_and_start_as_zeros() {
    const LENGTH: usize = 40_000;
    let (mut heap, mut roots) = (heap(), vec![Value::ZERO; 2]);
    let storage = |heap: &Heap, array| heap.array(array).unwrap().storage().unwrap().value;
    let mut moves = 0;
    for round in 0..100 {
        roots[round % 2] = zeros(&heap, LENGTH);
        let new = heap.array(roots[round % 2]).unwrap().storage().unwrap();
        for index in (0..LENGTH).step_by(7) {
            assert_eq!(new.get(index), 0);
            // SAFETY: the array is flat.
            unsafe { new.set(index, Word::MAX) };
        }
        let before = new.value;
        heap.collect(Scope::Young, &mut roots).unwrap();
        moves += usize::from(storage(&heap, roots[round % 2]) != before);
    }
    assert!(heap.stats().major_collections > 5 && heap.stats().peak_bytes < 8 << 20);
    assert_eq!(moves, 0);
}

#[test]
fn the_history_of_a_row_that_rests_between_changes_is_not_promoted() {
    let mut heap = heap();
    let row = changed(&heap, zeros(&heap, 1 << 15), 0);
    let mut roots = vec![heap.block(0, [row]).unwrap()];
    // While the holder ages, the row is changed at every collection.
    for rest in [1, 1, 1, 20, 20, 20] {
        let row = heap.contents(roots[0], ObjectShape::Block).unwrap()[0];
        let row = (0..1000).fold(row, |row, index| changed(&heap, row, index));
        // SAFETY: the block has one field.
        unsafe { heap.write_slot(roots[0], 1, row) };
        (0..rest).for_each(|_| heap.collect(Scope::Young, &mut roots).unwrap());
    }
    assert_eq!(heap.stats().promoted_bytes as usize, 2 * WORD, "only the holder");
}

#[test]
fn a_dead_old_version_does_not_keep_all_later_ones() {
    let mut heap = heap();
    let mut roots = vec![zeros(&heap, 1 << 18)];
    (0..2).for_each(|_| heap.collect(Scope::Young, &mut roots).unwrap());
    for _ in 0..30 {
        roots[0] = (0..4000).fold(roots[0], |array, index| changed(&heap, array, index));
        heap.collect(Scope::Young, &mut roots).unwrap();
    }
    let stats = heap.stats();
    assert!(stats.promoted_bytes < (stats.allocated_bytes - (2 << 20)) / 5, "{stats}");
}
