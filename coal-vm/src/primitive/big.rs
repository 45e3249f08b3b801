//! Arithmetic on integers of any size.
//!
//! GMP aborts the process when it cannot get memory, so each operation first works out how large
//! its result can be, and goes ahead only if that and GMP's working space fit the limit,
//! and the system has them to give.

use std::cmp::Ordering;

use coal_bytecode::Primitive;
use rug::ops::{NegAssign, Pow};
use rug::{Assign, Integer};

use super::Context;
use super::big_cost::{Cost, POWER_ROUNDING};
use crate::heap::WORD;
use crate::stop::Stop;
use crate::value::{Value, Word, from_f32};

/// The most bits in a result, which keeps every count of bits within a `u32`.
const MOST_BITS: u64 = u32::MAX as u64;

/// A scratch integer that has grown beyond this many bits is freed after use.
const MOST_KEPT_BITS: usize = 1 << 23;

/// Any integer with more limbs than this is infinite as an `f64`.
const MOST_FINITE_LIMBS: usize = 17;

/// The bits in a decimal digit as a fraction, rounded up from 3.32.
const BITS_PER_DIGIT: (u64, u64) = (10, 3);

fn bits(integer: &Integer) -> u64 {
    integer.as_limbs().len() as u64 * u64::from(Word::BITS)
}

impl Context<'_, '_> {
    /// The result of a primitive from two integers to one.
    pub(super) fn arithmetic(&mut self, a: Value, b: Value) -> Result<Value, Stop> {
        use Primitive as P;
        let primitive = self.primitive;
        if let Some(result) =
            a.as_small().zip(b.as_small()).and_then(|(a, b)| small(primitive, a, b))
        {
            return Ok(result);
        }
        let (x, y) = (&*self.heap.big(a)?, &*self.heap.big(b)?);
        let (larger, smaller) = (bits(x).max(bits(y)), bits(x).min(bits(y)));
        match primitive {
            P::PowBig => return self.power(x, y),
            P::DivBig if *y == 0 => return Ok(b),
            P::RemBig if *y == 0 => return Ok(a),
            P::MulBig => self.admit(larger + smaller, Cost::Product { smaller })?,
            P::DivBig | P::RemBig => self.admit(larger, Cost::Division { smaller })?,
            P::GcdBig => self.admit(larger, Cost::Gcd { smaller })?,
            P::AndBig | P::OrBig | P::XorBig if *x < 0 || *y < 0 => {
                self.admit(larger + 1, Cost::SignedLogic)?;
            }
            _ => self.admit(larger + 1, Cost::Linear)?,
        }
        let result = &mut *self.scratch;
        match primitive {
            P::AddBig => result.assign(x + y),
            P::SubNat if x < y => result.assign(0),
            P::SubBig | P::SubNat => result.assign(x - y),
            P::MulBig => result.assign(x * y),
            P::DivBig => result.assign(x / y),
            P::RemBig => result.assign(x % y),
            P::GcdBig => result.assign(x.gcd_ref(y)),
            P::AndBig => result.assign(x & y),
            P::OrBig => result.assign(x | y),
            _ => result.assign(x ^ y),
        }
        self.take_scratch()
    }

    fn power(&mut self, base: &Integer, exponent: &Integer) -> Result<Value, Stop> {
        if *exponent < 0 {
            return Err(Stop::OutOfRange);
        }
        let exponent = if (-1..=1).contains(&base.to_i8().unwrap_or(i8::MAX)) && *exponent > 0 {
            // Only the exponent's parity matters.
            2 - u32::from(exponent.is_odd())
        } else {
            exponent.to_u32().ok_or(Stop::IntegerTooLarge)?
        };
        let (fraction, scale) = base.to_f64_exp();
        let bits_each = (f64::from(scale) + fraction.abs().log2()).max(0.0);
        let size = (bits_each * f64::from(exponent)) as u64;
        let cost = if base.as_abs().is_power_of_two() { Cost::PowerOfTwo } else { Cost::Power };
        self.admit(size.saturating_add(POWER_ROUNDING), cost)?;
        self.scratch.assign(base.pow(exponent));
        self.take_scratch()
    }

    pub(super) fn shift(&mut self, value: Value, count: i64) -> Result<Value, Stop> {
        let integer = &*self.heap.big(value)?;
        let distance = u32::try_from(count.unsigned_abs()).unwrap_or(u32::MAX);
        if count < 0 || *integer == 0 {
            self.admit(bits(integer), Cost::Linear)?;
            self.scratch.assign(integer >> distance);
        } else {
            self.admit(bits(integer) + u64::from(distance), Cost::Linear)?;
            self.scratch.assign(integer << distance);
        }
        self.take_scratch()
    }

    pub(super) fn is_same_integer(&mut self, a: Value, b: Value) -> Result<bool, Stop> {
        Ok(if a.is_small() || b.is_small() { a == b } else { self.order(a, b)?.is_eq() })
    }

    pub(super) fn order(&mut self, a: Value, b: Value) -> Result<Ordering, Stop> {
        let (x, y) = (&*self.heap.big(a)?, &*self.heap.big(b)?);
        self.fuel.spend(x.as_limbs().len().min(y.as_limbs().len()) * WORD)?;
        Ok(x.cmp(y))
    }

    pub(super) fn big_from_i64(&mut self, number: i64) -> Result<Value, Stop> {
        self.scratch.assign(number);
        self.take_scratch()
    }

    /// The nearest `f32` or `f64`. GMP's own conversions round toward zero.
    pub(super) fn big_to_float(&mut self, value: Value) -> Result<Word, Stop> {
        let integer = &*self.heap.big(value)?;
        let (leading, scale) = match *integer.as_limbs() {
            [] => (0, 0),
            [only] => (u128::from(only), 0),
            // A set bit stands for whatever is cut off, so that the rounding comes out right.
            [ref rest @ .., second, first] => {
                let is_inexact = rest.iter().take(MOST_FINITE_LIMBS).any(|&limb| limb != 0);
                let leading = u128::from(first) << 64 | u128::from(second);
                (leading | u128::from(is_inexact), rest.len().min(MOST_FINITE_LIMBS) as i32 * 64)
            }
        };
        let sign = if *integer < 0 { -1.0 } else { 1.0 };
        Ok(match self.primitive {
            Primitive::BigToF32 => from_f32(leading as f32 * 2_f32.powi(scale) * sign as f32),
            _ => (leading as f64 * 2_f64.powi(scale) * sign).to_bits(),
        })
    }

    pub(super) fn format_big(&mut self, value: Value) -> Result<Value, Stop> {
        if let Some(number) = value.as_small() {
            return super::format::integer(self.heap, number);
        }
        let integer = &*self.heap.big(value)?;
        self.admit(bits(integer), Cost::Printing)?;
        self.heap.string(&integer.to_string_radix(10))
    }

    pub(super) fn parse_big(&mut self, string: Value) -> Result<Option<Value>, Stop> {
        let text = self.text(string)?;
        self.fuel.spend(text.len())?;
        let digits = text.strip_prefix(['+', '-']).unwrap_or(&text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        if let Ok(number) = text.parse() {
            return self.big_from_i64(number).map(Some);
        }
        let (numerator, denominator) = BITS_PER_DIGIT;
        // Parsing copies all that it is given, so it is given no zeros in front.
        let digits = digits.trim_start_matches('0');
        self.admit(digits.len() as u64 * numerator / denominator + 1, Cost::Parsing)?;
        let Ok(parsed) = Integer::parse(digits) else { return Ok(None) };
        self.scratch.assign(parsed);
        if text.starts_with('-') {
            self.scratch.neg_assign();
        }
        self.take_scratch().map(Some)
    }

    /// Checks and pays for an operation whose result has at most this many bits.
    fn admit(&mut self, bits: u64, cost: Cost) -> Result<(), Stop> {
        if bits > MOST_BITS {
            return Err(Stop::IntegerTooLarge);
        }
        self.heap.require_outside(cost.space(bits))?;
        self.fuel.spend(cost.work(bits))
    }

    fn take_scratch(&mut self) -> Result<Value, Stop> {
        let result = self.heap.box_big(self.scratch);
        if self.scratch.capacity() > MOST_KEPT_BITS {
            *self.scratch = Integer::new();
        }
        result
    }
}

/// The result on two small integers, if it is small too and quickly had.
#[inline(always)]
pub(crate) fn small(primitive: Primitive, a: i64, b: i64) -> Option<Value> {
    use Primitive as P;
    Value::small(match primitive {
        P::AddBig => a + b,
        P::SubBig => a - b,
        P::SubNat => (a - b).max(0),
        P::MulBig => a.checked_mul(b)?,
        P::DivBig => a.checked_div(b).unwrap_or(0),
        P::RemBig => a.checked_rem(b).unwrap_or(a),
        P::PowBig => a.checked_pow(b.try_into().ok()?)?,
        P::GcdBig => gcd(a.abs(), b.abs()),
        P::AndBig => a & b,
        P::OrBig => a | b,
        P::XorBig => a ^ b,
        _ => return None,
    })
}

fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
