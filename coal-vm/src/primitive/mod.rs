//! What the pure primitives do. Both engines rely on this, apart from their own fast paths.
//! Those that touch the world are in `machine/outside`.

pub(crate) mod array;
pub(crate) mod big;
mod big_cost;
mod bytes;
mod format;
mod formats;
mod grapheme;
pub(crate) mod number;
mod regex;
pub(crate) mod rope;
mod routine;
mod search;
pub(crate) mod string;

use coal_bytecode::Primitive;
use rug::Integer;

pub(crate) use routine::compute;

use crate::fuel::Fuel;
use crate::heap::{Heap, ObjectShape};
use crate::stop::Stop;
use crate::value::{Value, Word, from_i32, to_i32};

/// What a pure primitive works with. It allocates, but nothing moves while it runs.
pub(crate) struct Context<'m, 'a> {
    pub(crate) primitive: Primitive,
    pub(crate) heap: &'m Heap,
    pub(crate) fuel: &'m mut Fuel<'a>,
    pub(crate) scratch: &'m mut Integer,
    pub(crate) regexes: &'m mut crate::regex::Cache,
}

#[inline(always)]
pub(crate) fn tag(heap: &Heap, value: Value) -> Result<Word, Stop> {
    match heap.header(value) {
        Some(header) if header.is(ObjectShape::Block) => Ok(from_i32(header.label() as i32)),
        _ if value.is_atom() => Ok(value.bits()),
        _ => Err(Stop::IllTyped),
    }
}

/// The character with the number in an `i32`, or U+FFFD.
pub(crate) fn character(word: Word) -> char {
    char::from_u32(to_i32(word) as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
