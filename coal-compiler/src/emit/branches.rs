//! Reduces every choice to the two that the machine has: a test against zero, and a jump table that
//! starts at zero.
//!
//! A match becomes a switch on the value's tag, or just a test of whether it is on the heap where
//! that tells the arms apart, as it does `[]` from `::`. A switch then takes the first form that
//! fits:
//!
//! ```text
//! cases                 form
//! 0, 1, 3               a table as it is
//! 100, 900              a test of each in turn, since there are few
//! 100, 101, 103         a table on the value less 100
//! 1, 2, 3, 900, 901     a test of `value < 3`, and then the same choice for each half
//! ```

use coal_bytecode::Primitive;
use smallvec::smallvec;

use crate::ir::{Atom, Block, BlockId, Exit, Function, Op, PlaceId};

/// Up to this many cases are tested one by one.
const MOST_TESTS: usize = 2;
/// A jump table may have this many entries for each case, and a few besides.
const ENTRIES_PER_CASE: i64 = 4;
const SPARE_ENTRIES: i64 = 16;

pub(super) fn reduce(function: &mut Function) {
    if function.blocks.len() == 1 {
        return;
    }
    merge_chains(function);
    let mut place = function.first_place();
    for block in function.block_ids() {
        place = function.blocks[block].stmts.last().map_or(place, |stmt| stmt.place);
        let mut reducer = Reducer { function, place };
        reducer.reduce_match(block);
        if let Exit::Switch { value, cases, default } = &reducer.function.blocks[block].exit {
            let (value, cases, default) = (*value, cases.clone(), *default);
            reducer.reduce_switch(block, value, &cases, default);
        }
    }
    function.sort_blocks();
}

/// Makes one switch of `if x == 1 … else if x == 2 …`.
fn merge_chains(function: &mut Function) {
    let predecessors = function.predecessors();
    for block in function.block_ids() {
        let mut exit = std::mem::take(&mut function.blocks[block].exit);
        if let Exit::Switch { value, cases, default } = &mut exit {
            while let Block { stmts, exit: next, .. } = &mut function.blocks[*default]
                && let Exit::Switch { value: tested, cases: more, default: last } = next
                && stmts.is_empty()
                && tested == value
                && predecessors[default.index()].len() == 1
            {
                cases.append(more);
                *default = *last;
                *next = Exit::Unreachable;
            }
            cases.sort_by_key(|case| case.0);
            cases.dedup_by_key(|case| case.0);
        }
        function.blocks[block].exit = exit;
    }
}

struct Reducer<'a> {
    function: &'a mut Function,
    place: PlaceId,
}

impl Reducer<'_> {
    fn reduce_match(&mut self, block: BlockId) {
        let Exit::Match { value, family, arms, default } = &self.function.blocks[block].exit else {
            return;
        };
        let (value, family, mut arms) = (*value, *family, arms.clone());
        let Some(default) = default.or_else(|| arms.pop().map(|last| last.target)) else {
            self.function.blocks[block].exit = Exit::Unreachable;
            return;
        };
        arms.retain(|arm| arm.target != default);
        arms.sort_unstable_by_key(|arm| arm.tag);
        self.function.blocks[block].exit = match arms[..] {
            [] => Exit::Jump(default, smallvec![]),
            [arm] if arm.fields == 0 && family.atoms == 1 => {
                Exit::branch(self.push(block, Primitive::IsBlock, [value]), default, arm.target)
            }
            [arm] if arm.fields > 0 && family.blocks == 1 => {
                Exit::branch(self.push(block, Primitive::IsBlock, [value]), arm.target, default)
            }
            _ => Exit::Switch {
                value: self.push(block, Primitive::Tag, [value]),
                cases: arms.iter().map(|arm| (arm.tag as i32, arm.target)).collect(),
                default,
            },
        };
    }

    /// Ends `block` with a choice among sorted cases.
    fn reduce_switch(
        &mut self,
        block: BlockId,
        value: Atom,
        cases: &[(i32, BlockId)],
        default: BlockId,
    ) {
        let (Some(&(low, first)), Some(&(high, _))) = (cases.first(), cases.last()) else {
            self.function.blocks[block].exit = Exit::Jump(default, smallvec![]);
            return;
        };
        let room = ENTRIES_PER_CASE * cases.len() as i64 + SPARE_ENTRIES;
        let fits_as_it_is = low >= 0 && i64::from(high) < room && (cases.len() > 1 || low == 0);
        self.function.blocks[block].exit = if fits_as_it_is {
            Exit::Switch { value, cases: cases.into(), default }
        } else if cases.len() <= MOST_TESTS {
            let rest =
                if cases.len() == 1 { default } else { self.choice(value, &cases[1..], default) };
            Exit::branch(self.push(block, Primitive::EqI32, [value, Atom::Int(low)]), first, rest)
        } else if i64::from(high) - i64::from(low) < room {
            let value = self.push(block, Primitive::SubI32, [value, Atom::Int(low)]);
            let cases = cases.iter().map(|&(case, target)| (case - low, target)).collect();
            Exit::Switch { value, cases, default }
        } else {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            let is_lower = self.push(block, Primitive::LtI32, [value, Atom::Int(upper[0].0)]);
            Exit::branch(
                is_lower,
                self.choice(value, lower, default),
                self.choice(value, upper, default),
            )
        };
    }

    fn choice(&mut self, value: Atom, cases: &[(i32, BlockId)], default: BlockId) -> BlockId {
        let block = self.function.add_block(Block::default());
        self.reduce_switch(block, value, cases, default);
        block
    }

    fn push<const N: usize>(
        &mut self,
        block: BlockId,
        primitive: Primitive,
        args: [Atom; N],
    ) -> Atom {
        self.function.push(block, Op::Primitive(primitive), args, self.place)
    }
}
