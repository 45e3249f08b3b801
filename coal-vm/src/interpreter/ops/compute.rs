//! Ops that move words and apply primitives.

use std::marker::PhantomData;

use coal_bytecode::{Kind, Primitive};

use super::{Source, primitive};
use crate::heap::Heap;
use crate::heap::array::Version;
use crate::interpreter::Machine;
use crate::interpreter::dispatch::{Next, Op, Registers, Slot, Status, after, operands};
use crate::interpreter::stack::SafepointId;
use crate::primitive::array::layout_of;
use crate::primitive::string::order_by_start;
use crate::primitive::{self, big, number};
use crate::value::{Value, Word, from_bool, from_i32, is_atom, is_small, to_i32};

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Unary {
    pub(crate) result: Slot,
    pub(crate) source: Slot,
}

/// Copies a slot. The accumulator stays as it is.
pub(crate) struct Move;

impl Op for Move {
    type Operands = Unary;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Unary) -> Status {
        // SAFETY: the op reads its own arguments, and writes a result of the kind that the
        // translator expects to its own slot.
        unsafe {
            r.set(o.result, r.get(o.source));
            r.next::<K, _>(o, 0)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Loading {
    pub(crate) result: Slot,
    pub(crate) word: Word,
}

/// Sets a slot to a constant. The accumulator stays as it is.
pub(crate) struct Load;

impl Op for Load {
    type Operands = Loading;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Loading) -> Status {
        // SAFETY: the op reads its own arguments, and writes a result of the kind that the
        // translator expects to its own slot.
        unsafe {
            r.set(o.result, o.word);
            r.next::<K, _>(o, 0)
        }
    }
}

/// Unboxes an `i32` or an `f32`, which is only a check.
pub(crate) struct Unbox<A>(PhantomData<A>);

impl<A: Source> Op for Unbox<A> {
    type Operands = Unary;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Unary) -> Status {
        // SAFETY: the op reads its own arguments, and writes a result of the kind that the
        // translator expects to its own slot.
        unsafe {
            let word = A::slot(r, o.source);
            if is_atom(word) { r.give::<K, _>(o, o.result, word) } else { r.ill_typed() }
        }
    }
}

/// Writes a primitive's result to a slot and to the accumulator for its kind, and goes on.
///
/// # Safety
///
/// As for [`Registers::give`].
#[inline(always)]
unsafe fn give<const P: u8, K: Next, T>(
    mut r: Registers,
    o: &T,
    slot: Slot,
    result: Word,
) -> Status {
    // SAFETY: as the caller promises.
    unsafe {
        if const { matches!(primitive(P).result(), Kind::F64) } {
            r.float = f64::from_bits(result);
            r.set(slot, result);
            r.next::<K, T>(o, 0)
        } else {
            r.give::<K, T>(o, slot, result)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Binary {
    pub(crate) result: Slot,
    pub(crate) a: u64,
    pub(crate) b: u64,
}

/// Applies the primitive on numbers whose opcode is `P`.
pub(crate) struct Compute<const P: u8, A, B>(PhantomData<(A, B)>);

impl<const P: u8, A: Source, B: Source> Op for Compute<P, A, B> {
    type Operands = Binary;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Binary) -> Status {
        // SAFETY: the op reads its own arguments, and writes a result of the kind that the
        // translator expects to its own slot.
        unsafe {
            let result = number::evaluate(const { primitive(P) }, A::read(r, o.a), B::read(r, o.b));
            give::<P, K, _>(r, o, o.result, result)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Dividing {
    result: Slot,
    dividend: Slot,
    /// Just over 2^63 divided by the divisor.
    reciprocal: i64,
    divisor: Word,
}

impl Dividing {
    /// The divisor is at least 2.
    pub(crate) fn new(result: Slot, dividend: Slot, divisor: i32) -> Self {
        let reciprocal = ((1 << 63) / divisor as u64 + 1) as i64;
        Self { result, dividend, reciprocal, divisor: from_i32(divisor) }
    }
}

/// The quotient of an `i32` by a constant, or the remainder, through multiplication.
///
/// `x / d` is `2x * (2^63 / d) / 2^64`, which is the upper word of one product. The reciprocal is
/// rounded up, by too little to reach the next whole number. For `14 / 7` the product is just over
/// 2, whose floor is right. For `-14 / 7` it is just under -2, whose floor is -3, and for `-15 / 7`
/// the floor is -3 too. So a negative `x` always needs 1 added.
pub(crate) struct Divide<const REMAINDER: bool, A>(PhantomData<A>);

impl<const REMAINDER: bool, A: Source> Op for Divide<REMAINDER, A> {
    type Operands = Dividing;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Dividing) -> Status {
        // SAFETY: the op reads its own arguments, and writes a result of the kind that the
        // translator expects to its own slot.
        unsafe {
            let word = A::slot(r, o.dividend);
            let twice = word as i64 >> 31;
            // The product is a little too far from zero, so its floor is one too low if negative.
            let floor = ((i128::from(twice) * i128::from(o.reciprocal)) >> 64) as i64;
            let quotient = (floor - (twice >> 63)) as Word;
            let result = match REMAINDER {
                true => word.wrapping_sub(quotient.wrapping_mul(o.divisor)),
                false => quotient << 32,
            };
            r.give::<K, _>(o, o.result, result)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct General {
    pub(crate) result: Slot,
    pub(crate) safepoint: SafepointId,
    pub(crate) opcode: u32,
    /// Slots, or [`General::IMMEDIATE`].
    pub(crate) args: [Slot; 3],
    pub(crate) immediate: Word,
}

impl General {
    pub(crate) const IMMEDIATE: Slot = Slot(u32::MAX);

    #[inline(always)]
    fn arguments(&self, mut get: impl FnMut(Slot) -> Word) -> [Word; 3] {
        self.args.map(|slot| if slot == Self::IMMEDIATE { self.immediate } else { get(slot) })
    }
}

/// Applies any primitive.
pub(crate) struct Perform;

impl Op for Perform {
    type Operands = General;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &General) -> Status {
        // SAFETY: the op names the primitive's arguments, and its safepoint is set before anything
        // collects. A collection does not move the stack, and `hp` is loaded again, so the
        // registers are live afterwards.
        unsafe {
            let (args, machine) = (o.arguments(|slot| r.get(slot)), r.save());
            machine.interpreter.stack.safepoint = o.safepoint;
            let result = machine.primitive(primitive(o.opcode as u8), args)?;
            let r = Registers { hp: machine.heap.next(), float: f64::from_bits(result), ..r };
            r.give::<K, _>(o, o.result, result)
        }
    }
}

/// # Safety
///
/// The saved registers are at an op whose operands are a [`General`].
#[inline(never)]
unsafe fn perform(machine: &mut Machine) -> Status {
    // SAFETY: the op names the primitive's arguments, and its safepoint is set before anything
    // collects.
    unsafe {
        let ip = machine.interpreter.ip;
        let (o, stack) = (operands::<General>(ip), &mut machine.interpreter.stack);
        let args = o.arguments(|slot| *stack.slot(slot));
        stack.safepoint = o.safepoint;
        let result = machine.primitive(primitive(o.opcode as u8), args)?;
        machine.interpreter.give(o.result, result, after::<General>(ip, 0));
        Ok(())
    }
}

/// Applies any primitive on numbers.
pub(crate) struct Evaluate;

impl Op for Evaluate {
    type Operands = General;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &General) -> Status {
        // SAFETY: the op reads its own arguments, and writes a result of the kind that the
        // translator expects to its own slot.
        unsafe {
            let [a, b, _] = o.arguments(|slot| r.get(slot));
            let result = evaluate(o.opcode as u8, a, b);
            Registers { float: f64::from_bits(result), ..r }.give::<K, _>(o, o.result, result)
        }
    }
}

#[inline(never)]
fn evaluate(opcode: u8, a: Word, b: Word) -> Word {
    number::evaluate(primitive(opcode), a, b)
}

/// Applies the primitive whose opcode is `P` in its common case, and otherwise as [`Perform`] does.
pub(crate) struct Quick<const P: u8, A, B>(PhantomData<(A, B)>);

impl<const P: u8, A: Source, B: Source> Op for Quick<P, A, B> {
    type Operands = General;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &General) -> Status {
        // SAFETY: the op names the primitive's arguments and its slot for the result, and has the
        // operands that `perform` needs.
        unsafe {
            let second = if B::IS_IMMEDIATE { o.immediate } else { B::slot(r, o.args[1]) };
            let (a, b) = (A::slot(r, o.args[0]), second);
            match common_case(r.heap(), const { primitive(P) }, a, b, B::IS_IMMEDIATE) {
                Some(result) => give::<P, K, _>(r, o, o.result, result),
                None => r.fall_back(perform),
            }
        }
    }
}

/// Applies the `array.set` whose opcode is `P` if that is a plain store, and otherwise as
/// [`Perform`] does.
pub(crate) struct Store<const P: u8>;

impl<const P: u8> Op for Store<P> {
    type Operands = General;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &General) -> Status {
        // SAFETY: as for `Quick`. A storage has room for all the elements of its version, and the
        // element has the kind that goes with the layout.
        unsafe {
            let [array, index, element] = o.arguments(|slot| r.get(slot));
            let version =
                r.heap().newest(Value::from_bits(array), const { layout_of(primitive(P)) });
            let within = version.filter(|version| index < version.length as Word);
            match within.and_then(Version::exclusive_storage) {
                Some(storage) if !storage.needs_barrier(element) => {
                    storage.set_unchecked(index as usize, element);
                    r.give::<K, _>(o, o.result, array)
                }
                _ => r.fall_back(perform),
            }
        }
    }
}

/// The result of a primitive, where that takes neither a call nor an allocation. An immediate
/// argument of a primitive on big integers is a small integer.
///
/// # Safety
///
/// Each argument that the primitive takes as an `any` is a current value.
#[cfg_attr(sibling_calls, inline(always))]
unsafe fn common_case(
    heap: &Heap,
    primitive: Primitive,
    x: Word,
    y: Word,
    is_immediate: bool,
) -> Option<Word> {
    use Primitive as P;
    // SAFETY: the arms call these only for an argument that their primitive takes as an `any`.
    let (a, b) = (|| unsafe { Value::from_bits(x) }, || unsafe { Value::from_bits(y) });
    // Small integers are ordered, added and subtracted as they are, but for the tag.
    let tagged = (is_small(x) && (is_immediate || is_small(y))).then_some((x as i64, y as i64));
    const TAG: i64 = Value::SMALL_TAG as i64;
    match primitive {
        P::BoxI64 | P::I64ToBig => Value::small(x as i64).map(Value::bits),
        P::I32ToBig => Value::small(to_i32(x).into()).map(Value::bits),
        P::UnboxI64 => heap.unbox_i64(a()).ok().map(|number| number as Word),
        P::BoxF64 => Value::double(f64::from_bits(x)).map(Value::bits),
        P::UnboxF64 => a().as_double().map(f64::to_bits),
        P::BigToI32 => a().as_small().map(|number| from_i32(number as i32)),
        P::BigToI64 => a().as_small().map(|number| number as Word),
        P::Tag => primitive::tag(heap, a()).ok(),
        P::IsBlock => Some(from_bool(a().is_pointer())),
        P::AddBig => tagged.and_then(|(a, b)| a.checked_add(b - TAG)).map(|sum| sum as Word),
        P::SubBig => tagged.and_then(|(a, b)| a.checked_sub(b - TAG)).map(|rest| rest as Word),
        P::SubNat => {
            tagged.and_then(|(a, b)| a.checked_sub(b - TAG)).map(|rest| rest.max(TAG) as Word)
        }
        P::AndBig => tagged.map(|(a, b)| (a & b) as Word),
        P::EqBig => (is_small(x) || is_small(y)).then_some(from_bool(x == y)),
        P::LtBig => tagged.map(|(a, b)| from_bool(a < b)),
        P::LeBig => tagged.map(|(a, b)| from_bool(a <= b)),
        P::MulBig | P::DivBig | P::RemBig => {
            big::small(primitive, a().as_small()?, b().as_small()?).map(Value::bits)
        }
        P::StringSize => heap.extent(a()).ok().map(|extent| extent.size as Word),
        P::StringLength => heap.extent(a()).ok().map(|extent| extent.length as Word),
        P::StringCharAt => {
            let byte = *heap.text(a()).ok()?.as_bytes().get(y as usize)?;
            byte.is_ascii().then_some(from_i32(byte.into()))
        }
        P::StringEq => {
            let (left, right) = (heap.text(a()).ok()?, heap.text(b()).ok()?);
            Some(from_bool(left.len() == right.len() && order_by_start(left, right)?.is_eq()))
        }
        P::StringCompare => order_by_start(heap.text(a()).ok()?, heap.text(b()).ok()?)
            .map(|order| from_i32(order as i32)),
        P::ArrayLength => heap.array(a()).ok().map(|array| array.length as Word),
        P::ArrayHas => heap.array(a()).ok().map(|array| from_bool(y < array.length as Word)),
        P::ArrayShare => Some(heap.share(a()).bits()),
        P::ArrayShareRow => heap.share_row(a(), b()).ok().map(Value::bits),
        P::ArrayGet
        | P::ArrayGetRow
        | P::ArrayGetU8
        | P::ArrayGetI32
        | P::ArrayGetI64
        | P::ArrayGetF64 => {
            let array =
                heap.newest(a(), layout_of(primitive)).filter(|it| y < it.length as Word)?;
            // SAFETY: a storage has room for all the elements of its version.
            Some(unsafe { array.storage()?.get_unchecked(y as usize) })
        }
        _ => None,
    }
}
