//! What the pure primitives do. Both engines rely on this, apart from their own fast paths.
//! Those that touch the world are in `machine/outside`.

pub(crate) mod big;
mod big_cost;
mod format;
pub(crate) mod number;
pub(crate) mod rope;
mod routine;
mod search;
pub(crate) mod string;

use coal_bytecode::Primitive;
use rug::Integer;

pub(crate) use routine::compute;

use crate::fuel::Fuel;
use crate::heap::{CELL_BYTES, Heap, ObjectShape, WORD};
use crate::stop::Stop;
use crate::value::{Value, Word, from_i32, to_i32};

/// What a pure primitive works with. It allocates, but nothing moves while it runs.
pub(crate) struct Context<'m, 'a> {
    pub(crate) primitive: Primitive,
    pub(crate) heap: &'m Heap,
    pub(crate) fuel: &'m mut Fuel<'a>,
    pub(crate) scratch: &'m mut Integer,
}

impl Context<'_, '_> {
    fn array_with(&mut self, array: Value, index: usize, new: Value) -> Result<Value, Stop> {
        self.fuel.spend(self.heap.contents(array, ObjectShape::Array)?.len() * WORD)?;
        self.heap.array_with(array, index, new)
    }

    fn array_from_list(&mut self, list: Value) -> Result<Value, Stop> {
        let elements = self.heap.list(list)?;
        self.fuel.spend(elements.len() * CELL_BYTES)?;
        self.heap.array(elements)
    }
}

#[inline(always)]
pub(crate) fn tag(heap: &Heap, value: Value) -> Result<Word, Stop> {
    match heap.header(value) {
        Some(header) if header.is(ObjectShape::Block) => Ok(from_i32(header.label() as i32)),
        _ if value.is_atom() => Ok(value.bits()),
        _ => Err(Stop::IllTyped),
    }
}

#[inline(always)]
pub(crate) fn element(heap: &Heap, array: Value, index: Word) -> Result<Value, Stop> {
    let elements = heap.contents(array, ObjectShape::Array)?;
    elements.get(index as usize).copied().ok_or(Stop::OutOfRange)
}

/// The character with the number in an `i32`, or U+FFFD.
pub(crate) fn character(word: Word) -> char {
    char::from_u32(to_i32(word) as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
