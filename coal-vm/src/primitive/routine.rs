//! The table of the pure primitives: for each, the routine that computes it.
//!
//! The engines pass bare words, and a routine says which of them it takes as values. That is where
//! words become [`Value`]s, so the table is checked against the primitives' kinds when it is
//! compiled.

#![allow(unsafe_code)]

use coal_bytecode::{Effect, Kind, Primitive};
use rug::Integer;

use super::array::Element;
use super::{Context, character, format, number, tag};
use crate::stop::Stop;
use crate::value::{Value, Word, from_bool, from_i32, to_f32, to_i32};

/// Computes the context's primitive, which is a pure one. Surplus arguments are ignored.
///
/// # Safety
///
/// Each argument that the primitive takes as an `any` is a current value.
#[inline(always)]
pub(crate) unsafe fn compute(context: &mut Context, [a, b, c]: [Word; 3]) -> Result<Word, Stop> {
    static BY_OPCODE: [Run; 256] = {
        let (mut table, mut index) = ([choose_routine(Primitive::ALL[0]).run; 256], 0);
        while index < Primitive::ALL.len() {
            let primitive = Primitive::ALL[index];
            let routine = choose_routine(primitive);
            let is_never_run = matches!(primitive.effect(), Effect::World);
            assert!(is_never_run || routine.fits(primitive), "a routine has the wrong kinds");
            table[primitive.opcode() as usize] = routine.run;
            index += 1;
        }
        table
    };
    // SAFETY: the routine takes as values just those arguments which the caller vouches for.
    unsafe { BY_OPCODE[usize::from(context.primitive.opcode())](context, a, b, c) }
}

/// The arguments that [`Routine::takes_value`] marks must be current values.
type Run = unsafe fn(&mut Context, Word, Word, Word) -> Result<Word, Stop>;

struct Routine {
    /// For each argument, whether it is a [`Value`] and not a bare [`Word`].
    takes_value: &'static [bool],
    gives_value: bool,
    run: Run,
}

impl Routine {
    /// Whether it has values exactly where the primitive has the kind `any`.
    const fn fits(&self, primitive: Primitive) -> bool {
        let (params, mut index) = (primitive.params(), 0);
        while index < params.len() || index < self.takes_value.len() {
            let is_any = index < params.len() && matches!(params[index], Kind::Any);
            if is_any != (index < self.takes_value.len() && self.takes_value[index]) {
                return false;
            }
            index += 1;
        }
        self.gives_value == matches!(primitive.result(), Kind::Any)
    }
}

/// An argument or the result of a routine.
trait Operand {
    const IS_VALUE: bool;

    /// # Safety
    ///
    /// If this type is [`Value`], the word is a current one.
    unsafe fn from_word(word: Word) -> Self;

    fn into_word(self) -> Word;
}

impl Operand for Value {
    const IS_VALUE: bool = true;

    #[inline(always)]
    unsafe fn from_word(word: Word) -> Self {
        // SAFETY: as the caller promises.
        unsafe { Self::from_bits(word) }
    }

    #[inline(always)]
    fn into_word(self) -> Word {
        self.bits()
    }
}

impl Operand for Word {
    const IS_VALUE: bool = false;

    #[inline(always)]
    unsafe fn from_word(word: Word) -> Self {
        word
    }

    #[inline(always)]
    fn into_word(self) -> Word {
        self
    }
}

const fn gives_value<A, R: Operand>(_: fn(&mut Context, A) -> Result<R, Stop>) -> bool {
    R::IS_VALUE
}

/// Makes a [`Routine`] of a closure, whose arguments after the context are each an [`Operand`].
macro_rules! routine {
    (|$context:pat_param $(, $name:ident: $type:ty)+| $body:expr) => {
        Routine {
            takes_value: &[$(<$type>::IS_VALUE),+],
            gives_value: gives_value(|$context, ($($name,)+): ($($type,)+)| $body),
            run: |$context, a, b, c| {
                let [$($name,)+ ..] = [a, b, c];
                // SAFETY: whoever runs a routine vouches for the arguments that it takes as values.
                let ($($name,)+) = unsafe { ($(<$type>::from_word($name),)+) };
                Result::map($body, Operand::into_word)
            },
        }
    };
}

const fn choose_routine(primitive: Primitive) -> Routine {
    use Primitive as P;
    match primitive {
        P::BoxI32 | P::BoxF32 => routine!(|_, a: Word| Ok(Value::atom(to_i32(a)))),
        P::UnboxI32 | P::UnboxF32 => {
            routine!(|_, a: Value| a.as_atom().map(from_i32).ok_or(Stop::IllTyped))
        }
        P::BoxI64 => routine!(|cx, a: Word| cx.heap.box_i64(a as i64)),
        P::UnboxI64 => routine!(|cx, a: Value| Ok(cx.heap.unbox_i64(a)? as Word)),
        P::BoxF64 => routine!(|cx, a: Word| cx.heap.box_f64(double(a))),
        P::UnboxF64 => routine!(|cx, a: Value| Ok(cx.heap.unbox_f64(a)?.to_bits())),
        P::Tag => routine!(|cx, a: Value| tag(cx.heap, a)),
        P::IsBlock => routine!(|_, a: Value| Ok(from_bool(a.is_pointer()))),

        P::AddBig | P::SubBig | P::MulBig | P::DivBig | P::RemBig | P::SubNat => ARITHMETIC,
        P::PowBig | P::GcdBig | P::AndBig | P::OrBig | P::XorBig => ARITHMETIC,
        P::ShiftBig => routine!(|cx, a: Value, b: Word| cx.shift(a, b as i64)),
        P::EqBig => routine!(|cx, a: Value, b: Value| cx.is_same_integer(a, b).map(from_bool)),
        P::LtBig => routine!(|cx, a: Value, b: Value| Ok(from_bool(cx.order(a, b)?.is_lt()))),
        P::LeBig => routine!(|cx, a: Value, b: Value| Ok(from_bool(cx.order(a, b)?.is_le()))),
        P::I32ToBig => routine!(|cx, a: Word| cx.big_from_i64(to_i32(a).into())),
        P::I64ToBig => routine!(|cx, a: Word| cx.big_from_i64(a as i64)),
        P::F64ToBig => routine!(|cx, a: Word| cx.heap.box_big(&truncate(double(a)))),
        P::BigToI32 => routine!(|cx, a: Value| Ok(from_i32(cx.heap.big(a)?.to_i32_wrapping()))),
        P::BigToI64 => routine!(|cx, a: Value| Ok(cx.heap.big(a)?.to_u64_wrapping())),
        P::BigClampI64 => routine!(|cx, a: Value| Ok(clamp(&*cx.heap.big(a)?) as Word)),
        P::BigToF32 | P::BigToF64 => routine!(|cx, a: Value| cx.big_to_float(a)),

        P::StringAppend => routine!(|cx, a: Value, b: Value| cx.append(a, b)),
        P::StringLength => routine!(|cx, a: Value| Ok(cx.heap.extent(a)?.length as Word)),
        P::StringSize => routine!(|cx, a: Value| Ok(cx.heap.extent(a)?.size as Word)),
        P::StringCharAt => routine!(|cx, a: Value, b: Word| cx.char_at(a, b as usize)),
        P::StringOffset => routine!(|cx, a: Value, b: Word| cx.offset(a, b as i64)),
        P::StringSlice => {
            routine!(|cx, a: Value, b: Word, c: Word| cx.slice(a, b as usize..c as usize))
        }
        P::StringFind => routine!(|cx, a: Value, b: Value, c: Word| cx.find(a, b, c as usize)),
        P::StringEq => routine!(|cx, a: Value, b: Value| cx.equal(a, b).map(from_bool)),
        P::StringCompare => {
            routine!(|cx, a: Value, b: Value| Ok(from_i32(cx.compare(a, b)? as i32)))
        }
        P::StringHash => routine!(|cx, a: Value| cx.hash(a)),
        P::StringFromChar => {
            routine!(|cx, a: Word| cx.heap.string(character(a).encode_utf8(&mut [0; 4])))
        }
        P::StringFromChars => routine!(|cx, a: Value| cx.string_of_chars(a)),
        P::StringJoin => routine!(|cx, a: Value, b: Value| cx.join(a, b)),
        P::StringUpper => routine!(|cx, a: Value| cx.respell(a, str::to_uppercase)),
        P::StringLower => routine!(|cx, a: Value| cx.respell(a, str::to_lowercase)),
        P::StringNormalize => routine!(|cx, a: Value| cx.normalize(a)),
        P::StringWidth => routine!(|cx, a: Value| cx.display_width(a)),
        P::StringGraphemeEnd => routine!(|cx, a: Value, b: Word| cx.grapheme_end(a, b as usize)),

        P::RegexCheck => routine!(|cx, a: Value| cx.check_regex(a)),
        P::RegexTest => routine!(|cx, a: Value, b: Value| cx.test_regex(a, b).map(from_bool)),
        P::RegexFind | P::RegexGroups => {
            routine!(|cx, a: Value, b: Value, c: Word| cx.find_matches(a, b, c as i64))
        }

        P::FormatI64 => routine!(|cx, a: Word| format::integer(cx.heap, a as i64)),
        P::FormatBig => routine!(|cx, a: Value| cx.format_big(a)),
        P::FormatFixed => {
            routine!(|cx, a: Word, b: Word| cx.heap.string(&format::fixed(double(a), to_i32(b))?))
        }
        P::FormatGeneral => {
            routine!(|cx, a: Word, b: Word| cx.heap.string(&format::general(double(a), to_i32(b))?))
        }
        P::FormatF32 => routine!(|cx, a: Word| cx.heap.string(&format::shortest(to_f32(a)))),
        P::FormatF64 => routine!(|cx, a: Word| cx.heap.string(&format::shortest(double(a)))),
        P::ParseBig => routine!(|cx, a: Value| cx.heap.optional(cx.parse_big(a)?)),
        P::ParseF32 | P::ParseF64 => routine!(|cx, a: Value| cx.heap.optional(cx.parse_float(a)?)),

        P::BytesFromText => routine!(|cx, a: Value, b: Word| cx.bytes_from_text(a, to_i32(b))),
        P::BytesToText => routine!(|cx, a: Value, b: Word| cx.bytes_to_text(a, to_i32(b))),
        P::BytesJoin => routine!(|cx, a: Value| cx.join_bytes(a)),
        P::BytesCompare => {
            routine!(|cx, a: Value, b: Value| Ok(from_i32(cx.compare_bytes(a, b)? as i32)))
        }
        P::BytesFind => routine!(|cx, a: Value, b: Value| cx.find_bytes(a, b)),

        P::JsonParse => routine!(|cx, a: Value| cx.parse_json(a)),
        P::CsvParse => {
            routine!(|cx, a: Value, b: Word, c: Word| cx.parse_csv(a, character(b), to_i32(c) != 0))
        }

        _ => choose_for_arrays_and_numbers(primitive),
    }
}

const fn choose_for_arrays_and_numbers(primitive: Primitive) -> Routine {
    use Primitive as P;
    match primitive {
        P::ArrayFromList => routine!(|cx, a: Value| cx.array_from_list(a)),
        P::ArrayReplicate => {
            routine!(|cx, a: Word, b: Value, c: Word| cx.replicate(a as i64, b, to_i32(c)))
        }
        P::ArrayLength => routine!(|cx, a: Value| Ok(cx.heap.array(a)?.length as Word)),
        P::ArrayHas => {
            routine!(|cx, a: Value, b: Word| Ok(from_bool(b < cx.heap.array(a)?.length as Word)))
        }
        P::ArrayShareRow => routine!(|cx, a: Value, b: Value| cx.heap.share_row(a, b)),
        P::ArraySetRow => {
            routine!(|cx, a: Value, b: Word, c: Value| cx.array_set(a, b, Element::row(c)))
        }
        P::ArrayGet | P::ArrayGetRow => {
            routine!(|cx, a: Value, b: Word| cx.array_get(a, b)?.boxed(cx.heap))
        }
        P::ArrayGetU8 | P::ArrayGetI32 | P::ArrayGetI64 | P::ArrayGetF64 => {
            routine!(|cx, a: Value, b: Word| Ok(cx.array_get(a, b)?.word()))
        }
        P::ArrayWith => routine!(|cx, a: Value, b: Word, c: Value| cx.array_with(a, b, c)),
        P::ArrayShare => routine!(|cx, a: Value| Ok(cx.heap.share(a))),
        P::ArraySet => routine!(|cx, a: Value, b: Word, c: Value| cx.array_set(a, b, c.into())),
        P::ArraySetU8 | P::ArraySetI32 | P::ArraySetI64 | P::ArraySetF64 => {
            routine!(|cx, a: Value, b: Word, c: Word| {
                cx.array_set(a, b, Element::number(c, cx.primitive))
            })
        }
        P::ArrayPop => routine!(|cx, a: Value| cx.array_pop(a)),
        _ => routine!(|cx, a: Word, b: Word| Ok(number::evaluate(cx.primitive, a, b))),
    }
}

const ARITHMETIC: Routine = routine!(|cx, a: Value, b: Value| cx.arithmetic(a, b));

/// Zero for a number that is not finite.
fn truncate(number: f64) -> Integer {
    Integer::from_f64(number).unwrap_or_default()
}

fn clamp(integer: &Integer) -> i64 {
    integer.to_i64().unwrap_or(if *integer < 0 { i64::MIN } else { i64::MAX })
}

fn double(bits: Word) -> f64 {
    f64::from_bits(bits)
}
