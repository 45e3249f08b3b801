//! What the primitives do. Both engines rely on this, apart from their own fast paths.

pub(crate) mod big;
mod format;
mod host;
mod input;
pub(crate) mod number;
pub(crate) mod rope;
pub(crate) mod string;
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
    pub(crate) primitive: Primitive,
    pub(crate) heap: &'m Heap,
    pub(crate) fuel: &'m mut Fuel<'a>,
    pub(crate) scratch: &'m mut Integer,
}

/// Computes a primitive. An argument or a result that is a bare number is only wrapped as a value.
type Routine = fn(&mut Context, Value, Value, Value) -> Result<Value, Stop>;

/// The routine of any pure primitive.
#[inline]
pub(crate) fn routine(primitive: Primitive) -> Routine {
    static BY_OPCODE: [Routine; 256] = {
        let (mut table, mut index) = ([choose_routine(Primitive::ALL[0]); 256], 0);
        while index < Primitive::ALL.len() {
            let primitive = Primitive::ALL[index];
            table[primitive.opcode() as usize] = choose_routine(primitive);
            index += 1;
        }
        table
    };
    BY_OPCODE[usize::from(primitive.opcode())]
}

const fn choose_routine(primitive: Primitive) -> Routine {
    use Primitive as P;
    match primitive {
        P::BoxI32 | P::BoxF32 => |_, a, _, _| Ok(a),
        P::UnboxI32 | P::UnboxF32 => {
            |_, a, _, _| a.as_atom().map(Value::atom).ok_or(Stop::IllTyped)
        }
        P::BoxI64 => |cx, a, _, _| cx.heap.box_i64(a.0 as i64),
        P::UnboxI64 => |cx, a, _, _| Ok(Value(cx.heap.unbox_i64(a)? as Word)),
        P::BoxF64 => |cx, a, _, _| cx.heap.box_f64(double(a)),
        P::UnboxF64 => |cx, a, _, _| Ok(Value(cx.heap.unbox_f64(a)?.to_bits())),
        P::Tag => |cx, a, _, _| tag(cx.heap, a).map(Value),
        P::IsBlock => |_, a, _, _| Ok(truth(a.is_pointer())),

        P::AddBig | P::SubBig | P::MulBig | P::DivBig | P::RemBig | P::SubNat => arithmetic,
        P::PowBig | P::GcdBig | P::AndBig | P::OrBig | P::XorBig => arithmetic,
        P::ShiftBig => |cx, a, b, _| cx.shift(a, b.0 as i64),
        P::EqBig => |cx, a, b, _| Ok(truth(cx.is_same_integer(a, b)?)),
        P::LtBig => |cx, a, b, _| Ok(truth(cx.order(a, b)?.is_lt())),
        P::LeBig => |cx, a, b, _| Ok(truth(cx.order(a, b)?.is_le())),
        P::I32ToBig => |cx, a, _, _| cx.big_from_i64(to_i32(a.0).into()),
        P::I64ToBig => |cx, a, _, _| cx.big_from_i64(a.0 as i64),
        P::F64ToBig => {
            |cx, a, _, _| cx.heap.box_big(&Integer::from_f64(double(a)).unwrap_or_default())
        }
        P::BigToI32 => |cx, a, _, _| Ok(Value::atom(cx.heap.big(a)?.to_i32_wrapping())),
        P::BigToI64 => |cx, a, _, _| Ok(Value(cx.heap.big(a)?.to_u64_wrapping())),
        P::BigToF32 | P::BigToF64 => |cx, a, _, _| cx.big_to_float(a).map(Value),

        P::StringAppend => |cx, a, b, _| cx.append(a, b),
        P::StringLength => |cx, a, _, _| Ok(Value(cx.heap.extent(a)?.length as Word)),
        P::StringSize => |cx, a, _, _| Ok(Value(cx.heap.extent(a)?.size as Word)),
        P::StringCharAt => |cx, a, b, _| cx.char_at(a, b.0 as usize).map(Value),
        P::StringOffset => |cx, a, b, _| cx.offset(a, b.0 as i64).map(Value),
        P::StringSlice => |cx, a, b, c| cx.slice(a, b.0 as usize..c.0 as usize),
        P::StringFind => |cx, a, b, c| cx.find(a, b, c.0 as usize).map(Value),
        P::StringEq => |cx, a, b, _| cx.equal(a, b).map(truth),
        P::StringCompare => |cx, a, b, _| Ok(Value::atom(cx.compare(a, b)? as i32)),
        P::StringFromChar => |cx, a, _, _| cx.heap.string(character(a.0).encode_utf8(&mut [0; 4])),
        P::StringFromChars => |cx, a, _, _| cx.string_of_chars(a),
        P::StringJoin => |cx, a, b, _| cx.join(a, b),
        P::StringUpper => |cx, a, _, _| cx.respell(a, str::to_uppercase),
        P::StringLower => |cx, a, _, _| cx.respell(a, str::to_lowercase),
        P::StringNormalize => |cx, a, _, _| cx.normalize(a),

        P::FormatI64 => |cx, a, _, _| format::integer(cx.heap, a.0 as i64),
        P::FormatBig => |cx, a, _, _| cx.format_big(a),
        P::FormatFixed => |cx, a, b, _| cx.heap.string(&format::fixed(double(a), to_i32(b.0))?),
        P::FormatGeneral => |cx, a, b, _| cx.heap.string(&format::general(double(a), to_i32(b.0))?),
        P::FormatF32 => |cx, a, _, _| cx.heap.string(&format::shortest(to_f32(a.0))),
        P::FormatF64 => |cx, a, _, _| cx.heap.string(&format::shortest(double(a))),
        P::ParseBig => |cx, a, _, _| cx.heap.optional(cx.parse_big(a)?),
        P::ParseF32 | P::ParseF64 => |cx, a, _, _| cx.heap.optional(cx.parse_float(a)?),

        P::ArrayFromList => |cx, a, _, _| cx.array_from_list(a),
        P::ArrayLength => |cx, a, _, _| Ok(Value(cx.heap.contents(a, Shape::Array)?.len() as Word)),
        P::ArrayGet => |cx, a, b, _| element(cx.heap, a, b.0).map(Value),
        P::ArrayWith => |cx, a, b, c| cx.array_with(a, b.0 as usize, c),
        _ => |cx, a, b, _| Ok(Value(number::evaluate(cx.primitive, a.0, b.0))),
    }
}

fn arithmetic(context: &mut Context, a: Value, b: Value, _: Value) -> Result<Value, Stop> {
    context.arithmetic(a, b)
}

fn double(bare: Value) -> f64 {
    f64::from_bits(bare.0)
}

fn truth(is_true: bool) -> Value {
    Value(from_bool(is_true))
}

impl Context<'_, '_> {
    fn array_with(&mut self, array: Value, index: usize, new: Value) -> Result<Value, Stop> {
        self.fuel.spend(self.heap.contents(array, Shape::Array)?.len() * WORD)?;
        self.heap.array_with(array, index, new)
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

/// The character with the number in an `i32`, or U+FFFD.
fn character(word: Word) -> char {
    char::from_u32(to_i32(word) as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
