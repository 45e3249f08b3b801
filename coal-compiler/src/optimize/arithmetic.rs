//! The part of `simplify` that evaluates primitives on constants, and applies identities where only
//! one operand is known.
//!
//! ```text
//! before                         after
//!
//! add(2, 3)                      5
//! mul(1, x)                      x
//! big.to.i32(i32.to.big(x))      x
//! eq(rem(x, 8), 0)               eq(and(x, 7), 0)
//! ```
//!
//! Each result must be exactly what the VM would compute, also for overflow and division by zero.

use coal_bytecode::Primitive as P;
use rug::Integer;
use rug::ops::Pow;
use smallvec::smallvec;

use crate::ir::{Atom, Atoms, Constant, Constants, Op, Stmt};

/// Bigger results are left to run time, so that a short program cannot make a huge file.
const MOST_BITS: u32 = 4096;
const MOST_BYTES: usize = 512;

pub(super) enum Rewrite {
    Value(Atom),
    Primitive(P, Atoms),
    /// The same test, of `and(value, mask)` in place of its first operand.
    TestLowBits {
        and: P,
        value: Atom,
        mask: Atom,
    },
}

/// Whether a primitive gives 0 or 1.
pub(super) fn is_test(primitive: P) -> bool {
    use P::{EqBig, EqF32, EqF64, EqI32, EqI64, LeBig, LeF32, LeF64, LeI32, LeI64};
    use P::{LtBig, LtF32, LtF64, LtI32, LtI64, NeI32, NeI64, StringEq};
    primitive == P::ArrayHas
        || matches!(
            primitive,
            EqI32 | NeI32 | LtI32 | LeI32 | EqI64 | NeI64 | LtI64 | LeI64 | StringEq
        )
        || matches!(
            primitive,
            EqF32 | LtF32 | LeF32 | EqF64 | LtF64 | LeF64 | EqBig | LtBig | LeBig
        )
}

pub(super) fn rewrite<'a>(
    primitive: P,
    args: &[Atom],
    constants: &mut Constants,
    definition: impl Fn(Atom) -> Option<&'a Stmt>,
) -> Option<Rewrite> {
    let computed = |atom| match definition(atom)? {
        Stmt { op: Op::Primitive(inner), args, .. } => Some((*inner, &args[..])),
        _ => None,
    };
    let result = match *args {
        [only] => match Value::of(only, constants) {
            Some(value) => unary(primitive, &value),
            None => {
                return computed(only)
                    .and_then(|(inner, args)| after_conversion(primitive, inner, *args.first()?));
            }
        },
        [left, right] => match (Value::of(left, constants), Value::of(right, constants)) {
            (Some(left), Some(right)) => binary(primitive, left, right),
            (Some(_), None) if commutes(primitive) => {
                return Some(Rewrite::Primitive(primitive, smallvec![right, left]));
            }
            (None, Some(known)) => {
                return with_constant(primitive, left, &known, computed(left), constants);
            }
            _ => None,
        },
        _ => None,
    };
    Some(Rewrite::Value(result?.into_atom(constants)?))
}

fn commutes(primitive: P) -> bool {
    matches!(
        primitive,
        P::AddI32 | P::MulI32 | P::AndI32 | P::OrI32 | P::XorI32 | P::EqI32 | P::NeI32
    ) || matches!(
        primitive,
        P::AddI64 | P::MulI64 | P::AndI64 | P::OrI64 | P::XorI64 | P::EqI64 | P::NeI64
    ) || matches!(primitive, P::AddBig | P::MulBig | P::EqBig)
}

/// What `outer(inner(original))` comes to, where `inner` widens a number without loss.
fn after_conversion(outer: P, inner: P, original: Atom) -> Option<Rewrite> {
    let direct = match (inner, outer) {
        (P::I32ToBig, P::BigToI32)
        | (P::I64ToBig, P::BigToI64 | P::BigClampI64)
        | (P::I32ToI64, P::I64ToI32) => {
            return Some(Rewrite::Value(original));
        }
        (P::I32ToBig, P::BigToI64 | P::BigClampI64) => P::I32ToI64,
        (P::I32ToBig, P::BigToF64) => P::I32ToF64,
        (P::I64ToBig, P::BigToF64) => P::I64ToF64,
        (P::I64ToBig, P::BigToI32) => P::I64ToI32,
        (P::I32ToI64, P::I64ToBig) => P::I32ToBig,
        _ => return None,
    };
    Some(Rewrite::Primitive(direct, smallvec![original]))
}

/// Identities for a constant right operand. `inner` is the primitive that computed `left`, if any.
fn with_constant(
    primitive: P,
    left: Atom,
    right: &Value,
    inner: Option<(P, &[Atom])>,
    constants: &mut Constants,
) -> Option<Rewrite> {
    let is_identity = match (primitive, right.to_i64()) {
        (P::AddI32 | P::SubI32 | P::AddI64 | P::SubI64 | P::AddBig | P::SubBig, Some(0))
        | (P::MulI32 | P::DivI32 | P::MulI64 | P::DivI64 | P::MulBig | P::DivBig, Some(1)) => true,
        (P::StringAppend, _) => matches!(right, Value::String(text) if text.is_empty()),
        _ => false,
    };
    match (primitive, right, inner) {
        _ if is_identity => Some(Rewrite::Value(left)),
        (P::XorI32, Value::I32(1), Some((inner, _))) if is_test(inner) => {
            Some(Rewrite::Primitive(P::EqI32, smallvec![left, Atom::Int(0)]))
        }
        (
            P::EqI32 | P::NeI32 | P::EqI64 | P::NeI64 | P::EqBig,
            _,
            Some((inner, &[value, divisor])),
        ) if right.to_i64() == Some(0) => divisibility(inner, value, divisor, constants),
        _ => None,
    }
}

/// A remainder by a power of two is zero just when the low bits are, whatever the sign.
fn divisibility(
    remainder: P,
    value: Atom,
    divisor: Atom,
    constants: &mut Constants,
) -> Option<Rewrite> {
    let divisor = Value::of(divisor, constants)?.to_i64();
    let mask = divisor.filter(|&divisor| divisor > 0 && divisor.count_ones() == 1)? - 1;
    let (and, mask) = match remainder {
        P::RemI32 => (P::AndI32, Value::I32(mask as i32)),
        P::RemI64 => (P::AndI64, Value::I64(mask)),
        P::RemBig => (P::AndBig, Value::Big(mask.into())),
        _ => return None,
    };
    Some(Rewrite::TestLowBits { and, value, mask: mask.into_atom(constants)? })
}

enum Value {
    I32(i32),
    I64(i64),
    F32(f32),
    F64(f64),
    Big(Integer),
    String(String),
}

impl Value {
    fn of(atom: Atom, constants: &Constants) -> Option<Self> {
        match atom {
            Atom::Var(_) => None,
            Atom::Int(value) => Some(Self::I32(value)),
            Atom::Const(id) => match &constants[id] {
                Constant::I64(value) => Some(Self::I64(*value)),
                Constant::F32(bits) => Some(Self::F32(f32::from_bits(*bits))),
                Constant::F64(bits) => Some(Self::F64(f64::from_bits(*bits))),
                Constant::Big(value) if value.significant_bits() <= MOST_BITS => {
                    Some(Self::Big(value.clone()))
                }
                Constant::String(text) if text.len() <= MOST_BYTES => {
                    Some(Self::String(text.to_string()))
                }
                _ => None,
            },
        }
    }

    /// Nothing for NaN, whose bits depend on the machine that computed it.
    fn into_atom(self, constants: &mut Constants) -> Option<Atom> {
        Some(constants.intern(match self {
            Self::I32(value) => return Some(Atom::Int(value)),
            Self::I64(value) => Constant::I64(value),
            Self::F32(value) if !value.is_nan() => Constant::F32(value.to_bits()),
            Self::F64(value) if !value.is_nan() => Constant::F64(value.to_bits()),
            Self::F32(_) | Self::F64(_) => return None,
            Self::Big(value) => Constant::Big(value),
            Self::String(text) => Constant::String(text.into()),
        }))
    }

    fn to_i64(&self) -> Option<i64> {
        match self {
            Self::I32(value) => Some(i64::from(*value)),
            Self::I64(value) => Some(*value),
            Self::Big(value) => value.to_i64(),
            _ => None,
        }
    }

    fn truth(holds: bool) -> Self {
        Self::I32(i32::from(holds))
    }
}

fn unary(primitive: P, value: &Value) -> Option<Value> {
    Some(match (primitive, value) {
        (P::I32ToI64 | P::BigToI64 | P::BigClampI64, _) => Value::I64(value.to_i64()?),
        (P::I64ToI32 | P::BigToI32, _) => Value::I32(value.to_i64()? as i32),
        (P::I32ToBig | P::I64ToBig, _) => Value::Big(value.to_i64()?.into()),
        (P::I32ToF32 | P::I64ToF32 | P::BigToF32, _) => Value::F32(value.to_i64()? as f32),
        (P::I32ToF64 | P::I64ToF64 | P::BigToF64, _) => Value::F64(value.to_i64()? as f64),
        (P::F32ToF64, Value::F32(x)) => Value::F64(f64::from(*x)),
        (P::F64ToF32, Value::F64(x)) => Value::F32(*x as f32),
        (P::NegF32, Value::F32(x)) => Value::F32(-x),
        (P::NegF64, Value::F64(x)) => Value::F64(-x),
        (P::SqrtF64, Value::F64(x)) => Value::F64(x.sqrt()),
        (P::StringSize, Value::String(text)) => Value::I64(text.len() as i64),
        (P::StringLength, Value::String(text)) => Value::I64(text.chars().count() as i64),
        _ => return None,
    })
}

fn binary(primitive: P, left: Value, right: Value) -> Option<Value> {
    match (left, right) {
        (Value::I32(a), Value::I32(b)) => match integers(primitive, a.into(), b.into())? {
            Value::I64(wide) => Some(Value::I32(wide as i32)),
            truth => Some(truth),
        },
        (Value::I64(a), Value::I64(b)) => integers(primitive, a, b),
        // A double has over twice a float's precision, so rounding twice gives the same result.
        (Value::F32(a), Value::F32(b)) => match floats(primitive, a.into(), b.into())? {
            Value::F64(wide) => Some(Value::F32(wide as f32)),
            truth => Some(truth),
        },
        (Value::F64(a), Value::F64(b)) => floats(primitive, a, b),
        (Value::Big(a), Value::Big(b)) => big_integers(primitive, a, b),
        (Value::String(a), Value::String(b)) => match primitive {
            P::StringAppend => Some(Value::String(a + &b)),
            P::StringEq => Some(Value::truth(a == b)),
            _ => None,
        },
        _ => None,
    }
}

fn integers(primitive: P, a: i64, b: i64) -> Option<Value> {
    Some(match primitive {
        P::AddI32 | P::AddI64 => Value::I64(a.wrapping_add(b)),
        P::SubI32 | P::SubI64 => Value::I64(a.wrapping_sub(b)),
        P::MulI32 | P::MulI64 => Value::I64(a.wrapping_mul(b)),
        P::DivI32 | P::DivI64 => Value::I64(if b == 0 { 0 } else { a.wrapping_div(b) }),
        P::RemI32 | P::RemI64 => Value::I64(if b == 0 { a } else { a.wrapping_rem(b) }),
        P::AndI32 | P::AndI64 => Value::I64(a & b),
        P::OrI32 | P::OrI64 => Value::I64(a | b),
        P::XorI32 | P::XorI64 => Value::I64(a ^ b),
        P::ShlI32 => Value::I64(a << (b & i64::from(i32::BITS - 1))),
        P::ShlI64 => Value::I64(a << (b & i64::from(i64::BITS - 1))),
        P::ShrI32 => Value::I64(a >> (b & i64::from(i32::BITS - 1))),
        P::ShrI64 => Value::I64(a >> (b & i64::from(i64::BITS - 1))),
        P::EqI32 | P::EqI64 => Value::truth(a == b),
        P::NeI32 | P::NeI64 => Value::truth(a != b),
        P::LtI32 | P::LtI64 => Value::truth(a < b),
        P::LeI32 | P::LeI64 => Value::truth(a <= b),
        _ => return None,
    })
}

fn floats(primitive: P, a: f64, b: f64) -> Option<Value> {
    Some(match primitive {
        P::AddF32 | P::AddF64 => Value::F64(a + b),
        P::SubF32 | P::SubF64 => Value::F64(a - b),
        P::MulF32 | P::MulF64 => Value::F64(a * b),
        P::DivF32 | P::DivF64 => Value::F64(a / b),
        P::EqF32 | P::EqF64 => Value::truth(a == b),
        P::LtF32 | P::LtF64 => Value::truth(a < b),
        P::LeF32 | P::LeF64 => Value::truth(a <= b),
        _ => return None,
    })
}

fn big_integers(primitive: P, a: Integer, b: Integer) -> Option<Value> {
    Some(match primitive {
        P::AddBig => Value::Big(a + b),
        P::SubBig => Value::Big(a - b),
        P::SubNat => Value::Big((a - b).max(Integer::new())),
        P::MulBig => Value::Big(a * b),
        P::DivBig if b != 0 => Value::Big(a / b),
        P::RemBig if b != 0 => Value::Big(a % b),
        P::PowBig => {
            let exponent = b
                .to_u32()
                .filter(|&exponent| exponent <= MOST_BITS / a.significant_bits().max(1))?;
            Value::Big(a.pow(exponent))
        }
        P::EqBig => Value::truth(a == b),
        P::LtBig => Value::truth(a < b),
        P::LeBig => Value::truth(a <= b),
        _ => return None,
    })
}
