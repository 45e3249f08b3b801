//! Arithmetic, conversions and mathematics.

use rug::Integer;
use rug::ops::Pow;

use super::{Call, Table, give};
use crate::reference::value::{Value, Width};
use crate::reference::{Outcome, Stop};

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("+ : a -> a -> a with Numeric<a>", |c| arithmetic(c, |a, b| a + b, |a, b| a + b)),
    ("- : a -> a -> a with Numeric<a>", |c| arithmetic(c, |a, b| a - b, |a, b| a - b)),
    ("* : a -> a -> a with Numeric<a>", |c| arithmetic(c, |a, b| a * b, |a, b| a * b)),
    ("/ : a -> a -> a with Divisible<a>",
        |c| arithmetic(c, |a, b| if *b == 0 { Integer::new() } else { a / b }, |a, b| a / b)),
    ("% : a -> a -> a with Modulo<a>", |c| exact(c, |a, b| if *b == 0 { a } else { a % b })),
    ("^ : a -> nat -> a with Integral<a>", power),
    ("negate : a -> a with Numeric<a>", negate),
    ("from_int32 : int32 -> a with Numeric<a>", convert),
    ("from_int64 : int64 -> a with Numeric<a>", convert),
    ("from_bignum : bignum -> a with Numeric<a>", convert),

    ("Number.to_bignum : a -> bignum with Integral<a>", convert),
    ("Number.is_even : a -> bool with Integral<a>", |c| give(c[0].integer().is_even())),
    ("Number.gcd : a -> a -> a with Integral<a>", |c| exact(c, Integer::gcd)),
    ("Number.bit_and : a -> a -> a with Integral<a>", |c| exact(c, |a, b| a & b)),
    ("Number.bit_or : a -> a -> a with Integral<a>", |c| exact(c, |a, b| a | b)),
    ("Number.bit_xor : a -> a -> a with Integral<a>", |c| exact(c, |a, b| a ^ b)),
    ("Number.shift_left : nat -> a -> a with Integral<a>",
        |c| c.evaluator.integer(&(c[1].integer().clone() << c.size(0)?), c.result)),
    ("Number.shift_right : nat -> a -> a with Integral<a>",
        |c| c.evaluator.integer(&(c[1].integer().clone() >> c.size(0)?), c.result)),
    ("Number.shift_right_logical : nat -> a -> a with FixedWidth<a>", |c| {
        let unsigned = c[1].integer().clone().keep_bits(if c.result.name() == "int32" { 32 } else { 64 });
        c.evaluator.integer(&(unsigned >> c.size(0)?), c.result)
    }),

    ("Nat.pack : int32 -> nat", convert),
    ("Nat.unpack : nat -> int32", convert),
    ("Number.float_to_double : float -> double", |c| give(c[0].real())),
    ("Number.double_to_float : double -> float", |c| Ok(Value::Float(c[0].real() as f32))),
    ("Number.float_to_int32 : float -> int32", |c| Ok(Width::Int32.fit(c[0].real() as i32))),
    ("Number.double_to_int32 : double -> int32", |c| Ok(Width::Int32.fit(c[0].real() as i32))),
    ("Number.double_to_int64 : double -> int64", |c| Ok(Width::Int64.fit(c[0].real() as i64))),
    ("Number.double_to_bignum : double -> bignum",
        |c| Ok(Width::Bignum.fit(Integer::from_f64(c[0].real()).unwrap_or_default()))),

    ("Math.sqrt : double -> double", |c| give(c[0].real().sqrt())),
    ("Math.floor : double -> double", |c| give(c[0].real().floor())),
    ("Math.ceil : double -> double", |c| give(c[0].real().ceil())),
    ("Math.round : double -> double", |c| give(c[0].real().round())),
    ("Math.exp : double -> double", |c| give(c[0].real().exp())),
    ("Math.log : double -> double", |c| give(c[0].real().ln())),
    ("Math.log2 : double -> double", |c| give(c[0].real().log2())),
    ("Math.log10 : double -> double", |c| give(c[0].real().log10())),
    ("Math.sin : double -> double", |c| give(c[0].real().sin())),
    ("Math.cos : double -> double", |c| give(c[0].real().cos())),
    ("Math.tan : double -> double", |c| give(c[0].real().tan())),
    ("Math.asin : double -> double", |c| give(c[0].real().asin())),
    ("Math.acos : double -> double", |c| give(c[0].real().acos())),
    ("Math.atan : double -> double", |c| give(c[0].real().atan())),
    ("Math.atan2 : double -> double -> double", |c| give(c[0].real().atan2(c[1].real()))),
    ("Math.remainder : double -> double -> double", |c| give(c[0].real() % c[1].real())),
    ("Math.hypot : double -> double -> double", hypot),
    ("Math.pow : double -> double -> double", |c| give(c[0].real().powf(c[1].real()))),
];

/// An operation on unbounded integers, with the result cut to the type's width.
fn exact(call: &Call, operation: fn(Integer, &Integer) -> Integer) -> Outcome {
    call.evaluator.integer(&operation(call[0].integer().clone(), call[1].integer()), call.result)
}

fn arithmetic(
    call: &Call,
    on_integers: fn(Integer, &Integer) -> Integer,
    on_reals: fn(f64, f64) -> f64,
) -> Outcome {
    match call[0] {
        // A double is so much wider that rounding twice gives what rounding once does.
        Value::Float(_) => Ok(Value::Float(on_reals(call[0].real(), call[1].real()) as f32)),
        Value::Double(_) => give(on_reals(call[0].real(), call[1].real())),
        _ => exact(call, on_integers),
    }
}

fn negate(call: &Call) -> Outcome {
    match &call[0] {
        Value::Float(x) => Ok(Value::Float(-x)),
        Value::Double(x) => give(-x),
        n => call.evaluator.integer(&-n.integer().clone(), call.result),
    }
}

fn power(call: &Call) -> Outcome {
    let (base, exponent) = (call[0].integer(), call.size(1)?);
    call.evaluator.spend(base.significant_bits() as usize * exponent / 64)?;
    call.evaluator.integer(&base.clone().pow(exponent as u32), call.result)
}

/// Where the squares are out of range, the last digit depends on how they are scaled.
fn hypot(call: &Call) -> Outcome {
    let (x, y) = (call[0].real(), call[1].real());
    let is_plain = [x, y].iter().all(|side| *side == 0.0 || (1e-100..1e100).contains(&side.abs()));
    if is_plain { give((x * x + y * y).sqrt()) } else { Err(Stop::Unspecified) }
}

fn convert(call: &Call) -> Outcome {
    call.evaluator.integer(call[0].integer(), call.result)
}
