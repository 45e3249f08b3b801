//! Moves arguments and results between the runtime's words and the places where code has them.

use std::cell::Cell;

use coal_bytecode::Kind;
use smallvec::SmallVec;

use super::convention::{Location, locations};
use super::switch::SavedRegisters;
use super::x64::Register;
use crate::value::{Word, from_i32, to_i32};

pub(crate) type Words = SmallVec<[Word; 8]>;

/// The arguments or results that code has passed, in the `integers` registers and elsewhere.
#[inline(always)]
pub(super) fn read(
    registers: &SavedRegisters,
    buffer: &[Cell<Word>],
    integers: &[Register],
    kinds: &[Kind],
) -> Words {
    let mut words = smallvec::smallvec![0; kinds.len()];
    for (position, location) in locations(kinds) {
        let widen = |bits| if is_narrow(kinds[position]) { from_i32(bits as i32) } else { bits };
        words[position] = match location {
            Location::Integer(index) => widen(registers[integers[index]]),
            Location::Float(index) => widen(registers.floats[index]),
            Location::Buffer => buffer[position].get(),
        };
    }
    words
}

/// The reverse of [`read`].
#[inline(always)]
pub(super) fn write(
    registers: &mut SavedRegisters,
    buffer: &[Cell<Word>],
    integers: &[Register],
    kinds: &[Kind],
    words: &[Word],
) {
    for (position, location) in locations(kinds) {
        let word = words[position];
        let bits = if is_narrow(kinds[position]) { to_i32(word) as u64 } else { word };
        match location {
            Location::Integer(index) => registers[integers[index]] = bits,
            Location::Float(index) => registers.floats[index] = bits,
            Location::Buffer => buffer[position].set(word),
        }
    }
}

/// Whether a value is in the low half of its register, but in the high half of its [`Word`].
fn is_narrow(kind: Kind) -> bool {
    matches!(kind, Kind::I32 | Kind::F32)
}
