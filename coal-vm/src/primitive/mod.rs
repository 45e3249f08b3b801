//! What the primitives do. Both engines rely on this, apart from their own fast paths.

pub(crate) mod big;
mod format;
mod host;
pub(crate) mod number;
mod string;
mod world;

use coal_bytecode::Primitive;
use rug::Integer;

pub(crate) use host::call_host;
pub(crate) use world::{Outside, perform};

use crate::heap::{Header, Heap, Shape, WORD};
use crate::machine::{Fuel, Stop};
use crate::value::{Value, Word, from_bool, from_i32, to_f32, to_i32};

/// What a pure primitive works with. It allocates, but nothing moves while it runs.
pub(crate) struct Context<'m, 'a> {
    pub(crate) heap: &'m Heap,
    pub(crate) fuel: &'m mut Fuel<'a>,
    pub(crate) scratch: &'m mut Integer,
}

impl Context<'_, '_> {
    /// The result of any pure primitive.
    pub(crate) fn compute(&mut self, primitive: Primitive, args: &[Word; 3]) -> Result<Word, Stop> {
        use Primitive as P;
        let heap = self.heap;
        let [a, b, c] = args.map(Value);
        let double = f64::from_bits(a.0);
        let value = match primitive {
            P::BoxI32 | P::BoxF32 => a,
            P::UnboxI32 | P::UnboxF32 => Value::atom(a.as_atom().ok_or(Stop::IllTyped)?),
            P::BoxI64 => heap.box_i64(a.0 as i64)?,
            P::UnboxI64 => return Ok(heap.unbox_i64(a)? as Word),
            P::BoxF64 => heap.box_f64(double)?,
            P::UnboxF64 => return Ok(heap.unbox_f64(a)?.to_bits()),
            P::Tag => return tag(heap, a),
            P::IsBlock => return Ok(from_bool(a.is_pointer())),

            P::AddBig
            | P::SubBig
            | P::MulBig
            | P::DivBig
            | P::RemBig
            | P::PowBig
            | P::GcdBig
            | P::AndBig
            | P::OrBig
            | P::XorBig
            | P::SubNat => self.arithmetic(primitive, a, b)?,
            P::ShiftBig => self.shift(a, b.0 as i64)?,
            P::EqBig if a.is_small() || b.is_small() => return Ok(from_bool(a == b)),
            P::EqBig => return Ok(from_bool(self.order(a, b)?.is_eq())),
            P::LtBig => return Ok(from_bool(self.order(a, b)?.is_lt())),
            P::LeBig => return Ok(from_bool(self.order(a, b)?.is_le())),
            P::I32ToBig => self.big_from_i64(to_i32(a.0).into())?,
            P::I64ToBig => self.big_from_i64(a.0 as i64)?,
            P::F64ToBig => heap.box_big(&Integer::from_f64(double).unwrap_or_default())?,
            P::BigToI32 => return Ok(from_i32(heap.big(a)?.to_i32_wrapping())),
            P::BigToI64 => return Ok(heap.big(a)?.to_u64_wrapping()),
            P::BigToF32 | P::BigToF64 => return self.big_to_float(primitive, a),

            P::StringAppend => self.append(a, b)?,
            P::StringLength => return Ok(heap.text(a)?.length as Word),
            P::StringSize => return Ok(heap.text(a)?.len() as Word),
            P::StringCharAt => return char_at(heap, a, b.0),
            P::StringOffset => return self.offset(a, b.0 as i64),
            P::StringSlice => self.slice(a, b.0 as usize..c.0 as usize)?,
            P::StringFind => return self.find(a, b, c.0 as usize),
            P::StringEq => return Ok(from_bool(self.equal(a, b)?)),
            P::StringCompare => return Ok(from_i32(self.compare(a, b)? as i32)),
            P::StringFromChar => heap.string(character(a.0).encode_utf8(&mut [0; 4]))?,
            P::StringFromChars => self.string_of_chars(a)?,
            P::StringJoin => self.join(a, b)?,
            P::StringUpper => self.change_case(a, str::to_uppercase)?,
            P::StringLower => self.change_case(a, str::to_lowercase)?,

            P::FormatI64 => format::integer(heap, a.0 as i64)?,
            P::FormatBig => self.format_big(a)?,
            P::FormatFixed => heap.string(&format::fixed(double, to_i32(b.0))?)?,
            P::FormatGeneral => heap.string(&format::general(double, to_i32(b.0))?)?,
            P::FormatF32 => heap.string(&format::shortest(to_f32(a.0)))?,
            P::FormatF64 => heap.string(&format::shortest(double))?,
            P::ParseBig => heap.optional(self.parse_big(a)?)?,
            P::ParseF32 | P::ParseF64 => heap.optional(self.parse_float(primitive, a)?)?,

            P::ArrayFromList => self.array_from_list(a)?,
            P::ArrayLength => return Ok(heap.contents(a, Shape::Array)?.len() as Word),
            P::ArrayGet => return element(heap, a, b.0),
            P::ArrayWith => {
                self.fuel.spend(heap.contents(a, Shape::Array)?.len() * WORD)?;
                heap.array_with(a, b.0 as usize, c)?
            }
            _ => return Ok(number::evaluate(primitive, a.0, b.0)),
        };
        Ok(value.0)
    }

    fn array_from_list(&mut self, list: Value) -> Result<Value, Stop> {
        let elements = self.heap.list(list)?;
        self.fuel.spend(elements.len() * CELL_BYTES)?;
        self.heap.object(Header::new(Shape::Array, elements.len()), elements)
    }
}

/// What walking one cell of a list counts as, for fuel.
const CELL_BYTES: usize = 3 * WORD;

#[inline(always)]
pub(crate) fn tag(heap: &Heap, value: Value) -> Result<Word, Stop> {
    match heap.header(value) {
        Some(header) if header.is(Shape::Block) => Ok(from_i32(header.label() as i32)),
        _ if value.is_atom() => Ok(value.0),
        _ => Err(Stop::IllTyped),
    }
}

#[inline(always)]
pub(crate) fn element(heap: &Heap, array: Value, index: Word) -> Result<Word, Stop> {
    let elements = heap.contents(array, Shape::Array)?;
    elements.get(index as usize).map(|element| element.0).ok_or(Stop::OutOfRange)
}

fn char_at(heap: &Heap, string: Value, offset: Word) -> Result<Word, Stop> {
    let first = heap.text(string)?.get(offset as usize..).and_then(|rest| rest.chars().next());
    first.map(|c| from_i32(c as i32)).ok_or(Stop::OutOfRange)
}

/// The character with the number in an `i32`, or U+FFFD.
fn character(word: Word) -> char {
    char::from_u32(to_i32(word) as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
