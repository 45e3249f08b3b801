//! The primitives from bare numbers to a bare number. None of them can fail.

use coal_bytecode::{Effect, Kind, Primitive};

use crate::value::{Word, from_bool, from_f32, from_i32, to_f32, to_i32};

/// The bits that stand for every NaN. Those that arithmetic gives differ between processors.
const QUIET_NAN: Word = 0x7ff8 << 48;

/// Whether [`evaluate`] knows this primitive.
pub(crate) fn is_numeric(primitive: Primitive) -> bool {
    primitive.effect() == Effect::Pure
        && primitive.result() != Kind::Any
        && !primitive.params().contains(&Kind::Any)
}

/// The result of a primitive on numbers. One that takes a single argument ignores `b`.
///
/// Where `primitive` is a constant, this comes down to its one line.
#[cfg_attr(sibling_calls, inline(always))]
pub(crate) fn evaluate(primitive: Primitive, a: Word, b: Word) -> Word {
    use Primitive as P;
    let (i, j) = (to_i32(a), to_i32(b));
    let (m, n) = (a as i64, b as i64);
    let (x, y) = (f64::from_bits(a), f64::from_bits(b));
    match primitive {
        // An `i32` lies in the upper half of its word, where these come out right as they are.
        P::AddI32 | P::AddI64 => a.wrapping_add(b),
        P::SubI32 | P::SubI64 => a.wrapping_sub(b),
        P::AndI32 | P::AndI64 => a & b,
        P::OrI32 | P::OrI64 => a | b,
        P::XorI32 | P::XorI64 => a ^ b,
        P::EqI32 | P::EqI64 => from_bool(a == b),
        P::NeI32 | P::NeI64 => from_bool(a != b),
        P::LtI32 | P::LtI64 => from_bool(m < n),
        P::LeI32 | P::LeI64 => from_bool(m <= n),

        P::MulI32 => a.wrapping_mul(b >> 32),
        P::DivI32 => from_i32(if j == 0 { 0 } else { i.wrapping_div(j) }),
        P::RemI32 => from_i32(if j == 0 { i } else { i.wrapping_rem(j) }),
        P::ShlI32 => from_i32(i.wrapping_shl(j as u32)),
        P::ShrI32 => from_i32(i.wrapping_shr(j as u32)),
        P::UshrI32 => from_i32((i as u32).wrapping_shr(j as u32) as i32),

        P::MulI64 => a.wrapping_mul(b),
        P::DivI64 => (if n == 0 { 0 } else { m.wrapping_div(n) }) as Word,
        P::RemI64 => (if n == 0 { m } else { m.wrapping_rem(n) }) as Word,
        P::ShlI64 => a.wrapping_shl(b as u32),
        P::ShrI64 => m.wrapping_shr(b as u32) as Word,
        P::UshrI64 => a.wrapping_shr(b as u32),

        P::AddF64 => (x + y).to_bits(),
        P::SubF64 => (x - y).to_bits(),
        P::MulF64 => (x * y).to_bits(),
        P::DivF64 => (x / y).to_bits(),
        P::NegF64 => (-x).to_bits(),
        P::SqrtF64 => x.sqrt().to_bits(),
        P::AbsF64 => x.abs().to_bits(),
        P::EqF64 => from_bool(x == y),
        P::LtF64 => from_bool(x < y),
        P::LeF64 => from_bool(x <= y),

        P::I32ToI64 => i64::from(i) as Word,
        P::I32ToF64 => f64::from(i).to_bits(),
        P::I64ToI32 => from_i32(m as i32),
        P::I64ToF64 => (m as f64).to_bits(),
        P::F64ToI32 => from_i32(x as i32),
        P::F64ToI64 => x as i64 as Word,
        _ => evaluate_rare(primitive, a, b),
    }
}

#[inline(never)]
fn evaluate_rare(primitive: Primitive, a: Word, b: Word) -> Word {
    use Primitive as P;
    let (u, v) = (to_f32(a), to_f32(b));
    match primitive {
        P::AddF32 => from_f32(u + v),
        P::SubF32 => from_f32(u - v),
        P::MulF32 => from_f32(u * v),
        P::DivF32 => from_f32(u / v),
        P::NegF32 => from_f32(-u),
        P::EqF32 => from_bool(u == v),
        P::LtF32 => from_bool(u < v),
        P::LeF32 => from_bool(u <= v),
        P::I32ToF32 => from_f32(to_i32(a) as f32),
        P::I64ToF32 => from_f32(a as i64 as f32),
        P::F32ToF64 => f64::from(u).to_bits(),
        P::F64ToF32 => from_f32(f64::from_bits(a) as f32),
        P::BitsF64 if f64::from_bits(a).is_nan() => QUIET_NAN,
        P::BitsF64 => a,
        P::CharClass => from_i32(char::from_u32(to_i32(a) as u32).map_or(0, class)),
        _ => mathematics(primitive, f64::from_bits(a), f64::from_bits(b)).to_bits(),
    }
}

fn mathematics(primitive: Primitive, x: f64, y: f64) -> f64 {
    use Primitive as P;
    match primitive {
        P::FloorF64 => x.floor(),
        P::CeilF64 => x.ceil(),
        P::RoundF64 => x.round(),
        P::ExpF64 => x.exp(),
        P::LogF64 => x.ln(),
        P::Log2F64 => x.log2(),
        P::Log10F64 => x.log10(),
        P::SinF64 => x.sin(),
        P::CosF64 => x.cos(),
        P::TanF64 => x.tan(),
        P::AsinF64 => x.asin(),
        P::AcosF64 => x.acos(),
        P::AtanF64 => x.atan(),
        P::Atan2F64 => x.atan2(y),
        P::PowF64 => x.powf(y),
        P::RemF64 => x % y,
        _ => unreachable!("`{}` is not a primitive on numbers", primitive.mnemonic()),
    }
}

fn class(c: char) -> i32 {
    i32::from(c.is_alphabetic())
        + 2 * i32::from(c.is_uppercase())
        + 4 * i32::from(c.is_lowercase())
        + 8 * i32::from(unicode_normalization::char::is_combining_mark(c))
}
